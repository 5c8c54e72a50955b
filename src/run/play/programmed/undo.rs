//! Ending a lock and setting the clock back, so that the next trial finds the receiver as the first one did.

use std::rc::Rc;

use super::super::TrialRunner;
use crate::adapter::AdapterError;
use crate::adapter::hello::Role;
use crate::result::Purpose;
use crate::result::standing::{ClockMethod, ClockOffset, Lock, LockOut};
use crate::run::programmed::{SAME_CLOCK_SECONDS, shows_expiry, whole_minutes};
use crate::standards::boskrypt::control;

/// After a telegram, a clock is so far from its time: it may keep its seconds, and the telegram takes a moment.
const AFTER_A_TELEGRAM_SECONDS: [i64; 2] = [-10, 59];
/// A reading so near to the old time needs no telegram, which could do no better.
const UNMOVED_SECONDS: i64 = 45;
/// This correction is over the three minutes of Notes 20 by any count, and leaves a clock within the ten of Part 1 B7.
const TRIAL_CORRECTION_SECONDS: i64 = 330;

impl TrialRunner<'_, '_> {
    pub(super) fn undo(&mut self, keeps_lock: bool) -> Result<(), AdapterError> {
        if std::mem::take(&mut self.held().has_left_a_change) {
            self.has_asked = true;
            self.confirm_late()?;
            self.note_correction();
            self.standing().clock = None;
        }
        if let Some(seconds) = self.held().modelled_skew_seconds.take() {
            self.state.skew_seconds = seconds;
        }
        if self.standing().home_seconds.is_some() {
            self.standing().clock = None;
        }
        let is_locked = |runner: &mut Self| runner.standing().lock == Lock::Possible && !keeps_lock;
        let has_moved =
            |runner: &mut Self| runner.standing().clock.is_none() && runner.standing().found_clock.is_some();
        // The first commands may be taken for copies, a locked receiver may ignore a telegram, and one with a wrong
        // clock may ignore ENTSPERR.
        for is_second_try in [false, true] {
            if is_second_try && (is_locked(self) || has_moved(self)) && !self.is_by_hand() {
                let seconds = self.forgetting_seconds();
                self.let_time_pass(seconds.into())?;
            }
            if is_locked(self) {
                self.unlock()?;
            }
            if has_moved(self) {
                self.set_clock_back()?;
            }
        }
        self.standing().home_seconds = None;
        if is_locked(self) {
            self.standing().lock = if self.tally.failed_checks > 0 { Lock::Final } else { Lock::Stuck };
        } else if has_moved(self) && self.standing().lock == Lock::Open {
            self.measure_clock()?;
        }
        Ok(())
    }

    fn unlock(&mut self) -> Result<(), AdapterError> {
        if self.standing().clock.is_none() && self.parties.hello(Role::Receiver).has_clock_readout() {
            self.state.skew_seconds = self.read_out()?.seconds - self.held().clock.seconds;
        }
        if let Some(word) = self.state.settings.lock_word.clone() {
            let to = self.held().setup.first_address();
            self.command(Purpose::Unlock, to, format!("ENTSPERR={word}"))?;
        }
        self.rings(Purpose::Unlock).map(drop)
    }

    /// Whether a new alarm rings, which shows that the receiver is not locked.
    pub(super) fn rings(&mut self, purpose: Purpose) -> Result<bool, AdapterError> {
        let rings = self.probe_alarm(purpose, self.state.skew_seconds)?.reaction.alarm;
        if rings {
            self.standing().lock = Lock::Open;
        }
        Ok(rings)
    }

    /// Afterwards the standing has a clock again, if the receiver's is back.
    fn set_clock_back(&mut self) -> Result<(), AdapterError> {
        // Aiming at the clock as it was found keeps the roundings of many telegrams from adding up.
        let start = self.held().clock.seconds;
        let before = self.standing().home_seconds.unwrap_or(start);
        let found = self.standing().found_clock.map(|found| found.seconds);
        let home = found.filter(|found| (found - before).abs() <= SAME_CLOCK_SECONDS).unwrap_or(before) - start;
        let is_back = if self.is_by_hand() && self.state.skew_seconds.abs() > 2 * SAME_CLOCK_SECONDS {
            // The test has just found the clock elsewhere, and a tester need not look again.
            false
        } else if self.parties.hello(Role::Receiver).has_clock_readout() {
            self.is_clock_at(home, home, UNMOVED_SECONDS)?
        } else {
            // Alarms cannot show a correction of a minute or two.
            !self.held().has_set_clock && home.abs() <= SAME_CLOCK_SECONDS && self.is_clock_at(0, 0, 0)?
        };
        if !is_back {
            self.await_end_of_lock_out()?;
            self.correct_clock(Purpose::SetClockBack, home, before == start)?;
        }
        Ok(())
    }

