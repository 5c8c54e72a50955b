//! The value after `name =`, as TOML wants it or as a person types it.

use super::field::Field;
use crate::support::phrase::Phrase;

/// Word processors put in typographic quotes, and people mix them with straight ones.
const DOUBLE_QUOTES: [char; 6] = ['"', '„', '“', '”', '»', '«'];
const SINGLE_QUOTES: [char; 5] = ['\'', '‚', '‘', '’', '´'];

/// A value that was understood.
#[derive(Debug, Default)]
pub(super) struct Value {
    /// The items of a list, or the lines of a text.
    pub(super) items: Vec<String>,
    /// The comment after it, with the blanks before the `#`.
    pub(super) comment: String,
}

/// A value that can be read in two ways.
#[derive(Debug)]
pub(super) struct Unclear {
    pub(super) problem: Phrase,
    /// The likelier reading.
    pub(super) text: String,
}

/// Reads `typed` if it is TOML. It may have several lines.
pub(super) fn as_toml(typed: &str, field: Field) -> Option<Value> {
    let typed = typed.trim_start();
    // TOML would make numbers and dates of `1.10` and `2026-12-18`, and lose their form.
    if !typed.starts_with(['"', '\'', '[']) {
        return None;
    }
    // The `\t` in "fotos\test.jpg" and the `\n` in "C:\new" are no escapes.
    let typed = if field.name == "photos" {
        typed.replace("\\\\", "/").replace('\\', "/").replace("/\"", "\\\"")
    } else if is_drive_path(typed) {
        typed.replace('\\', "\\\\")
    } else {
        typed.to_owned()
    };
    let source = format!("value = {}", typed.trim_end());
    let mut table: std::collections::BTreeMap<String, toml::Spanned<toml::Value>> = toml::from_str(&source).ok()?;
    let value = table.remove("value").filter(|_| table.is_empty())?;
    let comment = source[value.span().end..].to_owned();
    let items = match value.into_inner() {
        toml::Value::String(text) => vec![text],
        toml::Value::Array(items) => items.iter().map(|item| Some(item.as_str()?.to_owned())).collect::<Option<_>>()?,
        _ => return None,
    };
    Some(Value { items, comment })
}

fn is_drive_path(typed: &str) -> bool {
    matches!(typed.as_bytes(), [b'"', _, b':', b'\\', next, ..] if *next != b'\\')
}

/// Reads a value that is not TOML.
pub(super) fn as_typed(typed: &str, field: Field) -> Result<Value, Unclear> {
    let typed = without_template_marks(typed.trim());
    if field.is_list() {
        return Ok(list(typed, field));
    }
    let (text, comment) = match quotes_of(typed) {
        Some(quotes) => quoted(typed, quotes, field)?,
        None => {
            let (text, comment) = bare(typed)?;
            (unescaped(&text, field), comment)
        }
    };
    Ok(Value { items: vec![text], comment: comment.to_owned() })
}

/// Whether `typed` opens a quote or a list that it does not close, so that the next line may belong to it.
pub(super) fn is_open(typed: &str, field: Field) -> bool {
    let typed = without_template_marks(typed.trim());
    if field.is_list() && typed.starts_with('[') {
        return !typed.lines().any(|line| split_comment(line).0.ends_with(']'));
    }
    let Some(quotes) = quotes_of(typed) else {
        return false;
    };
    let inner = without_first(typed);
    match closing_quote(inner, quotes, is_end_of_value) {
        _ if runs_into_comment(inner, quotes) => false,
        Some((text, _)) => ends_in_inner_quotes(text, quotes),
        None => inner.matches(quotes).count().is_multiple_of(2),
    }
}

/// Whether the template's comment, which is set off by several blanks, comes before any closing quote.
fn runs_into_comment(inner: &str, quotes: &[char]) -> bool {
    inner.split_once("  # ").is_some_and(|(text, _)| !text.contains(quotes) && !text.contains('\n'))
}

/// A quote at the start of a word opens a quotation.
fn is_opening(text: &str, at: usize) -> bool {
    at == 0 || text[..at].ends_with(char::is_whitespace)
}

