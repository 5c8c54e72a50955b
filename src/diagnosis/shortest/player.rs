//! Playing steps on the product in one role, within a budget, and on its model.

use std::time::{Duration, Instant};

use super::start::Start;
use super::symptom;
use crate::adapter::hello::{Hello, Role};
use crate::adapter::{AdapterError, AdapterErrorKind};
use crate::diagnosis::mistakes::Mistake;
use crate::diagnosis::model::Model;
use crate::diagnosis::shrink;
use crate::result::{Failure, ProductKind};
use crate::run::participants::{Pairing, Participants, Party, Side};
use crate::run::play::{self, TrialParties};
use crate::run::tally::Tally;
use crate::suite::case::Trial;
use crate::suite::step::Step;
use crate::support::phrase::Phrase;

/// The budget counts requests, so that a repeated run gives the same result. The time limit is for slow hardware.
const REQUESTS_FOR_A_ROLE: usize = 20_000;
const TIME_LIMIT: Duration = Duration::from_secs(20);
/// One sequence may take so many requests, and so many times its own.
const REQUESTS_FOR_A_SEQUENCE: usize = 5000;
const ROUNDS_FOR_A_SEQUENCE: usize = 12;
/// So many more are for confirming a sequence, and for its contrast.
const REQUESTS_TO_FINISH: usize = 1500;
/// The start of a process is counted as so many requests.
const REQUESTS_FOR_A_RESTART: usize = 150;
/// Each reading of the clock is stored in the result, so it is read only after so many requests.
const REQUESTS_PER_CLOCK_READING: usize = 50;
/// Whether a sender fails can depend on its random bits and its padding, so a few steps get so many tries.
const TRIES_FOR_A_SENDER: u64 = 8;

/// A step that fails.
#[derive(Clone)]
pub(in crate::diagnosis) struct Miss {
    pub(in crate::diagnosis) at: usize,
    pub(in crate::diagnosis) symptom: Phrase,
    /// The wrong reply, or the error that came in place of a reply.
    pub(in crate::diagnosis) reply: Result<Failure, Phrase>,
}

pub(super) struct Played {
    pub(super) checks: usize,
    /// The first few, as a case keeps them.
    pub(super) misses: Vec<Miss>,
}

pub(in crate::diagnosis) struct Player<'a> {
    participants: &'a mut Participants,
    at: usize,
    pub(super) role: Role,
    pub(super) hello: Hello,
    mistakes: Vec<Mistake>,
    /// It decides the random bits of the messages.
    seed: u64,
    requests: usize,
    /// The count of requests at which the present search ends.
    limit: usize,
    deadline: Instant,
    has_given_up: bool,
}

