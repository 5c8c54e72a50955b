//! The codes with which a program colours its output on a terminal. They may stand anywhere in a line.

use std::borrow::Cow;

const ESC: char = '\u{1B}';
/// ESC and a bracket, also as `less`, syslog, JSON and old Windows consoles write them.
const STARTS: [&str; 10] = ["\u{1B}[", "^[[", "#033[", "\\033[", "\\u001b[", "\\u001B[", "\\x1b[", "\\e[", "␛[", "←["];

/// The line without the codes. An ESC that starts none of them stays.
pub(super) fn strip(line: &str) -> Cow<'_, str> {
    if !line.contains(ESC) && !line.contains('[') {
        return line.into();
    }
    let mut plain = String::with_capacity(line.len());
    let mut rest = line;
    while let Some(first) = rest.chars().next() {
        rest = after_code(rest, plain.is_empty()).unwrap_or_else(|| {
            plain.push(first);
            &rest[first.len_utf8()..]
        });
    }
    plain.into()
}

/// What follows the code that `text` starts with. The forms are those of ECMA-48.
fn after_code(text: &str, starts_line: bool) -> Option<&str> {
    let is_parameter = |c: char| ('0'..='?').contains(&c);
    // Within a line, any code but a colour or the erasing of the line's rest is more likely part of a page.
    let ends_code = |c: char| matches!(c, 'm' | 'K') || (starts_line && c.is_ascii_alphabetic());
    if let Some(parameters) = STARTS.iter().find_map(|start| text.strip_prefix(start)) {
        parameters.trim_start_matches(is_parameter).strip_prefix(ends_code)
    } else if let Some(title) = text.strip_prefix("\u{1B}]") {
        let end = title.trim_start_matches(|c: char| !c.is_control());
        end.strip_prefix('\u{7}').or_else(|| end.strip_prefix("\u{1B}\\"))
    } else {
        // `tput sgr0` also selects the character set.
        text.strip_prefix("\u{1B}(B")
    }
}
