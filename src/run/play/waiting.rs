//! The passing of time, which is simulated for a program and real for a device at the bench.

use std::ops::RangeInclusive;

use super::TrialRunner;
use super::programmed::Held;
use crate::adapter::hello::Role;
use crate::adapter::protocol::Request;
use crate::adapter::{AdapterError, AdapterErrorKind};
use crate::result::{Event, Note, Purpose};
use crate::run::compose::Composed;
use crate::run::conditions::Pace;
use crate::run::environment::{Decision, Delivery};
use crate::standards::boskrypt::address::Address;
use crate::standards::boskrypt::receiver::Settings;
use crate::suite::step::Outcome;

/// Part 3 test 4 sends its messages 1 to 30 seconds apart.
pub(crate) const LONGEST_SHORT_GAP_SECONDS: u32 = 30;

/// A wait in real time. The next message ends it.
pub(super) struct Gap {
    /// When the last message arrived, in Unix seconds.
    since: i64,
    allowed_seconds: RangeInclusive<u32>,
}

/// The real time that a product with a running clock has spent outside the waits.
#[derive(Clone, Copy)]
pub(super) struct Drift {
    /// Unix seconds.
    started: i64,
    waited_seconds: i64,
    seconds: i64,
}

/// The cases keep five seconds from the end of a period, and whole seconds make a drift uncertain by one.
const HARMLESS_DRIFT_SECONDS: i64 = 3;

impl TrialRunner<'_, '_> {
    pub(super) fn wait_past_expiry(&mut self) -> Result<(), AdapterError> {
        let Settings { expiry_seconds, duplicate_seconds, .. } = self.state.settings;
        // What comes next must not be taken for a copy either.
        let seconds = expiry_seconds.unwrap_or(0).max(duplicate_seconds).saturating_add(60);
        // With a setup, a written timestamp is moved by whole minutes to a clock that is not known exactly.
        let doubt_seconds = if self.held.is_some() { 60 + self.doubt_seconds() } else { 0 };
        self.wait(seconds.saturating_add(u32::try_from(doubt_seconds).unwrap_or(0)), false)
    }

    /// An optional wait lets a lock-out pass. Programming the receiver again with its own time ends that too.
    pub(super) fn skip_wait(&mut self, seconds: u32) -> Result<(), AdapterError> {
        self.follow_real_time();
        self.tally.events.push(Event::Waited { seconds, skipped: true });
        self.reset(Settings { time: self.state.receiver_clock(), ..self.state.settings.clone() })
    }

    pub(super) fn wait(&mut self, seconds: u32, is_optional: bool) -> Result<(), AdapterError> {
        if is_optional && self.skips_lock_out(seconds)? {
            return Ok(());
        }
        if !self.parties.is_real_time(Role::Receiver) {
            self.advance(seconds)?;
            match self.deliveries.filter(|_| self.has_lone_sender_by_hand() && seconds <= LONGEST_SHORT_GAP_SECONDS) {
                Some(seen) => {
                    self.open_gap = Some(Gap { since: seen.last, allowed_seconds: 1..=LONGEST_SHORT_GAP_SECONDS })
                }
                None => self.tally.events.push(Event::Waited { seconds, skipped: false }),
            }
            return Ok(());
        }
        let is_skipped = is_optional && self.parties.participants.decide(Decision::SkipWait { seconds })?;
        self.follow_real_time();
        if is_skipped {
            self.tally.events.push(Event::Waited { seconds, skipped: true });
            return Ok(());
        }
        let since = self.deliveries.map_or(self.state.now, |deliveries| deliveries.last);
        self.advance(seconds)?;
        let allowed_seconds = if is_optional {
            self.hold_until(since + i64::from(seconds))?;
            0..=u32::MAX
        } else if seconds <= LONGEST_SHORT_GAP_SECONDS {
            1..=LONGEST_SHORT_GAP_SECONDS
        } else if self.held.is_some() {
            self.hold_as_part_3_does(since, seconds)?..=u32::MAX
        } else {
            self.hold_until(since + i64::from(seconds))?;
            seconds..=u32::MAX
        };
        self.open_gap = Some(Gap { since, allowed_seconds });
        Ok(())
    }

    /// Waits until `end`, unless the environment decides to go on early.
    pub(super) fn hold_until(&mut self, end: i64) -> Result<(), AdapterError> {
        loop {
            self.follow_real_time();
            let seconds_left = end - self.state.now;
            if seconds_left <= 0 || self.parties.participants.decide(Decision::CutWaitShort { seconds_left })? {
                return Ok(());
            }
        }
    }

    /// Records the time that really passed between two messages, which is what the test report states.
    pub(super) fn close_gap(&mut self, arrival: i64) {
        if let Some(Gap { since, allowed_seconds }) = self.open_gap.take() {
            let seconds = u32::try_from(arrival - since).unwrap_or(0);
            self.tally.events.push(Event::Waited { seconds, skipped: false });
            if !allowed_seconds.contains(&seconds) {
                self.tally.notes.insert(Note::TimingDeviated);
            }
        }
    }

