//! The diagnoses of a result as the reports show them: one block for each cause.

use std::collections::BTreeSet;

use crate::result::{CaseResult, Diagnosis, Illustration, Role, RunResult};

/// One mistake, with all the roles that make it.
pub(super) struct Block<'a> {
    pub(super) diagnosis: &'a Diagnosis,
    pub(super) roles: Vec<Role>,
    /// The cases that fail because of it alone.
    pub(super) cases: Vec<&'a CaseResult>,
    /// The cases that it makes fail, and that would still fail without it.
    pub(super) shared_cases: Vec<&'a CaseResult>,
    pub(super) illustration: Option<&'a Illustration>,
}

pub(super) fn blocks(result: &RunResult) -> Vec<Block<'_>> {
    let is_same = |a: &Diagnosis, b: &Diagnosis| (&a.fault, &a.stage, &a.mistake) == (&b.fault, &b.stage, &b.mistake);
    let mut merged: Vec<Block> = Vec::new();
    for diagnosis in &result.diagnoses {
        if merged.iter().any(|known| is_same(known.diagnosis, diagnosis)) {
            continue;
        }
        let alike: Vec<&Diagnosis> = result.diagnoses.iter().filter(|other| is_same(other, diagnosis)).collect();
        let cases_in = |list: fn(&Diagnosis) -> &Vec<String>| {
            let ids: BTreeSet<&String> = alike.iter().flat_map(|other| list(other)).collect();
            result.cases.iter().filter(|case| ids.contains(&case.id)).collect()
        };
        merged.push(Block {
            diagnosis,
            roles: alike.iter().map(|other| other.role).collect(),
            cases: cases_in(|other| &other.cases),
            shared_cases: cases_in(|other| &other.shared_cases),
            illustration: alike.iter().find_map(|other| other.illustration.as_ref()),
        });
    }
    merged
}
