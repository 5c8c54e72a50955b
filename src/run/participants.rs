//! Who takes part in a run: the products under test, and their environment.

use std::collections::BTreeSet;
use std::time::{Duration, Instant};

use super::conditions::{Conditions, Pace};
use super::environment::{Decision, Delivery, Environment, Unattended};
use super::programmed::Programming;
use super::recorder::Recorder;
use super::unchecked_line;
use crate::adapter::hello::{Hello, Role};
use crate::adapter::protocol::{Encrypt, Reply, Request};
use crate::adapter::reference::Blueprint;
use crate::adapter::{Adapter, AdapterError, AdapterErrorKind, interrupt};
use crate::result::recording::Occurrence;
use crate::result::{Product, ProductKind};

/// Which of a product's roles a run may use.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Side {
    Both,
    Sending,
    Receiving,
}

impl Side {
    pub(crate) const ALL: [Side; 3] = [Side::Both, Side::Sending, Side::Receiving];

    /// The party's name in the recording of its greeting.
    pub(crate) fn name(self) -> &'static str {
        match self {
            Side::Both => "adapter",
            Side::Sending => "sender",
            Side::Receiving => "receiver",
        }
    }
}

/// A product behind its adapter.
pub(crate) struct Party {
    pub(crate) adapter: Box<dyn Adapter>,
    /// This is for the reports. The runner goes by `conditions`.
    pub(crate) kind: ProductKind,
    pub(crate) conditions: Conditions,
    pub(crate) side: Side,
    /// It declares nothing until the party has been greeted.
    pub(crate) hello: Hello,
}

impl Party {
    /// A party that answers by itself.
    pub(crate) fn new(adapter: impl Adapter + 'static, kind: ProductKind, side: Side) -> Party {
        Party { adapter: Box::new(adapter), kind, conditions: Conditions::AUTOMATED, side, hello: Hello::default() }
    }

    /// A real device, for which a tester answers.
    pub(crate) fn by_hand(adapter: impl Adapter + 'static, side: Side) -> Party {
        Party { conditions: Conditions::BY_HAND, ..Party::new(adapter, ProductKind::Manual, side) }
    }

    /// A built-in implementation in this process. It needs no greeting.
    pub(crate) fn built_in(blueprint: Blueprint, side: Side, seed: u64) -> Party {
        let hello = blueprint.hello.clone();
        let mut party = Party::new(blueprint.build(seed), ProductKind::Reference, side);
        party.declare(hello);
        party
    }

    fn declare(&mut self, hello: Hello) {
        if hello.waits_in_real_time() && self.conditions.pace == Pace::Simulated {
            self.conditions.pace = Pace::Running;
        }
        self.hello = hello;
    }

    pub(crate) fn is_tested_as(&self, role: Role) -> bool {
        let is_on_this_side = match self.side {
            Side::Both => true,
            Side::Sending => role.sends(),
            Side::Receiving => !role.sends(),
        };
        is_on_this_side && self.hello.plays(role)
    }

    pub(crate) fn tested_roles(&self) -> Vec<Role> {
        Role::ALL.into_iter().filter(|&role| self.is_tested_as(role)).collect()
    }

    pub(crate) fn product(&self) -> Product {
        let tested_as = self.tested_roles().into_iter().map(Into::into).collect();
        Product { kind: self.kind, tested_as, hello: Some(self.hello.clone()).filter(|hello| !hello.roles.is_empty()) }
    }
}

/// The parties of one pass through a case, as positions in `Participants::parties`. `None` is the reference.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Pairing {
    pub(crate) sending: Option<usize>,
    pub(crate) receiving: Option<usize>,
}

/// Whatever a run learns from outside passes through these methods, and so reaches the recorder.
pub(crate) struct Participants {
    pub(crate) parties: Vec<Party>,
    pub(crate) recorder: Recorder,
    /// This is there if the products are tested as they are programmed.
    pub(crate) programming: Option<Programming>,
    environment: Box<dyn Environment>,
    /// The clocks of built-in parties have jumped by so much, in place of a real wait.
    skipped_seconds: i64,
}

