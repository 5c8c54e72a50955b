//! What the templates get to see of one IOP test.

use std::slice::Iter;

use serde_json::{Value, json};

use super::diagnosis_view;
use super::photo_name;
use crate::adapter::hello::Observable;
use crate::report::blocks::Block;
use crate::report::evidence;
use crate::report::stated::test_id;
use crate::result::{CaseResult, Event, MessageEvent, RunResult, Transcript};
use crate::standards::boskrypt::control;
use crate::support::text;
use crate::support::wording::Language;

/// The longest message has 236 characters. A faulty sender's can have any length.
const LONGEST_PRINTED_MESSAGE_CHARACTERS: usize = 600;
/// The first two ciphertexts of test 10 are wrong in our copy of Part 3. See the reading `printed-vectors`.
const RECOMPUTED_CIPHERTEXTS: usize = 2;

pub(super) fn of(result: &RunResult, mistakes: &[Block], number: u8) -> Value {
    let case = result.case(&test_id(number));
    let reason = case.and_then(|case| case.reason.as_ref());
    let stated = result.details.test(number);
    let status = match case {
        None => "filtered",
        Some(case) if !case.was_reached() => "not_run",
        Some(case) => case.verdict.name(),
    };
    let transcripts = case.iter().flat_map(|case| &case.transcripts).filter(|one| one.messages().next().is_some());
    let tester = case.map(|case| case.tester.clone()).unwrap_or_default();
    let mut clock_readings = tester.clock_readings.iter();
    let mut attempts = Vec::new();
    for (position, verdict) in case.iter().flat_map(|case| &case.earlier_attempts).enumerate() {
        attempts.push(json!({"verdict": verdict, "cause": tester.causes.get(position)}));
    }
    let mut captions = Vec::new();
    for (text, photo) in stated.captions.iter().zip(1..=stated.photos.len()).filter(|(text, _)| !text.is_empty()) {
        captions.push(json!({"photo": photo, "text": text}));
    }
    json!({
        "number": number.to_string(),
        "class": case.and_then(|case| case.class),
        "status": status,
        "reason": reason.map(|reason| reason.kind),
        "breakdown": reason.and_then(|reason| {
            Some(json!({"kind": reason.error?, "text": reason.in_brief(Language::German)}))
        }),
        "legs": transcripts.map(|transcript| transcript_view(result, transcript, &mut clock_readings)).collect::<Vec<_>>(),
        "notes": case.map(|case| case.notes.clone()).unwrap_or_default(),
        "at_fault": case.map(|case| case.at_fault.clone()).unwrap_or_default(),
        "diagnoses": case.map(|case| diagnoses_of(case, mistakes)).unwrap_or_default(),
        "earlier_attempts": case.map(|case| case.earlier_attempts.clone()).unwrap_or_default(),
        "attempts_with_causes": attempts,
        "repeated_for_new_software": tester.repeated_for_new_software,
        "cause_of_failure": tester.cause_of_failure,
        "has_printed_ciphertexts": case.iter().flat_map(|case| &case.transcripts).flat_map(Transcript::messages).any(evidence::is_from_part_3),
        "lacks_photo": evidence::missing_photos(result).contains(&number),
        "lacks_radio_log": number == evidence::TEST_WITH_RADIO_LOG && evidence::lacks_radio_log(result),
        "captions": captions,
        "remark": stated.remark,
        "how_met": stated.how_met,
        "photos": (1..=stated.photos.len()).map(|position| photo_name(number, position)).collect::<Vec<_>>(),
    })
}

/// The mistakes that explain the failure of `case`, each with the roles that make it there.
fn diagnoses_of(case: &CaseResult, mistakes: &[Block]) -> Vec<Value> {
    let mut views = Vec::new();
    for mistake in mistakes
        .iter()
        .filter(|mistake| mistake.cases.iter().chain(&mistake.shared_cases).any(|other| other.id == case.id))
    {
        let roles = case.at_fault.iter().copied().filter(|role| mistake.roles.contains(role));
        views.push(diagnosis_view::of(mistake.diagnosis, &roles.collect::<Vec<_>>()));
    }
    views
}

/// `clock_readings` are the times that the tester has read from the device, as they were typed.
fn transcript_view(result: &RunResult, transcript: &Transcript, clock_readings: &mut Iter<String>) -> Value {
    // Of the reference, which is a pager, everything is seen.
    let is_siren = transcript.receiver_under_test && evidence::is_siren(result);
    let shows = |what| !transcript.receiver_under_test || evidence::was_observed(result, what);
    let mut events = Vec::new();
    let mut printed_messages = 0;
    for event in &transcript.events {
        events.push(match event {
            Event::Message(sent) => {
                let is_printed = evidence::is_from_part_3(sent);
                printed_messages += usize::from(is_printed);
                let mut view = message_view(sent);
                // To a template, `given` means "as printed in Part 3".
                view["given"] = (is_printed && printed_messages > RECOMPUTED_CIPHERTEXTS).into();
                view["recomputed"] = (is_printed && printed_messages <= RECOMPUTED_CIPHERTEXTS).into();
                view["is_ours"] = sent.given.into();
                let is_telegram = sent.text.starts_with(control::TIME_PREFIX);
                view["could_ask"] = (is_telegram && !is_siren && shows(Observable::Warnings)).into();
                view
            }
            Event::Clock { .. } if transcript.receiver_under_test => {
                let mut view = json!(event);
                view["as_read"] = json!(clock_readings.next());
                view
            }
            other => json!(other),
        });
    }
    json!({
        "sender_under_test": transcript.sender_under_test,
        "receiver_under_test": transcript.receiver_under_test,
        "has_only_our_messages": transcript.messages().all(|sent| sent.given),
        "is_siren": is_siren,
        "shows_text": shows(Observable::Display),
        "events": events,
    })
}

fn message_view(original: &MessageEvent) -> Value {
    let mut sent = original.clone();
    sent.to = sent.to.on_air();
    sent.text = with_visible_controls(&sent.text);
    sent.message = sent.message.map(|message| text::shorten(&message, LONGEST_PRINTED_MESSAGE_CHARACTERS));
    if let Some(display) = sent.reaction.as_mut().and_then(|reaction| reaction.display.as_mut()) {
        *display = with_visible_controls(display);
    }
    let mut view = json!(Event::Message(sent));
    view["message_length"] = original.message.as_ref().map_or(0, |message| message.chars().count()).into();
    view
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
