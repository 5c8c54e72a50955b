//! The table `[devices]`: which real devices stand on the bench, and what they can do.
//!
//! An adapter declares the same in `hello`. The test report prints what the run used, and not this table.

use std::ops::RangeInclusive;

use crate::standards::boskrypt::message::{MAX_TEXT, MIN_TEXT};
use crate::support::phrase::Phrase;

pub(super) const NAMES: &[&str] = &[
    "tested",
    "siren",
    "max_text",
    "on_expired",
    "fixed_expiry_minutes",
    "fixed_duplicate_minutes",
    "clock_readout",
    "time_menu",
    "lock",
    "unlock",
    "lock_erases_keys",
    "fast_text",
    "index_keys",
    "index_mapping",
    "sender_max_text",
    "sender_fast_text",
];

/// The key index is one byte.
const KEY_INDEXES: usize = 256;
/// Part 1 B7 allows no shorter limit.
const LEAST_EXPIRY_MINUTES: usize = 10;
/// A longer period than a day is surely a typing mistake.
const MOST_MINUTES: usize = 24 * 60;

/// Checks what was typed into the field `name`, and returns its one spelling.
pub(super) fn checked(name: &str, typed: &str) -> Result<String, Phrase> {
    let typed = typed.trim().to_lowercase();
    match name {
        _ if typed.is_empty() => Ok(typed),
        "tested" => one_of(typed, &["receiver", "sender", "both"]),
        "on_expired" => one_of(typed, &["warn", "silent", "warning_only", "discard"]),
        "max_text" | "sender_max_text" => number(&typed, MIN_TEXT..=MAX_TEXT),
        "fixed_expiry_minutes" => number(&typed, LEAST_EXPIRY_MINUTES..=MOST_MINUTES),
        "fixed_duplicate_minutes" => number(&typed, 1..=MOST_MINUTES),
        "index_keys" => number(&typed, 1..=KEY_INDEXES),
        "index_mapping" => index_mapping(typed),
        _ => match typed.as_str() {
            "yes" | "ja" | "true" => Ok("yes".into()),
            "no" | "nein" | "false" => Ok("no".into()),
            _ => one_of(typed, &["yes", "no"]),
        },
    }
}

fn one_of(typed: String, words: &[&str]) -> Result<String, Phrase> {
    if words.contains(&typed.as_str()) { Ok(typed) } else { Err(phrase!("details.not_one_of", words = words.to_vec())) }
}

fn number(typed: &str, range: RangeInclusive<usize>) -> Result<String, Phrase> {
    match typed.parse() {
        Ok(number) if range.contains(&number) => Ok(number.to_string()),
        _ => Err(phrase!("details.no_number", least = *range.start(), most = *range.end())),
    }
}

fn index_mapping(typed: String) -> Result<String, Phrase> {
    if typed == "modulo" || typed == "blocks" {
        return Ok(typed);
    }
    let slots: Vec<&str> = typed.split([' ', ',', ';', '\t', '\n']).filter(|slot| !slot.is_empty()).collect();
    if slots.len() == KEY_INDEXES && slots.iter().all(|slot| slot.parse::<u8>().is_ok()) {
        return Ok(slots.join(" "));
    }
    Err(phrase!("details.no_index_mapping"))
}

#[cfg(test)]
mod tests {
    use rstest::rstest;

    use crate::result::details::Details;

    #[test]
    fn the_table_is_read_as_typed_and_written_back() {
        let typed = "[devices]\nlock = Ja # laut Handbuch\nfast_text = false\nmax_text = 160\n";
        let details = Details::read(typed).ok().unwrap();
        assert_eq!(
            details.to_toml(typed),
            "[devices]\nlock = \"yes\" # laut Handbuch\nfast_text = \"no\"\nmax_text = \"160\"\n"
        );
    }

    #[rstest]
    #[case("devices.max_text", "119", "details.no_number")]
    #[case("devices.index_keys", "0", "details.no_number")]
    #[case("devices.fixed_expiry_minutes", "9", "details.no_number")]
    #[case("devices.lock", "vielleicht", "details.not_one_of")]
    #[case("devices.index_mapping", "0 1 2", "details.no_index_mapping")]
    fn a_wrong_value_is_refused(#[case] field: &str, #[case] typed: &str, #[case] kind: &str) {
        assert_eq!(Details::default().set(field.parse().unwrap(), typed).unwrap_err().kind, kind);
    }
}
