//! The test report: writing it for the run, and verifying one that the tester brings.

use serde::Serialize;

use super::http::{Refusal, Response};
use super::workbench::Workbench;
use crate::bench::SAVED_RUN;
use crate::report::stated;
use crate::report::test_report::PDF_FILE;
use crate::result::Verdict;
use crate::support::phrase::Phrase;
use crate::support::redact;
use crate::support::wording::Language;
use crate::verify::submission::Submission;
use crate::verify::{self, Outcome, Verification};

#[derive(Clone, Serialize)]
pub(super) struct Summary {
    verdict: Verdict,
    /// Names such as `receiver.serial`.
    missing_fields: Vec<String>,
    tests_without_photo: Vec<u8>,
}

/// The test report that was written last.
pub(super) struct Written {
    /// The saved run, the details and the PDF, as they were on the disk afterwards.
    files: [Vec<u8>; 3],
    summary: Summary,
}

impl Workbench<'_> {
    fn files(&self) -> [Vec<u8>; 3] {
        let folder = self.workplace.folder();
        let paths = [folder.join(SAVED_RUN), self.workplace.details_file().to_owned(), folder.join(PDF_FILE)];
        paths.map(|path| std::fs::read(path).unwrap_or_default())
    }

    /// Writes the result and the test report, unless nothing has changed since the last time.
    pub(super) fn write_report(&mut self) -> Result<Summary, Refusal> {
        if let Some(written) = self.written.as_ref().filter(|written| written.files == self.files()) {
            return Ok(written.summary.clone());
        }
        self.check_mode()?;
        self.show_details_to_bench();
        let bench = self.bench.as_mut().ok_or(phrase!("web.no_run"))?;
        let result = self.workplace.write_reports(bench)?;
        let mut tests_without_photo = Vec::new();
        for state in bench.tests() {
            // The details may name photos too.
            if state.lacks_photo && result.details.test(state.test.number).photos.is_empty() {
                tests_without_photo.push(state.test.number);
            }
        }
        let missing_fields = stated::missing_fields(&result, &result.details);
        let summary = Summary { verdict: result.iop, missing_fields, tests_without_photo };
        self.written = Some(Written { files: self.files(), summary: summary.clone() });
        Ok(summary)
    }

    /// The PDF always shows the run as it is now, even for a link in a tab that is behind.
    pub(super) fn pdf(&mut self) -> Result<Response, Refusal> {
        self.write_report()?;
        let [_, _, body] = self.files();
        Ok(Response { media_type: "application/pdf", body })
    }
}

#[derive(Serialize)]
pub(super) struct Verified {
    tone: &'static str,
    headline: String,
    contradictions: Vec<String>,
    facts: Vec<(String, String)>,
    not_judged: Vec<String>,
    limit: String,
}

pub(super) fn verify(file: &[u8], language: Language) -> Result<Verified, Phrase> {
    let submission = Submission::open(file).map_err(|why| phrase!("web.not_verified", why))?;
    let verification = Verification::of(&submission);
    let words = |phrase: &Phrase| redact::keys_in_details(&phrase.in_words(language)).into_owned();
    Ok(Verified {
        tone: match verification.outcome() {
            Outcome::Consistent => "pass",
            Outcome::Contradicted => "fail",
            Outcome::NotCheckedInFull => "warn",
        },
        headline: words(&verification.headline()),
        contradictions: verification.first_contradictions().iter().map(words).collect(),
        facts: verification.facts.iter().map(|fact| (words(&fact.label), words(&fact.value))).collect(),
        not_judged: verification.not_judged.iter().map(words).collect(),
        limit: words(&verify::limit_of_proof()),
    })
}
