//! Steps in words, and what they need beyond the basic setup. The one follows from the other.

use std::collections::BTreeSet;

use super::rewrite;
use crate::diagnosis::mistakes::key_files::Defect;
use crate::standards::alert2::steps::Frame;
use crate::standards::boskrypt::address::{Address, Sub};
use crate::standards::boskrypt::control::{self, LockCommand};
use crate::standards::boskrypt::key_file;
use crate::standards::boskrypt::message::{HASH_BYTES, HEADER_BITS, IV_BYTES};
use crate::standards::boskrypt::receiver::Mode;
use crate::suite::key_steps::{Import, LookUp};
use crate::suite::step::{Encryption, Program, ProgrammedKey, Step};
use crate::suite::transmission::Transmission;
use crate::support::phrase::{Phrase, Value};
use crate::support::text::name_of;

/// The character that shrinking leaves where any other would do.
pub(super) const FILLER: char = 'a';
/// A heading lists so many of the earlier steps, and a programming so many of its addresses.
const MOST_LISTED: usize = 4;
/// Part 1 B19.
const MOST_OWN_PADDING: usize = 30;

/// One step: what it is, and how it differs from the simplest of its kind.
#[derive(Clone)]
pub(in crate::diagnosis) struct Told {
    pub(in crate::diagnosis) noun: Phrase,
    pub(in crate::diagnosis) properties: Vec<Phrase>,
    pub(in crate::diagnosis) text: Option<String>,
    /// The characters of its message, with the padding.
    length: usize,
}

impl Told {
    fn new(noun: Phrase, properties: impl IntoIterator<Item = Option<Phrase>>) -> Told {
        Told { noun, properties: properties.into_iter().flatten().collect(), text: None, length: 0 }
    }

    pub(in crate::diagnosis) fn phrase(&self) -> Phrase {
        if self.properties.is_empty() {
            return self.noun.clone();
        }
        phrase!("sequence.described", noun = self.noun.clone(), properties = self.properties.clone())
    }

    /// The names of its noun and its properties in the catalogue.
    pub(in crate::diagnosis) fn kinds(&self) -> impl Iterator<Item = &str> {
        [&self.noun].into_iter().chain(&self.properties).map(|phrase| phrase.kind.trim_start_matches("sequence."))
    }

    fn is_programming(&self) -> bool {
        self.noun == phrase!("sequence.programming")
    }
}

/// What happens, such as "an alarm does not ring, after a refused key file".
pub(in crate::diagnosis) fn heading(told: &[Told], symptom: &Phrase) -> Phrase {
    let Some((last, mut earlier)) = told.split_last() else { return symptom.clone() };
    let mut what = phrase!("sequence.heading", subject = last.phrase(), symptom = symptom.clone());
    let mut settings = Vec::new();
    if let [first, rest @ ..] = earlier
        && first.is_programming()
    {
        (settings, earlier) = (first.properties.clone(), rest);
        settings.retain(|setting| !goes_without_saying(setting, told));
    }
    if earlier.len() > MOST_LISTED {
        what = phrase!("sequence.after-many", what, count = earlier.len());
    } else if !earlier.is_empty() {
        what = phrase!("sequence.after", what, steps = Vec::from_iter(earlier.iter().map(Told::phrase)));
    }
    if settings.is_empty() { what } else { phrase!("sequence.programmed", what, settings) }
}

/// A receiver has keys for the addresses that it gets messages on, and for those of a key file that it must take.
fn goes_without_saying(setting: &Phrase, told: &[Told]) -> bool {
    let Some(Value::List(addresses)) = setting.values.get("addresses") else { return false };
    let properties = || told.iter().flat_map(|told| &told.properties);
    let is_named = |address| properties().any(|property| property.values.get("address") == Some(address));
    let is_for_test_address =
        |told: &Told| told.text.is_some() && told.kinds().all(|kind| kind != "to" && kind != "key-file");
    let test_address = Value::from(Address::TEST.to_string());
    let is_used = |address| is_named(address) || (*address == test_address && told.iter().any(is_for_test_address));
    let is_moved = told.iter().any(|told| told.noun == phrase!("sequence.reprogramming"));
    told.last().is_some_and(|told| told.noun == phrase!("sequence.key-file"))
        || (!is_moved && addresses.iter().all(is_used))
}

