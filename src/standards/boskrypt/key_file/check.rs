//! Checking a key file against all rules in one pass.

use std::collections::HashMap;
use std::collections::hash_map::Entry;

use super::provider::{self, Provider};
use super::reader::{self, Element, XmlError};
use super::rule::{Place, Rule, Violation};
use super::{Attributes, Definition, Group, KeyFile, Keys};
use crate::standards::boskrypt::Key;
use crate::standards::boskrypt::address::{MAX_RIC, Sub};

/// The keys that the example in Part 2 D2 prints in full. They are public, so they must not be used.
const EXAMPLE_KEYS: [Key; 3] = [
    Key::from_words([0x0A3B_ADD4_20C9_3E84, 0x5304_CA31_45D6_FC20, 0x95AF_9E12_E8E5_67BA, 0x28CE_532A_79D3_3C86]),
    Key::from_words([0x1546_9BC1_E1E7_14E9, 0xD0A7_8836_487B_8320, 0xD20B_E26F_33F0_B5F2, 0x1EFA_FE4D_629E_55D0]),
    Key::from_words([0x40D0_E1FF_9ADE_702C, 0x75E0_6272_4456_D9B4, 0xF055_77C0_3D54_EEB6, 0xE97F_99AB_3985_309D]),
];
/// The providers of a file are numbered, and BOSKRYPT has this number.
const OURS: usize = 0;

/// Reads a key file and lists each rule that it breaks. Only XML that cannot be read at all is an error.
pub(crate) fn check(xml: &str) -> Result<KeyFile, XmlError> {
    let mut checker = Checker::default();
    reader::walk(xml, |element| checker.visit(element))?;
    if !checker.has_definitions {
        checker.report(1, Place::default(), Rule::NoKeys, None);
    }
    checker.file.violations.sort_by_key(|violation| (violation.line, violation.rule));
    Ok(checker.file)
}

/// The `RicCryptoInfo` that is being read.
#[derive(Clone, Copy)]
struct OpenGroup {
    line: u32,
    depth: usize,
    ric: Option<u32>,
    provider: usize,
}

#[derive(Default)]
struct Checker {
    file: KeyFile,
    has_definitions: bool,
    /// The elements around the current one, until the first group is found.
    ancestors: Vec<(String, Attributes)>,
    group: Option<OpenGroup>,
    foreign_providers: HashMap<String, usize>,
    /// The line of each provider's entry for an address.
    entries: HashMap<(usize, Place), u32>,
    /// The last address of each provider, by which the order of the entries is checked.
    last_places: HashMap<usize, Place>,
    /// Where each key was first used.
    uses: HashMap<Key, (Place, u32)>,
}

impl Checker {
    fn report(&mut self, line: u32, place: Place, rule: Rule, other_line: Option<u32>) {
        self.file.violations.push(Violation { line, place, rule, other_line });
    }

    fn visit(&mut self, element: &Element) {
        self.group = self.group.filter(|group| element.depth > group.depth);
        self.ancestors.truncate(element.depth);
        match (element.local_name(), self.group) {
            ("RicCryptoInfo", None) => self.open_group(element),
            ("KeyDefinition", Some(group)) if element.depth == group.depth + 1 => self.define(element, group),
            // If an element is misspelt or misplaced, its key would be lost without a warning.
            (name, group)
                if ["RicCryptoInfo", "KeyDefinition"].contains(&name)
                    || ["Key", "SubRic", "Address"].iter().any(|a| element.get(a).is_some()) =>
            {
                self.report(
                    element.line,
                    Place { ric: group.and_then(|group| group.ric), ..Place::default() },
                    Rule::Structure,
                    None,
                );
            }
            _ if self.file.groups.is_empty() => {
                self.ancestors.push((element.name.to_owned(), element.owned_attributes()))
            }
            _ => {}
        }
    }

    fn open_group(&mut self, element: &Element) {
        if self.file.groups.is_empty() {
            self.file.frame.adopt(std::mem::take(&mut self.ancestors), element);
        }
        let name = element.get("Cryptoprovider").unwrap_or_default();
        let kind = provider::classify(name);
        let digits = element.get("Address").unwrap_or_default().trim();
        let lowest = if kind == Provider::Boskrypt { 1 } else { 0 };
        let ric = number(digits).filter(|ric| (lowest..=MAX_RIC + 1).contains(ric));
        let breaches = [
            (ric.is_none(), Rule::BadRic),
            (ric.is_some() && digits.len() > 1 && digits.starts_with('0'), Rule::LeadingZeros),
            (ric > Some(MAX_RIC), Rule::RicBeyondPocsag),
            (name.trim().is_empty(), Rule::BadProvider),
            (kind == Provider::Imitation, Rule::ImitatedProvider),
        ];
        self.report_all(element.line, Place { ric, ..Place::default() }, &breaches);

        let (provider, keys) = if kind == Provider::Boskrypt {
            (OURS, Keys::Boskrypt(Vec::new()))
        } else {
            let next = self.foreign_providers.len() + 1;
            (
                *self.foreign_providers.entry(name.to_owned()).or_insert(next),
                Keys::Foreign { provider: name.to_owned(), definitions: Vec::new() },
            )
        };
        self.file.groups.push(Group { ric: ric.unwrap_or(0), remark: element.get("Remark").map(str::to_owned), keys });
        self.group = Some(OpenGroup { line: element.line, depth: element.depth, ric, provider });
    }

