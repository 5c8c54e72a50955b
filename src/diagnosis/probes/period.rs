//! How long a receiver suppresses copies (Part 1 B17), and whether its clock keeps time (B7).

use super::duplicates::{suppresses_copies, with_period};
use crate::diagnosis::lab::Lab;
use crate::diagnosis::lab::device::{Device, USUAL_PERIOD_SECONDS};
use crate::diagnosis::lab::setups::WRAPS_SECONDS;
use crate::diagnosis::mistakes::misbehaviour::{Misbehaviour, Scale};
use crate::diagnosis::mistakes::rule::Rule;
use crate::diagnosis::search::{all_where, bisect, first_where, require};
use crate::run::trial_state::START;

/// The shortest and the longest period of the adapter protocol, and some between them.
const PERIODS_SECONDS: [u32; 5] = [0, 60, USUAL_PERIOD_SECONDS, 300, 600];
/// A period that lasts so long has no end that matters. No usual counter comes round near it.
const ENDLESS_SECONDS: i64 = 40_000;
/// A period may be counted in whole minutes, and so end up to a minute late.
const LATE_SECONDS: i64 = 60;
/// The steps that cross a wrap or midnight start so long before it.
const LEAD_SECONDS: i64 = 10;
/// A clock may show whole minutes.
pub(super) const CLOCK_TOLERANCE_SECONDS: u64 = 59;

pub(super) fn examine(lab: &mut Lab) {
    lab.probe(Rule::Clock, from_programming(uptime));
    lab.probe(Rule::Clock, alarm_sets_clock);
    lab.probe_at_length(Rule::Clock, from_programming(jumps));
    lab.probe(Rule::Duplicates, from_programming(flushed));
    lab.probe(Rule::Duplicates, length);
    lab.probe(Rule::Duplicates, from_timestamp);
    lab.probe(Rule::Duplicates, shared);
    lab.probe(Rule::Duplicates, midnight);
    lab.probe_at_length(Rule::Duplicates, from_programming(returning));
    lab.probe_at_length(Rule::Duplicates, from_programming(across_wraps));
}

/// For a probe that counts the time since the programming. With a setup, that is not known.
fn from_programming(probe: fn(&mut Lab) -> Option<Misbehaviour>) -> impl Fn(&mut Lab) -> Option<Misbehaviour> {
    move |lab| require(!lab.has_setup()).and_then(|()| probe(lab))
}

/// Sends an alarm, waits and sends a copy. The alarm must ring.
fn is_suppressed_after(mut device: Device, seconds: i64) -> Option<bool> {
    let alarm = device.alarm();
    require(device.rings(&alarm)?)?;
    device.wait(seconds)?;
    Some(!device.rings(&alarm.copy())?)
}

/// How long copies are suppressed. It is `period` if the product keeps that.
fn measure(lab: &mut Lab, period: u32) -> Option<i64> {
    let mut is_suppressed =
        |seconds| is_suppressed_after(Device::with(lab, |settings| settings.duplicate_seconds = period)?, seconds);
    let due = i64::from(period);
    let is_kept = match period {
        0 => !is_suppressed(1)?,
        _ => is_suppressed(due - LEAD_SECONDS)? && !is_suppressed(due + LATE_SECONDS)?,
    };
    if is_kept {
        Some(due)
    } else if is_suppressed(ENDLESS_SECONDS)? {
        Some(ENDLESS_SECONDS)
    } else if !is_suppressed(0)? {
        Some(0)
    } else {
        // A period of 45 seconds covers the seconds 0 to 44. One that also covers its round end is not meant longer.
        let last = bisect(0, ENDLESS_SECONDS, is_suppressed)?;
        Some(if last % 30 == 0 { last } else { last + 1 })
    }
}

