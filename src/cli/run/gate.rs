//! Reading and updating the baseline file of a run.

use std::path::Path;

use anyhow::{anyhow, bail};

use super::Args;
use crate::result::baseline::{Baseline, Gate};
use crate::result::{Depth, RunResult};
use crate::suite::Filter;
use crate::support::files;
use crate::support::input;
use crate::support::output;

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
