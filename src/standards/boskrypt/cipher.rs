//! AES in CTR mode with BOSKRYPT's counter block, which the standard does not describe (reading counter-block).

use aes::Aes256;
use ctr::cipher::array::Array;
use ctr::cipher::consts::U16;
use ctr::cipher::{KeyIvInit, StreamCipher, StreamCipherCoreWrapper};
use ctr::{CtrCore, CtrFlavor};

use super::iv::IvBytes;

/// An AES key. BOSKRYPT uses 256 bits, and only a faulty implementation uses 128.
#[derive(Clone, Copy)]
pub(crate) enum AesKey {
    #[cfg(feature = "cli")]
    Bits128([u8; 16]),
    Bits256([u8; 32]),
}

/// A counter block of the IV and then a little-endian block count. The `ctr` crate has no flavour with this layout.
pub(crate) enum IvThenCount {}

impl CtrFlavor<U16> for IvThenCount {
    /// The first counter block, and the number of blocks used.
    type CtrNonce = (u128, u64);
    type Backend = u64;
    const NAME: &'static str = "BOSKRYPT";

    fn remaining(&(_, used): &(u128, u64)) -> Option<usize> {
        (u64::MAX - used).try_into().ok()
    }

    fn next_block(state: &mut (u128, u64)) -> Array<u8, U16> {
        let block = Self::current_block(state);
        state.1 = state.1.wrapping_add(1);
        block
    }

    fn current_block(&(first, used): &(u128, u64)) -> Array<u8, U16> {
        first.wrapping_add(u128::from(used) << 64).to_le_bytes().into()
    }

    fn from_nonce(block: &Array<u8, U16>) -> (u128, u64) {
        (u128::from_le_bytes(block.0), 0)
    }

    fn set_from_backend(state: &mut (u128, u64), used: u64) {
        state.1 = used;
    }

    fn as_backend(state: &(u128, u64)) -> u64 {
        state.1
    }
}

/// Joins two halves into a counter block.
pub(crate) fn block(first: [u8; 8], second: [u8; 8]) -> [u8; 16] {
    std::array::from_fn(|at| if at < 8 { first[at] } else { second[at - 8] })
}

/// Encrypts or decrypts `data` in place, counting as `Flavor` does from `first_block`.
pub(crate) fn apply_ctr<Flavor: CtrFlavor<U16>>(key: &AesKey, first_block: [u8; 16], data: &mut [u8]) {
    type Ctr<Cipher, Flavor> = StreamCipherCoreWrapper<CtrCore<Cipher, Flavor>>;
    let first_block = first_block.into();
    match key {
        #[cfg(feature = "cli")]
        AesKey::Bits128(key) => Ctr::<aes::Aes128, Flavor>::new(key.into(), &first_block).apply_keystream(data),
        AesKey::Bits256(key) => Ctr::<Aes256, Flavor>::new(key.into(), &first_block).apply_keystream(data),
    }
}

/// Encrypts or decrypts `data` in place, as Part 1 B6.1 step 7 and B6.2 step 4 require.
pub(crate) fn apply_keystream(key: &AesKey, iv: &IvBytes, data: &mut [u8]) {
    apply_ctr::<IvThenCount>(key, block(*iv, [0; 8]), data);
}
