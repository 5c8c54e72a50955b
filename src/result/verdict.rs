//! All rules that turn recorded facts into verdicts. No rule here reads a stored verdict.

use super::baseline::Gate;
use super::{CaseResult, CaseVerdict, Class, IOP_TESTS, Level, Note, ReasonKind, RunResult, Verdict};

/// How a run ends for the script that started it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum RunStatus {
    Passed,
    Failed,
    /// Nothing failed, but not every case came to its end.
    Unfinished,
    /// No selected case applies to the product.
    NothingTested,
}

/// With `strict`, a missed "should" fails too.
pub(crate) fn of_case(case: &CaseResult, strict: bool) -> CaseVerdict {
    // Part 1 C1 lets a device with a clock menu do without ZEIT telegrams.
    let is_excused = case.notes.contains(&Note::NoTimeTelegrams);
    let is_binding = strict || (case.level == Level::Must && !is_excused);
    if case.failed_checks > 0 && is_binding {
        // A later crash does not take back a failure that was already seen.
        CaseVerdict::Fail
    } else if case.is_unfinished() {
        CaseVerdict::Error
    } else if case.failed_checks > 0 {
        CaseVerdict::Warn
    } else if case.checks > 0 && case.reason.is_none() {
        CaseVerdict::Pass
    } else {
        CaseVerdict::NotApplicable
    }
}

/// The verdict over all cases.
pub(crate) fn overall(result: &RunResult) -> Verdict {
    match status(result, None) {
        RunStatus::Passed => Verdict::Pass,
        RunStatus::Failed => Verdict::Fail,
        RunStatus::Unfinished | RunStatus::NothingTested => Verdict::Incomplete,
    }
}

/// The verdict of Part 3, which the tests of class A and B decide.
pub(crate) fn iop(result: &RunResult) -> Verdict {
    iop_counting(result, |_| true)
}

/// The IOP verdict for one side of a product. A failed test counts only if `is_at_fault` holds for it.
pub(crate) fn iop_counting(result: &RunResult, is_at_fault: impl Fn(&CaseResult) -> bool) -> Verdict {
    let tests: Vec<&CaseResult> = result.cases.iter().filter(|case| case.class.is_some()).collect();
    // The tests follow a product's clock, however wrong it is. Another maker's device would not.
    let has_wrong_clock = result
        .cases
        .iter()
        .any(|case| case.is_check_of_setup() && of_case(case, false) == CaseVerdict::Fail && is_at_fault(case));
    let mut is_complete = result.is_whole() && tests.len() == IOP_TESTS && !has_wrong_clock;
    for test in tests.iter().filter(|test| test.class.is_some_and(Class::counts)) {
        // Test 3 is about a display, which a siren controller does not have.
        let is_for_other_devices = test.reason.as_ref().is_some_and(|reason| reason.kind == ReasonKind::Device);
        match of_case(test, result.strict) {
            CaseVerdict::Fail if is_at_fault(test) => return Verdict::Fail,
            // The other side failed. This side has passed if it had a pass through the test of its own.
            CaseVerdict::Fail if test.transcripts.len() > 1 => {}
            CaseVerdict::Pass => {}
            CaseVerdict::NotApplicable if is_for_other_devices => {}
            _ => is_complete = false,
        }
    }
    if is_complete { Verdict::Pass } else { Verdict::Incomplete }
}

/// With a gate, a failure counts only if it is a change against the baseline.
pub(crate) fn status(result: &RunResult, gate: Option<&Gate>) -> RunStatus {
    let verdicts = || result.cases.iter().map(|case| of_case(case, result.strict));
    let has_failed = match gate {
        Some(gate) => !gate.changes.is_empty(),
        None => verdicts().any(|verdict| verdict == CaseVerdict::Fail),
    };
    if has_failed || !result.unmet_requirements.is_empty() {
        RunStatus::Failed
    } else if !result.is_whole() {
        RunStatus::Unfinished
    } else if verdicts().all(|verdict| verdict == CaseVerdict::NotApplicable) {
        RunStatus::NothingTested
    } else {
        RunStatus::Passed
    }
}

