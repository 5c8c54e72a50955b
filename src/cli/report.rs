//! `report`: writes the test report again from a saved result.

use std::path::{Path, PathBuf};

use anyhow::{anyhow, bail};

use super::own_files::{self, Kind};
use super::{Exit, Outcome, verify};
use crate::report::pace::Pace;
use crate::report::pdf::Pictures;
use crate::report::templates::Templates;
use crate::report::templates::submitted::Refusal;
use crate::report::{stated, test_report};
use crate::result::RunResult;
use crate::result::details::Details;
use crate::standards::boskrypt::address::Address;
use crate::support::files;
use crate::support::output;
use crate::support::text::{counted, quoted};
use crate::support::{input, parallel};
use crate::verify::limits;
use crate::verify::submission::{Submission, SubmittedPdf};

#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  boskrypt-iop report iop-results/result.json --details details.toml --out pruefprotokoll.pdf"
)]
pub(super) struct Args {
    /// A result.json, the folder that holds it, or a test report (PDF)
    result: PathBuf,
    /// Details to use in place of those that the run had
    #[arg(long, value_name = "FILE")]
    details: Option<PathBuf>,
    /// A folder with your own wording and logo; `init --templates DIR` writes the built-in set
    #[arg(long, value_name = "DIR")]
    templates: Option<PathBuf>,
    /// The PDF to write
    #[arg(long, value_name = "FILE.pdf", default_value = test_report::PDF_FILE)]
    out: PathBuf,
}

pub(super) fn execute(args: &Args) -> Outcome {
    let (path, submission) = verify::open_input(&args.result)?;
    // Playing the record back takes as long as rendering, so the two run side by side.
    let (rendered, checked) =
        parallel::join(|| render(args, &path, &submission), || verify::refuse_contradictions(&path, &submission));
    checked?;
    let (result, templates, pdf) = rendered?;
    own_files::replace(&args.out, Kind::TestReport, &pdf)?;
    output::print(format_args!("Written: {}\n{}", args.out.display(), details_notice(&result, true)))?;
    warn_about_test_report(&result, &templates, &pdf);
    Ok(Exit::Pass)
}

/// The PDF, with the result and the templates that it is made from.
fn render(
    args: &Args,
    path: &Path,
    Submission { result, pdf }: &Submission,
) -> anyhow::Result<(RunResult, Templates, Vec<u8>)> {
    let mut result = result.clone();
    if !result.concerns_boskrypt() {
        bail!("{} holds no BOSKRYPT case, so it has no test report; see its summary.md", path.display());
    }
    let mut stored = result.details.clone();
    let mut new_photos = Pictures::new();
    if let Some(details_path) = &args.details {
        let details = read_details(details_path)?;
        refuse_other_software(&details, &result)?;
        new_photos = test_report::load_photos(&details, files::folder_of(details_path))?;
        // New photos of a test replace its stored ones, which then need not exist any more.
        for (number, test) in &mut stored.tests {
            if !details.test(number.0).photos.is_empty() {
                test.photos.clear();
            }
        }
        result.details = with_stored_observations(details, &stored)?;
    }
    let mut photos = match pdf {
        Some(pdf) => pdf.photos(),
        None => test_report::load_photos(&stored, files::folder_of(path))?,
    };
    photos.extend(new_photos);

    let templates = match (&args.templates, pdf) {
        (None, Some(pdf)) => attached_templates(pdf, path)?,
        (folder, _) => Templates::load(folder.as_deref())?,
    };
    let pdf = test_report::render(&result, photos, &templates)?;
    Ok((result, templates, pdf))
}

fn attached_templates(pdf: &SubmittedPdf, path: &Path) -> anyhow::Result<Templates> {
    pdf.templates().map_err(|refusal| match refusal {
        Refusal::Unsafe(name) => anyhow!(
            "the template {name} in {} computes more than is safe to run; name the templates to use with --templates DIR",
            path.display()
        ),
        Refusal::Broken(error) => error,
    })
}

/// Only the bench can ask whether another version corrects a typo, or means that all tests must be repeated.
fn refuse_other_software(details: &Details, result: &RunResult) -> anyhow::Result<()> {
    let (tested, details) = (&result.details, stated::without_keys(details));
    let versions =
        [(&tested.sender.software, details.sender.software), (&tested.receiver.software, details.receiver.software)];
    for (tested, stated) in versions.into_iter().filter(|_| result.is_from_bench()) {
        if !tested.trim().is_empty() && tested.trim() != stated.trim() {
            bail!(
                "the details give the software {}, but the bench tested {}; correct `software`, or resume the bench \
                 run with these details, which asks why it differs",
                quoted(&stated),
                quoted(tested)
            );
        }
    }
    Ok(())
}

/// New details replace the stored ones, but a test keeps the remark and photos that they say nothing about.
fn with_stored_observations(mut details: Details, stored: &Details) -> anyhow::Result<Details> {
    let tested = stored.ric.unwrap_or(Address::TEST);
    if let Some(stated) = details.ric.filter(|&stated| stated != tested) {
        bail!(
            "the details give the RIC {stated}, but the run used {tested}; correct `ric`, or run again with these details"
        );
    }
    details.ric = stored.ric;
    for (number, stored) in &stored.tests {
        let test = details.test_mut(number.0);
        if test.remark.is_empty() {
            test.remark = stored.remark.clone();
        }
        if test.photos.is_empty() {
            test.photos = stored.photos.clone();
            if test.captions.is_empty() {
                test.captions = stored.captions.clone();
            }
        }
    }
    Ok(details)
}

pub(super) fn read_details(path: &Path) -> anyhow::Result<Details> {
    Ok(Details::parse(&path.display().to_string(), &input::read_file(path)?)?)
}

/// What a maker should know of the test report before handing it in. With `names_fields`, the missing ones are listed.
pub(super) fn details_notice(result: &RunResult, names_fields: bool) -> String {
    let details = &result.details;
    let mut notice = String::new();
    let missing = stated::missing_fields(result, details);
    if names_fields && !missing.is_empty() {
        notice += &format!("The test report says \"nicht angegeben\" for: {}\n", missing.join(", "));
        notice += "Give them with --details FILE; `boskrypt-iop init` writes such a file.\n";
    } else if !missing.is_empty() {
        notice += &format!(
            "To hand the test report in, give its {} with --details.\n",
            counted(missing.len(), "missing detail")
        );
    }
    let hidden = stated::fields_with_keys(result, details).join(", ");
    if !hidden.is_empty() {
        notice += &format!("The test report shows <key> for a long run of hex digits in: {hidden}\n");
        notice += "If that is no key, shorten it.\n";
    }
    if let Some(day) = stated::day_outside_period(result) {
        notice += &format!("The run of {day} is outside the stated period; check `from` and `to`.\n");
    }
    notice
}

/// Warns of all that the maker would otherwise learn only from the office.
pub(super) fn warn_about_test_report(result: &RunResult, templates: &Templates, pdf: &[u8]) {
    for name in templates.ignored() {
        output::warning(&format!("{name} has no effect, because no template can change a verdict; remove it"));
    }
    if let Some(why) = limits::objection_to_test_report(result, pdf) {
        output::warning(&format!("`verify` will not be able to check this test report in full: {}", why.english()));
    }
    if Pace::of(result) == Pace::NotKept {
        output::warning(
            "the adapter declares `real_time`, but answered `advance` before the time had passed. The test report \
             says so. If it simulates time, remove `real_time` from `hello`, and the long cases will run too",
        );
    }
}
