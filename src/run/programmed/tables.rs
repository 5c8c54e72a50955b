//! The tables of the generated sequences, with the setup in place of the programming of each state.
//!
//! The trials are generated for the usual addresses and words, and are then fitted like written ones. So no key of
//! the setup gets into a step that `fuzz` might save.

use super::addresses::program_of;
use super::fit::Fit;
use super::order::is_lock_final;
use super::other_setup;
use super::settings::USUAL_LOCK_WORD;
use super::traffic::{Message, is_like_a_lock_command, is_like_a_telegram};
use crate::adapter::hello::{Feature, Hello, Role};
use crate::result::Reason;
use crate::run::sequences;
use crate::setup::{Layout, Setup, beside};
use crate::standards::boskrypt::address::{Address, Sub};
use crate::suite::case::{Need, Trial};
use crate::suite::sequences::Sequences;
use crate::suite::step::{Program, ProgrammedKey, Step};
use crate::support::text::name_of;

/// The tables have these for a second RIC, and a key of their own for it.
const WRITTEN_SECOND_RICS: [u32; 2] = [1_234_569, Layout::SECOND_RIC];
const USUAL_PASSWORD: &str = "Sirene Musterdorf #7";

/// The receiver as if it could be programmed with nothing but the setup.
pub(crate) fn narrowed(fit: &Fit) -> Hello {
    let (setup, mut hello) = (fit.setup, fit.receiver.clone());
    let can_lock = setup.lock_word.is_some() && !is_lock_final(&hello);
    let is_unused = |name: &str| {
        (name == Feature::Lock.name() && !can_lock) || (name == Feature::FastText.name() && setup.text_ric().is_none())
    };
    hello.features.retain(|name| !is_unused(name));
    Hello {
        expiry_limits: setup.expiry_seconds.map(|seconds| vec![seconds]),
        duplicate_periods: Some(vec![setup.duplicate_seconds]),
        on_expired: Some(vec![setup.settings(fit.receiver, 0).on_expired]),
        max_rics: None,
        max_keys: None,
        programmed: Some(true),
        ..hello
    }
}

/// The setup as a case would write it: with the usual addresses, keys and words.
pub(crate) fn as_written(setup: &Setup, narrowed: &Hello) -> Program {
    let first = setup.first_address();
    let mut keys = Vec::new();
    for sub in Sub::ON_AIR {
        let places = [
            (Address::TEST.ric, Some(beside(first, sub))),
            (Layout::SECOND_RIC, setup.second_ric().map(|ric| Address { ric, sub })),
            (Layout::TIME_RIC, setup.time_ric.map(|ric| Address { ric, sub })),
        ];
        let held = places.into_iter().filter(|(_, place)| place.is_some_and(|place| setup.key(place, 0).is_some()));
        keys.extend(held.map(|(ric, _)| Address { ric, sub }));
    }
    keys.extend(narrowed.has(Feature::FastText).then_some(Address { ric: Layout::TEXT_RIC, sub: Sub::E }));
    Program {
        time: None,
        mode: setup.mode,
        expiry_seconds: setup.expiry_seconds,
        expiry_off: setup.expiry_seconds.is_none(),
        on_expired: None,
        duplicate_seconds: Some(setup.duplicate_seconds),
        time_ric: setup.time_ric.map(|_| Layout::TIME_RIC),
        lock_word: narrowed.has(Feature::Lock).then(|| USUAL_LOCK_WORD.into()),
        password: setup.password.as_ref().map(|_| USUAL_PASSWORD.into()),
        keys: Some(keys.into_iter().map(ProgrammedKey::Usual).collect()),
    }
}

pub(super) fn generate(wanted: &Sequences, needs: &[Need], fit: &Fit) -> Result<Vec<Trial>, Reason> {
    let mut wanted = wanted.clone();
    let is_sender = wanted.tables.role == Role::Sender;
    let hello = if is_sender { Hello { programmed: Some(true), ..fit.sender.clone() } } else { narrowed(fit) };
    let held = as_written(fit.setup, &hello);
    let Some(state) = wanted.tables.states.iter_mut().find(|state| state.id == wanted.state) else {
        return Ok(Vec::new());
    };
    if state.is_fleeting {
        return other_setup(phrase!("programmed.needs_restart"));
    }
    if !state.entered_by.is_empty() && fit.is_pressed_for_time() {
        return other_setup(phrase!("programmed.too_slow_for_quick"));
    }
    let entering = state.entered_by.clone();
    let written = state.start.iter().find_map(program_of).cloned().unwrap_or_default();
    for step in &mut state.start {
        *step =
            Step::Program(Program { time: written.time, duplicate_seconds: written.duplicate_seconds, ..held.clone() });
    }

    let mut events = Vec::new();
    for mut event in std::mem::take(&mut wanted.tables.events) {
        match event.steps.iter_mut().try_for_each(|step| fit_step(step, &held, fit)) {
            Ok(()) => events.push(event),
            Err(reason) if entering.contains(&event.id) && !wanted.tables.pauses.contains(&event.id) => {
                return Err(reason);
            }
            Err(reason) if wanted.including.as_ref() == Some(&event.id) => return Err(reason),
            Err(_) => {}
        }
    }
    wanted.tables.events = events;
    if !is_sender && written.mode != held.mode {
        return other_setup(phrase!("programmed.needs_setting", name = "mode", value = name_of(&written.mode)));
    }
    match (is_sender, written.password, held.password) {
        (false, Some(_), None) => other_setup(phrase!("programmed.needs_some", name = "password")),
        (false, None, Some(_)) => other_setup(phrase!("programmed.needs_none", name = "password")),
        _ => sequences::generate(&wanted, needs, &hello, fit.options.seed),
    }
}

/// Moves a step that is still to be generated to the usual addresses. An error says why the setup does not allow it.
pub(crate) fn fit_step(step: &mut Step, held: &Program, fit: &Fit) -> Result<(), Reason> {
    fit.allows_step(step)?;
    match Message::of(step) {
        Some(message) if is_like_a_telegram(message.text.written()) => fit.can_set_clock()?,
        Some(message) if is_like_a_lock_command(message.text.written()) && held.lock_word.is_none() => {
            fit.why_no_lock()?
        }
        _ => {}
    }
    let (to, index) = match step {
        Step::Receive(step) => {
            let slot = fit.receiver.slot_of(step.index().unwrap_or(0));
            (&mut step.to, slot)
        }
        Step::Encrypt(step) => {
            step.key = None;
            (&mut step.to, step.index)
        }
        Step::PowerCycle { off_seconds } => {
            *off_seconds = 0;
            return Ok(());
        }
        _ => return Ok(()),
    };
    let mut addresses = held.keys.iter().flatten().map(ProgrammedKey::address);
    if WRITTEN_SECOND_RICS.contains(&to.ric) && !addresses.clone().any(|held| held == *to) {
        let Some(second) = addresses.find(|held| held.ric == Layout::SECOND_RIC) else {
            return other_setup(phrase!("programmed.needs_key", address = to.to_string()));
        };
        *to = second;
    }
    let index_key = fit.setup.text_ric().and_then(|ric| fit.setup.key(Address { ric, sub: Sub::E }, index));
    if to.ric == Layout::TEXT_RIC && index_key.is_none() {
        return other_setup(phrase!("programmed.needs_index_key", index));
    }
    Ok(())
}
