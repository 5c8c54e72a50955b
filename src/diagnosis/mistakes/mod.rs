//! What the diagnosis can name in a product.
//!
//! A [`Mistake`] is either a misreading of one stage of the codec, or a `misbehaviour` with the values that were
//! measured. A misbehaviour breaks a `rule`, which gives the clauses and the right behaviour, and it may show only under
//! a [`Condition`]. Some misbehaviours concern only certain dates, keys or files. `season`, `key_patterns` and
//! `key_files` describe those, with a sample for the probes and a test for the model.

pub(super) mod key_files;
pub(super) mod key_patterns;
pub(super) mod misbehaviour;
pub(super) mod rule;
pub(super) mod season;

use misbehaviour::Misbehaviour;
use rule::Rule;

use crate::adapter::faults::misreadings::{self, Misreading};
use crate::adapter::faults::stage::Stage;
use crate::adapter::hello::Role;
use crate::standards::boskrypt::address::Sub;
use crate::standards::boskrypt::message::Codec;
use crate::support::phrase::Phrase;

/// One mistake of a product in one role.
#[derive(Clone)]
pub(crate) struct Mistake {
    pub(crate) role: Role,
    pub(crate) cause: Cause,
}

#[derive(Clone)]
pub(crate) enum Cause {
    Codec(&'static Misreading),
    /// Without conditions the mistake shows in the basic setup. Else it shows under each of them, and not there.
    Behaviour {
        rule: Rule,
        misbehaviour: Misbehaviour,
        conditions: Vec<Condition>,
    },
}

impl Mistake {
    /// The name in a result and in a baseline.
    pub(crate) fn name(&self) -> String {
        match &self.cause {
            Cause::Codec(misreading) => misreading.name.to_owned(),
            Cause::Behaviour { misbehaviour, conditions, .. } => match conditions.first() {
                Some(condition) => format!("{}-{}", misbehaviour.name(), condition.name()),
                None => misbehaviour.name(),
            },
        }
    }

    /// What the product does. Two roles with the same phrase make the same mistake.
    pub(crate) fn phrase(&self) -> Phrase {
        match &self.cause {
            Cause::Codec(misreading) => misreading.mistake(),
            Cause::Behaviour { misbehaviour, conditions, .. } if conditions.is_empty() => misbehaviour.phrase(),
            Cause::Behaviour { misbehaviour, conditions, .. } => {
                let conditions: Vec<Phrase> = conditions.iter().map(|condition| condition.phrase()).collect();
                phrase!("diagnosis.under_conditions", mistake = misbehaviour.phrase(), conditions)
            }
        }
    }

    /// The name of the stage of the codec, or of the rule.
    pub(crate) fn stage(&self) -> String {
        match &self.cause {
            Cause::Codec(misreading) => misreading.stage.name().to_owned(),
            Cause::Behaviour { rule, .. } => rule.name(),
        }
    }

    pub(crate) fn clause(&self) -> String {
        match &self.cause {
            Cause::Codec(misreading) => misreading.stage.clause().to_owned(),
            Cause::Behaviour { rule, .. } => rule.clauses().join(", "),
        }
    }

    pub(crate) fn right(&self) -> Phrase {
        match &self.cause {
            Cause::Codec(misreading) => misreading.stage.right(),
            Cause::Behaviour { rule, .. } => rule.right(),
        }
    }

    /// Whether it depends on a sender's random bits or padding if a case fails.
    pub(in crate::diagnosis) fn depends_on_chance(&self) -> bool {
        match &self.cause {
            Cause::Codec(misreading) => matches!(
                misreading.stage,
                Stage::Base64 | Stage::Crc | Stage::Padding | Stage::HashInput | Stage::FieldOrder
            ),
            Cause::Behaviour { rule, .. } => matches!(rule, Rule::UniqueIv | Rule::RandomPadding),
        }
    }

    pub(crate) fn misreading(&self) -> Option<&'static Misreading> {
        if let Cause::Codec(misreading) = self.cause { Some(misreading) } else { None }
    }
}

/// The codec that a product with these mistakes uses in `role`.
pub(in crate::diagnosis) fn codec_of(mistakes: &[Mistake], role: Role) -> Codec {
    let own: Vec<_> = mistakes.iter().filter(|mistake| mistake.role == role).filter_map(Mistake::misreading).collect();
    misreadings::codec_with(&own)
}

/// One departure from the basic setup, in which a message goes to sub-address A of an ordinary RIC in mixed mode.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Condition {
    OnSub(Sub),
    OnTextRic,
    OnTimeRic,
    WithoutKey,
    WithTimeRic,
    WithLockWord,
    WithPassword,
    InCryptoOnlyMode,
    WithoutExpiry,
    WithPadding,
    WithLongText,
    AfterUnlock,
    AfterPowerCycle,
    /// So many seconds have passed since the programming.
    AfterUptime(i64),
}

impl Condition {
    /// A text counts as long from the length that every product must handle (Part 1 B18).
    pub(in crate::diagnosis) const LONG_TEXT: usize = crate::standards::boskrypt::message::MIN_TEXT;

    fn name(self) -> &'static str {
        match self {
            Condition::OnSub(Sub::B) => "on-sub-b",
            Condition::OnSub(Sub::C) => "on-sub-c",
            Condition::OnSub(_) => "on-sub-d",
            Condition::OnTextRic => "on-text-ric",
            Condition::OnTimeRic => "on-time-ric",
            Condition::WithoutKey => "without-key",
            Condition::WithTimeRic => "with-time-ric",
            Condition::WithLockWord => "with-lock-word",
            Condition::WithPassword => "with-password",
            Condition::InCryptoOnlyMode => "in-crypto-only-mode",
            Condition::WithoutExpiry => "without-expiry",
            Condition::WithPadding => "with-padding",
            Condition::WithLongText => "with-long-text",
            Condition::AfterUnlock => "after-unlock",
            Condition::AfterPowerCycle => "after-power-cycle",
            Condition::AfterUptime(_) => "after-uptime",
        }
    }

    fn phrase(self) -> Phrase {
        match self {
            Condition::AfterUptime(seconds) => phrase!("diagnosis.after-uptime", seconds),
            _ => Phrase::new(format!("diagnosis.{}", self.name())),
        }
    }
}
