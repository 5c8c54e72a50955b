//! Diagnosis of a sender from the messages that it made.

use std::ops::RangeInclusive;

use super::{Check, Witness};
use crate::adapter::Adapter;
use crate::adapter::hello::{Feature, Hello};
use crate::adapter::protocol::{Encrypt, Reply, Request};
use crate::boskrypt::address::Sub;
use crate::boskrypt::message::{Codec, Plaintext};
use crate::boskrypt::{Key, charset};
use crate::faults::stage::Stage;
use crate::run::judge::sender::CLOCK_TOLERANCE;
use crate::run::scene::START;
use crate::suite::values::sample_key;

/// A message, with what is known of it.
#[derive(Clone)]
pub(crate) struct Sample {
    pub(crate) key: Key,
    pub(crate) message: String,
    pub(crate) text: Option<String>,
    pub(crate) times: RangeInclusive<i64>,
    pub(crate) key_index: Option<u8>,
}

/// A text that every misread character set carries alike, over several cipher blocks.
pub(super) const PLAIN_TEXT: &str = "Brand in der Lagerhalle, Musterweg 5, Zufahrt von Norden";

/// Asks a sender for messages that bring out each stage. A breakdown ends the asking.
pub(crate) fn collect_samples(sender: &mut dyn Adapter, hello: &Hello) -> Vec<Sample> {
    // The blank goes inside, where a sender that trims keeps it.
    let all_characters: String = ['x'].into_iter().chain(charset::printable()).collect();
    let texts =
        [(PLAIN_TEXT, false), ("Brand 1", false), ("Brand 12", false), (&all_characters, false), ("Tür", false)];
    let mut samples = Vec::new();
    // The padded texts repeat so that a sender's own padding is all but sure to show.
    for (number, (text, pad)) in texts.into_iter().chain([("Test", true); 12]).enumerate() {
        let key = sample_key(&format!("diagnosis {number}"));
        let mut request =
            Encrypt { pad, time: hello.has(Feature::SetTime).then_some(START), ..Encrypt::new(key, text) };
        if pad && hello.has(Feature::FastText) {
            (request.sub, request.key_index) = (Sub::E, 77);
        }
        let before = jiff::Timestamp::now().as_second();
        match sender.call(&Request::Encrypt(request.clone())) {
            Ok(Reply::Message { message }) => {
                let own_clock = before - CLOCK_TOLERANCE..=jiff::Timestamp::now().as_second() + CLOCK_TOLERANCE;
                let times = request.time.map_or(own_clock, |time| time..=time);
                samples.push(Sample {
                    key,
                    message,
                    text: Some(request.text),
                    times,
                    key_index: Some(request.key_index),
                });
            }
            Ok(_) => {}
            Err(_) => break,
        }
    }
    samples
}

impl Witness for Vec<Sample> {
    fn checks(&self) -> &'static [(Check, &'static [Stage])] {
        use Stage::*;
        &[
            (Check::Base64, &[Base64]),
            (Check::Crc, &[Crc]),
            (Check::Timestamp, &[Epoch, Zone, ByteOrder]),
            (Check::KeyIndex, &[FieldOrder]),
            (Check::FirstBlock, &[Marker, Packing, Layout, Key, Counter]),
            (Check::LaterBlocks, &[Packing, Counter]),
            (Check::Charset, &[Charset]),
            (Check::Padding, &[Padding]),
            (Check::Hash, &[HashInput, Digest, HashSlice, Padding, Counter]),
        ]
    }

    fn holds(&mut self, check: Check, codec: &Codec) -> bool {
        self.iter().all(|sample| sample.fits(check, codec).unwrap_or(false))
    }
}

impl Sample {
    fn fits(&self, check: Check, codec: &Codec) -> Option<bool> {
        if check == Check::Base64 {
            // Hex digits are Base64 digits too, but ciphertext never has only those.
            let is_hex = |text: &str| text.bytes().all(|byte| byte.is_ascii_hexdigit());
            let spells_hex = is_hex(&(codec.armor)(&[0xFF; 3]));
            return Some(
                (codec.armor)(&(codec.unarmor)(&self.message)?) == self.message && is_hex(&self.message) == spells_hex,
            );
        }
        let opened = codec.open(&self.key, &self.message)?;
        let wanted = self.text.as_ref().map(|text| codec.plaintext(text, opened.plaintext.padding));
        let starts_right = |limit: usize| {
            let is_same_everywhere = |c: &char| c.is_ascii_alphanumeric() || " ,".contains(*c);
            let start: String =
                self.text.iter().flat_map(|text| text.chars()).take(limit).take_while(is_same_everywhere).collect();
            opened.plaintext.codes.starts_with(start.as_bytes())
        };
        Some(match (check, wanted) {
            (Check::Crc, _) => opened.checks.crc,
            (Check::Timestamp, _) => self.times.contains(&opened.iv.time),
            (Check::KeyIndex, _) => self.key_index.is_none_or(|index| index == opened.iv.key_index),
            // Without marker and text, only the hash shows that the message was read.
            (Check::FirstBlock, None) if codec.marker.is_empty() => opened.checks.hash,
            (Check::FirstBlock, _) => opened.checks.marker && starts_right(4),
            (Check::LaterBlocks, _) => starts_right(usize::MAX),
            (Check::Charset, Some(wanted)) => opened.plaintext.codes.starts_with(&wanted.codes),
            (Check::Padding, Some(wanted)) => {
                let body = |plaintext: &Plaintext| codec.seal_bytes(&self.key, &opened.iv_bytes, plaintext);
                let sent = (codec.unarmor)(&self.message)?;
                let hash_at = 8 + (codec.hash_offset)(sent.len() - 8);
                let is_same = |made: Vec<u8>| {
                    made.len() == sent.len()
                        && (0..sent.len()).all(|at| made[at] == sent[at] || (hash_at..hash_at + 5).contains(&at))
                };
                is_same(body(&wanted))
                    || is_same(body(&Plaintext { padding: wanted.padding.saturating_sub(1), ..wanted }))
            }
            (Check::Hash, Some(wanted)) => (codec.hash_holds)(codec, &wanted, &opened.hash),
            (Check::Hash, None) => opened.checks.hash,
            _ => true,
        })
    }
}

#[cfg(test)]
mod tests {
    use serde::Deserialize;

    use super::*;
    use crate::faults::diagnosis::explain;

    #[derive(Deserialize)]
    struct Line {
        key: Key,
        text: String,
        sent_at: i64,
        message: String,
    }

    #[test]
    fn names_all_three_mistakes_of_a_real_sender() {
        let sample = |line| {
            let Line { key, text, sent_at, message } = serde_json::from_str(line).unwrap();
            Sample { key, message, text: Some(text), times: sent_at - 120..=sent_at + 120, key_index: Some(0) }
        };
        let mut samples: Vec<_> = include_str!("../../../tests/data/faulty-sender.jsonl").lines().map(sample).collect();
        let explanation = explain(&mut samples);
        assert_eq!(explanation.names(), ["charset-latin-1", "hash-over-utf-8", "timestamp-big-endian"]);
        assert_eq!(explanation.unexplained, None);
    }
}
