//! What a case collects while it runs.

use std::collections::BTreeSet;

use sha2::{Digest, Sha256};

use super::judge::Mismatch;
use crate::adapter::hello::Role;
use crate::result::{self, Aspect, Event, Failure, FailureData, FailureKind, Note, Reason, ReasonKind, Signature};
use crate::support::phrase::Phrase;
use crate::support::{redact, text};

/// More failures of one role and aspect would only repeat the first ones.
const FAILURES_KEPT: usize = 5;
/// A message quotes no more than this, so no more is stored.
const LONGEST_STORED_CHARACTERS: usize = 400;

/// Who failed a check, and in what.
pub(crate) type Blame = (result::Role, Aspect);

#[derive(Default)]
pub(crate) struct Tally {
    pub(crate) checks: usize,
    pub(crate) failed_checks: usize,
    pub(crate) failures: Vec<Failure>,
    pub(crate) blames: BTreeSet<Blame>,
    pub(crate) notes: BTreeSet<Note>,
    /// The events of the current trial.
    pub(crate) events: Vec<Event>,
    /// Whether a reading has shown that the receiver set its clock.
    pub(crate) has_clock_moved: bool,
    /// Why the case cannot pass, although no check has failed.
    pub(crate) unobserved: Option<Reason>,
    /// Whether what was missed does not bind the product, whatever the level of the case.
    pub(crate) is_only_a_should: bool,
    /// Whether the keys of the case may be real ones.
    hides_keys: bool,
    wrong_replies: Option<Sha256>,
}

/// A check that failed, and where it belongs.
pub(crate) struct FailedCheck {
    pub(crate) role: Role,
    pub(crate) place: Phrase,
    pub(crate) input: Phrase,
    pub(crate) mismatch: Mismatch,
    /// This is false if a product's own randomness went into the reply.
    pub(crate) is_repeatable: bool,
}

impl Tally {
    pub(crate) fn new(hides_keys: bool) -> Tally {
        Tally { hides_keys, ..Tally::default() }
    }

    pub(crate) fn count_pass(&mut self, note: Option<Note>) {
        self.checks += 1;
        self.notes.extend(note);
    }

    pub(crate) fn leave_unobserved(&mut self, why: Phrase) {
        self.unobserved.get_or_insert_with(|| Reason::new(ReasonKind::NotObserved, why));
    }

    pub(crate) fn count_failure(&mut self, check: FailedCheck) -> Blame {
        let FailedCheck { role, place, input, mismatch: Mismatch { aspect, got, wanted }, is_repeatable } = check;
        self.checks += 1;
        self.failed_checks += 1;
        let blame = (role.into(), aspect);
        let is_new_blame = self.blames.insert(blame);
        if is_repeatable {
            let data = serde_json::to_vec(&[&place, &got]).expect("a phrase is plain data");
            self.wrong_replies.get_or_insert_default().update(data);
        }
        if self.failures.len() < FAILURES_KEPT || is_new_blame {
            let [input, got, wanted] = [input, got, wanted].map(|phrase| self.fit_for_storing(phrase));
            self.failures.push(Failure::new(role.into(), aspect, FailureData { place, input, got, wanted }));
        }
        blame
    }

    pub(crate) fn signature(&self) -> Option<Signature> {
        if self.blames.is_empty() {
            return None;
        }
        let replies = self.wrong_replies.clone().map(|digest| hex::encode(&digest.finalize()[..6]));
        Some(Signature { failure: FailureKind { aspects: self.blames.clone(), mistakes: BTreeSet::new() }, replies })
    }

    fn fit_for_storing(&self, mut phrase: Phrase) -> Phrase {
        // Keys are hidden first, because shortening could cut one in two.
        if self.hides_keys {
            phrase.change_texts(&|text| redact::keys(text).into_owned());
        }
        phrase.change_texts(&|text| text::shorten(text, LONGEST_STORED_CHARACTERS));
        phrase
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn fail(tally: &mut Tally, aspect: Aspect, got: &str, is_repeatable: bool) {
        let any = || Phrase::verbatim("");
        let mismatch = Mismatch::new(aspect, Phrase::verbatim(got), any());
        tally.count_failure(FailedCheck { role: Role::Decoder, place: any(), input: any(), mismatch, is_repeatable });
    }

    #[test]
    fn five_failures_are_kept_and_then_only_new_aspects() {
        let mut tally = Tally::default();
        for aspect in [Aspect::Text; 7].into_iter().chain([Aspect::Status; 2]) {
            fail(&mut tally, aspect, "", true);
        }
        assert_eq!((tally.failed_checks, tally.failures.len()), (9, 6));
        assert_eq!(tally.signature().unwrap().failure.to_string(), "decoder text, decoder status");
    }

    #[test]
    fn the_digest_follows_the_repeatable_replies_only() {
        let digest = |got, is_repeatable| {
            let mut tally = Tally::default();
            fail(&mut tally, Aspect::Text, got, is_repeatable);
            tally.signature().unwrap().replies
        };
        assert_ne!(digest("a", true), digest("b", true));
        assert_eq!(digest("a", false), None);
    }

    #[test]
    fn a_key_is_hidden_in_the_data_as_well_as_in_the_text() {
        let mut tally = Tally::new(true);
        fail(&mut tally, Aspect::Text, &"5a".repeat(32), true);
        assert!(!serde_json::to_string(&tally.failures).unwrap().contains("5a5a"));
    }
}
