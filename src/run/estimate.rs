//! How much a case will ask of the products, worked out before it starts.

use std::ops::Add;
use std::time::Duration;

use super::participants::Participants;
use super::programmed::fit::Fit;
use super::programmed::order::Check;
use super::{RunOptions, adapt, sequences};
use crate::adapter::hello::{Hello, Role};
use crate::adapter::reference::Blueprint;
use crate::suite::case::{Case, Trial};
use crate::suite::step::Step;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Estimate {
    /// About so many requests go to products that pass.
    pub(crate) requests: u64,
    /// The time that a product which really waits will spend on that.
    pub(crate) waiting: Duration,
    /// In so many cases inputs are left out, because their waits are over the limit.
    pub(crate) shortened_cases: usize,
}

impl Add for Estimate {
    type Output = Estimate;

    fn add(self, other: Estimate) -> Estimate {
        Estimate {
            requests: self.requests + other.requests,
            waiting: self.waiting + other.waiting,
            shortened_cases: self.shortened_cases + other.shortened_cases,
        }
    }
}

impl Estimate {
    /// How long the rest of this work will take, if the part `done` took `elapsed`.
    pub(crate) fn time_left(self, done: Estimate, elapsed: Duration) -> Option<Duration> {
        let working = elapsed.saturating_sub(done.waiting);
        let share_left = (done.requests > 0).then(|| (self.requests - done.requests) as f64 / done.requests as f64)?;
        Some(working.mul_f64(share_left) + (self.waiting - done.waiting))
    }
}

/// Before its first trial, a run with a setup finds the clock, and lets the receiver forget what it had before.
fn of_the_start(fit: &Fit) -> Estimate {
    const PROBES_FOR_THE_CLOCK: u64 = 14;
    let has_to_wait = fit.receiver.waits_in_real_time() && fit.receiver.is_programmed();
    Estimate {
        requests: if fit.receiver.has_clock_readout() { 0 } else { PROBES_FOR_THE_CLOCK },
        waiting: Duration::from_secs(if has_to_wait { fit.setup.duplicate_seconds.into() } else { 0 }),
        shortened_cases: 0,
    }
}

pub(crate) fn estimate(participants: &Participants, case: &Case, options: RunOptions) -> Estimate {
    let reference = Blueprint::reference().hello;
    let hello =
        |position: Option<usize>| -> &Hello { position.map_or(&reference, |at| &participants.parties[at].hello) };
    let mut estimate = Estimate::default();
    for pairing in participants.pairings(&case.roles()).unwrap_or_default() {
        let receiver = hello(pairing.receiving);
        let fit = Fit::of(participants, pairing, &reference, options);
        if let Some(fit) = fit.filter(|fit| fit.has_receiver && Check::of(case) == Some(Check::Clock)) {
            estimate = estimate + of_the_start(&fit);
        }
        // The few sequences of a quick run on air are soon generated, and the setup leaves many of them out.
        let is_counted_exactly = fit.is_some_and(|fit| fit.is_pressed_for_time());
        if !is_counted_exactly && case.trials.iter().any(|trial| trial.sequences().is_some()) {
            // A product that really waits gets no wait in these.
            let product = hello(pairing.sending.or(pairing.receiving));
            let wanted = case.trials.iter().filter_map(Trial::sequences);
            estimate.requests +=
                wanted.map(|it| sequences::about_requests(it, &case.needs, product) as u64).sum::<u64>();
            continue;
        }
        let plan =
            fit.map_or_else(|| adapt::plan(case, hello(pairing.sending), receiver, options), |fit| fit.plan(case));
        if plan.left_out_wait_seconds.is_some() {
            estimate.shortened_cases = 1;
        }
        let is_under_test =
            |role: &&Role| if role.sends() { pairing.sending.is_some() } else { pairing.receiving.is_some() };
        for (_, trial) in &plan.trials {
            let has_own_programming = matches!(trial.steps[0].step, Step::Program(_));
            if pairing.receiving.is_some() && trial.roles().contains(&Role::Receiver) && !has_own_programming {
                estimate.requests += 1;
            }
            for planned in &trial.steps {
                estimate.requests += match &planned.step {
                    Step::Burst(burst) => burst.count as u64,
                    Step::CompareIvs { .. } => 0,
                    step => step.roles().iter().filter(is_under_test).count().max(usize::from(step.roles().is_empty()))
                        as u64,
                };
            }
            if receiver.waits_in_real_time() {
                let mut waits = adapt::waits(trial, receiver);
                // With a setup, an optional wait is played only for the few receivers that need it.
                waits.retain(|&(at, _)| {
                    fit.is_none() || !matches!(trial.steps[at].step, Step::Wait { optional: true, .. })
                });
                estimate.waiting += Duration::from_secs(waits.iter().map(|(_, seconds)| u64::from(*seconds)).sum());
            }
        }
    }
    estimate
}
