//! The messages of the probes.

use crate::diagnosis::lab::Lab;
use crate::diagnosis::mistakes::Condition;
use crate::standards::boskrypt::address::Address;
use crate::standards::boskrypt::message::{Codec, HASH_BYTES, IV_BYTES};
use crate::standards::boskrypt::{Iv, Key};
use crate::suite::values::usual_key;

#[derive(Clone)]
pub(in crate::diagnosis) struct Message {
    pub(in crate::diagnosis) text: String,
    pub(in crate::diagnosis) to: Address,
    /// Without one, the usual key of the address is used.
    pub(in crate::diagnosis) key: Option<Key>,
    pub(in crate::diagnosis) index: u8,
    /// The timestamp is so far behind the receiver's clock.
    pub(in crate::diagnosis) age_seconds: i64,
    pub(in crate::diagnosis) random: u16,
    pub(in crate::diagnosis) padding: usize,
    pub(in crate::diagnosis) is_plain: bool,
    /// The bits of the hash that are inverted, from the lowest bit of its first byte.
    pub(in crate::diagnosis) hash_xor: u64,
    pub(in crate::diagnosis) crc_xor: u8,
    /// Takes the place of `ENCR`.
    pub(in crate::diagnosis) marker: Option<&'static [u8]>,
    /// At most so many characters arrive.
    pub(in crate::diagnosis) keep: usize,
    /// These characters arrive as `!`, and are flagged as bad.
    pub(in crate::diagnosis) bad: Vec<usize>,
}

impl Message {
    /// A right message with this text, in the lab's setup.
    pub(in crate::diagnosis) fn of(lab: &mut Lab, text: &str) -> Message {
        const PADDING: usize = 20;
        Message {
            text: text.to_owned(),
            to: Address::TEST,
            key: None,
            index: 0,
            age_seconds: 0,
            random: lab.next_serial(),
            padding: if lab.condition == Some(Condition::WithPadding) { PADDING } else { 0 },
            is_plain: false,
            hash_xor: 0,
            crc_xor: 0,
            marker: None,
            keep: usize::MAX,
            bad: Vec::new(),
        }
    }

    /// A right message with a new text. It has capitals and digits only, which every display can show.
    pub(in crate::diagnosis) fn new(lab: &mut Lab) -> Message {
        let length = if lab.condition == Some(Condition::WithLongText) { Condition::LONG_TEXT } else { 10 };
        Message::of_length(lab, length)
    }

    pub(in crate::diagnosis) fn of_length(lab: &mut Lab, length: usize) -> Message {
        let text = new_text(lab, length);
        Message::of(lab, &text)
    }

    /// The same text under another IV.
    pub(in crate::diagnosis) fn copy(&self) -> Message {
        Message { random: self.random.wrapping_add(0x4141), ..self.clone() }
    }

    pub(in crate::diagnosis) fn with_text(&self, text: &str) -> Message {
        let random = text.bytes().fold(self.random, |random, byte| random.wrapping_mul(31) ^ u16::from(byte));
        Message { text: text.to_owned(), random, ..self.clone() }
    }

    pub(in crate::diagnosis) fn to_test_address(&self) -> Message {
        Message { to: Address::TEST, index: 0, key: None, ..self.clone() }
    }

    pub(in crate::diagnosis) fn plain(&self) -> Message {
        Message { is_plain: true, ..self.clone() }
    }

    /// Case 5 of Part 1 B6.2.1. Every byte of the hash is wrong, so that a partial check finds it too.
    pub(in crate::diagnosis) fn damaged(&self) -> Message {
        Message { hash_xor: 0xFF_FFFF_FFFF, ..self.clone() }
    }

    /// Case 8 of Part 1 B6.2.1.
    pub(in crate::diagnosis) fn unreadable(&self) -> Message {
        Message { crc_xor: 0xFF, marker: Some(b"WXYZ"), ..self.damaged() }
    }

    pub(in crate::diagnosis) fn aged(&self, age_seconds: i64) -> Message {
        Message { age_seconds, ..self.clone() }
    }

    pub(in crate::diagnosis) fn key(&self) -> Key {
        self.key.unwrap_or_else(|| usual_key(self.to, self.index))
    }

    /// What arrives when the receiver's clock shows `now`.
    pub(in crate::diagnosis) fn on_air(&self, codec: &Codec, now: i64) -> String {
        if self.is_plain {
            return self.text.clone();
        }
        let codec = Codec { marker: self.marker.unwrap_or(codec.marker), ..*codec };
        let iv = Iv { time: now - self.age_seconds, key_index: self.index, random: self.random.to_le_bytes() };
        let mut iv_bytes = codec.iv_bytes(iv);
        iv_bytes[IV_BYTES - 1] ^= self.crc_xor;
        let mut bytes = codec.seal_bytes(&self.key(), &iv_bytes, &codec.plaintext(&self.text, self.padding));
        let hash_at = IV_BYTES + (codec.hash_offset)(bytes.len() - IV_BYTES);
        for (byte, change) in bytes[hash_at..][..HASH_BYTES].iter_mut().zip(self.hash_xor.to_le_bytes()) {
            *byte ^= change;
        }
        let arriving = |(at, character)| if self.bad.contains(&at) { '!' } else { character };
        (codec.armor)(&bytes).chars().take(self.keep).enumerate().map(arriving).collect()
    }
}

/// It starts with four letters of its own, and has no blank at which a display could wrap or trim.
pub(in crate::diagnosis) fn new_text(lab: &mut Lab, length: usize) -> String {
    let serial = lab.next_serial();
    let start = [0, 4, 8, 12].map(|shift| char::from(b'A' + (serial >> shift & 15) as u8));
    start.into_iter().chain("-PROBEALARM.ZUG1".chars().cycle()).take(length).collect()
}
