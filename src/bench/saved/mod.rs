//! `bench.json`: all that a bench run needs in order to go on.
//!
//! `folder` writes it and the other files of the run, and keeps a second process out. `first_release` reads the format
//! that release 0.1.0 saved.

pub(super) mod first_release;
pub(super) mod folder;

use std::collections::BTreeMap;
use std::path::PathBuf;

use jiff::civil::Date;
use serde::{Deserialize, Serialize};

use crate::adapter::hello::Hello;
use crate::bench::checking::Checking;
use crate::bench::replay::journal::Attempt;
use crate::bench::signal::SavedSignal;
use crate::bench::{Rics, Setting};
use crate::result::bench::BenchFacts;
use crate::result::standing::Standing;
use crate::result::{CaseResult, CaseVerdict};
use crate::run::case_run;
use crate::standards::boskrypt::address::Address;
use crate::suite::case::Case;
use crate::support::input::{FileError, json_file};

/// Format 2 has typed answers in its journals, and format 3 only adds to it. `first_release` reads format 1.
const FORMAT: u32 = 3;

/// It stands in place of an adapter's command for a real device.
pub(crate) const MANUAL: &str = "manual";

/// What must be the same for a run to be resumed.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Arrangement {
    pub(crate) sender: Option<String>,
    pub(crate) receiver: Option<String>,
    pub(crate) seed: u64,
    /// The test RIC, unless it is that of Part 3.
    pub(crate) ric: Option<Address>,
    /// A digest of the setup that `--setup` gave.
    pub(crate) setup: Option<String>,
}

impl Arrangement {
    /// The first option that differs.
    pub(super) fn difference_from(&self, other: &Arrangement) -> Option<&'static str> {
        let differences = [
            (self.sender != other.sender, "--sender"),
            (self.receiver != other.receiver, "--receiver"),
            (self.seed != other.seed, "--seed"),
            (other.ric.is_some() && self.ric != other.ric, "`ric` (--details)"),
            (self.setup != other.setup, "--setup"),
        ];
        differences.into_iter().find_map(|(differs, option)| differs.then_some(option))
    }

    pub(crate) fn has_real_sender(&self) -> bool {
        self.sender.as_deref() == Some(MANUAL)
    }

    pub(crate) fn has_real_receiver(&self) -> bool {
        self.receiver.as_deref() == Some(MANUAL)
    }
}

#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct SavedRun {
    format: u32,
    pub(super) arrangement: Arrangement,
    /// The days of the first and the last answer.
    pub(super) days: Option<(Date, Date)>,
    /// What the tester declared about the real devices.
    pub(super) sender: Option<Hello>,
    pub(super) receiver: Option<Hello>,
    /// What the adapter on the other side declared when the tests were made.
    pub(super) adapter: Option<Hello>,
    pub(super) tests: BTreeMap<String, SavedTest>,
    /// The attempt that the questions belong to.
    pub(super) unfinished: Option<Attempt>,
    /// The attempts that the tester has left for another test.
    pub(super) paused: Vec<Attempt>,
    /// The test that has just ended, until its closing questions are answered: how it is met, or why it has failed.
    #[serde(alias = "awaits_how_met")]
    pub(super) just_ended: Option<String>,
    pub(super) draft: Vec<TypedLine>,
    pub(super) receiver_state: ReceiverState,
    /// Release 0.2.0 saved none of the following.
    pub(super) signal: Option<SavedSignal>,
    /// Whether one programming serves all tests. In a run that an earlier release began, each test has its own.
    #[serde(default)]
    pub(super) has_setup: bool,
    #[serde(default)]
    pub(super) rics: Rics,
    #[serde(default)]
    pub(super) has_fixed_clock: bool,
    #[serde(default)]
    pub(super) checking: Checking,
    #[serde(default)]
    pub(super) standing: Standing,
    /// Whether the last alarm needed the real sender's clock turned.
    #[serde(default)]
    pub(super) is_senders_clock_turned: bool,
    /// The test whose passes keep that up to date. It is the last that has sent, unless the tester has stepped in since.
    pub(super) standing_of: Option<String>,
    #[serde(default)]
    pub(super) facts: BenchFacts,
    /// Whether the tester has said that the software is new, and the details still state the old version.
    #[serde(default)]
    pub(super) awaits_new_version: bool,
    /// By the path of the photo.
    #[serde(default)]
    pub(super) captions: BTreeMap<PathBuf, String>,
}

/// One part of an answer that a front end asks for in several parts.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct TypedLine {
    pub(crate) topic: String,
    pub(crate) text: String,
}

/// What earlier steps have left in the real receiver.
#[derive(Clone, Default, Serialize, Deserialize)]
pub(super) struct ReceiverState {
    /// The settings that it is known to have.
    pub(super) settings: Vec<Setting>,
    /// The test that has last programmed it or sent to it.
    pub(super) used_by: Option<String>,
    /// When it last got each text, in Unix seconds.
    pub(super) texts: BTreeMap<String, i64>,
}

#[derive(Clone, Default, Serialize, Deserialize)]
#[serde(default)]
pub(super) struct SavedTest {
    /// The last attempt that came to its end.
    pub(super) result: Option<CaseResult>,
    /// That attempt, so that its answers can still be corrected. Release 0.1.0 did not keep it.
    pub(super) attempt: Option<Attempt>,
    pub(super) earlier_attempts: Vec<CaseVerdict>,
    /// Why the test was repeated after each of them. The last one is missing until the tester has been asked.
    pub(super) causes: Vec<String>,
    /// Why the finished attempt has failed. It is `None` until the tester has been asked.
    pub(super) cause_of_failure: Option<String>,
    pub(super) repeated_for_new_software: bool,
    /// Whether the software has changed since the last attempt.
    pub(super) is_software_newer: bool,
    pub(super) remark: String,
    pub(super) how_met: String,
    /// Relative to the output folder.
    pub(super) photos: Vec<PathBuf>,
}

