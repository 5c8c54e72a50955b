//! Diagnosis of a decoder or receiver, by sending it messages built under each hypothesis.

use crate::adapter::faults::misreadings::Misreading;
use crate::adapter::faults::stage::Stage;
use crate::adapter::hello::{Feature, Role};
use crate::adapter::protocol::{Decoded, Receive, Reply, Request, Status};
use crate::diagnosis::codec::HASH_STAGES;
use crate::diagnosis::codec::sample::PLAIN_TEXT;
use crate::diagnosis::codec::{Check, Witness};
use crate::diagnosis::lab::Lab;
use crate::diagnosis::lab::device::keys_of;
use crate::diagnosis::lab::message::new_text;
use crate::run::trial_state::START;
use crate::standards::boskrypt::address::{Address, Sub};
use crate::standards::boskrypt::key_store::KeyEntry;
use crate::standards::boskrypt::message::{Codec, Plaintext};
use crate::standards::boskrypt::receiver::{Settings, Warning};
use crate::standards::boskrypt::{Iv, Key, armor};
use crate::suite::values::sample_key;

const KEY_INDEX: u8 = 77;
/// The characters are sent in pieces of this length, so that a display that cuts long texts does not matter.
const PIECE_LENGTH: usize = 24;
const NEW_LETTERS: usize = 4;

pub(super) struct Prober<'l, 'p> {
    lab: &'l mut Lab<'p>,
    role: Role,
    /// Where the next message goes, its key, and the time of the product's clock.
    to: Address,
    key: Key,
    now: i64,
}

impl<'l, 'p> Prober<'l, 'p> {
    pub(super) fn new(lab: &'l mut Lab<'p>) -> Self {
        Prober { role: lab.role, lab, to: Address::TEST, key: sample_key("diagnosis"), now: START }
    }

    /// Gets ready for the next message. A product that holds a setup has its own address, key and time.
    fn aim(&mut self, check: Check) -> Option<()> {
        if self.lab.has_setup() {
            let slot = self.shows_index(check).then(|| self.lab.hello.slot_of(KEY_INDEX));
            (self.to, self.key) = self.lab.telling_address(slot)?;
            self.now = self.lab.start_afresh(false)??;
        }
        Some(())
    }

    /// With a setup the duplicate check stays on, so each text begins with letters of its own.
    fn new_start(&mut self) -> String {
        if self.lab.has_setup() { new_text(self.lab, NEW_LETTERS) } else { String::new() }
    }

    fn short_plaintext(&mut self, codec: &Codec) -> Plaintext {
        let start = self.new_start();
        codec.plaintext(&(start.clone() + &"Brand"[start.len()..]), 0)
    }

    fn shows_index(&self, check: Check) -> bool {
        self.role == Role::Decoder || (check == Check::KeyIndex && self.lab.hello.has(Feature::FastText))
    }

    fn program(&mut self, check: Check) -> Option<()> {
        let Address { ric, sub } = Address::TEST;
        let mut keys = vec![KeyEntry { ric, sub, index: None, key: self.key }];
        if self.shows_index(check) {
            // A receiver tells the index that it has read only by the key that it takes.
            keys = keys_of(Address { ric, sub: Sub::E }, &self.lab.hello);
            keys.get_mut(usize::from(self.lab.hello.slot_of(KEY_INDEX)))?.key = self.key;
        }
        self.lab.call(&Request::Reset(Settings {
            time: START,
            expiry_seconds: (check == Check::Timestamp).then(|| self.lab.hello.expiry_limit_for(600)),
            on_expired: self.lab.hello.usual_reaction_to_expiry(),
            duplicate_seconds: self.lab.hello.duplicate_period_for(0),
            keys,
            ..Settings::default()
        }))?;
        Some(())
    }

