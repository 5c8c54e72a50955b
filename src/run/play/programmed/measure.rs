//! Measuring a receiver's clock: by its readout, or else by the timestamps that expire.

use std::rc::Rc;

use super::super::TrialRunner;
use super::steps::COUNTING_SECONDS;
use crate::adapter::hello::Role;
use crate::adapter::protocol::{Reply, Request};
use crate::adapter::{AdapterError, AdapterErrorKind};
use crate::result::standing::{ClockMethod, ClockOffset, FirstAlarm};
use crate::result::{Aspect, Event, Purpose};
use crate::run::judge::Mismatch;
use crate::run::judge::sender::OWN_CLOCK_TOLERANCE_SECONDS;
use crate::run::programmed::{TOLERATED_CLOCK_ERROR_SECONDS, shows_expiry, whole_minutes};
use crate::standards::boskrypt::iv::{EPOCH, TIME_RANGE};
use crate::support::phrase::Phrase;

/// The clock is measured again when its margin has grown beyond this: for a trial about time, and for any other.
const WIDEST_MARGIN_SECONDS: [i64; 2] = [120, 300];
/// Most clocks are within this of the right time, so the search starts there.
const USUAL_ERROR_SECONDS: i64 = 384;
/// The search ends at this width: for a program, and for a tester, whom each alarm costs a minute.
const RESOLUTION_SECONDS: [i64; 2] = [24, 96];
/// Two damaged readings of the clock still leave two in a row that agree.
const MOST_READINGS: usize = 6;
/// A wrong zone, with summer time, is up to so far off.
const ZONE_SECONDS: i64 = 2 * 3600;
/// Where test 9 leaves a clock if the run is cut short: 1.1.2014, 3.4.2016 and 8.9.2016.
const TIMES_OF_TEST_9: [i64; 3] = [EPOCH, 1_459_645_320, 1_473_311_220];
/// The simulated waits of earlier runs have moved a clock ahead. So many alarms look for it there.
const MOST_STEPS_AHEAD: i64 = 4000;

impl TrialRunner<'_, '_> {
    /// How far the receiver's clock may be from where the runner takes it to be.
    pub(in crate::run::play) fn doubt_seconds(&self) -> i64 {
        let Some(held) = &self.held else { return 0 };
        // A simulated clock may or may not run on with the real one, and the oracle knows nothing of either.
        let standing_still = if self.lives_in_real_time() { 0 } else { held.wall_clock - held.clock.measured_at };
        let unmodelled = if self.trial.is_generated { held.wall_clock - held.started } else { 0 };
        held.clock.margin_seconds + standing_still.max(0) + unmodelled.max(0)
    }

    /// From now on, the runner's time is that of this clock.
    pub(super) fn take_clock(&mut self, clock: ClockOffset) {
        (self.held().clock, self.standing().clock, self.state.skew_seconds) = (clock, Some(clock), 0);
        self.follow_real_time();
    }

    /// The clock that is between these distances from the runner's time.
    pub(super) fn clock_between(&mut self, least: i64, most: i64, method: ClockMethod) -> ClockOffset {
        let held = self.held();
        let (seconds, margin_seconds) = (held.clock.seconds + least.midpoint(most), (most - least + 1) / 2);
        ClockOffset { seconds, margin_seconds, method, measured_at: held.wall_clock }
    }

    pub(super) fn know_clock(&mut self, needs_exact_clock: bool) -> Result<(), AdapterError> {
        let is_first = self.standing().found_clock.is_none();
        let is_due = if self.is_by_hand() {
            is_first && needs_exact_clock
        } else {
            let is_vague = self.doubt_seconds() > WIDEST_MARGIN_SECONDS[usize::from(!needs_exact_clock)];
            is_first || is_vague || self.parties.hello(Role::Receiver).has_clock_readout()
        };
        if is_due {
            self.measure_clock()?;
        }
        if is_due && is_first {
            let clock = self.held().clock;
            self.standing().found_clock = Some(clock);
            self.note_measurement(Role::Receiver, clock);
        }
        Ok(())
    }

    pub(super) fn note_measurement(&mut self, role: Role, clock: ClockOffset) {
        let ClockOffset { seconds: offset_seconds, margin_seconds, method, .. } = clock;
        self.tally.events.push(Event::ClockMeasured { role: role.into(), offset_seconds, margin_seconds, method });
    }

