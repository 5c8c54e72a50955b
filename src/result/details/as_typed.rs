//! Dates, addresses and the other values that have a form of their own, as people type them.

use std::path::PathBuf;
use std::str::FromStr;

use jiff::civil::Date;
use serde::de::Error;
use serde::{Deserialize, Deserializer, Serialize};

use crate::standards::boskrypt::address::{Address, AddressError};
use crate::standards::boskrypt::receiver::Mode;

/// A calendar day, typed in the German or the ISO way.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
pub(crate) struct Day(pub(crate) Date);

impl Day {
    /// The day in the German way, which is how the template asks for it.
    pub(super) fn typed(self) -> String {
        self.0.strftime("%d.%m.%Y").to_string()
    }
}

impl FromStr for Day {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Day, &'static str> {
        text.parse()
            .ok()
            .or_else(|| german_date(text))
            .map(Day)
            .ok_or("expected a date such as 18.12.2026 or 2026-12-18")
    }
}

/// Reads `1.3.2026`, `01.03.26` and `1. März 2026`.
pub(crate) fn german_date(text: &str) -> Option<Date> {
    const MONTHS: [&str; 12] = ["jan", "feb", "mär", "apr", "mai", "jun", "jul", "aug", "sep", "okt", "nov", "dez"];
    let parts: Vec<&str> = text.split(['.', ' ', '\u{A0}']).filter(|part| !part.is_empty()).collect();
    let [day, month, year] = parts[..] else {
        return None;
    };
    let named =
        || MONTHS.iter().zip(1..).find(|(name, _)| month.to_lowercase().starts_with(*name)).map(|(_, number)| number);
    let year = match (year.len(), year.parse::<i16>().ok()?) {
        (2, short) => 2000 + short,
        (4, full) => full,
        _ => return None,
    };
    Date::new(year, month.parse().ok().or_else(named)?, day.parse().ok()?).ok()
}

/// The number of an IOP test.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(try_from = "String")]
pub(crate) struct TestNumber(pub(crate) u8);

impl TestNumber {
    pub(super) const ALL: std::ops::RangeInclusive<u8> = 1..=12;
}

impl TryFrom<String> for TestNumber {
    type Error = &'static str;

    fn try_from(text: String) -> Result<TestNumber, &'static str> {
        text.parse()
            .ok()
            .filter(|number| TestNumber::ALL.contains(number))
            .map(TestNumber)
            .ok_or("expected the number of a test, from 1 to 12")
    }
}

/// A RIC alone means its sub-address A.
pub(super) fn parse_address(text: &str) -> Result<Address, AddressError> {
    text.parse().or_else(|_| format!("{text}-A").parse())
}

pub(super) fn parse_mode(text: &str) -> Result<Mode, &'static str> {
    match text.to_lowercase().replace(['-', ' '], "_").as_str() {
        "mixed" | "mischbetrieb" => Ok(Mode::Mixed),
        "crypto_only" | "nur_krypto" | "nur_verschlüsselt" => Ok(Mode::CryptoOnly),
        _ => Err("expected \"mixed\" or \"crypto_only\""),
    }
}

/// A path with `/`, so that a file written on Windows also serves on other systems.
pub(super) fn photo_path(typed: &str) -> PathBuf {
    typed.replace("\\\\", "/").replace('\\', "/").into()
}

/// An empty text means that the value is not given.
pub(super) fn unless_empty<T, E>(text: &str, parse: fn(&str) -> Result<T, E>) -> Result<Option<T>, E> {
    if text.trim().is_empty() { Ok(None) } else { parse(text.trim()).map(Some) }
}

fn optional<'de, D: Deserializer<'de>, T, E: std::fmt::Display>(
    from: D,
    parse: fn(&str) -> Result<T, E>,
) -> Result<Option<T>, D::Error> {
    let text = Option::<String>::deserialize(from)?.unwrap_or_default();
    unless_empty(&text, parse).map_err(D::Error::custom)
}

pub(super) fn day<'de, D: Deserializer<'de>>(from: D) -> Result<Option<Day>, D::Error> {
    optional(from, str::parse)
}

pub(super) fn address<'de, D: Deserializer<'de>>(from: D) -> Result<Option<Address>, D::Error> {
    optional(from, parse_address)
}

pub(super) fn mode<'de, D: Deserializer<'de>>(from: D) -> Result<Option<Mode>, D::Error> {
    optional(from, parse_mode)
}

pub(super) fn one_or_many<'de, D: Deserializer<'de>, T: From<String>>(from: D) -> Result<Vec<T>, D::Error> {
    #[derive(Deserialize)]
    #[serde(untagged, expecting = "expected a list of texts, such as [\"a\", \"b\"]")]
    enum Texts {
        One(String),
        Many(Vec<String>),
    }
    let texts = match Texts::deserialize(from)? {
        Texts::One(text) => vec![text],
        Texts::Many(texts) => texts,
    };
    Ok(texts.into_iter().filter(|text| !text.trim().is_empty()).map(T::from).collect())
}
