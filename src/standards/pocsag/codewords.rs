//! A page as batches of 32-bit codewords.

use std::str::FromStr;

use crate::standards::boskrypt::address::{Address, Sub};

const SYNC: u32 = 0x7CD2_15D8;
pub(super) const IDLE: u32 = 0x7A89_C197;
const BCH_POLYNOMIAL: u32 = 0x769;
/// This bit tells a text codeword from an address codeword.
const IS_TEXT: u32 = 1 << 20;
const WORDS_PER_BATCH: usize = 16;
pub(super) const PREAMBLE_WORD: u32 = 0xAAAA_AAAA;
/// The preamble is 576 bits of `1010…`.
const PREAMBLE: [u32; 18] = [PREAMBLE_WORD; 18];

#[derive(Debug, PartialEq, Eq, thiserror::Error)]
pub(crate) enum SignalError {
    #[error("the address word of {0} is POCSAG's idle or sync word; choose another RIC")]
    ReservedAddress(Address),
    #[error("there is no codeword {number}: this page has 0 (the address) to {last}; choose one of those")]
    NoSuchCodeword { number: usize, last: usize },
}

/// How many bits to invert in one codeword of a page, or in all of them.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct BitErrors {
    /// Codeword 0 is the address. `None` means every codeword.
    codeword: Option<usize>,
    count: u32,
}

impl FromStr for BitErrors {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<BitErrors, &'static str> {
        const EXPECTED: &str = "expected COUNT for every codeword, or CODEWORD:COUNT, with a count up to 32";
        let (codeword, count) = text.split_once(':').unwrap_or(("all", text));
        let codeword = match codeword.trim() {
            "all" => None,
            number => Some(number.parse().map_err(|_| EXPECTED)?),
        };
        match count.trim().parse() {
            Ok(count @ 0..=32) => Ok(BitErrors { codeword, count }),
            _ => Err(EXPECTED),
        }
    }
}

/// The errors that are put into a transmission on purpose.
#[derive(Clone, Debug, Default)]
pub(crate) struct Impairment {
    pub(crate) bit_errors: Vec<BitErrors>,
    /// The signal falls silent after this codeword.
    pub(crate) stop_after: Option<usize>,
}

/// Adds BCH(31,21) and even parity to 21 bits.
fn codeword(data: u32) -> u32 {
    let mut remainder = data << 10;
    for bit in (10..31).rev() {
        if (remainder >> bit) & 1 == 1 {
            remainder ^= BCH_POLYNOMIAL << (bit - 10);
        }
    }
    let word = (data << 10 | remainder) << 1;
    word | (word.count_ones() % 2)
}

/// The address word and the text words. `codes` are 7-bit characters.
fn page(address: Address, codes: &[u8]) -> Vec<u32> {
    let function = Sub::ON_AIR.iter().position(|&sub| sub == address.sub).unwrap_or(0) as u32;
    // The lowest three bits of the RIC are not sent. They choose the frame in which the address word stands.
    let mut words = vec![codeword(((address.ric >> 3) << 2) | function)];
    // Each character goes on air with its lowest bit first, and may continue in the next codeword.
    let bits: Vec<u8> = codes.iter().flat_map(|&code| (0..7).map(move |bit| (code >> bit) & 1)).collect();
    for word_bits in bits.chunks(20) {
        let mut data = IS_TEXT;
        for (at, &bit) in word_bits.iter().enumerate() {
            data |= u32::from(bit) << (19 - at);
        }
        words.push(codeword(data));
    }
    words
}

/// All words of a transmission: the preamble and the batches. Each word goes on air with its highest bit first.
pub(crate) fn transmission(address: Address, codes: &[u8], impairment: &Impairment) -> Result<Vec<u32>, SignalError> {
    let mut words = page(address, codes);
    if [IDLE, SYNC].contains(&words[0]) {
        return Err(SignalError::ReservedAddress(address));
    }
    let last = words.len() - 1;
    let mut named = impairment.bit_errors.iter().filter_map(|errors| errors.codeword).chain(impairment.stop_after);
    if let Some(number) = named.find(|&number| number > last) {
        return Err(SignalError::NoSuchCodeword { number, last });
    }
    for (at, word) in words.iter_mut().enumerate() {
        let count = impairment
            .bit_errors
            .iter()
            .rfind(|errors| errors.codeword.is_none_or(|number| number == at))
            .map_or(0, |errors| errors.count);
        // Steps of 7 reach all 32 bits, and put the first errors into the data.
        for error in 0..count {
            *word ^= 1 << ((60 - 7 * error % 32) % 32);
        }
    }

    // A batch has eight frames of two words, and a pager listens only to its own frame.
    let mut slots = vec![IDLE; 2 * (address.ric % 8) as usize];
    slots.extend(&words[..=impairment.stop_after.unwrap_or(last)]);
    if impairment.stop_after.is_none() {
        // Without an idle word after it, a page that fills its batch is lost.
        slots.resize((slots.len() + 1).next_multiple_of(WORDS_PER_BATCH), IDLE);
    }
    let batches = slots.chunks(WORDS_PER_BATCH).flat_map(|batch| [&SYNC].into_iter().chain(batch).copied());
    Ok(PREAMBLE.into_iter().chain(batches).collect())
}

#[cfg(test)]
mod tests {
    use rstest::rstest;

    use super::*;

    #[test]
    fn the_published_sync_and_idle_words_are_codewords() {
        assert_eq!([SYNC, IDLE].map(|word| codeword(word >> 11)), [SYNC, IDLE]);
    }

    #[rstest]
    fn addresses_that_collide_with_them_are_refused(
        #[values("2007664-A", "2007671-A", "2045056-C", "2045063-C")] address: Address,
    ) {
        assert_eq!(transmission(address, b"x", &Impairment::default()), Err(SignalError::ReservedAddress(address)));
    }

    #[test]
    fn a_codeword_gets_exactly_the_errors_asked_for() {
        let clean = transmission(Address::TEST, b"Brand 1", &Impairment::default()).unwrap();
        for count in 0..=32 {
            let impairment =
                Impairment { bit_errors: vec![format!("2:{count}").parse().unwrap()], stop_after: Some(2) };
            let words = transmission(Address::TEST, b"Brand 1", &impairment).unwrap();
            let errors: Vec<_> =
                words.iter().zip(&clean).skip(18).map(|(got, clean)| (got ^ clean).count_ones()).collect();
            assert_eq!(errors, [0, 0, 0, count]);
        }
    }
}
