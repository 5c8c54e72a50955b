//! Rewriting the trials of a case for the setup.

use std::borrow::Cow;

use super::addresses::{Addresses, program_of};
use super::order::{LOCK_TEST, UNLOCK_TEST, is_lock_final};
use super::traffic::{self, Message};
use super::{other_setup, tables};
use crate::adapter::hello::{Hello, Profile, Role};
use crate::result::standing::{FirstAlarm, Lock, Standing};
use crate::result::{Note, Reason, ReasonKind};
use crate::run::adapt::{self, Plan};
use crate::run::participants::{Pairing, Participants};
use crate::run::{RunOptions, applicability};
use crate::setup::Setup;
use crate::suite::case::{Case, PlannedStep, Trial};
use crate::suite::step::{Encrypted, Outcome, Program, Step};
use crate::suite::transmission::{Encoding, Source};

const EXPIRY_TEST: u8 = 5;
/// A written time so near to `START` stands for the present. Any other is a date that its case is about.
pub(super) const PRESENT_SECONDS: i64 = 12 * 3600;
/// A message takes time on air, and the rig waits for the reaction. So a copy must come this long before the period ends.
const TIME_FOR_A_COPY_SECONDS: u32 = 30;
/// After a text, a receiver is given this much more than its period to forget it.
pub(crate) const FORGETTING_SECONDS: u32 = 10;
/// A simulated clock that cannot be read is not sent further ahead, so that the next run can still find it.
const LONGEST_BLIND_WAIT_SECONDS: u32 = 4000;

/// A setup, and the parties of one pass through a case.
#[derive(Clone, Copy)]
pub(crate) struct Fit<'a> {
    pub(crate) setup: &'a Setup,
    pub(crate) standing: &'a Standing,
    pub(crate) sender: &'a Hello,
    pub(crate) receiver: &'a Hello,
    /// Whether each side is under test. The reference on the other side is programmed as each trial says.
    pub(crate) has_sender: bool,
    pub(crate) has_receiver: bool,
    /// Whether a tester operates the receiver, and can change its mode for one test.
    pub(crate) is_by_hand: bool,
    pub(crate) options: RunOptions,
}