    pub(super) fn measure_clock(&mut self) -> Result<(), AdapterError> {
        let (setup, hello) = (Rc::clone(&self.held().setup), self.parties.hello(Role::Receiver));
        let (has_readout, limit) =
            (hello.has_clock_readout(), setup.expiry_seconds.filter(|_| shows_expiry(&setup, hello)));
        let clock = match limit.filter(|_| self.standing().first_alarm != FirstAlarm::Misread) {
            _ if has_readout => self.read_out()?,
            Some(limit) => self.find_by_expiry(limit.into())?,
            None => self.clock_between(0, 0, ClockMethod::Unseen),
        };
        self.take_clock(clock);
        Ok(())
    }

    /// Later trials count from this reading and set the clock back to it. So on a line that may damage it, two must agree.
    pub(super) fn read_out(&mut self) -> Result<ClockOffset, AdapterError> {
        let mut clock = self.read_once()?;
        let Some(port) = self.parties.hello(Role::Receiver).unchecked_line.clone() else { return Ok(clock) };
        for _ in 1..MOST_READINGS {
            let before = std::mem::replace(&mut clock, self.read_once()?);
            if (clock.seconds - before.seconds).abs() <= clock.margin_seconds + before.margin_seconds + 1 {
                return Ok(clock);
            }
        }
        let cause = phrase!("line.readings_differ", port).with_hint(phrase!("line.use_checksum"));
        Err(AdapterError::new(AdapterErrorKind::Line, cause))
    }

    fn read_once(&mut self) -> Result<ClockOffset, AdapterError> {
        self.follow_real_time();
        let asked_at = self.state.now;
        let Reply::Clock { time } = self.call(Role::Receiver, &Request::Clock)? else {
            return Err(AdapterError::reply_of_other_kind());
        };
        self.follow_real_time();
        // No sum with it may overflow, whatever the adapter says.
        let time = time.clamp(0, 2 * TIME_RANGE.end());
        let late_seconds = match self.parties.conditions(Role::Receiver).clock_reading_tolerance_seconds {
            seconds if self.is_by_hand() => seconds.cast_signed(),
            seconds if time % 60 == 0 => seconds.cast_signed() + self.state.now - asked_at,
            _ => 1 + self.state.now - asked_at,
        };
        // A tester's reading stands for the middle of its minute.
        let least = time - self.state.now - if self.is_by_hand() { COUNTING_SECONDS / 2 } else { 0 };
        Ok(self.clock_between(least, least + late_seconds, ClockMethod::Readout))
    }

    /// The clock lies in the middle between the oldest and the newest timestamp that are fresh.
    fn find_by_expiry(&mut self, limit: i64) -> Result<ClockOffset, AdapterError> {
        let believed = self.state.skew_seconds;
        // The bench has seen an alarm come through, unless a telegram has come since.
        let is_near = self.is_by_hand() && self.standing().found_clock.is_none();
        let start = if is_near || self.is_alarm_fresh(believed)? {
            Some(believed)
        } else {
            self.search_fresh_offset(limit, false)?
        };
        let Some(start) = start else {
            let why = phrase!("programmed.clock_lost");
            self.parties.programming().stopped = Some(why.clone());
            return Err(AdapterError::new(AdapterErrorKind::Declined, why));
        };
        let ahead = self.edge(start, 1, limit)?;
        let behind = if self.is_by_hand() { None } else { self.edge(start, -1, limit)? };
        let half = RESOLUTION_SECONDS[usize::from(self.is_by_hand())] / 2;
        let usual_width = 2 * (limit - half)..=2 * (limit + COUNTING_SECONDS + half);
        let found = match (ahead, behind) {
            (Some(ahead), None) if self.is_by_hand() => {
                let latest = start + ahead - limit;
                let (least, most) = (latest - COUNTING_SECONDS - half, latest + half);
                self.has_past_edge_between(least - limit, most - limit)?.then_some((least, most))
            }
            (Some(ahead), Some(behind)) if usual_width.contains(&(ahead + behind)) => {
                let middle = start + (ahead - behind) / 2;
                Some((middle - half, middle + half))
            }
            _ => None,
        };
        Ok(match found {
            Some((least, most)) => self.clock_between(least, most, ClockMethod::Expiry),
            // The expiry check is not as programmed. Its cases will show that, but it tells nothing of the clock.
            None => self.clock_between(start, start, ClockMethod::Unseen),
        })
    }

