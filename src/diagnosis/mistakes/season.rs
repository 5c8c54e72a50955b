//! The parts of the day and of the year in which calendar code tends to go wrong.

use jiff::civil::Weekday;
use jiff::tz::Offset;
use serde::{Serialize, Serializer};

use crate::diagnosis::search::{all_where, first_where};
use crate::standards::boskrypt::control;
use crate::support::phrase::Phrase;

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Season {
    /// A 12-hour clock gets these hours wrong.
    Afternoon,
    Summer,
    /// The numbers of the months, if they are not those of summer time.
    Months(Vec<i8>),
    ClockChange,
    LeapDay,
    /// A date format with the week's year in place of the calendar year gets these days wrong.
    WeekOfOtherYear,
    YearEnd,
}

/// Midnight UTC on 2 February 2030, which is in none of the seasons and later than all samples.
const CONTROL_DAY: i64 = 1_896_220_800;
const SUMMER_MONTHS: [i8; 7] = [4, 5, 6, 7, 8, 9, 10];

impl Season {
    /// Whole minutes in Unix seconds, each with its season. A wider season comes before a narrower one.
    const SAMPLES: [(Season, i64); 8] = [
        (Season::ClockChange, 1_774_747_800),     // 2026-03-29 01:30 UTC
        (Season::ClockChange, 1_774_751_400),     // 2026-03-29 02:30 UTC
        (Season::ClockChange, 1_792_888_200),     // 2026-10-25 00:30 UTC
        (Season::ClockChange, 1_792_891_800),     // 2026-10-25 01:30 UTC
        (Season::LeapDay, 1_835_438_400),         // 2028-02-29 12:00 UTC
        (Season::YearEnd, 1_798_759_800),         // 2026-12-31 23:30 UTC
        (Season::YearEnd, 1_861_876_800),         // 2028-12-31 12:00 UTC, day 366
        (Season::WeekOfOtherYear, 1_767_096_000), // 2025-12-30 12:00 UTC
    ];

    /// The widest season for whose times `is_right` is false, and one of those times.
    pub(in crate::diagnosis) fn failing(mut is_right: impl FnMut(i64) -> Option<bool>) -> Option<(Season, i64)> {
        let half_past = |hour: i64| CONTROL_DAY + hour * 3600 + 1800;
        if all_where([1, 11, 13, 18, 23], |hour| Some(!is_right(half_past(hour))?))? == [13, 18, 23] {
            return Some((Season::Afternoon, half_past(13)));
        }
        let mut is_wrong = |time: i64| Some(!is_right(time)? && is_right(CONTROL_DAY + time % 86_400)?);
        // A day that equals its month survives a swap of the two. The second day shows that the month is the cause.
        let morning_of = |day: i8, month: i8| control::unix_time([10, 10, day, month, 26]);
        let months =
            all_where(1..=12, |month| Some(is_wrong(morning_of(month, month)?)? && is_wrong(morning_of(2, month)?)?))?;
        if let Some(&month) = months.first() {
            let season = if months == SUMMER_MONTHS { Season::Summer } else { Season::Months(months) };
            return Some((season, morning_of(month, month)?));
        }
        let at = first_where(0..Season::SAMPLES.len(), |at| is_wrong(Season::SAMPLES[at].1))?;
        Some(Season::SAMPLES[at].clone())
    }

    pub(in crate::diagnosis) fn covers(&self, time: i64) -> bool {
        let Ok(time) = jiff::Timestamp::from_second(time) else { return false };
        let day = Offset::UTC.to_datetime(time);
        match self {
            Season::Afternoon => day.hour() >= 13,
            Season::Months(months) => months.contains(&day.month()),
            Season::WeekOfOtherYear => day.iso_week_date().year() != day.year(),
            Season::Summer => ((3, 25)..=(10, 31)).contains(&(day.month(), day.day())),
            Season::ClockChange => matches!(day.month(), 3 | 10) && day.day() >= 25 && day.weekday() == Weekday::Sunday,
            Season::LeapDay => (day.month(), day.day()) == (2, 29),
            Season::YearEnd => (day.month(), day.day()) == (12, 31),
        }
    }
}

/// A season stands in a mistake as the phrase that describes it.
impl Serialize for Season {
    fn serialize<S: Serializer>(&self, to: S) -> Result<S::Ok, S::Error> {
        let phrase: Phrase = match self {
            Season::Summer => phrase!("diagnosis.in-summer"),
            Season::Afternoon => phrase!("diagnosis.in-the-afternoon"),
            Season::Months(months) => phrase!(
                "diagnosis.in-months",
                count = months.len(),
                months = Vec::from_iter(months.iter().map(|&month| i64::from(month)))
            ),
            Season::WeekOfOtherYear => phrase!("diagnosis.in-week-of-other-year"),
            Season::ClockChange => phrase!("diagnosis.at-clock-change"),
            Season::LeapDay => phrase!("diagnosis.on-leap-day"),
            Season::YearEnd => phrase!("diagnosis.at-year-end"),
        };
        phrase.serialize(to)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::run::trial_state::START;

    #[test]
    fn each_season_is_found_as_itself() {
        let wider = [Season::Afternoon, Season::Summer, Season::Months(vec![12]), Season::Months(vec![8, 9])];
        for season in wider.into_iter().chain(Season::SAMPLES.map(|(season, _)| season)) {
            let (found, time) = Season::failing(|time| Some(!season.covers(time))).unwrap();
            assert!(
                found == season && season.covers(time) && !season.covers(START),
                "{season:?} is found as {found:?}"
            );
        }
    }

    #[test]
    fn a_wrong_day_is_not_taken_for_a_wrong_month() {
        let day_of = |time| Offset::UTC.to_datetime(jiff::Timestamp::from_second(time).unwrap()).day();
        assert_eq!(Season::failing(|time| Some(!(10..=12).contains(&day_of(time)))), None);
    }
}
