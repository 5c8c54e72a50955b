//! The steps that led to a failure of a case, for one role alone.

use super::symptom;
use crate::adapter::hello::{Hello, Role};
use crate::adapter::reference::Blueprint;
use crate::result::{CaseResult, Failure};
use crate::run::{RunOptions, adapt, case_run, play};
use crate::suite::case::{Case, Condition, PlannedStep, Trial};
use crate::suite::step::{Decoding, Encryption, Outcome, Program, Send, Step};
use crate::suite::transmission::{Encoding, Source, Transmission};
use crate::suite::values::Text;
use crate::support::phrase::Phrase;

/// Steps that the product has failed at the last one. After an adapter error, any of them may be the one.
#[derive(Clone)]
pub(in crate::diagnosis) struct Start {
    pub(in crate::diagnosis) steps: Vec<Step>,
    pub(in crate::diagnosis) symptom: Phrase,
    /// It decides the random bits of the messages.
    pub(in crate::diagnosis) seed: u64,
    /// The position of the trial among those that were played.
    trial: usize,
}

impl Start {
    pub(in crate::diagnosis) fn with_symptom(self, symptom: Phrase) -> Start {
        Start { symptom, ..self }
    }

    /// One right message in the basic setup. It has no symptom yet.
    pub(in crate::diagnosis) fn basic(role: Role, number: u64) -> Option<Start> {
        let text = Text::Literal(format!("Brand {number}"));
        let steps = match role {
            Role::Sender => vec![Step::Encrypt(Encryption::new(text))],
            Role::Decoder => vec![Step::Decrypt(Transmission::new(text, Decoding::Ok))],
            Role::Receiver => {
                vec![Step::Program(Program::default()), Step::Receive(Transmission::new(text, Outcome::Alarm))]
            }
            Role::Alert2Sender | Role::Alert2Receiver => return None,
        };
        Some(Start { steps, symptom: symptom::of_error(), seed: number, trial: 0 })
    }
}

/// The trials of a case as a product has played them in one role.
pub(in crate::diagnosis) struct Trials<'a> {
    case: &'a Case,
    plan: adapt::Plan<'a>,
    role: Role,
    run_seed: u64,
}

impl<'a> Trials<'a> {
    pub(in crate::diagnosis) fn of(case: &'a Case, role: Role, hello: &Hello, options: RunOptions) -> Trials<'a> {
        let reference = Blueprint::reference().hello;
        let (sender, receiver) = if role.sends() { (hello, &reference) } else { (&reference, hello) };
        Trials { case, plan: adapt::plan(case, sender, receiver, options), role, run_seed: options.seed }
    }

    /// One for each of the role's stored failures, and one for an adapter error.
    pub(in crate::diagnosis) fn starts(&self, outcome: &CaseResult) -> Vec<Start> {
        let own = outcome.failures.iter().filter(|failure| failure.role == self.role.into());
        own.filter_map(|failure| self.up_to(failure)).chain(self.with_error(outcome)).collect()
    }

    /// The same with all earlier trials of the case before it, for a product that keeps something of them.
    pub(in crate::diagnosis) fn with_earlier_trials(&self, start: &Start) -> Option<Start> {
        let earlier = self.plan.trials[..start.trial].iter().flat_map(|(_, trial)| self.steps_of(trial, usize::MAX));
        (start.trial > 0).then(|| Start { steps: earlier.chain(start.steps.clone()).collect(), ..start.clone() })
    }

    fn up_to(&self, failure: &Failure) -> Option<Start> {
        let (number, labels) = (failure.step_number()?, symptom::labels(failure));
        self.plan.trials.iter().enumerate().find_map(|(at, (_, trial))| {
            let is_there = |planned: &PlannedStep| {
                let own = [trial.label.as_str(), &planned.label].into_iter().filter(|label| !label.is_empty());
                planned.number == number && own.eq(labels.iter().copied())
            };
            // Several steps can share a place. Playing them shows which of them fails.
            Some(self.start(at, trial.steps.iter().rposition(is_there)? + 1, symptom::of(failure)))
        })
    }

    fn with_error(&self, outcome: &CaseResult) -> Option<Start> {
        let cause = outcome.reason.as_ref().filter(|_| symptom::role_in_error(outcome) == Some(self.role))?;
        let label = cause.data.as_ref()?.text_in("reason.at_input", "input").unwrap_or_default();
        let at = self.plan.trials.iter().position(|(_, trial)| trial.label == label)?;
        Some(self.start(at, usize::MAX, symptom::of_error()))
    }

    fn start(&self, at: usize, length: usize, symptom: Phrase) -> Start {
        let (number, trial) = &self.plan.trials[at];
        let seed = case_run::seed_of(self.case, self.run_seed).wrapping_add(*number);
        Start { steps: self.steps_of(trial, length), symptom, seed, trial: at }
    }

    /// The first `length` steps as far as they concern the role, with their programming and their texts written out.
    fn steps_of(&self, trial: &Trial, length: usize) -> Vec<Step> {
        let other_side = if self.role.sends() { Condition::ReceiverUnderTest } else { Condition::SenderIntercepted };
        let is_own = |planned: &&PlannedStep| {
            let roles = planned.step.roles();
            planned.only_if != Some(other_side) && (roles.is_empty() || roles.contains(&self.role))
        };
        let own = trial.steps.iter().take(length).filter(is_own);
        let mut steps: Vec<Step> = own.map(|planned| self.alone(planned.step.clone())).collect();
        if self.role == Role::Receiver && !matches!(steps.first(), Some(Step::Program(_) | Step::Restart { .. })) {
            steps.insert(0, Step::Program(play::programming_for(trial)));
        }
        steps
    }

    /// Where a step takes two parties, the harness takes the place of the other one.
    fn alone(&self, step: Step) -> Step {
        let mut step = match step {
            Step::Send(Send { text, to, index, pad, .. }) if self.role.sends() => {
                Step::Encrypt(Encryption { to, index, pad, ..Encryption::new(text) })
            }
            Step::Send(send) => Step::Receive(as_received(send)),
            Step::Decrypt(step) if self.role.sends() => {
                Step::Encrypt(Encryption { to: step.to, key: step.key, ..Encryption::new(step.text) })
            }
            Step::Decrypt(step) if step.source == Source::FromSender => {
                Step::Decrypt(Transmission { source: Source::Encrypted(Encoding::default()), ..step })
            }
            step => step,
        };
        if let Some(text) = super::rewrite::text_of(&mut step) {
            *text = Text::Literal(text.resolve(self.run_seed));
        }
        step
    }
}

fn as_received(send: Send) -> Transmission<Outcome> {
    /// It lies in the middle of what Part 1 B19 suggests.
    const PADDING: usize = 15;
    let mut step =
        Transmission { to: send.to, starts_with: send.starts_with, ..Transmission::new(send.text, send.expect) };
    step.damage.cut_characters = send.cut_characters;
    step.change_encoding(|encoding| {
        encoding.index = Some(send.index).filter(|index| *index > 0);
        encoding.offset_seconds = i64::from(send.offset_seconds) - i64::from(send.late_seconds);
        encoding.padding = if send.pad { PADDING } else { 0 };
    });
    step
}
