//! Stacking strips onto A4 pages, between header and footer.

use super::layout::{self, Mark, Strip};
use super::lines::{Measure, Typesetter};
use super::markup::Document;

const A4: (f32, f32) = (595.276, 841.89);
pub(crate) const SIDE_MARGIN: f32 = 56.7;
const EDGE_MARGIN: f32 = 30.0;
const FRAME_GAP: f32 = 12.0;
/// Headers and table headings repeat on each page, so short markup could otherwise fill the memory.
const MAX_PAGES: usize = 500;
const MAX_MARKS_ON_A_PAGE: usize = 5000;

#[derive(Default)]
pub(crate) struct Page {
    /// Each mark with the top of its strip.
    pub(crate) marks: Vec<(f32, Mark)>,
    pub(crate) bookmarks: Vec<String>,
}

impl Page {
    /// Returns where the next strip starts.
    fn place(&mut self, strips: &[Strip], mut y: f32) -> f32 {
        for strip in strips {
            self.marks.extend(strip.marks.iter().map(|mark| (y, mark.clone())));
            self.bookmarks.extend(strip.bookmark.clone());
            y += strip.height;
        }
        y
    }
}

/// Width and height in points.
pub(crate) fn size(document: &Document) -> (f32, f32) {
    if document.is_landscape { (A4.1, A4.0) } else { A4 }
}

fn height_of(strips: &[Strip]) -> f32 {
    strips.iter().map(|strip| strip.height).sum()
}

/// Returns `None` for a document with far more pages, or far fuller ones, than anybody would read.
pub(crate) fn paginate(document: &Document, measure: Measure) -> Option<Vec<Page>> {
    let (page_width, page_height) = size(document);
    let lay_out = |blocks, page| layout::strips(blocks, &Typesetter { measure, page }, page_width - 2.0 * SIDE_MARGIN);
    let top = EDGE_MARGIN + height_of(&lay_out(&document.header, (0, 0))) + FRAME_GAP;
    let footer_top = page_height - EDGE_MARGIN - height_of(&lay_out(&document.footer, (0, 0)));
    // A taller frame would reach into the text, or over the other edge of the page.
    if footer_top - top < page_height / 2.0 {
        return None;
    }

    let mut pages = fill_pages(&lay_out(&document.body, (0, 0)), top, footer_top - FRAME_GAP)?;
    let count = pages.len();
    for (page, number) in pages.iter_mut().zip(1..) {
        page.place(&lay_out(&document.header, (number, count)), EDGE_MARGIN);
        page.place(&lay_out(&document.footer, (number, count)), footer_top);
        if page.marks.len() > MAX_MARKS_ON_A_PAGE {
            return None;
        }
    }
    Some(pages)
}

fn fill_pages(strips: &[Strip], top: f32, bottom: f32) -> Option<Vec<Page>> {
    let (mut pages, mut page, mut y) = (Vec::new(), Page::default(), top);
    for group in strips.split_inclusive(|strip| !strip.keeps_with_next) {
        // A group that no page holds is broken like any other strips.
        let piece_length = if height_of(group) > bottom - top { 1 } else { group.len() };
        for piece in group.chunks(piece_length) {
            let is_blank = piece.iter().all(|strip| strip.marks.is_empty());
            if !page.marks.is_empty() && (piece[0].breaks_page || (!is_blank && y + height_of(piece) > bottom)) {
                pages.push(std::mem::take(&mut page));
                y = page.place(piece[0].heading.as_deref().map_or(&[], Vec::as_slice), top);
            }
            let leading_gaps = piece.iter().take_while(|strip| y == top && strip.marks.is_empty()).count();
            y = page.place(&piece[leading_gaps..], y);
            if pages.len() >= MAX_PAGES || page.marks.len() > MAX_MARKS_ON_A_PAGE {
                return None;
            }
        }
    }
    if pages.is_empty() || !page.marks.is_empty() {
        pages.push(page);
    }
    Some(pages)
}
