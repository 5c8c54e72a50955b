//! Putting phrases into English or German.
//!
//! The catalogue is the folder `catalogue/`. The kind `seen.key_index` is the entry `key_index` in `seen.toml`,
//! and each entry has the texts `en` and `de`. A text may hold these placeholders:
//!
//! | Placeholder | Gives |
//! |---|---|
//! | `{name}` | The value. The items of a list get commas between them |
//! | `{name:quoted}` | A text in quotes, and shortened if it is very long |
//! | `{name:capitalised}` | A phrase with a capital letter at its start |
//! | `{name:utc}` | Unix seconds as a date and time |
//! | `{name:duration}` | Seconds in the largest unit that fits them exactly, such as `33 minutes` |
//! | `{name:offset}` | Seconds by which a clock is wrong, such as `1 hour behind` |
//! | `{name:case/cases}` | The first word if the number is 1, and else the second |
//! | `{name:joined= or }` | The items of a list with the given text between them |
//! | `{{` | An opening brace |

mod duration;

use std::collections::BTreeMap;
use std::sync::LazyLock;

use include_dir::{Dir, include_dir};
use serde::Deserialize;

use crate::support::phrase::{Phrase, Value};
use crate::support::text;

/// A language that the user can be addressed in.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Language {
    English,
    German,
}

impl Language {
    /// German if the system's locale is, and else English.
    pub(crate) fn of_user() -> Language {
        match sys_locale::get_locale() {
            Some(locale) if locale.starts_with("de") => Language::German,
            _ => Language::English,
        }
    }
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Entry {
    en: String,
    de: String,
}

static FILES: Dir = include_dir!("$CARGO_MANIFEST_DIR/src/support/wording/catalogue");

static CATALOGUE: LazyLock<BTreeMap<String, Entry>> = LazyLock::new(|| {
    let mut catalogue = BTreeMap::new();
    for file in FILES.files() {
        let topic = file.path().file_stem().unwrap_or_default().to_string_lossy();
        let entries: BTreeMap<String, Entry> = toml::from_slice(file.contents())
            .unwrap_or_else(|error| panic!("the built-in catalogue {topic}.toml is broken: {error}"));
        for (name, entry) in entries {
            catalogue.insert(format!("{topic}.{name}"), entry);
        }
    }
    catalogue
});

/// The content of each file of the catalogue.
pub(crate) fn sources() -> impl Iterator<Item = &'static [u8]> {
    FILES.files().map(|file| file.contents())
}

/// Whether the catalogue has words for this kind.
pub(crate) fn knows(kind: &str) -> bool {
    CATALOGUE.contains_key(kind)
}

/// The entries of one file of the catalogue by their names, for topics whose entries have no values.
pub(crate) fn topic(name: &str, language: Language) -> BTreeMap<String, String> {
    let prefix = format!("{name}.");
    let mut entries = BTreeMap::new();
    for kind in CATALOGUE.keys() {
        if let Some(entry) = kind.strip_prefix(&prefix) {
            entries.insert(entry.to_owned(), Phrase::new(kind.clone()).in_words(language));
        }
    }
    entries
}

impl Phrase {
    pub(crate) fn english(&self) -> String {
        self.in_words(Language::English)
    }

    /// The phrase as a text. Control characters in its values are escaped, so they cannot steer a terminal.
    pub(crate) fn in_words(&self, language: Language) -> String {
        let Some(entry) = CATALOGUE.get(self.kind.as_ref()) else {
            // A stored result can hold a kind that this release does not know.
            return text::visible(&serde_json::to_string(self).unwrap_or_default());
        };
        let template = match language {
            Language::English => &entry.en,
            Language::German => &entry.de,
        };
        let mut words = String::new();
        for piece in pieces(template) {
            match piece {
                Piece::Literal(literal) => words.push_str(literal),
                Piece::Placeholder { name, style } => {
                    if let Some(value) = self.values.get(name) {
                        words.push_str(&show(value, style, language));
                    }
                }
            }
        }
        words
    }
}

enum Piece<'a> {
    Literal(&'a str),
    Placeholder { name: &'a str, style: &'a str },
}

fn pieces(mut template: &str) -> Vec<Piece<'_>> {
    let mut pieces = Vec::new();
    while let Some((before, after)) = template.split_once('{') {
        pieces.push(Piece::Literal(before));
        if let Some(rest) = after.strip_prefix('{') {
            pieces.push(Piece::Literal("{"));
            template = rest;
        } else {
            let (placeholder, rest) = after.split_once('}').unwrap_or((after, ""));
            let (name, style) = placeholder.split_once(':').unwrap_or((placeholder, ""));
            pieces.push(Piece::Placeholder { name, style });
            template = rest;
        }
    }
    pieces.push(Piece::Literal(template));
    pieces
}

fn show(value: &Value, style: &str, language: Language) -> String {
    match value {
        Value::Phrase(phrase) if style == "capitalised" => {
            let mut words = phrase.in_words(language);
            words.get_mut(..1).into_iter().for_each(str::make_ascii_uppercase);
            words
        }
        Value::Phrase(phrase) => phrase.in_words(language),
        Value::Text(value) if style == "quoted" => text::quoted(value),
        Value::Text(value) => text::visible(value),
        Value::Number(time) if style == "utc" => match (language, jiff::Timestamp::from_second(*time)) {
            (Language::German, Ok(time)) => time.strftime("%d.%m.%Y %H:%M:%S UTC").to_string(),
            _ => text::utc(*time),
        },
        Value::Number(seconds) if style == "duration" => duration::phrase(*seconds).in_words(language),
        Value::Number(seconds) if style == "offset" => duration::offset(*seconds).in_words(language),
        Value::Number(number) => match style.split_once('/') {
            Some((one, many)) => if *number == 1 { one } else { many }.to_owned(),
            None => number.to_string(),
        },
        Value::List(items) => {
            let (separator, style) = style.strip_prefix("joined=").map_or((", ", style), |separator| (separator, ""));
            items.iter().map(|item| show(item, style, language)).collect::<Vec<_>>().join(separator)
        }
    }
}

#[cfg(test)]
mod tests;
