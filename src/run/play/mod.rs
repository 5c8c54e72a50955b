//! Playing one trial against a pairing of parties.
//!
//! A `TrialRunner` takes the steps in order. For each it makes the request, calls the party, hands the reply to a judge
//! and counts the check. The reference stands in on a side that is not under test.
//!
//! The methods of the runner are shared out by the kind of step: `sending` and `restarts` for a sender, `receiving` and
//! `clock` for a decoder or a receiver, and `key_files` and `alert2` for their own steps. `waiting` lets time pass, and
//! is the only part that must tell a simulated clock from a real one.

mod alert2;
mod clock;
mod key_files;
mod receiving;
mod restarts;
mod sending;
mod waiting;

pub(crate) use key_files::programming_for;
pub(crate) use receiving::receive_request;
pub(crate) use waiting::LONGEST_SHORT_GAP_SECONDS;

use super::conditions::{Conditions, Link};
use super::judge::{Judgement, declaration};
use super::participants::{Pairing, Participants, Party, Side};
use super::tally::{Blame, FailedCheck, Tally};
use super::trial_state::{self, TrialState};
use crate::adapter::hello::{Feature, Hello, Role};
use crate::adapter::protocol::{Reply, Request};
use crate::adapter::reference::Blueprint;
use crate::adapter::{AdapterError, AdapterErrorKind};
use crate::result::recording::REFERENCE;
use crate::standards::boskrypt::{Iv, Key};
use crate::suite::case::{Condition, PlannedStep, Trial};
use crate::suite::step::Step;
use crate::support::phrase::Phrase;

/// The parties on the two sides of a trial.
pub(crate) struct TrialParties<'a> {
    participants: &'a mut Participants,
    pairing: Pairing,
    /// The reference, which plays the side that is not under test.
    counterpart: Party,
}

impl<'a> TrialParties<'a> {
    /// `seed` decides the random choices of the reference.
    pub(crate) fn new(participants: &'a mut Participants, pairing: Pairing, seed: u64) -> TrialParties<'a> {
        TrialParties { participants, pairing, counterpart: Party::built_in(Blueprint::reference(), Side::Both, seed) }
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
    let Some(planned) = trial.steps.first() else {
        return Ok(());
    };
    let has_send_step = trial.steps.iter().any(|planned| matches!(planned.step, Step::Send(_)));
    let follows_senders_clock = has_send_step && !parties.hello(Role::Sender).has(Feature::SetTime);
    let now = if follows_senders_clock || parties.is_real_time(Role::Receiver) {
        parties.participants.wall_clock()
    } else {
        trial_state::START
    };
    let failed_before = tally.failed_checks;
    let mut runner = TrialRunner {
        parties,
        tally,
        state: TrialState::new(now, text_seed, trial_seed),
        trial,
        planned,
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
    };
    for planned in &trial.steps {
        if planned.only_if.is_none_or(|condition| runner.parties.meets(condition)) {
            runner.planned = planned;
            runner.step(&planned.step)?;
        }
        if runner.is_over || (trial.ends_at_failure && runner.tally.failed_checks > failed_before) {
            break;
        }
    }
    Ok(())
}

impl TrialRunner<'_, '_> {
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

    /// Counts a check of `role`, and returns the blame if it failed. `input` describes what the role was given.
    fn check(&mut self, role: Role, judgement: Judgement, input: impl FnOnce() -> Phrase) -> Option<Blame> {
        match judgement {
            Ok(note) => {
                self.tally.count_pass(note);
                None
            }
            Err(mismatch) => {
                let is_repeatable = self.parties.pairing.sending.is_none();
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
