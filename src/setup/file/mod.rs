//! `setup.toml` and the key file that it names.
//!
//! `entries` reads the lines of `setup.toml`. This file makes a [`Setup`] of them and of the keys, and refuses one that
//! contradicts itself. No message quotes a value, because any value may be a misplaced key.

mod entries;
#[cfg(test)]
mod tests;

use std::path::Path;

use entries::Entries;

use super::{Setup, address_of};
use crate::adapter::limits::{LONGEST_PASSWORD, SHORTEST_EXPIRY_SECONDS};
use crate::standards::boskrypt::address::{Address, MAX_RIC, Sub};
use crate::standards::boskrypt::charset;
use crate::standards::boskrypt::key_file::{self, Definition, Frame, Group, Keys, Rule, Violation};
use crate::standards::boskrypt::key_store::KeyEntry;
use crate::standards::pocsag::codewords;
use crate::support::phrase::Phrase;
use crate::support::text::{composed, name_of};
use crate::support::{files, input, redact};

/// The names under which `init --setup` writes a setup.
pub(crate) const SETUP_FILE: &str = "setup.toml";
pub(crate) const KEY_FILE: &str = "keys.xml";

const FORMAT: u32 = 1;
const MAX_SETUP_BYTES: usize = 1 << 20;
/// A longer limit or period is a slip.
const LONGEST_SECONDS: u32 = 366 * 24 * 3600;
/// Part 1 C2.1.
const LOCK_WORD_CHARACTERS: usize = 16;

impl Setup {
    /// Reads a setup and its key file. An error names the file, the line and the next step.
    pub(crate) fn read(path: &Path) -> Result<Setup, Phrase> {
        let source = read_text(path, MAX_SETUP_BYTES).map_err(|it| it.with_hint(phrase!("setup_file.write_one")))?;
        let entries = Entries::parse(shown(path), &source)?;
        let key_file = entries.required("key_file", |value| {
            value.as_str().filter(|name| !name.is_empty() && !name.contains(char::is_control)).map(str::to_owned)
        })?;
        let is_off = entries.optional("expiry_seconds", |value| Some(value.as_str() == Some("off")))? == Some(true);
        let limits = SHORTEST_EXPIRY_SECONDS..=LONGEST_SECONDS;
        let setup = Setup {
            mode: entries.required("mode", entries::named)?,
            expiry_seconds: if is_off { None } else { entries.optional("expiry_seconds", entries::number(limits))? },
            on_expired: entries.required("on_expired", entries::named)?,
            duplicate_seconds: entries.required("duplicate_seconds", entries::number(0..=LONGEST_SECONDS))?,
            time_ric: entries.optional("time_ric", entries::number(1..=MAX_RIC))?,
            lock_word: entries.optional("lock_word", word(LOCK_WORD_CHARACTERS, LOCK_WORD_CHARACTERS))?,
            password: entries.optional("password", word(1, LONGEST_PASSWORD))?,
            keys: read_keys(&files::folder_of(path).join(key_file))
                .map_err(|problem| entries.at("key_file", problem))?,
        };
        match setup.contradiction() {
            Some((setting, problem)) => Err(entries.at(setting, problem)),
            None => Ok(setup),
        }
    }

    /// The first thing that makes the setup unusable, with the setting to look at.
    pub(crate) fn contradiction(&self) -> Option<(&'static str, Phrase)> {
        let cannot_be_sent = |to: &Address| {
            to.ric > MAX_RIC || codewords::transmission(to.on_air(), &[], &codewords::Impairment::default()).is_err()
        };
        if let Some(to) = self.keys.iter().map(address_of).find(cannot_be_sent) {
            return Some(("key_file", phrase!("setup_file.not_on_air", ric = to.ric)));
        }
        if let Some(ric) = self.time_ric {
            if self.keys.iter().any(|entry| entry.ric == ric && entry.sub == Sub::E) {
                return Some(("time_ric", phrase!("setup_file.time_ric_is_text_ric", ric)));
            }
            if self.time_address().is_none() {
                return Some(("time_ric", phrase!("setup_file.no_time_key", ric)));
            }
        }
        self.alarm_addresses().is_empty().then(|| ("key_file", phrase!("setup_file.no_alarm_key")))
    }

