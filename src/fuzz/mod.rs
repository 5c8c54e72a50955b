//! Fuzzing: trying generated inputs on a product, and saving one small case for each cause of failure.
//!
//! `generate` makes steps from raw bytes, and `schedule` chooses which kind of input comes next. The oracle of the
//! runner says what each step must yield. `pipeline` sends the requests without waiting for each reply, and finds the
//! steps that fail.
//!
//! `campaign` drives all this. It asks `known` whether a failure has a cause that was found already. If not, the
//! shrinker of the diagnosis makes the input small, and it becomes a `finding`, which `suite_file` writes as a case.
//!
//! A product that holds a setup cannot be reset between inputs, so `programmed` is a campaign of its own for it.
//!
//! The same generators feed `properties`, which the cargo-fuzz targets and the property tests check on our own code.

pub(crate) mod campaign;
pub(crate) mod finding;
pub(crate) mod generate;
mod known;
mod pipeline;
pub(crate) mod programmed;
#[cfg(any(test, feature = "fuzzing"))]
pub mod properties;
pub(crate) mod schedule;
mod suite_file;
