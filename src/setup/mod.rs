//! The one programming with which a finished product is tested.
//!
//! A [`Setup`] holds what `reset` would carry, but for the time. `sample` makes the default one, whose keys are public.
//! `file` reads and writes one, and `declared` compares it with what a product says of itself.

mod declared;
pub(crate) mod file;
mod sample;

pub(crate) use sample::{Layout, beside, public_name};

use crate::standards::boskrypt::Key;
use crate::standards::boskrypt::address::{Address, Sub};
use crate::standards::boskrypt::key_store::KeyEntry;
use crate::standards::boskrypt::receiver::{Mode, OnExpired};

/// What a product is programmed with before a run. It has at least one key for ordinary alarms.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Setup {
    pub(crate) mode: Mode,
    /// `None` switches the check off.
    pub(crate) expiry_seconds: Option<u32>,
    pub(crate) on_expired: OnExpired,
    pub(crate) duplicate_seconds: u32,
    pub(crate) time_ric: Option<u32>,
    pub(crate) lock_word: Option<String>,
    pub(crate) password: Option<String>,
    pub(crate) keys: Vec<KeyEntry>,
}

impl Setup {
    /// The key at exactly this place. The index counts on sub-address `E` only.
    pub(crate) fn key(&self, to: Address, index: u8) -> Option<Key> {
        let is_there = |entry: &&KeyEntry| address_of(entry) == to && (to.sub != Sub::E || entry.index == Some(index));
        self.keys.iter().find(is_there).map(|entry| entry.key)
    }

    /// The first RIC with keys for fast text alarms.
    pub(crate) fn text_ric(&self) -> Option<u32> {
        self.keys.iter().filter(|entry| entry.sub == Sub::E).map(|entry| entry.ric).min()
    }

    /// The addresses for ordinary alarms, in the order in which they are used. One with the test key comes first.
    pub(crate) fn alarm_addresses(&self) -> Vec<Address> {
        let is_text_ric = |ric| self.keys.iter().any(|entry| entry.ric == ric && entry.sub == Sub::E);
        let mut entries: Vec<&KeyEntry> = self.keys.iter().filter(|entry| entry.sub != Sub::E).collect();
        entries.retain(|entry| Some(entry.ric) != self.time_ric && !is_text_ric(entry.ric));
        entries.sort_by_key(|entry| (entry.key != Key::TEST, address_of(entry)));
        entries.into_iter().map(address_of).collect()
    }

    /// Where the twelve tests send their alarms.
    pub(crate) fn first_address(&self) -> Address {
        self.alarm_addresses().first().copied().unwrap_or(Address::TEST)
    }

    /// The next RIC for ordinary alarms after that of the first address.
    pub(crate) fn second_ric(&self) -> Option<u32> {
        let addresses = self.alarm_addresses();
        addresses.iter().map(|to| to.ric).find(|&ric| ric != addresses[0].ric)
    }

    /// Where time telegrams go, if there is a key for them.
    pub(crate) fn time_address(&self) -> Option<Address> {
        self.time_ric.map(|ric| Address { ric, sub: Sub::D }).filter(|&to| self.key(to, 0).is_some())
    }

    /// Whether any key is not a public one. Such keys must reach no output.
    pub(crate) fn has_own_keys(&self) -> bool {
        self.keys.iter().any(|entry| public_name(entry.key).is_none())
    }
}

pub(crate) fn address_of(entry: &KeyEntry) -> Address {
    Address { ric: entry.ric, sub: entry.sub }
}
