//! The adapter on the other side of a real device. A replay takes its replies from the journal.

use super::journal::Entry;
use super::{Reach, SharedReplay};
use crate::adapter::protocol::{Reply, Request};
use crate::adapter::{Adapter, AdapterError, AdapterErrorKind, wire};

pub(crate) struct Journalled {
    adapter: Box<dyn Adapter>,
    replay: SharedReplay,
    /// The requests that a receiver should have had since its last `reset`, and those that its process has had.
    due: Vec<Request>,
    had: Vec<Request>,
}

impl Journalled {
    pub(crate) fn new(adapter: Box<dyn Adapter>, replay: SharedReplay) -> Journalled {
        Journalled { adapter, replay, due: Vec::new(), had: Vec::new() }
    }

    fn call_adapter(&mut self, request: &Request) -> Result<Reply, AdapterError> {
        remember(&mut self.had, request);
        let reply = self.adapter.call(request);
        if reply.is_err() {
            self.had.clear();
        }
        reply
    }

    /// After a resume or a correction, a receiver must first be brought to where the journal has left it.
    fn catch_up_and_call(&mut self, request: &Request) -> Result<Reply, AdapterError> {
        if !matches!(request, Request::Reset(_)) && self.had != self.due {
            for earlier in self.due.clone() {
                self.call_adapter(&earlier)?;
            }
        }
        self.call_adapter(request)
    }

    fn replayed(&self, request: &Request) -> Option<Result<Reply, AdapterError>> {
        let replay = &mut *self.replay.get();
        let journalled = replay.next(|entry| match entry {
            Entry::Reply(line) => wire::parse_reply(0, request, line).ok().map(Ok),
            Entry::AdapterError { kind, cause } => Some(Err(AdapterError::new((*kind).into(), cause.clone()))),
            _ => None,
        });
        if journalled.is_some() || !matches!(request, Request::Encrypt(_)) {
            return journalled;
        }
        let reply = replay.old_answers.as_mut()?.senders_reply()?;
        replay.record(Entry::Reply(wire::to_line(0, &reply)));
        Some(Ok(reply))
    }
}

/// A sender keeps no state that the tests rely on, so only a receiver's requests count. One that gets no `reset` is a
/// real product behind a rig, which keeps its state by itself and must get no message twice.
fn remember(requests: &mut Vec<Request>, request: &Request) {
    match request {
        Request::Hello { .. } | Request::Encrypt(_) => {}
        Request::Reset(_) => *requests = vec![request.clone()],
        _ if requests.is_empty() => {}
        _ => requests.push(request.clone()),
    }
}

impl Adapter for Journalled {
    fn call(&mut self, request: &Request) -> Result<Reply, AdapterError> {
        let reach = self.replay.get().reach;
        if reach == Reach::Idle {
            self.had.clear();
            return self.adapter.call(request);
        }
        self.replay.get().check_reach()?;
        let reply = match self.replayed(request) {
            Some(reply) => reply,
            None if reach != Reach::Live => return Err(AdapterError::interrupted()),
            None => {
                let reply = self.catch_up_and_call(request);
                self.replay.get().record(match &reply {
                    Ok(reply) => Entry::Reply(wire::to_line(0, reply)),
                    Err(error) if error.kind == AdapterErrorKind::Interrupted => return reply,
                    Err(error) => Entry::AdapterError { kind: error.kind.into(), cause: error.cause.clone() },
                });
                reply
            }
        };
        remember(&mut self.due, request);
        reply
    }

    fn restart(&mut self, zone: Option<&str>) {
        self.had.clear();
        self.adapter.restart(zone);
    }
}
