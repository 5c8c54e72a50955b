//! When a message expires, and what the receiver then does (Part 1 B7, B11).

use crate::diagnosis::lab::Lab;
use crate::diagnosis::lab::device::{Device, USUAL_LIMIT_SECONDS};
use crate::diagnosis::lab::message::Message;
use crate::diagnosis::lab::setups::WRAPS_SECONDS;
use crate::diagnosis::mistakes::misbehaviour::{Misbehaviour, Scale, Signals};
use crate::diagnosis::mistakes::rule::Rule;
use crate::diagnosis::search::{bisect, first_where, require};
use crate::run::programmed::whole_minutes;
use crate::standards::boskrypt::receiver::{self, OnExpired, Settings, Warning};
use crate::support::phrase::Phrase;
use crate::support::text::name_of;

/// The shortest and the longest limit of the adapter protocol, and some between them.
const LIMITS_SECONDS: [u32; 5] = [600, USUAL_LIMIT_SECONDS, 3600, 7200, 14_400];
/// Nearly ten years. It is far from every multiple of a day and of 2^16 seconds, so no usual wrap hides it.
const VERY_OLD_SECONDS: i64 = 300_020_000;
/// A clock that counts whole minutes can be nearly a minute off.
const MARGIN_SECONDS: i64 = 60;

