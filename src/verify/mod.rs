//! Checks whether the record in a test report or result supports what it states.
//!
//! `submission` opens the file, with `pdf_reader` and within `limits`. Three steps follow. The stored verdicts must
//! follow from the stored facts. The recorded replies must give these facts when they are played back through the
//! cases of the release that made them (`record`). And the pages must be those of the result (`pages`). How far the
//! last two steps can go depends on which program made the file, which `origin` tells.
//!
//! `facts` and `lacking` then say what the file states and what it leaves out, and `collection` does all this for the
//! folders of an office.

pub(crate) mod collection;
mod facts;
mod lacking;
pub(crate) mod limits;
mod origin;
mod pages;
pub(crate) mod pdf_reader;
mod record;
pub(crate) mod submission;

use std::collections::BTreeSet;

pub(crate) use facts::Fact;
use origin::Origin;
use submission::Submission;

use crate::result::consistency;
use crate::suite::release::Release;
use crate::support::phrase::Phrase;

/// One edit often leads to many contradictions, and the first ones show it.
const CONTRADICTIONS_SHOWN: usize = 8;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Outcome {
    /// The record supports all that is stated, whether that is a pass or a failure.
    Consistent,
    Contradicted,
    /// No contradiction was found, but the replies were not played back or the pages were not compared.
    NotCheckedInFull,
}

/// What `verify` found. Each phrase can be put into English or German.
#[derive(Debug, Default)]
pub(crate) struct Verification {
    /// What the file states: product, version, kind of test, depth and verdict.
    pub(crate) facts: Vec<Fact>,
    contradictions: Vec<Phrase>,
    /// What could not be judged, such as a user's own cases or changed templates.
    pub(crate) not_judged: Vec<Phrase>,
    /// Those of `not_judged` that kept the file from being checked in full.
    skipped_steps: Vec<Phrase>,
}

impl Verification {
    pub(crate) fn of(submission: &Submission) -> Verification {
        let result = &submission.result;
        let mut verification = Verification {
            facts: facts::of(result),
            contradictions: consistency::contradictions(result),
            ..Verification::default()
        };
        match Origin::of_run(result) {
            Origin::ThisBuild => record::check(result, Release::current(), &mut verification),
            Origin::Earlier(release) => record::check(result, release, &mut verification),
            Origin::Unknown(why) => verification.skip_step(why),
            Origin::Impossible(why) => verification.contradictions.push(why),
        }
        if let Some(pdf) = &submission.pdf {
            pages::check(result, pdf, &mut verification);
        }
        verification
    }

    /// Checks a result, and that the test report beside it was made from that result.
    pub(crate) fn of_folder(stored: &Submission, test_report: &Submission) -> Verification {
        let mut verification = Verification::of(stored);
        if !record::is_same_run(&stored.result, &test_report.result) {
            verification.contradictions.push(phrase!("verify.other_run_in_folder"));
        } else if let Some(pdf) = &test_report.pdf {
            verification.facts = facts::of(&test_report.result);
            pages::check(&test_report.result, pdf, &mut verification);
        }
        verification
    }

    fn skip_step(&mut self, why: Phrase) {
        self.skipped_steps.push(why.clone());
        self.not_judged.push(why);
    }

    pub(crate) fn outcome(&self) -> Outcome {
        if !self.contradictions.is_empty() {
            Outcome::Contradicted
        } else if !self.skipped_steps.is_empty() {
            Outcome::NotCheckedInFull
        } else {
            Outcome::Consistent
        }
    }

    /// The outcome as a sentence.
    pub(crate) fn headline(&self) -> Phrase {
        match self.outcome() {
            Outcome::Consistent if self.not_judged.is_empty() => phrase!("verify.consistent"),
            Outcome::Consistent => phrase!("verify.consistent_in_part"),
            Outcome::Contradicted => phrase!("verify.contradicted"),
            Outcome::NotCheckedInFull => phrase!("verify.not_checked_in_full"),
        }
    }

    /// The first contradictions, and how many more there are.
    pub(crate) fn first_contradictions(&self) -> Vec<Phrase> {
        let mut seen = BTreeSet::new();
        let mut shown = self.contradictions.clone();
        shown.retain(|phrase| seen.insert(serde_json::to_string(phrase).unwrap_or_default()));
        if shown.len() > CONTRADICTIONS_SHOWN {
            let count = shown.split_off(CONTRADICTIONS_SHOWN).len();
            shown.push(phrase!("verify.more_contradictions", count));
        }
        shown
    }
}

/// What every front end must say along with a verification.
pub(crate) fn limit_of_proof() -> Phrase {
    phrase!("verify.limit_of_proof")
}

#[cfg(test)]
mod tests;
