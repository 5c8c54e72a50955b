//! Reads a PDF that somebody handed in: its attachments, and what its pages draw.
//!
//! The file is not trusted. lopdf's loader parses every object at once and limits only single streams, so a small
//! file can make it use gigabytes. This reader parses an object when it is needed and charges all work to one
//! budget. It uses lopdf's object types and stream filters.

mod attachments;
pub(crate) mod characters;
pub(crate) mod compare;
pub(crate) mod content;
mod cross_reference;
mod file;
pub(crate) mod fingerprint;
pub(crate) mod geometry;
pub(crate) mod pages;
mod syntax;
#[cfg(test)]
mod tests;

pub(crate) use file::PdfFile;

pub(crate) use crate::report::pdf::{MAX_ATTACHMENT_BYTES, MAX_FILE_BYTES};

/// Why a PDF cannot be read.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum PdfError {
    NotPdf,
    Cut,
    Encrypted,
    Damaged,
    /// A stream inflates to more than this many bytes.
    Inflates {
        limit_bytes: usize,
    },
    /// It has far more objects, pages or drawing operations than any test report.
    TooComplex,
    /// Two attachments have this name, so it is not clear which one counts.
    Ambiguous(String),
}

impl From<lopdf::Error> for PdfError {
    fn from(_: lopdf::Error) -> PdfError {
        PdfError::Damaged
    }
}

type Result<T> = std::result::Result<T, PdfError>;

/// Where the PDF starts. Viewers accept up to 1024 other bytes before it.
pub(crate) fn header_offset(bytes: &[u8]) -> Option<usize> {
    // A result may quote the header in one of its texts.
    if bytes.trim_ascii_start().starts_with(b"{") {
        return None;
    }
    bytes.windows(5).take(1024).position(|window| window == b"%PDF-")
}

/// The property of the fuzz target: any bytes are read or refused, and the pages of a file equal themselves.
#[cfg(any(test, feature = "fuzzing"))]
pub(crate) fn read_everything(bytes: &[u8]) -> Vec<Vec<u8>> {
    let Ok(file) = PdfFile::open(bytes) else {
        return Vec::new();
    };
    if let Ok(pages) = file.pages() {
        assert!(pages.iter().all(|page| compare::additions(page, page).is_ok_and(|added| added.is_empty())));
    }
    let attachments = file.attachments().unwrap_or_default();
    attachments.iter().filter_map(|attachment| file.content_of(attachment, 1 << 20).ok()).collect()
}
