//! Probing a product that holds a setup.
//!
//! The probes are written for a product that takes any programming. Here their addresses, keys and words become those of
//! the setup. A probe that needs anything else gets no reply, and so shows nothing.

use super::Lab;
use super::device::{LOCK_WORD, TEXT_RIC, TIME_RIC};
use super::message::Message;
use crate::adapter::AdapterError;
use crate::adapter::hello::{Feature, Hello, Role};
use crate::adapter::protocol::Encrypt;
use crate::diagnosis::mistakes::Cause;
use crate::diagnosis::search::require;
use crate::result::standing::{ClockMethod, Standing};
use crate::run::participants::{Pairing, Participants};
use crate::run::play::TrialParties;
use crate::run::programmed::traffic::{is_like_a_lock_command, is_like_a_telegram};
use crate::run::programmed::{TOLERATED_CLOCK_ERROR_SECONDS, tables, words};
use crate::run::trial_state::START;
use crate::setup::{self, Layout, Setup};
use crate::standards::boskrypt::Key;
use crate::standards::boskrypt::address::{Address, Sub};
use crate::standards::boskrypt::receiver::Settings;
use crate::suite::values::usual_key;

/// The declaration by which the probes are chosen.
pub(super) fn probed_hello(participants: &mut Participants, at: usize, role: Role) -> Hello {
    let mut hello = participants.parties[at].hello.clone();
    let parties = TrialParties::new(participants, Pairing { sending: None, receiving: Some(at) }, 0);
    let Some(fit) = parties.fit() else { return hello };
    if role == Role::Receiver {
        hello = tables::narrowed(&fit);
    }
    hello.features.retain(|name| ![Feature::KeyFile, Feature::PowerCycle].iter().any(|barred| barred.name() == name));
    hello
}

/// Where an address of the probes is in the setup. Any other RIC stays, if the setup does not use it.
fn place_of(setup: &Setup, to: Address) -> Option<Address> {
    let first = setup.first_address();
    let ric = match to.ric {
        _ if to.ric == Address::TEST.ric => return Some(setup::beside(first, to.sub)),
        Layout::SECOND_RIC => setup.second_ric()?,
        ric if ric == TEXT_RIC.ric => setup.text_ric()?,
        ric if ric == TIME_RIC.ric => setup.time_ric?,
        ric => setup.keys.iter().all(|entry| entry.ric != ric).then_some(ric)?,
    };
    Some(Address { ric, ..to })
}

