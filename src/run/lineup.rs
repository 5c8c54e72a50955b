//! Who takes part in a run: the products under test, and the clock that they live by.

use std::collections::BTreeSet;

use super::result::{Product, ProductKind};
use crate::adapter::hello::{Hello, Role};
use crate::adapter::protocol::{Reply, Request};
use crate::adapter::reference::Blueprint;
use crate::adapter::{Adapter, Breakdown, BreakdownKind};

/// Which of a product's roles a run may use.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Side {
    Both,
    Sending,
    Receiving,
}

pub(crate) struct Party {
    pub(crate) adapter: Box<dyn Adapter>,
    pub(crate) kind: ProductKind,
    pub(crate) side: Side,
    /// Declares nothing until `greet` succeeds.
    pub(crate) hello: Hello,
}

impl Party {
    pub(crate) fn new(adapter: impl Adapter + 'static, kind: ProductKind, side: Side) -> Party {
        Party { adapter: Box::new(adapter), kind, side, hello: Hello::default() }
    }

    /// A built-in implementation in this process.
    pub(crate) fn built_in(blueprint: Blueprint, side: Side, seed: u64) -> Party {
        let hello = blueprint.hello.clone();
        Party { hello, ..Party::new(blueprint.build(seed), ProductKind::Reference, side) }
    }

    pub(crate) fn greet(&mut self) -> Result<(), Breakdown> {
        if let Reply::Hello(hello) = self.adapter.call(&Request::HELLO)? {
            hello.validate().map_err(|why| {
                let message = format!("the adapter's `hello` cannot be used: {why}. See docs/adapter-protocol.md");
                Breakdown::new(BreakdownKind::Nonsense, message)
            })?;
            self.hello = hello;
        }
        Ok(())
    }

    pub(crate) fn is_tested_as(&self, role: Role) -> bool {
        self.hello.plays(role) && (self.side == Side::Both || (self.side == Side::Sending) == role.sends())
    }

    pub(crate) fn product(&self) -> Product {
        let tested_as = Role::ALL.into_iter().filter(|&role| self.is_tested_as(role)).collect();
        Product { kind: self.kind, tested_as, hello: Some(self.hello.clone()).filter(|hello| !hello.roles.is_empty()) }
    }
}

/// The world outside the simulation. At the bench, a tester is part of it.
pub(crate) trait Surroundings {
    fn wall_clock(&mut self) -> i64 {
        jiff::Timestamp::now().as_second()
    }

    /// Returns when the receiver is ready for a message that is made next.
    fn await_ready(&mut self) -> Result<(), Breakdown> {
        Ok(())
    }

    /// Whether to ask the sender once more for a message of a new length.
    fn tries_again(&mut self) -> Result<bool, Breakdown> {
        Ok(true)
    }

    /// Whether to leave out a wait that serves only an optional lock-out.
    fn skips_wait(&mut self, _seconds: u32) -> Result<bool, Breakdown> {
        Ok(false)
    }

    /// Whether to go on although a wait that Part 3 asks for is not over.
    fn cuts_wait_short(&mut self, _seconds_left: i64) -> Result<bool, Breakdown> {
        Ok(true)
    }
}

pub(crate) struct Unattended;

impl Surroundings for Unattended {}

pub(crate) struct Lineup {
    pub(crate) parties: Vec<Party>,
    pub(crate) surroundings: Box<dyn Surroundings>,
}

/// The parties of one pass through a case, by their place in the lineup. `None` is the reference.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Pairing {
    pub(crate) sending: Option<usize>,
    pub(crate) receiving: Option<usize>,
}

impl Lineup {
    pub(crate) fn unattended(parties: Vec<Party>) -> Lineup {
        Lineup { parties, surroundings: Box::new(Unattended) }
    }

    pub(crate) fn find(&self, role: Role) -> Option<usize> {
        self.parties.iter().position(|party| party.is_tested_as(role))
    }

    /// The passes through a case with these roles, or the role that nobody plays.
    pub(crate) fn pairings(&self, roles: &BTreeSet<Role>) -> Result<Vec<Pairing>, Role> {
        let party_for = |sends| roles.iter().find(|role| role.sends() == sends).and_then(|&role| self.find(role));
        let (sending, receiving) = (party_for(true), party_for(false));
        let is_chain = roles.iter().eq(&[Role::Sender, Role::Receiver]);
        // One product meets the reference on each side, so that its mistakes cannot cancel out.
        if is_chain && self.parties.len() == 1 && sending.or(receiving).is_some() {
            let as_sender = sending.map(|_| Pairing { sending, receiving: None });
            let as_receiver = receiving.map(|_| Pairing { sending: None, receiving });
            return Ok(as_sender.into_iter().chain(as_receiver).collect());
        }
        match roles.iter().rev().find(|&&role| self.find(role).is_none()) {
            Some(&missing) => Err(missing),
            None => Ok(vec![Pairing { sending, receiving }]),
        }
    }
}
