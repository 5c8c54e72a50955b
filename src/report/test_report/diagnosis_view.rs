//! What the templates of the test report get to see of a diagnosis.

use serde_json::{Value, json};

use crate::report::words;
use crate::result::{Diagnosis, Role};
use crate::support::wording::Language;

/// `mistake` is there only if `words.faults` has no entry for it, because it holds measured values.
pub(super) fn of(diagnosis: &Diagnosis, roles: &[Role]) -> Value {
    let has_fixed_words = diagnosis.data.as_ref().is_none_or(|data| {
        data.mistake.kind.starts_with("faults.") || data.mistake.kind == "diagnosis.unknown-misreading"
    });
    let passes = diagnosis.example.as_ref().and_then(|example| example.passes.as_ref());
    json!({
        "roles": roles,
        "fault": diagnosis.fault,
        // Earlier templates look a stage without a name up among the stages of the codec.
        "stage": if diagnosis.fault.is_none() && !has_fixed_words { "rule" } else { &diagnosis.stage },
        "is_shortest": diagnosis.example.as_ref().is_some_and(|example| !example.steps.is_empty()),
        "passes": passes.map(|change| change.in_words(Language::German)),
        "clause": words::clause(&diagnosis.clause, Language::German),
        "mistake": (!has_fixed_words).then(|| words::clause(&diagnosis.mistake_in(Language::German), Language::German)),
    })
}
