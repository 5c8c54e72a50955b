//! What a tester says about the real devices. It takes the place of an adapter's `hello`.

use serde::{Deserialize, Serialize};

use super::Arrangement;
use crate::adapter::hello::{ALL_INDEX_KEYS, Feature, Hello, Role};
use crate::adapter::limits::SHORTEST_EXPIRY_SECONDS;
use crate::standards::boskrypt::message::{MAX_TEXT, MIN_TEXT};
use crate::standards::boskrypt::receiver::{Device, OnExpired};
use crate::support::phrase::Phrase;

/// A side that is not a real device is `None`.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub(crate) struct Devices {
    pub(crate) sender: Option<Abilities>,
    pub(crate) receiver: Option<Abilities>,
}

/// For a sender, only the first three fields count.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub(crate) struct Abilities {
    pub(crate) name: String,
    /// In characters.
    pub(crate) max_text: usize,
    pub(crate) fast_text: bool,
    pub(crate) index_keys: usize,
    pub(crate) index_mapping: IndexMapping,
    pub(crate) lock: bool,
    /// Whether ENTSPERR ends a lock.
    pub(crate) unlock: bool,
    pub(crate) lock_erases_keys: bool,
    pub(crate) time_menu: bool,
    pub(crate) clock_readout: bool,
    pub(crate) siren: bool,
    /// Whether it is operated in crypto-only mode.
    pub(crate) crypto_only: bool,
    pub(crate) on_expired: OnExpired,
    /// These two are `None` if the value can be programmed.
    pub(crate) fixed_expiry_minutes: Option<u32>,
    pub(crate) fixed_duplicate_minutes: Option<u32>,
}

/// How a store of fewer than 256 keys finds the key for an index.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum IndexMapping {
    /// The index modulo the number of keys.
    Modulo,
    /// Neighbouring indices share a key. With 64 keys, the indices 0 to 3 use the first.
    Blocks,
    /// The number of the key for each of the 256 indices.
    Listed(Vec<u8>),
}

impl Default for Abilities {
    fn default() -> Abilities {
        Abilities::of(&Hello::default())
    }
}

fn blocks(keys: usize) -> Vec<u8> {
    (0..ALL_INDEX_KEYS).map(|index| (index * keys / ALL_INDEX_KEYS) as u8).collect()
}

impl Abilities {
    pub(crate) const SHORTEST_EXPIRY_MINUTES: u32 = SHORTEST_EXPIRY_SECONDS / 60;
    /// A day. A longer time is a slip, such as seconds in place of minutes.
    pub(crate) const LONGEST_FIXED_MINUTES: u32 = 24 * 60;

    pub(super) fn of(hello: &Hello) -> Abilities {
        let minutes = |list: &Option<Vec<u32>>| list.as_ref()?.first().map(|seconds| seconds / 60);
        Abilities {
            name: hello.name.clone().unwrap_or_default(),
            max_text: hello.max_text(),
            fast_text: hello.has(Feature::FastText),
            index_keys: hello.index_keys(),
            index_mapping: match &hello.index_map {
                None => IndexMapping::Modulo,
                Some(map) if *map == blocks(hello.index_keys()) => IndexMapping::Blocks,
                Some(map) => IndexMapping::Listed(map.clone()),
            },
            lock: hello.has(Feature::Lock),
            unlock: hello.can_unlock(),
            lock_erases_keys: hello.has(Feature::LockErasesKeys),
            time_menu: hello.has(Feature::TimeMenu),
            clock_readout: hello.has_clock_readout(),
            siren: hello.device() == Device::Siren,
            crypto_only: hello.has(Feature::CryptoOnly),
            on_expired: hello.usual_reaction_to_expiry(),
            fixed_expiry_minutes: minutes(&hello.expiry_limits),
            fixed_duplicate_minutes: minutes(&hello.duplicate_periods),
        }
    }

    fn hello(&self, role: Role, features: &[(Feature, bool)]) -> Hello {
        Hello {
            name: Some(self.name.trim().to_owned()).filter(|name| !name.is_empty()),
            roles: vec![role.name().into()],
            features: features.iter().filter(|(_, has_it)| *has_it).map(|(feature, _)| feature.name().into()).collect(),
            max_text: Some(self.max_text),
            ..Hello::default()
        }
    }

    /// With a real receiver too, only the sender's clock can give test 5 its offsets.
    pub(super) fn of_sender(&self, sets_its_clock: bool) -> Hello {
        self.hello(Role::Sender, &[(Feature::FastText, self.fast_text), (Feature::SetTime, sets_its_clock)])
    }

