//! The ways in which a campaign tries steps on the product.

use std::ops::RangeInclusive;
use std::time::Instant;

use crate::adapter::AdapterErrorKind;
use crate::adapter::hello::{Hello, Role};
use crate::diagnosis::probes::examination;
use crate::fuzz::finding::{Finding, Replay};
use crate::fuzz::known::{Dialect, Known};
use crate::fuzz::pipeline::{self, Flaw, Replies};
use crate::run::oracle::plan::{self, Exchange};
use crate::run::participants::{Pairing, Participants};
use crate::run::play::{self, TrialParties};
use crate::run::tally::Tally;
use crate::run::trial_state::START;
use crate::run::{RunOptions, adapt};
use crate::suite::case::{self, Origin};
use crate::suite::step::Step;

/// A sender may refuse a second's 65,537th message, so each of its inputs starts this much later than the last.
/// That is more than the longest burst lasts. The times come round after a day.
const SENDER_STEP_SECONDS: i64 = 17;

pub(super) struct Product {
    participants: Participants,
    pub(super) hello: Hello,
    /// Whether the process has got anything besides the generated inputs.
    pub(super) is_disturbed: bool,
    sender_offset_seconds: i64,
}

impl Product {
    pub(super) fn new(participants: Participants) -> Product {
        let hello = participants.parties[0].hello.clone();
        Product { participants, hello, is_disturbed: false, sender_offset_seconds: 0 }
    }

    pub(super) fn restart(&mut self) {
        self.participants.parties[0].adapter.restart(None);
    }

    pub(super) fn examine(&mut self, role: Role) -> Known {
        self.is_disturbed = true;
        Known::new(&self.hello, role, examination::examine(&mut self.participants, 0, role).mistakes)
    }

    pub(super) fn plan(&mut self, steps: &mut [Step], role: Role, dialect: Option<&Dialect>) -> Option<Vec<Exchange>> {
        let mut start = START;
        if role == Role::Sender {
            self.sender_offset_seconds = (self.sender_offset_seconds + SENDER_STEP_SECONDS) % 86_400;
            start += self.sender_offset_seconds;
        }
        let mut exchanges = plan::plan(steps, &self.hello, start)?;
        if let Some(dialect) = dialect {
            dialect.translate_requests(&mut exchanges);
        }
        Some(exchanges)
    }

    /// Gives the replies, and the timestamps that a sender with its own clock may have used for them.
    pub(super) fn send(
        &mut self,
        exchanges: &[&Exchange],
        deadline: Option<Instant>,
    ) -> (Replies, RangeInclusive<i64>) {
        let started = self.participants.wall_clock();
        let replies = pipeline::send(&mut *self.participants.parties[0].adapter, exchanges, deadline);
        (replies, pipeline::own_clock(started, self.participants.wall_clock()))
    }

    /// Tries one input outside the batches.
    pub(super) fn flaws(&mut self, exchanges: &[Exchange], dialect: Option<&Dialect>) -> Vec<Flaw> {
        self.is_disturbed = true;
        let (mut replies, own_clock) = self.send(&exchanges.iter().collect::<Vec<_>>(), None);
        if let Some(dialect) = dialect {
            dialect.translate_replies(exchanges, &mut replies, &own_clock);
        }
        pipeline::flaws(exchanges, &replies, &self.hello, &own_clock)
    }

    /// Runs the file of a finding in a new process, as `run --suites` will.
    pub(super) fn replay(&mut self, finding: &Finding) -> Replay {
        let cases = match case::parse(&finding.name, &finding.to_suite("0"), Origin::User) {
            Ok(cases) => cases,
            Err(error) => return Replay::Error(error.to_string()),
        };
        self.is_disturbed = true;
        self.restart();
        let sends = finding.role.sends();
        let pairing = Pairing { sending: sends.then_some(0), receiving: (!sends).then_some(0) };
        let mut parties = TrialParties::new(&mut self.participants, pairing, 0);
        let mut tally = Tally::default();
        for (_, trial) in adapt::plan(&cases[0], &self.hello, &self.hello, RunOptions::default()).trials {
            if let Err(error) = play::play(&mut parties, &trial, &mut tally, 0, 0)
                && error.kind != AdapterErrorKind::Interrupted
            {
                return Replay::Error(error.cause.english());
            }
        }
        // An example ends with the step that it is about.
        tally.failures.pop().map_or(Replay::Passed, |failure| Replay::Failed(Box::new(failure)))
    }
}
