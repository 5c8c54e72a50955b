//! What every other probe rests on: that the product answers, takes its time, rings, decrypts and shows the text.
//!
//! A receiver that decrypts nothing also rings again for a copy, ignores SPERR and fails every key index. All of that
//! is true and none of it is the cause, so no other probe runs on a broken foundation.

use super::key_store::{Store, keys_after};
use super::period::CLOCK_TOLERANCE_SECONDS;
use super::sender;
use crate::adapter::hello::{Feature, Role};
use crate::adapter::protocol::Status;
use crate::diagnosis::lab::Lab;
use crate::diagnosis::lab::device::Device;
use crate::diagnosis::lab::message::{Message, new_text};
use crate::diagnosis::lab::reading::read;
use crate::diagnosis::mistakes::Condition;
use crate::diagnosis::mistakes::key_files::{FIRST, Form, SECOND, entry, file, plain_file};
use crate::diagnosis::mistakes::misbehaviour::Misbehaviour;
use crate::diagnosis::mistakes::rule::Rule;
use crate::diagnosis::search::require;
use crate::standards::boskrypt::address::Sub;
use crate::standards::boskrypt::receiver::Warning;
use crate::support::phrase::Phrase;

/// So many right messages are tried, each with another text and other random bits.
const SAMPLES: usize = 12;
const USUAL_LENGTH: usize = 10;
/// Nothing is said of every message unless it holds for these lengths too. They end at each bit of a byte.
const OTHER_LENGTHS: [usize; 10] = [1, 2, 3, 4, 5, 6, 7, 8, 21, 120];

/// The first thing that goes wrong with a right message.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Flaw {
    NoAnswer,
    Expired,
    Silent,
    NotDecrypted,
    MarkerShown,
    NoText,
    WrongText,
    Damaged,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Footing {
    Sound,
    /// Some right messages go wrong, or they go wrong in several ways.
    Shaky,
    /// Every right message has this flaw.
    Broken(Flaw),
}

/// A foundation that is broken for everything that was tried.
#[derive(Clone)]
pub(crate) struct Broken {
    pub(crate) name: &'static str,
    pub(crate) what: Phrase,
    pub(crate) rule: Rule,
    pub(crate) clause: String,
}

impl Broken {
    fn new(name: &'static str, what: Phrase, rule: Rule) -> Broken {
        Broken { name, what, rule, clause: rule.clauses().join(", ") }
    }

    /// Only the cases with a key file rest on the import.
    pub(crate) fn is_of_import(&self) -> bool {
        self.rule == Rule::Import
    }
}

pub(super) fn footing(lab: &mut Lab) -> Footing {
    let first = flaw_of_new_message(lab, USUAL_LENGTH);
    // Each further try could cost a time-out.
    if first != Some(Flaw::NoAnswer) && (1..SAMPLES).any(|_| flaw_of_new_message(lab, USUAL_LENGTH) != first) {
        return Footing::Shaky;
    }
    first.map_or(Footing::Sound, Footing::Broken)
}

fn flaw_of_new_message(lab: &mut Lab, length: usize) -> Option<Flaw> {
    let flaw = match lab.role {
        Role::Sender => sender::send(lab, |_| {}).map(|sent| sent.is_none().then_some(Flaw::NotDecrypted)),
        Role::Decoder => {
            let message = Message::of_length(lab, length);
            read(lab, &message).map(|reading| flaw_in(reading.status, &reading.text, &message))
        }
        Role::Receiver => flaw_of_alarm(lab, length),
        Role::Alert2Sender | Role::Alert2Receiver => Some(None),
    };
    flaw.unwrap_or(Some(Flaw::NoAnswer))
}

/// `None` without an answer, and `None` inside if the alarm is handled rightly.
fn flaw_of_alarm(lab: &mut Lab, length: usize) -> Option<Option<Flaw>> {
    let text = new_text(lab, length);
    let mut device = Device::new(lab)?;
    let alarm = device.message(&text);
    let reaction = device.deliver(&alarm)?;
    if reaction.warns(Warning::Expired) {
        return Some(Some(Flaw::Expired));
    }
    if !reaction.alarm {
        let mut device = Device::with(lab, |settings| settings.expiry_seconds = None)?;
        let other = device.alarm();
        return Some(Some(if device.rings(&other) == Some(true) { Flaw::Expired } else { Flaw::Silent }));
    }
    let reading = device.reading_of(&reaction, &alarm);
    Some(flaw_in(reading.status, &reading.text, &alarm))
}

fn flaw_in(status: Option<Status>, text: &str, message: &Message) -> Option<Flaw> {
    match status {
        None | Some(Status::Undecodable) => Some(Flaw::NotDecrypted),
        _ if text.starts_with(&format!("ENCR{}", message.text)) => Some(Flaw::MarkerShown),
        _ if text.is_empty() => Some(Flaw::NoText),
        _ if text != message.text => Some(Flaw::WrongText),
        Some(Status::Damaged) => Some(Flaw::Damaged),
        Some(Status::Ok) => None,
    }
}

