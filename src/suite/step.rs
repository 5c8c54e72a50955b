//! The steps of a case.

use serde::{Deserialize, Serialize};

use super::key_steps::{Import, LookUp};
use super::sequences::Sequences;
use super::transmission::{Source, Transmission};
use super::values::{NamedKey, Text, Time};
use crate::adapter::hello::{Profile, Role};
use crate::adapter::protocol::RandomBits;
use crate::standards::alert2;
use crate::standards::alert2::steps::{Frame, Reception, Sending, Setup};
use crate::standards::boskrypt::address::Address;
use crate::standards::boskrypt::message::{self, MAX_TEXT};
use crate::standards::boskrypt::receiver::{Mode, OnExpired};

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(tag = "do", rename_all = "snake_case", deny_unknown_fields)]
pub(crate) enum Step {
    /// The receiver forgets everything and takes this programming.
    Program(Program),
    Wait {
        seconds: u32,
        /// The wait serves only a lock-out that a device need not have.
        #[serde(default, skip_serializing_if = "is_default")]
        optional: bool,
    },
    /// Waits for the programmed expiry limit and one minute more.
    WaitPastExpiry {},
    /// This takes the place of an optional wait that is too long for a product that really waits.
    #[serde(skip)]
    SkippedWait {
        seconds: u32,
    },
    /// The receiver is without power for so long, and then starts again with the right time.
    PowerCycle {
        #[serde(default)]
        off_seconds: u32,
    },
    /// Programs as many RICs and keys as the receiver holds, and sends an alarm to each address.
    FillKeys {
        #[serde(default)]
        with_time_and_text_ric: bool,
    },
    /// Checks a declared limit against the standard.
    Declaration {
        of: DeclaredLimit,
    },
    /// The process of the role is ended. The next one is started under this POSIX `TZ` rule, if there is one.
    Restart {
        zone: Option<String>,
        /// The sender, if there is none.
        role: Option<Role>,
    },
    /// The wearer confirms a change of the clock that was left waiting, if the receiver has asked for that.
    Confirm {},
    /// The runner generates trials in place of this step.
    Sequences(Box<Sequences>),
    /// Starts the sender several times, and compares the first IVs of the processes.
    CompareStarts {
        #[serde(default)]
        counter_allowed: bool,
    },
    /// The sender encrypts a text, and the receiver gets what it produced.
    Send(Send),
    /// The receiver gets a message that the harness makes.
    Receive(Transmission<Outcome>),
    Decrypt(Transmission<Decoding>),
    Encrypt(Encryption),
    /// Many messages within one second, whose IVs must differ.
    Burst(Burst),
    /// Looks for repeats among the IVs that the sender has chosen in the trial so far.
    CompareIvs {
        repeats_allowed: usize,
    },
    /// Two messages a second apart, whose timestamps must rise.
    Tick {},
    Clock {
        expect: ClockReading,
    },
    ImportKeys(Import),
    LookUp(LookUp),
    Alert2Setup(Setup),
    Alert2Key {
        key: alert2::Key,
        from: Option<Time>,
    },
    Alert2Send(Frame<Sending>),
    Alert2Receive(Frame<Reception>),
}

