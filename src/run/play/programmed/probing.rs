//! What the diagnosis needs of a receiver that holds a setup, since it sends its own messages.

use super::super::TrialParties;
use super::memory::is_lock_command;
use super::without_steps;
use crate::adapter::AdapterError;
use crate::adapter::hello::Role;
use crate::run::programmed::fresh::digest;
use crate::run::programmed::traffic::is_like_a_telegram;
use crate::run::tally::Tally;
use crate::suite::step::{Outcome, Step};

impl TrialParties<'_> {
    /// Brings the receiver into the state in which a trial starts, and gives the least that its clock shows.
    /// `None` if it stays locked, or cannot get the telegrams that are to follow.
    pub(crate) fn start_afresh(&mut self, is_for_telegrams: bool) -> Result<Option<i64>, AdapterError> {
        let can_start = self.fit().is_some_and(|fit| {
            !fit.standing.receiver.lock.needs_programming() && (!is_for_telegrams || fit.can_set_clock().is_ok())
        });
        if !can_start {
            return Ok(None);
        }
        let mut tally = Tally::default();
        let mut runner = without_steps(self, &mut tally, Role::Receiver);
        runner.make_ready(true)?;
        if is_for_telegrams {
            runner.await_end_of_lock_out()?;
        }
        if !runner.lives_in_real_time() {
            let seconds = runner.forgetting_seconds();
            runner.let_time_pass(seconds.into())?;
            runner.standing().heard.clear();
        }
        Ok(Some(runner.state.receiver_clock() - runner.held().clock.margin_seconds))
    }

    /// Notes a text that is about to be sent. Gives false if the receiver may take it for a copy, and it is not meant
    /// as one.
    pub(crate) fn announce(&mut self, text: &str, is_meant_as_copy: bool) -> bool {
        let mut tally = Tally::default();
        let mut runner = without_steps(self, &mut tally, Role::Receiver);
        let now = runner.certain_time();
        let standing = runner.standing();
        let is_recent = standing.heard.get(&digest(text)).is_some_and(|&until| until > now);
        if is_recent && !is_meant_as_copy && !(is_lock_command(text) && standing.obeys_copies == Some(true)) {
            return false;
        }
        runner.note_message(text, Outcome::Any);
        runner.remember(&[text.to_owned()]);
        if is_like_a_telegram(text) {
            runner.note_correction();
        }
        true
    }

    /// Gives false if the wait is too long for this receiver.
    pub(crate) fn let_pass(&mut self, seconds: u32) -> Result<bool, AdapterError> {
        if self.fit().is_none_or(|fit| fit.allows_step(&Step::Wait { seconds, optional: false }).is_err()) {
            return Ok(false);
        }
        without_steps(self, &mut Tally::default(), Role::Receiver).advance(seconds).map(|()| true)
    }

    /// Undoes what the last probe has done.
    pub(crate) fn tidy_up(&mut self) -> Result<(), AdapterError> {
        without_steps(self, &mut Tally::default(), Role::Receiver).undo(false)
    }
}
