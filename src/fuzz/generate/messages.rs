//! Texts, keys and single messages.

use arbitrary::Result;

use super::Draw;
use crate::adapter::hello::Feature;
use crate::adapter::protocol::RandomBits;
use crate::standards::boskrypt::address::{Address, MAX_RIC, Sub};
use crate::standards::boskrypt::iv::TIME_RANGE;
use crate::standards::boskrypt::message::{Codec, HEADER_BITS, MAX_TEXT};
use crate::standards::boskrypt::{Iv, Key, charset};
use crate::suite::step::{Burst, Decoding, Encryption, Outcome, Step};
use crate::suite::transmission::{Encoding, Replacement, Source, Transmission};
use crate::suite::values::{NamedKey, Text, Time};

/// The longest text that a sender gets. It is just beyond a buffer of 1,024 characters.
const LONGEST_TEXT: usize = 1030;
/// The longest text in a message that a decoder or a receiver gets. The message then has under 400 characters.
const LONGEST_TEXT_ON_AIR: usize = 300;
/// So many messages of a long burst share one second. That is far fewer than the 65,536 IVs of a second.
const MESSAGES_PER_SECOND: usize = 5000;

impl Draw<'_> {
    pub(super) fn printable(&mut self, length: usize) -> Result<String> {
        (0..length).map(|_| Ok(charset::to_char(self.bytes.int_in_range(0x20..=0x7E)?))).collect()
    }

    pub(super) fn text(&mut self) -> Result<String> {
        let longest = self.hello.max_text();
        let length = match self.bytes.int_in_range(0..=7)? {
            0..=3 => self.bytes.int_in_range(0..=40)?,
            4..=6 => self.bytes.int_in_range(0..=longest)?,
            _ => longest - self.bytes.int_in_range(0..=2)?,
        };
        let mut text = self.printable(length)?;
        if self.one_in(6)? {
            let piece = *self.bytes.choose(&["\r\n", "ENCR", "  ", "ääää", "%s", "====", "0000", "§§"])?;
            let at = self.bytes.int_in_range(0..=length)?;
            text = text.chars().take(at).chain(piece.chars()).chain(text.chars().skip(at)).take(longest).collect();
        }
        Ok(text)
    }

    fn padding(&mut self, text: &str) -> Result<usize> {
        let room = self.hello.max_text() - text.chars().count();
        let most = *self.bytes.choose(&[0, 0, 30, room])?;
        self.bytes.int_in_range(0..=most.min(room))
    }

    /// The key is never all zeros or all ones, because a device may take that for an empty slot.
    pub(super) fn key(&mut self) -> Result<NamedKey> {
        let mut bytes: [u8; 32] = self.bytes.arbitrary()?;
        // Zero bytes end a C string and drop out of a number, so one key in 32 has two of them in a row.
        if bytes[7].is_multiple_of(32) {
            let at = [0, 15, 30][usize::from(bytes[8]) % 3];
            bytes[at..at + 2].fill(0);
        }
        Ok(NamedKey(if bytes == [0; 32] || bytes == [0xFF; 32] { Key::TEST } else { Key(bytes) }))
    }

    pub(super) fn time(&mut self) -> Result<Time> {
        let (first, last) = TIME_RANGE.into_inner();
        let near = if self.one_in(8)? {
            *self.bytes.choose(&[first, 1 << 31, first + (1 << 31), 1 << 32, last])?
        } else {
            self.bytes.int_in_range(first..=last)?
        };
        Ok(Time((near + self.bytes.int_in_range(-1..=1)?).clamp(first, last)))
    }

    pub(super) fn address(&mut self) -> Result<Address> {
        Ok(Address { ric: self.bytes.int_in_range(2000..=MAX_RIC)?, sub: *self.bytes.choose(&Sub::ON_AIR)? })
    }

    pub(super) fn encryption(&mut self) -> Result<Encryption> {
        let text = self.text()?;
        let is_fixed = self.hello.has(Feature::FixedIv);
        let leaves_padding = self.one_in(4)?;
        Ok(Encryption {
            to: self.address()?,
            key: Some(self.key()?),
            index: if self.one_in(2)? && self.hello.has(Feature::FastText) { self.bytes.arbitrary()? } else { 0 },
            time: Some(self.time()?).filter(|_| self.hello.has(Feature::SetTime)),
            random: Some(RandomBits(self.bytes.arbitrary()?)).filter(|_| is_fixed),
            padding: Some(self.padding(&text)?).filter(|_| is_fixed && !leaves_padding),
            pad: leaves_padding,
            ..Encryption::new(Text::Literal(text))
        })
    }

    pub(super) fn decryption(&mut self) -> Result<Transmission<Decoding>> {
        let text = self.text()?;
        let mut step = self.transmission(text, Decoding::Any)?;
        step.key = Some(self.key()?);
        let time = self.time()?;
        step.change_encoding(|encoding| encoding.time = Some(time));
        if self.one_in(2)? {
            self.damage(&mut step)?;
        }
        Ok(step)
    }

    pub(super) fn transmission<Expect>(&mut self, text: String, expect: Expect) -> Result<Transmission<Expect>> {
        let encoding = Encoding {
            index: if self.one_in(2)? { Some(self.bytes.arbitrary()?) } else { None },
            random: Some(RandomBits(self.bytes.arbitrary()?)),
            padding: self.padding(&text)?,
            ..Encoding::default()
        };
        Ok(Transmission { source: Source::Encrypted(encoding), ..Transmission::new(Text::Literal(text), expect) })
    }

    fn damage<Expect>(&mut self, step: &mut Transmission<Expect>) -> Result<()> {
        let bits = HEADER_BITS + 7 * step.padded_length();
        let kind = self.bytes.int_in_range(0..=7)?;
        if matches!(kind, 0..=3) {
            step.damage.cut_characters = self.bytes.int_in_range(1..=if kind == 0 { 4 } else { bits / 6 })?;
        }
        if matches!(kind, 3..=6) {
            let flips = (0..self.bytes.int_in_range(1..=3)?).map(|_| self.bytes.int_in_range(0..=bits - 1));
            let flips = flips.collect::<Result<std::collections::BTreeSet<_>>>()?;
            step.change_encoding(|encoding| encoding.flip = flips.into_iter().collect());
        }
        if kind == 7 {
            let crc_xor = self.bytes.int_in_range(1..=255)?;
            step.change_encoding(|encoding| encoding.crc_xor = crc_xor);
        }
        Ok(())
    }

    /// Damages or forges one message in three, and leaves the others intact.
    pub(super) fn spoil(&mut self, step: &mut Transmission<Outcome>) -> Result<()> {
        match self.bytes.int_in_range(0..=11)? {
            7 | 8 => self.damage(step)?,
            9 => step.key = Some(self.key()?),
            10 if step.text.length() > 0 => step.source = Source::Plain,
            11 if step.text.length() > 4 => {
                let at = vec![self.bytes.int_in_range(23..=21 + step.text.length() * 7 / 6)?];
                (step.damage.bad, step.damage.replace) =
                    (at.clone(), Some(Replacement { at, with: *self.bytes.choose(&['!', 'ä', ' ', '.'])? }));
            }
            _ => {}
        }
        Ok(())
    }

    /// In one of four texts, this changes, drops or adds one character.
    pub(super) fn near_miss(&mut self, text: String) -> Result<String> {
        if !self.one_in(4)? {
            return Ok(text);
        }
        let mut characters: Vec<char> = text.chars().collect();
        let at = self.bytes.choose_index(characters.len())?;
        let digit = char::from(self.bytes.int_in_range(b'0'..=b'9')?);
        match self.bytes.int_in_range(0..=2)? {
            0 => characters[at] = digit,
            1 => _ = characters.remove(at),
            _ => characters.insert(at.max(1), digit),
        }
        Ok(characters.into_iter().collect())
    }

    /// A text that a sender cannot send as it is, and then an ordinary one, which must not suffer from it.
    pub(super) fn unfit_text(&mut self) -> Result<Vec<Step>> {
        let text = if self.one_in(4)? {
            let (before, after) = (self.bytes.int_in_range(0..=40)?, self.bytes.int_in_range(0..=40)?);
            let foreign = *self.bytes.choose(&['é', '€', '–', 'ł', 'Ā', '🚒', '@', '[', '~'])?;
            format!("{}{foreign}{}", self.printable(before)?, self.printable(after)?)
        } else {
            let limit = *self.bytes.choose(&[self.hello.max_text(), MAX_TEXT, 253, 510, 1022])?;
            let most = *self.bytes.choose(&[4, 4, 200])?;
            let length = limit + self.bytes.int_in_range(1..=most)?;
            self.printable(length.min(LONGEST_TEXT))?
        };
        let unfit = Encryption { text: Text::Literal(text), random: None, padding: None, ..self.encryption()? };
        Ok(vec![Step::Encrypt(unfit), Step::Encrypt(self.encryption()?)])
    }

    /// A message with more text than the standard allows. Any answer to it is right, but there must be one.
    pub(super) fn over_long_message(&mut self, key: &Key, time: i64) -> Result<Source> {
        let length = self.bytes.int_in_range(MAX_TEXT + 1..=LONGEST_TEXT_ON_AIR)?;
        let plaintext = Codec::STANDARD.plaintext(&self.printable(length)?, 0);
        let message = Codec::STANDARD.seal(key, Iv { time, key_index: 0, random: self.bytes.arbitrary()? }, &plaintext);
        Ok(Source::Given { message, time: None, index: None, padding: 0 })
    }

    /// An over-long message for a decoder, and then an ordinary one.
    pub(super) fn over_long_decryption(&mut self) -> Result<Vec<Step>> {
        let time = self.time()?;
        let source = self.over_long_message(&Key::TEST, time.0)?;
        let over_long = Transmission { source, ..Transmission::new(Text::default(), Decoding::Any) };
        Ok(vec![Step::Decrypt(over_long), Step::Decrypt(self.decryption()?)])
    }

    /// Many messages under one key, whose IVs must differ.
    pub(super) fn burst(&mut self, count: usize) -> Result<Burst> {
        let mut texts = Vec::new();
        for _ in 0..self.bytes.int_in_range(1..=3)? {
            let length = self.bytes.int_in_range(1..=30)?;
            texts.push(Text::Literal(self.printable(length)?));
        }
        Ok(Burst {
            count,
            repeats_allowed: None,
            per_second: std::num::NonZeroUsize::new(MESSAGES_PER_SECOND),
            texts,
            to: vec![self.address()?],
            keys: vec![self.key()?],
            pad: self.one_in(2)?,
        })
    }
}
