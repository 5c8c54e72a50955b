//! The page's form for what the devices can do. The table of declarations gives its fields.

use serde::Serialize;
use serde_json::{Value, json};

use crate::adapter::declarations::Condition;
use crate::adapter::declarations::entry::{Entry, Input, Stated};
use crate::adapter::hello::{Hello, Role};
use crate::bench::Tested;
use crate::result::details::CLOCK_TURNS;
use crate::support::wording::{self, Language};

#[derive(Serialize)]
pub(super) struct DeviceField {
    side: Role,
    /// The field of the details, such as `devices.lock`.
    path: String,
    label: String,
    hint: Option<String>,
    /// `tick`, `line`, or the values of a selection, each with its label.
    kind: Value,
    /// Whether it says more about the feature in a field above it.
    is_dependent: bool,
    is_asked: bool,
}

pub(super) fn fields(stated: &Stated, tested: Tested, language: Language) -> Vec<DeviceField> {
    let mut fields = Vec::new();
    for side in [Role::Receiver, Role::Sender] {
        let hello = Hello::stated(side, stated);
        for entry in Entry::all_of(side).filter(|entry| entry.is_in_file()) {
            let (declaration, hint) = (entry.declaration, entry.declaration.words("hint"));
            let labelled = |name| (name, phrase!("common.heading", words = declaration.words(name)).in_words(language));
            fields.push(DeviceField {
                side,
                path: format!("devices.{}", entry.name),
                label: entry.label().in_words(language),
                hint: wording::knows(&hint.kind).then(|| hint.in_words(language)),
                kind: match entry.input() {
                    Input::YesOrNo => json!("tick"),
                    Input::OneOf(names) => names.iter().map(|&name| json!(labelled(name))).collect(),
                    _ => json!("line"),
                },
                is_dependent: matches!(declaration.condition, Condition::With(_) | Condition::Needs(_)),
                is_asked: entry.is_asked(&hello),
            });
        }
    }
    fields.push(DeviceField {
        side: Role::Sender,
        path: format!("devices.{CLOCK_TURNS}"),
        label: phrase!("preparing.clock_turns").in_words(language),
        hint: Some(phrase!("preparing.clock_turns_hint").in_words(language)),
        kind: json!("tick"),
        is_dependent: false,
        is_asked: tested.has_sender(),
    });
    fields
}
