//! Playing a trial against products that are programmed once, so that no trial fails because of an earlier one.
//!
//! Where `reset` would stand, a runner without steps goes to work. It gets the `first_alarm` through, `measure`s the
//! clock, and lets the receiver forget the texts that cannot be made new (`memory`). `dates` takes the clock to a date
//! that the trial is about. After the trial, `undo` ends a lock and sets the clock back. All of them send their
//! messages as a `probe`, which counts as no check.
//!
//! `steps` has what differs while the steps of a trial are played, `by_hand` what differs at the bench, and `probing`
//! serves the diagnosis.

mod by_hand;
mod dates;
mod first_alarm;
mod measure;
mod memory;
mod probe;
mod probing;
mod steps;
mod undo;

use std::collections::HashMap;
use std::rc::Rc;
use std::sync::LazyLock;

use super::{TrialParties, TrialRunner};
use crate::adapter::hello::Role;
use crate::adapter::protocol::Request;
use crate::adapter::{AdapterError, AdapterErrorKind};
use crate::result::standing::{ClockMethod, ClockOffset, FirstAlarm, Lock, LockOut, ReceiverStanding};
use crate::run::conditions::Pace;
use crate::run::programmed::order::{Check, LOCK_TEST, UNLOCK_TEST, is_lock_final};
use crate::run::programmed::{Programming, fresh, traffic};
use crate::run::tally::Tally;
use crate::setup::Setup;
use crate::suite::case::{Case, Trial};
use crate::suite::step::{Program, Step};

/// What a runner knows of a receiver under test that holds the setup.
pub(super) struct Held {
    setup: Rc<Setup>,
    /// The runner's time is the run time plus this offset.
    clock: ClockOffset,
    /// The real time when the trial began, and when it was last read, in Unix seconds.
    started: i64,
    wall_clock: i64,
    /// When each text last rang, in the runner's time.
    rung_at: HashMap<String, i64>,
    has_set_clock: bool,
    has_left_a_change: bool,
    /// How far the oracle takes the clock to be ahead of the runner's time. It is known in a generated trial only.
    modelled_skew_seconds: Option<i64>,
}

/// Plays one fitted trial. The arguments are those of [`super::play`].
pub(super) fn play(
    parties: &mut TrialParties,
    trial: &Trial,
    tally: &mut Tally,
    text_seed: u64,
    trial_seed: u64,
) -> Result<(), AdapterError> {
    let is_tested = |role| trial.roles().contains(&role) && parties.position(role).is_some();
    let (has_sender, has_receiver) = (is_tested(Role::Sender), is_tested(Role::Receiver));
    if has_sender {
        without_steps(parties, tally, Role::Sender).meet_sender()?;
    }
    if !has_receiver {
        return TrialRunner::new(parties, trial, tally, text_seed, trial_seed).play_steps();
    }
    let Some((trial, texts)) = without_steps(parties, tally, Role::Receiver).prepare(trial)? else { return Ok(()) };
    // The serial makes the drawn texts new too.
    let serial = parties.programming().standing.receiver.serial;
    let mut runner = TrialRunner::new(parties, &trial, tally, text_seed ^ u64::from(serial), trial_seed);
    let outcome = runner.play_steps();
    runner.remember(&texts);
    outcome?;
    runner.finish()
}

/// A runner for what is sent outside the trials.
fn without_steps<'a, 'b>(parties: &'a mut TrialParties<'b>, tally: &'a mut Tally, role: Role) -> TrialRunner<'a, 'b> {
    static FOR_A_SENDER: LazyLock<Trial> = LazyLock::new(|| Trial::of([Step::Tick {}]));
    static FOR_A_RECEIVER: LazyLock<Trial> = LazyLock::new(|| Trial::of([Step::Program(Program::default())]));
    let seed = parties.programming().standing.receiver.serial.into();
    let mut runner =
        TrialRunner::new(parties, if role.sends() { &FOR_A_SENDER } else { &FOR_A_RECEIVER }, tally, 0, seed);
    // An earlier trial may have ended in an error, after anything.
    runner.held.iter_mut().for_each(|held| held.has_set_clock = true);
    runner
}

