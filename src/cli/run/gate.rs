//! Reading and updating the baseline file of a run.

use std::path::Path;

use anyhow::{anyhow, bail};

use super::Args;
use crate::cli::{files, output};
use crate::run::baseline::{Baseline, Gate};
use crate::run::result::RunResult;
use crate::suite::Filter;
use crate::text;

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
        let source = if path.exists() { text::read_file(path)? } else { String::new() };
        let baseline = match source.trim() {
            "" if args.update_baseline => Baseline::default(),
            "" => bail!("the baseline {} is missing or empty; add --update-baseline to write it", path.display()),
            _ => Baseline::parse(&path.display().to_string(), &source)?,
        };
        let filter = Filter::new(&args.filter).map_err(|why| anyhow!(why))?;
        Ok(Some(GateFile { path, baseline, filter, is_to_be_updated: args.update_baseline }))
    }

    pub(super) fn apply(mut self, result: &RunResult) -> anyhow::Result<Gate> {
        if self.is_to_be_updated
            && result.is_whole()
            && !result.tested_nothing()
            && result.unmet_requirements.is_empty()
        {
            self.baseline.update(result, &self.filter);
            files::replace(self.path, self.baseline.to_toml())?;
            output::note(format_args!("Updated {}.", self.path.display()));
        } else if self.is_to_be_updated {
            output::warning(
                "the baseline stays as it is, because only a whole run without breakdowns that meets --require can update it",
            );
        }
        Ok(self.baseline.compare(result, &self.filter))
    }
}
