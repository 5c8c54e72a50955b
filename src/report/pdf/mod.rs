//! Markup as a PDF, laid out by `typeset`.
//! printpdf's own HTML mode lets long Base64 run off the page and has no headers or bookmarks.

mod fonts;
mod write;

use std::collections::BTreeMap;

use super::picture::Picture;
use crate::typeset::{markup, pages};

/// The pictures that markup may name.
pub(crate) type Pictures = BTreeMap<String, Picture>;

/// The same input gives the same bytes. `docs/protocol-pdf.md` describes the markup.
pub(crate) fn render(markup: &str, pictures: &Pictures, date: jiff::civil::Date) -> anyhow::Result<Vec<u8>> {
    let aspects = pictures.iter().map(|(name, picture)| (name.clone(), picture.width as f32 / picture.height as f32));
    let document = markup::parse(markup, &aspects.collect())?;
    let fonts = fonts::Fonts::load()?;
    let pages = pages::paginate(&document, &|face, character| fonts.measure(face, character));
    write::to_bytes(&document, &pages, &fonts, pictures, date)
}
