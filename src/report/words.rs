//! The sentences that the terminal, `summary.md` and `junit.xml` have in common.

use super::story::difference;
use crate::result::baseline::Gate;
use crate::result::setup::SetupRecord;
use crate::result::{CaseResult, CaseVerdict, Failure, Product, ProductKind, Profile, Role, RunResult};
use crate::support::phrase::Phrase;
use crate::support::wording::Language;

pub(super) fn german(phrase: Phrase) -> String {
    phrase.in_words(Language::German)
}

/// A label and its text.
pub(super) type Particular = (Phrase, String);

/// `sender`, or `sender, decoder and receiver`.
pub(super) fn roles(roles: &[Role]) -> Phrase {
    let mut names: Vec<Phrase> = roles.iter().map(|&role| role.phrase()).collect();
    match names.pop() {
        None => phrase!("summary.no_role"),
        Some(only) if names.is_empty() => only,
        Some(last) => phrase!("summary.and", others = names, last),
    }
}

/// What there is to say of a troubled case, with at most so many of its failures.
pub(super) fn particulars(case: &CaseResult, most_failures: usize, language: Language) -> Vec<Particular> {
    let mut lines = vec![(phrase!("summary.clause"), clause(&case.clauses.join(", "), language))];
    if !case.readings.is_empty() {
        lines.push((phrase!("summary.reading"), case.readings.join(", ")));
    }
    if let Some(diagnosis) = &case.diagnosis {
        lines.push((phrase!("summary.diagnosis"), diagnosis.clone()));
    }
    for failure in case.failures.iter().take(most_failures) {
        let failure = failure.translated(language);
        let place = phrase!("summary.role_at", role = failure.role.phrase(), place = &failure.place);
        lines.push((phrase!("summary.at_fault"), place.in_words(language)));
        lines.extend(failure_lines(failure));
    }
    if case.failed_checks > case.failures.len().min(most_failures) {
        let count = phrase!("summary.failed_checks", failed = case.failed_checks, checks = case.checks);
        lines.push((phrase!("summary.in_all"), count.in_words(language)));
    }
    for note in &case.notes {
        lines.push((phrase!("summary.note"), note.phrase().in_words(language)));
    }
    if let Some(reason) = &case.reason {
        lines.extend(reason.in_words(language).lines().map(|line| (phrase!("summary.error"), line.to_owned())));
    }
    if let Some(command) = &case.repeat {
        lines.push((phrase!("summary.repeat"), command.clone()));
    }
    lines
}

pub(super) fn failure_lines(failure: Failure) -> Vec<Particular> {
    let marked = difference::of_texts(&failure);
    let mut lines = vec![
        (phrase!("summary.input"), failure.input),
        (phrase!("summary.got"), failure.got),
        (phrase!("summary.wanted"), failure.wanted),
    ];
    lines.extend(marked.into_iter().map(|line| (phrase!("summary.differs"), line)));
    lines
}

/// The clauses are stored in English.
pub(super) fn clause(clause: &str, language: Language) -> String {
    const GERMAN: [(&str, &str); 6] = [
        ("Part ", "Teil "),
        ("Notes ", "Hinweise "),
        ("Annex ", "Anhang "),
        (" step ", " Schritt "),
        (" test ", " Test "),
        ("adapter protocol", "Adapterprotokoll"),
    ];
    match language {
        Language::English => clause.to_owned(),
        Language::German => {
            GERMAN.iter().fold(clause.to_owned(), |clause, (english, german)| clause.replace(english, german))
        }
    }
}

pub(super) fn product(product: &Product) -> Phrase {
    let Some(hello) = &product.hello else {
        return phrase!("summary.no_hello");
    };
    let mut roles: Vec<Phrase> = product.tested_as.iter().map(|&role| role.phrase()).collect();
    if roles.is_empty() {
        roles.push(phrase!("summary.no_role"));
    }
    match product.kind {
        ProductKind::Manual => phrase!("summary.observed_product", title = hello.title(), roles),
        _ => phrase!("summary.product", title = hello.title(), roles),
    }
}

