//! The steps of ALERT2 cases.

use serde::{Deserialize, Serialize};

use super::node::{NonceMode, Policy};
use super::nonce::{LAST_COUNTER, TOKEN_BYTES};
use super::{Bytes, Key, frame, mant};
use crate::standards::boskrypt::time::Time;

/// The key of NIST SP 800-38A F.5.1, used wherever a step names none.
pub(crate) const USUAL_KEY: Key = Key(0x2b7e_1516_28ae_d2a6_abf7_1588_09cf_4f3c_u128.to_be_bytes());

/// A node's settings. It also gets the usual key, unless `keyless` is set.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct Setup {
    pub(crate) address: Option<u16>,
    pub(crate) nonce: NonceMode,
    pub(crate) salt: u32,
    pub(crate) counter: u32,
    pub(crate) require: Policy,
    pub(crate) keyless: bool,
    /// In place of `require`, the sources from 1 to this number must encrypt. A node may refuse so long a list.
    pub(crate) listed_sources: Option<u16>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Pdu {
    pub(crate) source: u16,
    pub(crate) length: u16,
}

/// A frame that a sender must make or that a receiver gets. What is left out follows the node's settings.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Frame<Expect> {
    pub(crate) time: Option<Time>,
    /// Quarter seconds after `time`.
    #[serde(default)]
    pub(crate) quarters: i32,
    pub(crate) pdus: Option<Vec<Pdu>>,
    /// In place of `pdus`.
    pub(crate) payload: Option<Bytes>,
    #[serde(default)]
    pub(crate) clear: bool,
    pub(crate) key: Option<Key>,
    pub(crate) salt: Option<u32>,
    /// The token's address.
    pub(crate) sender: Option<u16>,
    pub(crate) counter: Option<u32>,
    /// The whole frame, from a source other than our reference.
    pub(crate) frame: Option<Bytes>,

    /// Quarter seconds by which the sender's clock is ahead.
    #[serde(default)]
    #[serde(rename = "skew")]
    pub(crate) skew_quarter_seconds: i32,
    /// Takes the place of the right validation byte.
    pub(crate) validation: Option<u8>,
    /// Bits to invert on the way, counted from the first byte's highest.
    #[serde(default)]
    pub(crate) flip: Vec<usize>,
    /// Bytes to keep from the start.
    #[serde(rename = "keep")]
    pub(crate) keep_bytes: Option<usize>,
    #[serde(default)]
    pub(crate) append: Bytes,

    pub(crate) expect: Expect,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Sending {
    Frame,
    Refused,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Reception {
    Accepted,
    Rejected,
    /// The frame may be rejected, for example because a table is full. If it is accepted, the payload must be right.
    Any,
}

impl<Expect> Frame<Expect> {
    pub(crate) fn payload(&self) -> Vec<u8> {
        let build = |&Pdu { source, length }: &Pdu| {
            mant::pdu(source, &(0..length).map(|at| at.wrapping_mul(7).wrapping_add(source) as u8).collect::<Vec<_>>())
        };
        let pdus = self.pdus.as_deref().unwrap_or(&[Pdu { source: 734, length: 20 }]);
        self.payload.as_ref().map_or_else(|| pdus.iter().flat_map(build).collect(), |given| given.0.clone())
    }

    pub(crate) fn validate(&self) -> Result<(), String> {
        if self.counter > Some(LAST_COUNTER) || self.payload().len() > frame::MAX_LENGTH + TOKEN_BYTES {
            return Err(format!(
                "a counter is at most {LAST_COUNTER}, and a frame holds at most {} bytes",
                frame::MAX_LENGTH
            ));
        }
        Ok(())
    }
}
