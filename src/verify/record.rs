//! Plays the recorded replies through the cases of the release that made them, and compares the outcome with what is stored.

use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::sync::{Arc, Mutex, PoisonError};

use serde_json::value::RawValue;
use serde_json::{Map, Value, json};

use super::Verification;
use crate::driver::playback;
use crate::report::local_paths;
use crate::report::test_report::{public_copy, short_record};
use crate::result::recording::Recording;
use crate::result::{CaseResult, Depth, Profile, ReasonKind, Role, RunResult};
use crate::suite::case::Case;
use crate::suite::release::Release;
use crate::suite::{self, Filter};
use crate::support::phrase::Phrase;

/// More than this would not fit on a command line, and each filter must be compiled.
const MAX_FILTER_BYTES: usize = 32 << 10;
const OWN_CASES_NAMED: usize = 10;

/// What cannot be played back, such as a user's own cases. It excuses some differences in the rest of a result.
#[derive(Clone, Copy)]
struct Unplayed {
    exist: bool,
    /// A failure among them can start a diagnosis, and a crash can prevent one.
    affect_diagnoses: bool,
    /// An earlier release had other sentences and another diagnosis, so only its data is compared.
    sentences: bool,
}

pub(super) fn check(stored: &RunResult, release: Release, verification: &mut Verification) {
    if stored.setup.as_ref().is_some_and(|record| record.setup().is_none()) {
        return verification.skip_step(phrase!("programmed.verify_own_keys"));
    }
    let Some(cases) = selected_cases(stored, release) else {
        verification.contradictions.push(phrase!("verify.wrong_filters"));
        return;
    };
    let (built_in, own): (Vec<&CaseResult>, Vec<&CaseResult>) =
        stored.cases.iter().partition(|case| suite::is_built_in_id(&case.id));
    let carried_over: Vec<&String> =
        built_in.iter().filter(|case| is_carried_over(stored, case)).map(|case| &case.id).collect();
    let unplayed = Unplayed {
        sentences: release != Release::current(),
        exist: !own.is_empty() || !carried_over.is_empty(),
        affect_diagnoses: !carried_over.is_empty()
            || own.iter().any(|case| case.failed_checks > 0 || case.is_unfinished()),
    };
    if !carried_over.is_empty() {
        verification.skip_step(phrase!("verify.tests_of_first_release", ids = carried_over));
    }
    if !own.is_empty() {
        let ids: Vec<&String> = own.iter().take(OWN_CASES_NAMED).map(|case| &case.id).collect();
        verification.not_judged.push(phrase!("verify.own_cases", count = own.len(), ids));
    }
    if unplayed.sentences && !stored.diagnoses.is_empty() {
        verification.not_judged.push(phrase!("verify.earlier_diagnoses"));
    } else if unplayed.affect_diagnoses && !stored.diagnoses.is_empty() {
        verification.not_judged.push(phrase!("verify.diagnoses"));
    }
    if stored.is_from_bench() {
        verification.not_judged.push(phrase!("verify.observations"));
    }

    let played = playback::play_back(stored, cases);
    let mut found = compare_cases(&built_in, &played, unplayed);
    // The rest follows from the cases, so it would only repeat their differences.
    if found.is_empty() {
        found = compare_rest(stored, &played, unplayed);
    }
    verification.contradictions.extend(found);
}

/// Whether a bench run was begun with release 0.1.0, and this test was finished then.
fn is_carried_over(result: &RunResult, case: &CaseResult) -> bool {
    result.is_from_bench() && case.tester.from_first_release
}

/// The built-in cases that a run with the stored options has. Returns `None` if no run accepts these options.
fn selected_cases(stored: &RunResult, release: Release) -> Option<Vec<Case>> {
    if stored.filters.iter().map(|filter| filter.len() + 1).sum::<usize>() > MAX_FILTER_BYTES {
        return None;
    }
    let filter = Filter::new(&stored.filters).ok()?;
    // A tester who leaves before the first question has named no product yet.
    let is_at_bench = stored.is_from_bench() || stored.products.is_empty();
    let is_selected = |case: &&Case| filter.admits(&case.id) && (case.class.is_some() || !is_at_bench);
    Some(built_in_cases(release, stored.depth).iter().filter(is_selected).cloned().collect())
}