impl Lab<'_> {
    pub(in crate::diagnosis) fn has_setup(&self) -> bool {
        self.setup.is_some()
    }

    /// What the run has seen of the product, unless the model is being probed.
    fn standing(&self) -> Option<&Standing> {
        Some(&self.participants.programming.as_ref().filter(|_| self.model.is_none())?.standing)
    }

    /// Whether ages count from a guess, because the receiver's clock could not be measured.
    pub(in crate::diagnosis) fn is_clock_unseen(&self) -> bool {
        self.standing().and_then(|it| it.receiver.found_clock).is_some_and(|clock| clock.method == ClockMethod::Unseen)
    }

    /// Whether the receiver has obeyed a telegram earlier in the run, whatever it does now.
    pub(in crate::diagnosis) fn has_obeyed_a_telegram(&self) -> bool {
        self.standing().is_some_and(|it| it.receiver.has_clock_moved)
    }

    /// The setup, unless the model is being probed, which takes any programming.
    fn setup_of_product(&self) -> Option<&Setup> {
        self.setup.as_deref().filter(|_| self.model.is_none())
    }

    fn with_runner<T>(&mut self, work: impl FnOnce(&mut TrialParties) -> Result<T, AdapterError>) -> Option<T> {
        require(self.may_go_on())?;
        let pairing = Pairing { sending: None, receiving: Some(self.at) };
        let outcome = work(&mut TrialParties::new(self.participants, pairing, 0));
        self.usable(outcome)
    }

    /// Whether a receiver that holds the setup behaves as one with these settings would.
    pub(super) fn is_as_held(&self, settings: &Settings) -> bool {
        let Some(setup) = &self.setup else { return true };
        let held = setup.settings(&self.hello, START);
        let is_held =
            |to: Address| place_of(setup, to).is_some_and(|place| to.sub == Sub::E || setup.key(place, 0).is_some());
        let has_usual_keys = settings.keys.iter().all(|entry| {
            let to = setup::address_of(entry);
            let keeps_its_use = to.ric != TIME_RIC.ric || settings.time_ric.is_some();
            entry.key == usual_key(to, entry.index.unwrap_or(0)) && is_held(to) && keeps_its_use
        });
        let rules = |it: &Settings| (it.time, it.mode, it.expiry_seconds, it.on_expired, it.duplicate_seconds);
        rules(settings) == rules(&held)
            && has_usual_keys
            && settings.time_ric.is_none_or(|ric| ric == TIME_RIC.ric && held.time_ric.is_some())
            && (&settings.password, &held.password) == (&None, &None)
    }

    /// Takes the place of a programming, and gives the receiver's clock. It is `None` inside if a `reset` is due.
    pub(in crate::diagnosis) fn start_afresh(&mut self, is_for_telegrams: bool) -> Option<Option<i64>> {
        if self.setup_of_product().is_none() || self.role != Role::Receiver {
            return Some(None);
        }
        self.texts_of_device.clear();
        self.with_runner(|parties| parties.start_afresh(is_for_telegrams))?.map(Some)
    }

    /// The message as it goes to the product. `None` if it cannot be sent, or could be taken for an earlier one.
    pub(super) fn as_held(&mut self, message: &Message, written: &Settings) -> Option<Message> {
        let Some(setup) = self.setup_of_product() else { return Some(message.clone()) };
        require(message.bad.is_empty() || !self.participants.parties[self.at].hello.is_programmed())?;
        // The runner undoes a command with right messages, which a product with a misreading would not obey.
        let misreads = self.mistakes.iter().any(|mistake| matches!(mistake.cause, Cause::Codec(_)));
        require(!misreads || !(is_like_a_telegram(&message.text) || is_like_a_lock_command(&message.text)))?;
        let key = match written.keys.iter().find(|entry| entry.key == message.key()) {
            Some(entry) => setup.key(place_of(setup, setup::address_of(entry))?, entry.index.unwrap_or(0))?,
            None => message.key(),
        };
        let text = match &setup.lock_word {
            Some(word) => words::with_lock_word(&message.text, LOCK_WORD, word)?,
            None => message.text.clone(),
        };
        let to = place_of(setup, message.to)?;
        let is_own_copy = !self.texts_of_device.insert(text.clone());
        require(self.with_runner(|parties| Ok(parties.announce(&text, is_own_copy)))?)?;
        Some(Message { to, key: Some(key), text, ..message.clone() })
    }

    /// Lets time pass for a product that holds a setup. It is `None` inside if an `advance` is due.
    pub(super) fn wait_as_held(&mut self, seconds: u32) -> Option<Option<()>> {
        if self.setup_of_product().is_none() {
            return Some(None);
        }
        self.with_runner(|parties| parties.let_pass(seconds))?.then_some(Some(()))
    }

    /// Moves a request for the test address and the test key to the setup.
    pub(in crate::diagnosis) fn fit_request(&self, request: &mut Encrypt) -> Option<()> {
        let Some(setup) = &self.setup else { return Some(()) };
        require(request.ric == Address::TEST.ric && request.key == Some(Key::TEST))?;
        let to = place_of(setup, if request.sub == Sub::E { TEXT_RIC } else { request.address() })?;
        (request.ric, request.sub, request.key) = (to.ric, to.sub, Some(setup.key(to, request.key_index)?));
        Some(())
    }

    /// An address of the setup for a message with this key index, and its key. The test key repeats itself, and so
    /// hides some misreadings. It is therefore taken only if there is no other.
    pub(in crate::diagnosis) fn telling_address(&self, index: Option<u8>) -> Option<(Address, Key)> {
        let setup = self.setup.as_ref()?;
        let to = match index {
            Some(_) => Address { ric: setup.text_ric()?, sub: Sub::E },
            None => setup.alarm_addresses().into_iter().take(2).next_back()?,
        };
        Some((to, setup.key(to, index.unwrap_or(0))?))
    }

    /// The time that a sender's own clock should show. An error that Part 1 B7 allows for is no mistake.
    pub(in crate::diagnosis) fn senders_time(&mut self) -> i64 {
        let offset = self.standing().and_then(|it| it.sender.offset_seconds);
        self.wall_clock() + offset.filter(|seconds| seconds.abs() < TOLERATED_CLOCK_ERROR_SECONDS).unwrap_or(0)
    }
}
