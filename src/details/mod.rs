//! The details file: what a protocol states beyond what a run can find out (Part 3, Muster IOP Protokoll).

pub(crate) mod as_typed;

use std::collections::BTreeMap;
use std::path::PathBuf;

use as_typed::{Day, TestNumber, one_or_many};
use serde::{Deserialize, Serialize};

use crate::boskrypt::address::{Address, Sub};
use crate::boskrypt::receiver::Mode;
use crate::text::FileError;
use crate::toml_file;

const FORMAT: u32 = 1;

/// The commented file that `init` writes.
pub(crate) const TEMPLATE: &str = include_str!("template.toml");

/// An empty text stands for "not given".
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct Details {
    #[serde(skip_serializing)]
    format: Option<u32>,
    pub(crate) number: String,
    #[serde(deserialize_with = "as_typed::day")]
    pub(crate) from: Option<Day>,
    #[serde(deserialize_with = "as_typed::day")]
    pub(crate) to: Option<Day>,
    pub(crate) place: String,
    #[serde(deserialize_with = "one_or_many")]
    pub(crate) testers: Vec<String>,
    #[serde(deserialize_with = "as_typed::mode")]
    pub(crate) mode: Option<Mode>,
    pub(crate) frequency: String,
    #[serde(deserialize_with = "as_typed::address")]
    pub(crate) ric: Option<Address>,
    pub(crate) contact: Contact,
    pub(crate) sender: Sender,
    pub(crate) transmission: Equipment,
    pub(crate) receiver: Receiver,
    pub(crate) equipment: Vec<Equipment>,
    pub(crate) tests: BTreeMap<TestNumber, TestDetails>,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct Contact {
    pub(crate) company: String,
    pub(crate) address: String,
    pub(crate) phone: String,
    pub(crate) email: String,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct Sender {
    pub(crate) name: String,
    pub(crate) vendor: String,
    pub(crate) kind: String,
    pub(crate) hardware: String,
    pub(crate) serial: String,
    pub(crate) software: String,
    pub(crate) encryption: String,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct Receiver {
    pub(crate) name: String,
    pub(crate) vendor: String,
    pub(crate) approval: String,
    pub(crate) serial: String,
    pub(crate) software: String,
    pub(crate) hardware: String,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct Equipment {
    pub(crate) name: String,
    pub(crate) serial: String,
    pub(crate) software: String,
    pub(crate) hardware: String,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct TestDetails {
    pub(crate) remark: String,
    pub(crate) how_met: String,
    /// Relative to the file that names them.
    #[serde(deserialize_with = "one_or_many")]
    pub(crate) photos: Vec<PathBuf>,
}

impl Details {
    pub(crate) fn parse(name: &str, source: &str) -> Result<Details, FileError> {
        let mut details: Details = toml_file::parse(name, &as_typed::to_toml(source), FORMAT)?;
        details.format = None;
        details.equipment.retain(|equipment| *equipment != Equipment::default());
        details.tests.retain(|_, test| *test != TestDetails::default());
        match (details.from, details.to, details.ric) {
            (Some(from), Some(to), _) if to.0 < from.0 => Err(FileError::new(
                name,
                format!("the period ends on {}, before it starts on {}; check `from` and `to`", to.0, from.0),
            )),
            (_, _, Some(Address { sub: Sub::E, .. })) => {
                Err(FileError::new(name, "`ric` needs a sub-address from A to D"))
            }
            _ => Ok(details),
        }
    }

    pub(crate) fn test_mut(&mut self, number: u8) -> &mut TestDetails {
        self.tests.entry(TestNumber(number)).or_default()
    }

    pub(crate) fn test(&self, number: u8) -> TestDetails {
        self.tests.get(&TestNumber(number)).cloned().unwrap_or_default()
    }
}

#[cfg(test)]
mod tests {
    use rstest::rstest;

    use super::*;

    fn parse(source: &str) -> Result<Details, String> {
        Details::parse("details.toml", source).map_err(|error| error.to_string())
    }

    #[test]
    fn the_template_states_nothing() {
        assert_eq!(parse(TEMPLATE), Ok(Details::default()));
    }

    #[rstest]
    fn dates_read_alike(
        #[values(
            "2026-03-01",
            "\"2026-03-01\"",
            "01.03.2026",
            "\"1.3.2026\"",
            "01.03.26 # Sonntag",
            "\"1. März 2026\"",
            "'01. 03. 2026'"
        )]
        date: &str,
    ) {
        assert_eq!(parse(&format!("from = {date}")).unwrap().from, Some(Day(jiff::civil::date(2026, 3, 1))));
    }

    #[test]
    fn bare_numbers_keep_every_digit() {
        let details =
            parse("place\u{A0}=\u{A0}\"x\"\nnumber = 007\nfrequency = 173,140 MHz\nric = 1234568\n[receiver]\nsoftware = 1.10\n").unwrap();
        assert_eq!([&details.number, &details.frequency, &details.receiver.software], ["007", "173,140 MHz", "1.10"]);
        assert_eq!(details.ric, Some(Address::TEST));
    }

    #[test]
    fn windows_paths_survive_and_remarks_stay_as_typed() {
        let details = parse(
            "[tests.05]\nphotos = [\"fotos\\test.jpg\",\n  \"neu\\\\b.png\"]\nremark = \"\"\"\nphotos = 1\n\"\"\"\n",
        )
        .unwrap();
        assert_eq!(details.test(5).photos, ["fotos/test.jpg", "neu/b.png"].map(PathBuf::from));
        assert_eq!(details.test(5).remark, "photos = 1\n");
        for typed in [r#""C:\new\bos.dll""#, r#""C:\\new\\bos.dll""#, r"'C:\new\bos.dll'"] {
            assert_eq!(parse(&format!("[sender]\nencryption = {typed}")).unwrap().sender.encryption, r"C:\new\bos.dll");
        }
    }

    #[rstest]
    #[case("\n[receiver]\nserail = \"1\"", "details.toml, line 3: unknown field `serail`; did you mean `serial`?")]
    #[case("from = 03/01/2026", "details.toml, line 1: expected a date such as 18.12.2026 or 2026-12-18")]
    #[case("from = 30.02.2026", "details.toml, line 1: expected a date such as 18.12.2026 or 2026-12-18")]
    #[case("[tests.13]", "details.toml, line 1: expected the number of a test, from 1 to 12")]
    #[case(
        "[equipment]",
        "details.toml, line 1: invalid type: map, expected a sequence; write this heading in [[double brackets]]"
    )]
    #[case("format = 2", "details.toml: has format 2, but this release reads up to 1; update boskrypt-iop")]
    fn errors_name_line_and_fix(#[case] source: &str, #[case] wanted: &str) {
        assert_eq!(parse(source), Err(wanted.into()));
    }
}
