//! Keeps keys out of messages and reports.

use std::borrow::Cow;

use crate::boskrypt::Key;

/// Half a key. Shorter runs occur in honest texts.
const SHORTEST_SECRET: usize = 32;

/// Hides each long run of hex digits, unless Part 3 prints it as a test key.
pub(crate) fn keys(text: &str) -> Cow<'_, str> {
    hide(text, |digits| digits >= SHORTEST_SECRET)
}

/// Like `keys`, for what describes a product, where 40 digits name a Git commit.
pub(crate) fn keys_in_details(text: &str) -> Cow<'_, str> {
    hide(text, |digits| digits >= SHORTEST_SECRET && digits != 40)
}

fn hide(text: &str, is_secret_length: fn(usize) -> bool) -> Cow<'_, str> {
    let mut hidden = String::new();
    let (mut copied, mut at) = (0, 0);
    for run in text.as_bytes().chunk_by(|a, b| a.is_ascii_hexdigit() == b.is_ascii_hexdigit()) {
        let end = at + run.len();
        let is_long_hex = is_secret_length(run.len()) && run[0].is_ascii_hexdigit();
        if is_long_hex && !text[at..end].parse::<Key>().is_ok_and(|key| key.is_published()) {
            // The run may begin inside a JSON escape such as \u0022 or \f, which must stay whole.
            hidden.push_str(&text[copied..at + escape_remainder(&text[..at])]);
            hidden.push_str("<key>");
            copied = end;
        }
        at = end;
    }
    if copied == 0 { Cow::Borrowed(text) } else { Cow::Owned(hidden + &text[copied..]) }
}

/// For text that may hold a mistyped key, which falls into shorter runs.
pub(crate) fn key_fragments(text: &str) -> String {
    let mut hidden = String::new();
    for word in text.split_inclusive(|c: char| !c.is_alphanumeric()) {
        let body = word.trim_end_matches(|c: char| !c.is_alphanumeric());
        if body.chars().filter(char::is_ascii_hexdigit).count() >= 16 {
            hidden.push_str("<key>");
            hidden.push_str(&word[body.len()..]);
        } else {
            hidden.push_str(word);
        }
    }
    hidden
}

/// How many hex digits after `before` still belong to a backslash escape.
fn escape_remainder(before: &str) -> usize {
    let ends_in_escape = |text: &str| (text.len() - text.trim_end_matches('\\').len()) % 2 == 1;
    match before.strip_suffix('u') {
        Some(rest) if ends_in_escape(rest) => 4,
        _ => usize::from(ends_in_escape(before)),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn hides_all_but_the_published_keys() {
        let (secret, public) = ("5a".repeat(32), Key::TEST.to_hex());
        assert_eq!(
            keys(&format!("ä {secret}, {public} 0123456789ABCDEF")),
            format!("ä <key>, {public} 0123456789ABCDEF")
        );
    }

    #[test]
    fn json_stays_json() {
        let secret = "5a".repeat(32);
        assert_eq!(keys(&format!(r#""\u0022{secret}\f{secret}""#)), r#""\u0022<key>\f<key>""#);
    }

    #[test]
    fn hides_a_mistyped_key_whole() {
        let mistyped = format!("{}O{}", "5a".repeat(28), "1234567");
        assert_eq!(key_fragments(&format!("found '{mistyped}' here")), "found '<key>' here");
    }
}