pub(super) fn examine(lab: &mut Lab) {
    lab.probe_everywhere(Rule::Expiry, directions);
    lab.probe_everywhere(Rule::Expiry, limit);
    lab.probe(Rule::Expiry, future_limit);
    lab.probe(Rule::Expiry, wrapping_age);
    lab.probe_everywhere(Rule::Expiry, always_on);
    lab.probe_everywhere(Rule::ExpiryReaction, reactions);
    lab.probe(Rule::Expiry, damaged);
    lab.probe(Rule::Expiry, plain);
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Direction {
    Past = 1,
    Future = -1,
}

/// Programs the receiver and gives it one message. The strongest reaction is used, because it shows most clearly.
fn expires(lab: &mut Lab, limit: Option<u32>, make: impl FnOnce(Message) -> Message) -> Option<bool> {
    let strongest = lab.hello.reactions_to_expiry().iter().copied().max()?;
    let mut device = Device::with(lab, |settings| (settings.expiry_seconds, settings.on_expired) = (limit, strongest))?;
    let message = make(device.alarm());
    let reaction = device.deliver(&message)?;
    Some(!reaction.alarm || reaction.warns(Warning::Expired))
}

fn expires_at(lab: &mut Lab, limit: Option<u32>, age_seconds: i64) -> Option<bool> {
    expires(lab, limit, |alarm| alarm.aged(age_seconds))
}

fn usual_limit(lab: &Lab) -> u32 {
    lab.hello.expiry_limit_for(USUAL_LIMIT_SECONDS)
}

/// An age that is expired in this direction. `None` inside if there is none.
fn an_expired_age(lab: &mut Lab, limit: Option<u32>, direction: Direction) -> Option<Option<i64>> {
    let near = 2 * i64::from(limit.unwrap_or(USUAL_LIMIT_SECONDS)) + 1000;
    for age in [near, 30_000.max(near), 1_000_000, VERY_OLD_SECONDS] {
        if expires_at(lab, limit, direction as i64 * age)? {
            return Some(Some(age));
        }
    }
    Some(None)
}

/// The age from which messages expire. It is `limit` if the product keeps that to the minute.
fn measure(lab: &mut Lab, limit: Option<u32>, direction: Direction) -> Option<i64> {
    if !lab.is_clock_unseen() {
        return edge(lab, limit, direction);
    }
    // A clock that is off moves the two edges apart, just as two different limits would.
    let past = edge(lab, limit, Direction::Past)?;
    (edge(lab, limit, Direction::Future)? == past).then_some(past)
}

fn edge(lab: &mut Lab, limit: Option<u32>, direction: Direction) -> Option<i64> {
    let is_fresh = |lab: &mut Lab, age: i64| Some(!expires_at(lab, limit, direction as i64 * age)?);
    if let Some(limit) = limit.map(i64::from)
        && is_fresh(lab, limit - MARGIN_SECONDS)?
        && !is_fresh(lab, limit + MARGIN_SECONDS)?
    {
        return Some(limit);
    }
    require(is_fresh(lab, 0)?)?;
    let expired = an_expired_age(lab, limit, direction)??;
    let last_seconds = bisect(0, expired, |age| is_fresh(lab, age))?;
    // A product that holds a setup has a clock of its own, which is not known to the second.
    Some(if lab.has_setup() { whole_minutes(last_seconds) } else { rounded(last_seconds) })
}

/// Whether a product compares with `>` or `>=` is no part of the mistake.
fn rounded(last_seconds: i64) -> i64 {
    if (last_seconds + 1) % 30 == 0 { last_seconds + 1 } else { last_seconds }
}

fn directions(lab: &mut Lab) -> Option<Misbehaviour> {
    let limit = Some(usual_limit(lab));
    let past = an_expired_age(lab, limit, Direction::Past)?;
    let future = an_expired_age(lab, limit, Direction::Future)?;
    let mistake = match (past, future) {
        (None, None) => Misbehaviour::NeverExpires,
        (Some(_), None) => Misbehaviour::OnlyPastExpires,
        (None, Some(_)) => Misbehaviour::OnlyFutureExpires,
        (Some(_), Some(_)) => return None,
    };
    require(!expires_at(lab, limit, 0)?)?;
    Some(mistake)
}

fn limit(lab: &mut Lab) -> Option<Misbehaviour> {
    let only_future = lab.misbehaviours().any(|mistake| *mistake == Misbehaviour::OnlyFutureExpires);
    let direction = if only_future { Direction::Future } else { Direction::Past };
    let mut limits = LIMITS_SECONDS.map(|limit| lab.hello.expiry_limit_for(limit)).to_vec();
    limits.dedup();
    let mut points = Vec::new();
    for &limit in &limits {
        points.push((i64::from(limit), measure(lab, Some(limit), direction)?));
    }
    let usual = i64::from(usual_limit(lab));
    let wrong = points.iter().filter(|(programmed, measured)| programmed != measured);
    let &(programmed, measured) = wrong.min_by_key(|(programmed, _)| programmed.abs_diff(usual))?;
    if points.len() > 1 && points.iter().all(|(_, other)| other.abs_diff(measured) < MARGIN_SECONDS.unsigned_abs()) {
        return Some(Misbehaviour::FixedLimit { measured });
    }
    let is_past_only = !only_future && measure(lab, Some(programmed as u32), Direction::Future) == Some(programmed);
    Some(Misbehaviour::WrongLimit { programmed, measured, scale: Scale(points), is_past_only })
}

fn future_limit(lab: &mut Lab) -> Option<Misbehaviour> {
    let limit = usual_limit(lab);
    let measured = measure(lab, Some(limit), Direction::Future)?;
    require(measured != i64::from(limit) && Some(measured) != measure(lab, Some(limit), Direction::Past))?;
    Some(Misbehaviour::WrongFutureLimit { programmed: limit.into(), measured })
}

fn wrapping_age(lab: &mut Lab) -> Option<Misbehaviour> {
    let limit = Some(usual_limit(lab));
    require(!expires_at(lab, limit, 0)?)?;
    // Only a wrap makes an age fresh when a smaller one is expired. An age that wraps twice as often is found first.
    let is_wrap = |wrap: i64| Some(!expires_at(lab, limit, wrap)? && expires_at(lab, limit, wrap / 2)?);
    let seconds = first_where(WRAPS_SECONDS, is_wrap)?;
    Some(Misbehaviour::AgeWraps { seconds })
}

fn always_on(lab: &mut Lab) -> Option<Misbehaviour> {
    require(expires_at(lab, None, 30_000)?)?;
    Some(Misbehaviour::ExpiryAlwaysOn { measured: measure(lab, None, Direction::Past)? })
}

fn reactions(lab: &mut Lab) -> Option<Misbehaviour> {
    // A siren stays silent whatever it is programmed to do.
    require(lab.hello.device() == receiver::Device::Pager)?;
    let age = an_expired_age(lab, Some(usual_limit(lab)), Direction::Past)??;
    let (mut observed, mut reactions) = (Vec::new(), Vec::new());
    for programmed in lab.hello.reactions_to_expiry().to_vec() {
        let mut device = Device::with(lab, |settings: &mut Settings| settings.on_expired = programmed)?;
        let message = device.alarm().aged(age);
        let reaction = device.deliver(&message)?;
        let signals = Signals {
            alarm: reaction.alarm,
            text: device.shown(&reaction, &message).contains(&message.text[..8]),
            warning: reaction.warns(Warning::Expired),
        };
        // The control comes second, so that it cannot be the cause of what the expired message gets.
        require(device.works()?)?;
        // Whether a discarded message leaves a warning is open.
        let compared = Signals { warning: signals.warning && programmed != OnExpired::Discard, ..signals };
        if compared != Signals::due(programmed) {
            observed.push(describe(programmed, signals));
            reactions.push((programmed, signals));
        }
    }
    require(!reactions.is_empty())?;
    Some(Misbehaviour::WrongReaction { observed, reactions })
}

fn describe(programmed: OnExpired, signals: Signals) -> Phrase {
    let alarm = if signals.alarm { phrase!("seen.alarm") } else { phrase!("seen.no_alarm") };
    let text = if signals.text { phrase!("diagnosis.text-shown") } else { phrase!("seen.no_text") };
    let warning = if signals.warning { phrase!("diagnosis.warning") } else { phrase!("diagnosis.no-warning") };
    phrase!("diagnosis.reaction", programmed = name_of(&programmed), signals = vec![alarm, text, warning])
}

fn damaged(lab: &mut Lab) -> Option<Misbehaviour> {
    let limit = Some(usual_limit(lab));
    let age = an_expired_age(lab, limit, Direction::Past)??;
    require(!expires(lab, limit, |alarm| alarm.aged(age).damaged())?)?;
    // A message that is not decrypted has no timestamp to expire by.
    let mut device = Device::new(lab)?;
    let control = device.alarm().damaged();
    device.read(&control)?.reveals(&control).then_some(Misbehaviour::DamagedNeverExpires)
}

fn plain(lab: &mut Lab) -> Option<Misbehaviour> {
    let limit = Some(usual_limit(lab));
    require(expires(lab, limit, |alarm| alarm.plain())? && !expires(lab, None, |alarm| alarm.plain())?)?;
    Some(Misbehaviour::PlainExpires)
}
