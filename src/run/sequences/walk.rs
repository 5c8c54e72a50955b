//! Putting all sequences of a stage into few and short trials.

use std::collections::HashMap;

use rand::SeedableRng;
use rand::rngs::ChaCha8Rng;
use rand::seq::SliceRandom;
use sha2::{Digest, Sha256};

use super::draft::{Demand, Draft, Pauses, Played};
use super::stage::{Addresses, Stage};
use crate::standards::boskrypt::address::Sub;
use crate::suite::case::Trial;
use crate::suite::sequences::{Event, Sequences};

/// A longer trial would share its audit among more sequences, but a failure would take longer to shrink.
const MOST_EVENTS: usize = 120;
/// In real time, the clock of a receiver becomes less certain with each request.
const MOST_EVENTS_IN_REAL_TIME: usize = 24;
/// A trial ends when so many sequences would have been checked less strictly in it than alone.
const MOST_MISFITS: usize = 12;

/// A sequence as a number: its digits are the positions of its events.
type Number = usize;

struct Walk<'a> {
    stage: &'a Stage<'a>,
    /// The events that have a place in the sequences, in a seeded order.
    events: Vec<&'a Event>,
    length: usize,
    /// Whether each sequence is still to be played.
    is_due: Vec<bool>,
    /// The order in which sequences are taken when none overlaps with the last. The next one is at the end.
    queue: Vec<Number>,
    /// For each sequence that was tried, what it demands in a trial of its own.
    demands_alone: HashMap<Number, Option<Vec<Demand>>>,
    starts: HashMap<Addresses, Option<Draft<'a>>>,
    pauses: Vec<Pauses<'a>>,
}

pub(super) fn through(stage: &Stage, wanted: &Sequences, seed: u64) -> Vec<Trial> {
    let mut walk = Walk::new(stage, wanted, seed);
    let mut trials = Vec::new();
    while let Some(number) = walk.queue.pop() {
        if std::mem::take(&mut walk.is_due[number])
            && let Some(mut draft) = walk.trial_that_starts_with(number)
        {
            walk.fill(&mut draft);
            draft.audit();
            trials.push(draft.into_trial(format!("state = \"{}\", trial = {}", stage.state.id, trials.len() + 1)));
        }
    }
    trials
}

impl<'a> Walk<'a> {
    fn new(stage: &'a Stage<'a>, wanted: &Sequences, seed: u64) -> Walk<'a> {
        // Each state gets an order of its own, so that the events of `quick` have other neighbours in each.
        let digest = Sha256::new().chain_update(seed.to_le_bytes()).chain_update(&stage.state.id).finalize();
        let mut rng = ChaCha8Rng::from_seed(digest.into());
        let mut events: Vec<&Event> = stage.events.iter().copied().filter(|event| !event.is_helper).collect();
        events.shuffle(&mut rng);
        let count = events.len().pow(wanted.length as u32);

        let mut pauses = vec![[None, None]];
        for pause in stage.tables.pauses.iter().filter_map(|id| stage.event(id)).map(Some) {
            pauses.extend([[None, pause], [pause, None], [pause, pause]]);
        }
        let (demands_alone, starts) = (HashMap::new(), HashMap::new());
        let (is_due, queue) = (Vec::new(), (0..count).collect());
        let mut walk = Walk { stage, events, length: wanted.length, is_due, queue, demands_alone, starts, pauses };
        let includes = |number, id: &String| walk.sequence(number).iter().any(|event| event.id == *id);
        walk.is_due = (0..count).map(|number| wanted.including.iter().all(|id| includes(number, id))).collect();

