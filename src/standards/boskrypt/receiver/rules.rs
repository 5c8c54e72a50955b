//! Each decision of a receiver as a function of its own. A caller may replace any of them.

use super::{Device, Mode, OnExpired, Reaction, Settings, Warning};
use crate::standards::boskrypt::address::{Address, Sub};
use crate::standards::boskrypt::control::{self, LockCommand};
use crate::standards::boskrypt::key_store::KeyStore;
use crate::standards::boskrypt::message::Checks;
use crate::standards::boskrypt::{Key, armor};

/// A clock change beyond this needs the wearer's consent (C1.3).
const CONFIRM_ABOVE_SECONDS: u64 = 30 * 60;

/// The columns of the table in B6.2.1.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Handling {
    Decrypted,
    AsReceived,
    Hidden,
}

/// A message that the mode lets through.
pub(crate) struct Incoming<'a> {
    pub(crate) address: Address,
    pub(crate) message: &'a str,
    /// The decrypted text, or the message itself.
    pub(crate) text: String,
    /// The timestamp, if the text is a decrypted one.
    pub(crate) sent_at: Option<i64>,
    pub(crate) checks: Checks,
}

#[derive(Clone, Copy)]
pub(crate) struct Rules {
    pub(crate) repair: fn(&str, &[usize]) -> String,
    pub(crate) select_key: fn(&KeyStore, Address, u8) -> Option<Key>,
    pub(crate) handling: fn(Mode, Checks) -> Handling,
    /// The command in a message, given the lock word.
    pub(crate) lock_command: fn(&Incoming, &str) -> Option<LockCommand>,
    pub(crate) is_time_telegram: fn(&Incoming, &Settings) -> bool,
    pub(crate) parse_time: fn(&str) -> Option<i64>,
    /// Whether a clock change by so many seconds waits for the wearer.
    pub(crate) needs_confirmation: fn(Device, u64) -> bool,
    /// Given the message's age, which is negative for the future, and the limit.
    pub(crate) is_expired: fn(i64, u32) -> bool,
    pub(crate) react_to_expired: fn(OnExpired, Reaction) -> Reaction,
    pub(crate) accepts_password: fn(&Incoming, &str) -> bool,
    /// What two messages must share to be duplicates.
    pub(crate) identity: fn(&Incoming) -> String,
}

impl Rules {
    pub(crate) const STANDARD: Rules = Rules {
        repair: |message, bad| repair_with('+', message, bad),
        select_key: KeyStore::select,
        handling,
        lock_command: |incoming, word| {
            control::lock_command(&incoming.text, word).filter(|_| incoming.checks.is_intact())
        },
        is_time_telegram: |incoming, settings| {
            incoming.checks.is_intact()
                && incoming.address.sub == Sub::D
                && Some(incoming.address.ric) == settings.time_ric
                && incoming.text.starts_with(control::TIME_PREFIX)
        },
        parse_time: control::parse_time,
        needs_confirmation: |device, change| device == Device::Pager && change > CONFIRM_ABOVE_SECONDS,
        is_expired: |age, limit| age.unsigned_abs() > u64::from(limit),
        react_to_expired,
        accepts_password: |incoming, password| incoming.checks.is_intact() && incoming.text == password,
        identity: |incoming| incoming.text.clone(),
    };
}

/// B6.2 step 1: a character that is flagged as bad and is not Base64 gives way to one that is.
pub(crate) fn repair_with(stand_in: char, message: &str, bad: &[usize]) -> String {
    let closing_equals = message.trim_end_matches('=').chars().count().max(message.chars().count().saturating_sub(2));
    let is_legal = |at: usize, c: char| armor::is_base64(c) || at >= closing_equals;
    let repair = |(at, c)| if bad.contains(&at) && !is_legal(at, c) { stand_in } else { c };
    message.chars().enumerate().map(repair).collect()
}

fn handling(mode: Mode, checks: Checks) -> Handling {
    match (checks.case(), mode) {
        (1, _) | (5, Mode::Mixed) => Handling::Decrypted,
        (_, Mode::Mixed) => Handling::AsReceived,
        (_, Mode::CryptoOnly) => Handling::Hidden,
    }
}

fn react_to_expired(on_expired: OnExpired, mut reaction: Reaction) -> Reaction {
    reaction.warnings.push(Warning::Expired);
    match on_expired {
        OnExpired::Warn => reaction,
        OnExpired::Silent => Reaction { alarm: false, ..reaction },
        OnExpired::WarningOnly => Reaction { alarm: false, display: None, ..reaction },
        OnExpired::Discard => Reaction::default(),
    }
}
