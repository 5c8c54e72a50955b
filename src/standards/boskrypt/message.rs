//! The message format (Part 1 B6) as a chain of stages.

use sha1::{Digest, Sha1};

use super::cipher::{self, AesKey};
use super::iv::{self, Iv, IvBytes};
use super::{Key, armor, charset, septets};

/// The most characters that a text and its padding may have together (B6.1, B18).
pub(crate) const MAX_TEXT: usize = 180;
/// The length of text, in characters, that every device must handle (B18).
#[cfg(feature = "cli")]
pub(crate) const MIN_TEXT: usize = 120;
pub(crate) const IV_BYTES: usize = 8;
pub(crate) const HASH_BYTES: usize = 5;
pub(crate) const MARKER: &[u8] = b"ENCR";
/// The number of bits before the first character of the text.
#[cfg(feature = "cli")]
pub(crate) const HEADER_BITS: usize = (IV_BYTES + HASH_BYTES) * 8 + MARKER.len() * 7;

/// The 40 bits of SHA-1 that are sent (B16).
pub(crate) type Hash = [u8; HASH_BYTES];

/// A text with its codes and its count of padding characters.
#[derive(Clone, Debug, Default)]
pub(crate) struct Plaintext {
    pub(crate) text: String,
    pub(crate) codes: Vec<u8>,
    pub(crate) padding: usize,
}

/// The stages between a text and a message. [`Codec::STANDARD`] has the right ones, and a faulty implementation is
/// made by replacing one of them.
#[derive(Clone, Copy)]
pub(crate) struct Codec {
    pub(crate) encode_text: fn(&str) -> Vec<u8>,
    pub(crate) decode_text: fn(&[u8]) -> String,
    pub(crate) hash_input: fn(&Plaintext) -> Vec<u8>,
    pub(crate) digest: fn(&[u8]) -> Vec<u8>,
    pub(crate) hash_slice: fn(&[u8]) -> Hash,
    pub(crate) hash_holds: fn(&Codec, &Plaintext, &Hash) -> bool,
    pub(crate) marker: &'static [u8],
    /// The code that is used as padding.
    pub(crate) fill: u8,
    /// The length of the text within the codes that follow the marker.
    pub(crate) text_length: fn(&[u8]) -> usize,
    pub(crate) pack: fn(&[u8]) -> Vec<u8>,
    pub(crate) unpack: fn(&[u8]) -> Vec<u8>,
    /// Where the hash starts in a body of the given length.
    pub(crate) hash_offset: fn(usize) -> usize,
    /// The Unix time at which the timestamp is 0.
    pub(crate) epoch: i64,
    /// The seconds by which the sender's clock is ahead of UTC.
    pub(crate) zone_offset: i64,
    /// Reorders the bytes of the little-endian timestamp. Applying it twice must give the original order.
    pub(crate) time_order: fn([u8; 4]) -> [u8; 4],
    /// Reorders the key index and the random bytes. Applying it twice must give the original order.
    pub(crate) field_order: fn([u8; 3]) -> [u8; 3],
    pub(crate) crc: fn(&[u8]) -> u8,
    pub(crate) aes_key: fn(&Key) -> AesKey,
    pub(crate) keystream: fn(&AesKey, &IvBytes, &mut [u8]),
    /// Turns the bytes into the printable text that goes on air.
    pub(crate) armor: fn(&[u8]) -> String,
    pub(crate) unarmor: fn(&str) -> Option<Vec<u8>>,
}

/// The three checks of B6.2.1.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Checks {
    pub(crate) hash: bool,
    pub(crate) crc: bool,
    pub(crate) marker: bool,
}

impl Checks {
    /// The row of the table in B6.2.1, from 1 to 8.
    #[cfg(feature = "cli")]
    pub(crate) fn case(self) -> u8 {
        // The table counts through the failed checks like a binary number, with the hash as the highest bit.
        1 + 4 * u8::from(!self.hash) + 2 * u8::from(!self.crc) + u8::from(!self.marker)
    }

    /// Whether all three checks hold, which is case 1.
    pub(crate) fn is_intact(self) -> bool {
        self.is_readable() && self.hash
    }

    /// Whether the text can be shown, even if it is damaged. These are the cases 1 and 5.
    pub(crate) fn is_readable(self) -> bool {
        self.crc && self.marker
    }
}

/// What decryption finds in a message, whether or not the checks hold.
#[derive(Clone, Debug)]
pub(crate) struct Opened {
    pub(crate) iv: Iv,
    #[cfg(feature = "cli")]
    pub(crate) iv_bytes: IvBytes,
    #[cfg(feature = "cli")]
    pub(crate) hash: Hash,
    pub(crate) plaintext: Plaintext,
    pub(crate) checks: Checks,
}

