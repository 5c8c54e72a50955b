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
    /// Something was added after all that was expected.
    Addition,
    /// The pages agree up to the expected page's run of text with this index.
    Content {
        text_index: usize,
    },
}

fn are_close(found: &[f32], expected: &[f32]) -> bool {
    let is_close = |(a, b): (&f32, &f32)| a.to_bits() == b.to_bits() || (a - b).abs() <= TOLERANCE;
    found.len() == expected.len() && found.iter().zip(expected).all(is_close)
}

pub(crate) fn first_difference(found: &Page, expected: &Page) -> Option<Difference> {
    if !are_close(&found.format, &expected.format) || found.redefines_colours != expected.redefines_colours {
        return Some(Difference::Format);
    }
    let is_same = |(a, b): &(&Drawn, &Drawn)| a.shape == b.shape && are_close(&a.numbers, &b.numbers);
    let agreed = found.drawn.iter().zip(&expected.drawn).take_while(is_same).count();
    if agreed == expected.drawn.len() {
        return (found.drawn.len() > agreed).then_some(Difference::Addition);
    }
    match (found.drawn.get(agreed).map(|drawn| &drawn.shape), &expected.drawn[agreed].shape) {
        (Some(Shape::Picture(_)), Shape::Picture(_)) => Some(Difference::Picture),
        (Some(Shape::Text { font, glyphs }), Shape::Text { font: expected_font, glyphs: expected_glyphs })
            if glyphs == expected_glyphs && font != expected_font =>
        {
            Some(Difference::Font)
        }
        _ => {
            let texts = expected.drawn[..agreed].iter().filter(|drawn| matches!(drawn.shape, Shape::Text { .. }));
            Some(Difference::Content { text_index: texts.count() })
        }
    }
}
