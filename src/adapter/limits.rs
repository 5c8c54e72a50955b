//! What follows from the limits that a product declares in `hello`.

use std::collections::BTreeSet;

use super::declarations::{Hello, default_of_flag};
use super::hello::Observable;
use crate::standards::alert2::node::NonceMode;
use crate::standards::boskrypt::address::Sub;
use crate::standards::boskrypt::receiver::{Device, OnExpired};

/// Part 1 B7 forbids a shorter expiry limit.
pub(crate) const SHORTEST_EXPIRY_SECONDS: u32 = 600;
/// Notes 24.1 asks for room for 20 to 40 characters.
pub(crate) const SHORTEST_PASSWORD: usize = 20;
pub(crate) const LONGEST_PASSWORD: usize = 40;
/// A receiver that declares no size gets no more address keys than this.
pub(crate) const PROMISED_KEYS: usize = 10;
/// A larger store is filled only this far, which is a whole county's keys.
const MOST_KEYS_TRIED: usize = 10_000;

/// How many RICs and address keys a receiver is programmed with.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct StoreSize {
    pub(crate) rics: usize,
    pub(crate) keys: usize,
}

impl StoreSize {
    /// What it takes to hold keys for these RICs and sub-addresses, and the time RIC.
    pub(crate) fn of(places: impl IntoIterator<Item = (u32, Sub)>, time_ric: Option<u32>) -> StoreSize {
        let places: BTreeSet<(u32, Sub)> = places.into_iter().collect();
        let rics: BTreeSet<u32> = places.iter().map(|(ric, _)| *ric).chain(time_ric).collect();
        StoreSize { rics: rics.len(), keys: places.iter().filter(|(_, sub)| *sub != Sub::E).count() }
    }
}

impl Hello {
    /// The limit to program where a case wants `seconds`: the nearest that the product has.
    pub(crate) fn expiry_limit_for(&self, seconds: u32) -> u32 {
        self.expiry_limits.iter().flatten().copied().min_by_key(|limit| limit.abs_diff(seconds)).unwrap_or(seconds)
    }

    /// The period to program where a case wants `seconds`: the shortest that is no shorter, or else the longest.
    pub(crate) fn duplicate_period_for(&self, seconds: u32) -> u32 {
        let periods = || self.duplicate_periods.iter().flatten().copied();
        periods().filter(|&period| period >= seconds).min().or(periods().max()).unwrap_or(seconds)
    }

    /// The slot whose key the receiver uses for a key index.
    pub(crate) fn slot_of(&self, index: u8) -> u8 {
        let mapped = self.index_map.as_ref().and_then(|map| map.get(usize::from(index)).copied());
        mapped.unwrap_or((usize::from(index) % self.index_keys()) as u8)
    }

    /// Test 12 wants one index outside a short key store. Its example takes 145 for 128 keys.
    pub(crate) fn index_beyond_store(&self, index: u8) -> u8 {
        match u8::try_from(self.index_keys()) {
            Ok(held) if index < held => held.saturating_add(17),
            _ => index,
        }
    }

    /// Whether a product with a lock obeys ENTSPERR.
    pub(crate) fn can_unlock(&self) -> bool {
        self.unlock.unwrap_or(const { default_of_flag("unlock") })
    }

    pub(crate) fn max_password(&self) -> usize {
        self.max_password.unwrap_or(LONGEST_PASSWORD)
    }

    pub(crate) fn has_clock_readout(&self) -> bool {
        self.clock_readout.unwrap_or(const { default_of_flag("clock_readout") })
    }

    pub(crate) fn has_nonce(&self, nonce: NonceMode) -> bool {
        self.alert2_nonces.as_ref().is_none_or(|nonces| nonces.contains(&nonce))
    }

    /// Whether `advance` really waits.
    pub(crate) fn waits_in_real_time(&self) -> bool {
        self.real_time.unwrap_or(const { default_of_flag("real_time") })
    }

    /// Whether the product holds the setup already, and takes no other programming.
    pub(crate) fn is_programmed(&self) -> bool {
        self.programmed.unwrap_or(const { default_of_flag("programmed") })
    }

    pub(crate) fn observes(&self, what: Observable) -> bool {
        self.observes.as_ref().is_none_or(|observed| observed.contains(&what))
    }

    /// Whether the rig can tell an expired message from a fresh one, if the receiver has this reaction.
    pub(crate) fn shows_expiry(&self, reaction: OnExpired) -> bool {
        self.device() == Device::Siren || reaction != OnExpired::Warn || self.observes(Observable::Warnings)
    }

