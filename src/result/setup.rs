//! The setup of a run as a result stores it. It holds no key.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use super::{Mode, OnExpired, is_default};
use crate::setup::{self, Setup};
use crate::standards::boskrypt::address::{Address, Sub};
use crate::standards::boskrypt::key_store::KeyEntry;
use crate::standards::boskrypt::{Key, receiver};
use crate::suite::values::NamedKey;
use crate::support::phrase::Phrase;

/// It stands for a key that is not public.
const OWN_KEY: &str = "own";

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct SetupRecord {
    pub(crate) mode: Mode,
    pub(crate) expiry_seconds: Option<u32>,
    pub(crate) on_expired: OnExpired,
    pub(crate) duplicate_seconds: u32,
    pub(crate) time_ric: Option<u32>,
    pub(crate) lock_word: Option<String>,
    pub(crate) password: Option<String>,
    /// Where the twelve tests send their alarms.
    pub(crate) first_address: Address,
    /// For each address, the name of its public key or `own`.
    pub(crate) keys: BTreeMap<Address, String>,
    /// The same for each key index of each text RIC.
    #[serde(default, skip_serializing_if = "is_default")]
    pub(crate) index_keys: BTreeMap<u32, BTreeMap<u8, String>>,
    /// How the run has left the product, where that is not as it was found.
    #[serde(default, skip_serializing_if = "is_default")]
    pub(crate) left: Vec<Phrase>,
}

impl SetupRecord {
    pub(crate) fn of(setup: &Setup) -> SetupRecord {
        let (mut keys, mut index_keys) = (BTreeMap::new(), BTreeMap::<u32, BTreeMap<u8, String>>::new());
        for entry in &setup.keys {
            let name = setup::public_name(entry.key).unwrap_or(OWN_KEY).to_owned();
            match entry.sub {
                Sub::E => index_keys.entry(entry.ric).or_default().insert(entry.index.unwrap_or(0), name),
                _ => keys.insert(setup::address_of(entry), name),
            };
        }
        SetupRecord {
            mode: setup.mode.into(),
            expiry_seconds: setup.expiry_seconds,
            on_expired: setup.on_expired.into(),
            duplicate_seconds: setup.duplicate_seconds,
            time_ric: setup.time_ric,
            lock_word: setup.lock_word.clone(),
            password: setup.password.clone(),
            first_address: setup.first_address(),
            keys,
            index_keys,
            left: Vec::new(),
        }
    }

    fn key_names(&self) -> impl Iterator<Item = &String> {
        self.keys.values().chain(self.index_keys.values().flat_map(BTreeMap::values))
    }

    pub(crate) fn has_own_keys(&self) -> bool {
        self.key_names().any(|name| public_key(name).is_none())
    }

    pub(crate) fn public_keys(&self) -> Vec<Key> {
        self.key_names().filter_map(|name| public_key(name)).collect()
    }

    /// The setup again. `None` if it had keys that are not public.
    pub(crate) fn setup(&self) -> Option<Setup> {
        let mut keys = Vec::new();
        for (&Address { ric, sub }, name) in &self.keys {
            keys.push(KeyEntry { ric, sub, index: None, key: public_key(name)? });
        }
        for (&ric, names) in &self.index_keys {
            for (&index, name) in names {
                keys.push(KeyEntry { ric, sub: Sub::E, index: Some(index), key: public_key(name)? });
            }
        }
        Some(Setup {
            mode: match self.mode {
                Mode::Mixed => receiver::Mode::Mixed,
                Mode::CryptoOnly => receiver::Mode::CryptoOnly,
            },
            expiry_seconds: self.expiry_seconds,
            on_expired: match self.on_expired {
                OnExpired::Warn => receiver::OnExpired::Warn,
                OnExpired::Silent => receiver::OnExpired::Silent,
                OnExpired::WarningOnly => receiver::OnExpired::WarningOnly,
                OnExpired::Discard => receiver::OnExpired::Discard,
            },
            duplicate_seconds: self.duplicate_seconds,
            time_ric: self.time_ric,
            lock_word: self.lock_word.clone(),
            password: self.password.clone(),
            keys,
        })
    }
}

fn public_key(name: &str) -> Option<Key> {
    NamedKey::try_from(name.to_owned()).ok().map(|named| named.0).filter(|&key| setup::public_name(key).is_some())
}
