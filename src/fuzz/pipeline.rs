//! Sending planned requests without waiting for each reply, and finding the steps that fail.

use std::ops::RangeInclusive;
use std::time::{Duration, Instant};

use super::finding::Symptom;
use crate::adapter::hello::Hello;
use crate::adapter::protocol::{Reply, Request};
use crate::adapter::{Adapter, AdapterError, AdapterErrorKind, interrupt};
use crate::result::Aspect;
use crate::run::judge::sender::OWN_CLOCK_TOLERANCE_SECONDS;
use crate::run::oracle::plan::{Check, Exchange};
use crate::standards::boskrypt::receiver::Warning;

/// The number of requests that go out at once grows while they are answered this quickly.
const QUICK_CHUNK: Duration = Duration::from_millis(100);
const CHUNK_SIZES: RangeInclusive<usize> = 32..=2048;

pub(super) type Replies = Vec<Result<Reply, AdapterError>>;

/// A step that fails.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Flaw {
    pub(super) step: usize,
    pub(super) symptom: Symptom,
}

/// Gives a reply for each exchange, unless the process ends, the user interrupts or the deadline passes.
pub(super) fn send(adapter: &mut dyn Adapter, exchanges: &[&Exchange], deadline: Option<Instant>) -> Replies {
    let mut replies = Replies::with_capacity(exchanges.len());
    let mut chunk_size = *CHUNK_SIZES.start();
    // Whether the receiver has asked for a confirmation that the wearer has not given.
    let mut has_asked = false;
    while replies.len() < exchanges.len() && !interrupt::is_requested() && !is_past(deadline) {
        if matches!(exchanges[replies.len()].request, Request::Confirm) {
            replies.push(confirm_late(adapter, std::mem::take(&mut has_asked)));
            if has_ended(&replies) {
                break;
            }
            continue;
        }
        let mut requests = Vec::new();
        for exchange in exchanges[replies.len()..].iter().take(chunk_size) {
            match exchange.request {
                Request::Confirm => break,
                Request::Reset(_) | Request::PowerCycle { .. } => has_asked = false,
                _ => {}
            }
            requests.push(&exchange.request);
            // What follows a telegram must wait, because the receiver may ask for a confirmation.
            if matches!(&exchange.check, Check::Receiver(_, sent, _) if sent.text.contains("ZEIT=")) {
                break;
            }
        }
        let started = Instant::now();
        replies.extend(adapter.call_all(&requests));
        if matches!(replies.last(), Some(Ok(Reply::Reaction(reaction))) if reaction.warns(Warning::ConfirmTime)) {
            has_asked = exchanges[replies.len() - 1].is_unconfirmed;
            if !has_asked && let Err(error) = adapter.call(&Request::Confirm) {
                replies.pop();
                replies.push(Err(error));
            }
        }
        if has_ended(&replies) {
            break;
        }
        chunk_size = if started.elapsed() < QUICK_CHUNK { chunk_size * 2 } else { chunk_size / 2 };
        chunk_size = chunk_size.clamp(*CHUNK_SIZES.start(), *CHUNK_SIZES.end());
    }
    replies
}

/// The change may have ended in the meantime, and then an adapter may decline.
fn confirm_late(adapter: &mut dyn Adapter, has_asked: bool) -> Result<Reply, AdapterError> {
    match has_asked.then(|| adapter.call(&Request::Confirm)) {
        Some(Err(error)) if error.kind != AdapterErrorKind::Declined => Err(error),
        _ => Ok(Reply::Done {}),
    }
}

pub(super) fn is_past(deadline: Option<Instant>) -> bool {
    deadline.is_some_and(|deadline| Instant::now() >= deadline)
}

/// Whether the last reply is an error after which the process is gone.
pub(super) fn has_ended(replies: &[Result<Reply, AdapterError>]) -> bool {
    matches!(replies.last(), Some(Err(error)) if error.kind != AdapterErrorKind::Declined)
}

/// The timestamps that a sender with its own clock may use between two moments.
pub(super) fn own_clock(first: i64, last: i64) -> RangeInclusive<i64> {
    first - OWN_CLOCK_TOLERANCE_SECONDS..=last + OWN_CLOCK_TOLERANCE_SECONDS
}

/// The failing steps of one input, in their order. Nothing is judged after an error or a refused file.
pub(super) fn flaws(
    exchanges: &[Exchange],
    replies: &[Result<Reply, AdapterError>],
    hello: &Hello,
    own_clock: &RangeInclusive<i64>,
) -> Vec<Flaw> {
    let mut flaws: Vec<Flaw> = Vec::new();
    for (at, (exchange, reply)) in exchanges.iter().zip(replies).enumerate() {
        let reply = match reply {
            Ok(reply) => reply,
            Err(error) => {
                flaws.push(Flaw { step: exchange.step, symptom: Symptom::Error(error.kind) });
                break;
            }
        };
        let mut aspect = exchange.judge(reply, hello, own_clock);
        if aspect.is_none() && exchange.repeats_ivs(replies[..=at].iter().flatten()) {
            aspect = Some(Aspect::IvReuse);
        }
        // A burst is one step with many replies.
        if let Some(aspect) = aspect
            && flaws.last().is_none_or(|last| last.step != exchange.step)
        {
            flaws.push(Flaw { step: exchange.step, symptom: Symptom::Wrong(aspect) });
        }
        if exchange.is_ended_by(reply) {
            break;
        }
    }
    flaws
}
