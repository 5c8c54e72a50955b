//! Hides the paths of the tester's computer, which often hold the names of people and projects.

pub(crate) const HIDDEN: &str = "<path>";
/// A folder such as `Program Files (x86)` has two blanks in its name.
const MOST_BLANKS_IN_A_NAME: usize = 3;
const QUOTES: [char; 3] = ['"', '\'', '`'];

/// Replaces each path that starts at a root, a drive, the home folder or the working folder.
pub(crate) fn hide(text: &str) -> String {
    let (mut shown, mut rest, mut previous) = (String::new(), text, None);
    while let Some(character) = rest.chars().next() {
        let is_at_start =
            previous.is_none_or(|previous: char| previous.is_whitespace() || "\"'`([=,:@".contains(previous));
        if is_at_start && starts_a_path(rest) {
            shown.push_str(HIDDEN);
            rest = &rest[path_length(rest, previous)..];
            previous = Some('>');
        } else {
            shown.push(character);
            rest = &rest[character.len_utf8()..];
            previous = Some(character);
        }
    }
    shown
}

fn starts_a_path(text: &str) -> bool {
    match text.as_bytes() {
        [drive, b':', b'\\', ..] => drive.is_ascii_alphabetic(),
        [drive, b':', b'/', next, ..] => drive.is_ascii_alphabetic() && *next != b'/',
        [b'\\', b'\\', next, ..] => next.is_ascii_alphanumeric() || *next == b'?',
        // One slash alone may stand between two words, and two start the host of a web address.
        [b'/', next, ..] if !b"/ >".contains(next) => word(&text[1..]).contains('/'),
        _ => ["./", "../", ".\\", "..\\", "~/", "file:/"].iter().any(|start| text.starts_with(start)),
    }
}

fn word(text: &str) -> &str {
    text.split(|character: char| character.is_whitespace() || "\"'`<>,;".contains(character)).next().unwrap_or_default()
}

fn path_length(text: &str, previous: Option<char>) -> usize {
    if let Some(quote) = previous.filter(|previous| QUOTES.contains(previous))
        && let Some(end) = text.find([quote, '\n'])
    {
        return end;
    }
    // Without quotes, a path goes on over blanks as long as a further part follows soon.
    let (mut length, mut scanned, mut blanks) = (word(text).len(), word(text).len(), 0);
    while blanks < MOST_BLANKS_IN_A_NAME && text[scanned..].starts_with(' ') {
        let next = word(&text[scanned + 1..]);
        scanned += 1 + next.len();
        blanks += 1;
        if next.contains(['/', '\\']) {
            (length, blanks) = (scanned, 0);
        }
    }
    length
}

#[cfg(test)]
mod tests {
    use rstest::rstest;

    use super::*;

    #[rstest]
    #[case(r#"File "/home/Max Muster/a b.py", line 3"#, r#"File "<path>", line 3"#)]
    #[case("cannot open /home/Max Muster/keys.xml now", "cannot open <path> now")]
    #[case(r"in C:\Program Files (x86)\Acme\a.dll, D:/b/c", "in <path>, <path>")]
    #[case(r"at \\server\share\a.cs:line 5", "at <path> 5")]
    #[case("start `./typo`; see ~/log", "start `<path>`; see <path>")]
    #[case("path=file:///tmp/a", "path=<path>")]
    fn paths_are_hidden(#[case] text: &str, #[case] wanted: &str) {
        assert_eq!(hide(text), wanted);
        assert_eq!(hide(wanted), wanted);
    }

    #[rstest]
    fn other_slashes_stay(
        #[values("iop/05 und/oder a / b", "https://example.org/a/b", r#"<p a="b"/></p><br/>"#, "!\"#$%&'()*+,-./:;")]
        text: &str,
    ) {
        assert_eq!(hide(text), text);
    }
}
