//! The steps for key files (Part 2).

use serde::{Deserialize, Serialize};

use super::values::{NamedKey, sample_key};
use crate::adapter::hello::Role;
use crate::boskrypt::address::Address;

/// The roles that hold keys.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Holder {
    Sender,
    Receiver,
}

impl Holder {
    pub(crate) fn roles(self) -> &'static [Role] {
        match self {
            Holder::Sender => &[Role::Sender],
            Holder::Receiver => &[Role::Receiver],
        }
    }
}

impl From<Holder> for Role {
    fn from(holder: Holder) -> Role {
        holder.roles()[0]
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Import {
    pub(crate) role: Holder,
    pub(crate) xml: String,
    pub(crate) expect: Imported,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Imported {
    Accepted,
    Refused,
    /// A refusal is lawful, and ends the trial.
    Optional,
    Any,
}

impl Import {
    /// With the digits of the key `sample:LABEL` for each `{KEY:LABEL}`, in small letters for `{key:LABEL}`.
    pub(crate) fn filled_xml(&self) -> String {
        let fill =
            |piece: &str| match piece.split_once('}').and_then(|(name, rest)| Some((name.split_once(':')?, rest))) {
                Some((("KEY", label), rest)) => sample_key(label).to_hex() + rest,
                Some((("key", label), rest)) => sample_key(label).to_hex().to_lowercase() + rest,
                _ => format!("{{{piece}"),
            };
        let mut pieces = self.xml.split('{');
        pieces.next().map(str::to_owned).into_iter().chain(pieces.map(fill)).collect()
    }
}

/// Finds out whether a product uses a key for an address, without reading it back.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct LookUp {
    pub(crate) role: Holder,
    pub(crate) to: Address,
    #[serde(default)]
    pub(crate) index: u8,
    pub(crate) key: Option<NamedKey>,
    pub(crate) held: bool,
}
