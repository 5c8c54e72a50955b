//! Talking to an implementation: the protocol, child processes and the built-in adapters.

pub(crate) mod hello;
pub(crate) mod interrupt;
pub(crate) mod platform;
pub(crate) mod process;
pub(crate) mod protocol;
pub(crate) mod reference;
pub(crate) mod serve;
pub(crate) mod wire;

use protocol::{Reply, Request};

/// Something that answers the requests of protocol 1.
pub(crate) trait Adapter {
    fn call(&mut self, request: &Request) -> Result<Reply, Breakdown>;

    /// Answers in order, up to and including the first breakdown. Requests may be pipelined.
    fn call_all(&mut self, requests: &[&Request]) -> Vec<Result<Reply, Breakdown>> {
        let mut replies = Vec::with_capacity(requests.len());
        for request in requests {
            replies.push(self.call(request));
            if matches!(replies.last(), Some(Err(_))) {
                break;
            }
        }
        replies
    }

    /// Drops whatever state the implementation has gathered.
    fn restart(&mut self) {}

    /// The request and reply of the last call as they went over a pipe, if they did.
    fn last_lines(&self) -> Option<(&str, &str)> {
        None
    }
}

/// Why a request got no usable reply. It is never a pass.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Breakdown {
    pub(crate) kind: BreakdownKind,
    /// The cause, then the next step.
    pub(crate) message: String,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, serde::Serialize, serde::Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum BreakdownKind {
    NotStarted,
    Crash,
    Timeout,
    Nonsense,
    /// The adapter said that it could not do its job. It lives on.
    Declined,
    Interrupted,
}

impl Breakdown {
    pub(crate) fn new(kind: BreakdownKind, message: impl Into<String>) -> Breakdown {
        Breakdown { kind, message: message.into() }
    }

    pub(crate) fn interrupted() -> Breakdown {
        Breakdown::new(BreakdownKind::Interrupted, "the run was interrupted")
    }
}
