//! Values as people type them into a details file.

use std::str::FromStr;

use jiff::civil::Date;
use serde::de::Error;
use serde::{Deserialize, Deserializer, Serialize};

use crate::boskrypt::address::Address;
use crate::boskrypt::receiver::Mode;

/// Makes TOML of what TOML would refuse or misread, and keeps every line in its place.
///
/// A bare value that starts with a digit becomes text, so `1.10`, `007` and `18.12.2026` stay as typed.
/// Backslashes in photo paths become `/`, since `\t` in `"fotos\test.jpg"` would be a tab.
/// In any other value that starts with a drive, they stay backslashes.
pub(super) fn to_toml(source: &str) -> String {
    let (mut in_long_text, mut in_photos) = (false, false);
    let mut convert = |typed: &str| {
        let was_in_long_text = in_long_text;
        in_long_text ^= !typed.trim_start().starts_with('#')
            && (typed.matches("\"\"\"").count() + typed.matches("'''").count()) % 2 == 1;
        if was_in_long_text {
            return typed.to_owned();
        }
        let mut line = typed.to_owned();
        let assignment = typed
            .split_once('=')
            .filter(|(name, _)| name.trim().chars().all(|c| c.is_alphanumeric() || "_.".contains(c)));
        if let Some((name, value)) = assignment {
            in_photos = name.trim_end().ends_with("photos");
            // Text copied from a document brings no-break spaces, which TOML does not take for blanks.
            let (name, value) = (name.trim(), value.trim());
            let bare = value.split(" #").next().unwrap_or(value).trim();
            if name != "format" && bare.starts_with(|c: char| c.is_ascii_digit()) && !bare.contains('\'') {
                return format!("{name} = '{bare}'");
            }
            let is_windows_path = matches!(value.as_bytes(), [b'"', _, b':', b'\\', next, ..] if *next != b'\\');
            line = format!("{name} = {}", if is_windows_path { value.replace('\\', "\\\\") } else { value.into() });
        }
        if in_photos { line.replace("\\\\", "/").replace('\\', "/") } else { line }
    };
    source.lines().map(|line| convert(line) + "\n").collect()
}

/// A calendar day, typed in the German or the ISO way.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
pub(crate) struct Day(pub(crate) Date);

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

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(try_from = "String")]
pub(crate) struct TestNumber(pub(crate) u8);

impl TryFrom<String> for TestNumber {
    type Error = &'static str;

    fn try_from(text: String) -> Result<TestNumber, &'static str> {
        text.parse()
            .ok()
            .filter(|number| (1..=12).contains(number))
            .map(TestNumber)
            .ok_or("expected the number of a test, from 1 to 12")
    }
}

fn unless_empty<'de, D: Deserializer<'de>, T, E: std::fmt::Display>(
    from: D,
    parse: fn(&str) -> Result<T, E>,
) -> Result<Option<T>, D::Error> {
    let text = Option::<String>::deserialize(from)?.unwrap_or_default();
    Some(text.trim()).filter(|text| !text.is_empty()).map(parse).transpose().map_err(D::Error::custom)
}

pub(super) fn day<'de, D: Deserializer<'de>>(from: D) -> Result<Option<Day>, D::Error> {
    unless_empty(from, str::parse)
}

/// A RIC alone means its sub-address A.
pub(super) fn address<'de, D: Deserializer<'de>>(from: D) -> Result<Option<Address>, D::Error> {
    unless_empty(from, |text| text.parse().or_else(|_| format!("{text}-A").parse::<Address>()))
}

pub(super) fn mode<'de, D: Deserializer<'de>>(from: D) -> Result<Option<Mode>, D::Error> {
    unless_empty(from, |text| match text.to_lowercase().replace(['-', ' '], "_").as_str() {
        "mixed" | "mischbetrieb" => Ok(Mode::Mixed),
        "crypto_only" | "nur_krypto" | "nur_verschlüsselt" => Ok(Mode::CryptoOnly),
        _ => Err("expected \"mixed\" or \"crypto_only\""),
    })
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
