//! Whether the settings of the setup serve a trial, which was written for a programming of its own.

use std::ops::Range;

use super::addresses::program_of;
use super::fit::Fit;
use super::order::is_lock_final;
use super::traffic::{self, Message};
use super::{other_setup, shows_expiry, words};
use crate::adapter::hello::Feature;
use crate::result::standing::LockOut;
use crate::result::{Reason, ReasonKind};
use crate::run::applicability;
use crate::run::oracle::clock::LOCK_OUT_SECONDS;
use crate::standards::boskrypt::iv::EPOCH;
use crate::standards::boskrypt::receiver::{Device, Mode, OnExpired};
use crate::suite::case::{Case, Trial};
use crate::suite::step::{Outcome, Program, Step};
use crate::support::text::name_of;

/// The example of Part 1 C2.1, and the start of the usual passwords. Any other word is what its case is about.
pub(super) const USUAL_LOCK_WORD: &str = "17dEor#3/dolamdS";
const USUAL_PASSWORD: &str = "Sirene Musterdorf";
/// A telegram ends with the year 2099, and no message can be stamped before 2014. The ends leave room for the waits.
const DATES_OF_TELEGRAMS: Range<i64> = EPOCH + 2 * LOCK_OUT_SECONDS..4_102_444_800 - 2 * LOCK_OUT_SECONDS;

