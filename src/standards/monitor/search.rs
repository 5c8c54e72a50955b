//! Finding the Base64 whose IV and marker hold, wherever it stands in a text.

use std::ops::Range;

use super::controls::{self, DEL};
use super::{Keys, LINE_BREAK, guess};
use crate::standards::boskrypt::address::{Address, Sub};
use crate::standards::boskrypt::message::{Checks, Codec, Opened};
use crate::standards::boskrypt::{Key, armor};

/// IV, hash and marker take this many characters.
pub(super) const SHORTEST_MESSAGE: usize = 23;
/// A text of 180 characters takes 236. The rest is room for a sender that exceeds the limit.
pub(super) const LONGEST_MESSAGE: usize = 1024;
/// How many characters that stick to the end of a message are tried as not being part of it.
const LONGEST_SUFFIX: usize = 16;
const BASE64_DIGITS: &str = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";

/// A message in a text.
pub(super) struct Found {
    /// Where it stands, in bytes.
    pub(super) range: Range<usize>,
    /// Its characters without the blanks between them.
    pub(super) message: String,
    /// Those that are not Base64, with their positions counted from 1.
    pub(super) bad_characters: Vec<(usize, char)>,
}

impl Found {
    pub(super) fn of(text: &str, range: Range<usize>) -> Found {
        Found { message: text[range.clone()].to_owned(), range, bad_characters: Vec::new() }
    }

    /// The message with `digit` in the place of each bad character.
    fn patched_with(&self, digit: char) -> String {
        let is_bad = |position| self.bad_characters.iter().any(|(bad, _)| *bad == position);
        (1..).zip(self.message.chars()).map(|(position, c)| if is_bad(position) { digit } else { c }).collect()
    }

    /// `parts` must not be empty.
    pub(super) fn joined(text: &str, parts: &[Range<usize>]) -> Found {
        let message = parts.iter().map(|part| &text[part.clone()]).collect();
        Found { range: parts[0].start..parts[parts.len() - 1].end, message, bad_characters: Vec::new() }
    }
}

/// Opens the messages of one page with the key of its address.
pub(super) struct Opener<'a> {
    pub(super) keys: Keys<'a>,
    pub(super) address: Option<Address>,
    /// If the line gives no full address, the keys of these RICs are tried.
    pub(super) possible_rics: Vec<u32>,
}

impl Opener<'_> {
    pub(super) fn key_for(&self, message: &str) -> Option<Key> {
        let index = guess::leading_iv(message).map_or(0, |iv| iv[4]);
        let fits = |key: &Key| Codec::STANDARD.open(key, message).is_some_and(|opened| opened.checks.marker);
        (self.keys)(self.address, index).or_else(|| {
            let addresses = self.possible_rics.iter().flat_map(|&ric| Sub::ON_AIR.map(|sub| Address { ric, sub }));
            addresses.filter_map(|address| (self.keys)(Some(address), index)).find(fits)
        })
    }

    pub(super) fn open(&self, message: &str) -> Option<Opened> {
        Codec::STANDARD.open(&self.key_for(message)?, message)
    }

    pub(super) fn checks(&self, message: &str) -> Checks {
        self.open(message).map(|opened| opened.checks).unwrap_or_default()
    }
}

/// The first message in `text` that the key confirms, even if it is wrapped, cut or garbled.
pub(super) fn confirmed(text: &str, opener: &Opener) -> Option<Found> {
    if let Some(found) = in_url_alphabet(text, opener) {
        return Some(found);
    }
    let parts = guess::stretches(text, |c| armor::is_base64(c) || c == '=');
    let is_linked = |a: &Range<usize>, b: &Range<usize>| {
        let is_closed = text[a.clone()].ends_with('=') && !text[b.clone()].starts_with('=');
        !is_closed && text[a.end..b.start].chars().all(controls::is_blank)
    };
    for chain in parts.chunk_by(is_linked) {
        if let Some(parts) = from_first_header(text, chain, opener) {
            return Some(with_best_end(text, &parts, opener));
        }
    }
    with_garbled_header(text, &parts, opener)
}

