//! `verify`: checks whether the record in a test report supports what the report states.

use std::path::{Path, PathBuf};

use anyhow::{anyhow, bail};

use super::{Exit, Outcome};
use crate::report::test_report::{PDF_FILE, RESULT_FILE};
use crate::support::output;
use crate::support::output::{BAD, DOUBTFUL, GOOD};
use crate::support::phrase::Phrase;
use crate::support::wording::Language;
use crate::verify::submission::Submission;
use crate::verify::{self, Verification};

#[derive(clap::Args)]
#[command(after_help = "\
Example:
  boskrypt-iop verify pruefprotokoll.pdf

The check shows whether the file is consistent. It cannot prove which device gave the replies.

Exit codes:
  0  the record supports all that is stated, whether that is a pass or a failure
  1  it does not, and the first contradictions are named
  2  the file cannot be read, or holds no result
  3  no contradiction was found, but the file could not be checked in full, because 0.1.0, a newer release or another
     build made it")]
pub(super) struct Args {
    /// A test report (PDF), a result.json, or the folder that holds them
    file: PathBuf,
    #[command(flatten)]
    language: LanguageOption,
}

#[derive(clap::Args)]
pub(super) struct LanguageOption {
    /// The language of the answer [default: that of the system]
    #[arg(long, visible_alias = "lang", value_parser = ["de", "en"])]
    language: Option<String>,
}

impl LanguageOption {
    pub(super) fn chosen(&self) -> Language {
        match self.language.as_deref() {
            Some("de") => Language::German,
            Some(_) => Language::English,
            None => Language::of_user(),
        }
    }
}

pub(super) fn execute(args: &Args) -> Outcome {
    let language = args.language.chosen();
    let path = file_for(&args.file);
    let submission = open(&path, language)?;
    let pdf_beside = args.file.join(PDF_FILE);
    let verification = if submission.pdf.is_none() && pdf_beside.is_file() && is_of_this_format(&submission) {
        Verification::of_folder(&submission, &open(&pdf_beside, language)?)
    } else {
        Verification::of(&submission)
    };
    output::print(describe(&verification, language))?;
    Ok(match verification.outcome() {
        verify::Outcome::Consistent => Exit::Pass,
        verify::Outcome::Contradicted => Exit::Fail,
        verify::Outcome::NotCheckedInFull => Exit::NoVerdict,
    })
}

/// The test report beside a result of format 1 has no attachment to check.
fn is_of_this_format(submission: &Submission) -> bool {
    submission.result.format > 1
}

/// A folder stands for its result.json, or for its test report if it has only that.
fn file_for(path: &Path) -> PathBuf {
    if !path.is_dir() {
        return path.to_owned();
    }
    let has_only_pdf = !path.join(RESULT_FILE).exists() && path.join(PDF_FILE).exists();
    path.join(if has_only_pdf { PDF_FILE } else { RESULT_FILE })
}

pub(super) fn open(path: &Path, language: Language) -> anyhow::Result<Submission> {
    Submission::read(path).map_err(|why| anyhow!("{}: {}", path.display(), why.in_words(language)))
}

/// Opens a test report, a result or a folder for another command. Returns the path of the file too.
pub(super) fn open_input(path: &Path) -> anyhow::Result<(PathBuf, Submission)> {
    let path = file_for(path);
    let submission = open(&path, Language::English)?;
    Ok((path, submission))
}

/// Fails if the file at `path` contradicts itself, and warns if it could not be checked in full.
pub(super) fn refuse_contradictions(path: &Path, submission: &Submission) -> anyhow::Result<()> {
    let verification = Verification::of(submission);
    if verification.outcome() == verify::Outcome::NotCheckedInFull {
        output::warning(&format!("{} could not be checked in full; `boskrypt-iop verify` says why", path.display()));
    }
    let contradictions = verification.first_contradictions();
    if !contradictions.is_empty() {
        let lines: Vec<String> = contradictions.iter().map(|phrase| format!("  - {}\n", phrase.english())).collect();
        bail!(
            "{} contradicts itself, so nothing is written:\n{}Use the file as `boskrypt-iop run` wrote it, or run the tests again.",
            path.display(),
            lines.concat()
        );
    }
    Ok(())
}

fn describe(verification: &Verification, language: Language) -> String {
    let words = |phrase: &Phrase| crate::support::redact::keys_in_details(&phrase.in_words(language)).into_owned();
    let list = |heading: Phrase, items: &[Phrase]| {
        let lines: String = items.iter().map(|item| format!("  - {}\n", words(item))).collect();
        if items.is_empty() { lines } else { format!("\n{}:\n{lines}", words(&heading)) }
    };
    let style = match verification.outcome() {
        verify::Outcome::Consistent => GOOD,
        verify::Outcome::Contradicted => BAD,
        verify::Outcome::NotCheckedInFull => DOUBTFUL,
    };
    let mut text = format!("{style}{}{style:#}\n", words(&verification.headline()));
    text += &list(phrase!("verify.contradictions"), &verification.first_contradictions());
    text += "\n";
    if verification.outcome() != verify::Outcome::Consistent {
        text += &format!("{}:\n", words(&phrase!("verify.stated_facts")));
    }
    let labels: Vec<String> = verification.facts.iter().map(|fact| words(&fact.label) + ":").collect();
    let width = labels.iter().map(|label| label.chars().count()).max().unwrap_or(0);
    for (position, (label, fact)) in labels.iter().zip(&verification.facts).enumerate() {
        let label = if labels[..position].last() == Some(label) { "" } else { label };
        text += &format!("{label:width$} {}\n", words(&fact.value));
    }
    text += &list(phrase!("verify.not_judged"), &verification.not_judged);
    text + &format!("\n{}\n", words(&verify::limit_of_proof()))
}