impl<'a> Player<'a> {
    /// `mistakes` are those that have been named in the party at position `at`.
    pub(in crate::diagnosis) fn new(
        participants: &'a mut Participants,
        at: usize,
        role: Role,
        mistakes: Vec<Mistake>,
    ) -> Player<'a> {
        let (hello, deadline) = (participants.parties[at].hello.clone(), Instant::now() + TIME_LIMIT);
        Player {
            participants,
            at,
            role,
            hello,
            mistakes,
            seed: 0,
            requests: 0,
            limit: 0,
            deadline,
            has_given_up: false,
        }
    }

    /// Whether another search may begin.
    pub(in crate::diagnosis) fn can_go_on(&self) -> bool {
        let party = &self.participants.parties[self.at];
        let can_repeat = party.conditions.takes_probes && !party.hello.waits_in_real_time();
        can_repeat && !self.has_given_up && self.requests < REQUESTS_FOR_A_ROLE
    }

    pub(super) fn begin(&mut self, start: &Start) {
        self.seed = start.seed;
        self.limit = self.requests + REQUESTS_FOR_A_SEQUENCE + ROUNDS_FOR_A_SEQUENCE * cost(&start.steps);
    }

    /// Makes room for the end of a search, however much the shrinking has taken.
    pub(super) fn extend(&mut self) {
        self.limit = self.limit.max(self.requests + REQUESTS_TO_FINISH);
    }

    pub(super) fn has_requests_left(&self) -> bool {
        !self.has_given_up && self.requests < self.limit
    }

    pub(super) fn restart(&mut self) {
        self.requests += REQUESTS_FOR_A_RESTART;
        self.participants.restart(self.at, self.role);
    }

    pub(super) fn tries_for(&self, steps: &[Step]) -> u64 {
        if self.role == Role::Sender && cost(steps) <= 8 { TRIES_FOR_A_SENDER } else { 1 }
    }

    pub(super) fn fails_every_time(&mut self, steps: &[Step]) -> bool {
        (1..self.tries_for(steps)).all(|_| self.play(steps).is_none_or(|played| !played.misses.is_empty()))
    }

    /// The first failure of `start` that no named mistake explains, whatever its symptom.
    pub(in crate::diagnosis) fn first_miss(&mut self, start: &Start) -> Option<Miss> {
        self.begin(start);
        self.play(&start.steps)?.misses.into_iter().find(|miss| !self.is_explained(&start.steps, miss))
    }

    /// `None` once the budget is used up.
    pub(super) fn play(&mut self, steps: &[Step]) -> Option<Played> {
        let (tally, outcome) = self.play_once(steps)?;
        let mut misses = misses_in(&tally);
        if let Err(error) = outcome {
            // An error does not say at which step it came, so the shortest start that ends in one is searched.
            let (mut answered, mut failing) = (0, steps.len());
            while failing - answered > 1 {
                let middle = if failing == steps.len() { failing - 1 } else { (answered + failing) / 2 };
                match self.play_once(&steps[..middle])?.1 {
                    Ok(()) => answered = middle,
                    Err(_) => failing = middle,
                }
            }
            let reply = Err(error.cause.root_cause().clone());
            misses.push(Miss { at: failing - 1, symptom: symptom::of_error(), reply });
        }
        Some(Played { checks: tally.checks, misses })
    }

    fn play_once(&mut self, steps: &[Step]) -> Option<(Tally, Result<(), AdapterError>)> {
        let before = self.requests;
        if !self.has_requests_left() {
            return None;
        }
        self.requests += cost(steps);
        let (tally, outcome) = play_on(self.participants, self.at, self.role, steps, self.seed);
        match outcome.as_ref().map_err(|error| error.kind) {
            Ok(()) | Err(AdapterErrorKind::Declined) => {}
            Err(AdapterErrorKind::Crash | AdapterErrorKind::InvalidReply) => self.requests += REQUESTS_FOR_A_RESTART,
            Err(_) => self.has_given_up = true,
        }
        if before / REQUESTS_PER_CLOCK_READING != self.requests / REQUESTS_PER_CLOCK_READING {
            self.has_given_up |= self.participants.is_past(self.deadline);
        }
        (!self.has_given_up).then_some((tally, outcome))
    }

    /// Whether a product with just the named mistakes fails that step too.
    pub(super) fn is_explained(&self, steps: &[Step], miss: &Miss) -> bool {
        miss.reply.is_ok() && self.model_fails(&steps[..=miss.at], &miss.symptom, self.seed)
    }

    pub(in crate::diagnosis) fn explains(&self, start: &Start) -> bool {
        start.symptom != symptom::of_error() && self.model_fails(&start.steps, &start.symptom, start.seed)
    }

    fn model_fails(&self, steps: &[Step], symptom: &Phrase, seed: u64) -> bool {
        if self.mistakes.is_empty() {
            return false;
        }
        let play = |steps, model_seed| self.play_on_model(steps, self.mistakes.clone(), model_seed, seed);
        if self.role == Role::Sender {
            // A sender's reply shows only its first wrong stage, so the symptom must agree.
            let has_it = |model_seed| misses_in(&play(steps, model_seed)).iter().any(|miss| miss.symptom == *symptom);
            return (0..2 * self.tries_for(steps)).any(has_it);
        }
        play(steps, 0).failed_checks > play(&steps[..steps.len() - 1], 0).failed_checks
    }

    /// The number of checks in the steps, if a model without mistakes passes them all.
    pub(super) fn checks_of_right_model(&self, steps: &[Step]) -> Option<usize> {
        let tally = self.play_on_model(steps, Vec::new(), 0, self.seed);
        (tally.failed_checks == 0).then_some(tally.checks)
    }

    fn play_on_model(&self, steps: &[Step], mistakes: Vec<Mistake>, model_seed: u64, seed: u64) -> Tally {
        let model = Model::new(self.hello.clone(), mistakes, model_seed);
        let wall_clock = model.wall_clock.clone();
        let party = Party { hello: self.hello.clone(), ..Party::new(model, ProductKind::Reference, Side::Both) };
        play_on(&mut Participants::new(vec![party], wall_clock), 0, self.role, steps, seed).0
    }

    /// Whether a built-in implementation passes the steps.
    pub(super) fn is_passed_by(&self, party: Party, steps: &[Step]) -> bool {
        let (tally, outcome) = play_on(&mut Participants::unattended(vec![party]), 0, self.role, steps, self.seed);
        outcome.is_ok() && tally.failed_checks == 0
    }
}

pub(super) fn cost(steps: &[Step]) -> usize {
    let more = |step: &Step| match step {
        Step::Restart { .. } | Step::Tick {} => REQUESTS_FOR_A_RESTART,
        Step::CompareStarts { .. } => 3 * REQUESTS_FOR_A_RESTART,
        Step::ImportKeys(import) if import.generated.is_some() => import.filled_xml().len() / 400,
        _ => 0,
    };
    shrink::cost(steps) + steps.iter().map(more).sum::<usize>()
}

fn play_on(
    participants: &mut Participants,
    at: usize,
    role: Role,
    steps: &[Step],
    seed: u64,
) -> (Tally, Result<(), AdapterError>) {
    let (trial, mut tally) = (Trial::of(steps.iter().cloned()), Tally::default());
    // The setup of an ALERT2 node alone does not say which role it is for.
    if !trial.roles().contains(&role) {
        return (tally, Ok(()));
    }
    let pairing = Pairing { sending: role.sends().then_some(at), receiving: (!role.sends()).then_some(at) };
    let outcome = play::play(&mut TrialParties::new(participants, pairing, 0), &trial, &mut tally, 0, seed);
    (tally, outcome)
}

fn misses_in(tally: &Tally) -> Vec<Miss> {
    let miss = |failure: &Failure| {
        let at = failure.step_number()?.checked_sub(1)?;
        Some(Miss { at, symptom: symptom::of(failure), reply: Ok(failure.clone()) })
    };
    tally.failures.iter().filter_map(miss).collect()
}
