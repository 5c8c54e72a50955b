//! The reports. Each reads only a result and, for a gate, its comparison with the baseline. None judges anything.
//!
//! A developer reads `terminal`, `markdown` and `junit`, which share the sentences in `words`, and `story` tells one
//! case step by step. The office reads `test_report` and `matrix`. These two make a view of the result, `templates`
//! turns the view into markup, `typeset` breaks that into lines and pages, and `pdf` writes the file.
//!
//! `sheet` alone reads a setup and no result. It tells a technician what to program.
//!
//! Whatever is said in several places is worked out once: `subject` says what was tested and how, `evidence` what was
//! seen of it, and `stated` completes the details that the maker gave.

mod blocks;
pub(crate) mod build;
pub(crate) mod evidence;
pub(crate) mod junit;
pub(crate) mod local_paths;
pub(crate) mod markdown;
pub(crate) mod matrix;
pub(crate) mod not_tested;
pub(crate) mod pace;
pub(crate) mod pdf;
pub(crate) mod picture;
mod requirements;
mod resumed;
pub(crate) mod sheet;
pub(crate) mod stated;
pub(crate) mod story;
pub(crate) mod subject;
pub(crate) mod templates;
pub(crate) mod terminal;
pub(crate) mod test_report;
pub(crate) mod typeset;
mod words;

use crate::result::baseline::Gate;
use crate::result::{CaseResult, CaseVerdict, RunResult};

/// The cases that failed, warned or ended in an adapter error, without those that were never reached.
fn troubled(result: &RunResult) -> impl Iterator<Item = &CaseResult> {
    let is_troubled = |case: &&CaseResult| !matches!(case.verdict, CaseVerdict::Pass | CaseVerdict::NotApplicable);
    result.cases.iter().filter(is_troubled).filter(|case| case.was_reached())
}

fn is_known(gate: Option<&Gate>, case: &CaseResult) -> bool {
    gate.is_some_and(|gate| gate.known_failures.contains(&case.id))
}
