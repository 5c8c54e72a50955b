//! Decoding text in the encodings that editors save it in.

use std::borrow::Cow;

use encoding_rs::{Encoding, UTF_16BE, UTF_16LE, WINDOWS_1252};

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
}