impl Codec {
    pub(crate) const STANDARD: Codec = Codec {
        encode_text: charset::encode,
        decode_text: charset::decode,
        hash_input: |plaintext| plaintext.codes.clone(),
        digest: |input| Sha1::digest(input).to_vec(),
        hash_slice: |digest| std::array::from_fn(|at| digest[at]),
        hash_holds: |codec, plaintext, hash| codec.hash(plaintext) == *hash,
        marker: MARKER,
        fill: 0,
        text_length: |codes| length_without(0, codes),
        pack: septets::pack,
        unpack: septets::unpack,
        hash_offset: |_| 0,
        epoch: iv::EPOCH,
        zone_offset: 0,
        time_order: |bytes| bytes,
        field_order: |bytes| bytes,
        crc: iv::crc8,
        aes_key: |key| AesKey::Bits256(key.0),
        keystream: cipher::apply_keystream,
        armor: armor::encode,
        unarmor: armor::decode,
    };

    pub(crate) fn plaintext(&self, text: &str, padding: usize) -> Plaintext {
        Plaintext { text: text.to_owned(), codes: (self.encode_text)(text), padding }
    }

    pub(crate) fn hash(&self, plaintext: &Plaintext) -> Hash {
        (self.hash_slice)(&(self.digest)(&(self.hash_input)(plaintext)))
    }

    pub(crate) fn iv_bytes(&self, iv: Iv) -> IvBytes {
        let stamp = iv.time.wrapping_add(self.zone_offset - self.epoch) as u32;
        let mut bytes = [0; IV_BYTES];
        bytes[..4].copy_from_slice(&(self.time_order)(stamp.to_le_bytes()));
        bytes[4..7].copy_from_slice(&(self.field_order)([iv.key_index, iv.random[0], iv.random[1]]));
        bytes[7] = (self.crc)(&bytes[..7]);
        bytes
    }

    pub(crate) fn read_iv(&self, bytes: &IvBytes) -> Iv {
        let [t0, t1, t2, t3, f0, f1, f2, _] = *bytes;
        let stamp = u32::from_le_bytes((self.time_order)([t0, t1, t2, t3]));
        let [key_index, random @ ..] = (self.field_order)([f0, f1, f2]);
        Iv { time: i64::from(stamp) + self.epoch - self.zone_offset, key_index, random }
    }

    /// Reads the IV of a message. This needs no key, because the IV is not encrypted.
    #[cfg(feature = "cli")]
    pub(crate) fn peek_iv(&self, message: &str) -> Option<Iv> {
        Some(self.read_iv((self.unarmor)(message)?.first_chunk()?))
    }

    /// Marker, text and padding, packed (B6.1 steps 3 and 4).
    pub(crate) fn packed(&self, plaintext: &Plaintext) -> Vec<u8> {
        let mut codes = [self.marker, &plaintext.codes].concat();
        codes.resize(codes.len() + plaintext.padding, self.fill);
        (self.pack)(&codes)
    }

    /// The bytes of a message before Base64.
    pub(crate) fn seal_bytes(&self, key: &Key, iv: &IvBytes, plaintext: &Plaintext) -> Vec<u8> {
        let packed = self.packed(plaintext);
        let (before, after) = packed.split_at((self.hash_offset)(packed.len() + HASH_BYTES));
        let mut bytes = [iv, before, &self.hash(plaintext), after].concat();
        (self.keystream)(&(self.aes_key)(key), iv, &mut bytes[IV_BYTES..]);
        bytes
    }

    /// Encrypts a text without checking its length or its characters.
    pub(crate) fn seal(&self, key: &Key, iv: Iv, plaintext: &Plaintext) -> String {
        (self.armor)(&self.seal_bytes(key, &self.iv_bytes(iv), plaintext))
    }

    /// Decrypts a message and makes the three checks. Returns `None` if it is not Base64, or too short for IV and hash.
    pub(crate) fn open(&self, key: &Key, message: &str) -> Option<Opened> {
        let mut body = (self.unarmor)(message).filter(|bytes| bytes.len() >= IV_BYTES + HASH_BYTES)?;
        let iv_bytes: IvBytes = *body.first_chunk()?;
        body.drain(..IV_BYTES);
        (self.keystream)(&(self.aes_key)(key), &iv_bytes, &mut body);

        let hash_at = (self.hash_offset)(body.len());
        let hash: Hash = *body[hash_at..].first_chunk()?;
        body.drain(hash_at..hash_at + HASH_BYTES);

        let unpacked = (self.unpack)(&body);
        let padded = unpacked.get(self.marker.len()..).unwrap_or_default();
        let codes = padded[..(self.text_length)(padded)].to_vec();
        let plaintext = Plaintext { text: (self.decode_text)(&codes), padding: padded.len() - codes.len(), codes };
        let checks = Checks {
            hash: (self.hash_holds)(self, &plaintext, &hash),
            crc: (self.crc)(&iv_bytes[..7]) == iv_bytes[7],
            marker: unpacked.starts_with(self.marker),
        };
        Some(Opened {
            iv: self.read_iv(&iv_bytes),
            #[cfg(feature = "cli")]
            iv_bytes,
            #[cfg(feature = "cli")]
            hash,
            plaintext,
            checks,
        })
    }
}

