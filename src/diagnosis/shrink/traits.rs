//! What is special about a step and about the way to it.
//!
//! A shrunk input has only the traits that its failure needs. So another failure with the same symptom and all of
//! those traits is taken to have the same cause, and one that lacks any of them has another.

use std::collections::BTreeSet;

use super::LONG_STEPS;
use crate::standards::boskrypt::address::Sub;
use crate::standards::boskrypt::receiver::Mode;
use crate::suite::key_steps::Imported;
use crate::suite::step::{Decoding, Encrypted, Outcome, Step};
use crate::suite::transmission::{Source, Transmission};
use crate::support::text::name_of;

/// A wait counts as long from here on, which is beyond every duplicate period that is generated.
const LONG_WAIT_SECONDS: u64 = 3600;
/// A text counts as long from here on. Shrinking leaves a shorter one where the length plays no part.
const LONG_TEXT: usize = 9;
/// A key file counts as large from here on.
const LARGE_FILE_KEYS: usize = 8;

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Traits {
    /// What has happened since the start, such as a power cycle.
    history: BTreeSet<&'static str>,
    /// What is special about the step itself, such as padding.
    features: BTreeSet<&'static str>,
    /// The characters of its text, except for the filler that shrinking leaves.
    characters: BTreeSet<char>,
    text_length: usize,
    steps: usize,
    waited_seconds: u64,
    keys_in_file: usize,
}

impl Traits {
    /// The traits of the last step.
    pub(crate) fn of(steps: &[Step]) -> Traits {
        Traits::default().advance_to(steps, steps.len() - 1).clone()
    }

    /// Goes on to the step at position `at`, which must not lie before the present one.
    pub(crate) fn advance_to(&mut self, steps: &[Step], at: usize) -> &Traits {
        for step in &steps[self.steps.min(at + 1)..=at] {
            self.note_history(step);
        }
        self.steps = at + 1;
        self.note_step(&steps[at]);
        self
    }

