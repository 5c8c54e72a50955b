//! The runner: it plays cases against the products under test, and checks each reply.
//!
//! A case passes through three stages, which `case_run` joins. First it is fitted: `applicability` leaves out the
//! trials that a product's declaration does not cover, and `adapt` changes the others to suit its limits. Then `play`
//! turns each step into a request. For that it keeps the time and the programming in a `trial_state`, and lets
//! `compose` make the message. Last, a function of `judge` compares the reply with what the step expects, and the
//! `tally` counts the outcome. On an `unchecked_line`, a case that fails is played again.
//!
//! A written step says itself what it expects. Other trials are generated: `sequences` makes them from tables of
//! events and states while a case is fitted, and the `oracle` works out what their steps must yield.
//!
//! A product that is programmed once gets no programming with each trial. For it, `programmed` does the fitting.
//!
//! The runner knows the outside world only through `participants`. They hold the products, the `conditions` under which
//! each is tested, and the `environment` with the real clock. All that comes in this way goes to the `recorder`, so
//! that a run can be played back, and so a tester at the bench is just another adapter. `estimate` tells beforehand how
//! long a run will take.

pub(crate) mod adapt;
pub(crate) mod applicability;
pub(crate) mod case_run;
pub(crate) mod compose;
pub(crate) mod conditions;
pub(crate) mod environment;
pub(crate) mod estimate;
pub(crate) mod judge;
pub(crate) mod oracle;
pub(crate) mod participants;
pub(crate) mod play;
pub(crate) mod programmed;
pub(crate) mod recorder;
pub(crate) mod sequences;
pub(crate) mod tally;
pub(crate) mod trial_state;
pub(crate) mod unchecked_line;

use participants::Participants;

use crate::result::{CaseResult, CaseVerdict, ErrorKind};
use crate::suite::case::Case;
use crate::suite::release::Release;
use crate::support::phrase::Phrase;

/// After so many cases in a row that end in a crash, a time-out or an invalid reply, the run gives up.
/// Going on would cost a whole time-out for each of several hundred cases.
const ERRORS_IN_A_ROW: usize = 4;

/// How cases are run.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct RunOptions {
    pub(crate) seed: u64,
    /// A missed "should" fails too.
    pub(crate) strict: bool,
    /// A product that really waits gets no longer wait than this.
    pub(crate) longest_wait_seconds: Option<u32>,
    /// The run has the quick depth, which must not take long with a setup either.
    pub(crate) is_quick: bool,
    /// Only the verdict matters, so nothing is recorded and a case stops after its first failed trial.
    pub(crate) verdict_only: bool,
    /// The release whose rules apply. It is an earlier one only when its run is played back, so code that changes a
    /// request or a verdict of a released case keeps the old way for that release.
    pub(crate) rules: Release,
}

/// The results of the cases, and why the run ended early if it did.
pub(crate) struct CaseResults {
    pub(crate) cases: Vec<CaseResult>,
    pub(crate) stopped: Option<Phrase>,
}

impl CaseResults {
    /// Marks those of `cases` that come after `done` as not run.
    pub(crate) fn stop(mut done: Vec<CaseResult>, cases: &[Case], why: Phrase) -> CaseResults {
        done.extend(cases[done.len()..].iter().map(case_run::not_run));
        CaseResults { cases: done, stopped: Some(why) }
    }
}

/// Runs `cases` in order. The parties must have been greeted.
/// `before_case` is called with the results so far and the case that comes next.
pub(crate) fn run_cases(
    participants: &mut Participants,
    cases: &[Case],
    options: RunOptions,
    mut before_case: impl FnMut(&[CaseResult], &Case),
) -> CaseResults {
    let mut done = Vec::with_capacity(cases.len());
    let mut errors_in_a_row = 0;
    for case in cases {
        before_case(&done, case);
        let result = unchecked_line::run_case(participants, case, options);
        let error = result.error();
        match error {
            None if result.verdict == CaseVerdict::NotApplicable => {}
            None | Some(ErrorKind::Declined) => errors_in_a_row = 0,
            Some(_) => errors_in_a_row += 1,
        }
        done.push(result);
        if error == Some(ErrorKind::Interrupted) {
            return CaseResults::stop(done, cases, phrase!("reason.interrupted"));
        }
        if let Some(why) = participants.programming.as_mut().and_then(|programming| programming.stopped.take()) {
            return CaseResults::stop(done, cases, why);
        }
        if errors_in_a_row == ERRORS_IN_A_ROW {
            return CaseResults::stop(done, cases, phrase!("reason.gave_up", count = ERRORS_IN_A_ROW));
        }
    }
    CaseResults { cases: done, stopped: None }
}
