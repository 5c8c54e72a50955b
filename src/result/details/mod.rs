//! The details file. It holds what a test report (Prüfprotokoll) states beyond what a run can find out, and follows
//! the form "Muster IOP Protokoll" of Part 3.
//!
//! People who know no TOML write this file, and the bench page writes it too. Both reach [`Details`] through `field`,
//! which gives each value a name such as `receiver.serial` and checks what is typed into it. So a file and a form accept
//! the same, and refuse with the same words. The fields of `[devices]` come from the table of declarations.
//!
//! `read` takes a file line by line, and accepts a slip that leaves no doubt (`value`, `names`, `as_typed`). Any other
//! becomes a [`Slip`], which shows the line and its correction. This dialect must be read for ever, so it is not
//! extended. `write` puts changed values back between the user's comments, and always gives valid TOML.

pub(crate) mod as_typed;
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

use crate::adapter::declarations::entry::{Stated, yes_or_no};
use crate::adapter::hello::Feature;
use crate::standards::boskrypt::address::Address;
use crate::standards::boskrypt::receiver::Mode;
use crate::support::input::FileError;
use crate::support::phrase::Phrase;
use crate::support::wording::Language;

const FORMAT: u32 = 1;
/// The entry of `[devices]` that says which sides are real devices.
pub(crate) const TESTED: &str = "tested";
/// The entries of `[devices]` with the RICs that a bench run programs beside `ric`.
pub(crate) const FURTHER_RICS: [&str; 3] = ["second_ric", "time_ric", "text_ric"];
/// The entry of `[devices]` that says how many keys it programs besides those of the text RIC.
pub(crate) const ADDRESS_KEYS: &str = "address_keys";
/// The entry of `[devices]` that says whether the clock of a sender that is tested alone can be turned for test 5.
pub(crate) const CLOCK_TURNS: &str = "sender_clock_turns";
/// The name under which the field `ric` stands among what is stated about the devices.
pub(crate) const FIRST_ADDRESS: &str = "ric";
/// The declaration that the file states as its `mode`.
pub(crate) const CRYPTO_ONLY: &str = Feature::CryptoOnly.name();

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
    /// The second maker, if two makers test their products against each other.
    #[serde(skip_serializing_if = "Contact::is_empty")]
    pub(crate) partner: Contact,
    pub(crate) sender: Sender,
    pub(crate) transmission: Equipment,
    pub(crate) receiver: Receiver,
    /// The fields of `[devices]` that are given, in their checked spelling. A result does not store them.
    #[serde(skip)]
    pub(crate) devices: Stated,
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

impl Contact {
    pub(crate) fn is_empty(&self) -> bool {
        *self == Contact::default()
    }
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
    /// One for each photo, in their order. A photo has none if its caption is empty or missing.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub(crate) captions: Vec<String>,
}

impl TestDetails {
    pub(crate) fn caption_last_photo(&mut self, caption: &str) {
        // A caption beyond the photos that came before must not land on this one.
        self.captions.truncate(self.photos.len().saturating_sub(1));
        if !caption.is_empty() {
            self.captions.resize(self.photos.len().saturating_sub(1), String::new());
            self.captions.push(caption.to_owned());
        }
    }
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

    /// All that the file says about what the real devices can do.
    pub(crate) fn stated_devices(&self) -> Stated {
        let mode = self.mode.map(|mode| (CRYPTO_ONLY, yes_or_no(mode == Mode::CryptoOnly)));
        let first = self.ric.map(|address| (FIRST_ADDRESS, address.to_string()));
        self.devices.clone().into_iter().chain(mode).chain(first).collect()
    }

    /// Takes from `stated` each entry that the file lacks.
    pub(crate) fn fill_in_devices(&mut self, mut stated: Stated) {
        if stated.get(CRYPTO_ONLY) == Some(&yes_or_no(true)) {
            self.mode.get_or_insert(Mode::CryptoOnly);
        }
        self.ric = self.ric.or_else(|| stated.get(FIRST_ADDRESS)?.parse().ok());
        stated.retain(|name, text| !text.is_empty() && field::Section::Devices.field(name).is_some());
        stated.append(&mut self.devices);
        self.devices = stated;
    }

    /// Takes out what held for one run only, and counts the number of the report on.
    pub(crate) fn turn_to_next_run(&mut self) {
        self.number = next_number(&self.number);
        (self.from, self.to) = (None, None);
    }

    pub(crate) fn test_mut(&mut self, number: u8) -> &mut TestDetails {
        self.tests.entry(TestNumber(number)).or_default()
    }

    pub(crate) fn test(&self, number: u8) -> TestDetails {
        self.tests.get(&TestNumber(number)).cloned().unwrap_or_default()
    }
}

/// Adds one to the last number in it that is no year. If there is none, it gets a 2 at its end.
fn next_number(number: &str) -> String {
    let is_year = |digits: &str| digits.len() == 4 && digits.starts_with("20");
    let mut rest = number;
    while let Some(last) = rest.rfind(|c: char| c.is_ascii_digit()) {
        let before = rest[..=last].trim_end_matches(|c: char| c.is_ascii_digit());
        let digits = &rest[before.len()..=last];
        if let (Ok(count), false) = (digits.parse::<u32>(), is_year(digits)) {
            return format!("{before}{:0width$}{}", u64::from(count) + 1, &number[last + 1..], width = digits.len());
        }
        rest = before;
    }
    if number.trim().is_empty() { String::new() } else { format!("{number}-2") }
}
