//! What a result states, in the few lines that an office needs.

use super::lacking;
use super::origin::Origin;
use crate::report::{not_tested, stated, subject};
use crate::result::{Product, ProductKind, Role, RunResult, verdict};
use crate::suite::release::{Changes, Release};
use crate::support::phrase::Phrase;
use crate::support::{redact, text};

/// A name on the page may have any length, but one line of it is enough here.
const LONGEST_VALUE_CHARACTERS: usize = 120;
const CHANGED_CASES_NAMED: usize = 5;

#[derive(Debug)]
pub(crate) struct Fact {
    pub(crate) label: Phrase,
    pub(crate) value: Phrase,
}

pub(super) fn of(result: &RunResult) -> Vec<Fact> {
    let details = stated::completed(result, &result.details);
    let mut facts = Vec::new();
    let mut add = |label, value| facts.push(Fact { label, value });
    add(phrase!("verify.label_number"), stated_text(&details.number));

    let (sender, receiver) = (result.product(Role::Sender), stated::receiving_product(result));
    if let Some(product) = sender {
        let stated = &details.sender;
        add(role_label(Role::Sender), describe(product, [&stated.name, &stated.software, &stated.vendor]));
    }
    if let Some(product) = receiver {
        let stated = &details.receiver;
        add(role_label(Role::Receiver), describe(product, [&stated.name, &stated.software, &stated.vendor]));
    }
    for product in result.products.iter().filter(|_| sender.or(receiver).is_none()) {
        let declared = product.hello.as_ref().map(|hello| [&hello.name, &hello.version, &hello.vendor]);
        let texts = declared.map(|texts| texts.map(|text| text.as_deref().unwrap_or_default()));
        add(phrase!("verify.label_product"), describe(product, texts.unwrap_or_default()));
    }
    for warning in subject::stand_in_warnings(result) {
        add(phrase!("verify.label_warning"), warning);
    }
    if result.concerns_boskrypt() {
        add(phrase!("verify.label_counterpart"), subject::counterpart(result, &details));
    }
    add(phrase!("verify.label_kind"), subject::kind_of_test(result));
    add(phrase!("verify.label_depth"), subject::depth(result));
    for departure in subject::departures(result) {
        add(phrase!("verify.label_departure"), departure);
    }
    for gap in not_tested::of(result) {
        add(phrase!("verify.label_not_tested"), gap);
    }
    for lack in lacking::of(result) {
        add(phrase!("verify.label_lacking"), lack);
    }
    if let Some(warning) = lacking::period_excludes_run(result) {
        add(phrase!("verify.label_warning"), warning);
    }
    add(phrase!("verify.label_day"), day(result.date));
    add(phrase!("verify.label_tool"), stated_text(&format!("boskrypt-iop {}", result.tool_version)));
    if let Origin::Earlier(release) = Origin::of_run(result) {
        for change in changes_since(release, result) {
            add(phrase!("verify.label_changed"), change);
        }
    }

    // The verdicts are derived, so an edited one is never repeated here.
    if result.concerns_boskrypt() {
        add(phrase!("verify.label_iop"), verdict::iop(result).phrase());
    }
    let count = subject::failed_further_musts(result).len();
    if count > 0 {
        add(phrase!("verify.label_further"), phrase!("verify.failed_further", count));
    }
    add(phrase!("verify.label_verdict"), verdict::overall(result).phrase());
    facts
}

/// How a run of today would differ. The result is judged by the rules of its own release all the same.
fn changes_since(release: Release, result: &RunResult) -> Vec<Phrase> {
    let Changes { mut changed_ids, added_cases } = release.changes_since();
    let cases = result.cases_by_id();
    changed_ids.retain(|id| cases.get(id.as_str()).is_some_and(|case| case.checks > 0));
    // A case that did not pass is the one that a reader will ask about.
    changed_ids.sort_by_key(|id| cases[id.as_str()].failed_checks == 0);
    let mut changes = Vec::new();
    if !changed_ids.is_empty() {
        let count = changed_ids.len();
        changed_ids.truncate(CHANGED_CASES_NAMED);
        changes.push(phrase!("verify.changed_cases", count, ids = changed_ids, version = release.to_string()));
    }
    if added_cases > 0 && !result.is_from_bench() {
        changes.push(phrase!("verify.added_cases", count = added_cases));
    }
    changes
}

fn role_label(role: Role) -> Phrase {
    phrase!("common.heading", words = role.phrase())
}

fn stated_text(text: &str) -> Phrase {
    match text.trim() {
        "" => phrase!("report.missing"),
        text => {
            Phrase::verbatim(text::shorten(&text::composed(&redact::keys_in_details(text)), LONGEST_VALUE_CHARACTERS))
        }
    }
}

fn describe(product: &Product, name_version_vendor: [&str; 3]) -> Phrase {
    let [name, version, vendor] = name_version_vendor.map(stated_text);
    let stated = phrase!("verify.product", name, version, vendor);
    let Some(hello) = product.hello.as_ref().filter(|_| product.kind != ProductKind::Manual) else {
        return stated;
    };
    let declared = [&hello.name, &hello.version].map(|text| text.as_deref().unwrap_or_default());
    if declared == name_version_vendor[..2] {
        return stated;
    }
    let [name, version] = declared.map(stated_text);
    phrase!("verify.with_adapter", product = stated, name, version)
}

pub(super) fn day(date: jiff::civil::Date) -> Phrase {
    let [year, month, day] = ["%Y", "%m", "%d"].map(|part| date.strftime(part).to_string());
    phrase!("verify.day", year, month, day)
}
