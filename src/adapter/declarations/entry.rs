//! The declarations as a person states them about a real device, and their way into a `Hello` and back.

use std::collections::BTreeMap;
use std::ops::RangeInclusive;
use std::sync::LazyLock;

use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

use super::{Declaration, Hello, Kind, TABLE};
use crate::adapter::hello::{ALL_INDEX_KEYS, Role};
use crate::support::phrase::Phrase;
use crate::support::text::name_of;

/// A fixed time of more than a day is a slip, such as seconds in place of minutes.
const MOST_MINUTES: usize = 24 * 60;

/// Checked texts by the names of their entries. An entry that is missing or empty has its default.
pub(crate) type Stated = BTreeMap<&'static str, String>;

/// What the bench asks about one side: a line of `[devices]`, a question in the terminal, and a field on the page.
pub(crate) struct Entry {
    /// For a sender it begins with `sender_`.
    pub(crate) name: String,
    pub(crate) role: Role,
    pub(crate) declaration: &'static Declaration,
}

/// What a person can type into an entry.
pub(crate) enum Input {
    Text,
    YesOrNo,
    Number(RangeInclusive<usize>),
    /// It stays empty if the time can be programmed.
    Minutes(RangeInclusive<usize>),
    OneOf(&'static [&'static str]),
    IndexMapping,
}

pub(crate) static ENTRIES: LazyLock<Vec<Entry>> = LazyLock::new(|| {
    let mut entries = Vec::new();
    for (role, prefix) in [(Role::Receiver, ""), (Role::Sender, "sender_")] {
        for declaration in TABLE.iter().filter(|declaration| declaration.roles.contains(&role)) {
            entries.extend(declaration.asked_as.map(|name| Entry {
                name: format!("{prefix}{name}"),
                role,
                declaration,
            }));
        }
    }
    entries
});

impl Entry {
    pub(crate) fn all_of(role: Role) -> impl Iterator<Item = &'static Entry> {
        ENTRIES.iter().filter(move |entry| entry.role == role)
    }

    /// Whether `[devices]` has it.
    pub(crate) fn is_in_file(&self) -> bool {
        self.declaration.is_in_file
    }

    /// Whether it has a meaning after the answers that `hello` holds. A full store needs no mapping.
    pub(crate) fn is_asked(&self, hello: &Hello) -> bool {
        let is_needless = matches!(self.input(), Input::IndexMapping) && hello.index_keys() == ALL_INDEX_KEYS;
        self.declaration.applies_to(hello) && !is_needless
    }

    /// Its label on the page.
    pub(crate) fn label(&self) -> Phrase {
        self.declaration.words(if self.role == Role::Sender { "sender_label" } else { "label" })
    }

    pub(crate) fn input(&self) -> Input {
        match self.declaration.kind {
            Kind::Text => Input::Text,
            Kind::Feature | Kind::Flag { .. } | Kind::Either { .. } => Input::YesOrNo,
            Kind::Number { least, most, .. } => Input::Number(least..=most),
            Kind::Seconds { least } => Input::Minutes(least.div_ceil(60).max(1)..=MOST_MINUTES),
            Kind::Names(names) => Input::OneOf(names),
            Kind::IndexMap => Input::IndexMapping,
        }
    }

    /// The text that says what `hello` declares.
    pub(crate) fn text(&self, hello: &Hello) -> String {
        let value = self.declaration.value(hello);
        match self.declaration.kind {
            Kind::Text => value.as_str().unwrap_or_default().into(),
            Kind::Feature | Kind::Flag { .. } => yes_or_no(value == true),
            Kind::Either { other, .. } => yes_or_no(value == other),
            Kind::Number { .. } => value.as_u64().map(|number| number.to_string()).unwrap_or_default(),
            Kind::Seconds { .. } => value[0].as_u64().map(|seconds| (seconds / 60).to_string()).unwrap_or_default(),
            Kind::Names(names) => value[0].as_str().unwrap_or(names[0]).into(),
            Kind::IndexMap => IndexMapping::of(hello).into_text(),
        }
    }

    /// Gives `hello` with what a checked text declares. Of a yes or no, only the one that is not the default is stored.
    fn declare(&self, text: &str, mut hello: Hello) -> Hello {
        let (is_yes, number) = (text == "yes", text.parse::<usize>().ok());
        let value = match self.declaration.kind {
            Kind::Feature => {
                hello.features.extend(is_yes.then(|| self.declaration.name.into()));
                return hello;
            }
            Kind::Text => json!((!text.is_empty()).then_some(text)),
            Kind::Flag { default } => json!((is_yes != default).then_some(is_yes)),
            Kind::Either { other, .. } => json!(is_yes.then_some(other)),
            Kind::Number { .. } => json!(number),
            Kind::Seconds { .. } => json!(number.map(|minutes| [60 * minutes])),
            Kind::Names(_) => json!([text]),
            Kind::IndexMap => json!(IndexMapping::parse(text).and_then(|mapping| mapping.slots(hello.index_keys()))),
        };
        let mut fields: Value = json!(hello);
        fields[self.declaration.name] = value;
        serde_json::from_value(fields).expect("a checked text fits the type of its field")
    }
}

