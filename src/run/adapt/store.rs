//! Fitting a trial to the number of RICs and keys that a receiver holds, and filling its store.

use std::collections::BTreeSet;

use crate::adapter::hello::{Feature, Hello};
use crate::adapter::limits::StoreSize;
use crate::result::Reason;
use crate::run::applicability::undeclared;
use crate::standards::boskrypt::address::{Address, MAX_RIC, Sub};
use crate::standards::boskrypt::key_file;
use crate::suite::case::{PlannedStep, Trial};
use crate::suite::key_steps::{GeneratedFile, Holder, Import, Imported};
use crate::suite::step::{Outcome, Program, ProgrammedKey, Step};
use crate::suite::transmission::Transmission;
use crate::suite::values::{self, Text};

const TIME_RIC: u32 = 1000;
const TEXT_RIC: u32 = 1008;

/// Puts a full programming, and an alarm to each of its addresses, in the place of each `fill_keys` step.
pub(super) fn expand_fill_keys(trial: &mut Trial, receiver: &Hello) -> Result<(), Reason> {
    let mut steps = Vec::new();
    for planned in std::mem::take(&mut trial.steps) {
        let Step::FillKeys { with_time_and_text_ric } = planned.step else {
            steps.push(planned);
            continue;
        };
        let program = full_programming(receiver, with_time_and_text_ric)?;
        let addresses: Vec<Address> = program.keys.iter().flatten().map(ProgrammedKey::address).collect();
        steps.push(PlannedStep { step: Step::Program(program), ..planned.clone() });
        for to in addresses.into_iter().filter(|to| to.ric != TIME_RIC) {
            let mut alarm =
                Transmission { to, ..Transmission::new(Text::Literal(format!("Alarm für {to}")), Outcome::Alarm) };
            if to.sub == Sub::E {
                alarm.change_encoding(|encoding| encoding.index = Some(u8::MAX));
            }
            steps.push(PlannedStep { step: Step::Receive(alarm), label: format!("to = \"{to}\""), ..planned.clone() });
        }
    }
    trial.steps = steps;
    Ok(())
}

fn full_programming(receiver: &Hello, with_time_and_text_ric: bool) -> Result<Program, Reason> {
    let StoreSize { mut rics, mut keys } = receiver.filled_store();
    let mut addresses = Vec::new();
    if with_time_and_text_ric {
        if rics < 3 {
            return undeclared(phrase!("reason.store", rics = 3, keys = 2));
        }
        addresses.push(Address { ric: TIME_RIC, sub: Sub::D });
        (rics, keys) = (rics - 1, keys - 1);
        if receiver.has(Feature::FastText) {
            addresses.push(Address { ric: TEXT_RIC, sub: Sub::E });
            rics -= 1;
        }
    }
    // The RICs are spread over the whole range, and each gets a key before any gets a second one.
    let spacing = (MAX_RIC - 2000) / rics as u32;
    let places = Sub::ON_AIR
        .into_iter()
        .flat_map(|sub| (0..rics as u32).map(move |at| Address { ric: 2000 + at * spacing, sub }));
    addresses.extend(places.take(keys));
    addresses.sort();
    let keys = Some(addresses.into_iter().map(ProgrammedKey::Usual).collect());
    Ok(Program { keys, time_ric: with_time_and_text_ric.then_some(TIME_RIC), ..Program::default() })
}

/// One trial, or several that share out a sweep over more addresses than the receiver holds.
pub(super) fn fit(mut trial: Trial, receiver: &Hello) -> Result<Vec<Trial>, Reason> {
    drop_keys_that_the_map_makes_right(&mut trial, receiver);
    allow_refusal_of_large_files(&mut trial, receiver);
    let probe_address = if receiver.has_clock_readout() { None } else { add_key_for_clock_probes(&mut trial) };
    if programmed_sizes(&trial).iter().all(|&size| receiver.holds(size)) {
        return Ok(vec![trial]);
    }
    // A step with a sweep of its own does the same for each address, so it can do without some of them.
    let addresses_where = |is_swept: bool| -> BTreeSet<Address> {
        let steps = trial.steps.iter().filter(|planned| planned.label.is_empty() != is_swept);
        steps.filter_map(|planned| destination(&planned.step)).collect()
    };
    let needed: BTreeSet<Address> = addresses_where(false).into_iter().chain(probe_address).collect();
    let misfit = |addresses: &BTreeSet<Address>| {
        programmed_sizes(&with_only(&trial, addresses)).into_iter().find(|&size| !receiver.holds(size))
    };
    let mut shares = vec![needed.clone()];
    for address in addresses_where(true) {
        let last = shares.len() - 1;
        if shares[last].insert(address) && misfit(&shares[last]).is_some() {
            shares[last].remove(&address);
            shares.push(needed.iter().copied().chain([address]).collect());
        }
    }
    if let Some(StoreSize { rics, keys }) = shares.iter().find_map(misfit) {
        return undeclared(phrase!("reason.store", rics, keys));
    }
    Ok(shares.iter().map(|addresses| with_only(&trial, addresses)).collect())
}

