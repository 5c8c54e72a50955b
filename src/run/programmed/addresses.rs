//! Mapping the addresses and keys of a trial to those of the setup.
//!
//! Most cases use a few usual RICs, and any others would do as well. A case that names another RIC, or a key, is about
//! that very value. It runs only if the setup has it.

use std::collections::{BTreeMap, BTreeSet};

use super::fit::Fit;
use super::other_setup;
use crate::adapter::hello::Hello;
use crate::result::Reason;
use crate::setup::{self, Layout, Setup};
use crate::standards::boskrypt::Key;
use crate::standards::boskrypt::address::{Address, Sub};
use crate::suite::case::Trial;
use crate::suite::step::{Burst, Encryption, Outcome, Program, ProgrammedKey, Step};
use crate::suite::transmission::{Source, Transmission};
use crate::suite::values::{NamedKey, usual_key};

/// The RICs that stand for any RIC. The last is that of Part 3 test 10.
const USUAL_RICS: [u32; 4] = [Address::TEST.ric, Layout::SECOND_RIC, 2008, 3003];

pub(super) struct Addresses<'a> {
    setup: &'a Setup,
    receiver: &'a Hello,
    /// The addresses for which the trial programs keys.
    written: BTreeMap<Address, ProgrammedKey>,
    /// The RIC of the setup for each written one that has another.
    rics: BTreeMap<u32, u32>,
    written_time_ric: Option<u32>,
    is_iop_test: bool,
    /// Whether a sender under test makes the messages of `send` steps.
    has_sender: bool,
}

