//! The keys of the model's receiver, and its choice among them.

use std::collections::{BTreeMap, BTreeSet};

use super::Mistakes;
use crate::adapter::hello::Hello;
use crate::adapter::protocol::Receive;
use crate::diagnosis::mistakes::misbehaviour::Misbehaviour::*;
use crate::standards::boskrypt::Key;
use crate::standards::boskrypt::address::Sub;
use crate::standards::boskrypt::key_store::KeyEntry;

/// The keys by RIC, sub-address and slot.
pub(super) type Keys = BTreeMap<(u32, Sub, u8), Key>;

#[derive(Default)]
pub(super) struct KeyStore {
    pub(super) entries: Keys,
}

impl KeyStore {
    /// Adds as many of the keys as the product has room for.
    pub(super) fn program(&mut self, mistakes: &Mistakes, keys: &[KeyEntry]) {
        let most_keys = measured!(mistakes, KeysLimited { count } => *count).unwrap_or(usize::MAX);
        let most_rics = measured!(mistakes, RicsLimited { count } => *count).unwrap_or(usize::MAX);
        let (mut address_keys, mut rics) = (0, BTreeSet::new());
        for entry in keys {
            address_keys += usize::from(entry.sub != Sub::E);
            if rics.len() < most_rics {
                rics.insert(entry.ric);
            }
            if rics.contains(&entry.ric) && (entry.sub == Sub::E || address_keys <= most_keys) {
                self.entries.insert((entry.ric, entry.sub, entry.index.unwrap_or(0)), entry.key);
            }
        }
    }

    pub(super) fn is_text_ric(&self, ric: u32) -> bool {
        self.entries.range((ric, Sub::E, 0)..=(ric, Sub::E, u8::MAX)).next().is_some()
    }

    pub(super) fn key_at(&self, ric: u32, sub: Sub) -> Option<Key> {
        self.entries.get(&(ric, sub, 0)).copied()
    }

    pub(super) fn key_for(&self, mistakes: &Mistakes, hello: &Hello, received: &Receive, index: u8) -> Option<Key> {
        let Receive { ric, sub, .. } = *received;
        if self.is_text_ric(ric) {
            if measured!(mistakes, IndexesFail { indexes, .. } => indexes.contains(&index)) == Some(true) {
                return None;
            }
            let count = measured!(mistakes, IndexIgnored => 1).or(measured!(mistakes, IndexWraps { count } => *count));
            let index = index.wrapping_add_signed(measured!(mistakes, IndexShifted { by } => *by).unwrap_or(0));
            let index = (usize::from(index) % count.unwrap_or(256)) as u8;
            return self.entries.get(&(ric, Sub::E, hello.slot_of(index))).copied();
        }
        if index != 0 && mistakes.has(IndexOnOrdinaryRic) {
            return None;
        }
        let sub = measured!(mistakes, SubAddressesSwapped { owners } => owners.get(sub as usize).copied())
            .flatten()
            .unwrap_or(sub);
        let borrowed = self.entries.values().next().copied().filter(|_| mistakes.has(KeylessAddressOpens));
        let shortened = measured!(mistakes, RicPartlyCompared { bits } => ric % (1 << bits));
        let of_sub_a = self.key_at(ric, Sub::A).filter(|_| mistakes.has(OneKeyPerRic));
        shortened.and_then(|ric| self.key_at(ric, sub)).or(of_sub_a).or(self.key_at(ric, sub)).or(borrowed)
    }
}
