//! Testing the suites: every faulty implementation must fail, and every lawful one must pass.

use std::sync::Mutex;
use std::thread;

use super::{Fault, Variant};
use crate::adapter::hello::Role;
use crate::adapter::reference::Blueprint;
use crate::run::case_run::Manner;
use crate::run::lineup::{Lineup, Party, Side};
use crate::run::result::{CaseVerdict, RunResult, Verdict};
use crate::run::{self, explain};
use crate::suite::case::Case;

pub(crate) struct Catch {
    pub(crate) fault: Fault,
    /// The ids of the cases that failed.
    pub(crate) caught_by: Vec<String>,
    /// The roles in which diagnosis did not name exactly this fault, with what it named.
    pub(crate) misnamed: Vec<(Role, Vec<&'static str>)>,
}

impl Catch {
    pub(crate) fn is_sound(&self) -> bool {
        !self.caught_by.is_empty() && self.misnamed.is_empty()
    }

    pub(crate) fn is_caught_by_iop(&self) -> bool {
        self.caught_by.iter().any(|id| id.starts_with("iop/"))
    }
}

pub(crate) fn try_fault(fault: Fault, cases: &[Case], seed: u64) -> Catch {
    let mut blueprint = Blueprint::reference();
    fault.apply(&mut blueprint);
    let (mut lineup, result) = run_all(blueprint, cases, seed);
    let roles: &[Role] = match fault {
        Fault::Codec(misreading) if misreading.sender_only => &[Role::Sender],
        Fault::Codec(_) => &[Role::Sender, Role::Decoder],
        Fault::Behaviour(_) => &[],
    };
    let misnamed = roles.iter().filter_map(|&role| {
        let explanation = explain::examine(&mut lineup.parties[0], role);
        let is_right = explanation.names() == [fault.name()] && explanation.unexplained.is_none();
        let is_caught =
            result.cases.iter().any(|case| case.verdict == CaseVerdict::Fail && case.at_fault.contains(&role));
        (!is_right || !is_caught).then(|| (role, explanation.names()))
    });
    Catch { fault, misnamed: misnamed.collect(), caught_by: ids_with(&result, &[CaseVerdict::Fail]) }
}

/// What a lawful variant wrongly fails.
pub(crate) fn try_lawful(variant: &Variant, cases: &[Case], seed: u64, are_all_cases: bool) -> Vec<String> {
    let mut blueprint = Blueprint::reference();
    (variant.apply)(&mut blueprint);
    let (_, result) = run_all(blueprint, cases, seed);
    let mut failed = ids_with(&result, &[CaseVerdict::Fail, CaseVerdict::Error]);
    let takes_part_in_iop = [Role::Sender, Role::Receiver].iter().any(|&role| result.product(role).is_some());
    if failed.is_empty()
        && are_all_cases
        && (result.verdict != Verdict::Pass || (takes_part_in_iop && result.iop != Verdict::Pass))
    {
        failed.push("the overall verdict".into());
    }
    failed
}

fn run_all(blueprint: Blueprint, cases: &[Case], seed: u64) -> (Lineup, RunResult) {
    let manner = Manner { seed, strict: false, verdict_only: true };
    let mut lineup = Lineup::unattended(vec![Party::built_in(blueprint, Side::Both, seed)]);
    let course = run::run_cases(&mut lineup, cases, manner, |_, _| {});
    let result = run::conclude(&lineup, course, manner, Vec::new());
    (lineup, result)
}

fn ids_with(result: &RunResult, verdicts: &[CaseVerdict]) -> Vec<String> {
    result.cases.iter().filter(|case| verdicts.contains(&case.verdict)).map(|case| case.id.clone()).collect()
}

/// Maps `items` on all cores, keeping their order.
pub(crate) fn in_parallel<Item: Send, Output: Send>(
    items: Vec<Item>,
    work: impl Fn(Item) -> Output + Sync,
) -> Vec<Output> {
    let queue = Mutex::new(items.into_iter().enumerate());
    let next = || queue.lock().ok()?.next();
    let worker = || std::iter::from_fn(next).map(|(at, item)| (at, work(item))).collect::<Vec<_>>();
    let mut done: Vec<_> = thread::scope(|scope| {
        let workers: Vec<_> =
            (0..thread::available_parallelism().map_or(1, Into::into)).map(|_| scope.spawn(worker)).collect();
        workers
            .into_iter()
            .flat_map(|worker| worker.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)))
            .collect()
    });
    done.sort_by_key(|(at, _)| *at);
    done.into_iter().map(|(_, output)| output).collect()
}
