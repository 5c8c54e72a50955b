//! The IOP protocol: what its templates get to see of a result.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

use serde_json::{Value, json};
use sha2::{Digest, Sha256};

use super::pdf;
use super::picture::Picture;
use super::stated::{self, completed, is_reference_only, receiving_product, test_id, tests_where};
use super::templates::Templates;
use crate::adapter::hello::{Feature, Role};
use crate::boskrypt::Key;
use crate::boskrypt::address::Address;
use crate::details::Details;
use crate::run::IOP_TESTS;
use crate::run::judge::Note;
use crate::run::result::{CaseResult, CaseVerdict, Diagnosis, Event, Leg, Product, ProductKind, RunResult};
use crate::suite::{self, case::Class};

/// A result, with what its protocol needs besides.
pub(crate) struct Source<'a> {
    pub(crate) result: &'a RunResult,
    /// The text of `result.json`, for the digest.
    pub(crate) json: &'a str,
    pub(crate) details: &'a Details,
    /// Where the paths of the photos start.
    pub(crate) folder: &'a Path,
}

pub(crate) fn render(source: &Source, templates: &Templates) -> anyhow::Result<Vec<u8>> {
    let mut pictures = templates.pictures()?;
    for (number, test) in &source.details.tests {
        for (photo, position) in test.photos.iter().zip(1..) {
            pictures.insert(photo_name(number.0, position), Picture::load(&source.folder.join(photo))?);
        }
    }
    let digest = hex::encode(Sha256::digest(source.json));
    let markup = templates.render("protocol.xml", view(source.result, source.details), &digest)?;
    pdf::render(&markup, &pictures, source.result.date)
}

pub(crate) fn photo_name(test: u8, position: usize) -> String {
    format!("test-{test:02}-{position}")
}

fn view(result: &RunResult, details: &Details) -> Value {
    let details = completed(result, details);
    let further: Vec<&CaseResult> =
        result.cases.iter().filter(|case| case.class.is_none() && case.is_boskrypt()).collect();
    let ran = || result.cases.iter().filter(|case| case.checks > 0 && case.is_boskrypt());
    let readings: BTreeSet<&String> = ran().flat_map(|case| &case.readings).collect();
    let troubled = further
        .iter()
        .filter(|case| case.was_reached() && !matches!(case.verdict, CaseVerdict::Pass | CaseVerdict::NotApplicable));
    let addresses: BTreeSet<Address> =
        ran().flat_map(|case| &case.legs).flat_map(Leg::messages).map(|sent| sent.to.on_air()).collect();
    let side = |product: Option<&Product>| {
        json!({
            "kind": product.map(|product| product.kind),
            "reference_only": is_reference_only(result, product),
            "device": product.and_then(|product| Some(product.hello.as_ref()?.device())),
        })
    };
    let receiver = result.product(Role::Receiver).and_then(|product| product.hello.as_ref());
    let (from, to) = stated::period(result, &details);
    let (sending, receiving) = (&details.sender, &details.receiver);
    let is_one_product = !sending.name.is_empty()
        && (&sending.name, &sending.vendor, &sending.software)
            == (&receiving.name, &receiving.vendor, &receiving.software);
    json!({
        "details": details,
        "is_one_product": is_one_product,
        "mistimed": tests_where(result, |test| test.notes.contains(&Note::TimingDeviated)),
        "from": from,
        "to": to,
        "date": result.date,
        "iop": result.iop,
        "version": result.tool_version,
        "seed": result.seed.to_string(),
        "filters": result.filters,
        "strict": result.strict,
        "stopped": result.stopped.is_some(),
        "is_pair": result.products.iter().filter(|product| !product.is_reference()).count() > 1,
        "is_self_test": !result.products.is_empty() && result.products.iter().all(Product::is_reference),
        "at_bench": result.products.iter().any(|product| product.kind == ProductKind::Manual),
        "sender": side(result.product(Role::Sender)),
        "receiver": side(receiving_product(result)),
        "decoder_only": receiver.is_none() && result.product(Role::Decoder).is_some(),
        "index_keys": receiver.filter(|hello| hello.has(Feature::FastText)).map(|hello| hello.index_keys()),
        "addresses": addresses,
        "test_address": Address::TEST,
        "recorded_failures": tests_where(result, |test| test.failed_checks > 0 && !test.class.is_some_and(Class::counts)),
        "test_key": Key::TEST.to_hex(),
        "test_10_key": Key::TEST_10.to_hex(),
        "tests": (1..=IOP_TESTS as u8).map(|number| test_view(result, &details, number)).collect::<Vec<_>>(),
        "further": tally(&further),
        "further_troubled": troubled.map(|case| json!({"id": case.id, "verdict": case.verdict})).collect::<Vec<_>>(),
        "diagnoses": super::mistakes(result).iter().map(|mistake| diagnosis_view(mistake.diagnosis, &mistake.roles)).collect::<Vec<_>>(),
        "clauses": by_clause(&further),
        "readings": readings,
    })
}

