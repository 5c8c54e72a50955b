//! The model as an importer of key files.

use super::Mistakes;
use super::key_store::Keys;
use crate::adapter::protocol::Reply;
use crate::diagnosis::mistakes::key_files::{Defect, PROVIDER};
use crate::diagnosis::mistakes::misbehaviour::Misbehaviour::*;
use crate::standards::boskrypt::address::Sub;
use crate::standards::boskrypt::key_file::{self, Rule};
use crate::standards::boskrypt::key_store::KeyEntry;

/// Replaces the keys in each of `stores`, or refuses the file.
pub(super) fn import(mistakes: &Mistakes, xml: &str, stores: [&mut Keys; 2]) -> Reply {
    let entries = read(mistakes, xml);
    for store in stores {
        let clears =
            if entries.is_some() { !mistakes.has(ImportKeepsOldKeys) } else { mistakes.has(RefusalChangesKeys) };
        if clears {
            store.clear();
        }
        store.extend(
            entries.iter().flatten().map(|entry| ((entry.ric, entry.sub, entry.index.unwrap_or(0)), entry.key)),
        );
    }
    match entries {
        Some(_) => Reply::Done {},
        None => Reply::Refused { refused: "refused by the model".into() },
    }
}

fn read(mistakes: &Mistakes, xml: &str) -> Option<Vec<KeyEntry>> {
    if measured!(mistakes, ImportRefuses { form } if form.is_in(xml) => ()).is_some() {
        return None;
    }
    let seen = as_seen(mistakes, xml);
    let mut file = match key_file::check(&seen) {
        Ok(file) => file,
        Err(_) if mistakes.has(ImportAccepts { defect: Defect::CutFile }) => return Some(Vec::new()),
        Err(_) => return None,
    };
    if mistakes.has(ImportStopsAtDefect) && file.errors().any(|error| error.rule == Rule::KeyDigits) {
        return Some(Vec::new());
    }
    file.violations.retain(|violation| {
        let is_accepted =
            measured!(mistakes, ImportAccepts { defect } if defect.covers(violation.rule) => ()).is_some();
        // Taking other providers' keys brings in entries that were not written by the rules for BOSKRYPT's.
        let is_foreign = mistakes.has(ImportUsesForeignKeys) && seen != xml && violation.rule != Rule::NoKeys;
        !is_accepted && !is_foreign
    });
    let mut entries = file.import().ok()?;
    for mistake in &mistakes.0 {
        match mistake {
            ImportLosesKeys { form } if form.is_in(xml) => entries.clear(),
            ImportStopsAtDisabled => entries.truncate(file.definitions().take_while(|(_, key)| key.enabled).count()),
            ImportLimited { count, keeps_last: true } => _ = entries.drain(..entries.len().saturating_sub(*count)),
            ImportLimited { count, .. } => entries.truncate(*count),
            ImportIndexesLimited { count } => entries.retain(|entry| usize::from(entry.index.unwrap_or(0)) < *count),
            ImportKeyValueFails { patterns } => {
                entries.retain(|entry| !patterns.iter().any(|pattern| pattern.is_in(&entry.key.0)));
            }
            ImportReadsOctal => {
                for entry in entries.iter_mut().filter(|entry| has_leading_zeros(xml, entry.ric)) {
                    entry.ric = 0;
                }
            }
            ImportOneKeyPerRic => {
                for at in 1..entries.len() {
                    if entries[at].ric == entries[at - 1].ric && entries[at].sub != Sub::E {
                        entries[at].key = entries[at - 1].key;
                    }
                }
            }
            ImportIndexByPosition => {
                for (entry, position) in entries.iter_mut().filter(|entry| entry.sub == Sub::E).zip(0..=u8::MAX) {
                    entry.index = Some(position);
                }
            }
            _ => {}
        }
    }
    Some(entries)
}

fn has_leading_zeros(xml: &str, ric: u32) -> bool {
    xml.split("Address=\"0").skip(1).any(|rest| rest.trim_start_matches('0').starts_with(&format!("{ric}\"")))
}

/// The file as the product understands it.
fn as_seen(mistakes: &Mistakes, xml: &str) -> String {
    let mut xml = xml.to_owned();
    for mistake in &mistakes.0 {
        xml = match mistake {
            ImportUsesDisabled => xml.replace("\"false\"", "\"true\""),
            ImportReadsComments => xml.replace("<!--", "").replace("-->", ""),
            ImportUsesForeignKeys => with_values(&xml, "Cryptoprovider", |_| PROVIDER.to_owned()),
            ImportUsesMalformedKey { defect: Defect::KeyDigits } => {
                with_values(&xml, " Key", |digits| digits.replace(|digit: char| !digit.is_ascii_hexdigit(), "0"))
            }
            ImportUsesMalformedKey { .. } => with_values(&xml, " Key", |digits| format!("{digits:0<64.64}")),
            ImportUsesImitation { .. } => with_values(&xml, "Cryptoprovider", |name| {
                if name.to_uppercase().contains("BOSKRYPT") { PROVIDER } else { name }.to_owned()
            }),
            _ => continue,
        };
    }
    xml
}

/// Changes each value of an attribute.
fn with_values(xml: &str, attribute: &str, change: fn(&str) -> String) -> String {
    let start = format!("{attribute}=\"");
    let mut pieces = xml.split(&start);
    let mut changed = pieces.next().unwrap_or_default().to_owned();
    for piece in pieces {
        let (value, rest) = piece.split_once('"').unwrap_or((piece, ""));
        changed += &format!("{start}{}\"{rest}", change(value));
    }
    changed
}
