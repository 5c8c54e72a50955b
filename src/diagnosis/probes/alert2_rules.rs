//! The validation, the counters and the settings of an ALERT2 node.

use super::alert2_cipher::{Frame, NOW, SOURCE, agrees, handles, received, sent, set_up};
use crate::adapter::hello::Role;
use crate::adapter::protocol::Request;
use crate::diagnosis::lab::Lab;
use crate::diagnosis::lab::setups::WRAPS_SECONDS;
use crate::diagnosis::mistakes::key_patterns::KeyPattern;
use crate::diagnosis::mistakes::misbehaviour::Misbehaviour;
use crate::diagnosis::mistakes::rule::Rule;
use crate::diagnosis::search::{bisect, bisect_count, first_where, require};
use crate::standards::alert2::node::{NonceMode, Policy, Settings};
use crate::standards::alert2::nonce::{LAST_COUNTER, Token};
use crate::standards::alert2::{Key, frame, mant};

const OTHER_KEY: Key = Key([0x42; 16]);
const OTHER_SOURCE: u16 = 0x5151;

pub(super) fn examine(lab: &mut Lab) {
    lab.probe(Rule::Alert2Validation, validation);
    lab.probe(Rule::Alert2Settings, key_start);
    lab.probe_at_length(Rule::Alert2Settings, distant_key_start);
    lab.probe(Rule::Alert2Cipher, key_values);
    if lab.role == Role::Alert2Sender {
        lab.probe(Rule::Alert2Counter, standing_counter);
        lab.probe(Rule::Alert2Counter, wrapping_counter);
        lab.probe(Rule::Alert2Counter, reused_time);
        return;
    }
    lab.probe(Rule::Alert2Validation, later_pdu);
    lab.probe(Rule::Alert2Counter, replay);
    lab.probe(Rule::Alert2Counter, gaps);
    lab.probe(Rule::Alert2Counter, shared_counter);
    lab.probe(Rule::Alert2Counter, |lab| remembered_senders(lab, 4));
    lab.probe_at_length(Rule::Alert2Counter, |lab| remembered_senders(lab, 300));
    lab.probe(Rule::Alert2Counter, forgery);
    lab.probe(Rule::Alert2Settings, clear_frames);
    lab.probe_at_length(Rule::Alert2Settings, long_list);
}

/// The simplest frame with a token, if the node handles it. This is the control of most probes.
fn working_frame(lab: &mut Lab) -> Option<Frame> {
    let frame = Frame { nonce: NonceMode::Token, ..Frame::simplest(lab) };
    agrees(lab, &frame, None)?.then_some(frame)
}

fn validation(lab: &mut Lab) -> Option<Misbehaviour> {
    let working = working_frame(lab)?;
    let payload = [mant::pdu(0x1122, b"one"), mant::pdu(0x3344, b"two")].concat();
    let mut takes = |validation: u8| {
        let frame = Frame { token: Token { validation, ..working.token }, payload: payload.clone(), ..working.clone() };
        agrees(lab, &frame, None)
    };
    if takes(0x99)? && takes(0x22)? {
        return Some(Misbehaviour::Alert2ValidationNotChecked);
    }
    require(!takes(0x22)?)?;
    if takes(0x11)? {
        return Some(Misbehaviour::Alert2ValidationHighByte);
    }
    takes(0x44)?.then_some(Misbehaviour::Alert2ValidationLastSource)
}

fn key_start(lab: &mut Lab) -> Option<Misbehaviour> {
    const AHEAD_SECONDS: u64 = 1000;
    let simplest = Frame::simplest(lab);
    require(agrees(lab, &simplest, None)?)?;
    // Whether the new key is in use so many quarter seconds after its start.
    let mut applies = |quarters: i64| {
        set_up(lab, simplest.settings())?;
        lab.call(&Request::Alert2SetKey { key: OTHER_KEY, from: Some(NOW / 4 + AHEAD_SECONDS) })?;
        let quarter_seconds = (NOW + 4 * AHEAD_SECONDS).saturating_add_signed(quarters);
        handles(lab, &Frame { key: OTHER_KEY, quarter_seconds, ..simplest.clone() }, None)
    };
    if applies(-2000)? {
        return Some(Misbehaviour::Alert2KeyAtOnce);
    }
    require(!applies(0)? && applies(400_000)?)?;
    let quarters = bisect(0, 400_000, |quarters| Some(!applies(quarters)?))? + 1;
    Some(Misbehaviour::Alert2KeyLate { quarter_seconds: quarters.unsigned_abs() })
}

