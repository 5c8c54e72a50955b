//! The photos of the tests. The page knows a photo only by the name that the run has given it.

use std::path::{Path, PathBuf};

use serde::Deserialize;

use super::http::{Refusal, Response};
use crate::bench::Bench;
use crate::report::picture::Picture;
use crate::support::phrase::Phrase;

#[derive(Deserialize)]
pub(super) struct PhotoMove {
    photo: String,
    from: u8,
    /// Without a test to go to, the photo is removed.
    to: Option<u8>,
    /// Counted from 0. Without one, the photo goes to the end.
    position: Option<usize>,
}

pub(super) fn name_of(photo: &Path) -> String {
    photo.file_name().unwrap_or_default().to_string_lossy().into_owned()
}

pub(super) fn read_upload(bytes: &[u8]) -> Result<Picture, Phrase> {
    Picture::from_bytes("", bytes).map_err(|_| match bytes.get(4..8) {
        Some(b"ftyp") => phrase!("web.heic_picture"),
        _ => phrase!("web.no_picture"),
    })
}

fn photos_of(bench: &Bench, test: u8) -> Result<Vec<PathBuf>, Refusal> {
    let state = bench.tests().into_iter().find(|state| state.test.number == test);
    state.map(|state| state.photos).ok_or_else(Refusal::not_found)
}

/// The name is only compared with those of the run's photos, so it cannot lead to another file.
fn find(bench: &Bench, name: &str) -> Result<PathBuf, Refusal> {
    let mut photos = bench.tests().into_iter().flat_map(|state| state.photos);
    photos.find(|photo| name_of(photo) == name).ok_or_else(Refusal::not_found)
}

pub(super) fn show(bench: &Bench, name: &str) -> Result<Response, Refusal> {
    let body = std::fs::read(bench.folder().join(find(bench, name)?)).map_err(|_| Refusal::not_found())?;
    Ok(Response { media_type: "image/jpeg", body })
}

pub(super) fn set_caption(bench: &mut Bench, name: &str, caption: &str) -> Result<(), Refusal> {
    Ok(bench.set_caption(find(bench, name)?, caption)?)
}

pub(super) fn move_photo(bench: &mut Bench, wanted: &PhotoMove) -> Result<(), Refusal> {
    let mut source = photos_of(bench, wanted.from)?;
    let at = source.iter().position(|photo| name_of(photo) == wanted.photo).ok_or(phrase!("web.photo_is_gone"))?;
    let photo = source.remove(at);
    // The photo is added first, so that a crash in between cannot lose it.
    if let Some(to) = wanted.to {
        let mut target = photos_of(bench, to)?;
        target.retain(|other| *other != photo);
        target.insert(wanted.position.unwrap_or(usize::MAX).min(target.len()), photo);
        bench.set_photos(to, target)?;
    }
    if wanted.to != Some(wanted.from) {
        bench.set_photos(wanted.from, source)?;
    }
    Ok(())
}
