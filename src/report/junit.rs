//! `junit.xml`, in the form that GitLab and Jenkins read.

use std::io;

use quick_xml::Writer;
use quick_xml::events::{BytesDecl, BytesText, Event};

use super::{is_known, words};
use crate::result::baseline::Gate;
use crate::result::{CaseResult, CaseVerdict, RunResult};
use crate::support::text::visible;
use crate::support::wording::Language;

/// One `testcase` element.
struct Entry<'a> {
    name: &'a str,
    outcome: Outcome,
    message: String,
    body: String,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Outcome {
    Passed,
    Failure,
    Error,
    Skipped,
}

pub(crate) fn render(result: &RunResult, gate: Option<&Gate>) -> io::Result<Vec<u8>> {
    let entries = entries(result, gate);
    let mut xml = Writer::new_with_indent(Vec::new(), b' ', 2);
    xml.write_event(Event::Decl(BytesDecl::new("1.0", Some("UTF-8"), None)))?;
    let mut root = xml.create_element("testsuites").with_attribute(("name", "boskrypt-iop"));
    for (name, count) in totals(&entries) {
        root = root.with_attribute((name, count.to_string().as_str()));
    }
    root.write_inner_content(|xml| {
        entries.chunk_by(|a, b| a.group() == b.group()).try_for_each(|suite| write_suite(xml, suite))
    })?;
    let mut bytes = xml.into_inner();
    bytes.push(b'\n');
    Ok(bytes)
}

fn write_suite(xml: &mut Writer<Vec<u8>>, entries: &[Entry]) -> io::Result<()> {
    let mut suite = xml.create_element("testsuite").with_attribute(("name", visible(entries[0].group()).as_str()));
    for (name, count) in totals(entries).into_iter().chain([("skipped", count(entries, Outcome::Skipped))]) {
        suite = suite.with_attribute((name, count.to_string().as_str()));
    }
    suite.write_inner_content(|xml| entries.iter().try_for_each(|entry| write_entry(xml, entry)))?;
    Ok(())
}

fn write_entry(xml: &mut Writer<Vec<u8>>, entry: &Entry) -> io::Result<()> {
    let case = xml
        .create_element("testcase")
        .with_attribute(("classname", format!("boskrypt-iop.{}", visible(entry.group())).as_str()))
        .with_attribute(("name", visible(entry.name).as_str()));
    let child = match entry.outcome {
        Outcome::Passed if entry.body.is_empty() => return case.write_empty().map(drop),
        Outcome::Passed => "system-out",
        Outcome::Failure => "failure",
        Outcome::Error => "error",
        Outcome::Skipped => "skipped",
    };
    case.write_inner_content(|xml| {
        let mut child = xml.create_element(child);
        if entry.outcome != Outcome::Passed {
            child = child.with_attribute(("message", visible(&entry.message).as_str()));
        }
        child.write_text_content(BytesText::new(&entry.body)).map(drop)
    })?;
    Ok(())
}

/// Whatever makes the exit code other than 0 is a failure or an error here too.
fn entries<'a>(result: &'a RunResult, gate: Option<&'a Gate>) -> Vec<Entry<'a>> {
    let mut entries: Vec<Entry> = result.cases.iter().map(|case| entry(case, gate)).collect();
    let cases = result.cases_by_id();
    for (id, change) in gate.iter().flat_map(|gate| &gate.changes) {
        if !cases.contains_key(id.as_str()) {
            entries.push(Entry {
                name: id,
                outcome: Outcome::Failure,
                message: change.phrase().english(),
                body: String::new(),
            });
        }
    }
    let problems = words::run_problems(result, Language::English);
    if !problems.is_empty() {
        let outcome = if result.unmet_requirements.is_empty() { Outcome::Error } else { Outcome::Failure };
        entries.push(Entry { name: "run", outcome, message: problems.join("; "), body: String::new() });
    }
    entries
}

fn entry<'a>(case: &'a CaseResult, gate: Option<&Gate>) -> Entry<'a> {
    let reason = || case.reason.as_ref().map(|reason| reason.in_brief(Language::English)).unwrap_or_default();
    let (outcome, message) = match (gate.and_then(|gate| gate.changes.get(&case.id)), case.verdict) {
        (_, CaseVerdict::Error) => (Outcome::Error, reason()),
        (Some(change), _) => (Outcome::Failure, format!("{}: {}", change.phrase().english(), case.requirement)),
        (_, CaseVerdict::Fail) if is_known(gate, case) => {
            (Outcome::Skipped, "a known failure, listed in the baseline".into())
        }
        (_, CaseVerdict::Fail) => (Outcome::Failure, case.requirement.clone()),
        (_, CaseVerdict::NotApplicable) => (Outcome::Skipped, reason()),
        (_, CaseVerdict::Pass | CaseVerdict::Warn) => (Outcome::Passed, String::new()),
    };
    let mut body = String::new();
    if case.was_reached() && !matches!(case.verdict, CaseVerdict::Pass | CaseVerdict::NotApplicable) {
        for (label, text) in words::particulars(case, usize::MAX, Language::English) {
            body += &format!("{}: {}\n", label.english(), visible(&text));
        }
    }
    Entry { name: &case.id, outcome, message, body }
}

impl Entry<'_> {
    /// The first part of the id, which names the `testsuite` element.
    fn group(&self) -> &str {
        self.name.split('/').next().unwrap_or_default()
    }
}

fn count(entries: &[Entry], outcome: Outcome) -> usize {
    entries.iter().filter(|entry| entry.outcome == outcome).count()
}

fn totals(entries: &[Entry]) -> [(&'static str, usize); 3] {
    [
        ("tests", entries.len()),
        ("failures", count(entries, Outcome::Failure)),
        ("errors", count(entries, Outcome::Error)),
    ]
}
