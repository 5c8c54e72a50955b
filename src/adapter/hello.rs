//! The roles and features that a product names in `hello`, and the check of the whole reply.

use serde::{Deserialize, Serialize};

pub(crate) use super::declarations::Hello;
use super::declarations::{Declaration, TABLE};
use super::limits::StoreSize;
use crate::standards::boskrypt::message::{MAX_TEXT, MIN_TEXT};
use crate::standards::boskrypt::receiver::{Device, OnExpired};
use crate::support::input::spelling;
use crate::support::phrase::Phrase;

pub(crate) const PROTOCOL: u32 = 1;
pub(crate) const ALL_INDEX_KEYS: usize = 256;

/// The standard that a role or a case belongs to.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Profile {
    Boskrypt,
    Alert2,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Role {
    Sender,
    Decoder,
    Receiver,
    Alert2Sender,
    Alert2Receiver,
}

impl Role {
    pub(crate) const ALL: [Role; 5] =
        [Role::Sender, Role::Decoder, Role::Receiver, Role::Alert2Sender, Role::Alert2Receiver];

    pub(crate) fn name(self) -> &'static str {
        match self {
            Role::Sender => "sender",
            Role::Decoder => "decoder",
            Role::Receiver => "receiver",
            Role::Alert2Sender => "alert2_sender",
            Role::Alert2Receiver => "alert2_receiver",
        }
    }

    pub(crate) fn profile(self) -> Profile {
        match self {
            Role::Sender | Role::Decoder | Role::Receiver => Profile::Boskrypt,
            Role::Alert2Sender | Role::Alert2Receiver => Profile::Alert2,
        }
    }

    /// Whether the role belongs to the product given as `--sender`.
    pub(crate) fn sends(self) -> bool {
        matches!(self, Role::Sender | Role::Alert2Sender)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Feature {
    SetTime,
    FixedIv,
    FastText,
    CryptoOnly,
    Lock,
    LockErasesKeys,
    TimeMenu,
    Password,
    KeyFile,
    PowerCycle,
}

impl Feature {
    pub(crate) const ALL: [Feature; 10] = {
        use Feature::*;
        [SetTime, FixedIv, FastText, CryptoOnly, Lock, LockErasesKeys, TimeMenu, Password, KeyFile, PowerCycle]
    };

    pub(crate) const fn name(self) -> &'static str {
        match self {
            Feature::SetTime => "set_time",
            Feature::FixedIv => "fixed_iv",
            Feature::FastText => "fast_text",
            Feature::CryptoOnly => "crypto_only",
            Feature::Lock => "lock",
            Feature::LockErasesKeys => "lock_erases_keys",
            Feature::TimeMenu => "time_menu",
            Feature::Password => "password",
            Feature::KeyFile => "key_file",
            Feature::PowerCycle => "power_cycle",
        }
    }

    pub(crate) fn concerns(self, role: Role) -> bool {
        Declaration::named(self.name()).is_some_and(|declaration| declaration.roles.contains(&role))
    }
}

/// What a rig may be able to see of a receiver, beside its alarm.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Observable {
    Display,
    Warnings,
}

impl Hello {
    pub(crate) fn plays(&self, role: Role) -> bool {
        self.roles.iter().any(|name| name == role.name())
    }

    /// A programmed product gets no time, no IV and no key file, so those features are of no use in it.
    pub(crate) fn is_barred(&self, feature: Feature) -> bool {
        self.is_programmed() && matches!(feature, Feature::SetTime | Feature::FixedIv | Feature::KeyFile)
    }

    pub(crate) fn has(&self, feature: Feature) -> bool {
        !self.is_barred(feature) && self.features.iter().any(|name| name == feature.name())
    }

    pub(crate) fn device(&self) -> Device {
        self.device.unwrap_or_default()
    }

    pub(crate) fn max_text(&self) -> usize {
        self.max_text.unwrap_or(MAX_TEXT).min(MAX_TEXT)
    }

    pub(crate) fn index_keys(&self) -> usize {
        self.index_keys.unwrap_or(ALL_INDEX_KEYS).clamp(1, ALL_INDEX_KEYS)
    }

    pub(crate) fn reactions_to_expiry(&self) -> &[OnExpired] {
        match (self.on_expired.as_deref(), self.device()) {
            (Some(declared @ [_, ..]), _) => declared,
            (_, Device::Pager) => &[OnExpired::Warn],
            (_, Device::Siren) => &[OnExpired::Discard],
        }
    }

    /// The reaction that a case programs unless it names one: the most telling, or a siren's.
    pub(crate) fn usual_reaction_to_expiry(&self) -> OnExpired {
        let declared = self.reactions_to_expiry().iter().copied();
        match self.device() {
            Device::Pager => declared.min(),
            Device::Siren => declared.max(),
        }
        .unwrap_or_default()
    }

    /// Name and version for a report.
    pub(crate) fn title(&self) -> String {
        let name = self.name.as_deref().unwrap_or("unnamed product");
        self.version.as_ref().map_or_else(|| name.to_owned(), |version| format!("{name} {version}"))
    }

    /// Refuses a declaration under which no sound run is possible.
    pub(crate) fn validate(&self) -> Result<(), Phrase> {
        if let Some(theirs) = self.protocol.filter(|&protocol| protocol != PROTOCOL) {
            return Err(phrase!("hello.other_protocol", theirs, ours = PROTOCOL));
        }
        if !Role::ALL.iter().any(|&role| self.plays(role)) {
            return Err(phrase!("hello.no_role"));
        }
        if self.max_text() < MIN_TEXT {
            return Err(phrase!("hello.max_text", declared = self.max_text(), least = MIN_TEXT));
        }
        if self.has(Feature::FastText) && self.index_keys == Some(0) {
            return Err(phrase!("hello.no_index_keys"));
        }
        TABLE.iter().try_for_each(|declaration| declaration.check(self))?;
        // Test 9 sends to the time RIC, and then needs a second RIC to find the clock with.
        if !self.has_clock_readout() && !self.holds(StoreSize { rics: 2, keys: 2 }) {
            return Err(phrase!("hello.no_way_to_the_clock"));
        }
        Ok(())
    }

    /// A warning for each role or feature that we do not know. A misspelt one would skip its cases in silence.
    pub(crate) fn unknown_names(&self) -> Vec<Phrase> {
        let known = role_and_feature_names();
        let mut warnings = Vec::new();
        for name in self.roles.iter().chain(&self.features) {
            if !known.contains(&name.as_str()) {
                warnings.push(match spelling::closest(name, known.iter().copied()) {
                    Some(likely) => phrase!("hello.misspelt_name", name, likely),
                    None => phrase!("hello.unknown_name", name),
                });
            }
        }
        warnings
    }
}

pub(crate) fn role_and_feature_names() -> Vec<&'static str> {
    [Role::ALL.map(Role::name).as_slice(), &Feature::ALL.map(Feature::name)].concat()
}