/// Whether `text` opens a quotation and does not close it, as `Firma "Muster` does.
fn ends_in_inner_quotes(text: &str, quotes: &[char]) -> bool {
    text.matches(quotes).count() % 2 == 1 && text.rfind(quotes).is_some_and(|at| is_opening(text, at))
}

/// People type beside the `""` or `[]` of the template, rather than between them.
fn without_template_marks(typed: &str) -> &str {
    let rest = typed.strip_prefix("\"\"").filter(|rest| !rest.starts_with('"')).or(typed.strip_prefix("[]"));
    // In `""Muster" GmbH"`, the two quotes open the value and a name in it.
    let is_balanced = |rest: &&str| split_comment(rest).0.replace("\"\"", "").matches('"').count() == 0;
    let is_quoted_again = |rest: &&str| rest.starts_with(char::is_whitespace) || rest.starts_with('"');
    rest.filter(|rest| is_balanced(rest) || is_quoted_again(rest)).map_or(typed, str::trim_start)
}

/// The quotes that can close `typed`, if it starts with one.
fn quotes_of(typed: &str) -> Option<&'static [char]> {
    [&DOUBLE_QUOTES[..], &SINGLE_QUOTES[..]].into_iter().find(|quotes| typed.starts_with(*quotes))
}

fn without_first(text: &str) -> &str {
    let mut characters = text.chars();
    characters.next();
    characters.as_str()
}

fn is_end_of_value(rest: &str) -> bool {
    let rest = rest.trim_start_matches([',', ';']).trim_start();
    rest.is_empty() || rest.starts_with('#')
}

/// The text before the first quote after which `ends` holds, and the text after that quote.
fn closing_quote<'a>(inner: &'a str, quotes: &[char], ends: fn(&str) -> bool) -> Option<(&'a str, &'a str)> {
    let mut splits = inner.match_indices(quotes).map(|(at, quote)| (&inner[..at], &inner[at + quote.len()..]));
    splits.find(|(_, rest)| ends(rest))
}

/// A comment starts at a `#` that begins the text or follows a blank.
pub(super) fn split_comment(typed: &str) -> (&str, &str) {
    let mut marks = typed.match_indices('#').map(|(at, _)| at);
    let start = marks.find(|&at| at == 0 || typed[..at].ends_with(char::is_whitespace));
    typed.split_at(typed[..start.unwrap_or(typed.len())].trim_end().len())
}

fn bare(typed: &str) -> Result<(String, &str), Unclear> {
    let (text, comment) = split_comment(typed);
    let text = text.strip_suffix("\"\"").filter(|text| !text.contains('"')).unwrap_or(text).trim_end();
    let starts_with_digit = |text: &str| text.starts_with(|c: char| c.is_ascii_digit());
    // After a value that starts with a digit, format 1 has always taken `#` for a comment.
    if comment.strip_prefix(" #").is_some_and(starts_with_digit) && !starts_with_digit(text) && !text.is_empty() {
        let (number, _) = split_comment(&comment[2..]);
        return Err(Unclear { problem: phrase!("details.number_sign"), text: format!("{text} #{number}") });
    }
    // In a value such as `19"`, the quote is the sign for inches.
    if let Some(inner) = text.strip_suffix('"').filter(|inner| !inner.contains(DOUBLE_QUOTES))
        && !starts_with_digit(text)
    {
        return Err(Unclear { problem: phrase!("details.unclear_quotes"), text: inner.to_owned() });
    }
    Ok((text.to_owned(), comment))
}

