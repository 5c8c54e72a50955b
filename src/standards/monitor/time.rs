//! The time in a log line. Its zone and the order of its date are often not stated, and are never guessed.

use jiff::civil::{Date, DateTime, Time};
use jiff::tz::{AmbiguousOffset, Offset, TimeZone};

/// A message's timestamp this close to one reading of a log time confirms that reading. It is the shortest expiry
/// limit of Part 1 B7, and well below the hour by which two zones differ.
pub(crate) const NEAR_SECONDS: i64 = 600;
/// The orders of a date differ by weeks, so a timestamp within a day of one of them shows which is meant.
const DAY_SECONDS: i64 = 86_400;

/// A time as a line gives it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct LogTime {
    /// Each way in which the date can be read. There is at least one.
    readings: Vec<(DateOrder, DateTime)>,
    zone: Zone,
}

/// How a date is written.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum DateOrder {
    /// The year has four digits, so that there is only one reading.
    Evident,
    DayMonthYear,
    MonthDayYear,
    YearMonthDay,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Zone {
    Stated(Offset),
    /// The monitor is known to write local time.
    Local,
    /// It may be local time or UTC.
    Unknown,
}

/// A log time that is beyond doubt.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct SureTime {
    pub(crate) unix_seconds: i64,
    /// What the monitor's clock showed.
    pub(crate) clock: DateTime,
    pub(crate) order: DateOrder,
    /// The line states no zone, and this computer's was used.
    pub(crate) is_local: bool,
}

/// Why a log time cannot be used.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Unsure {
    Zone,
    DateOrder,
}

impl LogTime {
    /// The moment that is meant. `stamp` is the timestamp in the line's message, which can confirm a reading.
    pub(crate) fn settle(&self, local: &TimeZone, stamp: Option<i64>) -> Result<SureTime, Unsure> {
        let mut moments = Vec::new();
        for &(order, clock) in &self.readings {
            for offset in self.offsets(local, clock).into_iter().flatten() {
                if let Ok(moment) = offset.to_timestamp(clock) {
                    let is_local = self.zone == Zone::Local;
                    moments.push(SureTime { unix_seconds: moment.as_second(), clock, order, is_local });
                }
            }
        }
        let is_within = |moment: &SureTime, seconds| stamp.is_some_and(|s| (moment.unix_seconds - s).abs() <= seconds);
        if let Some(confirmed) = moments.iter().find(|moment| is_within(moment, NEAR_SECONDS)) {
            return Ok(*confirmed);
        }
        if moments.iter().any(|moment| is_within(moment, DAY_SECONDS)) {
            moments.retain(|moment| is_within(moment, 2 * DAY_SECONDS));
        }
        let first = *moments.first().ok_or(Unsure::DateOrder)?;
        if moments.iter().any(|moment| moment.clock != first.clock) {
            Err(Unsure::DateOrder)
        } else if self.zone == Zone::Unknown || moments.iter().any(|other| other.unix_seconds != first.unix_seconds) {
            Err(Unsure::Zone)
        } else {
            Ok(first)
        }
    }

    /// What the monitor's clock showed, if the date has only one reading.
    pub(crate) fn clock(&self) -> Option<DateTime> {
        let (_, first) = *self.readings.first()?;
        self.readings.iter().all(|(_, clock)| *clock == first).then_some(first)
    }

    /// The offsets from UTC that `clock` may have. When summer time begins or ends, local time has two.
    fn offsets(&self, local: &TimeZone, clock: DateTime) -> [Option<Offset>; 3] {
        let utc = match self.zone {
            Zone::Stated(offset) => return [Some(offset), None, None],
            Zone::Local => None,
            Zone::Unknown => Some(Offset::UTC),
        };
        match local.to_ambiguous_timestamp(clock).offset() {
            AmbiguousOffset::Unambiguous { offset } => [Some(offset), None, utc],
            AmbiguousOffset::Gap { before, after } | AmbiguousOffset::Fold { before, after } => {
                [Some(before), Some(after), utc]
            }
        }
    }

    /// The time before a line of multimon-ng. `--iso8601` gives UTC with microseconds, and `--timestamp` local time.
    pub(super) fn of_multimon(text: &str) -> Option<LogTime> {
        let text = text.trim_end_matches([' ', ':']);
        let own_time = |shape: &str, zone| {
            let stamp = text.get(text.len().checked_sub(shape.len())?..).filter(|stamp| has_shape(stamp, shape))?;
            Some(LogTime::evident(stamp.get(..19)?.parse().ok()?, zone))
        };
        own_time("0000-00-00 00:00:00", Zone::Local)
            .or_else(|| own_time("0000-00-00T00:00:00.000000", Zone::Stated(Offset::UTC)))
            .or_else(|| LogTime::find(text))
    }

    /// PDW's local time, with a date of three numbers in one of three orders.
    pub(super) fn of_pdw(date: &str, time: &str) -> Option<LogTime> {
        let time: Time = time.parse().ok()?;
        let mut numbers = date.split(['-', '.', '/']).map(|number| number.parse::<i16>().ok());
        let (a, b, c) = (numbers.next()??, numbers.next()??, numbers.next()??);
        let orders = [
            (DateOrder::DayMonthYear, c, b, a),
            (DateOrder::MonthDayYear, c, a, b),
            (DateOrder::YearMonthDay, a, b, c),
        ];
        let mut readings = Vec::new();
        for (order, year, month, day) in orders {
            let year = if year < 100 { 2000 + year } else { year };
            if let (Ok(month), Ok(day)) = (month.try_into(), day.try_into())
                && let Ok(date) = Date::new(year, month, day)
            {
                readings.push((order, date.to_datetime(time)));
            }
        }
        (!readings.is_empty()).then_some(LogTime { readings, zone: Zone::Local })
    }

