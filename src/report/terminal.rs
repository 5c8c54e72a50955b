//! The summary on the terminal. For one mistake it fits on one screen; `show` has the details of each case.

use std::fmt::{self, Write};

use clap::builder::styling::Style;

use super::blocks::{Block, blocks};
use super::words::{self, Particular};
use super::{is_known, troubled};
use crate::result::baseline::Gate;
use crate::result::{CaseResult, CaseVerdict, RunResult, Verdict};
use crate::support::output::{BAD, BOLD, DOUBTFUL, GOOD};
use crate::support::phrase::Phrase;
use crate::support::text::visible;
use crate::support::wording::Language;

/// A mistake names so many of its cases.
const IDS_SHOWN: usize = 3;
/// Of the blocks without a name, so many get their example.
const UNNAMED_IN_FULL: usize = 3;
/// A list of single lines ends after so many.
const LINES_SHOWN: usize = 6;
/// The changes against a baseline decide the exit code, so more of them are listed.
const CHANGES_SHOWN: usize = 20;

/// The summary, with colours that the output stream removes where they are not wanted.
pub(crate) struct Summary<'a> {
    pub(crate) result: &'a RunResult,
    pub(crate) gate: Option<&'a Gate>,
    pub(crate) language: Language,
    /// The command that shows one case of this result, with `CASE` in place of its id.
    pub(crate) show_command: Option<String>,
}

impl fmt::Display for Summary<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let result = self.result;
        for product in &result.products {
            writeln!(f, "{}", self.say(&phrase!("summary.tested", product = words::product(product))))?;
        }
        self.write_mistakes(f)?;
        self.write_other_cases(f)?;
        self.write_iop_tests(f)?;
        writeln!(f)?;
        for line in words::run_problems(result, self.language).iter().flat_map(|problem| problem.lines()) {
            writeln!(f, "{BAD}{}{BAD:#}", visible(line))?;
        }
        for notice in words::profile_notice(result).into_iter().chain(words::setup_lines(result)) {
            writeln!(f, "{}", self.say(&notice))?;
        }
        writeln!(f, "{:<9} {}", self.say(&phrase!("summary.cases")), self.say(&words::counts(result)))?;
        if result.concerns_boskrypt() {
            writeln!(f, "IOP:      {}", self.painted(result.iop))?;
        }
        writeln!(f, "{:<9} {}", self.say(&phrase!("summary.verdict")), self.painted(result.verdict))?;
        if let Some(gate) = self.gate {
            self.write_gate(f, gate)?;
        }
        if let Some(command) = self.show_command.as_ref().filter(|_| self.new_troubles().next().is_some()) {
            writeln!(f, "{}", self.say(&phrase!("summary.show_hint", command)))?;
        }
        Ok(())
    }
}

