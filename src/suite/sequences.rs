//! The tables of events and states, from which the runner generates sequences. `docs/sequences.md` explains them.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use super::case::Need;
use super::step::Step;
use crate::adapter::hello::Role;

/// A step that stands for many trials: in one state, each event comes after each other.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Sequences {
    /// The id of the state.
    pub(crate) state: String,
    /// With 2 every ordered pair of events is played, and with 3 every triple.
    pub(crate) length: usize,
    /// Only the sequences with the event of this id are played.
    pub(crate) including: Option<String>,
    /// The loader puts the `[tables]` of the file here, so that they count as inputs of the case.
    pub(crate) tables: Tables,
}

/// All that can happen to one role, and the states in which it can happen.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Tables {
    pub(crate) role: Role,
    #[serde(rename = "event")]
    pub(crate) events: Vec<Event>,
    #[serde(rename = "state")]
    pub(crate) states: Vec<State>,
    /// For each part of a product's memory, the events that show it. The first that can be played is used.
    #[serde(default)]
    pub(crate) shown_by: BTreeMap<String, Vec<String>>,
    /// Events after which the oracle is certain again, from the shortest to the longest.
    #[serde(default)]
    pub(crate) pauses: Vec<String>,
    /// The events at the end of each trial, which show that no setting was lost.
    pub(crate) audit: Vec<String>,
}

/// One kind of thing that happens to a product.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Event {
    pub(crate) id: String,
    /// Their texts may hold placeholders, and the oracle replaces each `expect`.
    pub(crate) steps: Vec<Step>,
    #[serde(default)]
    pub(crate) needs: Vec<Need>,
    /// It only prepares or checks other events, and has no place in the pairs.
    #[serde(default)]
    pub(crate) is_helper: bool,
    /// The event that must have come earlier, because this one repeats it.
    pub(crate) repeats: Option<String>,
    /// The parts of the memory that it changes, or that a faulty product would let it change.
    #[serde(default)]
    pub(crate) affects: Vec<String>,
    /// The parts in which earlier effects can no longer be seen after it.
    #[serde(default)]
    pub(crate) hides: Vec<String>,
    /// The condition that begins with it, such as `locked`, and those that it ends.
    pub(crate) enters: Option<String>,
    #[serde(default)]
    pub(crate) leaves: Vec<String>,
    /// The `<stamp>` of a telegram is so far from the receiver's clock.
    #[serde(default)]
    pub(crate) correction_seconds: i64,
    /// The counter of a frame is so far from the highest that the node has accepted from its sender.
    pub(crate) counter_step: Option<i32>,
    /// A key of a node starts so much later.
    pub(crate) delay_seconds: Option<i64>,
}

/// A programming, and what has happened since.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct State {
    pub(crate) id: String,
    #[serde(default)]
    pub(crate) needs: Vec<Need>,
    /// The steps with which each trial starts.
    #[serde(default)]
    pub(crate) start: Vec<Step>,
    /// The events that then lead into the state, and back into it if it was left.
    #[serde(default)]
    pub(crate) entered_by: Vec<String>,
    /// Any event ends this state, so each sequence needs a trial of its own.
    #[serde(default)]
    pub(crate) is_fleeting: bool,
    /// An effect is checked at once, because the event that shows it does so only now and then.
    #[serde(default)]
    pub(crate) checks_at_once: bool,
}

impl Tables {
    pub(crate) fn event(&self, id: &str) -> Option<&Event> {
        self.events.iter().find(|event| event.id == id)
    }

    pub(crate) fn state(&self, id: &str) -> Option<&State> {
        self.states.iter().find(|state| state.id == id)
    }
}

impl Sequences {
    /// About how many requests a product gets that takes so many of the events. A sequence shares its events with
    /// its neighbours, and then costs little more than its last event and a check.
    pub(crate) fn about_requests(&self, events: usize) -> usize {
        let count = |events: usize| events.pow(self.length as u32);
        let left_out = if self.including.is_some() { count(events.saturating_sub(1)) } else { 0 };
        (count(events) - left_out) * 3 / 2 + self.tables.audit.len()
    }

    /// A misspelt name would leave a check out in silence, so each must be known.
    pub(super) fn validate(&self) -> Result<(), String> {
        let Tables { events, states, shown_by, pauses, audit, .. } = &self.tables;
        let mut named = (shown_by.values().flatten().chain(pauses).chain(audit).chain(&self.including))
            .chain(states.iter().flat_map(|state| &state.entered_by))
            .chain(events.iter().flat_map(|event| &event.repeats));
        let mut parts = events.iter().flat_map(|event| event.affects.iter().chain(&event.hides));
        let mut conditions = events.iter().flat_map(|event| &event.leaves);
        let unknown = (named.find(|id| self.tables.event(id).is_none()))
            .or(parts.find(|part| !shown_by.contains_key(*part)))
            .or(conditions.find(|name| events.iter().all(|event| event.enters.as_ref() != Some(name))))
            .or(Some(&self.state).filter(|id| self.tables.state(id).is_none()));
        match unknown {
            Some(name) => Err(format!("the tables do not define `{name}`")),
            None if !(1..=3).contains(&self.length) => Err("`length` must be 1, 2 or 3".into()),
            None => Ok(()),
        }
    }
}
