//! Comparing a run with a baseline.
//!
//! An update of this tool must not turn the gate of an unchanged product red. A later release may add cases,
//! change their inputs and name more mistakes. Such differences pass if the known failures account for them.

use std::collections::{BTreeMap, BTreeSet};

use super::{Baseline, FIRST_RELEASE, FirstRelease};
use crate::result::{CaseResult, CaseVerdict, Depth, FailureKind, Role, RunResult, Signature};
use crate::suite::Filter;
use crate::support::phrase::Phrase;

/// One way in which a run departs from the baseline.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Change {
    NewFailure,
    NowPasses,
    FailsDifferently { listed: FailureKind, now: FailureKind },
    NoLongerRuns,
}

impl Change {
    /// What there is to say after the id of the case.
    pub(crate) fn phrase(&self) -> Phrase {
        match self {
            Change::NewFailure => phrase!("gate.new_failure"),
            Change::NowPasses => phrase!("gate.now_passes"),
            Change::FailsDifferently { listed, now } if listed == now => {
                phrase!("gate.other_replies", now = now.to_string())
            }
            Change::FailsDifferently { listed, now } => {
                phrase!("gate.fails_differently", listed = listed.to_string(), now = now.to_string())
            }
            Change::NoLongerRuns => phrase!("gate.no_longer_runs"),
        }
    }
}

/// A run compared with a baseline. It changes neither the result nor the test report.
#[derive(Debug, Default)]
pub(crate) struct Gate {
    pub(crate) known_failures: BTreeSet<String>,
    pub(crate) changes: BTreeMap<String, Change>,
    /// How many of the known failures are not listed, because their cases are newer than the baseline.
    pub(crate) unlisted: usize,
    /// How many listed cases `--filter` left out.
    pub(crate) unchecked: usize,
}

impl Baseline {
    pub(crate) fn compare(&self, result: &RunResult, filter: &Filter) -> Gate {
        let mut gate = Gate::default();
        let ids: BTreeSet<&String> = result.cases.iter().map(|case| &case.id).collect();
        for id in self.passing.iter().chain(self.failing.keys()).filter(|id| !ids.contains(id)) {
            if self.may_have_left_the_depth(id, result) {
                continue;
            } else if filter.admits(id) {
                gate.changes.insert(id.clone(), Change::NoLongerRuns);
            } else {
                gate.unchecked += 1;
            }
        }
        let comparison = Comparison::new(self, result);
        for case in &result.cases {
            if let Some(change) = comparison.change_in(case) {
                gate.changes.insert(case.id.clone(), change);
            } else if case.verdict == CaseVerdict::Fail {
                gate.known_failures.insert(case.id.clone());
                gate.unlisted += usize::from(!self.failing.contains_key(&case.id));
            }
        }
        // When the whole run ends early, that is the news, and not each case that it did not reach.
        if result.stopped.is_some() {
            gate.changes.retain(|_, change| *change != Change::NoLongerRuns);
        }
        gate
    }

    /// Each release chooses the cases of the quick depth anew. A built-in case is in no other way missing from a run.
    fn may_have_left_the_depth(&self, id: &str, result: &RunResult) -> bool {
        self.depth == Depth::Quick && self.release != result.tool_version && self.inputs.contains_key(id)
    }
}

struct Comparison<'a> {
    baseline: &'a Baseline,
    result: &'a RunResult,
    /// The aspects and mistakes of all listed failures together.
    listed: FailureKind,
    /// The mistakes that this run names for the listed failures.
    named_for_listed: BTreeSet<&'a String>,
    /// The mistakes that the baseline's release would have named, as far as that is known.
    nameable: BTreeSet<String>,
}

