//! Receivers whose codec is right, but whose behaviour is not.

mod alerting;
mod control;
mod partial;

pub(super) use alerting::ALL as ALERTING;
pub(super) use control::ALL as CONTROL;
pub(super) use partial::ALL as PARTIAL;
