//! Changes each kind of field in a result, one at a time, and checks that `verify` notices what matters.

use std::collections::BTreeMap;

use rand::rngs::ChaCha8Rng;
use rand::{RngExt, SeedableRng};
use serde_json::{Value, json};

use super::*;
use crate::adapter::faults::Fault;
use crate::adapter::reference::Blueprint;
use crate::driver::{self, RunRequest};
use crate::report::templates::Templates;
use crate::report::test_report;
use crate::result::details::Details;
use crate::result::{ProductKind, RunResult, verdict};
use crate::run;
use crate::run::participants::{Participants, Party, Side};
use crate::suite;

/// The fields that no playback can confirm. Without a missed "should", the replies fit `--strict` just as well,
/// and a filter can select cases that two depths share.
const STATEMENTS: [&str; 4] = ["/details", "/date", "/strict", "/depth"];

/// The test report of a short run with passed and failed tests, a clock reading and a diagnosis.
fn test_report() -> Vec<u8> {
    let mut blueprint = Blueprint::reference();
    Fault::named("charset-no-sharp-s").unwrap().apply(&mut blueprint);
    let filters =
        ["iop/0[27]", "iop/09", "receiver/expiry/replay", "vector/misprints/first"].map(String::from).to_vec();
    let mut cases = suite::select(suite::load(&[]).unwrap(), &filters).unwrap();
    let request = RunRequest { filters, ..RunRequest::default() };
    let party = Party::new(blueprint.build(1), ProductKind::Adapter, Side::Both);
    let mut result =
        driver::test(&mut Participants::unattended(vec![party]), &mut cases, &request, |participants, cases| {
            run::run_cases(participants, cases, request.options, |_, _| {})
        });
    result.details = Details::parse("", "number = '7'\nplace = 'Ort'\n[tests.2]\nremark = 'ohne ß'").unwrap();
    test_report::render(&result, Default::default(), &Templates::load(None).unwrap()).unwrap()
}

/// Lists the JSON pointers of all values by their kind, which is the pointer without its positions in lists.
fn collect_fields(value: &Value, pointer: String, kind: String, fields: &mut BTreeMap<String, Vec<String>>) {
    match value {
        Value::Object(children) => {
            for (name, child) in children {
                collect_fields(child, format!("{pointer}/{name}"), format!("{kind}/{name}"), fields);
            }
            return;
        }
        Value::Array(children) => {
            for (position, child) in children.iter().enumerate() {
                collect_fields(child, format!("{pointer}/{position}"), format!("{kind}/*"), fields);
            }
        }
        _ => {}
    }
    fields.entry(kind).or_default().push(pointer);
}

/// Values that could stand in place of `value`. A name, such as a verdict, needs another name to stay readable.
fn replacements(value: &Value, others: Vec<&Value>, rng: &mut ChaCha8Rng) -> Vec<Value> {
    let mut candidates = match value {
        Value::Bool(flag) => vec![json!(!flag)],
        Value::Number(number) => vec![json!(number.as_i64().unwrap() + 1), json!(1)],
        Value::Array(items) if !items.is_empty() => {
            let mut fewer = items.clone();
            fewer.remove(rng.random_range(0..items.len()));
            vec![fewer.into()]
        }
        Value::String(text) => vec![json!(format!("{text}x"))],
        _ => vec![json!("x"), json!(["x"]), json!(1)],
    };
    let names = ["pass", "fail", "should", "manual", "receiver", "sender", "dse", "text", "2020-02-02", "4711-A"];
    candidates.extend(others.into_iter().cloned().chain(names.map(Value::from)));
    candidates.retain(|candidate| candidate != value);
    candidates
}

/// The verdicts and the text of the pages, without the digest that any change at all would alter.
fn what_a_reader_sees(result: &RunResult) -> String {
    let verdicts: Vec<_> =
        result.cases.iter().map(|case| (case.verdict, verdict::of_case(case, result.strict))).collect();
    let layout = test_report::lay_out(result, b"", Default::default(), &Templates::load(None).unwrap());
    let texts = layout.map(|layout| layout.texts()).unwrap_or_default();
    let pages: String = texts.iter().flatten().map(|placed| placed.text.as_str()).collect();
    format!("{:?} {:?} {verdicts:?} {pages}", result.verdict, result.iop)
}