        // Those that need the text RIC come first, so that few trials must program it.
        let needs_text_ric = |event: &&Event| stage.addresses_of(event).any(|to| to.sub == Sub::E);
        let mut queue = std::mem::take(&mut walk.queue);
        queue.shuffle(&mut rng);
        queue.sort_by_cached_key(|&number| walk.sequence(number).iter().any(needs_text_ric));
        Walk { queue, ..walk }
    }

    fn sequence(&self, number: Number) -> Vec<&'a Event> {
        let base = self.events.len();
        (0..self.length as u32).rev().map(|place| self.events[number / base.pow(place) % base]).collect()
    }

    fn start_for(&mut self, number: Number) -> Option<&Draft<'a>> {
        let stage = self.stage;
        let addresses = stage.addresses_for(&self.sequence(number))?;
        self.starts.entry(addresses).or_insert_with_key(|addresses| Draft::start(stage, addresses)).as_ref()
    }

    /// `None` if the sequence cannot be played at all, such as a confirmation that nothing has asked for.
    fn trial_that_starts_with(&mut self, number: Number) -> Option<Draft<'a>> {
        let mut draft = self.start_for(number)?.clone();
        let (fork, _) = self.with_sequence(draft.fork(), number)?;
        draft.append(fork);
        Some(draft)
    }

    fn demands_alone(&mut self, number: Number) -> Option<&[Demand]> {
        if !self.demands_alone.contains_key(&number) {
            let start = self.start_for(number).map(Draft::fork);
            let demands = start.and_then(|fork| self.with_sequence(fork, number)).map(|(_, demands)| demands);
            self.is_due[number] &= demands.is_some();
            self.demands_alone.insert(number, demands);
        }
        self.demands_alone[&number].as_deref()
    }

    /// Plays a whole sequence, and gives what it demands.
    fn with_sequence(&self, mut fork: Draft<'a>, number: Number) -> Option<(Draft<'a>, Vec<Demand>)> {
        let sequence = self.sequence(number);
        sequence.iter().for_each(|event| fork.check_before(event));
        if let Some(repeated) = sequence.iter().find_map(|event| event.repeats.as_ref()) {
            fork.play(self.stage.event(repeated)?)?;
        }
        let (last, earlier) = sequence.split_last()?;
        earlier.iter().try_for_each(|event| fork.play(event))?;
        let demands = demands_of(&fork.played[fork.played.len() - earlier.len()..]);
        self.with_last_event(fork, last, demands)
    }

    /// Ends a sequence, and adds what the event and the checks of its effects demand.
    fn with_last_event(
        &self,
        mut fork: Draft<'a>,
        event: &'a Event,
        mut demands: Vec<Demand>,
    ) -> Option<(Draft<'a>, Vec<Demand>)> {
        fork.play(event)?;
        demands.extend(fork.played.last()?.demands());
        if !event.affects.is_empty() {
            let mut checked = fork.fork();
            event.affects.iter().for_each(|part| checked.check(part));
            demands.extend(demands_of(&checked.played));
            if self.stage.state.checks_at_once || self.stage.hello.waits_in_real_time() {
                fork.append(checked);
            } else {
                fork.owe_checks_of(event);
            }
        }
        Some((fork, demands))
    }

    /// Adds sequences to the draft until it is full, or until the others need a new start.
    fn fill(&mut self, draft: &mut Draft<'a>) {
        let has_running_clock = self.stage.hello.waits_in_real_time() || self.stage.hello.is_programmed();
        let most_events = if has_running_clock { MOST_EVENTS_IN_REAL_TIME } else { MOST_EVENTS };
        let mut misfits = Vec::new();
        while !self.stage.state.is_fleeting && draft.played.len() < most_events && draft.can_go_on() {
            if self.add_overlapping(draft) {
                continue;
            }
            let has_addresses = |number| self.sequence(number).iter().all(|event| draft.script.has_addresses_of(event));
            let next = self.queue.iter().rposition(|&number| self.is_due[number] && has_addresses(number));
            let Some(at) = next.filter(|_| misfits.len() < MOST_MISFITS) else { break };
            let number = self.queue.remove(at);
            if !self.add_after_pauses(draft, number) && self.is_due[number] {
                misfits.push(number);
            }
            while self.queue.pop_if(|number| !self.is_due[*number]).is_some() {}
        }
        self.queue.extend(misfits.into_iter().rev());
    }

    /// Adds one event that completes a sequence with the events before it.
    fn add_overlapping(&mut self, draft: &mut Draft<'a>) -> bool {
        let Some(from) = draft.played.len().checked_sub(self.length - 1) else { return false };
        let earlier = &draft.played[from..];
        let position =
            |played: &Played| self.events.iter().position(|event| Some(&event.id) == played.event.map(|it| &it.id));
        let base = self.events.len();
        let Some(prefix) = earlier.iter().try_fold(0, |number, played| Some(number * base + position(played)?)) else {
            return false;
        };
        if !earlier.first().is_some_and(|played| played.came_in_state) {
            return false;
        }
        let demands = demands_of(earlier);
        for at in (0..base).map(|turn| (turn + prefix) % base) {
            let (number, event) = (prefix * base + at, self.events[at]);
            if self.is_due[number] && draft.script.can_play(event) && !draft.owes_a_check_before(event) {
                let extended = self.with_last_event(draft.fork(), event, demands.clone());
                if self.append_if_as_strict(draft, number, extended) {
                    return true;
                }
            }
        }
        false
    }

    /// Adds a whole sequence, after the least pauses with which the oracle is certain of it.
    fn add_after_pauses(&mut self, draft: &mut Draft<'a>, number: Number) -> bool {
        self.demands_alone(number).is_some()
            && (0..self.pauses.len()).any(|at| {
                let mut fork = draft.fork();
                let is_in_state = fork.return_to_the_state(self.pauses[at]).is_some() && !fork.script.is_lost();
                let extended = is_in_state.then(|| self.with_sequence(fork, number)).flatten();
                self.append_if_as_strict(draft, number, extended)
            })
    }

    fn append_if_as_strict(
        &mut self,
        draft: &mut Draft<'a>,
        number: Number,
        extended: Option<(Draft<'a>, Vec<Demand>)>,
    ) -> bool {
        let Some((fork, demands)) = extended else { return false };
        if !fork.can_go_on() || self.demands_alone(number) != Some(&demands) {
            return false;
        }
        draft.append(fork);
        self.is_due[number] = false;
        true
    }
}

fn demands_of(played: &[Played]) -> Vec<Demand> {
    played.iter().flat_map(Played::demands).collect()
}
