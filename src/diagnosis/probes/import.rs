//! The import of key files (Part 2), by a sender or a receiver.

use super::import_defects;
use super::key_store::{Store, keys_after};
use crate::adapter::hello::{Feature, Role};
use crate::adapter::protocol::Request;
use crate::diagnosis::lab::Lab;
use crate::diagnosis::mistakes::key_files::{
    FAST_TEXT, FIRST, Form, PROVIDER, SECOND, definition, entry, file, group, plain_file,
};
use crate::diagnosis::mistakes::key_patterns::KeyPattern;
use crate::diagnosis::mistakes::misbehaviour::Misbehaviour;
use crate::diagnosis::mistakes::rule::Rule;
use crate::diagnosis::search::{bisect_count, first_where, require};
use crate::run::trial_state::START;
use crate::standards::boskrypt::Key;
use crate::standards::boskrypt::address::{Address, Sub};
use crate::suite::values::usual_key;

/// A county's file has about so many keys.
const MOST_KEYS: usize = 10_000;

pub(super) fn examine(lab: &mut Lab) {
    if !lab.hello.has(Feature::KeyFile) || reads_plain_file(lab).is_none() {
        return;
    }
    lab.probe(Rule::Import, old_keys);
    lab.probe(Rule::Import, foreign_keys);
    for form in Form::ALL {
        lab.probe(Rule::Import, |lab| other_form(lab, form));
    }
    lab.probe(Rule::Import, disabled);
    lab.probe(Rule::Import, imitation);
    lab.probe(Rule::Import, comment);
    lab.probe(Rule::Import, octal);
    lab.probe(Rule::Import, one_key_per_ric);
    lab.probe(Rule::Import, index_by_position);
    lab.probe(Rule::WholeKey, key_values);
    lab.probe(Rule::Import, power_cycle);
    import_defects::examine(lab);
    lab.probe_at_length(Rule::ImportSize, size);
    lab.probe_at_length(Rule::ImportSize, all_indexes);
}

/// The control of every probe.
fn reads_plain_file(lab: &mut Lab) -> Option<()> {
    require(keys_after(lab, &plain_file())? == Some([true, true]))
}

/// The key of `SECOND` is used, although this entry does not give it.
fn uses_second(lab: &mut Lab, second_entry: String) -> Option<()> {
    require(keys_after(lab, &file(&[entry(FIRST), second_entry]))? == Some([true, true]))?;
    require(keys_after(lab, &file(&[entry(FIRST)]))? == Some([true, false]))
}

fn old_keys(lab: &mut Lab) -> Option<Misbehaviour> {
    let mut store = Store::for_addresses(lab, &[FIRST, SECOND])?;
    require(store.import(&plain_file())? && store.import(&file(&[entry(FIRST)]))? && store.has(SECOND)?)?;
    Some(Misbehaviour::ImportKeepsOldKeys)
}

fn foreign_keys(lab: &mut Lab) -> Option<Misbehaviour> {
    uses_second(lab, entry(SECOND).replace(PROVIDER, "ACME1")).map(|()| Misbehaviour::ImportUsesForeignKeys)
}

fn other_form(lab: &mut Lab, form: Form) -> Option<Misbehaviour> {
    let mistake = match keys_after(lab, &form.sample())? {
        Some([true, true]) => return None,
        Some(_) => Misbehaviour::ImportLosesKeys { form },
        None => Misbehaviour::ImportRefuses { form },
    };
    reads_plain_file(lab).map(|()| mistake)
}

fn disabled(lab: &mut Lab) -> Option<Misbehaviour> {
    require(keys_after(lab, &file(&[entry(SECOND)]))? == Some([false, true]))?;
    match keys_after(lab, &file(&[entry(FIRST).replace("true", "false"), entry(SECOND)]))?? {
        [true, _] => Some(Misbehaviour::ImportUsesDisabled),
        [false, false] => Some(Misbehaviour::ImportStopsAtDisabled),
        [false, true] => None,
    }
}

fn imitation(lab: &mut Lab) -> Option<Misbehaviour> {
    let provider = first_where(["BOSKRYPT-ACME1", "BOSKRYPT11", "boskrypt10", "ACME-BOSKRYPT"], |provider| {
        Some(uses_second(lab, entry(SECOND).replace(PROVIDER, provider)).is_some())
    })?;
    Some(Misbehaviour::ImportUsesImitation { provider })
}

fn comment(lab: &mut Lab) -> Option<Misbehaviour> {
    uses_second(lab, format!("<!--\n{}-->\n", entry(SECOND))).map(|()| Misbehaviour::ImportReadsComments)
}

fn octal(lab: &mut Lab) -> Option<Misbehaviour> {
    let as_octal = Address { ric: 0o2000, ..FIRST };
    let mut store = Store::for_addresses(lab, &[as_octal, FIRST])?;
    require(store.import(&file(&[entry(FIRST).replace("\"2000\"", "\"0002000\"")]))?)?;
    store.uses(as_octal, 0, usual_key(FIRST, 0))?.then_some(Misbehaviour::ImportReadsOctal)
}

