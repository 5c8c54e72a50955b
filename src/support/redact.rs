//! Keeps keys out of messages and reports.

use std::borrow::Cow;
use std::ops::Range;

use serde_json::Value;

use crate::standards::boskrypt::Key;

/// Half a key, in hex digits. Shorter runs occur in honest texts.
const SHORTEST_SECRET: usize = 32;
/// A typing error cuts a key into parts, so a quarter of a key is hidden where that is likely.
pub(crate) const SHORTEST_FRAGMENT: usize = 16;
const KEY_DIGITS: usize = 64;
const GIT_COMMIT_DIGITS: usize = 40;

/// Hides each long hex number, in one piece or in groups, unless Part 3 prints it as a test key.
pub(crate) fn keys(text: &str) -> Cow<'_, str> {
    keys_unless(text, |_| false)
}

/// Like `keys`, but a number stays if `is_harmless` holds for its digits.
pub(crate) fn keys_unless(text: &str, is_harmless: impl Fn(&str) -> bool) -> Cow<'_, str> {
    hide(text, |digits| digits >= SHORTEST_SECRET, is_harmless)
}

/// Like `keys`, for what describes a product, where 40 digits name a Git commit.
pub(crate) fn keys_in_details(text: &str) -> Cow<'_, str> {
    hide(text, |digits| digits >= SHORTEST_SECRET && digits != GIT_COMMIT_DIGITS, |_| false)
}

fn hide(text: &str, is_secret_length: fn(usize) -> bool, is_harmless: impl Fn(&str) -> bool) -> Cow<'_, str> {
    let runs = hex_runs(text);
    let (mut hidden, mut copied, mut rest) = (String::new(), 0, runs.as_slice());
    while !rest.is_empty() {
        let groups;
        (groups, rest) = rest.split_at(groups_of_first_number(text, rest));
        if !is_secret_length(groups.iter().map(Range::len).sum()) {
            continue;
        }
        let digits: String = groups.iter().map(|group| &text[group.clone()]).collect();
        if !digits.parse::<Key>().is_ok_and(|key| key.is_published()) && !is_harmless(&digits) {
            // The number may begin inside a JSON escape such as \u0022 or \f, which must stay whole.
            let start = groups[0].start + escape_remainder(&text[..groups[0].start]).min(groups[0].len());
            hidden.push_str(&text[copied..start]);
            hidden.push_str("<key>");
            copied = groups[groups.len() - 1].end;
        }
    }
    if copied == 0 { Cow::Borrowed(text) } else { Cow::Owned(hidden + &text[copied..]) }
}

/// Where the runs of two or more hex digits are. The 0 of `0x` is thus not one of them.
fn hex_runs(text: &str) -> Vec<Range<usize>> {
    let (mut runs, mut start) = (Vec::new(), 0);
    for run in text.as_bytes().chunk_by(|a, b| a.is_ascii_hexdigit() == b.is_ascii_hexdigit()) {
        if run.len() > 1 && run[0].is_ascii_hexdigit() {
            runs.push(start..start + run.len());
        }
        start += run.len();
    }
    runs
}

/// How many of `runs` form one number, such as `B5 76 9F`, `B576:9FA0` or `0xB5, 0x76`. Its groups are equally long.
fn groups_of_first_number(text: &str, runs: &[Range<usize>]) -> usize {
    let width = runs[0].len();
    // A word before or after the number may have hex digits too, as "code" and "decoded" do.
    let before = &text.as_bytes()[..runs[0].start];
    let ends_a_word = !matches!(before, [.., b'0' | b'\\', b'x'] | [.., b'\\', _])
        && before.last().is_some_and(u8::is_ascii_alphabetic)
        && text[runs[0].clone()].bytes().all(|digit| digit.is_ascii_lowercase());
    if width >= SHORTEST_SECRET || ends_a_word {
        return 1;
    }
    let mut count = 1;
    while let Some(next) = runs.get(count) {
        let completes_a_key = next.len() < width && count * width + next.len() == KEY_DIGITS;
        let starts_a_word = text[next.end..].starts_with(char::is_alphabetic);
        if !is_separator(&text[runs[count - 1].end..next.start]) || starts_a_word {
            break;
        }
        if next.len() != width {
            return count + usize::from(completes_a_key);
        }
        count += 1;
    }
    count
}

