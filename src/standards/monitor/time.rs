//! The time in a log line. Its zone and the order of its date are often not stated, and are never guessed.

use jiff::civil::{DateTime, Time};
use jiff::tz::{AmbiguousOffset, Offset, TimeZone};

use super::date;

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
    /// The month is named in a language that we do not know, so it may be any.
    UnknownMonth,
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
    Month,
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
            Err(if first.order == DateOrder::UnknownMonth { Unsure::Month } else { Unsure::DateOrder })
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
        LogTime::of_date(date, time, Zone::Local)
    }

    /// SDRangel's `Wed Aug 5 2026` and `12:00:01`. The date follows the language of the system.
    pub(super) fn of_sdrangel(date: &str, time: &str) -> Option<LogTime> {
        LogTime::of_date(date, time, Zone::Unknown)
    }

    /// PortaPack Mayhem's `20260805120001`.
    pub(super) fn of_mayhem(stamp: &str) -> Option<LogTime> {
        Some(LogTime::evident(DateTime::strptime("%Y%m%d%H%M%S", stamp).ok()?, Zone::Unknown))
    }

    fn of_date(date: &str, time: &str, zone: Zone) -> Option<LogTime> {
        let time: Time = time.parse().ok()?;
        let readings = Vec::from_iter(date::readings(date).iter().map(|&(order, day)| (order, day.to_datetime(time))));
        (!readings.is_empty()).then_some(LogTime { readings, zone })
    }

    /// The first date with a time in the line of a program that we do not know.
    pub(super) fn find(text: &str) -> Option<LogTime> {
        LogTime::find_iso_or_german(text).or_else(|| LogTime::find_in_words(text))
    }

    /// A date in the words before the first time. The command `date` puts the year after the time and the zone.
    fn find_in_words(text: &str) -> Option<LogTime> {
        const LENGTH: usize = "00:00:00".len();
        let time_at = |at: usize| {
            let time = text.get(at..at + LENGTH).filter(|time| has_shape(time, "00:00:00"))?;
            (!text[..at].ends_with(|c: char| c.is_ascii_digit())).then_some((at, time))
        };
        let (at, time) = text.match_indices(':').find_map(|(colon, _)| time_at(colon.checked_sub(2)?))?;
        let (before, after) = text.split_at(at);
        let zone = stated_offset(&after[LENGTH..]).map_or(Zone::Unknown, Zone::Stated);
        let mut following = after.split([' ', ']']).skip(1).take(2).map(|word| word.trim_end_matches(':'));
        let late_year = following.find(|word| has_shape(word, "0000") && word.starts_with("20")).unwrap_or_default();
        let mut words = String::new();
        for word in before.split_whitespace().rev().take(5) {
            words = format!("{word} {words}");
            // Any word may stand beside two numbers, so here a month counts only if we know its name.
            let is_date = |found: &LogTime| found.readings[0].0 != DateOrder::UnknownMonth;
            let read = |date: &str| LogTime::of_date(date, time, zone).filter(is_date);
            let with_late_year =
                || words.contains(char::is_alphabetic).then(|| read(&format!("{words}{late_year}")))?;
            if let Some(found) = read(&words).or_else(with_late_year) {
                return Some(found);
            }
        }
        None
    }

    fn find_iso_or_german(text: &str) -> Option<LogTime> {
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
    fn a_date_may_be_in_any_language(
        #[values(
            "Sat Dec 19 2026",
            "Sa. Dez. 19 2026",
            "sam. déc. 19 2026",
            "mar. 19 de diciembre de 2026",
            "sob. gru 19 2026",
            "Сб дек. 19 2026",
            "周六 12月 19 2026",
            "19.12.2026",
            "12/19/26",
            "2026-12-19"
        )]
        date: &str,
    ) {
        let time = LogTime::of_sdrangel(date, "12:00:01");
        assert_eq!(settle(time, "2026-12-19T11:00:00Z"), Ok("2026-12-19T11:00:01Z".into()));
    }

    #[rstest]
    fn a_month_that_we_know_is_not_taken_from_the_timestamp(#[values("Mär", "mars", "mrt.", "Mar")] month: &str) {
        let time = LogTime::of_sdrangel(&format!("mar. {month} 17 2026"), "12:00:01");
        assert_eq!(time.as_ref().unwrap().clock().unwrap().to_string(), "2026-03-17T12:00:01");
        assert_eq!(settle(time, "2026-02-17T11:00:00Z"), Err(Unsure::Zone));
    }

    #[rstest]
    fn a_date_in_words_is_found_in_any_line(
        #[values("Sa 19. Dez 12:00:01 CET 2026: x", "[7] Sat, 19 Dec 2026 12:00:01 +0100", "19/Dec/2026:12:00:01 x")]
        line: &str,
    ) {
        assert_eq!(settle(LogTime::find(line), "2026-12-19T11:00:00Z"), Ok("2026-12-19T11:00:01Z".into()));
    }

    #[rstest]
    fn only_a_timestamp_of_that_day_settles_the_order(#[values("05-08-26", "08-05-26", "26-08-05")] date: &str) {
        let settle = |stamp| settle(LogTime::of_pdw(date, "12:00:01"), stamp);
        assert_eq!(settle("2026-08-05T12:00:00Z"), Ok("2026-08-05T10:00:01Z".into()));
        assert_eq!(settle("2026-09-05T10:00:00Z"), Err(Unsure::DateOrder));
    }
}
