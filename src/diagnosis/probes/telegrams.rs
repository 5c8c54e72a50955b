//! ZEIT telegrams (Part 1 C1).

use super::period::CLOCK_TOLERANCE_SECONDS;
use crate::adapter::hello::Feature;
use crate::diagnosis::lab::Lab;
use crate::diagnosis::lab::device::{Device, TIME_RIC, keys_of};
use crate::diagnosis::lab::message::Message;
use crate::diagnosis::mistakes::Condition;
use crate::diagnosis::mistakes::misbehaviour::{Impossible, Misbehaviour};
use crate::diagnosis::mistakes::rule::Rule;
use crate::diagnosis::mistakes::season::Season;
use crate::diagnosis::search::{all_where, bisect, first_where, require};
use crate::standards::boskrypt::address::{Address, Sub};
use crate::standards::boskrypt::control::{self, TIME_PREFIX};
use crate::standards::boskrypt::receiver::{self, Warning};
use crate::suite::values::usual_key;

/// 2026-02-02 10:00 UTC. Day and month are alike, so that swapping them does not disturb the other probes.
const CLOCK: i64 = 1_770_026_400;
/// The time in the usual telegram: ten minutes later, which is too little to need a confirmation.
const TARGET: i64 = CLOCK + 600;
const TARGET_STAMP: &str = "1010020226";
const YEAR_SECONDS: i64 = 365 * 86_400;

pub(super) fn examine(lab: &mut Lab) {
    lab.probe_everywhere(Rule::TimeTelegram, ignored);
    lab.probe(Rule::TimeTelegram, offset);
    lab.probe(Rule::TimeTelegram, swapped);
    lab.probe(Rule::TimeTelegram, |lab| {
        // 10:15 becomes 15:10.
        is_near(corrected(lab, CLOCK, TARGET + 300)?, TARGET + 5 * 3600).then_some(Misbehaviour::HourAndMinuteSwapped)
    });
    lab.probe(Rule::TimeTelegram, small_corrections);
    lab.probe(Rule::TimeTelegram, large_corrections);
    lab.probe(Rule::TimeTelegram, over_midnight);
    lab.probe(Rule::TimeTelegram, calendar);
    lab.probe(Rule::TimeTelegram, other_time_ric);
    lab.probe(Rule::TimeTelegram, old_telegram);
    lab.probe(Rule::TimeTelegram, siren_confirmation);
    lab.probe_everywhere(Rule::TimeTelegram, |lab| obeyed(lab, Message::plain, Misbehaviour::TelegramFromPlain));
    lab.probe_everywhere(Rule::TimeTelegram, |lab| obeyed(lab, Message::damaged, Misbehaviour::TelegramFromDamaged));
    lab.probe(Rule::TimeTelegram, |lab| {
        let to = Address { sub: Sub::D, ..Address::TEST };
        obeyed(lab, |telegram| Message { to, ..telegram.clone() }, Misbehaviour::TelegramOnAnyRic)
    });
    lab.probe(Rule::TimeTelegram, |lab| {
        // Sub-address A is left out, because a telegram there is allowed in mixed mode.
        let to = Address { sub: Sub::B, ..TIME_RIC };
        obeyed(lab, |telegram| Message { to, ..telegram.clone() }, Misbehaviour::TelegramOnAnySub)
    });
    lab.probe(Rule::TimeTelegram, copies);
    lab.probe(Rule::TimeTelegram, |lab| {
        let text = format!("{TIME_PREFIX}{TARGET_STAMP}");
        obeyed(lab, |telegram| telegram.with_text(&text), Misbehaviour::OneCopyEnough)
    });
    lab.probe(Rule::TimeTelegram, impossible);
}

/// Programs the clock and the time RIC, sends one telegram, confirms it if asked, and gives the clock.
fn clock_after(lab: &mut Lab, clock: i64, time_ric: u32, telegram: &Message) -> Option<i64> {
    let keys = if lab.condition == Some(Condition::WithoutKey) { Vec::new() } else { keys_of(telegram.to, &lab.hello) };
    let mut device = Device::with(lab, |settings| {
        (settings.time, settings.time_ric) = (clock, Some(time_ric));
        settings.keys.retain(|entry| (entry.ric, entry.sub) != (telegram.to.ric, telegram.to.sub));
        settings.keys.extend(keys);
    })?;
    require(is_near(device.clock()?, clock))?;
    device.deliver(telegram)?;
    device.clock()
}

fn telegram(lab: &mut Lab, text: &str) -> Message {
    Message { to: TIME_RIC, ..Message::of(lab, text) }
}

