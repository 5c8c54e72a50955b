//! Keeps the passwords and lock words of a user's own cases and own setup out of the result, and thus out of every
//! report. A setup is the user's own if any of its keys is not public.

use std::borrow::Cow;
use std::collections::{HashMap, HashSet};

use serde_json::Value;
use serde_json::value::{RawValue, to_raw_value};

use crate::result::setup::SetupRecord;
use crate::result::{CaseResult, RunResult};
use crate::setup::Layout;
use crate::standards::boskrypt::{Decrypted, Key, decrypt};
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

/// The secrets of the cases that a user wrote, and of a setup with the user's own keys.
pub(crate) struct Secrets {
    parts: HashSet<Vec<char>>,
    /// For the id of each own case, whether it programs a secret.
    own_cases: HashMap<String, bool>,
    /// Every case may send the words of such a setup.
    are_in_setup: bool,
    /// The keys of that setup with which anybody could read a message.
    public_keys: Vec<Key>,
}

impl Secrets {
    pub(crate) fn of(cases: &[Case], setup: Option<&SetupRecord>) -> Secrets {
        let setup = setup.filter(|setup| setup.has_own_keys());
        // The lock word of the default setup is that of Part 3, and some test texts have the same letters.
        let of_setup = setup.iter().flat_map(|setup| setup.lock_word.iter().chain(&setup.password));
        let mut words: Vec<&String> = of_setup.filter(|word| *word != Layout::LOCK_WORD).collect();
        let are_in_setup = !words.is_empty();
        let mut own_cases = HashMap::new();
        for case in cases.iter().filter(|case| case.origin == Origin::User) {
            let of_case = programmed_secrets(case);
            own_cases.insert(case.id.clone(), !of_case.is_empty());
            words.extend(of_case);
        }
        let mut parts = HashSet::new();
        for word in words.into_iter().map(|word| folded(word)).filter(|word| !word.is_empty()) {
            parts.extend(word.windows(PART_CHARACTERS.min(word.len())).map(<[char]>::to_vec));
        }
        let public_keys = setup.filter(|_| are_in_setup).map(SetupRecord::public_keys).unwrap_or_default();
        Secrets { parts, own_cases, are_in_setup, public_keys }
    }

    /// The result of a case as it may be stored.
    pub(crate) fn hidden_in<'a>(&self, case: &'a CaseResult) -> Cow<'a, CaseResult> {
        let programs_a_secret = self.own_cases.get(&case.id);
        if programs_a_secret.is_none() && !self.are_in_setup {
            return Cow::Borrowed(case);
        }
        let sends_a_lock_word = || case.exchanges.iter().any(|exchange| exchange.get().contains("SPERR="));
        let hides_all_messages = programs_a_secret.is_some_and(|&programs| programs || sends_a_lock_word());
        let hide = |text: &str| self.hidden_in_text(text, hides_all_messages);
        let mut case = case.clone();
        if programs_a_secret.is_some() {
            case.requirement = hide(&case.requirement);
        }
        case.change_failure_texts(&hide);
        case.transcripts.iter_mut().for_each(|transcript| transcript.change_texts(&hide));
        case.exchanges.iter_mut().for_each(|exchange| hide_in_exchange(exchange, true, &hide));
        Cow::Owned(case)
    }

    fn hidden_in_text(&self, text: &str, hides_all_messages: bool) -> String {
        let has_a_part = |text: String| folded(&text).windows(PART_CHARACTERS).any(|part| self.parts.contains(part));
        let gives_away = |message: &str| {
            self.public_keys.iter().any(|key| match decrypt(key, message) {
                Decrypted::Intact { text, .. } | Decrypted::Damaged { text, .. } => has_a_part(text),
                Decrypted::Undecodable => false,
            })
        };
        without_secrets(text, &self.parts, |message| hides_all_messages || gives_away(message))
    }
}

/// Hides the secrets of `cases` and of the result's setup.
pub(crate) fn hide(result: &mut RunResult, cases: &[Case]) {
    let secrets = Secrets::of(cases, result.setup.as_ref());
    for stored in &mut result.cases {
        if let Cow::Owned(hidden) = secrets.hidden_in(stored) {
            *stored = hidden;
        }
    }
    // A diagnosis tries a failed case again.
    let has_tried_own_case =
        result.cases.iter().any(|stored| stored.failed_checks > 0 && secrets.own_cases.contains_key(&stored.id));
    if has_tried_own_case || secrets.are_in_setup {
        let hide = |text: &str| secrets.hidden_in_text(&redact::keys(text), has_tried_own_case);
        // A request may hold the user's keys too, and playback does without it.
        result.probes.exchanges.iter_mut().for_each(|exchange| hide_in_exchange(exchange, false, &hide));
    }
    if let Some(setup) = result.setup.as_mut().filter(|_| secrets.are_in_setup) {
        let hide = |text: &str| secrets.hidden_in_text(text, false);
        setup.lock_word.iter_mut().chain(&mut setup.password).for_each(|word| *word = hide(word));
        result.cases.iter_mut().flat_map(|case| &mut case.diagnosis).for_each(|heading| *heading = hide(heading));
        for diagnosis in &mut result.diagnoses {
            diagnosis.change_texts(&hide);
            let steps =
                diagnosis.example.iter_mut().flat_map(|example| example.steps.iter_mut().chain(&mut example.passes));
            steps.for_each(|step| step.change_texts(&hide));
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

fn hide_in_exchange(exchange: &mut Box<RawValue>, keeps_request: bool, hide: &impl Fn(&str) -> String) {
    let mut value = serde_json::from_str(exchange.get()).unwrap_or(Value::from(HIDDEN));
    if let Some(fields) = value.as_object_mut().filter(|_| !keeps_request) {
        fields.remove("request");
    }
    hide_in_json(&mut value, hide);
    *exchange = to_raw_value(&value).expect("an exchange is plain data");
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

fn without_secrets(text: &str, parts: &HashSet<Vec<char>>, hides_message: impl Fn(&str) -> bool) -> String {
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
    for run in Vec::from_iter(text.chars()).chunk_by(|a, b| is_base64(a) && is_base64(b)) {
        if run.len() >= SHORTEST_MESSAGE_CHARACTERS && hides_message(&String::from_iter(run)) {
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
        assert_eq!(without_secrets(text, &parts, |_| true), wanted);
    }

    #[test]
    fn a_message_is_hidden_if_a_public_key_opens_it_to_a_secret() {
        let parts = folded("unvollständiger").windows(PART_CHARACTERS).map(<[char]>::to_vec).collect();
        let mut secrets = Secrets { parts, public_keys: vec![Key::TEST], ..Secrets::of(&[], None) };
        // It says "3. Testsendung unvollständiger Empfang".
        let message = "gMb8B79tUxQ4nM1hukiL44HMH0np/Ali0JVwoKl6w8WDhLHEg6JrEUNub87SKJo7VPU=";
        assert_eq!(secrets.hidden_in_text(message, false), message);
        secrets.public_keys.push(Key::TEST_10);
        assert_eq!(secrets.hidden_in_text(message, false), "<secret>=");
    }
}
