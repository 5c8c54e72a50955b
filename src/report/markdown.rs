//! `summary.md`, for a CI job's page.

use std::fmt;

use super::{
    counts, describe_product, gate_lines, is_known, mistakes, particulars, profile_notice, run_problems, troubled,
    verdict_word,
};
use crate::run::baseline::Gate;
use crate::run::result::RunResult;
use crate::text::{name_of, visible};

/// Makes any text literal in Markdown, in a table cell too.
pub(super) fn escape(text: &str) -> String {
    let mut escaped = String::new();
    for character in visible(text).chars() {
        match character {
            '<' => escaped.push_str("&lt;"),
            '>' => escaped.push_str("&gt;"),
            '&' => escaped.push_str("&amp;"),
            '\\' | '`' | '*' | '_' | '[' | ']' | '|' | '~' | '#' | '!' | '$' | '@' | '{' | '}' | ':' => {
                escaped.extend(['\\', character])
            }
            _ => escaped.push(character),
        }
    }
    escaped
}

pub(crate) struct Summary<'a>(pub(crate) &'a RunResult, pub(crate) Option<&'a Gate>);

impl fmt::Display for Summary<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Summary(result, gate) = *self;
        writeln!(f, "# boskrypt-iop: {}\n", name_of(&result.verdict))?;
        for product in &result.products {
            writeln!(f, "- Tested: {}", escape(&describe_product(product)))?;
        }
        profile_notice(result).map_or(Ok(()), |notice| writeln!(f, "- {notice}"))?;
        writeln!(f, "- Cases: {}", counts(result))?;
        if result.concerns_boskrypt() {
            writeln!(f, "- IOP: **{}**", name_of(&result.iop))?;
        }
        writeln!(f, "- Version {}, seed {}", result.tool_version, result.seed)?;
        for problem in run_problems(result) {
            writeln!(f, "- Problem: {}", escape(&problem))?;
        }
        if let Some(gate) = gate {
            writeln!(f, "\n## Baseline\n")?;
            gate_lines(gate).iter().try_for_each(|line| writeln!(f, "- {}", escape(line)))?;
        }
        for mistake in mistakes(result) {
            let diagnosis = mistake.diagnosis;
            let ids: Vec<_> = mistake.cases.iter().map(|case| format!("`{}`", case.id)).collect();
            writeln!(f, "\n## Mistake in the {}: {}\n", mistake.makers(), escape(&diagnosis.mistake))?;
            writeln!(
                f,
                "- Clause: {}\n- Right: {}\n- Explains: {}",
                diagnosis.clause,
                escape(&diagnosis.right),
                ids.join(", ")
            )?;
        }
        if result.cases.iter().any(|case| case.class.is_some()) {
            writeln!(f, "\n## IOP tests\n\n| Test | Class | Verdict | Requirement |\n|---|---|---|---|")?;
        }
        for (test, class) in result.cases.iter().filter_map(|case| Some((case, case.class?))) {
            writeln!(f, "| `{}` | {class:?} | {} | {} |", test.id, verdict_word(test), escape(&test.requirement))?;
        }
        for case in troubled(result).filter(|case| !is_known(gate, case)) {
            writeln!(f, "\n## `{}`: {}\n\nRequirement: {}\n", case.id, verdict_word(case), escape(&case.requirement))?;
            // An indented block is literal.
            particulars(case)
                .iter()
                .try_for_each(|(label, text)| writeln!(f, "    {:<10} {}", format!("{label}:"), visible(text)))?;
        }
        Ok(())
    }
}
