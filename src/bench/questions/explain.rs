//! A failure in a tester's words, with what to check. The result keeps the runner's exact description.

use serde::Serialize;

use super::words;
use crate::result::{Aspect, CaseResult, Event, Failure, Reason, Role};
use crate::run::judge::sender::OWN_CLOCK_TOLERANCE_SECONDS;
use crate::run::programmed::TOLERATED_CLOCK_ERROR_SECONDS;
use crate::support::phrase::{Phrase, Value};
use crate::support::wording::Language;

#[derive(Clone, Debug, PartialEq, Serialize)]
pub(crate) struct Explanation {
    /// What went wrong, as a sentence.
    pub(crate) what: Phrase,
    /// What was seen and what was expected, if a tester can make use of that.
    pub(crate) comparison: Option<(Phrase, Phrase)>,
    pub(crate) advice: Phrase,
}

/// A smaller error of a clock may be that of reading it, or the time that a paste has taken.
const NOTABLE_CLOCK_ERROR_SECONDS: i64 = 100;

/// `test` is the number of the IOP test.
pub(crate) fn failure(test: u8, failure: &Failure, has_setup: bool) -> Explanation {
    let (got, wanted) = match failure.data.clone() {
        Some(data) => (data.got, data.wanted),
        None => (Phrase::verbatim(&failure.got), Phrase::verbatim(&failure.wanted)),
    };
    if failure.role.sends() {
        let tolerance_seconds = if has_setup { TOLERATED_CLOCK_ERROR_SECONDS } else { OWN_CLOCK_TOLERANCE_SECONDS };
        of_sender(test, failure.aspect, got, wanted, tolerance_seconds)
    } else {
        of_receiver(test, failure.aspect, got, wanted)
    }
}

fn number_in(phrase: &Phrase, kind: &str, name: &str) -> Option<i64> {
    if let Value::Number(number) = phrase.find(kind)?.values.get(name)? { Some(*number) } else { None }
}

fn of_sender(test: u8, aspect: Aspect, got: Phrase, wanted: Phrase, tolerance_seconds: i64) -> Explanation {
    let of_maker = phrase!("explain.check_monitor_then_maker");
    let (what, advice) = match aspect {
        Aspect::Refusal => (phrase!("explain.nothing_sent"), phrase!("explain.check_sending")),
        Aspect::Base64 | Aspect::Length => (phrase!("explain.malformed"), phrase!("explain.check_encryption_is_on")),
        Aspect::Crc => (phrase!("explain.wrong_crc"), of_maker),
        Aspect::Hash => (phrase!("explain.wrong_hash"), of_maker),
        Aspect::Cipher => (phrase!("explain.not_decrypted"), phrase!("explain.check_senders_key")),
        Aspect::KeyIndex => (phrase!("explain.wrong_index"), phrase!("explain.check_index")),
        Aspect::Text => (phrase!("explain.other_text"), phrase!("explain.check_typing")),
        Aspect::IvReuse => (phrase!("explain.same_ciphertext"), phrase!("explain.check_new_alarm")),
        Aspect::Padding if test == 11 => (phrase!("explain.too_few_lengths"), phrase!("explain.check_padding")),
        Aspect::Timestamp if got.kind == "seen.same_time" => (phrase!("explain.clock_stands"), of_maker),
        Aspect::Timestamp | Aspect::Clock => {
            let what =
                clock_error_seconds(&got, &wanted, tolerance_seconds).map(|by| words::wrong_clock(Role::Sender, by));
            let advice = if test == 5 { phrase!("explain.check_turned_clock") } else { phrase!("explain.check_clock") };
            (what.unwrap_or(phrase!("explain.wrong_senders_clock")), advice)
        }
        _ => (phrase!("explain.wrong_message"), of_maker),
    };
    let comparison = match aspect {
        Aspect::Text => Some([got, wanted].map(|phrase| words::with_line_ends(phrase, words::named_line_ends)).into()),
        Aspect::KeyIndex => Some((got.find("seen.key_index").unwrap_or(&got).clone(), wanted)),
        Aspect::Padding if got.kind == "seen.lengths" => Some((got, wanted)),
        _ => None,
    };
    Explanation { what, comparison, advice }
}