impl Summary<'_> {
    fn say(&self, phrase: &Phrase) -> String {
        phrase.in_words(self.language)
    }

    /// The troubled cases that the baseline does not list.
    fn new_troubles(&self) -> impl Iterator<Item = &CaseResult> {
        troubled(self.result).filter(|case| !is_known(self.gate, case))
    }

    fn write_mistakes(&self, f: &mut impl Write) -> fmt::Result {
        let (mut named, mut others): (Vec<Block>, Vec<Block>) =
            blocks(self.result).into_iter().partition(|block| block.diagnosis.fault.is_some());
        let is_new =
            |block: &Block| block.cases.iter().chain(&block.shared_cases).any(|case| !is_known(self.gate, case));
        others.retain(|block| self.gate.is_none() || is_new(block));
        others.sort_by_key(|block| !block.is_explained());
        // Named mistakes leave less room for the others.
        let in_full = others.len().min(UNNAMED_IN_FULL.saturating_sub(named.len()).max(1));
        named.extend(others.drain(..in_full));
        for block in &named {
            writeln!(f, "\n{}", self.heading(block))?;
            self.write_particulars(f, &self.particulars_of(block))?;
            self.write_particulars(f, &Vec::from_iter(block.further_sequences(self.language)))?;
        }
        let in_brief =
            |mistake: &Block| format!("{} ({})", self.heading(mistake), self.say(&some_cases(&mistake.cases, 1)));
        self.write_lines(f, others.iter().map(in_brief).collect())
    }

    fn heading(&self, mistake: &Block) -> String {
        let diagnosis = mistake.diagnosis;
        let mut cases = mistake.cases.iter().chain(&mistake.shared_cases).peekable();
        let is_only_warned = cases.peek().is_some() && cases.all(|case| case.verdict == CaseVerdict::Warn);
        let (style, word) = match &diagnosis.fault {
            None if mistake.is_explained() => (BAD, phrase!("summary.failure")),
            None => (BAD, phrase!("summary.unexplained")),
            Some(_) if is_only_warned => (DOUBTFUL, phrase!("summary.departure")),
            Some(_) => (BAD, phrase!("summary.mistake")),
        };
        let makers = self.say(&phrase!("summary.in_roles", roles = words::roles(&mistake.roles)));
        let what = words::clause(&visible(&diagnosis.mistake_in(self.language)), self.language);
        let name = diagnosis.fault.as_ref().map(|name| format!(" [{}]", visible(name))).unwrap_or_default();
        format!("{style}{}{style:#} {makers} {BOLD}{what}{BOLD:#}{name}", self.say(&word))
    }

    fn particulars_of(&self, mistake: &Block) -> Vec<Particular> {
        let Block { diagnosis, cases, shared_cases, .. } = mistake;
        let mut lines = vec![
            (phrase!("summary.clause"), words::clause(&diagnosis.clause, self.language)),
            (phrase!("summary.right"), diagnosis.right_in(self.language)),
        ];
        if !cases.is_empty() {
            let is_modelled = diagnosis.fault.is_some() && mistake.example.is_none();
            let label = if is_modelled { phrase!("summary.explains") } else { phrase!("summary.covers") };
            lines.push((label, self.say(&some_cases(cases, IDS_SHOWN))));
        }
        if !shared_cases.is_empty() {
            let count = phrase!("summary.shared_cases", count = shared_cases.len());
            lines.push((phrase!("summary.shares"), self.say(&count)));
        }
        let is_new = |case: &&&CaseResult| !is_known(self.gate, case);
        // The clearest example is an IOP test, or else a case that is about the clause of the mistake.
        let is_about_it = |case: &&&CaseResult| {
            case.class.is_some()
                || case.clauses.iter().any(|cited| diagnosis.clause.split(", ").any(|own| own == cited))
        };
        if let Some(example) = mistake.example {
            if self.gate.is_none() || cases.iter().chain(shared_cases).any(|case| is_new(&case)) {
                lines.extend(mistake.example_lines(self.language));
                let origin = example.case.as_ref().and_then(|id| self.result.case(id)).or(cases.first().copied());
                lines.extend(
                    origin.and_then(|case| case.repeat.clone()).map(|command| (phrase!("summary.repeat"), command)),
                );
            }
        } else if let Some(case) = cases.iter().filter(is_new).find(is_about_it).or(cases.iter().find(is_new)) {
            if let Some(failure) = case.failures.iter().find(|failure| mistake.roles.contains(&failure.role)) {
                let failure = failure.translated(self.language);
                let requirement = words::requirement(case, self.language);
                let place = phrase!("summary.case_at", id = &case.id, place = &failure.place, requirement);
                lines.push((phrase!("summary.example"), self.say(&place)));
                lines.extend(words::failure_lines(failure));
            }
            if let Some(command) = &case.repeat {
                lines.push((phrase!("summary.repeat"), command.clone()));
            }
        }
        lines
    }

    /// The cases that ended in an adapter error, and those that no diagnosis covers.
    fn write_other_cases(&self, f: &mut impl Write) -> fmt::Result {
        let diagnoses = &self.result.diagnoses;
        let is_covered = |case: &&CaseResult| diagnoses.iter().any(|diagnosis| diagnosis.concerns(&case.id));
        let (mut shown, mut lines) = (Vec::new(), Vec::new());
        for case in self.new_troubles().filter(|case| case.is_unfinished() || !is_covered(case)) {
            let style = style_of(case.verdict);
            let verdict = words::case_verdict(case, self.language).to_uppercase();
            let requirement = visible(&words::requirement(case, self.language));
            let heading = format!("{style}{verdict}{style:#} {BOLD}{}{BOLD:#}  {requirement}", visible(&case.id));
            // The first case of each kind is shown in full. Beside a diagnosis there is no room for a warning.
            let kind = (case.verdict, case.error());
            if shown.contains(&kind) || (case.verdict == CaseVerdict::Warn && !diagnoses.is_empty()) {
                lines.extend((!is_covered(&case)).then_some(heading));
            } else {
                shown.push(kind);
                writeln!(f, "\n{heading}")?;
                self.write_particulars(f, &words::particulars(case, 1, self.language))?;
            }
        }
        self.write_lines(f, lines)
    }

    fn write_particulars(&self, f: &mut impl Write, lines: &[Particular]) -> fmt::Result {
        let mut last = None;
        for (label, text) in lines {
            // A label that goes on over several lines stands only in the first of them.
            let goes_on = [phrase!("summary.step"), phrase!("summary.differs")].contains(label) && last == Some(label);
            let shown = if goes_on { String::new() } else { format!("{}:", self.say(label)) };
            writeln!(f, "  {shown:<10} {}", visible(text))?;
            last = Some(label);
        }
        Ok(())
    }

    fn write_lines(&self, f: &mut impl Write, lines: Vec<String>) -> fmt::Result {
        if lines.is_empty() { Ok(()) } else { writeln!(f, "\n{}", self.shortened(lines, LINES_SHOWN).join("\n")) }
    }

    fn shortened(&self, mut lines: Vec<String>, most: usize) -> Vec<String> {
        if lines.len() > most {
            let count = lines.split_off(most - 1).len();
            lines.push(self.say(&phrase!("summary.more_lines", count)));
        }
        lines
    }

    fn write_iop_tests(&self, f: &mut impl Write) -> fmt::Result {
        let tests: Vec<_> = self.result.cases.iter().filter_map(|case| Some((case, case.class?))).collect();
        if !tests.is_empty() {
            writeln!(f)?;
        }
        let width = match self.language {
            Language::English => 5,
            Language::German => 15,
        };
        for (test, class) in tests {
            let mut remarks: Vec<String> = test.notes.iter().map(|note| self.say(&note.phrase())).collect();
            if let Some(reason) = test.reason.as_ref().filter(|_| test.verdict == CaseVerdict::NotApplicable) {
                remarks.insert(0, reason.in_words(self.language));
            }
            let remarks = if remarks.is_empty() { String::new() } else { format!(" ({})", remarks.join("; ")) };
            let (style, verdict) = (style_of(test.verdict), words::case_verdict(test, self.language));
            let requirement = words::requirement(test, self.language);
            writeln!(f, "{}  {class:?}  {style}{verdict:<width$}{style:#}  {requirement}{remarks}", test.id)?;
        }
        Ok(())
    }

    fn write_gate(&self, f: &mut impl Write, gate: &Gate) -> fmt::Result {
        let lines = words::gate_lines(gate, self.language).iter().map(|line| visible(line)).collect();
        writeln!(f, "Baseline: {}", self.shortened(lines, CHANGES_SHOWN).join("\n  "))?;
        if !gate.changes.is_empty() {
            writeln!(f, "{}", self.say(&phrase!("summary.gate_hint")))?;
        }
        Ok(())
    }

    fn painted(&self, verdict: Verdict) -> String {
        let style = match verdict {
            Verdict::Pass => GOOD,
            Verdict::Fail => BAD,
            Verdict::Incomplete => DOUBTFUL,
        };
        format!("{style}{}{style:#}", words::verdict(verdict.name(), self.language))
    }
}

