//! One state of the tables, as far as a product's declaration allows it.

use std::collections::BTreeSet;

use crate::adapter::hello::{Feature, Hello};
use crate::adapter::limits::StoreSize;
use crate::result::Reason;
use crate::run::applicability::{check_need, check_step, undeclared};
use crate::standards::boskrypt::address::{Address, Sub};
use crate::suite::case::Need;
use crate::suite::sequences::{Event, State, Tables};
use crate::suite::step::{Program, ProgrammedKey, Step};
use crate::support::text::name_of;

/// In a text, these stand for what the receiver is programmed with.
pub(super) const LOCK_WORD: &str = "<word>";
pub(super) const PASSWORD: &str = "<password>";

/// The addresses for which a trial programs keys.
pub(crate) type Addresses = BTreeSet<Address>;

pub(crate) struct Stage<'a> {
    pub(crate) tables: &'a Tables,
    pub(crate) state: &'a State,
    pub(crate) hello: &'a Hello,
    /// The events that the product may get in this state.
    pub(crate) events: Vec<&'a Event>,
    /// The first steps of a trial, without what the product lacks.
    start: Vec<Step>,
    case_needs: &'a [Need],
}

impl<'a> Stage<'a> {
    /// An error says why the product cannot be brought into the state.
    pub(crate) fn new(
        tables: &'a Tables,
        state: &str,
        case_needs: &'a [Need],
        hello: &'a Hello,
    ) -> Result<Stage<'a>, Reason> {
        let Some(state) = tables.state(state) else { return undeclared(phrase!("reason.state")) };
        state.needs.iter().try_for_each(|need| check_need(*need, hello))?;
        let mut start = state.start.clone();
        for step in &mut start {
            match step {
                Step::Program(program) => leave_out_what_is_lacking(program, hello),
                Step::Alert2Setup(setup) if !hello.has_nonce(setup.nonce) => {
                    return undeclared(phrase!("reason.nonce", nonce = name_of(&setup.nonce)));
                }
                _ => {}
            }
            check_step(step, hello, hello)?;
        }
        let mut stage = Stage { tables, state, hello, events: Vec::new(), start, case_needs };
        stage.events = tables.events.iter().filter(|event| stage.allows(event).is_ok()).collect();
        let entering = state.entered_by.iter().filter(|id| !tables.pauses.contains(id));
        entering.filter_map(|id| tables.event(id)).try_for_each(|event| stage.allows(event))?;
        Ok(stage)
    }

    pub(super) fn allows(&self, event: &Event) -> Result<(), Reason> {
        let hello = self.hello;
        for need in &event.needs {
            check_need(*need, hello)?;
        }
        let program = self.written_program().cloned().unwrap_or_default();
        let is_out_of_reach = |step: &Step| match step {
            Step::Wait { .. } => hello.waits_in_real_time(),
            Step::Clock { .. } => !hello.has_clock_readout(),
            Step::Receive(step) => step.text.written().contains(PASSWORD) && program.password.is_none(),
            _ => false,
        };
        for step in &event.steps {
            check_step(step, hello, hello)?;
            if matches!(step, Step::Receive(step) if step.text.written().contains(LOCK_WORD))
                && !hello.has(Feature::Lock)
            {
                return undeclared(phrase!("reason.feature", feature = Feature::Lock.name()));
            }
        }
        let relies_on_more =
            event.needs.contains(&Need::KeysKeptAfterRefusal) && !self.case_needs.contains(&Need::KeysKeptAfterRefusal);
        let lacks_text_ric = !hello.has(Feature::FastText) && self.addresses_of(event).any(|to| to.sub == Sub::E);
        if relies_on_more || lacks_text_ric || event.steps.iter().any(is_out_of_reach) {
            return undeclared(phrase!("reason.state"));
        }
        Ok(())
    }

    pub(crate) fn event(&self, id: &str) -> Option<&'a Event> {
        self.events.iter().copied().find(|event| event.id == id)
    }

    /// The events that lead into the state.
    pub(crate) fn entering(&self) -> impl Iterator<Item = &'a Event> {
        self.state.entered_by.iter().filter_map(|id| self.event(id))
    }

    /// The programming as the table has it, for a product without limits.
    pub(super) fn written_program(&self) -> Option<&'a Program> {
        self.state.start.iter().find_map(|step| if let Step::Program(program) = step { Some(program) } else { None })
    }

    fn written_addresses(&self) -> impl Iterator<Item = Address> {
        self.written_program().into_iter().flat_map(|program| program.keys.iter().flatten()).map(ProgrammedKey::address)
    }

    /// The programmed addresses that the event sends to.
    pub(super) fn addresses_of(&self, event: &Event) -> impl Iterator<Item = Address> {
        let reaches = |own: Address, to: Address| own == to || (own.sub == Sub::E && own.ric == to.ric);
        self.written_addresses().filter(move |&own| {
            event.steps.iter().any(|step| matches!(step, Step::Receive(step) if reaches(own, step.to)))
        })
    }

    /// The addresses that these events need, and as many others as fit. `None` if the store is too small.
    ///
    /// The 256 keys of the text RIC make a long request, so it is there only if it is needed.
    pub(crate) fn addresses_for(&self, events: &[&'a Event]) -> Option<Addresses> {
        let fits =
            |addresses: &Addresses| self.hello.holds(StoreSize::of(addresses.iter().map(|to| (to.ric, to.sub)), None));
        let needed = self.entering().chain(events.iter().copied()).flat_map(|event| self.addresses_of(event));
        let mut addresses: Addresses = self.written_addresses().take(1).chain(needed).collect();
        for other in self.written_addresses().filter(|to| to.sub != Sub::E) {
            if addresses.insert(other) && !fits(&addresses) {
                addresses.remove(&other);
            }
        }
        Some(addresses).filter(fits)
    }

    /// The first steps of a trial that has keys for these addresses.
    pub(super) fn start_with(&self, addresses: &Addresses) -> Vec<Step> {
        let mut steps = self.start.clone();
        for step in &mut steps {
            if let Step::Program(program) = step {
                program.keys.iter_mut().for_each(|keys| keys.retain(|key| addresses.contains(&key.address())));
                program.time_ric = program.time_ric.filter(|&ric| addresses.iter().any(|to| to.ric == ric));
            }
        }
        steps
    }
}

/// A state keeps its mode and its password. The other settings are only there to be lost.
fn leave_out_what_is_lacking(program: &mut Program, hello: &Hello) {
    program.lock_word = program.lock_word.take().filter(|_| hello.has(Feature::Lock));
    program.on_expired = program.on_expired.filter(|reaction| hello.reactions_to_expiry().contains(reaction));
    program.password = program.password.take().map(|word| word.chars().take(hello.max_password()).collect());
    if let Some(keys) = &mut program.keys {
        keys.retain(|key| key.address().sub != Sub::E || hello.has(Feature::FastText));
    }
}