impl Fit<'_> {
    pub(super) fn fit_settings(&self, case: &Case, trial: &mut Trial) -> Result<(), Reason> {
        let (setup, Some(mut program)) = (self.setup, program_of(&trial.steps[0].step).cloned()) else { return Ok(()) };
        let setting = |name: &str, value: String| other_setup(phrase!("programmed.needs_setting", name, value));
        let some = |name: &str| other_setup(phrase!("programmed.needs_some", name));
        let expects = |wanted: &[Outcome]| traffic::messages(trial).any(|message| wanted.contains(&message.expect));

        if let Some(time) = traffic::date_of(trial).filter(|&date| !self.can_go_to(date)) {
            return other_setup(phrase!("programmed.needs_date", time));
        }
        if program.mode != setup.mode {
            let shows_ciphertext = expects(&[Outcome::Unlocked]) && self.receiver.has(Feature::LockErasesKeys);
            let must_be_shown =
                |message: Message| !message.is_intact && !matches!(message.expect, Outcome::Any | Outcome::NoAlarm);
            let needs_its_mode = program.mode == Mode::CryptoOnly
                || case.id.contains("mixed")
                || shows_ciphertext
                || traffic::messages(trial).any(must_be_shown);
            match needs_its_mode {
                true if !self.is_by_hand => return setting("mode", name_of(&program.mode)),
                true => {}
                false => program.mode = setup.mode,
            }
        }
        if program.on_expired.is_some_and(|reaction| reaction != setup.settings(self.receiver, 0).on_expired) {
            return setting("on_expired", name_of(&program.on_expired));
        }
        let telling = self.receiver.reactions_to_expiry().iter().copied().find(|&it| it != OnExpired::Discard);
        if let Some(reaction) =
            telling.filter(|_| setup.on_expired == OnExpired::Discard && expects(&[Outcome::ExpiryNoticed]))
        {
            return setting("on_expired", name_of(&reaction));
        }
        let is_about_age = expects(&[Outcome::Expired, Outcome::ExpiryNoticed])
            || traffic::messages(trial).any(|it| it.offset_seconds != 0);
        match setup.expiry_seconds {
            Some(_) if program.expiry_off => return other_setup(phrase!("programmed.needs_expiry_off")),
            None if !program.expiry_off && is_about_age => return some("expiry_seconds"),
            _ => {}
        }
        match setup.duplicate_seconds {
            1.. if program.duplicate_seconds == Some(0) => return setting("duplicate_seconds", "0".into()),
            0 if expects(&[Outcome::Duplicate]) => return some("duplicate_seconds"),
            _ => {}
        }
        if program.time_ric.is_some() && setup.time_ric.is_none() {
            return some("time_ric");
        }
        if traffic::sends_telegram(trial) {
            self.can_set_clock()?;
        }
        self.fit_lock_word(case, trial, &program)?;
        self.fit_password(trial, &program)?;
        trial.steps[0].step = Step::Program(program);
        Ok(())
    }

    /// A telegram is sent only if the clock can be seen afterwards, and can be set back.
    pub(crate) fn can_set_clock(&self) -> Result<(), Reason> {
        if self.setup.time_address().is_none() {
            return other_setup(phrase!("programmed.needs_some", name = "time_ric"));
        }
        if !self.receiver.has_clock_readout() && !shows_expiry(self.setup, self.receiver) {
            return Err(Reason::new(ReasonKind::NotObserved, phrase!("programmed.receiver_clock_unseen")));
        }
        let can_wait = self.wait_limit().is_none_or(|limit| i64::from(limit) >= LOCK_OUT_SECONDS);
        match self.standing.receiver.lock_out {
            LockOut::Present if !can_wait => other_setup(phrase!("programmed.lock_out", seconds = LOCK_OUT_SECONDS)),
            LockOut::Unclear if !can_wait => {
                other_setup(phrase!("programmed.lock_out_unclear", seconds = LOCK_OUT_SECONDS))
            }
            _ => Ok(()),
        }
    }

    /// Whether a telegram can take the clock to this date and back, without real waits of an hour.
    fn can_go_to(&self, date: i64) -> bool {
        let may_lock_out = matches!(self.standing.receiver.lock_out, LockOut::Present | LockOut::Unclear);
        let is_quickly_done = self.wait_limit().is_none() || !(may_lock_out || self.is_pressed_for_time());
        DATES_OF_TELEGRAMS.contains(&date)
            && is_quickly_done
            && self.receiver.has_clock_readout()
            && self.receiver.can_confirm()
            && self.can_set_clock().is_ok()
    }

    /// Why the generated sequences cannot lock the receiver.
    pub(super) fn why_no_lock(&self) -> Result<(), Reason> {
        applicability::feature(Feature::Lock, self.receiver)?;
        match self.setup.lock_word {
            Some(_) => other_setup(phrase!("programmed.needs_new_programming")),
            None => other_setup(phrase!("programmed.needs_some", name = "lock_word")),
        }
    }

    fn fit_lock_word(&self, case: &Case, trial: &mut Trial, program: &Program) -> Result<(), Reason> {
        let held = self.setup.lock_word.as_deref().filter(|_| self.receiver.has(Feature::Lock));
        let is_usual = |word: &str| word == USUAL_LOCK_WORD || case.class.is_some();
        match (program.lock_word.as_deref(), held) {
            (None, None) => {}
            (None, Some(_)) if traffic::messages(trial).all(|it| !it.text.written().starts_with("SPERR=")) => {}
            (None, Some(_)) => return other_setup(phrase!("programmed.needs_none", name = "lock_word")),
            (Some(_), None) => return other_setup(phrase!("programmed.needs_some", name = "lock_word")),
            (Some(written), Some(held)) if written == held || is_usual(written) => {
                respell(trial, |text| words::with_lock_word(text, written, held), "lock_word")?
            }
            (Some(_), Some(_)) => return other_setup(phrase!("programmed.needs_other", name = "lock_word")),
        }
        if is_lock_final(self.receiver) && case.class.is_none() && traffic::locks(trial, held) {
            return other_setup(phrase!("programmed.needs_new_programming"));
        }
        Ok(())
    }

    fn fit_password(&self, trial: &mut Trial, program: &Program) -> Result<(), Reason> {
        let is_usual = |word: &str| word.starts_with(USUAL_PASSWORD);
        match (program.password.as_deref(), self.setup.password.as_deref()) {
            _ if self.receiver.device() != Device::Siren => Ok(()),
            (None, None) => Ok(()),
            // A telegram shows in the clock, and needs no alarm.
            (None, Some(_)) if traffic::messages(trial).all(|message| message.is_about_the_clock()) => Ok(()),
            (None, Some(_)) => other_setup(phrase!("programmed.needs_none", name = "password")),
            (Some(_), None) => other_setup(phrase!("programmed.needs_some", name = "password")),
            (Some(written), Some(held)) if written == held || is_usual(written) => {
                respell(trial, |text| words::with_password(text, written, held), "password")
            }
            (Some(_), Some(_)) => other_setup(phrase!("programmed.needs_other", name = "password")),
        }
    }
}

fn respell(trial: &mut Trial, respelt: impl Fn(&str) -> Option<String>, setting: &str) -> Result<(), Reason> {
    for text in trial.steps.iter_mut().flat_map(|planned| traffic::texts_of(&mut planned.step)) {
        let Some(new) = respelt(text) else { return other_setup(phrase!("programmed.needs_other", name = setting)) };
        *text = new;
    }
    Ok(())
}