    fn note_history(&mut self, step: &Step) {
        let happened: &[(bool, &'static str)] = match step {
            Step::Program(program) => &[
                (program.mode == Mode::CryptoOnly, "crypto-only"),
                (program.expiry_off, "expiry-off"),
                (program.password.is_some(), "password"),
                (program.keys.iter().flatten().any(|key| key.address().sub == Sub::E), "text-ric"),
            ],
            Step::Receive(step) => &[
                (step.text.written().contains("SPERR"), "lock"),
                (step.text.written().contains("ENTSPERR"), "unlock"),
                (step.text.written().contains("ZEIT="), "telegram"),
                (step.is_given(), "over-long"),
            ],
            Step::PowerCycle { .. } => &[(true, "power-cycle")],
            Step::Wait { seconds, .. } => {
                self.waited_seconds += u64::from(*seconds);
                &[]
            }
            Step::ImportKeys(import) => {
                let xml = import.xml.as_deref().unwrap_or_default();
                self.keys_in_file = xml.matches("<KeyDefinition").count();
                &[
                    (self.history.contains("import"), "second-import"),
                    (true, "import"),
                    (xml.contains("false"), "disabled-key"),
                    (xml.contains("<!--"), "comment"),
                    (xml.contains("ACME"), "other-provider"),
                    (import.expect == Imported::Optional, "refusable-file"),
                ]
            }
            Step::Alert2Setup(setup) => &[(setup.listed_sources.is_some(), "list"), (setup.salt != 0, "salt")],
            Step::Alert2Key { from, .. } => &[(from.is_some(), "key-change")],
            _ => &[],
        };
        self.history.extend(present(happened));
    }

    fn note_step(&mut self, step: &Step) {
        let (features, text) = match step {
            Step::Encrypt(step) => {
                let features = [
                    (step.pad || step.padding > Some(0), "padding"),
                    (step.index > 0, "index"),
                    (step.time.is_some(), "time"),
                ];
                (present(&features).collect(), step.text.written())
            }
            Step::Decrypt(step) => (features_of(step), step.text.written()),
            Step::Receive(step) => (features_of(step), step.text.written()),
            Step::LookUp(step) => (present(&[(step.to.sub == Sub::E, "index")]).collect(), ""),
            Step::Alert2Send(frame) => {
                (present(&[(frame.clear, "clear"), (frame.pdus.is_some(), "pdus")]).collect(), "")
            }
            Step::Alert2Receive(frame) => {
                let features = [
                    (frame.clear, "clear"),
                    (frame.pdus.is_some(), "pdus"),
                    (frame.payload.is_some(), "short-pdu"),
                    (frame.validation.is_some(), "validation"),
                    (frame.keep_bytes.is_some() || !frame.append.0.is_empty(), "length"),
                ];
                (present(&features).collect(), "")
            }
            _ => (BTreeSet::new(), ""),
        };
        let text = match step {
            Step::Decrypt(Transmission { source: Source::Given { message, .. }, .. }) => message,
            _ => text,
        };
        self.features = features;
        self.characters = text.chars().filter(|&character| character != 'a').collect();
        self.text_length = text.chars().count();
    }

    /// Whether `other` has all of these traits. Counts and waits are not shrunk to the last one, so half of them will do.
    pub(crate) fn are_part_of(&self, other: &Traits) -> bool {
        self.history.is_subset(&other.history)
            && self.features.is_subset(&other.features)
            && self.characters.is_subset(&other.characters)
            && self.text_length <= other.text_length
            && self.steps / 2 <= other.steps
            && self.waited_seconds / 2 <= other.waited_seconds
            && self.keys_in_file / 2 <= other.keys_in_file
    }

    /// The traits that remain if neither the text nor the features of the step matter.
    pub(crate) fn without_step(self) -> Traits {
        Traits { features: BTreeSet::new(), characters: BTreeSet::new(), text_length: 0, ..self }
    }

    /// The traits of a long input, most of whose steps were not simplified.
    pub(crate) fn only_count(self) -> Traits {
        Traits { steps: self.steps, ..Traits::default() }
    }

    pub(crate) fn are_of_long_input(&self) -> bool {
        self.steps > LONG_STEPS
    }

    /// Whether only some of the inputs have these traits, so that the others can still be tried.
    pub(crate) fn are_rare(&self) -> bool {
        !self.characters.is_empty() || self.text_length > 100 || self.history.contains("over-long")
    }

    /// A few words for the name of a finding, such as `no-alarm-after-power-cycle`. `step` is the failing step.
    pub(crate) fn name(&self, step: &Step) -> String {
        let is_ordinary = matches!(kind(step).as_str(), "ok" | "alarm" | "message");
        let what = match self.features.first() {
            _ if !is_ordinary || self.steps > LONG_STEPS => kind(step),
            Some(feature) => (*feature).to_owned(),
            None if self.steps > 2 => kind(step),
            None if !self.characters.is_empty() => "characters".to_owned(),
            None if self.text_length >= LONG_TEXT => "length".to_owned(),
            None => "any-text".to_owned(),
        };
        let mut circumstances = [
            (self.steps > LONG_STEPS, "-after-many-steps"),
            (self.history.contains("power-cycle"), "-after-power-cycle"),
            (self.waited_seconds > LONG_WAIT_SECONDS, "-after-long-wait"),
            (self.keys_in_file >= LARGE_FILE_KEYS, "-in-large-file"),
            (self.history.contains("over-long"), "-after-over-long-text"),
            (self.history.contains("password"), "-with-password"),
            (self.history.contains("key-change"), "-after-key-change"),
        ]
        .into_iter();
        what + circumstances.find(|(applies, _)| *applies).map_or("", |(_, words)| words)
    }
}

fn present<'a>(list: &'a [(bool, &'static str)]) -> impl Iterator<Item = &'static str> + 'a {
    list.iter().filter(|(is_present, _)| *is_present).map(|(_, name)| *name)
}

fn features_of<Expect>(step: &Transmission<Expect>) -> BTreeSet<&'static str> {
    let features = [
        (step.is_plain(), "plain"),
        (step.padding() > 0, "padding"),
        (step.index().is_some(), "index"),
        (step.encoding().is_some_and(|encoding| encoding.time.is_some()), "time"),
        (step.offset_seconds() < 0, "past"),
        (step.offset_seconds() > 0, "future"),
        (step.damage.cut_characters > 0, "cut"),
        (!step.flipped_bits().is_empty(), "wrong-bits"),
        (step.has_wrong_crc(), "wrong-crc"),
        (step.damage.replace.is_some(), "flagged"),
    ];
    present(&features).collect()
}

/// What a step is, and what it must yield, in a word or two.
pub(crate) fn kind(step: &Step) -> String {
    let word = match step {
        Step::Encrypt(step) => match step.expect {
            Encrypted::RefusedOrShortened => "too-long",
            Encrypted::RefusedOrSubstituted => "foreign-character",
            _ => "message",
        },
        Step::Decrypt(step) => match step.expect {
            Decoding::Ok => "ok",
            Decoding::Undecodable => "undecodable",
            _ => "damaged",
        },
        Step::Receive(step) if step.expect == Outcome::Any && step.text.written().contains('=') => "command",
        Step::Receive(step) => return name_of(&step.expect).replace('_', "-"),
        Step::Alert2Send(frame) => return name_of(&frame.expect),
        Step::Alert2Receive(frame) => return name_of(&frame.expect),
        Step::LookUp(step) if step.held => "held-key",
        Step::LookUp(_) => "absent-key",
        Step::ImportKeys(_) => "key-file",
        Step::Burst(_) => "burst",
        Step::Clock { .. } => "clock",
        Step::Wait { .. } => "wait",
        Step::PowerCycle { .. } => "power-cycle",
        Step::Alert2Key { .. } => "key",
        _ => "programming",
    };
    word.to_owned()
}
