//! The attachment `report.json`: what the pages were made from besides the result and the templates.

use std::collections::BTreeMap;
use std::sync::Arc;

use serde::{Deserialize, Serialize};
use sha2::{Digest, Sha256};

use crate::report::build;
use crate::report::pdf::MAX_FILE_BYTES;
use crate::report::pdf::Pictures;
use crate::report::picture::Picture;
use crate::result::{Build, RunResult};
use crate::support::input::{FileError, json_file};

pub(crate) const FILE: &str = "report.json";
const FORMAT: u32 = 1;

#[derive(Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Manifest {
    format: u32,
    /// The release that made the pages. It may be a later one than the release that made the run.
    pub(crate) rendered_by: String,
    /// Release 0.2.0 wrote none.
    #[serde(default)]
    pub(crate) build: Option<Build>,
    /// The logo and the photos, by the names that the templates use.
    pictures: BTreeMap<String, PictureEntry>,
}

#[derive(Debug, PartialEq, Serialize, Deserialize)]
struct PictureEntry {
    digest: String,
    width_pixels: u32,
    height_pixels: u32,
}

/// The first 24 hex digits of the SHA-256. More would look like a key.
fn digest(jpeg: &[u8]) -> String {
    hex::encode(&Sha256::digest(jpeg)[..12])
}

impl Manifest {
    pub(super) fn of(pictures: &Pictures) -> Manifest {
        let mut entries = BTreeMap::new();
        for (name, Picture { jpeg, width, height }) in pictures {
            entries.insert(
                name.clone(),
                PictureEntry { digest: digest(jpeg), width_pixels: *width, height_pixels: *height },
            );
        }
        Manifest {
            format: FORMAT,
            rendered_by: env!("CARGO_PKG_VERSION").into(),
            build: Some(build::this().clone()),
            pictures: entries,
        }
    }

    /// What a test report without this attachment was made from.
    pub(crate) fn implied_by(result: &RunResult) -> Manifest {
        Manifest {
            format: FORMAT,
            rendered_by: result.tool_version.clone(),
            build: result.build.clone(),
            pictures: BTreeMap::new(),
        }
    }

    pub(crate) fn parse(json: &str) -> Result<Manifest, FileError> {
        json_file::parse(FILE, json, FORMAT, "the report.json of a test report")
    }

    /// Finds each listed picture among `jpegs`. One that is not there comes back without content.
    ///
    /// Returns `None` if the pictures would not fit into a PDF, which happens when one is listed under many names.
    pub(crate) fn pictures(&self, jpegs: Vec<Vec<u8>>) -> Option<Pictures> {
        let by_digest: BTreeMap<String, Arc<[u8]>> =
            jpegs.into_iter().map(|jpeg| (digest(&jpeg), jpeg.into())).collect();
        let mut pictures = Pictures::new();
        for (name, entry) in &self.pictures {
            let jpeg = by_digest.get(&entry.digest).cloned().unwrap_or_default();
            let picture = Picture { jpeg, width: entry.width_pixels.max(1), height: entry.height_pixels.max(1) };
            pictures.insert(name.clone(), picture);
        }
        let total_bytes: usize = pictures.values().map(|picture| picture.jpeg.len()).sum();
        (total_bytes <= MAX_FILE_BYTES).then_some(pictures)
    }
}
