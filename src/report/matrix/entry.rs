//! What one result adds to the compatibility matrix.

use jiff::civil::Date;
use serde_json::{Value, json};

use crate::adapter::reference;
use crate::report::pace::Pace;
use crate::report::subject::StandIn;
use crate::report::templates::german_day;
use crate::report::words::german;
use crate::report::{not_tested, stated};
use crate::result::{CaseResult, CaseVerdict, Class, Depth, Level, Product, Role, RunResult, Verdict, verdict};
use crate::support::{redact, text};

/// One run in one cell. Entries sort by their day.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Entry {
    /// The day of the run, whatever period the details state.
    pub(super) date: Date,
    pub(super) number: String,
    verdict: Verdict,
    /// Whether `verify` could check the file in full. If not, the verdict is only what the file states.
    is_checked: bool,
    at_bench: bool,
    /// How many cases that bind the product failed without deciding the IOP verdict.
    failed_musts: usize,
    /// What a reader must know besides the verdict, in German.
    pub(super) remarks: Vec<String>,
}

/// The titles of a sender and a receiver.
pub(super) type Pair = (String, String);

const BOTH: &[Role] = &[Role::Sender, Role::Receiver];

pub(super) fn entries(result: &RunResult, is_checked: bool) -> Vec<(Pair, Entry)> {
    let details = stated::completed(result, &result.details);
    let (sending, receiving) = (&details.sender, &details.receiver);
    let sender =
        result.product(Role::Sender).map(|product| title(product, &sending.vendor, &sending.name, &sending.software));
    let receiver = result
        .product(Role::Receiver)
        .map(|product| title(product, &receiving.vendor, &receiving.name, &receiving.software));
    let reference = reference::NAME.to_owned();
    if result.products.len() > 1 || sender.iter().chain(&receiver).eq([&reference, &reference]) {
        return sender.zip(receiver).map(|pair| (pair, entry(result, BOTH, is_checked))).into_iter().collect();
    }
    // A single product met the reference on each side, so each of its sides has a cell of its own.
    let mut entries = Vec::new();
    if let Some(sender) = sender {
        entries.push(((sender, reference.clone()), entry(result, &[Role::Sender], is_checked)));
    }
    if let Some(receiver) = receiver {
        entries.push(((reference, receiver), entry(result, &[Role::Receiver], is_checked)));
    }
    entries
}

/// A maker's text in the one spelling by which it is compared and printed.
pub(super) fn spelt(typed: &str) -> String {
    text::visible(&text::composed(redact::keys_in_details(typed).trim()))
}

/// A stand-in gets a row or column of its own, so that it cannot lend its pass to the product whose name it has.
fn title(product: &Product, vendor: &str, name: &str, version: &str) -> String {
    let [vendor, name, version] = [vendor, name, version].map(spelt);
    let name = if name.is_empty() { german(phrase!("report.missing")) } else { name };
    let vendor = if name.starts_with(&vendor) { "" } else { &vendor };
    let title = [vendor, &name, &version].join(" ").trim().to_owned();
    german(match StandIn::of(product) {
        // The reference has one row, whatever its release.
        Some(StandIn::Reference) if name.starts_with(reference::NAME) => return name,
        Some(StandIn::Reference) => phrase!("matrix.title_of_reference", title),
        Some(StandIn::SampleCode) => phrase!("matrix.title_of_sample", title),
        None => return title,
    })
}

