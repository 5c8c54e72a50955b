//! The fields of the details by name, so that a file or a form can fill in and check them one by one.

use std::fmt;
use std::path::PathBuf;
use std::str::FromStr;
use std::sync::LazyLock;

use super::as_typed::{self, Day, TestNumber};
use super::{ADDRESS_KEYS, CLOCK_TURNS, Contact, Details, Equipment, FURTHER_RICS, TESTED};
use crate::adapter::declarations::entry::{ENTRIES, Input, Stated};
use crate::standards::boskrypt::address::{Address, MAX_RIC, Sub};
use crate::standards::boskrypt::receiver::Mode;
use crate::support::phrase::Phrase;

/// A form cannot ask for more blocks of equipment than this.
const MOST_EQUIPMENT: usize = 1000;

/// The names of the fields in `[devices]`.
static DEVICES: LazyLock<Vec<&str>> = LazyLock::new(|| {
    let entries = ENTRIES.iter().filter(|entry| entry.is_in_file()).map(|entry| entry.name.as_str());
    std::iter::once(TESTED).chain(entries).chain(FURTHER_RICS).chain([ADDRESS_KEYS, CLOCK_TURNS]).collect()
});

/// The part of the file that a heading starts.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Section {
    /// The fields above the first heading.
    Top,
    Contact,
    Partner,
    Sender,
    Transmission,
    Receiver,
    /// What the real devices on the bench can do.
    Devices,
    /// One block of further equipment, counted from 0.
    Equipment(usize),
    Test(TestNumber),
}

impl Section {
    pub(crate) const SINGLE: [Section; 7] = [
        Section::Top,
        Section::Contact,
        Section::Partner,
        Section::Sender,
        Section::Transmission,
        Section::Receiver,
        Section::Devices,
    ];

    pub(crate) fn fields(self) -> impl Iterator<Item = Field> {
        let names: &[&'static str] = match self {
            Section::Top => &["number", "from", "to", "place", "testers", "mode", "frequency", "ric"],
            Section::Contact | Section::Partner => &["company", "address", "phone", "email"],
            Section::Sender => &["name", "vendor", "kind", "hardware", "serial", "software", "encryption"],
            Section::Receiver => &["name", "vendor", "approval", "serial", "software", "hardware"],
            Section::Transmission | Section::Equipment(_) => &["name", "serial", "software", "hardware"],
            Section::Devices => &DEVICES,
            Section::Test(_) => &["remark", "how_met", "photos", "captions"],
        };
        names.iter().map(move |name| Field { section: self, name })
    }

    pub(crate) fn field(self, name: &str) -> Option<Field> {
        self.fields().find(|field| field.name == name)
    }

    pub(super) fn name(self) -> &'static str {
        match self {
            Section::Top => "",
            Section::Contact => "contact",
            Section::Partner => "partner",
            Section::Sender => "sender",
            Section::Transmission => "transmission",
            Section::Receiver => "receiver",
            Section::Devices => "devices",
            Section::Equipment(_) => "equipment",
            Section::Test(_) => "tests",
        }
    }

    /// The line that starts this section in a file.
    pub(super) fn heading(self) -> String {
        match self {
            Section::Equipment(_) => "[[equipment]]".into(),
            Section::Test(number) => format!("[tests.{}]", number.0),
            _ => format!("[{}]", self.name()),
        }
    }
}

/// One field. As a text it is `place`, `receiver.serial`, `equipment.0.name` or `tests.5.remark`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Field {
    pub(crate) section: Section,
    pub(crate) name: &'static str,
}

impl Field {
    pub(crate) fn is_list(self) -> bool {
        matches!(self.name, "testers" | "photos" | "captions")
    }

    /// Whether its text often has several lines.
    pub(crate) fn has_lines(self) -> bool {
        matches!(self.name, "address" | "remark" | "how_met")
    }

    /// A right value, for the fields that do not take any text.
    pub(super) fn example(self) -> Option<&'static str> {
        match self.name {
            "from" | "to" => Some("18.12.2026"),
            "mode" => Some("mixed"),
            "ric" => Some("1234568-A"),
            _ => None,
        }
    }
}

