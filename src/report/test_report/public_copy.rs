//! The copy of a result that a test report carries. It leaves the vendor, so it holds no local path and no key.

use serde::de::IgnoredAny;
use serde_json::Value;
use serde_json::value::{RawValue, to_raw_value};

use super::photo_path;
use crate::report::{local_paths, stated};
use crate::result::RunResult;
use crate::result::recording::Exchange;
use crate::support::{parallel, redact};

/// These fields of a reply are judged, and a slash in them is part of a message or a text.
const JUDGED_FIELDS: [&str; 5] = ["message", "text", "display", "frame", "payload"];

pub(crate) fn hide(text: &str) -> String {
    local_paths::hide(&redact::keys_in_details(text))
}

/// Only what an adapter says about itself and its errors changes, so the copy plays back to the same verdicts.
pub(crate) fn of(result: &RunResult) -> RunResult {
    let mut copy = result.clone();
    copy.details = stated::without_keys(&result.details);
    for (number, test) in &mut copy.details.tests {
        test.photos = (1..=test.photos.len()).map(|position| photo_path(number.0, position)).collect();
    }
    for hello in copy.products.iter_mut().filter_map(|product| product.hello.as_mut()) {
        let texts =
            [&mut hello.name, &mut hello.vendor, &mut hello.version, &mut hello.unchecked_line].into_iter().flatten();
        texts.for_each(|text| *text = hide(text));
    }
    if let Some(facts) = &mut copy.bench {
        let changed = facts.software_changes.iter_mut().flat_map(|change| [&mut change.before, &mut change.after]);
        for version in changed.chain([&mut facts.software.sender, &mut facts.software.receiver]) {
            *version = redact::keys_in_details(version).into_owned();
        }
    }
    match &mut copy.stopped_data {
        Some(data) => {
            data.change_texts(&hide);
            copy.stopped = Some(data.english());
        }
        None => copy.stopped = copy.stopped.as_deref().map(hide),
    }
    hide_in_exchanges(&mut copy.greeting.exchanges);
    let has_hidden_in_probes = hide_in_exchanges(&mut copy.probes.exchanges);
    let has_hidden_in_cases = parallel::map(copy.cases.iter_mut().collect(), |case| {
        case.repeat = None;
        case.tester.causes.iter_mut().for_each(|cause| *cause = hide(cause));
        case.tester.cause_of_failure = hide(&case.tester.cause_of_failure);
        if let Some(reason) = &mut case.reason {
            reason.change_texts(&hide);
        }
        let has_hidden = hide_in_exchanges(&mut case.exchanges);
        if has_hidden {
            // A failure may quote the reply.
            case.failures.iter_mut().for_each(|failure| failure.change_texts(&hide));
        }
        has_hidden
    });
    if has_hidden_in_probes || has_hidden_in_cases.contains(&true) {
        // So may a diagnosis.
        copy.diagnoses.iter_mut().for_each(|diagnosis| diagnosis.change_texts(&hide));
        copy.cases.iter_mut().flat_map(|case| &mut case.diagnosis).for_each(|heading| *heading = hide(heading));
    }
    copy
}

/// Returns whether anything was hidden.
fn hide_in_exchanges(exchanges: &mut [Box<RawValue>]) -> bool {
    let mut has_hidden = false;
    for stored in exchanges.iter_mut().filter(|stored| may_hold_something(stored)) {
        let Some(mut exchange) = Exchange::parse(stored) else {
            continue;
        };
        if let Some(reply) = exchange.reply.as_deref().and_then(hidden_reply) {
            exchange.reply = Some(reply);
        } else if exchange.error_text.is_some() {
            exchange.printed = exchange.printed.as_deref().map(hide_in_printed_line);
            exchange.error_text = match &mut exchange.error {
                Some(error) => {
                    error.cause.change_texts(&hide);
                    Some(error.cause.english())
                }
                None => exchange.error_text.as_deref().map(hide),
            };
        } else {
            continue;
        }
        let hidden = to_raw_value(&exchange).expect("an exchange is plain data");
        has_hidden |= hidden.get() != stored.get();
        *stored = hidden;
    }
    has_hidden
}

/// Few exchanges have anything to hide, and this finds them without reading their requests.
fn may_hold_something(stored: &RawValue) -> bool {
    serde_json::from_str::<Exchange<IgnoredAny>>(stored.get()).is_ok_and(|exchange| {
        exchange.error_text.is_some() || exchange.reply.as_deref().and_then(hidden_reply).is_some()
    })
}

/// The line is often JSON, in which a path may follow `\n` or have `\/` for its slashes.
fn hide_in_printed_line(line: &str) -> String {
    let as_json = serde_json::from_str::<&RawValue>(line).ok().and_then(hidden_reply);
    hide(as_json.as_deref().map_or(line, RawValue::get))
}

/// Returns `None` if the reply has nothing to hide.
fn hidden_reply(reply: &RawValue) -> Option<Box<RawValue>> {
    let Value::Object(mut fields) = serde_json::from_str(reply.get()).ok()? else {
        return None;
    };
    let mut has_hidden = false;
    for (_, value) in fields.iter_mut().filter(|(name, _)| !JUDGED_FIELDS.contains(&name.as_str())) {
        has_hidden |= redact::in_json(value, &hide);
    }
    if has_hidden { to_raw_value(&fields).ok() } else { None }
}
