//! What the reports say of a run that was resumed.

use crate::result::RunResult;
use crate::support::phrase::Phrase;

/// The first page must hold these lines. The record has the rest.
const MOST_NAMED: usize = 3;

/// That the run was resumed, and which attempts had ended without a verdict.
pub(super) fn statements(result: &RunResult) -> Vec<Phrase> {
    let Some(last) = result.resumptions.last() else { return Vec::new() };
    let [year, month, day] = ["%Y", "%m", "%d"].map(|part| last.date.strftime(part).to_string());
    let (day, times) = (phrase!("verify.day", year, month, day), result.resumptions.len());
    let kept = result.resumptions[0].kept_cases;
    let mut statements = vec![match times {
        1 => phrase!("line.resumed", day, kept),
        _ => phrase!("line.resumed_often", times, day, kept),
    }];
    let mut attempts = result.resumptions.iter().flat_map(|resumption| &resumption.broken_off);
    for attempt in attempts.by_ref().take(MOST_NAMED) {
        let why = Phrase::new(format!("test_error.{}", attempt.error.name()));
        statements.push(phrase!("line.broken_attempt", id = &attempt.id, why));
    }
    if let count @ 1.. = attempts.count() {
        statements.push(phrase!("line.more_broken_attempts", count));
    }
    statements
}
