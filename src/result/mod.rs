//! The result of a run, as `result.json` stores it. Every report reads this and nothing else.
//!
//! A result holds facts and a recording. The facts are the checks and failures of each `case`, and `verdict` alone
//! turns them into verdicts. The `recording` is all that came from outside, so that the facts can be made again.
//! `consistency` finds a result that contradicts itself, and a `baseline` remembers one for a gate.
//!
//! The types here belong to the stored format alone, and `names` spells out what they store. The two exceptions are
//! documents with a format of their own, which a result holds as they were given: `hello` and the `details`.

pub(crate) mod baseline;
pub(crate) mod bench;
mod case;
pub(crate) mod consistency;
pub(crate) mod details;
mod diagnosis;
mod names;
pub(crate) mod recording;
pub(crate) mod resumption;
pub(crate) mod setup;
pub(crate) mod standing;
mod texts;
mod transcript;
pub(crate) mod verdict;

pub(crate) use case::{CaseResult, Failure, FailureData, FailureKind, Reason, Signature};
pub(crate) use diagnosis::{Diagnosis, DiagnosisData, Example};
use std::collections::HashMap;

use jiff::civil::Date;
pub(crate) use names::*;
use recording::Recording;
use serde::{Deserialize, Serialize};
pub(crate) use transcript::{Event, MessageEvent, ProbeEvent, Transcript};

use crate::adapter::hello::Hello;
use crate::adapter::reference;
use crate::result::details::Details;
use crate::support::input::{FileError, json_file};
use crate::support::phrase::Phrase;

/// Each format only adds to the one before. Format 2 has the data behind each English text, and what is needed to play
/// a run back. Format 3 has the build.
pub(crate) const FORMAT: u32 = 3;
/// The number of tests in Part 3.
pub(crate) const IOP_TESTS: usize = 12;

fn is_default<T: Default + PartialEq>(value: &T) -> bool {
    *value == T::default()
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct RunResult {
    pub(crate) format: u32,
    pub(crate) verdict: Verdict,
    pub(crate) iop: Verdict,
    pub(crate) tool_version: String,
    #[serde(default, skip_serializing_if = "is_default")]
    pub(crate) build: Option<Build>,
    /// Only the day is stored, so that a repeated run gives the same file.
    pub(crate) date: Date,
    /// The first day, if a bench run or a resumed run took several days.
    #[serde(default, skip_serializing_if = "is_default")]
    pub(crate) first_date: Option<Date>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub(crate) resumptions: Vec<resumption::Resumption>,
    pub(crate) seed: u64,
    pub(crate) strict: bool,
    #[serde(default)]
    pub(crate) depth: Depth,
    /// A product that really waits was given no longer wait than this.
    #[serde(default, skip_serializing_if = "is_default")]
    pub(crate) longest_wait_seconds: Option<u32>,
    pub(crate) filters: Vec<String>,
    pub(crate) products: Vec<Product>,
    /// The one programming of the products, if they were tested as they are programmed.
    #[serde(default, skip_serializing_if = "is_default")]
    pub(crate) setup: Option<setup::SetupRecord>,
    /// The roles and features that `--require` asked for.
    #[serde(default, skip_serializing_if = "is_default")]
    pub(crate) required: Vec<String>,
    /// Those of them that are not declared.
    pub(crate) unmet_requirements: Vec<String>,
    /// Why the run ended early, in English.
    pub(crate) stopped: Option<String>,
    /// The same as data. Format 1 lacks it.
    #[serde(default, skip_serializing_if = "is_default")]
    pub(crate) stopped_data: Option<Phrase>,
    pub(crate) diagnoses: Vec<Diagnosis>,
    pub(crate) details: Details,
    /// Only a bench run has it, and none of release 0.2.0 or earlier.
    #[serde(default, skip_serializing_if = "is_default")]
    pub(crate) bench: Option<bench::BenchFacts>,
    /// The exchange of `hello` with each product.
    #[serde(default, skip_serializing_if = "Recording::is_empty")]
    pub(crate) greeting: Recording,
    pub(crate) cases: Vec<CaseResult>,
    /// The replies that the diagnoses rest on.
    #[serde(default, skip_serializing_if = "Recording::is_empty")]
    pub(crate) probes: Recording,
}

impl RunResult {
    pub(crate) fn parse(name: &str, json: &str) -> Result<RunResult, FileError> {
        json_file::parse(name, json, FORMAT, "a result.json")
    }

    /// The product under test in this role, if there is one.
    pub(crate) fn product(&self, role: Role) -> Option<&Product> {
        self.products.iter().find(|product| product.tested_as.contains(&role))
    }

    pub(crate) fn case(&self, id: &str) -> Option<&CaseResult> {
        self.cases.iter().find(|case| case.id == id)
    }

    /// For many look-ups. With `case` they would take quadratic time, and a user may have thousands of cases.
    pub(crate) fn cases_by_id(&self) -> HashMap<&str, &CaseResult> {
        // Of two cases with one id, the first counts, as it does in `case`.
        self.cases.iter().rev().map(|case| (case.id.as_str(), case)).collect()
    }

    pub(crate) fn count(&self, verdict: CaseVerdict) -> usize {
        self.cases.iter().filter(|case| case.verdict == verdict).count()
    }

    pub(crate) fn has_cases_of(&self, profile: Profile) -> bool {
        self.cases.iter().any(|case| case.profile == profile)
    }

    /// A run without BOSKRYPT cases has no IOP verdict to show, and gets no test report.
    pub(crate) fn concerns_boskrypt(&self) -> bool {
        self.has_cases_of(Profile::Boskrypt)
    }

    /// Whether a tester observed a real device.
    pub(crate) fn is_from_bench(&self) -> bool {
        self.products.iter().any(|product| product.kind == ProductKind::Manual)
    }

    /// Whether every case came to its end.
    pub(crate) fn is_whole(&self) -> bool {
        self.stopped.is_none() && !self.cases.iter().any(CaseResult::is_unfinished)
    }

    pub(crate) fn tested_nothing(&self) -> bool {
        self.count(CaseVerdict::NotApplicable) == self.cases.len()
    }
}

/// Digests of what is built into the program. Two builds of one version may differ in them.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Build {
    pub(crate) cases: String,
    pub(crate) words: String,
    pub(crate) templates: String,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Product {
    pub(crate) kind: ProductKind,
    pub(crate) tested_as: Vec<Role>,
    /// `None` if the adapter never answered `hello`.
    pub(crate) hello: Option<Hello>,
}

impl Product {
    /// This also holds when `boskrypt-iop adapter`, or a variant of it, is started like any other adapter.
    pub(crate) fn is_reference(&self) -> bool {
        let name = self.hello.as_ref().and_then(|hello| hello.name.as_deref());
        name.is_some_and(|name| name.starts_with(reference::NAME))
    }
}
