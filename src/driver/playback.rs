//! Playing a stored run back. The runner gets the recorded replies and clock readings in place of real ones.

use std::cell::RefCell;
use std::collections::VecDeque;
use std::rc::Rc;
use std::time::{Duration, Instant};

use serde::Deserialize;

use super::RunRequest;
use crate::adapter::protocol::{Reply, Request};
use crate::adapter::{Adapter, AdapterError, AdapterErrorKind, wire};
use crate::result::recording::{Exchange, Occurrence, REFERENCE, Recording};
use crate::result::setup::SetupRecord;
use crate::result::standing::Standing;
use crate::result::{CaseResult, Depth, Note, ProductKind, RunResult};
use crate::run::environment::{Decision, Environment};
use crate::run::participants::{Participants, Party, Side};
use crate::run::programmed::Programming;
use crate::run::{self, CaseResults, RunOptions, case_run, unchecked_line};
use crate::suite::case::Case;
use crate::suite::release::Release;

/// The result that the runner gives for `cases`, the seed and the recordings of `stored`.
///
/// Only what no runner can know is copied: the program, the days, the resumptions, the details, the commands that repeat a case, and a
/// tester's corrections, earlier attempts and reason to stop. `cases` must be selected as they were for the run.
/// A user's own case can be played back only if no key had to be hidden in it.
pub(crate) fn play_back(stored: &RunResult, mut cases: Vec<Case>) -> RunResult {
    if let Some(address) = stored.details.ric.filter(|_| stored.setup.is_none()) {
        cases.iter_mut().for_each(|case| case.readdress(address));
    }
    let options = RunOptions {
        seed: stored.seed,
        strict: stored.strict,
        longest_wait_seconds: stored.longest_wait_seconds,
        is_quick: stored.depth == Depth::Quick,
        verdict_only: false,
        rules: Release::parse(&stored.tool_version).unwrap_or_default(),
    };
    let request = RunRequest {
        options,
        depth: stored.depth.into(),
        filters: stored.filters.clone(),
        required: stored.required.clone(),
    };
    let tape = Tape::default();
    tape.load(&stored.greeting);
    let mut participants = Participants::new(parties(stored, &tape), tape.clone());
    participants.programming = stored.setup.as_ref().and_then(SetupRecord::setup).map(Programming::new);
    let load_case = |case: &Case| tape.load(&stored.case(&case.id).map(CaseResult::recording).unwrap_or_default());

    let mut result = super::test(&mut participants, &mut cases, &request, |participants, cases| {
        // A tester may take the tests in any order, and may leave before the first. A resumed run has cases from
        // several processes, so one that was not reached may stand before one that was.
        let results = if stored.is_from_bench() || stored.products.is_empty() || !stored.resumptions.is_empty() {
            let mut results = Vec::new();
            for case in cases {
                load_case(case);
                let was_reached = stored.case(&case.id).is_some_and(CaseResult::was_reached);
                results.push(match was_reached {
                    false => case_run::not_run(case),
                    true if stored.is_from_bench() => case_run::run_case(participants, case, options),
                    true => unchecked_line::run_case(participants, case, options),
                });
            }
            CaseResults { cases: results, stopped: stored.stopped_data.clone() }
        } else {
            run::run_cases(participants, cases, options, |_, case| load_case(case))
        };
        tape.load(&stored.probes);
        results
    });

    (result.date, result.first_date) = (stored.date, stored.first_date);
    (result.format, result.tool_version, result.build) =
        (stored.format, stored.tool_version.clone(), stored.build.clone());
    (result.details, result.resumptions) = (stored.details.clone(), stored.resumptions.clone());
    if let Some((played, stored)) = result.setup.as_mut().zip(stored.setup.as_ref()) {
        played.left = stored.left.clone();
    }
    result.bench = stored.bench.clone().filter(|_| stored.is_from_bench());
    for case in &mut result.cases {
        let Some(original) = stored.case(&case.id) else { continue };
        case.repeat = original.repeat.clone();
        if stored.is_from_bench() {
            case.earlier_attempts = original.earlier_attempts.clone();
            case.tester = original.tester.clone();
            if original.notes.contains(&Note::AnswerCorrected) {
                case.notes.push(Note::AnswerCorrected);
            }
        }
    }
    result
}

