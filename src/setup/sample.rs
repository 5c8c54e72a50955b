//! The default setup, and its public keys.

use std::collections::{BTreeMap, HashMap};
use std::sync::LazyLock;

use super::Setup;
use crate::adapter::hello::{Feature, Hello};
use crate::standards::boskrypt::Key;
use crate::standards::boskrypt::address::{Address, Sub};
use crate::standards::boskrypt::key_store::KeyEntry;
use crate::standards::boskrypt::receiver::{Device, Mode, OnExpired};
use crate::suite::values::usual_key;

/// The RICs of a sample setup, and how many keys it has. The RICs must differ.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Layout {
    /// It gets the test key of Part 3.
    pub(crate) first: Address,
    pub(crate) second_ric: Option<u32>,
    pub(crate) time_ric: Option<u32>,
    pub(crate) text_ric: Option<u32>,
    /// The most keys besides those of the text RIC. The least useful ones are left out first.
    pub(crate) address_keys: usize,
    /// The key indexes of the text RIC, each with the slot whose key it shares.
    pub(crate) index_keys: BTreeMap<u8, u8>,
    pub(crate) device: Device,
}

impl Layout {
    pub(crate) const SECOND_RIC: u32 = 2000;
    pub(crate) const TIME_RIC: u32 = 1000;
    pub(crate) const TEXT_RIC: u32 = 1008;
    /// The adapter protocol promises a receiver no more address keys than this.
    pub(crate) const ADDRESS_KEYS: usize = 10;
    /// The word of Part 3 test 7.
    pub(crate) const LOCK_WORD: &str = "abcdefghijklmnop";

    /// As much of the default layout as a receiver with this declaration holds.
    pub(crate) fn for_receiver(hello: &Hello) -> Layout {
        let mut spare_rics = 1..hello.max_rics.unwrap_or(usize::MAX);
        let time_ric = spare_rics.next().map(|_| Layout::TIME_RIC);
        let text_ric = hello.has(Feature::FastText).then(|| spare_rics.next()).flatten().map(|_| Layout::TEXT_RIC);
        Layout {
            first: Address::TEST,
            second_ric: spare_rics.next().map(|_| Layout::SECOND_RIC),
            time_ric,
            text_ric,
            address_keys: hello.max_keys.unwrap_or(Layout::ADDRESS_KEYS),
            index_keys: (0..=u8::MAX).map(|index| (index, hello.slot_of(index))).collect(),
            device: hello.device(),
        }
    }

    /// Each address of the default layout that has a place in this one, with that place.
    fn places(&self) -> impl Iterator<Item = (Address, Address)> {
        most_useful_first().into_iter().filter_map(|usual| {
            let place = match usual.ric {
                Layout::SECOND_RIC => Address { ric: self.second_ric?, ..usual },
                Layout::TIME_RIC => Address { ric: self.time_ric?, ..usual },
                _ => beside(self.first, usual.sub),
            };
            Some((usual, place))
        })
    }
}

impl Default for Layout {
    fn default() -> Layout {
        Layout::for_receiver(&Hello { features: vec![Feature::FastText.name().into()], ..Hello::default() })
    }
}

/// The address on the RIC of `first` that stands for `sub`, if `first` stands for sub-address A.
pub(crate) fn beside(first: Address, sub: Sub) -> Address {
    match sub {
        Sub::A => first,
        _ if sub == first.sub => Address { sub: Sub::A, ..first },
        _ => Address { sub, ..first },
    }
}

fn most_useful_first() -> [Address; Layout::ADDRESS_KEYS] {
    use Sub::*;
    let (first, second, time) = (Address::TEST.ric, Layout::SECOND_RIC, Layout::TIME_RIC);
    let firsts = [(first, A), (time, D), (second, A), (first, B), (second, B)];
    let others = [(first, C), (first, D), (second, C), (second, D), (time, B)];
    std::array::from_fn(|at| {
        let (ric, sub) = [firsts, others].as_flattened()[at];
        Address { ric, sub }
    })
}

const USUAL_TEXT_ADDRESS: Address = Address { ric: Layout::TEXT_RIC, sub: Sub::E };

impl Setup {
    /// A setup with public keys, and with the settings of Part 1 B7 and Part 3 test 5.
    /// The keys are the same whatever the RICs are.
    pub(crate) fn sample(layout: &Layout) -> Setup {
        let mut keys = Vec::new();
        for (usual, Address { ric, sub }) in layout.places().take(layout.address_keys.max(1)) {
            keys.push(KeyEntry { ric, sub, index: None, key: usual_key(usual, 0) });
        }
        if let Some(ric) = layout.text_ric {
            for (&index, &slot) in &layout.index_keys {
                keys.push(KeyEntry { ric, sub: Sub::E, index: Some(index), key: usual_key(USUAL_TEXT_ADDRESS, slot) });
            }
        }
        keys.sort_by_key(|entry| (entry.ric, entry.sub, entry.index));
        Setup {
            mode: Mode::Mixed,
            expiry_seconds: Some(1800),
            on_expired: if layout.device == Device::Siren { OnExpired::Discard } else { OnExpired::Warn },
            duplicate_seconds: 120,
            time_ric: layout.time_ric.filter(|&ric| keys.iter().any(|entry| entry.ric == ric)),
            lock_word: Some(Layout::LOCK_WORD.into()),
            password: None,
            keys,
        }
    }

    /// The sample setup with the nearest settings that a receiver with this declaration has.
    pub(crate) fn sample_for(layout: &Layout, hello: &Hello) -> Setup {
        let usual = Setup::sample(layout);
        Setup {
            expiry_seconds: usual.expiry_seconds.map(|seconds| hello.expiry_limit_for(seconds)),
            on_expired: hello.usual_reaction_to_expiry(),
            duplicate_seconds: hello.duplicate_period_for(usual.duplicate_seconds),
            lock_word: usual.lock_word.filter(|_| hello.has(Feature::Lock)),
            ..usual
        }
    }
}

/// The name under which a suite file would write a key of the sample setup, or `None` for any other key.
pub(crate) fn public_name(key: Key) -> Option<&'static str> {
    static NAMES: LazyLock<HashMap<Key, String>> = LazyLock::new(|| {
        let of_addresses = most_useful_first().map(|to| (usual_key(to, 0), format!("sample:{to}")));
        let of_index = |index| (usual_key(USUAL_TEXT_ADDRESS, index), format!("sample:{USUAL_TEXT_ADDRESS}-{index}"));
        of_addresses.into_iter().chain((0..=u8::MAX).map(of_index)).chain([(Key::TEST, "test".into())]).collect()
    });
    NAMES.get(&key).map(String::as_str)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::suite::values::NamedKey;

    #[test]
    fn every_sample_key_has_a_name_that_gives_it_back() {
        let setup = Setup::sample(&Layout::default());
        assert_eq!(setup.keys.len(), 10 + 256);
        for entry in &setup.keys {
            assert_eq!(NamedKey::try_from(public_name(entry.key).unwrap().to_owned()), Ok(NamedKey(entry.key)));
        }
        assert_eq!(public_name(Key([7; 32])), None);
    }

    #[test]
    fn the_test_key_follows_the_first_address_and_fewer_keys_keep_the_time_ric() {
        let first = Address { ric: 77, sub: Sub::C };
        let setup = Setup::sample(&Layout { first, address_keys: 2, text_ric: None, ..Layout::default() });
        assert_eq!((setup.first_address(), setup.key(first, 0)), (first, Some(Key::TEST)));
        assert_eq!((setup.keys.len(), setup.time_address()), (2, Some(Address { ric: 1000, sub: Sub::D })));
    }
}