/// A receiver whose clock is not the programmed one takes every alarm for expired.
pub(super) fn wrong_clock(lab: &mut Lab) -> Option<Broken> {
    let mut device = Device::new(lab)?;
    let seconds = device.clock()? - device.now;
    require(seconds.unsigned_abs() > CLOCK_TOLERANCE_SECONDS)?;
    Some(Broken::new("clock-reads-wrong", Misbehaviour::ClockReadsWrong { seconds }.phrase(), Rule::Clock))
}

/// The words for a flaw of every message. `None` if another address or another length does not have it.
pub(super) fn describe(lab: &mut Lab, flaw: Flaw) -> Option<Broken> {
    // A sender's message shows by itself which of its stages is wrong.
    require(lab.role != Role::Sender && flaw != Flaw::NoAnswer)?;
    require(OTHER_LENGTHS.into_iter().all(|length| flaw_of_new_message(lab, length) == Some(flaw)))?;
    let mut others = Vec::new();
    if lab.role == Role::Receiver {
        others.push(Condition::OnSub(Sub::B));
        others.extend(lab.hello.has(Feature::FastText).then_some(Condition::OnTextRic));
    }
    let is_everywhere = others.into_iter().all(|condition| {
        lab.condition = Some(condition);
        // A product may have no room for that setup.
        flaw_of_new_message(lab, USUAL_LENGTH).is_some_and(|other| other == flaw || other == Flaw::NoAnswer)
    });
    lab.condition = None;
    require(is_everywhere && !lab.gave_up())?;
    Some(match flaw {
        Flaw::NoAnswer => return None,
        Flaw::Expired => Broken::new("every-alarm-expired", phrase!("diagnosis.every-alarm-expired"), Rule::TakesTime),
        Flaw::Silent if rings_for_plain_text(lab)? => {
            Broken::new("no-encrypted-alarm-rings", phrase!("diagnosis.no-encrypted-alarm-rings"), Rule::Rings)
        }
        Flaw::Silent => Broken::new("no-alarm-rings", phrase!("diagnosis.no-alarm-rings"), Rule::Rings),
        Flaw::NotDecrypted => Broken::new("nothing-decrypted", phrase!("diagnosis.nothing-decrypted"), Rule::Decrypts),
        Flaw::MarkerShown => marker_shown(lab)?,
        Flaw::NoText => Broken::new("no-text-shown", phrase!("diagnosis.no-text-shown"), Rule::ShowsText),
        Flaw::WrongText => Broken::new("every-text-wrong", phrase!("diagnosis.every-text-wrong"), Rule::ShowsText),
        Flaw::Damaged => Broken::new("every-alarm-damaged", phrase!("diagnosis.every-alarm-damaged"), Rule::ShowsText),
    })
}

fn rings_for_plain_text(lab: &mut Lab) -> Option<bool> {
    let mut device = Device::new(lab)?;
    let plain = device.message("BRAND 1").plain();
    device.rings(&plain)
}

fn marker_shown(lab: &mut Lab) -> Option<Broken> {
    let padded = Message { padding: 9, ..Message::new(lab) };
    let (what, clause) = if read(lab, &padded)?.text.len() > "ENCR".len() + padded.text.len() + 1 {
        (phrase!("diagnosis.marker-and-padding-shown"), "Part 1 B6.2 step 7, Part 1 B6.2 step 8")
    } else {
        (phrase!("diagnosis.marker-shown"), "Part 1 B6.2 step 7")
    };
    Some(Broken { clause: clause.into(), ..Broken::new("marker-shown", what, Rule::ShowsText) })
}

/// The probes of key files rest on a right file that works. This names it if none of many does.
pub(super) fn broken_import(lab: &mut Lab) -> Option<Broken> {
    require(matches!(lab.role, Role::Sender | Role::Receiver) && lab.hello.has(Feature::KeyFile))?;
    require(keys_after(lab, &plain_file()) != Some(Some([true, true])))?;
    // The earlier probes may have left the product in any state.
    lab.restart();
    let files = [plain_file(), file(&[entry(FIRST)])].into_iter().chain(Form::ALL.map(Form::sample));
    let is_refused = |lab: &mut Lab, xml: &str| Some(!Store::for_addresses(lab, &[FIRST, SECOND])?.import(xml)?);
    if files.clone().all(|xml| is_refused(lab, &xml) == Some(true)) {
        return Some(Broken::new("every-key-file-refused", phrase!("diagnosis.every-key-file-refused"), Rule::Import));
    }
    require(keys_after(lab, &plain_file())? == Some([false, false]))?;
    // A file of an unusual form may be refused for a reason of its own.
    require(files.into_iter().all(|xml| matches!(keys_after(lab, &xml), Some(None | Some([false, false])))))?;
    Some(Broken::new("imported-keys-unused", phrase!("diagnosis.imported-keys-unused"), Rule::Import))
}
