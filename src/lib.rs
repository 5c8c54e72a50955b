//! A conformance suite for BOSKRYPT, the encryption of German POCSAG alarms.
//!
//! The product is the `boskrypt-iop` command. The library offers the reference codec in [`boskrypt`].

// Much of the crate serves the command line only.
#![cfg_attr(not(feature = "cli"), allow(dead_code, unused_imports))]

mod adapter;
mod alert2;
mod bench;
pub mod boskrypt;
#[cfg(feature = "cli")]
mod cli;
mod details;
mod faults;
mod fuzz;
mod inspect;
mod json_file;
mod pocsag;
mod redact;
#[cfg(feature = "cli")]
mod report;
mod run;
mod suite;
mod text;
mod toml_file;
mod typeset;

#[cfg(feature = "cli")]
#[doc(hidden)]
pub use cli::main;
#[cfg(any(test, feature = "fuzzing"))]
#[doc(hidden)]
pub use fuzz::properties;
