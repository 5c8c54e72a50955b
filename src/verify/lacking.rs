//! What Part 3 demands of a test report ("Testprotokoll" and the form at its end), and this one lacks.

use std::collections::BTreeMap;

use super::facts::day;
use crate::report::{evidence, stated};
use crate::result::{Role, RunResult};
use crate::support::phrase::Phrase;

pub(super) fn of(result: &RunResult) -> Vec<Phrase> {
    if !result.concerns_boskrypt() {
        return Vec::new();
    }
    let mut by_section: BTreeMap<String, Vec<Phrase>> = BTreeMap::new();
    let mut unexplained = Vec::new();
    for path in stated::missing_fields(result, &result.details) {
        match path.split('.').collect::<Vec<_>>()[..] {
            ["tests", number, _] => unexplained.push(number.to_owned()),
            // A run needs no further equipment.
            ["equipment"] => {}
            [section, field] => by_section.entry(section.into()).or_default().push(label(field)),
            _ => by_section.entry(String::new()).or_default().push(label(&path)),
        }
    }
    let mut lacking = Vec::new();
    for (section, fields) in by_section {
        let section = match section.as_str() {
            "" => {
                lacking.push(Phrase::list(fields));
                continue;
            }
            "sender" => phrase!("common.heading", words = Role::Sender.phrase()),
            "receiver" => phrase!("common.heading", words = Role::Receiver.phrase()),
            section => label(&format!("section_{section}")),
        };
        lacking.push(phrase!("verify.lacks_fields", section, fields));
    }
    if !unexplained.is_empty() {
        lacking.push(phrase!("verify.lacks_how_met", count = unexplained.len(), numbers = unexplained));
    }
    let numbers = evidence::tests_without_photo(result);
    if !numbers.is_empty() {
        lacking.push(phrase!("verify.lacks_photos", count = numbers.len(), numbers));
    }
    lacking
}

/// The label of a field of the details, as the forms of the bench have it.
fn label(name: &str) -> Phrase {
    Phrase::new(format!("form.{name}"))
}

/// A warning if the period that the report states leaves out a day of the run.
pub(super) fn period_excludes_run(result: &RunResult) -> Option<Phrase> {
    let (from, to) = stated::period(result, &result.details);
    let run = stated::day_outside_period(result)?;
    Some(phrase!("verify.outside_period", from = day(from), to = day(to), run = day(run)))
}
