//! The parts of the year in which calendar code tends to go wrong.

use jiff::civil::Weekday;
use jiff::tz::Offset;
use serde::{Serialize, Serializer};

use crate::phrase::Phrase;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Season {
    Summer,
    ClockChange,
    LeapDay,
    YearEnd,
}

impl Season {
    /// Whole minutes in Unix seconds, each with its season. A wider season comes before a narrower one.
    pub(super) const SAMPLES: [(Season, i64); 8] = [
        (Season::Summer, 1_783_425_600),      // 2026-07-07 12:00 UTC
        (Season::ClockChange, 1_774_747_800), // 2026-03-29 01:30 UTC
        (Season::ClockChange, 1_774_751_400), // 2026-03-29 02:30 UTC
        (Season::ClockChange, 1_792_888_200), // 2026-10-25 00:30 UTC
        (Season::ClockChange, 1_792_891_800), // 2026-10-25 01:30 UTC
        (Season::LeapDay, 1_835_438_400),     // 2028-02-29 12:00 UTC
        (Season::YearEnd, 1_798_759_800),     // 2026-12-31 23:30 UTC
        (Season::YearEnd, 1_861_876_800),     // 2028-12-31 12:00 UTC, day 366
    ];

    /// The same time of day on 2 February 2030, which is in none of the seasons and later than all samples.
    pub(super) fn control_for(time: i64) -> i64 {
        1_896_220_800 + time % 86_400
    }

    pub(super) fn covers(self, time: i64) -> bool {
        let Ok(time) = jiff::Timestamp::from_second(time) else { return false };
        let day = Offset::UTC.to_datetime(time).date();
        match self {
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
    fn each_sample_lies_in_its_season_and_the_usual_time_in_none() {
        for (season, time) in Season::SAMPLES {
            assert!(
                season.covers(time) && !season.covers(START) && !season.covers(Season::control_for(time)),
                "{season:?}"
            );
        }
    }
}
