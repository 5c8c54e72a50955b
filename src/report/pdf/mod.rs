//! Turns page markup into a PDF/A-3b file. The module `typeset` lays it out, because printpdf's own HTML mode
//! lets long Base64 run off the page and has no headers or bookmarks.

mod archive;
mod fixed;
mod fonts;
mod write;

use std::collections::BTreeMap;

use anyhow::Context;
pub(crate) use archive::{Attachment, Deflated};
pub(crate) use fixed::FixedParts;
pub(crate) use fonts::Fonts;

use super::picture::Picture;
use crate::report::typeset::layout::Mark;
use crate::report::typeset::lines::Run;
pub(crate) use crate::report::typeset::markup::Face;
use crate::report::typeset::markup::{FixedPart, Style};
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
    fonts: Fonts,
    pictures: Pictures,
}

/// A run of text and its place, in points from the lower left corner of its page.
pub(crate) struct PlacedText {
    pub(crate) text: String,
    pub(crate) left: f32,
    pub(crate) baseline: f32,
    pub(crate) width: f32,
    pub(crate) size: f32,
    pub(crate) face: Face,
    pub(crate) fixed_part: Option<FixedPart>,
}

impl Layout {
    /// `docs/test-report.md` describes the markup. A test report has `fixed` parts, whatever the markup says.
    pub(crate) fn new(markup: &str, fixed: Option<&FixedParts>, pictures: Pictures) -> anyhow::Result<Layout> {
        let aspects = pictures.iter().map(|(name, picture)| (name.clone(), picture.aspect())).collect();
        let mut document = markup::parse(markup, &aspects)?;
        if let Some(fixed) = fixed {
            fixed.put_into(&mut document)?;
        }
        let fonts = Fonts::load()?;
        let paginate = |document: &markup::Document| {
            pages::paginate(document, &|face, character| fonts.measure(face, character))
                .context("the document or its header is far too long; shorten the remarks, or check the templates")
        };
        let mut pages = paginate(&document)?;
        let is_verdict = |(_, mark): &(f32, Mark)| matches!(mark, Mark::Text { run, .. } if run.style.fixed_part == Some(FixedPart::Verdict));
        if let Some(fixed) = fixed.filter(|_| !pages[0].marks.iter().any(is_verdict)) {
            document.body.insert(0, fixed.block(FixedPart::Verdict)?);
            pages = paginate(&document)?;
        }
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
            Some(PlacedText {
                text: run.text.clone(),
                left: pages::SIDE_MARGIN + run.x,
                baseline: page_height - top - baseline,
                width: self.fonts.width(run.style.face, &run.text) * run.size,
                size: run.size,
                face: run.style.face,
                fixed_part: run.style.fixed_part,
            })
        };
        self.pages.iter().map(|page| page.marks.iter().filter_map(placed).collect()).collect()
    }
}

/// A PDF of one page that draws `characters` once in each face, in the order of `Face::ALL`.
pub(crate) fn specimen(characters: &str) -> anyhow::Result<Vec<u8>> {
    let mut layout = Layout::new("<document/>", None, Pictures::new())?;
    for face in Face::ALL {
        let run = Run { x: 0.0, size: 1.0, style: Style { face, ..Style::default() }, text: characters.into() };
        layout.pages[0].marks.push((0.0, Mark::Text { baseline: 0.0, run }));
    }
    layout.draw()?.into_pdf(jiff::civil::Date::default(), &[])
}
