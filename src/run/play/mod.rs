//! Playing one trial against a pairing of parties.
//!
//! A `TrialRunner` takes the steps in order. For each it makes the request, calls the party, hands the reply to a judge
//! and counts the check. The reference stands in on a side that is not under test.
//!
//! The methods of the runner are shared out by the kind of step: `sending` and `restarts` for a sender, `receiving` and
//! `clock` for a decoder or a receiver, and `key_files` and `alert2` for their own steps. `waiting` lets time pass, and
//! tells a simulated clock from a real one. `programmed` takes the place of `reset` if the run has a setup.

mod alert2;
mod clock;
mod key_files;
mod programmed;
mod receiving;
mod restarts;
mod sending;
mod waiting;

pub(crate) use key_files::programming_for;
pub(crate) use receiving::receive_request;
pub(crate) use waiting::LONGEST_SHORT_GAP_SECONDS;

use std::rc::Rc;

use super::RunOptions;
use super::adapt::{self, Plan};
use super::conditions::{Conditions, Link};
use super::judge::{Judgement, declaration};
use super::participants::{Pairing, Participants, Party, Side};
use super::programmed::fit::Fit;
use super::tally::{Blame, FailedCheck, Tally};
use super::trial_state::{self, TrialState};
use crate::adapter::hello::{Feature, Hello, Role};
use crate::adapter::protocol::{Reply, Request};
use crate::adapter::reference::Blueprint;
use crate::adapter::{AdapterError, AdapterErrorKind};
use crate::result::recording::REFERENCE;
use crate::result::standing::Standing;
use crate::standards::boskrypt::{Iv, Key};
use crate::suite::case::{Case, Condition, PlannedStep, Trial};
use crate::suite::step::Step;
use crate::support::phrase::Phrase;

/// The parties on the two sides of a trial.
pub(crate) struct TrialParties<'a> {
    participants: &'a mut Participants,
    pairing: Pairing,
    /// The reference, which plays the side that is not under test.
    counterpart: Party,
    /// The number of the IOP test that is played, and 0 for any other case.
    test_number: u8,
}

impl<'a> TrialParties<'a> {
    /// `seed` decides the random choices of the reference.
    pub(crate) fn new(participants: &'a mut Participants, pairing: Pairing, seed: u64) -> TrialParties<'a> {
        let counterpart = Party::built_in(Blueprint::reference(), Side::Both, seed);
        TrialParties { participants, pairing, counterpart, test_number: 0 }
    }

    pub(crate) fn for_case(self, case: &Case, options: RunOptions) -> TrialParties<'a> {
        if let Some(programming) = &mut self.participants.programming {
            programming.options = options;
        }
        TrialParties { test_number: case.number(), ..self }
    }

    /// The trials that these parties get of `case`.
    pub(crate) fn plan<'c>(&self, case: &'c Case, options: RunOptions) -> Plan<'c> {
        match self.fit() {
            Some(fit) => fit.plan(case),
            None => adapt::plan(case, self.hello(Role::Sender), self.hello(Role::Receiver), options),
        }
    }

    /// `None` in a run without a setup.
    pub(crate) fn fit(&self) -> Option<Fit<'_>> {
        Fit::of(
            self.participants,
            self.pairing,
            &self.counterpart.hello,
            self.participants.programming.as_ref()?.options,
        )
    }

    fn has_setup(&self) -> bool {
        self.participants.programming.is_some()
    }

    pub(crate) fn hello(&self, role: Role) -> &Hello {
        &self.party(role).hello
    }

    pub(crate) fn conditions(&self, role: Role) -> Conditions {
        self.party(role).conditions
    }

    /// The position of the party under test in this role, or `None` for the reference.
    fn position(&self, role: Role) -> Option<usize> {
        if role.sends() { self.pairing.sending } else { self.pairing.receiving }
    }

    fn party(&self, role: Role) -> &Party {
        self.position(role).map_or(&self.counterpart, |at| &self.participants.parties[at])
    }

    fn is_real_time(&self, role: Role) -> bool {
        self.conditions(role).is_real_time()
    }

    fn meets(&self, condition: Condition) -> bool {
        match condition {
            Condition::ReceiverUnderTest => self.pairing.receiving.is_some(),
            Condition::SenderIntercepted => {
                let links = [Role::Sender, Role::Receiver].map(|role| self.conditions(role).link);
                self.pairing.sending.is_some() && links.contains(&Link::Harness)
            }
        }
    }

    fn call(&mut self, role: Role, request: &Request) -> Result<Reply, AdapterError> {
        let Some(at) = self.position(role) else {
            let reply = self.counterpart.adapter.call(request);
            self.participants.recorder.exchange(REFERENCE, None, request, &reply);
            return reply;
        };
        self.participants.call(at, role, request).map_err(|mut error| {
            // With two products, the message must say which of them it is about.
            if self.participants.parties.len() > 1 && error.kind != AdapterErrorKind::Interrupted {
                error.cause = phrase!("reason.of_party", party = role.name(), cause = error.cause);
            }
            error
        })
    }
}

