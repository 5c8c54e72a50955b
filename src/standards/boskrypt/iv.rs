//! The initialisation vector (Part 1 B12) and its checksum (B15).

use std::ops::RangeInclusive;

/// 2014-01-01T00:00Z in Unix seconds.
pub(crate) const EPOCH: i64 = 1_388_534_400;

/// The times that a timestamp can hold (B11).
pub(crate) const TIME_RANGE: RangeInclusive<i64> = EPOCH..=EPOCH + u32::MAX as i64;

/// The eight bytes of an IV on the wire.
pub(crate) type IvBytes = [u8; 8];

/// The fields of an initialisation vector.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Iv {
    /// When the message was made, in Unix seconds.
    pub time: i64,
    /// Which key a fast text alarm uses; otherwise 0.
    pub key_index: u8,
    /// The two random bytes, in wire order.
    pub random: [u8; 2],
}

pub(crate) fn crc8(bytes: &[u8]) -> u8 {
    static CRC: crc::Crc<u8> = crc::Crc::<u8>::new(&crc::CRC_8_SMBUS);
    CRC.checksum(bytes)
}
