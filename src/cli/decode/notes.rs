//! What `decode` says about the line in which it found a message.

use serde::Serialize;

use crate::standards::monitor::time::{DateOrder, SureTime, Unsure};
use crate::standards::monitor::{NewerCipher, Remark};
use crate::support::redact;
use crate::support::text::{quoted, shorten, utc};

/// The text around a message is shown up to this many characters.
const LONGEST_QUOTE: usize = 120;

/// A sentence for people, with a name that scripts can rely on.
#[derive(Serialize)]
pub(super) struct Note {
    pub(super) kind: &'static str,
    pub(super) text: String,
}

impl Note {
    pub(super) fn of_remark(remark: &Remark) -> Option<Note> {
        let quote = |text: &str| quoted(&shorten(&redact::keys(text), LONGEST_QUOTE));
        let (kind, text) = match remark {
            Remark::Before(text) => ("before", format!("before the message stood {}", quote(text))),
            Remark::After(text) => ("after", format!("after the message stood {}", quote(text))),
            // The two notes above already show this text.
            Remark::WholePage(_) => return None,
            Remark::Ending(text) => ("ending", format!("the page ends with {text}, which is not part of the message")),
            Remark::Silence => ("silence", "the signal broke off; the monitor reads silence as <DEL>".into()),
            Remark::Joined => ("joined", "blanks or line breaks were taken out of the message".into()),
            Remark::FromDigits => {
                ("numeric", "converted from numeric digits; with `-f alpha`, multimon-ng prints the text".into())
            }
            Remark::DigitsAsText(text) => {
                ("numeric", format!("as text, the digits read {}; start multimon-ng with `-f alpha`", quote(text)))
            }
            Remark::Skyper => {
                ("skyper", "the monitor printed Skyper's shifted alphabet; start multimon-ng with `-f alpha`".into())
            }
            Remark::OtherCipher => (
                "other_cipher",
                "this is neither BOSKRYPT nor a readable text; it looks like another cipher, or like noise".into(),
            ),
            Remark::BadCharacters(bad) => ("bad_character", bad_characters(bad)),
            Remark::NewerCipher(NewerCipher { unix_seconds, key_index }) => (
                "newer_cipher",
                format!(
                    "this is probably not BOSKRYPT but the newer cipher of TR BOS Anhang E (stamped {}, key index \
                     {key_index}), which this program cannot decrypt",
                    utc(*unix_seconds)
                ),
            ),
        };
        Some(Note { kind, text })
    }

    /// Says how the log's time was read, where that is not evident. `is_far_off` means that the timestamp disagrees.
    pub(super) fn of_time(time: Result<SureTime, Unsure>, is_far_off: bool) -> Option<Note> {
        let not_used = |what| format!("the log's time is not used, because {what}; give the time with --received");
        let (kind, text) = match time {
            Err(Unsure::Zone) => ("time_unsure", not_used("its zone is not certain")),
            Err(Unsure::DateOrder) => ("time_unsure", not_used("the order of day, month and year is not certain")),
            Err(Unsure::Month) => ("time_unsure", not_used("the name of its month is not known")),
            Ok(SureTime { is_local: true, .. }) if is_far_off => (
                "local_time",
                "the log's time was read in this computer's zone; set TZ if the monitor had another one".into(),
            ),
            Ok(SureTime { order: DateOrder::MonthDayYear, .. }) => {
                ("date_order", "the log's date was read as month-day-year".into())
            }
            Ok(SureTime { order: DateOrder::YearMonthDay, .. }) => {
                ("date_order", "the log's date was read as year-month-day".into())
            }
            Ok(SureTime { order: DateOrder::UnknownMonth, .. }) => {
                ("date_order", "the name of the log's month is not known, so the timestamp's month was used".into())
            }
            Ok(_) => return None,
        };
        Some(Note { kind, text })
    }
}

fn bad_characters(bad: &[(usize, char)]) -> String {
    let named: Vec<String> =
        bad.iter().map(|(position, c)| format!("character {position} ({})", quoted(&c.to_string()))).collect();
    let verb = if bad.len() == 1 { "is" } else { "are" };
    format!(
        "{} {verb} not Base64, but otherwise IV and marker hold; the message was probably garbled on its way",
        named.join(" and ")
    )
}
