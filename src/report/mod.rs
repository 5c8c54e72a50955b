//! The reports. Each reads only a result and, for a gate, its comparison with the baseline.

pub(crate) mod junit;
pub(crate) mod local_paths;
pub(crate) mod markdown;
pub(crate) mod matrix;
mod matrix_entry;
pub(crate) mod pdf;
pub(crate) mod picture;
mod requirements;
pub(crate) mod stated;
pub(crate) mod story;
pub(crate) mod subject;
pub(crate) mod templates;
pub(crate) mod terminal;
pub(crate) mod test_report;
pub(crate) mod typeset;
mod words;

use std::collections::BTreeSet;

use crate::result::baseline::Gate;
use crate::result::{CaseResult, CaseVerdict, Diagnosis, Illustration, Role, RunResult};

/// One mistake, with all the roles that make it.
struct MergedDiagnosis<'a> {
    diagnosis: &'a Diagnosis,
    roles: Vec<Role>,
    /// The cases that fail because of it alone.
    cases: Vec<&'a CaseResult>,
    /// The cases that it makes fail, and that would still fail without it.
    shared_cases: Vec<&'a CaseResult>,
    illustration: Option<&'a Illustration>,
}

fn mistakes(result: &RunResult) -> Vec<MergedDiagnosis<'_>> {
    let is_same = |a: &Diagnosis, b: &Diagnosis| (&a.fault, &a.stage, &a.mistake) == (&b.fault, &b.stage, &b.mistake);
    let mut merged: Vec<MergedDiagnosis> = Vec::new();
    for diagnosis in &result.diagnoses {
        if merged.iter().any(|known| is_same(known.diagnosis, diagnosis)) {
            continue;
        }
        let alike: Vec<&Diagnosis> = result.diagnoses.iter().filter(|other| is_same(other, diagnosis)).collect();
        let cases_in = |list: fn(&Diagnosis) -> &Vec<String>| {
            let ids: BTreeSet<&String> = alike.iter().flat_map(|other| list(other)).collect();
            result.cases.iter().filter(|case| ids.contains(&case.id)).collect()
        };
        merged.push(MergedDiagnosis {
            diagnosis,
            roles: alike.iter().map(|other| other.role).collect(),
            cases: cases_in(|other| &other.cases),
            shared_cases: cases_in(|other| &other.shared_cases),
            illustration: alike.iter().find_map(|other| other.illustration.as_ref()),
        });
    }
    merged
}

/// The cases that failed, warned or ended in an adapter error, without those that were never reached.
fn troubled(result: &RunResult) -> impl Iterator<Item = &CaseResult> {
    let is_troubled = |case: &&CaseResult| !matches!(case.verdict, CaseVerdict::Pass | CaseVerdict::NotApplicable);
    result.cases.iter().filter(is_troubled).filter(|case| case.was_reached())
}

fn is_known(gate: Option<&Gate>, case: &CaseResult) -> bool {
    gate.is_some_and(|gate| gate.known_failures.contains(&case.id))
}
