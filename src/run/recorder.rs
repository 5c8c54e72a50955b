//! Writing down each exchange and each reading of the environment, so that a run can be played back.

use serde::Deserialize;
use serde_json::json;
use serde_json::value::{RawValue, to_raw_value};
use sha2::{Digest, Sha256};

use crate::adapter::protocol::{Reply, Request};
use crate::adapter::{Adapter, AdapterError, wire};
use crate::result::recording::{Exchange, Occurrence, RecordedError, Recording};
use crate::support::{redact, text};

/// A longer request, such as a county's key file, is stored as its size and digest. The case can make it again.
const LONGEST_STORED_REQUEST_BYTES: usize = 64 << 10;
/// Enough to see what an adapter printed in place of a reply.
const LONGEST_PRINTED_CHARACTERS: usize = 2000;

/// How much of each exchange is kept.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Keep {
    #[default]
    Nothing,
    Everything,
    /// For a user's own case, whose keys may be real ones.
    EverythingButKeys,
    /// For the probes of a diagnosis.
    RepliesOnly,
}

#[derive(Default)]
pub(crate) struct Recorder {
    keep: Keep,
    recording: Recording,
}

impl Recorder {
    pub(crate) fn start(&mut self, keep: Keep) {
        *self = Recorder { keep, recording: Recording::default() };
    }

    /// Gives what was recorded since `start`, and records nothing more.
    pub(crate) fn finish(&mut self) -> Recording {
        std::mem::take(self).recording
    }

    /// Adds what was recorded elsewhere in the meantime.
    pub(crate) fn append(&mut self, recording: Recording) {
        if self.keep != Keep::Nothing {
            self.recording.exchanges.extend(recording.exchanges);
            self.recording.environment.extend(recording.environment);
        }
    }

    pub(super) fn note(&mut self, occurrence: Occurrence) {
        if self.keep != Keep::Nothing {
            self.recording.environment.push(occurrence);
        }
    }

    pub(super) fn note_restart(&mut self, party: &str) {
        self.note(Occurrence::Restart { party: party.to_owned(), after_exchanges: self.recording.exchanges.len() });
    }

    /// Records a call as it went over the pipe of `adapter`, or else as it would have gone.
    pub(super) fn exchange(
        &mut self,
        party: &str,
        adapter: Option<&dyn Adapter>,
        request: &Request,
        reply: &Result<Reply, AdapterError>,
    ) {
        if self.keep == Keep::Nothing {
            return;
        }
        let (sent, printed) = match adapter.and_then(Adapter::last_lines) {
            Some((sent, printed)) => (sent.to_owned(), printed.to_owned()),
            None => {
                (wire::to_line(0, request), reply.as_ref().map(|reply| wire::to_line(0, reply)).unwrap_or_default())
            }
        };
        let mut exchange = Exchange {
            party: party.to_owned(),
            request: None,
            reply: None,
            printed: None,
            error_text: None,
            error: None,
        };
        if self.keep != Keep::RepliesOnly {
            exchange.request = stored_request(sent, request.op());
        }
        match reply {
            Ok(_) => exchange.reply = RawValue::from_string(printed).ok(),
            Err(error) => {
                let mut cause = error.cause.clone();
                cause.change_texts(&|text| redact::keys(text).into_owned());
                exchange.printed = Some(text::shorten(&redact::keys(&printed), LONGEST_PRINTED_CHARACTERS));
                exchange.error_text = Some(cause.english());
                exchange.error = Some(RecordedError { kind: error.kind.into(), cause });
            }
        }
        let stored = to_raw_value(&exchange).expect("an exchange is plain data");
        self.recording.exchanges.push(match self.keep {
            Keep::EverythingButKeys => without_keys(&stored, request),
            _ => stored,
        });
    }
}

fn stored_request(line: String, op: &str) -> Option<Box<RawValue>> {
    #[derive(Deserialize)]
    struct Numbered {
        id: u64,
    }
    if line.len() <= LONGEST_STORED_REQUEST_BYTES {
        return RawValue::from_string(line).ok();
    }
    let Numbered { id } = serde_json::from_str(&line).ok()?;
    // Twelve digits, so that the digest is not taken for a key.
    let digest = hex::encode(&Sha256::digest(&line)[..6]);
    to_raw_value(&json!({"id": id, "op": op, "omitted_bytes": line.len(), "sha256": digest})).ok()
}

fn without_keys(exchange: &RawValue, request: &Request) -> Box<RawValue> {
    let json = match request {
        // A key file may hold mistyped keys, which fall into shorter runs of hex digits.
        Request::ImportKeys { .. } => redact::key_fragments(exchange.get()),
        _ => exchange.get().to_owned(),
    };
    let hidden = redact::keys(&json).into_owned();
    // Hiding a very long number leaves no valid JSON, so such an exchange is kept as one string.
    RawValue::from_string(hidden.clone())
        .or_else(|_| to_raw_value(&text::shorten(&hidden, LONGEST_PRINTED_CHARACTERS)))
        .expect("a text is plain data")
}