/// A sender that writes `-` and `_` is wrong. Its message must not be cut at the first of them, and so look right.
fn in_url_alphabet(text: &str, opener: &Opener) -> Option<Found> {
    if !text.contains(['-', '_']) {
        return None;
    }
    let is_message = |range: &Range<usize>| {
        let word = &text[range.clone()];
        word.len() >= SHORTEST_MESSAGE
            && word.len() % 4 != 1
            && word.contains(['-', '_'])
            && !word.contains(['+', '/'])
            && opener.checks(&word.replace('-', "+").replace('_', "/")).is_intact()
    };
    guess::words(text).into_iter().find(is_message).map(|range| Found::of(text, range))
}

/// The parts of `chain` from the first character on at which an IV and the marker hold.
fn from_first_header(text: &str, chain: &[Range<usize>], opener: &Opener) -> Option<Vec<Range<usize>>> {
    let last_start = chain.iter().map(Range::len).sum::<usize>().checked_sub(SHORTEST_MESSAGE)?;
    let digits = Found::joined(text, chain).message;
    let mut skipped = (0..=last_start).find(|&start| {
        let header = &digits[start..start + SHORTEST_MESSAGE];
        guess::iv_holds(header) && opener.checks(header).marker
    })?;
    let mut parts = Vec::new();
    for part in chain {
        if skipped < part.len()
            && parts.first().is_none_or(|first: &Range<usize>| part.start - first.start < LONGEST_MESSAGE)
        {
            parts.push(part.start + skipped..part.end);
        }
        skipped = skipped.saturating_sub(part.len());
    }
    Some(parts)
}

/// The message that starts with the first of `parts`. Its hash shows where it ends, or else its looks do.
fn with_best_end(text: &str, parts: &[Range<usize>], opener: &Opener) -> Found {
    // A message that is cut inside its padding is intact too, so the longest one wins. A short word after a blank adds
    // so few bits that they may pass for padding, so it counts only if it completes the Base64.
    let may_end_after = |count: &usize| {
        let length: usize = parts[..*count].iter().map(Range::len).sum();
        let last = &parts[count - 1];
        *count == 1 || length.is_multiple_of(4) || last.len() >= 4 || text[..last.start].ends_with(LINE_BREAK)
    };
    let intact = (1..=parts.len())
        .rev()
        .filter(may_end_after)
        .map(|count| Found::joined(text, &parts[..count]))
        .find(|found| opener.checks(&found.message).is_intact());
    let has_header = |count: &usize| Found::joined(text, &parts[..*count]).message.len() >= SHORTEST_MESSAGE;
    let header_parts = (1..parts.len()).find(has_header).unwrap_or(parts.len());
    let by_looks = Found::joined(text, &parts[..guess::words_of_message(text, parts).max(header_parts)]);
    match intact {
        Some(start) if continues_as_ciphertext(&start.message, &by_looks.message) => by_looks,
        Some(start) => {
            // A blank is more often followed by a label than by the rest of a message.
            let is_wrapped = text[start.range.end..].starts_with(LINE_BREAK);
            let longer = (1..=parts.len()).rev().map(|count| Found::joined(text, &parts[..count]));
            longer
                .filter(|whole| is_wrapped || whole.range == by_looks.range)
                .find(|whole| continues_padding(&start.message, &whole.message, opener))
                .or_else(|| garbled_in_padding(text, &start, opener))
                .unwrap_or(start)
        }
        None => garbled(text, parts[0].start, opener)
            .or_else(|| without_suffix(text, &by_looks, opener))
            .unwrap_or(by_looks),
    }
}

/// The whole message, if its intact `start` ends at a bad character in the padding.
fn garbled_in_padding(text: &str, start: &Found, opener: &Opener) -> Option<Found> {
    if start.message.ends_with('=') {
        return None;
    }
    garbled(text, start.range.start, opener).filter(|whole| is_one_character_off(whole, opener))
}

/// Whether what follows the intact `start` completes it as Base64, and is no short label such as `ELW1`.
/// A wrong sender's message that is wrapped inside its padding would look right by its first line alone.
fn continues_as_ciphertext(start: &str, whole: &str) -> bool {
    let rest = whole.get(start.len()..).unwrap_or_default();
    let is_label = rest.len() < 8 && !rest.contains(|c: char| c.is_ascii_lowercase() || c == '=');
    whole.len().is_multiple_of(4) && !is_label
}

