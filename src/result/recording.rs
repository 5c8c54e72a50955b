//! Everything that came into a run from outside. With the cases and the seed, it is enough to play the run back.

use serde::{Deserialize, Serialize};
use serde_json::value::RawValue;

use super::ErrorKind;
use super::standing::Standing;
use crate::support::phrase::Phrase;

/// The party in an exchange with the built-in counterpart.
pub(crate) const REFERENCE: &str = "reference";

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct Recording {
    /// Each is an `Exchange`. They are kept as text, so that each takes one line of the file.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub(crate) exchanges: Vec<Box<RawValue>>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub(crate) environment: Vec<Occurrence>,
}

impl Recording {
    pub(crate) fn is_empty(&self) -> bool {
        self.exchanges.is_empty() && self.environment.is_empty()
    }
}

/// A request with its reply, or with the error that took the place of the reply.
/// Keeping a request as text is slow, so a reader that needs less of it can name another type.
#[derive(Debug, Serialize, Deserialize)]
pub(crate) struct Exchange<Request = Box<RawValue>> {
    /// A role under test, or `REFERENCE`.
    pub(crate) party: String,
    /// The probes of a diagnosis are stored without their requests, because there can be thousands.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) request: Option<Request>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) reply: Option<Box<RawValue>>,
    /// What the adapter printed in place of a reply.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) printed: Option<String>,
    /// The error in English.
    #[serde(rename = "breakdown", skip_serializing_if = "Option::is_none")]
    pub(crate) error_text: Option<String>,
    /// The error as data. Format 1 lacks it.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) error: Option<RecordedError>,
}

impl Exchange {
    /// `None` for an exchange of a user's case that is no longer JSON, because a key was hidden in it.
    pub(crate) fn parse(stored: &RawValue) -> Option<Exchange> {
        serde_json::from_str(stored.get()).ok()
    }
}

#[derive(Debug, Serialize, Deserialize)]
pub(crate) struct RecordedError {
    pub(crate) kind: ErrorKind,
    pub(crate) cause: Phrase,
}

/// Something besides a reply that the runner met or did, in the order in which it happened.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) enum Occurrence {
    /// The real clock was read, and showed these Unix seconds.
    #[serde(rename = "clock")]
    Clock(i64),
    /// A question about going on was decided: by a tester, such as whether to skip a wait, or by a time limit.
    #[serde(rename = "decision")]
    Decision(bool),
    /// The process of this party was ended, so its next request went to a new process.
    #[serde(rename = "restart")]
    Restart { party: String, after_exchanges: usize },
    /// With a setup, each case starts from what the earlier ones have left.
    #[serde(rename = "standing")]
    Standing(Box<Standing>),
}
