//! Reading what a tester types, in either language.

use std::path::PathBuf;

use jiff::civil::{Date, Time};
use jiff::tz::{self, TimeZone};

use crate::result::details::as_typed::german_date;
use crate::standards::boskrypt::receiver::Warning;

pub(crate) fn yes_or_no(typed: &str) -> Option<bool> {
    match typed.trim().trim_end_matches(['.', '!']).to_lowercase().as_str() {
        "y" | "yes" | "j" | "ja" => Some(true),
        "n" | "no" | "nein" => Some(false),
        _ => None,
    }
}

/// The first letters of the English and German words, in any order.
pub(crate) fn warnings(typed: &str) -> Option<Vec<Warning>> {
    let warning = |word: &str| match word.chars().next()? {
        'e' | 'v' => Some(Warning::Expired),
        'd' | 'f' => Some(Warning::Damaged),
        'c' | 'u' => Some(Warning::ConfirmTime),
        _ => None,
    };
    let says_none = ["-", "none", "keine"].contains(&typed.trim().to_lowercase().as_str());
    if says_none || yes_or_no(typed) == Some(false) {
        return Some(Vec::new());
    }
    typed.to_lowercase().split([' ', ',']).filter(|word| !word.is_empty()).map(warning).collect()
}

/// Part 3 test 9 expects winter time on this day, although summer time had begun.
const WINTER_DAY: Date = jiff::civil::date(2016, 4, 3);

/// A device's clock as the tester reads it.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Clock {
    pub(crate) time: i64,
    /// Whether it follows Part 3 on `WINTER_DAY`. The first reading of that day decides.
    shows_winter_time: Option<bool>,
}

impl Clock {
    /// The ways in which a device may show `time` after this reading. Each of them is read back as that time.
    pub(crate) fn ways_to_show(self, time: i64, local: &TimeZone) -> Vec<String> {
        let timestamp = jiff::Timestamp::from_second(time).unwrap_or_default();
        let mut readings: Vec<String> = [local.clone(), TimeZone::fixed(tz::offset(1))]
            .map(|zone| timestamp.to_zoned_datetime(zone).strftime("%d.%m.%Y %H:%M").to_string())
            .into();
        readings.dedup();
        readings.retain(|reading| clock(reading, local, self).is_some_and(|read| read.time.abs_diff(time) <= 30));
        readings
    }
}

/// A date and a time in either order, in `local` time unless a zone follows. Gives the middle of that minute.
pub(crate) fn clock(typed: &str, local: &TimeZone, mut last: Clock) -> Option<Clock> {
    let (mut date, mut time, mut zone) = (None, None, None);
    for word in typed.to_uppercase().split([' ', ',']).filter(|word| !word.is_empty() && *word != "UHR") {
        match word {
            "UTC" | "Z" => zone = Some(TimeZone::UTC),
            "MEZ" | "CET" => zone = Some(TimeZone::fixed(tz::offset(1))),
            "MESZ" | "CEST" => zone = Some(TimeZone::fixed(tz::offset(2))),
            _ if word.contains(':') => {
                let mut numbers = word.split(':').map(str::parse);
                time = Some(
                    Time::new(numbers.next()?.ok()?, numbers.next()?.ok()?, numbers.next().unwrap_or(Ok(30)).ok()?, 0)
                        .ok()?,
                );
            }
            _ => date = Some(german_date(word).or_else(|| word.parse().ok())?),
        }
    }
    let shown = date?.to_datetime(time?);
    if zone.is_none() && shown.date() == WINTER_DAY && *last.shows_winter_time.get_or_insert(shown.hour() == 2) {
        zone = Some(TimeZone::fixed(tz::offset(1)));
    }
    Some(Clock { time: zone.as_ref().unwrap_or(local).to_timestamp(shown).ok()?.as_second(), ..last })
}

/// A path as it is typed, or as a terminal writes it when a file is dropped on it.
pub(crate) fn path(typed: &str) -> PathBuf {
    let typed = typed.trim();
    match crate::adapter::platform::split_command(typed).as_deref() {
        Some([only]) => only.into(),
        _ => typed.into(),
    }
}

#[cfg(test)]
mod tests {
    use rstest::rstest;

    use super::*;

    // `date -u -d '2016-04-03 01:02:30' +%s`; German summer time had begun a week before.
    #[rstest]
    fn clocks_read_alike(
        #[values("03.04.16 03:02", "3:02 Uhr, 3.4.2016", "2016-04-03 01:02 utc", "03.04.2016 02:02 MEZ")] typed: &str,
    ) {
        assert_eq!(read(typed, Clock::default()).time, 1_459_645_350);
    }

    fn read(typed: &str, last: Clock) -> Clock {
        clock(typed, &TimeZone::posix("CET-1CEST,M3.5.0,M10.5.0/3").unwrap(), last).unwrap()
    }

    #[test]
    fn the_winter_time_of_part_3_holds_for_that_day_only() {
        let first = read("03.04.16 02:02", Clock::default());
        assert_eq!(first.time, 1_459_645_350);
        assert_eq!(read("03.04.16 03:03", first).time, first.time + 61 * 60);
        // `date -u -d '2016-09-08 05:07:30' +%s`
        assert_eq!(read("08.09.16 07:07", first).time, 1_473_311_250);
    }

    #[test]
    fn a_time_is_offered_only_in_a_way_that_passes() {
        let berlin = TimeZone::posix("CET-1CEST,M3.5.0,M10.5.0/3").unwrap();
        let offered = |last: Clock| last.ways_to_show(1_459_645_350, &berlin);
        assert_eq!(offered(Clock::default()), ["03.04.2016 03:02", "03.04.2016 02:02"]);
        assert_eq!(offered(read("03.04.16 02:02", Clock::default())), ["03.04.2016 02:02"]);
        assert_eq!(offered(read("03.04.16 03:02", Clock::default())), ["03.04.2016 03:02"]);
        assert_eq!(Clock::default().ways_to_show(1_473_311_250, &berlin), ["08.09.2016 07:07"]);
    }

    #[rstest]
    fn a_clock_needs_date_and_time(#[values("03:02", "03.04.16", "03.04.16 25:00", "")] typed: &str) {
        assert_eq!(clock(typed, &TimeZone::UTC, Clock::default()), None);
    }
}
