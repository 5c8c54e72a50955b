//! The standards that the suite tests against. Nothing here knows of cases, adapters or reports.
//!
//! `boskrypt` is the message format with its senders, receivers and key files, and `alert2` is the second profile.
//! `pocsag` turns a message into the signal for a transmitter, and `monitor` reads what a radio monitor printed of
//! such a signal.

#[cfg(feature = "cli")]
pub(crate) mod alert2;
pub mod boskrypt;
#[cfg(feature = "cli")]
pub(crate) mod monitor;
#[cfg(feature = "cli")]
pub(crate) mod pocsag;
