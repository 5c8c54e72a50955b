//! `junit.xml`, in the form that GitLab and Jenkins read.

use std::fmt;

use super::{is_known, particulars, run_problems};
use crate::run::baseline::Gate;
use crate::run::result::{CaseResult, CaseVerdict, RunResult};
use crate::text::visible;

struct Entry<'a> {
    name: &'a str,
    /// The element that says why it is no plain pass, and its message.
    outcome: Option<(&'static str, String)>,
    body: String,
}

pub(crate) struct Report<'a>(pub(crate) &'a RunResult, pub(crate) Option<&'a Gate>);

impl fmt::Display for Report<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let entries = entries(self.0, self.1);
        writeln!(f, r#"<?xml version="1.0" encoding="UTF-8"?>"#)?;
        writeln!(f, r#"<testsuites name="boskrypt-iop" {}>"#, totals(&entries))?;
        for suite in entries.chunk_by(|a, b| group(a) == group(b)) {
            let group = escape(group(&suite[0]));
            let skipped = count(suite, "skipped");
            writeln!(f, r#"  <testsuite name="{group}" {} skipped="{skipped}">"#, totals(suite))?;
            for Entry { name, outcome, body } in suite {
                write!(f, r#"    <testcase classname="boskrypt-iop.{group}" name="{}""#, escape(name))?;
                match outcome {
                    Some((element, message)) => {
                        writeln!(f, r#"><{element} message="{}">{body}</{element}></testcase>"#, escape(message))?
                    }
                    None if body.is_empty() => writeln!(f, "/>")?,
                    None => writeln!(f, "><system-out>{body}</system-out></testcase>")?,
                }
            }
            writeln!(f, "  </testsuite>")?;
        }
        writeln!(f, "</testsuites>")
    }
}

/// Whatever turns the exit code red is a failure or an error here too.
fn entries<'a>(result: &'a RunResult, gate: Option<&'a Gate>) -> Vec<Entry<'a>> {
    let mut entries: Vec<Entry> = result.cases.iter().map(|case| entry(case, gate)).collect();
    let vanished = gate.iter().flat_map(|gate| &gate.changes).filter(|(id, _)| result.case(id).is_none());
    entries.extend(vanished.map(|(id, change)| Entry {
        name: id,
        outcome: Some(("failure", change.to_string())),
        body: String::new(),
    }));
    let problems = run_problems(result);
    if !problems.is_empty() {
        let element = if result.unmet_requirements.is_empty() { "error" } else { "failure" };
        entries.push(Entry { name: "run", outcome: Some((element, problems.join("; "))), body: String::new() });
    }
    entries
}

fn entry<'a>(case: &'a CaseResult, gate: Option<&Gate>) -> Entry<'a> {
    let reason = || case.reason.as_ref().and_then(|reason| reason.text.lines().next()).unwrap_or_default().to_owned();
    let outcome = match (gate.and_then(|gate| gate.changes.get(&case.id)), case.verdict) {
        (_, CaseVerdict::Error) => Some(("error", reason())),
        (Some(change), _) => Some(("failure", format!("{change}: {}", case.requirement))),
        (_, CaseVerdict::Fail) if is_known(gate, case) => {
            Some(("skipped", "a known failure, listed in the baseline".into()))
        }
        (_, CaseVerdict::Fail) => Some(("failure", case.requirement.clone())),
        (_, CaseVerdict::NotApplicable) => Some(("skipped", reason())),
        (_, CaseVerdict::Pass | CaseVerdict::Warn) => None,
    };
    let is_troubled = case.was_reached() && !matches!(case.verdict, CaseVerdict::Pass | CaseVerdict::NotApplicable);
    let lines = if is_troubled { particulars(case) } else { Vec::new() };
    Entry {
        name: &case.id,
        outcome,
        body: lines.iter().map(|(label, text)| format!("{label}: {}\n", escape(text))).collect(),
    }
}

fn group<'a>(entry: &Entry<'a>) -> &'a str {
    entry.name.split('/').next().unwrap_or_default()
}

fn count(entries: &[Entry], element: &str) -> usize {
    entries.iter().filter(|entry| entry.outcome.as_ref().is_some_and(|(own, _)| *own == element)).count()
}

fn totals(entries: &[Entry]) -> String {
    format!(
        r#"tests="{}" failures="{}" errors="{}""#,
        entries.len(),
        count(entries, "failure"),
        count(entries, "error")
    )
}

fn escape(text: &str) -> String {
    quick_xml::escape::escape(visible(text)).into_owned()
}
