//! The ALERT2 authentication and encryption proposal, without any I/O. `docs/alert2.md` gives our reading.
//!
//! All that is particular to this profile is here: the node, the steps of its cases, their judge, and the faulty
//! nodes of `selftest`. The adapter and the runner only pass requests and differences along.

pub(crate) mod faults;
pub(crate) mod frame;
pub(crate) mod judge;
pub(crate) mod mant;
pub(crate) mod node;
pub(crate) mod nonce;
pub(crate) mod steps;

use std::fmt;

use serde::{Deserialize, Serialize};

/// An AES-128 key, which `Debug` hides.
#[derive(Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(try_from = "String")]
pub(crate) struct Key(#[serde(with = "hex")] pub(crate) [u8; 16]);

impl TryFrom<String> for Key {
    type Error = &'static str;

    fn try_from(digits: String) -> Result<Key, &'static str> {
        hex::FromHex::from_hex(digits).map(Key).map_err(|_| "an ALERT2 key needs 32 hex digits")
    }
}

impl fmt::Debug for Key {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("Key(..)")
    }
}

/// Bytes, written as hex digits.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Bytes(#[serde(with = "hex")] pub(crate) Vec<u8>);
