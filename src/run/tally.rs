//! What a case collects while it runs.

use std::collections::BTreeSet;

use serde_json::value::RawValue;
use sha2::{Digest, Sha256};

use super::judge::{Aspect, Judgement, Note};
use super::result::{Event, Failure, Signature};
use crate::adapter::hello::Role;
use crate::adapter::protocol::{Reply, Request};
use crate::adapter::{Adapter, Breakdown, wire};
use crate::redact;
use crate::text::{self, name_of};

const FAILURES_KEPT: usize = 5;

#[derive(Default)]
pub(crate) struct Tally {
    pub(crate) checks: usize,
    pub(crate) failed_checks: usize,
    pub(crate) failures: Vec<Failure>,
    pub(crate) faults: BTreeSet<(Role, Aspect)>,
    pub(crate) notes: BTreeSet<Note>,
    pub(crate) events: Vec<Event>,
    /// `None` if nobody will read them.
    pub(crate) exchanges: Option<Vec<Box<RawValue>>>,
    /// Whether the case's keys may be real ones.
    pub(crate) hides_keys: bool,
    wrong_replies: Option<Sha256>,
}

/// Where a check belongs.
pub(crate) struct Checked {
    pub(crate) role: Role,
    pub(crate) place: String,
    pub(crate) input: String,
    /// False if a product's own randomness went into the reply.
    pub(crate) is_repeatable: bool,
}

impl Tally {
    pub(crate) fn new(records_exchanges: bool, hides_keys: bool) -> Tally {
        Tally { exchanges: records_exchanges.then(Vec::new), hides_keys, ..Tally::default() }
    }

    /// Counts a check, and returns what failed.
    pub(crate) fn count(&mut self, judgement: Judgement, describe: impl FnOnce() -> Checked) -> Option<(Role, Aspect)> {
        self.checks += 1;
        let mismatch = judgement.map(|note| self.notes.extend(note)).err()?;
        let Checked { role, place, input, is_repeatable } = describe();
        self.failed_checks += 1;
        let is_new_kind = self.faults.insert((role, mismatch.aspect));
        if is_repeatable {
            self.wrong_replies.get_or_insert_default().update(format!("{place}\n{}\n", mismatch.got));
        }
        if self.failures.len() < FAILURES_KEPT || is_new_kind {
            let [input, got, wanted] = [input, mismatch.got, mismatch.wanted].map(|text| self.censor(text));
            self.failures.push(Failure { role, aspect: mismatch.aspect, place, input, got, wanted });
        }
        Some((role, mismatch.aspect))
    }

    pub(crate) fn signature(&self) -> Option<Signature> {
        let faults: Vec<_> =
            self.faults.iter().map(|(role, aspect)| format!("{} {}", role.name(), name_of(aspect))).collect();
        let replies = self.wrong_replies.clone().map(|digest| hex::encode(&digest.finalize()[..6]));
        (!faults.is_empty()).then(|| Signature { failure: faults.join(", "), replies })
    }

    /// Records a call: as it went over the pipe, or else as it would have.
    pub(crate) fn record(
        &mut self,
        party: &str,
        adapter: &dyn Adapter,
        request: &Request,
        reply: &Result<Reply, Breakdown>,
    ) {
        if self.exchanges.is_none() {
            return;
        }
        let as_json = |text: &str| serde_json::Value::from(text::shorten(&redact::keys(text), 2000)).to_string();
        let outcome = |printed: &str| match reply {
            Ok(_) => format!(r#""reply":{printed}"#),
            Err(breakdown) => format!(r#""printed":{},"breakdown":{}"#, as_json(printed), as_json(&breakdown.message)),
        };
        let exchange =
            |sent: &str, printed: &str| format!(r#"{{"party":"{party}","request":{sent},{}}}"#, outcome(printed));
        let json = match adapter.last_lines() {
            Some((sent, printed)) => exchange(sent, printed),
            None => exchange(
                &wire::to_line(0, request),
                &reply.as_ref().map(|reply| wire::to_line(0, reply)).unwrap_or_default(),
            ),
        };
        // A key file may hold mistyped keys, which no pattern finds for sure.
        let json = match request {
            Request::ImportKeys { .. } if self.hides_keys => redact::key_fragments(&json),
            _ => json,
        };
        // Hiding a very long number leaves no valid JSON, so such an exchange is kept as one string.
        let raw = RawValue::from_string(self.censor(json.clone())).or_else(|_| RawValue::from_string(as_json(&json)));
        self.exchanges.get_or_insert_default().extend(raw);
    }

    fn censor(&self, text: String) -> String {
        if self.hides_keys { redact::keys(&text).into_owned() } else { text }
    }
}
