//! Recognising the cipher of TR BOS Anhang E (January 2026), whose messages share the air with BOSKRYPT's.
//!
//! A frame starts with four bytes of little-endian seconds since 2025, a key index and the CRC-8 of these five bytes.
//! Its length is a multiple of five bytes. These facts come from the public program PELplus, not from the standard.

use crate::standards::boskrypt::{armor, iv};

/// 2025-01-01T00:00Z in Unix seconds.
const EPOCH: i64 = 1_735_689_600;
const SHORTEST_FRAME_BYTES: usize = 15;

/// The unencrypted fields of such a frame.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct NewerCipher {
    pub(crate) unix_seconds: i64,
    pub(crate) key_index: u8,
}

impl NewerCipher {
    pub(super) fn from_base64(message: &str) -> Option<NewerCipher> {
        NewerCipher::from_frame(&armor::decode(message)?)
    }

    /// We do not know how a numeric page orders the halves of a byte and their bits, so each order is tried.
    pub(super) fn from_digits(values: &[u8]) -> Option<NewerCipher> {
        let orders: [fn(u8) -> u8; 4] =
            [|byte| byte, |byte| byte.rotate_left(4), u8::reverse_bits, |byte| byte.reverse_bits().rotate_left(4)];
        orders.iter().find_map(|reorder| {
            let frame: Vec<u8> = values.chunks_exact(2).map(|pair| reorder(pair[0] << 4 | pair[1])).collect();
            NewerCipher::from_frame(&frame)
        })
    }

    fn from_frame(frame: &[u8]) -> Option<NewerCipher> {
        let [t0, t1, t2, t3, key_index, crc] = *frame.first_chunk()?;
        let seconds = i64::from(u32::from_le_bytes([t0, t1, t2, t3]));
        // A larger count is what a BOSKRYPT sender writes today, and one such IV in 256 fits this CRC by chance.
        let is_plausible = (1..EPOCH - iv::EPOCH).contains(&seconds);
        let has_frame_length = frame.len() >= SHORTEST_FRAME_BYTES && frame.len().is_multiple_of(5);
        (has_frame_length && is_plausible && iv::crc8(&frame[..5]) == crc)
            .then_some(NewerCipher { unix_seconds: EPOCH + seconds, key_index })
    }
}
