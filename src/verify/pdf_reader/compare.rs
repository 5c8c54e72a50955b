//! Compares what two pages draw.

use super::content::{Drawn, Shape};
use super::pages::Page;

/// Programs round numbers when they save, often to two decimals. Nobody can see 0.02 points or 2 % of a colour.
const TOLERANCE: f32 = 0.02;

/// How a page differs from the one that was expected.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Difference {
    /// Its size, its visible part or its rotation.
    Format,
    /// The glyphs are the same, but the font that draws them or maps them to text is not.
    Font,
    Picture,
    /// The pages agree up to the expected page's run of text with this index.
    Content {
        text_index: usize,
    },
}

pub(crate) fn are_close(found: &[f32], expected: &[f32]) -> bool {
    let is_close = |(a, b): (&f32, &f32)| a.to_bits() == b.to_bits() || (a - b).abs() <= TOLERANCE;
    found.len() == expected.len() && found.iter().zip(expected).all(is_close)
}

/// What `found` draws besides all that `expected` draws, or else the first thing that it lacks.
pub(crate) fn additions<'a>(found: &'a Page, expected: &Page) -> Result<Vec<&'a Drawn>, Difference> {
    if !are_close(&found.format, &expected.format) || found.redefines_colours != expected.redefines_colours {
        return Err(Difference::Format);
    }
    let (mut agreed, mut added, mut in_its_place) = (0, Vec::new(), None);
    for drawn in &found.drawn {
        match expected.drawn.get(agreed) {
            Some(next) if drawn.shape == next.shape && are_close(&drawn.numbers, &next.numbers) => {
                (agreed, in_its_place) = (agreed + 1, None);
            }
            _ => {
                added.push(drawn);
                in_its_place.get_or_insert(&drawn.shape);
            }
        }
    }
    let Some(lacking) = expected.drawn.get(agreed) else {
        return Ok(added);
    };
    Err(match (in_its_place, &lacking.shape) {
        (Some(Shape::Picture(_)), Shape::Picture(_)) => Difference::Picture,
        (Some(Shape::Text { font, glyphs }), Shape::Text { font: expected_font, glyphs: expected_glyphs })
            if glyphs == expected_glyphs && font != expected_font =>
        {
            Difference::Font
        }
        _ => {
            let texts = expected.drawn[..agreed].iter().filter(|drawn| matches!(drawn.shape, Shape::Text { .. }));
            Difference::Content { text_index: texts.count() }
        }
    })
}
