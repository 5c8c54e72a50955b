//! Running one case to its result.

use sha2::{Digest, Sha256};

use super::participants::{Pairing, Participants};
use super::play::{self, TrialParties};
use super::programmed::order::Check;
use super::recorder::Keep;
use super::tally::Tally;
use super::trial_state::START;
use super::{RunOptions, applicability, sequences};
use crate::adapter::AdapterError;
use crate::adapter::hello::{Feature, Role};
use crate::result::{
    self, CaseResult, CaseVerdict, Class, Event, Level, Note, Reason, ReasonKind, Transcript, verdict,
};
use crate::standards::boskrypt::address::{Address, Sub};
use crate::standards::boskrypt::control;
use crate::suite::case::{Case, Need, Origin, Trial};
use crate::suite::depth::Depth;
use crate::suite::step::{ClockReading, Outcome, Program, ProgrammedKey, Step};
use crate::suite::transmission::Transmission;
use crate::suite::values::Text;

pub(crate) fn run_case(participants: &mut Participants, case: &Case, options: RunOptions) -> CaseResult {
    let hides_keys = case.origin == Origin::User || participants.has_own_keys();
    participants.recorder.start(match (options.verdict_only, hides_keys) {
        (true, _) => Keep::Nothing,
        (false, true) => Keep::EverythingButKeys,
        (false, false) if case.depth == Depth::Endurance => Keep::RepliesOnly,
        (false, false) => Keep::Everything,
    });
    participants.note_standing();
    let mut run = CaseRun {
        case,
        options,
        tally: Tally::new(hides_keys),
        transcripts: Vec::new(),
        left_out: None,
        left_out_wait_seconds: None,
    };
    let reason = match participants.pairings(&case.roles()) {
        Ok(pairings) => run.run_pairings(participants, &pairings).unwrap_or_else(|error| Some(Reason::of_error(error))),
        Err(role) => Some(applicability::missing_role(role)),
    };
    let recording = participants.recorder.finish();

    let CaseRun { tally, transcripts, left_out_wait_seconds, .. } = run;
    let mut at_fault: Vec<result::Role> = tally.blames.iter().map(|(role, _)| *role).collect();
    at_fault.dedup();
    let mut result = CaseResult {
        reason,
        left_out_wait_seconds,
        signature: tally.signature(),
        notes: tally.notes.into_iter().collect(),
        checks: tally.checks,
        failed_checks: tally.failed_checks,
        at_fault,
        failures: tally.failures,
        exchanges: recording.exchanges,
        environment: recording.environment,
        ..not_run(case)
    };
    if case.class.is_some() && may_ignore_time_telegrams(participants, case) {
        result.class = Some(Class::C);
    }
    if tally.is_only_a_should && result.failed_checks > 0 {
        result.level = Level::Should;
    }
    result.verdict = verdict::of_case(&result, options.strict);
    let has_ignored_telegrams = participants.programming.is_some() && result.notes.contains(&Note::NoTimeTelegrams);
    let was_played = has_ignored_telegrams || (tally.unobserved.is_some() && result.reason == tally.unobserved);
    if result.verdict != CaseVerdict::NotApplicable || was_played {
        result.transcripts = transcripts;
    }
    result
}

/// A case draws its own random numbers, so it gets the same ones when it is run alone.
pub(crate) fn seed_of(case: &Case, run_seed: u64) -> u64 {
    let digest = Sha256::new().chain_update(run_seed.to_le_bytes()).chain_update(&case.id).finalize();
    u64::from_le_bytes(std::array::from_fn(|at| digest[at]))
}

