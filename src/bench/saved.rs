//! `bench.json`: all that a bench run needs in order to go on.

use std::collections::BTreeMap;
use std::path::PathBuf;

use jiff::civil::Date;
use serde::{Deserialize, Serialize};

use crate::adapter::hello::Hello;
use crate::boskrypt::address::Address;
use crate::json_file;
use crate::run::result::{CaseResult, CaseVerdict};
use crate::text::FileError;

const FORMAT: u32 = 1;

/// What must be the same for a run to be resumed.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Arrangement {
    pub(crate) sender: Option<String>,
    pub(crate) receiver: Option<String>,
    pub(crate) seed: u64,
    pub(crate) ric: Option<Address>,
}

impl Arrangement {
    /// The first option that differs.
    pub(crate) fn difference_from(&self, other: &Arrangement) -> Option<&'static str> {
        let differences = [
            (self.sender != other.sender, "--sender"),
            (self.receiver != other.receiver, "--receiver"),
            (self.seed != other.seed, "--seed"),
            (self.ric != other.ric, "`ric` in its details"),
        ];
        differences.into_iter().find_map(|(differs, option)| differs.then_some(option))
    }
}

#[derive(Serialize, Deserialize)]
pub(crate) struct SavedRun {
    format: u32,
    pub(crate) arrangement: Arrangement,
    /// The days of the first and the last answer.
    pub(crate) days: Option<(Date, Date)>,
    /// What the tester declared about the devices.
    pub(crate) sender: Option<Hello>,
    pub(crate) receiver: Option<Hello>,
    pub(crate) tests: BTreeMap<String, SavedTest>,
    pub(crate) unfinished: Option<Attempt>,
}

#[derive(Clone, Default, Serialize, Deserialize)]
pub(crate) struct SavedTest {
    /// The last attempt that came to its end.
    pub(crate) result: Option<CaseResult>,
    pub(crate) earlier_attempts: Vec<CaseVerdict>,
    pub(crate) remark: String,
    /// Relative to the output folder.
    pub(crate) photos: Vec<PathBuf>,
}

/// A test in progress. Running it again with its journal brings it back to where it stopped.
#[derive(Clone, Default, Serialize, Deserialize)]
pub(crate) struct Attempt {
    pub(crate) id: String,
    pub(crate) journal: Vec<Entry>,
    pub(crate) is_corrected: bool,
}

/// One thing that came from outside.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Entry {
    Clock(i64),
    Answer {
        question: String,
        answer: String,
    },
    /// A sender's message, or its refusal.
    Produced(Result<String, String>),
    Transmitted,
}

impl SavedTest {
    /// Keeps only the verdict of the last attempt, and then that of an `abandoned` one.
    pub(super) fn set_aside(&mut self, abandoned: Option<CaseVerdict>) {
        let verdicts = self.result.take().map(|result| result.verdict).into_iter().chain(abandoned);
        self.earlier_attempts.extend(verdicts.filter(|verdict| *verdict != CaseVerdict::NotApplicable));
    }
}

impl SavedRun {
    pub(crate) fn new(arrangement: Arrangement) -> SavedRun {
        SavedRun {
            format: FORMAT,
            arrangement,
            days: None,
            sender: None,
            receiver: None,
            tests: BTreeMap::new(),
            unfinished: None,
        }
    }

    pub(crate) fn parse(name: &str, json: &str) -> Result<SavedRun, FileError> {
        json_file::parse(name, json, FORMAT, "a saved bench run")
    }
}