/// Whether `whole` is the intact `start` and more of its padding.
fn continues_padding(start: &str, whole: &str, opener: &Opener) -> bool {
    if whole.len() <= start.len() || !whole.len().is_multiple_of(4) {
        return false;
    }
    let Some((start, whole)) = opener.open(start).zip(opener.open(whole)) else {
        return false;
    };
    // The last code holds the spare bits, which may be anything.
    match whole.plaintext.codes.get(start.plaintext.codes.len()..) {
        Some([fill, more_fill @ .., _last]) => more_fill.iter().all(|code| code == fill),
        Some([_]) => true,
        _ => false,
    }
}

/// Drops letters that stick to the end of an intact message. Complete Base64 is left whole, since its end may be a
/// wrong sender's padding.
pub(super) fn without_suffix(text: &str, found: &Found, opener: &Opener) -> Option<Found> {
    let length = found.message.len();
    if length.is_multiple_of(4) || length != found.range.len() {
        return None;
    }
    let mut lengths = (length.saturating_sub(LONGEST_SUFFIX)..length).rev().filter(|kept| kept.is_multiple_of(4));
    let kept = lengths.find(|&kept| opener.checks(&found.message[..kept]).is_intact())?;
    Some(Found::of(text, found.range.start..found.range.start + kept))
}

/// A message with a bad character among its first ones, which hides its header.
fn with_garbled_header(text: &str, parts: &[Range<usize>], opener: &Opener) -> Option<Found> {
    for (number, part) in parts.iter().enumerate() {
        // At least half of a message stands on one side of its bad character.
        if part.len() < SHORTEST_MESSAGE / 2 || !guess::looks_random(&text[part.clone()]) {
            continue;
        }
        let previous_part = number.checked_sub(1).map(|previous| parts[previous].start);
        let previous_character = text[..part.start].char_indices().next_back().map(|(at, _)| at);
        let mut starts = [Some(part.start), previous_part, previous_character].into_iter().flatten();
        if let Some(found) = starts.find_map(|start| garbled(text, start, opener)) {
            return Some(found);
        }
    }
    None
}

/// The message at `start`, if it goes on after characters that are not Base64.
fn garbled(text: &str, start: usize, opener: &Opener) -> Option<Found> {
    let word = text[start..].split(controls::is_blank).next()?;
    // Silence is read as a run of DEL, and nothing after it belongs to the message.
    let word = word.split(&String::from_iter([DEL; 2])).next()?;
    let mut ends: Vec<usize> = guess::words(word).iter().map(|part| part.end).take(8).collect();
    // A quote or a separator at the end is no garbled character, but a question mark is how PDW prints one.
    if word.ends_with('?') {
        ends.push(word.len());
    }
    for &end in ends.iter().rev().filter(|&&end| (SHORTEST_MESSAGE..LONGEST_MESSAGE).contains(&end)) {
        let message = &word[..end];
        let numbered = (1..).zip(message.trim_end_matches('=').chars());
        let bad_characters: Vec<(usize, char)> = numbered.filter(|(_, c)| !armor::is_base64(*c)).collect();
        let found = Found { bad_characters, ..Found::of(text, start..start + end) };
        if goes_on_as_text(&found, opener) || is_one_character_off(&found, opener) {
            return Some(found);
        }
    }
    None
}

/// Whether the header holds, and what follows the last bad character decrypts to text.
fn goes_on_as_text(found: &Found, opener: &Opener) -> bool {
    let Some(&(last_bad, _)) = found.bad_characters.last() else {
        return false;
    };
    let length = found.message.chars().count();
    // The codes next to a bad character are spoilt, and fewer than six others prove too little.
    let sound_codes = ((length - last_bad) * 6 / 7).saturating_sub(3);
    if sound_codes < 6 || found.bad_characters.len() * 8 > length {
        return false;
    }
    let Some(opened) = opener.open(&found.patched_with('A')).filter(|opened| opened.checks.is_readable()) else {
        return false;
    };
    let mut codes = opened.plaintext.codes.iter().rev().take(sound_codes.saturating_sub(opened.plaintext.padding));
    codes.all(|&code| !code.is_ascii_control() || code == b'\r' || code == b'\n')
}

/// Whether there is one bad character, and some Base64 character in its place makes the message intact.
fn is_one_character_off(found: &Found, opener: &Opener) -> bool {
    let is_intact = |message: String| guess::iv_holds(&message) && opener.checks(&message).is_intact();
    found.bad_characters.len() == 1
        && found.message.chars().count().is_multiple_of(4)
        && BASE64_DIGITS.chars().any(|digit| is_intact(found.patched_with(digit)))
}
