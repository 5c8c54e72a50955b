//! The words for tests, verdicts, answers and settings, which every front end needs.

use jiff::Timestamp;
use jiff::tz::TimeZone;

use crate::adapter::declarations::entry::IndexMapping;
use crate::bench::{Answer, Setting};
use crate::result::{CaseVerdict, Role};
use crate::standards::boskrypt::receiver::{Mode, Reaction, Warning};
use crate::support::phrase::Phrase;
use crate::support::text::name_of;

pub(crate) fn test_name(number: u8) -> Phrase {
    Phrase::new(format!("bench.test_{number}"))
}

/// The date and the local time, to the minute.
pub(crate) fn date_and_time(time: i64) -> String {
    let time = Timestamp::from_second(time).unwrap_or_default();
    time.to_zoned_datetime(TimeZone::system()).strftime("%d.%m.%Y %H:%M").to_string()
}

/// The local time to the second.
pub(crate) fn time_of_day(time: i64) -> String {
    let time = Timestamp::from_second(time).unwrap_or_default();
    time.to_zoned_datetime(TimeZone::system()).strftime("%H:%M:%S").to_string()
}

/// `None` stands for a test that has no result yet.
pub(crate) fn verdict(verdict: Option<CaseVerdict>) -> Phrase {
    match verdict {
        Some(CaseVerdict::Warn) => CaseVerdict::Fail.phrase(),
        Some(verdict) => verdict.phrase(),
        None => phrase!("verdict.not_run"),
    }
}

/// How far a device's clock is ahead, in the largest unit that a person would use.
pub(crate) fn wrong_clock(role: Role, ahead_seconds: i64) -> Phrase {
    let minutes = (ahead_seconds.abs() + 30) / 60;
    let hours = (minutes + 30) / 60;
    let by = match hours {
        48.. => phrase!("explain.days", count = (hours + 12) / 24),
        1.. if hours > 2 || (minutes - 60 * hours).abs() <= 5 => phrase!("explain.hours", count = hours),
        _ => phrase!("explain.minutes", count = minutes),
    };
    let side = side(role);
    if ahead_seconds < 0 { phrase!("explain.slow", side, by) } else { phrase!("explain.fast", side, by) }
}

/// The device as an owner, which in German is the genitive.
pub(crate) fn side(role: Role) -> Phrase {
    if role.sends() { phrase!("question.of_sender") } else { phrase!("question.of_receiver") }
}

/// For a text that a sender must get exactly.
pub(crate) fn named_line_ends(text: &str) -> String {
    text.replace('\r', "<CR>").replace('\n', "<LF>")
}

/// For a display, in which nobody sees the kind of a line end.
pub(crate) fn drawn_line_ends(text: &str) -> String {
    text.trim_end_matches(['\r', '\n']).replace("\r\n", "\n").replace(['\r', '\n'], " ↵ ")
}

pub(crate) fn with_line_ends(mut phrase: Phrase, shown: fn(&str) -> String) -> Phrase {
    phrase.change_texts(&shown);
    phrase
}

pub(crate) fn reaction(reaction: &Reaction) -> Phrase {
    let mut parts = vec![if reaction.alarm { phrase!("seen.alarm") } else { phrase!("seen.no_alarm") }];
    parts.push(match &reaction.display {
        Some(text) => phrase!("seen.text", text = drawn_line_ends(text)),
        None => phrase!("bench.no_new_text"),
    });
    for warning in &reaction.warnings {
        parts.push(match warning {
            Warning::Expired => phrase!("seen.warning", name = phrase!("seen.expired")),
            Warning::Damaged => phrase!("seen.warning", name = phrase!("seen.status_damaged")),
            Warning::ConfirmTime => phrase!("seen.warning", name = phrase!("seen.confirm_time")),
            Warning::Other => phrase!("seen.unknown_warning"),
        });
    }
    Phrase::list(parts)
}

impl Answer {
    /// The answer for a list of those that were given.
    pub(crate) fn phrase(&self) -> Phrase {
        match self {
            Answer::Done => phrase!("bench.answer_done"),
            Answer::Yes => phrase!("bench.answer_yes"),
            Answer::No => phrase!("bench.answer_no"),
            Answer::Send => phrase!("bench.answer_sent"),
            Answer::NothingSent => phrase!("bench.answer_nothing_sent"),
            Answer::Text(text) => Phrase::verbatim(text),
            Answer::Reaction(observed) => reaction(observed),
            Answer::Several(answers) => Phrase::list(answers.iter().map(Answer::phrase).collect()),
        }
    }
}

impl Setting {
    /// The words for a key leave the key itself out.
    pub(crate) fn phrase(&self) -> Phrase {
        match self.clone() {
            Setting::Unlocked => phrase!("bench.set_unlocked"),
            Setting::Mode { mode: Mode::Mixed } => phrase!("bench.set_mixed"),
            Setting::Mode { mode: Mode::CryptoOnly } => phrase!("bench.set_crypto_only"),
            Setting::MixedModeForThisTest => phrase!("bench.set_mixed_for_test"),
            Setting::Key { address, .. } => phrase!("bench.set_key", address = address.to_string()),
            Setting::OwnKey { address } => phrase!("preparing.set_own_key", address = address.to_string()),
            Setting::TextKeys { ric, count, file, mapping } => {
                let file = if file.is_empty() { phrase!("preparing.your_key_file") } else { Phrase::verbatim(file) };
                let keys = phrase!("bench.set_text_keys", ric, count, file);
                match mapping {
                    IndexMapping::Modulo if count == 256 => keys,
                    IndexMapping::Modulo => phrase!("bench.set_modulo", keys, count),
                    IndexMapping::Blocks => phrase!("bench.set_blocks", keys),
                    IndexMapping::Listed(_) => phrase!("bench.set_listed", keys),
                }
            }
            Setting::RightTime => phrase!("bench.set_right_time"),
            Setting::Clock { time } => {
                let utc = Timestamp::from_second(time).unwrap_or_default().strftime("%H:%M").to_string();
                phrase!("bench.set_clock", time = date_and_time(time), utc)
            }
            Setting::Expiry { seconds: None, .. } => phrase!("bench.set_no_expiry"),
            Setting::Expiry { seconds: Some(seconds), reaction } => {
                let reaction = Phrase::new(format!("declaration.on_expired_{}", name_of(&reaction)));
                phrase!("bench.set_expiry", minutes = seconds / 60, reaction)
            }
            Setting::Duplicates { seconds } => phrase!("bench.set_duplicates", minutes = seconds / 60),
            Setting::TimeRic { ric } => phrase!("bench.set_time_ric", ric),
            Setting::LockWord { word } => phrase!("bench.set_lock_word", word),
            Setting::Password { word } => phrase!("preparing.set_password", word),
        }
    }
}

#[cfg(test)]
mod tests {
    use crate::support::wording::Language;

    #[rstest::rstest]
    #[case(-200, "3 Minuten nach")]
    #[case(3590, "1 Stunde vor")]
    #[case(5400, "90 Minuten vor")]
    #[case(-31_536_000, "365 Tage nach")]
    fn a_wrong_clock_is_said_in_a_round_figure(#[case] seconds: i64, #[case] words: &str) {
        assert_eq!(
            super::wrong_clock(super::Role::Sender, seconds).in_words(Language::German),
            format!("Die Uhr des Senders geht {words}.")
        );
    }

    #[test]
    fn each_test_has_a_name() {
        assert!((1..=12).all(|number| crate::support::wording::knows(&super::test_name(number).kind)));
    }
}
