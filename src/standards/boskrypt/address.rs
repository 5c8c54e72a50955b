//! Pager addresses: a RIC (radio identity code) and a sub-address.

use std::fmt;
use std::str::FromStr;

use serde::{Deserialize, Serialize};

/// The highest RIC that POCSAG can carry.
pub(crate) const MAX_RIC: u32 = 2_097_151;

/// A sub-address. `E` exists in key stores only and marks the keys for fast text alarms (Part 2 D2).
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub(crate) enum Sub {
    A,
    B,
    C,
    D,
    E,
}

impl Sub {
    /// The sub-addresses in the order of their POCSAG function bits.
    pub(crate) const ON_AIR: [Sub; 4] = [Sub::A, Sub::B, Sub::C, Sub::D];

    pub(crate) fn letter(self) -> char {
        char::from(b'A' + self as u8)
    }

    pub(crate) fn from_letter(letter: char) -> Option<Sub> {
        [Sub::A, Sub::B, Sub::C, Sub::D, Sub::E].into_iter().find(|sub| sub.letter() == letter)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(try_from = "String", into = "String")]
pub(crate) struct Address {
    pub(crate) ric: u32,
    pub(crate) sub: Sub,
}

impl Address {
    /// The address that Part 3 suggests for all tests.
    pub(crate) const TEST: Address = Address { ric: 1_234_568, sub: Sub::A };

    /// The address to transmit to. A fast text alarm may use any sub-address, and we send it on A.
    pub(crate) fn on_air(self) -> Address {
        match self.sub {
            Sub::E => Address { sub: Sub::A, ..self },
            _ => self,
        }
    }
}

#[derive(Debug, PartialEq, Eq, thiserror::Error)]
#[error("expected a RIC from 1 to {MAX_RIC} and a sub-address from A to E, such as 1234568-A")]
pub(crate) struct AddressError;

impl FromStr for Address {
    type Err = AddressError;

    /// Reads `1234568-A`, `1234568A` and `0001008a`.
    fn from_str(text: &str) -> Result<Address, AddressError> {
        let mut chars = text.trim().chars();
        let letter = chars.next_back().ok_or(AddressError)?;
        let sub = Sub::from_letter(letter.to_ascii_uppercase()).ok_or(AddressError)?;
        let digits = chars.as_str().trim_end_matches(['-', '–', '/', ' ']);
        match digits.parse() {
            Ok(ric @ 1..=MAX_RIC) => Ok(Address { ric, sub }),
            _ => Err(AddressError),
        }
    }
}

impl TryFrom<String> for Address {
    type Error = AddressError;

    fn try_from(text: String) -> Result<Address, AddressError> {
        text.parse()
    }
}

impl From<Address> for String {
    fn from(address: Address) -> String {
        address.to_string()
    }
}

impl fmt::Display for Address {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}-{:?}", self.ric, self.sub)
    }
}

#[cfg(test)]
mod tests {
    use rstest::rstest;

    use super::*;

    #[rstest]
    #[case("1234568-A", Some("1234568-A"))]
    #[case("1234568D", Some("1234568-D"))]
    #[case(" 0001008a ", Some("1008-A"))]
    #[case("2097152-A", None)]
    #[case("0-A", None)]
    #[case("1008", None)]
    #[case("", None)]
    fn reads_addresses_as_people_write_them(#[case] text: &str, #[case] wanted: Option<&str>) {
        assert_eq!(text.parse::<Address>().ok().map(String::from).as_deref(), wanted);
    }
}