/// All that some steps hold beyond one right message in the basic setup.
#[derive(Clone)]
pub(in crate::diagnosis) struct Needs {
    kinds: BTreeSet<String>,
    /// Of the texts that matter: their characters, and the length of the longest.
    characters: BTreeSet<char>,
    pub(super) length: usize,
    /// The length of the longest message, whether or not it matters.
    longest: usize,
}

impl Needs {
    pub(in crate::diagnosis) fn of(told: &[Told]) -> Needs {
        const BASIC: [&str; 3] = ["programming", "alarm", "text"];
        const ABOUT_TEXTS: [&str; 5] = ["with-text", "text-begins", "text-ends", "text-contains", "of-length"];
        let kinds =
            told.iter().flat_map(Told::kinds).filter(|kind| !BASIC.contains(kind) && !ABOUT_TEXTS.contains(kind));
        let matters = |told: &&Told| told.kinds().any(|kind| ABOUT_TEXTS.contains(&kind));
        let texts = || told.iter().filter(matters).filter_map(|told| told.text.as_deref());
        Needs {
            kinds: kinds.map(str::to_owned).collect(),
            characters: texts().flat_map(str::chars).filter(|&character| character != FILLER).collect(),
            length: texts().map(|text| text.chars().count()).max().unwrap_or(0),
            longest: told.iter().map(|told| told.length).max().unwrap_or(0),
        }
    }

    pub(in crate::diagnosis) fn has(&self, kind: &str) -> bool {
        self.kinds.contains(kind)
    }

    pub(in crate::diagnosis) fn is_empty(&self) -> bool {
        self.kinds.is_empty() && self.length == 0
    }

    pub(in crate::diagnosis) fn are_part_of(&self, other: &Needs) -> bool {
        self.kinds.is_subset(&other.kinds)
            && self.characters.is_subset(&other.characters)
            && self.length <= other.longest
    }
}

pub(in crate::diagnosis) fn tell(steps: &[Step]) -> Vec<Told> {
    let basic = Program::default();
    let (mut program, mut texts) = (&basic, BTreeSet::new());
    let mut told = Vec::new();
    for step in steps {
        told.push(match step {
            Step::Program(new) => {
                (program, texts) = (new, BTreeSet::new());
                let noun =
                    if told.is_empty() { phrase!("sequence.programming") } else { phrase!("sequence.reprogramming") };
                programming(noun, new)
            }
            Step::Receive(step) => {
                let mut alarm = received(step, program, !texts.insert(step.text.written()));
                // After a telegram, the oracle stamps each message with the time that the clock should have then.
                if told.iter().any(|told: &Told| told.noun.kind == "sequence.telegram") {
                    alarm.properties.retain(|property| property.kind != "sequence.stamped");
                }
                alarm
            }
            Step::Decrypt(step) => message(phrase!("sequence.alarm"), step),
            Step::Encrypt(step) => text_to_send(step),
            Step::ImportKeys(step) => imported(step),
            Step::LookUp(step) => {
                looked_up(step, told.iter().any(|told: &Told| told.noun == phrase!("sequence.key-file")))
            }
            Step::Alert2Send(step) => frame(step),
            Step::Alert2Receive(step) => frame(step),
            Step::Burst(burst) => {
                let padding = if burst.pad { MOST_OWN_PADDING } else { 0 };
                let length = burst.texts.iter().map(|text| text.length() + padding).max().unwrap_or(0);
                Told { length, ..Told::new(phrase!("sequence.burst", count = burst.count), []) }
            }
            step => Told::new(other_noun(step), []),
        });
    }
    told
}

fn other_noun(step: &Step) -> Phrase {
    match step {
        Step::Wait { seconds, .. } | Step::SkippedWait { seconds } => phrase!("sequence.wait", seconds = *seconds),
        Step::WaitPastExpiry {} => phrase!("sequence.wait-past-expiry"),
        Step::PowerCycle { .. } => phrase!("sequence.power-cycle"),
        Step::Confirm {} => phrase!("sequence.confirm"),
        Step::Restart { .. } => phrase!("sequence.restart"),
        Step::Clock { .. } => phrase!("sequence.clock"),
        Step::CompareIvs { .. } => phrase!("sequence.ivs"),
        Step::CompareStarts { .. } => phrase!("sequence.starts"),
        Step::Tick {} => phrase!("sequence.tick"),
        Step::Declaration { .. } => phrase!("sequence.declaration"),
        Step::Alert2Setup(_) => phrase!("sequence.node-setup"),
        Step::Alert2Key { from: None, .. } => phrase!("sequence.node-key"),
        Step::Alert2Key { from: Some(from), .. } => phrase!("sequence.later-node-key", time = from.0),
        _ => phrase!("sequence.step"),
    }
}

