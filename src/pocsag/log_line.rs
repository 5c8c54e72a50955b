//! One line of a multimon-ng or PDW log, or a message on its own.

use jiff::civil::DateTime;
use serde::Deserialize;

use crate::boskrypt::address::{Address, MAX_RIC, Sub};
use crate::boskrypt::armor;

/// IV, hash and marker take this many characters.
const SHORTEST_MESSAGE: usize = 23;

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Page {
    /// By the monitor's local clock.
    pub(crate) time: Option<DateTime>,
    pub(crate) address: Option<Address>,
    /// Empty for a tone-only call.
    pub(crate) text: String,
}

/// Whether `text` could be an encrypted message, perhaps in a wrong alphabet.
pub(crate) fn looks_encrypted(text: &str) -> bool {
    text.len() >= SHORTEST_MESSAGE && text.chars().all(|c| armor::is_base64(c) || "=-_".contains(c))
}

/// Takes out the blanks and line ends that copying puts into a message.
pub(crate) fn without_blanks(text: &str) -> String {
    text.chars().filter(|&c| !c.is_whitespace() && !matches!(c, '\u{200B}' | '\u{AD}' | '\u{FEFF}')).collect()
}

/// `None` if it is in none of the known forms.
pub(crate) fn parse(line: &str) -> Option<Page> {
    let line = line.trim_start_matches('\u{FEFF}').trim();
    let page = if line.starts_with('{') {
        multimon_json(line)
    } else {
        pdw(line)
            .or_else(|| multimon(line))
            .or_else(|| looks_encrypted(without_fill(line)).then(|| Page { text: line.into(), ..Page::default() }))
    }?;
    Some(Page { text: without_fill(&page.text).replace("<CR>", "\r").replace("<LF>", "\n"), ..page })
}

/// Whole tokens go, since stripping their letters would eat Base64.
pub(crate) fn without_fill(mut text: &str) -> &str {
    while let Some(rest) =
        ["<NUL>", "<EOT>", "<ETX>", "\0", "\u{4}", "\u{3}", " "].iter().find_map(|fill| text.strip_suffix(fill))
    {
        text = rest;
    }
    text
}

fn address(ric: &str, function: usize) -> Option<Address> {
    Some(Address { ric: ric.parse().ok().filter(|ric| *ric <= MAX_RIC)?, sub: *Sub::ON_AIR.get(function)? })
}

/// The first word, and the rest without the blanks before it.
fn word(text: &str) -> (&str, &str) {
    let text = text.trim_start();
    text.split_once(char::is_whitespace).map_or((text, ""), |(first, rest)| (first, rest.trim_start()))
}

fn multimon(line: &str) -> Option<Page> {
    let (before, rest) = line.split_once("Address:")?;
    let before = &before[..before.rfind("POCSAG")?];
    let (ric, rest) = word(rest);
    let (function, rest) = word(rest.strip_prefix("Function:")?);
    let text = match rest.split_once(':') {
        None if rest.is_empty() => "",
        Some(("Alpha" | "Numeric" | "Skyper", text)) => text.trim_start(),
        _ => return None,
    };
    let address = if ric == "-" { None } else { Some(address(ric, function.parse().ok()?)?) };
    let stamp = before.trim_end_matches([' ', ':']);
    let time = stamp
        .get(stamp.len().saturating_sub(19)..)
        .filter(|stamp| stamp.len() == 19)
        .and_then(|stamp| stamp.parse().ok());
    Some(Page { time, address, text: text.into() })
}

fn multimon_json(line: &str) -> Option<Page> {
    #[derive(Deserialize)]
    struct Line {
        demod_name: String,
        address: Option<u32>,
        function: Option<usize>,
        alpha: Option<String>,
        numeric: Option<String>,
        timestamp: Option<serde_json::Value>,
    }
    let line = serde_json::from_str::<Line>(line).ok().filter(|line| line.demod_name.starts_with("POCSAG"))?;
    let address = match line.address.zip(line.function) {
        Some((ric, function)) => Some(address(&ric.to_string(), function)?),
        None => None,
    };
    let time = line.timestamp.and_then(|stamp| stamp.as_str()?.parse().ok());
    Some(Page { time, address, text: line.alpha.or(line.numeric).unwrap_or_default() })
}

/// `0001008 14:17:56 19-08-26 POCSAG-4 ALPHA 1200 text`, where 4 is function 3.
fn pdw(line: &str) -> Option<Page> {
    let mut rest = line;
    let [ric, time, date, mode, _kind, _baud] = std::array::from_fn(|_| {
        let first;
        (first, rest) = word(rest);
        first
    });
    let function = mode.strip_prefix("POCSAG-")?.parse::<usize>().ok()?.checked_sub(1)?;
    let time = DateTime::strptime("%d-%m-%y %H:%M:%S", format!("{date} {time}")).ok();
    Some(Page { time, address: Some(address(ric, function)?), text: rest.into() })
}

#[cfg(test)]
mod tests {
    use rstest::rstest;

    use super::*;

    #[rstest]
    #[case("POCSAG1200: Address:    1008  Function: 0  Alpha:   QUJD+/8=<NUL><NUL>", "", "1008-A", "QUJD+/8=")]
    #[case(
        "2026-12-18 03:14:26: POCSAG1200: Address:    1008  Function: 1  Alpha:   QUJDNULL<EOT><NUL>",
        "2026-12-18T03:14:26",
        "1008-B",
        "QUJDNULL"
    )]
    #[case(
        "label: 2026-12-18 03:14:26: POCSAG512: Address: 1234568  Function: 2  Alpha:   a: b<CR><LF>c",
        "2026-12-18T03:14:26",
        "1234568-C",
        "a: b\r\nc"
    )]
    #[case("POCSAG1200: Address:    1008  Function: 0 ", "", "1008-A", "")]
    #[case("POCSAG1200: Address:       -  Function: -  Alpha:   T\\dlt|", "", "", "T\\dlt|")]
    #[case(
        r#"{"demod_name":"POCSAG1200","address":1008,"function":3,"alpha":"QUJD+/8=<NUL>"}"#,
        "",
        "1008-D",
        "QUJD+/8="
    )]
    #[case(
        " 0001008   14:17:56 19-08-26 POCSAG-4  ALPHA   1200   Address: Musterweg  5",
        "2026-08-19T14:17:56",
        "1008-D",
        "Address: Musterweg  5"
    )]
    #[case("gMb8B79tUxQ4nM1hukiL44HMH0np<NUL>", "", "", "gMb8B79tUxQ4nM1hukiL44HMH0np")]
    fn reads_each_form(#[case] line: &str, #[case] time: &str, #[case] address: &str, #[case] text: &str) {
        assert_eq!(
            parse(line),
            Some(Page { time: time.parse().ok(), address: address.parse().ok(), text: text.into() })
        );
    }

    #[rstest]
    fn refuses_others(
        #[values(
            "Enabled demodulators: POCSAG1200",
            "POCSAG1200: Address: 9999999  Function: 0",
            "POCSAG1200: Address: 1  Function: 4",
            "{}"
        )]
        line: &str,
    ) {
        assert_eq!(parse(line), None);
    }
}
