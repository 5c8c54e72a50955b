//! A whole run, from the greeting to the diagnosis.
//!
//! [`test`] greets the products, lets its caller run the cases, gives the verdicts and looks for the causes of
//! failures. `playback` goes through the same function with recorded replies in place of a product, which is why
//! `verify` can expect the very same result. `secrets` takes a user's keys out of a result before it is stored.
//! The `journal` holds the finished cases of a run that is still going, so that it can be resumed.
//! A `withdrawal` takes the verdict from a case whose reply has turned out to be wrong.

pub(crate) mod journal;
pub(crate) mod playback;
pub(crate) mod secrets;
mod withdrawal;

use std::collections::HashMap;

use crate::adapter::hello::{Feature, Profile, Role};
use crate::diagnosis::causes;
use crate::diagnosis::probes::examination;
use crate::report::build;
use crate::result::details::Details;
use crate::result::recording::Recording;
use crate::result::setup::SetupRecord;
use crate::result::{self, RunResult, Verdict, verdict};
use crate::run::participants::{Participants, Side};
use crate::run::recorder::Keep;
use crate::run::{CaseResults, RunOptions, programmed};
use crate::suite::case::Case;
use crate::suite::depth::Depth;
use crate::suite::release::Release;
use crate::support::phrase::Phrase;

/// What the user asked of a run.
#[derive(Clone, Debug, Default)]
pub(crate) struct RunRequest {
    pub(crate) options: RunOptions,
    /// The depth at which the cases were loaded.
    pub(crate) depth: Depth,
    /// The patterns that selected the cases.
    pub(crate) filters: Vec<String>,
    /// The roles and features that must be declared.
    pub(crate) required: Vec<String>,
}

/// Greets the parties, lets `conduct` run the cases, and looks for the causes of failures.
///
/// The cases of a standard that no party implements are taken out of `cases`.
pub(crate) fn test(
    participants: &mut Participants,
    cases: &mut Vec<Case>,
    request: &RunRequest,
    conduct: impl FnOnce(&mut Participants, &[Case]) -> CaseResults,
) -> RunResult {
    participants.recorder.start(Keep::Everything);
    let greeted = greet(participants).and_then(|()| programmed::check_declarations(participants));
    let greeting = participants.recorder.finish();
    keep_declared_profiles(cases, participants);
    if let Err(why) = greeted {
        return RunResult { greeting, ..conclude(participants, CaseResults::stop(Vec::new(), cases, why), request) };
    }
    let mut results = conduct_in_order(participants, cases, conduct);
    withdrawal::apply(&mut results.cases);
    let mut result = RunResult { greeting, ..conclude(participants, results, request) };
    // The probes of an earlier release are not kept, so its diagnosis cannot be played back.
    if request.options.rules != Release::current() {
        return result;
    }
    participants.recorder.start(Keep::RepliesOnly);
    causes::add_diagnoses(participants, cases.iter(), &mut result, request.options);
    result.probes = participants.recorder.finish();
    note_what_is_left(participants, &mut result);
    result
}

/// With a setup, `cases` gets the checks of the first alarm and the clock, and they are played in another order.
fn conduct_in_order(
    participants: &mut Participants,
    cases: &mut Vec<Case>,
    conduct: impl FnOnce(&mut Participants, &[Case]) -> CaseResults,
) -> CaseResults {
    let is_at_bench = participants.parties.iter().any(|party| party.conditions.is_real_time());
    let Some(programming) = participants.programming.as_mut().filter(|_| !is_at_bench) else {
        return conduct(participants, cases);
    };
    programming.explainer = Some(examination::explains_first_alarm);
    let in_order = programmed::order::arrange(participants, cases);
    let mut results = conduct(participants, &in_order);
    let places: HashMap<&str, usize> = cases.iter().map(|case| case.id.as_str()).zip(0..).collect();
    results.cases.sort_by_key(|case| places.get(case.id.as_str()).copied());
    results
}

/// At the bench, the tester has the device in hand.
fn note_what_is_left(participants: &Participants, result: &mut RunResult) {
    let (is_cut_short, is_at_bench) = (result.stopped.is_some(), result.is_from_bench());
    if let (Some(programming), Some(record), false) = (&participants.programming, &mut result.setup, is_at_bench) {
        record.left = programming.left(is_cut_short);
    }
}

