//! Which key belongs to which address (Part 1 B4, B5, B13).

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use super::Key;
use super::address::{Address, Sub};

/// One key with its place. Only keys on sub-address `E` have an index.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct KeyEntry {
    pub(crate) ric: u32,
    pub(crate) sub: Sub,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) index: Option<u8>,
    pub(crate) key: Key,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct KeyStore {
    keys: BTreeMap<(u32, Sub, u8), Key>,
}

impl KeyStore {
    pub(crate) fn new(entries: &[KeyEntry]) -> KeyStore {
        let place = |entry: &KeyEntry| (entry.ric, entry.sub, entry.index.unwrap_or(0));
        KeyStore { keys: entries.iter().map(|entry| (place(entry), entry.key)).collect() }
    }

    /// The key stored at exactly this place. The index counts on sub-address `E` only.
    pub(crate) fn get(&self, address: Address, index: u8) -> Option<Key> {
        let index = if address.sub == Sub::E { index } else { 0 };
        self.keys.get(&(address.ric, address.sub, index)).copied()
    }

    /// The key for a received message: by index on the text RIC, else by sub-address.
    pub(crate) fn select(&self, address: Address, index: u8) -> Option<Key> {
        let mut indexed = self.keys.range((address.ric, Sub::E, 0)..=(address.ric, Sub::E, u8::MAX));
        let sub = if indexed.next().is_some() { Sub::E } else { address.sub };
        self.get(Address { sub, ..address }, index)
    }
}
