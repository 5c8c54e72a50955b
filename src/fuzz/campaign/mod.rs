//! Fuzzing an adapter. Inputs go out in batches, and each failure is traced to a cause.

mod causes;
mod product;

use std::collections::{BTreeMap, VecDeque};
use std::rc::Rc;
use std::time::{Duration, Instant};

use causes::{Attempts, Pattern};
use product::Product;

use super::finding::{Finding, Symptom};
use super::known::{Dialect, Known};
use super::pipeline::{self, Flaw};
use super::schedule::{self, Recipe};
use crate::adapter::hello::{Hello, Role};
use crate::adapter::{AdapterError, AdapterErrorKind, interrupt};
use crate::run::oracle::plan::Exchange;
use crate::run::participants::Participants;
use crate::suite::step::Step;

/// The inputs of about so many requests are kept, for a failure that depends on all that the process got before.
const HISTORY_REQUESTS: u64 = 300_000;

struct Input {
    recipe: Recipe,
    role: Role,
    steps: Vec<Step>,
    exchanges: Vec<Exchange>,
    /// This is there if the input allows for the product's known mistakes in the message format.
    dialect: Option<Dialect>,
}

pub(crate) struct Campaign {
    product: Product,
    /// How many texts, messages and frames were answered.
    pub(crate) inputs: u64,
    pub(crate) findings: Vec<Finding>,
    /// After this moment no further request of a batch is sent.
    pub(crate) deadline: Option<Instant>,
    /// The longest that one input is shrunk. Without it, only the number of requests is limited.
    pub(crate) shrink_time: Option<Duration>,
    /// The diagnosis of each role that has failed.
    known: BTreeMap<Role, Rc<Known>>,
    /// How far the search for an example of each known mistake has come, by the name of its finding.
    attempts: BTreeMap<String, Attempts>,
    patterns: Vec<Pattern>,
    /// How often each kind of failure was seen that fitted no pattern.
    sightings: BTreeMap<(Role, Symptom, String), u64>,
    /// The inputs that the present process has got, and what they are worth in requests.
    history: VecDeque<Recipe>,
    history_requests: u64,
    batches: u64,
}

impl Campaign {
    /// There must be one party, and it must have been greeted.
    pub(crate) fn new(participants: Participants) -> Campaign {
        Campaign {
            product: Product::new(participants),
            inputs: 0,
            findings: Vec::new(),
            deadline: None,
            shrink_time: None,
            known: BTreeMap::new(),
            attempts: BTreeMap::new(),
            patterns: Vec::new(),
            sightings: BTreeMap::new(),
            history: VecDeque::new(),
            history_requests: 0,
            batches: 0,
        }
    }

    pub(crate) fn hello(&self) -> &Hello {
        &self.product.hello
    }

    /// An error means that the campaign cannot go on.
    pub(crate) fn try_batch(&mut self, batch: Vec<Recipe>) -> Result<(), AdapterError> {
        self.batches += 1;
        let mut inputs: Vec<Input> = batch.into_iter().filter_map(|recipe| self.prepare(recipe)).collect();
        // A crash loses the replies after it, so those inputs go out again.
        while !inputs.is_empty() && !interrupt::is_requested() && !pipeline::is_past(self.deadline) {
            inputs.retain(|input| !self.would_end_the_process(input));
            let done = self.screen(&inputs)?;
            inputs.drain(..done);
        }
        Ok(())
    }

    fn prepare(&mut self, recipe: Recipe) -> Option<Input> {
        let role = recipe.generator().role();
        let mut steps = recipe.steps(self.hello());
        // A known mistake gets its example from the standard form, so that form takes turns until each has one.
        let is_standard = self.batches.is_multiple_of(2) && self.lacks_an_example(role);
        let dialect = self.known.get(&role).and_then(|known| known.dialect).filter(|_| !is_standard);
        let exchanges = self.product.plan(&mut steps, role, dialect.as_ref())?;
        Some(Input { recipe, role, steps, exchanges, dialect })
    }

    /// Sends the inputs, and returns how many of them are dealt with.
    fn screen(&mut self, inputs: &[Input]) -> Result<usize, AdapterError> {
        let exchanges: Vec<&Exchange> = inputs.iter().flat_map(|input| &input.exchanges).collect();
        let (replies, own_clock) = self.product.send(&exchanges, self.deadline);
        if let Some(Err(error)) = replies.last()
            && matches!(error.kind, AdapterErrorKind::NotStarted | AdapterErrorKind::Interrupted)
        {
            return Err(error.clone());
        }
        self.product.is_disturbed = pipeline::has_ended(&replies);
        let mut replies = replies.into_iter();
        let mut done = 0;
        for input in inputs {
            let mut own: Vec<_> = replies.by_ref().take(input.exchanges.len()).collect();
            if own.is_empty() && !input.exchanges.is_empty() {
                break;
            }
            let answered =
                input.exchanges.iter().zip(&own).filter(|(exchange, reply)| exchange.is_input() && reply.is_ok());
            self.inputs += answered.count() as u64;
            if let Some(dialect) = &input.dialect {
                dialect.translate_replies(&input.exchanges, &mut own, &own_clock);
            }
            let flaws: Vec<Flaw> = pipeline::flaws(&input.exchanges, &own, self.hello(), &own_clock);
            if !flaws.is_empty() {
                self.trace(input, flaws);
            }
            self.remember(input.recipe.clone());
            done += 1;
        }
        // Other requests have come between, so only a new process has a history that can be repeated.
        if self.product.is_disturbed {
            self.product.restart();
            self.history.clear();
            self.history_requests = 0;
        }
        Ok(done)
    }

    fn remember(&mut self, recipe: Recipe) {
        self.history_requests += schedule::cost(recipe.generator());
        self.history.push_back(recipe);
        while self.history_requests > HISTORY_REQUESTS
            && let Some(oldest) = self.history.pop_front()
        {
            self.history_requests -= schedule::cost(oldest.generator());
        }
    }
}

#[cfg(test)]
mod tests;
