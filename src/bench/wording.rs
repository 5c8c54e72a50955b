//! Words that several prompts share.

use jiff::Timestamp;
use jiff::tz::TimeZone;

use super::desk::Desk;
use crate::boskrypt::receiver::OnExpired;
use crate::run::judge::Aspect;
use crate::run::result::{CaseVerdict, Failure};
use crate::text::visible;

/// Local time, with UTC beside it.
pub(super) fn time(time: i64) -> String {
    let time = Timestamp::from_second(time).unwrap_or_default();
    let local = time.to_zoned_datetime(TimeZone::system());
    format!("{} ({} UTC)", local.strftime("%d.%m.%Y %H:%M %Z"), time.strftime("%H:%M"))
}

/// As the tester would type it.
pub(super) fn text(text: &str) -> String {
    visible(&text.replace("\r\n", "\n"))
}

pub(super) fn on_expired(desk: &Desk, reaction: OnExpired) -> String {
    match reaction {
        OnExpired::Warn => tr!(desk, "ring, and show the text with a warning", "Alarm und Text mit Warnung"),
        OnExpired::Silent => tr!(desk, "show the text with a warning, silently", "Text mit Warnung, ohne Alarm"),
        OnExpired::WarningOnly => tr!(desk, "show only a warning", "nur eine Warnung"),
        OnExpired::Discard => tr!(desk, "discard it", "verwerfen"),
    }
}

pub(super) fn verdict(desk: &Desk, verdict: CaseVerdict) -> String {
    match verdict {
        CaseVerdict::Pass => tr!(desk, "passed", "bestanden"),
        CaseVerdict::Fail | CaseVerdict::Warn => tr!(desk, "failed", "nicht bestanden"),
        CaseVerdict::Error => tr!(desk, "no verdict", "ohne Ergebnis"),
        CaseVerdict::NotApplicable => tr!(desk, "does not apply", "entfällt"),
    }
}

/// Whose fault a failure is, and in what. The particulars are in English, as in every report.
pub(super) fn deviation(desk: &Desk, failure: &Failure) -> String {
    match failure.aspect {
        _ if failure.role.sends() => {
            tr!(desk, "The sender's message is wrong.", "Die Meldung des Senders ist fehlerhaft.")
        }
        Aspect::Alarm => tr!(desk, "The receiver signalled wrongly.", "Der Empfänger hat falsch signalisiert."),
        Aspect::Warning => tr!(desk, "A warning is missing or wrong.", "Eine Warnung fehlt oder ist falsch."),
        Aspect::Clock => tr!(desk, "The clock is wrong.", "Die Uhrzeit ist falsch."),
        _ => tr!(desk, "The display is wrong.", "Die Anzeige ist falsch."),
    }
}
