//! What a receiver must do with a message, given all that has happened since its programming.

use super::memory::{Heard, Memory};
use super::{State, is_no_message, state};
use crate::adapter::hello::{Feature, Hello};
use crate::run::compose::Composed;
use crate::standards::boskrypt::address::{Address, Sub};
use crate::standards::boskrypt::control::{self, LockCommand};
use crate::standards::boskrypt::iv::{EPOCH, TIME_RANGE};
use crate::standards::boskrypt::receiver::{Device, Mode, Settings};
use crate::suite::step::Outcome;
use crate::suite::transmission::Transmission;

/// A receiver may count in whole minutes, so either answer is right within a minute of the expiry limit.
const EXPIRY_MARGIN_SECONDS: i64 = 60;
/// After a correction, a receiver may ignore further telegrams for an hour (Notes 20). This is a minute more.
pub(crate) const LOCK_OUT_SECONDS: i64 = 3660;
/// The clock of a product that works in real time may run on by so much with each request.
const REAL_REQUEST_SECONDS: i64 = 5;

/// What is certain about a receiver's state.
pub(crate) struct ReceiverModel<'a> {
    hello: &'a Hello,
    /// The programming, without its keys.
    settings: Settings,
    /// The receiver's clock in Unix seconds.
    pub(crate) clock: i64,
    /// By so much the clock may be ahead, because it runs in real time.
    drift_seconds: i64,
    /// A telegram and a reading of the clock have whole minutes, so after one the seconds are not known.
    has_lost_seconds: bool,
    /// This is set once the state can no longer be known.
    is_lost: bool,
    is_locked: bool,
    memory: Memory,
    /// When the last telegram came, by the time of `memory`.
    last_telegram: Option<i64>,
}