impl Participants {
    pub(crate) fn new(parties: Vec<Party>, environment: impl Environment + 'static) -> Participants {
        let environment = Box::new(environment);
        Participants { parties, recorder: Recorder::default(), programming: None, environment, skipped_seconds: 0 }
    }

    pub(crate) fn unattended(parties: Vec<Party>) -> Participants {
        Participants::new(parties, Unattended)
    }

    /// The position of the party that is tested in this role.
    pub(crate) fn find(&self, role: Role) -> Option<usize> {
        self.parties.iter().position(|party| party.is_tested_as(role))
    }

    /// The passes through a case with these roles, or else the role that nobody plays.
    pub(crate) fn pairings(&self, roles: &BTreeSet<Role>) -> Result<Vec<Pairing>, Role> {
        let party_for = |sends| roles.iter().find(|role| role.sends() == sends).and_then(|&role| self.find(role));
        let (sending, receiving) = (party_for(true), party_for(false));
        let is_sender_to_receiver = roles.iter().eq(&[Role::Sender, Role::Receiver]);
        if is_sender_to_receiver && self.parties.len() == 1 && sending.or(receiving).is_some() {
            // A single product meets the reference on each side, so that its mistakes cannot cancel out.
            let mut pairings = Vec::new();
            if sending.is_some() {
                pairings.push(Pairing { sending, receiving: None });
            }
            if receiving.is_some() {
                pairings.push(Pairing { sending: None, receiving });
            }
            return Ok(pairings);
        }
        match roles.iter().rev().find(|&&role| self.find(role).is_none()) {
            Some(&missing) => Err(missing),
            None => Ok(vec![Pairing { sending, receiving }]),
        }
    }

    /// Asks the party at position `at` what it is, and keeps its declaration.
    pub(crate) fn greet(&mut self, at: usize) -> Result<(), AdapterError> {
        let name = self.parties[at].side.name();
        let Reply::Hello(hello) = self.call_as(at, name, &Request::HELLO)? else {
            return Err(AdapterError::reply_of_other_kind());
        };
        if let Err(why) = hello.validate() {
            let cause = phrase!("hello.unusable", why).with_hint(phrase!("adapter.see_manual"));
            return Err(AdapterError::new(AdapterErrorKind::InvalidReply, cause));
        }
        self.parties[at].declare(hello);
        Ok(())
    }

    /// Sends a request to the party at position `at`, which answers it in `role`.
    pub(crate) fn call(&mut self, at: usize, role: Role, request: &Request) -> Result<Reply, AdapterError> {
        match request {
            Request::Encrypt(encrypt) if self.parties[at].hello.is_programmed() => {
                self.call_as(at, role.name(), &Request::Encrypt(Encrypt { key: None, ..encrypt.clone() }))
            }
            _ => self.call_as(at, role.name(), request),
        }
    }

    fn call_as(&mut self, at: usize, name: &str, request: &Request) -> Result<Reply, AdapterError> {
        if interrupt::is_requested() {
            let reply = Err(AdapterError::interrupted());
            self.recorder.exchange(name, None, request, &reply);
            return reply;
        }
        let adapter = &mut *self.parties[at].adapter;
        let reply = adapter.call(request);
        self.recorder.exchange(name, Some(adapter), request, &reply);
        // After these errors the adapter has ended its process, and starts a new one for the next request.
        let ends_the_process = [AdapterErrorKind::Crash, AdapterErrorKind::Timeout, AdapterErrorKind::InvalidReply];
        if reply.as_ref().is_err_and(|error| ends_the_process.contains(&error.kind)) {
            self.note_restart(at, name);
        }
        reply.map_err(|error| unchecked_line::named_in(error, &self.parties[at].hello))
    }

