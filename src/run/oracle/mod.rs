//! What a generated step must yield.
//!
//! The oracle is no second implementation. It goes by how a message was made, and it keeps only what is certain about
//! the product. Any answer is allowed wherever the standard leaves a choice or says only "should", so that a conforming
//! product never fails. That is why it stays apart from the reference, which has to make each choice.
//!
//! This file judges single messages, which need no history. `receiver` follows a receiver from its programming on, with
//! `memory` for the texts that it must or may take for copies. `key_file` says what an import leaves in the store, and
//! `alert2` follows a node. `plan` leads a whole sequence through these models: it writes the expectation into each
//! step, and makes the requests. A sequence can therefore be shortened or changed, and then be judged again.

pub(crate) mod alert2;
pub(crate) mod clock;
pub(crate) mod exchange;
pub(crate) mod key_file;
mod memory;
pub(crate) mod plan;
mod receiver;

use crate::run::compose::{Composed, Extent};
use crate::standards::boskrypt::message::{self, HASH_BYTES, HEADER_BITS, IV_BYTES};
use crate::standards::boskrypt::{Decrypted, Key, armor, decrypt, encrypt};
use crate::suite::step::{Decoding, Encrypted};
use crate::suite::transmission::{Source, Transmission};
use crate::suite::values::{Text, Time};

/// How a message arrives.
#[derive(Clone, Copy, PartialEq, Eq)]
enum State {
    Intact,
    Damaged,
    Unreadable,
    Plain,
    /// Conforming products can differ on what it holds.
    Open,
}

fn state<Expect>(step: &Transmission<Expect>, sent: &Composed) -> State {
    let hash_bits = IV_BYTES * 8..(IV_BYTES + HASH_BYTES) * 8;
    let arrived_bits = sent.message.trim_end_matches('=').chars().count() * 6 / 8 * 8;
    let whole_bits = HEADER_BITS + (arrived_bits.saturating_sub(HEADER_BITS) / 7).min(step.padded_length()) * 7;
    match sent.extent {
        _ if step.is_plain() => State::Plain,
        _ if step.is_given() => State::Open,
        Extent::PartOfHeader => State::Unreadable,
        Extent::HeaderOnly => State::Open,
        _ if step.has_wrong_crc()
            || step.flipped_bits().iter().any(|bit| *bit < HEADER_BITS && !hash_bits.contains(bit)) =>
        {
            State::Unreadable
        }
        _ if step.flipped_bits().iter().any(|bit| *bit < whole_bits) => State::Damaged,
        _ if step.damage.replace.is_some() && step.damage.bad.iter().all(|at| 6 * at + 14 <= whole_bits) => {
            State::Damaged
        }
        _ if !step.flipped_bits().is_empty() || step.damage.replace.is_some() => State::Open,
        Extent::Whole => State::Intact,
        Extent::WholeText => State::Open,
        Extent::PartOfText => State::Damaged,
    }
}

pub(crate) fn decoding(step: &Transmission<Decoding>, sent: &Composed) -> Decoding {
    match state(step, sent) {
        State::Intact => Decoding::Ok,
        _ if step.flipped_bits().is_empty() && !step.has_wrong_crc() => Decoding::WhatSurvives,
        State::Damaged => Decoding::Damaged,
        State::Unreadable => Decoding::Undecodable,
        State::Plain | State::Open => Decoding::Any,
    }
}

/// Fills in what a raw message holds, where every tolerant reading of it agrees.
pub(crate) fn describe_raw(step: &mut Transmission<Decoding>, message: &str, max_text: usize) {
    let given = |time, index| Source::Given { message: message.to_owned(), time, index, padding: 0 };
    *step = Transmission { source: given(None, None), ..Transmission::new(Text::default(), Decoding::Any) };
    if let Decrypted::Intact { text, iv } = decrypt(&Key::TEST, message) {
        let mut paddings = 0..=max_text.saturating_sub(text.chars().count());
        let is_exact = |&padding: &usize| encrypt(&Key::TEST, iv, &text, padding).is_ok_and(|exact| exact == message);
        if text.chars().count() <= max_text && !text.contains(char::is_control) && paddings.find(is_exact).is_some() {
            step.text = Text::Literal(text);
            step.source = given(Some(Time(iv.time)), Some(iv.key_index));
            step.expect = Decoding::Ok;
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

/// What a sender must make of a text. `None` if the text is both too long and foreign, for which there is no check.
pub(crate) fn encrypted(text: &str, max_text: usize) -> Option<Encrypted> {
    match (text.chars().count() > max_text, message::check_characters(text).is_err()) {
        (false, false) if text.trim().is_empty() => Some(Encrypted::MessageUnlessBlank),
        (false, false) => Some(Encrypted::Message),
        (true, false) => Some(Encrypted::RefusedOrShortened),
        (false, true) => Some(Encrypted::RefusedOrSubstituted),
        (true, true) => None,
    }
}
