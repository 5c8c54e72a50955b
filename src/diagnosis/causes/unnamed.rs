//! The diagnoses of failures for which the probes found no mistake.

use crate::adapter::hello::Role;
use crate::diagnosis::codec::Check;
use crate::result::{Aspect, CaseResult, CaseVerdict, Diagnosis, DiagnosisData};
use crate::support::phrase::Phrase;
use crate::support::text::name_of;

/// The name of the diagnosis for cases that fail in the run and pass in a new process.
pub(crate) const EARLIER_CASES: &str = "fails-after-earlier-cases";
/// The `stage` of a diagnosis that names only a clause.
pub(crate) const RULE: &str = "rule";
/// More groups than this would tell a reader nothing. The remaining cases then have no diagnosis.
const MOST_GROUPS: usize = 10;

fn with_cases(diagnosis: Diagnosis, cases: &[&CaseResult]) -> Option<Diagnosis> {
    let cases: Vec<String> = cases.iter().map(|case| case.id.clone()).collect();
    (!cases.is_empty()).then_some(Diagnosis { cases, ..diagnosis })
}

pub(super) fn after_earlier_cases(role: Role, cases: &[&CaseResult]) -> Option<Diagnosis> {
    let data = DiagnosisData { mistake: phrase!("diagnosis.earlier-cases"), right: phrase!("right.earlier-cases") };
    let (name, clause) = (Some(EARLIER_CASES.into()), "adapter protocol 1".into());
    with_cases(Diagnosis::new(role.into(), name, "earlier-cases".into(), clause, data), cases)
}

pub(super) fn not_repeated(role: Role, cases: &[&CaseResult]) -> Option<Diagnosis> {
    let data = DiagnosisData { mistake: phrase!("diagnosis.not-repeated"), right: phrase!("right.earlier-cases") };
    with_cases(Diagnosis::new(role.into(), None, RULE.into(), "adapter protocol 1".into(), data), cases)
}

/// Sorts the failures under the first stage of the codec that differs, or else under the clauses that they share.
pub(super) fn by_rule(role: Role, unexplained: Option<Check>, mut cases: Vec<&CaseResult>) -> Vec<Diagnosis> {
    // A missed "should" is no mistake unless a probe has shown one.
    cases.retain(|case| case.verdict == CaseVerdict::Fail);
    let mut diagnoses = Vec::new();
    if let Some(check) = unexplained {
        let following: Vec<_> = cases.extract_if(.., |case| may_follow(check, case)).collect();
        let stage = name_of(&check);
        let mistake = phrase!("diagnosis.unknown-misreading", stage = Phrase::new(format!("checks.{stage}")));
        let data = DiagnosisData { mistake, right: phrase!("diagnosis.compare-stages") };
        diagnoses.extend(with_cases(
            Diagnosis::new(role.into(), None, stage, check.stage().clause().into(), data),
            &following,
        ));
    }
    while let Some(clause) = most_cited(&cases).filter(|_| diagnoses.len() < MOST_GROUPS) {
        let citing: Vec<_> = cases.extract_if(.., |case| case.clauses.contains(&clause)).collect();
        let data = DiagnosisData {
            mistake: phrase!("diagnosis.only-the-rule", clause = &clause),
            right: Phrase::verbatim(&citing[0].requirement),
        };
        diagnoses.extend(with_cases(Diagnosis::new(role.into(), None, RULE.into(), clause, data), &citing));
    }
    diagnoses
}

/// Of clauses that are cited equally often, the one that is cited first is taken.
fn most_cited(cases: &[&CaseResult]) -> Option<String> {
    let count = |clause: &&String| cases.iter().filter(|case| case.clauses.contains(clause)).count();
    cases.iter().flat_map(|case| &case.clauses).rev().max_by_key(count).cloned()
}

/// An unexplained timestamp or key index does not account for a wrong text, nor the other way round.
fn may_follow(check: Check, outcome: &CaseResult) -> bool {
    let has = |aspects: &[Aspect]| outcome.failures.iter().any(|failure| aspects.contains(&failure.aspect));
    match check {
        Check::Timestamp => has(&[Aspect::Timestamp, Aspect::Warning, Aspect::Alarm]),
        Check::KeyIndex => has(&[Aspect::KeyIndex]),
        Check::Charset | Check::Padding | Check::LaterBlocks => {
            has(&[Aspect::Text, Aspect::Display, Aspect::Padding, Aspect::Status])
        }
        _ => true,
    }
}
