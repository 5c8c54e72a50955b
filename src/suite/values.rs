//! The kinds of value that steps are written with: times, texts and keys.

use rand::SeedableRng;
use rand::rngs::ChaCha8Rng;
use rand::seq::IndexedRandom;
use serde::{Deserialize, Serialize};
use sha2::{Digest, Sha256};

use crate::standards::boskrypt::address::{Address, Sub};
pub(crate) use crate::standards::boskrypt::time::Time;
use crate::standards::boskrypt::{Key, charset};

/// An alarm text, written out or described.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(untagged, deny_unknown_fields, expecting = "expected a text in quotes, or { length = N }")]
pub(crate) enum Text {
    Literal(String),
    /// Printable characters drawn from the seed. One length always gives the same ones.
    Filler {
        length: u16,
        #[serde(default, skip_serializing_if = "String::is_empty")]
        ending: String,
    },
}

impl Default for Text {
    fn default() -> Text {
        Text::Literal(String::new())
    }
}

impl Text {
    pub(crate) fn length(&self) -> usize {
        match self {
            Text::Literal(text) => text.chars().count(),
            Text::Filler { length, ending } => usize::from(*length).max(ending.chars().count()),
        }
    }

    /// The part that is written out.
    pub(crate) fn written(&self) -> &str {
        match self {
            Text::Literal(text) | Text::Filler { ending: text, .. } => text,
        }
    }

    pub(crate) fn resolve(&self, seed: u64) -> String {
        let Text::Filler { length, ending } = self else {
            return self.written().to_owned();
        };
        // No spaces: a display may wrap or trim at them.
        let alphabet: Vec<char> = charset::printable().skip(1).collect();
        let mut rng = ChaCha8Rng::seed_from_u64(seed ^ u64::from(*length) << 48);
        let count = self.length() - ending.chars().count();
        (0..count).filter_map(|_| alphabet.choose(&mut rng).copied()).chain(ending.chars()).collect()
    }
}

/// A key, written as 64 hex digits, as `test`, or as `sample:` and any label.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(try_from = "String")]
pub(crate) struct NamedKey(pub(crate) Key);

impl TryFrom<String> for NamedKey {
    type Error = String;

    fn try_from(name: String) -> Result<NamedKey, String> {
        match name.strip_prefix("sample:") {
            Some(label) => Ok(NamedKey(sample_key(label))),
            None if name == "test" => Ok(NamedKey(Key::TEST)),
            None => name.parse().map(NamedKey).map_err(|why| format!("{why}; or write \"test\" or \"sample:LABEL\"")),
        }
    }
}

/// A public key for tests: the SHA-256 of its label.
pub(crate) fn sample_key(label: &str) -> Key {
    Key(Sha256::digest(label).into())
}

/// The key that an address has unless a case names one.
pub(crate) fn usual_key(address: Address, index: u8) -> Key {
    match address {
        Address::TEST => Key::TEST,
        Address { ric: 3003, sub: Sub::B } => Key::TEST_10,
        Address { sub: Sub::E, .. } => sample_key(&format!("{address}-{index}")),
        _ => sample_key(&address.to_string()),
    }
}
