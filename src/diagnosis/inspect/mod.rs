//! Looking into single messages: what one holds, what is wrong with it, and the value after each stage.

pub(crate) mod reuse;
pub(crate) mod steps;

use serde::Serialize;

use crate::adapter::faults::misreadings::{self, Misreading};
use crate::adapter::faults::stage::Stage;
use crate::diagnosis::codec::sample::Sample;
use crate::diagnosis::codec::{self, Check};
use crate::standards::boskrypt::message::Opened;
use crate::standards::boskrypt::{Key, armor, charset};
use crate::standards::monitor::time::NEAR_SECONDS;
use crate::standards::monitor::{Content, Heard};

/// A search for misreadings takes milliseconds, so a long log under a wrong key gets only this many.
const SEARCHES: usize = 100;
const DAY_SECONDS: i64 = 86_400;
/// 2015-01-01 in Unix seconds. The standard was first tried that year.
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

/// When a message arrived, in Unix seconds.
#[derive(Clone, Copy)]
pub(crate) enum Arrival {
    At(i64),
    /// At some time up to this one.
    Before(i64),
}

pub(crate) struct Inspection {
    pub(crate) status: Status,
    pub(crate) text: Option<String>,
    /// The timestamp is in the future, or far from a known time of arrival.
    pub(crate) is_time_implausible: bool,
    pub(crate) misreadings: Vec<&'static Misreading>,
    /// The message as its sender meant it, if it has these misreadings.
    pub(crate) meant: Option<Opened>,
}

pub(crate) struct Inspector {
    /// The sets of misreadings that explained earlier messages. They are tried first.
    known: Vec<Vec<&'static Misreading>>,
    searches_left: usize,
}

impl Inspector {
    pub(crate) fn new() -> Inspector {
        Inspector { known: Vec::new(), searches_left: SEARCHES }
    }

    pub(crate) fn inspect(&mut self, heard: &Heard, arrival: Arrival) -> Inspection {
        let status = match heard.content {
            Content::Verified if heard.is_intact() => Status::Ok,
            Content::Verified => Status::Damaged,
            Content::Ciphertext if heard.key.is_some() => Status::Undecodable,
            Content::Ciphertext => Status::NoKey,
            Content::Plain | Content::ToneOnly => Status::Plain,
        };
        let text = match status {
            Status::Ok | Status::Damaged => heard.opened.as_ref().map(|opened| opened.plaintext.text.clone()),
            // Monitors print the German codes as ASCII.
            Status::Plain => {
                Some(heard.message.chars().map(|c| if c.is_ascii() { charset::to_char(c as u8) } else { c }).collect())
            }
            Status::Undecodable | Status::NoKey => None,
        };
        let mut inspection =
            Inspection { status, text, is_time_implausible: false, misreadings: Vec::new(), meant: None };
        // Neither a garbled character nor another cipher is a mistake of a BOSKRYPT sender.
        if let Some(key) = &heard.key
            && !heard.is_garbled()
            && !heard.is_newer_cipher()
        {
            self.diagnose(&mut inspection, key, heard, arrival);
        }
        inspection
    }

    fn diagnose(&mut self, inspection: &mut Inspection, key: &Key, heard: &Heard, arrival: Arrival) {
        let open_with = |found: &[&Misreading]| misreadings::codec_with(found).open(key, &heard.message);
        let mut found = Vec::new();
        if inspection.status != Status::Ok {
            found = self.explain_format(key, &heard.message);
        }
        let reopened = if found.is_empty() { None } else { open_with(&found) };
        let Some(readable) = reopened.as_ref().or(heard.opened.as_ref()).filter(|opened| opened.checks.is_readable())
        else {
            return;
        };
        let (Arrival::At(now) | Arrival::Before(now)) = arrival;
        let is_arrival_known = matches!(arrival, Arrival::At(_));
        let age_seconds = now - readable.iv.time;
        inspection.is_time_implausible =
            age_seconds < -NEAR_SECONDS || (is_arrival_known && age_seconds > NEAR_SECONDS);
        if age_seconds.abs() > NEAR_SECONDS {
            found.extend(explain_time(readable, now, inspection.is_time_implausible, is_arrival_known));
        }
        if !found.is_empty() {
            inspection.meant = open_with(&found).filter(|opened| opened.checks.is_readable());
        }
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
        let explanation = codec::explain(&mut vec![Sample {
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
        let is_shift = (time - opened.iv.time).abs() < 365 * DAY_SECONDS;
        let earliest = match (is_implausible, is_shift) {
            (false, true) => return None,
            (true, false) if !is_arrival_known => FIRST_USE,
            (true, _) => now - NEAR_SECONDS,
            (false, false) => now - DAY_SECONDS / 24,
        };
        (earliest..=now + NEAR_SECONDS).contains(&time).then_some(((now - time).abs(), misreading))
    };
    let about_time = misreadings::ALL
        .iter()
        .filter(|misreading| matches!(misreading.stage, Stage::Epoch | Stage::Zone | Stage::ByteOrder));
    about_time.filter_map(fit).min_by_key(|(distance, _)| *distance).map(|(_, misreading)| misreading)
}
