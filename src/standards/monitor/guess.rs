//! Finding ciphertext by its looks, where no key confirms it. A wrong sender's message must come through whole.

use std::collections::BTreeSet;
use std::ops::Range;

use super::search::{Found, SHORTEST_MESSAGE};
use super::{LINE_BREAK, NewerCipher, controls};
use crate::standards::boskrypt::armor;
use crate::standards::boskrypt::iv::{self, IvBytes};

/// The Base64 characters that hold an IV.
const IV_CHARACTERS: usize = 11;

/// The IV at the start of `message`. This is tried at each position of a line, so it allocates nothing.
pub(super) fn leading_iv(message: &str) -> Option<IvBytes> {
    let mut bits = 0u128;
    for &digit in message.as_bytes().get(..IV_CHARACTERS)? {
        let value = match digit {
            b'A'..=b'Z' => digit - b'A',
            b'a'..=b'z' => digit - b'a' + 26,
            b'0'..=b'9' => digit - b'0' + 52,
            b'+' => 62,
            b'/' => 63,
            _ => return None,
        };
        bits = bits << 6 | u128::from(value);
    }
    // Eleven characters have 66 bits.
    Some(((bits >> 2) as u64).to_be_bytes())
}

pub(super) fn iv_holds(message: &str) -> bool {
    leading_iv(message).is_some_and(|bytes| iv::crc8(&bytes[..7]) == bytes[7])
}

/// Base64, also in the alphabet for URLs, which a wrong sender may use.
pub(super) fn is_any_base64(character: char) -> bool {
    armor::is_base64(character) || matches!(character, '-' | '_' | '=')
}

/// The share of neighbours that differ in kind: capital, small letter, digit or sign. A small letter after a capital
/// is not counted. Ciphertext has about 0.5, and words have less than 0.2 even when they are run together.
fn disorder(word: &str) -> f32 {
    let kind = |byte: u8| (byte.is_ascii_uppercase(), byte.is_ascii_lowercase(), byte.is_ascii_digit());
    let is_change = |pair: &&[u8]| {
        kind(pair[0]) != kind(pair[1]) && !(pair[0].is_ascii_uppercase() && pair[1].is_ascii_lowercase())
    };
    word.as_bytes().windows(2).filter(is_change).count() as f32 / word.len().max(1) as f32
}

pub(super) fn looks_random(word: &str) -> bool {
    disorder(word) >= 0.25
}

/// Whether a text looks like random codes of seven bits. One in four of those is a control character, while a text has
/// only a few kinds of them.
pub(super) fn is_other_cipher(text: &str) -> bool {
    let is_odd = |c: &char| c.is_ascii_control() && !matches!(c, '\r' | '\n' | '\t') && !controls::is_filler(*c);
    let odd: Vec<char> = text.chars().filter(is_odd).collect();
    BTreeSet::from_iter(&odd).len() >= 3 && odd.len() * 10 >= text.chars().count()
}

fn is_hex(word: &str) -> bool {
    word.bytes().all(|byte| byte.is_ascii_hexdigit())
}

/// Whether `word` has the header of either cipher. One word in 256 fits a CRC by chance, so it must not be orderly.
fn has_header(word: &str) -> bool {
    disorder(word) >= 0.125 && (iv_holds(word) || NewerCipher::from_base64(word).is_some())
}

fn looks_encrypted(word: &str) -> bool {
    let digits = word.trim_end_matches('=');
    let is_padded = digits.len() < word.len() && word.len().is_multiple_of(4);
    let is_long = word.len() >= SHORTEST_MESSAGE && (looks_random(word) || is_padded);
    !digits.contains('=') && (is_long || has_header(word))
}

/// How many of `words` belong to the message that the first one starts. Only blanks stand between them.
pub(super) fn words_of_message(text: &str, words: &[Range<usize>]) -> usize {
    let mut length = 0usize;
    for (count, range) in words.iter().enumerate() {
        let word = &text[range.clone()];
        if count > 0 {
            let before = &text[words[count - 1].clone()];
            let follows_break = text[words[count - 1].end..range.start].contains(LINE_BREAK);
            let completes = (length + word.len()).is_multiple_of(4) && (follows_break || word.ends_with('='));
            let is_complete = length.is_multiple_of(4);
            let is_next_message = length >= SHORTEST_MESSAGE && word.len() >= SHORTEST_MESSAGE && iv_holds(word);
            let belongs = looks_random(word)
                || word.len() >= SHORTEST_MESSAGE
                || (completes && (!is_complete || word.ends_with('=')));
            if !belongs || is_next_message || (is_complete && before.ends_with('=')) {
                return count;
            }
        }
        length += word.len();
    }
    words.len()
}