    /// The text of `setup.toml`, whose key file is [`KEY_FILE`].
    pub(crate) fn to_toml(&self) -> String {
        let text = |text: &str| toml::Value::from(text).to_string();
        let lines = [
            ("format", Some(FORMAT.to_string()), ""),
            ("key_file", Some(text(KEY_FILE)), "relative to this file"),
            ("mode", Some(text(&name_of(&self.mode))), "or \"crypto_only\""),
            (
                "expiry_seconds",
                Some(self.expiry_seconds.map_or(text("off"), |seconds| seconds.to_string())),
                "at least 600, or \"off\"",
            ),
            ("on_expired", Some(text(&name_of(&self.on_expired))), "warn, silent, warning_only or discard"),
            ("duplicate_seconds", Some(self.duplicate_seconds.to_string()), "with 0, nothing is suppressed"),
            ("time_ric", self.time_ric.map(|ric| ric.to_string()), "it needs a key on sub-address D"),
            ("lock_word", self.lock_word.as_deref().map(text), "16 characters; without it, the lock is off"),
            ("password", self.password.as_deref().map(text), "of a siren controller"),
        ];
        let mut toml = format!(
            "# What the product is programmed with, for `boskrypt-iop run --setup {SETUP_FILE}`.\n\
             # After a change, `boskrypt-iop init --sheet {SETUP_FILE}` writes the sheet for it.\n"
        );
        for (name, value, remark) in lines {
            match value.map(|value| format!("{name} = {value}")) {
                Some(line) if remark.is_empty() => toml += &format!("{line}\n"),
                Some(line) => toml += &format!("{line:<31} # {remark}\n"),
                None => {}
            }
        }
        toml
    }

    /// The keys as a key file of Part 2. It holds a user's own keys too, so it is no output for a report.
    pub(crate) fn key_file_xml(&self) -> String {
        let mut keys = self.keys.clone();
        keys.sort_by_key(|entry| (entry.ric, entry.sub, entry.index));
        let definition = |&KeyEntry { sub, index, key, .. }: &KeyEntry| Definition {
            sub,
            index: index.unwrap_or(0),
            enabled: true,
            key,
        };
        let remark = (!self.has_own_keys()).then(|| "Public sample keys, for tests only".to_owned());
        let group = |of_ric: &[KeyEntry]| Group {
            ric: of_ric[0].ric,
            remark: remark.clone(),
            keys: Keys::Boskrypt(of_ric.iter().map(definition).collect()),
        };
        key_file::write(&Frame::default(), &keys.chunk_by(|a, b| a.ric == b.ric).map(group).collect::<Vec<_>>())
    }
}

/// Reads a text of so many printable characters of the POCSAG set.
fn word(least: usize, most: usize) -> impl Fn(&toml::Value) -> Option<String> {
    move |value| {
        let word = composed(value.as_str()?);
        let is_printable = word.chars().all(|character| charset::printable().any(|known| known == character));
        (is_printable && (least..=most).contains(&word.chars().count())).then_some(word)
    }
}

fn shown(path: &Path) -> String {
    redact::key_fragments(&path.strip_prefix(".").unwrap_or(path).display().to_string())
}

fn read_text(path: &Path, limit_bytes: usize) -> Result<String, Phrase> {
    input::read_file_within(path, limit_bytes).map_err(|_| {
        let file = shown(path);
        match path.metadata() {
            Err(_) => phrase!("setup_file.not_found", file),
            Ok(found) if found.is_dir() => phrase!("setup_file.is_folder", file),
            Ok(found) if found.len() > limit_bytes as u64 => phrase!("setup_file.too_large", file),
            Ok(_) => phrase!("setup_file.unreadable", file),
        }
    })
}

fn read_keys(path: &Path) -> Result<Vec<KeyEntry>, Phrase> {
    let xml = read_text(path, key_file::MAX_BYTES).map_err(|it| it.with_hint(phrase!("setup_file.key_file_place")))?;
    let unsound = |line: u32, problem| phrase!("setup_file.unsound_key_file", file = shown(path), line, problem);
    let file = key_file::check(&xml).map_err(|error| unsound(error.line, phrase!("setup_file.no_xml")))?;
    if let Some(error) = file.errors().next() {
        return Err(unsound(error.line, in_brief(error)));
    }
    Ok(file.import().unwrap_or_default())
}

/// `keys check` has the full sentence, but only in English.
fn in_brief(error: &Violation) -> Phrase {
    let address = error.place.to_string();
    match error.rule {
        Rule::NoKeys => phrase!("setup_file.no_keys"),
        Rule::KeyDigits | Rule::KeyLength => phrase!("setup_file.bad_key", address),
        Rule::RepeatedEntry => phrase!("setup_file.repeated_address", address),
        Rule::KeyOnTwoRics | Rule::RepeatedFastTextKey => phrase!("setup_file.repeated_key", address),
        _ => phrase!("setup_file.bad_entry"),
    }
}
