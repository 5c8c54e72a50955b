//! Opens a file that was handed in: a test report as PDF, or a result.json.

use crate::report::pdf::Pictures;
use crate::report::templates::submitted::{self, MAX_TEMPLATE_BYTES, Refusal};
use crate::report::templates::{self, LOGO, Sources, Templates};
use crate::report::test_report::RESULT_FILE;
use crate::report::test_report::manifest::{self, Manifest};
use crate::result::RunResult;
use crate::support::input::{FileError, encoding};
use crate::support::phrase::Phrase;
use crate::verify::pdf_reader::pages::Page;
use crate::verify::pdf_reader::{self, MAX_ATTACHMENT_BYTES, MAX_FILE_BYTES, PdfError, PdfFile};

/// Each JSON value takes more memory than its text. A result has one for every 20 bytes or so.
const MAX_JSON_VALUES: usize = MAX_ATTACHMENT_BYTES / 16;
/// The details are copied and searched many times, and more than this would not fit on the pages.
const MAX_DETAILS_BYTES: usize = 1 << 20;
/// The work for a report grows with the product of these two. A run has some 500 cases and a few diagnoses.
const MAX_CASES: usize = 20_000;
const MAX_DIAGNOSES: usize = 100;

pub(crate) struct Submission {
    pub(crate) result: RunResult,
    /// `None` if a result.json was handed in.
    pub(crate) pdf: Option<SubmittedPdf>,
}

/// What a PDF holds besides its result.
pub(crate) struct SubmittedPdf {
    /// The attached result, whose digest the annex states.
    pub(super) json: Vec<u8>,
    pub(super) rendered_by: String,
    pub(super) templates: Sources,
    /// The logo and the photos.
    pictures: Pictures,
    pub(super) pages: Vec<Page>,
    pub(super) has_active_content: bool,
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
    /// The error says why the file cannot be read or holds no result.
    pub(crate) fn open(bytes: &[u8]) -> Result<Submission, Phrase> {
        if bytes.len() > MAX_FILE_BYTES {
            return Err(phrase!("verify.too_large", mebibytes = MAX_FILE_BYTES >> 20));
        }
        if pdf_reader::header_offset(bytes).is_none() {
            return Ok(Submission { result: parse_result(bytes)?, pdf: None });
        }
        let file = PdfFile::open(bytes)?;
        let attachments = file.attachments()?;
        let named = |name: &str| attachments.iter().find(|attachment| attachment.name == name);
        let json = file.content_of(named(RESULT_FILE).ok_or(phrase!("verify.no_result"))?, MAX_ATTACHMENT_BYTES)?;
        let result = parse_result(&json)?;
        let text_of = |attachment| file.content_of(attachment, MAX_TEMPLATE_BYTES).map(encoding::decode);
        let manifest = match named(manifest::FILE) {
            Some(attachment) => Manifest::parse(&text_of(attachment)?).map_err(unreadable)?,
            None => Manifest::implied_by(&result),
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
            rendered_by: manifest.rendered_by,
            pages: file.pages()?,
            has_active_content: file.has_active_content()?,
        };
        Ok(Submission { result, pdf: Some(pdf) })
    }
}

fn parse_result(bytes: &[u8]) -> Result<RunResult, Phrase> {
    if bytes.iter().filter(|byte| matches!(byte, b',' | b'[' | b'{')).count() > MAX_JSON_VALUES {
        return Err(phrase!("verify.too_complex"));
    }
    let json = encoding::decode(bytes.to_vec());
    if !json.trim_start().starts_with('{') {
        return Err(phrase!("verify.unknown_kind"));
    }
    let result = RunResult::parse(RESULT_FILE, &json).map_err(unreadable)?;
    let has_long_diagnosis =
        result.diagnoses.iter().any(|diagnosis| diagnosis.cases.len() + diagnosis.shared_cases.len() > MAX_CASES);
    let has_long_details = serde_json::to_string(&result.details).unwrap_or_default().len() > MAX_DETAILS_BYTES;
    if has_long_details
        || result.cases.len() > MAX_CASES
        || result.diagnoses.len() > MAX_DIAGNOSES
        || has_long_diagnosis
    {
        return Err(phrase!("verify.too_complex"));
    }
    Ok(result)
}

impl SubmittedPdf {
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
