//! Making a fitted trial new for the moment at which it is played: its times, and its texts.

use std::collections::{BTreeMap, BTreeSet};

use sha2::{Digest, Sha256};

use super::fit::PRESENT_SECONDS;
use super::traffic::{self, Message};
use super::whole_minutes;
use crate::run::trial_state::START;
use crate::standards::boskrypt::control;
use crate::standards::boskrypt::message::Codec;
use crate::suite::case::Trial;
use crate::suite::step::{ClockReading, Step};
use crate::suite::values::{Text, Time};

/// The letters after the capital of a word give way to so many digits, as `Brand 1` becomes `B4711 1`.
/// The length stays, so each damage still hits its place.
const DIGITS: usize = 4;
/// With fewer characters of a message left, two messages of different texts may look the same.
const SHORTEST_TELLING_REST: usize = 32;

/// Moves the times that stand for the present to `clock`, in Unix seconds. In a generated trial, all times do.
pub(crate) fn move_times(trial: &mut Trial, clock: i64) {
    let written_clock = trial.steps.iter().find_map(|planned| super::addresses::program_of(&planned.step)?.time);
    // A telegram has whole minutes.
    let shift = whole_minutes(clock - written_clock.map_or(START, |time| time.0));
    let is_generated = trial.is_generated;
    let moved = |time: i64| if is_generated || (time - START).abs() <= PRESENT_SECONDS { time + shift } else { time };
    for planned in &mut trial.steps {
        match &mut planned.step {
            Step::Program(program) => program.time = None,
            Step::Clock { expect: ClockReading::SetTo(time) } => time.0 = moved(time.0),
            Step::Receive(step) => {
                step.change_encoding(|encoding| encoding.time = encoding.time.map(|time| Time(moved(time.0))));
                if let Some(time) = control::parse_time(step.text.written()) {
                    step.text = Text::Literal(control::time_telegram(moved(time)));
                }
            }
            _ => {}
        }
    }
}

/// Puts a number that follows from `serial` into each text that has room for it. Equal texts stay equal, and different
/// ones different. `secret` is a word that must stay as it is.
///
/// Gives the texts that have got the number.
pub(crate) fn renew_texts(trial: &mut Trial, serial: u32, secret: Option<&str>) -> BTreeSet<String> {
    // Neighbours differ in all digits, so that no flipped bit turns one into the other.
    let number = format!("{:0DIGITS$}", u64::from(serial) * 7919 % 10u64.pow(DIGITS as u32));
    let may_change = |text: &str| !text.contains("SPERR=") && secret.is_none_or(|secret| !text.contains(secret));
    let is_generated = trial.is_generated;
    let numbered =
        |text: &str| in_a_word(text, &number).or_else(|| before_its_count(text, &number).filter(|_| is_generated));
    let written: BTreeSet<String> = traffic::messages(trial).map(|message| message.text.written().to_owned()).collect();
    let renewed: BTreeMap<&String, String> =
        written.iter().filter(|text| may_change(text)).filter_map(|text| Some((text, numbered(text)?))).collect();
    let new: BTreeSet<String> = renewed.values().cloned().collect();
    if new.len() < renewed.len() || are_chosen_for_their_hash(&written) {
        return BTreeSet::new();
    }
    for text in trial.steps.iter_mut().flat_map(|planned| traffic::texts_of(&mut planned.step)) {
        if let Some(new) = numbered(text).filter(|_| may_change(text)) {
            *text = new;
        }
    }
    new
}

fn in_a_word(text: &str, number: &str) -> Option<String> {
    let is_word = |bytes: &[u8]| bytes[0].is_ascii_uppercase() && bytes[1..].iter().all(u8::is_ascii_lowercase);
    let at = text.as_bytes().windows(1 + DIGITS).position(is_word)? + 1;
    Some(format!("{}{number}{}", &text[..at], &text[at + DIGITS..]))
}

/// The generator counts its texts, and none of its alarms is about its length.
fn before_its_count(text: &str, number: &str) -> Option<String> {
    let at = text.find(|character: char| character.is_ascii_digit()).filter(|_| !traffic::is_like_a_telegram(text))?;
    Some(format!("{}{number}{}", &text[..at], &text[at..]))
}

/// Whether a short trial has a hash with a zero byte, or two hashes that start alike.
fn are_chosen_for_their_hash(texts: &BTreeSet<String>) -> bool {
    let hash = |text: &String| Codec::STANDARD.hash(&Codec::STANDARD.plaintext(text, 0));
    match &Vec::from_iter(texts.iter().take(3).map(hash))[..] {
        [only] => only.contains(&0),
        [one, other] => one[..2] == other[..2],
        _ => false,
    }
}

/// The texts that a receiver could take for copies of those of another trial. The empty text stands for all short rests.
pub(crate) fn unchanged_texts(trial: &Trial, renewed: &BTreeSet<String>) -> Vec<String> {
    let mut texts = Vec::new();
    for planned in &trial.steps {
        let Some(Message { text, .. }) = Message::of(&planned.step) else { continue };
        let kept = if let Step::Receive(step) = &planned.step { step.damage.keep_characters } else { None };
        let is_drawn = text.length() >= text.written().chars().count() + DIGITS;
        if kept.is_some_and(|kept| kept < SHORTEST_TELLING_REST) || (!is_drawn && matches!(text, Text::Filler { .. })) {
            texts.push(String::new());
        } else if !is_drawn && !renewed.contains(text.written()) {
            texts.push(text.written().to_owned());
        }
    }
    texts
}

/// What a standing keeps of a text. A display shows no blank at the end, and a receiver may compare without it.
pub(crate) fn digest(text: &str) -> String {
    hex::encode(&Sha256::digest(text.trim())[..4])
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::suite::step::Outcome;
    use crate::suite::transmission::Transmission;

    fn renewed(texts: &[&str], serial: u32) -> Vec<String> {
        let alarm = |text: &&str| Step::Receive(Transmission::new(Text::Literal(text.to_string()), Outcome::Alarm));
        let mut trial = Trial::of(texts.iter().map(alarm));
        renew_texts(&mut trial, serial, Some("Geheimwort"));
        traffic::messages(&trial).map(|message| message.text.written().to_owned()).collect()
    }

    #[test]
    fn texts_keep_their_length_and_what_they_have_in_common() {
        assert_eq!(renewed(&["Brand 1", "2. Brand", "Brand 1", "Tür"], 1), ["B7919 1", "2. B7919", "B7919 1", "Tür"]);
        assert_eq!(renewed(&["Brand 1"], 2), ["B5838 1"]);
    }

    #[test]
    fn a_text_stays_if_the_number_would_change_what_the_trial_is_about() {
        for texts in [&["Brand 729"][..], &["Brand 1249", "Brand 3034"], &["Probe 1", "Pumpe 1"], &["ein Geheimwort"]] {
            assert_eq!(renewed(texts, 1), texts);
        }
    }
}
