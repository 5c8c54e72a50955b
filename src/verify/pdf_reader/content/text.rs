//! The operators that place and show text (ISO 32000-1, 9.3 and 9.4).

use lopdf::Object;

use super::{Painter, Shape, numbers_of};
use crate::verify::pdf_reader::Result;
use crate::verify::pdf_reader::fingerprint::Fingerprint;
use crate::verify::pdf_reader::geometry::{Area, IDENTITY, Matrix, multiply, translation};

/// Text that slants by less than this stays at its height across the whole page.
const LEVEL_SLOPE: f32 = 0.001;

/// The part of the graphics state that concerns text.
#[derive(Clone, Copy, Default)]
pub(super) struct Style {
    font: Fingerprint,
    size: f32,
    leading: f32,
    rise: f32,
    /// Whether the glyphs are outlines that follow each other on one line. Others can draw anything, anywhere.
    is_ordinary_font: bool,
    is_outlined: bool,
}

#[derive(Default)]
pub(super) struct Cursor {
    /// The start of the current line. It is `None` outside a text object.
    line: Option<Matrix>,
    /// Whether text was shown on this line, so that more text continues it.
    is_line_begun: bool,
}

impl Painter<'_> {
    /// Returns false for an operation whose effect cannot be told.
    pub(super) fn apply_to_text(&mut self, operator: &[u8], operands: &[Object]) -> Result<bool> {
        match (operator, operands) {
            (b"Tf", [Object::Name(name), size]) => {
                let font = self.resource("Font", name)?;
                let (kind, encoding) = (self.file.entry(&font, "Subtype")?, self.file.entry(&font, "Encoding")?);
                let is_vertical =
                    encoding.as_stream().is_ok() || encoding.as_name().is_ok_and(|name| name.ends_with(b"V"));
                self.state.text.is_ordinary_font = !is_vertical && kind.as_name().is_ok_and(|kind| kind != b"Type3");
                self.state.text.font = self.fingerprints.of_font(self.file, font)?;
                self.state.text.size = size.as_float()?;
                Ok(true)
            }
            (b"Tj", [_]) => Ok(self.show(operands)),
            (b"TJ", [Object::Array(parts)]) => Ok(self.show(parts)),
            (b"'", [_]) => Ok(self.place_text(b"T*", &[]) && self.show(operands)),
            _ => Ok(numbers_of(operands).is_some_and(|numbers| self.place_text(operator, &numbers))),
        }
    }

    fn place_text(&mut self, operator: &[u8], numbers: &[f32]) -> bool {
        let current = self.cursor.line;
        let moved = |x, y| Cursor { line: current.map(|line| multiply(translation(x, y), line)), is_line_begun: false };
        let style = &mut self.state.text;
        match (operator, numbers) {
            (b"BT", []) => self.cursor = Cursor { line: Some(IDENTITY), is_line_begun: false },
            (b"ET", []) => self.cursor = Cursor::default(),
            (b"Td", &[x, y]) => self.cursor = moved(x, y),
            (b"TD", &[x, y]) => (self.cursor, style.leading) = (moved(x, y), -y),
            (b"T*", []) => self.cursor = moved(0.0, -style.leading),
            (b"Tm", &[a, b, c, d, e, f]) => {
                self.cursor = Cursor { line: current.and(Some([a, b, c, d, e, f])), is_line_begun: false };
            }
            (b"TL", &[leading]) => style.leading = leading,
            (b"Ts", &[rise]) => style.rise = rise,
            (b"Tc" | b"Tw" | b"Tr", [0.0]) | (b"Tz", [100.0]) => {}
            (b"Tc" | b"Tw" | b"Tz", [_]) => self.state.is_foreign = true,
            (b"Tr", [_]) => (style.is_outlined, self.state.is_foreign) = (true, true),
            _ => return false,
        }
        true
    }

    fn show(&mut self, parts: &[Object]) -> bool {
        let Some(line) = self.cursor.line else {
            return false;
        };
        let (mut glyphs, mut is_plain) = (Vec::new(), !self.cursor.is_line_begun);
        for part in parts {
            match part {
                Object::String(more, _) => glyphs.extend(more),
                _ => is_plain &= part.as_float().is_ok_and(|shift| shift == 0.0),
            }
        }
        let Style { font, size, rise, is_ordinary_font, is_outlined, .. } = self.state.text;
        let placed = multiply([size, 0.0, 0.0, size, 0.0, rise], multiply(line, self.state.to_page));
        let [across, slope, _, height, _, baseline] = placed;

        // The widths of the glyphs are not read, so a text counts as reaching across the page.
        let mut area = Area::ANYWHERE;
        let has_wide_outline = is_outlined && self.state.line_width.abs() > 1.0;
        if is_ordinary_font && !has_wide_outline && slope.abs() <= LEVEL_SLOPE * across.abs() {
            let (left, right) = (self.paper.left, self.paper.right);
            area = Area::around(&[[left, baseline - 0.25 * height], [right, baseline + 0.9 * height]]);
        }
        let shape = if is_plain { Shape::Text { font, glyphs } } else { Shape::Foreign };
        self.add(shape, [&placed[..], &self.state.fill_colour].concat(), area);
        self.cursor.is_line_begun = true;
        true
    }
}
