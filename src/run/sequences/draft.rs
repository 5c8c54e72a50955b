//! A trial that is being written. It finds the way back into its state, and checks each effect before it is hidden.

use std::collections::BTreeSet;

use super::script::Script;
use super::stage::{Addresses, Stage};
use crate::standards::alert2::steps::{Reception, Sending};
use crate::suite::case::{PlannedStep, Trial};
use crate::suite::key_steps::Imported;
use crate::suite::sequences::Event;
use crate::suite::step::{ClockReading, Decoding, Outcome, Step};

/// What a step demands, without the values that change from one trial to the next.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Demand {
    Reaction(Outcome),
    Status(Decoding),
    Import(Imported),
    Frame(Sending),
    Payload(Reception),
    Time,
    Other,
}

/// An event in a trial.
#[derive(Clone)]
pub(super) struct Played<'a> {
    /// `None` for the steps with which the trial starts.
    pub(super) event: Option<&'a Event>,
    /// Whether the product was in the state of the stage when the event came.
    pub(super) came_in_state: bool,
    steps: Vec<Step>,
}

/// A pause before the way back into the state, and one after it.
pub(super) type Pauses<'a> = [Option<&'a Event>; 2];

#[derive(Clone)]
pub(super) struct Draft<'a> {
    stage: &'a Stage<'a>,
    pub(super) script: Script<'a>,
    pub(super) played: Vec<Played<'a>>,
    /// The parts of the memory in which an effect has not been checked yet.
    unchecked: BTreeSet<&'a str>,
}

