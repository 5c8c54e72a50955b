//! What an importer does with a key file that breaks Part 2.

use super::key_store::{Store, keys_after};
use crate::diagnosis::lab::Lab;
use crate::diagnosis::mistakes::key_files::{Defect, FIRST, SECOND, entry, file, plain_file};
use crate::diagnosis::mistakes::misbehaviour::Misbehaviour;
use crate::diagnosis::mistakes::rule::Rule;
use crate::diagnosis::search::{first_where, require};
use crate::standards::boskrypt::Key;
use crate::standards::boskrypt::address::Address;
use crate::suite::values::usual_key;

/// It has a zero inside and one at its end, which the malformed keys lose.
const KEY: &str = "A1B2C3D4E5F60718293A4B5C6D7E8F90A1B2C3D4E5F60718293A4B5C6D7E8F00";

pub(super) fn examine(lab: &mut Lab) {
    for defect in [Defect::KeyDigits, Defect::KeyLength] {
        lab.probe(Rule::ImportCheck, |lab| used_key(lab, defect));
    }
    lab.probe(Rule::ImportCheck, later_keys);
    for defect in Defect::ALL {
        lab.probe(Rule::ImportCheck, |lab| accepted(lab, defect));
    }
    lab.probe(Rule::Import, refusal);
}

fn used_key(lab: &mut Lab, defect: Defect) -> Option<Misbehaviour> {
    let key: Key = KEY.parse().ok()?;
    let malformed = match defect {
        Defect::KeyDigits => vec![KEY.replace("90", "9O")],
        _ => vec![KEY[..62].to_owned(), format!("{KEY}11")],
    };
    first_where(&malformed, |digits| {
        let mut store = Store::for_addresses(lab, &[FIRST, SECOND])?;
        require(store.import(&plain_file())? && !store.uses(SECOND, 0, key)?)?;
        let xml = plain_file().replace(&usual_key(SECOND, 0).to_hex(), digits);
        Some(store.import(&xml)? && store.uses(SECOND, 0, key)?)
    })?;
    Some(Misbehaviour::ImportUsesMalformedKey { defect })
}

fn later_keys(lab: &mut Lab) -> Option<Misbehaviour> {
    let other = Address { ric: FIRST.ric - 1, ..FIRST };
    let bad = entry(other).replace(&usual_key(other, 0).to_hex(), &"G".repeat(64));
    require(keys_after(lab, &file(&[bad, entry(FIRST), entry(SECOND)]))?.is_some_and(|[_, has_second]| !has_second))?;
    require(keys_after(lab, &plain_file())? == Some([true, true]))?;
    Some(Misbehaviour::ImportStopsAtDefect)
}

fn accepted(lab: &mut Lab, defect: Defect) -> Option<Misbehaviour> {
    let samples = defect.samples();
    // The control is that the key before the defect works, so the file was really taken.
    first_where(&samples, |sample| Some(keys_after(lab, sample).flatten().is_some_and(|[has_first, _]| has_first)))?;
    Some(Misbehaviour::ImportAccepts { defect })
}

fn refusal(lab: &mut Lab) -> Option<Misbehaviour> {
    let mut store = Store::for_addresses(lab, &[FIRST, SECOND])?;
    let other = entry(Address { ric: 2003, ..FIRST });
    let broken = [file(&[other.clone(), entry(SECOND).replace(" Key=\"", " Key=\"X")]), format!("<Keys>\n{other}<")];
    first_where(&broken, |xml| {
        require(store.import(&plain_file())? && store.has(FIRST)?)?;
        // A product that loses only the next message still has its keys.
        Some(!store.import(xml)? && !store.has(FIRST)? && !store.has(FIRST)?)
    })?;
    Some(Misbehaviour::RefusalChangesKeys)
}
