//! The stored result of one case.

use std::collections::BTreeSet;
use std::fmt;

use serde::{Deserialize, Serialize};
use serde_json::value::RawValue;

use super::bench::Route;
use super::recording::{Occurrence, Recording};
use super::{Aspect, CaseVerdict, Class, ErrorKind, Level, Note, Profile, ReasonKind, Role, Transcript, is_default};
use crate::adapter::AdapterError;
use crate::support::phrase::{Phrase, Value};
use crate::support::wording::Language;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct CaseResult {
    pub(crate) id: String,
    pub(crate) verdict: CaseVerdict,
    #[serde(default, skip_serializing_if = "is_default")]
    pub(crate) diagnosis: Option<String>,
    pub(crate) requirement: String,
    pub(crate) clauses: Vec<String>,
    pub(crate) level: Level,
    #[serde(default, skip_serializing_if = "is_default")]
    pub(crate) profile: Profile,
    #[serde(default, skip_serializing_if = "is_default")]
    pub(crate) class: Option<Class>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub(crate) readings: Vec<String>,
    /// A digest of the steps of a built-in case. It tells a baseline that a later release has changed them.
    #[serde(default, skip_serializing_if = "is_default")]
    pub(crate) inputs: Option<String>,
    /// Why the case did not run, or did not come to its end.
    #[serde(default, skip_serializing_if = "is_default")]
    pub(crate) reason: Option<Reason>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub(crate) notes: Vec<Note>,
    /// The longest wait that was left out, because it is over the limit for a product that really waits.
    #[serde(default, skip_serializing_if = "is_default")]
    pub(crate) left_out_wait_seconds: Option<u32>,
    /// How many checks ran.
    pub(crate) checks: usize,
    pub(crate) failed_checks: usize,
    #[serde(default, skip_serializing_if = "is_default")]
    pub(crate) at_fault: Vec<Role>,
    /// The first few failed checks, and the first of each further role and aspect.
    #[serde(default, skip_serializing_if = "is_default")]
    pub(crate) failures: Vec<Failure>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub(crate) signature: Option<Signature>,
    /// The command that runs just this case.
    #[serde(default, skip_serializing_if = "is_default")]
    pub(crate) repeat: Option<String>,
    /// What happened in an IOP test, for the test report.
    #[serde(default, rename = "legs", skip_serializing_if = "is_default")]
    pub(crate) transcripts: Vec<Transcript>,
    /// The verdicts of the earlier attempts at a bench test.
    #[serde(default, skip_serializing_if = "is_default")]
    pub(crate) earlier_attempts: Vec<CaseVerdict>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub(crate) tester: TesterStatements,
    /// Each is a `recording::Exchange`.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub(crate) exchanges: Vec<Box<RawValue>>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub(crate) environment: Vec<Occurrence>,
}

impl CaseResult {
    /// Drops all that was concluded from the replies, and keeps their record.
    pub(crate) fn lose_verdict(&mut self, reason: Reason) {
        (self.verdict, self.reason, self.signature) = (CaseVerdict::Error, Some(reason), None);
        (self.checks, self.failed_checks) = (0, 0);
        (self.notes, self.at_fault, self.failures, self.transcripts) = Default::default();
    }

    pub(crate) fn was_reached(&self) -> bool {
        self.reason.as_ref().is_none_or(|reason| reason.kind != ReasonKind::NotRun)
    }

    /// Whether the case is one of the generated sequences.
    pub(crate) fn is_generated(&self) -> bool {
        self.id.contains("/sequences/")
    }

    /// Whether the case checks the first alarm or the clock of a product that holds a setup.
    pub(crate) fn is_check_of_setup(&self) -> bool {
        self.id.starts_with("sender/setup/") || self.id.starts_with("receiver/setup/")
    }

    pub(crate) fn is_boskrypt(&self) -> bool {
        self.profile == Profile::Boskrypt
    }

    /// Whether the case ended in an adapter error, or was never reached.
    pub(crate) fn is_unfinished(&self) -> bool {
        self.reason.as_ref().is_some_and(|reason| matches!(reason.kind, ReasonKind::AdapterError | ReasonKind::NotRun))
    }

    /// The kind of error that cut the case short, such as a crash or a time-out.
    pub(crate) fn error(&self) -> Option<ErrorKind> {
        self.reason.as_ref()?.error
    }

    pub(crate) fn recording(&self) -> Recording {
        Recording { exchanges: self.exchanges.clone(), environment: self.environment.clone() }
    }
}

/// What a tester has stated about a bench test. No runner can know it, so a playback copies it.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
pub(crate) struct TesterStatements {
    /// Why the test was repeated, for each of `earlier_attempts`. A cause that was not given is empty or missing.
    #[serde(skip_serializing_if = "is_default")]
    pub(crate) causes: Vec<String>,
    /// Why the test has failed, if it was not repeated (Part 3, "Verhalten im Fehlerfall").
    #[serde(skip_serializing_if = "is_default")]
    pub(crate) cause_of_failure: String,
    /// The different ways by which its messages were put on the air, in the order of their first use.
    #[serde(skip_serializing_if = "is_default")]
    pub(crate) routes: Vec<Route>,
    /// Whether the test was repeated because the software had changed (Part 3, "Verhalten im Fehlerfall").
    #[serde(skip_serializing_if = "is_default")]
    pub(crate) repeated_for_new_software: bool,
    /// The device's clock as it was read, for each `Event::Clock`.
    #[serde(skip_serializing_if = "is_default")]
    pub(crate) clock_readings: Vec<String>,
    /// Whether the test was finished with release 0.1.0, which recorded too little for a playback.
    #[serde(skip_serializing_if = "is_default")]
    pub(crate) from_first_release: bool,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Reason {
    pub(crate) kind: ReasonKind,
    /// The reason in English.
    pub(crate) text: String,
    #[serde(default, rename = "breakdown", skip_serializing_if = "is_default")]
    pub(crate) error: Option<ErrorKind>,
    /// The reason as data. Format 1 lacks it.
    #[serde(default, skip_serializing_if = "is_default")]
    pub(crate) data: Option<Phrase>,
}

impl Reason {
    pub(crate) fn new(kind: ReasonKind, data: Phrase) -> Reason {
        Reason { kind, text: data.english(), error: None, data: Some(data) }
    }

