//! A small page layout on printpdf: markup to blocks, blocks to pages, pages to bytes.
//! printpdf's own HTML mode lets long Base64 run off the page and has no headers or bookmarks.

mod fonts;
mod layout;
mod lines;
mod markup;
mod pages;
mod write;

use std::collections::BTreeMap;

use super::picture::Picture;

/// The pictures that markup may name.
pub(crate) type Pictures = BTreeMap<String, Picture>;

/// The same input gives the same bytes. `docs/protocol-pdf.md` describes the markup.
pub(crate) fn render(markup: &str, pictures: &Pictures, date: jiff::civil::Date) -> anyhow::Result<Vec<u8>> {
    let document = markup::parse(markup, pictures)?;
    let fonts = fonts::Fonts::load()?;
    let pages = pages::paginate(&document, &fonts);
    write::to_bytes(&document, &pages, &fonts, pictures, date)
}
