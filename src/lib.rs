//! A conformance suite for BOSKRYPT, the encryption of German POCSAG alarms.
//!
//! The product is the `boskrypt-iop` command. The library offers the reference codec in [`boskrypt`]. With
//! `default-features = false`, that is all it holds.

// This module comes first, because the others use its macro.
#[cfg(feature = "cli")]
#[macro_use]
mod support;

#[cfg(feature = "cli")]
mod adapter;
#[cfg(feature = "cli")]
mod bench;
#[cfg(feature = "cli")]
mod cli;
#[cfg(feature = "cli")]
mod diagnosis;
#[cfg(feature = "cli")]
mod driver;
#[cfg(feature = "cli")]
mod fuzz;
#[cfg(feature = "cli")]
mod report;
#[cfg(feature = "cli")]
mod result;
#[cfg(feature = "cli")]
mod run;
#[cfg(feature = "cli")]
mod selftest;
#[cfg(feature = "cli")]
mod setup;
mod standards;
#[cfg(feature = "cli")]
mod suite;
#[cfg(feature = "cli")]
mod verify;

#[cfg(feature = "cli")]
#[doc(hidden)]
pub use cli::main;
#[cfg(all(feature = "cli", any(test, feature = "fuzzing")))]
#[doc(hidden)]
pub use fuzz::properties;
pub use standards::boskrypt;