/// The result of a case that the run did not reach.
pub(crate) fn not_run(case: &Case) -> CaseResult {
    CaseResult {
        id: case.id.clone(),
        verdict: CaseVerdict::Error,
        diagnosis: None,
        requirement: case.requirement.clone(),
        clauses: case.clauses.clone(),
        level: case.level.into(),
        profile: case.profile().into(),
        class: case.class.map(Class::from),
        readings: case.readings.clone(),
        inputs: (case.origin == Origin::BuiltIn).then(|| case.inputs.clone()),
        reason: Some(Reason::new(ReasonKind::NotRun, phrase!("reason.not_run"))),
        notes: Vec::new(),
        left_out_wait_seconds: None,
        checks: 0,
        failed_checks: 0,
        at_fault: Vec::new(),
        failures: Vec::new(),
        signature: None,
        repeat: None,
        transcripts: Vec::new(),
        earlier_attempts: Vec::new(),
        tester: Default::default(),
        exchanges: Vec::new(),
        environment: Vec::new(),
    }
}

/// A case in progress.
struct CaseRun<'a> {
    case: &'a Case,
    options: RunOptions,
    tally: Tally,
    transcripts: Vec<Transcript>,
    /// Why the first trial was left out that the declarations do not cover.
    left_out: Option<Reason>,
    left_out_wait_seconds: Option<u32>,
}

impl CaseRun<'_> {
    /// Gives the reason why the case does not apply, if that is so.
    fn run_pairings(
        &mut self,
        participants: &mut Participants,
        pairings: &[Pairing],
    ) -> Result<Option<Reason>, AdapterError> {
        for &pairing in pairings {
            self.run_trials(participants, pairing)?;
        }
        let blames = &self.tally.blames;
        let only_receiver_failed = !blames.is_empty() && blames.iter().all(|(role, _)| *role == result::Role::Receiver);
        if only_receiver_failed
            && may_ignore_time_telegrams(participants, self.case)
            && !self.tally.has_clock_moved
            && ignores_time_telegrams(participants)?
        {
            // The maker has its own way of setting the time. That is said once, at test 9.
            self.tally = Tally::default();
            for event in self.transcripts.iter_mut().flat_map(|transcript| &mut transcript.events) {
                if let Event::Clock { wanted, passed, .. } | Event::ClockProbed { wanted, passed, .. } = event {
                    (*wanted, *passed) = (None, true);
                }
            }
            if self.case.class.is_some() {
                self.tally.notes.insert(Note::NoTimeTelegrams);
            }
            return Ok(Some(Reason::new(ReasonKind::Feature, phrase!("reason.no_time_telegrams"))));
        }
        if self.tally.failed_checks > 0 && loses_keys_at_a_refusal(participants, self.case, pairings)? {
            // A case of its own warns of that.
            self.tally = Tally::default();
            return Ok(Some(Reason::new(ReasonKind::Feature, phrase!("reason.keys_lost_at_refusal"))));
        }
        if self.tally.failed_checks == 0 && self.tally.unobserved.is_some() {
            return Ok(self.tally.unobserved.clone());
        }
        // A pager without a lock must not pass test 7 just because its sender can send the command.
        let misses_a_side = self.case.class.is_some() && self.transcripts.len() != pairings.len();
        let applies = self.tally.failed_checks > 0 || (self.tally.checks > 0 && !misses_a_side);
        if applies {
            return Ok(None);
        }
        self.tally.notes.clear();
        // Without a reason, every step was skipped, such as a look at the clock that the settings rule out.
        Ok(self.left_out.take())
    }

    fn run_trials(&mut self, participants: &mut Participants, pairing: Pairing) -> Result<(), AdapterError> {
        let (case, seed) = (self.case, self.options.seed);
        let case_seed = seed_of(case, seed);
        let mut parties = TrialParties::new(participants, pairing, case_seed).for_case(case, self.options);
        if let Some(check) = Check::of(case) {
            let role = if pairing.sending.is_some() { Role::Sender } else { Role::Receiver };
            let outcome = parties.check_setup(check, role, &mut self.tally);
            self.keep_transcript(pairing);
            return outcome;
        }
        parties.try_out_for(case, &mut self.tally)?;
        let plan = parties.plan(case, self.options);
        self.left_out = self.left_out.take().or(plan.left_out);
        self.left_out_wait_seconds = self.left_out_wait_seconds.max(plan.left_out_wait_seconds);
        self.tally.notes.extend(plan.notes);
        for (number, trial) in &plan.trials {
            let outcome = play::play(&mut parties, trial, &mut self.tally, seed, case_seed.wrapping_add(*number));
            if case.class.is_some() {
                self.keep_transcript(pairing);
            }
            self.tally.events.clear();
            if let Err(mut error) = outcome {
                if !trial.label.is_empty() {
                    error.cause = phrase!("reason.at_input", cause = error.cause, input = &trial.label);
                }
                return Err(error);
            }
            if self.options.verdict_only && self.tally.failed_checks > 0 {
                break;
            }
        }
        Ok(())
    }

    fn keep_transcript(&mut self, pairing: Pairing) {
        self.transcripts.push(Transcript {
            sender_under_test: pairing.sending.is_some(),
            receiver_under_test: pairing.receiving.is_some(),
            events: std::mem::take(&mut self.tally.events),
        });
    }
}