    pub(crate) fn of_error(error: AdapterError) -> Reason {
        Reason { error: Some(error.kind.into()), ..Reason::new(ReasonKind::AdapterError, error.cause) }
    }

    /// A reason from format 1 is always in English.
    pub(crate) fn in_words(&self, language: Language) -> String {
        self.data.as_ref().map_or_else(|| self.text.clone(), |data| data.in_words(language))
    }

    /// One line that says what happened, without the next step and without the adapter's log.
    pub(crate) fn in_brief(&self, language: Language) -> String {
        match &self.data {
            Some(data) => data.root_cause().in_words(language),
            None => self.text.lines().next().unwrap_or_default().to_owned(),
        }
    }
}

/// A check that failed. The four texts are `data` in English.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Failure {
    pub(crate) role: Role,
    pub(crate) aspect: Aspect,
    pub(crate) place: String,
    pub(crate) input: String,
    pub(crate) got: String,
    pub(crate) wanted: String,
    /// Format 1 lacks it.
    #[serde(default, skip_serializing_if = "is_default")]
    pub(crate) data: Option<FailureData>,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct FailureData {
    /// The step, and the values of its sweeps.
    pub(crate) place: Phrase,
    pub(crate) input: Phrase,
    pub(crate) got: Phrase,
    pub(crate) wanted: Phrase,
}

impl Failure {
    pub(crate) fn new(role: Role, aspect: Aspect, data: FailureData) -> Failure {
        Failure::worded(role, aspect, data, Language::English)
    }

    /// The place of the failed step in its trial, from 1. A failure from format 1 does not tell it.
    pub(crate) fn step_number(&self) -> Option<usize> {
        match self.data.as_ref()?.place.find("input.step")?.values.get("number")? {
            Value::Number(number) => usize::try_from(*number).ok(),
            _ => None,
        }
    }

    /// The same failure with its texts in `language`. A failure from format 1 stays in English.
    pub(crate) fn translated(&self, language: Language) -> Failure {
        match &self.data {
            Some(data) => Failure::worded(self.role, self.aspect, data.clone(), language),
            None => self.clone(),
        }
    }

    fn worded(role: Role, aspect: Aspect, data: FailureData, language: Language) -> Failure {
        let [place, input, got, wanted] =
            [&data.place, &data.input, &data.got, &data.wanted].map(|phrase| phrase.in_words(language));
        Failure { role, aspect, place, input, got, wanted, data: Some(data) }
    }
}

/// How a case failed, in a form that stays the same from run to run. No sentence goes into it.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Signature {
    pub(crate) failure: FailureKind,
    /// A digest of the wrong replies that do not depend on a sender's own randomness.
    #[serde(default, skip_serializing_if = "is_default")]
    pub(crate) replies: Option<String>,
}

/// Which roles failed in which aspects, and the named mistakes that explain it.
///
/// It is stored as these names: `sender crc, receiver alarm (crc-inverted, expiry-never)`.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(try_from = "String", into = "String")]
pub(crate) struct FailureKind {
    pub(crate) aspects: BTreeSet<(Role, Aspect)>,
    pub(crate) mistakes: BTreeSet<String>,
}

impl fmt::Display for FailureKind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let aspects: Vec<_> =
            self.aspects.iter().map(|(role, aspect)| format!("{} {}", role.name(), aspect.name())).collect();
        f.write_str(&aspects.join(", "))?;
        if !self.mistakes.is_empty() {
            write!(f, " ({})", Vec::from_iter(self.mistakes.clone()).join(", "))?;
        }
        Ok(())
    }
}

impl From<FailureKind> for String {
    fn from(kind: FailureKind) -> String {
        kind.to_string()
    }
}

impl TryFrom<String> for FailureKind {
    type Error = &'static str;

    fn try_from(stored: String) -> Result<FailureKind, &'static str> {
        const EXPECTED: &str = "expected roles and aspects, such as \"sender crc, receiver alarm\"";
        let (aspects, mistakes) = stored.split_once('(').unwrap_or((&stored, ""));
        let mut kind = FailureKind::default();
        for pair in aspects.split(',') {
            let (role, aspect) = pair.trim().split_once(' ').ok_or(EXPECTED)?;
            let role = Role::ALL.iter().find(|known| known.name() == role).ok_or(EXPECTED)?;
            let aspect = Aspect::ALL.iter().find(|known| known.name() == aspect).ok_or(EXPECTED)?;
            kind.aspects.insert((*role, *aspect));
        }
        kind.mistakes = mistakes.split([',', ' ', ')']).filter(|name| !name.is_empty()).map(str::to_owned).collect();
        Ok(kind)
    }
}
