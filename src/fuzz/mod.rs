//! Fuzzing. One set of generators feeds the cargo-fuzz targets, the property tests and `boskrypt-iop fuzz`.
//!
//! | Files | Job |
//! |---|---|
//! | `generate/`, `schedule` | Making steps from raw bytes, and choosing what to generate next |
//! | `oracle/`, `plan` | Working out what each step must yield, and turning it into requests |
//! | `pipeline` | Sending the requests, and finding the steps that fail |
//! | `campaign/` | Trying inputs, and tracing each failure to its cause |
//! | `known`, `traits` | Recognising a failure whose cause is known already |
//! | `shrink/` | Making a failing input small |
//! | `finding`, `suite_file` | What is found, and the file that it is saved as |

pub(crate) mod campaign;
pub(crate) mod finding;
pub(crate) mod generate;
mod known;
mod pipeline;
#[cfg(any(test, feature = "fuzzing"))]
pub mod properties;
pub(crate) mod schedule;
mod suite_file;
