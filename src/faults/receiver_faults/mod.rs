//! Receivers whose codec is right, but whose behaviour is not.

mod alerting;
mod control;

pub(super) use alerting::ALL as ALERTING;
pub(super) use control::ALL as CONTROL;
