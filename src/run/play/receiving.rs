//! The steps in which a receiver or a decoder works.

use std::borrow::Cow;

use super::sending::{Produced, composed_from};
use super::{Deliveries, TrialRunner};
use crate::adapter::hello::{Feature, Observable, Role};
use crate::adapter::protocol::{Receive, Reply, Request};
use crate::adapter::{AdapterError, AdapterErrorKind};
use crate::result::{Event, MessageEvent, Note};
use crate::run::compose::{Composed, Extent};
use crate::run::judge::decoder;
use crate::run::judge::receiver::{self, Point};
use crate::run::programmed::traffic::{Message, is_like_a_telegram};
use crate::run::tally::Blame;
use crate::standards::boskrypt::Key;
use crate::standards::boskrypt::address::Address;
use crate::standards::boskrypt::receiver::{Device, Mode, Reaction, Settings, Warning};
use crate::suite::step::{Decoding, Encryption, Outcome, Program, Step};
use crate::suite::transmission::{Source, Transmission};
use crate::support::phrase::Phrase;
use crate::support::text::name_of;

impl TrialRunner<'_, '_> {
    pub(super) fn program(&mut self, program: &Program) -> Result<(), AdapterError> {
        self.follow_real_time();
        if self.held.is_some() {
            return self.keep_programming(program.mode);
        }
        let mode = if self.stays_crypto_only() { Mode::CryptoOnly } else { program.mode };
        let settings = self.state.program(&Program { mode, ..program.clone() }, self.parties.hello(Role::Receiver));
        self.reset(settings)
    }

    /// That mode hides a message that is cut or has no key (Part 1 B6.2.1), so a trial with one needs mixed mode.
    fn stays_crypto_only(&self) -> bool {
        let hello = self.parties.hello(Role::Receiver);
        let needs_mixed_mode = |step: &Step| {
            let expect = match step {
                Step::Send(send) => send.expect,
                Step::Receive(receive) => receive.expect,
                _ => return false,
            };
            expect == Outcome::Start || (expect == Outcome::Unlocked && hello.has(Feature::LockErasesKeys))
        };
        self.parties.conditions(Role::Receiver).stays_crypto_only
            && hello.has(Feature::CryptoOnly)
            && !self.trial.steps.iter().any(|planned| needs_mixed_mode(&planned.step))
    }

    /// Gives a message its time offset when the sender's clock cannot be set.
    pub(super) fn shift_receiver_clock(&mut self, time: i64) -> Result<(), AdapterError> {
        self.follow_real_time();
        self.tally.notes.insert(Note::ReceiverClockShifted);
        self.state.skew_seconds = time - self.state.now;
        self.reset(Settings { time, ..self.state.settings.clone() })
    }

    pub(super) fn reset(&mut self, settings: Settings) -> Result<(), AdapterError> {
        let event = Event::Programmed {
            time: settings.time,
            mode: settings.mode.into(),
            expiry_seconds: settings.expiry_seconds,
            on_expired: settings.on_expired.into(),
            duplicate_seconds: settings.duplicate_seconds,
            lock_word: settings.lock_word.clone(),
        };
        self.call(Role::Receiver, &Request::Reset(settings))?;
        self.tally.events.push(event);
        self.is_programmed = true;
        (self.was_misled, self.has_asked) = (false, false);
        self.deliveries = None;
        Ok(())
    }

    pub(super) fn power_cycle(&mut self, off_seconds: u32) -> Result<(), AdapterError> {
        self.follow_real_time();
        self.state.now += i64::from(off_seconds);
        self.note_clock_in_doubt();
        self.call(Role::Receiver, &Request::PowerCycle { time: self.state.receiver_clock() })?;
        self.has_asked = false;
        Ok(())
    }

    pub(super) fn confirm_late(&mut self) -> Result<(), AdapterError> {
        if !std::mem::take(&mut self.has_asked) {
            return Ok(());
        }
        match self.confirm() {
            // The change may have ended in the meantime, and then an adapter has no button to press.
            Err(error) if error.kind == AdapterErrorKind::Declined => Ok(()),
            outcome => outcome,
        }
    }

    fn confirm(&mut self) -> Result<(), AdapterError> {
        self.call(Role::Receiver, &Request::Confirm)?;
        self.tally.events.extend(self.held.is_some().then_some(Event::Confirmed));
        Ok(())
    }