#[cfg(test)]
mod tests {
    use rstest::rstest;
    use serde_json::{Value, json};

    use super::*;

    /// A passed "must", with `changes` laid over it. Its stored verdict is wrong, since no rule may read that.
    fn case(changes: Value) -> Value {
        let mut case = json!({"id": "a", "verdict": "warn", "requirement": "", "clauses": [], "level": "must", "checks": 2, "failed_checks": 0});
        case.as_object_mut().unwrap().extend(changes.as_object().unwrap().clone());
        case
    }

    fn reason(kind: &str) -> Value {
        json!({"kind": kind, "text": ""})
    }

    /// Twelve passed tests of class A, of which the first gets `changes`.
    fn run(changes: Value) -> RunResult {
        let mut cases = vec![case(json!({"class": "A"})); 12];
        cases[0].as_object_mut().unwrap().extend(changes.as_object().unwrap().clone());
        let result = json!({
            "format": 2, "verdict": "fail", "iop": "fail", "tool_version": "", "date": "2026-01-01", "seed": 1, "strict": false,
            "filters": [], "products": [], "unmet_requirements": [], "diagnoses": [], "details": {}, "cases": cases,
        });
        serde_json::from_str(&result.to_string()).unwrap()
    }

    #[rstest]
    #[case(json!({}), false, CaseVerdict::Pass)]
    #[case(json!({"checks": 0}), false, CaseVerdict::NotApplicable)]
    #[case(json!({"reason": reason("feature")}), false, CaseVerdict::NotApplicable)]
    #[case(json!({"reason": reason("breakdown")}), false, CaseVerdict::Error)]
    #[case(json!({"reason": reason("not_run"), "checks": 0}), false, CaseVerdict::Error)]
    #[case(json!({"failed_checks": 1}), false, CaseVerdict::Fail)]
    #[case(json!({"failed_checks": 1, "reason": reason("breakdown")}), false, CaseVerdict::Fail)]
    #[case(json!({"failed_checks": 1, "level": "should"}), false, CaseVerdict::Warn)]
    #[case(json!({"failed_checks": 1, "level": "should"}), true, CaseVerdict::Fail)]
    #[case(json!({"failed_checks": 1, "level": "should", "reason": reason("breakdown")}), false, CaseVerdict::Error)]
    #[case(json!({"failed_checks": 1, "notes": ["no_time_telegrams"]}), false, CaseVerdict::Warn)]
    fn case_verdicts(#[case] changes: Value, #[case] strict: bool, #[case] wanted: CaseVerdict) {
        assert_eq!(of_case(&serde_json::from_str(&case(changes).to_string()).unwrap(), strict), wanted);
    }

    #[rstest]
    #[case(json!({}), Verdict::Pass, Verdict::Pass)]
    #[case(json!({"failed_checks": 1}), Verdict::Fail, Verdict::Fail)]
    #[case(json!({"failed_checks": 1, "class": "B"}), Verdict::Fail, Verdict::Fail)]
    #[case(json!({"failed_checks": 1, "class": "C"}), Verdict::Fail, Verdict::Pass)]
    #[case(json!({"class": null}), Verdict::Pass, Verdict::Incomplete)]
    #[case(json!({"reason": reason("role")}), Verdict::Pass, Verdict::Incomplete)]
    #[case(json!({"reason": reason("device")}), Verdict::Pass, Verdict::Pass)]
    #[case(json!({"reason": reason("breakdown"), "class": "D"}), Verdict::Incomplete, Verdict::Incomplete)]
    fn run_verdicts(#[case] changes: Value, #[case] wanted_overall: Verdict, #[case] wanted_iop: Verdict) {
        let result = run(changes);
        assert_eq!((overall(&result), iop(&result)), (wanted_overall, wanted_iop));
    }

    #[test]
    fn a_gate_excuses_known_failures_but_not_an_unmet_requirement() {
        let mut result = run(json!({"failed_checks": 1}));
        assert_eq!(status(&result, Some(&Gate::default())), RunStatus::Passed);
        result.unmet_requirements.push("lock".into());
        assert_eq!(status(&result, Some(&Gate::default())), RunStatus::Failed);
    }
}