fn parties(stored: &RunResult, tape: &Tape) -> Vec<Party> {
    let greeted = stored.greeting.exchanges.iter().filter_map(|exchange| Exchange::parse(exchange));
    let sides: Vec<Side> =
        greeted.filter_map(|exchange| Side::ALL.into_iter().find(|side| side.name() == exchange.party)).collect();
    let mut parties = Vec::new();
    for (at, product) in stored.products.iter().enumerate() {
        // Only the receiver of a pair can be without a greeting, which happens when the sender's failed.
        let side = sides.get(at).copied().unwrap_or(Side::Receiving);
        let adapter = RecordedAdapter { tape: tape.clone(), last_request: String::new(), last_reply: String::new() };
        parties.push(match product.kind {
            ProductKind::Manual => Party::by_hand(adapter, side),
            kind => Party::new(adapter, kind, side),
        });
    }
    parties
}

/// What is left to play of one recording. The parties and the environment share it.
#[derive(Clone, Default)]
struct Tape(Rc<RefCell<Remaining>>);

#[derive(Default)]
struct Remaining {
    exchanges: VecDeque<Exchange>,
    clock_readings: VecDeque<i64>,
    decisions: VecDeque<bool>,
    standings: VecDeque<Standing>,
}

impl Tape {
    fn load(&self, recording: &Recording) {
        let exchanges = recording.exchanges.iter().filter_map(|exchange| Exchange::parse(exchange));
        // The reference is not played back. It answers afresh, so its recorded replies are checked too.
        let mut remaining = Remaining {
            exchanges: exchanges.filter(|exchange| exchange.party != REFERENCE).collect(),
            ..Remaining::default()
        };
        for occurrence in &recording.environment {
            match *occurrence {
                // A reading that no clock can have given would overflow the runner's arithmetic.
                Occurrence::Clock(time) => remaining.clock_readings.push_back(time.clamp(0, u32::MAX.into())),
                Occurrence::Decision(answer) => remaining.decisions.push_back(answer),
                Occurrence::Standing(ref standing) => remaining.standings.push_back(standing.within_reason()),
                // The runner decides on restarts itself, and records them again.
                Occurrence::Restart { .. } => {}
            }
        }
        *self.0.borrow_mut() = remaining;
    }
}

impl Environment for Tape {
    /// A reading that is missing gives 0. The new recording then differs from the stored one.
    fn wall_clock(&mut self) -> i64 {
        self.0.borrow_mut().clock_readings.pop_front().unwrap_or(0)
    }

    fn is_past(&mut self, _: Instant) -> bool {
        self.0.borrow_mut().decisions.pop_front().unwrap_or(true)
    }

    fn sleep(&mut self, _: Duration) {}

    fn standing(&mut self) -> Option<Standing> {
        self.0.borrow_mut().standings.pop_front()
    }

    fn decide(&mut self, _: Decision) -> Result<bool, AdapterError> {
        self.0.borrow_mut().decisions.pop_front().ok_or_else(AdapterError::interrupted)
    }
}

struct RecordedAdapter {
    tape: Tape,
    last_request: String,
    last_reply: String,
}

/// The fields that say which request a recorded line belongs to.
#[derive(Default, Deserialize)]
struct Heading {
    /// Some JSON libraries answer with `7.0`.
    id: f64,
    op: Option<String>,
}

impl Adapter for RecordedAdapter {
    fn call(&mut self, request: &Request) -> Result<Reply, AdapterError> {
        self.last_request.clear();
        let not_recorded =
            || AdapterError::new(AdapterErrorKind::Declined, phrase!("reason.not_recorded", op = request.op()));
        let exchange = self.tape.0.borrow_mut().exchanges.pop_front().ok_or_else(not_recorded)?;
        let first_line = exchange.request.as_ref().or(exchange.reply.as_ref());
        let heading: Heading = first_line.and_then(|line| serde_json::from_str(line.get()).ok()).unwrap_or_default();
        let id = heading.id as u64;
        // A new process is greeted before it gets the request, and may have failed at that.
        let failed_at_greeting = exchange.error.is_some() && heading.op.as_deref() == Some(Request::HELLO.op());
        self.last_request = wire::to_line(id, if failed_at_greeting { &Request::HELLO } else { request });
        if let Some(error) = exchange.error {
            self.last_reply = exchange.printed.unwrap_or_default();
            return Err(AdapterError::new(error.kind.into(), error.cause));
        }
        self.last_reply = exchange.reply.ok_or_else(not_recorded)?.get().to_owned();
        wire::parse_reply(id, request, &self.last_reply)
    }

    fn last_lines(&self) -> Option<(&str, &str)> {
        (!self.last_request.is_empty()).then_some((&self.last_request, &self.last_reply))
    }
}

#[cfg(test)]
mod tests;
