//! What the templates of the test report get to see of a result.
//!
//! Users' templates rely on these names, so a field is never renamed or taken out.

use std::collections::{BTreeMap, BTreeSet};

use serde_json::{Value, json};

use super::{bench_view, diagnosis_view, limits_view, readings, setup_view, test_view};
use crate::adapter::hello::{Feature, Observable};
use crate::report::blocks::blocks;
use crate::report::evidence;
use crate::report::not_tested;
use crate::report::pace::Pace;
use crate::report::stated::{self, is_reference_only, receiving_product, test_id, tests_where};
use crate::report::words::german;
use crate::report::{requirements, subject, words};
use crate::result::standing::ClockMethod;
use crate::result::{
    CaseResult, CaseVerdict, Class, Event, IOP_TESTS, Mode, Note, Product, ProductKind, Role, RunResult, Transcript,
    Verdict,
};
use crate::standards::boskrypt::Key;
use crate::standards::boskrypt::address::Address;
use crate::suite;
use crate::support::phrase::Phrase;
use crate::support::text;
use crate::support::wording::Language;

/// A list of cases ends after so many rows. A user may have thousands of cases, and the pages must still be made.
const MOST_ROWS: usize = 1000;
const MOST_BLOCKS: usize = 100;
const LONGEST_REQUIREMENT_CHARACTERS: usize = 400;

fn all_in_german(phrases: Vec<Phrase>) -> Vec<String> {
    phrases.into_iter().map(german).collect()
}

pub(super) fn of(result: &RunResult) -> Value {
    let parts = [run_view(result), products_view(result), results_view(result)];
    parts
        .into_iter()
        .filter_map(|part| if let Value::Object(fields) = part { Some(fields) } else { None })
        .flatten()
        .collect()
}

/// What kind of run it was.
fn run_view(result: &RunResult) -> Value {
    let details = stated::completed(result, &result.details);
    let messages = result.cases.iter().flat_map(|case| &case.transcripts).flat_map(Transcript::messages);
    let addresses: BTreeSet<Address> = messages.map(|sent| sent.to.on_air()).collect();
    let ((from, to), pace) = (stated::period(result, &details), Pace::of(result));
    json!({
        "details": details,
        "from": from,
        "to": to,
        "date": result.date,
        "version": result.tool_version,
        "seed": result.seed.to_string(),
        "filters": result.filters,
        "strict": result.strict,
        "stopped": result.stopped.is_some(),
        "is_one_product": subject::is_one_product(&details),
        "at_bench": result.is_from_bench(),
        "counterpart": german(subject::counterpart(result, &details)),
        "kind_of_test": german(subject::kind_of_test(result)),
        "depth": german(subject::depth(result)),
        "departures": all_in_german(subject::departures(result)),
        "missing_evidence": all_in_german(evidence::missing(result)),
        "software_changes": all_in_german(bench_view::software_changes(result)),
        "routes": bench_view::routes(result),
        "bench": bench_view::facts(result),
        "tests_with_given_messages": tests_where(result, has_messages_of_ours),
        "mistimed": tests_where(result, |test| test.notes.contains(&Note::TimingDeviated)),
        "in_real_time": pace.is_real(),
        "pace": german(pace.phrase()),
        "modes_used": modes_used(result),
        "addresses": addresses,
        "setup": setup_view::of(result),
        "test_address": result.setup.as_ref().map_or(Address::TEST, |setup| setup.first_address),
        "test_key": Key::TEST.to_hex(),
        "test_10_key": Key::TEST_10.to_hex(),
        "readings": readings::that_applied(result),
    })
}

fn products_view(result: &RunResult) -> Value {
    let receiver = result.product(Role::Receiver).and_then(|product| product.hello.as_ref());
    json!({
        "is_pair": subject::is_pair(result),
        "is_self_test": !result.products.is_empty() && result.products.iter().all(Product::is_reference),
        "stand_in_warnings": all_in_german(subject::stand_in_warnings(result)),
        "sender": side_view(result, result.product(Role::Sender)),
        "receiver": side_view(result, receiving_product(result)),
        "is_siren": evidence::is_siren(result),
        "display_observed": evidence::was_observed(result, Observable::Display),
        "warnings_observed": evidence::was_observed(result, Observable::Warnings),
        "clock_was_read": receivers_events(result).any(|event| {
            matches!(event, Event::Clock { .. } | Event::ClockMeasured { method: ClockMethod::Readout, .. })
        }),
        "clock_was_probed": receivers_events(result).any(|event| {
            matches!(event, Event::ClockProbed { .. } | Event::ClockMeasured { method: ClockMethod::Expiry, .. })
        }),
        "decoder_only": receiver.is_none() && result.product(Role::Decoder).is_some(),
        "index_keys": receiver.filter(|hello| hello.has(Feature::FastText)).map(|hello| hello.index_keys()),
        "index_map": receiver.and_then(limits_view::index_map),
        "sender_limits": limits_view::of_sender(result),
        "receiver_limits": limits_view::of_receiver(result, receiving_product(result)),
    })
}

/// All that happened in the IOP tests to the receiver under test.
fn receivers_events(result: &RunResult) -> impl Iterator<Item = &Event> {
    let transcripts = result.cases.iter().flat_map(|case| &case.transcripts);
    transcripts.filter(|transcript| transcript.receiver_under_test).flat_map(|transcript| &transcript.events)
}

/// Whether the receiver got a message that no sender has made.
fn has_messages_of_ours(test: &CaseResult) -> bool {
    test.transcripts.iter().flat_map(|transcript| &transcript.events).any(|event| match event {
        Event::Message(sent) => sent.given,
        other => matches!(other, Event::ClockProbed { .. } | Event::Probe(_)),
    })
}