impl fmt::Display for Field {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.section {
            Section::Top => f.write_str(self.name),
            Section::Equipment(index) => write!(f, "equipment.{index}.{}", self.name),
            Section::Test(number) => write!(f, "tests.{}.{}", number.0, self.name),
            section => write!(f, "{}.{}", section.name(), self.name),
        }
    }
}

impl FromStr for Field {
    type Err = Phrase;

    fn from_str(path: &str) -> Result<Field, Phrase> {
        let (section, name) = path.rsplit_once('.').unwrap_or(("", path));
        let section = match section.split_once('.') {
            Some(("equipment", index)) => {
                index.parse().ok().filter(|index| *index < MOST_EQUIPMENT).map(Section::Equipment)
            }
            Some(("tests", number)) => TestNumber::try_from(number.to_owned()).ok().map(Section::Test),
            _ => Section::SINGLE.into_iter().find(|known| known.name() == section),
        };
        section.and_then(|section| section.field(name)).ok_or_else(|| phrase!("details.unknown_field", name = path))
    }
}

/// Where a field's value is kept.
enum Slot<'a> {
    Text(&'a mut String),
    Day(&'a mut Option<Day>),
    Mode(&'a mut Option<Mode>),
    Ric(&'a mut Option<Address>),
    Testers(&'a mut Vec<String>),
    Captions(&'a mut Vec<String>),
    Photos(&'a mut Vec<PathBuf>),
    Devices(&'a mut Stated),
}

impl Details {
    /// Every field that these details have a place for, in the order of the file.
    pub(crate) fn fields(&self) -> Vec<Field> {
        let equipment = (0..self.equipment.len()).map(Section::Equipment);
        let tests = TestNumber::ALL.map(|number| Section::Test(TestNumber(number)));
        Section::SINGLE.into_iter().chain(equipment).chain(tests).flat_map(Section::fields).collect()
    }

    /// The field's value as a person would type it. A list has one item on each line.
    pub(crate) fn get(&self, field: Field) -> String {
        self.items(field).join("\n")
    }

    /// Checks `typed` and stores it. An empty text clears the field, and a list has one item on each line.
    pub(crate) fn set(&mut self, field: Field, typed: &str) -> Result<(), Phrase> {
        let typed = typed.replace("\r\n", "\n");
        let items =
            if field.is_list() { typed.lines().map(|item| item.trim().to_owned()).collect() } else { vec![typed] };
        self.set_items(field, items)
    }

    /// The items of a list, or the one text of any other field. An empty field has none.
    pub(super) fn items(&self, field: Field) -> Vec<String> {
        // Looking up a slot creates its block, so a copy is used.
        let text = match self.clone().slot(field) {
            Slot::Testers(items) | Slot::Captions(items) => return items.clone(),
            Slot::Photos(photos) => return photos.iter().map(|path| path.display().to_string()).collect(),
            Slot::Text(text) => Some(text.clone()),
            Slot::Devices(stated) => stated.get(field.name).cloned(),
            Slot::Day(day) => day.map(Day::typed),
            Slot::Mode(mode) => mode.map(|mode| crate::support::text::name_of(&mode)),
            Slot::Ric(address) => address.map(String::from),
        };
        text.into_iter().filter(|text| !text.is_empty()).collect()
    }

    pub(super) fn set_items(&mut self, field: Field, mut items: Vec<String>) -> Result<(), Phrase> {
        let text = items.join("\n");
        // An empty caption holds the place of a photo that has none.
        items.retain(|item| !item.trim().is_empty() || field.name == "captions");
        match self.slot(field) {
            Slot::Text(slot) => *slot = text,
            Slot::Testers(slot) | Slot::Captions(slot) => *slot = items,
            Slot::Photos(slot) => *slot = items.iter().map(|path| as_typed::photo_path(path)).collect(),
            Slot::Devices(stated) => {
                let input = match ENTRIES.iter().find(|entry| entry.name == field.name) {
                    Some(entry) => entry.input(),
                    None if field.name == TESTED => Input::OneOf(&["receiver", "sender", "both"]),
                    None if field.name == CLOCK_TURNS => Input::YesOrNo,
                    // The twelve tests need the test RIC and the time RIC, and the default setup has ten keys.
                    None if field.name == ADDRESS_KEYS => Input::Number(2..=10),
                    None => Input::Number(1..=MAX_RIC as usize),
                };
                stated.insert(field.name, input.checked(&text)?);
                stated.retain(|_, value| !value.is_empty());
            }
            Slot::Day(slot) => {
                *slot = as_typed::unless_empty(&text, Day::from_str).map_err(|_| phrase!("details.no_date"))?;
            }
            Slot::Mode(slot) => {
                *slot = as_typed::unless_empty(&text, as_typed::parse_mode).map_err(|_| phrase!("details.no_mode"))?;
            }
            Slot::Ric(slot) => match as_typed::unless_empty(&text, as_typed::parse_address) {
                Ok(address) if address.is_none_or(|address| address.sub != Sub::E) => *slot = address,
                _ => return Err(phrase!("details.no_ric")),
            },
        }
        Ok(())
    }

    fn slot(&mut self, field: Field) -> Slot<'_> {
        Slot::Text(match (field.section, field.name) {
            (Section::Top, "from") => return Slot::Day(&mut self.from),
            (Section::Top, "to") => return Slot::Day(&mut self.to),
            (Section::Top, "testers") => return Slot::Testers(&mut self.testers),
            (Section::Top, "mode") => return Slot::Mode(&mut self.mode),
            (Section::Top, "ric") => return Slot::Ric(&mut self.ric),
            (Section::Top, "number") => &mut self.number,
            (Section::Top, "place") => &mut self.place,
            (Section::Top, _) => &mut self.frequency,
            (Section::Contact, name) => self.contact.text_mut(name),
            (Section::Partner, name) => self.partner.text_mut(name),
            (Section::Sender, "name") => &mut self.sender.name,
            (Section::Sender, "vendor") => &mut self.sender.vendor,
            (Section::Sender, "kind") => &mut self.sender.kind,
            (Section::Sender, "hardware") => &mut self.sender.hardware,
            (Section::Sender, "serial") => &mut self.sender.serial,
            (Section::Sender, "software") => &mut self.sender.software,
            (Section::Sender, _) => &mut self.sender.encryption,
            (Section::Receiver, "name") => &mut self.receiver.name,
            (Section::Receiver, "vendor") => &mut self.receiver.vendor,
            (Section::Receiver, "approval") => &mut self.receiver.approval,
            (Section::Receiver, "serial") => &mut self.receiver.serial,
            (Section::Receiver, "software") => &mut self.receiver.software,
            (Section::Receiver, _) => &mut self.receiver.hardware,
            (Section::Devices, _) => return Slot::Devices(&mut self.devices),
            (Section::Transmission, name) => self.transmission.text_mut(name),
            (Section::Equipment(index), name) => {
                self.equipment.resize(self.equipment.len().max(index + 1), Equipment::default());
                self.equipment[index].text_mut(name)
            }
            (Section::Test(number), "photos") => return Slot::Photos(&mut self.test_mut(number.0).photos),
            (Section::Test(number), "captions") => return Slot::Captions(&mut self.test_mut(number.0).captions),
            (Section::Test(number), "remark") => &mut self.test_mut(number.0).remark,
            (Section::Test(number), _) => &mut self.test_mut(number.0).how_met,
        })
    }
}

impl Contact {
    fn text_mut(&mut self, name: &str) -> &mut String {
        match name {
            "company" => &mut self.company,
            "address" => &mut self.address,
            "phone" => &mut self.phone,
            _ => &mut self.email,
        }
    }
}

impl Equipment {
    fn text_mut(&mut self, name: &str) -> &mut String {
        match name {
            "name" => &mut self.name,
            "serial" => &mut self.serial,
            "software" => &mut self.software,
            _ => &mut self.hardware,
        }
    }
}
