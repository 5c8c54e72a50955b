//! `matrix`: writes the compatibility matrix from test reports and saved results.

use std::path::PathBuf;

use anyhow::bail;

use super::own_files::{self, Kind};
use super::{Exit, Outcome, verify};
use crate::report::matrix::Matrix;
use crate::report::templates::Templates;
use crate::report::test_report::RESULT_FILE;
use crate::support::files;
use crate::support::input;
use crate::support::output;

#[derive(clap::Args)]
#[command(after_help = "Example:\n  boskrypt-iop matrix reports/*.pdf --out matrix")]
pub(super) struct Args {
    /// Test reports (PDF), files named result.json, or folders that hold either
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
    for path in inputs(&args.results)? {
        let (path, submission) = verify::open_input(&path)?;
        verify::refuse_contradictions(&path, &submission)?;
        if !matrix.add(&submission.result) {
            output::warning(&format!("{} tests no BOSKRYPT sender or receiver, so it has no cell", path.display()));
        }
    }
    if matrix.is_empty() {
        bail!("no result has a cell; the matrix needs runs of a sender or a receiver");
    }
    let only =
        ENDINGS.into_iter().find(|ending| args.out.extension().is_some_and(|own| own.eq_ignore_ascii_case(ending)));
    let mut outputs = Vec::new();
    for ending in ENDINGS.into_iter().filter(|&ending| only.is_none_or(|only| only == ending)) {
        let (kind, content) = match ending {
            "pdf" => (Kind::MatrixPdf, matrix.to_pdf(&Templates::load(args.templates.as_deref())?)?),
            "md" => (Kind::MatrixTable, matrix.to_markdown().into_bytes()),
            _ => (Kind::MatrixTable, matrix.to_csv()?),
        };
        let path = if only.is_some() { args.out.clone() } else { args.out.join(format!("matrix.{ending}")) };
        own_files::refuse_foreign(&path, kind)?;
        outputs.push((path, content));
    }
    for (path, content) in outputs {
        files::replace(&path, content)?;
        output::line(format_args!("Written: {}", path.display()))?;
    }
    Ok(Exit::Pass)
}

/// A folder without a result.json stands for the test reports in it, because Windows does not expand `*.pdf`.
fn inputs(given: &[PathBuf]) -> anyhow::Result<Vec<PathBuf>> {
    let mut inputs = Vec::new();
    for path in given {
        if !path.is_dir() || path.join(RESULT_FILE).exists() {
            inputs.push(path.clone());
            continue;
        }
        let mut reports = input::folder_entries(path)?;
        reports.retain(|file| file.extension().is_some_and(|ending| ending.eq_ignore_ascii_case("pdf")));
        // An earlier matrix may lie among them.
        reports.retain(|file| !file.ends_with("matrix.pdf"));
        if reports.is_empty() {
            bail!("{} holds no result.json and no test report; check the path", path.display());
        }
        inputs.extend(reports);
    }
    Ok(inputs)
}
