//! The requests and replies of adapter protocol 1.

use serde::{Deserialize, Serialize};

use super::hello::{Hello, PROTOCOL, Role};
use crate::standards::alert2::{self, Bytes, node};
use crate::standards::boskrypt::address::{Address, Sub};
use crate::standards::boskrypt::receiver::{Reaction, Settings};
use crate::standards::boskrypt::{Decrypted, Key};

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(tag = "op", rename_all = "snake_case")]
pub(crate) enum Request {
    Hello {
        protocol: u32,
    },
    Encrypt(Encrypt),
    Decrypt {
        key: Key,
        message: String,
    },
    Reset(Settings),
    Advance {
        seconds: u32,
    },
    Receive(Receive),
    Confirm,
    /// The receiver loses power and starts again. Its clock then shows `time`, in Unix seconds.
    PowerCycle {
        time: i64,
    },
    Clock,
    ImportKeys {
        xml: String,
    },
    Alert2Reset(node::Settings),
    Alert2SetKey {
        key: alert2::Key,
        /// Unix seconds.
        #[serde(skip_serializing_if = "Option::is_none")]
        from: Option<u64>,
    },
    Alert2Send {
        quarter_seconds: u64,
        payload: Bytes,
        encrypt: bool,
    },
    Alert2Receive {
        quarter_seconds: u64,
        frame: Bytes,
    },
}

impl Request {
    pub(crate) const HELLO: Request = Request::Hello { protocol: PROTOCOL };

    pub(crate) fn op(&self) -> &'static str {
        match self {
            Request::Hello { .. } => "hello",
            Request::Encrypt(_) => "encrypt",
            Request::Decrypt { .. } => "decrypt",
            Request::Reset(_) => "reset",
            Request::Advance { .. } => "advance",
            Request::Receive(_) => "receive",
            Request::Confirm => "confirm",
            Request::PowerCycle { .. } => "power_cycle",
            Request::Clock => "clock",
            Request::ImportKeys { .. } => "import_keys",
            Request::Alert2Reset(_) => "alert2_reset",
            Request::Alert2SetKey { .. } => "alert2_set_key",
            Request::Alert2Send { .. } => "alert2_send",
            Request::Alert2Receive { .. } => "alert2_receive",
        }
    }
}

/// The two random bytes of an IV as four hex digits.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct RandomBits(#[serde(with = "hex")] pub(crate) [u8; 2]);

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Encrypt {
    pub(crate) ric: u32,
    pub(crate) sub: Sub,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) key: Option<Key>,
    #[serde(default)]
    pub(crate) key_index: u8,
    pub(crate) text: String,
    #[serde(default)]
    pub(crate) pad: bool,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) time: Option<i64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) random: Option<RandomBits>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) padding: Option<usize>,
}

impl Encrypt {
    /// A request for the test address that uses no test hook.
    pub(crate) fn new(key: Key, text: &str) -> Encrypt {
        let Address { ric, sub } = Address::TEST;
        let text = text.to_owned();
        Encrypt { ric, sub, key: Some(key), key_index: 0, text, pad: false, time: None, random: None, padding: None }
    }

    pub(crate) fn address(&self) -> Address {
        Address { ric: self.ric, sub: self.sub }
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Receive {
    pub(crate) ric: u32,
    pub(crate) sub: Sub,
    pub(crate) message: String,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub(crate) bad: Vec<usize>,
}

impl Receive {
    pub(crate) fn address(&self) -> Address {
        Address { ric: self.ric, sub: self.sub }
    }
}

#[derive(Clone, Debug, PartialEq, Serialize)]
#[serde(untagged)]
#[allow(clippy::large_enum_variant, reason = "a reply is moved once, and is not kept")]
pub(crate) enum Reply {
    Hello(Hello),
    Message { message: String },
    Refused { refused: String },
    Decoded(Decoded),
    Reaction(Reaction),
    Clock { time: i64 },
    Frame { frame: Bytes },
    Payload { payload: Bytes },
    Rejected { rejected: String },
    Done {},
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Status {
    Ok,
    Damaged,
    Undecodable,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Decoded {
    pub(crate) status: Status,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) text: Option<String>,
    #[serde(default, deserialize_with = "whole_number", skip_serializing_if = "Option::is_none")]
    pub(crate) time: Option<i64>,
    /// Wider than a byte, so that a signed one is a wrong answer and not a broken adapter.
    #[serde(default, deserialize_with = "whole_number", skip_serializing_if = "Option::is_none")]
    pub(crate) key_index: Option<i64>,
}

impl From<Decrypted> for Decoded {
    fn from(decrypted: Decrypted) -> Decoded {
        let (status, text, iv) = match decrypted {
            Decrypted::Intact { text, iv } => (Status::Ok, Some(text), Some(iv)),
            Decrypted::Damaged { text, iv } => (Status::Damaged, Some(text), Some(iv)),
            Decrypted::Undecodable => (Status::Undecodable, None, None),
        };
        Decoded { status, text, time: iv.map(|iv| iv.time), key_index: iv.map(|iv| iv.key_index.into()) }
    }
}

/// The role whose op this is. `None` if several share it.
pub(crate) fn role_of(request: &Request) -> Option<Role> {
    match request {
        Request::Hello { .. } | Request::ImportKeys { .. } | Request::Alert2Reset(_) | Request::Alert2SetKey { .. } => {
            None
        }
        Request::Alert2Send { .. } => Some(Role::Alert2Sender),
        Request::Alert2Receive { .. } => Some(Role::Alert2Receiver),
        Request::Encrypt(_) => Some(Role::Sender),
        Request::Decrypt { .. } => Some(Role::Decoder),
        _ => Some(Role::Receiver),
    }
}

/// Also reads `5.0`, since some JSON libraries know floating-point numbers only.
pub(crate) fn whole_number<'de, D: serde::Deserializer<'de>>(from: D) -> Result<Option<i64>, D::Error> {
    let whole = |number: serde_json::Number| {
        let from_float = || number.as_f64().filter(|float| float.fract() == 0.0).map(|float| float as i64);
        number.as_i64().or_else(from_float).ok_or_else(|| serde::de::Error::custom("expected a whole number"))
    };
    Option::deserialize(from)?.map(whole).transpose()
}
