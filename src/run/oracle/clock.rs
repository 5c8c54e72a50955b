//! What a receiver's clock may show (Part 1 C1, Notes 20).
//!
//! It is often open whether a telegram was obeyed. The clock is therefore a range, and an alarm that is fresh at both
//! of its ends must still ring.

/// After a correction, a receiver may ignore further telegrams for an hour (Notes 20). This is a minute more.
pub(crate) const LOCK_OUT_SECONDS: i64 = 3660;
/// The lock-out needs corrections of over three minutes, alone or together. A clock may keep its seconds, so this
/// is a minute less.
const HARMLESS_CORRECTION_SECONDS: i64 = 120;

/// All times are Unix seconds.
#[derive(Clone)]
pub(super) struct Clock {
    earliest: i64,
    latest: i64,
    waiting: Option<WaitingChange>,
    /// The sum of all corrections since the programming.
    corrected_seconds: i64,
    /// For so long a telegram may still be ignored.
    lock_out_seconds: i64,
}

/// A change that the wearer may have been asked to confirm, and has not confirmed.
#[derive(Clone, Copy)]
struct WaitingChange {
    time: i64,
    /// The least and the most seconds by which it would change the clock.
    change: [i64; 2],
    /// Whether a confirmation must still set the clock. It is open what any other event does to the change.
    is_certain: bool,
}

impl Clock {
    pub(super) fn new(time: i64) -> Clock {
        Clock { earliest: time, latest: time, waiting: None, corrected_seconds: 0, lock_out_seconds: 0 }
    }

    /// Corrections from before the trial may count towards a lock-out.
    pub(super) fn with_a_past(time: i64) -> Clock {
        Clock { corrected_seconds: HARMLESS_CORRECTION_SECONDS + 1, ..Clock::new(time) }
    }

    pub(super) fn middle(&self) -> i64 {
        self.earliest.midpoint(self.latest)
    }

    /// How far the clock may be from the middle.
    pub(super) fn doubt_seconds(&self) -> i64 {
        (self.latest - self.earliest + 1) / 2
    }

    /// The most that a change to `time` can set the clock back, as a negative number, or else 0.
    pub(super) fn step_back_to(&self, time: i64) -> i64 {
        (time - self.latest).min(0)
    }

    pub(super) fn is_waiting(&self) -> bool {
        self.waiting.is_some()
    }

    pub(super) fn pass(&mut self, seconds: i64) {
        (self.earliest, self.latest) = (self.earliest + seconds, self.latest + seconds);
        self.lock_out_seconds -= seconds;
        if let Some(waiting) = self.waiting {
            // A late confirmation may set the very time of the telegram, and start the lock-out only then.
            self.widen_to(waiting.time);
            self.lock_out_seconds = LOCK_OUT_SECONDS + self.latest - self.earliest;
        }
        self.disturb();
    }

    /// Something happens that may end a waiting change, or apply it.
    pub(super) fn disturb(&mut self) {
        if let Some(waiting) = &mut self.waiting {
            waiting.is_certain = false;
        }
    }

    pub(super) fn power_cycle(&mut self, time: i64) {
        // A lock-out may run on the clock, so a step back prolongs it.
        if self.lock_out_seconds > 0 {
            self.lock_out_seconds -= self.step_back_to(time);
        }
        (self.earliest, self.latest, self.waiting) = (time, time, None);
    }

    /// A valid telegram arrives. `drift_seconds` is how far a clock that runs in real time may be ahead.
    pub(super) fn correct(&mut self, time: i64, may_be_ignored: bool, is_confirmed: bool, drift_seconds: i64) {
        let is_certain = !may_be_ignored && self.lock_out_seconds <= 0 && self.waiting.is_none();
        self.corrected_seconds += (time - self.earliest).max(self.latest - time) + drift_seconds;
        if self.corrected_seconds > HARMLESS_CORRECTION_SECONDS {
            self.lock_out_seconds = self.lock_out_seconds.max(LOCK_OUT_SECONDS) - self.step_back_to(time);
        }
        let change = [time - self.latest, time - self.earliest];
        self.widen_to(time);
        // A receiver may take this telegram at once, and still add a change to it when the wearer confirms.
        for seconds in self.waiting.into_iter().flat_map(|waiting| waiting.change.into_iter().chain(change)) {
            self.widen_to(time + seconds);
        }
        if !is_confirmed {
            let earlier = self.waiting.map_or(change, |waiting| waiting.change);
            let change = [change[0].min(earlier[0]), change[1].max(earlier[1])];
            self.waiting = Some(WaitingChange { time, change, is_certain });
        } else if is_certain {
            (self.earliest, self.latest) = (time, time);
        }
    }

    pub(super) fn confirm(&mut self) {
        if let Some(WaitingChange { time, is_certain: true, .. }) = self.waiting.take() {
            (self.earliest, self.latest) = (time, time);
        }
    }

    fn widen_to(&mut self, time: i64) {
        (self.earliest, self.latest) = (self.earliest.min(time), self.latest.max(time));
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn range(clock: &Clock) -> (i64, i64) {
        (clock.earliest, clock.latest)
    }

    #[test]
    fn a_change_is_certain_only_if_nothing_comes_before_its_confirmation() {
        let mut waiting = Clock::new(0);
        waiting.correct(2100, false, false, 0);
        let mut disturbed = waiting.clone();
        disturbed.disturb();
        for clock in [&mut waiting, &mut disturbed] {
            clock.confirm();
        }
        assert_eq!([range(&waiting), range(&disturbed)], [(2100, 2100), (0, 2100)]);
    }

    #[test]
    fn a_change_that_waits_may_be_added_to_a_later_correction() {
        let mut clock = Clock::new(0);
        clock.correct(2100, false, false, 0);
        clock.correct(120, false, false, 0);
        assert!(clock.latest >= 2220);
    }

    #[test]
    fn small_corrections_may_add_up_to_a_lock_out_that_ends_after_an_hour() {
        let mut clock = Clock::new(0);
        let mut corrected = |wait_seconds, time| {
            clock.pass(wait_seconds);
            clock.correct(time, false, true, 0);
            range(&clock)
        };
        assert_eq!(corrected(0, 120), (120, 120));
        assert_eq!(corrected(0, 240), (240, 240));
        assert_eq!(corrected(0, 360), (240, 360));
        assert_eq!(corrected(3660, 5000), (5000, 5000));
    }
}