/// They are loaded once, because `matrix` checks many results.
fn built_in_cases(release: Release, depth: Depth) -> Arc<[Case]> {
    type Loaded = BTreeMap<(Release, Depth), Arc<[Case]>>;
    static LOADED: Mutex<Loaded> = Mutex::new(BTreeMap::new());
    let load = || suite::load_of_release(release, depth.into()).expect("a test loads the cases of each release").into();
    LOADED.lock().unwrap_or_else(PoisonError::into_inner).entry((release, depth)).or_insert_with(load).clone()
}

fn compare_cases(stored: &[&CaseResult], played: &RunResult, unplayed: Unplayed) -> Vec<Phrase> {
    let mut found = Vec::new();
    let mut expected_order = Vec::new();
    let stored_by_id: HashMap<&str, _> = stored.iter().rev().map(|case| (case.id.as_str(), case)).collect();
    for fresh in &played.cases {
        // A run leaves out the standard that the product does not implement, if it has any other case to run.
        let may_be_left_out = unplayed.exist
            && fresh.reason.as_ref().is_some_and(|reason| reason.kind == ReasonKind::Role)
            && stored.iter().all(|case| case.profile != fresh.profile);
        match stored_by_id.get(fresh.id.as_str()) {
            Some(case) => {
                expected_order.push(&case.id);
                if !is_carried_over(played, case) {
                    found.extend(compare_case(case, fresh, unplayed));
                }
            }
            None if may_be_left_out => {}
            None => found.push(phrase!("verify.missing_case", id = &fresh.id)),
        }
    }
    let played_by_id = played.cases_by_id();
    for case in stored.iter().filter(|case| !played_by_id.contains_key(case.id.as_str())) {
        found.push(phrase!("verify.foreign_case", id = &case.id));
    }
    if found.is_empty() && !stored.iter().map(|case| &case.id).eq(expected_order) {
        found.push(phrase!("verify.wrong_order"));
    }
    // An altered verdict is the finding that matters most.
    found.sort_by_key(|phrase| phrase.kind != "verify.replies_give_other_verdict");
    found
}

fn compare_case(stored: &CaseResult, played: &CaseResult, unplayed: Unplayed) -> Option<Phrase> {
    let id = &stored.id;
    if stored.verdict != played.verdict {
        let (stated, derived) = (stored.verdict.name(), played.verdict.name());
        return Some(phrase!("verify.replies_give_other_verdict", id, stated, derived));
    }
    if let Some(position) =
        first_other_exchange(&stored.exchanges, &played.exchanges, short_record::may_shorten(played), unplayed)
    {
        return Some(phrase!("verify.other_exchange", id, number = position + 1));
    }
    // The public copy hides paths and keys in a reply after the failures have quoted and digested it.
    let has_hidden_texts = stored.failed_checks > 0
        && stored.exchanges.iter().any(|line| line.get().contains(local_paths::HIDDEN) || line.get().contains("<key>"));
    let comparable = |case: &CaseResult| {
        let mut case = CaseResult { exchanges: Vec::new(), ..case.clone() };
        case.diagnosis = case.diagnosis.as_deref().map(public_copy::hide);
        if has_hidden_texts {
            case.failures.iter_mut().for_each(|failure| failure.change_texts(&|_| String::new()));
            case.signature.iter_mut().for_each(|signature| signature.replies = None);
        }
        if unplayed.affect_diagnoses || unplayed.sentences {
            (case.diagnosis, case.signature) = (None, None);
        }
        let mut fields = json!(case);
        if unplayed.sentences {
            fields["requirement"].take();
            fields["reason"] = json!(case.reason.map(|reason| (reason.kind, reason.error)));
            fields["failures"] = case.failures.iter().map(|failure| json!((failure.role, failure.aspect))).collect();
        }
        fields
    };
    let field = first_other_field(&comparable(stored), &comparable(played))?;
    Some(phrase!("verify.other_case_field", id, field))
}

