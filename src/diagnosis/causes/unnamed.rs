//! The diagnoses of failures that have neither a name nor a shortest sequence.

use crate::adapter::hello::Role;
use crate::diagnosis::shortest::basis::Basis;
use crate::diagnosis::shortest::symptom;
use crate::result::{CaseResult, CaseVerdict, Diagnosis, DiagnosisData};
use crate::suite::case::Case;
use crate::support::phrase::Phrase;

/// The name of the diagnosis for cases that fail in the run and pass in a new process.
pub(crate) const EARLIER_CASES: &str = "fails-after-earlier-cases";
/// The `stage` of a diagnosis that takes its clause from a case.
const RULE: &str = "rule";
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

/// The clauses and the requirement of a case.
pub(super) fn basis_of(case: Option<&Case>) -> Basis {
    let (clause, right) = case.map(|case| (case.clauses.join(", "), case.requirement.as_str())).unwrap_or_default();
    Basis { stage: RULE.into(), clause, right: Phrase::verbatim(right) }
}

/// Sorts cases by what went wrong in their first failure. That is all there is for a device at the bench.
pub(super) fn by_symptom(role: Role, mut cases: Vec<&CaseResult>) -> Vec<Diagnosis> {
    let heading = |case: &CaseResult| {
        let failure = case.failures.iter().find(|failure| failure.role == role.into())?;
        Some(phrase!("diagnosis.in-these-cases", subject = symptom::subject(failure), symptom = symptom::of(failure)))
    };
    // A missed "should" is no mistake unless a probe has shown one.
    cases.retain(|case| case.verdict == CaseVerdict::Fail && heading(case).is_some());
    let mut diagnoses = Vec::new();
    while let Some(&first) = cases.first().filter(|_| diagnoses.len() < MOST_GROUPS) {
        let Some(mistake) = heading(first) else { break };
        let alike: Vec<_> = cases.extract_if(.., |case| heading(case).as_ref() == Some(&mistake)).collect();
        let data = DiagnosisData { mistake, right: Phrase::verbatim(&first.requirement) };
        let diagnosis = Diagnosis::new(role.into(), None, RULE.into(), first.clauses.join(", "), data);
        diagnoses.extend(with_cases(diagnosis, &alike));
    }
    diagnoses
}