/// Only the failures of the products in `sides` count.
fn entry(result: &RunResult, sides: &[Role], is_checked: bool) -> Entry {
    let fails_in = |side: &Role, case: &CaseResult| case.at_fault.iter().any(|role| role.sends() == side.sends());
    let is_at_fault = |case: &CaseResult| sides.iter().any(|side| fails_in(side, case));
    let verdict = verdict::iop_counting(result, is_at_fault);
    let failed = result.cases.iter().filter(|case| case.is_boskrypt() && case.verdict == CaseVerdict::Fail);
    let (deciding, others): (Vec<&CaseResult>, Vec<&CaseResult>) =
        failed.filter(|case| is_at_fault(case)).partition(|case| case.class.is_some_and(Class::counts));
    let failed_musts = others.iter().filter(|case| case.level == Level::Must).count();

    let mut remarks = Vec::new();
    if verdict == Verdict::Pass && failed_musts > 0 {
        remarks.push(phrase!("matrix.failed_musts", count = failed_musts));
    }
    let blamed: Vec<&Role> = sides.iter().filter(|side| deciding.iter().any(|test| fails_in(side, test))).collect();
    match blamed[..] {
        [side] if sides == BOTH => remarks.push(phrase!("matrix.fault_of", role = side.phrase())),
        [_, _] => remarks.push(phrase!("matrix.fault_of_both")),
        _ => {}
    }
    let stand_ins = || result.products.iter().map(StandIn::of);
    if stand_ins().any(|stand_in| stand_in == Some(StandIn::SampleCode)) {
        remarks.push(phrase!("matrix.sample_code"));
    } else if stand_ins().all(|stand_in| stand_in == Some(StandIn::Reference)) {
        remarks.push(phrase!("matrix.self_test"));
    }
    if result.depth == Depth::Quick && !result.is_from_bench() {
        remarks.push(phrase!("matrix.quick"));
    }
    if !result.filters.is_empty() {
        remarks.push(phrase!("matrix.filtered"));
    }
    if sides.contains(&Role::Receiver) && Pace::of(result) == Pace::NotKept {
        remarks.push(Pace::NotKept.phrase());
    }
    let gaps = not_tested::in_brief(result, sides);
    if !gaps.is_empty() {
        remarks.push(phrase!("matrix.not_tested", gaps));
    }
    Entry {
        date: result.date,
        number: spelt(&result.details.number),
        verdict,
        is_checked,
        at_bench: result.is_from_bench(),
        failed_musts,
        remarks: remarks.into_iter().map(|remark| redact::keys_in_details(&german(remark)).into_owned()).collect(),
    }
}

/// The colour of a cell. The latest run decides it, but no entry that is unchecked stands on green.
pub(super) fn fill(cell: &[Entry]) -> &'static str {
    match cell.last() {
        None => "",
        Some(latest) if !latest.is_checked => "grey",
        Some(latest) if latest.verdict != Verdict::Pass => latest.verdict.name(),
        Some(latest) if latest.failed_musts > 0 || cell.iter().any(|entry| !entry.is_checked) => "incomplete",
        Some(_) => "pass",
    }
}

impl Entry {
    fn headline(&self) -> String {
        let verdict = self.verdict.phrase();
        german(if self.is_checked { verdict } else { phrase!("matrix.unchecked", verdict) })
    }

    /// The entry as one line of German.
    pub(super) fn describe(&self) -> String {
        let number = if self.number.is_empty() { german(phrase!("report.missing")) } else { self.number.clone() };
        let how = german(if self.at_bench { phrase!("matrix.at_bench") } else { phrase!("matrix.by_adapter") });
        let mut parts = vec![format!("{} ({how})", self.headline())];
        parts.extend(self.remarks.iter().cloned());
        parts.extend([german_day(&self.date.to_string()), format!("Nr. {number}")]);
        parts.join(", ")
    }

    /// What the template gets to see.
    pub(super) fn view(&self) -> Value {
        // Templates of earlier releases know only `verdict` and `remarks`, and must not paint an unchecked pass green.
        let verdict = if self.is_checked { self.verdict } else { Verdict::Incomplete };
        let remarks = (!self.is_checked).then(|| self.headline()).into_iter().chain(self.remarks.clone());
        json!({
            "date": self.date,
            "number": self.number,
            "verdict": verdict,
            "is_checked": self.is_checked,
            "at_bench": self.at_bench,
            "failed_musts": self.failed_musts,
            "remarks": remarks.collect::<Vec<_>>(),
        })
    }
}
