//! One case of a stored result as a story: the programming, each step, and the step that failed.

pub(super) mod difference;
mod steps;

use std::fmt::{self, Write};

use steps::Step;

use super::terminal::style_of;
use super::words;
use crate::result::{CaseResult, Failure, RunResult};
use crate::support::output::{BAD, BOLD};
use crate::support::text::{counted, visible};
use crate::support::wording::Language;

/// A longer row of steps loses its middle, unless all steps are asked for.
const STEPS_SHOWN: usize = 24;

pub(crate) struct Story<'a> {
    pub(crate) result: &'a RunResult,
    pub(crate) case: &'a CaseResult,
    /// Every step of every trial is told, and not only those that lead to the first failure.
    pub(crate) is_whole: bool,
}

impl fmt::Display for Story<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.write_heading(f)?;
        let steps = steps::of(self.case);
        // Each failure comes after the one before it.
        let mut failing: Vec<Option<usize>> = Vec::new();
        for failure in &self.case.failures {
            let from = failing.iter().flatten().last().map_or(0, |at| at + 1);
            failing.push(steps::position_of(failure, &steps, from));
        }
        let (first, last) = self.range(&steps, failing.first().copied().flatten());
        if !steps.is_empty() {
            writeln!(f)?;
        }
        let left_out = if self.is_whole { 0 } else { (last - first).saturating_sub(STEPS_SHOWN) };
        let gap = first + STEPS_SHOWN / 3..first + STEPS_SHOWN / 3 + left_out;
        for (at, step) in steps.iter().enumerate().take(last).skip(first) {
            if at == gap.start && left_out > 0 {
                writeln!(f, "       ... {} left out; --all shows them", counted(left_out, "step"))?;
            }
            if !gap.contains(&at) {
                let failure = self.case.failures.iter().zip(&failing).find(|(_, place)| **place == Some(at));
                write_step(f, at - first + 1, step, failure.map(|(failure, _)| failure))?;
            }
        }
        for (failure, place) in self.case.failures.iter().zip(&failing) {
            if place.is_none_or(|at| at >= last) {
                writeln!(f, "\n{BAD}Failed{BAD:#} in the {}, at {}", failure.role.name(), visible(&failure.place))?;
                write_failure(f, failure, "  ")?;
            }
        }
        self.write_ending(f, steps.len() - (last - first))
    }
}

impl Story<'_> {
    fn write_heading(&self, f: &mut impl Write) -> fmt::Result {
        let case = self.case;
        let (style, verdict) = (style_of(case.verdict), words::case_verdict(case, Language::English).to_uppercase());
        writeln!(f, "{style}{verdict}{style:#} {BOLD}{}{BOLD:#}  {}", visible(&case.id), visible(&case.requirement))?;
        write_line(f, "  ", "clause", &case.clauses.join(", "))?;
        if !case.readings.is_empty() {
            write_line(f, "  ", "reading", &case.readings.join(", "))?;
        }
        for mistake in super::blocks::blocks(self.result) {
            if mistake.cases.iter().chain(&mistake.shared_cases).any(|other| other.id == case.id) {
                let diagnosis = mistake.diagnosis;
                let is_concerned = |role: &_| case.at_fault.is_empty() || case.at_fault.contains(role);
                let roles: Vec<_> = mistake.roles.iter().copied().filter(is_concerned).collect();
                let name = diagnosis.fault.as_ref().map(|name| format!(" [{name}]")).unwrap_or_default();
                let what = format!("in the {}: {}{name}", words::roles(&roles).english(), diagnosis.mistake);
                write_line(f, "  ", "diagnosis", &what)?;
                if diagnosis.right != case.requirement {
                    write_line(f, "  ", "right", &format!("{} ({})", diagnosis.right, diagnosis.clause))?;
                }
                if mistake.example.is_some_and(|example| !example.steps.is_empty()) {
                    for (label, text) in mistake.example_lines(Language::English) {
                        write_line(f, "  ", &label.english(), &text)?;
                    }
                }
            }
        }
        Ok(())
    }

    /// The first step to tell, and the one after the last.
    fn range(&self, steps: &[Step], failing: Option<usize>) -> (usize, usize) {
        let next_trial = steps.iter().skip(1).position(|step| step.starts_anew).map_or(steps.len(), |at| at + 1);
        let last = match failing {
            _ if self.is_whole => return (0, steps.len()),
            Some(at) => at,
            None if self.case.is_unfinished() && !steps.is_empty() => steps.len() - 1,
            None => return (0, next_trial),
        };
        // A trial may program the receiver more than once, so the story goes back at least as far as its first step.
        let number = self.case.failures.first().and_then(|failure| step_number(&failure.place)).unwrap_or(1);
        let first_step = (last + 1).saturating_sub(number.max(1));
        (steps[..=first_step].iter().rposition(|step| step.starts_anew).unwrap_or(first_step), last + 1)
    }

    fn write_ending(&self, f: &mut impl Write, untold_steps: usize) -> fmt::Result {
        let case = self.case;
        writeln!(f)?;
        if case.checks > 0 {
            let mut count = format!("{} of {} failed", case.failed_checks, counted(case.checks, "check"));
            if untold_steps > 0 {
                count += &format!("; --all also shows the other {}", counted(untold_steps, "step"));
            }
            write_line(f, "", "in all", &count)?;
        }
        for note in &case.notes {
            write_line(f, "", "note", &note.phrase().english())?;
        }
        for line in case.reason.iter().flat_map(|reason| reason.text.lines()) {
            write_line(f, "", "reason", line)?;
        }
        // Only a troubled case stores its command, but the commands of one run differ in the id alone.
        let of_other = || {
            let other = self.result.cases.iter().find(|other| other.repeat.is_some())?;
            Some(other.repeat.as_ref()?.replacen(&other.id, &case.id, 1))
        };
        match case.repeat.clone().or_else(of_other) {
            Some(command) => write_line(f, "", "repeat", &command),
            None => Ok(()),
        }
    }
}

/// The number in a place such as `step 6, limit = 600`.
fn step_number(place: &str) -> Option<usize> {
    place.strip_prefix("step ")?.split(',').next()?.parse().ok()
}

fn write_line(f: &mut impl Write, indent: &str, label: &str, text: &str) -> fmt::Result {
    writeln!(f, "{indent}{:<10} {}", format!("{label}:"), visible(text))
}

fn write_step(f: &mut impl Write, number: usize, step: &Step, failure: Option<&Failure>) -> fmt::Result {
    const INDENT: &str = "       ";
    writeln!(f, "{number:>4}.  {}", visible(&step.action))?;
    match (failure, &step.outcome) {
        (Some(failure), _) => {
            writeln!(f, "{INDENT}{BAD}This fails{BAD:#} ({} of the case)", visible(&failure.place))?;
            write_failure(f, failure, INDENT)
        }
        (None, Some(outcome)) => writeln!(f, "{INDENT}-> {}", visible(outcome)),
        (None, None) => Ok(()),
    }
}

fn write_failure(f: &mut impl Write, failure: &Failure, indent: &str) -> fmt::Result {
    write_line(f, indent, "input", &failure.input)?;
    write_line(f, indent, "got", &failure.got)?;
    write_line(f, indent, "wanted", &failure.wanted)?;
    for (line, label) in difference::marked(failure).iter().zip(["differs:", "", ""]) {
        writeln!(f, "{indent}{label:<10} {line}")?;
    }
    Ok(())
}