fn length(lab: &mut Lab) -> Option<Misbehaviour> {
    suppresses_copies(lab)?;
    let mut periods = PERIODS_SECONDS.map(|period| lab.hello.duplicate_period_for(period)).to_vec();
    periods.dedup();
    let mut points = Vec::new();
    for period in periods {
        points.push((i64::from(period), measure(lab, period)?));
    }
    let wrong = points.iter().filter(|(programmed, measured)| programmed != measured);
    let &(programmed, measured) =
        wrong.min_by_key(|(programmed, _)| programmed.abs_diff(USUAL_PERIOD_SECONDS.into()))?;
    // A period of 0 often has a branch of its own, so it does not tell how the others are counted.
    let others: Vec<i64> = points.iter().filter(|(programmed, _)| *programmed > 0).map(|point| point.1).collect();
    if measured == ENDLESS_SECONDS && others.iter().all(|&other| other == measured) {
        // The control is that the receiver still rings for another text after so long.
        let mut device = with_period(lab, |_| {})?;
        device.wait(ENDLESS_SECONDS)?;
        return device.works()?.then_some(Misbehaviour::EndlessPeriod);
    }
    if others.len() > 1 && others.iter().all(|other| other.abs_diff(measured) <= LATE_SECONDS.unsigned_abs()) {
        return Some(Misbehaviour::FixedPeriod { measured });
    }
    Some(Misbehaviour::WrongPeriod { programmed, measured, scale: Scale(points) })
}

/// A timer that empties the whole memory. Without this probe, it would look like a counter that wraps.
fn flushed(lab: &mut Lab) -> Option<Misbehaviour> {
    let period = i64::from(lab.hello.duplicate_period_for(USUAL_PERIOD_SECONDS));
    let mut loses_text_at = |uptime: i64| {
        let mut device = with_period(lab, |_| {})?;
        device.wait(uptime - LEAD_SECONDS)?;
        Some(!is_suppressed_after(device, 2 * LEAD_SECONDS)?)
    };
    let mut cycles = [60, period, 300, 600, 900, 1800, 3600, 7200];
    cycles.sort_unstable();
    let seconds = first_where(cycles, |cycle| {
        Some(loses_text_at(cycle)? && loses_text_at(3 * cycle)? && !loses_text_at(cycle * 3 / 2)?)
    })?;
    Some(Misbehaviour::MemoryFlushed { seconds, follows_period: seconds == period })
}

fn from_timestamp(lab: &mut Lab) -> Option<Misbehaviour> {
    suppresses_copies(lab)?;
    let mut device = with_period(lab, |_| {})?;
    let age = i64::from(device.settings.duplicate_seconds) + 2 * LATE_SECONDS;
    let alarm = device.alarm();
    require(device.rings(&alarm.aged(age))? && device.rings(&alarm.copy())?)?;
    Some(Misbehaviour::PeriodFromTimestamp)
}

fn shared(lab: &mut Lab) -> Option<Misbehaviour> {
    let mut is_suppressed = |has_other_alarm: bool| {
        let mut device = with_period(lab, |_| {})?;
        let (alarm, period) = (device.alarm(), i64::from(device.settings.duplicate_seconds));
        require(device.rings(&alarm)?)?;
        device.wait(period - LEAD_SECONDS)?;
        require(!has_other_alarm || device.works()?)?;
        device.wait(period - LEAD_SECONDS)?;
        Some(!device.rings(&alarm.copy())?)
    };
    require(is_suppressed(true)? && !is_suppressed(false)?)?;
    Some(Misbehaviour::SharedPeriod)
}

fn midnight(lab: &mut Lab) -> Option<Misbehaviour> {
    require(is_suppressed_after(with_period(lab, |_| {})?, 2 * LEAD_SECONDS)?)?;
    let device = with_period(lab, |settings| settings.time += 86_400 - settings.time % 86_400 - LEAD_SECONDS)?;
    require(!is_suppressed_after(device, 2 * LEAD_SECONDS)?)?;
    Some(Misbehaviour::PeriodEndsAtMidnight)
}

fn returning(lab: &mut Lab) -> Option<Misbehaviour> {
    let mut is_suppressed = |seconds| is_suppressed_after(with_period(lab, |_| {})?, seconds);
    let wraps = [256, 3600].into_iter().chain(WRAPS_SECONDS);
    let seconds =
        first_where(wraps, |wrap| Some(is_suppressed(wrap + LEAD_SECONDS)? && !is_suppressed(wrap - LEAD_SECONDS)?))?;
    Some(Misbehaviour::PeriodReturns { seconds })
}

