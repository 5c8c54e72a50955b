//! Control characters, which multimon-ng prints by name, as in `<EOT>`.

use std::borrow::Cow;

use super::LINE_BREAK;

const NAMES: [&str; 32] = [
    "NUL", "SOH", "STX", "ETX", "EOT", "ENQ", "ACK", "BEL", "BS", "HT", "LF", "VT", "FF", "CR", "SO", "SI", "DLE",
    "DC1", "DC2", "DC3", "DC4", "NAK", "SYN", "ETB", "CAN", "EM", "SUB", "ESC", "FS", "GS", "RS", "US",
];
pub(super) const DEL: char = '\u{7F}';
/// Networks fill the last codeword of a page with NUL, EOT or ETX.
const USUAL_FILL: [char; 3] = ['\0', '\u{4}', '\u{3}'];

fn by_name(name: &str) -> Option<char> {
    if name == "DEL" {
        return Some(DEL);
    }
    NAMES.iter().position(|known| *known == name).map(|code| char::from(code as u8))
}

/// Whether copying or a monitor's layout may have put this character into a message.
pub(super) fn is_blank(character: char) -> bool {
    (character.is_whitespace() && !character.is_control())
        || matches!(character, '\t' | '\u{200B}' | '\u{AD}' | '\u{FEFF}')
}

pub(super) fn is_filler(character: char) -> bool {
    is_blank(character) || USUAL_FILL.contains(&character)
}

/// Splits off the control characters, blanks and markers such as `<LOST SYNC>` at the end of a printed text.
pub(super) fn split_ending(printed: &str) -> (&str, &str) {
    let is_marker = |name: &str| {
        by_name_across_lines(name).is_some()
            || (name.contains(' ') && name.chars().all(|c| c.is_ascii_uppercase() || c == ' '))
    };
    let mut text = printed;
    loop {
        text = text.trim_end_matches(|c: char| c.is_control() || is_blank(c));
        match text.strip_suffix('>').and_then(|rest| rest.rsplit_once('<')) {
            Some((rest, name)) if is_marker(name) => text = rest,
            _ => return printed.split_at(text.len()),
        }
    }
}

/// Turns each name into its character, so that its letters are not taken for Base64.
pub(super) fn from_names(printed: &str) -> Cow<'_, str> {
    let Some((start, rest)) = printed.split_once('<') else {
        return printed.into();
    };
    let mut text = start.to_owned();
    for part in rest.split('<') {
        let named = part.split_once('>').and_then(|(name, rest)| Some((by_name_across_lines(name)?, rest)));
        let (character, rest) = named.unwrap_or(('<', part));
        text.push(character);
        text.push_str(rest);
    }
    text.into()
}

fn by_name_across_lines(name: &str) -> Option<char> {
    by_name(name).or_else(|| by_name(&name.replace(LINE_BREAK, "")))
}

/// Writes control characters by name. A long run of one character is given once, with its count.
pub(super) fn to_names(text: &str) -> String {
    let characters: Vec<char> = text.chars().collect();
    let mut shown = String::new();
    for run in characters.chunk_by(|a, b| a == b) {
        let name = match run[0] {
            DEL => "<DEL>".to_owned(),
            LINE_BREAK => " ".to_owned(),
            other => NAMES.get(other as usize).map_or(other.to_string(), |name| format!("<{name}>")),
        };
        if run[0].is_control() && run.len() > 3 {
            shown += &format!("{name} ({} times)", run.len());
        } else {
            shown += &name.repeat(run.len());
        }
    }
    shown
}
