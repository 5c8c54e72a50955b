//! The diagnosis of a whole run: each cause once, with the cases that follow from it.
//!
//! Each role that failed a check is examined. `attribution` then runs the failed cases against the model, to see which
//! mistake accounts for which. The cases that are left are repeated `alone` in a new process, and their rules are probed
//! further. What still has no name is grouped in `unnamed`.

mod alone;
mod attribution;
pub(crate) mod unnamed;

use std::collections::BTreeSet;

use crate::adapter::hello::Role;
use crate::diagnosis::codec::{explain, sample};
use crate::diagnosis::lab::OpenFailures;
use crate::diagnosis::mistakes::Mistake;
use crate::diagnosis::probes::examination::{self, Examination};
use crate::result::{self, CaseResult, CaseVerdict, Diagnosis, Illustration, RunResult};
use crate::run::RunOptions;
use crate::run::participants::Participants;
use crate::suite::case::Case;
use attribution::{Attribution, Models};

/// A case that failed a check, and why.
struct Failed<'a> {
    case: &'a Case,
    outcome: &'a CaseResult,
    attribution: Attribution,
    passes_alone: bool,
}

impl Failed<'_> {
    fn is_open(&self) -> bool {
        !self.attribution.is_complete && !self.passes_alone
    }

    fn blames(&self, role: Role) -> bool {
        self.outcome.at_fault.contains(&role.into())
    }
}

/// `cases` include those of `result`, which were run with `options`.
pub(crate) fn add_diagnoses<'a>(
    participants: &mut Participants,
    cases: impl IntoIterator<Item = &'a Case>,
    result: &mut RunResult,
    options: RunOptions,
) {
    let (mut failed, mut passed) = (Vec::new(), Vec::new());
    let outcomes = result.cases_by_id();
    for case in cases {
        let Some(&outcome) = outcomes.get(case.id.as_str()) else { continue };
        if !outcome.at_fault.is_empty() {
            failed.push(Failed { case, outcome, attribution: Attribution::default(), passes_alone: false });
        } else if outcome.verdict == CaseVerdict::Pass {
            passed.push(case);
        }
    }
    let models = Models::of(participants, options);
    let mut examinations = examine_roles(participants, &failed, result);
    let mut mistakes = attribute(&models, &examinations, &mut failed, &passed);

    let mut repeats = alone::Repeats::default();
    if result.stopped.is_none() {
        let open: Vec<_> = failed.iter().filter(|one| one.is_open()).map(|one| (one.case, one.outcome)).collect();
        repeats = alone::repeat(participants, &open, options);
        for one in &mut failed {
            one.passes_alone = repeats.passing.contains(&one.case.id);
        }
        if look_further(participants, &mut examinations, &failed) {
            mistakes = attribute(&models, &examinations, &mut failed, &passed);
        }
    }

    let mut diagnoses = Vec::new();
    for (at, mistake) in mistakes.iter().enumerate() {
        diagnoses.extend(diagnosis_of(&models, at, mistake, &failed));
    }
    for role in Role::ALL {
        let own = || failed.iter().filter(move |one| one.blames(role));
        let passing_alone: Vec<_> = own().filter(|one| one.passes_alone).map(|one| one.outcome).collect();
        diagnoses.extend(unnamed::after_earlier_cases(role, &passing_alone));
        let has_no_cause = |one: &&Failed| one.attribution.mistakes.iter().all(|&at| mistakes[at].role != role);
        let rest: Vec<_> = own().filter(|one| one.is_open()).filter(has_no_cause).map(|one| one.outcome).collect();
        let (left_over, rest): (Vec<_>, Vec<_>) =
            rest.into_iter().partition(|case| repeats.left_over.contains(&case.id));
        diagnoses.extend(unnamed::not_repeated(role, &left_over));
        let unexplained = examinations.iter().find(|found| found.role == role).and_then(|found| found.unexplained);
        diagnoses.extend(unnamed::by_rule(role, unexplained, rest));
    }
    result.diagnoses = diagnoses;
    for case in &mut result.cases {
        annotate(case, &result.diagnoses);
    }
}

fn examine_roles(participants: &mut Participants, failed: &[Failed], result: &RunResult) -> Vec<Examination> {
    let mut examinations = Vec::new();
    for role in Role::ALL.into_iter().filter(|&role| failed.iter().any(|one| one.blames(role))) {
        let Some(at) = participants.find(role) else { continue };
        let takes_probes = participants.parties[at].conditions.takes_probes;
        if takes_probes && result.stopped.is_none() {
            examinations.push(examination::examine(participants, at, role));
        } else if !takes_probes && role == Role::Sender {
            examinations.push(Examination::of_codec(role, explain(&mut sample::recorded_samples(result))));
        }
    }
    examinations
}

