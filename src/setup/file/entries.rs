//! The lines of `setup.toml`, with errors that name the line and say what it may hold.

use std::collections::BTreeMap;
use std::ops::RangeInclusive;

use serde::de::DeserializeOwned;
use toml::{Spanned, Value};

use super::FORMAT;
use crate::support::input::{spelling, toml_file};
use crate::support::phrase::Phrase;
use crate::support::{redact, text};

/// The catalogue says under `form_NAME` what each may hold.
pub(super) const NAMES: [&str; 9] = [
    "format",
    "key_file",
    "mode",
    "expiry_seconds",
    "on_expired",
    "duplicate_seconds",
    "time_ric",
    "lock_word",
    "password",
];

pub(super) struct Entries {
    file: String,
    /// Each value by its name, with its line.
    values: BTreeMap<String, (usize, Value)>,
}

impl Entries {
    /// Every name must be a known one.
    pub(super) fn parse(file: String, source: &str) -> Result<Entries, Phrase> {
        let parsed: BTreeMap<Spanned<String>, Value> = toml::from_str(source).map_err(|error| {
            let line = toml_file::line_at(source, error.span().map_or(0, |span| span.start));
            let typed = source.lines().nth(line - 1).unwrap_or_default();
            phrase!("setup_file.in_line", file = &file, line, problem = unreadable(typed, error.message()))
        })?;
        let with_line = |(name, value): (Spanned<String>, Value)| {
            let line = toml_file::line_at(source, name.span().start);
            (name.into_inner(), (line, value))
        };
        let entries = Entries { file, values: parsed.into_iter().map(with_line).collect() };
        if entries.optional("format", number(1..=u32::MAX))? > Some(FORMAT) {
            return Err(entries.at("format", phrase!("setup_file.newer_format")));
        }
        let unknown = entries.values.iter().filter(|(name, _)| !NAMES.contains(&name.as_str()));
        let Some((typed, _)) = unknown.min_by_key(|(_, (line, _))| line) else {
            return Ok(entries);
        };
        let name = text::shorten(&redact::key_fragments(typed), 40);
        Err(entries.at(
            typed,
            match spelling::closest(typed, NAMES) {
                Some(likely) => phrase!("setup_file.misspelt", name, likely),
                None => phrase!("setup_file.unknown", name, names = NAMES.to_vec()),
            },
        ))
    }

    /// `read` gives `None` for a value that the setting cannot have.
    pub(super) fn optional<T>(&self, name: &str, read: impl Fn(&Value) -> Option<T>) -> Result<Option<T>, Phrase> {
        let wrong = || self.at(name, phrase!("setup_file.wrong_value", name, form = form_of(name)));
        self.values.get(name).map(|(_, value)| read(value).ok_or_else(wrong)).transpose()
    }

    pub(super) fn required<T>(&self, name: &str, read: impl Fn(&Value) -> Option<T>) -> Result<T, Phrase> {
        let missing = || self.at(name, phrase!("setup_file.missing", name, form = form_of(name)));
        self.optional(name, read)?.ok_or_else(missing)
    }

    /// Adds the place of the setting `name` to a problem.
    pub(super) fn at(&self, name: &str, problem: Phrase) -> Phrase {
        match self.values.get(name) {
            Some(&(line, _)) => phrase!("setup_file.in_line", file = &self.file, line, problem),
            None => phrase!("setup_file.in_file", file = &self.file, problem),
        }
    }
}

pub(super) fn form_of(name: &str) -> Phrase {
    Phrase::new(format!("setup_file.form_{name}"))
}

/// What is wrong with a line that is no TOML. `message` is that of the parser.
fn unreadable(typed: &str, message: &str) -> Phrase {
    let first_word = typed.trim().split(|c: char| !c.is_alphanumeric() && c != '_').next().unwrap_or_default();
    match NAMES.into_iter().find(|name| *name == first_word) {
        _ if typed.trim_start().starts_with(['<', '%', '{']) => phrase!("setup_file.other_kind"),
        Some(name) if message.contains("duplicate") => phrase!("setup_file.twice", name),
        _ if typed.contains('\u{A0}') => phrase!("setup_file.no_break_space"),
        _ if typed.contains(['„', '“', '”', '‚', '‘', '’']) => phrase!("setup_file.curly_quotes"),
        Some(name) => phrase!("setup_file.wrong_value", name, form = form_of(name)),
        None => phrase!("setup_file.no_setting"),
    }
}

pub(super) fn number(allowed: RangeInclusive<u32>) -> impl Fn(&Value) -> Option<u32> {
    move |value| u32::try_from(value.as_integer()?).ok().filter(|number| allowed.contains(number))
}

/// Reads a choice by the name that it has in the adapter protocol.
pub(super) fn named<T: DeserializeOwned>(value: &Value) -> Option<T> {
    Value::from(value.as_str()?).try_into().ok()
}