impl<'a> Draft<'a> {
    /// A trial that has just reached the state.
    pub(super) fn start(stage: &'a Stage<'a>, addresses: &Addresses) -> Option<Draft<'a>> {
        let (script, steps) = Script::start(stage, addresses)?;
        let played = vec![Played { event: None, came_in_state: false, steps }];
        let mut draft = Draft { stage, script, played, unchecked: BTreeSet::new() };
        stage.entering().try_for_each(|event| draft.play(event))?;
        Some(draft)
    }

    /// A draft that goes on from here and holds only what is added. It can be dropped, or given to `append`.
    pub(super) fn fork(&self) -> Draft<'a> {
        Draft { stage: self.stage, script: self.script.clone(), played: Vec::new(), unchecked: self.unchecked.clone() }
    }

    pub(super) fn append(&mut self, fork: Draft<'a>) {
        (self.script, self.unchecked) = (fork.script, fork.unchecked);
        self.played.extend(fork.played);
    }

    /// After `None`, the draft is of no more use.
    pub(super) fn play(&mut self, event: &'a Event) -> Option<()> {
        let came_in_state = self.script.conditions == self.conditions_of_the_state();
        let mut unchecked = std::mem::take(&mut self.unchecked);
        unchecked.retain(|part| self.event_that_shows(part).is_none_or(|shows| shows.id != event.id));
        self.unchecked = unchecked;
        let steps = self.script.play(event)?;
        self.played.push(Played { event: Some(event), came_in_state, steps });
        Some(())
    }

    /// Plays the event if the oracle can judge it and keeps track of the product.
    fn play_if_possible(&mut self, event: &'a Event) {
        let mut fork = self.fork();
        if fork.play(event).is_some() && !fork.script.is_lost() {
            self.append(fork);
        }
    }

    fn event_that_shows(&self, part: &str) -> Option<&'a Event> {
        let mut events = self.stage.tables.shown_by.get(part)?.iter().filter_map(|id| self.stage.event(id));
        events.find(|event| self.script.can_play(event))
    }

    /// Plays the event that shows this part of the memory, if there is one.
    pub(super) fn check(&mut self, part: &str) {
        if let Some(event) = self.event_that_shows(part) {
            self.play_if_possible(event);
        }
        self.unchecked.remove(part);
    }

    /// Notes that the effects of the event must be checked before anything hides them.
    pub(super) fn owe_checks_of(&mut self, event: &'a Event) {
        self.unchecked.extend(event.affects.iter().map(String::as_str));
    }

    pub(super) fn owes_a_check_before(&self, event: &Event) -> bool {
        event.hides.iter().any(|part| self.unchecked.contains(part.as_str()))
    }

    pub(super) fn check_before(&mut self, event: &Event) {
        for part in &event.hides {
            if self.unchecked.contains(part.as_str()) {
                self.check(part);
            }
        }
    }

    pub(super) fn check_all(&mut self) {
        while let Some(part) = self.unchecked.first().copied() {
            self.check(part);
        }
    }

    fn conditions_of_the_state(&self) -> BTreeSet<&'a str> {
        self.stage.entering().filter_map(|event| event.enters.as_deref()).collect()
    }

    fn event_that_leaves(&self, condition: &str) -> Option<&'a Event> {
        let leaves = |event: &&Event| event.leaves.iter().any(|left| left == condition) && self.script.can_play(event);
        self.stage.events.iter().copied().find(leaves)
    }

    /// Whether the trial can go on to its audit. A lock that nothing ends would leave the audit without a word.
    pub(super) fn can_go_on(&self) -> bool {
        let wanted = self.conditions_of_the_state();
        let mut unwanted = self.script.conditions.difference(&wanted);
        !self.script.is_lost() && unwanted.all(|condition| self.event_that_leaves(condition).is_some())
    }

    fn play_after_checks(&mut self, event: &'a Event) -> Option<()> {
        self.check_before(event);
        self.play(event)
    }

    fn leave_all_but(&mut self, wanted: &BTreeSet<&'a str>) -> Option<()> {
        while let Some(condition) = self.script.conditions.difference(wanted).next() {
            self.play_after_checks(self.event_that_leaves(condition)?)?;
        }
        Some(())
    }

    pub(super) fn return_to_the_state(&mut self, [before, after]: Pauses<'a>) -> Option<()> {
        let wanted = self.conditions_of_the_state();
        if before.is_some() && self.script.conditions == wanted {
            // The pause after the way back does the same.
            return None;
        }
        before.into_iter().try_for_each(|pause| self.play_after_checks(pause))?;
        self.leave_all_but(&wanted)?;
        if self.script.conditions != wanted {
            self.stage.entering().try_for_each(|event| self.play_after_checks(event))?;
        }
        after.into_iter().try_for_each(|pause| self.play_after_checks(pause))
    }

    /// Checks the effects that are left, ends a lock or a waiting change, and checks the settings.
    pub(super) fn audit(&mut self) {
        self.check_all();
        let pauses = self.stage.tables.pauses.iter().filter_map(|id| self.stage.event(id));
        for pause in [None].into_iter().chain(pauses.map(Some)) {
            let mut fork = self.fork();
            let has_paused = pause.is_none_or(|pause| fork.play(pause).is_some());
            if has_paused && fork.leave_all_but(&BTreeSet::new()).is_some() && !fork.script.is_lost() {
                self.append(fork);
                break;
            }
        }
        for event in self.stage.tables.audit.iter().filter_map(|id| self.stage.event(id)) {
            self.play_if_possible(event);
        }
    }

    /// The steps of one event share a number, as those of a `repeat` do.
    pub(super) fn into_trial(self, label: String) -> Trial {
        let mut steps = Vec::new();
        for (played, number) in self.played.into_iter().zip(1..) {
            let label = played.event.map(|event| format!("event = \"{}\"", event.id)).unwrap_or_default();
            let plan = |step| PlannedStep { number, label: label.clone(), only_if: None, step };
            steps.extend(played.steps.into_iter().map(plan));
        }
        Trial { label, steps, is_generated: true, ends_at_failure: true }
    }
}

impl Played<'_> {
    pub(super) fn demands(&self) -> impl Iterator<Item = Demand> {
        self.steps.iter().map(|step| match step {
            Step::Receive(step) => Demand::Reaction(step.expect),
            Step::Decrypt(step) => Demand::Status(step.expect),
            Step::ImportKeys(step) => Demand::Import(step.expect),
            Step::Alert2Send(frame) => Demand::Frame(frame.expect),
            Step::Alert2Receive(frame) => Demand::Payload(frame.expect),
            Step::Clock { expect } if *expect != ClockReading::Any => Demand::Time,
            _ => Demand::Other,
        })
    }
}
