//! Which failed cases follow from which mistakes. The cases are run against the model, not against the product.

use std::rc::Rc;

use crate::adapter::hello::{Feature, Hello};
use crate::diagnosis::mistakes::Mistake;
use crate::diagnosis::model::{Model, WallClock};
use crate::result::{CaseResult, ProductKind, Role};
use crate::run::RunOptions;
use crate::run::case_run::run_case;
use crate::run::participants::{Participants, Party, Side};
use crate::run::programmed::Programming;
use crate::setup::Setup;
use crate::suite::case::Case;

/// Whether a sender fails can depend on its random bits. Each try then fails with a chance of a half or more, so
/// this many tries miss such a failure once in 65,000 times.
const TRIES_FOR_A_SENDER: u64 = 16;

/// The products under test, as models that can be given any of the mistakes.
pub(crate) struct Models {
    products: Vec<(Hello, Side)>,
    options: RunOptions,
    setup: Option<Rc<Setup>>,
}

/// Why one case failed.
#[derive(Default)]
pub(crate) struct Attribution {
    /// The mistakes that take part in the failure, as positions in the list of all mistakes.
    pub(crate) mistakes: Vec<usize>,
    /// Whether the mistakes account for all of the failure.
    pub(crate) is_complete: bool,
    /// Whether the model fails at any place where the product was seen to fail.
    pub(crate) is_borne_out: bool,
    /// Whether they are all one mistake, perhaps in several roles, and the case passes once that is fixed.
    pub(crate) has_one_cause: bool,
}

impl Models {
    /// `options` are those that the cases were run with.
    pub(crate) fn of(participants: &Participants, options: RunOptions) -> Models {
        Models {
            products: participants.parties.iter().map(|party| (of_model(&party.hello), party.side)).collect(),
            options,
            setup: participants.programming.as_ref().map(|programming| Rc::clone(&programming.setup)),
        }
    }

    /// The result of a case for products that have exactly these mistakes.
    pub(crate) fn run(&self, case: &Case, mistakes: &[Mistake]) -> CaseResult {
        self.run_with(case, mistakes, 0, self.options.verdict_only)
    }

    fn run_with(&self, case: &Case, mistakes: &[Mistake], seed: u64, verdict_only: bool) -> CaseResult {
        let wall_clock = WallClock::default();
        let mut parties = Vec::new();
        for (hello, side) in &self.products {
            let is_own = |mistake: &&Mistake| *side == Side::Both || mistake.role.sends() == (*side == Side::Sending);
            let mut model = Model::new(hello.clone(), mistakes.iter().filter(is_own).cloned().collect(), seed);
            model.wall_clock = wall_clock.clone();
            parties.push(Party { hello: hello.clone(), ..Party::new(model, ProductKind::Reference, *side) });
        }
        let mut participants = Participants::new(parties, wall_clock);
        participants.programming = self.setup.as_deref().cloned().map(Programming::new);
        if let Some(programming) = &mut participants.programming {
            // Whatever the model does wrong, it does because of its mistakes.
            programming.explainer = Some(|_, _, _| true);
        }
        run_case(&mut participants, case, RunOptions { verdict_only, ..self.options })
    }

    /// Whether the mistake would fail clearly more of the `passed` cases than the `following` ones that it does fail.
    /// The probe has then shown something real, but the product does not have the mistake in the way that it is worded.
    pub(crate) fn is_refuted(&self, mistake: &Mistake, following: usize, passed: &[&Case]) -> bool {
        /// The model is exact only for what was measured, so it may be wrong about a few cases.
        const TOLERATED: usize = 2;
        /// The larger cases would take long, and add little.
        const LARGEST: usize = 40;
        let clause = mistake.clause();
        let is_cited = |cited: &String| clause.split(", ").any(|own| own == cited);
        let is_telling = |case: &&&Case| case.clauses.iter().any(is_cited) && case.size() <= LARGEST;
        let fails = |case: &&&Case| self.run_with(case, std::slice::from_ref(mistake), 0, true).failed_checks > 0;
        passed.iter().filter(is_telling).filter(fails).nth(following + TOLERATED).is_some()
    }

