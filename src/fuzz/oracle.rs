//! What a generated step must yield. It goes by how the message was made, and says `Any` wherever
//! the standard leaves room, so that a lawful implementation gives no finding.

use crate::adapter::hello::{Feature, Hello};
use crate::boskrypt::address::{Address, Sub};
use crate::boskrypt::control::{self, LockCommand};
use crate::boskrypt::iv::EPOCH;
use crate::boskrypt::message::{HASH_BYTES, HEADER_BITS, IV_BYTES};
use crate::boskrypt::receiver::{Device, Mode, Settings};
use crate::boskrypt::{Decrypted, Key, armor, decrypt, encrypt};
use crate::run::compose::{Composed, Extent};
use crate::suite::step::{ClockReading, Decoding, Outcome, Transmission};
use crate::suite::values::{Text, Time};

/// Seconds around the expiry limit and around the end of the duplicate period in which either answer is right.
const EXPIRY_MARGIN: u64 = 60;
const DUPLICATE_MARGIN: i64 = 5;
/// How many messages back a receiver must remember.
const MEMORY: usize = 3;

#[derive(Clone, Copy, PartialEq, Eq)]
enum State {
    Intact,
    Damaged,
    Unreadable,
    Plain,
    Open,
}

fn state<Expect>(step: &Transmission<Expect>, sent: &Composed) -> State {
    let hash_bits = IV_BYTES * 8..(IV_BYTES + HASH_BYTES) * 8;
    let arrived_bits = sent.message.trim_end_matches('=').chars().count() * 6 / 8 * 8;
    let whole_bits =
        HEADER_BITS + (arrived_bits.saturating_sub(HEADER_BITS) / 7).min(step.text.length() + step.padding) * 7;
    match sent.extent {
        _ if step.plain => State::Plain,
        Extent::PartOfHeader => State::Unreadable,
        Extent::HeaderOnly => State::Open,
        _ if step.crc_xor != 0 || step.flip.iter().any(|bit| *bit < HEADER_BITS && !hash_bits.contains(bit)) => {
            State::Unreadable
        }
        _ if step.flip.iter().any(|bit| *bit < whole_bits) => State::Damaged,
        _ if step.replace.is_some() && step.bad.iter().all(|at| 6 * at + 14 <= whole_bits) => State::Damaged,
        _ if !step.flip.is_empty() || step.replace.is_some() => State::Open,
        Extent::Whole => State::Intact,
        Extent::WholeText => State::Open,
        Extent::PartOfText => State::Damaged,
    }
}

pub(super) fn decoding(step: &Transmission<Decoding>, sent: &Composed) -> Decoding {
    match state(step, sent) {
        State::Intact => Decoding::Ok,
        _ if step.flip.is_empty() && step.crc_xor == 0 => Decoding::WhatSurvives,
        State::Damaged => Decoding::Damaged,
        State::Unreadable => Decoding::Undecodable,
        State::Plain | State::Open => Decoding::Any,
    }
}

/// Fills in what a raw message holds, where every tolerant reading of it agrees.
pub(super) fn describe_raw(step: &mut Transmission<Decoding>, message: &str, max_text: usize) {
    *step = Transmission { message: Some(message.to_owned()), ..Transmission::new(Text::default(), Decoding::Any) };
    if let Decrypted::Intact { text, iv } = decrypt(&Key::TEST, message) {
        let mut paddings = 0..=max_text.saturating_sub(text.chars().count());
        let is_exact = |&padding: &usize| encrypt(&Key::TEST, iv, &text, padding).is_ok_and(|exact| exact == message);
        if text.chars().count() <= max_text && !text.contains(char::is_control) && paddings.find(is_exact).is_some() {
            (step.text, step.time, step.index, step.expect) =
                (Text::Literal(text), Some(Time(iv.time)), Some(iv.key_index), Decoding::Ok);
        }
    } else if is_no_message(&Key::TEST, message) {
        step.expect = Decoding::Undecodable;
    }
}

/// Whether the header fails, however foreign characters are dropped or replaced and a cut is filled up.
fn is_no_message(key: &Key, text: &str) -> bool {
    let is_unreadable = |stand_in: Option<char>| {
        let digits = text.chars().filter_map(|c| if armor::is_base64(c) { Some(c) } else { stand_in });
        decrypt(key, &digits.chain("AAAA".chars()).take(24).collect::<String>()) == Decrypted::Undecodable
    };
    [None, Some('+'), Some('/'), Some('A')].into_iter().all(is_unreadable)
}

struct Heard {
    at: i64,
    to: Address,
    /// The text, or as much of its start as is certain.
    start: String,
    is_exact: bool,
    has_rung: bool,
}

/// What is certain about a receiver's state since its programming.
#[derive(Default)]
pub(super) struct ReceiverModel {
    /// Set once the state can no longer be known.
    is_lost: bool,
    is_locked: bool,
    heard: Vec<Heard>,
    clock_set_to: Option<i64>,
}

