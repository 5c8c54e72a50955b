//! How a receiver is programmed, and what it does with a message.

use serde::{Deserialize, Deserializer, Serialize};

use crate::standards::boskrypt::key_store::KeyEntry;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) enum Device {
    #[default]
    #[serde(rename = "dme")]
    Pager,
    #[serde(rename = "dse")]
    Siren,
}

/// The two modes of Part 1 B6.2.1.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Mode {
    #[default]
    Mixed,
    CryptoOnly,
}

/// The four reactions of B6.2 step 13, in its order.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum OnExpired {
    #[default]
    Warn,
    Silent,
    WarningOnly,
    Discard,
}

/// A receiver's whole programming.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct Settings {
    pub(crate) time: i64,
    pub(crate) mode: Mode,
    /// `None` switches the check off (B7).
    pub(crate) expiry_seconds: Option<u32>,
    pub(crate) on_expired: OnExpired,
    pub(crate) duplicate_seconds: u32,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) time_ric: Option<u32>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) lock_word: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) password: Option<String>,
    pub(crate) keys: Vec<KeyEntry>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Warning {
    Expired,
    Damaged,
    ConfirmTime,
    /// One that a later protocol version may add.
    #[serde(other)]
    Other,
}

/// What the wearer hears and sees.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Reaction {
    pub(crate) alarm: bool,
    pub(crate) display: Option<String>,
    #[serde(default, deserialize_with = "null_as_empty")]
    pub(crate) warnings: Vec<Warning>,
}

impl Reaction {
    pub(crate) fn warns(&self, warning: Warning) -> bool {
        self.warnings.contains(&warning)
    }
}

/// Go and Java write an empty list as `null`.
pub(crate) fn null_as_empty<'de, D: Deserializer<'de>, T: Deserialize<'de>>(from: D) -> Result<Vec<T>, D::Error> {
    Ok(Option::deserialize(from)?.unwrap_or_default())
}
