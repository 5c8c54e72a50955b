//! Fitting the trials of a case to the limits that a product declares.
//!
//! A case is written for a product without limits. It is changed as little as will make it fit, so that it still tests
//! its clause. A trial is left out only if nothing of it remains.
//!
//! [`plan`] takes each trial through the parts in turn. `commands` ends it before an unlock that the product lacks, and
//! shortens passwords. `timing` moves offsets and waits to the product's own limit and period. `store` shares a sweep
//! out if the product holds too few addresses, and `nonces` leaves out the nonce that an ALERT2 node lacks.

mod commands;
mod nonces;
mod store;
mod timing;

use std::borrow::Cow;
use std::collections::BTreeSet;

pub(crate) use timing::{fit as fit_timing, waits};

use super::{RunOptions, applicability, play, sequences};
use crate::adapter::hello::{Hello, Profile, Role};
use crate::result::{Note, Reason, ReasonKind};
use crate::suite::case::{Case, DeclaredList, PlannedStep, Trial};
use crate::suite::step::Step;

/// The trials that are played of a case.
#[derive(Default)]
pub(crate) struct Plan<'a> {
    /// Each has the position of the trial that it was made from, which decides its random numbers.
    pub(crate) trials: Vec<(u64, Cow<'a, Trial>)>,
    /// Why the first trial was left out, if any was.
    pub(crate) left_out: Option<Reason>,
    /// The longest wait that was left out.
    pub(crate) left_out_wait_seconds: Option<u32>,
    pub(crate) notes: BTreeSet<Note>,
}

/// The longest wait of the options applies only to a receiver that really waits.
pub(crate) fn plan<'a>(case: &'a Case, sender: &Hello, receiver: &Hello, options: RunOptions) -> Plan<'a> {
    let mut plan = Plan::default();
    let wait_limit = options.longest_wait_seconds.filter(|_| receiver.waits_in_real_time());
    for (trial, number) in case.trials.iter().zip(0u64..) {
        if let Some(wanted) = trial.sequences() {
            let product = if wanted.tables.role.sends() { sender } else { receiver };
            match sequences::generate(wanted, &case.needs, product, options.seed) {
                Ok(trials) => plan.add_generated(trials),
                Err(reason) => plan.leave_out(reason),
            }
            continue;
        }
        let fitted = applicability::check(case, trial, sender, receiver).and_then(|()| match case.profile() {
            Profile::Alert2 if case.roles().contains(&Role::Alert2Sender) => nonces::fit(trial, sender),
            Profile::Alert2 => nonces::fit(trial, receiver),
            Profile::Boskrypt if trial.roles().contains(&Role::Receiver) => {
                fit_to_receiver(case, trial, receiver, &mut plan.notes)
            }
            Profile::Boskrypt => Ok(vec![Cow::Borrowed(trial)]),
        });
        match fitted {
            Ok(trials) => trials.into_iter().for_each(|trial| plan.add(number, trial, wait_limit, receiver)),
            Err(reason) => plan.leave_out(reason),
        }
    }
    plan
}

impl<'a> Plan<'a> {
    pub(super) fn leave_out(&mut self, reason: Reason) {
        if matches!(reason.kind, ReasonKind::Setup | ReasonKind::NotObserved) {
            self.notes.insert(Note::InputsLeftOut);
        }
        self.left_out.get_or_insert(reason);
    }

    fn note_long_wait(&mut self, seconds: u32) {
        self.left_out_wait_seconds = self.left_out_wait_seconds.max(Some(seconds));
        self.notes.insert(Note::WaitLeftOut);
    }

    pub(super) fn leave_out_wait(&mut self, seconds: u32, limit: u32) {
        self.note_long_wait(seconds);
        self.leave_out(Reason::new(ReasonKind::Feature, phrase!("reason.long_wait", seconds, limit)));
    }

    /// A generated trial is made for the product, so there is nothing to fit.
    fn add_generated(&mut self, trials: Vec<Trial>) {
        let numbers = self.trials.len() as u64..;
        self.trials.extend(numbers.zip(trials.into_iter().map(Cow::Owned)));
    }