/// Gives the mistakes of all roles that the cases bear out. The attributions then point into that list.
fn attribute(models: &Models, examinations: &[Examination], failed: &mut [Failed], passed: &[&Case]) -> Vec<Mistake> {
    let mut mistakes: Vec<Mistake> = examinations.iter().flat_map(|found| found.mistakes.clone()).collect();
    loop {
        for one in failed.iter_mut().filter(|one| !one.passes_alone) {
            one.attribution = models.attribute(one.case, one.outcome, &mistakes);
        }
        let is_refuted = |at: &usize| {
            let following = failed.iter().filter(|one| one.attribution.mistakes.contains(at)).count();
            following > 0 && models.is_refuted(&mistakes[*at], following, passed)
        };
        match (0..mistakes.len()).find(is_refuted) {
            Some(at) => _ = mistakes.remove(at),
            None => return mistakes,
        }
    }
}

/// Probes further where failures are still without a cause. Gives whether that found anything.
fn look_further(participants: &mut Participants, examinations: &mut [Examination], failed: &[Failed]) -> bool {
    let mut has_found = false;
    for examination in examinations {
        let role = examination.role;
        let at = participants.find(role).filter(|&at| participants.parties[at].conditions.takes_probes);
        let Some((at, open_failures)) = at.zip(open_failures_of(examination, failed)) else { continue };
        let known = examination.mistakes.len();
        examination.look_further(participants, at, open_failures);
        has_found |= examination.mistakes.len() > known;
    }
    has_found
}

fn open_failures_of(examination: &Examination, failed: &[Failed]) -> Option<OpenFailures> {
    let own: Vec<&Failed> = failed.iter().filter(|one| one.blames(examination.role)).collect();
    // A wrong codec fails nearly every check of a case, so a second mistake can hide behind it.
    let has_wrong_codec = examination.mistakes.iter().any(|mistake| mistake.misreading().is_some());
    let (mut clauses, mut messages) = (BTreeSet::new(), 0);
    for one in own {
        if one.is_open() || (has_wrong_codec && one.outcome.failed_checks == one.outcome.checks) {
            clauses.extend(one.case.clauses.iter().cloned());
        }
        if one.passes_alone {
            // It failed after all the messages of the cases before it.
            messages = usize::MAX;
        } else if one.is_open() {
            messages = messages.max(one.outcome.checks);
        }
    }
    (!clauses.is_empty() || messages > 0).then(|| OpenFailures { clauses: clauses.into_iter().collect(), messages })
}

/// `None` for behaviour that no failed case shows. The cases decide what the standard forbids, and not the probes.
fn diagnosis_of(models: &Models, at: usize, mistake: &Mistake, failed: &[Failed]) -> Option<Diagnosis> {
    let following = failed.iter().filter(|one| !one.passes_alone && one.attribution.mistakes.contains(&at));
    let (own, shared): (Vec<&Failed>, Vec<&Failed>) = following.partition(|one| one.attribution.has_one_cause);
    if own.is_empty() && shared.is_empty() && mistake.misreading().is_none() {
        return None;
    }
    let mut diagnosis = Diagnosis::new(
        mistake.role.into(),
        Some(mistake.name()),
        mistake.stage(),
        mistake.clause(),
        result::DiagnosisData { mistake: mistake.phrase(), right: mistake.right() },
    );
    diagnosis.cases = own.iter().map(|one| one.case.id.clone()).collect();
    diagnosis.shared_cases = shared.iter().map(|one| one.case.id.clone()).collect();
    if own.is_empty() {
        diagnosis.illustration = shared.iter().find_map(|one| {
            let failure = models.run(one.case, std::slice::from_ref(mistake)).failures.into_iter().next()?;
            Some(Illustration { case: one.case.id.clone(), failure })
        });
    }
    Some(diagnosis)
}

/// A case's own diagnosis is made from those of the run, so the two cannot disagree.
fn annotate(case: &mut CaseResult, diagnoses: &[Diagnosis]) {
    let own: Vec<&Diagnosis> = diagnoses.iter().filter(|diagnosis| diagnosis.concerns(&case.id)).collect();
    let sentences: Vec<_> =
        own.iter().map(|one| format!("{}: {} ({})", one.role.name(), one.mistake, one.clause)).collect();
    case.diagnosis = (!sentences.is_empty()).then(|| sentences.join("; "));
    if let Some(signature) = &mut case.signature {
        signature.failure.mistakes = own.iter().filter_map(|diagnosis| diagnosis.fault.clone()).collect();
    }
}