    /// Lets the wearer confirm a change of the clock, if the receiver asks for that or if its question cannot be seen.
    pub(super) fn answer_question(
        &mut self,
        text: &str,
        reaction: &Reaction,
        leaves_it_open: bool,
    ) -> Result<(), AdapterError> {
        let hello = self.parties.hello(Role::Receiver);
        let asks = reaction.warns(Warning::ConfirmTime);
        let may_ask_unseen =
            hello.device() == Device::Pager && !hello.observes(Observable::Warnings) && is_like_a_telegram(text);
        if !(asks || may_ask_unseen) || !hello.can_confirm() {
            return Ok(());
        }
        self.has_asked = leaves_it_open || !asks;
        match (leaves_it_open, asks) {
            (true, _) => Ok(()),
            (false, true) => self.confirm(),
            (false, false) => self.confirm_late(),
        }
    }

    pub(super) fn receive(&mut self, step: &Transmission<Outcome>) -> Result<(), AdapterError> {
        self.await_ready()?;
        let mut step = Cow::Borrowed(step);
        let offset_seconds = self.clear_of_the_limit(step.offset_seconds(), step.expect);
        if offset_seconds != step.offset_seconds() {
            step.to_mut().change_encoding(|encoding| encoding.offset_seconds = offset_seconds);
        }
        let step = &*step;
        let sent = self.state.compose(step);
        let (reaction, fault) = self.deliver(step, &sent)?;
        let stamp_offset = self.stamp_offset(&sent);
        // The report prints a given message whole, and says beside it how much was cut off.
        let message = if let Source::Given { message, .. } = &step.source { message.clone() } else { sent.message };
        self.tally.events.push(Event::Message(MessageEvent {
            message: Some(message),
            text: sent.text,
            to: step.to,
            key_index: sent.key_index.unwrap_or(0),
            offset_seconds: step.offset_seconds(),
            stamp_offset,
            time: sent.time,
            given: true,
            cut_characters: step.damage.cut_characters,
            attempts: 1,
            expect: step.expect.into(),
            starts_with: step.starts_with.clone(),
            reaction: Some(reaction.into()),
            fault,
        }));
        Ok(())
    }

    /// How far the timestamp of the last message was ahead of the receiver's clock. Only a run with a setup states it.
    pub(super) fn stamp_offset(&self, sent: &Composed) -> Option<i64> {
        let arrival = self.deliveries.filter(|_| self.parties.has_setup())?.last;
        Some(sent.time? - arrival - self.state.skew_seconds)
    }

    /// What a step that expects an ordinary alarm is there for.
    fn point_of(&self, step: &Transmission<Outcome>) -> Point {
        let is_padded = step.padding() > 0 || matches!(&self.planned.step, Step::Send(send) if send.pad);
        let is_about_more = |other: &Step| match Message::of(other) {
            Some(message) => {
                matches!(message.expect, Outcome::Duplicate | Outcome::NoAlarm | Outcome::Expired | Outcome::Any)
            }
            None => matches!(other, Step::Wait { .. } | Step::Clock { .. }),
        };
        if step.offset_seconds() != 0 {
            Point::Freshness
        } else if !is_padded && self.trial.steps.iter().any(|planned| is_about_more(&planned.step)) {
            Point::Ringing
        } else {
            Point::Text
        }
    }