fn distant_key_start(lab: &mut Lab) -> Option<Misbehaviour> {
    const NEAR_SECONDS: i64 = 1000;
    /// The start of the year 2100.
    const LATE: i64 = 4_102_444_800;
    let simplest = Frame::simplest(lab);
    // Whether a key is in use at `now`, although it starts so many seconds later.
    let mut is_early = |now: i64, ahead_seconds: i64| {
        set_up(lab, simplest.settings())?;
        lab.call(&Request::Alert2SetKey { key: OTHER_KEY, from: Some((now + ahead_seconds).unsigned_abs()) })?;
        handles(lab, &Frame { key: OTHER_KEY, quarter_seconds: 4 * now.unsigned_abs(), ..simplest.clone() }, None)
    };
    let now = (NOW / 4) as i64;
    require(!is_early(now, NEAR_SECONDS)?)?;
    if is_early(LATE, NEAR_SECONDS)? {
        let last = bisect(now, LATE, |start| Some(!is_early(start - NEAR_SECONDS, NEAR_SECONDS)?))?;
        return Some(Misbehaviour::Alert2KeyAtOnceFrom { time: last + 1 });
    }
    let far = first_where(WRAPS_SECONDS, |wrap| is_early(now, wrap + 10))? + 10;
    let seconds = bisect(NEAR_SECONDS, far, |ahead_seconds| Some(!is_early(now, ahead_seconds)?))? + 1;
    Some(Misbehaviour::Alert2DistantKeyAtOnce { seconds })
}

fn key_values(lab: &mut Lab) -> Option<Misbehaviour> {
    let patterns = KeyPattern::failing(|bytes| {
        let frame = Frame { key: Key(bytes), ..Frame::simplest(lab) };
        set_up(lab, frame.settings())?;
        lab.call(&Request::Alert2SetKey { key: frame.key, from: None })?;
        handles(lab, &frame, None)
    })?;
    Some(Misbehaviour::Alert2KeyValueFails { patterns })
}

fn standing_counter(lab: &mut Lab) -> Option<Misbehaviour> {
    let frame = working_frame(lab)?;
    handles(lab, &frame, None)?.then_some(Misbehaviour::Alert2CounterStandsStill)
}

fn wrapping_counter(lab: &mut Lab) -> Option<Misbehaviour> {
    let frame = working_frame(lab)?;
    set_up(lab, Settings { counter: LAST_COUNTER, ..frame.settings() })?;
    sent(lab, &frame)?.map(|_| Misbehaviour::Alert2CounterWraps)
}

fn reused_time(lab: &mut Lab) -> Option<Misbehaviour> {
    let frame = Frame { nonce: NonceMode::Time, ..Frame::simplest(lab) };
    require(agrees(lab, &frame, None)? && handles(lab, &frame, None)?)?;
    Some(Misbehaviour::Alert2TimeNonceReused)
}

fn later_pdu(lab: &mut Lab) -> Option<Misbehaviour> {
    let mut frame = Frame::simplest(lab);
    frame.payload.extend(&mant::pdu(SOURCE, b"cut short")[..10]);
    agrees(lab, &frame, None)?.then_some(Misbehaviour::Alert2FirstPduOnly)
}

/// Gives a new node one frame for each sender and counter. All but the last must be accepted.
fn accepts_last(lab: &mut Lab, frames: &[(u16, u32)]) -> Option<bool> {
    let simplest = Frame { nonce: NonceMode::Token, ..Frame::simplest(lab) };
    set_up(lab, Settings { address: 0x7777, ..simplest.settings() })?;
    let mut is_accepted = true;
    for &(address, counter) in frames {
        require(is_accepted)?;
        let frame = Frame { token: Token { address, counter, ..simplest.token }, ..simplest.clone() };
        is_accepted = handles(lab, &frame, None)?;
    }
    Some(is_accepted)
}

fn replay(lab: &mut Lab) -> Option<Misbehaviour> {
    match (accepts_last(lab, &[(1, 5), (1, 5)])?, accepts_last(lab, &[(1, 5), (1, 6), (1, 5)])?) {
        (true, true) => Some(Misbehaviour::Alert2ReplayAccepted),
        (true, false) => Some(Misbehaviour::Alert2SameCounterAccepted),
        (false, true) => Some(Misbehaviour::Alert2OlderCounterAccepted),
        (false, false) => None,
    }
}