fn one_key_per_ric(lab: &mut Lab) -> Option<Misbehaviour> {
    let other_sub = Address { sub: Sub::B, ..FIRST };
    let mut store = Store::for_addresses(lab, &[FIRST, other_sub])?;
    require(store.import(&file(&[group(FIRST.ric, &(definition(FIRST, 0) + &definition(other_sub, 0)))]))?)?;
    first_where([(other_sub, FIRST), (FIRST, other_sub)], |(to, owner)| store.uses(to, 0, usual_key(owner, 0)))?;
    Some(Misbehaviour::ImportOneKeyPerRic)
}

fn index_by_position(lab: &mut Lab) -> Option<Misbehaviour> {
    require(lab.role == Role::Sender || (lab.hello.slot_of(0), lab.hello.slot_of(5)) == (0, 5))?;
    let mut store = Store::for_addresses(lab, &[FAST_TEXT])?;
    require(store.import(&file(&[group(FAST_TEXT.ric, &definition(FAST_TEXT, 5))]))?)?;
    let key = usual_key(FAST_TEXT, 5);
    require(store.uses(FAST_TEXT, 0, key)? && !store.uses(FAST_TEXT, 5, key)?)?;
    Some(Misbehaviour::ImportIndexByPosition)
}

fn key_values(lab: &mut Lab) -> Option<Misbehaviour> {
    require(lab.misbehaviours().all(|mistake| !matches!(mistake, Misbehaviour::KeyValueFails { .. })))?;
    let patterns = KeyPattern::failing(|bytes| {
        let mut store = Store::for_addresses(lab, &[FIRST])?;
        let xml = file(&[entry(FIRST)]).replace(&usual_key(FIRST, 0).to_hex(), &Key(bytes).to_hex());
        Some(store.import(&xml)? && store.uses(FIRST, 0, Key(bytes))?)
    })?;
    Some(Misbehaviour::ImportKeyValueFails { patterns })
}

fn power_cycle(lab: &mut Lab) -> Option<Misbehaviour> {
    require(lab.role == Role::Receiver && lab.hello.has(Feature::PowerCycle))?;
    let mut store = Store::for_addresses(lab, &[FIRST, SECOND])?;
    require(store.import(&plain_file())? && store.has(FIRST)?)?;
    store.lab.call(&Request::PowerCycle { time: START })?;
    require(!store.has(FIRST)?)?;
    Some(Misbehaviour::PowerCycleLosesImport)
}

fn all_indexes(lab: &mut Lab) -> Option<Misbehaviour> {
    require(lab.role == Role::Sender || (0..=u8::MAX).all(|index| lab.hello.slot_of(index) == index))?;
    let mut store = Store::for_addresses(lab, &[FAST_TEXT])?;
    let definitions: String = (0..=u8::MAX).map(|index| definition(FAST_TEXT, index)).collect();
    require(store.import(&file(&[group(FAST_TEXT.ric, &definitions)]))?)?;
    let mut works = |index: usize| store.uses(FAST_TEXT, index as u8, usual_key(FAST_TEXT, index as u8));
    require(works(0)? && !works(255)?)?;
    let count = bisect_count(0, 255, works)? + 1;
    // With one key alone, it is the index that plays no part, and not the size.
    require(count > 1)?;
    // A store that is full after so many keys of any kind has another mistake.
    require(store.lab.misbehaviours().all(|mistake| !matches!(mistake, Misbehaviour::ImportLimited { .. })))?;
    Some(Misbehaviour::ImportIndexesLimited { count })
}

fn size(lab: &mut Lab) -> Option<Misbehaviour> {
    // The files are large, so they are sent only for a failure that nothing else accounts for.
    require(lab.longest_useful_row() > 0)?;
    let place = |number: usize| Address { ric: 100_000 + number as u32, sub: Sub::A };
    let mut holds = |count: usize| {
        let ends = [place(0), place(count - 1)];
        let mut store = Store::for_addresses(lab, &ends)?;
        let entries: Vec<String> = (0..count).map(|number| entry(place(number))).collect();
        let is_accepted = store.import(&file(&entries))?;
        // A receiver may refuse a file that it has no room for, but what it accepts must work.
        if !is_accepted && store.lab.role == Role::Receiver {
            return Some(true);
        }
        Some(is_accepted && store.has(ends[0])? && store.has(ends[1])?)
    };
    require(holds(2)?)?;
    // Small files come first, because a large one takes long on a slow line.
    let too_many = first_where([20, 300, 1100, 4200, MOST_KEYS], |count| Some(!holds(count)?))?;
    // The usual sizes are tried before the search, which would need many large files.
    let usual =
        (3..14).map(|power| 1 << power).chain([100, 255, 500, 1000, 2000, 5000]).filter(|&count| count < too_many);
    let mut usual: Vec<usize> = usual.collect();
    usual.sort_unstable_by(|one, other| other.cmp(one));
    let fitting = first_where(usual, &mut holds).unwrap_or(2);
    let count = if holds(fitting + 1)? { bisect_count(fitting + 1, too_many, &mut holds)? } else { fitting };
    // The last file that was tried need not have been too large, so one that is shows which keys are lost.
    holds(count + 1)?;
    let keeps_last = Store { lab }.has(place(count))?;
    Some(Misbehaviour::ImportLimited { count, keeps_last })
}