/// The number of `cases`, with the ids of the first few.
fn some_cases(cases: &[&CaseResult], shown: usize) -> Phrase {
    let mut ids = Phrase::list(cases.iter().take(shown).map(|case| Phrase::verbatim(&case.id)).collect());
    if cases.len() > shown {
        ids = phrase!("summary.and_more", ids, count = cases.len() - shown);
    }
    phrase!("summary.some_cases", count = cases.len(), ids)
}

pub(super) fn style_of(verdict: CaseVerdict) -> Style {
    match verdict {
        CaseVerdict::Pass => GOOD,
        CaseVerdict::Fail | CaseVerdict::Error => BAD,
        CaseVerdict::Warn => DOUBTFUL,
        CaseVerdict::NotApplicable => Style::new(),
    }
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::*;

    #[test]
    fn the_summary_can_be_given_in_german() {
        let result = json!({
            "format": 2, "verdict": "fail", "iop": "fail", "tool_version": "", "date": "2026-01-01", "seed": 1, "strict": false,
            "filters": [], "products": [], "unmet_requirements": [], "details": {},
            "cases": [{"id": "iop/06", "class": "A", "verdict": "fail", "requirement": "", "clauses": [], "level": "must", "checks": 1, "failed_checks": 1}],
            "diagnoses": [{
                "role": "receiver", "fault": "text-cut", "stage": "", "mistake": "", "clause": "Part 1 B18", "right": "", "cases": ["iop/06"],
                "data": {"mistake": {"kind": "mistake.text-cut", "length": 80}, "right": {"kind": "right.text-length"}},
            }],
        });
        let result = serde_json::from_str(&result.to_string()).unwrap();
        let summary =
            Summary { result: &result, gate: None, language: Language::German, show_command: None }.to_string();
        let plain = anstream::adapter::strip_str(&summary).to_string();
        for words in [
            "FEHLER im Empfänger: Texte werden nach 80 Zeichen abgeschnitten.",
            "Abschnitt: Teil 1 B18",
            "nicht bestanden  Minimale Klartextlänge",
            "Ergebnis: nicht bestanden",
        ] {
            assert!(plain.contains(words), "{plain}");
        }
    }
}