fn is_near(one: i64, other: i64) -> bool {
    one.abs_diff(other) <= CLOCK_TOLERANCE_SECONDS
}

/// The clock after a right telegram for `target`.
fn corrected(lab: &mut Lab, clock: i64, target: i64) -> Option<i64> {
    let telegram = telegram(lab, &control::time_telegram(target));
    clock_after(lab, clock, TIME_RIC.ric, &telegram)
}

fn follows(lab: &mut Lab, clock: i64, target: i64) -> Option<bool> {
    Some(is_near(corrected(lab, clock, target)?, target))
}

fn stays(lab: &mut Lab, clock: i64, target: i64) -> Option<bool> {
    Some(is_near(corrected(lab, clock, target)?, clock))
}

/// The receiver with the usual time RIC, and with a key for `to` alone.
fn with_time_ric<'l, 'p>(lab: &'l mut Lab<'p>, to: Address) -> Option<Device<'l, 'p>> {
    let keys = keys_of(to, &lab.hello);
    Device::with(lab, |settings| (settings.time_ric, settings.keys) = (Some(TIME_RIC.ric), keys))
}

/// The clock of a product that holds a setup, before and after a telegram. No programming sets it, so `make` is told it.
fn held_clocks(lab: &mut Lab, to: Address, make: impl FnOnce(i64) -> Message) -> Option<(i64, i64)> {
    let mut device = with_time_ric(lab, to)?;
    let before = device.clock()?;
    device.deliver(&make(before))?;
    Some((before, device.clock()?))
}

fn moves_clock(lab: &mut Lab, make: impl FnOnce(&Message) -> Message) -> Option<bool> {
    let telegram = make(&telegram(lab, &control::time_telegram(TARGET)));
    if lab.has_setup() {
        let (before, after) = held_clocks(lab, telegram.to, |_| telegram.clone())?;
        require(before.abs_diff(TARGET) > 86_400)?;
        return Some(after.abs_diff(before) > 3600);
    }
    Some(!is_near(clock_after(lab, CLOCK, TIME_RIC.ric, &telegram)?, CLOCK))
}

/// A telegram that must be ignored moves the clock. The control is an ordinary text, which does not.
fn obeyed(lab: &mut Lab, make: impl Fn(&Message) -> Message, mistake: Misbehaviour) -> Option<Misbehaviour> {
    require(moves_clock(lab, &make)? && !moves_clock(lab, |telegram| telegram.with_text("BRAND 1"))?)?;
    Some(mistake)
}

fn ignored_as_held(lab: &mut Lab) -> Option<Misbehaviour> {
    require(!lab.hello.has(Feature::TimeMenu) && !lab.has_obeyed_a_telegram())?;
    // The address of the telegrams must be readable, or the mistake would lie in its key.
    require(with_time_ric(lab, TIME_RIC)?.opens(TIME_RIC, 0, usual_key(TIME_RIC, 0))?)?;
    let any = telegram(lab, "");
    for seconds in [600, -600, 10 * 3600, -10 * 3600] {
        let (before, after) = held_clocks(lab, TIME_RIC, |now| any.with_text(&control::time_telegram(now + seconds)))?;
        require(is_near(before, after))?;
    }
    (!moves_clock(lab, Message::clone)?).then_some(Misbehaviour::TelegramIgnored)
}

fn ignored(lab: &mut Lab) -> Option<Misbehaviour> {
    if lab.has_setup() {
        return ignored_as_held(lab);
    }
    let large = 10 * 3600;
    let is_ignored = stays(lab, CLOCK, TARGET)? && stays(lab, CLOCK, CLOCK + large)?;
    let is_ignored_backwards = stays(lab, TARGET, CLOCK)? && stays(lab, CLOCK + large, CLOCK)?;
    let mistake = match (is_ignored, is_ignored_backwards) {
        // A device with a clock menu may do without telegrams.
        (true, true) if !lab.hello.has(Feature::TimeMenu) => Misbehaviour::TelegramIgnored,
        (true, false) => Misbehaviour::OnlyBackwardCorrections,
        (false, true) => Misbehaviour::OnlyForwardCorrections,
        _ => return None,
    };
    // The control is that the address of the telegrams can be read when it is an ordinary one.
    let keys = keys_of(TIME_RIC, &lab.hello);
    let mut device =
        Device::with(lab, |settings| (settings.time_ric, settings.password, settings.keys) = (None, None, keys))?;
    device.opens(TIME_RIC, 0, usual_key(TIME_RIC, 0))?.then_some(mistake)
}

