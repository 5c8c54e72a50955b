//! What differs in the steps of a trial if the products hold a setup.

use std::ops::RangeInclusive;
use std::rc::Rc;

use super::super::TrialRunner;
use super::by_hand::TURNING_SECONDS;
use crate::adapter::AdapterError;
use crate::adapter::hello::Role;
use crate::adapter::protocol::{Reply, Request};
use crate::result::standing::{Lock, LockOut};
use crate::result::{Event, Note};
use crate::run::compose::Composed;
use crate::run::judge::sender::OWN_CLOCK_TOLERANCE_SECONDS;
use crate::run::programmed::TOLERATED_CLOCK_ERROR_SECONDS;
use crate::run::programmed::traffic::{Message, is_like_a_lock_command, is_like_a_telegram};
use crate::standards::boskrypt::iv::TIME_RANGE;
use crate::standards::boskrypt::message::Codec;
use crate::standards::boskrypt::receiver::{Mode, Reaction, Settings};
use crate::standards::boskrypt::{Iv, Key, control};
use crate::suite::step::Outcome;
use crate::suite::transmission::Transmission;

/// A receiver may count the age of a message in whole minutes, and then takes it for fresh up to so much longer.
pub(super) const COUNTING_SECONDS: i64 = 60;
/// A message takes a few seconds to go on air.
const AIR_SECONDS: i64 = 5;

impl TrialRunner<'_, '_> {
    /// Sets the runner's time from the real one.
    pub(in crate::run::play) fn follow_run_time(&mut self) {
        let wall_clock = self.parties.participants.wall_clock();
        self.held().wall_clock = wall_clock;
        self.state.now = wall_clock + self.standing().lived_seconds + self.held().clock.seconds;
    }

    /// Counts the part of a wait that has not passed in real time.
    pub(in crate::run::play) fn advance_held(&mut self, seconds: u32) -> Result<(), AdapterError> {
        self.follow_run_time();
        let before = self.held().wall_clock;
        self.call(Role::Receiver, &Request::Advance { seconds })?;
        self.follow_run_time();
        let real_seconds = if self.lives_in_real_time() { self.held().wall_clock - before } else { 0 };
        let lived_seconds = if self.is_by_hand() { 0 } else { (i64::from(seconds) - real_seconds).max(0) };
        self.standing().lived_seconds += lived_seconds;
        self.state.now += lived_seconds;
        Ok(())
    }

    /// Takes the place of a programming. Only a tester changes a setting, and only the mode.
    pub(in crate::run::play) fn keep_programming(&mut self, mode: Mode) -> Result<(), AdapterError> {
        self.is_programmed = true;
        if mode == self.state.settings.mode {
            return Ok(());
        }
        self.state.settings.mode = mode;
        self.reset(Settings { time: self.state.receiver_clock(), ..self.state.settings.clone() })
    }

    /// Leaves out an optional wait if the receiver was shown to need none, and gives whether it did.
    pub(in crate::run::play) fn skips_lock_out(&mut self, seconds: u32) -> Result<bool, AdapterError> {
        if self.held.is_none() || self.standing().lock_out != LockOut::Absent {
            return Ok(false);
        }
        self.tally.events.push(Event::Waited { seconds, skipped: true });
        // Test 9 sends one telegram twice, and without the wait the second would be a copy.
        let mut later = self.trial.steps.iter().skip_while(|planned| !std::ptr::eq(*planned, self.planned));
        let next =
            later.find_map(|planned| Message::of(&planned.step)).map(|message| message.text.written().to_owned());
        self.await_forgetting(next.as_slice())?;
        Ok(true)
    }

    /// An offset that is on its side of the expiry limit wherever the clocks may be.
    pub(in crate::run::play) fn clear_of_the_limit(&self, offset_seconds: i64, expect: Outcome) -> i64 {
        let is_turned_by_hand = self.parties.is_real_time(Role::Sender) && self.parties.has_setup();
        let limit = self.state.settings.expiry_seconds.filter(|_| self.held.is_some() || is_turned_by_hand);
        let Some(limit) = limit.map(i64::from) else { return offset_seconds };
        let margin =
            COUNTING_SECONDS + AIR_SECONDS + self.doubt_seconds() + i64::from(is_turned_by_hand) * TURNING_SECONDS;
        let age = offset_seconds.saturating_abs();
        let is_expired = age > limit || expect == Outcome::Expired;
        offset_seconds.signum() * if is_expired { age.max(limit + margin) } else { age.min(limit - margin).max(0) }
    }

    pub(in crate::run::play) fn clock_tolerance_seconds(&self) -> u64 {
        let more = if self.held.is_some() { self.doubt_seconds() + AIR_SECONDS } else { 0 };
        self.parties.conditions(Role::Receiver).clock_reading_tolerance_seconds + more.unsigned_abs()
    }

