//! What was tested, and how. The test report, the matrix and `verify` all say it in these words.

use super::evidence;
use super::pace::Pace;
use super::stated::{receiving_product, test_id};
use crate::result::details::Details;
use crate::result::{CaseResult, CaseVerdict, Depth, IOP_TESTS, Level, Note, Product, ProductKind, Role, RunResult};
use crate::support::phrase::Phrase;
use crate::support::text;

/// The starters of release 0.1.0 have no `sample` in their `hello`, but their names start like this.
const NAME_OF_FIRST_STARTERS: &str = "Sample implementation (";

/// Code that passes the tests but is nobody's product.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum StandIn {
    Reference,
    SampleCode,
}

impl StandIn {
    pub(crate) fn of(product: &Product) -> Option<StandIn> {
        let hello = product.hello.as_ref()?;
        let has_starter_name = hello.name.as_ref().is_some_and(|name| name.starts_with(NAME_OF_FIRST_STARTERS));
        if product.kind == ProductKind::Reference || product.is_reference() {
            Some(StandIn::Reference)
        } else if hello.sample == Some(true) || has_starter_name {
            Some(StandIn::SampleCode)
        } else {
            None
        }
    }

    pub(crate) fn phrase(self) -> Phrase {
        match self {
            StandIn::Reference => phrase!("report.reference"),
            StandIn::SampleCode => phrase!("report.sample_code"),
        }
    }
}

/// One sentence for each side on which no product was tested.
pub(crate) fn stand_in_warnings(result: &RunResult) -> Vec<Phrase> {
    let stand_ins: Vec<Option<StandIn>> = result.products.iter().map(StandIn::of).collect();
    if stand_ins.iter().all(|stand_in| *stand_in == Some(StandIn::Reference)) && !stand_ins.is_empty() {
        return vec![phrase!("report.self_test")];
    }
    let mut warnings = Vec::new();
    for (product, stand_in) in result.products.iter().zip(stand_ins) {
        let Some(what) = stand_in.map(StandIn::phrase) else {
            continue;
        };
        warnings.push(if result.products.len() == 1 {
            phrase!("report.no_product", what)
        } else if product.tested_as.iter().any(|role| role.sends()) {
            phrase!("report.sender_is_no_product", what)
        } else {
            phrase!("report.receiver_is_no_product", what)
        });
    }
    warnings
}

/// Whether both sides name the same product. `details` must be completed.
pub(crate) fn is_one_product(details: &Details) -> bool {
    let (sender, receiver) = (&details.sender, &details.receiver);
    let spelt = |words: [&String; 3]| words.map(|word| text::composed(word));
    !sender.name.is_empty()
        && spelt([&sender.name, &sender.vendor, &sender.software])
            == spelt([&receiver.name, &receiver.vendor, &receiver.software])
}

pub(crate) fn is_pair(result: &RunResult) -> bool {
    result.products.iter().filter(|product| !product.is_reference()).count() > 1
}

/// What stood on the other side of the product. `details` must be completed.
pub(crate) fn counterpart(result: &RunResult, details: &Details) -> Phrase {
    if result.product(Role::Sender).or(receiving_product(result)).is_none() {
        phrase!("report.no_counterpart")
    } else if !is_pair(result) {
        phrase!("report.against_reference", version = &result.tool_version)
    } else if is_one_product(details) {
        phrase!("report.against_itself")
    } else {
        phrase!("report.against_each_other")
    }
}

/// Whether real devices or adapters were tested.
pub(crate) fn kind_of_test(result: &RunResult) -> Phrase {
    let is_device = |product: Option<&Product>| product.is_some_and(|product| product.kind == ProductKind::Manual);
    match (is_device(result.product(Role::Sender)), is_device(receiving_product(result))) {
        (true, true) => phrase!("report.both_devices"),
        (true, false) => phrase!("report.sending_device"),
        (false, true) => phrase!("report.receiving_device"),
        (false, false) if result.setup.is_some() => {
            let is_sender_alone = result.product(Role::Receiver).is_none()
                && evidence::hello_of(result, Role::Sender).is_some_and(|hello| hello.is_programmed());
            let pace = if is_sender_alone { phrase!("evidence.senders_clock") } else { Pace::of(result).phrase() };
            phrase!("evidence.as_programmed", pace)
        }
        (false, false) => phrase!("report.adapters", pace = Pace::of(result).phrase()),
    }
}

/// How much was tested.
pub(crate) fn depth(result: &RunResult) -> Phrase {
    let is_filtered = !result.filters.is_empty();
    match result.depth {
        _ if result.is_from_bench() && !is_filtered => phrase!("report.depth_bench"),
        _ if result.is_from_bench() => phrase!("report.depth_bench_filtered"),
        Depth::Standard if is_filtered => phrase!("report.depth_filtered"),
        depth if is_filtered => phrase!("report.depth_other_filtered", depth = depth.name()),
        Depth::Quick => phrase!("report.depth_quick"),
        Depth::Standard => phrase!("report.depth_standard"),
        Depth::Endurance => phrase!("report.depth_endurance"),
    }
}

/// The cases beyond the twelve tests in which the product missed a "must".
pub(crate) fn failed_further_musts(result: &RunResult) -> Vec<&CaseResult> {
    let further = result.cases.iter().filter(|case| case.class.is_none() && case.is_boskrypt());
    further.filter(|case| case.level == Level::Must && case.verdict == CaseVerdict::Fail).collect()
}

/// Whether a note on a test says that Part 3 was not followed.
fn is_departure(test: &CaseResult, note: Note) -> bool {
    match note {
        // These are things that the product did.
        Note::AtSign | Note::KeysErased | Note::NoTimeTelegrams => false,
        // Part 3 has no waits in test 9.
        Note::WaitLeftOut => test.id != test_id(9),
        _ => true,
    }
}

/// Each way in which the run departed from the procedure of Part 3.
pub(crate) fn departures(result: &RunResult) -> Vec<Phrase> {
    let mut departures = Vec::new();
    if result.stopped.is_some() {
        departures.push(phrase!("report.stopped"));
    }
    departures.extend(super::resumed::statements(result));
    if !result.filters.is_empty() {
        departures.push(phrase!("report.filtered"));
    }
    if Pace::of(result) == Pace::NotKept {
        departures.push(phrase!("report.never_waited"));
    }
    for number in 1..=IOP_TESTS as u8 {
        let Some(test) = result.case(&test_id(number)) else {
            continue;
        };
        let notes = test.notes.iter().filter(|&&note| is_departure(test, note));
        let mut own: Vec<Phrase> = notes.map(|note| note.phrase()).collect();
        if test.transcripts.iter().flat_map(|one| one.messages()).any(evidence::is_from_part_3) {
            own.push(phrase!("report.recomputed"));
        }
        if !test.earlier_attempts.is_empty() {
            own.push(phrase!("report.repeated", attempt = test.earlier_attempts.len() + 1));
        }
        if test.tester.repeated_for_new_software {
            own.push(phrase!("report.new_software"));
        }
        departures.extend(own.into_iter().map(|departure| phrase!("report.in_test", number, departure)));
    }
    departures
}