    fn report_all(&mut self, line: u32, place: Place, breaches: &[(bool, Rule)]) {
        for (_, rule) in breaches.iter().filter(|(is_breached, _)| *is_breached) {
            self.report(line, place, *rule, None);
        }
    }

    fn define(&mut self, element: &Element, group: OpenGroup) {
        self.has_definitions = true;
        if let Some(Group { keys: Keys::Foreign { definitions, .. }, .. }) = self.file.groups.last_mut() {
            definitions.push(element.owned_attributes());
            if element.get("SubRic") == Some("N") {
                return;
            }
        }
        let is_ours = group.provider == OURS;
        let sub = element.get("SubRic").and_then(|letter| letter.trim().parse().ok()).and_then(Sub::from_letter);
        let index = match (element.get("KeyIndex"), sub) {
            (None, Some(Sub::E)) => None,
            (None, _) => Some(0),
            (Some(digits), _) => number(digits.trim()).and_then(|index| u8::try_from(index).ok()),
        };
        let enabled = element.get("Enabled").map_or(Some(true), boolean);
        let digits = element.get("Key").unwrap_or_default();
        let place = Place { ric: group.ric, sub: sub.map(Sub::letter), index: index.filter(|_| sub == Some(Sub::E)) };
        self.report_all(
            element.line,
            place,
            &[
                (group.ric == Some(0), Rule::BadRic),
                (sub.is_none(), Rule::BadSubAddress),
                (
                    is_ours && (index.is_none() || (index != Some(0) && sub.is_some_and(|sub| sub != Sub::E))),
                    Rule::BadIndex,
                ),
                (enabled.is_none(), Rule::BadEnabled),
                (is_ours && element.get("Enabled").is_none(), Rule::EnabledMissing),
                (!digits.bytes().all(|digit| digit.is_ascii_hexdigit()), Rule::KeyDigits),
                (is_ours && digits.chars().count() != 64, Rule::KeyLength),
            ],
        );

        let (Some(_), Some(sub)) = (group.ric, sub) else {
            return;
        };
        let is_new = (sub == Sub::E && index.is_none()) || self.check_place(element.line, group, place);
        if is_ours
            && is_new
            && let (Ok(key), Some(index), Some(enabled)) = (digits.parse(), index, enabled)
        {
            self.check_key(element.line, place, key);
            if let Some(Group { keys: Keys::Boskrypt(definitions), .. }) = self.file.groups.last_mut() {
                definitions.push(Definition { sub, index, enabled, key });
            }
        }
    }

    /// Checks that the entry is the first for its address and stands in order. Returns false if it is a repetition.
    fn check_place(&mut self, line: u32, group: OpenGroup, place: Place) -> bool {
        if let Some(first) = first_use(&mut self.entries, (group.provider, place), line) {
            self.report(line, place, Rule::RepeatedEntry, Some(first));
            return false;
        }
        if let Some(last) = self.last_places.insert(group.provider, place).filter(|last| *last > place) {
            self.report(if last.ric == place.ric { line } else { group.line }, place, Rule::Order, None);
        }
        true
    }

    fn check_key(&mut self, line: u32, place: Place, key: Key) {
        if key.is_published() || EXAMPLE_KEYS.contains(&key) {
            self.report(line, place, Rule::PublishedKey, None);
        }
        let Some((first, first_line)) = first_use(&mut self.uses, key, (place, line)) else {
            return;
        };
        if place.index.is_some() && first.index.is_none() {
            // Later fast-text keys must be compared with this one.
            self.uses.insert(key, (place, line));
        }
        let rule = match (first.index, place.index) {
            (Some(_), Some(_)) => Rule::RepeatedFastTextKey,
            _ if first.ric == place.ric => Rule::KeyOnSeveralSubAddresses,
            _ => Rule::KeyOnTwoRics,
        };
        self.report(line, place, rule, Some(first_line));
    }
}

/// Returns the value that `key` was first used with. If this is its first use, `value` is stored instead.
fn first_use<K: Eq + std::hash::Hash, V: Copy>(uses: &mut HashMap<K, V>, key: K, value: V) -> Option<V> {
    match uses.entry(key) {
        Entry::Occupied(first) => Some(*first.get()),
        Entry::Vacant(free) => {
            free.insert(value);
            None
        }
    }
}

fn number(digits: &str) -> Option<u32> {
    digits.parse().ok().filter(|_| !digits.starts_with('+'))
}

/// Accepts the spellings of XML Schema, and also `True` and `False`, which .NET writes.
fn boolean(text: &str) -> Option<bool> {
    match text.trim().to_ascii_lowercase().as_str() {
        "true" | "1" => Some(true),
        "false" | "0" => Some(false),
        _ => None,
    }
}
