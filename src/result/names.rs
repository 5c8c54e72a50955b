//! The names that a result stores.
//!
//! They are spelt out here, so that renaming something elsewhere in the code cannot change a stored file.

use serde::{Deserialize, Serialize};

use crate::adapter::{self, hello};
use crate::standards::boskrypt::receiver;
use crate::suite;
use crate::support::phrase::Phrase;

/// Defines an enum with its stored names. With `from`, it also converts from an enum that has the same variants.
macro_rules! stored_enum {
    ($(#[$meta:meta])* $name:ident from $source:path { $($(#[$inner:meta])* $variant:ident = $stored:literal,)+ }) => {
        stored_enum! { $(#[$meta])* $name { $($(#[$inner])* $variant = $stored,)+ } }

        impl From<$source> for $name {
            fn from(source: $source) -> $name {
                use $source as Source;
                match source {
                    $(Source::$variant => $name::$variant,)+
                }
            }
        }
    };
    ($(#[$meta:meta])* $name:ident { $($(#[$inner:meta])* $variant:ident = $stored:literal,)+ }) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
        $(#[$meta])*
        pub(crate) enum $name {
            $($(#[$inner])* #[serde(rename = $stored)] $variant,)+
        }

        #[allow(dead_code, reason = "not every enum needs both")]
        impl $name {
            pub(crate) const ALL: &[$name] = &[$($name::$variant),+];

            /// The name in `result.json`.
            pub(crate) fn name(self) -> &'static str {
                match self {
                    $($name::$variant => $stored,)+
                }
            }
        }
    };
}

stored_enum! {
    /// The verdict on a whole run, or on its IOP tests.
    Verdict {
        Pass = "pass",
        Fail = "fail",
        Incomplete = "incomplete",
    }
}

stored_enum! {
    CaseVerdict {
        Pass = "pass",
        Fail = "fail",
        /// The product missed something that does not bind it.
        Warn = "warn",
        /// The case did not come to its end.
        Error = "error",
        NotApplicable = "not_applicable",
    }
}

stored_enum! {
    ProductKind {
        Adapter = "adapter",
        Reference = "reference",
        /// A real device, observed by a tester.
        Manual = "manual",
    }
}

stored_enum! {
    /// Why a case did not run, or did not come to its end.
    ReasonKind {
        Role = "role",
        Feature = "feature",
        Device = "device",
        /// The setup does not allow the case, or the state in which an earlier case has left the product.
        Setup = "setup",
        /// The rig cannot see what the case is about.
        NotObserved = "not_observed",
        /// The adapter gave no usable reply. `ErrorKind` says why.
        AdapterError = "breakdown",
        NotRun = "not_run",
    }
}

stored_enum! {
    /// The part of a reply that is wrong. For a sender, it is the first stage that differs.
    Aspect {
        Refusal = "refusal",
        Base64 = "base64",
        Length = "length",
        Crc = "crc",
        KeyIndex = "key_index",
        Timestamp = "timestamp",
        RandomBits = "random_bits",
        Cipher = "cipher",
        Text = "text",
        Hash = "hash",
        Padding = "padding",
        IvReuse = "iv_reuse",
        Status = "status",
        Alarm = "alarm",
        Display = "display",
        Warning = "warning",
        Clock = "clock",
        Import = "import",
        Frame = "frame",
        Payload = "payload",
        /// The product declares a limit that the standard forbids.
        Declaration = "declaration",
    }
}

stored_enum! {
    /// Something worth recording about a case, whatever its verdict. Its words are in the catalogue's `note.toml`.
    Note {
        /// `@` was shown for `§`.
        AtSign = "at_sign",
        /// The test text was cut to the declared `max_text`.
        ShortenedText = "shortened_text",
        /// The receiver's clock was moved, because the sender's clock cannot be set.
        ReceiverClockShifted = "receiver_clock_shifted",
        /// The device has a clock menu and ignores ZEIT telegrams.
        NoTimeTelegrams = "no_time_telegrams",
        /// The alarm after the unlock was not decrypted, because the lock erased the keys.
        KeysErased = "keys_erased",
        /// The tester took an answer back.
        AnswerCorrected = "answer_corrected",
        /// The time between two messages at the bench was not what Part 3 asks for.
        TimingDeviated = "timing_deviated",
        /// The time offsets of an IOP test were raised, because the product cannot be set to 30 minutes or less.
        ExpiryAdapted = "expiry_adapted",
        /// Inputs or optional waits were left out, because the product would really have had to wait too long.
        WaitLeftOut = "wait_left_out",
        /// Some inputs need another programming than the setup, or more than the rig can see.
        InputsLeftOut = "inputs_left_out",
        /// The harness changed the timestamp of a sender's message, because neither clock of a pair can be set.
        Restamped = "restamped",
        /// The harness sent the messages with a time offset, because the clock of the pair's sender cannot be turned.
        SentByHarness = "sent_by_harness",
    }
}

stored_enum! {
    /// Why a message went to a receiver outside the steps of a case.
    Purpose {
        FirstAlarm = "first_alarm",
        /// It shows by ringing or expiring where the clock is.
        Clock = "clock",
        Unlock = "unlock",
        SetClockBack = "set_clock_back",
        /// It takes the clock to the date that a further case is about.
        Date = "date",
        /// It shows whether a lock command is obeyed twice within the duplicate period.
        LockCopies = "lock_check",
        /// It shows whether telegrams are ignored for an hour after a correction.
        LockOut = "lock_out",
    }
}

stored_enum! {
    ErrorKind from adapter::AdapterErrorKind {
        NotStarted = "not_started",
        Crash = "crash",
        Timeout = "timeout",
        InvalidReply = "nonsense",
        Declined = "declined",
        Interrupted = "interrupted",
        Line = "line",
    }
}

stored_enum! {
    Role from hello::Role {
        Sender = "sender",
        Decoder = "decoder",
        Receiver = "receiver",
        Alert2Sender = "alert2_sender",
        Alert2Receiver = "alert2_receiver",
    }
}

stored_enum! {
    /// The standard that a case belongs to.
    #[derive(Default)]
    Profile from hello::Profile {
        #[default]
        Boskrypt = "boskrypt",
        Alert2 = "alert2",
    }
}

stored_enum! {
    #[derive(Default)]
    Depth from suite::depth::Depth {
        Quick = "quick",
        #[default]
        Standard = "standard",
        Endurance = "endurance",
    }
}

stored_enum! {
    Level from suite::case::Level {
        Must = "must",
        Should = "should",
    }
}

stored_enum! {
    /// The classes of Part 3.
    Class from suite::case::Class {
        A = "A",
        B = "B",
        C = "C",
        D = "D",
    }
}

stored_enum! {
    Mode from receiver::Mode {
        Mixed = "mixed",
        CryptoOnly = "crypto_only",
    }
}

stored_enum! {
    OnExpired from receiver::OnExpired {
        Warn = "warn",
        Silent = "silent",
        WarningOnly = "warning_only",
        Discard = "discard",
    }
}

stored_enum! {
    Warning from receiver::Warning {
        Expired = "expired",
        Damaged = "damaged",
        ConfirmTime = "confirm_time",
        Other = "other",
    }
}

stored_enum! {
    /// What a receiver had to do with a message.
    Expectation from suite::step::Outcome {
        Alarm = "alarm",
        Start = "start",
        Damaged = "damaged",
        WhatSurvives = "what_survives",
        AsReceived = "as_received",
        NotDecrypted = "not_decrypted",
        Hidden = "hidden",
        NoAlarm = "no_alarm",
        Duplicate = "duplicate",
        Expired = "expired",
        ExpiryNoticed = "expiry_noticed",
        DamageNoticed = "damage_noticed",
        Unlocked = "unlocked",
        AsksConfirmation = "asks_confirmation",
        NoConfirmation = "no_confirmation",
        Any = "any",
    }
}

impl Verdict {
    pub(crate) fn phrase(self) -> Phrase {
        Phrase::new(format!("verdict.{}", self.name()))
    }
}

impl CaseVerdict {
    pub(crate) fn phrase(self) -> Phrase {
        Phrase::new(format!("verdict.{}", self.name()))
    }

    /// For example `3 passed`.
    pub(crate) fn counted(self, count: usize) -> Phrase {
        phrase!("verdict.counted", count, verdict = self.phrase())
    }
}

impl Note {
    pub(crate) fn phrase(self) -> Phrase {
        Phrase::new(format!("note.{}", self.name()))
    }
}

impl Class {
    /// Only the tests of class A and B decide the IOP verdict.
    pub(crate) fn counts(self) -> bool {
        matches!(self, Class::A | Class::B)
    }
}

impl Role {
    pub(crate) fn phrase(self) -> Phrase {
        Phrase::new(format!("role.{}", self.name()))
    }

    pub(crate) fn sends(self) -> bool {
        matches!(self, Role::Sender | Role::Alert2Sender)
    }
}

impl From<Depth> for suite::depth::Depth {
    fn from(stored: Depth) -> suite::depth::Depth {
        match stored {
            Depth::Quick => Self::Quick,
            Depth::Standard => Self::Standard,
            Depth::Endurance => Self::Endurance,
        }
    }
}

impl From<ErrorKind> for adapter::AdapterErrorKind {
    fn from(stored: ErrorKind) -> adapter::AdapterErrorKind {
        match stored {
            ErrorKind::NotStarted => Self::NotStarted,
            ErrorKind::Crash => Self::Crash,
            ErrorKind::Timeout => Self::Timeout,
            ErrorKind::InvalidReply => Self::InvalidReply,
            ErrorKind::Declined => Self::Declined,
            ErrorKind::Interrupted => Self::Interrupted,
            ErrorKind::Line => Self::Line,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_note_verdict_and_role_has_words() {
        let mut phrases: Vec<Phrase> = Note::ALL.iter().map(|note| note.phrase()).collect();
        phrases.extend(Verdict::ALL.iter().map(|verdict| verdict.phrase()));
        phrases.extend(CaseVerdict::ALL.iter().map(|verdict| verdict.phrase()));
        phrases.extend(Role::ALL.iter().map(|role| role.phrase()));
        phrases.retain(|phrase| !crate::support::wording::knows(&phrase.kind));
        assert_eq!(phrases, []);
    }
}
