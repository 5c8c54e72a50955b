//! Reading text as people save it, and showing foreign text safely.

use std::borrow::Cow;
use std::fmt::Write;
use std::io::Read;
use std::path::{Path, PathBuf};

use encoding_rs::{Encoding, UTF_16BE, UTF_16LE, WINDOWS_1252};
use jiff::Timestamp;

/// Decodes UTF-8 or UTF-16, with or without BOM, and else Windows-1252. Every line ends in `\n`.
pub(crate) fn decode(bytes: Vec<u8>) -> String {
    let text = match utf16_encoding(&bytes) {
        Some(encoding) => encoding.decode(&bytes).0.into_owned(),
        None => String::from_utf8(bytes).unwrap_or_else(|invalid| decode_bytes(invalid.as_bytes()).into_owned()),
    };
    // DOS editors end a file with Ctrl-Z.
    let body = text.trim_start_matches('\u{FEFF}').trim_end_matches('\u{1A}');
    match (body.contains('\r'), body.len() == text.len()) {
        (true, _) => body.replace("\r\r\n", "\n").replace("\r\n", "\n").replace('\r', "\n"),
        (false, true) => text,
        (false, false) => body.to_owned(),
    }
}

/// Decodes UTF-8, Windows-1252, or the mixture that editing one as the other leaves. A BOM is dropped.
pub(crate) fn decode_bytes(bytes: &[u8]) -> Cow<'_, str> {
    let bytes = bytes.strip_prefix(b"\xEF\xBB\xBF").unwrap_or(bytes);
    let legacy = |bytes| WINDOWS_1252.decode_without_bom_handling(bytes).0;
    // Windows-1252 forms valid UTF-8 by chance, as `ß“` does, but hardly ever one of these letters.
    let has_utf8_letter = || bytes.utf8_chunks().any(|chunk| chunk.valid().contains(|c| ('À'..='ÿ').contains(&c)));
    match str::from_utf8(bytes) {
        Ok(text) => text.into(),
        Err(_) if has_utf8_letter() => bytes
            .utf8_chunks()
            .flat_map(|chunk| [chunk.valid().into(), legacy(chunk.invalid())])
            .collect::<String>()
            .into(),
        Err(_) => legacy(bytes),
    }
}

/// Which UTF-16 a file is in, going by its first bytes.
pub(crate) fn utf16_encoding(start: &[u8]) -> Option<&'static Encoding> {
    match start {
        [0xFF, 0xFE, ..] | [1..=0x7F, 0, _, 0, ..] => Some(UTF_16LE),
        [0xFE, 0xFF, ..] | [0, 1..=0x7F, 0, _, ..] => Some(UTF_16BE),
        _ => None,
    }
}

/// A file that cannot be used, with the place and the reason.
#[derive(Debug, thiserror::Error)]
#[error("{place}: {reason}")]
pub(crate) struct FileError {
    pub(crate) place: String,
    pub(crate) reason: String,
}

impl FileError {
    pub(crate) fn new(place: impl ToString, reason: impl ToString) -> FileError {
        FileError { place: place.to_string(), reason: reason.to_string() }
    }

    pub(crate) fn unreadable(path: &Path, error: &std::io::Error) -> FileError {
        FileError::new(path.display(), format!("cannot be read: {error}; check the path"))
    }
}

pub(crate) fn read_file(path: &Path) -> Result<String, FileError> {
    read_file_within(path, 1 << 30)
}

/// Refuses a file of more than `limit` bytes, and an endless stream.
pub(crate) fn read_file_within(path: &Path, limit: usize) -> Result<String, FileError> {
    let unreadable = |error| FileError::unreadable(path, &error);
    let file = std::fs::File::open(path).map_err(unreadable)?;
    let size = file.metadata().map_err(unreadable)?.len();
    let mut bytes = Vec::new();
    if size <= limit as u64 {
        bytes.reserve(size as usize + 1);
        file.take(limit as u64 + 1).read_to_end(&mut bytes).map_err(unreadable)?;
    }
    if size.max(bytes.len() as u64) > limit as u64 {
        return Err(FileError::new(
            path.display(),
            format!("is larger than the limit of {} MiB; check that it is the right file", limit >> 20),
        ));
    }
    Ok(decode(bytes))
}

/// The entries of a folder in order, without the hidden ones that editors and macOS leave there.
pub(crate) fn folder_entries(folder: &Path) -> Result<Vec<PathBuf>, FileError> {
    let entries = std::fs::read_dir(folder).and_then(Iterator::collect::<Result<Vec<_>, _>>);
    let entries = entries.map_err(|error| FileError::unreadable(folder, &error))?;
    let shown = entries.iter().filter(|entry| !entry.file_name().to_string_lossy().starts_with('.'));
    let mut paths: Vec<PathBuf> = shown.map(std::fs::DirEntry::path).collect();
    paths.sort();
    Ok(paths)
}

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

/// The known name that `typed` most likely misspells.
pub(crate) fn closest<'a>(typed: &str, known: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    let typed = typed.to_lowercase();
    let scored = known.into_iter().map(|name| (strsim::jaro_winkler(&typed, &name.to_lowercase()), name));
    scored.filter(|(score, _)| *score > 0.75).max_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, name)| name)
}

#[cfg(test)]
mod tests {
    use rstest::rstest;

    use super::*;

    #[rstest]
    #[case::utf8_bom(b"\xEF\xBB\xBFa \xC3\xBC\r\nb")]
    #[case::windows_1252(b"a \xFC\nb")]
    #[case::bom_before_windows_1252(b"\xEF\xBB\xBFa \xFC\nb")]
    #[case::utf16_le(b"\xFF\xFEa\0 \0\xFC\0\r\0\n\0b\0")]
    #[case::utf16_be_without_bom(b"\0a\0 \0\xFC\0\n\0b")]
    #[case::old_mac(b"a \xC3\xBC\rb\x1A")]
    fn saved_files_read_alike(#[case] bytes: &[u8]) {
        assert_eq!(decode(bytes.to_vec()), "a ü\nb");
    }

    #[test]
    fn a_stray_byte_spoils_no_other_letter_and_chance_utf8_is_not_believed() {
        assert_eq!(decode(b"S\xFCd T\xC3\xBCr".to_vec()), "Süd Tür");
        assert_eq!(decode(b"\x84Gro\xDF\x93".to_vec()), "„Groß“");
    }

    #[test]
    fn control_characters_become_visible() {
        assert_eq!(visible("ä\x1b[2J\r\n\u{202e}"), "ä\\u{1b}[2J\\r\\n\\u{202e}");
    }
}
