//! `matrix`: the compatibility matrix from saved results.

use std::path::PathBuf;

use anyhow::bail;

use super::{Exit, Outcome, files, output, report};
use crate::report::matrix::Matrix;
use crate::report::templates::Templates;

#[derive(clap::Args)]
#[command(after_help = "Example:\n  boskrypt-iop matrix runs/*/result.json --out matrix")]
pub(super) struct Args {
    /// Files named result.json, or the folders that hold them
    #[arg(required = true, value_name = "RESULT")]
    results: Vec<PathBuf>,
    /// A folder for matrix.pdf, matrix.md and matrix.csv, or one file with such an ending
    #[arg(long, value_name = "PATH", default_value = ".")]
    out: PathBuf,
    /// Your own wording and logo for the PDF
    #[arg(long, value_name = "DIR")]
    templates: Option<PathBuf>,
}

const ENDINGS: [&str; 3] = ["pdf", "md", "csv"];

pub(super) fn execute(args: &Args) -> Outcome {
    let mut matrix = Matrix::default();
    for path in &args.results {
        let (path, _, result) = report::read_result(path)?;
        if !matrix.add(&result) {
            output::warning(&format!("{} tests no BOSKRYPT sender or receiver, so it has no cell", path.display()));
        }
    }
    if matrix.is_empty() {
        bail!("no result has a cell; the matrix needs runs of a sender or a receiver");
    }
    let only =
        ENDINGS.into_iter().find(|ending| args.out.extension().is_some_and(|own| own.eq_ignore_ascii_case(ending)));
    for ending in ENDINGS.into_iter().filter(|&ending| only.is_none_or(|only| only == ending)) {
        let content = match ending {
            "pdf" => matrix.to_pdf(&Templates::load(args.templates.as_deref())?)?,
            "md" => matrix.to_markdown().into_bytes(),
            _ => matrix.to_csv()?,
        };
        let path = if only.is_some() { args.out.clone() } else { args.out.join(format!("matrix.{ending}")) };
        files::replace(&path, content)?;
        output::line(format_args!("Written: {}", path.display()))?;
    }
    Ok(Exit::Pass)
}
