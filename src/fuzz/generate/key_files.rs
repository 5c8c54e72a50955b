//! Key files, and the look-ups that show what a product has made of them.
//!
//! Each entry starts with two blanks on a line of its own. The oracle and the shrinker rely on that.

use std::fmt::Write;

use arbitrary::Result;

use super::Draw;
use super::session::TEXT_ADDRESS;
use crate::adapter::hello::Feature;
use crate::standards::boskrypt::address::{Address, MAX_RIC, Sub};
use crate::suite::key_steps::{Holder, Import, Imported, LookUp};
use crate::suite::step::{Program, ProgrammedKey, Step};
use crate::suite::values::{NamedKey, sample_key};

/// Of a larger file, a sample of this many keys is looked up.
const MOST_LOOK_UPS: usize = 300;
/// The other RICs start above the text RIC, so that the entries are in order.
const FIRST_RIC: u32 = 2000;

/// A key's address, and its index on the text RIC.
type Place = (Address, u8);

/// How one file is written.
#[derive(Clone, Copy)]
struct Style {
    /// It is part of each key's label, so that no two files share a key.
    version: u16,
    /// Whether the file has disabled keys, gaps, comments and other makers' entries.
    has_extras: bool,
    /// Whether the quotes, the order of the attributes, the provider and the case of the digits vary.
    has_other_forms: bool,
    /// The entry of this RIC is malformed.
    bad_ric: Option<u32>,
}

impl Style {
    fn label(self, (to, index): Place) -> String {
        format!("{to}-{index} v{}", self.version)
    }
}

