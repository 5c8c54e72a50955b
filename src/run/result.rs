//! The result of a run, as `result.json` stores it. Every report reads this and nothing else.

use serde::{Deserialize, Serialize};
use serde_json::value::RawValue;

use super::judge::{Aspect, Note};
use crate::adapter::hello::{Hello, Profile, Role};
use crate::adapter::{BreakdownKind, reference};
use crate::boskrypt::address::Address;
use crate::boskrypt::receiver::{Mode, OnExpired, Reaction};
use crate::details::Details;
use crate::json_file;
use crate::suite::case::{Class, Level};
use crate::suite::step::{Outcome, is_default};
use crate::text::FileError;

pub(crate) const FORMAT: u32 = 1;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Verdict {
    Pass,
    Fail,
    Incomplete,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum CaseVerdict {
    Pass,
    Fail,
    Warn,
    Error,
    NotApplicable,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct RunResult {
    pub(crate) format: u32,
    pub(crate) verdict: Verdict,
    pub(crate) iop: Verdict,
    pub(crate) tool_version: String,
    /// The day only, so that a repeated run gives the same file.
    pub(crate) date: jiff::civil::Date,
    /// The first day, if a bench run took several.
    #[serde(default, skip_serializing_if = "is_default")]
    pub(crate) first_date: Option<jiff::civil::Date>,
    pub(crate) seed: u64,
    pub(crate) strict: bool,
    pub(crate) filters: Vec<String>,
    pub(crate) products: Vec<Product>,
    /// What `--require` asked for and no product declares.
    pub(crate) unmet_requirements: Vec<String>,
    /// Why the run ended early.
    pub(crate) stopped: Option<String>,
    pub(crate) diagnoses: Vec<Diagnosis>,
    pub(crate) details: Details,
    pub(crate) cases: Vec<CaseResult>,
}

impl RunResult {
    pub(crate) fn parse(name: &str, json: &str) -> Result<RunResult, FileError> {
        json_file::parse(name, json, FORMAT, "a result.json")
    }

    /// The product under test in this role, if any is.
    pub(crate) fn product(&self, role: Role) -> Option<&Product> {
        self.products.iter().find(|product| product.tested_as.contains(&role))
    }

    pub(crate) fn case(&self, id: &str) -> Option<&CaseResult> {
        self.cases.iter().find(|case| case.id == id)
    }

    pub(crate) fn count(&self, verdict: CaseVerdict) -> usize {
        self.cases.iter().filter(|case| case.verdict == verdict).count()
    }

    /// A run without BOSKRYPT cases gets no IOP protocol.
    pub(crate) fn concerns_boskrypt(&self) -> bool {
        self.cases.iter().any(CaseResult::is_boskrypt)
    }

    /// Whether every case came to its end.
    pub(crate) fn is_whole(&self) -> bool {
        self.stopped.is_none() && !self.cases.iter().any(CaseResult::is_unfinished)
    }

    pub(crate) fn tested_nothing(&self) -> bool {
        self.count(CaseVerdict::NotApplicable) == self.cases.len()
    }
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Product {
    pub(crate) kind: ProductKind,
    pub(crate) tested_as: Vec<Role>,
    /// `None` if the adapter never answered `hello`.
    pub(crate) hello: Option<Hello>,
}

impl Product {
    /// Also when `boskrypt-iop adapter`, or a variant of it, is started like any other adapter.
    pub(crate) fn is_reference(&self) -> bool {
        self.hello
            .as_ref()
            .and_then(|hello| hello.name.as_deref())
            .is_some_and(|name| name.starts_with(reference::NAME))
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum ProductKind {
    Adapter,
    Reference,
    /// A real device, observed by a tester.
    Manual,
}

/// One mistake, said once, with the cases that follow from it.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Diagnosis {
    pub(crate) role: Role,
    /// The name in the catalogue; `None` if nothing there explains the difference.
    pub(crate) fault: Option<String>,
    pub(crate) stage: String,
    pub(crate) mistake: String,
    pub(crate) clause: String,
    pub(crate) right: String,
    pub(crate) cases: Vec<String>,
}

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
    /// Why the case did not run, or not to its end.
    #[serde(default, skip_serializing_if = "is_default")]
    pub(crate) reason: Option<Reason>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub(crate) notes: Vec<Note>,
    /// How many checks ran, and how many of them failed.
    pub(crate) checks: usize,
    pub(crate) failed_checks: usize,
    #[serde(default, skip_serializing_if = "is_default")]
    pub(crate) at_fault: Vec<Role>,
    /// The first few.
    #[serde(default, skip_serializing_if = "is_default")]
    pub(crate) failures: Vec<Failure>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub(crate) signature: Option<Signature>,
    /// The command that runs just this case.
    #[serde(default, skip_serializing_if = "is_default")]
    pub(crate) repeat: Option<String>,
    /// The course of an IOP test, for the protocol.
    #[serde(default, skip_serializing_if = "is_default")]
    pub(crate) legs: Vec<Leg>,
    /// The verdicts of a bench test's earlier attempts.
    #[serde(default, skip_serializing_if = "is_default")]
    pub(crate) earlier_attempts: Vec<CaseVerdict>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub(crate) exchanges: Vec<Box<RawValue>>,
}

impl CaseResult {
    pub(crate) fn was_reached(&self) -> bool {
        self.reason.as_ref().is_none_or(|reason| reason.kind != ReasonKind::NotRun)
    }

    pub(crate) fn is_boskrypt(&self) -> bool {
        self.profile == Profile::Boskrypt
    }

    /// Whether the case met a breakdown or was never reached.
    pub(crate) fn is_unfinished(&self) -> bool {
        self.reason.as_ref().is_some_and(|reason| matches!(reason.kind, ReasonKind::Breakdown | ReasonKind::NotRun))
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Reason {
    pub(crate) kind: ReasonKind,
    pub(crate) text: String,
    #[serde(default, skip_serializing_if = "is_default")]
    pub(crate) breakdown: Option<BreakdownKind>,
}

impl Reason {
    pub(crate) fn new(kind: ReasonKind, text: impl Into<String>) -> Reason {
        Reason { kind, text: text.into(), breakdown: None }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum ReasonKind {
    Role,
    Feature,
    Device,
    Breakdown,
    NotRun,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Failure {
    pub(crate) role: Role,
    pub(crate) aspect: Aspect,
    /// The step, and the values of its sweep.
    pub(crate) place: String,
    pub(crate) input: String,
    pub(crate) got: String,
    pub(crate) wanted: String,
}

/// How a case failed, in a form that stays the same from run to run.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Signature {
    /// Which roles failed in which aspects, and the mistakes that explain it.
    pub(crate) failure: String,
    /// A digest of the wrong replies that do not depend on a sender's own randomness.
    #[serde(default, skip_serializing_if = "is_default")]
    pub(crate) replies: Option<String>,
}

/// One pass through an IOP test. A side that is not under test is the reference.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Leg {
    pub(crate) sender_under_test: bool,
    pub(crate) receiver_under_test: bool,
    pub(crate) events: Vec<Event>,
}

impl Leg {
    pub(crate) fn messages(&self) -> impl Iterator<Item = &MessageEvent> {
        self.events.iter().filter_map(|event| if let Event::Message(sent) = event { Some(sent) } else { None })
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(tag = "event", rename_all = "snake_case")]
pub(crate) enum Event {
    Programmed {
        time: i64,
        mode: Mode,
        expiry_seconds: Option<u32>,
        on_expired: OnExpired,
        duplicate_seconds: u32,
        lock_word: Option<String>,
    },
    Waited {
        seconds: u32,
        skipped: bool,
    },
    Message(MessageEvent),
    Clock {
        wanted: Option<i64>,
        got: i64,
        unchanged: bool,
        passed: bool,
    },
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct MessageEvent {
    pub(crate) text: String,
    pub(crate) to: Address,
    pub(crate) key_index: u8,
    pub(crate) offset: i64,
    /// The time that the sender's clock should have shown.
    pub(crate) time: Option<i64>,
    /// `None` if the sender produced none.
    pub(crate) message: Option<String>,
    /// Whether the message is a stored one and not the sender's.
    pub(crate) given: bool,
    pub(crate) cut: usize,
    pub(crate) attempts: usize,
    pub(crate) expect: Outcome,
    pub(crate) starts_with: Option<String>,
    pub(crate) reaction: Option<Reaction>,
    /// Who failed, and in what.
    pub(crate) fault: Option<(Role, Aspect)>,
}
