//! Opens a file that was handed in: a test report as PDF, or a result.json.

use std::borrow::Borrow;
use std::fs::File;
use std::io::Read;
use std::path::Path;

use super::limits;
use crate::report::pdf::Pictures;
use crate::report::templates::submitted::{self, MAX_TEMPLATE_BYTES, Refusal};
use crate::report::templates::{self, LOGO, Sources, Templates};
use crate::report::test_report::RESULT_FILE;
use crate::report::test_report::manifest::{self, Manifest};
use crate::result::RunResult;
use crate::support::input::{FileError, encoding};
use crate::support::phrase::Phrase;
use crate::verify::pdf_reader::pages::{Page, Script};
use crate::verify::pdf_reader::{self, MAX_ATTACHMENT_BYTES, MAX_FILE_BYTES, PdfError, PdfFile};

pub(crate) struct Submission {
    pub(crate) result: RunResult,
    /// `None` if a result.json was handed in.
    pub(crate) pdf: Option<SubmittedPdf>,
}

/// What a PDF holds besides its result.
pub(crate) struct SubmittedPdf {
    /// The attached result, whose digest the annex states.
    pub(super) json: Vec<u8>,
    pub(super) manifest: Manifest,
    pub(super) templates: Sources,
    /// The logo and the photos.
    pictures: Pictures,
    pub(super) pages: Vec<Page>,
    pub(super) script: Option<Script>,
    pub(super) other_attachments: Vec<String>,
}

impl From<PdfError> for Phrase {
    fn from(error: PdfError) -> Phrase {
        match error {
            PdfError::NotPdf => phrase!("verify.unknown_kind"),
            PdfError::Cut => phrase!("verify.cut"),
            PdfError::Encrypted => phrase!("verify.encrypted"),
            PdfError::Damaged => phrase!("verify.damaged"),
            PdfError::Inflates { limit_bytes } if limit_bytes < 1 << 20 => {
                phrase!("verify.inflates", limit = format!("{} KiB", limit_bytes >> 10))
            }
            PdfError::Inflates { limit_bytes } => {
                phrase!("verify.inflates", limit = format!("{} MiB", limit_bytes >> 20))
            }
            PdfError::TooComplex => phrase!("verify.too_complex"),
            PdfError::Ambiguous(name) => phrase!("verify.ambiguous", name),
        }
    }
}

fn unreadable(error: FileError) -> Phrase {
    phrase!("verify.unreadable", why = error.to_string())
}

impl Submission {
    pub(crate) fn read(path: &Path) -> Result<Submission, Phrase> {
        let mut bytes = Vec::new();
        let read = File::open(path).and_then(|file| file.take(MAX_FILE_BYTES as u64 + 1).read_to_end(&mut bytes));
        read.map_err(|error| phrase!("verify.no_file", why = error.to_string()))?;
        Submission::open(&bytes)
    }

    /// The error says why the file cannot be read or holds no result.
    pub(crate) fn open(bytes: &[u8]) -> Result<Submission, Phrase> {
        if pdf_reader::header_offset(bytes).is_none() {
            limits::check_file(bytes).and_then(|()| limits::check_json(bytes))?;
            return Ok(Submission { result: parse_result(bytes)?, pdf: None });
        }
        let (pdf, result) = SubmittedPdf::open(bytes, parse_result)?;
        Ok(Submission { result, pdf: Some(pdf) })
    }
}

fn parse_result(bytes: &[u8]) -> Result<RunResult, Phrase> {
    let json = encoding::decode(bytes.to_vec());
    if !json.trim_start().starts_with('{') {
        return Err(phrase!("verify.unknown_kind"));
    }
    let result = RunResult::parse(RESULT_FILE, &json).map_err(unreadable)?;
    limits::check_result(&result)?;
    Ok(result)
}

impl SubmittedPdf {
    /// `result_in` reads the attached result. One who has just written the PDF knows it already.
    pub(super) fn open<Attached: Borrow<RunResult>>(
        bytes: &[u8],
        result_in: impl FnOnce(&[u8]) -> Result<Attached, Phrase>,
    ) -> Result<(SubmittedPdf, Attached), Phrase> {
        limits::check_file(bytes)?;
        let file = PdfFile::open(bytes)?;
        let attachments = file.attachments()?;
        let named = |name: &str| attachments.iter().find(|attachment| attachment.name == name);
        let json = file.content_of(named(RESULT_FILE).ok_or(phrase!("verify.no_result"))?, MAX_ATTACHMENT_BYTES)?;
        limits::check_json(&json)?;
        let result = result_in(&json)?;
        let text_of = |attachment| file.content_of(attachment, MAX_TEMPLATE_BYTES).map(encoding::decode);
        let manifest = match named(manifest::FILE) {
            Some(attachment) => Manifest::parse(&text_of(attachment)?).map_err(unreadable)?,
            None => Manifest::implied_by(result.borrow()),
        };

        let mut candidates = Sources::new();
        for attachment in attachments.iter().filter(|attachment| templates::is_template_name(&attachment.name)) {
            candidates.insert(attachment.name.clone(), text_of(attachment)?);
        }
        let templates = templates::used_by_test_report(&candidates);
        let is_ours = |name: &String| name == RESULT_FILE || name == manifest::FILE || templates.contains_key(name);
        let names = attachments.iter().map(|attachment| attachment.name.clone());
        let pdf = SubmittedPdf {
            json,
            other_attachments: names.filter(|name| !is_ours(name)).collect(),
            templates,
            pictures: manifest.pictures(file.pictures()?).ok_or(phrase!("verify.too_complex"))?,
            manifest,
            pages: file.pages()?,
            script: file.script()?,
        };
        Ok((pdf, result))
    }

    pub(crate) fn photos(&self) -> Pictures {
        let mut photos = self.pictures.clone();
        photos.remove(LOGO);
        photos
    }

    /// The templates and the logo that the pages were made with.
    pub(crate) fn templates(&self) -> Result<Templates, Refusal> {
        submitted::load(&self.templates, self.pictures.get(LOGO).cloned())
    }
}
