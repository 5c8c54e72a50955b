//! `summary.md`, for a CI job's page.

use std::fmt;

use super::blocks::blocks;
use super::{is_known, troubled, words};
use crate::result::RunResult;
use crate::result::baseline::Gate;
use crate::support::text::{name_of, visible};
use crate::support::wording::Language;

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
            writeln!(f, "- Tested: {}", escape(&words::product(product).english()))?;
        }
        if let Some(notice) = words::profile_notice(result) {
            writeln!(f, "- {}", notice.english())?;
        }
        for line in words::setup_lines(result) {
            writeln!(f, "- {}", escape(&line.english()))?;
        }
        writeln!(f, "- Cases: {}", words::counts(result).english())?;
        if result.concerns_boskrypt() {
            writeln!(f, "- IOP: **{}**", name_of(&result.iop))?;
        }
        writeln!(f, "- Version {}, seed {}", result.tool_version, result.seed)?;
        for problem in words::run_problems(result, Language::English) {
            writeln!(f, "- Problem: {}", escape(&problem))?;
        }
        if let Some(gate) = gate {
            writeln!(f, "\n## Baseline\n")?;
            words::gate_lines(gate, Language::English).iter().try_for_each(|line| writeln!(f, "- {}", escape(line)))?;
        }
        for mistake in blocks(result) {
            let diagnosis = mistake.diagnosis;
            let kind = match diagnosis.fault {
                Some(_) => "Mistake",
                None if mistake.is_explained() => "Failure",
                None => "Unexplained",
            };
            let makers = words::roles(&mistake.roles).english();
            writeln!(f, "\n## {kind} in the {makers}: {}\n", escape(&diagnosis.mistake))?;
            writeln!(f, "- Clause: {}\n- Right: {}", escape(&diagnosis.clause), escape(&diagnosis.right))?;
            for (label, cases) in [("Explains", &mistake.cases), ("Has a share in", &mistake.shared_cases)] {
                if !cases.is_empty() {
                    let ids: Vec<_> = cases.iter().map(|case| format!("`{}`", case.id)).collect();
                    writeln!(f, "- {label}: {}", ids.join(", "))?;
                }
            }
            let mut lines = mistake.example_lines(Language::English);
            lines.extend(mistake.further_sequences(Language::English));
            if !lines.is_empty() {
                // Without a paragraph before it, an indented block would belong to the list.
                writeln!(f, "\nAs it was seen:\n")?;
                write_particulars(f, lines)?;
            }
        }
        if result.cases.iter().any(|case| case.class.is_some()) {
            writeln!(f, "\n## IOP tests\n\n| Test | Class | Verdict | Requirement |\n|---|---|---|---|")?;
        }
        for (test, class) in result.cases.iter().filter_map(|case| Some((case, case.class?))) {
            writeln!(
                f,
                "| `{}` | {class:?} | {} | {} |",
                test.id,
                words::case_verdict(test, Language::English),
                escape(&test.requirement)
            )?;
        }
        for case in troubled(result).filter(|case| !is_known(gate, case)) {
            writeln!(
                f,
                "\n## `{}`: {}\n\nRequirement: {}\n",
                case.id,
                words::case_verdict(case, Language::English),
                escape(&case.requirement)
            )?;
            write_particulars(f, words::particulars(case, usize::MAX, Language::English))?;
        }
        Ok(())
    }
}

/// An indented block is literal.
fn write_particulars(f: &mut fmt::Formatter<'_>, lines: Vec<words::Particular>) -> fmt::Result {
    lines
        .iter()
        .try_for_each(|(label, text)| writeln!(f, "    {:<10} {}", format!("{}:", label.english()), visible(text)))
}