impl Step {
    /// The roles that the step puts to work.
    pub(crate) fn roles(&self) -> &'static [Role] {
        match self {
            Step::Send(_) => &[Role::Sender, Role::Receiver],
            Step::Decrypt(step) if step.source == Source::FromSender => &[Role::Sender, Role::Decoder],
            Step::Decrypt(_) => &[Role::Decoder],
            Step::Alert2Send(_) => &[Role::Alert2Sender],
            Step::Alert2Receive(_) => &[Role::Alert2Receiver],
            // These go to whichever ALERT2 role the case has.
            Step::Alert2Setup(_) | Step::Alert2Key { .. } => &[],
            Step::ImportKeys(Import { role, .. }) | Step::LookUp(LookUp { role, .. }) => role.roles(),
            Step::Encrypt(_) | Step::Burst(_) | Step::Tick {} => &[Role::Sender],
            Step::CompareStarts { .. } | Step::CompareIvs { .. } => &[Role::Sender],
            Step::Restart { role, .. } => alone(role.unwrap_or(Role::Sender)),
            Step::Sequences(sequences) => alone(sequences.tables.role),
            Step::WaitPastExpiry {} | Step::SkippedWait { .. } | Step::PowerCycle { .. } => &[Role::Receiver],
            Step::FillKeys { .. } | Step::Declaration { .. } | Step::Confirm {} => &[Role::Receiver],
            Step::Program(_) | Step::Wait { .. } | Step::Receive(_) | Step::Clock { .. } => &[Role::Receiver],
        }
    }

    pub(crate) fn profile(&self) -> Profile {
        match self {
            Step::Alert2Setup(_) | Step::Alert2Key { .. } => Profile::Alert2,
            _ => self.roles()[0].profile(),
        }
    }

    /// Whether an implementation can fail this step.
    pub(crate) fn asserts(&self) -> bool {
        match self {
            Step::Program(_) | Step::Wait { .. } | Step::Alert2Setup(_) | Step::Alert2Key { .. } => false,
            Step::WaitPastExpiry {} | Step::SkippedWait { .. } | Step::PowerCycle { .. } | Step::Restart { .. } => {
                false
            }
            Step::Confirm {} => false,
            Step::Receive(step) => step.expect != Outcome::Any,
            Step::Clock { expect } => *expect != ClockReading::Any,
            _ => true,
        }
    }

    pub(crate) fn validate(&self) -> Result<(), String> {
        match self {
            Step::Program(program) => program.validate(),
            Step::Send(send) => validate_text(&send.text, 0),
            Step::Receive(step) if step.source == Source::FromSender => {
                Err("`from_sender` is for decrypt; use do = \"send\"".into())
            }
            Step::Receive(step) => step.validate(),
            Step::Decrypt(step) => step.validate(),
            Step::ImportKeys(step) => step.validate(),
            Step::Sequences(step) => step.validate(),
            Step::Alert2Send(step) => step.validate(),
            Step::Alert2Receive(step) => step.validate(),
            Step::Encrypt(step) if matches!(step.expect, Encrypted::Message | Encrypted::MessageUnlessBlank) => {
                validate_text(&step.text, step.padding.unwrap_or(0))
            }
            Step::Burst(burst)
                if burst.texts.is_empty()
                    || burst.to.is_empty()
                    || burst.repeats_allowed.unwrap_or(0).saturating_add(1) >= burst.count =>
            {
                Err("a burst needs `texts`, `to`, and a `count` well above `repeats_allowed`".into())
            }
            Step::Burst(burst) => burst.texts.iter().try_for_each(|text| validate_text(text, 0)),
            _ => Ok(()),
        }
    }
}

fn alone(role: Role) -> &'static [Role] {
    static ALL: [Role; 5] = Role::ALL;
    ALL.iter().find(|known| **known == role).map_or(&[], std::slice::from_ref)
}

pub(super) fn validate_text(text: &Text, padding: usize) -> Result<(), String> {
    message::check_characters(text.written()).map_err(|why| why.to_string())?;
    match text.length().saturating_add(padding) {
        0..=MAX_TEXT => Ok(()),
        length => Err(message::EncryptError::TooLong { length }.to_string()),
    }
}

pub(crate) fn is_default<T: Default + PartialEq>(value: &T) -> bool {
    *value == T::default()
}

pub(super) fn test_address() -> Address {
    Address::TEST
}

pub(super) fn is_test_address(address: &Address) -> bool {
    *address == Address::TEST
}

/// The declared limits that the standard has a rule for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum DeclaredLimit {
    ExpiryLimits,
    DuplicatePeriods,
    MaxPassword,
}

/// A receiver's programming. What is left out takes the defaults of Part 1 and Part 3.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct Program {
    pub(crate) time: Option<Time>,
    #[serde(skip_serializing_if = "is_default")]
    pub(crate) mode: Mode,
    pub(crate) expiry_seconds: Option<u32>,
    #[serde(skip_serializing_if = "is_default")]
    pub(crate) expiry_off: bool,
    pub(crate) on_expired: Option<OnExpired>,
    pub(crate) duplicate_seconds: Option<u32>,
    pub(crate) time_ric: Option<u32>,
    pub(crate) lock_word: Option<String>,
    pub(crate) password: Option<String>,
    pub(crate) keys: Option<Vec<ProgrammedKey>>,
}

impl Program {
    fn validate(&self) -> Result<(), String> {
        match self.expiry_seconds {
            Some(..600) => Err("Part 1 B7 allows no `expiry_seconds` under 600".into()),
            _ => Ok(()),
        }
    }
}

/// On sub-address `E` it stands for all the fast-text keys that the receiver holds.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(untagged, deny_unknown_fields, expecting = "expected \"1234568-A\", or { to = \"1234568-A\", key = \"...\" }")]
pub(crate) enum ProgrammedKey {
    Usual(Address),
    Named { to: Address, key: NamedKey },
}