fn compare_rest(stored: &RunResult, played: &RunResult, unplayed: Unplayed) -> Vec<Phrase> {
    let comparable = |result: &RunResult| {
        let mut rest = without_records(result);
        // The public copy may have hidden a path or a key in what a diagnosis quotes.
        rest.diagnoses.iter_mut().for_each(|diagnosis| diagnosis.change_texts(&public_copy::hide));
        if unplayed.exist {
            // Roles count as tested if any case of their standard ran.
            let profile = |role: &Role| match role {
                Role::Sender | Role::Decoder | Role::Receiver => Profile::Boskrypt,
                Role::Alert2Sender | Role::Alert2Receiver => Profile::Alert2,
            };
            for product in &mut rest.products {
                product.tested_as.retain(|role| played.has_cases_of(profile(role)));
            }
            // Their consistency with the cases has been checked already.
            (rest.verdict, rest.iop) = (played.verdict, played.iop);
        }
        if unplayed.affect_diagnoses {
            (rest.diagnoses, rest.stopped, rest.stopped_data) = (Vec::new(), None, None);
        }
        if unplayed.sentences {
            (rest.diagnoses, rest.stopped, rest.stopped_data) = (Vec::new(), rest.stopped.map(|_| String::new()), None);
        }
        json!(rest)
    };
    let mut fields: Vec<String> = first_other_field(&comparable(stored), &comparable(played)).into_iter().collect();
    if !is_same_recording(&stored.greeting, &played.greeting, unplayed) {
        fields.push("greeting".into());
    }
    if !unplayed.affect_diagnoses && !unplayed.sentences && !is_same_recording(&stored.probes, &played.probes, unplayed)
    {
        fields.push("probes".into());
    }
    fields.into_iter().map(|field| phrase!("verify.other_run_field", field)).collect()
}

fn without_records(result: &RunResult) -> RunResult {
    RunResult { cases: Vec::new(), greeting: Recording::default(), probes: Recording::default(), ..result.clone() }
}

fn is_same_recording(stored: &Recording, played: &Recording, unplayed: Unplayed) -> bool {
    stored.environment == played.environment
        && first_other_exchange(&stored.exchanges, &played.exchanges, false, unplayed).is_none()
}

fn first_other_exchange(
    stored: &[Box<RawValue>],
    played: &[Box<RawValue>],
    may_be_short: bool,
    unplayed: Unplayed,
) -> Option<usize> {
    // Another program may have saved the same JSON with other blanks and escapes.
    let data_of = |json: &str| {
        let mut fields: Map<String, Value> = serde_json::from_str(json).ok()?;
        if unplayed.sentences {
            fields.remove("breakdown");
        }
        Some(fields)
    };
    let agrees = |stored: &RawValue, played: &RawValue| {
        if stored.get() == played.get() {
            return true;
        }
        let short = short_record::shortened(played).filter(|_| may_be_short);
        let stored = data_of(stored.get());
        stored.is_some() && short.as_deref().into_iter().chain([played]).any(|played| data_of(played.get()) == stored)
    };
    let agreed = stored.iter().zip(played).take_while(|(stored, played)| agrees(stored, played)).count();
    (agreed < stored.len().max(played.len())).then_some(agreed)
}

fn first_other_field(stored: &Value, played: &Value) -> Option<String> {
    let names: BTreeSet<&String> =
        [stored, played].into_iter().filter_map(Value::as_object).flatten().map(|(name, _)| name).collect();
    names.into_iter().find(|&name| stored[name] != played[name]).cloned()
}

/// Whether `attached` is the public copy of `result`. Its details may differ, since `report` can replace them.
pub(super) fn is_same_run(result: &RunResult, attached: &RunResult) -> bool {
    let mut details = attached.details.clone();
    details.ric = result.details.ric;
    let expected = RunResult { details, ..public_copy::of(result) };
    let [expected, attached] = [expected, attached.clone()].map(|mut result| {
        short_record::shorten(&mut result);
        serde_json::to_string(&result).unwrap_or_default()
    });
    let value = |json: &str| serde_json::from_str::<Value>(json).ok();
    expected == attached || value(&expected).is_some_and(|expected| Some(expected) == value(&attached))
}
