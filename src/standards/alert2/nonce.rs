//! The token, the two nonces and the cipher.

use ctr::flavors::Ctr32BE;

use super::Key;
use crate::standards::boskrypt::cipher::{AesKey, apply_ctr};

pub(crate) const TOKEN_BYTES: usize = 6;
/// The greatest value of a token's three counter bytes.
pub(crate) const LAST_COUNTER: u32 = 0xFF_FFFF;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Token {
    /// Of the node that sends the frame, which need not be the data's source.
    pub(crate) address: u16,
    pub(crate) validation: u8,
    pub(crate) counter: u32,
}

impl Token {
    pub(crate) fn to_bytes(self) -> [u8; TOKEN_BYTES] {
        let ([high, low], [_, first, second, third]) = (self.address.to_be_bytes(), self.counter.to_be_bytes());
        [high, low, self.validation, first, second, third]
    }

    pub(crate) fn from_bytes([high, low, validation, first, second, third]: [u8; TOKEN_BYTES]) -> Token {
        Token {
            address: u16::from_be_bytes([high, low]),
            validation,
            counter: u32::from_be_bytes([0, first, second, third]),
        }
    }

    /// The first half of the nonce.
    pub(crate) fn nonce(self) -> u64 {
        self.to_bytes().iter().fold(0, |nonce, &byte| nonce << 8 | u64::from(byte))
    }
}

/// Time or token, the salt, and a block count of zero.
pub(crate) fn first_block(nonce: u64, salt: u32) -> [u8; 16] {
    (u128::from(nonce) << 64 | u128::from(salt) << 32).to_be_bytes()
}

pub(crate) fn apply_keystream(key: &Key, first_block: [u8; 16], data: &mut [u8]) {
    apply_ctr::<Ctr32BE>(&AesKey::Bits128(key.0), first_block, data);
}

#[cfg(test)]
mod tests {
    use hex::FromHex;

    use super::*;

    #[test]
    fn matches_nist_sp_800_38a_f_5_1() {
        let key = Key(FromHex::from_hex("2b7e151628aed2a6abf7158809cf4f3c").unwrap());
        let mut data = hex::decode(concat!(
            "6bc1bee22e409f96e93d7e117393172aae2d8a571e03ac9c9eb76fac45af8e51",
            "30c81c46a35ce411e5fbc1191a0a52eff69f2445df4f9b17ad2b417be66c3710",
        ))
        .unwrap();
        apply_keystream(&key, FromHex::from_hex("f0f1f2f3f4f5f6f7f8f9fafbfcfdfeff").unwrap(), &mut data);
        let wanted = concat!(
            "874d6191b620e3261bef6864990db6ce9806f66b7970fdff8617187bb9fffdff",
            "5ae4df3edbd5d35e5b4f09020db03eab1e031dda2fbe03d1792170a0f3009cee",
        );
        assert_eq!(hex::encode(data), wanted);
    }
}