impl SavedTest {
    /// The verdict of the last attempt that has sent anything.
    pub(super) fn last_verdict(&self) -> Option<CaseVerdict> {
        self.counted_verdict().or(self.earlier_attempts.last().copied())
    }

    fn counted_verdict(&self) -> Option<CaseVerdict> {
        self.result.as_ref().map(|result| result.verdict).filter(|verdict| *verdict != CaseVerdict::NotApplicable)
    }

    /// Whether the next attempt is a repeat whose cause is not known yet.
    pub(super) fn lacks_cause(&self) -> bool {
        self.counted_verdict().is_some() || self.causes.len() < self.earlier_attempts.len()
    }

    /// Keeps only the verdict of the finished attempt.
    pub(super) fn set_aside(&mut self) {
        if let Some(verdict) = self.counted_verdict() {
            self.earlier_attempts.push(verdict);
            // The photo of a wrong display must not illustrate a later pass.
            if verdict != CaseVerdict::Pass {
                self.photos.clear();
            }
            if let Some(cause) = self.cause_of_failure.take().filter(|cause| !cause.is_empty()) {
                self.add_cause(&cause);
            }
        }
        (self.result, self.attempt) = (None, None);
    }

    /// Records why the last of the earlier attempts is followed by another.
    pub(super) fn add_cause(&mut self, cause: &str) {
        if self.causes.len() < self.earlier_attempts.len() {
            self.causes.resize(self.earlier_attempts.len() - 1, String::new());
            self.causes.push(cause.to_owned());
        }
        self.is_software_newer = false;
    }

    /// The test as `result.json` holds it.
    pub(super) fn case_result(self, test: &Case) -> CaseResult {
        let mut result = self.result.unwrap_or_else(|| case_run::not_run(test));
        result.earlier_attempts = self.earlier_attempts;
        result.tester.repeated_for_new_software = self.repeated_for_new_software;
        if result.verdict == CaseVerdict::Fail {
            result.tester.cause_of_failure = self.cause_of_failure.unwrap_or_default();
        }
        if self.causes.iter().any(|cause| !cause.is_empty()) {
            result.tester.causes = self.causes;
        }
        result
    }
}

impl SavedRun {
    pub(super) fn new(arrangement: Arrangement) -> SavedRun {
        SavedRun {
            format: FORMAT,
            arrangement,
            days: None,
            sender: None,
            receiver: None,
            adapter: None,
            tests: BTreeMap::new(),
            unfinished: None,
            paused: Vec::new(),
            just_ended: None,
            draft: Vec::new(),
            receiver_state: ReceiverState::default(),
            signal: None,
            has_setup: true,
            rics: Rics::default(),
            has_fixed_clock: false,
            checking: Checking::default(),
            standing: Standing::default(),
            is_senders_clock_turned: false,
            standing_of: None,
            facts: BenchFacts::default(),
            awaits_new_version: false,
            captions: BTreeMap::new(),
        }
    }

    pub(crate) fn parse(name: &str, json: &str) -> Result<SavedRun, FileError> {
        #[derive(Deserialize)]
        struct Version {
            format: u32,
        }
        const KIND: &str = "a saved bench run";
        if json_file::parse::<Version>(name, json, FORMAT, KIND)?.format == 1 {
            return json_file::parse(name, json, FORMAT, KIND).map(first_release::convert);
        }
        Ok(SavedRun { format: FORMAT, ..json_file::parse(name, json, FORMAT, KIND)? })
    }

    pub(super) fn test(&self, id: &str) -> SavedTest {
        self.tests.get(id).cloned().unwrap_or_default()
    }

    pub(super) fn test_mut(&mut self, id: &str) -> &mut SavedTest {
        self.tests.entry(id.to_owned()).or_default()
    }

    /// The attempts that have not come to their end.
    pub(super) fn attempts(&self) -> impl Iterator<Item = &Attempt> {
        self.unfinished.iter().chain(&self.paused)
    }

    pub(super) fn attempt(&self, id: &str) -> Option<&Attempt> {
        self.attempts().find(|attempt| attempt.id == id)
    }

    pub(super) fn take_attempt(&mut self, id: &str) -> Option<Attempt> {
        let paused = self.paused.iter().position(|attempt| attempt.id == id);
        self.unfinished.take_if(|attempt| attempt.id == id).or_else(|| Some(self.paused.remove(paused?)))
    }

    /// Lets the questions belong to `attempt`, and keeps the one before if the tester has begun it.
    pub(super) fn switch_to(&mut self, attempt: Attempt) {
        if let Some(mut before) = self.unfinished.replace(attempt).filter(Attempt::has_begun) {
            before.forget_unanswered_start();
            self.paused.push(before);
        }
    }

    /// Whether these declarations of the real devices differ from the saved ones in nothing but the names.
    pub(super) fn is_same_but_for_names(&self, sender: &Option<Hello>, receiver: &Option<Hello>) -> bool {
        let nameless = |hello: &Option<Hello>| hello.clone().map(|hello| Hello { name: None, ..hello });
        nameless(&self.sender) == nameless(sender) && nameless(&self.receiver) == nameless(receiver)
    }

    /// Whether anything is recorded that holds only for the software with which it was tested.
    pub(super) fn has_tested(&self) -> bool {
        self.tests.values().any(|test| test.counted_verdict().is_some())
            || self.attempts().any(|attempt| attempt.has_sent)
    }
}
