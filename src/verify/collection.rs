//! Checks all that an office has filed: single files, and folders with their subfolders.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use super::submission::Submission;
use super::{Outcome, Verification, record};
use crate::report::pdf::MAX_FILE_BYTES;
use crate::report::test_report::{PDF_FILE, RESULT_FILE};
use crate::result::RunResult;
use crate::support::phrase::Phrase;
use crate::support::{input, parallel};

/// A file in which no contradiction was found.
pub(crate) struct Report {
    pub(crate) path: PathBuf,
    /// So that a large folder fits into the memory, only the IOP tests and the cases that read the time keep their exchanges.
    pub(crate) result: RunResult,
    /// It is empty if the file was checked in full.
    pub(crate) why_unchecked: Vec<Phrase>,
}

/// Each file is in exactly one of the lists.
#[derive(Default)]
pub(crate) struct Collection {
    pub(crate) reports: Vec<Report>,
    /// The files in a folder that are no reports, each with the reason.
    pub(crate) skipped: Vec<(PathBuf, Phrase)>,
    /// The files that cannot be read or contradict themselves.
    pub(crate) bad: Vec<(PathBuf, Vec<Phrase>)>,
}

enum Checked {
    Report(Box<RunResult>, Vec<Phrase>),
    Skipped(Phrase),
    Bad(Vec<Phrase>),
}

impl Collection {
    pub(crate) fn of(paths: &[PathBuf]) -> Collection {
        let mut collection = Collection::default();
        let (mut files, mut seen) = (Vec::new(), BTreeSet::new());
        let mut waiting: Vec<(PathBuf, bool)> = paths.iter().rev().map(|path| (path.clone(), true)).collect();
        while let Some((path, is_named)) = waiting.pop() {
            // A link may lead back to a folder above it.
            if !seen.insert(path.canonicalize().unwrap_or_else(|_| path.clone())) {
                continue;
            }
            if !path.is_dir() {
                files.push((path, is_named));
                continue;
            }
            match input::folder_entries(&path) {
                Ok(entries) => waiting.extend(entries.into_iter().rev().map(|entry| (entry, false))),
                Err(error) => collection.bad.push((path, vec![phrase!("verify.unreadable", why = error.reason)])),
            }
        }
        for (checked, path) in parallel::map(files, |(path, is_named)| (check(&path, is_named), path)) {
            match checked {
                Checked::Report(result, why_unchecked) => {
                    collection.reports.push(Report { path, result: *result, why_unchecked });
                }
                Checked::Skipped(why) => collection.skipped.push((path, why)),
                Checked::Bad(reasons) => collection.bad.push((path, reasons)),
            }
        }
        collection
    }
}

/// A file that `is_named` by the user must be a report. One that only lies in a folder may be anything.
fn check(path: &Path, is_named: bool) -> Checked {
    let has_ending = |ending: &str| path.extension().is_some_and(|own| own.eq_ignore_ascii_case(ending));
    if !is_named && !(path.is_file() && (has_ending("pdf") || has_ending("json"))) {
        return Checked::Skipped(phrase!("matrix.no_report"));
    }
    let submission = match Submission::read(path) {
        Ok(submission) => submission,
        Err(why) if !is_named && why == phrase!("verify.no_result") => return Checked::Skipped(why),
        Err(_) if !is_named && has_ending("json") && !is_meant_as_result(path) => {
            return Checked::Skipped(phrase!("matrix.no_report"));
        }
        Err(why) => return Checked::Bad(vec![why]),
    };
    if !is_named && submission.pdf.is_none() && has_its_test_report_beside(path, &submission.result) {
        return Checked::Skipped(phrase!("matrix.same_run", other = PDF_FILE));
    }
    let verification = Verification::of(&submission);
    if verification.outcome() == Outcome::Contradicted {
        return Checked::Bad(verification.first_contradictions().into_iter().take(3).collect());
    }
    let mut result = submission.result;
    result.probes = Default::default();
    // Whether an adapter really waited is read from the exchanges.
    for case in result.cases.iter_mut().filter(|case| case.class.is_none() && case.environment.is_empty()) {
        case.exchanges = Vec::new();
    }
    Checked::Report(Box::new(result), verification.skipped_steps)
}

fn is_meant_as_result(path: &Path) -> bool {
    path.ends_with(RESULT_FILE)
        || input::read_file_within(path, MAX_FILE_BYTES).is_ok_and(|json| json.contains("\"tool_version\""))
}

/// The test report then stands for both, and it has the details that the maker has handed in.
fn has_its_test_report_beside(path: &Path, result: &RunResult) -> bool {
    Submission::read(&path.with_file_name(PDF_FILE)).is_ok_and(|beside| record::is_same_run(result, &beside.result))
}
