//! Turning values into text that is safe to put into a message.

use std::fmt::Write;

use jiff::Timestamp;
use unicode_normalization::UnicodeNormalization;

/// Escapes the characters that would steer a terminal or reorder a line.
pub(crate) fn visible(text: &str) -> String {
    let mut shown = String::with_capacity(text.len());
    for character in text.chars() {
        match character {
            '\r' | '\n' | '\t' => shown.extend(character.escape_default()),
            _ if steers_output(character) => _ = write!(shown, "\\u{{{:x}}}", u32::from(character)),
            _ => shown.push(character),
        }
    }
    shown
}

fn steers_output(character: char) -> bool {
    character.is_control()
        || matches!(character, '\u{2028}'..='\u{202E}' | '\u{2066}'..='\u{2069}' | '\u{FFFE}' | '\u{FFFF}')
}

/// The usual one of two Unicode spellings. A Mac may write `ü` as `u` and two dots.
pub(crate) fn composed(text: &str) -> String {
    text.nfc().collect()
}

/// At most `limit` characters, with `…` for the rest.
pub(crate) fn shorten(text: &str, limit: usize) -> String {
    match text.char_indices().nth(limit) {
        Some((end, _)) => format!("{}…", &text[..end]),
        None => text.to_owned(),
    }
}

/// Foreign text for a message: in quotes, escaped and bounded.
pub(crate) fn quoted(text: &str) -> String {
    format!("\"{}\"", visible(&shorten(text, 400)))
}

pub(crate) fn utc(time: i64) -> String {
    match Timestamp::from_second(time) {
        Ok(time) => time.strftime("%Y-%m-%d %H:%M:%S UTC").to_string(),
        Err(_) => format!("{time} (no date)"),
    }
}

/// `1 case`, `2 cases`.
pub(crate) fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

/// The name that serde gives a unit variant.
pub(crate) fn name_of(variant: &impl serde::Serialize) -> String {
    serde_json::to_value(variant).ok().and_then(|name| name.as_str().map(str::to_owned)).unwrap_or_default()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn control_characters_become_visible() {
        assert_eq!(visible("ä\x1b[2J\r\n\u{202e}"), "ä\\u{1b}[2J\\r\\n\\u{202e}");
    }
}
