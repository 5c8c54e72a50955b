//! A length of time in the unit that a reader would choose.

use crate::support::phrase::Phrase;

const MINUTE: i64 = 60;
const HOUR: i64 = 60 * MINUTE;
const DAY: i64 = 24 * HOUR;

/// The value stays exact, because a number such as 65536 tells an engineer more than "18 hours" does.
pub(super) fn phrase(seconds: i64) -> Phrase {
    let size = seconds.saturating_abs();
    let tenths_of = |unit: i64| (size % unit) * 10 / unit;
    match size {
        0 => phrase!("duration.seconds", count = 0),
        _ if size % DAY == 0 => phrase!("duration.days", count = seconds / DAY),
        _ if size % HOUR == 0 => phrase!("duration.hours", count = seconds / HOUR),
        _ if size % MINUTE == 0 && size < DAY => phrase!("duration.minutes", count = seconds / MINUTE),
        DAY.. => phrase!("duration.about_days", count = seconds, whole = size / DAY, tenths = tenths_of(DAY)),
        HOUR.. => phrase!("duration.about_hours", count = seconds, whole = size / HOUR, tenths = tenths_of(HOUR)),
        _ => phrase!("duration.seconds", count = seconds),
    }
}

pub(super) fn offset(seconds: i64) -> Phrase {
    let by = phrase(seconds.saturating_abs());
    if seconds < 0 { phrase!("duration.behind", by) } else { phrase!("duration.ahead", by) }
}

#[cfg(test)]
mod tests {
    use rstest::rstest;

    #[rstest]
    #[case(1, "1 second")]
    #[case(90, "90 seconds")]
    #[case(1980, "33 minutes")]
    #[case(7200, "2 hours")]
    #[case(86_400, "1 day")]
    #[case(65_536, "65536 seconds (about 18.2 hours)")]
    #[case(4_294_967, "4294967 seconds (about 49.7 days)")]
    fn the_unit_fits_the_value(#[case] seconds: i64, #[case] wanted: &str) {
        assert_eq!(super::phrase(seconds).english(), wanted);
    }
}
