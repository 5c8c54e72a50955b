//! Taking a receiver to the date that a case is about. No programming can, but a time telegram does.

use super::super::TrialRunner;
use crate::adapter::AdapterError;
use crate::result::Purpose;
use crate::result::standing::LockOut;
use crate::run::oracle::clock::LOCK_OUT_SECONDS;
use crate::run::programmed::traffic;
use crate::suite::case::Trial;
use crate::suite::step::Step;

/// A telegram has whole minutes, and a clock may keep its seconds. With this lead, it is still before the date.
const LEAD_SECONDS: i64 = 90;

impl TrialRunner<'_, '_> {
    /// Gives whether the clock has got there. The next `undo` takes it home again.
    pub(super) fn go_to_date(&mut self, date: i64, trial: &Trial) -> Result<bool, AdapterError> {
        let must_outwait_lock_out = traffic::sends_telegram(trial) && self.standing().lock_out != LockOut::Absent;
        // The very second costs a real wait, which only a trial that runs across the date is worth.
        let runs_across = trial.steps.iter().any(|planned| matches!(planned.step, Step::Wait { .. }));
        let is_exact = runs_across || must_outwait_lock_out || !self.lives_in_real_time();
        let lead_seconds = i64::from(is_exact) * LEAD_SECONDS + i64::from(must_outwait_lock_out) * LOCK_OUT_SECONDS;

        self.standing().home_seconds = Some(self.held().clock.seconds);
        self.follow_real_time();
        if !self.correct_clock(Purpose::Date, date - lead_seconds - self.state.now, false)? {
            return Ok(false);
        }
        if is_exact {
            // A reading on the full minute does not tell whether the clock shows seconds.
            self.let_time_pass(1)?;
            self.measure_clock()?;
            self.let_time_pass((date - self.state.receiver_clock()).max(1))?;
        }
        Ok(true)
    }
}