/// Puts the results of the cases together and gives the verdicts. It makes no diagnosis.
pub(crate) fn conclude(participants: &Participants, results: CaseResults, request: &RunRequest) -> RunResult {
    let CaseResults { cases, stopped } = results;
    let mut products = Vec::new();
    for party in &participants.parties {
        let mut product = party.product();
        // A role counts as tested only if the run has cases of its standard.
        let is_tested = |role: &Role| cases.iter().any(|case| case.profile == role.profile().into());
        product.tested_as = party.tested_roles().into_iter().filter(is_tested).map(Into::into).collect();
        products.push(product);
    }
    // Without a greeting, nothing is known of what the products declare.
    let are_all_greeted =
        !products.is_empty() && participants.parties.iter().all(|party| !party.tested_roles().is_empty());
    let unmet = request.required.iter().filter(|name| are_all_greeted && !is_declared(name, participants));
    let really_waits = participants.parties.iter().any(|party| party.hello.waits_in_real_time());
    let mut result = RunResult {
        format: result::FORMAT,
        verdict: Verdict::Incomplete,
        iop: Verdict::Incomplete,
        tool_version: env!("CARGO_PKG_VERSION").into(),
        build: Some(build::this().clone()),
        date: jiff::ZonedDateTime::now().date(),
        first_date: None,
        resumptions: Vec::new(),
        seed: request.options.seed,
        strict: request.options.strict,
        depth: request.depth.into(),
        longest_wait_seconds: request.options.longest_wait_seconds.filter(|_| really_waits),
        filters: request.filters.clone(),
        products,
        setup: participants.programming.as_ref().map(|programming| SetupRecord::of(&programming.setup)),
        required: request.required.clone(),
        unmet_requirements: unmet.cloned().collect(),
        stopped: stopped.as_ref().map(Phrase::english),
        stopped_data: stopped,
        diagnoses: Vec::new(),
        details: Details::default(),
        bench: None,
        greeting: Recording::default(),
        cases,
        probes: Recording::default(),
    };
    result.verdict = verdict::overall(&result);
    result.iop = verdict::iop(&result);
    result
}

fn greet(participants: &mut Participants) -> Result<(), Phrase> {
    for at in 0..participants.parties.len() {
        let greeted = participants.greet(at);
        let party = &participants.parties[at];
        let cause = match greeted {
            Err(error) => error.cause,
            Ok(()) if party.tested_roles().is_empty() => {
                phrase!("reason.wrong_side", roles = party.hello.roles.clone())
            }
            Ok(()) => continue,
        };
        return Err(match party.side {
            Side::Both => cause,
            Side::Sending => phrase!("reason.of_party", party = "--sender", cause),
            Side::Receiving => phrase!("reason.of_party", party = "--receiver", cause),
        });
    }
    Ok(())
}

/// A product's reports show nothing of a standard that it does not implement, unless only such cases were asked for.
fn keep_declared_profiles(cases: &mut Vec<Case>, participants: &Participants) {
    let mut profiles: Vec<Profile> =
        participants.parties.iter().flat_map(|party| party.tested_roles()).map(Role::profile).collect();
    if profiles.is_empty() {
        profiles.push(Profile::Boskrypt);
    }
    if cases.iter().any(|case| profiles.contains(&case.profile())) {
        cases.retain(|case| profiles.contains(&case.profile()));
    }
}

/// A feature counts only if a role under test can show it. In a pair, each side that it concerns must declare it.
fn is_declared(name: &str, participants: &Participants) -> bool {
    let Some(feature) = Feature::ALL.into_iter().find(|feature| feature.name() == name) else {
        return Role::ALL.into_iter().any(|role| role.name() == name && participants.find(role).is_some());
    };
    let mut concerned = participants
        .parties
        .iter()
        .filter(|party| party.tested_roles().iter().any(|&role| feature.concerns(role)))
        .peekable();
    concerned.peek().is_some() && concerned.all(|party| party.hello.has(feature))
}
