//! What the templates get to see of the events in one pass through an IOP test.

use std::slice::Iter;

use serde_json::{Value, json};

use super::setup_view;
use crate::adapter::hello::Observable;
use crate::report::evidence;
use crate::result::{Event, MessageEvent, Role, RunResult, Transcript};
use crate::standards::boskrypt::address::Address;
use crate::standards::boskrypt::control;
use crate::support::text;

/// The longest message has 236 characters. A faulty sender's can have any length.
const LONGEST_PRINTED_MESSAGE_CHARACTERS: usize = 600;
/// The first two ciphertexts of test 10 are wrong in our copy of Part 3. See the reading `printed-vectors`.
const RECOMPUTED_CIPHERTEXTS: usize = 2;

/// What was seen of the receiver in one pass. Of the reference, which is a pager, that is everything.
#[derive(Clone, Copy)]
struct Sight {
    is_siren: bool,
    has_display: bool,
    has_warnings: bool,
    /// A tester sees that a line ends, and not by which characters.
    is_by_eye: bool,
}

/// `clock_readings` are the times that the tester has read from the device, as they were typed.
pub(super) fn of(result: &RunResult, transcript: &Transcript, clock_readings: &mut Iter<String>) -> Value {
    let shows = |what| !transcript.receiver_under_test || evidence::was_observed(result, what);
    let sight = Sight {
        is_siren: transcript.receiver_under_test && evidence::is_siren(result),
        has_display: shows(Observable::Display),
        has_warnings: shows(Observable::Warnings),
        is_by_eye: transcript.receiver_under_test && evidence::is_by_hand(result, Role::Receiver),
    };
    let mut events = Vec::new();
    let mut printed_messages = 0;
    for event in in_order(&transcript.events) {
        let mut view = setup_view::measured_clock(event).unwrap_or_else(|| json!(event));
        match event {
            Event::Message(sent) => {
                let is_printed = evidence::is_from_part_3(sent);
                printed_messages += usize::from(is_printed);
                // To a template, `given` means "as printed in Part 3".
                view["given"] = (is_printed && printed_messages > RECOMPUTED_CIPHERTEXTS).into();
                view["recomputed"] = (is_printed && printed_messages <= RECOMPUTED_CIPHERTEXTS).into();
                // Of a message that is not written out in its case, the record has only what went on air.
                view["is_printed_cut"] = (sent.given && !is_printed).into();
                describe_step(&mut view, sent);
                describe_reception(&mut view, sent.to, &sent.text, sight);
            }
            Event::Probe(probe) => {
                view["starts_with"] = Value::Null;
                describe_reception(&mut view, probe.to, &probe.text, sight);
            }
            Event::Clock { .. } if transcript.receiver_under_test => view["as_read"] = json!(clock_readings.next()),
            _ => {}
        }
        events.push(view);
    }
    json!({
        "sender_under_test": transcript.sender_under_test,
        "receiver_under_test": transcript.receiver_under_test,
        "has_only_our_messages": transcript.messages().all(|sent| sent.given),
        "is_siren": sight.is_siren,
        "shows_text": sight.has_display,
        "events": events,
    })
}

fn is_telegram(text: &str) -> bool {
    text.starts_with(control::TIME_PREFIX)
}

/// A step is recorded when it is over, which is after the confirmation that its telegram has brought about.
fn in_order(events: &[Event]) -> Vec<&Event> {
    let mut ordered: Vec<&Event> = events.iter().collect();
    for (at, pair) in events.windows(2).enumerate() {
        if matches!(pair, [Event::Confirmed, Event::Message(sent)] if is_telegram(&sent.text)) {
            ordered.swap(at, at + 1);
        }
    }
    ordered
}

fn describe_step(view: &mut Value, sent: &MessageEvent) {
    let message = sent.message.as_deref();
    view["message"] = message.map(|message| text::shorten(message, LONGEST_PRINTED_MESSAGE_CHARACTERS)).into();
    view["message_length"] = message.map_or(0, |message| message.chars().count()).into();
    view["is_ours"] = sent.given.into();
    view["real_offset"] = sent.stamp_offset.map(setup_view::signed).into();
}

/// What an adapter has replied beyond what it observes is left out.
fn describe_reception(view: &mut Value, to: Address, text: &str, sight: Sight) {
    view["to"] = json!(to.on_air());
    view["text"] = with_visible_controls(text).into();
    view["could_ask"] = (is_telegram(text) && sight.has_warnings && !sight.is_siren).into();
    if let Some(reaction) = view.get_mut("reaction").filter(|reaction| reaction.is_object()) {
        let as_seen = |display: &str| match sight.is_by_eye {
            true => display.lines().map(with_visible_controls).collect::<Vec<_>>().join(
                "
",
            ),
            false => with_visible_controls(display),
        };
        reaction["display"] = reaction["display"].as_str().filter(|_| sight.has_display).map(as_seen).into();
        if !sight.has_warnings {
            reaction["warnings"] = json!([]);
        }
    }
}

fn with_visible_controls(text: &str) -> String {
    let mut shown = String::new();
    for character in text.chars() {
        match character {
            '\r' => shown.push_str("<CR>"),
            '\n' => shown.push_str("<LF>\n"),
            _ if character.is_control() => shown.push_str(&format!("<{:02X}>", u32::from(character))),
            _ => shown.push(character),
        }
    }
    shown.trim_end_matches('\n').to_owned()
}