fn results_view(result: &RunResult) -> Value {
    // The test report is about BOSKRYPT, whatever else the product implements.
    let mut blocks = blocks(result);
    blocks.retain(|block| block.roles.iter().any(|role| !matches!(role, Role::Alert2Sender | Role::Alert2Receiver)));
    blocks.truncate(MOST_BLOCKS);
    let further: Vec<&CaseResult> =
        result.cases.iter().filter(|case| case.class.is_none() && case.is_boskrypt()).collect();
    let troubled = further
        .iter()
        .filter(|case| case.was_reached() && !matches!(case.verdict, CaseVerdict::Pass | CaseVerdict::NotApplicable));
    let left_out_waits = further.iter().filter(|case| case.left_out_wait_seconds.is_some());
    let recorded_failures =
        tests_where(result, |test| test.failed_checks > 0 && !test.class.is_some_and(Class::counts));
    let has_other_failures =
        !recorded_failures.is_empty() || further.iter().any(|case| case.verdict == CaseVerdict::Fail);
    let fill = if result.iop == Verdict::Pass && has_other_failures { Verdict::Incomplete } else { result.iop };
    json!({
        "iop": result.iop,
        "verdict_fill": fill,
        "not_tested": all_in_german(not_tested::of(result)),
        "tests": (1..=IOP_TESTS as u8).map(|number| test_view::of(result, &blocks, number)).collect::<Vec<_>>(),
        "recorded_failures": recorded_failures,
        "further": count_by_verdict(&further),
        "further_unlisted": troubled.clone().count().saturating_sub(MOST_ROWS),
        "further_troubled": troubled.take(MOST_ROWS).map(|case| case_view(case)).collect::<Vec<_>>(),
        "left_out_waits": left_out_waits.take(MOST_ROWS).map(|case| case_view(case)).collect::<Vec<_>>(),
        "failed_musts": subject::failed_further_musts(result).into_iter().map(case_view).collect::<Vec<_>>(),
        "diagnoses": blocks.iter().map(|block| diagnosis_view::of(block.diagnosis, &block.roles)).collect::<Vec<_>>(),
        "clauses": by_clause(&further),
    })
}

fn side_view(result: &RunResult, product: Option<&Product>) -> Value {
    let hello = product.and_then(|product| product.hello.as_ref());
    // At the bench there is no adapter, and the tester has typed the name.
    let has_adapter = product.is_some_and(|product| product.kind != ProductKind::Manual);
    json!({
        "kind": product.map(|product| product.kind),
        "reference_only": is_reference_only(result, product),
        "is_programmed": has_adapter && hello.is_some_and(|hello| hello.is_programmed()),
        "device": hello.map(|hello| hello.device()),
        "adapter": hello.filter(|_| has_adapter).map(|hello| json!({"name": stated::declared_text(&hello.name), "version": stated::declared_text(&hello.version)})),
    })
}

/// Each mode of operation that the receiver was programmed with, and the tests in which that happened.
fn modes_used(result: &RunResult) -> Vec<Value> {
    let mut tests_by_mode: BTreeMap<Mode, BTreeSet<u8>> = BTreeMap::new();
    for number in 1..=IOP_TESTS as u8 {
        let transcripts = result.case(&test_id(number)).into_iter().flat_map(|test| &test.transcripts);
        // The reference's mode matters only if no product received.
        let relevant = transcripts.filter(|one| one.receiver_under_test || result.product(Role::Receiver).is_none());
        let mut current = result.setup.as_ref().map(|setup| setup.mode);
        for event in relevant.flat_map(|transcript| &transcript.events) {
            match (event, current) {
                (Event::Programmed { mode, .. }, _) => current = Some(*mode),
                (Event::Message(_), Some(mode)) => _ = tests_by_mode.entry(mode).or_default().insert(number),
                _ => {}
            }
        }
    }
    tests_by_mode.into_iter().map(|(mode, tests)| json!({"mode": mode, "tests": tests})).collect()
}

fn case_view(case: &CaseResult) -> Value {
    json!({
        "id": case.id,
        "verdict": case.verdict,
        "requirement": text::shorten(requirements::in_german(&case.id).unwrap_or(&case.requirement), LONGEST_REQUIREMENT_CHARACTERS),
        "is_own": !suite::is_built_in_id(&case.id),
        "clause": case.clauses.first().map(|clause| german_clause(clause)),
        "at_fault": case.at_fault,
        "left_out_wait_seconds": case.left_out_wait_seconds,
    })
}

fn count_by_verdict(cases: &[&CaseResult]) -> Value {
    let mut counts = json!({"all": cases.len()});
    for &verdict in CaseVerdict::ALL {
        counts[verdict.name()] = cases.iter().filter(|case| case.verdict == verdict).count().into();
    }
    counts
}

/// Each case counts once, under the first clause that it cites.
fn by_clause(cases: &[&CaseResult]) -> Vec<Value> {
    let mut groups: BTreeMap<_, Vec<&CaseResult>> = BTreeMap::new();
    for &case in cases {
        let clause = case.clauses.first().map_or("–", String::as_str);
        groups.entry((suite::clause_order(clause), clause)).or_default().push(case);
    }
    let mut rows = Vec::new();
    for ((_, clause), cases) in groups.into_iter().take(MOST_ROWS) {
        rows.push(json!({"clause": german_clause(clause), "count": count_by_verdict(&cases)}));
    }
    rows
}

fn german_clause(clause: &str) -> String {
    words::clause(clause, Language::German)
}
