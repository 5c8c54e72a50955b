//! A run as a gate in CI: its baseline file, and the closing line that says why the gate is red.

use std::path::Path;

use anyhow::{anyhow, bail};

use super::Args;
use crate::result::baseline::{Baseline, Gate};
use crate::result::verdict::{self, RunStatus};
use crate::result::{CaseVerdict, Depth, RunResult};
use crate::suite::Filter;
use crate::support::files;
use crate::support::input;
use crate::support::output::{self, BAD};
use crate::support::phrase::Phrase;
use crate::support::text::name_of;

pub(super) struct GateFile<'a> {
    path: &'a Path,
    baseline: Baseline,
    filter: Filter,
    is_to_be_updated: bool,
}

impl<'a> GateFile<'a> {
    pub(super) fn open(args: &'a Args) -> anyhow::Result<Option<GateFile<'a>>> {
        let Some(path) = args.baseline.as_deref() else {
            return Ok(None);
        };
        let source = if path.exists() { input::read_file(path)? } else { String::new() };
        let baseline = match source.trim() {
            "" if args.update_baseline => Baseline::default(),
            "" => bail!("the baseline {} is missing or empty; add --update-baseline to write it", path.display()),
            _ => Baseline::parse(&path.display().to_string(), &source)?,
        };
        let depth = Depth::from(args.request().depth);
        if baseline.depth() != depth && !args.update_baseline {
            let (listed, now) = (baseline.depth().name(), depth.name());
            bail!(
                "the baseline {} is for --depth {listed}, and this run has --depth {now}; keep one baseline for each depth",
                path.display()
            );
        }
        let filter = Filter::new(&args.filter).map_err(|why| anyhow!(why))?;
        Ok(Some(GateFile { path, baseline, filter, is_to_be_updated: args.update_baseline }))
    }

    /// Compares the run with the baseline, after an update if one was asked for.
    ///
    /// If the update cannot be written, the comparison is with the old baseline, and the error comes with it.
    pub(super) fn apply(self, result: &RunResult) -> (Gate, anyhow::Result<()>) {
        let against_old = self.baseline.compare(result, &self.filter);
        if !self.is_to_be_updated {
            return (against_old, Ok(()));
        }
        if !result.is_whole() || result.tested_nothing() || !result.unmet_requirements.is_empty() {
            output::warning(
                "the baseline stays as it is, because only a whole run without a crash or time-out that meets --require can update it",
            );
            return (against_old, Ok(()));
        }
        let mut updated = self.baseline;
        updated.update(result, &self.filter);
        if let Err(error) = files::replace(self.path, updated.to_toml()) {
            return (against_old, Err(error.context("the run is saved, but the baseline was not updated")));
        }
        output::note(format_args!("Updated {}.", self.path.display()));
        (updated.compare(result, &self.filter), Ok(()))
    }
}

/// Ends the output of a run with `--baseline`, `--require` or `--strict` with the reasons why it does not exit with 0.
///
/// These options change the exit code without changing the counts above it, and the end of a CI log is read first.
pub(super) fn say_why_red(result: &RunResult, gate: Option<&Gate>) -> anyhow::Result<()> {
    let is_gate = gate.is_some() || result.strict || !result.required.is_empty();
    let reasons = match verdict::status(result, gate) {
        RunStatus::Failed if is_gate => reasons_to_fail(result, gate),
        RunStatus::Unfinished if is_gate => vec![phrase!("gate.red_unfinished")],
        RunStatus::NothingTested if is_gate => vec![phrase!("gate.red_nothing_tested")],
        _ => return Ok(()),
    };
    output::line(format_args!("\n{BAD}{}{BAD:#}", phrase!("gate.red", reasons).english())).map(drop)
}

fn reasons_to_fail(result: &RunResult, gate: Option<&Gate>) -> Vec<Phrase> {
    let mut reasons = Vec::new();
    if !result.unmet_requirements.is_empty() {
        let roles: Vec<String> = result.products.iter().flat_map(|product| &product.tested_as).map(name_of).collect();
        let unmet = phrase!("gate.red_unmet", names = result.unmet_requirements.clone());
        reasons.push(if roles.is_empty() { unmet } else { phrase!("gate.red_tested_as", unmet, roles) });
    }
    let failed =
        |strict| result.cases.iter().filter(|case| verdict::of_case(case, strict) == CaseVerdict::Fail).count();
    let (changed, musts, shoulds) = match gate {
        Some(gate) => (gate.changes.len(), 0, 0),
        None => (0, failed(false), failed(result.strict) - failed(false)),
    };
    reasons.extend((changed > 0).then(|| phrase!("gate.red_changed", count = changed)));
    reasons.extend((musts > 0).then(|| phrase!("gate.red_failed", count = musts)));
    reasons.extend((shoulds > 0).then(|| phrase!("gate.red_strict", count = shoulds)));
    reasons
}
