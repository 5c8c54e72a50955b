//! `matrix`: writes the compatibility matrix from test reports and saved results.

use std::path::{Path, PathBuf};

use super::own_files::{self, Kind};
use super::verify::LanguageOption;
use super::{Exit, Outcome};
use crate::report::matrix::Matrix;
use crate::report::templates::Templates;
use crate::support::phrase::Phrase;
use crate::support::wording::Language;
use crate::support::{files, output};
use crate::verify::collection::Collection;

#[derive(clap::Args)]
#[command(after_help = "Example:\n  boskrypt-iop matrix reports --out matrix --language de")]
pub(super) struct Args {
    /// Test reports (PDF), results, or folders. A folder stands for all of them in it and in its subfolders
    #[arg(required = true, value_name = "RESULT")]
    results: Vec<PathBuf>,
    /// A folder for matrix.pdf, matrix.md and matrix.csv, or one file with such an ending
    #[arg(long, value_name = "PATH", default_value = ".")]
    out: PathBuf,
    /// Your own wording and logo for the PDF
    #[arg(long, value_name = "DIR")]
    templates: Option<PathBuf>,
    #[command(flatten)]
    language: LanguageOption,
}

const ENDINGS: [&str; 3] = ["pdf", "md", "csv"];

pub(super) fn execute(args: &Args) -> Outcome {
    let language = args.language.chosen();
    match write_matrix(args, language) {
        Ok(written) => {
            for path in written {
                output::line(phrase!("matrix.written", file = name_of(&path)).in_words(language))?;
            }
            Ok(Exit::Pass)
        }
        Err(lines) => {
            output::error_in(language, &lines);
            Ok(Exit::Usage)
        }
    }
}

fn name_of(path: &Path) -> String {
    path.display().to_string()
}

/// Gives the files that were written, or the lines of an error.
fn write_matrix(args: &Args, language: Language) -> Result<Vec<PathBuf>, Vec<Phrase>> {
    let not_rendered = |error: anyhow::Error| vec![phrase!("matrix.not_rendered", why = format!("{error:#}"))];
    let templates = Templates::load(args.templates.as_deref()).map_err(not_rendered)?;
    let matrix = collect(&args.results, language)?;
    let only =
        ENDINGS.into_iter().find(|ending| args.out.extension().is_some_and(|own| own.eq_ignore_ascii_case(ending)));
    let mut outputs = Vec::new();
    for ending in ENDINGS.into_iter().filter(|&ending| only.is_none_or(|only| only == ending)) {
        let (kind, content) = match ending {
            "pdf" => (Kind::MatrixPdf, matrix.to_pdf(&templates).map_err(not_rendered)?),
            "md" => (Kind::MatrixTable, matrix.to_markdown().into_bytes()),
            _ => (Kind::MatrixTable, matrix.to_csv().map_err(not_rendered)?),
        };
        let path = if only.is_some() { args.out.clone() } else { args.out.join(format!("matrix.{ending}")) };
        if own_files::is_foreign(&path, kind) {
            return Err(vec![phrase!("matrix.foreign_file", file = name_of(&path))]);
        }
        outputs.push((path, content));
    }
    for (path, content) in &outputs {
        files::write_atomically(path, content, None).map_err(|error| vec![files::not_written(path, &error)])?;
    }
    Ok(outputs.into_iter().map(|(path, _)| path).collect())
}

/// Checks all files, and says on the way what the office must know of each.
fn collect(paths: &[PathBuf], language: Language) -> Result<Matrix, Vec<Phrase>> {
    let warn = |phrase: Phrase| output::warning_in(language, &[phrase]);
    let Collection { reports, skipped, bad } = Collection::of(paths);
    for (path, why) in skipped {
        warn(phrase!("matrix.skipped", file = name_of(&path), why));
    }
    if !bad.is_empty() {
        let mut lines = vec![phrase!("matrix.bad_files", count = bad.len())];
        for (path, reasons) in bad {
            lines.extend(reasons.into_iter().map(|why| phrase!("matrix.bad_file", file = name_of(&path), why)));
        }
        lines.push(phrase!("matrix.bad_files_advice"));
        return Err(lines);
    }
    let mut matrix = Matrix::default();
    for report in reports {
        let file = name_of(&report.path);
        if !matrix.add(&file, &report.result, report.why_unchecked.is_empty()) {
            warn(phrase!("matrix.no_cell", file));
        } else if let Some(why) = report.why_unchecked.into_iter().next() {
            warn(phrase!("matrix.unchecked_file", file, why));
        }
    }
    for (number, files) in matrix.mark_reused_numbers() {
        warn(phrase!("matrix.reused_number", number, files));
    }
    if matrix.is_empty() { Err(vec![phrase!("matrix.empty")]) } else { Ok(matrix) }
}
