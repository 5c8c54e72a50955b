//! The names of fields and headings as people type them, and what they may have meant.

use super::field::{Field, Section};
use crate::support::input::spelling;

/// The labels of the German form. They are only used to suggest a name, since some could mean two things.
const GERMAN_FIELDS: [(&str, &str); 30] = [
    ("nummer", "number"),
    ("protokoll_nr", "number"),
    ("von", "from"),
    ("datum", "from"),
    ("bis", "to"),
    ("ort", "place"),
    ("prüfort", "place"),
    ("prüfer", "testers"),
    ("prüferin", "testers"),
    ("modus", "mode"),
    ("betriebsmodus", "mode"),
    ("frequenz", "frequency"),
    ("firma", "company"),
    ("adresse", "address"),
    ("anschrift", "address"),
    ("telefon", "phone"),
    ("tel", "phone"),
    ("e_mail", "email"),
    ("mail", "email"),
    ("bezeichnung", "name"),
    ("hersteller", "vendor"),
    ("art", "kind"),
    ("seriennummer", "serial"),
    ("version", "software"),
    ("verschlüsselung", "encryption"),
    ("prüfnummer", "approval"),
    ("bemerkung", "remark"),
    ("fotos", "photos"),
    ("foto", "photos"),
    ("bildunterschriften", "captions"),
];
const GERMAN_HEADINGS: [(&str, Section); 5] = [
    ("kontakt", Section::Contact),
    ("übertragung", Section::Transmission),
    ("übertragungssystem", Section::Transmission),
    ("empfänger", Section::Receiver),
    ("prüfmittel", Section::Equipment(0)),
];

/// Capitals, quotes, and blanks or hyphens in the place of `_` leave no doubt about a name.
pub(super) fn normalised(typed: &str) -> String {
    let parts =
        typed.split('.').map(|part| part.trim().trim_matches(['"', '\'']).to_lowercase().replace([' ', '-'], "_"));
    parts.collect::<Vec<_>>().join(".")
}

/// The field of `section` that has this German label.
pub(super) fn german_field(section: Section, name: &str) -> Option<Field> {
    let (_, english) = GERMAN_FIELDS.iter().find(|(german, _)| *german == name.trim_end_matches('.'))?;
    section.field(english)
}

/// The field of `section` that an unknown name most likely means.
pub(super) fn likely_field(section: Section, name: &str) -> Option<Field> {
    german_field(section, name)
        .or_else(|| section.field(spelling::closest(name, section.fields().map(|field| field.name))?))
}

/// The first section that has a field of this name.
pub(super) fn home_of(name: &str) -> Option<Section> {
    let test = Section::Test(super::as_typed::TestNumber(1));
    Section::SINGLE.into_iter().chain([test]).find(|section| section.field(name).is_some())
}

/// The section that an unknown heading most likely means.
pub(super) fn likely_section(name: &str) -> Option<Section> {
    let english = Section::SINGLE[1..].iter().chain(&[Section::Equipment(0)]).map(|section| (section.name(), *section));
    let known: Vec<(&str, Section)> = english.chain(GERMAN_HEADINGS).collect();
    let closest = spelling::closest(name, known.iter().map(|(name, _)| *name))?;
    known.iter().find(|(name, _)| *name == closest).map(|(_, section)| *section)
}