/// The wanted period is the time in which the alarm was triggered, and a tolerance at each end.
fn clock_error_seconds(got: &Phrase, wanted: &Phrase, tolerance_seconds: i64) -> Option<i64> {
    let stamp = number_in(got, "seen.time", "time")?;
    let [first, last] = ["first", "last"].map(|end| number_in(wanted, "seen.time_between", end));
    Some(match first.zip(last) {
        Some((first, _)) if stamp < first => stamp - first - tolerance_seconds,
        Some((_, last)) => stamp - last + tolerance_seconds,
        None => stamp - number_in(wanted, "seen.time", "time")?,
    })
}

fn of_receiver(test: u8, aspect: Aspect, got: Phrase, wanted: Phrase) -> Explanation {
    let is_silent = aspect == Aspect::Alarm && got.find("seen.no_alarm").is_some();
    let what = match aspect {
        Aspect::Alarm if is_silent => phrase!("explain.no_alarm"),
        Aspect::Alarm => phrase!("explain.unwanted_alarm"),
        Aspect::Warning if got.find("seen.warning").is_none() && wanted.find("seen.warning").is_some() => {
            phrase!("explain.missing_warning")
        }
        Aspect::Warning if wanted.find("seen.warning").is_none() => phrase!("explain.unwanted_warning"),
        Aspect::Warning => phrase!("explain.wrong_warning"),
        Aspect::Clock => phrase!("explain.wrong_clock"),
        _ => phrase!("explain.wrong_display"),
    };
    let advice = match (test, aspect) {
        (5, _) => phrase!("explain.check_expiry"),
        (8, _) if is_silent => phrase!("explain.check_lock_word"),
        (9, _) => phrase!("explain.check_time_ric"),
        (10, _) if is_silent => phrase!("explain.check_mixed_mode"),
        (12, _) => phrase!("explain.check_text_keys"),
        _ if is_silent => phrase!("explain.check_reception"),
        (4 | 11, Aspect::Alarm) => phrase!("explain.check_duplicates"),
        (7 | 8, Aspect::Alarm) => phrase!("explain.check_lock_word"),
        (_, Aspect::Warning | Aspect::Clock) => phrase!("explain.check_clock_and_level"),
        _ => phrase!("explain.check_key_and_display"),
    };
    let readable = |phrase: Phrase| match phrase.values.get("time") {
        Some(&Value::Number(time)) => phrase!("explain.local_time", time = words::date_and_time(time)),
        _ => words::with_line_ends(phrase, words::drawn_line_ends),
    };
    Explanation { what, comparison: Some((readable(got), readable(wanted))), advice }
}

/// The notes of a result, and each wrong clock that its test has measured.
pub(crate) fn notes(result: &CaseResult) -> Vec<Phrase> {
    let mut notes: Vec<Phrase> = result.notes.iter().map(|note| note.phrase()).collect();
    for (role, seconds, margin_seconds) in measured_clocks(result) {
        let is_certain = seconds.abs() >= NOTABLE_CLOCK_ERROR_SECONDS.max(2 * margin_seconds);
        // A sender with a larger error fails, and its failure says so.
        let is_allowed_for = !role.sends() || seconds.abs() < TOLERATED_CLOCK_ERROR_SECONDS;
        if is_certain && is_allowed_for {
            notes.push(phrase!("explain.measured", clock = words::wrong_clock(role, seconds)));
        }
    }
    notes
}

/// Each clock that the test has measured, with the seconds by which it is ahead and their margin.
pub(crate) fn measured_clocks(result: &CaseResult) -> impl Iterator<Item = (Role, i64, i64)> {
    result.transcripts.iter().flat_map(|transcript| &transcript.events).filter_map(|event| match *event {
        Event::ClockMeasured { role, offset_seconds, margin_seconds, .. } => {
            Some((role, offset_seconds, margin_seconds))
        }
        _ => None,
    })
}

/// Why a test has no verdict. The runner would name a feature and a side as the adapter protocol does.
pub(crate) fn reason(reason: &Reason, language: Language) -> String {
    let Some(data) = &reason.data else {
        return reason.in_words(language);
    };
    let why = match (data.text_in("reason.feature", "feature"), data.text_in("reason.of_party", "party")) {
        (Some("lock"), _) => phrase!("explain.needs_lock"),
        (Some("fast_text"), _) => phrase!("explain.needs_fast_text"),
        (_, Some(side)) => data.clone().with("party", Phrase::new(format!("role.{side}"))),
        _ => data.clone(),
    };
    phrase!("common.heading", words = why).in_words(language)
}
