//! The summary on the terminal.

use std::fmt::{self, Write};

use clap::builder::styling::{AnsiColor, Style};

use super::{
    Mistake, counts, describe_note, describe_product, gate_lines, is_known, mistakes, particulars, profile_notice,
    run_problems, troubled, verdict_word,
};
use crate::run::baseline::Gate;
use crate::run::result::{CaseResult, CaseVerdict, RunResult, Verdict};
use crate::text::{counted, name_of, visible};

pub(crate) const BOLD: Style = Style::new().bold();
pub(crate) const GOOD: Style = AnsiColor::Green.on_default();
pub(crate) const BAD: Style = AnsiColor::Red.on_default().bold();
pub(crate) const DOUBTFUL: Style = AnsiColor::Yellow.on_default();

/// The summary, with colours that the output stream removes where they are not wanted.
pub(crate) struct Summary<'a>(pub(crate) &'a RunResult, pub(crate) Option<&'a Gate>);

impl fmt::Display for Summary<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Summary(result, gate) = *self;
        for product in &result.products {
            writeln!(f, "Tested: {}", visible(&describe_product(product)))?;
        }
        let (mistakes, mut shown) = (mistakes(result), Vec::new());
        mistakes.iter().try_for_each(|mistake| write_mistake(f, mistake))?;
        mistakes.iter().try_for_each(|mistake| write_consequences(f, mistake, gate, &mut shown))?;
        for case in troubled(result).filter(|case| !is_known(gate, case)) {
            if !is_explained(result, case) && !shown.contains(&&case.id) {
                write_case(f, case)?;
            }
        }
        write_iop_tests(f, result)?;
        writeln!(f)?;
        for line in run_problems(result).iter().flat_map(|problem| problem.lines()) {
            writeln!(f, "{BAD}{}{BAD:#}", visible(line))?;
        }
        profile_notice(result).map_or(Ok(()), |notice| writeln!(f, "{notice}"))?;
        writeln!(f, "Cases:    {}", counts(result))?;
        if result.concerns_boskrypt() {
            writeln!(f, "IOP:      {}", painted(result.iop))?;
        }
        writeln!(f, "Verdict:  {}", painted(result.verdict))?;
        gate.map_or(Ok(()), |gate| write_gate(f, gate))
    }
}

fn write_mistake(f: &mut impl Write, mistake: &Mistake) -> fmt::Result {
    let Mistake { diagnosis, cases, .. } = mistake;
    let name = diagnosis.fault.as_ref().map(|name| format!(" [{name}]")).unwrap_or_default();
    writeln!(f, "\n{BAD}MISTAKE{BAD:#} in the {}: {BOLD}{}{BOLD:#}{name}", mistake.makers(), diagnosis.mistake)?;
    writeln!(f, "  clause:    {}\n  right:     {}", diagnosis.clause, diagnosis.right)?;
    writeln!(f, "  explains:  {}", counted(cases.len(), "case"))
}

/// One of a mistake's cases in full, and the rest in a line each.
fn write_consequences<'a>(
    f: &mut impl Write,
    Mistake { diagnosis, cases, .. }: &Mistake<'a>,
    gate: Option<&Gate>,
    shown: &mut Vec<&'a String>,
) -> fmt::Result {
    let new: Vec<&CaseResult> =
        cases.iter().copied().filter(|case| !is_known(gate, case) && !shown.contains(&&case.id)).collect();
    let Some((example, rest)) = new.split_first() else {
        return Ok(());
    };
    write_case(f, example)?;
    shown.push(&example.id);
    if !rest.is_empty() {
        let cause = diagnosis.fault.as_deref().unwrap_or("this difference");
        writeln!(f, "\n  The others that follow from {cause}, and how to repeat each:")?;
    }
    rest.iter().try_for_each(|case| writeln!(f, "    {}", visible(case.repeat.as_ref().unwrap_or(&case.id))))
}

/// Whether the case failed only in ways that a mistake at the top explains.
fn is_explained(result: &RunResult, case: &CaseResult) -> bool {
    let explains =
        |role| result.diagnoses.iter().any(|diagnosis| diagnosis.role == role && diagnosis.cases.contains(&case.id));
    !case.at_fault.is_empty() && !case.is_unfinished() && case.at_fault.iter().all(|&role| explains(role))
}

fn write_case(f: &mut impl Write, case: &CaseResult) -> fmt::Result {
    let style = style_of(case.verdict);
    writeln!(
        f,
        "\n{style}{}{style:#} {BOLD}{}{BOLD:#}  {}",
        verdict_word(case).to_uppercase(),
        case.id,
        visible(&case.requirement)
    )?;
    particulars(case)
        .iter()
        .try_for_each(|(label, text)| writeln!(f, "  {:<10} {}", format!("{label}:"), visible(text)))
}

fn write_iop_tests(f: &mut impl Write, result: &RunResult) -> fmt::Result {
    let mut tests = result.cases.iter().filter_map(|case| Some((case, case.class?))).peekable();
    if tests.peek().is_some() {
        writeln!(f)?;
    }
    for (test, class) in tests {
        let style = style_of(test.verdict);
        let reason = test
            .reason
            .as_ref()
            .filter(|_| test.verdict == CaseVerdict::NotApplicable)
            .map(|reason| reason.text.as_str());
        let remarks: Vec<_> = reason.into_iter().chain(test.notes.iter().map(|&note| describe_note(note))).collect();
        let remarks = if remarks.is_empty() { String::new() } else { format!(" ({})", remarks.join("; ")) };
        writeln!(
            f,
            "{}  {class:?}  {style}{:<5}{style:#}  {}{remarks}",
            test.id,
            verdict_word(test),
            test.requirement
        )?;
    }
    Ok(())
}

fn write_gate(f: &mut impl Write, gate: &Gate) -> fmt::Result {
    writeln!(f, "Baseline: {}", gate_lines(gate).iter().map(|line| visible(line)).collect::<Vec<_>>().join("\n  "))?;
    if !gate.changes.is_empty() {
        writeln!(f, "If these changes are intended, run again with --update-baseline.")?;
    }
    Ok(())
}

fn style_of(verdict: CaseVerdict) -> Style {
    match verdict {
        CaseVerdict::Pass => GOOD,
        CaseVerdict::Fail | CaseVerdict::Error => BAD,
        CaseVerdict::Warn => DOUBTFUL,
        CaseVerdict::NotApplicable => Style::new(),
    }
}

fn painted(verdict: Verdict) -> String {
    let style = match verdict {
        Verdict::Pass => GOOD,
        Verdict::Fail => BAD,
        Verdict::Incomplete => DOUBTFUL,
    };
    format!("{style}{}{style:#}", name_of(&verdict))
}
