//! `report`: the protocol from a saved result.

use std::path::{Path, PathBuf};

use anyhow::bail;

use super::{Exit, Outcome, files, output};
use crate::details::Details;
use crate::report::protocol::{self, Source};
use crate::report::templates::Templates;
use crate::run::result::RunResult;
use crate::text;

#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  boskrypt-iop report iop-results/result.json --details details.toml --out pruefprotokoll.pdf"
)]
pub(super) struct Args {
    /// A result.json, or the folder that holds it
    result: PathBuf,
    /// Details to use in place of those that the run had
    #[arg(long, value_name = "FILE")]
    details: Option<PathBuf>,
    /// Your own wording and logo; `init --templates DIR` writes the built-in set
    #[arg(long, value_name = "DIR")]
    templates: Option<PathBuf>,
    /// The PDF to write
    #[arg(long, value_name = "FILE.pdf", default_value = "pruefprotokoll.pdf")]
    out: PathBuf,
}

pub(super) fn execute(args: &Args) -> Outcome {
    let (path, json, result) = read_result(&args.result)?;
    if !result.concerns_boskrypt() {
        bail!("{} holds no BOSKRYPT case, so it has no IOP protocol; see its summary.md", path.display());
    }
    [Some(&path), args.details.as_ref()]
        .into_iter()
        .flatten()
        .try_for_each(|input| files::keep_apart(&args.out, input))?;
    let details = match &args.details {
        Some(details) => with_stored_observations(read_details(details)?, files::folder_of(details), &result.details)?,
        None => result.details.clone(),
    };
    let source = Source { result: &result, json: &json, details: &details, folder: files::folder_of(&path) };
    files::replace(&args.out, protocol::render(&source, &Templates::load(args.templates.as_deref())?)?)?;
    output::print(format_args!("Written: {}\n{}", args.out.display(), missing_fields_notice(&source)))?;
    Ok(Exit::Pass)
}

/// New details replace the stored ones, but a test keeps the remark and photos that they say nothing about.
fn with_stored_observations(mut details: Details, folder: &Path, stored: &Details) -> anyhow::Result<Details> {
    for photo in details.tests.values_mut().flat_map(|test| &mut test.photos) {
        *photo = std::path::absolute(folder.join(&photo))?;
    }
    for (number, stored) in &stored.tests {
        let test = details.test_mut(number.0);
        if test.remark.is_empty() {
            test.remark = stored.remark.clone();
        }
        if test.photos.is_empty() {
            test.photos = stored.photos.clone();
        }
    }
    Ok(details)
}

/// The file's path, its text and its content.
pub(super) fn read_result(path: &Path) -> anyhow::Result<(PathBuf, String, RunResult)> {
    let path = if path.is_dir() { path.join("result.json") } else { path.to_owned() };
    let json = text::read_file(&path)?;
    let result = RunResult::parse(&path.display().to_string(), &json)?;
    Ok((path, json, result))
}

pub(super) fn read_details(path: &Path) -> anyhow::Result<Details> {
    Ok(Details::parse(&path.display().to_string(), &text::read_file(path)?)?)
}

pub(super) fn missing_fields_notice(source: &Source) -> String {
    match protocol::missing_fields(source.result, source.details).join(", ") {
        none if none.is_empty() => none,
        fields => format!(
            "The protocol says \"nicht angegeben\" for: {fields}\nGive them with --details FILE; `boskrypt-iop init` writes such a file.\n"
        ),
    }
}
