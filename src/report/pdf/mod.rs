//! Turns page markup into a PDF/A-3b file. The module `typeset` lays it out, because printpdf's own HTML mode
//! lets long Base64 run off the page and has no headers or bookmarks.

mod archive;
mod fonts;
mod write;

use std::collections::BTreeMap;

use anyhow::Context;
pub(crate) use archive::{Attachment, Deflated};

use super::picture::Picture;
use crate::report::typeset::layout::Mark;
use crate::report::typeset::{markup, pages};

/// The largest file that is read. It has room for about 200 photos.
pub(crate) const MAX_FILE_BYTES: usize = 64 << 20;
/// The largest size to which an attachment may inflate.
pub(crate) const MAX_ATTACHMENT_BYTES: usize = 64 << 20;

/// The pictures that markup may name.
pub(crate) type Pictures = BTreeMap<String, Picture>;

/// A document whose text is broken into lines and pages.
pub(crate) struct Layout {
    document: markup::Document,
    pages: Vec<pages::Page>,
    fonts: fonts::Fonts,
    pictures: Pictures,
}

/// A run of text and its place, in points from the lower left corner of its page.
pub(crate) struct PlacedText {
    pub(crate) text: String,
    pub(crate) left: f32,
    pub(crate) baseline: f32,
    pub(crate) width: f32,
    pub(crate) size: f32,
}

impl Layout {
    /// `docs/test-report.md` describes the markup. `banner` is markup too, and goes on top of every page.
    pub(crate) fn new(markup: &str, banner: &str, pictures: Pictures) -> anyhow::Result<Layout> {
        let aspects = pictures.iter().map(|(name, picture)| (name.clone(), picture.aspect())).collect();
        let mut document = markup::parse(markup, &aspects)?;
        document.header.extend(markup::parse(&format!("<document>{banner}</document>"), &aspects)?.body);
        let fonts = fonts::Fonts::load()?;
        let pages = pages::paginate(&document, &|face, character| fonts.measure(face, character))
            .context("the document is far too long; shorten the remarks, or check the templates")?;
        Ok(Layout { document, pages, fonts, pictures })
    }

    /// The pictures that the pages show.
    pub(crate) fn shown_pictures(&self) -> Pictures {
        let mut shown = Pictures::new();
        for (_, mark) in self.pages.iter().flat_map(|page| &page.marks) {
            if let Mark::Image { name, .. } = mark {
                shown.insert(name.clone(), self.pictures[name].clone());
            }
        }
        shown
    }

    pub(crate) fn draw(&self) -> anyhow::Result<write::DrawnPages> {
        write::draw(self)
    }

    /// The texts of each page, in the order in which the PDF draws them.
    pub(crate) fn texts(&self) -> Vec<Vec<PlacedText>> {
        let (_, page_height) = pages::size(&self.document);
        let placed = |(top, mark): &(f32, Mark)| {
            let Mark::Text { baseline, run } = mark else {
                return None;
            };
            let width: f32 = run.text.chars().map(|character| self.fonts.measure(run.style.face, character).1).sum();
            Some(PlacedText {
                text: run.text.clone(),
                left: pages::SIDE_MARGIN + run.x,
                baseline: page_height - top - baseline,
                width: width * run.size,
                size: run.size,
            })
        };
        self.pages.iter().map(|page| page.marks.iter().filter_map(placed).collect()).collect()
    }
}
