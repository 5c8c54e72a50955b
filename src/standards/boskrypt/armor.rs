//! Base64 (Part 1 B10), read tolerantly because a message may be cut anywhere.

use base64::Engine;
use base64::engine::general_purpose::{GeneralPurpose, NO_PAD, STANDARD};

const TOLERANT: GeneralPurpose =
    GeneralPurpose::new(&base64::alphabet::STANDARD, NO_PAD.with_decode_allow_trailing_bits(true));

pub(crate) fn is_base64(character: char) -> bool {
    character.is_ascii_alphanumeric() || matches!(character, '+' | '/')
}

pub(crate) fn encode(bytes: &[u8]) -> String {
    STANDARD.encode(bytes)
}

/// All whole bytes of `text`, or `None` if it holds a character that is not Base64.
pub(crate) fn decode(text: &str) -> Option<Vec<u8>> {
    let mut digits = text.trim_end_matches('=');
    if digits.len() % 4 == 1 {
        // A single character has only six bits, which is not a whole byte.
        digits = digits.strip_suffix(is_base64)?;
    }
    TOLERANT.decode(digits).ok()
}

#[cfg(test)]
mod tests {
    use rstest::rstest;

    use super::*;

    #[rstest]
    #[case("Zm9vYmE=", Some("fooba"))]
    #[case("Zm9vYmE", Some("fooba"))]
    #[case("Zm9vYm", Some("foob"))]
    #[case("Zm9vY", Some("foo"))]
    #[case("Zm9v!", None)]
    #[case("Zm9ä", None)]
    #[case("Zm 9v", None)]
    fn reads_cuts_of_an_rfc_4648_vector(#[case] text: &str, #[case] wanted: Option<&str>) {
        assert_eq!(decode(text).as_deref(), wanted.map(str::as_bytes));
    }
}