fn gaps(lab: &mut Lab) -> Option<Misbehaviour> {
    require(accepts_last(lab, &[(1, 1), (1, 2)])?)?;
    // A step of 1 that carries into the next bit fails only if that bit is not compared.
    let carries = |bits: u32| [(1, (1 << bits) - 1), (1, 1 << bits)];
    if let Some(bits) = first_where([7, 8, 15, 16, 23], |bits| Some(!accepts_last(lab, &carries(bits))?)) {
        return Some(Misbehaviour::Alert2CounterCut { bits });
    }
    let mut accepts_step = |step: i64| accepts_last(lab, &[(1, 1), (1, 1 + step as u32)]);
    let most = i64::from(LAST_COUNTER) - 1;
    require(!accepts_step(most)?)?;
    Some(Misbehaviour::Alert2GapLimited { step: bisect(1, most, accepts_step)? as u32 })
}

fn shared_counter(lab: &mut Lab) -> Option<Misbehaviour> {
    require(!accepts_last(lab, &[(1, 9), (2, 5)])? && accepts_last(lab, &[(1, 9), (2, 10)])?)?;
    Some(Misbehaviour::Alert2SharedCounter)
}

fn remembered_senders(lab: &mut Lab, most: usize) -> Option<Misbehaviour> {
    // A table that is full forgets either its first sender or its newest.
    let mut remembers = |count: usize| {
        let mut frames: Vec<(u16, u32)> = (1..=count as u16).map(|sender| (sender, 5)).collect();
        frames.push((count as u16, 5));
        if accepts_last(lab, &frames)? {
            return Some(false);
        }
        let simplest = Frame { nonce: NonceMode::Token, ..Frame::simplest(lab) };
        let first_again = Frame { token: Token { address: 1, counter: 5, ..simplest.token }, ..simplest };
        Some(!handles(lab, &first_again, None)?)
    };
    require(remembers(1)?)?;
    // Each try costs a frame for each sender, so the search starts from the small end.
    let too_many = first_where([2, 4, 9, 17, 33, 65, 129, 257].into_iter().filter(|&count| count <= most), |count| {
        Some(!remembers(count)?)
    })?;
    let count = if remembers(too_many - 1)? { too_many - 1 } else { bisect_count(1, too_many - 1, remembers)? };
    Some(Misbehaviour::Alert2RemembersFewSenders { count })
}

fn forgery(lab: &mut Lab) -> Option<Misbehaviour> {
    require(accepts_last(lab, &[(0, 1), (0, 2)])?)?;
    let working = working_frame(lab)?;
    let with_counter = |counter| Frame { token: Token { counter, ..working.token }, ..working.clone() };
    let forged = Frame { key: OTHER_KEY, ..with_counter(2) };
    require(!handles(lab, &forged, None)? && !handles(lab, &with_counter(2), None)?)?;
    Some(Misbehaviour::Alert2ForgeryMovesCounter)
}

fn accepts_clear(lab: &mut Lab, require: Policy, sources: &[u16]) -> Option<bool> {
    set_up(lab, Settings { require, ..Frame::simplest(lab).settings() })?;
    let payload: Vec<u8> = sources.iter().flat_map(|&source| mant::pdu(source, b"clear")).collect();
    Some(received(lab, NOW, frame::join(false, &payload))? == Some(payload))
}

fn clear_frames(lab: &mut Lab) -> Option<Misbehaviour> {
    let list = || Policy::Sources(vec![SOURCE]);
    require(accepts_clear(lab, Policy::None, &[OTHER_SOURCE, SOURCE])?)?;
    if accepts_clear(lab, list(), &[SOURCE])? || accepts_clear(lab, Policy::All, &[SOURCE])? {
        Some(Misbehaviour::Alert2ClearAccepted)
    } else if !accepts_clear(lab, list(), &[OTHER_SOURCE])? {
        Some(Misbehaviour::Alert2ListMeansAll)
    } else {
        accepts_clear(lab, list(), &[OTHER_SOURCE, SOURCE])?.then_some(Misbehaviour::Alert2ListFirstPduOnly)
    }
}

fn long_list(lab: &mut Lab) -> Option<Misbehaviour> {
    const MOST: usize = 2000;
    let mut holds = |count: usize| {
        let list: Vec<u16> = (1..=count as u16).collect();
        Some(!accepts_clear(lab, Policy::Sources(list), &[count as u16])?)
    };
    require(holds(1)?)?;
    let too_many = first_where([20, 300, MOST], |count| Some(!holds(count)?))?;
    Some(Misbehaviour::Alert2ListLimited { count: bisect_count(1, too_many, holds)? })
}
