//! A receiver's programming, as the single settings that a tester makes.

use std::path::Path;

use serde::{Deserialize, Serialize};

use crate::adapter::declarations::entry::IndexMapping;
use crate::adapter::hello::{Feature, Hello};
use crate::bench::KEY_FILE;
use crate::setup::Setup;
use crate::standards::boskrypt::address::{Address, Sub};
use crate::standards::boskrypt::key_file::{self, Definition, Frame, Group, Keys};
use crate::standards::boskrypt::key_store::KeyEntry;
use crate::standards::boskrypt::receiver::{Mode, OnExpired, Settings};

/// The runner reads the clock just before it programs, so the two readings may be a moment apart.
const RIGHT_TIME_TOLERANCE_SECONDS: u64 = 5;

#[derive(Clone, Debug, PartialEq, Serialize)]
pub(crate) struct SettingLine {
    pub(crate) setting: Setting,
    /// Whether the receiver may have another value now.
    pub(crate) is_changed: bool,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(tag = "kind", rename_all = "snake_case")]
pub(crate) enum Setting {
    Unlocked,
    Mode {
        mode: Mode,
    },
    /// Mixed mode for one test, on a device that is otherwise operated in crypto-only mode.
    MixedModeForThisTest,
    Key {
        address: Address,
        key: String,
    },
    /// A key of the user's, which is neither shown nor saved.
    OwnKey {
        address: Address,
    },
    /// `file` is empty if the keys are the user's.
    TextKeys {
        ric: u32,
        count: usize,
        file: String,
        mapping: IndexMapping,
    },
    RightTime,
    /// In Unix seconds.
    Clock {
        time: i64,
    },
    Expiry {
        seconds: Option<u32>,
        reaction: OnExpired,
    },
    Duplicates {
        seconds: u32,
    },
    TimeRic {
        ric: u32,
    },
    LockWord {
        word: String,
    },
    Password {
        word: String,
    },
}

impl Setting {
    pub(crate) fn concerns_sender(&self) -> bool {
        matches!(self, Setting::Key { .. } | Setting::OwnKey { .. } | Setting::TextKeys { .. } | Setting::RightTime)
    }
}

/// What a device with this declaration gets of a setup. Of a user's own keys, only those that the tests use are listed.
pub(crate) fn of_setup(setup: &Setup, device: &Hello) -> Vec<Setting> {
    let file = if setup.has_own_keys() { "" } else { KEY_FILE };
    let mut all = list(&setup.settings(device, 0), device, 0, Path::new(file));
    // The many keys must not push the other settings off the screen.
    all.sort_by_key(|setting| match setting {
        Setting::Key { address, .. } => 1 + usize::from(address.ric != setup.first_address().ric),
        _ => 0,
    });
    if setup.has_own_keys() {
        let used: Vec<Address> = setup.alarm_addresses().into_iter().take(2).chain(setup.time_address()).collect();
        let without_key = |setting| match setting {
            Setting::Key { address, .. } => used.contains(&address).then_some(Setting::OwnKey { address }),
            other => Some(other),
        };
        all = all.into_iter().filter_map(without_key).collect();
    }
    all
}

/// `now` is the real time in Unix seconds, and `key_file` the place for the keys of a text RIC.
pub(crate) fn list(settings: &Settings, receiver: &Hello, now: i64, key_file: &Path) -> Vec<Setting> {
    let mut list = Vec::new();
    if receiver.has(Feature::Lock) {
        list.push(Setting::Unlocked);
    }
    list.push(match settings.mode {
        Mode::Mixed if receiver.has(Feature::CryptoOnly) => Setting::MixedModeForThisTest,
        mode => Setting::Mode { mode },
    });
    for &KeyEntry { ric, sub, key, .. } in settings.keys.iter().filter(|entry| entry.sub != Sub::E) {
        list.push(Setting::Key { address: Address { ric, sub }, key: key.to_hex() });
    }
    if let Some(first) = text_keys(settings).next() {
        let (count, file) = (text_keys(settings).count(), key_file.display().to_string());
        list.push(Setting::TextKeys { ric: first.ric, count, file, mapping: IndexMapping::of(receiver) });
    }
    if settings.time.abs_diff(now) <= RIGHT_TIME_TOLERANCE_SECONDS {
        list.push(Setting::RightTime);
    } else {
        list.push(Setting::Clock { time: settings.time });
    }
    list.push(Setting::Expiry { seconds: settings.expiry_seconds, reaction: settings.on_expired });
    list.push(Setting::Duplicates { seconds: settings.duplicate_seconds });
    if let Some(ric) = settings.time_ric {
        list.push(Setting::TimeRic { ric });
    }
    if let Some(word) = &settings.lock_word {
        list.push(Setting::LockWord { word: word.clone() });
    }
    list.extend(settings.password.clone().map(|word| Setting::Password { word }));
    list
}

/// Takes out of `known` what a message may have changed: a time telegram sets the clock, and a command locks.
pub(crate) fn forget_after_message(known: &mut Vec<Setting>) {
    if known.iter().any(|setting| matches!(setting, Setting::TimeRic { .. })) {
        known.retain(|setting| *setting != Setting::RightTime);
    }
    if known.iter().any(|setting| matches!(setting, Setting::LockWord { .. })) {
        // A lock may erase the keys too.
        known.retain(|setting| !matches!(setting, Setting::Unlocked | Setting::Key { .. }));
    }
}

fn text_keys(settings: &Settings) -> impl Iterator<Item = &KeyEntry> {
    settings.keys.iter().filter(|entry| entry.sub == Sub::E)
}

/// The key file for the text RIC, if there is one.
pub(crate) fn key_file(settings: &Settings) -> Option<String> {
    let definition = |entry: &KeyEntry| Definition {
        sub: entry.sub,
        index: entry.index.unwrap_or(0),
        enabled: true,
        key: entry.key,
    };
    let group = Group {
        ric: text_keys(settings).next()?.ric,
        remark: Some("Public sample keys for test 12".into()),
        keys: Keys::Boskrypt(text_keys(settings).map(definition).collect()),
    };
    Some(key_file::write(&Frame::default(), &[group]))
}
