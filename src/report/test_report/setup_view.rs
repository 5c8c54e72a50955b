//! What the templates get to see of the one programming of a run, and of the clocks that were measured.

use serde_json::{Value, json};

use crate::adapter::hello::Feature;
use crate::report::evidence;
use crate::result::standing::ClockMethod;
use crate::result::{Event, OnExpired, Role, RunResult};
use crate::standards::boskrypt::Key;
use crate::support::phrase::Phrase;
use crate::support::wording::Language;

/// A user's key file may be that of a whole county.
const MOST_ADDRESSES: usize = 40;

/// It leaves out what the product has no use for, such as the lock word of a pager without a lock.
pub(super) fn of(result: &RunResult) -> Option<Value> {
    let setup = result.setup.as_ref()?;
    let receiver = evidence::hello_of(result, Role::Receiver);
    let product = receiver.or(evidence::hello_of(result, Role::Sender));
    let has = |feature| product.is_some_and(|hello| hello.has(feature));
    let text_ric = setup.index_keys.iter().next().filter(|_| has(Feature::FastText));
    let first_key = setup.keys.get(&setup.first_address).map(String::as_str);
    let clocks = [Role::Sender, Role::Receiver].map(|role| best_measurement(result, role));
    Some(json!({
        "first_address": setup.first_address,
        "has_test_key": first_key == crate::setup::public_name(Key::TEST),
        "has_own_keys": setup.setup().is_none(),
        "addresses": setup.keys.keys().take(MOST_ADDRESSES).collect::<Vec<_>>(),
        "unlisted_addresses": setup.keys.len().saturating_sub(MOST_ADDRESSES),
        "text_ric": text_ric.map(|(ric, _)| ric),
        "index_keys": text_ric.map(|(_, keys)| keys.len()),
        "mode": setup.mode,
        "expiry_seconds": setup.expiry_seconds,
        "on_expired": if evidence::is_siren(result) { OnExpired::Discard } else { setup.on_expired },
        "duplicate_seconds": setup.duplicate_seconds,
        "time_ric": setup.time_ric,
        "lock_word": setup.lock_word.as_ref().filter(|_| has(Feature::Lock)),
        "has_password": setup.password.is_some(),
        "has_wearer": receiver.is_none_or(|hello| hello.can_confirm()),
        "clocks": Vec::from_iter(clocks.into_iter().flatten().filter_map(measured_clock)),
        "has_measured_receiver": matches!(clocks[1], Some(Event::ClockMeasured { method, .. }) if *method != ClockMethod::Unseen),
        "left": setup.left.iter().map(|state| state.in_words(Language::German)).collect::<Vec<_>>(),
    }))
}

/// A receiver's clock as it was found, since tests set it. Of a sender's, the one that the time of a paste blurs least.
fn best_measurement(result: &RunResult, of: Role) -> Option<&Event> {
    let events = result.cases.iter().flat_map(|case| &case.transcripts).flat_map(|transcript| &transcript.events);
    let measurements = events.filter_map(|event| match *event {
        Event::ClockMeasured { role, margin_seconds, .. } if role == of => Some((event, margin_seconds)),
        _ => None,
    });
    measurements.min_by_key(|&(_, margin_seconds)| if of.sends() { margin_seconds } else { 0 }).map(|(event, _)| event)
}

/// `None` for any other event.
pub(super) fn measured_clock(event: &Event) -> Option<Value> {
    let &Event::ClockMeasured { role, offset_seconds, margin_seconds, method } = event else {
        return None;
    };
    // Both clocks are read in whole seconds.
    let (offset, margin) = (signed(offset_seconds), margin_seconds.max(1));
    let measured = |how: Phrase| {
        let numbers = phrase!("evidence.clock_measured", offset, margin, how);
        match offset_seconds {
            _ if offset_seconds.abs() <= (2 * margin).max(60) => numbers,
            ..0 => phrase!("evidence.clock_slow", numbers),
            _ => phrase!("evidence.clock_fast", numbers),
        }
    };
    let text = match method {
        ClockMethod::Readout => measured(phrase!("evidence.by_readout")),
        ClockMethod::Expiry => measured(phrase!("evidence.by_expiry")),
        ClockMethod::Iv => measured(phrase!("evidence.by_iv")),
        ClockMethod::Unseen => phrase!("evidence.clock_unseen"),
    };
    Some(json!({"event": "clock_measured", "role": role, "text": text.in_words(Language::German)}))
}

/// A distance in time with its sign, such as `-34 min 6 s`.
pub(super) fn signed(seconds: i64) -> String {
    let size = seconds.unsigned_abs();
    let units = [(size / 86_400, "d"), (size / 3600 % 24, "h"), (size / 60 % 60, "min"), (size % 60, "s")];
    let parts: Vec<String> =
        units.iter().filter(|(count, _)| *count > 0).map(|(count, unit)| format!("{count} {unit}")).collect();
    match seconds {
        0 => "0 s".into(),
        _ => format!("{}{}", if seconds < 0 { '-' } else { '+' }, parts.join(" ")),
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn a_distance_in_time_has_its_sign_and_no_empty_unit() {
        assert_eq!([0, -2046, 1800, 90_001].map(super::signed), ["0 s", "-34 min 6 s", "+30 min", "+1 d 1 h 1 s"]);
    }
}
