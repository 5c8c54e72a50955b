//! The diagnosis of a whole run: each cause once, with the cases that follow from it.
//!
//! Each role that failed a check is examined. If a foundation is broken, its cases follow from that. Otherwise
//! `attribution` runs the failed cases against the model, to see which mistake accounts for which. The cases that are
//! left are repeated `alone` in a new process, and their rules are probed further. What still has no name is shrunk,
//! and sorted into `groups` by its shortest sequence. `unnamed` takes the rest, such as the failures at the bench.

mod alone;
mod attribution;
mod groups;
pub(crate) mod unnamed;

use std::collections::BTreeSet;

use attribution::{Attribution, Models};
use groups::{Fate, Groups};

use crate::adapter::hello::Role;
use crate::diagnosis::codec::sample;
use crate::diagnosis::lab::OpenFailures;
use crate::diagnosis::mistakes::Mistake;
use crate::diagnosis::probes::examination::{self, Examination};
use crate::diagnosis::shortest::player::Player;
use crate::diagnosis::shortest::start::Trials;
use crate::diagnosis::shortest::symptom;
use crate::result::{Aspect, CaseResult, CaseVerdict, Diagnosis, DiagnosisData, Example, RunResult};
use crate::run::RunOptions;
use crate::run::participants::{Pairing, Participants};
use crate::run::play::TrialParties;
use crate::suite::case::{Case, Origin};
use crate::suite::step::Step;

/// A case that failed a check or ended in an adapter error, and why.
struct Failed<'a> {
    case: &'a Case,
    outcome: &'a CaseResult,
    attribution: Attribution,
    passes_alone: bool,
    /// The roles whose broken foundation it follows from.
    rests_on: Vec<Role>,
}

impl Failed<'_> {
    /// Whether a failed check still lacks its cause.
    fn is_open(&self) -> bool {
        Role::ALL.into_iter().any(|role| self.is_open_in(role))
    }

    fn is_open_in(&self, role: Role) -> bool {
        self.blames(role) && !self.attribution.is_complete && !self.passes_alone && !self.rests_on.contains(&role)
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
        // A clock that is a few minutes off needs no diagnosis.
        if outcome.is_check_of_setup() && outcome.verdict != CaseVerdict::Fail {
            continue;
        }
        if !outcome.at_fault.is_empty() || symptom::role_in_error(outcome).is_some() {
            let attribution = Attribution::default();
            failed.push(Failed { case, outcome, attribution, passes_alone: false, rests_on: Vec::new() });
        } else if outcome.verdict == CaseVerdict::Pass {
            passed.push(case);
        }
    }
    let has_setup = participants.programming.is_some();
    // On air, the probes take minutes, which a missed "should" alone is not worth.
    let really_waits = participants.parties.iter().any(|party| party.hello.waits_in_real_time());
    if has_setup && really_waits && failed.iter().all(|one| one.outcome.verdict != CaseVerdict::Fail) {
        return;
    }
    let models = Models::of(participants, options);
    let mut examinations = examine_roles(participants, &failed, result);
    let mut diagnoses = broken_foundations(participants, &examinations, &mut failed, options);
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
    if let Some(at) = participants.find(Role::Receiver).filter(|_| has_setup && !examinations.is_empty()) {
        // If this fails, the standing says how the receiver is left.
        _ = TrialParties::new(participants, Pairing { sending: None, receiving: Some(at) }, 0).tidy_up();
    }
    for (at, mistake) in mistakes.iter().enumerate() {
        diagnoses.extend(diagnosis_of(&models, at, mistake, &failed));
    }
    // A mistake that no block shows must not take a failure away from the shrinking.
    let is_shown = |mistake: &&Mistake| {
        diagnoses.iter().any(|shown| shown.role == mistake.role.into() && shown.fault == Some(mistake.name()))
    };
    let shown: Vec<Mistake> = mistakes.iter().filter(is_shown).cloned().collect();
    for role in Role::ALL {
        let passing_alone = failed.iter().filter(|one| one.blames(role) && one.passes_alone).map(|one| one.outcome);
        diagnoses.extend(unnamed::after_earlier_cases(role, &passing_alone.collect::<Vec<_>>()));
        let mut rest: Vec<&Failed> = failed.iter().filter(|one| one.is_open_in(role)).collect();
        let left_over: Vec<_> = rest.extract_if(.., |one| repeats.left_over.contains(&one.case.id)).collect();
        diagnoses.extend(unnamed::not_repeated(role, &Vec::from_iter(left_over.iter().map(|one| one.outcome))));
        // A shortest sequence starts from a programming of its own.
        if result.stopped.is_none() && !has_setup {
            let ends_in_error = |one: &&Failed| !one.blames(role) && symptom::role_in_error(one.outcome) == Some(role);
            rest.extend(failed.iter().filter(ends_in_error));
            let is_sound = examinations.iter().all(|examination| examination.role != role || examination.is_sound);
            for found in by_shortest_sequence(participants, role, is_sound, &shown, &mut rest, options) {
                add_or_attach(&mut diagnoses, found);
            }
        }
        rest.retain(|one| one.attribution.mistakes.iter().all(|&at| mistakes[at].role != role));
        diagnoses.extend(unnamed::by_symptom(role, rest.iter().map(|one| one.outcome).collect()));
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
            examinations.push(Examination::of_messages(sample::recorded_samples(result)));
        }
    }
    examinations
}

