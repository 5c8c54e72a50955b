//! What one result adds to the compatibility matrix.

use jiff::civil::Date;
use serde::Serialize;

use super::stated;
use super::subject::StandIn;
use super::templates::german_day;
use crate::adapter::reference;
use crate::result::{CaseResult, CaseVerdict, Class, Depth, Level, Product, Role, RunResult, Verdict, verdict};
use crate::support::redact;
use crate::support::text::visible;
use crate::support::wording::Language;

const MISSING: &str = "nicht angegeben";

/// One run in one cell. Entries sort by their day.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord, Serialize)]
pub(super) struct Entry {
    /// The day of the run, whatever period the details state.
    pub(super) date: Date,
    number: String,
    verdict: Verdict,
    at_bench: bool,
    /// How many cases that bind the product failed without deciding the IOP verdict.
    failed_musts: usize,
    /// What a reader must know besides the verdict, in German.
    remarks: Vec<String>,
}

/// Whose failures count in a cell.
#[derive(Clone, Copy, PartialEq)]
enum Tested {
    Sender,
    Receiver,
    Both,
}

impl Tested {
    fn is_at_fault_in(self, case: &CaseResult) -> bool {
        case.at_fault.iter().any(|role| self == Tested::Both || role.sends() == (self == Tested::Sender))
    }
}

/// The entries of `result`, each with the titles of its sender and its receiver.
pub(super) fn entries(result: &RunResult) -> Vec<((String, String), Entry)> {
    let details = stated::completed(result, &result.details);
    let (sending, receiving) = (&details.sender, &details.receiver);
    let sender =
        result.product(Role::Sender).map(|product| title(product, &sending.vendor, &sending.name, &sending.software));
    let receiver = result
        .product(Role::Receiver)
        .map(|product| title(product, &receiving.vendor, &receiving.name, &receiving.software));
    let reference = format!("{} {}", reference::NAME, visible(&result.tool_version));
    if result.products.len() > 1 || sender.iter().chain(&receiver).eq([&reference, &reference]) {
        return sender.zip(receiver).map(|pair| (pair, entry(result, Tested::Both))).into_iter().collect();
    }
    // A single product met the reference on each side, so each of its sides has a cell of its own.
    let mut entries = Vec::new();
    if let Some(sender) = sender {
        entries.push(((sender, reference.clone()), entry(result, Tested::Sender)));
    }
    if let Some(receiver) = receiver {
        entries.push(((reference, receiver), entry(result, Tested::Receiver)));
    }
    entries
}

/// A stand-in gets a row or column of its own, so that it cannot lend its pass to the product whose name it has.
fn title(product: &Product, vendor: &str, name: &str, version: &str) -> String {
    let name = if name.is_empty() { MISSING } else { name };
    let vendor = if name.starts_with(vendor) { "" } else { vendor };
    let mark = match StandIn::of(product) {
        Some(StandIn::SampleCode) => " (Beispielcode, kein Produkt)",
        Some(StandIn::Reference) if !name.starts_with(reference::NAME) => " (Referenz, kein Produkt)",
        _ => "",
    };
    visible(redact::keys_in_details(&[vendor, name, version].join(" ")).trim()) + mark
}

fn entry(result: &RunResult, tested: Tested) -> Entry {
    let verdict = verdict::iop_counting(result, |test| tested.is_at_fault_in(test));
    let failed = result.cases.iter().filter(|case| case.is_boskrypt() && case.verdict == CaseVerdict::Fail);
    let (deciding, others): (Vec<&CaseResult>, Vec<&CaseResult>) =
        failed.filter(|case| tested.is_at_fault_in(case)).partition(|case| case.class.is_some_and(Class::counts));
    let failed_musts = others.iter().filter(|case| case.level == Level::Must).count();

    let mut remarks = Vec::new();
    if verdict == Verdict::Pass && failed_musts > 0 {
        let noun = if failed_musts == 1 { "weitere Muss-Vorgabe" } else { "weitere Muss-Vorgaben" };
        remarks.push(format!("aber {failed_musts} {noun} nicht erfüllt"));
    }
    if tested == Tested::Both {
        let is_at_fault = |side: Tested| deciding.iter().any(|test| side.is_at_fault_in(test));
        match (is_at_fault(Tested::Sender), is_at_fault(Tested::Receiver)) {
            (true, true) => remarks.push("Fehler auf beiden Seiten".into()),
            (true, false) => remarks.push("Fehler beim Sender".into()),
            (false, true) => remarks.push("Fehler beim Empfänger".into()),
            (false, false) => {}
        }
    }
    let stand_ins = || result.products.iter().map(StandIn::of);
    if stand_ins().any(|stand_in| stand_in == Some(StandIn::SampleCode)) {
        remarks.push("Beispielcode, kein Produkt".into());
    } else if stand_ins().all(|stand_in| stand_in == Some(StandIn::Reference)) {
        remarks.push("Selbsttest der Referenz, kein Produkt".into());
    }
    if result.depth == Depth::Quick && !result.is_from_bench() {
        remarks.push("Kurzprüfung".into());
    }
    if !result.filters.is_empty() {
        remarks.push("nur ausgewählte Fälle".into());
    }
    Entry {
        date: result.date,
        number: visible(&redact::keys_in_details(&result.details.number)),
        verdict,
        at_bench: result.is_from_bench(),
        failed_musts,
        remarks,
    }
}

impl Entry {
    /// The entry as one line of German.
    pub(super) fn describe(&self) -> String {
        let verdict = self.verdict.phrase().in_words(Language::German);
        let number = if self.number.is_empty() { MISSING } else { &self.number };
        let how = if self.at_bench { "am Gerät" } else { "per Adapter" };
        let mut parts = vec![format!("{verdict} ({how})")];
        parts.extend(self.remarks.iter().cloned());
        parts.extend([german_day(&self.date.to_string()), format!("Nr. {number}")]);
        parts.join(", ")
    }
}