/// The period of an alarm that comes just before a counter of the uptime wraps.
fn across_wraps(lab: &mut Lab) -> Option<Misbehaviour> {
    let period = i64::from(lab.hello.duplicate_period_for(USUAL_PERIOD_SECONDS));
    let mut is_suppressed = |uptime: i64, seconds: i64| {
        let mut device = with_period(lab, |_| {})?;
        device.wait(uptime)?;
        let alarm = device.alarm();
        require(device.rings(&alarm)?)?;
        // The product gets to see the wrap while the period still runs, as it would in real life.
        device.wait(2 * LEAD_SECONDS)?;
        device.wait(seconds - 2 * LEAD_SECONDS)?;
        Some(!device.rings(&alarm.copy())?)
    };
    let (within, after) = (2 * LEAD_SECONDS, period + 2 * LATE_SECONDS);
    require(is_suppressed(0, within)? && !is_suppressed(0, after)?)?;
    for seconds in WRAPS_SECONDS {
        // A deadline that has wrapped lies in the past, even before the counter itself wraps.
        if !is_suppressed(seconds - LEAD_SECONDS, within)? || !is_suppressed(seconds - 2 * within, within)? {
            return Some(Misbehaviour::PeriodEndsAtUptime { seconds });
        }
        let is_stuck = is_suppressed(seconds - LEAD_SECONDS, after)?
            || is_suppressed(seconds - period - LEAD_SECONDS, after + period)?;
        if is_stuck {
            return Some(Misbehaviour::PeriodStuckAtUptime { seconds });
        }
    }
    None
}

fn uptime(lab: &mut Lab) -> Option<Misbehaviour> {
    let mut error_after = |seconds: i64| {
        let mut device = Device::new(lab)?;
        device.wait(seconds)?;
        Some(device.clock()? - device.now)
    };
    let is_right = |error: i64| error.unsigned_abs() <= CLOCK_TOLERANCE_SECONDS;
    let at_once = error_after(0)?;
    if !is_right(at_once) {
        return Some(Misbehaviour::ClockReadsWrong { seconds: at_once });
    }
    if is_right(error_after(600)? + 600) {
        return Some(Misbehaviour::ClockStandsStill);
    }
    let wrong = first_where([600, 100_000, 5_000_000, 50_000_000], |seconds| Some(!is_right(error_after(seconds)?)))?;
    let uptime = bisect(0, wrong, |seconds| Some(is_right(error_after(seconds)?)))? + 1;
    Some(Misbehaviour::ClockWrongAfter { uptime, off: error_after(uptime)? })
}

fn jumps(lab: &mut Lab) -> Option<Misbehaviour> {
    /// The hours of both changes of German summer time in 2026, New Year, both ends of a leap day, and the ends of
    /// 31 bits from 1970 and from 2014.
    const TIMES: [i64; 11] = [
        1_774_746_000,
        1_774_749_600,
        1_774_753_200,
        1_792_890_000,
        1_792_893_600,
        1_792_897_200,
        1_798_761_600,
        1_835_395_200,
        1_835_481_600,
        2_147_483_648,
        3_536_018_048,
    ];
    let mut error_across = |time: i64| {
        let mut device = Device::with(lab, |settings| settings.time = time - LEAD_SECONDS)?;
        let before = device.clock()?;
        device.wait(2 * LATE_SECONDS)?;
        Some(device.clock()? - before - 2 * LATE_SECONDS)
    };
    let is_wrong = |error: i64| error.unsigned_abs() > CLOCK_TOLERANCE_SECONDS;
    require(!is_wrong(error_across(START)?))?;
    let times = all_where(TIMES, |time| Some(is_wrong(error_across(time)?)))?;
    let time = *times.first()?;
    Some(Misbehaviour::ClockJumps { time, off: error_across(time)?, times })
}

fn alarm_sets_clock(lab: &mut Lab) -> Option<Misbehaviour> {
    const AGE_SECONDS: i64 = 300;
    let mut device = Device::new(lab)?;
    require(device.clock()?.abs_diff(device.now) <= CLOCK_TOLERANCE_SECONDS)?;
    let alarm = device.alarm().aged(AGE_SECONDS);
    device.deliver(&alarm)?;
    require(device.clock()?.abs_diff(device.now - AGE_SECONDS) <= CLOCK_TOLERANCE_SECONDS)?;
    Some(Misbehaviour::AlarmSetsClock)
}
