//! Generating trials from the tables of events and states, so that each event comes after each other.
//!
//! A `stage` is one state of the tables, with the events that a product's declaration allows in it. A `script` turns
//! the next event into steps, and has the oracle write down what each must yield. `fuzz` uses only these two, and
//! draws its events by chance.
//!
//! The built-in cases need every sequence instead, in few requests. A `draft` is a trial that is being written: it
//! knows the way back into its state, and which effects have not been checked yet. The `walk` adds one sequence after
//! another to a draft, and lets them overlap. It does so only where the oracle then expects just as much as it would
//! of that sequence alone, so sharing a trial never weakens a check.

mod draft;
pub(crate) mod script;
pub(crate) mod stage;
mod walk;

use draft::Draft;
use stage::Stage;

use crate::adapter::hello::Hello;
use crate::result::Reason;
use crate::suite::case::{Need, Trial};
use crate::suite::sequences::Sequences;

/// The keys are checked so many times around a refusal. A product that misses only the first check still has them.
pub(super) const CHECKS_OF_THE_KEYS: usize = 3;

/// The trials for a product with this declaration. `needs` are those of the case.
pub(crate) fn generate(wanted: &Sequences, needs: &[Need], hello: &Hello, seed: u64) -> Result<Vec<Trial>, Reason> {
    let stage = Stage::new(&wanted.tables, &wanted.state, needs, hello)?;
    if let Some(event) = wanted.including.as_ref().and_then(|id| wanted.tables.event(id)) {
        stage.allows(event)?;
    }
    let trials = walk::through(&stage, wanted, seed);
    if trials.is_empty() { super::applicability::undeclared(phrase!("reason.state")) } else { Ok(trials) }
}

/// About how many requests `generate` would give, which takes too long to be done twice.
pub(super) fn about_requests(wanted: &Sequences, needs: &[Need], hello: &Hello) -> usize {
    let Ok(stage) = Stage::new(&wanted.tables, &wanted.state, needs, hello) else { return 0 };
    wanted.about_requests(stage.events.iter().filter(|event| !event.is_helper).count())
}

/// Two trials that only check the keys: one without a refused key file, and one after it.
pub(super) fn around_a_refusal(wanted: &Sequences, hello: &Hello) -> Option<[Trial; 2]> {
    let stage = Stage::new(&wanted.tables, &wanted.state, &[Need::KeysKeptAfterRefusal], hello).ok()?;
    let refusal = stage.events.iter().find(|event| event.needs.contains(&Need::KeysKeptAfterRefusal))?;
    let before = Draft::start(&stage, &stage.addresses_for(&[])?)?;
    let mut after = before.clone();
    after.play(refusal)?;
    let with_checks = |mut draft: Draft| {
        for part in &refusal.affects {
            (0..CHECKS_OF_THE_KEYS).for_each(|_| draft.check(part));
        }
        Trial { ends_at_failure: false, ..draft.into_trial(String::new()) }
    };
    Some([before, after].map(with_checks))
}

#[cfg(test)]
mod tests;
