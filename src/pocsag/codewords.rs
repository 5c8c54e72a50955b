//! A page as batches of 32-bit codewords.

use std::str::FromStr;

use crate::boskrypt::address::{Address, Sub};

const SYNC: u32 = 0x7CD2_15D8;
const IDLE: u32 = 0x7A89_C197;
const BCH_POLYNOMIAL: u32 = 0x769;
const IS_TEXT: u32 = 1 << 20;
const WORDS_PER_BATCH: usize = 16;
/// 576 bits of `1010…`.
const PREAMBLE: [u32; 18] = [0xAAAA_AAAA; 18];

#[derive(Debug, PartialEq, Eq, thiserror::Error)]
pub(crate) enum SignalError {
    #[error("the address word of {0} is POCSAG's idle or sync word; choose another RIC")]
    ReservedAddress(Address),
    #[error("there is no codeword {number}: this page has 0 (the address) to {last}; choose one of those")]
    NoSuchCodeword { number: usize, last: usize },
}

/// Bits to invert in one codeword of a page, or in all. 0 is the address word.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct BitErrors {
    codeword: Option<usize>,
    count: u32,
}

impl FromStr for BitErrors {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<BitErrors, &'static str> {
        let (codeword, count) = text.split_once(':').unwrap_or(("all", text));
        let codeword = if codeword.trim() == "all" { Some(None) } else { codeword.trim().parse().ok().map(Some) };
        let errors = codeword.zip(count.trim().parse().ok().filter(|count| *count <= 32));
        errors
            .map(|(codeword, count)| BitErrors { codeword, count })
            .ok_or("expected COUNT for every codeword, or CODEWORD:COUNT, with a count up to 32")
    }
}

/// What goes wrong with a transmission on purpose.
#[derive(Clone, Debug, Default)]
pub(crate) struct Impairment {
    pub(crate) bit_errors: Vec<BitErrors>,
    /// The carrier drops after this codeword.
    pub(crate) stop_after: Option<usize>,
}

/// Adds BCH(31,21) and even parity to 21 bits.
fn codeword(data: u32) -> u32 {
    let remainder = (10..31)
        .rev()
        .fold(data << 10, |rest, bit| if rest >> bit & 1 == 1 { rest ^ BCH_POLYNOMIAL << (bit - 10) } else { rest });
    let word = (data << 10 | remainder) << 1;
    word | (word.count_ones() % 2)
}

/// The address word and the text words. `codes` are 7-bit characters.
fn page(address: Address, codes: &[u8]) -> Vec<u32> {
    let function = Sub::ON_AIR.iter().position(|&sub| sub == address.sub).unwrap_or(0) as u32;
    let bits: Vec<u32> = codes.iter().flat_map(|&code| (0..7).map(move |bit| u32::from(code) >> bit & 1)).collect();
    let text_word =
        |bits: &[u32]| codeword(IS_TEXT | bits.iter().fold(0, |word, bit| word << 1 | bit) << (20 - bits.len()));
    [codeword(address.ric >> 3 << 2 | function)].into_iter().chain(bits.chunks(20).map(text_word)).collect()
}

/// Everything that goes on air, each word with its highest bit first.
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
        *word ^= (0..count).fold(0, |mask, error| mask | 1 << ((60 - 7 * error % 32) % 32));
    }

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
