//! Fuzzing. One set of generators feeds the cargo-fuzz targets, the property tests and `boskrypt-iop fuzz`.

pub(crate) mod campaign;
pub(crate) mod finding;
pub(crate) mod generate;
mod oracle;
mod plan;
#[cfg(any(test, feature = "fuzzing"))]
pub mod properties;
mod shrink;
