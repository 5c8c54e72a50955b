//! Comparing a setup with what a receiver declares.

use super::Setup;
use crate::adapter::hello::{Feature, Hello};
use crate::adapter::limits::StoreSize;
use crate::standards::boskrypt::address::Sub;
use crate::standards::boskrypt::key_store::KeyEntry;
use crate::standards::boskrypt::receiver::{Device, Mode, OnExpired, Settings};
use crate::support::phrase::Phrase;
use crate::support::text::name_of;

impl Setup {
    /// What the receiver holds of the setup. It has no use for a lock word or for index keys that it does not declare.
    pub(crate) fn settings(&self, receiver: &Hello, time: i64) -> Settings {
        let is_siren = receiver.device() == Device::Siren;
        let slots = if receiver.has(Feature::FastText) { receiver.index_keys() } else { 0 };
        let has_room = |entry: &&KeyEntry| entry.sub != Sub::E || usize::from(entry.index.unwrap_or(0)) < slots;
        Settings {
            time,
            mode: self.mode,
            expiry_seconds: self.expiry_seconds,
            on_expired: if is_siren { OnExpired::Discard } else { self.on_expired },
            duplicate_seconds: self.duplicate_seconds,
            time_ric: self.time_ric,
            lock_word: self.lock_word.clone().filter(|_| receiver.has(Feature::Lock)),
            password: self.password.clone(),
            keys: self.keys.iter().filter(has_room).copied().collect(),
        }
    }

    /// An error names the first thing that the receiver cannot be programmed with.
    pub(crate) fn check(&self, receiver: &Hello) -> Result<(), Phrase> {
        let settings = self.settings(receiver, 0);
        let other_value = |setting: &str, value: String, field: &str, declared: Vec<String>| {
            Err(phrase!("programmed.undeclared_value", setting, value, field, declared))
        };
        let words = |values: &Option<Vec<u32>>| values.iter().flatten().map(u32::to_string).collect();
        if self.mode == Mode::CryptoOnly && !receiver.has(Feature::CryptoOnly) {
            return Err(phrase!("programmed.undeclared_feature", setting = "mode", feature = "crypto_only"));
        }
        if let Some(password) = &self.password {
            if !receiver.has(Feature::Password) || receiver.device() != Device::Siren {
                return Err(phrase!("programmed.password_without_siren"));
            }
            if password.chars().count() > receiver.max_password() {
                return Err(phrase!("programmed.long_password", most = receiver.max_password()));
            }
        }
        if let Some(limit) = self.expiry_seconds.filter(|&limit| receiver.expiry_limit_for(limit) != limit) {
            return other_value("expiry_seconds", limit.to_string(), "expiry_limits", words(&receiver.expiry_limits));
        }
        if receiver.duplicate_period_for(self.duplicate_seconds) != self.duplicate_seconds {
            let (value, declared) = (self.duplicate_seconds.to_string(), words(&receiver.duplicate_periods));
            return other_value("duplicate_seconds", value, "duplicate_periods", declared);
        }
        // A product that holds the setup already need not list the reactions that it could be given.
        let must_have_reaction =
            receiver.device() == Device::Pager && (receiver.on_expired.is_some() || !receiver.is_programmed());
        if must_have_reaction && !receiver.reactions_to_expiry().contains(&self.on_expired) {
            let declared = receiver.reactions_to_expiry().iter().map(name_of).collect();
            return other_value("on_expired", name_of(&self.on_expired), "on_expired", declared);
        }
        let size = StoreSize::of(settings.keys.iter().map(|entry| (entry.ric, entry.sub)), self.time_ric);
        if !receiver.holds(size) {
            return Err(phrase!("programmed.too_many_keys", rics = size.rics, keys = size.keys));
        }
        Ok(())
    }

    /// A warning for each part of the setup that the receiver has no use for. Its cases are left out.
    pub(crate) fn unused_by(&self, receiver: &Hello) -> Vec<Phrase> {
        let parts = [(self.lock_word.is_some(), Feature::Lock), (self.text_ric().is_some(), Feature::FastText)];
        let unused = parts.into_iter().filter(|&(is_set, feature)| is_set && !receiver.has(feature));
        unused.map(|(_, feature)| Phrase::new(format!("programmed.unused_{}", feature.name()))).collect()
    }
}

#[cfg(test)]
mod tests {
    use rstest::rstest;

    use super::*;
    use crate::setup::Layout;

    #[rstest]
    #[case(r#""expiry_limits":[600,3600]"#, "`expiry_seconds` is 1800")]
    #[case(r#""duplicate_periods":[60]"#, "`duplicate_seconds` is 120")]
    #[case(r#""on_expired":["silent"]"#, "`on_expired` is warn")]
    #[case(r#""max_rics":2"#, "3 RICs and 10 address keys")]
    #[case(r#""features":["fast_text"],"max_rics":3"#, "4 RICs")]
    fn a_contradiction_names_the_setting(#[case] fields: &str, #[case] wanted: &str) {
        let hello = Hello::parse(&format!(r#"{{"roles":["receiver"],{fields}}}"#)).unwrap();
        let error = Setup::sample(&Layout::default()).check(&hello).unwrap_err().english();
        assert!(error.contains(wanted), "{error}");
        assert_eq!(Setup::sample_for(&Layout::for_receiver(&hello), &hello).check(&hello), Ok(()));
    }
}
