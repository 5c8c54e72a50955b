//! Looking into single messages: what one holds, what is wrong with it, and the value after each stage.

pub(crate) mod reuse;
pub(crate) mod steps;

use serde::Serialize;

use crate::boskrypt::message::{Codec, Opened};
use crate::boskrypt::{Key, armor, charset};
use crate::faults::diagnosis::from_output::Sample;
use crate::faults::diagnosis::{self, Check};
use crate::faults::misreadings::{self, Misreading};
use crate::faults::stage::Stage;
use crate::pocsag::log_line::looks_encrypted;

/// A search takes milliseconds, so a long log under a wrong key gets only so many.
const SEARCHES: usize = 100;
/// How far a timestamp may be from the time of reception: the shortest expiry limit of B7.
const NEAR_SECONDS: i64 = 600;
const DAY: i64 = 86_400;
/// 2015-01-01. The standard was first tried that year.
const FIRST_USE: i64 = 1_420_070_400;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Status {
    Ok,
    Damaged,
    Undecodable,
    /// It does not even look encrypted.
    Plain,
    NoKey,
}

/// When a message arrived.
#[derive(Clone, Copy)]
pub(crate) enum Arrival {
    At(i64),
    /// At some time up to this one.
    Before(i64),
}

pub(crate) struct Inspection {
    pub(crate) status: Status,
    /// As the standard reads the message.
    pub(crate) opened: Option<Opened>,
    pub(crate) text: Option<String>,
    /// The timestamp is in the future, or far from a known time of arrival.
    pub(crate) is_time_implausible: bool,
    pub(crate) misreadings: Vec<&'static Misreading>,
    /// As the misreadings read it.
    pub(crate) meant: Option<Opened>,
}

pub(crate) struct Inspector {
    /// What has explained earlier messages, and is tried first.
    known: Vec<Vec<&'static Misreading>>,
    searches_left: usize,
}

impl Inspector {
    pub(crate) fn new() -> Inspector {
        Inspector { known: Vec::new(), searches_left: SEARCHES }
    }

    pub(crate) fn inspect(&mut self, key: Option<&Key>, message: &str, arrival: Arrival) -> Inspection {
        let opened = key.and_then(|key| Codec::STANDARD.open(key, message));
        let checks = opened.as_ref().map(|opened| opened.checks).unwrap_or_default();
        let status = match key {
            _ if checks.is_intact() => Status::Ok,
            _ if checks.is_readable() => Status::Damaged,
            _ if !looks_encrypted(message) => Status::Plain,
            Some(_) => Status::Undecodable,
            None => Status::NoKey,
        };
        let text = match status {
            Status::Ok | Status::Damaged => opened.as_ref().map(|opened| opened.plaintext.text.clone()),
            // Monitors print the German codes as ASCII.
            Status::Plain => {
                Some(message.chars().map(|c| if c.is_ascii() { charset::to_char(c as u8) } else { c }).collect())
            }
            Status::Undecodable | Status::NoKey => None,
        };
        let mut inspection =
            Inspection { status, opened, text, is_time_implausible: false, misreadings: Vec::new(), meant: None };
        if let Some(key) = key.filter(|_| status != Status::Plain) {
            self.diagnose(&mut inspection, key, message, arrival);
        }
        inspection
    }

    fn diagnose(&mut self, inspection: &mut Inspection, key: &Key, message: &str, arrival: Arrival) {
        let mut found = if inspection.status == Status::Ok { Vec::new() } else { self.explain_format(key, message) };
        let open = |found: &[&Misreading]| {
            misreadings::codec_with(found).open(key, message).filter(|opened| opened.checks.is_readable())
        };
        let Some(readable) = (if found.is_empty() {
            inspection.opened.clone().filter(|opened| opened.checks.is_readable())
        } else {
            open(&found)
        }) else {
            return;
        };
        let (Arrival::At(now) | Arrival::Before(now)) = arrival;
        let age = now - readable.iv.time;
        inspection.is_time_implausible =
            age < -NEAR_SECONDS || (matches!(arrival, Arrival::At(_)) && age > NEAR_SECONDS);
        if age.abs() > NEAR_SECONDS {
            found.extend(explain_time(
                &readable,
                now,
                inspection.is_time_implausible,
                matches!(arrival, Arrival::At(_)),
            ));
        }
        inspection.meant = (!found.is_empty()).then(|| open(&found)).flatten();
        inspection.misreadings = found;
    }

    /// The misreadings under which the message can be read, whatever its timestamp.
    fn explain_format(&mut self, key: &Key, message: &str) -> Vec<&'static Misreading> {
        let makes_intact = |found: &&Vec<&Misreading>| {
            misreadings::codec_with(found).open(key, message).is_some_and(|opened| opened.checks.is_intact())
        };
        if let Some(found) = self.known.iter().find(makes_intact) {
            return found.clone();
        }
        if self.searches_left == 0 {
            return Vec::new();
        }
        self.searches_left -= 1;
        // A cut message is not canonical Base64, which is no mistake of its sender.
        let message = armor::decode(message)
            .filter(|_| !message.len().is_multiple_of(4))
            .map_or(message.to_owned(), |bytes| armor::encode(&bytes));
        let explanation = diagnosis::explain(&mut vec![Sample {
            key: *key,
            message,
            text: None,
            times: i64::MIN..=i64::MAX,
            key_index: None,
        }]);
        // One CRC in 256 fits by chance, so a guess counts only if the marker then shows.
        if explanation.misreadings.is_empty() || explanation.unexplained.is_some_and(|check| check != Check::Hash) {
            return Vec::new();
        }
        self.known.push(explanation.misreadings.clone());
        explanation.misreadings
    }
}

/// The one misreading that brings a timestamp closest to `now`, if any makes it plausible.
fn explain_time(
    opened: &Opened,
    now: i64,
    is_implausible: bool,
    is_arrival_known: bool,
) -> Option<&'static Misreading> {
    let fit = |misreading: &'static Misreading| {
        let time = misreadings::codec_with(&[misreading]).read_iv(&opened.iv_bytes).time;
        // An hour or a month of age is nothing odd in a message that was pasted; years of it may be.
        let is_shift = (time - opened.iv.time).abs() < 365 * DAY;
        let earliest = match (is_implausible, is_shift) {
            (false, true) => return None,
            (true, false) if !is_arrival_known => FIRST_USE,
            (true, _) => now - NEAR_SECONDS,
            (false, false) => now - DAY / 24,
        };
        (earliest..=now + NEAR_SECONDS).contains(&time).then_some(((now - time).abs(), misreading))
    };
    let about_time = misreadings::ALL
        .iter()
        .filter(|misreading| matches!(misreading.stage, Stage::Epoch | Stage::Zone | Stage::ByteOrder));
    about_time.filter_map(fit).min_by_key(|(distance, _)| *distance).map(|(_, misreading)| misreading)
}