/// Where in a text ciphertext may stand.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Place {
    /// The text is a page's own, so anything later in it needs a header to be more than a word of a plain alarm.
    Start,
    Anywhere,
}

/// The stretch of `text` that looks most like ciphertext.
pub(super) fn ciphertext(text: &str, place: Place) -> Option<Found> {
    let words = words(text);
    if words.iter().all(|word| word.len() < IV_CHARACTERS) {
        return None;
    }
    let mut best: Option<Found> = None;
    for first in 0..words.len() {
        // No message has more parts than this, and the limit keeps a long line cheap.
        let following = &words[first..words.len().min(first + 64)];
        let is_linked = |pair: &&[Range<usize>]| text[pair[0].end..pair[1].start].chars().all(controls::is_blank);
        let linked = &following[..1 + following.windows(2).take_while(is_linked).count()];
        let count = words_of_message(text, linked);
        let found = Found::joined(text, &linked[..count]);

        let head = &text[linked[0].clone()];
        let is_wrapped_early = found.range.start == 0 && text[linked[0].end..].starts_with(LINE_BREAK);
        let has_header = has_header(&found.message);
        let starts_well = has_header || looks_random(head) || count == 1 || (is_wrapped_early && place == Place::Start);
        // Words of a plain alarm, such as `RTW1 B3 A7`, look random too, but they are short.
        let has_long_word = linked[..count].iter().any(|word| word.len() >= IV_CHARACTERS);
        let is_whole_text = found.range == (0..text.len());
        let is_in_place = match place {
            Place::Start => found.range.start == 0 || (has_header && found.message.len() >= SHORTEST_MESSAGE),
            // Hex digits among other text are more likely a key, which must not be shown.
            Place::Anywhere => is_whole_text || !is_hex(&found.message),
        };
        let is_long = found.message.len() >= SHORTEST_MESSAGE || found.range.start == 0;
        if !(starts_well && has_long_word && is_in_place && is_long && looks_encrypted(&found.message)) {
            continue;
        }
        if has_header {
            return Some(found);
        }
        if best.as_ref().is_none_or(|other| found.message.len() > other.message.len()) {
            best = Some(found);
        }
    }
    best
}

/// The whole text, if it is Base64 with CR or LF between its lines. That is a sender's mistake, so they stay in it.
pub(super) fn wrapped_by_sender(text: &str) -> Option<Found> {
    if !text.contains(['\r', '\n']) {
        return None;
    }
    let message = text.replace(LINE_BREAK, "");
    let (first_line, _) = message.split_once(['\r', '\n'])?;
    // PEM wraps after 64 characters and MIME after 76.
    let is_wrapped = [64, 76].contains(&first_line.len())
        && looks_encrypted(first_line)
        && message.chars().all(|c| is_any_base64(c) || matches!(c, '\r' | '\n'));
    is_wrapped.then(|| Found { message, range: 0..text.len(), bad_characters: Vec::new() })
}

/// The stretches of Base64 in either alphabet. An `=` ends one, as in `text=…`, unless another `=` follows.
pub(super) fn words(text: &str) -> Vec<Range<usize>> {
    stretches(text, is_any_base64)
}

pub(super) fn stretches(text: &str, belongs: fn(char) -> bool) -> Vec<Range<usize>> {
    let bytes = text.as_bytes();
    let mut found: Vec<Range<usize>> = Vec::new();
    for (at, &byte) in bytes.iter().enumerate() {
        if !belongs(char::from(byte)) {
            continue;
        }
        match found.last_mut() {
            Some(last) if last.end == at && (byte == b'=' || bytes[at - 1] != b'=') => last.end += 1,
            _ => found.push(at..at + 1),
        }
    }
    found
}
