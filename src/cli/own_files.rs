//! Tells the files that boskrypt-iop wrote from those of others, which it never overwrites.

use std::fs::File;
use std::io::Read;
use std::path::Path;

use anyhow::bail;

use crate::report::matrix::CORNER;
use crate::report::test_report::RESULT_FILE;
use crate::support::files;
use crate::support::input::encoding;
use crate::verify::pdf_reader::{MAX_FILE_BYTES, PdfFile};

/// Each kind of text file shows what it is within this many bytes.
const HEAD_BYTES: usize = 4096;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Kind {
    Result,
    Junit,
    Summary,
    TestReport,
    /// The finished cases of a run that can be resumed.
    Journal,
    MatrixPdf,
    /// The matrix as Markdown or CSV.
    MatrixTable,
}

/// Whether something at `path` would be lost if a file of this kind were written there.
pub(super) fn is_foreign(path: &Path, kind: Kind) -> bool {
    let Ok(metadata) = path.metadata() else {
        return false;
    };
    // An empty file holds nothing, and neither does a device such as /dev/stdout.
    if !metadata.is_file() || metadata.len() == 0 {
        return metadata.is_dir();
    }
    let limit_bytes = if matches!(kind, Kind::TestReport | Kind::MatrixPdf) { MAX_FILE_BYTES } else { HEAD_BYTES };
    let mut bytes = Vec::new();
    let read = File::open(path).and_then(|file| file.take(limit_bytes as u64).read_to_end(&mut bytes));
    read.is_err() || !is_own(bytes, kind)
}

fn is_own(bytes: Vec<u8>, kind: Kind) -> bool {
    let head = || encoding::decode_bytes(&bytes);
    match kind {
        // A program that sorts the fields puts the cases first.
        Kind::Result => [["\"iop\"", "\"tool_version\""], ["\"cases\"", "\"clauses\""]]
            .iter()
            .any(|fields| fields.iter().all(|field| head().contains(field))),
        Kind::Junit => head().contains("<testsuites name=\"boskrypt-iop\""),
        Kind::Journal => head().starts_with("{\"boskrypt_iop_journal\":"),
        Kind::Summary => head().starts_with("# boskrypt-iop: "),
        Kind::MatrixTable => CORNER.split_once('ä').is_some_and(|(start, _)| head().contains(start)),
        Kind::TestReport | Kind::MatrixPdf => {
            let Ok(pdf) = PdfFile::open(&bytes) else {
                return false;
            };
            // Somebody's signature cannot be made again, so a signed file is no longer ours.
            let is_signed = bytes.windows(10).any(|window| window == b"/ByteRange");
            let has_result = pdf.attachments().unwrap_or_default().iter().any(|file| file.name == RESULT_FILE);
            pdf.creator().is_ok_and(|creator| creator == env!("CARGO_PKG_NAME"))
                && !is_signed
                && (kind == Kind::TestReport || !has_result)
        }
    }
}

pub(super) fn refuse_foreign(path: &Path, kind: Kind) -> anyhow::Result<()> {
    if is_foreign(path, kind) {
        let what = match kind {
            Kind::Result => "no result",
            Kind::Journal => "no journal",
            Kind::Junit | Kind::Summary => "no report",
            Kind::TestReport => "no unsigned test report",
            Kind::MatrixPdf | Kind::MatrixTable => "no matrix",
        };
        bail!(
            "{} is {what} of boskrypt-iop, so it stays as it is; move it away, or choose another path with --out",
            path.display()
        );
    }
    Ok(())
}

/// Writes `path`, unless it holds something else than a file of this kind.
pub(super) fn replace(path: &Path, kind: Kind, content: &[u8]) -> anyhow::Result<()> {
    refuse_foreign(path, kind)?;
    files::replace(path, content)
}
