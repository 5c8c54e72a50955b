//! The words that every front end needs. They name no key and no button.

use jiff::Timestamp;
use jiff::tz::TimeZone;

use crate::adapter::declarations::entry::IndexMapping;
use crate::bench::{Answer, Concern, Question, Setting};
use crate::result::CaseVerdict;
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

pub(crate) fn reaction(reaction: &Reaction) -> Phrase {
    let mut parts = vec![if reaction.alarm { phrase!("seen.alarm") } else { phrase!("seen.no_alarm") }];
    parts.push(match &reaction.display {
        Some(text) => phrase!("seen.text", text),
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

impl Question {
    /// The question in one or two sentences, without the data that goes with it.
    pub(crate) fn phrase(&self) -> Phrase {
        match self {
            Question::Devices => phrase!("bench.ask_devices"),
            Question::SoftwareChanged { declared: None } => phrase!("bench.ask_software"),
            Question::SoftwareChanged { declared: Some(change) } => {
                phrase!("bench.ask_declared_change", change = change.clone())
            }
            Question::Cause => phrase!("bench.ask_cause"),
            Question::Program { .. } => phrase!("bench.ask_program"),
            Question::Send(sending) => {
                phrase!("bench.ask_send", number = sending.number, address = sending.address.to_string())
            }
            Question::Trigger(_) => phrase!("bench.ask_trigger"),
            Question::SendAgain => phrase!("bench.ask_send_again"),
            Question::Observe(observing) => phrase!("bench.ask_observe", number = observing.number),
            Question::ReadClock { .. } => phrase!("bench.ask_clock"),
            Question::SkipWaits { seconds } => phrase!("bench.ask_skip", minutes = seconds / 60),
            Question::Wait { seconds, until } => {
                phrase!("bench.ask_wait", minutes = seconds.div_ceil(60), until = time_of_day(*until))
            }
            Question::MissedInterval { late_seconds } => phrase!("bench.ask_missed", seconds = *late_seconds),
            Question::Confirm { concerns } => match concerns.as_slice() {
                [Concern::WaitNotOver { .. }] => phrase!("bench.ask_early"),
                _ => phrase!("bench.ask_confirm"),
            },
            Question::HowMet => phrase!("bench.ask_how_met"),
            Question::Overview => phrase!("bench.overview"),
            Question::Halted { reason } => reason.clone(),
        }
    }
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
        }
    }
}

impl Concern {
    pub(crate) fn phrase(&self) -> Phrase {
        match self.clone() {
            Concern::Fails { got, wanted } => phrase!("bench.would_fail", got, wanted),
            Concern::FailsAgain => phrase!("bench.would_fail_again"),
            Concern::Doubtful { why } => phrase!("bench.doubtful", why),
            Concern::WaitNotOver { seconds_left } => phrase!("bench.wait_not_over", seconds = seconds_left),
        }
    }
}

impl Setting {
    pub(crate) fn phrase(&self) -> Phrase {
        match self.clone() {
            Setting::Unlocked => phrase!("bench.set_unlocked"),
            Setting::Mode { mode: Mode::Mixed } => phrase!("bench.set_mixed"),
            Setting::Mode { mode: Mode::CryptoOnly } => phrase!("bench.set_crypto_only"),
            Setting::MixedModeForThisTest => phrase!("bench.set_mixed_for_test"),
            Setting::Key { address, key } => phrase!("bench.set_key", address = address.to_string(), key),
            Setting::TextKeys { ric, count, file, mapping } => {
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
        }
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn each_test_has_a_name() {
        assert!((1..=12).all(|number| crate::support::wording::knows(&super::test_name(number).kind)));
    }
}
