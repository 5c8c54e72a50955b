//! Running a failed case again in a new process, to see whether the cases before it were the cause.

use std::time::{Duration, Instant};

use crate::result::{CaseResult, CaseVerdict};
use crate::run::RunOptions;
use crate::run::case_run::run_case;
use crate::run::participants::Participants;
use crate::suite::case::Case;

/// Each case costs the start of a process, which can take a second.
const TIME_LIMIT: Duration = Duration::from_secs(20);
/// If the first so many cases all fail alone too, the rest are taken to do so.
const FAILURES_IN_A_ROW: usize = 6;

#[derive(Default)]
pub(super) struct Repeats {
    /// The ids of the cases that pass alone.
    pub(super) passing: Vec<String>,
    /// If some pass, the ids of those that there was no time for.
    pub(super) left_over: Vec<String>,
}

pub(super) fn repeat(participants: &mut Participants, failed: &[(&Case, &CaseResult)], options: RunOptions) -> Repeats {
    let mut repeats = Repeats::default();
    let can_repeat =
        participants.parties.iter().all(|party| party.conditions.takes_probes && !party.hello.waits_in_real_time());
    if !can_repeat || participants.programming.is_some() {
        return repeats;
    }
    let deadline = Instant::now() + TIME_LIMIT;
    let mut failures_in_a_row = 0;
    // A case that ended in an adapter error would cost another time-out.
    let mut cases: Vec<&Case> =
        failed.iter().filter(|(_, outcome)| !outcome.is_unfinished()).map(|pair| pair.0).collect();
    // The small cases tell the most in the least time.
    cases.sort_by_cached_key(|case| case.size());
    for (done, case) in cases.iter().enumerate() {
        if failures_in_a_row == FAILURES_IN_A_ROW && repeats.passing.is_empty() {
            break;
        }
        if participants.is_past(deadline) {
            if !repeats.passing.is_empty() {
                repeats.left_over = cases[done..].iter().map(|case| case.id.clone()).collect();
            }
            break;
        }
        for role in case.roles() {
            if let Some(at) = participants.find(role) {
                participants.restart(at, role);
            }
        }
        // The case makes a recording of its own, which then joins that of the probes.
        let probes = std::mem::take(&mut participants.recorder);
        let again = run_case(participants, case, options);
        participants.recorder = probes;
        participants.recorder.append(again.recording());
        if again.verdict == CaseVerdict::Pass {
            repeats.passing.push(case.id.clone());
        } else if again.is_unfinished() {
            break;
        } else {
            failures_in_a_row += 1;
        }
    }
    repeats
}
