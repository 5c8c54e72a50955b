//! What a test report states from the details: how they are completed, and what is missing in them.

use std::collections::BTreeSet;

use jiff::civil::Date;
use serde_json::{Value, json};

use crate::result::details::Details;
use crate::result::{CaseResult, CaseVerdict, Class, IOP_TESTS, Product, Role, RunResult};
use crate::support::{redact, text};

/// The details, with names and versions from the adapters where they are not given.
pub(crate) fn completed(result: &RunResult, details: &Details) -> Details {
    let mut details = details.clone();
    let (sender, receiver) = (&mut details.sender, &mut details.receiver);
    let sides = [
        (result.product(Role::Sender), [&mut sender.name, &mut sender.vendor, &mut sender.software]),
        (receiving_product(result), [&mut receiver.name, &mut receiver.vendor, &mut receiver.software]),
    ];
    for (product, fields) in sides {
        let Some(hello) = product.and_then(|product| product.hello.as_ref()) else {
            continue;
        };
        for (field, declared) in fields.into_iter().zip([&hello.name, &hello.vendor, &hello.version]) {
            if field.trim().is_empty() {
                *field = declared_text(declared).unwrap_or_default();
            }
        }
    }
    details
}

/// A name or version from `hello`. An adapter can give one of any length, and the pages must still be made.
pub(super) fn declared_text(declared: &Option<String>) -> Option<String> {
    const LONGEST_CHARACTERS: usize = 1000;
    declared.as_deref().map(|declared| text::shorten(declared, LONGEST_CHARACTERS))
}

pub(crate) fn receiving_product(result: &RunResult) -> Option<&Product> {
    result.product(Role::Receiver).or_else(|| result.product(Role::Decoder))
}

/// The fields that the test report will show as "nicht angegeben".
pub(crate) fn missing_fields(result: &RunResult, details: &Details) -> Vec<String> {
    let details = completed(result, details);
    let is_left_out = |name: &str| match name {
        "from" | "to" | "ric" | "tests" => true,
        "sender" => is_reference_only(result, result.product(Role::Sender)),
        "receiver" | "mode" => is_reference_only(result, receiving_product(result)),
        _ => false,
    };
    let is_empty = |value: &Value| {
        value.is_null() || value.as_str().is_some_and(str::is_empty) || value.as_array().is_some_and(Vec::is_empty)
    };
    let mut missing = Vec::new();
    for (name, value) in json!(details).as_object().into_iter().flatten().filter(|(name, _)| !is_left_out(name)) {
        match value.as_object() {
            Some(fields) => missing
                .extend(fields.iter().filter(|(_, value)| is_empty(value)).map(|(field, _)| format!("{name}.{field}"))),
            None if is_empty(value) => missing.push(name.clone()),
            None => {}
        }
    }
    let equipment =
        details.equipment.iter().flat_map(|e| [("name", &e.name), ("serial", &e.serial), ("software", &e.software)]);
    missing.extend(
        equipment
            .filter(|(_, text)| text.is_empty())
            .map(|(field, _)| format!("equipment.{field}"))
            .collect::<BTreeSet<_>>(),
    );
    let passed_b = tests_where(result, |test| test.class == Some(Class::B) && test.verdict == CaseVerdict::Pass);
    let unexplained = passed_b.into_iter().filter(|&number| details.test(number).how_met.is_empty());
    missing.extend(unexplained.map(|number| format!("tests.{number}.how_met")));
    missing
}

/// Whether only the reference stood on a side. With an adapter that never answered, that is not known.
pub(crate) fn is_reference_only(result: &RunResult, product: Option<&Product>) -> bool {
    product.is_none() && !result.products.is_empty() && result.products.iter().all(|product| product.hello.is_some())
}

/// The numbers of the IOP tests whose results meet `condition`.
pub(super) fn tests_where(result: &RunResult, condition: fn(&CaseResult) -> bool) -> Vec<u8> {
    (1..=IOP_TESTS as u8).filter(|&number| result.case(&test_id(number)).is_some_and(condition)).collect()
}

pub(crate) fn test_id(number: u8) -> String {
    format!("iop/{number:02}")
}

/// The first and the last day. One that is not given is the run's, as far as the other allows.
pub(crate) fn period(result: &RunResult, details: &Details) -> (Date, Date) {
    let (from, to) = (details.from.map(|day| day.0), details.to.map(|day| day.0));
    let first = result.first_date.unwrap_or(result.date);
    (
        from.unwrap_or(to.map_or(first, |to| to.min(first))),
        to.unwrap_or(from.map_or(result.date, |from| from.max(result.date))),
    )
}

/// A day of the run that the stated period leaves out.
pub(crate) fn day_outside_period(result: &RunResult) -> Option<Date> {
    let (from, to) = period(result, &result.details);
    result.first_date.into_iter().chain([result.date]).find(|day| !(from..=to).contains(day))
}

/// The details as they are stored and printed, with `<key>` for whatever looks like a key.
pub(crate) fn without_keys(details: &Details) -> Details {
    fn hide(value: &mut Value) {
        match value {
            Value::String(text) => *text = redact::keys_in_details(text).into_owned(),
            Value::Array(items) => items.iter_mut().for_each(hide),
            Value::Object(fields) => {
                fields.iter_mut().filter(|(name, _)| *name != "photos").for_each(|(_, field)| hide(field))
            }
            _ => {}
        }
    }
    let mut value = json!(details);
    hide(&mut value);
    serde_json::from_value(value).expect("details read as they are written")
}

/// The fields in which the test report hides something that looks like a key.
pub(crate) fn fields_with_keys(result: &RunResult, details: &Details) -> Vec<String> {
    fn collect(name: &str, value: &Value) -> Vec<String> {
        match value {
            Value::String(text) if text.contains("<key>") => vec![name[1..].to_owned()],
            Value::Array(items) => items.iter().flat_map(|item| collect(name, item)).take(1).collect(),
            Value::Object(fields) => {
                fields.iter().flat_map(|(field, value)| collect(&format!("{name}.{field}"), value)).collect()
            }
            _ => Vec::new(),
        }
    }
    collect("", &json!(without_keys(&completed(result, details))))
}
