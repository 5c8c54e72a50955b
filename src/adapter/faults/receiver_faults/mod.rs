//! Receivers whose codec is right, but whose behaviour is not.
//!
//! `alerting` breaks the rules for alarms, and `control` those for commands and passwords. In `partial` each rule is
//! right, but it is missing on one address or under one setting.

mod alerting;
mod control;
mod partial;

pub(super) use alerting::ALL as ALERTING;
pub(super) use control::ALL as CONTROL;
pub(super) use partial::ALL as PARTIAL;
