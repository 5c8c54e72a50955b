//! Running one case to its result.

use sha2::{Digest, Sha256};

use super::applicability;
use super::judge::Note;
use super::lineup::{Lineup, Pairing};
use super::play::{self, Cast};
use super::result::{CaseResult, CaseVerdict, Leg, Reason, ReasonKind};
use super::scene::START;
use super::tally::Tally;
use crate::adapter::hello::{Feature, Role};
use crate::adapter::{Breakdown, BreakdownKind};
use crate::boskrypt::address::{Address, Sub};
use crate::boskrypt::control;
use crate::suite::case::{Case, Class, Level, Origin, Trial};
use crate::suite::step::{ClockReading, Outcome, Program, ProgrammedKey, Step, Transmission};
use crate::suite::values::Text;

/// How cases are run.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Manner {
    pub(crate) seed: u64,
    pub(crate) strict: bool,
    /// Only the verdict matters: keep no exchanges, and stop at the first failure.
    pub(crate) verdict_only: bool,
}

/// The result, and the kind of breakdown that cut the case short.
pub(crate) fn run_case(lineup: &mut Lineup, case: &Case, manner: Manner) -> (CaseResult, Option<BreakdownKind>) {
    let mut result = unrun(case, CaseVerdict::NotApplicable, None);
    let has_time_menu = lineup.find(Role::Receiver).is_some_and(|at| lineup.parties[at].hello.has(Feature::TimeMenu));
    let is_optional = case.optional_with_time_menu && has_time_menu;
    if is_optional {
        result.class = result.class.map(|_| Class::C);
    }
    let pairings = match lineup.pairings(&case.roles()) {
        Ok(pairings) => pairings,
        Err(role) => return (CaseResult { reason: Some(applicability::missing_role(role)), ..result }, None),
    };

    let mut tally = Tally::new(!manner.verdict_only, case.origin == Origin::User);
    let mut outcome =
        pairings.iter().try_for_each(|&pairing| run_leg(lineup, pairing, case, manner, &mut tally, &mut result));
    let only_receiver_failed = !tally.faults.is_empty() && tally.faults.iter().all(|(role, _)| *role == Role::Receiver);
    if outcome.is_ok() && is_optional && only_receiver_failed {
        outcome = ignores_time_telegrams(lineup, manner)
            .map(|ignores| tally.notes.extend(ignores.then_some(Note::NoTimeTelegrams)));
    }

    let is_binding = manner.strict || (case.level == Level::Must && !tally.notes.contains(&Note::NoTimeTelegrams));
    result.verdict = match (tally.failed_checks > 0, &outcome) {
        (true, _) if is_binding => CaseVerdict::Fail,
        (_, Err(_)) => CaseVerdict::Error,
        (true, _) => CaseVerdict::Warn,
        // A pager without a lock must not pass test 7 because its sender can send the command.
        _ if tally.checks > 0 && (case.class.is_none() || result.legs.len() == pairings.len()) => CaseVerdict::Pass,
        _ => CaseVerdict::NotApplicable,
    };
    if result.verdict != CaseVerdict::NotApplicable {
        result.reason = outcome.as_ref().err().map(|breakdown| Reason {
            kind: ReasonKind::Breakdown,
            text: breakdown.message.clone(),
            breakdown: Some(breakdown.kind),
        });
    }
    if result.verdict == CaseVerdict::NotApplicable {
        result.legs.clear();
    }
    (with_tally(result, tally), outcome.err().map(|breakdown| breakdown.kind))
}

fn run_leg(
    lineup: &mut Lineup,
    pairing: Pairing,
    case: &Case,
    manner: Manner,
    tally: &mut Tally,
    result: &mut CaseResult,
) -> Result<(), Breakdown> {
    // A case draws its own numbers, so it gets the same ones when it is run alone.
    let digest = Sha256::new().chain_update(manner.seed.to_le_bytes()).chain_update(&case.id).finalize();
    let case_seed = u64::from_le_bytes(std::array::from_fn(|at| digest[at]));
    let mut cast = Cast::new(lineup, pairing, case_seed);
    for (trial, number) in case.trials.iter().zip(0u64..) {
        if let Err(reason) = applicability::check(case, trial, cast.hello(Role::Sender), cast.hello(Role::Receiver)) {
            result.reason.get_or_insert(reason);
            continue;
        }
        let outcome = play::play(&mut cast, trial, tally, manner.seed, case_seed.wrapping_add(number));
        let events = std::mem::take(&mut tally.events);
        if case.class.is_some() {
            result.legs.push(Leg {
                sender_under_test: pairing.sending.is_some(),
                receiver_under_test: pairing.receiving.is_some(),
                events,
            });
        }
        outcome.map_err(|breakdown| match trial.label.as_str() {
            "" => breakdown,
            label => Breakdown::new(breakdown.kind, format!("{}\nat {label}", breakdown.message)),
        })?;
        if manner.verdict_only && tally.failed_checks > 0 {
            break;
        }
    }
    Ok(())
}

/// Whether neither a small nor a large correction moves the clock. A device that follows some telegrams must follow all.
fn ignores_time_telegrams(lineup: &mut Lineup, manner: Manner) -> Result<bool, Breakdown> {
    let pairing = Pairing { sending: None, receiving: lineup.find(Role::Receiver) };
    let mut cast = Cast::new(lineup, pairing, 0);
    if cast.is_manual(Role::Receiver) {
        // A tester is spared the probe; the class is C either way.
        return Ok(false);
    }
    let to = Address { ric: 1000, sub: Sub::D };
    let program = Program { time_ric: Some(to.ric), keys: Some(vec![ProgrammedKey::Usual(to)]), ..Program::default() };
    let probe = |change: i64| {
        let telegram = Transmission {
            to,
            ..Transmission::new(Text::Literal(control::time_telegram(START + change)), Outcome::Any)
        };
        [Step::Program(program.clone()), Step::Receive(telegram), Step::Clock { expect: ClockReading::Unchanged }]
    };
    let mut tally = Tally::default();
    play::play(&mut cast, &Trial::of([150, 86_400].into_iter().flat_map(probe)), &mut tally, manner.seed, 0)?;
    Ok(tally.failed_checks == 0)
}

/// The result of a case that the run did not reach.
pub(crate) fn not_run(case: &Case) -> CaseResult {
    unrun(case, CaseVerdict::Error, Some(Reason::new(ReasonKind::NotRun, "not run, because the run ended early")))
}

fn unrun(case: &Case, verdict: CaseVerdict, reason: Option<Reason>) -> CaseResult {
    CaseResult {
        id: case.id.clone(),
        verdict,
        diagnosis: None,
        requirement: case.requirement.clone(),
        clauses: case.clauses.clone(),
        level: case.level,
        profile: case.profile(),
        class: case.class,
        readings: case.readings.clone(),
        reason,
        notes: Vec::new(),
        checks: 0,
        failed_checks: 0,
        at_fault: Vec::new(),
        failures: Vec::new(),
        signature: None,
        repeat: None,
        legs: Vec::new(),
        earlier_attempts: Vec::new(),
        exchanges: Vec::new(),
    }
}

fn with_tally(result: CaseResult, tally: Tally) -> CaseResult {
    let mut at_fault: Vec<Role> = tally.faults.iter().map(|(role, _)| *role).collect();
    at_fault.dedup();
    CaseResult {
        signature: tally.signature(),
        notes: tally.notes.into_iter().collect(),
        checks: tally.checks,
        failed_checks: tally.failed_checks,
        at_fault,
        failures: tally.failures,
        exchanges: tally.exchanges.unwrap_or_default(),
        ..result
    }
}
