//! Comparing a reply with what the standard wants.

pub(crate) mod decoder;
pub(crate) mod receiver;
pub(crate) mod sender;
mod wanted_text;

use serde::{Deserialize, Serialize};

/// The part of a reply that is wrong. For a sender it is the first stage that differs.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Aspect {
    Refusal,
    Base64,
    Length,
    Crc,
    KeyIndex,
    Timestamp,
    RandomBits,
    Cipher,
    Text,
    Hash,
    Padding,
    IvReuse,
    Status,
    Alarm,
    Display,
    Warning,
    Clock,
    Import,
    Frame,
    Payload,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Mismatch {
    pub(crate) aspect: Aspect,
    pub(crate) got: String,
    pub(crate) wanted: String,
}

impl Mismatch {
    pub(crate) fn new(aspect: Aspect, got: impl ToString, wanted: impl ToString) -> Mismatch {
        Mismatch { aspect, got: got.to_string(), wanted: wanted.to_string() }
    }
}

/// Something worth recording about a case, whatever its verdict.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Note {
    /// `@` was shown for `§`.
    AtSign,
    /// The test text was cut to the declared `max_text`.
    ShortenedText,
    /// The receiver's clock was moved, because the sender's cannot be.
    ReceiverClockShifted,
    /// The device has a clock menu and ignores ZEIT telegrams.
    NoTimeTelegrams,
    /// The alarm after the unlock was not decrypted, because the lock erased the keys.
    KeysErased,
    /// The tester took an answer back.
    AnswerCorrected,
    TimingDeviated,
}

/// A pass, perhaps with a note, or the first thing that is wrong.
pub(crate) type Judgement = Result<Option<Note>, Mismatch>;