    /// What the product makes of a message. A receiver's reaction is put in a decoder's terms.
    fn read(&mut self, message: String, check: Check) -> Option<Decoded> {
        if self.role == Role::Decoder {
            let reply = self.lab.call(&Request::Decrypt { key: self.key, message })?;
            return if let Reply::Decoded(decoded) = reply { Some(decoded) } else { None };
        }
        let Address { ric, sub } = self.to.on_air();
        if !self.lab.has_setup() {
            self.program(check)?;
        }
        let Reply::Reaction(reaction) =
            self.lab.call(&Request::Receive(Receive { ric, sub, message: message.clone(), bad: Vec::new() }))?
        else {
            return None;
        };
        let is_as_received = |text: &str| {
            let start: String = message.chars().take(12).collect();
            text.is_empty() || text.to_ascii_uppercase().contains(&start.to_ascii_uppercase())
        };
        // With a setup the expiry check stays on too, and only one check is about the timestamp.
        let is_expired = reaction.warns(Warning::Expired) && (check == Check::Timestamp || !self.lab.has_setup());
        let status = match &reaction.display {
            Some(text) if reaction.alarm && !is_as_received(text) && !is_expired => {
                if reaction.warns(Warning::Damaged) { Status::Damaged } else { Status::Ok }
            }
            _ => Status::Undecodable,
        };
        Some(Decoded { status, text: reaction.display, time: None, key_index: None })
    }

    /// Sends `plaintext` as `codec` would, and returns the reading unless it is "undecodable".
    fn probe(&mut self, codec: &Codec, plaintext: &Plaintext, check: Check) -> Option<Decoded> {
        self.aim(check)?;
        // A receiver might apply an index where it should not, which is no misreading of the codec.
        let key_index = if self.shows_index(check) { KEY_INDEX } else { 0 };
        let bytes_with = |random| {
            let iv = codec.iv_bytes(Iv { time: self.now, key_index, random: u16::to_le_bytes(random) });
            codec.seal_bytes(&self.key, &iv, plaintext)
        };
        // Only the Base64 check has the digits that alphabets disagree on; the first block's has none.
        let suits = |bytes: &Vec<u8>| match (check, armor::encode(bytes)) {
            (Check::Base64, text) => text.contains('+') && text.contains('/'),
            (Check::FirstBlock, text) => !text.contains(['+', '/']),
            _ => true,
        };
        let bytes = (0..512)
            .map(|attempt| bytes_with(attempt + 4099 * (plaintext.codes.len() as u16 % 8)))
            .find(suits)
            .unwrap_or_else(|| bytes_with(0));
        self.read((codec.armor)(&bytes), check).filter(|reading| reading.status != Status::Undecodable)
    }

    /// The text that the product gives for these codes, and the text that `codec` gives.
    ///
    /// A display may show capitals only, wrap lines and add words of its own. None of that is a matter of the codec.
    fn read_both(&mut self, codec: &Codec, codes: &[u8], padding: usize, check: Check) -> Option<(Decoded, String)> {
        // The new letters take the place of the first ones if they can, so that the text stays as long as it is.
        let start = self.new_start();
        let replaced =
            Some(&codes[..start.len()]).filter(|old| old.iter().all(u8::is_ascii_alphabetic)).unwrap_or_default();
        let sent = [start.as_bytes(), &codes[replaced.len()..]].concat();
        let plaintext = Plaintext { text: (codec.decode_text)(&sent), codes: sent, padding };
        let comparable = |text: &str| text.replace('@', "§").replace(['\r', '\n'], "").to_ascii_uppercase();
        let reading = self.probe(codec, &plaintext, check)?;
        let as_asked = |text: &str| comparable(&text.replacen(&start, &String::from_utf8_lossy(replaced), 1));
        let text = Some(as_asked(reading.text.as_deref().unwrap_or_default()));
        Some((Decoded { text, ..reading }, as_asked(&plaintext.text)))
    }

    /// That a message with another CRC is read proves nothing if one with a third CRC is read too.
    fn tells_the_crc(&mut self, codec: &Codec) -> bool {
        // There are several, since a message can be unreadable for its Base64 alone.
        (0..8).all(|random| {
            if self.aim(Check::FirstBlock).is_none() {
                return false;
            }
            let mut iv = codec.iv_bytes(Iv { time: self.now, key_index: 0, random: [random, 0] });
            let right = (Codec::STANDARD.crc)(&iv[..7]);
            if iv[7] == right {
                return true;
            }
            iv[7] ^= if iv[7] ^ 1 == right { 2 } else { 1 };
            let plaintext = self.short_plaintext(codec);
            let message = (codec.armor)(&codec.seal_bytes(&self.key, &iv, &plaintext));
            self.read(message, Check::FirstBlock).is_none_or(|reading| reading.status == Status::Undecodable)
        })
    }