fn programming(noun: Phrase, program: &Program) -> Told {
    let addresses: Vec<Address> = program.keys.iter().flatten().map(ProgrammedKey::address).collect();
    let keys = match addresses[..] {
        _ if program.keys.is_none() => None,
        [] => Some(phrase!("sequence.no-keys")),
        [Address::TEST] => None,
        _ if addresses.len() > MOST_LISTED => {
            Some(phrase!("sequence.keys", addresses = phrase!("sequence.addresses", count = addresses.len())))
        }
        _ => Some(phrase!("sequence.keys", addresses = Vec::from_iter(addresses.iter().map(Address::to_string)))),
    };
    let settings = [
        program.time.map(|time| phrase!("sequence.clock-at", time = time.0)),
        (program.mode == Mode::CryptoOnly).then(|| phrase!("sequence.crypto-only")),
        program.expiry_off.then(|| phrase!("sequence.expiry-off")),
        program.expiry_seconds.map(|seconds| phrase!("sequence.limit", seconds)),
        program.on_expired.map(|reaction| phrase!("sequence.reaction", reaction = name_of(&reaction))),
        program.duplicate_seconds.map(|seconds| phrase!("sequence.period", seconds)),
        program.time_ric.map(|ric| phrase!("sequence.time-ric", ric)),
        program.lock_word.as_ref().map(|word| phrase!("sequence.lock-word", word)),
        program.password.as_ref().map(|password| phrase!("sequence.with-password", password)),
        keys,
    ];
    Told::new(noun, settings)
}

fn received<Expect>(step: &Transmission<Expect>, program: &Program, is_copy: bool) -> Told {
    let text = step.text.written();
    let command = match program.lock_word.as_deref().and_then(|word| control::lock_command(text, word)) {
        Some(LockCommand::Lock) => Some(phrase!("sequence.lock")),
        Some(LockCommand::Unlock) => Some(phrase!("sequence.unlock")),
        None if program.password.as_deref() == Some(text) => Some(phrase!("sequence.password")),
        None => control::parse_time(text).map(|time| phrase!("sequence.telegram", time)),
    };
    let mut told = message(if is_copy { phrase!("sequence.copy") } else { phrase!("sequence.alarm") }, step);
    if let Some(command) = command {
        told.properties
            .extend((step.unconfirmed && control::parse_time(text).is_some()).then(|| phrase!("sequence.unconfirmed")));
        told.noun = command;
        told.properties.retain(|property| *property != text_property(text));
    }
    let serves = |key: Address| key.ric == step.to.ric && (key.sub == step.to.sub || key.sub == Sub::E);
    let has_key =
        program.keys.as_ref().map_or(step.to == Address::TEST, |keys| keys.iter().any(|key| serves(key.address())));
    told.properties.extend((!has_key).then(|| phrase!("sequence.keyless")));
    told
}

fn message<Expect>(noun: Phrase, step: &Transmission<Expect>) -> Told {
    let (text, encoding, offset) = (step.text.written(), step.encoding(), step.offset_seconds());
    let flips = |bits: std::ops::Range<usize>| step.flipped_bits().iter().any(|bit| bits.contains(bit));
    let (hash_at, marker_at) = (8 * IV_BYTES, 8 * (IV_BYTES + HASH_BYTES));
    let has_other_marker = encoding.is_some_and(|encoding| encoding.marker.is_some());
    let is_cut = step.damage.cut_characters > 0 || step.damage.keep_characters.is_some();
    let properties = [
        step.is_plain().then(|| phrase!("sequence.plain")),
        step.is_given().then(|| phrase!("sequence.given")),
        (!rewrite::is_neutral(text) && !step.is_given()).then(|| text_property(text)),
        (step.to != Address::TEST).then(|| phrase!("sequence.to", address = step.to.on_air().to_string())),
        step.index().filter(|index| *index > 0).map(|index| phrase!("sequence.index", index)),
        step.key.map(|_| phrase!("sequence.other-key")),
        encoding.and_then(|encoding| encoding.time).map(|time| phrase!("sequence.stamped", time = time.0 + offset)),
        (offset < 0).then(|| phrase!("sequence.past", seconds = offset.saturating_neg())),
        (offset > 0).then(|| phrase!("sequence.future", seconds = offset)),
        (step.padding() > 0).then(|| phrase!("sequence.padding", count = step.padding())),
        (step.has_wrong_crc() || flips(0..hash_at)).then(|| phrase!("sequence.wrong-crc")),
        (has_other_marker || flips(marker_at..HEADER_BITS)).then(|| phrase!("sequence.wrong-marker")),
        (flips(hash_at..marker_at) || flips(HEADER_BITS..usize::MAX)).then(|| phrase!("sequence.wrong-hash")),
        step.damage
            .replace
            .as_ref()
            .map(|wrong| phrase!("sequence.garbled", character = wrong.with.to_string(), positions = wrong.at.clone())),
        (!step.damage.bad.is_empty()).then(|| phrase!("sequence.flagged")),
        is_cut.then(|| phrase!("sequence.cut")),
    ];
    Told { text: Some(text.to_owned()), length: step.padded_length(), ..Told::new(noun, properties) }
}

