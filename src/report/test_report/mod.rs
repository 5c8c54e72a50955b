//! The test report (Prüfprotokoll) of Part 3: its pages, and the attachments from which they can be made again.

mod bench_view;
mod diagnosis_view;
mod event_view;
mod limits_view;
pub(crate) mod manifest;
pub(crate) mod public_copy;
mod readings;
mod setup_view;
pub(crate) mod short_record;
mod test_view;
mod view;

use std::path::{Path, PathBuf};

use manifest::Manifest;
use sha2::{Digest, Sha256};

use super::pdf::{Attachment, Deflated, Layout, Pictures};
use super::picture::Picture;
use super::templates::Templates;
use crate::result::RunResult;
use crate::result::details::Details;
use crate::support::input::FileError;
use crate::support::parallel;

/// The name of the result, in the output folder and as an attachment.
pub(crate) const RESULT_FILE: &str = "result.json";
pub(crate) const PDF_FILE: &str = "pruefprotokoll.pdf";
/// The folder for the copies of the photos. It is not `photos`, where a user's originals may well be.
pub(crate) const PHOTO_FOLDER: &str = "protocol-photos";

/// The PDF for `result`, with the details that it holds.
pub(crate) fn render(result: &RunResult, photos: Pictures, templates: &Templates) -> anyhow::Result<Vec<u8>> {
    let mut result = public_copy::of(result);
    if short_record::is_needed_for(&result) {
        short_record::shorten(&mut result);
    }
    let json = serde_json::to_string_pretty(&result)? + "\n";
    let draw = || {
        let layout = lay_out(&result, json.as_bytes(), photos, templates)?;
        anyhow::Ok((layout.draw()?, Manifest::of(&layout.shown_pictures())))
    };
    let (deflated_json, drawn) = parallel::join(|| Deflated::of(&json), draw);
    let (pages, manifest) = drawn?;
    let manifest_json = serde_json::to_string_pretty(&manifest)? + "\n";

    let mut attachments = vec![Attachment {
        name: RESULT_FILE.into(),
        media_type: "application/json",
        description: "Ergebnis und Aufzeichnung des Prüflaufs",
        content: deflated_json?,
    }];
    if manifest != Manifest::implied_by(&result) {
        attachments.push(Attachment {
            name: manifest::FILE.into(),
            media_type: "application/json",
            description: "Version des Prüfprogramms und Prüfsummen der Bilder",
            content: Deflated::of(&manifest_json)?,
        });
    }
    for (name, source) in templates.changed_for_test_report() {
        attachments.push(Attachment {
            name: name.clone(),
            media_type: "text/plain",
            description: "Geänderte Vorlage",
            content: Deflated::of(source)?,
        });
    }
    pages.into_pdf(result.date, &attachments)
}

/// The pages for a result that is attached as `json`.
pub(crate) fn lay_out(
    result: &RunResult,
    json: &[u8],
    photos: Pictures,
    templates: &Templates,
) -> anyhow::Result<Layout> {
    let mut view = view::of(result);
    view["has_changed_templates"] = (!templates.changed_for_test_report().is_empty()).into();
    let (markup, fixed) = templates.render_test_report(view, &hex::encode(Sha256::digest(json)))?;
    let mut pictures = templates.pictures();
    pictures.extend(photos);
    Layout::new(&markup, Some(&fixed), pictures)
}

/// The name by which a template shows a photo. The first photo of a test has the position 1.
pub(crate) fn photo_name(test: u8, position: usize) -> String {
    format!("test-{test:02}-{position}")
}

/// Where the copy of a photo is, from the folder of its result.
pub(crate) fn photo_path(test: u8, position: usize) -> PathBuf {
    format!("{PHOTO_FOLDER}/{}.jpg", photo_name(test, position)).into()
}

/// Loads the photos that `details` names. Their paths start at `folder`.
pub(crate) fn load_photos(details: &Details, folder: &Path) -> Result<Pictures, FileError> {
    let mut photos = Pictures::new();
    for (number, test) in &details.tests {
        for (path, position) in test.photos.iter().zip(1..) {
            photos.insert(photo_name(number.0, position), Picture::load(&folder.join(path))?);
        }
    }
    Ok(photos)
}