/// The length of `codes` without the `fill` at their end.
pub(crate) fn length_without(fill: u8, codes: &[u8]) -> usize {
    codes.iter().rposition(|&code| code != fill).map_or(0, |at| at + 1)
}

/// Why a text cannot be encrypted.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum EncryptError {
    /// A character is outside the German POCSAG set.
    #[error(
        "character {position}, {character:?} (U+{:04X}), is not in the German POCSAG set (Part 1 Annex A); replace it",
        u32::from(*character)
    )]
    Character {
        /// The character.
        character: char,
        /// Where it stands, counted from 1.
        position: usize,
    },
    /// Text and padding together are too long.
    #[error("the text has {length} characters with its padding, but Part 1 B18 allows {MAX_TEXT}; shorten it")]
    TooLong {
        /// Their length in characters.
        length: usize,
    },
    /// The timestamp cannot hold the time.
    #[error("the time is outside 2014-01-01 to 2150-02-07, the range of the timestamp (Part 1 B11); check the clock")]
    Time,
    /// Every IV of one second has been used.
    #[error("all 65536 IVs of this second are used (Part 1 B14); wait a second")]
    IvsUsedUp,
}

pub(crate) fn check_limits(time: i64, length: usize) -> Result<(), EncryptError> {
    if length > MAX_TEXT {
        return Err(EncryptError::TooLong { length });
    }
    if !iv::TIME_RANGE.contains(&time) {
        return Err(EncryptError::Time);
    }
    Ok(())
}

pub(crate) fn check_characters(text: &str) -> Result<(), EncryptError> {
    match text.chars().zip(1..).find(|(c, _)| charset::to_code(*c).is_none()) {
        Some((character, position)) => Err(EncryptError::Character { character, position }),
        None => Ok(()),
    }
}

/// Encrypts `text` followed by `padding` NULs. Never use one `iv` twice with one key.
pub fn encrypt(key: &Key, iv: Iv, text: &str, padding: usize) -> Result<String, EncryptError> {
    check_characters(text)?;
    check_limits(iv.time, text.chars().count().saturating_add(padding))?;
    Ok(Codec::STANDARD.seal(key, iv, &Codec::STANDARD.plaintext(text, padding)))
}

/// What a message holds, by the table of Part 1 B6.2.1.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Decrypted {
    /// Case 1: every check holds.
    Intact {
        /// The text without its padding.
        text: String,
        /// The message's IV.
        iv: Iv,
    },
    /// Case 5: CRC and marker hold, the hash does not.
    Damaged {
        /// What could be read.
        text: String,
        /// The message's IV.
        iv: Iv,
    },
    /// Every other case, and anything that is no BOSKRYPT message.
    Undecodable,
}

impl From<Option<Opened>> for Decrypted {
    fn from(opened: Option<Opened>) -> Decrypted {
        match opened {
            Some(o) if o.checks.is_intact() => Decrypted::Intact { text: o.plaintext.text, iv: o.iv },
            Some(o) if o.checks.is_readable() => Decrypted::Damaged { text: o.plaintext.text, iv: o.iv },
            _ => Decrypted::Undecodable,
        }
    }
}

/// Decrypts a message, which may be cut or damaged.
pub fn decrypt(key: &Key, message: &str) -> Decrypted {
    Codec::STANDARD.open(key, message).into()
}

#[cfg(test)]
mod tests {
    use super::*;

    const IV: Iv = Iv { time: 1_417_444_151, key_index: 0, random: [0xFE, 0x1A] };

    #[test]
    fn builds_the_iv_of_b12() {
        assert_eq!(hex::encode_upper(Codec::STANDARD.iv_bytes(IV)), "B720B90100FE1AF8");
    }

    #[test]
    fn a_hundred_characters_take_140_on_air() {
        assert_eq!(encrypt(&Key::TEST, IV, &"x".repeat(100), 0).map(|m| m.len()), Ok(140));
    }

    #[test]
    fn refuses_what_the_format_cannot_carry() {
        let encrypt = |time, text: &str, padding| encrypt(&Key::TEST, Iv { time, ..IV }, text, padding).err();
        assert_eq!(encrypt(IV.time, "ä€", 0), Some(EncryptError::Character { character: '€', position: 2 }));
        assert_eq!(encrypt(IV.time, &"ä".repeat(180), 0), None);
        assert_eq!(encrypt(IV.time, "ä", 180), Some(EncryptError::TooLong { length: 181 }));
        assert_eq!(encrypt(iv::EPOCH - 1, "", 0), Some(EncryptError::Time));
        assert_eq!(encrypt(iv::EPOCH + (1 << 32), "", 0), Some(EncryptError::Time));
    }
}
