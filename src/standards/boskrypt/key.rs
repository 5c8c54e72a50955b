//! The 256-bit key (Part 1 B3).

use std::fmt;
use std::str::FromStr;

use serde::{Deserialize, Deserializer, Serialize, Serializer};

/// An AES-256 key. So that it cannot get into a message by accident, it has no `Display`, and `Debug` hides it.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Key(pub(crate) [u8; 32]);

impl Key {
    /// The public test key of Part 3, `0123456789ABCDEF` four times.
    pub const TEST: Key = Key::from_words([0x0123_4567_89AB_CDEF; 4]);

    /// The public key of Part 3, test 10.
    #[cfg(feature = "cli")]
    pub(crate) const TEST_10: Key =
        Key::from_words([0x4b22_0ba8_2db7_0c70, 0x65a2_a9db_fa23_8886, 0x9e5f_8f7f_ee56_b35b, 0xd992_0a31_c836_6621]);

    pub(crate) const fn from_words(words: [u64; 4]) -> Key {
        let mut bytes = [0; 32];
        let mut at = 0;
        while at < 32 {
            bytes[at] = words[at / 8].to_be_bytes()[at % 8];
            at += 1;
        }
        Key(bytes)
    }

    /// Whether Part 3 prints this key.
    #[cfg(feature = "cli")]
    pub(crate) fn is_published(&self) -> bool {
        [Key::TEST, Key::TEST_10].contains(self)
    }

    pub(crate) fn to_hex(self) -> String {
        // This is several times as fast as `hex::encode_upper`, and a run writes tens of thousands of keys.
        let mut digits = [0; 64];
        hex::encode_to_slice(self.0, &mut digits).expect("each byte has two digits");
        digits.make_ascii_uppercase();
        String::from_utf8_lossy(&digits).into_owned()
    }
}

/// Why a text is not a key. It never quotes the text.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum KeyError {
    /// A character is not a hex digit.
    #[error("character {position} of the key is not one of 0-9, A-F or a-f")]
    Digit {
        /// Where it stands, counted from 1.
        position: usize,
    },
    /// There are too few or too many digits.
    #[error("the key has {digits} hex digits, but needs 64")]
    Length {
        /// How many there are.
        digits: usize,
    },
}

impl FromStr for Key {
    type Err = KeyError;

    fn from_str(digits: &str) -> Result<Key, KeyError> {
        let mut bytes = [0; 32];
        if hex::decode_to_slice(digits, &mut bytes).is_ok() {
            return Ok(Key(bytes));
        }
        Err(match digits.chars().position(|c| !c.is_ascii_hexdigit()) {
            Some(at) => KeyError::Digit { position: at + 1 },
            None => KeyError::Length { digits: digits.len() },
        })
    }
}

impl fmt::Debug for Key {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("Key(..)")
    }
}

impl Serialize for Key {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_str(&self.to_hex())
    }
}

impl<'de> Deserialize<'de> for Key {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Key, D::Error> {
        String::deserialize(deserializer)?.parse().map_err(serde::de::Error::custom)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn reads_either_case_and_never_shows_itself() {
        let digits = "0123456789abcdef0123456789ABCDEF".repeat(2);
        assert_eq!(digits.parse(), Ok(Key::TEST));
        assert_eq!(format!("{:?}", Key::TEST), "Key(..)");
    }

    #[test]
    fn errors_give_the_place_only() {
        assert_eq!("01ä3".parse::<Key>(), Err(KeyError::Digit { position: 3 }));
        assert_eq!("0123".parse::<Key>(), Err(KeyError::Length { digits: 4 }));
    }
}