/// What a reader of ALERT2 results must know.
pub(super) fn profile_notice(result: &RunResult) -> Option<Phrase> {
    result.has_cases_of(Profile::Alert2).then(|| phrase!("alert2.notice"))
}

pub(super) fn counts(result: &RunResult) -> Phrase {
    let not_run = result.cases.iter().filter(|case| !case.was_reached()).count();
    let mut parts = vec![
        CaseVerdict::Pass.counted(result.count(CaseVerdict::Pass)),
        CaseVerdict::Fail.counted(result.count(CaseVerdict::Fail)),
    ];
    let others = [
        ("summary.count_warned", result.count(CaseVerdict::Warn)),
        ("summary.count_errors", result.count(CaseVerdict::Error).saturating_sub(not_run)),
        ("summary.count_not_run", not_run),
        ("summary.count_not_applicable", result.count(CaseVerdict::NotApplicable)),
    ];
    for (kind, count) in others {
        if count > 0 {
            parts.push(Phrase::new(kind).with("count", count));
        }
    }
    Phrase::list(parts)
}

/// What keeps the run from passing besides its cases.
pub(super) fn run_problems(result: &RunResult, language: Language) -> Vec<String> {
    let mut problems = Vec::new();
    for name in &result.unmet_requirements {
        problems.push(phrase!("summary.unmet", name).in_words(language));
    }
    problems.extend(result.stopped_data.as_ref().map(|why| why.in_words(language)).or(result.stopped.clone()));
    if result.tested_nothing() {
        problems.push(phrase!("summary.nothing_applies").in_words(language));
    }
    problems
}

/// That the products were tested with one programming, what the rig could not observe, and how they are left.
pub(super) fn setup_lines(result: &RunResult) -> Vec<Phrase> {
    let with_address = |setup: &SetupRecord| phrase!("programmed.summary", address = setup.first_address.to_string());
    let mut lines = Vec::from_iter(result.setup.as_ref().map(with_address));
    let parts = super::not_tested::unobserved_parts(result);
    lines.extend((!parts.is_empty()).then(|| phrase!("programmed.summary_unobserved", parts)));
    lines.extend(result.setup.iter().flat_map(|setup| setup.left.clone()));
    lines
}

/// The counts, and then a line for each change.
pub(super) fn gate_lines(gate: &Gate, language: Language) -> Vec<String> {
    let mut counts = vec![phrase!("summary.gate", known = gate.known_failures.len(), changed = gate.changes.len())];
    if gate.unlisted > 0 {
        counts.push(phrase!("summary.gate_unlisted", count = gate.unlisted));
    }
    if gate.unchecked > 0 {
        counts.push(phrase!("summary.gate_unchecked", count = gate.unchecked));
    }
    let mut lines = vec![Phrase::list(counts).in_words(language)];
    for (id, change) in &gate.changes {
        lines.push(format!("{id} {}", change.phrase().in_words(language)));
    }
    lines
}

/// In English a verdict is the name that `result.json` stores, because scripts search a log for it.
pub(super) fn verdict(stored_name: &str, language: Language) -> String {
    match language {
        Language::English => stored_name.replace('_', " "),
        Language::German => Phrase::new(format!("verdict.{stored_name}")).in_words(language),
    }
}

pub(super) fn case_verdict(case: &CaseResult, language: Language) -> String {
    verdict(if case.was_reached() { case.verdict.name() } else { "not_run" }, language)
}

/// Only the IOP tests have a German title. It is the one in the test report.
pub(super) fn requirement(case: &CaseResult, language: Language) -> String {
    let german_title = || {
        let number: usize = case.id.strip_prefix("iop/")?.parse().ok()?;
        let wording: toml::Table = include_str!("../../report-templates/wording.toml").parse().ok()?;
        Some(wording.get("tests")?.get(number.to_string())?.get("title")?.as_str()?.to_owned())
    };
    match language {
        Language::English => case.requirement.clone(),
        Language::German => german_title().unwrap_or_else(|| case.requirement.clone()),
    }
}