/// A trial in progress.
struct TrialRunner<'a, 'b> {
    parties: &'a mut TrialParties<'b>,
    tally: &'a mut Tally,
    state: TrialState,
    trial: &'a Trial,
    /// The step that is being played.
    planned: &'a PlannedStep,
    is_programmed: bool,
    /// This is set when a refusal that is allowed leaves nothing for the later steps to check.
    is_over: bool,
    /// Whether the receiver got a wrong message from the sender since it was programmed.
    was_misled: bool,
    /// The messages that the sender has produced so far.
    sent: Vec<String>,
    /// The IVs that the sender has chosen for its right messages, each with its key.
    chosen_ivs: Vec<(Key, Iv)>,
    /// How often the sender was asked.
    attempts: usize,
    /// When the receiver got its first and its last message since it was programmed.
    deliveries: Option<Deliveries>,
    open_gap: Option<waiting::Gap>,
    /// This is there for a product whose clock runs on between the steps.
    drift: Option<waiting::Drift>,
    clock_search: clock::Search,
    /// Whether the receiver has asked for a confirmation that the wearer has not given.
    has_asked: bool,
    /// The settings of the ALERT2 node, once it has some.
    node: Option<crate::standards::alert2::node::Settings>,
    /// This is there if the trial goes to a receiver under test that holds a setup.
    held: Option<programmed::Held>,
}

/// True times in Unix seconds.
#[derive(Clone, Copy)]
struct Deliveries {
    first: i64,
    last: i64,
}

/// Runs every step. A failed check is counted and the trial goes on, but an adapter error ends it.
pub(crate) fn play(
    parties: &mut TrialParties,
    trial: &Trial,
    tally: &mut Tally,
    text_seed: u64,
    trial_seed: u64,
) -> Result<(), AdapterError> {
    match trial.steps.is_empty() {
        true => Ok(()),
        false if parties.has_setup() => programmed::play(parties, trial, tally, text_seed, trial_seed),
        false => TrialRunner::new(parties, trial, tally, text_seed, trial_seed).play_steps(),
    }
}

impl<'a, 'b> TrialRunner<'a, 'b> {
    /// `trial` must have a step.
    fn new(
        parties: &'a mut TrialParties<'b>,
        trial: &'a Trial,
        tally: &'a mut Tally,
        text_seed: u64,
        trial_seed: u64,
    ) -> Self {
        let has_send_step = trial.steps.iter().any(|planned| matches!(planned.step, Step::Send(_)));
        let follows_senders_clock = has_send_step && !parties.hello(Role::Sender).has(Feature::SetTime);
        let is_held =
            parties.has_setup() && parties.pairing.receiving.is_some() && trial.roles().contains(&Role::Receiver);
        let is_at_bench =
            parties.is_real_time(Role::Receiver) || (parties.has_setup() && parties.is_real_time(Role::Sender));
        let start = if follows_senders_clock || is_held || is_at_bench {
            parties.participants.wall_clock()
        } else {
            trial_state::START
        };
        let (mut state, mut held) = (TrialState::new(start, text_seed, trial_seed), None);
        if let Some(programming) = &parties.participants.programming {
            let Standing { sender, receiver, .. } = &programming.standing;
            held = is_held.then(|| programmed::Held::new(programming, start));
            // The reference follows the clock of the sender under test.
            state.now += match &held {
                Some(held) => receiver.lived_seconds + held.offset_seconds(),
                None => sender.offset_seconds.filter(|_| has_send_step).unwrap_or(0),
            };
            state.hold(Rc::clone(&programming.setup), is_held.then(|| parties.hello(Role::Receiver)));
        }
        TrialRunner {
            parties,
            tally,
            state,
            trial,
            planned: &trial.steps[0],
            is_programmed: false,
            is_over: false,
            was_misled: false,
            sent: Vec::new(),
            chosen_ivs: Vec::new(),
            attempts: 0,
            deliveries: None,
            open_gap: None,
            drift: None,
            clock_search: clock::Search::default(),
            has_asked: false,
            node: None,
            held,
        }
    }

