//! Making the frames of a step, and judging what a node does.
//!
//! Each step states its own counter and key, so no expectation rests on the state of our own node.

use super::frame;
use super::node::{NonceMode, Policy, Rules, Settings};
use super::nonce::Token;
use super::steps::{Frame, Reception, Sending, Setup, USUAL_KEY};
use crate::support::phrase::Phrase;
use crate::support::text::shorten;

/// The address of the node under test.
const OWN_ADDRESS: u16 = 0x1234;
/// The address of the node that sends to it.
const PEER_ADDRESS: u16 = 0x0A0B;

/// A node's answer: the bytes of a frame or payload, or its reason for giving none.
pub(crate) type Answer<'a> = Result<&'a [u8], &'a str>;

/// The part of an answer that is wrong.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Subject {
    Frame,
    Payload,
    /// A sender refused what it must send, or sent what it must refuse.
    Refusal,
    /// A receiver rejected what it must accept, or accepted what it must reject.
    Acceptance,
}

#[derive(Debug, PartialEq, Eq)]
pub(crate) struct Difference {
    pub(crate) subject: Subject,
    pub(crate) got: Phrase,
    pub(crate) wanted: Phrase,
}

impl Setup {
    pub(crate) fn settings(&self) -> Settings {
        let Setup { address, nonce, salt, counter, require, listed_sources, keyless: _ } = self.clone();
        let require = listed_sources.map_or(require, |last| Policy::Sources((1..=last).collect()));
        Settings { address: address.unwrap_or(OWN_ADDRESS), nonce, salt, counter, require }
    }
}

impl<Expect> Frame<Expect> {
    /// The time of the step in quarter seconds since 1970. `now` is in Unix seconds.
    pub(crate) fn quarter_seconds(&self, now: i64) -> u64 {
        (4 * self.time.map_or(now, |time| time.0) + i64::from(self.quarters)).max(0).unsigned_abs()
    }

    fn build(&self, settings: &Settings, sender: u16, quarter_seconds: u64) -> Vec<u8> {
        let payload = self.payload();
        if let Some(given) = &self.frame {
            return given.0.clone();
        }
        if self.clear {
            return frame::join(false, &payload);
        }
        let token = (settings.nonce == NonceMode::Token).then(|| Token {
            address: self.sender.unwrap_or(sender),
            validation: self.validation.or(payload.get(5).copied()).unwrap_or(0),
            counter: self.counter.unwrap_or(1),
        });
        let time = quarter_seconds.saturating_add_signed(self.skew_quarter_seconds.into());
        Rules::STANDARD.seal(&self.key.unwrap_or(USUAL_KEY), self.salt.unwrap_or(settings.salt), token, time, &payload)
    }
}

impl Frame<Sending> {
    pub(crate) fn judge(&self, settings: &Settings, quarter_seconds: u64, got: Answer) -> Result<(), Difference> {
        let wanted = self.build(settings, settings.address, quarter_seconds);
        match (self.expect, got) {
            (Sending::Frame, Ok(frame)) => compare(Subject::Frame, frame, &wanted),
            (Sending::Frame, Err(why)) => {
                differs(Subject::Refusal, phrase!("seen.refusal_because", why), show(&wanted))
            }
            (Sending::Refused, Ok(frame)) => differs(Subject::Refusal, show(frame), phrase!("seen.refusal")),
            (Sending::Refused, Err(_)) => Ok(()),
        }
    }
}

impl Frame<Reception> {
    /// The frame as it arrives, with the damage that the step asks for.
    pub(crate) fn on_air(&self, settings: &Settings, quarter_seconds: u64) -> Vec<u8> {
        let mut frame = self.build(settings, PEER_ADDRESS, quarter_seconds);
        for bit in &self.flip {
            if let Some(byte) = frame.get_mut(bit / 8) {
                *byte ^= 0x80 >> (bit % 8);
            }
        }
        frame.truncate(self.keep_bytes.unwrap_or(usize::MAX));
        frame.extend(&self.append.0);
        frame
    }

    pub(crate) fn judge(&self, got: Answer) -> Result<(), Difference> {
        match (self.expect, got) {
            (Reception::Accepted | Reception::Any, Ok(payload)) => compare(Subject::Payload, payload, &self.payload()),
            (Reception::Accepted, Err(why)) => {
                differs(Subject::Acceptance, phrase!("alert2.rejected_because", why), phrase!("alert2.accepted"))
            }
            (Reception::Rejected, Ok(payload)) => {
                let got = phrase!("alert2.accepted_as", payload = show(payload));
                differs(Subject::Acceptance, got, phrase!("alert2.rejected"))
            }
            (Reception::Rejected | Reception::Any, Err(_)) => Ok(()),
        }
    }
}