fn test_view(result: &RunResult, details: &Details, number: u8) -> Value {
    let case = result.case(&test_id(number));
    let given = details.test(number);
    let status = match case {
        None => json!("filtered"),
        Some(case) if !case.was_reached() => json!("not_run"),
        Some(case) => json!(case.verdict),
    };
    let mistakes = super::mistakes(result);
    let own = mistakes.iter().filter(|mistake| mistake.cases.iter().any(|other| other.id == test_id(number)));
    let at_fault = case.map(|case| case.at_fault.clone()).unwrap_or_default();
    let own = own.map(|mistake| {
        let roles: Vec<_> =
            at_fault.iter().map(|role| role.name()).filter(|role| mistake.roles.contains(role)).collect();
        diagnosis_view(mistake.diagnosis, &roles)
    });
    json!({
        "number": number.to_string(),
        "class": case.and_then(|case| case.class),
        "status": status,
        "reason": case.and_then(|case| Some(case.reason.as_ref()?.kind)),
        "breakdown": case.and_then(|case| case.reason.as_ref()).and_then(|reason| {
            Some(json!({"kind": reason.breakdown?, "text": reason.text.split(". ").next()?.lines().next()?}))
        }),
        "legs": case.map(|case| case.legs.iter().filter(|leg| leg.messages().next().is_some()).map(leg_view).collect::<Vec<_>>()).unwrap_or_default(),
        "notes": case.map(|case| case.notes.clone()).unwrap_or_default(),
        "at_fault": at_fault,
        "diagnoses": own.collect::<Vec<_>>(),
        "earlier_attempts": case.map(|case| case.earlier_attempts.clone()).unwrap_or_default(),
        "remark": given.remark,
        "how_met": given.how_met,
        "photos": (1..=given.photos.len()).map(|position| photo_name(number, position)).collect::<Vec<_>>(),
    })
}

fn diagnosis_view(diagnosis: &Diagnosis, roles: &[&str]) -> Value {
    json!({"roles": roles, "fault": diagnosis.fault, "stage": diagnosis.stage, "clause": german_clause(&diagnosis.clause)})
}

fn leg_view(leg: &Leg) -> Value {
    let mut leg = leg.clone();
    let mark = |character: char| match character {
        '\r' => "<CR>".to_owned(),
        '\n' => "<LF>\n".to_owned(),
        _ if character.is_control() => format!("<{:02X}>", u32::from(character)),
        _ => character.to_string(),
    };
    let mark_controls =
        |text: &mut String| *text = text.chars().map(mark).collect::<String>().trim_end_matches('\n').to_owned();
    for event in &mut leg.events {
        if let Event::Message(sent) = event {
            sent.to = sent.to.on_air();
            mark_controls(&mut sent.text);
            sent.reaction.iter_mut().flat_map(|reaction| &mut reaction.display).for_each(mark_controls);
        }
    }
    json!(leg)
}

fn tally(cases: &[&CaseResult]) -> Value {
    let count = |verdict| cases.iter().filter(|case| case.verdict == verdict).count();
    use CaseVerdict::{Error, Fail, NotApplicable, Pass, Warn};
    json!({"all": cases.len(), "pass": count(Pass), "fail": count(Fail), "warn": count(Warn), "error": count(Error), "not_applicable": count(NotApplicable)})
}

/// Each case counts once, under the first clause that it cites.
fn by_clause(cases: &[&CaseResult]) -> Vec<Value> {
    let mut groups: BTreeMap<_, Vec<&CaseResult>> = BTreeMap::new();
    for &case in cases {
        let clause = case.clauses.first().map_or("–", String::as_str);
        groups.entry((suite::clause_order(clause), clause)).or_default().push(case);
    }
    groups.iter().map(|((_, clause), cases)| json!({"clause": german_clause(clause), "count": tally(cases)})).collect()
}

fn german_clause(clause: &str) -> String {
    let words = [
        ("Part ", "Teil "),
        ("Notes ", "Hinweise "),
        ("Annex ", "Anhang "),
        (" step ", " Schritt "),
        (" test ", " Test "),
    ];
    words.iter().fold(clause.to_owned(), |clause, (english, german)| clause.replace(english, german))
}