#[test]
fn every_change_to_a_verdict_or_a_page_is_noticed() {
    let pdf = test_report();
    let mut submission = Submission::open(&pdf).unwrap();
    assert_eq!(Verification::of(&submission).outcome(), Outcome::Consistent);
    let original: Value = serde_json::from_slice(&submission.pdf.as_ref().unwrap().json).unwrap();
    let seen_before = what_a_reader_sees(&submission.result);
    let mut fields = BTreeMap::new();
    collect_fields(&original, String::new(), String::new(), &mut fields);

    let mut rng = ChaCha8Rng::seed_from_u64(1);
    let (mut noticed, mut missed) = (0, Vec::new());
    for (kind, pointers) in &fields {
        let pointer = &pointers[rng.random_range(0..pointers.len())];
        let others = pointers.iter().take(20).filter_map(|other| original.pointer(other)).collect();
        let readable =
            replacements(original.pointer(pointer).unwrap(), others, &mut rng).into_iter().find_map(|value| {
                let mut changed = original.clone();
                *changed.pointer_mut(pointer).unwrap() = value;
                Submission::open(changed.to_string().as_bytes()).ok()
            });
        // A change that makes the result unreadable is refused, which is noticed too.
        let Some(alone) = readable else { continue };

        // A forger can render new pages, so the record alone must give away all but a changed statement. For a
        // statement, the PDF keeps its old attachment here, so that the digest in its annex cannot give it away.
        let result = alone.result.clone();
        let verification = if STATEMENTS.iter().any(|statement| kind.starts_with(statement)) {
            submission.result = alone.result;
            Verification::of(&submission)
        } else {
            Verification::of(&alone)
        };
        if verification.outcome() != Outcome::Consistent {
            noticed += 1;
        } else if what_a_reader_sees(&result) != seen_before {
            missed.push(pointer);
        }
    }
    assert_eq!(missed, Vec::<&String>::new());
    assert!(noticed > 150, "only {noticed} of {} kinds of field were changed and noticed", fields.len());
}

/// The next release will read today's pages in this way.
#[test]
fn todays_pages_can_be_checked_without_rendering_them() {
    let Submission { mut result, pdf } = Submission::open(&test_report()).unwrap();
    let contradictions = |result: &RunResult| {
        let mut verification = Verification::default();
        pages::check_statements(result, pdf.as_ref().unwrap(), &mut verification);
        verification.contradictions.iter().map(Phrase::english).collect::<Vec<_>>()
    };
    assert_eq!(contradictions(&result), [""; 0]);
    result.details.place = "Anderswo".into();
    result.cases[0].failed_checks = 0;
    let found = contradictions(&result).join("\n");
    assert!(["overall verdict", "test 2", "Prüfort"].iter().all(|subject| found.contains(subject)), "{found}");
}

#[test]
fn a_record_without_its_requests_verifies_but_not_with_another_reply() {
    let mut submission = Submission { pdf: None, ..Submission::open(&test_report()).unwrap() };
    let record = |submission: &Submission| json!(submission.result.case("receiver/expiry/replay")).to_string();
    let whole = record(&submission);
    test_report::short_record::shorten(&mut submission.result);
    assert!(whole.contains("\"message\"") && !record(&submission).contains("\"message\""));
    assert_eq!(Verification::of(&submission).outcome(), Outcome::Consistent);

    let edited = record(&submission).replacen("\"alarm\":true", "\"alarm\":false", 1);
    let position = submission.result.cases.iter().position(|case| case.id == "receiver/expiry/replay").unwrap();
    submission.result.cases[position] = serde_json::from_str(&edited).unwrap();
    assert_eq!(Verification::of(&submission).outcome(), Outcome::Contradicted);
}