    /// Notes what a message may do to the receiver. It comes before the request, which may end in an error.
    pub(in crate::run::play) fn note_message(&mut self, text: &str, expect: Outcome) {
        if self.held.is_none() {
            return;
        }
        if is_like_a_lock_command(text) && self.standing().lock == Lock::Open {
            self.standing().lock = Lock::Possible;
        }
        if is_like_a_telegram(text) && expect != Outcome::Alarm {
            self.note_clock_in_doubt();
        }
    }

    pub(in crate::run::play) fn note_clock_in_doubt(&mut self) {
        if self.held.is_some() {
            self.standing().clock = None;
        }
    }

    /// Notes what the message of a step has done.
    pub(in crate::run::play) fn note_reaction(
        &mut self,
        step: &Transmission<Outcome>,
        sent: &Composed,
        reaction: &Reaction,
    ) {
        let Some(held) = &mut self.held else { return };
        let (setup, now) = (Rc::clone(&held.setup), self.state.now);
        held.has_left_a_change |= self.has_asked;
        if let Some(time) = sent.time.filter(|_| self.trial.is_generated) {
            held.modelled_skew_seconds = Some(time - step.offset_seconds() - now);
        }
        if reaction.alarm {
            held.rung_at.insert(sent.text.clone(), now);
        }
        let is_intact = sent.is_untouched && !sent.is_plain && !step.has_wrong_crc() && step.key.is_none();
        if is_intact && Some(step.to) == setup.time_address() && control::parse_time(&sent.text).is_some() {
            self.held().has_set_clock = true;
            self.remember(std::slice::from_ref(&sent.text));
            self.note_correction();
        }
        let is_plain_alarm = is_intact && step.to == setup.first_address() && !is_like_a_lock_command(&sent.text);
        if reaction.alarm && is_plain_alarm && self.standing().lock == Lock::Possible {
            self.standing().lock = Lock::Open;
        }
    }

    /// Whether the rig, or the receiver's clock, kept a step from testing what it means to test.
    pub(in crate::run::play) fn has_missed_its_period(&mut self, expect: Outcome, sent: &Composed) -> bool {
        let age_seconds = sent.time.map(|stamp| stamp.abs_diff(self.state.receiver_clock()));
        self.follow_run_time();
        let Settings { expiry_seconds, duplicate_seconds, .. } = self.state.settings;
        let (now, is_written) = (self.state.now, !self.trial.is_generated);
        let is_over = |rung_at: &i64| now - rung_at + AIR_SECONDS >= duplicate_seconds.into();
        match expect {
            _ if sent.time.is_some_and(|time| !TIME_RANGE.contains(&time)) => true,
            Outcome::Duplicate => self.held().rung_at.get(&sent.text).is_some_and(is_over),
            Outcome::Expired => {
                is_written && age_seconds.zip(expiry_seconds).is_some_and(|(age, limit)| age <= limit.into())
            }
            _ => false,
        }
    }

    /// The timestamps that are right for a sender whose clock should have shown `times`. Its error was measured, and
    /// is a finding of its own. Somebody may have corrected it since. At the bench there is no such finding, so the
    /// tolerance counts from the right time, except where the tester turns the clock, or pastes a copy with others.
    pub(in crate::run::play) fn times_on_its_clock(
        &mut self,
        times: RangeInclusive<i64>,
        reply: &Reply,
    ) -> RangeInclusive<i64> {
        let stamp = if let Reply::Message { message } = reply { Codec::STANDARD.peek_iv(message) } else { None };
        let error = stamp.map_or(0, |iv| iv.time - times.end());
        let measured = self.parties.programming().standing.sender.offset_seconds;
        let is_known = measured.is_some() && !self.parties.is_real_time(Role::Sender);
        let step = Message::of(&self.planned.step);
        let follows_clock =
            is_known || step.is_some_and(|it| it.offset_seconds != 0 || it.expect == Outcome::Duplicate);
        let offset = measured.filter(|offset| follows_clock && (error - offset).abs() < error.abs()).unwrap_or(0);
        let tolerance = if is_known { OWN_CLOCK_TOLERANCE_SECONDS } else { TOLERATED_CLOCK_ERROR_SECONDS };
        times.start() + offset - tolerance..=times.end() + offset + tolerance
    }

    /// In a pair, neither clock can be set. So the harness gives the sender's message the timestamp that the step needs.
    /// `None` if the message will do as it is.
    pub(in crate::run::play) fn restamped(&mut self, key: Key, message: &str, offset_seconds: i64) -> Option<String> {
        let limit = i64::from(self.state.settings.expiry_seconds?);
        let opened = Codec::STANDARD.open(&key, message)?;
        self.follow_real_time();
        let age = opened.iv.time - self.state.receiver_clock();
        let will_do = is_like_a_telegram(&opened.plaintext.text)
            || self.clear_of_the_limit(age, Outcome::Alarm) == age && age.abs() < limit;
        if will_do && offset_seconds == 0 {
            return None;
        }
        self.tally.notes.insert(Note::Restamped);
        let iv = Iv { time: self.state.receiver_clock() + offset_seconds, ..opened.iv };
        Some(Codec::STANDARD.seal(&key, iv, &opened.plaintext))
    }
}
