//! The messages that a test plans, so that a question can say "2 of 4".

use serde::Serialize;

use crate::bench::Arrangement;
use crate::result::Purpose;
use crate::run::play::LONGEST_SHORT_GAP_SECONDS;
use crate::suite::case::{Case, Condition, PlannedStep};
use crate::suite::step::{Outcome, Step};
use crate::support::phrase::Phrase;

/// Which message of a test a question is about. The numbers count from 1.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Turn {
    /// A message that the test plans.
    Step { number: usize, count: usize },
    /// An alarm that shows the time of a clock which cannot be read.
    ClockProbe { number: usize },
    /// A message that undoes what a test has done to the receiver.
    Extra { number: usize, purpose: Purpose },
}

impl Turn {
    pub(crate) fn name(self) -> Phrase {
        match self {
            Turn::Step { number, count: ..=1 } => phrase!("question.only_message", number),
            Turn::Step { number, count } => phrase!("question.message", number, count),
            Turn::ClockProbe { number } => phrase!("question.clock_probe", number),
            Turn::Extra { number, .. } => phrase!("question.extra_message", number),
        }
    }
}

/// Copies of one text. Nobody could answer the questions about one and still send the next in time.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Series {
    /// They are 1 to 30 seconds apart.
    Close,
    /// They must all come within the period for duplicates.
    WithinPeriod,
}

fn steps(test: &Case) -> impl Iterator<Item = &PlannedStep> {
    test.trials.iter().flat_map(|trial| &trial.steps)
}

impl Series {
    pub(crate) fn of(test: &Case) -> Option<Series> {
        let has = |is_it: fn(&Step) -> bool| steps(test).any(|planned| is_it(&planned.step));
        let is_close = has(|step| matches!(step, Step::Wait { seconds: ..=LONGEST_SHORT_GAP_SECONDS, .. }));
        has(|step| matches!(step, Step::Send(send) if send.expect == Outcome::Duplicate)).then_some(if is_close {
            Series::Close
        } else {
            Series::WithinPeriod
        })
    }
}

/// The steps that put a message on the air with these devices.
pub(crate) fn messages<'a>(test: &'a Case, arrangement: &Arrangement) -> Vec<&'a PlannedStep> {
    let is_pair = arrangement.has_real_sender() && arrangement.has_real_receiver();
    let takes_place = |planned: &&PlannedStep| match planned.only_if {
        None => true,
        Some(Condition::ReceiverUnderTest) => arrangement.receiver.is_some(),
        Some(Condition::SenderIntercepted) => arrangement.sender.is_some() && !is_pair,
    };
    steps(test).filter(|planned| matches!(planned.step, Step::Send(_) | Step::Receive(_))).filter(takes_place).collect()
}

/// The message that the step of this number sends, or follows. It is `None` if the test has only one.
pub(crate) fn turn_of_step(test: &Case, arrangement: &Arrangement, step: usize) -> Option<Turn> {
    let messages = messages(test, arrangement);
    let number = messages.iter().filter(|planned| planned.number <= step).count();
    (number > 0 && messages.len() > 1).then_some(Turn::Step { number, count: messages.len() })
}