impl<'a> Comparison<'a> {
    fn new(baseline: &'a Baseline, result: &'a RunResult) -> Comparison<'a> {
        let mut listed = FailureKind::default();
        for signature in baseline.failing.values() {
            listed.aspects.extend(&signature.failure.aspects);
            listed.mistakes.extend(signature.failure.mistakes.clone());
        }
        let still_failing = result.cases.iter().filter(|case| baseline.failing.contains_key(&case.id));
        let named_for_listed =
            still_failing.flat_map(|case| &case.signature).flat_map(|now| &now.failure.mistakes).collect();
        let nameable = if baseline.release == FIRST_RELEASE { FirstRelease::load().mistakes } else { BTreeSet::new() };
        Comparison { baseline, result, listed, named_for_listed, nameable }
    }

    fn change_in(&self, case: &CaseResult) -> Option<Change> {
        // Release 0.1.0 gave a warning for each of these cases, and listed them as passing.
        let has_own_way_to_set_time =
            case.reason.as_ref().and_then(|reason| reason.data.as_ref()) == Some(&phrase!("reason.no_time_telegrams"));
        if has_own_way_to_set_time && self.baseline.release == FIRST_RELEASE {
            return None;
        }
        let is_revised = self.is_revised(case);
        let Some(listed) = self.baseline.failing.get(&case.id) else {
            return match (case.verdict, &case.signature) {
                (CaseVerdict::Fail, Some(now)) if is_revised && self.follows_from_listed(&now.failure) => None,
                (CaseVerdict::Fail, Some(now)) if is_revised && self.is_sequence_of_failing_role(case, now) => None,
                (CaseVerdict::Fail, _) => Some(Change::NewFailure),
                (CaseVerdict::NotApplicable, _) if self.baseline.passing.contains(&case.id) => {
                    Some(Change::NoLongerRuns)
                }
                _ => None,
            };
        };
        if case.is_unfinished() || case.verdict == CaseVerdict::NotApplicable {
            return Some(Change::NoLongerRuns);
        }
        let Some(now) = &case.signature else {
            // If other listed failures remain, the product was not mended: the case has become more tolerant.
            // At the quick depth, it may also have lost the very input that showed the failure.
            let is_more_tolerant = is_revised
                && (self.has_listed_failures()
                    || self.warns_of_listed_failure()
                    || self.baseline.depth == Depth::Quick);
            return (!is_more_tolerant).then_some(Change::NowPasses);
        };
        let is_same =
            self.has_same_mistakes(&listed.failure, &now.failure) && (is_revised || self.has_same_answers(listed, now));
        (!is_same).then(|| Change::FailsDifferently { listed: listed.failure.clone(), now: now.failure.clone() })
    }

    /// Whether this release has added the case or changed its inputs.
    fn is_revised(&self, case: &CaseResult) -> bool {
        match (&case.inputs, self.baseline.inputs.get(&case.id)) {
            (Some(now), Some(listed)) => now != listed,
            (Some(_), None) => self.is_later_release(),
            // Only built-in cases have a digest.
            (None, _) => false,
        }
    }

    fn is_later_release(&self) -> bool {
        self.baseline.release != self.result.tool_version
    }

    fn has_listed_failures(&self) -> bool {
        self.result.cases.iter().any(|case| case.signature.is_some() && self.baseline.failing.contains_key(&case.id))
    }

    /// Whether a new or changed case now only warns of what the baseline lists as a failure.
    fn warns_of_listed_failure(&self) -> bool {
        let warning =
            self.result.cases.iter().filter(|case| case.verdict == CaseVerdict::Warn && self.is_revised(case));
        warning.flat_map(|case| &case.signature).any(|now| now.failure.aspects.is_subset(&self.listed.aspects))
    }

    fn has_same_answers(&self, listed: &Signature, now: &Signature) -> bool {
        let can_compare_replies = self.baseline.seed == self.result.seed && listed.replies.is_some();
        // Where a sender's message goes wrong can depend on its random bits, so a named mistake stands for that.
        let compared = |kind: &FailureKind| -> BTreeSet<_> {
            let counts = |role: Role| role != Role::Sender || listed.failure.mistakes.is_empty();
            kind.aspects.iter().map(|&(role, aspect)| (role, counts(role).then_some(aspect))).collect()
        };
        compared(&listed.failure) == compared(&now.failure) && (!can_compare_replies || listed.replies == now.replies)
    }

    fn has_same_mistakes(&self, listed: &FailureKind, now: &FailureKind) -> bool {
        if !self.is_later_release() {
            // A known failure may gain its first diagnosis.
            return listed.mistakes.is_empty() || listed.mistakes == now.mistakes;
        }
        // Another release may share the cases out among the mistakes differently, so the whole run is compared.
        let is_still_named = |name: &String| {
            self.result.diagnoses.iter().any(|found| found.fault.as_ref() == Some(name)) || self.is_unmended(name)
        };
        listed.mistakes.iter().all(is_still_named) && now.mistakes.iter().all(|name| self.is_known(name))
    }

    /// Whether a case that is listed with this mistake still gets the very same wrong replies. If this release does
    /// not give the name, it is then the diagnosis that has changed, and not the product.
    fn is_unmended(&self, mistake: &String) -> bool {
        self.result.cases.iter().any(|case| {
            let pair = self.baseline.failing.get(&case.id).zip(case.signature.as_ref());
            pair.is_some_and(|(listed, now)| {
                listed.failure.mistakes.contains(mistake) && listed.replies.is_some() && listed.replies == now.replies
            })
        })
    }

    /// Whether the baseline lists this mistake, or lists its failures and could not name it yet.
    fn is_known(&self, mistake: &String) -> bool {
        self.listed.mistakes.contains(mistake)
            || (self.named_for_listed.contains(mistake) && !self.nameable.contains(mistake))
    }

    /// A generated case puts all rules of a role to work, so a known fault can show there in any way.
    fn is_sequence_of_failing_role(&self, case: &CaseResult, now: &Signature) -> bool {
        let is_listed = |role: &Role| self.listed.aspects.iter().any(|(listed, _)| listed == role);
        case.is_generated() && now.failure.aspects.iter().all(|(role, _)| is_listed(role))
    }

    fn follows_from_listed(&self, now: &FailureKind) -> bool {
        if now.mistakes.is_empty() {
            now.aspects.is_subset(&self.listed.aspects)
        } else {
            now.mistakes.iter().all(|name| self.is_known(name))
        }
    }
}

