//! How the model reads lock commands, time telegrams and the siren password.

use super::Mistakes;
use super::receiver::Incoming;
use crate::diagnosis::mistakes::misbehaviour::Impossible;
use crate::diagnosis::mistakes::misbehaviour::Misbehaviour::*;
use crate::standards::boskrypt::address::Sub;
use crate::standards::boskrypt::control::{self, LockCommand, TIME_PREFIX};
use crate::standards::boskrypt::receiver::Settings;

const DAY_SECONDS: i64 = 86_400;

/// Whether a message counts as genuine, given whether the product takes unencrypted and damaged ones.
fn is_trusted(incoming: &Incoming, takes_plain: bool, takes_damaged: bool) -> bool {
    incoming.checks.is_intact() || if incoming.age_seconds.is_none() { takes_plain } else { takes_damaged }
}

fn have_same_start(one: &str, other: &str, length: usize) -> bool {
    one.chars().take(length).eq(other.chars().take(length))
}

pub(super) fn lock_command(mistakes: &Mistakes, incoming: &Incoming, word: &str) -> Option<LockCommand> {
    let commands = [("ENTSPERR", LockCommand::Unlock), ("SPERR", LockCommand::Lock)];
    // The one that starts first counts, because ENTSPERR contains SPERR, and a word may contain either.
    let (name, command, (before, given)) = commands
        .into_iter()
        .filter_map(|(name, command)| Some((name, command, incoming.text.split_once(&format!("{name}="))?)))
        .min_by_key(|(.., (before, _))| before.len())?;
    let (mut is_placed, mut is_word) = (before.is_empty(), given == word);
    let (mut takes_plain, mut takes_damaged) = (false, false);
    for mistake in &mistakes.0 {
        match mistake {
            CommandIgnored { commands } if commands.contains(&name) => return None,
            CommandFromPlain { commands } => takes_plain |= commands.contains(&name),
            CommandFromDamaged { commands } => takes_damaged |= commands.contains(&name),
            CommandWithAnyWord { commands } => is_word |= commands.contains(&name),
            WordPartlyCompared { commands, length } => {
                is_word |=
                    commands.contains(&name) && given.len() == word.len() && have_same_start(given, word, *length);
            }
            ShorterWordAccepted { commands } => is_word |= commands.contains(&name) && word.starts_with(given),
            LongerWordAccepted { commands } => is_word |= commands.contains(&name) && given.starts_with(word),
            CommandWithBlank { commands } => is_word |= commands.contains(&name) && given.trim_start() == word,
            CommandInsideText { commands } if commands.contains(&name) => {
                is_placed = true;
                is_word |= given.starts_with(word);
            }
            _ => {}
        }
    }
    (is_placed && is_word && is_trusted(incoming, takes_plain, takes_damaged)).then_some(command)
}

pub(super) fn accepts_password(mistakes: &Mistakes, incoming: &Incoming, password: &str) -> bool {
    let text = incoming.text.as_str();
    let mut is_password = text == password;
    for mistake in &mistakes.0 {
        match mistake {
            PasswordIgnored => return true,
            PasswordRefused => return false,
            PasswordIgnoresCase => is_password |= text.to_lowercase() == password.to_lowercase(),
            PasswordPartlyCompared { length } => is_password |= have_same_start(text, password, *length),
            ShorterPasswordAccepted => is_password |= password.starts_with(text),
            LongerPasswordAccepted => is_password |= text.starts_with(password),
            _ => {}
        }
    }
    is_password && is_trusted(incoming, mistakes.has(PasswordFromPlain), mistakes.has(PasswordFromDamaged))
}

pub(super) fn is_telegram(mistakes: &Mistakes, incoming: &Incoming, settings: &Settings) -> bool {
    let time_ric = measured!(mistakes, TimeRicFixed { ric } => *ric).or(settings.time_ric);
    incoming.text.starts_with(TIME_PREFIX)
        && (time_ric == Some(incoming.received.ric) || mistakes.has(TelegramOnAnyRic))
        && (incoming.received.sub == Sub::D || mistakes.has(TelegramOnAnySub))
        && is_trusted(incoming, mistakes.has(TelegramFromPlain), mistakes.has(TelegramFromDamaged))
}

/// By how many seconds a telegram moves the clock, or `None` if it is ignored.
pub(super) fn clock_change(mistakes: &Mistakes, telegram: &str, clock: i64) -> Option<i64> {
    let mut fields = control::stamp_fields(accepted_stamp(mistakes, telegram)?)?;
    if mistakes.has(DayAndMonthSwapped) {
        fields.swap(2, 3);
    }
    if mistakes.has(HourAndMinuteSwapped) {
        fields.swap(0, 1);
    }
    let Some(time) = control::unix_time(fields) else {
        // What such a telegram sets the clock to does not matter to a case.
        let is_accepted = measured!(mistakes, ImpossibleTimeAccepted { kinds, .. } => kinds.contains(&flaw_of(fields)));
        return is_accepted?.then_some(DAY_SECONDS);
    };
    let mut change = time - clock;
    for mistake in &mistakes.0 {
        match mistake {
            TelegramIgnored => return None,
            OnlyForwardCorrections if change < 0 => return None,
            OnlyBackwardCorrections if change > 0 => return None,
            SmallCorrectionIgnored { seconds } if change.abs() < *seconds => return None,
            SmallStepBackIgnored { seconds } if (1 - seconds..0).contains(&change) => return None,
            SmallStepForwardIgnored { seconds } if (0..*seconds).contains(&change) => return None,
            LargeCorrectionIgnored { seconds } if change.abs() > *seconds => return None,
            YearsRefused { year } if 2000 + i64::from(fields[4]) >= *year => return None,
            TelegramWrongOn { season, .. } if season.covers(time) => return None,
            TelegramOffOn { season, seconds, .. } if season.covers(time) => change += seconds,
            TelegramOff { seconds } => change += seconds,
            TelegramKeepsDate { is_always } if *is_always || change.abs() <= 1800 => {
                change = time.rem_euclid(DAY_SECONDS) - clock.rem_euclid(DAY_SECONDS);
            }
            _ => {}
        }
    }
    Some(change)
}

fn accepted_stamp<'a>(mistakes: &Mistakes, telegram: &'a str) -> Option<&'a str> {
    let Some((first, second)) = control::time_copies(telegram) else {
        let reads_one_copy = mistakes.has(OneCopyEnough);
        return telegram.strip_prefix(TIME_PREFIX).filter(|_| reads_one_copy);
    };
    let ignored = measured!(mistakes, CopiesPartlyCompared { digits } => digits.as_slice()).unwrap_or_default();
    let mut digits = first.chars().zip(second.chars()).zip(1..);
    let are_alike =
        first.len() == second.len() && digits.all(|((one, other), at)| one == other || ignored.contains(&at));
    (are_alike || mistakes.has(CopiesNotCompared)).then_some(first)
}

fn flaw_of([hour, minute, day, month, _]: [i8; 5]) -> Impossible {
    match (hour, minute, month, day) {
        (24.., ..) => Impossible::Hour,
        (_, 60.., ..) => Impossible::Minute,
        (_, _, 0 | 13.., _) => Impossible::Month,
        (.., 0 | 32..) => Impossible::Day,
        (.., 2, 29) => Impossible::LeapDay,
        _ => Impossible::DayOfShortMonth,
    }
}
