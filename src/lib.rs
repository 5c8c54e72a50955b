//! A conformance suite for BOSKRYPT, the encryption of German POCSAG alarms.
//!
//! The product is the `boskrypt-iop` command. The library offers the reference codec in [`boskrypt`].

// Much of the crate serves the command line only.
#![cfg_attr(not(feature = "cli"), allow(dead_code, unused_imports))]

// This module comes first, because the others use its macro.
#[macro_use]
mod phrase;

mod adapter;
mod alert2;
mod bench;
pub mod boskrypt;
#[cfg(feature = "cli")]
mod cli;
mod details;
mod diagnosis;
mod driver;
mod faults;
mod fuzz;
mod input;
mod inspect;
#[cfg(test)]
mod layers;
mod monitor;
mod parallel;
mod pdf_reader;
mod pocsag;
mod redact;
#[cfg(feature = "cli")]
mod report;
mod result;
mod run;
mod selftest;
#[cfg(feature = "cli")]
mod serial;
#[cfg(test)]
mod source_files;
mod suite;
mod text;
mod typeset;
#[cfg(feature = "cli")]
mod verify;
#[cfg(feature = "cli")]
mod web;
mod wording;

#[cfg(feature = "cli")]
#[doc(hidden)]
pub use cli::main;
#[cfg(any(test, feature = "fuzzing"))]
#[doc(hidden)]
pub use fuzz::properties;