    pub(super) fn of_receiver(&self) -> Hello {
        let features = [
            (Feature::FastText, self.fast_text),
            (Feature::Lock, self.lock),
            (Feature::LockErasesKeys, self.lock && self.lock_erases_keys),
            (Feature::TimeMenu, self.time_menu),
            (Feature::CryptoOnly, self.crypto_only),
        ];
        let mut hello = self.hello(Role::Receiver, &features);
        if self.fast_text {
            hello.index_keys = Some(self.index_keys);
            hello.index_map = match &self.index_mapping {
                IndexMapping::Modulo => None,
                IndexMapping::Blocks => Some(blocks(self.index_keys)),
                IndexMapping::Listed(map) => Some(map.clone()),
            };
        }
        if self.lock && !self.unlock {
            hello.unlock = Some(false);
        }
        if !self.clock_readout {
            hello.clock_readout = Some(false);
        }
        if self.siren {
            hello.device = Some(Device::Siren);
        } else {
            hello.on_expired = Some(vec![self.on_expired]);
        }
        hello.expiry_limits = self.fixed_expiry_minutes.map(|minutes| vec![60 * minutes]);
        hello.duplicate_periods = self.fixed_duplicate_minutes.map(|minutes| vec![60 * minutes]);
        hello
    }

    fn check(&self) -> Result<(), Phrase> {
        let is_outside = |minutes: Option<u32>, least| {
            minutes.is_some_and(|minutes| !(least..=Abilities::LONGEST_FIXED_MINUTES).contains(&minutes))
        };
        let most = Abilities::LONGEST_FIXED_MINUTES;
        if !(MIN_TEXT..=MAX_TEXT).contains(&self.max_text) {
            return Err(phrase!("bench.bad_max_text", least = MIN_TEXT, most = MAX_TEXT));
        }
        if is_outside(self.fixed_expiry_minutes, Abilities::SHORTEST_EXPIRY_MINUTES) {
            return Err(phrase!("bench.bad_expiry", least = Abilities::SHORTEST_EXPIRY_MINUTES, most));
        }
        if is_outside(self.fixed_duplicate_minutes, 1) {
            return Err(phrase!("bench.bad_duplicate_period", most));
        }
        if self.fast_text && !(1..=ALL_INDEX_KEYS).contains(&self.index_keys) {
            return Err(phrase!("bench.bad_index_keys"));
        }
        if self.fast_text { self.index_mapping.check(self.index_keys) } else { Ok(()) }
    }
}

impl IndexMapping {
    pub(crate) fn check(&self, keys: usize) -> Result<(), Phrase> {
        match self {
            IndexMapping::Listed(map)
                if map.len() != ALL_INDEX_KEYS || map.iter().any(|&key| usize::from(key) >= keys) =>
            {
                Err(phrase!("bench.bad_index_map", last = keys.saturating_sub(1)))
            }
            _ => Ok(()),
        }
    }
}

impl Devices {
    /// The `hello` of the sender and of the receiver, for each that is a real device.
    pub(super) fn declarations(&self, arrangement: &Arrangement) -> Result<(Option<Hello>, Option<Hello>), Phrase> {
        let checked = |abilities: &Option<Abilities>| {
            let abilities = abilities.clone().ok_or_else(|| phrase!("bench.device_missing"))?;
            abilities.check().map(|()| abilities)
        };
        let (mut sender, mut receiver) = (None, None);
        if arrangement.has_real_sender() {
            sender = Some(checked(&self.sender)?.of_sender(arrangement.has_real_receiver()));
        }
        if arrangement.has_real_receiver() {
            receiver = Some(checked(&self.receiver)?.of_receiver());
        }
        Ok((sender, receiver))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn limits_become_the_declarations_of_an_adapter_and_come_back() {
        let abilities = Abilities {
            fast_text: true,
            index_keys: 64,
            index_mapping: IndexMapping::Blocks,
            lock: true,
            unlock: false,
            clock_readout: false,
            fixed_expiry_minutes: Some(30),
            fixed_duplicate_minutes: Some(2),
            ..Abilities::default()
        };
        let hello = abilities.of_receiver();
        assert_eq!(hello.validate(), Ok(()));
        assert_eq!([3, 4, 255].map(|index| hello.slot_of(index)), [0, 1, 63]);
        assert_eq!((hello.expiry_limit_for(600), hello.duplicate_period_for(600)), (1800, 120));
        assert!(!hello.can_unlock() && !hello.has_clock_readout());
        assert_eq!(Abilities::of(&hello), abilities);
    }

    #[test]
    fn values_that_no_conforming_device_has_are_refused() {
        let usual = Abilities { fast_text: true, ..Abilities::default() };
        assert_eq!(usual.check(), Ok(()));
        for wrong in [
            Abilities { max_text: 80, ..usual.clone() },
            Abilities { index_keys: 0, ..usual.clone() },
            Abilities { index_mapping: IndexMapping::Listed(vec![0; 255]), ..usual.clone() },
            Abilities { fixed_expiry_minutes: Some(9), ..usual.clone() },
            Abilities { fixed_duplicate_minutes: Some(u32::MAX), ..usual.clone() },
        ] {
            assert!(wrong.check().is_err(), "{wrong:?}");
        }
    }
}