    /// SDRangel's `Wed Aug 5 2026` and `12:00:01`.
    pub(super) fn of_sdrangel(date: &str, time: &str) -> Option<LogTime> {
        let date = Date::strptime("%a %b %d %Y", date).ok()?;
        Some(LogTime::evident(date.to_datetime(time.parse().ok()?), Zone::Unknown))
    }

    /// The first ISO or German date with a time in the line of a program that we do not know.
    pub(super) fn find(text: &str) -> Option<LogTime> {
        const LENGTH: usize = "0000-00-00 00:00:00".len();
        for (at, _) in text.match_indices(|c: char| c.is_ascii_digit()) {
            let Some(stamp) = text.get(at..at + LENGTH) else {
                continue;
            };
            let clock = if has_shape(stamp, "0000-00-00 00:00:00") || has_shape(stamp, "0000-00-00T00:00:00") {
                stamp.parse().ok()
            } else if has_shape(stamp, "00.00.0000 00:00:00") {
                DateTime::strptime("%d.%m.%Y %H:%M:%S", stamp).ok()
            } else {
                None
            };
            if let Some(clock) = clock {
                let zone = stated_offset(&text[at + LENGTH..]).map_or(Zone::Unknown, Zone::Stated);
                return Some(LogTime::evident(clock, zone));
            }
        }
        None
    }

    fn evident(clock: DateTime, zone: Zone) -> LogTime {
        LogTime { readings: vec![(DateOrder::Evident, clock)], zone }
    }
}

/// Whether `text` is `shape` with any digit in the place of each 0.
pub(super) fn has_shape(text: &str, shape: &str) -> bool {
    let fits = |(byte, wanted): (u8, u8)| if wanted == b'0' { byte.is_ascii_digit() } else { byte == wanted };
    text.len() == shape.len() && text.bytes().zip(shape.bytes()).all(fits)
}

/// The zone that follows the seconds of a time, as in `.123Z`, `+02:00` or ` UTC`.
fn stated_offset(text: &str) -> Option<Offset> {
    let text = text.strip_prefix('.').map_or(text, |rest| rest.trim_start_matches(|c: char| c.is_ascii_digit()));
    let text = text.strip_prefix(' ').unwrap_or(text);
    let zone = text.split(|c: char| !c.is_ascii_alphanumeric() && !"+-:".contains(c)).next()?.trim_end_matches(':');
    let minutes = match zone {
        "Z" | "UTC" | "GMT" => 0,
        "CET" | "MEZ" => 60,
        "CEST" | "MESZ" => 120,
        _ => {
            let digits = zone.strip_prefix(['+', '-'])?.replace(':', "");
            let number: i32 = digits.parse().ok().filter(|_| has_shape(&digits, "0000"))?;
            let minutes = number / 100 * 60 + number % 100;
            if zone.starts_with('-') { -minutes } else { minutes }
        }
    };
    Offset::from_seconds(minutes * 60).ok()
}

#[cfg(test)]
mod tests {
    use rstest::rstest;

    use super::*;

    fn settle(time: Option<LogTime>, stamp: &str) -> Result<String, Unsure> {
        let berlin = TimeZone::posix("CET-1CEST,M3.5.0,M10.5.0/3").unwrap();
        let stamp = stamp.parse::<jiff::Timestamp>().unwrap().as_second();
        let sure = time.unwrap().settle(&berlin, Some(stamp))?;
        Ok(jiff::Timestamp::from_second(sure.unix_seconds).unwrap().to_string())
    }

    #[rstest]
    #[case::local("label: 2026-08-05 12:00:01: ", Ok("2026-08-05T10:00:01Z"))]
    #[case::iso8601("2026-08-05T10:00:01.123456: ", Ok("2026-08-05T10:00:01Z"))]
    #[case::journal("2026-08-05T12:00:01+0200 pi multimon-ng[7]: ", Ok("2026-08-05T10:00:01Z"))]
    #[case::docker("2026-08-05T10:00:01.123456789Z ", Ok("2026-08-05T10:00:01Z"))]
    #[case::another_program_s_time("[2026-08-05 10:00:01] ", Err(Unsure::Zone))]
    #[case::the_hour_that_comes_twice("2026-10-25 02:30:00: ", Err(Unsure::Zone))]
    fn a_time_far_from_the_timestamp_counts_only_with_a_sure_zone(
        #[case] prefix: &str,
        #[case] wanted: Result<&str, Unsure>,
    ) {
        assert_eq!(settle(LogTime::of_multimon(prefix), "2026-08-05T12:00:00Z"), wanted.map(String::from));
    }

    #[rstest]
    fn the_timestamp_confirms_a_zone(#[values("05.08.2026 12:00:01 - poc", "[2026-08-05 10:00:01]")] line: &str) {
        assert_eq!(settle(LogTime::find(line), "2026-08-05T10:00:00Z"), Ok("2026-08-05T10:00:01Z".into()));
    }

    #[rstest]
    fn only_a_timestamp_of_that_day_settles_the_order(#[values("05-08-26", "08-05-26", "26-08-05")] date: &str) {
        let settle = |stamp| settle(LogTime::of_pdw(date, "12:00:01"), stamp);
        assert_eq!(settle("2026-08-05T12:00:00Z"), Ok("2026-08-05T10:00:01Z".into()));
        assert_eq!(settle("2026-09-05T10:00:00Z"), Err(Unsure::DateOrder));
    }
}