fn destination(step: &Step) -> Option<Address> {
    match step {
        Step::Receive(step) => Some(step.to),
        Step::Send(send) => Some(send.to),
        Step::LookUp(step) => Some(step.to),
        _ => None,
    }
}

fn programmed_sizes(trial: &Trial) -> Vec<StoreSize> {
    let size = |program: &Program| {
        let listed = program.keys.as_deref().unwrap_or(&[ProgrammedKey::Usual(Address::TEST)]);
        StoreSize::of(listed.iter().map(|key| (key.address().ric, key.address().sub)), program.time_ric)
    };
    trial
        .steps
        .iter()
        .filter_map(|planned| if let Step::Program(program) = &planned.step { Some(size(program)) } else { None })
        .collect()
}

/// The trial with the keys and the messages of these addresses only.
fn with_only(trial: &Trial, addresses: &BTreeSet<Address>) -> Trial {
    let serves = |key: Address| addresses.iter().any(|to| *to == key || (key.sub == Sub::E && to.ric == key.ric));
    let mut narrowed = trial.clone();
    narrowed.steps.retain(|planned| destination(&planned.step).is_none_or(|to| addresses.contains(&to)));
    for planned in &mut narrowed.steps {
        if let Step::Program(Program { keys: Some(keys), .. }) = &mut planned.step {
            keys.retain(|key| serves(key.address()));
        }
    }
    narrowed
}

/// Whether the time RIC rings for an alarm is open, so the clock is probed on another address. Returns that address.
fn add_key_for_clock_probes(trial: &mut Trial) -> Option<Address> {
    if !trial.steps.iter().any(|planned| matches!(planned.step, Step::Clock { .. })) {
        return None;
    }
    let mut probe_address = None;
    for planned in &mut trial.steps {
        if let Step::Program(Program { keys: Some(keys), time_ric, .. }) = &mut planned.step {
            let ordinary =
                keys.iter().map(ProgrammedKey::address).find(|to| to.sub != Sub::E && Some(to.ric) != *time_ric);
            if ordinary.is_none() {
                keys.push(ProgrammedKey::Usual(Address::TEST));
            }
            probe_address = ordinary.or(Some(Address::TEST));
        }
    }
    probe_address
}

/// A case may send under the key of another index, to see it refused. In a short store that can be the right key.
fn drop_keys_that_the_map_makes_right(trial: &mut Trial, receiver: &Hello) {
    trial.steps.retain(|planned| {
        let Step::Receive(step) = &planned.step else { return true };
        let right = values::usual_key(Address { sub: Sub::E, ..step.to }, receiver.slot_of(step.index().unwrap_or(0)));
        step.expect != Outcome::AsReceived || step.key.is_none_or(|named| named.0 != right)
    });
}

/// A receiver need not take a file with more than it holds. If it takes it, its own addresses must work.
fn allow_refusal_of_large_files(trial: &mut Trial, receiver: &Hello) {
    for planned in &mut trial.steps {
        if let Step::ImportKeys(import @ Import { role: Holder::Receiver, expect: Imported::Accepted, .. }) =
            &mut planned.step
            && !holds_file(import, receiver)
        {
            import.expect = Imported::Optional;
        }
    }
}

fn holds_file(import: &Import, receiver: &Hello) -> bool {
    if import.generated == Some(GeneratedFile::County) {
        return false;
    }
    let Ok(file) = key_file::check(&import.filled_xml()) else { return true };
    let has_slot = |index: u8| usize::from(index) < receiver.index_keys();
    file.definitions().all(|(_, key)| has_slot(key.index))
        && receiver.holds(StoreSize::of(file.definitions().map(|(to, _)| (to.ric, to.sub)), None))
}
