//! The diagnoses of a result as the reports show them: one block for each cause.

use std::collections::BTreeSet;

use super::words::{self, Particular};
use crate::result::{CaseResult, Diagnosis, Example, Role, RunResult};
use crate::support::phrase::Phrase;
use crate::support::wording::Language;

/// One mistake, with all the roles that make it.
pub(super) struct Block<'a> {
    pub(super) diagnosis: &'a Diagnosis,
    pub(super) roles: Vec<Role>,
    /// The cases that fail because of it alone.
    pub(super) cases: Vec<&'a CaseResult>,
    /// The cases that it takes part in, but does not explain alone.
    pub(super) shared_cases: Vec<&'a CaseResult>,
    pub(super) example: Option<&'a Example>,
    also: Vec<&'a Phrase>,
}

pub(super) fn blocks(result: &RunResult) -> Vec<Block<'_>> {
    let is_same = |a: &Diagnosis, b: &Diagnosis| (&a.fault, &a.stage, &a.mistake) == (&b.fault, &b.stage, &b.mistake);
    let mut merged: Vec<Block> = Vec::new();
    for diagnosis in &result.diagnoses {
        if merged.iter().any(|known| is_same(known.diagnosis, diagnosis)) {
            continue;
        }
        let alike: Vec<&Diagnosis> = result.diagnoses.iter().filter(|other| is_same(other, diagnosis)).collect();
        let cases_in = |list: fn(&Diagnosis) -> &Vec<String>| {
            let ids: BTreeSet<&String> = alike.iter().flat_map(|other| list(other)).collect();
            let mut cases: Vec<&CaseResult> = result.cases.iter().filter(|case| ids.contains(&case.id)).collect();
            // The first one is the example, and a written case is shorter and says what it is about.
            cases.sort_by_key(|case| case.is_generated());
            cases
        };
        let mut also = Vec::new();
        for other in alike.iter().flat_map(|other| &other.also) {
            if !also.contains(&other) {
                also.push(other);
            }
        }
        merged.push(Block {
            diagnosis,
            roles: alike.iter().map(|other| other.role).collect(),
            cases: cases_in(|other| &other.cases),
            shared_cases: cases_in(|other| &other.shared_cases),
            also,
            example: alike.iter().find_map(|other| other.example.as_ref()),
        });
    }
    merged
}

impl Block<'_> {
    /// The example that the diagnosis has stored, with its sequence.
    pub(super) fn example_lines(&self, language: Language) -> Vec<Particular> {
        let Some(example) = self.example else { return Vec::new() };
        let failure = example.failure.as_ref().map(|failure| failure.translated(language));
        let origin = match (&example.case, &failure) {
            (Some(id), Some(failure)) if example.steps.is_empty() => {
                phrase!("summary.role_at", role = id, place = &failure.place)
            }
            (Some(id), _) => phrase!("summary.shortened_from", id),
            (None, _) => phrase!("summary.basic_message"),
        };
        let mut lines = vec![(phrase!("summary.example"), origin.in_words(language))];
        lines.extend(example.steps.iter().map(|step| (phrase!("summary.step"), step.in_words(language))));
        lines.extend(failure.into_iter().flat_map(words::failure_lines));
        lines.extend(example.error.iter().map(|error| (phrase!("summary.error"), error.in_words(language))));
        lines.extend(example.passes.iter().map(|change| (phrase!("summary.passes"), change.in_words(language))));
        lines
    }

    pub(super) fn further_sequences(&self, language: Language) -> impl Iterator<Item = Particular> {
        self.also.iter().map(move |other| (phrase!("summary.also"), other.in_words(language)))
    }

    /// Whether it has a name or a shortest sequence, and so says more than its cases do.
    pub(super) fn is_explained(&self) -> bool {
        self.diagnosis.fault.is_some() || self.example.is_some()
    }
}