impl<'a> Fit<'a> {
    /// `None` in a run without a setup. `reference` is the declaration of a side that is not under test.
    pub(crate) fn of(
        participants: &'a Participants,
        pairing: Pairing,
        reference: &'a Hello,
        options: RunOptions,
    ) -> Option<Fit<'a>> {
        let programming = participants.programming.as_ref()?;
        let [sender, receiver] = [pairing.sending, pairing.receiving].map(|at| Some(&participants.parties[at?]));
        Some(Fit {
            setup: &programming.setup,
            standing: &programming.standing,
            sender: sender.map_or(reference, |party| &party.hello),
            receiver: receiver.map_or(reference, |party| &party.hello),
            has_sender: sender.is_some(),
            has_receiver: receiver.is_some(),
            is_by_hand: receiver.is_some_and(|party| party.conditions.is_real_time()),
            options,
        })
    }

    pub(crate) fn plan<'c>(&self, case: &'c Case) -> Plan<'c> {
        let roles = case.roles();
        if case.profile() != Profile::Boskrypt || !(roles.contains(&Role::Sender) || roles.contains(&Role::Receiver)) {
            return adapt::plan(case, self.sender, self.receiver, self.options);
        }
        let mut plan = Plan::default();
        if let Err(reason) = self.allows(case) {
            return Plan { left_out: Some(reason), ..plan };
        }
        for (written, number) in case.trials.iter().zip(0u64..) {
            let trials = match written.sequences() {
                Some(wanted) => tables::generate(wanted, &case.needs, self),
                None => applicability::check(case, written, self.sender, self.receiver)
                    .and_then(|()| self.parts(case, written)),
            };
            let trials = trials.unwrap_or_else(|reason| {
                plan.leave_out(reason);
                Vec::new()
            });
            for (trial, part) in trials.into_iter().zip(0u64..) {
                match self.fit(case, trial, &mut plan) {
                    Ok(trial) => self.add(&mut plan, case, number + (part << 32), trial),
                    Err(reason) => plan.leave_out(reason),
                }
            }
        }
        plan
    }

    fn allows(&self, case: &Case) -> Result<(), Reason> {
        let Standing { sender, receiver, .. } = self.standing;
        let is_misread = (self.has_sender && sender.first_alarm == FirstAlarm::Misread)
            || (self.has_receiver && receiver.first_alarm == FirstAlarm::Misread);
        // Whether a command has worked, and whether it was undone, shows only by an alarm.
        let sends_commands = self.has_receiver && (LOCK_TEST..=9).contains(&case.number());
        if is_misread && (case.class.is_none() || sends_commands) {
            return other_setup(phrase!("programmed.after_misread_alarm"));
        }
        if self.has_receiver && receiver.lock == Lock::Final && case.number() != UNLOCK_TEST {
            return other_setup(match is_lock_final(self.receiver) {
                true => phrase!("programmed.needs_new_programming"),
                false => phrase!("programmed.stayed_locked"),
            });
        }
        if case.for_each_declared.is_some() {
            return other_setup(phrase!("programmed.needs_several"));
        }
        Ok(())
    }

    /// A trial that programs the receiver again with the same settings only starts afresh, as a new trial does.
    fn parts(&self, case: &Case, written: &Trial) -> Result<Vec<Trial>, Reason> {
        let mut trial = written.clone();
        if !trial.roles().contains(&Role::Receiver) {
            return Ok(vec![trial]);
        }
        if program_of(&trial.steps[0].step).is_none() {
            let step = Step::Program(Program::default());
            trial.steps.insert(0, PlannedStep { number: 0, label: String::new(), only_if: None, step });
        }
        if case.class.is_some() {
            return Ok(vec![self.without_given_messages(trial)]);
        }
        let mut parts: Vec<Trial> = Vec::new();
        for planned in trial.steps {
            if program_of(&planned.step).is_some() {
                if parts.first().is_some_and(|first| first.steps[0].step != planned.step) {
                    return other_setup(phrase!("programmed.needs_several"));
                }
                parts.push(Trial { label: trial.label.clone(), steps: Vec::new(), ..*written });
            }
            parts.last_mut().into_iter().for_each(|part| part.steps.push(planned.clone()));
        }
        Ok(parts)
    }

    /// Part 3 test 10 allows the tester's own ciphertexts, so it needs neither its key nor a clock in 2018.
    fn without_given_messages(&self, mut trial: Trial) -> Trial {
        for (at, planned) in trial.steps.iter_mut().enumerate() {
            match &mut planned.step {
                Step::Receive(step) if step.is_given() => step.source = Source::Encrypted(Encoding::default()),
                // In a pair, the sender's texts are those that the receiver has just had.
                Step::Program(_) if at > 0 && self.has_receiver => {
                    planned.step =
                        Step::Wait { seconds: self.setup.duplicate_seconds + FORGETTING_SECONDS, optional: false }
                }
                Step::Program(program) => program.time = None,
                _ => {}
            }
        }
        trial
    }

    fn fit(&self, case: &Case, mut trial: Trial, plan: &mut Plan) -> Result<Trial, Reason> {
        let is_generated = trial.is_generated;
        // A new process of the adapter is no new start of the product, and costs any other product its setup.
        trial.steps.retain(|planned| planned.step != Step::Restart { zone: None, role: None });
        trial.steps.iter().try_for_each(|planned| self.allows_step(&planned.step))?;
        if self.has_receiver {
            self.fit_settings(case, &mut trial)?;
            if !is_generated && adapt::fit_timing(&mut trial, &tables::narrowed(self), case.class.is_some())? {
                plan.notes.insert(Note::ExpiryAdapted);
            }
            self.fit_waits(case, &mut trial)?;
        }
        let addresses = Addresses::of(&trial, self, case.class.is_some());
        let mut left_out = None;
        for mut planned in std::mem::take(&mut trial.steps) {
            match addresses.map(&mut planned.step) {
                Ok(()) => trial.steps.push(planned),
                // A step with a sweep of its own does the same for each address, so it can do without some of them.
                Err(reason) if !planned.label.is_empty() && !is_generated && is_alarm(&planned.step) => {
                    left_out = Some(reason)
                }
                Err(reason) => return Err(reason),
            }
        }
        match left_out {
            Some(reason) if trial.steps.iter().all(|planned| planned.label.is_empty()) => return Err(reason),
            Some(reason) => plan.leave_out(reason),
            None => {}
        }
        Ok(trial)
    }

    pub(crate) fn allows_step(&self, step: &Step) -> Result<(), Reason> {
        match step {
            Step::ImportKeys(_) | Step::LookUp(_) | Step::FillKeys { .. } => {
                other_setup(phrase!("programmed.needs_other_keys"))
            }
            Step::Restart { .. } | Step::CompareStarts { .. } => other_setup(phrase!("programmed.needs_restart")),
            Step::Wait { seconds: LONGEST_BLIND_WAIT_SECONDS.., .. } if self.has_blind_clock() => {
                other_setup(phrase!("programmed.needs_readout"))
            }
            Step::Encrypt(step) if step.expect == Encrypted::Unpadded && self.sender.is_programmed() => {
                other_setup(phrase!("programmed.needs_padding_off"))
            }
            Step::Receive(step) if step.is_given() => other_setup(phrase!("programmed.needs_other_key")),
            Step::Receive(step) if self.receiver.is_programmed() => {
                let is_empty = step.is_plain() && step.text.length() == 0;
                let is_beyond_a_transmitter = is_empty || !step.damage.bad.is_empty();
                if is_beyond_a_transmitter { other_setup(phrase!("programmed.needs_bad_codewords")) } else { Ok(()) }
            }
            _ => Ok(()),
        }
    }

    fn fit_waits(&self, case: &Case, trial: &mut Trial) -> Result<(), Reason> {
        // The time since the programming is not known.
        if matches!(trial.steps.get(1), Some(PlannedStep { step: Step::Wait { .. }, .. }))
            && case.class.is_none()
            && !trial.is_generated
            && traffic::date_of(trial).is_none()
        {
            return other_setup(phrase!("programmed.needs_uptime"));
        }
        // Part 3 test 5 sends its last alarm within two minutes, so the wait before it is worth no real time.
        let last_wait = trial.steps.iter().rposition(|planned| matches!(planned.step, Step::Wait { .. }));
        if let Some(last_wait) = last_wait.filter(|_| case.number() == EXPIRY_TEST && self.wait_limit().is_some()) {
            trial.steps.remove(last_wait);
        }
        let period = self.setup.duplicate_seconds;
        let latest_copy = period.saturating_sub(TIME_FOR_A_COPY_SECONDS).max(period / 2);
        let mut cut_seconds = 0;
        for planned in &mut trial.steps {
            match &mut planned.step {
                // What is cut from one wait goes to the next, so that a later text is still past its period.
                Step::Wait { seconds, .. } if *seconds < period && cut_seconds == 0 && case.class.is_none() => {
                    cut_seconds = seconds.saturating_sub(latest_copy);
                    *seconds -= cut_seconds;
                }
                Step::Wait { seconds, .. } => *seconds = seconds.saturating_add(std::mem::take(&mut cut_seconds)),
                // The product keeps its own clock, which shows the time that really passed.
                Step::PowerCycle { off_seconds } => *off_seconds = 0,
                // Nothing holds a message back on air, so it is stamped that much earlier.
                Step::Send(send) => send.offset_seconds -= std::mem::take(&mut send.late_seconds).cast_signed(),
                _ => {}
            }
        }
        Ok(())
    }

    /// Whether the receiver keeps a simulated clock from run to run, and cannot tell it.
    fn has_blind_clock(&self) -> bool {
        self.receiver.is_programmed()
            && !self.receiver.has_clock_readout()
            && !self.receiver.waits_in_real_time()
            && !self.is_by_hand
    }

    pub(super) fn wait_limit(&self) -> Option<u32> {
        self.options
            .longest_wait_seconds
            .filter(|_| self.has_receiver && self.receiver.waits_in_real_time() && !self.is_by_hand)
    }

    /// Whether the run must be short although each wait and each message takes its time.
    pub(crate) fn is_pressed_for_time(&self) -> bool {
        self.options.is_quick && self.wait_limit().is_some()
    }

    /// Adds the trial unless a product that really waits would take too long over it.
    fn add(&self, plan: &mut Plan, case: &Case, number: u64, trial: Trial) {
        let Some(limit) = self.wait_limit() else { return plan.trials.push((number, Cow::Owned(trial))) };
        // An optional wait is played only if the product needs it, and then `can_set_clock` has allowed it.
        let is_needed = |(at, _): &(usize, u32)| !matches!(trial.steps[*at].step, Step::Wait { optional: true, .. });
        let waits =
            adapt::waits(&trial, &tables::narrowed(self)).into_iter().filter(is_needed).map(|(_, seconds)| seconds);
        let (longest, total) =
            waits.fold((0, 0u32), |(longest, total), wait| (wait.max(longest), total.saturating_add(wait)));
        // The quick depth has time for the waits of Part 3, and for one period in any other trial.
        let is_too_slow =
            self.options.is_quick && case.class.is_none() && total > self.setup.duplicate_seconds + FORGETTING_SECONDS;
        if longest > limit {
            plan.leave_out_wait(longest, limit);
        } else if is_too_slow {
            plan.leave_out(Reason::new(ReasonKind::Setup, phrase!("programmed.too_slow_for_quick")));
        } else {
            plan.trials.push((number, Cow::Owned(trial)));
        }
    }
}

fn is_alarm(step: &Step) -> bool {
    matches!(step, Step::Encrypt(_)) || Message::of(step).is_some_and(|message| message.expect != Outcome::Any)
}