impl<'a> Addresses<'a> {
    pub(super) fn of(trial: &Trial, fit: &Fit<'a>, is_iop_test: bool) -> Addresses<'a> {
        let Fit { setup, receiver, has_sender, .. } = *fit;
        let programs = || trial.steps.iter().filter_map(|planned| program_of(&planned.step));
        let listed = |program: &Program| program.keys.clone().unwrap_or(vec![ProgrammedKey::Usual(Address::TEST)]);
        let used: Vec<Address> = trial.steps.iter().flat_map(|planned| destinations(&planned.step)).collect();
        let mut written: BTreeMap<_, _> = programs().flat_map(listed).map(|key| (key.address(), key)).collect();
        if programs().next().is_none() {
            written = used.iter().map(|&to| (to, ProgrammedKey::Usual(to))).collect();
        }
        let written_time_ric = programs().find_map(|program| program.time_ric);

        let mut rics = BTreeMap::from_iter(written_time_ric.zip(setup.time_ric));
        let text_rics = written.keys().filter(|to| to.sub == Sub::E);
        rics.extend(text_rics.filter_map(|to| Some((to.ric, setup.text_ric()?))));
        let mut free: Vec<u32> = Vec::new();
        for to in setup.alarm_addresses() {
            if !free.contains(&to.ric) {
                free.push(to.ric);
            }
        }
        let is_programmed = |ric: &u32| written.keys().any(|to| to.ric == *ric);
        let is_used = |ric: &u32| used.iter().any(|to| to.ric == *ric);
        let mut usual: Vec<u32> = USUAL_RICS.into_iter().filter(is_programmed).collect();
        usual.sort_by_key(|ric| !is_used(ric));
        // Beside a RIC that is meant literally, the others are too.
        let is_literal =
            |to: &Address| !USUAL_RICS.contains(&to.ric) && !rics.contains_key(&to.ric) && to.sub != Sub::E;
        if !written.keys().any(|to| is_literal(to) && to.ric != Layout::TIME_RIC && is_used(&to.ric)) {
            rics.extend(usual.into_iter().zip(free));
        }
        Addresses { setup, receiver, written, rics, written_time_ric, is_iop_test, has_sender }
    }

    /// The same place in the setup, whether or not it has a key there.
    fn place_of(&self, to: Address) -> Address {
        let first = self.setup.first_address();
        match self.rics.get(&to.ric) {
            // Each of the twelve tests has one address for its alarms.
            Some(&ric) if ric == first.ric && self.is_iop_test => first,
            Some(&ric) if ric == first.ric => setup::beside(first, to.sub),
            Some(&ric) => Address { ric, ..to },
            None => to,
        }
    }

    /// The address whose keys serve messages to `to`.
    fn holder(&self, to: Address) -> Option<Address> {
        [Address { sub: Sub::E, ..to }, to].into_iter().find(|holder| self.written.contains_key(holder))
    }

    fn written_key(&self, holder: Address, index: u8) -> Option<Key> {
        Some(match self.written.get(&holder)? {
            ProgrammedKey::Usual(_) => usual_key(holder, index),
            ProgrammedKey::Named { key, .. } => key.0,
        })
    }

    /// Where a message to `to` goes, and the key that the setup has there. An address without a key gets none.
    fn destination(&self, to: Address, index: u8) -> Result<(Address, Option<Key>), Reason> {
        let place = self.place_of(to);
        let has_other_use = |ric| Some(ric) == self.setup.time_ric || Some(ric) == self.setup.text_ric();
        let Some(holder) = self.holder(to) else {
            let is_keyless = self.setup.key(place, 0).is_none() && Some(place.ric) != self.setup.text_ric();
            let keeps_its_use = Some(to.ric) == self.written_time_ric || !has_other_use(place.ric);
            let why = phrase!("programmed.needs_no_key", address = place.to_string());
            return if is_keyless && keeps_its_use { Ok((place, None)) } else { other_setup(why) };
        };
        if holder.sub == Sub::E && self.setup.text_ric().is_none() {
            return other_setup(phrase!("programmed.needs_text_ric"));
        }
        if !self.rics.contains_key(&to.ric) && has_other_use(place.ric) {
            return other_setup(phrase!("programmed.needs_ordinary_ric", ric = place.ric));
        }
        // On the text RIC, the other keys of the trial are there to be passed over.
        for other in
            self.written.keys().filter(|other| holder.sub == Sub::E && other.ric == to.ric && other.sub != Sub::E)
        {
            self.held_key(self.place_of(*other), 0)?;
        }
        let key = self.held_key(self.place_of(holder), self.receiver.slot_of(index))?;
        match self.written[&holder] {
            ProgrammedKey::Named { key: named, .. } if named.0 != key && !self.is_iop_test => {
                other_setup(phrase!("programmed.needs_other_key"))
            }
            _ => Ok((place, Some(key))),
        }
    }

    fn held_key(&self, place: Address, index: u8) -> Result<Key, Reason> {
        match self.setup.key(place, index) {
            Some(key) => Ok(key),
            None if place.sub == Sub::E => other_setup(phrase!("programmed.needs_index_key", index)),
            None => other_setup(phrase!("programmed.needs_key", address = place.to_string())),
        }
    }

    /// The key that a step names, as the setup has it. It is often the key of another address.
    fn named_key(&self, named: Key) -> Result<Key, Reason> {
        for &holder in self.written.keys() {
            let mut indexes = 0..=if holder.sub == Sub::E { u8::MAX } else { 0 };
            if let Some(index) = indexes.find(|&index| self.written_key(holder, index) == Some(named)) {
                return self.held_key(self.place_of(holder), index);
            }
        }
        Ok(named)
    }

    pub(super) fn map(&self, step: &mut Step) -> Result<(), Reason> {
        match step {
            Step::Program(program) => {
                let places = self.written.keys().map(|&to| self.place_of(to)).collect::<BTreeSet<_>>();
                program.keys = Some(places.into_iter().map(ProgrammedKey::Usual).collect());
                program.time_ric = program.time_ric.and(self.setup.time_ric);
            }
            Step::Send(send) => {
                if send.beyond_store {
                    (send.index, send.beyond_store) = (self.receiver.index_beyond_store(send.index), false);
                }
                let (to, key) = self.destination(send.to, send.index)?;
                // A sender takes the key of the index, and the receiver that of its slot.
                if self.has_sender && key != Some(self.held_key(to, send.index)?) {
                    return other_setup(phrase!("programmed.needs_key_of_slot", index = send.index));
                }
                send.to = to;
            }
            Step::Receive(step) => self.map_transmission(step)?,
            Step::Decrypt(step) if step.source == Source::FromSender => {
                let key = self.key_for_sender(step.to, 0, step.key)?;
                (step.to, step.key) = (self.place_of(step.to), Some(key));
            }
            Step::Encrypt(step) => self.map_encryption(step)?,
            Step::Burst(burst) => self.map_burst(burst)?,
            _ => {}
        }
        Ok(())
    }

    fn map_transmission(&self, step: &mut Transmission<Outcome>) -> Result<(), Reason> {
        let index = step.index().unwrap_or(0);
        let (to, held) = self.destination(step.to, index)?;
        if let Some(NamedKey(named)) = step.key {
            let own = self.holder(step.to).and_then(|holder| self.written_key(holder, self.receiver.slot_of(index)));
            let key = self.named_key(named)?;
            // A key that is meant to be another one must not turn out to be the right one.
            if held == Some(key) && (own != Some(named) || step.expect == Outcome::AsReceived) {
                return other_setup(phrase!("programmed.needs_different_keys"));
            }
            step.key = Some(NamedKey(key)).filter(|_| own != Some(named));
        }
        step.to = to;
        Ok(())
    }

    fn key_for_sender(&self, to: Address, index: u8, named: Option<NamedKey>) -> Result<NamedKey, Reason> {
        let to = if index == 0 { to } else { Address { sub: Sub::E, ..to } };
        let key = self.held_key(self.destination(to, index)?.0, index)?;
        match named {
            Some(NamedKey(named)) if named != key && named != usual_key(to, index) => {
                other_setup(phrase!("programmed.needs_other_key"))
            }
            _ => Ok(NamedKey(key)),
        }
    }

    fn map_encryption(&self, step: &mut Encryption) -> Result<(), Reason> {
        let key = self.key_for_sender(step.to, step.index, step.key)?;
        if step.message.is_some() && step.key != Some(key) {
            return other_setup(phrase!("programmed.needs_other_key"));
        }
        (step.to, step.key) = (self.place_of(step.to), Some(key));
        Ok(())
    }

    /// An IV counts as repeated only under one key, so a burst cannot be spread over several.
    fn map_burst(&self, burst: &mut Burst) -> Result<(), Reason> {
        let keys = burst.to.iter().map(|&to| self.key_for_sender(to, 0, None)).collect::<Result<Vec<_>, _>>()?;
        if burst.keys.len() > 1 || keys.iter().any(|key| *key != keys[0]) {
            return other_setup(phrase!("programmed.needs_other_key"));
        }
        burst.to.iter_mut().for_each(|to| *to = self.place_of(*to));
        burst.keys = keys;
        Ok(())
    }
}

pub(super) fn program_of(step: &Step) -> Option<&Program> {
    if let Step::Program(program) = step { Some(program) } else { None }
}

fn destinations(step: &Step) -> Vec<Address> {
    match step {
        Step::Send(send) => vec![send.to],
        Step::Receive(step) => vec![step.to],
        Step::Decrypt(step) => vec![step.to],
        Step::Encrypt(step) if step.index != 0 => vec![Address { sub: Sub::E, ..step.to }],
        Step::Encrypt(step) => vec![step.to],
        Step::Burst(burst) => burst.to.clone(),
        _ => Vec::new(),
    }
}
