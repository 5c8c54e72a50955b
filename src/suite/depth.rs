//! How thorough a run is, and which inputs the quick depth keeps.

use serde::Deserialize;
use serde_json::{Map, Value};

/// The variants are in the order of their size. A case runs at its own depth and at each larger one.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Deserialize, clap::ValueEnum)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Depth {
    /// The IOP tests and the inputs that catch the most, in at most 1,000 requests
    Quick,
    /// All cases but those that need very many requests
    #[default]
    Standard,
    /// All cases, with tens of thousands of messages in a row
    Endurance,
}

/// How a case is narrowed for the quick depth. `suites/quick.toml` explains the fields.
#[derive(Clone, Debug, Default, Deserialize)]
pub(super) struct Narrowing {
    #[serde(default)]
    pub(super) set: Map<String, Value>,
    #[serde(default)]
    pub(super) skip_steps: Vec<usize>,
    #[serde(flatten)]
    pub(super) sweeps: Map<String, Value>,
}