impl Draw<'_> {
    pub(super) fn key_files(&mut self, role: Holder, most_keys: usize) -> Result<Vec<Step>> {
        let places = self.places(role, most_keys)?;
        let mut steps = Vec::new();
        let watched = if role == Holder::Receiver {
            let keys = self.own_addresses(&places)?;
            let own = places.iter().filter(|(to, _)| keys.iter().any(|key| key.address() == *to));
            let own = own.copied().collect();
            steps.push(Step::Program(Program { keys: Some(keys), ..Program::default() }));
            own
        } else {
            self.sample(&places, MOST_LOOK_UPS)?
        };
        let first_version: u16 = self.bytes.int_in_range(1..=999)?;
        let files = if most_keys <= MOST_LOOK_UPS { self.bytes.int_in_range(1..=3)? } else { 1 };
        for version in first_version..first_version + files {
            let bad_ric = if self.one_in(6)? { Some(self.bytes.choose(&places)?.0.ric) } else { None };
            let style = Style {
                version,
                has_extras: self.one_in(2)?,
                has_other_forms: self.one_in(3)?,
                bad_ric: bad_ric.filter(|&ric| ric != TEXT_ADDRESS.ric),
            };
            let (xml, held) = self.file(&places, style)?;
            steps.push(Step::ImportKeys(Import {
                role,
                xml: Some(xml),
                generated: None,
                expect: Imported::Accepted,
                rekeys: false,
            }));
            if role == Holder::Receiver && self.hello.has(Feature::PowerCycle) && self.one_in(4)? {
                steps.push(Step::PowerCycle { off_seconds: 10 });
            }
            for &place in &watched {
                let held = held.binary_search(&place).is_ok();
                // A key that the last file had must be gone if this one does not have it.
                let looks_back = !held && version > first_version && self.one_in(2)?;
                let label = Style { version: version - u16::from(looks_back), ..style }.label(place);
                let key = Some(NamedKey(sample_key(&label)));
                steps.push(Step::LookUp(LookUp { role, to: place.0, index: place.1, key, held }));
            }
        }
        Ok(steps)
    }

    /// The places of a file's keys, in the order that Part 2 D2 asks for.
    fn places(&mut self, role: Holder, most_keys: usize) -> Result<Vec<Place>> {
        let count = self.bytes.int_in_range(most_keys - most_keys / 8..=most_keys)?;
        let count = if most_keys < 100 { self.bytes.int_in_range(2..=count)? } else { count };
        let mut places = Vec::new();
        // Where a receiver puts a key from a file is open if its index is not the number of its slot.
        let takes_indexes = role == Holder::Sender || (0..=u8::MAX).all(|index| self.hello.slot_of(index) == index);
        if self.hello.has(Feature::FastText) && takes_indexes && self.one_in(3)? {
            let stride = if count > 256 { 1 } else { self.bytes.int_in_range(512 / count..=255.max(512 / count))? };
            places.extend((0..=u8::MAX).step_by(stride).map(|index| (TEXT_ADDRESS, index)));
        }
        // Even gaps make RICs collide in a hash table, and random ones spread them over the whole range.
        let widest_gap = (MAX_RIC - FIRST_RIC) / (count as u32 + 1);
        let even_gap =
            self.bytes.choose(&[None, Some(1), Some(8), Some(256), Some(65_536)])?.map(|gap: u32| gap.min(widest_gap));
        let has_all_subs = self.one_in(2)?;
        let mut ric = FIRST_RIC + self.bytes.int_in_range(0..=widest_gap - 1)?;
        while places.len() < count || places.last().is_some_and(|(to, _)| to.sub == Sub::E) {
            let chosen: u8 = if has_all_subs { 0b1111 } else { self.bytes.int_in_range(1..=0b1111)? };
            for (bit, sub) in Sub::ON_AIR.into_iter().enumerate() {
                if chosen & (1 << bit) != 0 {
                    places.push((Address { ric, sub }, 0));
                }
            }
            ric += match even_gap {
                Some(gap) => gap,
                None => self.bytes.int_in_range(1..=widest_gap)?,
            };
        }
        Ok(places)
    }

    /// All places, or else the first, the last and some between them.
    fn sample(&mut self, places: &[Place], most: usize) -> Result<Vec<Place>> {
        if places.len() <= most {
            return Ok(places.to_vec());
        }
        let mut sample = vec![places[0], places[places.len() - 1]];
        for _ in 2..most {
            sample.push(*self.bytes.choose(places)?);
        }
        Ok(sample)
    }

    /// A receiver need only import the keys of its own addresses (Part 1 B5), so it is programmed with them first.
    fn own_addresses(&mut self, places: &[Place]) -> Result<Vec<ProgrammedKey>> {
        let mut keys = Vec::new();
        let ordinary: Vec<Place> = places.iter().filter(|(to, _)| to.sub != Sub::E).copied().collect();
        for (to, _) in self.sample(&ordinary, self.hello.filled_store().keys.min(MOST_LOOK_UPS))? {
            self.add_key(&mut keys, ProgrammedKey::Usual(to));
        }
        if ordinary.len() < places.len() {
            self.add_key(&mut keys, ProgrammedKey::Usual(TEXT_ADDRESS));
        }
        Ok(keys)
    }

    /// Gives the file, and the places for which it has a usable key.
    fn file(&mut self, places: &[Place], style: Style) -> Result<(String, Vec<Place>)> {
        let root = if style.has_other_forms && self.one_in(2)? { "Schluesseldatei" } else { "Keys" };
        let mut xml = format!("<?xml version=\"1.0\" encoding=\"utf-8\"?>\n<{root}>\n");
        let mut held = Vec::new();
        for entry in places.chunk_by(|a, b| a.0.ric == b.0.ric) {
            let ric = entry[0].0.ric;
            if style.bad_ric == Some(ric) && !held.is_empty() {
                let before_digits = *self.bytes.choose(&["G", "A1"])?;
                let definition =
                    self.definition(entry[0], true, style)?.replacen('{', &format!("{before_digits}{{"), 1);
                write_entry(&mut xml, ric, "BOSKRYPT10", "", &definition);
                continue;
            }
            // The first key is always usable, because a product may refuse a file that has none.
            let may_differ = style.has_extras && !held.is_empty();
            match self.bytes.int_in_range(0..=if may_differ { 15 } else { 0 })? {
                13 => continue,
                14 => {
                    write_entry(&mut xml, ric, "ACME1", "", &self.definition(entry[0], true, style)?);
                    continue;
                }
                15 => {
                    let mut hidden = String::new();
                    write_entry(&mut hidden, ric, "BOSKRYPT10", "", &self.definition(entry[0], true, style)?);
                    let _ = writeln!(xml, "  <!-- {} -->", hidden.replace('\n', "").trim());
                    continue;
                }
                _ => {}
            }
            let mut definitions = String::new();
            for &place in entry {
                let is_enabled = !(may_differ && self.one_in(8)?);
                definitions += &self.definition(place, is_enabled, style)?;
                if is_enabled {
                    held.push(place);
                }
            }
            let provider = if style.has_other_forms && self.one_in(4)? { "BOSKRYPT" } else { "BOSKRYPT10" };
            let has_remark = style.has_other_forms && self.one_in(4)?;
            let remark = if has_remark { " Remark=\"L&#246;schzug &quot;Süd&quot; &amp; Nord\"" } else { "" };
            write_entry(&mut xml, ric, provider, remark, &definitions);
        }
        Ok((format!("{xml}</{root}>\n"), held))
    }

    fn definition(&mut self, place: Place, is_enabled: bool, style: Style) -> Result<String> {
        let form: u8 = if style.has_other_forms { self.bytes.arbitrary()? } else { 0 };
        let digits = format!("{{{}:{}}}", if form & 1 == 0 { "KEY" } else { "key" }, style.label(place));
        let mut attributes = [
            ("SubRic", place.0.sub.letter().to_string()),
            ("Enabled", is_enabled.to_string()),
            ("KeyIndex", place.1.to_string()),
            ("Key", digits),
        ];
        attributes.rotate_left(usize::from(form >> 6));
        let quote = if form & 2 == 0 || place.0.sub == Sub::E { '"' } else { '\'' };
        let attributes = attributes.map(|(name, value)| format!("{name}={quote}{value}{quote}")).join(" ");
        let end = if form & 4 == 0 { " />" } else { "></KeyDefinition>" };
        Ok(format!("    <KeyDefinition {attributes}{end}\n"))
    }
}

fn write_entry(xml: &mut String, ric: u32, provider: &str, remark: &str, definitions: &str) {
    let start = format!("<RicCryptoInfo Address=\"{ric}\" Cryptoprovider=\"{provider}\"{remark}>");
    let _ = write!(xml, "  {start}\n{definitions}  </RicCryptoInfo>\n");
}