    /// A receiver shows how it reads a timestamp only by what expires. That a misread one is fresh proves nothing
    /// unless the same form expires a day earlier or later.
    fn tells_the_time(&mut self, codec: &Codec) -> bool {
        const DAY_SECONDS: i64 = 86_400;
        let bytes_at = |codec: &Codec, time| codec.iv_bytes(Iv { time, key_index: 0, random: [0; 2] });
        if self.role == Role::Decoder || bytes_at(codec, START)[..4] == bytes_at(&Codec::STANDARD, START)[..4] {
            return true;
        }
        [self.now - DAY_SECONDS, self.now + DAY_SECONDS].into_iter().any(|time| {
            let plaintext = self.short_plaintext(codec);
            let message = codec.seal(&self.key, Iv { time, key_index: 0, random: [0; 2] }, &plaintext);
            self.read(message, Check::Timestamp).is_some_and(|reading| reading.status == Status::Undecodable)
        })
    }

    /// Whether the product reads these codes as `codec` does.
    fn reads_alike(&mut self, codec: &Codec, codes: &[u8], padding: usize, check: Check) -> bool {
        let Some((reading, wanted)) = self.read_both(codec, codes, padding, check) else { return false };
        let got = reading.text.as_deref().unwrap_or_default();
        match check {
            // A product that knows no marker shows it as a part of the text.
            Check::FirstBlock => got.contains(&wanted[..4]) && !got.contains("ENCR"),
            // A product that keeps the padding in its text also hashes it, which is no second mistake.
            Check::Hash => reading.status == Status::Ok || (padding > 0 && got.contains('\0')),
            Check::Timestamp => reading.time.is_none_or(|time| time == START),
            Check::KeyIndex => reading.key_index.is_none_or(|index| index == i64::from(KEY_INDEX)),
            Check::Padding => self.read_both(codec, codes, 0, check).is_some_and(|(bare, _)| {
                // A display may hide blanks that the product has not removed, but then the hash fails.
                bare.text == reading.text && (codec.fill == 0 || bare.status == reading.status)
            }),
            _ => got.contains(&wanted),
        }
    }
}

impl Witness for Prober<'_, '_> {
    fn checks(&self) -> &'static [(Check, &'static [Stage])] {
        use Stage::*;
        &[
            (Check::FirstBlock, &[Marker, Packing, Layout, Crc, Key, Counter, Base64]),
            (Check::Base64, &[Base64, Crc]),
            (Check::LaterBlocks, &[Packing, Counter, Layout]),
            (Check::Charset, &[Charset]),
            (Check::Padding, &[Padding]),
            (Check::Hash, &HASH_STAGES),
            (Check::Timestamp, &[Epoch, Zone, ByteOrder]),
            (Check::KeyIndex, &[FieldOrder]),
        ]
    }

    fn holds(&mut self, check: Check, codec: &Codec) -> bool {
        // The blank goes inside, where a display that trims keeps it.
        let all_codes: Vec<u8> = (0x21..=0x7E).chain(*b"xxC$ xx").collect();
        let pieces: Vec<(&[u8], usize)> = all_codes.chunks(PIECE_LENGTH).map(|piece| (piece, 0)).collect();
        let probes: &[(&[u8], usize)] = match check {
            // Two texts, so that a CRC cannot fit by chance.
            Check::FirstBlock => &[(b"Brand", 0), (b"Probe1", 0)],
            Check::Base64 => &[(b"Brand1", 0), (b"Brand12", 0)],
            Check::LaterBlocks => &[(&PLAIN_TEXT.as_bytes()[..30], 0)],
            Check::Charset => &pieces,
            Check::Padding => &[(b"Test1", 7), (b"Test1", 10)],
            Check::Hash => &[(b"Brand", 0), (b"Test", 7), (b"@[\\]{|}~.x", 0)],
            Check::Crc | Check::Timestamp | Check::KeyIndex => &[(b"Brand", 0)],
        };
        probes.iter().all(|(codes, padding)| self.reads_alike(codec, codes, *padding, check))
            && (check != Check::Timestamp || self.tells_the_time(codec))
            && (!matches!(check, Check::FirstBlock | Check::Base64) || self.tells_the_crc(codec))
    }

    fn admits(&self, hypothesis: &[&Misreading]) -> bool {
        !self.lab.gave_up() && hypothesis.iter().all(|misreading| !misreading.sender_only)
    }
}
