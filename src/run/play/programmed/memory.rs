//! Letting time pass until a receiver has forgotten a text (Part 1 B17), or takes telegrams again (Notes 20).

use std::rc::Rc;

use super::super::TrialRunner;
use crate::adapter::AdapterError;
use crate::adapter::hello::Role;
use crate::result::standing::{Lock, LockOut};
use crate::result::{Event, Purpose};
use crate::run::oracle::clock::LOCK_OUT_SECONDS;
use crate::run::programmed::fit::FORGETTING_SECONDS;
use crate::run::programmed::fresh::digest;
use crate::run::programmed::order::is_lock_final;
use crate::standards::boskrypt::control;

/// Each case records the texts that were heard. Where waiting costs nothing, a wait keeps that list short.
const MOST_TEXTS_KEPT: usize = 32;

pub(super) fn is_lock_command(text: &str) -> bool {
    text.starts_with("SPERR=") || text.starts_with("ENTSPERR=")
}

impl TrialRunner<'_, '_> {
    /// The time that has passed for certain. A simulated clock may stand still while the real one runs.
    pub(super) fn certain_time(&mut self) -> i64 {
        self.standing().lived_seconds + if self.lives_in_real_time() { self.held().wall_clock } else { 0 }
    }

    pub(super) fn forgetting_seconds(&mut self) -> u32 {
        match self.held().setup.duplicate_seconds {
            0 => 0,
            period => period.saturating_add(FORGETTING_SECONDS),
        }
    }

    /// Notes that the receiver has just had these texts.
    pub(super) fn remember(&mut self, texts: &[String]) {
        if texts.is_empty() || self.is_by_hand() {
            return;
        }
        self.follow_real_time();
        let now = self.certain_time();
        let until = now + i64::from(self.forgetting_seconds());
        let heard = &mut self.standing().heard;
        heard.extend(texts.iter().map(|text| (digest(text), until)));
        heard.retain(|_, until| *until > now);
    }

    /// Waits until none of `texts` can be a copy, and gives whether that took a wait. The bench sees to this itself.
    pub(super) fn await_forgetting(&mut self, texts: &[String]) -> Result<bool, AdapterError> {
        if self.is_by_hand() {
            return Ok(false);
        }
        self.follow_real_time();
        let (is_locked, now) = (self.takes_over_the_lock(), self.certain_time());
        let heard = &self.standing().heard;
        let recent = |text: &&String| heard.get(&digest(text)).is_some_and(|&until| until > now);
        let mut copies: Vec<&String> = texts.iter().filter(recent).collect();
        copies.retain(|text| !(is_locked && text.starts_with("SPERR=")));
        if self.standing().obeys_copied_telegrams {
            copies.retain(|text| control::parse_time(text).is_none());
        }
        if self.lives_in_real_time() && copies.iter().any(|text| is_lock_command(text)) && self.obeys_copies()? {
            copies.retain(|text| !is_lock_command(text));
        }

        let (is_free, now) = (!self.lives_in_real_time(), self.certain_time());
        let standing = self.standing();
        let mut ends: Vec<i64> = copies.iter().filter_map(|text| standing.heard.get(&digest(text)).copied()).collect();
        if is_free && standing.heard.len() > MOST_TEXTS_KEPT {
            ends.extend(standing.heard.values());
        }
        let end = ends.into_iter().fold(standing.remembers_until, i64::max);
        if end > now {
            self.let_time_pass(end - now)?;
            self.standing().heard.retain(|_, until| *until > end);
        }
        Ok(end > now)
    }

    /// B17 does not say whether it covers commands. A receiver that obeys their copies spares a run many waits.
    fn obeys_copies(&mut self) -> Result<bool, AdapterError> {
        let setup = Rc::clone(&self.held().setup);
        let can_try = self.standing().lock == Lock::Open && !is_lock_final(self.parties.hello(Role::Receiver));
        let word = setup.lock_word.as_ref().filter(|_| can_try && setup.password.is_none());
        let (None, Some(word)) = (self.standing().obeys_copies, word) else {
            return Ok(self.standing().obeys_copies == Some(true));
        };
        let mut rang = Vec::new();
        for (command, is_copy) in [("SPERR", false), ("ENTSPERR", false), ("SPERR", true), ("ENTSPERR", true)] {
            self.command(Purpose::LockCopies, setup.first_address(), format!("{command}={word}"))?;
            if is_copy {
                rang.push(self.rings(Purpose::LockCopies)?);
            }
        }
        self.standing().obeys_copies = Some(rang == [false, true]);
        self.undo(false)?;
        Ok(rang == [false, true])
    }

    pub(super) fn note_correction(&mut self) {
        self.standing().locked_out_until = self.certain_time() + LOCK_OUT_SECONDS;
    }

    /// Waits out a possible lock-out, unless the receiver has none or the wait is over the limit.
    pub(super) fn await_end_of_lock_out(&mut self) -> Result<(), AdapterError> {
        self.follow_real_time();
        let seconds = self.standing().locked_out_until - self.certain_time();
        let limit = self.parties.programming().options.longest_wait_seconds.filter(|_| self.lives_in_real_time());
        let is_allowed = !self.is_by_hand() && limit.is_none_or(|limit| seconds <= limit.into());
        if seconds > 0 && is_allowed && self.standing().lock_out != LockOut::Absent {
            self.let_time_pass(seconds)?;
        }
        Ok(())
    }

    pub(super) fn let_time_pass(&mut self, seconds: i64) -> Result<(), AdapterError> {
        let seconds = u32::try_from(seconds).unwrap_or(u32::MAX);
        self.advance(seconds)?;
        self.tally.events.push(Event::Paused { seconds });
        Ok(())
    }
}