#[cfg(test)]
mod tests {
    use rstest::rstest;
    use serde_json::json;

    use super::*;

    /// A run of the cases `a`, `b` and `c`, each with its digest and how it fails. `""` is a pass.
    fn run(release: &str, cases: [(&str, &str); 3]) -> RunResult {
        let mut stored = Vec::new();
        let mut diagnoses = Vec::new();
        for (id, (inputs, failure)) in ["a", "b", "c"].into_iter().zip(cases) {
            let signature = (!failure.is_empty()).then(|| json!({"failure": failure}));
            let verdict = if failure.is_empty() { "pass" } else { "fail" };
            stored.push(json!({
                "id": id, "verdict": verdict, "requirement": "", "clauses": [], "level": "must", "checks": 1,
                "failed_checks": 0, "inputs": inputs, "signature": signature,
            }));
            for name in FailureKind::try_from(failure.to_owned()).unwrap_or_default().mistakes {
                diagnoses.push(json!({"role": "sender", "fault": name, "stage": "", "mistake": "", "clause": "", "right": "", "cases": [id]}));
            }
        }
        let result = json!({
            "format": 2, "verdict": "fail", "iop": "fail", "tool_version": release, "date": "2026-01-01", "seed": 1, "strict": false,
            "filters": [], "products": [], "unmet_requirements": [], "diagnoses": diagnoses, "details": {}, "cases": stored,
        });
        serde_json::from_str(&result.to_string()).unwrap()
    }

    /// The ids that a later release finds changed, after `revise` has made its run from that of the baseline.
    fn changed_by(depth: Depth, revise: impl Fn(&mut Vec<CaseResult>)) -> Vec<String> {
        let cases = [("1", "sender refusal"), ("1", ""), ("1", "")];
        let (filter, mut baseline) = (Filter::new(&[]).unwrap(), Baseline::default());
        baseline.update(&RunResult { depth, ..run("0.2.0", cases) }, &filter);
        let mut later = RunResult { depth, ..run("9.0.0", cases) };
        revise(&mut later.cases);
        baseline.compare(&later, &filter).changes.into_keys().collect()
    }

