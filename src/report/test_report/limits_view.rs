//! What the templates get to see of the limits that a product declares.

use serde_json::{Value, json};

use crate::adapter::declarations::{Declaration, Kind, Listed, TABLE};
use crate::adapter::hello::{Feature, Hello, Role};
use crate::report::pace::Pace;
use crate::result::{self, Product, RunResult};
use crate::support::wording::Language;

/// A mapping with more runs than this is easier to read as a plain list.
const MOST_RUNS_LISTED: usize = 32;

pub(super) fn of_sender(result: &RunResult) -> Option<Value> {
    let hello = result.product(result::Role::Sender)?.hello.as_ref()?;
    Some(view(result, hello, [Role::Sender, Role::Alert2Sender]))
}

pub(super) fn of_receiver(result: &RunResult, product: Option<&Product>) -> Option<Value> {
    let role = if result.product(result::Role::Receiver).is_some() { Role::Receiver } else { Role::Decoder };
    Some(view(result, product?.hello.as_ref()?, [role, Role::Alert2Receiver]))
}

/// Each limit stands under its name, and `rows` is the list to print. The first role is the one whose cases count.
fn view(result: &RunResult, hello: &Hello, roles: [Role; 2]) -> Value {
    // Users' templates may read these.
    let mut view = json!({
        "has_password": hello.has(Feature::Password),
        "has_lock": hello.has(Feature::Lock),
        "can_unlock": hello.can_unlock(),
        "has_clock_readout": hello.has_clock_readout(),
    });
    let mut rows = Vec::new();
    for declaration in TABLE {
        let (mut value, mut size) = (json!(declaration.declared(hello)), Value::Null);
        let is_listed = match declaration.listed {
            Listed::Never => continue,
            Listed::IfDeclared => !value.is_null() && value != declaration.default() && value != json!([]),
            Listed::Always => declaration.applies_to(hello),
            Listed::Tried { case, size: tried } => {
                // A size counts as tried only if the case that tries it has run.
                let case = result.case(&format!("{}/{case}", roles[0].name()));
                let tried = case.filter(|case| case.checks > 0 && case.reason.is_none()).map(|_| tried(hello));
                value = json!({"declared": value, "tried": tried});
                size = value.clone();
                declaration.applies_to(hello)
            }
        };
        if is_listed && roles.iter().any(|role| declaration.roles.contains(role)) {
            let mut text = in_words(declaration, hello, &declaration.value(hello));
            if declaration.name == "real_time" && Pace::of(result) == Pace::NotKept {
                text = Pace::NotKept.phrase().in_words(Language::German);
            }
            rows.push(json!({
                "name": declaration.name,
                "label": declaration.words("row").in_words(Language::German),
                "value": value,
                "size": size,
                "is_seconds": matches!(declaration.kind, Kind::Seconds { .. }),
                "text": text,
            }));
        }
        view[declaration.name] = value;
    }
    view["rows"] = rows.into();
    view
}

fn in_words(declaration: &Declaration, hello: &Hello, value: &Value) -> String {
    match value {
        _ if matches!(declaration.kind, Kind::IndexMap) => index_map(hello).unwrap_or_default(),
        Value::Array(items) => Vec::from_iter(items.iter().map(|item| in_words(declaration, hello, item))).join(", "),
        Value::String(name) => declaration.words(name).in_words(Language::German),
        Value::Bool(flag) => declaration.words(&flag.to_string()).in_words(Language::German),
        Value::Number(number) => number.to_string(),
        Value::Null | Value::Object(_) => String::new(),
    }
}

/// The declared mapping from key indexes to slots, such as `0–127 → 0, 128–255 → 1`.
pub(super) fn index_map(hello: &Hello) -> Option<String> {
    let map = hello.index_map.as_ref()?;
    let (mut runs, mut first) = (Vec::new(), 0);
    for run in map.chunk_by(|a, b| a == b) {
        let last = first + run.len() - 1;
        runs.push(if first == last {
            format!("{first} → {}", run[0])
        } else {
            format!("{first}–{last} → {}", run[0])
        });
        first = last + 1;
    }
    if runs.len() > MOST_RUNS_LISTED {
        let slots: Vec<String> = map.iter().map(u8::to_string).collect();
        return Some(format!("0, 1, 2 … → {}", slots.join(", ")));
    }
    Some(runs.join(", "))
}