fn quoted<'a>(typed: &'a str, quotes: &[char], field: Field) -> Result<(String, &'a str), Unclear> {
    let unclear = |text: &str| Unclear { problem: phrase!("details.unclear_quotes"), text: text.to_owned() };
    let inner = without_first(typed);
    let closed = closing_quote(inner, quotes, is_end_of_value).filter(|_| !runs_into_comment(inner, quotes));
    let Some((text, comment)) = closed else {
        let (text, comment) = split_comment(inner);
        if !text.contains(quotes) {
            // Only the closing quote is missing.
            return bare(inner).map(|(text, _)| (unescaped(&text, field), comment));
        }
        // In `„Muster“ GmbH`, the quotes belong to the text. With straight ones, `GmbH` may be a remark instead.
        return if typed.starts_with(['"', '\'']) { Err(unclear(split_comment(typed).0)) } else { bare(typed) };
    };
    let comment = comment.trim_start_matches([',', ';']);
    let opens = |at: usize| is_opening(text, at);
    let inner_quotes: Vec<usize> = text.match_indices(quotes).map(|(at, _)| at).collect();
    match inner_quotes[..] {
        // `"Firma "Muster"` has lost one of its two last quotes.
        _ if ends_in_inner_quotes(text, quotes) => Err(unclear(&format!("{text}\""))),
        // `"Musterweg 1", "Musterstadt"` is two texts.
        [first, second, ..] if !opens(first) && (opens(second) || text[first..second].ends_with([',', ';', '='])) => {
            let parts = list(&typed[..typed.len() - comment.len()], field).items;
            let are_lines = field.has_lines() && !text.contains('=');
            if are_lines { Ok((parts.join("\n"), comment)) } else { Err(unclear(&parts.join(", "))) }
        }
        _ => Ok((unescaped(text, field), comment)),
    }
}

/// In a text that is not TOML, a backslash stands for itself, except in `\"` and in the `\n` that the template suggests.
fn unescaped(text: &str, field: Field) -> String {
    let text = text.replace("\\\"", "\"");
    let is_path = text.replace("\\n", "").contains('\\');
    if field.has_lines() && !is_path { text.replace("\\n", "\n") } else { text }
}

/// Items in quotes, or between commas, semicolons and line ends. The brackets may be missing.
fn list(typed: &str, field: Field) -> Value {
    let is_end_of_item = |rest: &str| {
        let next = rest.trim_start_matches([' ', '\t']);
        let is_next_item = next.starts_with(DOUBLE_QUOTES) && next.len() < rest.len();
        next.is_empty() || next.starts_with([',', ';', ']', '#', '\n']) || is_next_item
    };
    // Without brackets, `Muster, Max` may well be one person.
    let splits_at_commas = typed.starts_with('[') || field.name == "photos";
    let is_separator = |c: char| matches!(c, ';' | '\n') || (c == ',' && splits_at_commas);
    let mut value = Value::default();
    let mut rest = typed.strip_prefix('[').unwrap_or(typed);
    loop {
        let next = rest.trim_start_matches(|c: char| c.is_whitespace() || matches!(c, ',' | ';' | ']'));
        if next.is_empty() {
            return value;
        }
        let line = next.lines().next().unwrap_or_default();
        let in_quotes = quotes_of(line).and_then(|quotes| closing_quote(without_first(line), quotes, is_end_of_item));
        let used = if next.starts_with('#') {
            value.comment = format!(" {line}");
            line.len()
        } else if let Some((item, after)) = in_quotes {
            value.items.push(item.to_owned());
            line.len() - after.len()
        } else {
            let item = split_comment(line).0.split(is_separator).next().unwrap_or_default();
            let text = item.trim_end_matches(']').trim_end_matches('[').trim();
            let has_stray_quote = text.matches(DOUBLE_QUOTES).count() == 1;
            value.items.push(if has_stray_quote { text.trim_matches(DOUBLE_QUOTES) } else { text }.to_owned());
            item.len()
        };
        rest = &next[used..];
    }
}

/// The TOML for the items of a field.
pub(super) fn to_toml(field: Field, items: &[String]) -> String {
    if field.is_list() {
        format!("[{}]", items.iter().map(|item| in_quotes(item)).collect::<Vec<_>>().join(", "))
    } else {
        in_quotes(&items.join("\n"))
    }
}

/// Always one line in double quotes, which is the only form that the template teaches.
pub(super) fn in_quotes(text: &str) -> String {
    // JSON's escapes are TOML's too, but TOML also wants DEL escaped.
    let quoted = serde_json::Value::from(text).to_string().replace('\u{7F}', "\\u007F");
    // A text whose first line is `A:` must not be read back as a path.
    if is_drive_path(&quoted) { format!("{}\\u003A{}", &quoted[..2], &quoted[3..]) } else { quoted }
}
