//! Pages that a monitor has printed as numeric digits. The digits hold every bit, so the text can be had back.

use super::LINE_BREAK;
use crate::standards::boskrypt::armor;

const BLANK: u8 = 12;
const DIGITS_PER_CODEWORD: usize = 5;
/// The shortest message takes this many digits.
const SHORTEST_MESSAGE_DIGITS: usize = 40;
/// A repair follows at most so many guesses, which keeps a line full of blanks cheap.
const MOST_GUESSES: usize = 2000;

/// The four bits of a digit. Monitors differ in how they print the codes above 9.
fn value(digit: char) -> Option<u8> {
    match digit {
        '0'..='9' => Some(digit as u8 - b'0'),
        '.' | '*' => Some(10),
        'U' => Some(11),
        ' ' | '\u{A0}' => Some(BLANK),
        '-' => Some(13),
        // A German character set prints the brackets as umlauts.
        ']' | ')' | 'Ü' => Some(14),
        '[' | '(' | 'Ä' => Some(15),
        _ => None,
    }
}

fn is_digit(character: char) -> bool {
    value(character).is_some() || character == LINE_BREAK
}

/// The digits at the start of `text`.
pub(super) fn leading_digits(text: &str) -> &str {
    text.split(|c| !is_digit(c)).next().unwrap_or_default()
}

/// The longest stretch of digits in `text`, if it is long enough for a message.
pub(super) fn longest_digits(text: &str) -> Option<&str> {
    text.split(|c| !is_digit(c)).max_by_key(|run| run.len()).filter(|run| run.trim().len() >= SHORTEST_MESSAGE_DIGITS)
}

/// The values of `digits`. Blanks that were trimmed from the last codeword are put back.
pub(super) fn values(digits: &str) -> Vec<u8> {
    filled(digits.chars().filter_map(value).collect())
}

fn filled(mut values: Vec<u8>) -> Vec<u8> {
    values.resize(values.len().next_multiple_of(DIGITS_PER_CODEWORD), BLANK);
    values
}

/// The same bits as 7-bit characters. Digits and characters both go on air with their lowest bit first.
pub(super) fn to_text(values: &[u8]) -> String {
    let mut text = String::with_capacity(values.len());
    let (mut buffer, mut bits) = (0u32, 0);
    for &value in values {
        buffer |= u32::from(value) << bits;
        bits += 4;
        if bits >= 7 {
            text.push(char::from(buffer as u8 & 0x7F));
            buffer >>= 7;
            bits -= 7;
        }
    }
    text
}

/// Puts back the blanks that a shell, a web page or a line break has swallowed, until `is_right` accepts the text.
pub(super) fn with_lost_blanks(digits: &str, is_right: &dyn Fn(&str) -> bool) -> Option<String> {
    if digits.len() < SHORTEST_MESSAGE_DIGITS {
        return None;
    }
    let groups: Vec<Vec<u8>> = digits.split_whitespace().map(|word| word.chars().filter_map(value).collect()).collect();
    // Each guess is a start of the page, and the number of groups in it.
    let mut guesses = vec![(Vec::new(), 0)];
    for _ in 0..MOST_GUESSES {
        let (start, used): (Vec<u8>, usize) = guesses.pop()?;
        let whole = to_text(&filled(start.clone()));
        if used + 2 >= groups.len() && is_right(&whole) {
            return Some(whole);
        }
        let is_base64 = to_text(&start).chars().all(|c| armor::is_base64(c) || c == '=');
        if let Some(group) = groups.get(used).filter(|_| is_base64) {
            // The guess that is pushed last is followed first, and one blank is the likeliest.
            for blanks in [3, 0, 2, 1] {
                guesses.push(([&start[..], &[BLANK; 3][..blanks], group].concat(), used + 1));
            }
        }
    }
    None
}