    /// Hands a message to the receiver, and returns its reaction and what was wrong with it.
    pub(super) fn deliver(
        &mut self,
        step: &Transmission<Outcome>,
        sent: &Composed,
    ) -> Result<(Reaction, Option<Blame>), AdapterError> {
        self.drop_untimed_gap(step.expect, sent);
        self.await_delivery(step.to, step.expect, sent, None)?;
        self.follow_real_time();
        let now = self.stamped_arrival(step.expect, sent).unwrap_or(self.state.now);
        self.close_gap(now);
        self.deliveries = Some(Deliveries { first: self.deliveries.map_or(now, |earlier| earlier.first), last: now });
        self.note_message(&sent.text, step.expect);
        let Reply::Reaction(reaction) = self.call(Role::Receiver, &receive_request(step.to, sent))? else {
            return Err(AdapterError::reply_of_other_kind());
        };
        self.clock_search.note_message(&sent.text, now);
        self.answer_question(&sent.text, &reaction, step.unconfirmed)?;
        let is_missed = self.held.is_some() && !self.is_at_bench() && self.has_missed_its_period(step.expect, sent);
        self.note_reaction(step, sent, &reaction);
        if self.was_misled {
            // After a wrong message, the receiver is in a state that no step expects.
            return Ok((reaction, None));
        }
        let hello = self.parties.hello(Role::Receiver);
        let on_expired = self.state.settings.on_expired;
        let shows_text = hello.device() != Device::Siren || self.parties.conditions(Role::Receiver).reports_siren_text;
        let judgement = if shows_text {
            let judge = |sent: &Composed| receiver::judge(step.expect, sent, hello, on_expired, &reaction);
            judge(sent).or_else(|mismatch| match step.or_shown_as.clone() {
                Some(text) => judge(&Composed { text, ..sent.clone() }).map_err(|_| mismatch),
                None => Err(mismatch),
            })
        } else {
            receiver::judge_alarm(step.expect, sent, hello, on_expired, reaction.alarm)
        };
        let unobserved = hello
            .observes
            .as_ref()
            .and_then(|_| receiver::unobserved(step.expect, self.point_of(step), sent, hello, on_expired));
        if let Some(what) = unobserved {
            self.tally.leave_unobserved(Phrase::new(format!("programmed.{}_unobserved", name_of(&what))));
        }
        if judgement.is_err() && is_missed {
            self.tally.leave_unobserved(phrase!("programmed.missed_period"));
            self.is_over = true;
            return Ok((reaction, None));
        }
        if judgement.is_err() && (self.held.is_none() || self.is_at_bench()) {
            self.rule_out_missed_period(step.expect, sent)?;
        }
        let time = self.state.receiver_clock();
        let input =
            || phrase!("input.receive", address = step.to.on_air().to_string(), time, message = describe(step, sent));
        let blame = self.check(Role::Receiver, judgement, input);
        Ok((reaction, blame))
    }

    pub(super) fn decrypt(&mut self, step: &Transmission<Decoding>) -> Result<(), AdapterError> {
        let sent = if step.source == Source::FromSender {
            let order = Encryption { to: step.to, key: step.key, ..Encryption::new(step.text.clone()) };
            let Produced { request, message: Some(message), blame: None, .. } = self.encrypt(&order)? else {
                // The sender has failed, and the decoder cannot be judged by a wrong message.
                return Ok(());
            };
            composed_from(&request, &message, step)
        } else {
            self.state.compose(step)
        };
        let request = Request::Decrypt { key: sent.key, message: sent.message.clone() };
        let Reply::Decoded(got) = self.call(Role::Decoder, &request)? else {
            return Err(AdapterError::reply_of_other_kind());
        };
        let judgement = decoder::judge(step.expect, &sent, &got);
        self.check(Role::Decoder, judgement, || phrase!("input.decrypt", message = describe(step, &sent)));
        Ok(())
    }
}

pub(crate) fn receive_request(to: Address, sent: &Composed) -> Request {
    let Address { ric, sub } = to.on_air();
    Request::Receive(Receive { ric, sub, message: sent.message.clone(), bad: sent.bad.clone() })
}

/// The message, and how it was made.
fn describe<Expect>(step: &Transmission<Expect>, sent: &Composed) -> Phrase {
    let mut properties = vec![match step.source {
        Source::Plain => phrase!("input.not_encrypted"),
        Source::Given { .. } if sent.text.is_empty() => phrase!("input.given"),
        _ => phrase!("seen.text", text = &sent.text),
    }];
    if sent.key != Key::TEST && !step.is_plain() {
        properties.push(phrase!("input.key", key = sent.key.to_hex()));
    }
    if let Some(time) = sent.time {
        properties.push(phrase!("input.stamped", time));
    }
    if let Some(index @ 1..) = sent.key_index {
        properties.push(phrase!("seen.key_index", index));
    }
    if step.padding() > 0 {
        properties.push(phrase!("input.padding", count = step.padding()));
    }
    if step.has_wrong_crc() {
        properties.push(phrase!("input.wrong_crc"));
    }
    if let Some(marker) = step.encoding().and_then(|encoding| encoding.marker.as_ref()) {
        properties.push(phrase!("input.marker", marker));
    }
    if !step.flipped_bits().is_empty() {
        properties.push(phrase!("input.flipped", bits = step.flipped_bits().to_vec()));
    }
    if !sent.bad.is_empty() {
        properties.push(phrase!("input.flagged", positions = sent.bad.clone()));
    }
    if sent.extent != Extent::Whole {
        properties.push(phrase!("input.cut"));
    }
    phrase!("input.message", message = &sent.message, properties)
}
