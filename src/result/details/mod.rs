//! The details file. It holds what a test report (Prüfprotokoll) states beyond what a run can find out, and follows
//! the form "Muster IOP Protokoll" of Part 3.

pub(crate) mod as_typed;
mod devices;
pub(crate) mod field;
mod names;
mod read;
mod slip;
#[cfg(test)]
mod tests;
mod value;
mod write;

use std::collections::BTreeMap;
use std::path::PathBuf;

use as_typed::{Day, TestNumber, one_or_many};
use serde::{Deserialize, Serialize};
pub(crate) use slip::Slip;

use crate::standards::boskrypt::address::Address;
use crate::standards::boskrypt::receiver::Mode;
use crate::support::input::FileError;
use crate::support::phrase::Phrase;
use crate::support::wording::Language;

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
    /// The fields of `[devices]` that are given, in their checked spelling. A result does not store them.
    #[serde(skip)]
    pub(crate) devices: BTreeMap<&'static str, String>,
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
    /// Reads the text of the details file `name`. An error is in the user's language.
    pub(crate) fn parse(name: &str, source: &str) -> Result<Details, FileError> {
        let language = Language::of_user();
        Details::read(source).map_err(|slip| slip.in_words(name, language))
    }

    /// Like [`Details::parse`], for a caller that chooses the language.
    pub(crate) fn read(source: &str) -> Result<Details, Slip> {
        Ok(read::read(source)?.details.without_empty_blocks())
    }

    /// Drops the blocks of equipment and the tests that state nothing, as reading a file does.
    pub(crate) fn without_empty_blocks(mut self) -> Details {
        self.equipment.retain(|equipment| *equipment != Equipment::default());
        self.tests.retain(|_, test| *test != TestDetails::default());
        self
    }

    /// The one check that concerns two fields. [`Details::set`] makes all others.
    pub(crate) fn check_period(&self) -> Result<(), Phrase> {
        match self.from.zip(self.to) {
            Some((from, to)) if to.0 < from.0 => Err(phrase!("details.period", from = from.typed(), to = to.typed())),
            _ => Ok(()),
        }
    }

    pub(crate) fn test_mut(&mut self, number: u8) -> &mut TestDetails {
        self.tests.entry(TestNumber(number)).or_default()
    }

    pub(crate) fn test(&self, number: u8) -> TestDetails {
        self.tests.get(&TestNumber(number)).cloned().unwrap_or_default()
    }
}
