//! Adding diagnoses to a result: each mistake once, with the cases that follow from it.

use super::case_run::{Manner, run_case};
use super::judge::Aspect;
use super::lineup::{Lineup, Party, Side};
use super::result::{CaseResult, Diagnosis, Leg, MessageEvent, ProductKind, RunResult};
use crate::adapter::hello::Role;
use crate::adapter::reference::Blueprint;
use crate::boskrypt::Key;
use crate::faults::diagnosis::from_output::{self, Sample};
use crate::faults::diagnosis::from_probes::Prober;
use crate::faults::diagnosis::{self, Check, Explanation};
use crate::faults::misreadings::{self, Misreading};
use crate::suite::case::Case;
use crate::text::name_of;

/// Questions a product in one of its roles.
pub(crate) fn examine(party: &mut Party, role: Role) -> Explanation {
    if role == Role::Sender {
        return diagnosis::explain(&mut from_output::collect_samples(&mut *party.adapter, &party.hello));
    }
    let mut prober = Prober::new(&mut *party.adapter, &party.hello, role);
    let explanation = diagnosis::explain(&mut prober);
    // A search that was cut short proves nothing about the rest.
    Explanation { unexplained: explanation.unexplained.filter(|_| !prober.gave_up), ..explanation }
}

/// `cases` are those of `result`, in its order.
pub(crate) fn add_diagnoses(lineup: &mut Lineup, cases: &[Case], result: &mut RunResult) {
    let manner = Manner { seed: result.seed, strict: true, verdict_only: true };
    for role in [Role::Sender, Role::Decoder, Role::Receiver] {
        let failed: Vec<_> =
            cases.iter().zip(&result.cases).filter(|(_, outcome)| outcome.at_fault.contains(&role)).collect();
        let Some(party) = lineup.find(role).filter(|_| !failed.is_empty()).map(|at| &mut lineup.parties[at]) else {
            continue;
        };
        let explanation = match (party.kind, role) {
            (ProductKind::Manual, Role::Sender) => diagnosis::explain(&mut recorded_samples(result)),
            (ProductKind::Manual, _) => continue,
            _ if result.stopped.is_some() => continue,
            _ => examine(party, role),
        };
        let mut found = Vec::new();
        for misreading in &explanation.misreadings {
            let following = failed.iter().filter(|(case, _)| fails_with(misreading, party, role, case, manner));
            found.push(known(role, misreading, following.map(|(case, _)| case.id.clone()).collect()));
        }
        if let Some(check) = explanation.unexplained {
            let is_left = |outcome: &CaseResult| found.iter().all(|diagnosis| !diagnosis.cases.contains(&outcome.id));
            let rest = failed.iter().filter(|(_, outcome)| is_left(outcome) && may_follow(check, outcome));
            found.push(unknown(role, check, rest.map(|(case, _)| case.id.clone()).collect()));
        }
        result
            .diagnoses
            .extend(found.into_iter().filter(|diagnosis| diagnosis.fault.is_some() || !diagnosis.cases.is_empty()));
    }
    for case in &mut result.cases {
        annotate(case, &result.diagnoses);
    }
}

/// Whether the reference fails the case once it has this misreading and the product's declaration.
fn fails_with(misreading: &Misreading, party: &Party, role: Role, case: &Case, manner: Manner) -> bool {
    let codec = misreadings::codec_with(&[misreading]);
    let model = Blueprint { codec, hello: party.hello.clone(), ..Blueprint::reference() };
    let (side, other_side) =
        if role.sends() { (Side::Sending, Side::Receiving) } else { (Side::Receiving, Side::Sending) };
    let parties = vec![
        Party::built_in(model, side, manner.seed),
        Party::built_in(Blueprint::reference(), other_side, manner.seed),
    ];
    run_case(&mut Lineup::unattended(parties), case, manner).0.at_fault.contains(&role)
}

/// An unexplained timestamp or key index does not account for a wrong text, nor the other way round.
fn may_follow(check: Check, outcome: &CaseResult) -> bool {
    let has = |aspects: &[Aspect]| outcome.failures.iter().any(|failure| aspects.contains(&failure.aspect));
    match check {
        Check::Timestamp => has(&[Aspect::Timestamp, Aspect::Warning, Aspect::Alarm]),
        Check::KeyIndex => has(&[Aspect::KeyIndex]),
        Check::Charset | Check::Padding | Check::LaterBlocks => {
            has(&[Aspect::Text, Aspect::Display, Aspect::Padding, Aspect::Status])
        }
        _ => true,
    }
}

/// A tester is not asked for more messages; those of the tests must do.
fn recorded_samples(result: &RunResult) -> Vec<Sample> {
    /// A line is pasted some minutes after the alarm, but a wrong zone is an hour off.
    const SLACK: i64 = 20 * 60;
    let sample = |sent: &MessageEvent| {
        let (message, time) = (sent.message.clone()?, sent.time?);
        Some(Sample {
            key: Key::TEST,
            message,
            text: Some(sent.text.clone()),
            times: time - SLACK..=time + SLACK,
            key_index: Some(sent.key_index),
        })
    };
    // These tests use the test key.
    let tests = result.cases.iter().filter(|case| !["iop/10", "iop/12"].contains(&case.id.as_str()));
    tests.flat_map(|case| &case.legs).flat_map(Leg::messages).filter_map(sample).collect()
}

fn known(role: Role, misreading: &Misreading, cases: Vec<String>) -> Diagnosis {
    let stage = misreading.stage.describe();
    let (clause, right) = (stage.clause.into(), stage.right.into());
    Diagnosis {
        role,
        fault: Some(misreading.name.into()),
        stage: stage.name.into(),
        mistake: misreading.mistake.into(),
        clause,
        right,
        cases,
    }
}

fn unknown(role: Role, check: Check, cases: Vec<String>) -> Diagnosis {
    let stage = check.stage().describe();
    // A decoder rejects a wrong CRC as it does a wrong marker, so probes cannot tell the two apart.
    let also = if check == Check::FirstBlock && !role.sends() { "the CRC or " } else { "" };
    let mistake =
        format!("no known misreading explains it; the first stage that differs is {also}{}", check.difference());
    let right = "compare each stage with `boskrypt-iop encode --steps`".into();
    Diagnosis { role, fault: None, stage: name_of(&check), mistake, clause: stage.clause.into(), right, cases }
}

fn annotate(case: &mut CaseResult, diagnoses: &[Diagnosis]) {
    let own: Vec<_> = diagnoses.iter().filter(|diagnosis| diagnosis.cases.contains(&case.id)).collect();
    let mut sentences: Vec<_> =
        own.iter().map(|d| format!("{}: {} ({})", d.role.name(), d.mistake, d.clause)).collect();
    for &role in case.at_fault.iter().filter(|&&role| own.iter().all(|diagnosis| diagnosis.role != role)) {
        let first = case.failures.iter().find(|failure| failure.role == role);
        sentences.extend(first.map(|failure| {
            format!(
                "{}: no known misreading explains it; the first difference is in the {}",
                role.name(),
                name_of(&failure.aspect).replace('_', " ")
            )
        }));
    }
    case.diagnosis = (!sentences.is_empty()).then(|| sentences.join("; "));
    if let Some(signature) = &mut case.signature {
        let mut names: Vec<_> = own.iter().filter_map(|diagnosis| diagnosis.fault.as_deref()).collect();
        names.sort_unstable();
        names.dedup();
        if !names.is_empty() {
            signature.failure += &format!(" ({})", names.join(", "));
        }
    }
}