impl Hello {
    /// The `hello` of a real device. An entry whose condition does not hold is left out.
    pub(crate) fn stated(role: Role, stated: &Stated) -> Hello {
        let mut hello = Hello { roles: vec![role.name().into()], ..Hello::default() };
        for entry in Entry::all_of(role) {
            if entry.declaration.applies_to(&hello) {
                let text = stated.get(entry.name.as_str()).filter(|text| !text.is_empty()).cloned();
                hello = entry.declare(&text.unwrap_or_else(|| entry.text(&hello)), hello);
            }
        }
        hello
    }
}

pub(crate) fn yes_or_no(is_yes: bool) -> String {
    if is_yes { "yes" } else { "no" }.into()
}

impl Input {
    /// Checks what was typed, and returns its one spelling.
    pub(crate) fn checked(&self, typed: &str) -> Result<String, Phrase> {
        let word = typed.trim().to_lowercase();
        match self {
            _ if word.is_empty() => Ok(word),
            Input::Text => Ok(typed.trim().into()),
            Input::YesOrNo => match word.as_str() {
                "ja" | "true" => Ok(yes_or_no(true)),
                "nein" | "false" => Ok(yes_or_no(false)),
                _ => Input::OneOf(&["yes", "no"]).checked(&word),
            },
            Input::Number(range) | Input::Minutes(range) => match word.parse() {
                Ok(number) if range.contains(&number) => Ok(number.to_string()),
                _ => Err(phrase!("details.no_number", least = *range.start(), most = *range.end())),
            },
            Input::OneOf(words) if words.contains(&word.as_str()) => Ok(word),
            Input::OneOf(words) => Err(phrase!("details.not_one_of", words = words.to_vec())),
            Input::IndexMapping => {
                IndexMapping::parse(&word).map(IndexMapping::into_text).ok_or(phrase!("details.no_index_mapping"))
            }
        }
    }
}

/// How a store of fewer than 256 keys finds the key for an index.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum IndexMapping {
    /// The index modulo the number of keys.
    Modulo,
    /// Neighbouring indices share a key. With 64 keys, the indices 0 to 3 use the first.
    Blocks,
    /// The number of the key for each of the 256 indices.
    Listed(Vec<u8>),
}

impl IndexMapping {
    pub(crate) fn of(hello: &Hello) -> IndexMapping {
        match &hello.index_map {
            None => IndexMapping::Modulo,
            map if *map == IndexMapping::Blocks.slots(hello.index_keys()) => IndexMapping::Blocks,
            Some(map) => IndexMapping::Listed(map.clone()),
        }
    }

    pub(crate) fn parse(text: &str) -> Option<IndexMapping> {
        let numbers = text.split([' ', ',', ';', '\t', '\n', '[', ']']).filter(|word| !word.is_empty()).map(str::parse);
        match text {
            "modulo" => Some(IndexMapping::Modulo),
            "blocks" => Some(IndexMapping::Blocks),
            _ => Result::from_iter(numbers)
                .ok()
                .filter(|map: &Vec<u8>| map.len() == ALL_INDEX_KEYS)
                .map(IndexMapping::Listed),
        }
    }

    pub(crate) fn into_text(self) -> String {
        match self {
            IndexMapping::Listed(slots) => slots.iter().map(u8::to_string).collect::<Vec<_>>().join(" "),
            rule => name_of(&rule),
        }
    }

    /// Whether a store of so many keys has each key that it names.
    pub(crate) fn fits(&self, keys: usize) -> bool {
        self.slots(keys).into_iter().flatten().all(|slot| usize::from(slot) < keys)
    }

    /// Its `index_map`, for a store of so many keys.
    fn slots(&self, keys: usize) -> Option<Vec<u8>> {
        match self {
            IndexMapping::Modulo => None,
            IndexMapping::Blocks => {
                Some((0..ALL_INDEX_KEYS).map(|index| (index * keys / ALL_INDEX_KEYS) as u8).collect())
            }
            IndexMapping::Listed(slots) => Some(slots.clone()),
        }
    }
}
