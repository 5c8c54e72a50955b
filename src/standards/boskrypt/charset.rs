//! The German 7-bit POCSAG character set (Part 1 Annex A, DIN 66003).

/// The codes that differ from ASCII.
pub(crate) const NATIONAL: [(u8, char); 8] =
    [(0x40, '§'), (0x5B, 'Ä'), (0x5C, 'Ö'), (0x5D, 'Ü'), (0x7B, 'ä'), (0x7C, 'ö'), (0x7D, 'ü'), (0x7E, 'ß')];

/// Stands in for a character outside the set (B9 step 1).
pub(crate) const SUBSTITUTE: u8 = b'?';

/// The code of a character, if the set has one. NUL cannot be part of a text, because it is the padding.
pub(crate) fn to_code(character: char) -> Option<u8> {
    match character {
        // The German letters have taken the codes of these ASCII signs.
        '\0' | '@' | '['..=']' | '{'..='~' => None,
        _ if character.is_ascii() => Some(character as u8),
        _ => NATIONAL.iter().find(|(_, c)| *c == character).map(|(code, _)| *code),
    }
}

pub(crate) fn to_char(code: u8) -> char {
    NATIONAL.iter().find(|(c, _)| *c == code).map_or(char::from(code), |(_, character)| *character)
}

pub(crate) fn encode(text: &str) -> Vec<u8> {
    text.chars().map(|c| to_code(c).unwrap_or(SUBSTITUTE)).collect()
}

pub(crate) fn decode(codes: &[u8]) -> String {
    codes.iter().copied().map(to_char).collect()
}

/// All 95 printable characters, in the order of their codes.
#[cfg(feature = "cli")]
pub(crate) fn printable() -> impl Iterator<Item = char> {
    (0x20..=0x7E).map(to_char)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn national_characters_have_the_codes_of_din_66003() {
        assert_eq!(encode("§ÄÖÜäöüß"), b"@[\\]{|}~");
        assert_eq!(decode(b"@[\\]{|}~"), "§ÄÖÜäöüß");
    }

    #[test]
    fn displaced_and_foreign_characters_are_substituted() {
        assert_eq!(encode("@[\\]{|}~é€\0"), b"???????????");
    }
}
