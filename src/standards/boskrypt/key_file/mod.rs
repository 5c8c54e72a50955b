//! The key exchange file of Part 2.
//!
//! `reader` reads the XML, and `check` holds each entry against the `rule`s of Part 2, with `provider` to tell
//! BOSKRYPT's entries from those of other makers. `writer` makes a file from keys. No message quotes a value from a
//! file, because any value may be a misplaced key.

mod check;
mod provider;
mod reader;
mod rule;
mod writer;

pub(crate) use check::check;
pub(crate) use reader::{MAX_BYTES, MAX_ELEMENTS};
pub(crate) use rule::{Rule, Violation};
pub(crate) use writer::{Frame, write};

use super::Key;
use super::address::{Address, Sub};
use super::key_store::KeyEntry;

/// A file that could be read, with everything that is wrong in it.
#[derive(Default)]
pub(crate) struct KeyFile {
    pub(crate) frame: Frame,
    pub(crate) groups: Vec<Group>,
    /// The violations are sorted by line.
    pub(crate) violations: Vec<Violation>,
}

/// The keys of one RIC, which is a `RicCryptoInfo` element.
#[derive(Clone, PartialEq)]
pub(crate) struct Group {
    pub(crate) ric: u32,
    pub(crate) remark: Option<String>,
    pub(crate) keys: Keys,
}

#[derive(Clone, PartialEq)]
pub(crate) enum Keys {
    Boskrypt(Vec<Definition>),
    /// The keys of another maker's cipher. The attributes of each definition are kept unchanged.
    Foreign {
        provider: String,
        definitions: Vec<Attributes>,
    },
}

pub(crate) type Attributes = Vec<(String, String)>;

/// One `KeyDefinition` for BOSKRYPT.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Definition {
    pub(crate) sub: Sub,
    pub(crate) index: u8,
    pub(crate) enabled: bool,
    pub(crate) key: Key,
}

impl Group {
    pub(crate) fn key_count(&self) -> usize {
        match &self.keys {
            Keys::Boskrypt(definitions) => definitions.len(),
            Keys::Foreign { definitions, .. } => definitions.len(),
        }
    }
}

impl KeyFile {
    pub(crate) fn errors(&self) -> impl Iterator<Item = &Violation> {
        self.violations.iter().filter(|violation| violation.rule.is_error())
    }

    /// The BOSKRYPT keys, enabled or not.
    pub(crate) fn definitions(&self) -> impl Iterator<Item = (Address, &Definition)> {
        self.groups.iter().flat_map(|group| {
            let definitions = if let Keys::Boskrypt(definitions) = &group.keys { definitions.as_slice() } else { &[] };
            definitions.iter().map(|definition| (Address { ric: group.ric, sub: definition.sub }, definition))
        })
    }

    /// The keys that a device takes from the file, or the reason why it must refuse the file.
    pub(crate) fn import(&self) -> Result<Vec<KeyEntry>, String> {
        if let Some(error) = self.errors().next() {
            return Err(error.to_string());
        }
        let entry = |(Address { ric, sub }, definition): (Address, &Definition)| KeyEntry {
            ric,
            sub,
            index: (sub == Sub::E).then_some(definition.index),
            key: definition.key,
        };
        Ok(self.definitions().filter(|(_, definition)| definition.enabled).map(entry).collect())
    }
}

pub(crate) fn import(xml: &str) -> Result<Vec<KeyEntry>, String> {
    check(xml).map_err(|error| error.to_string())?.import()
}
