//! The model's memory of recent texts.

use std::collections::BTreeSet;

use super::Mistakes;
use super::receiver::Incoming;
use crate::diagnosis::mistakes::misbehaviour::Misbehaviour::*;
use crate::standards::boskrypt::Iv;

#[derive(Default)]
pub(super) struct Memory {
    /// The oldest comes first.
    texts: Vec<Remembered>,
    /// How many texts have rung.
    alarms: usize,
    ivs: BTreeSet<(i64, [u8; 2])>,
    latest_time: i64,
}

struct Remembered {
    identity: String,
    /// The uptime at which its period began.
    since_seconds: i64,
    /// The number of the day on the clock at that time.
    day: i64,
    copies: usize,
}

impl Memory {
    /// Whether a guard against replays that the standard does not have drops a message.
    pub(super) fn is_taken_for_replay(&mut self, mistakes: &Mistakes, iv: Iv) -> bool {
        let is_repeated = mistakes.has(RepeatedIvDropped) && !self.ivs.insert((iv.time, iv.random));
        self.latest_time = self.latest_time.max(iv.time);
        is_repeated || (mistakes.has(OlderTimestampDropped) && iv.time < self.latest_time)
    }

    /// Whether the message is taken for a copy. If it is not, it is remembered.
    pub(super) fn is_copy(
        &mut self,
        mistakes: &Mistakes,
        incoming: &Incoming,
        programmed_seconds: i64,
        uptime_seconds: i64,
        clock: i64,
    ) -> bool {
        if mistakes.has(CopiesRing) || (mistakes.has(PlainCopiesRing) && incoming.age_seconds.is_none()) {
            return false;
        }
        let period_seconds = measured!(mistakes, EndlessPeriod => i64::from(u32::MAX))
            .or(measured!(mistakes, FixedPeriod { measured } => *measured))
            .or(measured!(mistakes, WrongPeriod { scale, .. } => scale.at(programmed_seconds)))
            .unwrap_or(programmed_seconds);
        let (identity, day) = (identity(mistakes, incoming, clock), clock.div_euclid(86_400));
        let is_same = |text: &Remembered| {
            let is_start = text.identity.starts_with(&identity) || identity.starts_with(&text.identity);
            text.identity == identity || (is_start && mistakes.has(CopiesByPrefix))
        };
        if let Some(at) = self.texts.iter().position(is_same) {
            self.texts[at].copies += 1;
            if self.texts[at].is_current(mistakes, period_seconds, uptime_seconds, day) {
                return true;
            }
            self.texts.remove(at);
        }
        self.alarms += 1;
        if measured!(mistakes, LaterTextForgotten { number } => self.alarms >= *number) == Some(true) {
            return false;
        }
        if mistakes.has(SharedPeriod) {
            self.texts.retain(|text| uptime_seconds - text.since_seconds < period_seconds);
            self.texts.iter_mut().for_each(|text| text.since_seconds = uptime_seconds);
        }
        if measured!(mistakes, RemembersFewTexts { count } => self.texts.len() >= *count) == Some(true) {
            self.texts.remove(0);
        }
        let head_start = incoming.age_seconds.filter(|_| mistakes.has(PeriodFromTimestamp)).unwrap_or(0);
        self.texts.push(Remembered { identity, since_seconds: uptime_seconds - head_start, day, copies: 0 });
        false
    }
}

impl Remembered {
    fn is_current(&self, mistakes: &Mistakes, period_seconds: i64, uptime_seconds: i64, day: i64) -> bool {
        let elapsed = uptime_seconds - self.since_seconds;
        let wraps_within = |wrap: i64, seconds: i64| (self.since_seconds + seconds) / wrap != self.since_seconds / wrap;
        let mut is_current = elapsed < period_seconds;
        for mistake in &mistakes.0 {
            match mistake {
                PeriodReturns { seconds } => is_current |= elapsed % seconds < period_seconds,
                PeriodStuckAtUptime { seconds } => is_current |= wraps_within(*seconds, elapsed),
                PeriodEndsAtUptime { seconds } => is_current &= !wraps_within(*seconds, period_seconds),
                MemoryFlushed { follows_period: true, .. } => {
                    is_current &= !wraps_within(period_seconds.max(1), elapsed)
                }
                MemoryFlushed { seconds, .. } => is_current &= !wraps_within(*seconds, elapsed),
                PeriodEndsAtMidnight => is_current &= day == self.day,
                LaterCopyRings { number } => is_current &= self.copies < *number,
                _ => {}
            }
        }
        is_current
    }
}

/// What two messages must share to be taken for copies.
fn identity(mistakes: &Mistakes, incoming: &Incoming, clock: i64) -> String {
    static CRC: crc::Crc<u16> = crc::Crc::<u16>::new(&crc::CRC_16_XMODEM);
    let mut identity = incoming.text.clone();
    for mistake in &mistakes.0 {
        identity = match mistake {
            CopiesByCiphertext => incoming.received.message.clone(),
            CopiesWithPadding => format!("{} {identity}", incoming.received.message.len()),
            CopiesWithTimestamp => format!("{:?} {identity}", incoming.age_seconds.map(|age| clock - age)),
            CopiesIgnoreDigits => identity.replace(|character: char| character.is_ascii_digit(), ""),
            CopiesByAddress => incoming.received.address().to_string(),
            CopiesByLength => identity.chars().count().to_string(),
            CopiesByChecksum => identity.chars().map(u64::from).sum::<u64>().to_string(),
            CopiesByCrc => CRC.checksum(identity.as_bytes()).to_string(),
            CopiesByFirstLine => identity.lines().next().unwrap_or_default().to_owned(),
            CopiesByStart { length } => identity.chars().take(*length).collect(),
            CopiesIgnoreCase => identity.to_lowercase(),
            CopiesIgnoreBlanks => identity.replace(' ', ""),
            _ => continue,
        };
    }
    identity
}