/// A comma alone is no separator, because a list of decimal numbers has it too.
fn is_separator(between: &str) -> bool {
    // A hex dump may go on in a new, indented line, and JSON writes that line break as an escape.
    const LONGEST_BYTES: usize = 16;
    between.len() <= LONGEST_BYTES
        && matches!(
            between.replace("\\n", "").replace("\\r", "").replace("\\t", "").trim(),
            "" | ":" | "-" | "0x" | ",0x" | ", 0x" | ":0x" | "\\x" | "\\\\x"
        )
}

/// For text that may hold a mistyped key, which falls into shorter runs.
pub(crate) fn key_fragments(text: &str) -> String {
    let mut hidden = String::new();
    for word in text.split_inclusive(|c: char| !c.is_alphanumeric()) {
        let body = word.trim_end_matches(|c: char| !c.is_alphanumeric());
        if body.chars().filter(char::is_ascii_hexdigit).count() >= SHORTEST_FRAGMENT {
            hidden.push_str("<key>");
            hidden.push_str(&word[body.len()..]);
        } else {
            hidden.push_str(word);
        }
    }
    hide(&hidden, |digits| digits >= SHORTEST_FRAGMENT, |_| false).into_owned()
}

/// Applies `hide` to each text in `value`, and returns whether that changed any.
pub(crate) fn in_json(value: &mut Value, hide: &impl Fn(&str) -> String) -> bool {
    let children: Vec<&mut Value> = match value {
        Value::String(text) => {
            let hidden = hide(text);
            let original = std::mem::replace(text, hidden);
            return original != *text;
        }
        Value::Array(items) => items.iter_mut().collect(),
        Value::Object(fields) => fields.values_mut().collect(),
        _ => Vec::new(),
    };
    children.into_iter().fold(false, |has_hidden, child| in_json(child, hide) | has_hidden)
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
    use rstest::rstest;

    use super::*;

    #[test]
    fn hides_all_but_the_published_keys() {
        let (secret, public) = ("5a".repeat(32), Key::TEST.to_hex());
        assert_eq!(
            keys(&format!("ä {secret}, {public} 0123456789ABCDEF")),
            format!("ä <key>, {public} 0123456789ABCDEF")
        );
    }

    #[rstest]
    fn hides_a_key_in_groups(
        #[values(2, 4, 5, 8, 16)] width: usize,
        #[values(" ", ":", "-", "  ", "\u{A0}", "\n  ", "\\n", ", 0x")] separator: &str,
    ) {
        let grouped = |key: &str| {
            let groups: Vec<_> = key.as_bytes().chunks(width).map(String::from_utf8_lossy).collect();
            format!("code {} decoded", groups.join(separator))
        };
        let secret = "B5769FA0F1483F95A90D9DF2F130D60Fcf04bd93f50ae69514da8c659ce2b10c";
        assert_eq!(keys(&grouped(secret)), "code <key> decoded");
        assert_eq!(keys(&grouped(&Key::TEST.to_hex())), grouped(&Key::TEST.to_hex()));
    }

    #[rstest]
    #[case("123e4567-e89b-12d3-a456-426614174000")]
    #[case("[10, 11, 12, 13, 14, 15, 16, 17, 18, 19, 20, 21, 22, 23, 24, 25, 26]")]
    #[case("2026-12-18 10:11:12 00:1A:2B:3C:4D:5E")]
    fn other_numbers_in_groups_stay(#[case] text: &str) {
        assert_eq!(keys(text), text);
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
