//! The value after each stage, named as in `spec-vectors/`. The key is not among them.

use std::fmt;

use serde::Serialize;

use crate::standards::boskrypt::message::{Codec, HASH_BYTES, IV_BYTES, Opened};
use crate::standards::boskrypt::{Key, armor, cipher};

#[derive(Serialize)]
pub(crate) struct Stages {
    codes: String,
    /// The one that the message carries.
    hash: String,
    computed_hash: String,
    packed: String,
    iv: String,
    counter_blocks: Vec<String>,
    keystream: String,
    ciphertext: String,
}

impl Stages {
    /// `None` if the message is not Base64, or too short.
    pub(crate) fn of(key: &Key, message: &str) -> Option<Stages> {
        let codec = Codec::STANDARD;
        let Opened { iv_bytes, hash, plaintext, .. } = codec.open(key, message)?;
        let ciphertext = armor::decode(message)?.split_off(IV_BYTES);
        let mut keystream = vec![0; ciphertext.len()];
        cipher::apply_keystream(&(codec.aes_key)(key), &iv_bytes, &mut keystream);
        let packed: Vec<u8> = ciphertext.iter().zip(&keystream).skip(HASH_BYTES).map(|(a, b)| a ^ b).collect();
        let blocks = (0..ciphertext.len().div_ceil(16) as u64)
            .map(|count| hex::encode(cipher::block(iv_bytes, count.to_le_bytes())));
        Some(Stages {
            codes: hex::encode(&plaintext.codes),
            hash: hex::encode(hash),
            computed_hash: hex::encode(codec.hash(&plaintext)),
            packed: hex::encode(packed),
            iv: hex::encode(iv_bytes),
            counter_blocks: blocks.collect(),
            keystream: hex::encode(keystream),
            ciphertext: hex::encode(ciphertext),
        })
    }
}

impl fmt::Display for Stages {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let blocks = self.counter_blocks.concat();
        let rows = [
            ("codes", &self.codes),
            ("hash", &self.hash),
            ("SHA-1 of codes", if self.computed_hash == self.hash { &String::new() } else { &self.computed_hash }),
            ("packed", &self.packed),
            ("IV", &self.iv),
            ("counter blocks", &blocks),
            ("keystream", &self.keystream),
            ("ciphertext", &self.ciphertext),
        ];
        for (label, digits) in rows {
            for (at, line) in digits.to_uppercase().as_bytes().chunks(32).enumerate() {
                let bytes: Vec<_> = line.chunks(2).map(String::from_utf8_lossy).collect();
                writeln!(f, "{:16}{}", if at == 0 { format!("{label}:") } else { String::new() }, bytes.join(" "))?;
            }
        }
        Ok(())
    }
}
