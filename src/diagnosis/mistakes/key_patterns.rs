//! The values of a key at which code that treats it as a text or a number goes wrong.

use serde::{Serialize, Serializer};

use crate::diagnosis::search::{all_where, require};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum KeyPattern {
    ZerosAtStart,
    ZerosInside,
    ZerosAtEnd,
    BlankAtStart,
    BlankAtEnd,
    TopBitSet,
    DecimalDigits,
}

impl KeyPattern {
    const ALL: [KeyPattern; 7] = {
        use KeyPattern::*;
        [ZerosAtStart, ZerosInside, ZerosAtEnd, BlankAtStart, BlankAtEnd, TopBitSet, DecimalDigits]
    };

    /// A key that has none of the patterns. `number` makes it differ from other such keys.
    fn ordinary<const BYTES: usize>(number: u8) -> [u8; BYTES] {
        std::array::from_fn(|at| if at == 3 { 0x4A + number } else { 0x3B + at as u8 })
    }

    fn sample<const BYTES: usize>(self) -> [u8; BYTES] {
        let mut key = KeyPattern::ordinary(0);
        match self {
            KeyPattern::ZerosAtStart => key[..2].fill(0),
            KeyPattern::ZerosInside => key[7..9].fill(0),
            KeyPattern::ZerosAtEnd => key[BYTES - 2..].fill(0),
            KeyPattern::BlankAtStart => key[0] = b' ',
            KeyPattern::BlankAtEnd => key[BYTES - 1] = b' ',
            KeyPattern::TopBitSet => key[0] = 0xFF,
            KeyPattern::DecimalDigits => key = std::array::from_fn(|at| 0x11 * (1 + at as u8 % 7)),
        }
        key
    }

    pub(in crate::diagnosis) fn is_in(self, key: &[u8]) -> bool {
        let (first, last) = (key[0], key[key.len() - 1]);
        match self {
            KeyPattern::ZerosAtStart => first == 0,
            KeyPattern::ZerosInside => key[2..key.len() - 2].contains(&0),
            KeyPattern::ZerosAtEnd => last == 0,
            KeyPattern::BlankAtStart => first.is_ascii_whitespace(),
            KeyPattern::BlankAtEnd => last.is_ascii_whitespace(),
            KeyPattern::TopBitSet => first >= 0x80,
            KeyPattern::DecimalDigits => key.iter().all(|byte| byte >> 4 < 10 && byte & 15 < 10),
        }
    }

    /// The patterns of the keys that a product cannot use, if there are any. `works` tries one key.
    pub(in crate::diagnosis) fn failing<const BYTES: usize>(
        mut works: impl FnMut([u8; BYTES]) -> Option<bool>,
    ) -> Option<Vec<KeyPattern>> {
        // An ordinary key follows each failure, so that a product which takes no second key is not taken for this.
        let patterns = all_where(KeyPattern::ALL, |pattern| {
            Some(!works(pattern.sample())? && works(KeyPattern::ordinary(1 + pattern as u8))?)
        })?;
        require(!patterns.is_empty())?;
        Some(patterns)
    }
}

/// A pattern stands in a mistake as the phrase that describes it.
impl Serialize for KeyPattern {
    fn serialize<S: Serializer>(&self, to: S) -> Result<S::Ok, S::Error> {
        let phrase = match self {
            KeyPattern::ZerosAtStart => phrase!("diagnosis.zeros-at-start"),
            KeyPattern::ZerosInside => phrase!("diagnosis.zeros-inside"),
            KeyPattern::ZerosAtEnd => phrase!("diagnosis.zeros-at-end"),
            KeyPattern::BlankAtStart => phrase!("diagnosis.blank-at-start"),
            KeyPattern::BlankAtEnd => phrase!("diagnosis.blank-at-end"),
            KeyPattern::TopBitSet => phrase!("diagnosis.top-bit-set"),
            KeyPattern::DecimalDigits => phrase!("diagnosis.decimal-digits"),
        };
        phrase.serialize(to)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_sample_has_its_own_pattern_and_no_other() {
        for pattern in KeyPattern::ALL {
            let has = |key: &[u8]| KeyPattern::ALL.into_iter().filter(|other| other.is_in(key)).collect::<Vec<_>>();
            assert_eq!([has(&pattern.sample::<16>()), has(&pattern.sample::<32>())], [[pattern], [pattern]]);
            assert_eq!(has(&KeyPattern::ordinary::<32>(1 + pattern as u8)), []);
        }
    }
}
