//! Breaking a paragraph into lines.

use super::markup::{Content, Face, Paragraph, Style};

/// Gives the character that will be drawn, and its width at size 1.
pub(crate) type Measure<'a> = &'a dyn Fn(Face, char) -> (char, f32);

/// A monospaced face looks larger than a proportional one of the same size.
const MONO_SCALE: f32 = 0.94;

#[derive(Clone, Copy)]
struct Glyph {
    character: char,
    style: Style,
    width: f32,
}

/// A piece of a line in one style. It starts `x` points from the left edge.
#[derive(Clone, Debug)]
pub(crate) struct Run {
    pub(crate) x: f32,
    pub(crate) size: f32,
    pub(crate) style: Style,
    pub(crate) text: String,
}

pub(super) struct Typesetter<'a> {
    pub(super) measure: Measure<'a>,
    /// This page's number and the count of pages.
    pub(super) page: (usize, usize),
}

impl Typesetter<'_> {
    /// Breaks the paragraph at blanks. A word is only broken if it is wider than the line.
    pub(super) fn lines(&self, paragraph: &Paragraph, width: f32) -> Vec<Vec<Run>> {
        let glyphs = self.glyphs(paragraph);
        let mut lines = Vec::new();
        for mut rest in glyphs.split(|glyph| glyph.character == '\n').map(trim) {
            loop {
                let (line, after) = rest.split_at(break_point(rest, width));
                lines.push(runs(trim(line), paragraph, width));
                rest = &after[after.iter().take_while(|glyph| glyph.character == ' ').count()..];
                if rest.is_empty() {
                    break;
                }
            }
        }
        lines
    }

    fn glyphs(&self, paragraph: &Paragraph) -> Vec<Glyph> {
        let mut glyphs: Vec<Glyph> = Vec::new();
        for span in &paragraph.spans {
            let text = match &span.content {
                Content::Text(text) => text.clone(),
                Content::PageNumber => self.page.0.to_string(),
                Content::PageCount => self.page.1.to_string(),
            };
            for character in text.chars() {
                let (drawn, width) =
                    if character == '\n' { ('\n', 0.0) } else { (self.measure)(span.style.face, character) };
                let glyph =
                    Glyph { character: drawn, style: span.style, width: width * size_of(span.style, paragraph) };
                if !(is_loose_blank(&glyph) && glyphs.last().is_some_and(is_loose_blank)) {
                    glyphs.push(glyph);
                }
            }
        }
        glyphs
    }
}

fn size_of(style: Style, paragraph: &Paragraph) -> f32 {
    paragraph.size * if style.face == Face::Mono { MONO_SCALE } else { 1.0 }
}

/// Whether this blank may be dropped or merged with the next. In the monospaced face, every blank is part of the data.
fn is_loose_blank(glyph: &Glyph) -> bool {
    glyph.character == ' ' && glyph.style.face != Face::Mono
}

fn trim(glyphs: &[Glyph]) -> &[Glyph] {
    let start = glyphs.iter().take_while(|glyph| is_loose_blank(glyph)).count();
    let end = glyphs.iter().rposition(|glyph| !is_loose_blank(glyph)).map_or(start, |at| at + 1);
    &glyphs[start..end]
}

/// How many glyphs go on the next line. At least one does, so that breaking always comes to an end.
fn break_point(glyphs: &[Glyph], width: f32) -> usize {
    let mut used = 0.0;
    let overflows = |glyph: &Glyph| {
        used += glyph.width;
        used > width
    };
    let Some(first_out) = glyphs.iter().position(overflows) else {
        return glyphs.len();
    };
    glyphs[..=first_out]
        .iter()
        .rposition(|glyph| glyph.character == ' ')
        .filter(|&at| at > 0)
        .unwrap_or(first_out.max(1))
}

fn runs(line: &[Glyph], paragraph: &Paragraph, width: f32) -> Vec<Run> {
    let width_of = |glyphs: &[Glyph]| glyphs.iter().map(|glyph| glyph.width).sum::<f32>();
    let mut x = (width - width_of(line)).max(0.0) * paragraph.alignment;
    let run = |glyphs: &[Glyph]| {
        let style = glyphs[0].style;
        let run = Run {
            x,
            size: size_of(style, paragraph),
            style,
            text: glyphs.iter().map(|glyph| glyph.character).collect(),
        };
        x += width_of(glyphs);
        run
    };
    line.chunk_by(|a, b| a.style == b.style).map(run).collect()
}
