//! Finds where a result contradicts itself. It needs no cases, so it works for the results of every release.

use std::collections::BTreeSet;

use super::resumption::Resumption;
use super::{CaseResult, Class, Event, Level, RunResult, verdict};
use crate::support::phrase::Phrase;

/// The classes of the twelve tests, as their headings in Part 3 give them.
const CLASSES: [Class; super::IOP_TESTS] = {
    use Class::{A, B, C, D};
    [A, A, B, A, B, A, C, C, A, A, B, D]
};

/// Each stored verdict that does not follow from the stored facts, and each fact that another one rules out.
pub(crate) fn contradictions(result: &RunResult) -> Vec<Phrase> {
    let mut found = Vec::new();
    for (field, stated, derived) in
        [("iop", result.iop, verdict::iop(result)), ("verdict", result.verdict, verdict::overall(result))]
    {
        if stated != derived {
            found.push(phrase!("verify.wrong_run_verdict", field, stated = stated.name(), derived = derived.name()));
        }
    }
    let mut ids = BTreeSet::new();
    for case in &result.cases {
        let (id, stated, derived) = (&case.id, case.verdict, verdict::of_case(case, result.strict));
        if !ids.insert(id) {
            found.push(phrase!("verify.repeated_case", id));
        } else if stated != derived {
            found.push(phrase!("verify.wrong_case_verdict", id, stated = stated.name(), derived = derived.name()));
        } else if !counts_agree(case) {
            found.push(phrase!("verify.wrong_counts", id));
        } else if !has_its_class(case) {
            found.push(phrase!("verify.wrong_class", id));
        }
    }
    let fits = |resumption: &Resumption| {
        resumption.kept_cases <= ids.len() && resumption.broken_off.iter().all(|attempt| ids.contains(&attempt.id))
    };
    if !result.resumptions.iter().all(fits) {
        found.push(phrase!("line.wrong_resumption"));
    }
    found
}

fn counts_agree(case: &CaseResult) -> bool {
    let shows_a_fault = case.transcripts.iter().flat_map(|transcript| &transcript.events).any(|event| match event {
        Event::Message(message) => message.fault.is_some(),
        Event::Clock { passed, .. } | Event::ClockProbed { passed, .. } => !passed,
        _ => false,
    });
    let has_failed = case.failed_checks > 0;
    (case.failures.len()..=case.checks).contains(&case.failed_checks)
        && has_failed != case.failures.is_empty()
        && has_failed != case.at_fault.is_empty()
        && (has_failed || !shows_a_fault)
}

fn has_its_class(case: &CaseResult) -> bool {
    let Some(position) = (1..=CLASSES.len()).position(|number| case.id == format!("iop/{number:02}")) else {
        return case.class.is_none();
    };
    // Test 9 is of class C for a device with a clock menu.
    let is_excused = case.id == "iop/09" && case.class == Some(Class::C);
    case.level == Level::Must && (case.class == Some(CLASSES[position]) || is_excused)
}

#[cfg(test)]
mod tests {
    use rstest::rstest;
    use serde_json::{Value, json};

    use super::*;

    /// The kinds of contradiction in a failing result of release 0.1.0, after `changes` to its failed test.
    fn kinds_after(run_changes: Value, case_changes: Value) -> Vec<String> {
        let mut stored: Value = serde_json::from_str(include_str!("../../tests/data/format-1/result.json")).unwrap();
        let failed = stored["cases"].as_array_mut().unwrap().iter_mut().find(|case| case["verdict"] == "fail").unwrap();
        failed.as_object_mut().unwrap().extend(case_changes.as_object().unwrap().clone());
        stored.as_object_mut().unwrap().extend(run_changes.as_object().unwrap().clone());
        let result = RunResult::parse("", &stored.to_string()).unwrap();
        contradictions(&result).into_iter().map(|phrase| phrase.kind.replace("verify.", "")).collect()
    }

    #[test]
    fn an_untouched_result_has_none() {
        assert_eq!(kinds_after(json!({}), json!({})), [""; 0]);
    }

    #[rstest]
    #[case(json!({"iop": "pass"}), json!({}), "wrong_run_verdict")]
    #[case(json!({"verdict": "pass"}), json!({}), "wrong_run_verdict")]
    #[case(json!({}), json!({"verdict": "pass"}), "wrong_case_verdict")]
    #[case(json!({}), json!({"verdict": "pass", "failed_checks": 0}), "wrong_counts")]
    #[case(json!({}), json!({"verdict": "pass", "failed_checks": 0, "failures": [], "at_fault": []}), "wrong_counts")]
    #[case(json!({}), json!({"class": "D"}), "wrong_class")]
    #[case(json!({}), json!({"verdict": "warn", "level": "should"}), "wrong_class")]
    fn an_edit_is_found(#[case] run_changes: Value, #[case] case_changes: Value, #[case] kind: &str) {
        let kinds = kinds_after(run_changes, case_changes);
        assert!(kinds.iter().any(|found| found == kind), "{kinds:?}");
    }
}
