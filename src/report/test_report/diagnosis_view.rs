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
    json!({
        "roles": roles,
        "fault": diagnosis.fault,
        "stage": diagnosis.stage,
        "clause": words::clause(&diagnosis.clause, Language::German),
        "mistake": (!has_fixed_words).then(|| words::clause(&diagnosis.mistake_in(Language::German), Language::German)),
    })
}
