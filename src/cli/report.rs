//! `report`: the protocol from a saved result.

use std::path::{Path, PathBuf};

use anyhow::bail;

use super::{Exit, Outcome, files, output};
use crate::boskrypt::address::Address;
use crate::details::Details;
use crate::report::protocol::{self, Source};
use crate::report::stated;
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
    let details = match &args.details {
        Some(details) => with_stored_observations(read_details(details)?, files::folder_of(details), &result.details)?,
        None => result.details.clone(),
    };
    let source = Source { result: &result, json: &json, details: &details, folder: files::folder_of(&path) };
    files::replace_own_kind(
        &args.out,
        "pdf",
        &protocol::render(&source, &Templates::load(args.templates.as_deref())?)?,
    )?;
    output::print(format_args!("Written: {}\n{}", args.out.display(), details_notice(&source)))?;
    Ok(Exit::Pass)
}

/// New details replace the stored ones, but a test keeps the remark and photos that they say nothing about.
fn with_stored_observations(mut details: Details, folder: &Path, stored: &Details) -> anyhow::Result<Details> {
    let tested = stored.ric.unwrap_or(Address::TEST);
    if let Some(stated) = details.ric.filter(|&stated| stated != tested) {
        bail!(
            "the details give the RIC {stated}, but the run used {tested}; correct `ric`, or run again with these details"
        );
    }
    details.ric = stored.ric;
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

/// What the user should know of the details before handing the protocol in.
pub(super) fn details_notice(&Source { result, details, .. }: &Source) -> String {
    let mut notice = String::new();
    let missing = stated::missing_fields(result, details).join(", ");
    if !missing.is_empty() {
        notice += &format!("The protocol says \"nicht angegeben\" for: {missing}\n");
        notice += "Give them with --details FILE; `boskrypt-iop init` writes such a file.\n";
    }
    let hidden = stated::fields_with_keys(result, details).join(", ");
    if !hidden.is_empty() {
        notice += &format!("The protocol shows <key> for a long run of hex digits in: {hidden}\n");
        notice += "If that is no key, shorten it or write it in groups.\n";
    }
    let (from, to) = stated::period(result, details);
    if !(from..=to).contains(&result.date) {
        notice += &format!("The run of {} is outside the stated period; check `from` and `to`.\n", result.date);
    }
    notice
}
