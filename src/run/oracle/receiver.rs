//! What a receiver must do with a message, given all that has happened since its programming.

use super::clock::Clock;
use super::memory::{Heard, Memory};
use super::{State, is_no_message, state};
use crate::adapter::hello::{Feature, Hello};
use crate::run::compose::Composed;
use crate::standards::boskrypt::address::{Address, Sub};
use crate::standards::boskrypt::control::{self, LockCommand, TIME_PREFIX};
use crate::standards::boskrypt::iv::{EPOCH, TIME_RANGE};
use crate::standards::boskrypt::receiver::{Device, Mode, Settings};
use crate::suite::step::Outcome;
use crate::suite::transmission::Transmission;

/// A receiver may count in whole minutes, so either answer is right within a minute of the expiry limit.
const EXPIRY_MARGIN_SECONDS: i64 = 60;
/// The clock of a product that works in real time may run on by so much with each request.
const REAL_REQUEST_SECONDS: i64 = 5;

/// How the key of a message relates to the one that the receiver holds for its address.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum KeyFit {
    Right,
    Wrong,
    /// The receiver has no key for the address.
    Missing,
    /// It is open which key the receiver holds.
    Open,
}

/// What is certain about a receiver's state.
#[derive(Clone)]
pub(super) struct ReceiverModel<'a> {
    hello: &'a Hello,
    /// The programming, without its keys.
    settings: Settings,
    pub(super) clock: Clock,
    /// By so much the clock may be ahead, because it runs in real time.
    drift_seconds: i64,
    /// A telegram and a reading of the clock have whole minutes, so after one the seconds are not known.
    has_lost_seconds: bool,
    /// Whether a change of the clock was ever left unconfirmed. A receiver may then ask again with any message.
    has_left_a_change: bool,
    /// This is set once the state can no longer be known.
    pub(super) is_lost: bool,
    pub(super) is_locked: bool,
    memory: Memory,
}