fn offset(lab: &mut Lab) -> Option<Misbehaviour> {
    let mut errors = Vec::new();
    for target in [CLOCK + 9 * 3600 + 600, CLOCK + 11 * 3600 + 1200] {
        let clock = if lab.has_setup() {
            let telegram = telegram(lab, &control::time_telegram(target));
            // It comes from another day, so a larger error may be a date that has stayed.
            Some(held_clocks(lab, TIME_RIC, |_| telegram)?.1).filter(|clock| clock.abs_diff(target) < 86_400)
        } else {
            corrected(lab, CLOCK, target)
        };
        errors.push(clock? - target);
    }
    require(!is_near(errors[0], 0) && is_near(errors[0], errors[1]))?;
    Some(Misbehaviour::TelegramOff { seconds: errors[0] })
}

fn swapped(lab: &mut Lab) -> Option<Misbehaviour> {
    // From 2 February it is 1 day to 3 February, and 28 days to 2 March.
    let error = corrected(lab, CLOCK, TARGET + 86_400)? - corrected(lab, CLOCK, TARGET)?;
    require(is_near(error, 28 * 86_400))?;
    Some(Misbehaviour::DayAndMonthSwapped)
}

/// A correction of under a minute could not be told from the rounding of a clock that shows whole minutes.
const SMALLEST_CORRECTION_SECONDS: i64 = 61;
const LARGEST_CORRECTION_SECONDS: i64 = 5 * YEAR_SECONDS;

/// The clock is moved and not the target, so that the date in the telegram stays the same.
fn ignores_correction(lab: &mut Lab, seconds: i64) -> Option<bool> {
    Some(!follows(lab, TARGET - seconds, TARGET)? && stays(lab, TARGET - seconds, TARGET)?)
}

/// The size from which corrections with this sign are followed. `None` inside if the smallest one is.
fn smallest_followed(lab: &mut Lab, sign: i64) -> Option<Option<i64>> {
    let mut is_ignored = |seconds: i64| ignores_correction(lab, sign * seconds);
    if !is_ignored(SMALLEST_CORRECTION_SECONDS)? {
        return Some(None);
    }
    require(!is_ignored(LARGEST_CORRECTION_SECONDS)?)?;
    Some(Some(bisect(SMALLEST_CORRECTION_SECONDS, LARGEST_CORRECTION_SECONDS, is_ignored)? + 1))
}

fn small_corrections(lab: &mut Lab) -> Option<Misbehaviour> {
    match (smallest_followed(lab, 1), smallest_followed(lab, -1)) {
        (Some(Some(seconds)), Some(None)) => Some(Misbehaviour::SmallStepForwardIgnored { seconds }),
        (Some(None), Some(Some(seconds))) => Some(Misbehaviour::SmallStepBackIgnored { seconds }),
        (Some(Some(seconds)), _) => Some(Misbehaviour::SmallCorrectionIgnored { seconds }),
        _ => None,
    }
}

fn large_corrections(lab: &mut Lab) -> Option<Misbehaviour> {
    let (smallest, largest) = (SMALLEST_CORRECTION_SECONDS, LARGEST_CORRECTION_SECONDS);
    require(!ignores_correction(lab, smallest)? && ignores_correction(lab, largest)?)?;
    let seconds = bisect(smallest, largest, |seconds| Some(!ignores_correction(lab, seconds)?))?;
    Some(Misbehaviour::LargeCorrectionIgnored { seconds })
}

/// The number of the first of `count` telegrams that is not followed. They come over an hour apart (Notes 20).
pub(super) fn first_ignored(lab: &mut Lab, count: usize) -> Option<usize> {
    let keys = keys_of(TIME_RIC, &lab.hello);
    let mut device = Device::with(lab, |settings| {
        (settings.time, settings.time_ric, settings.keys) = (CLOCK, Some(TIME_RIC.ric), keys);
    })?;
    first_where(1..=count, |_| {
        device.wait(3720)?;
        let target = device.now + 120;
        let telegram = telegram(device.lab, &control::time_telegram(target));
        device.deliver(&telegram)?;
        device.now = target;
        Some(!is_near(device.clock()?, target))
    })
}

fn over_midnight(lab: &mut Lab) -> Option<Misbehaviour> {
    let midnight = CLOCK - CLOCK % 86_400;
    require(is_near(corrected(lab, midnight - 300, midnight + 300)?, midnight + 300 - 86_400))?;
    let is_always = is_near(corrected(lab, TARGET - 30 * 86_400, TARGET)?, TARGET - 30 * 86_400);
    Some(Misbehaviour::TelegramKeepsDate { is_always })
}