    /// `outcome` is how the products failed `case`.
    pub(crate) fn attribute(&self, case: &Case, outcome: &CaseResult, mistakes: &[Mistake]) -> Attribution {
        let is_at_fault = |at: &usize| outcome.at_fault.contains(&mistakes[*at].role.into());
        let suspects: Vec<usize> = (0..mistakes.len()).filter(is_at_fault).collect();
        if suspects.is_empty() {
            return Attribution::default();
        }
        let pick = |positions: &[usize]| positions.iter().map(|&at| mistakes[at].clone()).collect::<Vec<_>>();
        let tries = if outcome.at_fault.contains(&Role::Sender)
            && suspects.iter().any(|&at| mistakes[at].depends_on_chance())
        {
            TRIES_FOR_A_SENDER
        } else {
            1
        };
        let (mut seed, mut is_complete, mut is_borne_out) = (0, false, false);
        for tried in 0..tries {
            let modelled = self.run_with(case, &pick(&suspects), tried, self.options.verdict_only);
            if modelled.failed_checks > 0 {
                (seed, is_complete) = (tried, accounts_for(&modelled, outcome));
                // A run for the verdict alone ends at the first failed trial, which need not be the product's.
                let whole = (self.options.verdict_only && !is_complete)
                    .then(|| self.run_with(case, &pick(&suspects), tried, false));
                is_borne_out |= is_complete || shares_a_place(whole.as_ref().unwrap_or(&modelled), outcome);
            }
            if is_complete {
                break;
            }
        }
        let fails_with = |positions: &[usize]| self.run_with(case, &pick(positions), seed, true).failed_checks > 0;

        // A mistake that several roles make is fixed in all of them at once.
        let mut groups: Vec<Vec<usize>> = Vec::new();
        for &at in &suspects {
            match groups.iter_mut().find(|same| mistakes[same[0]].phrase() == mistakes[at].phrase()) {
                Some(same) => same.push(at),
                None => groups.push(vec![at]),
            }
        }
        let without = |group: &[usize]| suspects.iter().copied().filter(|at| !group.contains(at)).collect::<Vec<_>>();
        let mut causes: Vec<&Vec<usize>> = match groups.as_slice() {
            [only] if is_complete => vec![only],
            _ => groups.iter().filter(|group| fails_with(group)).collect(),
        };
        if causes.is_empty() && is_complete {
            // No mistake is enough alone, so each counts without which the case would pass.
            causes = groups.iter().filter(|group| !fails_with(&without(group))).collect();
        }
        let has_one_cause = is_complete && matches!(causes[..], [only] if !fails_with(&without(only)));
        Attribution {
            is_complete: is_complete && !causes.is_empty(),
            is_borne_out,
            has_one_cause,
            mistakes: causes.into_iter().flatten().copied().collect(),
        }
    }
}

/// A model holds no setup until it is given one.
fn of_model(product: &Hello) -> Hello {
    let is_barred =
        |name: &String| Feature::ALL.into_iter().any(|feature| feature.name() == name && product.is_barred(feature));
    let features = product.features.iter().filter(|name| !is_barred(name)).cloned().collect();
    Hello { programmed: None, features, ..product.clone() }
}

fn shares_a_place(modelled: &CaseResult, outcome: &CaseResult) -> bool {
    modelled.failures.iter().any(|failure| outcome.failures.iter().any(|seen| seen.place == failure.place))
}

/// Whether the model fails wherever the product does.
fn accounts_for(modelled: &CaseResult, outcome: &CaseResult) -> bool {
    if !outcome.at_fault.iter().all(|role| modelled.at_fault.contains(role)) {
        return false;
    }
    if outcome.at_fault.contains(&Role::Sender) {
        // How many of a sender's messages fail depends on its random bits and its padding, but how they fail does not.
        let mut failures = outcome.failures.iter().filter(|failure| failure.role == Role::Sender);
        return failures.all(|failure| modelled.failures.iter().any(|other| other.aspect == failure.aspect));
    }
    // Only the first failures of a case are kept, so the places can be compared only if the numbers are equal.
    let first_place = |result: &CaseResult| result.failures.first().map(|failure| failure.place.clone());
    modelled.failed_checks > outcome.failed_checks
        || (modelled.failed_checks == outcome.failed_checks && first_place(modelled) == first_place(outcome))
}
