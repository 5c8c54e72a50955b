//! The cases of a run with a setup, and the order in which they are played.

use super::traffic::{self, is_like_a_lock_command};
use crate::adapter::hello::{Feature, Hello, Role};
use crate::result::standing::Standing;
use crate::run::participants::Participants;
use crate::suite::case::{self, Case, Origin};

/// These exist only in a run with a setup, whatever its filter and its depth.
const CHECKS: &str = include_str!("checks.toml");
pub(crate) const LOCK_TEST: u8 = 7;
pub(crate) const UNLOCK_TEST: u8 = 8;

/// A case that is played by code, since it has to search.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Check {
    FirstAlarm,
    Clock,
}

impl Check {
    pub(crate) fn of(case: &Case) -> Option<Check> {
        match case.id.split_once("/setup/").filter(|_| case.origin == Origin::BuiltIn)?.1 {
            "first-alarm" => Some(Check::FirstAlarm),
            _ => Some(Check::Clock),
        }
    }
}

/// The checks of the first alarm and of the clock, for the roles that are tested.
pub(crate) fn checks(participants: &Participants) -> Vec<Case> {
    let mut cases = case::parse("checks.toml", CHECKS, Origin::BuiltIn).expect("a test reads this built-in file");
    cases.retain(|case| case.roles().into_iter().all(|role| participants.find(role).is_some()));
    cases
}

/// Whether the receiver cannot be used again after a lock without a new programming.
pub(crate) fn is_lock_final(receiver: &Hello) -> bool {
    receiver.has(Feature::Lock) && (!receiver.can_unlock() || receiver.has(Feature::LockErasesKeys))
}

/// What a case may leave behind. The run goes from the least to the most.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Phase {
    Checks,
    Harmless,
    Clock,
    Lock,
    FinalLock,
    /// A case of another role may start a new process, and an adapter that is not programmed then loses the setup.
    OtherRoles,
}

fn phase_of(case: &Case, is_lock_final: bool) -> Phase {
    let roles = case.roles();
    let sends_commands = || {
        let mut messages = case.trials.iter().flat_map(traffic::messages);
        case.trials.iter().any(|trial| trial.sequences().is_some())
            || messages.any(|message| is_like_a_lock_command(message.text.written()))
    };
    // Test 10 is played without its date.
    let is_about_a_date = case.class.is_none() && case.trials.iter().any(|trial| traffic::date_of(trial).is_some());
    match case.number() {
        _ if Check::of(case).is_some() => Phase::Checks,
        LOCK_TEST | UNLOCK_TEST if is_lock_final => Phase::FinalLock,
        _ if roles.contains(&Role::Receiver) && sends_commands() => Phase::Lock,
        _ if case.trials.iter().any(traffic::sends_telegram) || is_about_a_date => Phase::Clock,
        _ if roles.contains(&Role::Receiver) || roles.contains(&Role::Sender) => Phase::Harmless,
        _ => Phase::OtherRoles,
    }
}

/// Adds the checks to `cases`, and gives all of them in the order of play. The parties must have been greeted.
pub(crate) fn arrange(participants: &mut Participants, cases: &mut Vec<Case>) -> Vec<Case> {
    cases.splice(..0, checks(participants));
    let receiver = participants.find(Role::Receiver).map(|at| &participants.parties[at].hello);
    let is_final = receiver.is_some_and(is_lock_final);
    if let Some(programming) = &mut participants.programming {
        programming.standing.has_unlock_test = has_unlock_test(cases);
    }
    let mut in_order = cases.clone();
    in_order.sort_by_cached_key(|case| phase_of(case, is_final));
    in_order
}

fn has_unlock_test(cases: &[Case]) -> bool {
    cases.iter().any(|case| case.number() == UNLOCK_TEST)
}

/// Prepares a resumed run for its `open` cases. One of them may have been cut short with the clock in another year, so
/// the first one takes the clock back to where the run found it, according to the `last` standing.
pub(crate) fn resume(standing: &mut Standing, last: Option<&Standing>, open: &[Case]) {
    standing.has_unlock_test = has_unlock_test(open);
    let may_have_moved_clock = open.iter().any(|case| matches!(phase_of(case, false), Phase::Clock | Phase::Lock));
    if let Some(Standing { receiver: last, .. }) = last.filter(|_| may_have_moved_clock) {
        let receiver = &mut standing.receiver;
        (receiver.found_clock, receiver.lived_seconds) = (last.found_clock, last.lived_seconds);
        receiver.has_clock_moved = last.has_clock_moved;
        receiver.home_seconds = last.found_clock.map(|clock| clock.seconds);
    }
}

/// Whether the run will leave the receiver in need of a new programming.
pub(crate) fn ends_with_final_lock(participants: &Participants, cases: &[Case]) -> bool {
    let receiver = participants.find(Role::Receiver).map(|at| &participants.parties[at].hello);
    let has_word = participants.programming.as_ref().is_some_and(|it| it.setup.lock_word.is_some());
    let has_test = cases.iter().any(|case| [LOCK_TEST, UNLOCK_TEST].contains(&case.number()));
    has_word && has_test && receiver.is_some_and(is_lock_final)
}