fn calendar(lab: &mut Lab) -> Option<Misbehaviour> {
    let mut is_followed = |target: i64| follows(lab, target - 600, target);
    let in_year = |year: i64| control::unix_time([10, 10, 2, 2, (year - 2000) as i8]);
    require(is_followed(TARGET)?)?;
    if !is_followed(in_year(2099)?)? {
        let last = bisect(2026, 2099, |year| is_followed(in_year(year)?))?;
        return Some(Misbehaviour::YearsRefused { year: last + 1 });
    }
    let (season, time) = Season::failing(is_followed)?;
    let clock = corrected(lab, time - 600, time)?;
    Some(if is_near(clock, time - 600) {
        Misbehaviour::TelegramWrongOn { season, time }
    } else {
        Misbehaviour::TelegramOffOn { season, time, seconds: clock - time }
    })
}

fn other_time_ric(lab: &mut Lab) -> Option<Misbehaviour> {
    let other = Address { ric: 4321, ..TIME_RIC };
    let usual = telegram(lab, &control::time_telegram(TARGET));
    require(is_near(clock_after(lab, CLOCK, other.ric, &Message { to: other, ..usual.clone() })?, CLOCK))?;
    require(!is_near(clock_after(lab, CLOCK, other.ric, &usual)?, CLOCK))?;
    // The control is that not just any other RIC will do.
    require(is_near(clock_after(lab, CLOCK, 8765, &Message { to: other, ..usual })?, CLOCK))?;
    Some(Misbehaviour::TimeRicFixed { ric: TIME_RIC.ric })
}

fn old_telegram(lab: &mut Lab) -> Option<Misbehaviour> {
    require(moves_clock(lab, Message::clone)? && !moves_clock(lab, |telegram| telegram.aged(30_000))?)?;
    Some(Misbehaviour::TelegramExpires)
}

fn siren_confirmation(lab: &mut Lab) -> Option<Misbehaviour> {
    require(lab.hello.device() == receiver::Device::Siren)?;
    let telegram = telegram(lab, &control::time_telegram(TARGET));
    let keys = keys_of(TIME_RIC, &lab.hello);
    let mut device = Device::with(lab, |settings| (settings.time_ric, settings.keys) = (Some(TIME_RIC.ric), keys))?;
    device.deliver(&telegram)?.warns(Warning::ConfirmTime).then_some(Misbehaviour::SirenAsksConfirmation)
}

fn copies(lab: &mut Lab) -> Option<Misbehaviour> {
    // Each stamp differs from the usual one in one digit, and is a real minute.
    const OTHERS: [&str; 10] = [
        "0010020226",
        "1110020226",
        "1020020226",
        "1011020226",
        "1010120226",
        "1010030226",
        "1010021226",
        "1010020326",
        "1010020236",
        "1010020227",
    ];
    let digits = all_where(1..=OTHERS.len(), |digit| {
        let text = format!("{TIME_PREFIX}{TARGET_STAMP}{TIME_PREFIX}{}", OTHERS[digit - 1]);
        moves_clock(lab, |telegram| telegram.with_text(&text))
    })?;
    match digits.len() {
        0 => None,
        10 => Some(Misbehaviour::CopiesNotCompared),
        _ => Some(Misbehaviour::CopiesPartlyCompared { digits }),
    }
}

fn impossible(lab: &mut Lab) -> Option<Misbehaviour> {
    const STAMPS: [(Impossible, &str, &str); 6] = [
        (Impossible::Hour, "2410020226", "02.02.26 24:10"),
        (Impossible::Minute, "1060020226", "02.02.26 10:60"),
        (Impossible::Month, "1010131326", "13.13.26 10:10"),
        (Impossible::Day, "1010320126", "32.01.26 10:10"),
        (Impossible::DayOfShortMonth, "1010310426", "31.04.26 10:10"),
        (Impossible::LeapDay, "1010290227", "29.02.27 10:10"),
    ];
    let accepted = all_where(STAMPS, |(_, stamp, _)| {
        moves_clock(lab, |telegram| telegram.with_text(&format!("{TIME_PREFIX}{stamp}{TIME_PREFIX}{stamp}")))
    })?;
    require(!accepted.is_empty())?;
    Some(Misbehaviour::ImpossibleTimeAccepted {
        examples: accepted.iter().map(|&(_, _, shown)| shown).collect(),
        kinds: accepted.iter().map(|&(kind, ..)| kind).collect(),
    })
}
