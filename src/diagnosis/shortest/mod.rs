//! The method for every failure that has no name: the shortest sequence that still fails, and what makes it pass.
//!
//! The `start` is the trial of a case, up to the step that failed. It is shrunk on the product itself. The `player`
//! plays each candidate, but only one that the `yardstick` allows, because every conforming product must pass it.
//! A candidate counts if it fails with the same `symptom`. Then `contrast` tries small changes until one passes.
//!
//! Say that a receiver swallows "SPERRUNG B3" in the middle of a long trial. What remains is one alarm with the text
//! "SPERR", and the contrast is that "XPERR" rings. `telling` puts the steps into words. All that they still hold is
//! needed for the failure, so `basis` can choose the clause from it.

pub(super) mod basis;
mod contrast;
pub(super) mod player;
mod rewrite;
pub(super) mod start;
pub(super) mod symptom;
pub(super) mod telling;
mod yardstick;

use player::{Miss, Player};
use start::Start;
use telling::Told;
use yardstick::Yardstick;

use crate::diagnosis::shrink;
use crate::suite::step::Step;
use crate::support::phrase::Phrase;
use crate::support::text::name_of;

/// Steps that a new process of the product has failed at the last one.
pub(super) struct Shortest {
    pub(super) steps: Vec<Step>,
    pub(super) told: Vec<Told>,
    pub(super) miss: Miss,
    /// The change with which the product has passed.
    pub(super) contrast: Option<Phrase>,
}

/// The search for one shortest sequence.
struct Search<'a, 'p> {
    player: &'a mut Player<'p>,
    yardstick: Yardstick,
    symptom: Phrase,
    /// Each try then starts a process. That is slow, and is needed only if the product keeps state that it should not.
    uses_new_processes: bool,
}

/// `None` if a new process of the product does not fail the steps of `start`.
pub(super) fn find(player: &mut Player, start: &Start) -> Option<Shortest> {
    player.begin(start);
    for uses_new_processes in [false, true] {
        // Where the oracle understands the steps, it can also say what a part of them must give.
        for uses_oracle in [true, false] {
            let yardstick = Yardstick::new(&start.steps, uses_oracle);
            let mut search = Search { player, yardstick, symptom: start.symptom.clone(), uses_new_processes };
            let mut steps = start.steps.clone();
            if let Some(miss) = search.miss_in(&mut steps) {
                steps.truncate(miss.at + 1);
                if let Some(shortest) = search.shorten(steps) {
                    return Some(shortest);
                }
            }
        }
    }
    None
}

impl Search<'_, '_> {
    fn shorten(&mut self, mut steps: Vec<Step>) -> Option<Shortest> {
        self.try_each(&mut steps, rewrite::with_own_messages);
        steps = self.shrink(steps);
        if self.try_each(&mut steps, rewrite::with_test_address) {
            steps = self.shrink(steps);
        }
        self.player.extend();
        self.try_each(&mut steps, rewrite::with_neutral_texts);

        self.player.restart();
        // Shrinking can leave a sender's failure a rare one.
        let miss = (0..self.player.tries_for(&steps)).find_map(|_| self.miss_in(&mut steps))?;
        steps.truncate(miss.at + 1);
        let mut told = telling::tell(&steps);
        let mut contrast = None;
        if self.player.fails_every_time(&steps) {
            contrast = contrast::find(self, &steps);
            contrast::widen_text(self, &steps, &mut told);
        } else {
            told.last_mut()?.properties.push(phrase!("sequence.sometimes"));
        }
        Some(Shortest { steps, told, miss, contrast })
    }

    fn shrink(&mut self, steps: Vec<Step>) -> Vec<Step> {
        shrink::shrink(steps, |candidate| Some(self.miss_in(candidate)?.at))
    }

    /// Takes each of the rewritten forms that still fails, and gives whether there was one.
    fn try_each(&mut self, steps: &mut Vec<Step>, forms: fn(&[Step]) -> Vec<Vec<Step>>) -> bool {
        let (mut next, mut has_changed) = (0, false);
        while let Some(mut form) = forms(steps).into_iter().nth(next) {
            let still_fails = form != *steps && self.miss_in(&mut form).is_some_and(|miss| miss.at + 1 == form.len());
            // The oracle may have written the old steps back.
            if still_fails && form != *steps {
                (*steps, has_changed) = (form, true);
            } else {
                next += 1;
            }
        }
        has_changed
    }

    /// The first step that fails in the way that is looked for, and not because of a named mistake.
    fn miss_in(&mut self, steps: &mut [Step]) -> Option<Miss> {
        if !self.player.has_requests_left() {
            return None;
        }
        self.yardstick.prepare(self.player, steps)?;
        for _ in 0..self.player.tries_for(steps) {
            let misses = self.play(steps)?.misses;
            let is_wanted = |miss: &Miss| miss.symptom == self.symptom && !self.player.is_explained(steps, miss);
            if let Some(miss) = misses.into_iter().find(is_wanted) {
                return self.yardstick.is_agreed(self.player, &steps[..=miss.at]).then_some(miss);
            }
        }
        None
    }

    /// Whether the product passes `changed`, which must ask as much of it as `failing` does.
    fn passes(&mut self, mut changed: Vec<Step>, failing: &[Step]) -> bool {
        let Some(checks) = self.yardstick.prepare(self.player, &mut changed) else { return false };
        let demand = |steps: &[Step]| match steps.last() {
            Some(Step::ImportKeys(import)) => Some(name_of(&import.expect)),
            last => last.map(shrink::traits::kind),
        };
        // A product that may refuse a key file, and does, has not passed the steps after it.
        let dropped = failing.len() - changed.len();
        demand(&changed) == demand(failing)
            && self.player.checks_of_right_model(failing).is_some_and(|all| checks + dropped >= all)
            && self.play(&changed).is_some_and(|got| got.misses.is_empty() && got.checks == checks)
    }

    fn play(&mut self, steps: &[Step]) -> Option<player::Played> {
        if self.uses_new_processes {
            self.player.restart();
        }
        self.player.play(steps)
    }
}