    pub(super) fn advance(&mut self, seconds: u32) -> Result<(), AdapterError> {
        if self.held.is_some() {
            return self.advance_held(seconds);
        }
        self.call(Role::Receiver, &Request::Advance { seconds })?;
        self.state.now += i64::from(seconds);
        if let Some(drift) = &mut self.drift {
            drift.waited_seconds += i64::from(seconds);
        }
        Ok(())
    }

    /// A real device's clock moves whether or not a step waits.
    pub(super) fn follow_real_time(&mut self) {
        match self.parties.conditions(Role::Receiver).pace {
            _ if self.held.is_some() => self.follow_run_time(),
            Pace::Simulated => {}
            Pace::RealTime => self.state.now = self.parties.participants.wall_clock(),
            Pace::Running => {
                let wall_clock = self.parties.participants.wall_clock();
                let drift = self.drift.get_or_insert(Drift { started: wall_clock, waited_seconds: 0, seconds: 0 });
                let more_seconds = (wall_clock - drift.started - drift.waited_seconds - drift.seconds).max(0);
                drift.seconds += more_seconds;
                self.state.now += more_seconds;
            }
        }
    }

    /// A message is stamped when it is made, so it must not be made before the receiver is ready for it.
    pub(super) fn await_ready(&mut self) -> Result<(), AdapterError> {
        // A sender that works in real time makes its message only when it is told to. With a setup, it may not be the
        // only one that sends.
        let is_made_here = !self.parties.is_real_time(Role::Sender) || self.parties.has_setup();
        if self.parties.is_real_time(Role::Receiver) && is_made_here {
            self.parties.participants.await_ready()?;
        }
        self.follow_real_time();
        Ok(())
    }

    /// Tells the environment of the next message, and of the period in which it must arrive.
    pub(super) fn await_delivery(
        &mut self,
        to: Address,
        expect: Outcome,
        sent: &Composed,
        purpose: Option<Purpose>,
    ) -> Result<(), AdapterError> {
        if !self.parties.is_real_time(Role::Receiver) {
            return Ok(());
        }
        let Settings { expiry_seconds, duplicate_seconds, .. } = self.state.settings;
        let (mut earliest, mut deadlines) = (None, Vec::new());
        if let Some(Gap { since, allowed_seconds }) = &self.open_gap
            && *allowed_seconds.end() == LONGEST_SHORT_GAP_SECONDS
        {
            earliest = Some(since + i64::from(*allowed_seconds.start()));
            deadlines.push(since + i64::from(*allowed_seconds.end()));
        }
        if let (Outcome::Duplicate, Some(deliveries)) = (expect, self.deliveries) {
            deadlines.push(deliveries.first + i64::from(duplicate_seconds) - 1);
        }
        // A message from the future is expired only until the receiver's clock has come near enough.
        if let (Outcome::Expired, Some(stamp), Some(limit)) = (expect, sent.time, expiry_seconds)
            && stamp > self.state.receiver_clock()
        {
            deadlines.push(stamp.saturating_sub(self.state.skew_seconds).saturating_sub(i64::from(limit) + 1));
        }
        // The runner's time is that of the receiver's clock if it holds a setup.
        let real_time = |time: i64| time - self.held.as_ref().map_or(0, Held::offset_seconds);
        let (earliest, latest) = (earliest.map(real_time), deadlines.into_iter().min().map(real_time));
        let (follows_senders_fault, arrived) = (self.was_misled, self.stamped_arrival(expect, sent).map(real_time));
        let delivery = Delivery { to, sent, expect, purpose, follows_senders_fault, earliest, latest, arrived };
        self.parties.participants.await_delivery(&delivery)
    }

    /// In real time, a pause can take a step outside the period that it means to test.
    /// The receiver is then right to react differently, so the test ends without a verdict.
    pub(super) fn rule_out_missed_period(&self, expect: Outcome, sent: &Composed) -> Result<(), AdapterError> {
        let has_drifted = self.drift.is_some_and(|drift| drift.seconds > HARMLESS_DRIFT_SECONDS);
        if !has_drifted && !self.is_at_bench() {
            return Ok(());
        }
        let Settings { expiry_seconds, duplicate_seconds, .. } = self.state.settings;
        let age_seconds = sent.time.map(|stamp| stamp.abs_diff(self.state.receiver_clock()));
        let is_expired = age_seconds.zip(expiry_seconds).map(|(age, limit)| age > limit.into());
        let is_missed = match expect {
            Outcome::Duplicate => {
                self.deliveries.is_some_and(|seen| seen.last - seen.first >= duplicate_seconds.into())
            }
            Outcome::Expired => is_expired == Some(false),
            _ => is_expired == Some(true),
        };
        if is_missed {
            return Err(AdapterError::new(AdapterErrorKind::Declined, phrase!("reason.missed_period")));
        }
        Ok(())
    }
}
