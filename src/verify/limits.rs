//! The sizes up to which a result is read, and what to tell a maker whose files go beyond them.

use super::submission::SubmittedPdf;
use crate::report::pdf::{MAX_ATTACHMENT_BYTES, MAX_FILE_BYTES};
use crate::report::templates::submitted::Refusal;
use crate::result::RunResult;
use crate::support::phrase::Phrase;

/// Each JSON value takes more memory than its text. A result has one for every 20 bytes or so.
const MAX_JSON_VALUES: usize = MAX_ATTACHMENT_BYTES / 16;
/// The details are copied and searched many times, and more than this would not fit on the pages.
const MAX_DETAILS_BYTES: usize = 1 << 20;
/// The work for a report grows with the product of these two. A run has some 500 cases and a few diagnoses.
const MAX_CASES: usize = 20_000;
const MAX_DIAGNOSES: usize = 1000;

fn within(count: usize, limit: usize, what: Phrase) -> Result<(), Phrase> {
    if count > limit { Err(phrase!("verify.over_limit", count, limit, what)) } else { Ok(()) }
}

pub(super) fn check_file(bytes: &[u8]) -> Result<(), Phrase> {
    if bytes.len() > MAX_FILE_BYTES {
        Err(phrase!("verify.too_large", mebibytes = MAX_FILE_BYTES >> 20))
    } else {
        Ok(())
    }
}

/// This comes before the JSON is parsed.
pub(super) fn check_json(json: &[u8]) -> Result<(), Phrase> {
    let values = json.iter().filter(|byte| matches!(byte, b',' | b'[' | b'{')).count();
    within(values, MAX_JSON_VALUES, phrase!("verify.unit_values"))
}

pub(super) fn check_result(result: &RunResult) -> Result<(), Phrase> {
    let listed = result.diagnoses.iter().map(|diagnosis| diagnosis.cases.len() + diagnosis.shared_cases.len());
    within(listed.fold(result.cases.len(), usize::max), MAX_CASES, phrase!("verify.unit_cases"))?;
    within(result.diagnoses.len(), MAX_DIAGNOSES, phrase!("verify.unit_diagnoses"))?;
    let details_bytes = serde_json::to_string(&result.details).unwrap_or_default().len();
    within(details_bytes, MAX_DETAILS_BYTES, phrase!("verify.unit_details"))
}

/// Why `verify`, `report` and `show` would refuse the result that was just written as `json`.
pub(crate) fn objection_to_result(result: &RunResult, json: &[u8]) -> Option<Phrase> {
    check_file(json).and_then(|()| check_json(json)).and_then(|()| check_result(result)).err()
}

/// Why they would refuse the test report that was just written for `result`, or could not check it in full.
pub(crate) fn objection_to_test_report(result: &RunResult, bytes: &[u8]) -> Option<Phrase> {
    let pdf = match check_result(result).and_then(|()| SubmittedPdf::open(bytes, |_| Ok(result))) {
        Ok((pdf, _)) => pdf,
        Err(why) => return Some(why),
    };
    match (!pdf.templates.is_empty()).then(|| pdf.templates()) {
        Some(Err(Refusal::Unsafe(name))) => Some(phrase!("verify.unsafe_template", name)),
        _ => None,
    }
}
