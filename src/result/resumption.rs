//! That a run was resumed with `run --resume`.

use jiff::civil::Date;
use serde::{Deserialize, Serialize};

use super::ErrorKind;

/// One time at which a run went on. No runner can know it, so a playback copies it.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Resumption {
    pub(crate) date: Date,
    /// So many cases had their verdict by then, and were not played again.
    pub(crate) kept_cases: usize,
    /// The attempts that had ended without a verdict since the run began, or was last resumed.
    pub(crate) broken_off: Vec<BrokenAttempt>,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct BrokenAttempt {
    /// That of the case.
    pub(crate) id: String,
    #[serde(rename = "breakdown")]
    pub(crate) error: ErrorKind,
}