impl<'a> ReceiverModel<'a> {
    pub(crate) fn new(hello: &'a Hello, settings: &Settings) -> ReceiverModel<'a> {
        ReceiverModel {
            hello,
            settings: Settings { keys: Vec::new(), ..settings.clone() },
            clock: settings.time,
            drift_seconds: 0,
            has_lost_seconds: false,
            is_lost: false,
            is_locked: false,
            memory: Memory::new(settings.duplicate_seconds),
            last_telegram: None,
        }
    }

    pub(crate) fn wait(&mut self, seconds: u32) {
        self.clock += i64::from(seconds);
        self.memory.pass(seconds.into(), seconds.into());
    }

    pub(crate) fn power_cycle(&mut self, time: i64) {
        self.memory.change_clock(time - self.clock);
        self.clock = time;
        self.count_request();
    }

    /// The time that the clock must show, or `None` if that is open.
    pub(crate) fn read_clock(&mut self) -> Option<i64> {
        self.count_request();
        self.has_lost_seconds = true;
        let is_certain = !self.is_lost && self.drift_seconds < EXPIRY_MARGIN_SECONDS;
        Some(self.clock).filter(|time| is_certain && TIME_RANGE.contains(time))
    }

    fn count_request(&mut self) {
        if self.hello.waits_in_real_time() {
            self.drift_seconds += REAL_REQUEST_SECONDS;
            self.memory.pass(0, REAL_REQUEST_SECONDS);
        }
    }

    /// `has_right_key` says whether the message was made with the receiver's key.
    pub(crate) fn outcome(&mut self, step: &Transmission<Outcome>, sent: &Composed, has_right_key: bool) -> Outcome {
        self.count_request();
        // Showing a CR or an LF that stands alone is only a "should".
        let has_lone_line_end = sent.text.replace("\r\n", "").contains(['\r', '\n']);
        let state = match state(step, sent) {
            _ if has_lone_line_end || sent.time.is_some_and(|time| !TIME_RANGE.contains(&time)) => State::Open,
            State::Plain if !is_no_message(&sent.key, &sent.message) => State::Open,
            State::Intact | State::Damaged if !has_right_key => State::Unreadable,
            other => other,
        };
        let start = match state {
            State::Unreadable => sent.message.clone(),
            // Of an over-long text, a receiver may keep as little as it can show.
            State::Open if step.is_given() => sent.text.chars().take(20).collect(),
            State::Open => String::new(),
            _ => sent.spared_start.clone(),
        };
        let heard = Heard { to: step.to, start, is_whole: matches!(state, State::Intact | State::Plain) };
        let is_command = Some(step.to.ric) == self.settings.time_ric
            || ["SPERR", "ZEIT="].iter().any(|word| sent.text.contains(word));
        let outcome = if is_command {
            self.obey(state, step, sent, &heard);
            Outcome::Any
        } else {
            self.signal(state, step, sent, &heard)
        };
        self.memory.add(heard, outcome == Outcome::Alarm);
        if self.is_lost { Outcome::Any } else { outcome }
    }

    fn obey(&mut self, state: State, step: &Transmission<Outcome>, sent: &Composed, heard: &Heard) {
        let command = self.settings.lock_word.as_deref().and_then(|word| control::lock_command(&sent.text, word));
        let is_time_address = Some(step.to) == self.settings.time_ric.map(|ric| Address { ric, sub: Sub::D });
        let time = control::parse_time(&sent.text).filter(|_| is_time_address);
        // A repair, or filling up after a cut, may restore a command by luck.
        if (state == State::Open || step.damage.replace.is_some()) && (command.is_some() || time.is_some()) {
            self.is_lost = true;
        }
        if state != State::Intact {
            return;
        }
        let may_be_a_copy = self.memory.may_hold(heard);
        if let Some(command) = command {
            let locks = command == LockCommand::Lock || (self.is_locked && !self.hello.can_unlock());
            let may_be_ignored = step.offset_seconds() != 0 || may_be_a_copy;
            self.is_lost |= (may_be_ignored && locks != self.is_locked)
                || (self.is_locked && !locks && self.hello.has(Feature::LockErasesKeys));
            self.is_locked = locks;
        }
        if let Some(time) = time {
            let is_locked_out = self.last_telegram.is_some_and(|at| self.memory.now() - at < LOCK_OUT_SECONDS);
            self.is_lost |=
                self.is_locked || self.hello.has(Feature::TimeMenu) || time < EPOCH || is_locked_out || may_be_a_copy;
            self.last_telegram = Some(self.memory.now());
            self.memory.change_clock(time - self.clock);
            (self.clock, self.has_lost_seconds) = (time, true);
        }
    }

    fn signal(&self, state: State, step: &Transmission<Outcome>, sent: &Composed, new: &Heard) -> Outcome {
        if self.is_locked {
            return Outcome::NoAlarm;
        }
        if state == State::Open {
            return Outcome::Any;
        }
        if self.settings.mode == Mode::CryptoOnly && state != State::Intact {
            // A cut can heal by luck, and then the message is intact.
            let may_heal = state == State::Damaged && step.flipped_bits().is_empty();
            return if may_heal { Outcome::Any } else { Outcome::Hidden };
        }
        if let Some(password) = &self.settings.password {
            // Turning away the password with a wrong hash is only a "should", and blanks around it are open.
            let has_other_blanks = sent.text != *password && sent.text.trim() == password;
            if state == State::Damaged || has_other_blanks {
                return Outcome::Any;
            }
            if state != State::Intact || sent.text != *password {
                return Outcome::NoAlarm;
            }
        }
        let has_timestamp = matches!(state, State::Intact | State::Damaged);
        let limit = self.settings.expiry_seconds.filter(|_| has_timestamp).map(i64::from);
        let age = step.offset_seconds().abs();
        let is_expired = limit.is_some_and(|limit| age > limit);
        let margin = EXPIRY_MARGIN_SECONDS * (1 + i64::from(self.has_lost_seconds)) + self.drift_seconds;
        if limit.is_some_and(|limit| (age - limit).abs() < margin)
            || (state == State::Plain && self.hello.device() == Device::Siren)
        {
            return Outcome::Any;
        }
        if self.memory.may_hold(new) {
            return if !is_expired && self.memory.must_hold(new) { Outcome::Duplicate } else { Outcome::Any };
        }
        match state {
            _ if is_expired => Outcome::Expired,
            State::Damaged => Outcome::Damaged,
            State::Unreadable => Outcome::AsReceived,
            _ => Outcome::Alarm,
        }
    }
}
