//! Playing one trial against a pairing of parties.

mod alert2;
mod key_files;
mod receiving;
mod sending;

pub(crate) use receiving::{CLOCK_TOLERANCE, LONGEST_SHORT_GAP, receive_request};

use super::judge::{Aspect, Judgement};
use super::lineup::{Lineup, Pairing, Party, Side};
use super::result::ProductKind;
use super::scene::{self, Scene};
use super::tally::{Checked, Tally};
use crate::adapter::hello::{Feature, Hello, Role};
use crate::adapter::protocol::{Reply, Request};
use crate::adapter::reference::Blueprint;
use crate::adapter::{Breakdown, BreakdownKind, interrupt};
use crate::suite::case::{Condition, PlannedStep, Trial};
use crate::suite::step::Step;

/// The parties on both sides of a trial.
pub(crate) struct Cast<'a> {
    lineup: &'a mut Lineup,
    pairing: Pairing,
    /// Plays the side that is not under test.
    counterpart: Party,
}

impl<'a> Cast<'a> {
    /// `seed` decides the randomness of the reference counterpart.
    pub(crate) fn new(lineup: &'a mut Lineup, pairing: Pairing, seed: u64) -> Cast<'a> {
        Cast { lineup, pairing, counterpart: Party::built_in(Blueprint::reference(), Side::Both, seed) }
    }

    fn place(&self, role: Role) -> Option<usize> {
        if role.sends() { self.pairing.sending } else { self.pairing.receiving }
    }

    fn party(&self, role: Role) -> &Party {
        self.place(role).map_or(&self.counterpart, |at| &self.lineup.parties[at])
    }

    pub(crate) fn hello(&self, role: Role) -> &Hello {
        &self.party(role).hello
    }

    pub(crate) fn is_manual(&self, role: Role) -> bool {
        self.party(role).kind == ProductKind::Manual
    }

    fn meets(&self, condition: Condition) -> bool {
        match condition {
            Condition::ReceiverUnderTest => self.pairing.receiving.is_some(),
            Condition::SenderIntercepted => {
                self.pairing.sending.is_some() && !(self.is_manual(Role::Sender) && self.is_manual(Role::Receiver))
            }
        }
    }
}

/// A trial in progress.
struct Play<'a, 'b> {
    cast: &'a mut Cast<'b>,
    tally: &'a mut Tally,
    scene: Scene,
    trial: &'a Trial,
    planned: &'a PlannedStep,
    is_programmed: bool,
    /// Set when a lawful refusal leaves nothing for the later steps to check.
    is_over: bool,
    /// Whether the receiver got a wrong message from the sender since it was programmed.
    was_misled: bool,
    /// What the sender has produced so far, and how often it was asked.
    sent: Vec<String>,
    attempts: usize,
    /// The true time of the first and of the last message that the receiver got.
    deliveries: Option<(i64, i64)>,
    open_gap: Option<receiving::Gap>,
    /// The settings of the ALERT2 node, once it has some.
    node: Option<crate::alert2::node::Settings>,
}

/// Runs every step. A failed check is counted and the trial goes on; a breakdown ends it.
pub(crate) fn play(
    cast: &mut Cast,
    trial: &Trial,
    tally: &mut Tally,
    text_seed: u64,
    trial_seed: u64,
) -> Result<(), Breakdown> {
    let Some(planned) = trial.steps.first() else {
        return Ok(());
    };
    let has_own_clock = trial.steps.iter().any(|planned| matches!(planned.step, Step::Send(_)))
        && !cast.hello(Role::Sender).has(Feature::SetTime);
    let is_real_time = has_own_clock || cast.is_manual(Role::Receiver);
    let now = if is_real_time { cast.lineup.surroundings.wall_clock() } else { scene::START };
    let scene = Scene::new(now, text_seed, trial_seed);
    let mut play = Play {
        cast,
        tally,
        scene,
        trial,
        planned,
        is_programmed: false,
        is_over: false,
        was_misled: false,
        sent: Vec::new(),
        attempts: 0,
        deliveries: None,
        open_gap: None,
        node: None,
    };
    for planned in &trial.steps {
        if planned.only_if.is_none_or(|condition| play.cast.meets(condition)) {
            play.planned = planned;
            play.step(&planned.step)?;
        }
        if play.is_over {
            break;
        }
    }
    Ok(())
}

impl Play<'_, '_> {
    fn step(&mut self, step: &Step) -> Result<(), Breakdown> {
        let needs_programming = step.roles().contains(&Role::Receiver) && !matches!(step, Step::Program(_));
        if needs_programming && !self.is_programmed {
            self.program(&key_files::programming_for(self.trial))?;
        }
        match step {
            Step::Program(program) => self.program(program),
            Step::Wait { seconds, optional } => self.wait(*seconds, *optional),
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
            Step::Tick {} => self.tick(),
            Step::Clock { expect } => self.read_clock(*expect),
        }
    }

    fn call(&mut self, role: Role, request: &Request) -> Result<Reply, Breakdown> {
        if interrupt::is_requested() {
            return Err(Breakdown::interrupted());
        }
        let is_pair = self.cast.lineup.parties.len() > 1;
        let (name, party) = match self.cast.place(role) {
            Some(at) => (role.name(), &mut self.cast.lineup.parties[at]),
            None => ("reference", &mut self.cast.counterpart),
        };
        let reply = party.adapter.call(request);
        self.tally.record(name, &*party.adapter, request, &reply);
        reply.map_err(|breakdown| match breakdown.kind {
            BreakdownKind::Interrupted => breakdown,
            kind if is_pair => Breakdown::new(kind, format!("{name}: {}", breakdown.message)),
            _ => breakdown,
        })
    }

    /// Counts a check of `role`, and returns what failed.
    fn check(&mut self, role: Role, judgement: Judgement, input: impl FnOnce() -> String) -> Option<(Role, Aspect)> {
        let (trial, planned) = (self.trial, self.planned);
        let is_repeatable = self.cast.pairing.sending.is_none();
        self.tally.count(judgement, || {
            let parts = [format!("step {}", planned.number), trial.label.clone(), planned.label.clone()];
            let place = parts.into_iter().filter(|part| !part.is_empty()).collect::<Vec<_>>().join(", ");
            Checked { role, place, input: input(), is_repeatable }
        })
    }
}

/// Only a built-in adapter could cause this; a line from a pipe is parsed by its request.
fn wrong_kind_of_reply() -> Breakdown {
    Breakdown::new(BreakdownKind::Nonsense, "the reply does not belong to the request")
}