    fn note_restart(&mut self, at: usize, name: &str) {
        self.recorder.note_restart(name);
        if let Some(programming) = self.programming.as_mut().filter(|_| self.parties[at].is_tested_as(Role::Receiver)) {
            programming.standing.receiver.was_reset = false;
        }
    }

    /// Takes up and records what the next case starts from, if the run has a setup.
    pub(super) fn note_standing(&mut self) {
        let Some(programming) = &mut self.programming else { return };
        if let Some(standing) = self.environment.standing() {
            programming.standing = standing;
        }
        self.recorder.note(Occurrence::Standing(Box::new(programming.standing.clone())));
    }

    /// Whether the run has a setup with keys that are not public.
    pub(crate) fn has_own_keys(&self) -> bool {
        self.programming.as_ref().is_some_and(|programming| programming.has_own_keys)
    }

    /// Ends the process of the party at position `at`. Its next request goes to a new process.
    pub(crate) fn restart(&mut self, at: usize, role: Role) {
        self.restart_in_zone(at, role, None);
    }

    /// Like `restart`, and the new process runs under the POSIX `TZ` rule `zone`.
    pub(crate) fn restart_in_zone(&mut self, at: usize, role: Role, zone: Option<&str>) {
        self.parties[at].adapter.restart(zone);
        self.note_restart(at, role.name());
    }

    /// The real time in Unix seconds.
    pub(crate) fn wall_clock(&mut self) -> i64 {
        let time = self.environment.wall_clock() + self.skipped_seconds;
        self.recorder.note(Occurrence::Clock(time));
        time
    }

    /// Only the answer is recorded and not the time, so that a repeated run gives the same file.
    pub(crate) fn is_past(&mut self, deadline: Instant) -> bool {
        let answer = self.environment.is_past(deadline);
        self.recorder.note(Occurrence::Decision(answer));
        answer
    }

    pub(crate) fn decide(&mut self, decision: Decision) -> Result<bool, AdapterError> {
        let answer = self.environment.decide(decision)?;
        self.recorder.note(Occurrence::Decision(answer));
        Ok(answer)
    }

    pub(crate) fn sleep(&mut self, duration: Duration) {
        if !self.parties.iter().all(|party| party.adapter.can_skip_time()) {
            return self.environment.sleep(duration);
        }
        let seconds = duration.as_secs_f64().ceil() as i64;
        self.skipped_seconds += seconds;
        for party in &mut self.parties {
            party.adapter.skip_time(seconds);
        }
    }

    pub(crate) fn await_ready(&mut self) -> Result<(), AdapterError> {
        self.environment.await_ready()
    }

    pub(crate) fn await_delivery(&mut self, delivery: &Delivery) -> Result<(), AdapterError> {
        self.environment.await_delivery(delivery)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn pairings(sides: &[Side], roles: &[Role]) -> Result<Vec<[Option<usize>; 2]>, Role> {
        let parties = sides.iter().map(|&side| Party::built_in(Blueprint::reference(), side, 0)).collect();
        let pairings = Participants::unattended(parties).pairings(&roles.iter().copied().collect())?;
        Ok(pairings.into_iter().map(|pairing| [pairing.sending, pairing.receiving]).collect())
    }

    #[test]
    fn one_product_meets_the_reference_and_two_meet_each_other() {
        let both = [Role::Sender, Role::Receiver];
        assert_eq!(pairings(&[Side::Both], &both), Ok(vec![[Some(0), None], [None, Some(0)]]));
        assert_eq!(pairings(&[Side::Receiving], &both), Ok(vec![[None, Some(0)]]));
        assert_eq!(pairings(&[Side::Sending, Side::Receiving], &both), Ok(vec![[Some(0), Some(1)]]));
        assert_eq!(pairings(&[Side::Sending], &[Role::Decoder]), Err(Role::Decoder));
    }
}