    /// Whether a request for confirmation can be answered. A siren controller makes none.
    pub(crate) fn can_confirm(&self) -> bool {
        self.device() == Device::Siren || self.wearer.unwrap_or(const { default_of_flag("wearer") })
    }

    pub(crate) fn holds(&self, size: StoreSize) -> bool {
        self.max_rics.is_none_or(|most| size.rics <= most) && self.max_keys.is_none_or(|most| size.keys <= most)
    }

    /// The size to which the key store is filled: as declared, and else as the adapter protocol promises.
    pub(crate) fn filled_store(&self) -> StoreSize {
        let keys = self.max_keys.unwrap_or(self.max_rics.unwrap_or(0).max(PROMISED_KEYS)).min(MOST_KEYS_TRIED);
        // A RIC has four sub-addresses.
        let rics = self.max_rics.unwrap_or(keys.div_ceil(4).max(PROMISED_KEYS)).min(keys);
        StoreSize { rics, keys: keys.min(4 * rics) }
    }
}

#[cfg(test)]
mod tests {
    use rstest::rstest;

    use super::*;

    fn declared(fields: &str) -> Result<Hello, String> {
        let hello = Hello::parse(&format!(r#"{{"roles":["receiver"],{fields}}}"#));
        hello.and_then(|hello| hello.validate().map(|()| hello)).map_err(|why| why.english())
    }

    #[rstest]
    #[case(r#""expiry_limits":1800"#, "`expiry_limits` must be a list of seconds from 600")]
    #[case(r#""expiry_limits":[]"#, "`expiry_limits` must be")]
    #[case(r#""duplicate_periods":[-1]"#, "`duplicate_periods` must be a list of seconds from 0")]
    #[case(r#""max_rics":0"#, "`max_rics` must be a whole number from 1 to 2097151")]
    #[case(r#""max_keys":"8""#, "`max_keys` must be a whole number")]
    #[case(r#""features":["fast_text"],"index_map":[0,1]"#, "`index_map` must be a list of 256")]
    #[case(r#""unlock":"no""#, "`unlock` must be true or false")]
    #[case(r#""unlock":true"#, "`unlock` needs the feature `lock`")]
    #[case(r#""features":["password"],"max_password":41"#, "from 20 to 40")]
    #[case(r#""alert2_nonces":["counter"]"#, r#"one or more of "token", "time""#)]
    #[case(r#""clock_readout":false,"max_rics":1"#, "at least 2")]
    #[case(r#""version":2"#, "`version` must be a text")]
    fn a_bad_declaration_is_named_with_what_is_allowed(#[case] fields: &str, #[case] wanted: &str) {
        let error = declared(fields).unwrap_err();
        assert!(error.contains(wanted), "{error}");
    }

    #[test]
    fn a_map_may_name_only_slots_that_exist() {
        let with_slots = |slots| {
            declared(&format!(
                r#""features":["fast_text"],"index_keys":{slots},"index_map":{:?}"#,
                Vec::from_iter((0..256).map(|index| index / 4))
            ))
        };
        assert_eq!(with_slots(64).unwrap().slot_of(77), 19);
        assert!(with_slots(63).is_err());
    }

    #[test]
    fn the_nearest_setting_is_programmed() {
        let hello = declared(r#""expiry_limits":[900.0,3600],"duplicate_periods":[0,60,300]"#).unwrap();
        assert_eq!([600, 1800, 14_400].map(|seconds| hello.expiry_limit_for(seconds)), [900, 900, 3600]);
        assert_eq!([0, 120, 600].map(|seconds| hello.duplicate_period_for(seconds)), [0, 300, 300]);
    }

    #[rstest]
    #[case(r#""name":"none""#, 10, 10)]
    #[case(r#""max_rics":4"#, 4, 10)]
    #[case(r#""max_rics":2"#, 2, 8)]
    #[case(r#""max_rics":128"#, 128, 128)]
    #[case(r#""max_keys":128"#, 32, 128)]
    #[case(r#""max_rics":8,"max_keys":4"#, 4, 4)]
    fn a_store_is_filled_as_far_as_it_is_declared(#[case] fields: &str, #[case] rics: usize, #[case] keys: usize) {
        assert_eq!(declared(fields).unwrap().filled_store(), StoreSize { rics, keys });
    }
}
