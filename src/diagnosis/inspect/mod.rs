//! Looking into single messages: what one holds, what is wrong with it, and the value after each stage.

pub(crate) mod reuse;
pub(crate) mod steps;
#[cfg(test)]
mod tests;

use serde::Serialize;

use crate::adapter::faults::misreadings::{self, Misreading};
use crate::adapter::faults::stage::Stage;
pub(crate) use crate::diagnosis::codec::rivals::Suspects;
use crate::diagnosis::codec::rivals::{Hypothesis, with_rivals};
use crate::diagnosis::codec::sample::Sample;
use crate::diagnosis::codec::{self, Check};
use crate::standards::boskrypt::message::Opened;
use crate::standards::boskrypt::{Key, armor, charset};
use crate::standards::monitor::time::NEAR_SECONDS;
use crate::standards::monitor::{Content, Heard};

/// A search for misreadings takes milliseconds, so a long log under a wrong key gets only this many.
const SEARCHES: usize = 100;
const HOUR_SECONDS: i64 = 3600;
const YEAR_SECONDS: i64 = 365 * 24 * HOUR_SECONDS;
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

impl Arrival {
    /// Whether a message that arrived then can have this timestamp.
    fn allows(self, stamp: i64) -> bool {
        match self {
            Arrival::At(time) => (time - stamp).abs() <= NEAR_SECONDS,
            Arrival::Before(time) => stamp <= time + NEAR_SECONDS,
        }
    }
}

pub(crate) struct Inspection {
    pub(crate) status: Status,
    pub(crate) text: Option<String>,
    /// The timestamp is in the future, or far from a known time of arrival.
    pub(crate) is_time_implausible: bool,
    pub(crate) suspects: Suspects,
    pub(crate) meant: Option<Meant>,
}

/// The message as its sender meant it. A part is missing if the possible misreadings disagree about it.
pub(crate) struct Meant {
    pub(crate) text: Option<String>,
    pub(crate) time: Option<i64>,
}

pub(crate) struct Inspector {
    /// What explained earlier messages. It is tried first.
    known: Vec<Hypothesis>,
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
            Inspection { status, text, is_time_implausible: false, suspects: Suspects::default(), meant: None };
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
        let open_with = |hypothesis: &Hypothesis| misreadings::codec_with(hypothesis).open(key, &heard.message);
        let mut hypotheses = vec![Hypothesis::new()];
        let mut reopened = None;
        if inspection.status != Status::Ok
            && let Some(fitting) = self.explain_format(key, &heard.message)
        {
            reopened = open_with(&fitting[0]);
            hypotheses = fitting;
        }
        let Some(readable) = reopened.as_ref().or(heard.opened.as_ref()).filter(|opened| opened.checks.is_readable())
        else {
            return;
        };
        inspection.is_time_implausible = !arrival.allows(readable.iv.time);
        let of_time = explain_time(readable, arrival);
        if !of_time.is_empty() {
            let extended = |format: &Hypothesis| of_time.iter().map(|&time| [&format[..], &[time]].concat()).collect();
            hypotheses = hypotheses.iter().flat_map::<Vec<_>, _>(extended).collect();
        }
        inspection.suspects = Suspects::of(&hypotheses);
        if !inspection.suspects.is_empty() {
            let readings: Vec<Opened> = hypotheses.iter().filter_map(open_with).collect();
            inspection.meant = Some(Meant {
                text: agreed(readings.iter().map(|opened| &opened.plaintext.text)).cloned(),
                time: agreed(readings.iter().map(|opened| opened.iv.time)),
            });
        }
    }

    /// The hypotheses under which the message can be read, whatever its timestamp. There is at least one.
    fn explain_format(&mut self, key: &Key, message: &str) -> Option<Vec<Hypothesis>> {
        let makes_intact = |hypothesis: &&Hypothesis| {
            misreadings::codec_with(hypothesis).open(key, message).is_some_and(|opened| opened.checks.is_intact())
        };
        let fitting: Vec<Hypothesis> = self.known.iter().filter(makes_intact).cloned().collect();
        if !fitting.is_empty() {
            return Some(fitting);
        }
        self.searches_left = self.searches_left.checked_sub(1)?;
        // A cut message is not canonical Base64, which is no mistake of its sender.
        let message = armor::decode(message)
            .filter(|_| !message.len().is_multiple_of(4))
            .map_or(message.to_owned(), |bytes| armor::encode(&bytes));
        let mut samples = vec![Sample { key: *key, message, text: None, times: i64::MIN..=i64::MAX, key_index: None }];
        let explanation = codec::explain(&mut samples);
        // One CRC in 256 fits by chance, so a guess counts only if the marker then shows.
        if explanation.misreadings.is_empty() || explanation.unexplained.is_some_and(|check| check != Check::Hash) {
            return None;
        }
        let fitting = with_rivals(&mut samples, &explanation.misreadings);
        self.known.extend(fitting.iter().cloned());
        Some(fitting)
    }
}

/// The value that all have, if they have the same.
fn agreed<Value: PartialEq>(mut values: impl Iterator<Item = Value>) -> Option<Value> {
    let first = values.next()?;
    values.all(|value| value == first).then_some(first)
}

/// The misreadings of which each would make the timestamp plausible.
fn explain_time(opened: &Opened, arrival: Arrival) -> Vec<&'static Misreading> {
    let (Arrival::At(now) | Arrival::Before(now)) = arrival;
    let stamp = opened.iv.time;
    if (now - stamp).abs() <= NEAR_SECONDS {
        return Vec::new();
    }
    let fitting = |fits: &dyn Fn(i64) -> bool| -> Vec<&'static Misreading> {
        let is_about_time = |stage| matches!(stage, Stage::Epoch | Stage::Zone | Stage::ByteOrder);
        let about_time = misreadings::ALL.iter().filter(|misreading| is_about_time(misreading.stage));
        about_time.filter(|&one| fits(misreadings::codec_with(&[one]).read_iv(&opened.iv_bytes).time)).collect()
    };
    let is_since = |earliest: i64, time: i64| (earliest..=now + NEAR_SECONDS).contains(&time);
    let is_years_away = |time: i64| (time - stamp).abs() >= YEAR_SECONDS;
    if arrival.allows(stamp) {
        // An hour or a month of age is nothing odd in a message that was pasted; years of it may be.
        return fitting(&|time| is_years_away(time) && is_since(now - HOUR_SECONDS, time));
    }
    let just_sent = fitting(&|time| is_since(now - NEAR_SECONDS, time));
    // Any bytes give a date of the past years one time in ten. That is no reason to doubt a clock that is only ahead.
    if !just_sent.is_empty() || matches!(arrival, Arrival::At(_)) || !is_years_away(now) {
        return just_sent;
    }
    fitting(&|time| is_years_away(time) && is_since(FIRST_USE, time))
}
