//! Control commands (Part 1 C1 to C3).

use jiff::civil::DateTime;
use jiff::tz::Offset;

pub(crate) const TIME_PREFIX: &str = "#ZEIT=";

/// What `SPERR=` (C2) and `ENTSPERR=` (C3) tell a receiver to do.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum LockCommand {
    Lock,
    Unlock,
}

/// The command in `text`, if it carries exactly the receiver's lock word.
pub(crate) fn lock_command(text: &str, word: &str) -> Option<LockCommand> {
    match text.strip_suffix(word)? {
        "SPERR=" => Some(LockCommand::Lock),
        "ENTSPERR=" => Some(LockCommand::Unlock),
        _ => None,
    }
}

/// The Unix time in a time telegram. Its two copies of the time must be equal, and that date and time must exist.
pub(crate) fn parse_time(text: &str) -> Option<i64> {
    let (first, second) = time_copies(text)?;
    if first == second { parse_stamp(first) } else { None }
}

/// The time telegram for `time` in Unix seconds. A telegram has no seconds, so they are dropped.
pub(crate) fn time_telegram(time: i64) -> String {
    let stamp = jiff::Timestamp::from_second(time).unwrap_or_default().strftime("%H%M%d%m%y");
    format!("{TIME_PREFIX}{stamp}{TIME_PREFIX}{stamp}")
}

/// The two copies of the time in a telegram, without their prefixes.
pub(crate) fn time_copies(text: &str) -> Option<(&str, &str)> {
    text.strip_prefix(TIME_PREFIX)?.split_once(TIME_PREFIX)
}

/// The five two-digit numbers of `HHmmddMMyy`.
pub(crate) fn stamp_fields(stamp: &str) -> Option<[i8; 5]> {
    let digits: [u8; 10] = stamp.as_bytes().try_into().ok()?;
    if !digits.iter().all(u8::is_ascii_digit) {
        return None;
    }
    let number = |at: usize| (digits[2 * at] - b'0') * 10 + (digits[2 * at + 1] - b'0');
    Some(std::array::from_fn(|at| number(at) as i8))
}

/// The Unix time of one copy, `HHmmddMMyy`.
pub(crate) fn parse_stamp(stamp: &str) -> Option<i64> {
    unix_time(stamp_fields(stamp)?)
}

/// The fields are in UTC, and the year counts from 2000.
pub(crate) fn unix_time([hour, minute, day, month, year]: [i8; 5]) -> Option<i64> {
    let civil = DateTime::new(2000 + i16::from(year), month, day, hour, minute, 0, 0).ok()?;
    Some(Offset::UTC.to_timestamp(civil).ok()?.as_second())
}

#[cfg(test)]
mod tests {
    use rstest::rstest;

    use super::*;

    // The expected times come from commands such as `date -u -d '2015-11-03 17:23' +%s`.
    #[rstest]
    #[case("#ZEIT=1723031115#ZEIT=1723031115", Some(1_446_571_380))]
    #[case("#ZEIT=0000010114#ZEIT=0000010114", Some(1_388_534_400))]
    #[case("#ZEIT=1234290217#ZEIT=1234290217", None)]
    #[case("#ZEIT=1234290216#ZEIT=1234290215", None)]
    #[case("#ZEIT=1234010716", None)]
    #[case("#ZEIT=+234010716#ZEIT=+234010716", None)]
    #[case("#ZEIT=12340107ä#ZEIT=12340107ä", None)]
    fn reads_time_telegrams(#[case] text: &str, #[case] wanted: Option<i64>) {
        assert_eq!(parse_time(text), wanted);
    }

    #[test]
    fn lock_commands_need_the_exact_word() {
        let word = "17dEor#3/dolamdS";
        assert_eq!(lock_command("SPERR=17dEor#3/dolamdS", word), Some(LockCommand::Lock));
        assert_eq!(lock_command("ENTSPERR=17dEor#3/dolamdS", word), Some(LockCommand::Unlock));
        assert_eq!(lock_command("SPERR= 17dEor#3/dolamdS", word), None);
    }
}