    fn add(&mut self, number: u64, mut trial: Cow<'a, Trial>, wait_limit: Option<u32>, receiver: &Hello) {
        let Some(limit) = wait_limit else {
            return self.trials.push((number, trial));
        };
        let waits = timing::waits(&trial, receiver);
        for (at, seconds) in waits.into_iter().filter(|(_, seconds)| *seconds > limit) {
            if !matches!(trial.steps[at].step, Step::Wait { optional: true, .. }) {
                return self.leave_out_wait(seconds, limit);
            }
            self.note_long_wait(seconds);
            trial.to_mut().steps[at].step = Step::SkippedWait { seconds };
        }
        self.trials.push((number, trial));
    }
}

fn fit_to_receiver<'a>(
    case: &Case,
    trial: &'a Trial,
    receiver: &Hello,
    notes: &mut BTreeSet<Note>,
) -> Result<Vec<Cow<'a, Trial>>, Reason> {
    let fills_keys = trial.steps.iter().any(|planned| matches!(planned.step, Step::FillKeys { .. }));
    if !has_limits(receiver) && !fills_keys && case.for_each_declared.is_none() {
        return Ok(vec![Cow::Borrowed(trial)]);
    }
    let mut trial = trial.clone();
    store::expand_fill_keys(&mut trial, receiver)?;
    // The default programming must be there as a step, so that it can be changed.
    if !matches!(trial.steps.first(), Some(PlannedStep { step: Step::Program(_), .. })) {
        let step = Step::Program(play::programming_for(&trial));
        trial.steps.insert(0, PlannedStep { number: 0, label: String::new(), only_if: None, step });
    }
    commands::end_before_unlock(&mut trial, receiver)?;
    commands::shorten_password(&mut trial, receiver);

    let mut fitted = Vec::new();
    for (label, settings) in settings_to_try(case, receiver) {
        let mut trial = trial.clone();
        trial.label = [trial.label, label].into_iter().filter(|part| !part.is_empty()).collect::<Vec<_>>().join(", ");
        if timing::fit(&mut trial, &settings, case.class.is_some())? {
            notes.insert(Note::ExpiryAdapted);
        }
        fitted.extend(store::fit(trial, receiver)?.into_iter().map(Cow::Owned));
    }
    Ok(fitted)
}

fn has_limits(hello: &Hello) -> bool {
    hello.expiry_limits.is_some()
        || hello.duplicate_periods.is_some()
        || hello.max_rics.is_some()
        || hello.max_keys.is_some()
        || hello.max_password.is_some()
        || (0..=u8::MAX).any(|index| hello.slot_of(index) != index)
        || !hello.can_unlock()
        || !hello.has_clock_readout()
}

/// The declaration as it is, or else one narrowed to each value of the list that the case sweeps.
fn settings_to_try(case: &Case, receiver: &Hello) -> Vec<(String, Hello)> {
    // Without a declaration: the ends of the promised range, and where 7 bits of minutes or 8 bits of seconds end.
    const USUAL_LIMITS_MINUTES: [u32; 8] = [10, 11, 29, 31, 59, 127, 128, 240];
    const USUAL_PERIODS_MINUTES: [u32; 6] = [1, 3, 4, 5, 9, 10];
    let values = |declared: &Option<Vec<u32>>, usual_minutes: &[u32]| -> BTreeSet<u32> {
        let all = declared.clone().unwrap_or_else(|| usual_minutes.iter().map(|minutes| minutes * 60).collect());
        all.into_iter().filter(|&seconds| seconds > 0).collect()
    };
    match case.for_each_declared {
        None => vec![(String::new(), receiver.clone())],
        Some(DeclaredList::ExpiryLimits) => values(&receiver.expiry_limits, &USUAL_LIMITS_MINUTES)
            .into_iter()
            .map(|limit| (format!("limit = {limit}"), Hello { expiry_limits: Some(vec![limit]), ..receiver.clone() }))
            .collect(),
        Some(DeclaredList::DuplicatePeriods) => values(&receiver.duplicate_periods, &USUAL_PERIODS_MINUTES)
            .into_iter()
            .map(|period| {
                (format!("period = {period}"), Hello { duplicate_periods: Some(vec![period]), ..receiver.clone() })
            })
            .collect(),
    }
}

#[cfg(test)]
mod tests;