    fn play_steps(&mut self) -> Result<(), AdapterError> {
        let failed_before = self.tally.failed_checks;
        for planned in &self.trial.steps {
            if planned.only_if.is_none_or(|condition| self.parties.meets(condition)) {
                self.planned = planned;
                self.step(&planned.step)?;
            }
            if self.is_over || (self.trial.ends_at_failure && self.tally.failed_checks > failed_before) {
                break;
            }
        }
        Ok(())
    }

    fn step(&mut self, step: &Step) -> Result<(), AdapterError> {
        let needs_programming =
            step.roles().contains(&Role::Receiver) && !matches!(step, Step::Program(_) | Step::Restart { .. });
        if needs_programming && !self.is_programmed {
            self.program(&key_files::programming_for(self.trial))?;
        }
        match step {
            Step::Program(program) => self.program(program),
            Step::Wait { seconds, optional } => self.wait(*seconds, *optional),
            Step::WaitPastExpiry {} => self.wait_past_expiry(),
            Step::SkippedWait { seconds } => self.skip_wait(*seconds),
            Step::PowerCycle { off_seconds } => self.power_cycle(*off_seconds),
            Step::Confirm {} => self.confirm_late(),
            Step::FillKeys { .. } | Step::Sequences(_) => unreachable!("`adapt` replaces this step"),
            Step::Declaration { of } => {
                let judgement = declaration::judge(*of, self.parties.hello(Role::Receiver));
                self.check(Role::Receiver, judgement, || phrase!("input.hello"));
                Ok(())
            }
            Step::Restart { zone, role } => {
                self.restart(role.unwrap_or(Role::Sender), zone.as_deref());
                Ok(())
            }
            Step::CompareStarts { counter_allowed } => self.compare_starts(*counter_allowed),
            Step::Send(send) => self.send(send),
            Step::Receive(step) => self.receive(step),
            Step::Decrypt(step) => self.decrypt(step),
            Step::Encrypt(step) => self.encrypt(step).map(drop),
            Step::ImportKeys(step) => self.import_keys(step),
            Step::LookUp(step) => self.look_up(step),
            Step::Alert2Setup(setup) => self.set_up_node(setup),
            Step::Alert2Key { key, from } => self.set_node_key(*key, *from),
            Step::Alert2Send(step) => self.send_frame(step),
            Step::Alert2Receive(step) => self.receive_frame(step),
            Step::Burst(burst) => self.burst(burst),
            Step::CompareIvs { repeats_allowed } => {
                self.compare_ivs(*repeats_allowed);
                Ok(())
            }
            Step::Tick {} => self.tick(),
            Step::Clock { expect } => self.read_clock(*expect),
        }
    }

    fn call(&mut self, role: Role, request: &Request) -> Result<Reply, AdapterError> {
        self.parties.call(role, request)
    }

    fn is_at_bench(&self) -> bool {
        self.parties.is_real_time(Role::Sender) || self.parties.is_real_time(Role::Receiver)
    }

    /// Counts a check of `role`, and returns the blame if it failed. `input` describes what the role was given.
    fn check(&mut self, role: Role, judgement: Judgement, input: impl FnOnce() -> Phrase) -> Option<Blame> {
        match judgement {
            Ok(note) => {
                self.tally.count_pass(note);
                None
            }
            Err(mismatch) => {
                // With a setup, texts and times differ from run to run.
                let is_repeatable = self.parties.pairing.sending.is_none() && !self.parties.has_setup();
                let check = FailedCheck { role, place: self.place(), input: input(), mismatch, is_repeatable };
                Some(self.tally.count_failure(check))
            }
        }
    }

    /// The current step, with the values of the sweeps.
    fn place(&self) -> Phrase {
        let mut parts = vec![phrase!("input.step", number = self.planned.number)];
        for label in [&self.trial.label, &self.planned.label] {
            if !label.is_empty() {
                parts.push(Phrase::verbatim(label));
            }
        }
        Phrase::list(parts)
    }
}
