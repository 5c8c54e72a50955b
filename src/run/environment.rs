//! What a run takes from the world besides the replies: the real clock, and decisions about going on.

use std::time::{Duration, Instant};

use super::compose::Composed;
use crate::adapter::AdapterError;
use crate::result::Purpose;
use crate::result::standing::Standing;
use crate::standards::boskrypt::address::Address;
use crate::suite::step::Outcome;

/// A decision that the runner leaves open when a party works in real time.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Decision {
    /// Shall the sender be asked once more for a message of a new length?
    TryAgain,
    /// Shall a wait be left out that serves only an optional lock-out?
    SkipWait { seconds: u32 },
    /// Shall the test go on, although a wait that Part 3 asks for is not over?
    CutWaitShort { seconds_left: i64 },
}

/// A message that is about to go to a receiver which works in real time.
pub(crate) struct Delivery<'a> {
    pub(crate) to: Address,
    pub(crate) sent: &'a Composed,
    pub(crate) expect: Outcome,
    /// Why it is sent, if it is no step of the test.
    pub(crate) purpose: Option<Purpose>,
    /// Whether the sender has made a wrong message, so that the receiver's reaction is not judged.
    pub(crate) follows_senders_fault: bool,
    /// The first and the last moment at which the step allows it to arrive, in Unix seconds.
    pub(crate) earliest: Option<i64>,
    pub(crate) latest: Option<i64>,
    /// When a real sender's message has arrived, if its IV tells that better than the time of the paste.
    pub(crate) arrived: Option<i64>,
}

/// The runner reaches it only through `Participants`, which records each answer.
pub(crate) trait Environment {
    /// The real time in Unix seconds.
    fn wall_clock(&mut self) -> i64 {
        jiff::Timestamp::now().as_second()
    }

    fn is_past(&mut self, deadline: Instant) -> bool {
        Instant::now() > deadline
    }

    fn sleep(&mut self, duration: Duration) {
        std::thread::sleep(duration);
    }

    /// Returns when the receiver is ready for the message that is made next.
    fn await_ready(&mut self) -> Result<(), AdapterError> {
        Ok(())
    }

    /// Returns when the message is on its way. The next reading of the clock is the time of its arrival.
    fn await_delivery(&mut self, _delivery: &Delivery) -> Result<(), AdapterError> {
        Ok(())
    }

    /// What the next case of a run with a setup starts from, if that is not what the last case has left.
    fn standing(&mut self) -> Option<Standing> {
        None
    }

    fn decide(&mut self, decision: Decision) -> Result<bool, AdapterError> {
        Ok(match decision {
            Decision::TryAgain | Decision::CutWaitShort { .. } => true,
            Decision::SkipWait { .. } => false,
        })
    }
}

/// The environment of a run that nobody watches.
pub(crate) struct Unattended;

impl Environment for Unattended {}
