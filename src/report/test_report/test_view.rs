//! What the templates get to see of one IOP test.

use serde_json::{Value, json};

use super::{diagnosis_view, event_view, photo_name};
use crate::report::blocks::Block;
use crate::report::evidence;
use crate::report::stated::test_id;
use crate::result::{CaseResult, ReasonKind, RunResult, Transcript};
use crate::support::wording::Language;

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
        "reason_in_full": reason
            .filter(|reason| matches!(reason.kind, ReasonKind::Setup | ReasonKind::NotObserved))
            .map(|reason| reason.in_words(Language::German)),
        "breakdown": reason.and_then(|reason| {
            Some(json!({"kind": reason.error?, "text": reason.in_brief(Language::German)}))
        }),
        "legs": transcripts.map(|transcript| event_view::of(result, transcript, &mut clock_readings)).collect::<Vec<_>>(),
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