    /// One edge alone cannot tell a wrong clock from another limit. A tester's message may be a minute old on arrival.
    fn has_past_edge_between(&mut self, least: i64, most: i64) -> Result<bool, AdapterError> {
        Ok(self.is_alarm_fresh(most + COUNTING_SECONDS)? && !self.is_alarm_fresh(least - COUNTING_SECONDS)?)
    }

    /// How the clock was found at first. `None` without a setup, and before that.
    pub(in crate::run::play) fn first_clock_method(&mut self) -> Option<ClockMethod> {
        self.held.as_ref()?;
        self.standing().found_clock.map(|clock| clock.method)
    }

    /// How far from the fresh offset `start` timestamps begin to expire, if they do so within twice the limit.
    fn edge(&mut self, start: i64, direction: i64, limit: i64) -> Result<Option<i64>, AdapterError> {
        let resolution = RESOLUTION_SECONDS[usize::from(self.is_by_hand())];
        let beyond = 2 * (limit + COUNTING_SECONDS + resolution);
        let (mut fresh, mut expired) = (0, beyond);
        while expired - fresh > resolution {
            let (low, high) = (fresh.max(limit - USUAL_ERROR_SECONDS), expired.min(limit + USUAL_ERROR_SECONDS));
            let untried_end = [low, high].into_iter().find(|&end| fresh < end && end < expired);
            let distance = if high - low > resolution {
                low.midpoint(high)
            } else {
                untried_end.unwrap_or(fresh.midpoint(expired))
            };
            *(if self.is_alarm_fresh(start + direction * distance)? { &mut fresh } else { &mut expired }) = distance;
        }
        Ok((expired < beyond).then_some(fresh.midpoint(expired)))
    }

    /// Tries the places where a clock may be that is more than its limit off. `is_alive` says that the receiver was
    /// not seen to be dead, which makes a long search worth its while.
    pub(super) fn search_fresh_offset(&mut self, limit: i64, is_alive: bool) -> Result<Option<i64>, AdapterError> {
        let near = (1..=ZONE_SECONDS / limit + 1).flat_map(|steps| [steps * limit, -steps * limit]);
        let now = self.state.now;
        let after_test_9 = TIMES_OF_TEST_9.map(|time| time + limit / 2 - now);
        let steps_ahead = if is_alive && !self.lives_in_real_time() { MOST_STEPS_AHEAD } else { 0 };
        let ahead = (1..=steps_ahead).map(|steps| ZONE_SECONDS + steps * 2 * (limit - COUNTING_SECONDS));
        for offset in [0].into_iter().chain(near).chain(after_test_9).chain(ahead) {
            if self.probe_alarm(Purpose::Clock, offset)?.is_fresh() {
                return Ok(Some(offset));
            }
        }
        Ok(None)
    }

    /// The one check that a wrong clock fails.
    pub(super) fn judge_clock_of(&mut self, role: Role) -> Result<(), AdapterError> {
        let measured = if role.sends() {
            self.parties.programming().standing.sender.offset_seconds.map(|seconds| (seconds, 0))
        } else {
            self.make_ready(true)?;
            let clock = self.standing().found_clock.filter(|clock| clock.method != ClockMethod::Unseen);
            clock.map(|clock| (clock.seconds, clock.margin_seconds))
        };
        let Some((seconds, margin_seconds)) = measured else {
            self.tally.leave_unobserved(Phrase::new(format!("programmed.{}_clock_unseen", role.name())));
            return Ok(());
        };
        let least_error_seconds = seconds.abs() - margin_seconds;
        // The simulated waits of an earlier run explain a clock that is ahead.
        let may_have_waited = seconds > 0 && !role.sends() && !self.lives_in_real_time();
        self.tally.is_only_a_should = least_error_seconds < TOLERATED_CLOCK_ERROR_SECONDS || may_have_waited;
        let judgement = if least_error_seconds <= OWN_CLOCK_TOLERANCE_SECONDS {
            Ok(None)
        } else {
            let seconds = whole_minutes(seconds);
            let got = if may_have_waited {
                phrase!("programmed.simulated_clock_off", seconds)
            } else {
                phrase!("programmed.clock_off", seconds)
            };
            Err(Mismatch::new(Aspect::Clock, got, phrase!("programmed.right_clock")))
        };
        self.check(role, judgement, || phrase!("programmed.our_clock"));
        Ok(())
    }
}