    /// Sends a telegram for the runner's time plus `seconds`, and gives whether the clock is there afterwards.
    /// `may_be_there` says that it may have been there before, so that an ignored telegram would not show.
    pub(super) fn correct_clock(
        &mut self,
        purpose: Purpose,
        seconds: i64,
        may_be_there: bool,
    ) -> Result<bool, AdapterError> {
        let can_confirm = self.parties.hello(Role::Receiver).can_confirm();
        let Some(to) = self.held().setup.time_address().filter(|_| can_confirm) else {
            return self.is_clock_at(seconds, seconds, 0);
        };
        self.await_ready()?;
        let time = whole_minutes(self.state.now + seconds);
        let [least, most] = AFTER_A_TELEGRAM_SECONDS.map(|after| time + after - self.state.now);
        self.command(purpose, to, control::time_telegram(time))?;
        self.note_correction();
        let doubt = if may_be_there { self.doubt_seconds() } else { 0 };
        let (least, most) = if may_be_there { (least.min(-doubt), most.max(doubt)) } else { (least, most) };
        self.is_clock_at(least, most, UNMOVED_SECONDS)
    }

    /// Whether the clock is between these distances from the runner's time, give or take `slack_seconds` in a reading.
    /// If it is, the runner goes on from there.
    fn is_clock_at(&mut self, least: i64, most: i64, slack_seconds: i64) -> Result<bool, AdapterError> {
        let (setup, hello) = (Rc::clone(&self.held().setup), self.parties.hello(Role::Receiver));
        let limit = setup.expiry_seconds.filter(|_| shows_expiry(&setup, hello));
        let (clock, is_there) = if hello.has_clock_readout() {
            let clock = self.read_out()?;
            self.state.skew_seconds = clock.seconds - self.held().clock.seconds;
            if self.is_by_hand() {
                self.note_measurement(Role::Receiver, clock);
            }
            let slack = slack_seconds + clock.margin_seconds;
            (clock, (least - slack..=most + slack).contains(&self.state.skew_seconds))
        } else {
            let is_other_limit = self.first_clock_method() == Some(ClockMethod::Unseen);
            let is_there = match limit {
                Some(_) if is_other_limit => self.is_alarm_fresh(least.midpoint(most))?,
                Some(limit) => self.clock_is_off_by(least.midpoint(most), limit.into())?,
                None => true,
            };
            let is_unchanged = (least, most) == (0, 0);
            (
                if is_unchanged { self.held().clock } else { self.clock_between(least, most, ClockMethod::Expiry) },
                is_there,
            )
        };
        if is_there {
            self.take_clock(clock);
        }
        Ok(is_there)
    }

    /// Finds out, with a correction of minutes and back, whether test 9 can do without its waits of an hour.
    /// A receiver that refuses the way back is left a few minutes off, where test 9 would leave it in 2014.
    pub(super) fn try_lock_out(&mut self) -> Result<(), AdapterError> {
        let may_be_locked_out = self.standing().locked_out_until > self.certain_time();
        let before = self.held().clock;
        let towards_the_truth = if before.seconds > 0 { -TRIAL_CORRECTION_SECONDS } else { TRIAL_CORRECTION_SECONDS };
        self.follow_real_time();
        let (time, started) = (whole_minutes(self.state.now + towards_the_truth), self.certain_time());
        let lock_out = if self.correct_clock(Purpose::LockOut, time - self.state.now, false)? {
            if self.return_to(before)? {
                self.try_copied_telegram(time, started)?;
                LockOut::Absent
            } else {
                LockOut::Present
            }
        } else if may_be_locked_out {
            LockOut::Unclear
        } else {
            // It has no such excuse, so its cases may show that it ignores telegrams.
            LockOut::Absent
        };
        self.standing().lock_out = lock_out;
        if self.standing().clock.is_none() {
            self.measure_clock()?;
        }
        Ok(())
    }

    fn return_to(&mut self, clock: ClockOffset) -> Result<bool, AdapterError> {
        let seconds = clock.seconds - self.held().clock.seconds;
        self.correct_clock(Purpose::LockOut, seconds, false)
    }

    /// Sends the telegram for `time` again, which was first sent at the certain time `sent_at`. A receiver that obeys it
    /// spares the run a wait whenever two trials have a telegram for the same minute.
    fn try_copied_telegram(&mut self, time: i64, sent_at: i64) -> Result<(), AdapterError> {
        self.follow_real_time();
        let (before, seconds) = (self.held().clock, time - self.state.now);
        let is_telling = seconds.abs() > SAME_CLOCK_SECONDS + self.doubt_seconds();
        if is_telling && self.correct_clock(Purpose::LockOut, seconds, false)? {
            let was_a_copy = self.certain_time() - sent_at < self.held().setup.duplicate_seconds.into();
            self.standing().obeys_copied_telegrams = was_a_copy;
            self.return_to(before)?;
        }
        Ok(())
    }
}