/// Gives a diagnosis for each broken foundation, and notes it in the cases that rest on it.
fn broken_foundations(
    participants: &Participants,
    examinations: &[Examination],
    failed: &mut [Failed],
    options: RunOptions,
) -> Vec<Diagnosis> {
    let mut diagnoses = Vec::new();
    for Examination { role, broken, .. } in examinations {
        let Some((broken, at)) = broken.as_ref().zip(participants.find(*role)) else { continue };
        let data = DiagnosisData { mistake: broken.what.clone(), right: broken.rule.right() };
        let name = Some(broken.name.to_owned());
        let mut diagnosis = Diagnosis::new((*role).into(), name, broken.rule.name(), broken.clause.clone(), data);
        for one in failed.iter_mut().filter(|one| one.blames(*role)) {
            let follows = if broken.is_of_import() {
                let starts = Trials::of(one.case, *role, &participants.parties[at].hello, options).starts(one.outcome);
                starts.iter().all(|start| start.steps.iter().any(|step| matches!(step, Step::ImportKeys(_))))
            } else {
                one.outcome.failures.iter().any(|failure| failure.aspect != Aspect::Declaration)
            };
            if follows {
                one.rests_on.push(*role);
                diagnosis.cases.push(one.case.id.clone());
            }
        }
        diagnoses.extend(Some(diagnosis).filter(|diagnosis| !diagnosis.cases.is_empty()));
    }
    diagnoses
}

/// Gives the mistakes of all roles that the cases bear out. The attributions then point into that list.
fn attribute(models: &Models, examinations: &[Examination], failed: &mut [Failed], passed: &[&Case]) -> Vec<Mistake> {
    let mut mistakes: Vec<Mistake> = examinations.iter().flat_map(|found| found.mistakes.clone()).collect();
    loop {
        for one in failed.iter_mut() {
            let suspects = if one.passes_alone { &[] } else { &mistakes[..] };
            one.attribution = models.attribute(one.case, one.outcome, suspects);
            one.attribution.has_one_cause &= one.rests_on.is_empty();
        }
        let does_not_fit = |at: &usize| {
            let following: Vec<_> = failed.iter().filter(|one| one.attribution.mistakes.contains(at)).collect();
            // A misreading is found by comparing bytes, which leaves no doubt.
            mistakes[*at].misreading().is_none()
                && !following.is_empty()
                && (following.iter().all(|one| !one.attribution.is_borne_out)
                    || models.is_refuted(&mistakes[*at], following.len(), passed))
        };
        match (0..mistakes.len()).find(does_not_fit) {
            Some(at) => _ = mistakes.remove(at),
            None => return mistakes,
        }
    }
}