impl ReceiverModel {
    /// `has_right_key` says whether the message was made with the receiver's key.
    pub(super) fn outcome(
        &mut self,
        step: &Transmission<Outcome>,
        sent: &Composed,
        has_right_key: bool,
        settings: &Settings,
        hello: &Hello,
        now: i64,
    ) -> Outcome {
        let state = match state(step, sent) {
            State::Plain if !is_no_message(&sent.key, &sent.message) => State::Open,
            State::Intact | State::Damaged if !has_right_key => State::Unreadable,
            other => other,
        };
        let is_exact = matches!(state, State::Intact | State::Plain);
        let start = match state {
            State::Unreadable => sent.message.clone(),
            State::Open => String::new(),
            _ => sent.spared_start.clone(),
        };
        let mut heard = Heard { at: now, to: step.to, start, is_exact, has_rung: false };
        // A time telegram comes last, so a message after one means that steps were rearranged.
        self.is_lost |= self.clock_set_to.is_some();
        let is_command = step.to.ric == settings.time_ric.unwrap_or(0)
            || ["SPERR", "ZEIT="].iter().any(|word| sent.text.contains(word));
        let outcome = if is_command {
            self.obey(state, step, sent, settings, hello, &heard);
            Outcome::Any
        } else {
            self.signal(state, step, settings, hello, &heard)
        };
        heard.has_rung = outcome == Outcome::Alarm;
        self.heard.push(heard);
        if self.is_lost { Outcome::Any } else { outcome }
    }

    pub(super) fn clock(&self) -> ClockReading {
        match self.clock_set_to {
            _ if self.is_lost => ClockReading::Any,
            Some(time) => ClockReading::SetTo(Time(time)),
            None => ClockReading::Unchanged,
        }
    }

    fn obey(
        &mut self,
        state: State,
        step: &Transmission<Outcome>,
        sent: &Composed,
        settings: &Settings,
        hello: &Hello,
        heard: &Heard,
    ) {
        let command = settings.lock_word.as_deref().and_then(|word| control::lock_command(&sent.text, word));
        let is_time_address = Some(step.to) == settings.time_ric.map(|ric| Address { ric, sub: Sub::D });
        let time = control::parse_time(&sent.text).filter(|_| is_time_address);
        // A repair, or filling up after a cut, may restore a command by luck.
        if (state == State::Open || step.replace.is_some()) && (command.is_some() || time.is_some()) {
            self.is_lost = true;
        }
        if state != State::Intact {
            return;
        }
        if let Some(command) = command {
            let may_be_ignored =
                step.offset != 0 || self.recent(heard, settings).any(|earlier| earlier.start == heard.start);
            let locks = command == LockCommand::Lock;
            self.is_lost |= (may_be_ignored && locks != self.is_locked)
                || (self.is_locked && !locks && hello.has(Feature::LockErasesKeys));
            self.is_locked = locks;
        }
        if time.is_some() {
            self.is_lost |= self.is_locked || hello.has(Feature::TimeMenu) || time < Some(EPOCH);
            self.clock_set_to = time;
        }
    }

    fn recent<'a>(&'a self, new: &'a Heard, settings: &'a Settings) -> impl Iterator<Item = &'a Heard> {
        self.heard
            .iter()
            .filter(move |earlier| new.at - earlier.at < i64::from(settings.duplicate_seconds) + DUPLICATE_MARGIN)
    }

    fn signal(
        &self,
        state: State,
        step: &Transmission<Outcome>,
        settings: &Settings,
        hello: &Hello,
        new: &Heard,
    ) -> Outcome {
        if self.is_locked {
            return Outcome::NoAlarm;
        }
        if state == State::Open {
            return Outcome::Any;
        }
        if settings.mode == Mode::CryptoOnly && state != State::Intact {
            // A cut can heal by luck, and then the message is intact.
            return if state == State::Damaged && step.flip.is_empty() { Outcome::Any } else { Outcome::Hidden };
        }
        let limit = settings.expiry_seconds.filter(|_| matches!(state, State::Intact | State::Damaged)).map(u64::from);
        let age = step.offset.unsigned_abs();
        let is_expired = limit.is_some_and(|limit| age > limit);
        if limit.is_some_and(|limit| age.abs_diff(limit) < EXPIRY_MARGIN)
            || (state == State::Plain && hello.device() == Device::Siren)
        {
            return Outcome::Any;
        }
        if self.recent(new, settings).any(|earlier| may_be_alike(earlier, new)) {
            let is_certain = |earlier: &Heard| {
                let is_within = new.at - earlier.at <= i64::from(settings.duplicate_seconds) - DUPLICATE_MARGIN;
                earlier.has_rung && is_within && (earlier.to, &earlier.start) == (new.to, &new.start)
            };
            let is_duplicate = new.is_exact
                && !is_expired
                && !new.start.is_empty()
                && self.heard.iter().rev().take(MEMORY).any(is_certain);
            return if is_duplicate { Outcome::Duplicate } else { Outcome::Any };
        }
        match state {
            _ if is_expired => Outcome::Expired,
            State::Damaged => Outcome::Damaged,
            State::Unreadable => Outcome::AsReceived,
            _ => Outcome::Alarm,
        }
    }
}

fn may_be_alike(a: &Heard, b: &Heard) -> bool {
    let (first, second) = (a.start.trim(), b.start.trim());
    first == second || (!a.is_exact && second.starts_with(first)) || (!b.is_exact && first.starts_with(second))
}
