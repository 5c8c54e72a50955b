//! What happened in an IOP test, step by step, as the test report prints it.

use serde::{Deserialize, Serialize};

use super::standing::ClockMethod;
use super::{Aspect, Expectation, Mode, OnExpired, Purpose, Role, Warning};
use crate::standards::boskrypt::address::Address;
use crate::standards::boskrypt::receiver;

/// One pass through an IOP test. On a side that is not under test, the reference stands in.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Transcript {
    pub(crate) sender_under_test: bool,
    pub(crate) receiver_under_test: bool,
    pub(crate) events: Vec<Event>,
}

impl Transcript {
    pub(crate) fn messages(&self) -> impl Iterator<Item = &MessageEvent> {
        self.events.iter().filter_map(|event| if let Event::Message(sent) = event { Some(sent) } else { None })
    }
}

/// Every time in an event is in Unix seconds.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(tag = "event")]
pub(crate) enum Event {
    #[serde(rename = "programmed")]
    Programmed {
        time: i64,
        mode: Mode,
        expiry_seconds: Option<u32>,
        on_expired: OnExpired,
        duplicate_seconds: u32,
        lock_word: Option<String>,
    },
    #[serde(rename = "waited")]
    Waited { seconds: u32, skipped: bool },
    #[serde(rename = "message")]
    Message(MessageEvent),
    #[serde(rename = "clock")]
    Clock { wanted: Option<i64>, got: i64, unchanged: bool, passed: bool },
    /// A receiver without a clock readout got alarms just inside its expiry limit, on both sides of `wanted`.
    /// `found` is the time at which both were fresh, or `None` if that held for no time that was tried.
    #[serde(rename = "clock_probed")]
    ClockProbed { wanted: Option<i64>, found: Option<i64>, unchanged: bool, passed: bool },
    /// This and the events after it occur only in a run with a setup.
    #[serde(rename = "probe")]
    Probe(ProbeEvent),
    /// A wait that is no step of the test, such as one for the receiver to forget a text.
    #[serde(rename = "paused")]
    Paused { seconds: u32 },
    /// The wearer was told to confirm a change of the clock.
    #[serde(rename = "confirmed")]
    Confirmed,
    /// The product's clock was so far ahead of ours, give or take the margin.
    #[serde(rename = "clock_measured")]
    ClockMeasured { role: Role, offset_seconds: i64, margin_seconds: i64, method: ClockMethod },
}

/// A message outside the steps of the test. Its reaction is not judged.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct ProbeEvent {
    pub(crate) purpose: Purpose,
    pub(crate) to: Address,
    pub(crate) text: String,
    /// The timestamp, or `None` for an unencrypted text.
    pub(crate) time: Option<i64>,
    pub(crate) message: String,
    pub(crate) reaction: Reaction,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct MessageEvent {
    pub(crate) text: String,
    /// It is stored as Part 3 writes it, such as `1234568-A`.
    pub(crate) to: Address,
    pub(crate) key_index: u8,
    /// The timestamp was so far ahead of the receiver's clock.
    #[serde(rename = "offset")]
    pub(crate) offset_seconds: i64,
    /// With a setup: how far the timestamp in the IV really was ahead of the receiver's clock on arrival.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) stamp_offset: Option<i64>,
    /// The time that the sender's clock should have shown.
    pub(crate) time: Option<i64>,
    /// `None` if the sender produced none.
    pub(crate) message: Option<String>,
    /// Whether the message came from the case, and not from the sender.
    pub(crate) given: bool,
    #[serde(rename = "cut")]
    pub(crate) cut_characters: usize,
    /// How often the sender was asked for this message.
    pub(crate) attempts: usize,
    pub(crate) expect: Expectation,
    pub(crate) starts_with: Option<String>,
    pub(crate) reaction: Option<Reaction>,
    /// Who failed, and in what.
    pub(crate) fault: Option<(Role, Aspect)>,
}

/// What the wearer heard and saw.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Reaction {
    pub(crate) alarm: bool,
    pub(crate) display: Option<String>,
    #[serde(default)]
    pub(crate) warnings: Vec<Warning>,
}

impl From<receiver::Reaction> for Reaction {
    fn from(receiver::Reaction { alarm, display, warnings }: receiver::Reaction) -> Reaction {
        Reaction { alarm, display, warnings: warnings.into_iter().map(Warning::from).collect() }
    }
}