impl TrialParties<'_> {
    fn programming(&mut self) -> &mut Programming {
        self.participants.programming.as_mut().expect("only a run with a setup comes here")
    }

    /// Plays the check of the first alarm or of the clock.
    pub(crate) fn check_setup(&mut self, check: Check, role: Role, tally: &mut Tally) -> Result<(), AdapterError> {
        let mut runner = without_steps(self, tally, role);
        if role.sends() {
            runner.meet_sender()?
        } else {
            runner.meet_receiver()?
        };
        let standing = &runner.parties.programming().standing;
        let first_alarm = if role.sends() { standing.sender.first_alarm } else { standing.receiver.first_alarm };
        match (check, first_alarm) {
            (Check::Clock, FirstAlarm::CameThrough) => runner.judge_clock_of(role)?,
            (Check::Clock, _) => runner.tally.leave_unobserved(phrase!("programmed.after_misread_alarm")),
            (Check::FirstAlarm, FirstAlarm::CameThrough) => runner.tally.count_pass(None),
            (Check::FirstAlarm, _) => {}
        }
        Ok(())
    }

    /// Finds out what decides which trials of `case` a receiver that really waits can get.
    pub(crate) fn try_out_for(&mut self, case: &Case, tally: &mut Tally) -> Result<(), AdapterError> {
        let Some(fit) = self.fit() else { return Ok(()) };
        let standing = &fit.standing.receiver;
        let may_set_clock = case.trials.iter().any(|trial| trial.sequences().is_some() || traffic::moves_clock(trial));
        let is_due = fit.has_receiver
            && self.conditions(Role::Receiver).pace == Pace::Running
            && (standing.lock_out, standing.lock) == (LockOut::Untried, Lock::Open)
            && standing.first_alarm != FirstAlarm::Misread
            && may_set_clock
            && fit.receiver.can_confirm()
            && fit.can_set_clock().is_ok();
        if !is_due {
            return Ok(());
        }
        let mut runner = without_steps(self, tally, Role::Receiver);
        runner.make_ready(true)?;
        runner.try_lock_out()
    }
}

impl Held {
    pub(super) fn new(programming: &Programming, wall_clock: i64) -> Held {
        let standing = &programming.standing.receiver;
        let unseen =
            ClockOffset { seconds: 0, margin_seconds: 0, method: ClockMethod::Unseen, measured_at: wall_clock };
        Held {
            setup: Rc::clone(&programming.setup),
            clock: standing.clock.or(standing.found_clock).unwrap_or(unseen),
            started: wall_clock,
            wall_clock,
            rung_at: HashMap::new(),
            has_set_clock: false,
            has_left_a_change: false,
            modelled_skew_seconds: None,
        }
    }

    pub(super) fn offset_seconds(&self) -> i64 {
        self.clock.seconds
    }
}

impl TrialRunner<'_, '_> {
    fn held(&mut self) -> &mut Held {
        self.held.as_mut().expect("only a receiver that holds the setup comes here")
    }

    fn standing(&mut self) -> &mut ReceiverStanding {
        &mut self.parties.programming().standing.receiver
    }

    fn is_by_hand(&self) -> bool {
        self.parties.is_real_time(Role::Receiver)
    }

    /// Whether time passes for the receiver as it does for us.
    fn lives_in_real_time(&self) -> bool {
        self.parties.conditions(Role::Receiver).pace != Pace::Simulated
    }

    /// Whether test 8 may go on from the lock that test 7 has left.
    fn takes_over_the_lock(&mut self) -> bool {
        self.parties.test_number == UNLOCK_TEST && matches!(self.standing().lock, Lock::Possible | Lock::Final)
    }

