//! Running cases against a lineup, and judging the whole.

pub(crate) mod applicability;
pub(crate) mod baseline;
pub(crate) mod case_run;
pub(crate) mod compose;
pub(crate) mod explain;
pub(crate) mod judge;
pub(crate) mod lineup;
pub(crate) mod play;
pub(crate) mod result;
pub(crate) mod scene;
pub(crate) mod tally;

use case_run::Manner;
use lineup::Lineup;
use result::{CaseResult, CaseVerdict, ReasonKind, RunResult, Verdict};

use crate::adapter::BreakdownKind;
use crate::details::Details;
use crate::suite::case::{Case, Class};

/// After so many cases in a row that end in a crash, a time-out or nonsense, the run gives up.
const BREAKDOWNS_IN_A_ROW: usize = 4;
pub(crate) const IOP_TESTS: usize = 12;

/// The results of the cases, and why the run ended early if it did.
pub(crate) struct Course {
    pub(crate) cases: Vec<CaseResult>,
    pub(crate) stopped: Option<String>,
}

impl Course {
    /// Marks the rest of `cases` as not run.
    pub(crate) fn stop(mut done: Vec<CaseResult>, cases: &[Case], why: String) -> Course {
        done.extend(cases[done.len()..].iter().map(case_run::not_run));
        Course { cases: done, stopped: Some(why) }
    }
}

/// Runs `cases` in order against greeted parties. `progress` hears of each before it starts.
pub(crate) fn run_cases(
    lineup: &mut Lineup,
    cases: &[Case],
    manner: Manner,
    mut progress: impl FnMut(usize, &Case),
) -> Course {
    let mut done = Vec::with_capacity(cases.len());
    let mut in_a_row = 0;
    for case in cases {
        progress(done.len(), case);
        let (result, breakdown) = case_run::run_case(lineup, case, manner);
        match breakdown {
            None if result.verdict == CaseVerdict::NotApplicable => {}
            None | Some(BreakdownKind::Declined) => in_a_row = 0,
            Some(_) => in_a_row += 1,
        }
        done.push(result);
        if breakdown == Some(BreakdownKind::Interrupted) {
            return Course::stop(done, cases, "the run was interrupted".into());
        }
        if in_a_row == BREAKDOWNS_IN_A_ROW {
            let why = format!("gave up after {in_a_row} breakdowns in a row; `boskrypt-iop smoke` shows the raw lines");
            return Course::stop(done, cases, why);
        }
    }
    Course { cases: done, stopped: None }
}

/// The result of a course, before any diagnosis.
pub(crate) fn conclude(lineup: &Lineup, course: Course, manner: Manner, unmet_requirements: Vec<String>) -> RunResult {
    let Course { cases, stopped } = course;
    let mut result = RunResult {
        format: result::FORMAT,
        verdict: Verdict::Incomplete,
        iop: Verdict::Incomplete,
        tool_version: env!("CARGO_PKG_VERSION").into(),
        date: jiff::ZonedDateTime::now().date(),
        first_date: None,
        seed: manner.seed,
        strict: manner.strict,
        filters: Vec::new(),
        products: lineup.parties.iter().map(lineup::Party::product).collect(),
        unmet_requirements,
        stopped,
        diagnoses: Vec::new(),
        details: Details::default(),
        cases,
    };
    let profiles: Vec<_> = result.cases.iter().map(|case| case.profile).collect();
    result.products.iter_mut().for_each(|product| product.tested_as.retain(|role| profiles.contains(&role.profile())));
    (result.verdict, result.iop) = (verdict(&result), iop_verdict(&result));
    result
}

fn verdict(result: &RunResult) -> Verdict {
    if result.count(CaseVerdict::Fail) > 0 || !result.unmet_requirements.is_empty() {
        Verdict::Fail
    } else if result.is_whole() && !result.tested_nothing() {
        Verdict::Pass
    } else {
        Verdict::Incomplete
    }
}

fn iop_verdict(result: &RunResult) -> Verdict {
    let tests: Vec<_> = result.cases.iter().filter(|case| case.class.is_some()).collect();
    let mut counting = tests.iter().filter(|test| test.class.is_some_and(Class::counts));
    let is_met = |test: &&CaseResult| {
        test.verdict == CaseVerdict::Pass
            || test.reason.as_ref().is_some_and(|reason| reason.kind == ReasonKind::Device)
    };
    if counting.clone().any(|test| test.verdict == CaseVerdict::Fail) {
        Verdict::Fail
    } else if result.is_whole() && tests.len() == IOP_TESTS && counting.all(is_met) {
        Verdict::Pass
    } else {
        Verdict::Incomplete
    }
}