impl<'a> ReceiverModel<'a> {
    pub(super) fn new(hello: &'a Hello, settings: &Settings) -> ReceiverModel<'a> {
        ReceiverModel {
            hello,
            settings: Settings { keys: Vec::new(), ..settings.clone() },
            clock: if hello.is_programmed() { Clock::with_a_past(settings.time) } else { Clock::new(settings.time) },
            drift_seconds: 0,
            has_lost_seconds: false,
            has_left_a_change: false,
            is_lost: false,
            is_locked: false,
            memory: Memory::new(settings.duplicate_seconds),
        }
    }

    pub(super) fn wait(&mut self, seconds: u32) {
        self.clock.pass(seconds.into());
        self.memory.pass(seconds.into(), seconds.into());
        if self.clock.is_waiting() {
            self.memory.change_clock(0);
        }
    }

    pub(super) fn power_cycle(&mut self, time: i64) {
        self.memory.change_clock(self.clock.step_back_to(time));
        self.clock.power_cycle(time);
        self.count_request();
    }

    /// `None` if no change can be waiting.
    pub(super) fn confirm(&mut self) -> Option<()> {
        self.clock.is_waiting().then_some(())?;
        self.count_request();
        self.memory.change_clock(0);
        self.clock.confirm();
        Some(())
    }

    /// A receiver may start again when it has taken a key file, and so forget its recent texts.
    pub(super) fn import(&mut self, is_taken: bool) {
        self.count_request();
        self.clock.disturb();
        if is_taken {
            self.memory.change_clock(0);
        }
    }

    /// Whether the time of the clock is certain enough to be read.
    pub(super) fn knows_the_time(&self) -> bool {
        let is_exact = self.clock.doubt_seconds() == 0 && TIME_RANGE.contains(&self.clock.middle());
        is_exact && !self.is_lost && self.drift_seconds + REAL_REQUEST_SECONDS < EXPIRY_MARGIN_SECONDS
    }

    /// The time that the clock must show, or `None` if that is open.
    pub(super) fn read_clock(&mut self) -> Option<i64> {
        let time = self.knows_the_time().then_some(self.clock.middle());
        self.count_request();
        self.has_lost_seconds = true;
        // The runner goes on from the time that it has read, which is not known here.
        self.is_lost |= self.clock.doubt_seconds() > 0;
        time
    }

    fn count_request(&mut self) {
        if self.hello.waits_in_real_time() {
            self.drift_seconds += REAL_REQUEST_SECONDS;
            self.memory.pass(0, REAL_REQUEST_SECONDS);
        }
    }

    /// Whether the wearer must leave a request for confirmation unanswered if it comes with this message.
    pub(super) fn must_not_confirm(&self, step: &Transmission<Outcome>) -> bool {
        self.clock.is_waiting() || (self.has_left_a_change && control::parse_time(step.text.written()).is_none())
    }

    /// The step's offset must count from the middle of the clock.
    pub(super) fn outcome(&mut self, step: &Transmission<Outcome>, sent: &Composed, key: KeyFit) -> Outcome {
        self.count_request();
        self.clock.disturb();
        // Showing a CR or an LF that stands alone is only a "should".
        let has_lone_line_end = sent.text.replace("\r\n", "").contains(['\r', '\n']);
        let state = match state(step, sent) {
            _ if has_lone_line_end || sent.time.is_some_and(|time| !TIME_RANGE.contains(&time)) => State::Open,
            _ if key == KeyFit::Open => State::Open,
            State::Plain if !is_no_message(&sent.key, &sent.message) => State::Open,
            State::Intact | State::Damaged if key != KeyFit::Right => State::Unreadable,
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
        let outcome = if self.may_be_a_command(step, sent) {
            let must_be_silent = self.is_locked && !matches!(state, State::Intact | State::Open);
            let is_for_another = self.is_locked && !self.names_the_lock_word(sent) && !self.is_time_ric(step.to);
            self.obey(state, step, sent, &heard);
            if must_be_silent || is_for_another { Outcome::NoAlarm } else { Outcome::Any }
        } else {
            match self.signal(state, step, sent, &heard) {
                outcome if key != KeyFit::Missing || outcome == Outcome::Hidden => outcome,
                // Whether an address without a key rings in mixed mode is open.
                _ if self.is_locked => Outcome::NoAlarm,
                _ if state == State::Unreadable && !sent.text.is_empty() => Outcome::NotDecrypted,
                _ => Outcome::Any,
            }
        };
        self.memory.add(heard, outcome == Outcome::Alarm);
        if self.is_lost { Outcome::Any } else { outcome }
    }

    fn is_time_ric(&self, to: Address) -> bool {
        Some(to.ric) == self.settings.time_ric
    }

    fn names_the_lock_word(&self, sent: &Composed) -> bool {
        self.settings.lock_word.as_ref().is_some_and(|word| sent.text.to_lowercase().contains(&word.to_lowercase()))
    }

    /// What a receiver shows of a command is open, also of a wrong one. A text that only mentions one is an alarm.
    fn may_be_a_command(&self, step: &Transmission<Outcome>, sent: &Composed) -> bool {
        self.is_time_ric(step.to)
            || ["SPERR=", "ENTSPERR=", TIME_PREFIX].iter().any(|start| sent.text.starts_with(start))
            || self.names_the_lock_word(sent)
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
            let may_seem_expired = step.offset_seconds() != 0 || self.is_now_in_doubt();
            let may_be_ignored = may_seem_expired || may_be_a_copy;
            if locks {
                // A lock may clear the recent texts.
                self.memory.change_clock(0);
            }
            self.is_lost |= (may_be_ignored && locks != self.is_locked)
                || (self.is_locked && !locks && self.hello.has(Feature::LockErasesKeys));
            self.is_locked = locks;
        }
        if let Some(time) = time {
            let may_be_ignored = self.is_locked || self.hello.has(Feature::TimeMenu) || may_be_a_copy;
            self.is_lost |= time < EPOCH;
            self.memory.change_clock(self.clock.step_back_to(time));
            self.clock.correct(time, may_be_ignored, !step.unconfirmed, self.drift_seconds);
            self.has_left_a_change |= step.unconfirmed;
            self.has_lost_seconds = true;
        }
    }

    /// So near to the expiry limit, either answer is right.
    fn margin_seconds(&self) -> i64 {
        EXPIRY_MARGIN_SECONDS * (1 + i64::from(self.has_lost_seconds)) + self.drift_seconds + self.clock.doubt_seconds()
    }

    /// Whether the clock is so uncertain that even a message without an offset may seem expired.
    fn is_now_in_doubt(&self) -> bool {
        self.settings.expiry_seconds.is_some_and(|limit| self.margin_seconds() > limit.into())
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
        if limit.is_some_and(|limit| (age - limit).abs() < self.margin_seconds())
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