    /// An adapter that is not programmed gets the setup once, and again only if its process has ended.
    fn reset_if_needed(&mut self) -> Result<(), AdapterError> {
        if self.parties.hello(Role::Receiver).is_programmed() || self.is_by_hand() || self.standing().was_reset {
            return Ok(());
        }
        let wall_clock = self.parties.participants.wall_clock();
        let settings = self.held().setup.clone().settings(self.parties.hello(Role::Receiver), wall_clock);
        self.call(Role::Receiver, &Request::Reset(settings))?;
        let ReceiverStanding { first_alarm, serial, .. } = *self.standing();
        *self.standing() = ReceiverStanding { first_alarm, serial, was_reset: true, ..ReceiverStanding::default() };
        self.held = Some(Held::new(self.parties.programming(), wall_clock));
        self.follow_real_time();
        Ok(())
    }

    /// Leaves the receiver unlocked, and its clock known. `needs_exact_clock` asks for a small margin.
    fn make_ready(&mut self, needs_exact_clock: bool) -> Result<(), AdapterError> {
        self.meet_receiver()?;
        let keeps_lock = self.takes_over_the_lock();
        self.undo(keeps_lock)?;
        if self.standing().lock == Lock::Stuck {
            return Err(AdapterError::new(AdapterErrorKind::Declined, phrase!("programmed.still_locked")));
        }
        if keeps_lock { Ok(()) } else { self.know_clock(needs_exact_clock) }
    }

    /// Gives the trial as it is played now, and those of its texts that could not be made new.
    /// `None` if the clock does not go to its date.
    fn prepare(&mut self, fitted: &Trial) -> Result<Option<(Trial, Vec<String>)>, AdapterError> {
        let moves_clock = traffic::moves_clock(fitted);
        let is_about_time = traffic::messages(fitted).any(|message| message.offset_seconds != 0)
            || fitted.steps.iter().any(|planned| matches!(planned.step, Step::Clock { .. }));
        self.make_ready(moves_clock || is_about_time)?;
        if moves_clock {
            self.await_end_of_lock_out()?;
        }
        // A tester would miss the numbers of the clock probes that this skips.
        let serial = if self.is_by_hand() { self.standing().serial } else { self.next_serial() };
        let setup = Rc::clone(&self.held().setup);
        let mut renewed = fitted.clone();
        // Part 3 fixes the texts of its tests, and nothing but the password drives a siren that has one.
        let may_renew = self.parties.test_number == 0 && setup.password.is_none();
        let new_texts =
            if may_renew { fresh::renew_texts(&mut renewed, serial, setup.lock_word.as_deref()) } else { [].into() };
        if let Some(date) = traffic::date_of(fitted) {
            self.await_forgetting(&fresh::unchanged_texts(&renewed, &new_texts))?;
            if !self.go_to_date(date, fitted)? {
                self.tally.leave_unobserved(phrase!("programmed.needs_date", time = date));
                return self.undo(false).map(|()| None);
            }
        }
        // A wait moves the clock, and with it the texts of the telegrams.
        loop {
            let mut trial = renewed.clone();
            fresh::move_times(&mut trial, self.state.receiver_clock());
            let texts = fresh::unchanged_texts(&trial, &new_texts);
            if !self.await_forgetting(&texts)? {
                return Ok(Some((trial, texts)));
            }
        }
    }

    /// Undoes what the steps have done.
    fn finish(&mut self) -> Result<(), AdapterError> {
        let setup = Rc::clone(&self.held().setup);
        self.standing().has_clock_moved |= self.tally.has_clock_moved;
        if is_lock_final(self.parties.hello(Role::Receiver)) && traffic::locks(self.trial, setup.lock_word.as_deref()) {
            self.standing().lock = Lock::Final;
        }
        let is_unlock_test_next = self.is_by_hand() || self.parties.programming().standing.has_unlock_test;
        self.undo(self.parties.test_number == LOCK_TEST && is_unlock_test_next)
    }
}