    #[test]
    fn only_the_quick_depth_may_lose_a_case_or_an_input_to_a_later_release() {
        let without_the_last = |cases: &mut Vec<CaseResult>| cases.truncate(2);
        assert_eq!(changed_by(Depth::Quick, without_the_last), [""; 0]);
        assert_eq!(changed_by(Depth::Standard, without_the_last), ["c"]);
        let narrowed = |cases: &mut Vec<CaseResult>| {
            (cases[0].verdict, cases[0].signature, cases[0].inputs) = (CaseVerdict::Pass, None, Some("2".into()));
        };
        assert_eq!(changed_by(Depth::Quick, narrowed), [""; 0]);
        assert_eq!(changed_by(Depth::Standard, narrowed), ["a"]);
    }

    #[rstest]
    #[case("sender/sequences/ready", "sender text", false)]
    #[case("receiver/sequences/ready", "receiver alarm", true)]
    #[case("sender/new", "sender text", true)]
    fn a_known_fault_may_fail_the_new_sequences_of_its_role_in_any_way(
        #[case] id: &str,
        #[case] failure: &str,
        #[case] is_a_change: bool,
    ) {
        let new = CaseResult { id: id.into(), ..run("9.0.0", [("1", failure); 3]).cases.remove(0) };
        assert_eq!(changed_by(Depth::Standard, |cases| cases.push(new.clone())).len(), usize::from(is_a_change));
    }

    #[test]
    fn a_failure_that_has_become_a_warning_is_no_change() {
        let revised = |cases: &mut Vec<CaseResult>| {
            cases.push(CaseResult { id: "new".into(), verdict: CaseVerdict::Warn, ..cases[0].clone() });
            (cases[0].verdict, cases[0].signature, cases[0].inputs) = (CaseVerdict::Pass, None, Some("2".into()));
        };
        assert_eq!(changed_by(Depth::Standard, revised), [""; 0]);
    }

    #[rstest]
    #[case::unchanged([("1", "sender crc (crc-inverted)"), ("1", "receiver alarm"), ("1", "")], "")]
    #[case::gains_a_diagnosis([("1", "sender crc (crc-inverted)"), ("1", "receiver alarm (new-name)"), ("1", "")], "")]
    #[case::other_random_bits([("1", "sender crc, sender text (crc-inverted)"), ("1", "receiver alarm"), ("1", "")], "")]
    #[case::other_inputs([("2", "sender crc, sender text (crc-inverted)"), ("1", "receiver alarm"), ("1", "")], "")]
    #[case::known_mistake_in_new_case([("1", "sender crc (crc-inverted)"), ("1", "receiver alarm"), ("2", "decoder status (crc-inverted)")], "")]
    #[case::known_aspect_in_new_case([("1", "sender crc (crc-inverted)"), ("1", "receiver alarm"), ("2", "receiver alarm")], "")]
    #[case::more_tolerant_case([("1", "sender crc (crc-inverted)"), ("2", ""), ("1", "")], "")]
    #[case::new_aspect_in_new_case([("1", "sender crc (crc-inverted)"), ("1", "receiver alarm"), ("2", "receiver clock")], "c")]
    #[case::new_mistake_in_new_case([("1", "sender crc (crc-inverted)"), ("1", "receiver alarm"), ("2", "receiver alarm (new-name)")], "c")]
    #[case::old_case_starts_to_fail([("1", "sender crc (crc-inverted)"), ("1", "receiver alarm"), ("1", "receiver alarm")], "c")]
    #[case::other_aspect([("1", "sender crc (crc-inverted)"), ("1", "receiver display"), ("1", "")], "b")]
    #[case::other_mistake([("2", "sender crc (crc-maxim)"), ("1", "receiver alarm"), ("1", "")], "a")]
    #[case::mistake_that_had_a_name_already([("1", "sender crc (crc-inverted)"), ("1", "receiver alarm (epoch-1970)"), ("1", "")], "b")]
    #[case::mended([("2", ""), ("2", ""), ("1", "")], "ab")]
    fn a_later_release_changes_the_gate_only_if_the_product_changed(
        #[case] cases: [(&str, &str); 3],
        #[case] changed: &str,
    ) {
        let (filter, mut baseline) = (Filter::new(&[]).unwrap(), Baseline::default());
        baseline
            .update(&run("0.1.0", [("1", "sender crc (crc-inverted)"), ("1", "receiver alarm"), ("1", "")]), &filter);
        let gate = baseline.compare(&run("9.0.0", cases), &filter);
        assert_eq!(gate.changes.into_keys().collect::<String>(), changed);
    }
}