/// Probes further where failures are still without a cause. Gives whether that found anything.
fn look_further(participants: &mut Participants, examinations: &mut [Examination], failed: &[Failed]) -> bool {
    let mut has_found = false;
    for examination in examinations.iter_mut().filter(|examination| examination.is_sound) {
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
    let role = examination.role;
    // A wrong codec fails nearly every check of a case, so a second mistake can hide behind it.
    let has_wrong_codec = examination.mistakes.iter().any(|mistake| mistake.misreading().is_some());
    let (mut clauses, mut messages) = (BTreeSet::new(), 0);
    for one in failed.iter().filter(|one| one.blames(role)) {
        if one.is_open_in(role) || (has_wrong_codec && one.outcome.failed_checks == one.outcome.checks) {
            clauses.extend(one.case.clauses.iter().cloned());
        }
        if one.passes_alone {
            // It failed after all the messages of the cases before it.
            messages = usize::MAX;
        } else if one.is_open_in(role) {
            messages = messages.max(one.outcome.checks);
        }
    }
    (!clauses.is_empty() || messages > 0).then(|| OpenFailures { clauses: clauses.into_iter().collect(), messages })
}

/// Takes the cases out of `open` that get a diagnosis here, or turn out to need none.
fn by_shortest_sequence(
    participants: &mut Participants,
    role: Role,
    is_sound: bool,
    mistakes: &[Mistake],
    open: &mut Vec<&Failed>,
    options: RunOptions,
) -> Vec<Diagnosis> {
    let Some(at) = participants.find(role).filter(|_| !open.is_empty()) else { return Vec::new() };
    let hello = participants.parties[at].hello.clone();
    let own: Vec<Mistake> = mistakes.iter().filter(|mistake| mistake.role == role).cloned().collect();
    let mut groups = Groups::new(Player::new(participants, at, role, own), role, is_sound);
    // The small cases are the quickest to shrink. Those that can only join a group come last.
    let mut order: Vec<usize> = (0..open.len()).collect();
    order.sort_by_cached_key(|&at| {
        let Failed { case, outcome, .. } = open[at];
        (outcome.verdict == CaseVerdict::Warn || case.origin == Origin::User, case.size())
    });
    let mut left = BTreeSet::new();
    for at in order {
        let fate = groups.place(at, open[at], &Trials::of(open[at].case, role, &hello, options));
        let has_a_mistake = !open[at].attribution.mistakes.is_empty();
        if matches!(fate, Fate::Left) || (matches!(fate, Fate::Explained) && !has_a_mistake) {
            left.insert(at);
        }
    }
    let mut diagnoses = Vec::new();
    for (mut diagnosis, mut cases) in groups.into_diagnoses() {
        cases.sort_unstable();
        for one in cases.into_iter().map(|at| open[at]) {
            let list =
                if one.attribution.mistakes.is_empty() { &mut diagnosis.cases } else { &mut diagnosis.shared_cases };
            list.push(one.case.id.clone());
        }
        diagnoses.push(diagnosis);
    }
    *open = left.into_iter().map(|at| open[at]).collect();
    diagnoses
}

/// A sequence that breaks the rule of a named mistake goes into its block. Mostly the model is just not exact there.
fn add_or_attach(diagnoses: &mut Vec<Diagnosis>, found: Diagnosis) {
    let is_akin =
        |named: &&mut Diagnosis| named.fault.is_some() && (named.role, &named.stage) == (found.role, &found.stage);
    let Some(named) = diagnoses.iter_mut().find(is_akin) else { return diagnoses.push(found) };
    named.also.extend(found.data.map(|data| data.mistake).into_iter().chain(found.also));
    for id in found.cases.into_iter().chain(found.shared_cases) {
        if !named.concerns(&id) {
            named.shared_cases.push(id);
        }
    }
}

/// `None` for behaviour that no failed case shows. The cases decide what the standard forbids, and not the probes.
fn diagnosis_of(models: &Models, at: usize, mistake: &Mistake, failed: &[Failed]) -> Option<Diagnosis> {
    let following = failed.iter().filter(|one| one.attribution.mistakes.contains(&at));
    let (own, shared): (Vec<&Failed>, Vec<&Failed>) = following.partition(|one| one.attribution.has_one_cause);
    if own.is_empty() && shared.is_empty() && mistake.misreading().is_none() {
        return None;
    }
    let data = DiagnosisData { mistake: mistake.phrase(), right: mistake.right() };
    let mut diagnosis =
        Diagnosis::new(mistake.role.into(), Some(mistake.name()), mistake.stage(), mistake.clause(), data);
    diagnosis.cases = own.iter().map(|one| one.case.id.clone()).collect();
    diagnosis.shared_cases = shared.iter().map(|one| one.case.id.clone()).collect();
    if own.is_empty() {
        // The model only chooses among the product's own replies: one that this mistake alone would give too.
        diagnosis.example = shared.iter().filter(|one| one.case.origin == Origin::BuiltIn).find_map(|one| {
            let modelled = models.run(one.case, std::slice::from_ref(mistake)).failures;
            let failure = one.outcome.failures.iter().find(|failure| modelled.contains(failure))?;
            Some(Example { case: Some(one.case.id.clone()), failure: Some(failure.clone()), ..Example::default() })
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
