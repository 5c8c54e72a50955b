//! Talking to an implementation.
//!
//! The runner knows a product only as an [`Adapter`]: it hands over a request of `protocol` and gets a reply or an
//! error. What the product says of itself in `hello` decides which requests it gets.
//!
//! A vendor's adapter is a `process` that reads and writes JSON lines (`wire`), and `serial` carries the same lines to
//! a board. The `reference` is an adapter in this process. It stands on the other side of a single product, and
//! `faults` changes it into the wrong and the conforming variants of `selftest`. `serve` offers any of those on stdin
//! and stdout.

pub(crate) mod declarations;
pub(crate) mod faults;
pub(crate) mod hello;
pub(crate) mod interrupt;
pub(crate) mod limits;
pub(crate) mod platform;
pub(crate) mod process;
pub(crate) mod protocol;
pub(crate) mod reference;
pub(crate) mod serial;
pub(crate) mod serve;
pub(crate) mod wire;

use protocol::{Reply, Request};

use crate::support::phrase::Phrase;

/// Something that answers the requests of adapter protocol 1.
pub(crate) trait Adapter {
    fn call(&mut self, request: &Request) -> Result<Reply, AdapterError>;

    /// Answers the requests in order, up to and including the first error. They may all be sent at once.
    fn call_all(&mut self, requests: &[&Request]) -> Vec<Result<Reply, AdapterError>> {
        let mut replies = Vec::with_capacity(requests.len());
        for request in requests {
            replies.push(self.call(request));
            if matches!(replies.last(), Some(Err(_))) {
                break;
            }
        }
        replies
    }

    /// Drops whatever state the implementation has gathered. It then starts under the POSIX `TZ` rule `zone`, if given.
    fn restart(&mut self, _zone: Option<&str>) {}

    /// Whether the implementation's own clock can jump, so that nobody has to wait for it.
    fn can_skip_time(&self) -> bool {
        false
    }

    fn skip_time(&mut self, _seconds: i64) {}

    /// The request and the reply of the last call, if they went over a pipe.
    fn last_lines(&self) -> Option<(&str, &str)> {
        None
    }
}

/// Why a request got no usable reply. This is never a pass.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct AdapterError {
    pub(crate) kind: AdapterErrorKind,
    /// What happened, and the next step.
    pub(crate) cause: Phrase,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum AdapterErrorKind {
    NotStarted,
    Crash,
    Timeout,
    /// The adapter printed something that is no valid reply.
    InvalidReply,
    /// The adapter said that it could not do its job. Its process keeps running.
    Declined,
    /// The user pressed Ctrl-C, or the tester left the bench.
    Interrupted,
    /// A failure did not repeat, on a line that may damage messages.
    Line,
}

impl AdapterError {
    pub(crate) fn new(kind: AdapterErrorKind, cause: Phrase) -> AdapterError {
        AdapterError { kind, cause }
    }

    pub(crate) fn interrupted() -> AdapterError {
        AdapterError::new(AdapterErrorKind::Interrupted, phrase!("reason.interrupted"))
    }

    /// Only a built-in adapter can cause this, because a line from a pipe is parsed by its request.
    pub(crate) fn reply_of_other_kind() -> AdapterError {
        AdapterError::new(AdapterErrorKind::InvalidReply, phrase!("adapter.reply_of_other_kind"))
    }
}
