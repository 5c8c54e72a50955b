//! Diagnosis of a decoder or receiver, by sending it messages built under each hypothesis.

use std::time::{Duration, Instant};

use super::from_output::PLAIN_TEXT;
use super::{Check, Witness};
use crate::adapter::Adapter;
use crate::adapter::hello::{Hello, Role};
use crate::adapter::protocol::{Decoded, Receive, Reply, Request, Status};
use crate::boskrypt::address::Address;
use crate::boskrypt::key_store::KeyEntry;
use crate::boskrypt::message::{Codec, Plaintext};
use crate::boskrypt::receiver::{Settings, Warning};
use crate::boskrypt::{Iv, Key, armor};
use crate::faults::misreadings::Misreading;
use crate::faults::stage::Stage;
use crate::run::scene::START;
use crate::suite::values::sample_key;

/// An adapter in front of slow hardware must not be probed for hours.
const TIME_LIMIT: Duration = Duration::from_secs(20);
const KEY_INDEX: u8 = 77;

pub(crate) struct Prober<'a> {
    adapter: &'a mut dyn Adapter,
    hello: &'a Hello,
    role: Role,
    key: Key,
    started: Instant,
    /// Set after a breakdown or at the time limit. What was found until then still holds.
    pub(crate) gave_up: bool,
}

impl<'a> Prober<'a> {
    pub(crate) fn new(adapter: &'a mut dyn Adapter, hello: &'a Hello, role: Role) -> Prober<'a> {
        Prober { adapter, hello, role, key: sample_key("diagnosis"), started: Instant::now(), gave_up: false }
    }

    fn call(&mut self, request: &Request) -> Option<Reply> {
        self.gave_up |= self.started.elapsed() > TIME_LIMIT;
        let reply = (!self.gave_up).then(|| self.adapter.call(request).ok()).flatten();
        self.gave_up |= reply.is_none();
        reply
    }

    /// What the product makes of a message. A receiver's reaction is put in a decoder's terms.
    fn read(&mut self, message: String, checks_expiry: bool) -> Option<Decoded> {
        if self.role == Role::Decoder {
            let reply = self.call(&Request::Decrypt { key: self.key, message })?;
            return if let Reply::Decoded(decoded) = reply { Some(decoded) } else { None };
        }
        let Address { ric, sub } = Address::TEST;
        self.call(&Request::Reset(Settings {
            time: START,
            expiry_seconds: checks_expiry.then_some(600),
            on_expired: self.hello.usual_reaction_to_expiry(),
            keys: vec![KeyEntry { ric, sub, index: None, key: self.key }],
            ..Settings::default()
        }))?;
        let Reply::Reaction(reaction) =
            self.call(&Request::Receive(Receive { ric, sub, message: message.clone(), bad: Vec::new() }))?
        else {
            return None;
        };
        let status = match &reaction.display {
            Some(text) if !message.starts_with(text) && !reaction.warns(Warning::Expired) => {
                if reaction.warns(Warning::Damaged) { Status::Damaged } else { Status::Ok }
            }
            _ => Status::Undecodable,
        };
        Some(Decoded { status, text: reaction.display, time: None, key_index: None })
    }

    /// Sends `plaintext` as `codec` would, and returns the reading unless it is "undecodable".
    fn probe(&mut self, codec: &Codec, plaintext: &Plaintext, check: Check) -> Option<Decoded> {
        // A receiver might apply an index where it should not, which is no misreading of the codec.
        let key_index = if self.role == Role::Decoder { KEY_INDEX } else { 0 };
        let bytes_with = |random| {
            let iv = codec.iv_bytes(Iv { time: START, key_index, random: u16::to_le_bytes(random) });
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
        self.read((codec.armor)(&bytes), check == Check::Timestamp)
            .filter(|reading| reading.status != Status::Undecodable)
    }

    /// Whether the product reads these codes as `codec` does.
    fn reads_alike(&mut self, codec: &Codec, codes: &[u8], padding: usize, check: Check) -> bool {
        let plaintext = Plaintext { text: (codec.decode_text)(codes), codes: codes.to_vec(), padding };
        self.probe(codec, &plaintext, check).is_some_and(|reading| {
            let (got, wanted) = (reading.text.unwrap_or_default().replace('@', "§"), plaintext.text.replace('@', "§"));
            match check {
                Check::FirstBlock => got.starts_with(&wanted[..4]),
                Check::LaterBlocks | Check::Base64 => got.starts_with(&wanted),
                Check::Hash => reading.status == Status::Ok,
                Check::Timestamp => reading.time.is_none_or(|time| time == START),
                Check::KeyIndex => reading.key_index.is_none_or(|index| index == i64::from(KEY_INDEX)),
                _ => got == wanted,
            }
        })
    }
}

impl Witness for Prober<'_> {
    fn checks(&self) -> &'static [(Check, &'static [Stage])] {
        use Stage::*;
        &[
            (Check::FirstBlock, &[Marker, Packing, Layout, Crc, Key, Counter, Base64]),
            (Check::Base64, &[Base64, Crc]),
            (Check::LaterBlocks, &[Packing, Counter, Layout]),
            (Check::Charset, &[Charset]),
            (Check::Padding, &[Padding]),
            (Check::Hash, &[HashInput, Digest, HashSlice]),
            (Check::Timestamp, &[Epoch, Zone, ByteOrder]),
            (Check::KeyIndex, &[FieldOrder]),
        ]
    }

    fn holds(&mut self, check: Check, codec: &Codec) -> bool {
        // The blank goes inside, where a display that trims keeps it.
        let all_codes: Vec<u8> = (0x21..=0x7E).chain(*b"C$ x").collect();
        let probes: &[(&[u8], usize)] = match check {
            // Two texts, so that a CRC cannot fit by chance.
            Check::FirstBlock => &[(b"Brand", 0), (b"Probe1", 0)],
            Check::Base64 => &[(b"Brand1", 0), (b"Brand12", 0)],
            Check::LaterBlocks => &[(PLAIN_TEXT.as_bytes(), 0)],
            Check::Charset => &[(&all_codes, 0)],
            Check::Padding => &[(b"Test", 7), (b"Test", 10)],
            Check::Hash => &[(b"Brand", 0), (b"Test", 7), (&all_codes, 0)],
            Check::Crc | Check::Timestamp | Check::KeyIndex => &[(b"Brand", 0)],
        };
        probes.iter().all(|(codes, padding)| self.reads_alike(codec, codes, *padding, check))
    }

    fn admits(&self, hypothesis: &[&Misreading]) -> bool {
        !self.gave_up && hypothesis.iter().all(|misreading| !misreading.sender_only)
    }
}
