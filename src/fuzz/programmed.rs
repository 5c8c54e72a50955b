//! Fuzzing a product that holds a setup.
//!
//! Nothing can be reset between the inputs, so each is played as a case of its own, just as `run --setup` will play the
//! saved one. The inputs come from the usual generators. They are moved to the setup as a case would write it, so none
//! of its keys or words gets into a file.

use std::time::{Duration, Instant};

use super::finding::{Finding, Replay, Symptom};
use super::generate::Generator;
use super::pipeline::is_past;
use super::schedule::Recipe;
use crate::adapter::hello::{Hello, Role};
use crate::adapter::{AdapterError, AdapterErrorKind, interrupt};
use crate::diagnosis::shrink;
use crate::driver::secrets::Secrets;
use crate::result::setup::SetupRecord;
use crate::result::{CaseResult, ErrorKind};
use crate::run::oracle::plan;
use crate::run::participants::{Pairing, Participants};
use crate::run::play::TrialParties;
use crate::run::programmed::fit::Fit;
use crate::run::programmed::order::{self, Check};
use crate::run::programmed::{tables, traffic, whole_minutes, words};
use crate::run::trial_state::START;
use crate::run::{RunOptions, run_cases};
use crate::setup::Layout;
use crate::standards::boskrypt::address::{Address, Sub};
use crate::standards::boskrypt::control;
use crate::suite::case::{Case, Origin, Trial};
use crate::suite::step::{Encryption, Program, ProgrammedKey, Step};
use crate::suite::values::Text;
use crate::support::redact;

/// A longer input would take minutes on air, and its clock would become too uncertain for the oracle.
const MOST_STEPS: usize = 30;
/// It outlasts a lock-out, and keeps the times of an input near to the present.
const LONGEST_WAIT_SECONDS: u32 = 3900;
/// Each try goes over the air.
const SHRINK_TIME: Duration = Duration::from_secs(60);

pub(crate) struct Campaign {
    participants: Participants,
    options: RunOptions,
    /// Any case. Its trials are replaced for each input.
    frame: Case,
    pub(crate) inputs: u64,
    pub(crate) findings: Vec<Finding>,
}

/// Whether a product that holds a setup can get the inputs of this generator.
pub(crate) fn can_get(generator: Generator) -> bool {
    use Generator::*;
    match generator {
        DecodeRaw | DecodeDamaged | RoundTrip | UnfitText | Receiver | Control => true,
        SenderSession(size) | LongSession(size) | Events(Role::Receiver, size) => size <= MOST_STEPS,
        _ => false,
    }
}

impl Campaign {
    /// The one party must have been greeted. An error says why the first alarm has not come through.
    pub(crate) fn new(mut participants: Participants, options: RunOptions) -> Result<Campaign, AdapterError> {
        let mut checks = order::checks(&participants);
        checks.retain(|case| Check::of(case) == Some(Check::FirstAlarm));
        let stopped = run_cases(&mut participants, &checks, options, |_, _| {}).stopped;
        match (stopped, checks.pop()) {
            (None, Some(check)) => {
                let frame = Case { id: "fuzz/input".into(), origin: Origin::User, ..check };
                Ok(Campaign { participants, options, frame, inputs: 0, findings: Vec::new() })
            }
            (why, _) => {
                Err(AdapterError::new(AdapterErrorKind::Declined, why.unwrap_or(phrase!("programmed.no_role"))))
            }
        }
    }

    pub(crate) fn participants(&self) -> &Participants {
        &self.participants
    }

    /// An error means that the campaign cannot go on.
    pub(crate) fn try_input(&mut self, recipe: &Recipe) -> Result<(), AdapterError> {
        let role = recipe.generator().role();
        let parties = TrialParties::new(&mut self.participants, Pairing { sending: Some(0), receiving: Some(0) }, 0);
        let Some(fit) = parties.fit() else { return Ok(()) };
        let hello = Hello { roles: vec![role.name().into()], ..tables::narrowed(&fit) };
        let mut steps = moved_to_the_setup(recipe.steps(&hello), &fit, &hello);
        let Some(result) = self.play(&mut steps, &hello)? else { return Ok(()) };
        self.inputs += result.checks as u64;
        let Some((symptom, at)) = flaw_in(&result, steps.len()) else { return Ok(()) };
        let name = format!("{}-{}", role.name(), symptom.name());
        if let Some(known) = self.findings.iter_mut().find(|finding| finding.name == name) {
            known.hits += 1;
            return Ok(());
        }

        steps.truncate(at + 1);
        let deadline = Some(Instant::now() + SHRINK_TIME);
        let mut steps = shrink::shrink(steps, |candidate| {
            let result = (!is_past(deadline)).then(|| self.play(candidate, &hello).ok()?)??;
            flaw_in(&result, candidate.len()).filter(|flaw| flaw.0 == symptom).map(|(_, at)| at)
        });
        let again = self.play(&mut steps, &hello).ok().flatten().unwrap_or(result);
        let again = self.without_secrets(&again);
        let replay = match (again.failures.last(), &again.reason) {
            (Some(failure), _) => Replay::Failed(Box::new(failure.clone())),
            (None, Some(reason)) if again.is_unfinished() => Replay::Error(reason.text.clone()),
            _ => Replay::Passed,
        };
        self.findings.push(Finding {
            name,
            role,
            mistake: None,
            replay,
            meets_other_mistake: false,
            examples: vec![steps],
            hits: 1,
        });
        Ok(())
    }

