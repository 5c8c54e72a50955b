//! How time passed for a receiver behind an adapter. A declaration does not settle that, so the record is asked.

use serde::Deserialize;

use crate::result::recording::{Exchange, Occurrence};
use crate::result::{CaseResult, ProductKind, Role, RunResult};
use crate::support::phrase::Phrase;

/// The clock is read in whole seconds, so a shorter wait shows nothing.
const SHORTEST_TELLING_WAIT_SECONDS: i64 = 4;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Pace {
    Simulated,
    /// The adapter declares `real_time`, and its waits took that long.
    Real,
    /// It declares `real_time`, but the run had no wait that could show it.
    Declared,
    /// It declares `real_time`, and answered before a wait was over.
    NotKept,
}

impl Pace {
    pub(crate) fn of(result: &RunResult) -> Pace {
        let receiver = result.product(Role::Receiver).filter(|product| product.kind != ProductKind::Manual);
        if !receiver.and_then(|product| product.hello.as_ref()).is_some_and(|hello| hello.waits_in_real_time()) {
            return Pace::Simulated;
        }
        match result.cases.iter().filter_map(has_waited).min() {
            None => Pace::Declared,
            Some(false) => Pace::NotKept,
            Some(true) => Pace::Real,
        }
    }

    pub(crate) fn is_real(self) -> bool {
        matches!(self, Pace::Real | Pace::Declared)
    }

    pub(crate) fn phrase(self) -> Phrase {
        match self {
            Pace::Simulated => phrase!("report.pace_simulated"),
            Pace::Real => phrase!("report.pace_real"),
            Pace::Declared => phrase!("report.pace_declared"),
            Pace::NotKept => phrase!("report.pace_not_kept"),
        }
    }
}

/// Whether about as much real time passed in the case as its waits add up to. `None` if it cannot tell.
fn has_waited(case: &CaseResult) -> Option<bool> {
    #[derive(Deserialize)]
    struct Request {
        op: String,
        #[serde(default)]
        seconds: u32,
    }
    // The real clock is read before each message, so only a wait before a message lies between two readings.
    let (mut asked_seconds, mut timed_seconds, mut has_received) = (0, 0, false);
    for stored in &case.exchanges {
        let exchange: Exchange<Request> = serde_json::from_str(stored.get()).ok()?;
        let is_answered = exchange.party == Role::Receiver.name() && exchange.error_text.is_none();
        match exchange.request.filter(|_| is_answered) {
            Some(request) if request.op == "receive" => (timed_seconds, has_received) = (asked_seconds, true),
            Some(request) if request.op == "advance" && has_received => asked_seconds += i64::from(request.seconds),
            _ => {}
        }
    }
    let readings = || {
        case.environment.iter().filter_map(|seen| if let Occurrence::Clock(time) = seen { Some(*time) } else { None })
    };
    let passed_seconds = readings().max()?.saturating_sub(readings().min()?);
    (timed_seconds >= SHORTEST_TELLING_WAIT_SECONDS).then_some(passed_seconds >= timed_seconds / 2)
}
