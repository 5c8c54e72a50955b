//! `show`: tells one case of a saved result step by step.

use std::path::PathBuf;

use anyhow::bail;

use super::{Exit, Outcome, verify};
use crate::report::story::Story;
use crate::result::{CaseResult, RunResult};
use crate::support::input::spelling;
use crate::support::output;
use crate::support::redact;
use crate::support::text::quoted;
use crate::support::wording::Language;

/// When an id fits several cases, the error names so many of them.
const IDS_SHOWN: usize = 5;

#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  boskrypt-iop show iop/05
  boskrypt-iop show receiver/duplicates/period build/iop-results --all")]
pub(super) struct Args {
    /// The id of the case, such as iop/05
    case: String,
    /// A result.json, the folder that holds it, or a test report (PDF)
    #[arg(default_value = "iop-results")]
    result: PathBuf,
    /// Show every step of the case, and not only those that lead to its first failure
    #[arg(long)]
    all: bool,
}

pub(super) fn execute(args: &Args) -> Outcome {
    if !args.result.exists() {
        bail!(
            "there is no {}; run the tests first, or name the folder that `run --out` was given",
            args.result.display()
        );
    }
    // In a folder, the result is read and not the test report, which is written from it.
    let path = if args.result.is_dir() { args.result.join("result.json") } else { args.result.clone() };
    let result = verify::open(&path, Language::English)?.result;
    let story = Story { result: &result, case: find(&result, &args.case)?, is_whole: args.all };
    // The keys of built-in cases are public, and those of a user's cases were hidden when they were stored.
    let text = story.to_string();
    output::print(if story.case.inputs.is_some() { text.as_str().into() } else { redact::keys(&text) })?;
    Ok(Exit::Pass)
}

fn find<'a>(result: &'a RunResult, id: &str) -> anyhow::Result<&'a CaseResult> {
    // Part 3 numbers its tests without a leading zero.
    let test = id.trim_start_matches("iop/").parse::<u8>().map(|number| format!("iop/{number:02}"));
    if let Some(case) = result.case(id).or_else(|| result.case(&test.ok()?)) {
        return Ok(case);
    }
    let ids = || result.cases.iter().map(|case| case.id.as_str());
    let containing: Vec<&str> = ids().filter(|known| known.contains(id)).take(IDS_SHOWN).collect();
    let hint = match spelling::closest(id, ids()) {
        _ if !containing.is_empty() => format!("did you mean {}?", containing.join(" or ")),
        Some(likely) => format!("did you mean {likely}?"),
        None if result.filters.is_empty() => "`boskrypt-iop list` shows the ids".to_owned(),
        None => format!("the run had only the cases of --filter {}", result.filters.join(" and ")),
    };
    bail!("the result has no case {}; {hint}", quoted(id))
}
