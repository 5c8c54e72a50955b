//! `list`: the cases.

use std::path::PathBuf;

use serde_json::json;

use super::{Exit, Outcome};
use crate::suite;
use crate::suite::depth::Depth;
use crate::support::output;
use crate::support::text::{name_of, visible};

#[derive(clap::Args)]
#[command(after_help = "Example:\n  boskrypt-iop list --filter 'receiver/lock/*'")]
pub(super) struct Args {
    /// List only the cases whose id matches; may be repeated
    #[arg(long, value_name = "GLOB")]
    filter: Vec<String>,
    /// Add your own cases from this folder or file; may be repeated
    #[arg(long, value_name = "DIR")]
    suites: Vec<PathBuf>,
    /// List the cases of this depth
    #[arg(long, value_enum, default_value_t)]
    depth: Depth,
    /// One JSON object a line
    #[arg(long)]
    json: bool,
}

pub(super) fn execute(args: &Args) -> Outcome {
    let cases = suite::load_at_depth(args.depth, &args.suites, &args.filter)?;
    let width = cases.iter().map(|case| case.id.len()).max().unwrap_or(0);
    for case in &cases {
        let line = if args.json {
            let (id, level, class, requirement) = (&case.id, case.level, case.class, &case.requirement);
            json!({"id": id, "level": level, "class": class, "requirement": requirement, "clauses": case.clauses, "readings": case.readings, "roles": case.roles()})
                .to_string()
        } else {
            visible(&format!(
                "{:width$}  {:6}  {} [{}]",
                case.id,
                name_of(&case.level),
                case.requirement,
                case.clauses.join(", ")
            ))
        };
        output::line(line)?;
    }
    Ok(Exit::Pass)
}
