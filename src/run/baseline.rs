//! The gate: comparing a run with the failures that a project already knows.

use std::collections::{BTreeMap, BTreeSet};

use serde::{Deserialize, Serialize};

use super::result::{CaseResult, CaseVerdict, RunResult, Signature};
use crate::suite::Filter;
use crate::text::FileError;
use crate::toml_file;

const FORMAT: u32 = 1;

#[derive(Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Baseline {
    format: u32,
    /// The wrong replies are compared only under the seed that they were recorded with.
    #[serde(default)]
    seed: u64,
    /// Listed so that a case cannot drop out unseen, say with a feature that is no longer declared.
    #[serde(default)]
    passing: BTreeSet<String>,
    #[serde(default)]
    failing: BTreeMap<String, Signature>,
}

/// One way in which a run departs from the baseline.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Change {
    NewFailure,
    NowPasses,
    FailsDifferently { listed: String, now: String },
    NoLongerRuns,
}

impl std::fmt::Display for Change {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self {
            Change::NewFailure => write!(f, "is a new failure"),
            Change::NowPasses => write!(f, "is listed as failing, but now passes"),
            Change::FailsDifferently { listed, now } if listed == now => {
                write!(f, "fails differently: other inputs or replies ({now})")
            }
            Change::FailsDifferently { listed, now } => write!(f, "fails differently: was {listed}, is {now}"),
            Change::NoLongerRuns => write!(f, "no longer runs"),
        }
    }
}

/// A run held against a baseline. It changes neither the result nor the protocol.
#[derive(Debug, Default)]
pub(crate) struct Gate {
    pub(crate) known_failures: BTreeSet<String>,
    pub(crate) changes: BTreeMap<String, Change>,
    /// Listed cases that `--filter` left out.
    pub(crate) unchecked: usize,
}

impl Baseline {
    pub(crate) fn parse(name: &str, source: &str) -> Result<Baseline, FileError> {
        toml_file::parse(name, source, FORMAT)
    }

    pub(crate) fn to_toml(&self) -> String {
        let body = toml::to_string_pretty(self).expect("a baseline is plain data");
        format!("# Written by `boskrypt-iop run --update-baseline`.\n{body}")
    }

    /// Takes the outcomes of `result`, and keeps the entries that its filter left out.
    pub(crate) fn update(&mut self, result: &RunResult, filter: &Filter) {
        self.passing.retain(|id| !filter.admits(id));
        self.failing.retain(|id, _| !filter.admits(id));
        if self.seed != result.seed {
            self.failing.values_mut().for_each(|kept| kept.replies = None);
        }
        (self.format, self.seed) = (FORMAT, result.seed);
        for case in &result.cases {
            match (case.verdict, &case.signature) {
                (CaseVerdict::Fail, Some(signature)) => _ = self.failing.insert(case.id.clone(), signature.clone()),
                (CaseVerdict::Pass | CaseVerdict::Warn, _) => _ = self.passing.insert(case.id.clone()),
                _ => {}
            }
        }
    }

    pub(crate) fn compare(&self, result: &RunResult, filter: &Filter) -> Gate {
        let mut gate = Gate::default();
        let cases: BTreeMap<&str, &CaseResult> = result.cases.iter().map(|case| (case.id.as_str(), case)).collect();
        for id in self.passing.iter().chain(self.failing.keys()).filter(|id| !cases.contains_key(id.as_str())) {
            if filter.admits(id) {
                gate.changes.insert(id.clone(), Change::NoLongerRuns);
            } else {
                gate.unchecked += 1;
            }
        }
        for case in &result.cases {
            match self.change_in(case, result.seed) {
                Some(change) => _ = gate.changes.insert(case.id.clone(), change),
                None if case.verdict == CaseVerdict::Fail => _ = gate.known_failures.insert(case.id.clone()),
                None => {}
            }
        }
        // When the whole run ends early, that is the news, not each case that it did not reach.
        gate.changes.retain(|_, change| result.stopped.is_none() || *change != Change::NoLongerRuns);
        gate
    }

    fn change_in(&self, case: &CaseResult, seed: u64) -> Option<Change> {
        let Some(listed) = self.failing.get(&case.id) else {
            return match case.verdict {
                CaseVerdict::Fail => Some(Change::NewFailure),
                CaseVerdict::NotApplicable if self.passing.contains(&case.id) => Some(Change::NoLongerRuns),
                _ => None,
            };
        };
        if case.is_unfinished() || case.verdict == CaseVerdict::NotApplicable {
            return Some(Change::NoLongerRuns);
        }
        let Some(now) = &case.signature else {
            return Some(Change::NowPasses);
        };
        let has_other_replies = seed == self.seed && listed.replies.is_some() && listed.replies != now.replies;
        (listed.failure != now.failure || has_other_replies)
            .then(|| Change::FailsDifferently { listed: listed.failure.clone(), now: now.failure.clone() })
    }
}
