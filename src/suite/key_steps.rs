//! The steps for key files (Part 2).

use std::ops::RangeInclusive;
use std::sync::LazyLock;

use serde::{Deserialize, Serialize};

use super::step::is_default;
use super::values::{NamedKey, sample_key, usual_key};
use crate::adapter::hello::Role;
use crate::standards::boskrypt::address::{Address, Sub};
use crate::standards::boskrypt::key_file::{self, Definition, Frame, Group, Keys};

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
    /// A step has either this or `generated`.
    pub(crate) xml: Option<String>,
    pub(crate) generated: Option<GeneratedFile>,
    pub(crate) expect: Imported,
    /// If the product takes the file, the later steps that name no key use those of the file.
    #[serde(default, skip_serializing_if = "is_default")]
    pub(crate) rekeys: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Imported {
    Accepted,
    Refused,
    /// A refusal is conforming, and ends the trial.
    Optional,
    Any,
}

/// A key file that is too long to write out. Each address in it has its usual key.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum GeneratedFile {
    /// 10,000 keys: the sub-addresses A to D of the RICs 100001 to 102500.
    County,
    /// The 256 fast-text keys of RIC 1008, and then A to D of the RICs 2000 and 2001.
    FastText,
}

impl GeneratedFile {
    fn xml(self) -> &'static str {
        static COUNTY: LazyLock<String> = LazyLock::new(|| write_file(None, 100_001..=102_500));
        static FAST_TEXT: LazyLock<String> = LazyLock::new(|| write_file(Some(1008), 2000..=2001));
        match self {
            GeneratedFile::County => &COUNTY,
            GeneratedFile::FastText => &FAST_TEXT,
        }
    }
}

fn write_file(text_ric: Option<u32>, rics: RangeInclusive<u32>) -> String {
    let group = |ric: u32, places: Vec<(Sub, u8)>| {
        let define =
            |(sub, index)| Definition { sub, index, enabled: true, key: usual_key(Address { ric, sub }, index) };
        Group { ric, remark: None, keys: Keys::Boskrypt(places.into_iter().map(define).collect()) }
    };
    let mut groups = Vec::new();
    if let Some(ric) = text_ric {
        groups.push(group(ric, (0..=u8::MAX).map(|index| (Sub::E, index)).collect()));
    }
    for ric in rics {
        groups.push(group(ric, Sub::ON_AIR.map(|sub| (sub, 0)).into()));
    }
    key_file::write(&Frame::default(), &groups)
}

impl Import {
    pub(super) fn validate(&self) -> Result<(), String> {
        if self.xml.is_some() == self.generated.is_some() {
            return Err("`import_keys` needs either `xml` or `generated`".into());
        }
        Ok(())
    }

    pub(crate) fn has_fast_text_keys(&self) -> bool {
        self.generated == Some(GeneratedFile::FastText)
            || self.xml.as_ref().is_some_and(|xml| xml.contains("SubRic=\"E\""))
    }

    /// With the digits of the key `sample:LABEL` for each `{KEY:LABEL}`, in small letters for `{key:LABEL}`.
    pub(crate) fn filled_xml(&self) -> String {
        if let Some(generated) = self.generated {
            return generated.xml().to_owned();
        }
        let fill =
            |piece: &str| match piece.split_once('}').and_then(|(name, rest)| Some((name.split_once(':')?, rest))) {
                Some((("KEY", label), rest)) => sample_key(label).to_hex() + rest,
                Some((("key", label), rest)) => sample_key(label).to_hex().to_lowercase() + rest,
                _ => format!("{{{piece}"),
            };
        let mut pieces = self.xml.as_deref().unwrap_or_default().split('{');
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
