//! A failure on a line that may damage messages unnoticed.
//!
//! Such a failure may be the line's, so it counts only if the same check fails each time that the case is played. Any
//! other leaves the case without a verdict. It never becomes a pass, since the product may fail only now and then.

use super::participants::Participants;
use super::{RunOptions, case_run};
use crate::adapter::hello::Hello;
use crate::adapter::{AdapterError, AdapterErrorKind};
use crate::result::{CaseResult, ErrorKind, Failure, Reason};
use crate::suite::case::Case;

/// With two, a line that damages one message in fifty would still get one of fifty failures through.
const SIGHTINGS_NEEDED: usize = 3;
/// The line may also break an attempt off before it comes to the check, which then shows nothing.
const MOST_ATTEMPTS: usize = 6;

/// Like `case_run::run_case`. The recording of the result holds all attempts, one after the other.
pub(crate) fn run_case(participants: &mut Participants, case: &Case, options: RunOptions) -> CaseResult {
    let mut result = case_run::run_case(participants, case, options);
    let ports: Vec<String> =
        participants.parties.iter().filter_map(|party| party.hello.unchecked_line.clone()).collect();
    if result.failed_checks == 0 || ports.is_empty() {
        return result;
    }
    let (mut recording, mut recurring) = (result.recording(), result.failures.clone());
    let (mut sightings, mut attempts, mut last_error) = (1, 1, result.error());
    while sightings < SIGHTINGS_NEEDED && attempts < MOST_ATTEMPTS && last_error != Some(ErrorKind::Interrupted) {
        let again = case_run::run_case(participants, case, options);
        recording.exchanges.extend_from_slice(&again.exchanges);
        recording.environment.extend_from_slice(&again.environment);
        (attempts, last_error) = (attempts + 1, again.error());
        let fails_again = |failure: &Failure| again.failures.iter().any(|other| is_same_check(failure, other));
        if recurring.iter().any(fails_again) {
            recurring.retain(fails_again);
            sightings += 1;
            // The attempt that the line has disturbed least is the one to report.
            if disturbance(&again) < disturbance(&result) {
                result = again;
            }
        } else if !again.is_unfinished() {
            break;
        }
    }
    if sightings < SIGHTINGS_NEEDED {
        let error = match last_error {
            Some(ErrorKind::Interrupted) => AdapterError::interrupted(),
            _ => {
                let cause = phrase!("line.not_repeated", place = &result.failures[0].place, ports);
                AdapterError::new(AdapterErrorKind::Line, cause.with_hint(phrase!("line.use_checksum")))
            }
        };
        result.lose_verdict(Reason::of_error(error));
    }
    CaseResult { exchanges: recording.exchanges, environment: recording.environment, ..result }
}

/// Adds the line to an error that a damaged message can cause, if `hello` declares an unchecked one.
pub(super) fn named_in(error: AdapterError, hello: &Hello) -> AdapterError {
    use AdapterErrorKind::{Declined, InvalidReply, Timeout};
    match &hello.unchecked_line {
        Some(port) if matches!(error.kind, Declined | InvalidReply | Timeout) => {
            AdapterError { cause: error.cause.with_hint(phrase!("line.may_be_cause", port)), ..error }
        }
        _ => error,
    }
}

/// What was got is not compared, since a sender's own randomness may go into it.
fn is_same_check(one: &Failure, other: &Failure) -> bool {
    (one.role, one.aspect, &one.place) == (other.role, other.aspect, &other.place)
}

fn disturbance(attempt: &CaseResult) -> (bool, usize) {
    (attempt.is_unfinished(), attempt.failed_checks)
}
