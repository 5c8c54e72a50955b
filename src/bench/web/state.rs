//! All that the page shows, as data in the tester's language. `page/types.js` has the same types.

use std::collections::BTreeMap;
use std::path::Path;

use serde::Serialize;

use super::device_form::{self, DeviceField};
use super::photos;
use super::workbench::Workbench;
use crate::bench::explain::{self, Explanation};
use crate::bench::step::{Input, Step};
use crate::bench::{Bench, GivenAnswer, Progress, TestState, Tested};
use crate::result::{CaseVerdict, Class};
use crate::support::wording::Language;

#[derive(Serialize)]
pub(super) struct State {
    folder: String,
    details_file: String,
    details: Option<BTreeMap<String, String>>,
    details_error: Option<String>,
    device_fields: Vec<DeviceField>,
    can_be_tested: Vec<Tested>,
    takes_rics: bool,
    run: Option<Run>,
}

#[derive(Serialize)]
struct Run {
    step: OpenStep,
    tests: Vec<Test>,
    /// Whether the form has changes that are not applied yet.
    has_other_devices: bool,
    monitor_error: Option<String>,
}

#[derive(Serialize)]
struct OpenStep {
    id: u64,
    kind: serde_json::Value,
    test: Option<u8>,
    #[serde(flatten)]
    step: Step,
}

#[derive(Serialize)]
struct Test {
    number: u8,
    name: String,
    class: Class,
    /// `open`, `started`, or the verdict.
    status: &'static str,
    deviations: Vec<Deviation>,
    notes: Vec<String>,
    reason: Option<String>,
    cause_of_failure: Option<String>,
    earlier_attempts: Vec<CaseVerdict>,
    causes: Vec<String>,
    remark: String,
    how_met: String,
    photos: Vec<String>,
    captions: Vec<String>,
    lacks_photo: bool,
}

#[derive(Serialize)]
struct Deviation {
    what: String,
    /// What was seen, and what was expected.
    comparison: Option<[String; 2]>,
    advice: String,
}

#[derive(Serialize)]
pub(super) struct Answered {
    position: usize,
    question: String,
    answer: String,
}

pub(super) fn of(workbench: &mut Workbench, language: Language) -> State {
    workbench.show_details_to_bench();
    let forms = workbench.forms(language);
    let run = workbench.bench.as_ref().map(|bench| Run {
        step: open_step(bench, language),
        tests: bench.tests().into_iter().map(|test| row(bench, test, language)).collect(),
        has_other_devices: forms
            .as_ref()
            .is_ok_and(|forms| bench.devices().is_some_and(|devices| forms.differs_from(&devices))),
        monitor_error: workbench.monitor_error.as_ref().map(|why| why.in_words(language)),
    });
    State {
        folder: in_full(workbench.workplace.folder()),
        details_file: in_full(workbench.workplace.details_file()),
        details: forms.as_ref().ok().map(|forms| forms.fields()),
        device_fields: forms
            .iter()
            .flat_map(|forms| device_form::fields(&forms.details.stated_devices(), forms.tested, language))
            .collect(),
        takes_rics: forms.as_ref().is_ok_and(|forms| forms.takes_rics),
        details_error: forms.err(),
        can_be_tested: workbench.can_be_tested(),
        run,
    }
}

fn open_step(bench: &Bench, language: Language) -> OpenStep {
    let prompt = bench.prompt();
    let mut step = bench.describe(&prompt.question, language);
    // These hints say how the page takes each sort of input.
    match &step.input {
        _ if bench.has_stale_message() => step.warning(phrase!("web.stale_message")),
        Input::Devices => step.hint(phrase!("web.devices_hint")),
        Input::Overview => step.hint(phrase!("web.overview_hint")),
        Input::Paste if bench.has_monitor() => step.hint(phrase!("web.monitor_listens")),
        Input::Reaction(observing) if !observing.expected.is_open && !observing.expected.is_siren => {
            step.hint(phrase!("web.compare"))
        }
        _ => {}
    }
    let kind = serde_json::json!(prompt.question)["kind"].take();
    OpenStep { id: prompt.id, kind, test: prompt.test.as_ref().map(|test| test.number), step }
}

/// A tester may not know the folder in which the program was started.
fn in_full(path: &Path) -> String {
    std::path::absolute(path).as_deref().unwrap_or(path).display().to_string()
}

fn row(bench: &Bench, state: TestState, language: Language) -> Test {
    let result = state.result.filter(|_| state.progress == Progress::Finished);
    let mut deviations = Vec::new();
    for Explanation { what, comparison, advice } in state.failures.into_iter().filter(|_| result.is_some()) {
        let comparison = comparison.map(|(got, wanted)| [got, wanted].map(|phrase| phrase.in_words(language)));
        deviations.push(Deviation { what: what.in_words(language), comparison, advice: advice.in_words(language) });
    }
    Test {
        number: state.test.number,
        name: state.test.name.in_words(language),
        class: state.test.class,
        status: match &result {
            Some(result) => result.verdict.name(),
            None if state.progress == Progress::Started => "started",
            None => "open",
        },
        deviations,
        notes: state.notes.iter().filter(|_| result.is_some()).map(|note| note.in_words(language)).collect(),
        reason: result.and_then(|result| result.reason).map(|reason| explain::reason(&reason, language)),
        cause_of_failure: state.cause_of_failure,
        earlier_attempts: state.earlier_attempts,
        causes: state.causes,
        remark: state.remark,
        how_met: state.how_met,
        photos: state.photos.iter().map(|photo| photos::name_of(photo)).collect(),
        captions: state.photos.iter().map(|photo| bench.caption(photo).to_owned()).collect(),
        lacks_photo: state.lacks_photo,
    }
}

/// The answers in a test, for the list from which the tester corrects one.
pub(super) fn answers(bench: &mut Bench, test: u8, language: Language) -> Vec<Answered> {
    let mut answers = Vec::new();
    for GivenAnswer { position, question, answer } in bench.answers(test) {
        let step = bench.describe(&question, language);
        let (question, answer) = (step.in_brief.unwrap_or(step.heading), answer.phrase().in_words(language));
        answers.push(Answered { position, question, answer });
    }
    answers
}
