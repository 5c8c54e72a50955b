//! What the terminal says at the end of a bench run. A run in English has the summary of every other run.

use std::path::Path;

use super::review;
use crate::bench::{Bench, words};
use crate::report::stated;
use crate::result::details::Details;
use crate::result::{CaseVerdict, Diagnosis, RunResult};
use crate::support::phrase::Phrase;
use crate::support::wording::Language;

/// Names the tests whose displays have no photo, neither from the bench nor in the details.
pub(super) fn photos_to_add(bench: &Bench, details: &Details) -> Option<Phrase> {
    let lacking = bench.tests().into_iter().filter(|state| state.lacks_photo).map(|state| state.test.number);
    let numbers: Vec<u8> = lacking.filter(|&number| details.test(number).photos.is_empty()).collect();
    (!numbers.is_empty()).then(|| phrase!("bench.missing_photos", count = numbers.len(), numbers))
}

/// A line about the missing photos, or nothing.
pub(crate) fn missing_photos(bench: &Bench, result: &RunResult, language: Language) -> String {
    photos_to_add(bench, &result.details).map(|missing| missing.in_words(language) + "\n").unwrap_or_default()
}

/// The tests with their failures, the verdict, and what the test report still lacks.
pub(crate) fn closing_words(bench: &Bench, result: &RunResult, folder: &Path, language: Language) -> String {
    let line = |phrase: Phrase| phrase.in_words(language) + "\n";
    let mut text = String::from("\n");
    // A diagnosis that names no mistake says no more than the failures below.
    for diagnosis in result.diagnoses.iter().filter(|diagnosis| diagnosis.fault.is_some()) {
        text += &line(describe(diagnosis));
    }
    for (state, case) in bench.tests().into_iter().zip(&result.cases) {
        let verdict = words::verdict(case.was_reached().then_some(case.verdict));
        let (number, name) = (format!("{:>2}", state.test.number), state.test.name.clone());
        text += &line(phrase!("prompt.row", number, verdict, name));
        if case.was_reached() {
            text += &review::particulars(&state, language);
        }
    }
    text += "\n";
    for name in &result.unmet_requirements {
        text += &line(phrase!("prompt.unmet", name));
    }
    if let Some(why) = result.stopped_data.clone() {
        text += &line(phrase!("prompt.stopped", why));
    }
    let passed = result.count(CaseVerdict::Pass);
    let failed = result.count(CaseVerdict::Fail) + result.count(CaseVerdict::Warn);
    let not_applicable = result.count(CaseVerdict::NotApplicable);
    let (passed, failed) = (CaseVerdict::Pass.counted(passed), CaseVerdict::Fail.counted(failed));
    text += &line(phrase!("prompt.counts", passed, failed, not_applicable, open = result.count(CaseVerdict::Error)));
    text += &line(phrase!("prompt.verdicts", iop = result.iop.phrase(), overall = result.verdict.phrase()));
    text += &line(phrase!("prompt.written", folder = folder.display().to_string()));

    let details = &result.details;
    let fields = stated::missing_fields(result, details);
    if !fields.is_empty() {
        text += &line(phrase!("prompt.missing_details", fields = labels(&fields)));
    }
    let fields = stated::fields_with_keys(result, details);
    if !fields.is_empty() {
        text += &line(phrase!("prompt.hidden_details", fields = labels(&fields)));
    }
    let (from, to) = stated::period(result, details);
    if !(from..=to).contains(&result.date) {
        text += &line(phrase!("prompt.outside_period", date = result.date.strftime("%d.%m.%Y").to_string()));
    }
    text
}

/// The fields of the details, such as `receiver.serial`, as the page's forms name them.
fn labels(fields: &[String]) -> Vec<Phrase> {
    let label = |path: &String| match path.split('.').collect::<Vec<_>>()[..] {
        ["tests", number, "how_met"] => phrase!("prompt.how_met_of", number),
        ["tests", number, ..] => phrase!("prompt.notes_of", number),
        ["equipment"] => phrase!("form.section_equipment"),
        [section, name] => {
            let section = if ["sender", "receiver"].contains(&section) {
                phrase!("common.heading", words = Phrase::new(format!("role.{section}")))
            } else {
                Phrase::new(format!("form.section_{section}"))
            };
            phrase!("prompt.field", section, label = Phrase::new(format!("form.{name}")))
        }
        _ => Phrase::new(format!("form.{path}")),
    };
    fields.iter().map(label).collect()
}

fn describe(diagnosis: &Diagnosis) -> Phrase {
    let (mistake, right) = match diagnosis.data.clone() {
        Some(data) => (data.mistake, data.right),
        None => (Phrase::verbatim(&diagnosis.mistake), Phrase::verbatim(&diagnosis.right)),
    };
    let [mistake, right] = [mistake, right].map(|phrase| words::with_line_ends(phrase, words::named_line_ends));
    let side = if diagnosis.role.sends() { phrase!("prompt.in_sender") } else { phrase!("prompt.in_receiver") };
    phrase!("prompt.mistake", side, mistake, right)
}
