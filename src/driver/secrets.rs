//! Keeps the passwords and lock words of a user's own cases out of the result, and thus out of every report.

use std::collections::{HashMap, HashSet};

use serde_json::Value;
use serde_json::value::to_raw_value;

use crate::result::{CaseResult, RunResult};
use crate::suite::case::{Case, Origin};
use crate::suite::step::Step;
use crate::support::redact;

const HIDDEN: &str = "<secret>";
/// Cases also send a secret with one character wrong or missing, so every part of this length is hidden.
const PART_CHARACTERS: usize = 6;
/// Part 1 C2.1 puts a word of 16 characters after `SPERR=` or `ENTSPERR=`.
const LOCK_COMMAND: [char; 6] = ['s', 'p', 'e', 'r', 'r', '='];
const LOCK_WORD_CHARACTERS: usize = 16;
/// The Base64 of the shortest message. With a published test key, anybody could decrypt it.
const SHORTEST_MESSAGE_CHARACTERS: usize = 24;

/// Hides the secrets of `cases` in the results of those that a user wrote.
pub(crate) fn hide(result: &mut RunResult, cases: &[Case]) {
    let own_cases = || cases.iter().filter(|case| case.origin == Origin::User);
    let mut parts = HashSet::new();
    for secret in own_cases().flat_map(programmed_secrets) {
        let secret = folded(secret);
        parts.extend(secret.windows(PART_CHARACTERS.min(secret.len())).map(<[char]>::to_vec));
    }
    let own_by_id: HashMap<&str, &Case> = own_cases().map(|case| (case.id.as_str(), case)).collect();
    for stored in &mut result.cases {
        if let Some(case) = own_by_id.get(stored.id.as_str()) {
            let sends_a_lock_word = stored.exchanges.iter().any(|exchange| exchange.get().contains("SPERR="));
            let hides_messages = sends_a_lock_word || !programmed_secrets(case).is_empty();
            hide_in_case(stored, &|text| without_secrets(text, &parts, hides_messages));
        }
    }
    // A diagnosis tries a failed case again.
    if result.cases.iter().any(|stored| stored.failed_checks > 0 && own_by_id.contains_key(stored.id.as_str())) {
        let hide = |text: &str| without_secrets(&redact::keys(text), &parts, true);
        for exchange in &mut result.probes.exchanges {
            let mut value = serde_json::from_str(exchange.get()).unwrap_or(Value::from(HIDDEN));
            // The request may hold the user's keys too, and playback does without it.
            if let Some(fields) = value.as_object_mut() {
                fields.remove("request");
            }
            hide_in_json(&mut value, &hide);
            *exchange = to_raw_value(&value).expect("an exchange is plain data");
        }
    }
}

fn programmed_secrets(case: &Case) -> Vec<&String> {
    let mut secrets = Vec::new();
    for planned in case.trials.iter().flat_map(|trial| &trial.steps) {
        if let Step::Program(program) = &planned.step {
            secrets.extend(program.password.iter().chain(&program.lock_word).filter(|secret| !secret.is_empty()));
        }
    }
    secrets
}

fn folded(text: &str) -> Vec<char> {
    text.chars().map(|character| character.to_ascii_lowercase()).collect()
}

fn hide_in_case(case: &mut CaseResult, hide: &impl Fn(&str) -> String) {
    case.requirement = hide(&case.requirement);
    case.change_failure_texts(hide);
    for exchange in &mut case.exchanges {
        let mut value = serde_json::from_str(exchange.get()).unwrap_or(Value::from(HIDDEN));
        hide_in_json(&mut value, hide);
        *exchange = to_raw_value(&value).expect("an exchange is plain data");
    }
}

fn hide_in_json(value: &mut Value, hide: &impl Fn(&str) -> String) {
    // These fields hold our own names, which a password such as "receiver-station-0815" must not spoil.
    const NAMES: [&str; 5] = ["party", "op", "kind", "key", "mode"];
    match value {
        Value::String(text) => *text = hide(text),
        Value::Array(items) => items.iter_mut().for_each(|item| hide_in_json(item, hide)),
        Value::Object(fields) => {
            for (_, field) in fields.iter_mut().filter(|(name, _)| !NAMES.contains(&name.as_str())) {
                hide_in_json(field, hide);
            }
        }
        _ => {}
    }
}

fn without_secrets(text: &str, parts: &HashSet<Vec<char>>, hides_messages: bool) -> String {
    let characters = folded(text);
    let mut is_secret = vec![false; characters.len()];
    for start in 0..characters.len() {
        let rest = &characters[start..];
        for length in 1..=PART_CHARACTERS.min(rest.len()) {
            if parts.contains(&rest[..length]) {
                is_secret[start..start + length].fill(true);
            }
        }
        if rest.starts_with(&LOCK_COMMAND) {
            is_secret[start + LOCK_COMMAND.len()..].iter_mut().take(LOCK_WORD_CHARACTERS).for_each(|one| *one = true);
        }
    }
    let is_base64 = |character: &char| character.is_ascii_alphanumeric() || "+/".contains(*character);
    let mut start = 0;
    for run in characters.chunk_by(|a, b| is_base64(a) && is_base64(b)) {
        if hides_messages && run.len() >= SHORTEST_MESSAGE_CHARACTERS {
            is_secret[start..start + run.len()].fill(true);
        }
        start += run.len();
    }

    let mut shown = String::new();
    for (at, character) in text.chars().enumerate() {
        if !is_secret[at] {
            shown.push(character);
        } else if at == 0 || !is_secret[at - 1] {
            shown.push_str(HIDDEN);
        }
    }
    shown
}

#[cfg(test)]
mod tests {
    use rstest::rstest;

    use super::*;

    #[rstest]
    #[case("got Tor-Süd 4711/Nord 0815!", "got <secret>!")]
    #[case("TOR-Süd 4711/Xord 0815", "<secret>X<secret>")]
    #[case("ENTSPERR=0123456789abcdef!", "ENTSPERR=<secret>!")]
    #[case("sent gMb8B11IkqptSeDlVKbONzJFL0pl4oaV", "sent <secret>")]
    #[case("Alarm am Tor", "Alarm am Tor")]
    fn secrets_are_hidden_also_in_part(#[case] text: &str, #[case] wanted: &str) {
        let parts = folded("Tor-Süd 4711/Nord 0815").windows(PART_CHARACTERS).map(<[char]>::to_vec).collect();
        assert_eq!(without_secrets(text, &parts, true), wanted);
    }
}
