//! Turning blocks into strips. A strip has the full width of the text, and a page break never cuts it.
//! All lengths are in points.

use std::rc::Rc;

use super::lines::{Run, Typesetter};
use super::markup::{Block, Colour, Image, Paragraph, Row, Table};

/// The height of a line, as a multiple of its font size.
const LEADING: f32 = 1.3;
const PARAGRAPH_GAP: f32 = 5.0;
const IMAGE_GAP: f32 = 8.0;
/// A table row with more lines than this is cut into parts, so that it can continue on the next page.
const ROW_LINES: usize = 14;

/// Something to draw. Positions are measured from the top left corner of a strip or page.
#[derive(Clone, Debug)]
pub(crate) enum Mark {
    Fill { x: f32, y: f32, width: f32, height: f32, colour: Colour },
    Line { from: (f32, f32), to: (f32, f32) },
    Image { x: f32, y: f32, width: f32, height: f32, name: String },
    Text { baseline: f32, run: Run },
}

#[derive(Clone, Default)]
pub(super) struct Strip {
    pub(super) height: f32,
    pub(super) marks: Vec<Mark>,
    pub(super) keeps_with_next: bool,
    pub(super) breaks_page: bool,
    pub(super) bookmark: Option<String>,
    /// The heading row of the strip's table, which is repeated if the strip starts a page.
    pub(super) heading: Option<Rc<Vec<Strip>>>,
}

fn gap(height: f32, keeps_with_next: bool) -> Strip {
    Strip { height, keeps_with_next, ..Strip::default() }
}

pub(super) fn strips(blocks: &[Block], setter: &Typesetter, width: f32) -> Vec<Strip> {
    blocks.iter().flat_map(|block| block_strips(block, setter, width)).collect()
}

fn block_strips(block: &Block, setter: &Typesetter, width: f32) -> Vec<Strip> {
    match block {
        Block::Paragraph(paragraph) => {
            [text_strips(paragraph, setter, width), vec![gap(PARAGRAPH_GAP, false)]].concat()
        }
        Block::Heading { paragraph, bookmark } => {
            let mut lines = text_strips(paragraph, setter, width);
            for line in &mut lines {
                line.keeps_with_next = true;
            }
            lines[0].bookmark = bookmark.clone();
            [vec![gap(paragraph.size * 0.8, true)], lines, vec![gap(3.0, true)]].concat()
        }
        Block::Table(table) => [table_strips(table, setter, width), vec![gap(PARAGRAPH_GAP + 1.0, false)]].concat(),
        Block::Images { images, limit } => {
            let per_row = ((width + IMAGE_GAP) / (limit.0 + IMAGE_GAP)).max(1.0) as usize;
            images.chunks(per_row).map(|row| image_strip(row, *limit)).collect()
        }
        Block::PlaceOf(_) => Vec::new(),
        Block::Space(height) => vec![gap(*height, false)],
        Block::PageBreak => vec![Strip { breaks_page: true, ..Strip::default() }],
        Block::Together(blocks) => {
            let mut strips = strips(blocks, setter, width);
            // The page may still break after the last strip.
            for strip in strips.iter_mut().rev().skip(1) {
                strip.keeps_with_next = true;
            }
            strips
        }
    }
}

fn text_marks(line: &[Run], size: f32, (x, y): (f32, f32)) -> impl Iterator<Item = Mark> {
    line.iter().map(move |run| Mark::Text { baseline: y + size, run: Run { x: run.x + x, ..run.clone() } })
}

fn text_strips(paragraph: &Paragraph, setter: &Typesetter, width: f32) -> Vec<Strip> {
    let lines = setter.lines(paragraph, width);
    let strip = |(at, line): (usize, &Vec<Run>)| Strip {
        height: paragraph.size * LEADING,
        marks: text_marks(line, paragraph.size, (0.0, 0.0)).collect(),
        // No first or last line stands alone on a page.
        keeps_with_next: at + 1 < lines.len() && (at == 0 || at + 2 == lines.len()),
        ..Strip::default()
    };
    lines.iter().enumerate().map(strip).collect()
}

fn image_strip(images: &[Image], (most_width, most_height): (f32, f32)) -> Strip {
    let (mut strip, mut x) = (Strip::default(), 0.0);
    for image in images {
        let width = most_width.min(most_height * image.aspect);
        let height = width / image.aspect;
        strip.marks.push(Mark::Image { x, y: 0.0, width, height, name: image.name.clone() });
        strip.height = strip.height.max(height + IMAGE_GAP);
        x += width + IMAGE_GAP;
    }
    strip
}

fn table_strips(table: &Table, setter: &Typesetter, width: f32) -> Vec<Strip> {
    let mut heading = None;
    let mut strips = Vec::new();
    for row in &table.rows {
        let mut parts = row_strips(table, row, setter, width);
        let count = parts.len();
        for (part, number) in parts.iter_mut().zip(1..) {
            // A long row goes to the next page as a whole, if it fits there.
            (part.keeps_with_next, part.heading) = (row.is_heading || number < count, heading.clone());
        }
        if row.is_heading && strips.is_empty() && parts.len() == 1 {
            heading = Some(Rc::new(parts.clone()));
        }
        strips.extend(parts);
    }
    strips
}

fn row_strips(table: &Table, row: &Row, setter: &Typesetter, width: f32) -> Vec<Strip> {
    let (inset, padding) = if table.has_grid { (4.0, 2.6) } else { (0.0, 1.0) };
    let unit = width / table.shares.iter().sum::<f32>();
    let mut shares = table.shares.iter();
    let mut x = 0.0;
    let mut placed = Vec::new();
    for cell in &row.cells {
        let cell_width = shares.by_ref().take(cell.columns).sum::<f32>() * unit;
        placed.push((cell, x, cell_width, setter.lines(&cell.paragraph, cell_width - 2.0 * inset)));
        x += cell_width;
    }
    let line_count = placed.iter().map(|(.., lines)| lines.len()).max().unwrap_or(0);
    let line_height = row.cells.iter().map(|cell| cell.paragraph.size).fold(0.0, f32::max) * LEADING;

    let part = |first: usize| {
        let (is_first, is_last) = (first == 0, first + ROW_LINES >= line_count);
        let top = if is_first { padding } else { 0.0 };
        let height =
            top + (line_count - first).min(ROW_LINES) as f32 * line_height + if is_last { padding } else { 0.0 };
        let mut marks = Vec::new();
        for &(cell, x, width, ref lines) in &placed {
            if let Some(colour) = cell.fill {
                marks.push(Mark::Fill { x, y: 0.0, width, height, colour });
            }
            let edges = [
                (is_first && (table.has_grid || cell.has_line_above), (x, 0.0), (x + width, 0.0)),
                (is_last && table.has_grid, (x, height), (x + width, height)),
                (table.has_grid && x == 0.0, (x, 0.0), (x, height)),
                (table.has_grid, (x + width, 0.0), (x + width, height)),
            ];
            for (is_drawn, from, to) in edges {
                if is_drawn {
                    marks.push(Mark::Line { from, to });
                }
            }
            for (at, line) in lines.iter().skip(first).take(ROW_LINES).enumerate() {
                marks.extend(text_marks(line, cell.paragraph.size, (x + inset, top + at as f32 * line_height)));
            }
        }
        Strip { height, marks, ..Strip::default() }
    };
    (0..line_count).step_by(ROW_LINES).map(part).collect()
}
