//! Diagnosis of a sender from the messages that it made.

use std::ops::RangeInclusive;

use super::{Check, Witness};
use crate::adapter::faults::stage::Stage;
use crate::diagnosis::mistakes::misbehaviour::Misbehaviour;
use crate::diagnosis::search::require;
use crate::result::{MessageEvent, RunResult, Transcript};
use crate::standards::boskrypt::message::{Codec, Plaintext};
use crate::standards::boskrypt::{Key, armor};

/// A message, with what is known of it.
#[derive(Clone)]
pub(crate) struct Sample {
    pub(crate) key: Key,
    pub(crate) message: String,
    pub(crate) text: Option<String>,
    pub(crate) times: RangeInclusive<i64>,
    pub(crate) key_index: Option<u8>,
}

/// Room for an address, a function and a time before or after a message.
const LONGEST_FRAMING_BYTES: usize = 60;
/// A text that every misread character set carries alike, over several cipher blocks.
pub(in crate::diagnosis) const PLAIN_TEXT: &str = "Brand in der Lagerhalle, Musterweg 5, Zufahrt von Norden";

/// A tester is not asked for more messages; those of the tests must do.
pub(in crate::diagnosis) fn recorded_samples(result: &RunResult) -> Vec<Sample> {
    /// A line is pasted some minutes after the alarm, but a wrong zone is an hour off.
    const SLACK_SECONDS: i64 = 20 * 60;
    let sample = |sent: &MessageEvent| {
        let (message, time) = (sent.message.clone()?, sent.time?);
        Some(Sample {
            key: Key::TEST,
            message,
            text: Some(sent.text.clone()),
            times: time - SLACK_SECONDS..=time + SLACK_SECONDS,
            key_index: Some(sent.key_index),
        })
    };
    // These tests use the test key.
    let tests = result.cases.iter().filter(|case| !["iop/10", "iop/12"].contains(&case.id.as_str()));
    tests.flat_map(|case| &case.transcripts).flat_map(Transcript::messages).filter_map(sample).collect()
}

/// Finds what an adapter has left around each message, such as an address or an end mark, and takes it off.
pub(in crate::diagnosis) fn take_off_framing(samples: &mut [Sample]) -> Option<Misbehaviour> {
    let parts: Vec<[String; 3]> = samples.iter().map(Sample::split_framing).collect::<Option<_>>()?;
    let [before, _, after] = parts.first()?.clone();
    // A single line feed is the known misreading `base64-line-end`.
    require(!before.is_empty() || !["", "\n"].contains(&after.as_str()))?;
    require(before.len().max(after.len()) <= LONGEST_FRAMING_BYTES)?;
    // Another alphabet or wrapped lines also break the Base64 up, but each time in another place.
    require(parts.len() > 2 && parts.iter().all(|part| (part[0].len(), part[2].len()) == (before.len(), after.len())))?;
    for (sample, [_, message, _]) in samples.iter_mut().zip(parts) {
        sample.message = message;
    }
    Some(Misbehaviour::FramingInMessage { before, after })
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
    /// What stands before the Base64, the Base64 itself, and what follows it.
    fn split_framing(&self) -> Option<[String; 3]> {
        let whole = self.message.as_str();
        let digits = whole.split(|character| !armor::is_base64(character)).max_by_key(|run| run.len())?;
        let mut start = whole.find(digits)?;
        let after = whole[start + digits.len()..].trim_start_matches('=');
        let end = whole.len() - after.len();
        // A prefix may itself consist of Base64 digits.
        let is_intact = |from: &usize| {
            Codec::STANDARD.open(&self.key, &whole[*from..end]).is_some_and(|opened| opened.checks.is_intact())
        };
        start = (start..end.min(start + LONGEST_FRAMING_BYTES)).find(is_intact).unwrap_or(start);
        Some([&whole[..start], &whole[start..end], after].map(str::to_owned))
    }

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
    use crate::diagnosis::codec::explain;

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
