//! What happened at the bench outside the steps of the tests. No runner can know it, so a playback copies it.

use serde::{Deserialize, Serialize};

use super::{Role, is_default};

/// The facts of a bench run that belong to no single test.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
pub(crate) struct BenchFacts {
    /// How often the tester has programmed the devices from the sheet.
    #[serde(skip_serializing_if = "is_default")]
    pub(crate) programmings: usize,
    /// The checks of the set-up before test 1. One that the tester has left out is missing.
    #[serde(skip_serializing_if = "is_default")]
    pub(crate) checks: Vec<LinkCheck>,
    /// The versions with which the tests were made.
    #[serde(skip_serializing_if = "is_default")]
    pub(crate) software: Software,
    #[serde(skip_serializing_if = "is_default")]
    pub(crate) software_changes: Vec<SoftwareChange>,
}

/// Messages that count for nothing, and only show that one way through the set-up works.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct LinkCheck {
    /// The way of the last message.
    pub(crate) route: Route,
    pub(crate) messages: usize,
    /// Whether the last one arrived.
    pub(crate) arrived: bool,
}

/// How a message was put on the air.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Route {
    pub(crate) way: Way,
    /// `None` if the bench made no signal.
    #[serde(default, skip_serializing_if = "is_default")]
    pub(crate) signal: Option<Signal>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Way {
    /// The page played the signal.
    SoundCard,
    /// The program of `--transmit` got the message and the signal.
    Program,
    /// The terminal showed the ciphertext and wrote the signal to a file. The tester used one of the two.
    File,
    /// The tester copied the ciphertext into an encoder.
    ByHand,
    /// The real sender under test made and sent it.
    Sender,
}

/// The form of the bench's own signal.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Signal {
    pub(crate) baud: u32,
    pub(crate) inverted: bool,
    /// Of the sound card's full scale.
    pub(crate) level_percent: u8,
    /// The length of the further preamble before that of POCSAG.
    pub(crate) lead_in_ms: u32,
}

/// The versions of the details. An empty one has not been stated.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
pub(crate) struct Software {
    pub(crate) sender: String,
    pub(crate) receiver: String,
}

/// A version that the tester has changed after tests were made with it.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct SoftwareChange {
    pub(crate) role: Role,
    pub(crate) before: String,
    pub(crate) after: String,
    pub(crate) reason: ChangeReason,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum ChangeReason {
    /// The software is the same, and the earlier entry was wrong.
    Typo,
    /// All tests were begun again.
    NewSoftware,
}
