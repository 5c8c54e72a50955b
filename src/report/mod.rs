//! The reports. Each reads only a result and, for a gate, its comparison with the baseline.

pub(crate) mod junit;
pub(crate) mod markdown;
pub(crate) mod matrix;
pub(crate) mod pdf;
pub(crate) mod picture;
pub(crate) mod protocol;
pub(crate) mod stated;
pub(crate) mod templates;
pub(crate) mod terminal;

use crate::run::baseline::Gate;
use crate::run::judge::Note;
use crate::run::result::{CaseResult, CaseVerdict, Diagnosis, Product, ProductKind, RunResult};
use crate::text::name_of;

/// One mistake, with all the roles that make it.
struct Mistake<'a> {
    diagnosis: &'a Diagnosis,
    roles: Vec<&'static str>,
    cases: Vec<&'a CaseResult>,
}

impl Mistake<'_> {
    /// `sender`, or `sender, decoder and receiver`.
    fn makers(&self) -> String {
        match self.roles.split_last() {
            Some((last, others @ [_, ..])) => format!("{} and {last}", others.join(", ")),
            _ => self.roles.concat(),
        }
    }
}

fn mistakes(result: &RunResult) -> Vec<Mistake<'_>> {
    let is_same = |a: &Diagnosis, b: &Diagnosis| (&a.fault, &a.stage) == (&b.fault, &b.stage);
    let mut merged: Vec<Mistake> = Vec::new();
    for diagnosis in &result.diagnoses {
        if merged.iter().all(|known| !is_same(known.diagnosis, diagnosis)) {
            let alike: Vec<_> = result.diagnoses.iter().filter(|other| is_same(other, diagnosis)).collect();
            let cases =
                result.cases.iter().filter(|case| alike.iter().any(|other| other.cases.contains(&case.id))).collect();
            merged.push(Mistake { diagnosis, roles: alike.iter().map(|other| other.role.name()).collect(), cases });
        }
    }
    merged
}

/// The cases that failed, warned or broke down, without those that were never reached.
fn troubled(result: &RunResult) -> impl Iterator<Item = &CaseResult> {
    let is_troubled = |case: &&CaseResult| !matches!(case.verdict, CaseVerdict::Pass | CaseVerdict::NotApplicable);
    result.cases.iter().filter(is_troubled).filter(|case| case.was_reached())
}

fn is_known(gate: Option<&Gate>, case: &CaseResult) -> bool {
    gate.is_some_and(|gate| gate.known_failures.contains(&case.id))
}

/// What there is to say of a troubled case, as labels and texts.
fn particulars(case: &CaseResult) -> Vec<(&'static str, String)> {
    let mut lines = vec![("clause", case.clauses.join(", "))];
    lines.extend((!case.readings.is_empty()).then(|| ("reading", case.readings.join(", "))));
    lines.extend(case.diagnosis.clone().map(|diagnosis| ("diagnosis", diagnosis)));
    for failure in &case.failures {
        lines.push(("at fault", format!("{}, at {}", failure.role.name(), failure.place)));
        lines.extend(
            [("input", &failure.input), ("got", &failure.got), ("wanted", &failure.wanted)]
                .map(|(label, text)| (label, text.clone())),
        );
    }
    if case.failed_checks > case.failures.len() {
        lines.push(("in all", format!("{} of {} checks failed", case.failed_checks, case.checks)));
    }
    lines.extend(case.notes.iter().map(|&note| ("note", describe_note(note).into())));
    lines.extend(case.reason.iter().flat_map(|reason| reason.text.lines()).map(|line| ("error", line.to_owned())));
    lines.extend(case.repeat.clone().map(|command| ("repeat", command)));
    lines
}

fn describe_note(note: Note) -> &'static str {
    match note {
        Note::AtSign => "@ is shown for §",
        Note::ShortenedText => "the text was cut to the declared max_text",
        Note::ReceiverClockShifted => "the receiver's clock was moved in place of the sender's",
        Note::NoTimeTelegrams => "the device has a clock menu and does not use ZEIT telegrams",
        Note::AnswerCorrected => "the tester corrected an answer",
        Note::TimingDeviated => "the time between two messages was not what Part 3 asks for",
        Note::KeysErased => "the lock erased the keys, so the alarm was not decrypted",
    }
}

fn describe_product(product: &Product) -> String {
    let Some(hello) = &product.hello else {
        return "an adapter that did not answer hello".into();
    };
    let roles: Vec<_> = product.tested_as.iter().map(|role| role.name()).collect();
    let observed = if product.kind == ProductKind::Manual { ", observed by the tester" } else { "" };
    format!("{} as {}{observed}", hello.title(), if roles.is_empty() { "nothing".into() } else { roles.join(", ") })
}

/// What a reader of ALERT2 results must know.
fn profile_notice(result: &RunResult) -> Option<&'static str> {
    let notice = "The ALERT2 cases test the AirLink proposal, not the scheme that ALERT2 later adopted.";
    result.cases.iter().any(|case| !case.is_boskrypt()).then_some(notice)
}

fn counts(result: &RunResult) -> String {
    use CaseVerdict::{Error, Fail, NotApplicable, Pass, Warn};
    let not_run = result.cases.iter().filter(|case| !case.was_reached()).count();
    let all = [
        (result.count(Pass), "passed"),
        (result.count(Fail), "failed"),
        (result.count(Warn), "warned"),
        (result.count(Error) - not_run, "broke down"),
        (not_run, "not run"),
        (result.count(NotApplicable), "not applicable"),
    ];
    let shown = all.iter().enumerate().filter(|(at, (count, _))| *at < 2 || *count > 0);
    shown.map(|(_, (count, what))| format!("{count} {what}")).collect::<Vec<_>>().join(", ")
}

/// What keeps the run from passing besides its cases.
fn run_problems(result: &RunResult) -> Vec<String> {
    let unmet = result.unmet_requirements.iter().map(|name| format!("`{name}` is required, but not declared"));
    let mut problems: Vec<String> = unmet.chain(result.stopped.clone()).collect();
    if result.tested_nothing() {
        problems.push(
            "no selected case applies to what the adapter declares; check its roles and features, and --filter".into(),
        );
    }
    problems
}

fn gate_lines(gate: &Gate) -> Vec<String> {
    let mut summary = format!("{} known, {} changed", gate.known_failures.len(), gate.changes.len());
    if gate.unchecked > 0 {
        summary += &format!(", {} outside the filter and not checked", gate.unchecked);
    }
    [summary].into_iter().chain(gate.changes.iter().map(|(id, change)| format!("{id} {change}"))).collect()
}

fn verdict_word(case: &CaseResult) -> String {
    if case.was_reached() { name_of(&case.verdict).replace('_', " ") } else { "not run".into() }
}
