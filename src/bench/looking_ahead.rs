//! What a right device would answer. Only the runner knows that, so the test is played on with a made-up answer.

use super::replay::journal::Attempt;
use super::replay::{OpenQuestion, Reach};
use super::{Answer, Bench, ExpectedClock, Question, Turn};
use crate::result::{CaseResult, Event};
use crate::suite::case::Case;

/// The readings that a test has judged, each with what it wanted and what it got.
pub(super) fn judged_clocks(result: &CaseResult) -> impl Iterator<Item = (Option<i64>, i64)> {
    let events = result.transcripts.iter().flat_map(|transcript| &transcript.events);
    events.filter_map(|event| if let Event::Clock { wanted, got, .. } = *event { Some((wanted, got)) } else { None })
}

impl Bench {
    /// Tells the question what the clock should show at it, or just after it.
    pub(super) fn add_expected_clock(&mut self, test: &Case, attempt: &Attempt, open: &mut OpenQuestion) {
        match &mut open.question {
            Question::ReadClock { expected, .. } => *expected = self.expected_clock(test, attempt, open.position),
            Question::Observe(observing) if observing.expected.is_open && observing.expected.as_likely.is_none() => {
                let mut trial = attempt.clone();
                trial.fill(open.position, Answer::Reaction(observing.expected.usual.clone()));
                let (_, replay) = self.play(test, &trial, Reach::UpTo(usize::MAX));
                let is_last = !attempt.has_answer_from(open.position) && !self.has_other_test_come_between(attempt);
                let next =
                    replay.stopped_at.filter(|next| is_last && matches!(next.question, Question::ReadClock { .. }));
                trial.journal = replay.journal;
                observing.clock_afterwards = next.and_then(|next| self.expected_clock(test, &trial, next.position));
            }
            _ => {}
        }
    }

    /// It is `None` for a reading that the test does not judge, such as one that measures the clock.
    fn expected_clock(&mut self, test: &Case, attempt: &Attempt, position: usize) -> Option<ExpectedClock> {
        let (before, asked) = self.play(test, attempt, Reach::UpTo(position));
        let mut trial = attempt.clone();
        trial.fill(position, Answer::Text("01.01.2020 00:00 UTC".into()));
        let (after, answered) = self.play(test, &trial, Reach::UpTo(position));
        let time = judged_clocks(&after).nth(judged_clocks(&before).count())?.0?;
        let was_read_before = attempt.journal.len() > position + 1;
        Some(ExpectedClock { time, at: (!was_read_before).then_some(answered.last_clock), last: asked.receiver?.clock })
    }
}

/// The first observation that was put off. If that is the whole series, it learns what is usual for the others.
pub(super) fn first_of_series(put_off: Vec<OpenQuestion>) -> Option<OpenQuestion> {
    let mut put_off = put_off.into_iter();
    let mut first = put_off.next()?;
    let usual = |open: OpenQuestion| match open.question {
        Question::Observe(observing) if !observing.expected.is_open => Some(observing.expected.usual),
        _ => None,
    };
    if let Question::Observe(observing) = &mut first.question
        && observing.turn == (Turn::Step { number: 1, count: put_off.len() + 1 })
        && observing.expected.as_likely.is_none()
    {
        observing.usual_for_the_rest = put_off.map(usual).collect::<Option<_>>().unwrap_or_default();
    }
    Some(first)
}
