//! Testing the suites and the diagnosis. Every faulty implementation must fail and be named rightly, and every
//! conforming one must pass.

pub(crate) mod coverage;
pub(crate) mod naming;
pub(crate) mod pairs;
pub(crate) mod programmed;

use naming::Naming;

use crate::adapter::faults::{Fault, Variant};
use crate::adapter::hello::Role;
use crate::adapter::reference::Blueprint;
use crate::diagnosis::causes;
use crate::driver::{self, RunRequest};
use crate::result::{CaseResult, CaseVerdict, RunResult, Verdict};
use crate::run::participants::{Participants, Party, Side};
use crate::run::{CaseResults, RunOptions, case_run};
use crate::suite::case::Case;

/// A case of more requests than this is run only while the fault is not yet caught.
const LARGEST_SMALL_CASE: usize = 60;
/// Once so many cases of a role have failed, more would tell nothing new.
const ENOUGH_FAILURES: usize = 8;

/// Which of the cases are run.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Extent {
    AllCases,
    /// The IOP tests, the small cases, and as many of the large ones as it takes to catch the fault.
    UntilCaught,
}

pub(crate) struct Catch {
    pub(crate) fault: Fault,
    /// The ids of the cases that failed.
    pub(crate) caught_by: Vec<String>,
    pub(crate) naming: Naming,
}

impl Catch {
    pub(crate) fn is_caught_by_iop(&self) -> bool {
        self.caught_by.iter().any(|id| id.starts_with("iop/"))
    }
}

pub(crate) fn try_fault(fault: Fault, cases: &[Case], seed: u64, extent: Extent) -> Catch {
    let result = diagnose(with_faults(&[fault]), cases.iter().collect(), seed, extent);
    let caught_by = ids_with(&result, &[CaseVerdict::Fail]);
    let naming = match naming::judge(&[fault], &result) {
        // A fault that gets only a warning must not count as a success.
        Naming::Right if caught_by.is_empty() => Naming::RuleOnly,
        naming => naming,
    };
    Catch { fault, caught_by, naming }
}

/// What a conforming variant wrongly fails.
pub(crate) fn try_conforming(variant: &Variant, cases: &[Case], seed: u64, are_all_cases: bool) -> Vec<String> {
    let mut blueprint = Blueprint::reference();
    (variant.apply)(&mut blueprint);
    let (_, result) = run(blueprint, cases.iter().collect(), seed, Extent::AllCases);
    let mut failed = ids_with(&result, &[CaseVerdict::Fail, CaseVerdict::Error]);
    let takes_part_in_iop = [Role::Sender, Role::Receiver].iter().any(|&role| result.product(role.into()).is_some());
    if failed.is_empty()
        && are_all_cases
        && (result.verdict != Verdict::Pass || (takes_part_in_iop && result.iop != Verdict::Pass))
    {
        failed.push("the overall verdict".into());
    }
    failed
}

fn with_faults(faults: &[Fault]) -> Blueprint {
    let mut blueprint = Blueprint::reference();
    for fault in faults {
        fault.apply(&mut blueprint);
    }
    blueprint
}

fn options(seed: u64) -> RunOptions {
    RunOptions { seed, verdict_only: true, ..RunOptions::default() }
}

/// Runs cases against a product in this process. The result holds only the cases that were run.
fn run(blueprint: Blueprint, mut cases: Vec<&Case>, seed: u64, extent: Extent) -> (Participants, RunResult) {
    let is_large = |case: &Case| case.class.is_none() && case.size() > LARGEST_SMALL_CASE;
    if extent == Extent::UntilCaught {
        cases.sort_by_cached_key(|case| if is_large(case) { case.size() } else { 0 });
    }
    let mut participants = Participants::unattended(vec![Party::built_in(blueprint, Side::Both, seed)]);
    let mut results: Vec<CaseResult> = Vec::new();
    for case in cases {
        let failed = || results.iter().filter(|result| result.verdict == CaseVerdict::Fail);
        let has_enough =
            |role: Role| failed().filter(|result| result.at_fault.contains(&role.into())).count() >= ENOUGH_FAILURES;
        let is_needed = match extent {
            Extent::AllCases => true,
            Extent::UntilCaught if is_large(case) => failed().next().is_none(),
            Extent::UntilCaught => case.class.is_some() || !case.roles().into_iter().all(has_enough),
        };
        if is_needed {
            results.push(case_run::run_case(&mut participants, case, options(seed)));
        }
    }
    let request = RunRequest { options: options(seed), ..RunRequest::default() };
    let result = driver::conclude(&participants, CaseResults { cases: results, stopped: None }, &request);
    (participants, result)
}

/// Runs cases, and looks for the causes of the failures just as a real run does.
fn diagnose(blueprint: Blueprint, cases: Vec<&Case>, seed: u64, extent: Extent) -> RunResult {
    let (mut participants, mut result) = run(blueprint, cases.clone(), seed, extent);
    causes::add_diagnoses(&mut participants, cases, &mut result, options(seed));
    result
}

fn ids_with(result: &RunResult, verdicts: &[CaseVerdict]) -> Vec<String> {
    result.cases.iter().filter(|case| verdicts.contains(&case.verdict)).map(|case| case.id.clone()).collect()
}

#[cfg(test)]
mod tests;