/// The bytes in groups of four, which also keeps them from being taken for a key.
pub(crate) fn show(bytes: &[u8]) -> Phrase {
    let groups: Vec<_> = bytes.chunks(4).map(hex::encode_upper).collect();
    phrase!("alert2.bytes", groups = shorten(&groups.join(" "), 134))
}

fn compare(subject: Subject, got: &[u8], wanted: &[u8]) -> Result<(), Difference> {
    if got == wanted {
        return Ok(());
    }
    let first = got.iter().zip(wanted).take_while(|(got, wanted)| got == wanted).count();
    differs(subject, phrase!("alert2.differs", bytes = show(got), first), show(wanted))
}

fn differs(subject: Subject, got: Phrase, wanted: Phrase) -> Result<(), Difference> {
    Err(Difference { subject, got, wanted })
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::*;

    fn step<Expect: serde::de::DeserializeOwned>(expect: &str) -> Frame<Expect> {
        serde_json::from_value(json!({"payload": "0102", "frame": "AABBCC", "expect": expect})).unwrap()
    }

    fn subject(judgement: Result<(), Difference>) -> Option<Subject> {
        judgement.err().map(|difference| difference.subject)
    }

    fn received(mut fields: serde_json::Value) -> Frame<Reception> {
        fields["expect"] = "any".into();
        serde_json::from_value(fields).unwrap()
    }

    #[test]
    fn a_setup_gives_the_node_its_address_and_its_list() {
        let settings = serde_json::from_value::<Setup>(json!({"listed_sources": 2})).unwrap().settings();
        assert_eq!((settings.address, settings.require), (OWN_ADDRESS, Policy::Sources(vec![1, 2])));
    }

    #[test]
    fn time_is_counted_in_quarter_seconds() {
        assert_eq!(received(json!({"quarters": 3})).quarter_seconds(10), 43);
    }

    #[test]
    fn only_a_frame_with_a_token_nonce_carries_the_token() {
        let length = |nonce| received(json!({})).on_air(&Settings { nonce, ..Settings::default() }, 0).len();
        assert!(length(NonceMode::Token) > length(NonceMode::Time));
    }

    #[test]
    fn bits_are_flipped_from_the_top_of_the_first_byte() {
        let damaged = received(json!({"frame": "FF00FF", "flip": [1, 10, 23]}));
        assert_eq!(damaged.on_air(&Settings::default(), 0), [0xBF, 0x20, 0xFE]);
    }

    #[test]
    fn a_sender_must_give_exactly_the_frame_or_refuse_when_that_is_due() {
        let judge = |expect, got| step::<Sending>(expect).judge(&Settings::default(), 0, got);
        assert_eq!(subject(judge("frame", Ok(&[0xAA, 0xBB, 0xCC]))), None);
        assert_eq!(subject(judge("frame", Err("no"))), Some(Subject::Refusal));
        assert_eq!(subject(judge("refused", Ok(&[0xAA, 0xBB, 0xCC]))), Some(Subject::Refusal));
        assert_eq!(subject(judge("refused", Err("no"))), None);
        let short = judge("frame", Ok(&[0xAA, 0xBB])).unwrap_err();
        assert_eq!(short.got.english(), "[AABB], which differs from byte 2 on");
    }

    #[test]
    fn a_receiver_must_give_exactly_the_payload_or_reject_when_that_is_due() {
        let judge = |expect, got| subject(step::<Reception>(expect).judge(got));
        assert_eq!(judge("accepted", Ok(&[1, 2])), None);
        assert_eq!(judge("accepted", Ok(&[1, 3])), Some(Subject::Payload));
        assert_eq!(judge("accepted", Err("no")), Some(Subject::Acceptance));
        assert_eq!(judge("rejected", Ok(&[1, 2])), Some(Subject::Acceptance));
        assert_eq!(judge("rejected", Err("no")), None);
        assert_eq!(
            [Ok(&[1, 2][..]), Err("full"), Ok(&[9])].map(|got| judge("any", got)),
            [None, None, Some(Subject::Payload)]
        );
    }
}