/// Whether the case relies on keys that outlast a refused file, and the product's keys work before one and stay
/// lost after it.
fn loses_keys_at_a_refusal(
    participants: &mut Participants,
    case: &Case,
    pairings: &[Pairing],
) -> Result<bool, AdapterError> {
    let wanted = case.trials.first().and_then(Trial::sequences);
    let Some(wanted) =
        wanted.filter(|_| case.needs.contains(&Need::KeysKeptAfterRefusal) && participants.programming.is_none())
    else {
        return Ok(false);
    };
    let mut parties = TrialParties::new(participants, pairings[0], 0);
    let Some(trials) = sequences::around_a_refusal(wanted, parties.hello(wanted.tables.role)) else {
        return Ok(false);
    };
    let mut failed_checks = Vec::new();
    for trial in &trials {
        let mut tally = Tally::default();
        play::play(&mut parties, trial, &mut tally, 0, 0)?;
        failed_checks.push(tally.failed_checks);
    }
    Ok(failed_checks == [0, sequences::CHECKS_OF_THE_KEYS])
}

/// Part 1 C1 lets a device with a clock menu do without ZEIT telegrams.
fn may_ignore_time_telegrams(participants: &Participants, case: &Case) -> bool {
    let receiver = participants.find(Role::Receiver).map(|at| &participants.parties[at]);
    case.optional_with_time_menu && receiver.is_some_and(|party| party.hello.has(Feature::TimeMenu))
}

/// Whether no correction moves the clock, be it small or large, forward or back.
/// A device that follows some telegrams must follow all of them.
fn ignores_time_telegrams(participants: &mut Participants) -> Result<bool, AdapterError> {
    const CORRECTIONS_SECONDS: [i64; 8] = [150, -150, 1500, -1500, 86_400, -86_400, 300_000_000, -300_000_000];
    let pairing = Pairing { sending: None, receiving: participants.find(Role::Receiver) };
    let has_setup = participants.programming.is_some();
    let mut parties = TrialParties::new(participants, pairing, 0);
    if has_setup || !parties.conditions(Role::Receiver).takes_probes {
        // What the case itself has shown must do.
        return Ok(true);
    }
    let to = Address { ric: 1000, sub: Sub::D };
    let program = Program { time_ric: Some(to.ric), keys: Some(vec![ProgrammedKey::Usual(to)]), ..Program::default() };
    let mut steps = Vec::new();
    for seconds in CORRECTIONS_SECONDS {
        let telegram = Text::Literal(control::time_telegram(START + seconds));
        steps.push(Step::Program(program.clone()));
        steps.push(Step::Receive(Transmission { to, ..Transmission::new(telegram, Outcome::Any) }));
        steps.push(Step::Clock { expect: ClockReading::Unchanged });
    }
    let mut tally = Tally::default();
    play::play(&mut parties, &Trial::of(steps), &mut tally, 0, 0)?;
    Ok(tally.failed_checks == 0)
}