fn text_to_send(step: &Encryption) -> Told {
    let text = step.text.written();
    let properties = [
        (!rewrite::is_neutral(text)).then(|| text_property(text)),
        (step.to != Address::TEST).then(|| phrase!("sequence.to", address = step.to.to_string())),
        (step.index > 0).then(|| phrase!("sequence.index", index = step.index)),
        step.key.map(|_| phrase!("sequence.other-key")),
        step.time.map(|time| phrase!("sequence.stamped", time = time.0)),
        step.random.map(|_| phrase!("sequence.fixed-bits")),
        step.padding.map(|count| phrase!("sequence.padding", count)),
        step.pad.then(|| phrase!("sequence.own-padding")),
    ];
    let length = step.text.length() + step.padding.unwrap_or(if step.pad { MOST_OWN_PADDING } else { 0 });
    Told { text: Some(text.to_owned()), length, ..Told::new(phrase!("sequence.text"), properties) }
}

pub(super) fn text_property(text: &str) -> Phrase {
    match text.chars().count() {
        0 => phrase!("sequence.empty"),
        count if text.chars().all(|character| character == FILLER) => phrase!("sequence.of-length", count),
        _ => phrase!("sequence.with-text", text),
    }
}

fn imported(step: &Import) -> Told {
    // Only a short file is looked into, since this is done for each candidate.
    let xml = step.xml.as_ref().filter(|xml| xml.len() < 10_000).map(|_| step.filled_xml());
    let flaw = match xml.as_deref().map(key_file::check) {
        None => Some(phrase!("sequence.large")),
        Some(Err(_)) => Some(phrase!("sequence.broken-xml")),
        Some(Ok(file)) => {
            file.errors().next().map(|error| match Defect::ALL.into_iter().find(|one| one.covers(error.rule)) {
                Some(defect) => phrase!("sequence.defect", defect = defect.phrase()),
                None => phrase!("sequence.against-rules"),
            })
        }
    };
    Told { text: xml, ..Told::new(phrase!("sequence.key-file"), [flaw]) }
}

fn looked_up(step: &LookUp, has_a_file: bool) -> Told {
    let noun = match (step.held, has_a_file) {
        (true, true) => phrase!("sequence.imported-key"),
        (false, true) => phrase!("sequence.absent-key"),
        (true, false) => phrase!("sequence.known-key"),
        (false, false) => phrase!("sequence.unknown-key"),
    };
    let index = (step.to.sub == Sub::E).then(|| phrase!("sequence.index", index = step.index));
    let to = phrase!("sequence.to", address = step.to.to_string());
    Told { length: "Probealarm 1".len(), ..Told::new(noun, [Some(to), index]) }
}

fn frame<Expect>(step: &Frame<Expect>) -> Told {
    let is_spoilt = !step.flip.is_empty() || step.keep_bytes.is_some() || !step.append.0.is_empty();
    let properties = [
        step.clear.then(|| phrase!("sequence.plain")),
        step.sender.map(|sender| phrase!("sequence.from-sender", sender)),
        step.counter.map(|counter| phrase!("sequence.counter", counter)),
        (step.pdus.is_some() || step.payload.is_some())
            .then(|| phrase!("sequence.payload", count = step.payload().len())),
        (is_spoilt || step.validation.is_some()).then(|| phrase!("sequence.spoilt")),
    ];
    Told::new(phrase!("sequence.frame"), properties)
}
