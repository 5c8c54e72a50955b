//! Which sequences may be held against a product.
//!
//! A step expects what is right after the steps before it. Once some of those are dropped, that may be wrong, or the
//! standard may leave it open. The oracle can write new expectations, but it does not know every kind of step. Where
//! it does not, the written expectations stay, and the conforming variants must all meet them.

use std::collections::BTreeMap;

use super::player::{self, Player};
use super::telling::{self, Needs};
use crate::adapter::faults::conforming;
use crate::adapter::reference::Blueprint;
use crate::run::oracle::plan;
use crate::run::participants::{Party, Side};
use crate::run::trial_state::START;
use crate::suite::step::Step;

/// The variants do not play longer sequences. Those fail by their length, which the standard leaves no choice about.
const MOST_REQUESTS_FOR_VARIANTS: usize = 100;
/// A product need not listen on an address without a key, and an empty text is a case of its own. Shrinking must not
/// stray to such a failure.
const NEVER_ADDED: [&str; 2] = ["keyless", "empty"];

pub(super) struct Yardstick {
    start: Vec<Step>,
    needs_of_start: Needs,
    uses_oracle: bool,
    /// Whether a variant passes the start. One that misses a "should" there has no say.
    has_a_say: BTreeMap<&'static str, bool>,
}

impl Yardstick {
    pub(super) fn new(start: &[Step], uses_oracle: bool) -> Yardstick {
        let needs_of_start = Needs::of(&telling::tell(start));
        Yardstick { start: start.to_vec(), needs_of_start, uses_oracle, has_a_say: BTreeMap::new() }
    }

    /// Brings the expectations up to date, and gives the number of checks. `None` if the steps make no sense.
    pub(super) fn prepare(&self, player: &Player, steps: &mut [Step]) -> Option<usize> {
        steps.iter().try_for_each(Step::validate).ok()?;
        let needs = Needs::of(&telling::tell(steps));
        if NEVER_ADDED.iter().any(|kind| needs.has(kind) && !self.needs_of_start.has(kind)) {
            return None;
        }
        if self.uses_oracle {
            plan::plan(steps, &player.hello, START)?;
        }
        player.checks_of_right_model(steps)
    }

    /// Whether the conforming variants pass the steps, if they declare what the product declares.
    pub(super) fn is_agreed(&mut self, player: &Player, steps: &[Step]) -> bool {
        if self.uses_oracle || player::cost(steps) > MOST_REQUESTS_FOR_VARIANTS {
            return true;
        }
        let reference = Blueprint::reference();
        conforming::all().all(|variant| {
            let mut blueprint = reference.clone();
            (variant.apply)(&mut blueprint);
            // Another declaration is no choice that this product could have made.
            if blueprint.hello != reference.hello {
                return true;
            }
            blueprint.hello = player.hello.clone();
            let passes = |steps| player.is_passed_by(Party::built_in(blueprint.clone(), Side::Both, 0), steps);
            passes(steps) || !*self.has_a_say.entry(variant.name).or_insert_with(|| passes(&self.start))
        })
    }
}
