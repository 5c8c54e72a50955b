//! The baseline file: the cases that pass in a project, and the failures that it already knows.
//!
//! This file reads, updates and writes a baseline. `gate` compares a run with it, and names each case that has changed.

mod gate;

use std::collections::{BTreeMap, BTreeSet};

pub(crate) use gate::Gate;
use serde::{Deserialize, Serialize};

use super::{CaseVerdict, Depth, RunResult, Signature};
use crate::suite::Filter;
use crate::support::input::{FileError, toml_file};

const FORMAT: u32 = 2;
/// The only release that wrote format 1.
const FIRST_RELEASE: &str = "0.1.0";

#[derive(Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Baseline {
    format: u32,
    /// The version of this tool that wrote the file.
    #[serde(default)]
    release: String,
    /// Each depth has other cases and inputs, so a baseline serves one depth only.
    #[serde(default)]
    depth: Depth,
    /// The wrong replies are compared only under the seed that they were recorded with.
    #[serde(default)]
    seed: u64,
    /// These are listed so that a case cannot drop out unseen, for example with a feature that is no longer declared.
    #[serde(default)]
    passing: BTreeSet<String>,
    #[serde(default)]
    failing: BTreeMap<String, Signature>,
    /// The digest of the steps of each built-in case. It shows which cases a later release has added or changed.
    #[serde(default)]
    inputs: BTreeMap<String, String>,
}

/// What format 1 does not store, because only one release wrote it.
#[derive(Deserialize)]
struct FirstRelease {
    /// The mistakes that it could name.
    mistakes: BTreeSet<String>,
    inputs: BTreeMap<String, String>,
}

impl FirstRelease {
    fn load() -> FirstRelease {
        toml::from_str(include_str!("first-release.toml")).expect("a test reads this built-in file")
    }
}

impl Baseline {
    pub(crate) fn parse(name: &str, source: &str) -> Result<Baseline, FileError> {
        let mut baseline: Baseline = toml_file::parse(name, source, FORMAT)?;
        if baseline.format == 1 {
            let first = FirstRelease::load();
            (baseline.format, baseline.release, baseline.inputs) = (FORMAT, FIRST_RELEASE.into(), first.inputs);
            // Format 1 took these digests from English sentences, so no later run can match them.
            baseline.forget_replies();
        }
        Ok(baseline)
    }

    pub(crate) fn depth(&self) -> Depth {
        self.depth
    }

    pub(crate) fn to_toml(&self) -> String {
        let body = toml::to_string_pretty(self).expect("a baseline is plain data");
        format!("# Written by `boskrypt-iop run --update-baseline`.\n{body}")
    }

    /// Takes the outcomes of `result`, and keeps the entries that its filter left out.
    pub(crate) fn update(&mut self, result: &RunResult, filter: &Filter) {
        if self.depth != result.depth {
            *self = Baseline { depth: result.depth, ..Baseline::default() };
        }
        self.passing.retain(|id| !filter.admits(id));
        self.failing.retain(|id, _| !filter.admits(id));
        self.inputs.retain(|id, _| !filter.admits(id));
        if self.seed != result.seed {
            self.forget_replies();
        }
        // While entries of an earlier release are left, they must be compared as such.
        if self.passing.is_empty() && self.failing.is_empty() {
            self.release = result.tool_version.clone();
        }
        (self.format, self.seed) = (FORMAT, result.seed);
        for case in &result.cases {
            let id = case.id.clone();
            if let Some(inputs) = &case.inputs {
                self.inputs.insert(id.clone(), inputs.clone());
            }
            match (case.verdict, &case.signature) {
                (CaseVerdict::Fail, Some(signature)) => _ = self.failing.insert(id, signature.clone()),
                (CaseVerdict::Pass | CaseVerdict::Warn, _) => _ = self.passing.insert(id),
                _ => {}
            }
        }
    }

    fn forget_replies(&mut self) {
        for signature in self.failing.values_mut() {
            signature.replies = None;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_released_case_still_exists_and_digests_are_taken_as_they_were() {
        let (first, cases) = (FirstRelease::load(), crate::suite::load(&[]).unwrap());
        assert_eq!((first.inputs.len(), first.mistakes.len()), (366, 78));
        for id in first.inputs.keys() {
            assert!(cases.iter().any(|case| case.id == *id), "{id}");
        }
        assert_eq!(cases[0].inputs, first.inputs["iop/01"]);
    }
}