impl ProgrammedKey {
    /// Changes a key that is written out.
    pub(crate) fn set_key(&mut self, new: NamedKey) {
        if let ProgrammedKey::Named { key, .. } = self {
            *key = new;
        }
    }

    pub(crate) fn address(&self) -> Address {
        match self {
            ProgrammedKey::Usual(to) | ProgrammedKey::Named { to, .. } => *to,
        }
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Send {
    pub(crate) text: Text,
    #[serde(default = "test_address")]
    pub(crate) to: Address,
    #[serde(default)]
    pub(crate) index: u8,
    /// Moves the index past a short key store, as test 12 asks.
    #[serde(default)]
    pub(crate) beyond_store: bool,
    /// Seconds by which the sender's clock is ahead of the receiver's.
    #[serde(default, rename = "offset")]
    pub(crate) offset_seconds: i32,
    /// Seconds that the message spends on air.
    #[serde(default, rename = "late")]
    pub(crate) late_seconds: u32,
    #[serde(default)]
    pub(crate) pad: bool,
    /// What must differ from every earlier message of the case.
    pub(crate) new: Option<Novelty>,
    /// Characters to drop from the end.
    #[serde(default, rename = "cut")]
    pub(crate) cut_characters: usize,
    pub(crate) expect: Outcome,
    pub(crate) starts_with: Option<String>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Novelty {
    Ciphertext,
    Length,
}

/// What a receiver must do with a message.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Outcome {
    Alarm,
    /// An alarm with the text's start, whatever follows and whatever the warnings.
    Start,
    Damaged,
    /// Whatever is due for as much of the message as arrives.
    WhatSurvives,
    AsReceived,
    NotDecrypted,
    Hidden,
    NoAlarm,
    Duplicate,
    /// The programmed reaction to an expired message.
    Expired,
    ExpiryNoticed,
    DamageNoticed,
    /// An alarm after an unlock, which a receiver that erased its keys cannot decrypt.
    Unlocked,
    AsksConfirmation,
    NoConfirmation,
    Any,
}

/// What a decoder must say of a message.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Decoding {
    Ok,
    Damaged,
    Undecodable,
    NotOk,
    WhatSurvives,
    /// Any answer, but an answer.
    Any,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Encryption {
    pub(crate) text: Text,
    #[serde(default = "test_address", skip_serializing_if = "is_test_address")]
    pub(crate) to: Address,
    pub(crate) key: Option<NamedKey>,
    /// Any index but 0 makes it a fast text alarm.
    #[serde(default, skip_serializing_if = "is_default")]
    pub(crate) index: u8,
    pub(crate) time: Option<Time>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub(crate) pad: bool,
    pub(crate) random: Option<RandomBits>,
    pub(crate) padding: Option<usize>,
    /// The exact message, from a source other than our reference.
    pub(crate) message: Option<String>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub(crate) expect: Encrypted,
}

impl Encryption {
    pub(crate) fn new(text: Text) -> Encryption {
        let expect = Encrypted::Message;
        Encryption {
            text,
            to: Address::TEST,
            key: None,
            index: 0,
            time: None,
            pad: false,
            random: None,
            padding: None,
            message: None,
            expect,
        }
    }
}

/// What a sender must make of a text.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Encrypted {
    #[default]
    Message,
    /// No clause makes a sender take a text without a visible character, so it may refuse that.
    MessageUnlessBlank,
    Unpadded,
    RefusedOrShortened,
    Substituted,
    RefusedOrSubstituted,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Burst {
    pub(crate) count: usize,
    /// As many as 16 random bits can repeat by chance. Without it, the runner works that out from the timestamps.
    pub(crate) repeats_allowed: Option<usize>,
    /// After so many messages a second passes. Without it, they all have the same time.
    pub(crate) per_second: Option<std::num::NonZeroUsize>,
    /// Taken in turn, like the addresses and the keys.
    pub(crate) texts: Vec<Text>,
    pub(crate) to: Vec<Address>,
    /// The test key, if there is none.
    #[serde(default)]
    pub(crate) keys: Vec<NamedKey>,
    #[serde(default)]
    pub(crate) pad: bool,
}

/// What a receiver's clock must show.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum ClockReading {
    Unchanged,
    Any,
    /// The last message set it to this time.
    #[serde(untagged)]
    SetTo(Time),
}