    /// The product holds the user's keys and words, and may quote them.
    fn without_secrets(&self, result: &CaseResult) -> CaseResult {
        let setup = self.participants.programming.as_ref().map(|programming| SetupRecord::of(&programming.setup));
        let mut result = Secrets::of(&[], setup.as_ref()).hidden_in(result).into_owned();
        result.change_failure_texts(&|text| redact::keys(text).into_owned());
        result
    }

    /// Writes the expectations into the steps, and plays them. `None` if they make no sense together.
    fn play(&mut self, steps: &mut [Step], hello: &Hello) -> Result<Option<CaseResult>, AdapterError> {
        if steps.is_empty() || plan::plan(steps, hello, START).is_none() {
            return Ok(None);
        }
        self.frame.trials = vec![Trial { ends_at_failure: true, ..Trial::of(steps.iter().cloned()) }];
        let mut results = run_cases(&mut self.participants, std::slice::from_ref(&self.frame), self.options, |_, _| {});
        let stays_locked =
            self.participants.programming.as_ref().is_some_and(|it| it.standing.receiver.lock.needs_programming());
        let result = results.cases.pop();
        match results.stopped {
            Some(_) if interrupt::is_requested() => Err(AdapterError::interrupted()),
            Some(why) => Err(AdapterError::new(AdapterErrorKind::Declined, why)),
            None if stays_locked && result.as_ref().is_none_or(|result| result.failed_checks == 0) => {
                Err(AdapterError::new(AdapterErrorKind::Declined, phrase!("programmed.still_locked")))
            }
            None => Ok(result),
        }
    }
}

/// How a played input of so many steps went wrong, and at which of them.
fn flaw_in(result: &CaseResult, steps: usize) -> Option<(Symptom, usize)> {
    match (result.failures.first(), result.error()) {
        (Some(failure), _) => Some((Symptom::Wrong(failure.aspect), failure.step_number()?.checked_sub(1)?)),
        (None, Some(kind)) if kind != ErrorKind::Interrupted => Some((Symptom::Error(kind.into()), steps - 1)),
        _ => None,
    }
}

/// The steps with the setup in place of their programming. Those that it does not allow are dropped.
fn moved_to_the_setup(generated: Vec<Step>, fit: &Fit, hello: &Hello) -> Vec<Step> {
    let held = tables::as_written(fit.setup, hello);
    let is_ordinary = |to: &Address| to.sub != Sub::E && to.ric != Layout::TIME_RIC;
    let addresses: Vec<Address> = held.keys.iter().flatten().map(ProgrammedKey::address).filter(is_ordinary).collect();
    let moved = |to: Address| match to {
        Address { sub: Sub::E, .. } | Address { ric: Layout::TEXT_RIC, .. } => Address { ric: Layout::TEXT_RIC, ..to },
        Address { ric: Layout::TIME_RIC, sub: Sub::D } => to,
        _ => addresses[(to.ric as usize + to.sub as usize) % addresses.len()],
    };
    let (mut steps, mut drawn) = (Vec::new(), Program::default());
    for mut step in generated.into_iter().take(MOST_STEPS) {
        match &mut step {
            Step::Program(_) if !steps.is_empty() => break,
            Step::Program(program) => drawn = std::mem::replace(program, held.clone()),
            Step::Receive(message) => {
                message.to = moved(message.to);
                let Some(text) = moved_text(message.text.written(), &drawn, &held) else { continue };
                if let Text::Literal(written) = &mut message.text {
                    *written = text;
                }
            }
            Step::Encrypt(order) => {
                let to = if order.index == 0 { order.to } else { Address { sub: Sub::E, ..order.to } };
                *order = Encryption {
                    to: moved(to),
                    index: order.index,
                    pad: order.pad,
                    ..Encryption::new(order.text.clone())
                }
            }
            Step::Wait { seconds, .. } => *seconds = LONGEST_WAIT_SECONDS.min(*seconds),
            _ => {}
        }
        let needs_wearer =
            traffic::Message::of(&step).is_some_and(|it| it.is_about_the_clock()) && !hello.can_confirm();
        if !needs_wearer && tables::fit_step(&mut step, &held, fit).is_ok() {
            steps.push(step);
        }
    }
    steps
}

/// The text with the words of `held`, and with a telegram's time as far from the present as it was from the drawn clock.
fn moved_text(text: &str, drawn: &Program, held: &Program) -> Option<String> {
    if let Some((time, clock)) = control::parse_time(text).zip(drawn.time) {
        return Some(control::time_telegram(whole_minutes(START + time - clock.0)));
    }
    match (&drawn.lock_word, &held.lock_word, &held.password) {
        (_, _, Some(password)) if drawn.password.as_deref() == Some(text) => Some(password.clone()),
        (Some(written), Some(held), _) => words::with_lock_word(text, written, held),
        _ => Some(text.to_owned()),
    }
}
