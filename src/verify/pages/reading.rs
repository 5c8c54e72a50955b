//! Finds the text that a reader sees on pages which cannot be rendered again.
//!
//! A text counts only if it is in one of our own fonts, upright, large enough and in a colour that shows. Nothing may
//! lie over it. So what is read here is what is seen, and not only what the file says it shows.

use std::collections::BTreeMap;

use super::signatures::area_of;
use crate::report::pdf::{self, Face, Fonts, PlacedText};
use crate::support::phrase::Phrase;
use crate::verify::pdf_reader::PdfFile;
use crate::verify::pdf_reader::characters::Characters;
use crate::verify::pdf_reader::compare::are_close;
use crate::verify::pdf_reader::content::{Drawn, Shape};
use crate::verify::pdf_reader::fingerprint::Fingerprint;
use crate::verify::pdf_reader::geometry::Area;
use crate::verify::pdf_reader::pages::Page;
use crate::verify::submission::SubmittedPdf;

const A4_POINTS: [f32; 2] = [595.276, 841.89];
const SMALLEST_LEGIBLE_POINTS: f32 = 4.0;
/// The least difference in brightness, from 0 to 1, between a text and its ground.
const LEAST_CONTRAST: f32 = 0.25;
/// Neighbouring runs of text touch each other and the lines of their cell.
const TOUCH_POINTS: f32 = 0.75;
/// No release has put more on a page, and each thing is compared with each other one.
const MOST_THINGS_ON_A_PAGE: usize = 6000;
/// A report has three fonts, and a signature may bring some more.
const MOST_FONTS: usize = 12;

pub(super) struct ReadPage<'a> {
    /// In the order in which they are drawn.
    pub(super) texts: Vec<PlacedText>,
    /// What no release would have drawn, or not there.
    pub(super) added: Vec<&'a Drawn>,
    pub(super) height: f32,
}

struct Reader<'a> {
    fonts: Fonts,
    /// The fonts of the PDF that are ours, unchanged.
    own_fonts: BTreeMap<Fingerprint, (Face, &'a Characters)>,
    ends_with_page_number: bool,
}

/// The error is a contradiction.
pub(super) fn read(pdf: &SubmittedPdf) -> Result<Vec<ReadPage<'_>>, Phrase> {
    let fonts = Fonts::load().map_err(|error| super::not_renderable(&error))?;
    let mut used: BTreeMap<Fingerprint, &Characters> = BTreeMap::new();
    used.extend(pdf.pages.iter().flat_map(|page| &page.fonts).map(|(font, characters)| (*font, &**characters)));
    let mut own_fonts = BTreeMap::new();
    for (font, characters) in used.into_iter().take(MOST_FONTS) {
        own_fonts.extend(face_of(font, characters).map(|face| (font, (face, characters))));
    }
    let reader = Reader { fonts, own_fonts, ends_with_page_number: has_page_numbers(pdf) };
    pdf.pages.iter().zip(1..).map(|(page, number)| reader.page(page, number)).collect()
}

/// Whether each page must end with its number, as it does unless a maker has changed the footer.
pub(super) fn has_page_numbers(pdf: &SubmittedPdf) -> bool {
    pdf.templates.get("protocol.xml").is_none_or(|frame| {
        let words: String = frame.split_whitespace().collect();
        words.matches("<footer").count() == 1 && words.contains(">Seite<page/>von<pages/></td></tr></table></footer>")
    })
}

/// A font is ours if we would embed the very same one for these characters.
fn face_of(font: Fingerprint, characters: &Characters) -> Option<Face> {
    let specimen = pdf::specimen(&characters.values().collect::<String>()).ok()?;
    let page = PdfFile::open(&specimen).ok()?.pages().ok()?.pop()?;
    let is_that_font = |drawn: &Drawn| matches!(drawn.shape, Shape::Text { font: own, .. } if own == font);
    Face::ALL.get(page.drawn.iter().position(is_that_font)?).copied()
}

impl Reader<'_> {
    fn page<'a>(&self, page: &'a Page, number: usize) -> Result<ReadPage<'a>, Phrase> {
        let [width, height] = [page.format[2], page.format[3]];
        let is_a4 = [[width, height], [height, width]].iter().any(|size| are_close(size, &A4_POINTS));
        let whole = [0.0, 0.0, width, height, 0.0, 0.0, width, height, 0.0, 1.0];
        if !is_a4 || !are_close(&page.format, &whole) || page.redefines_colours {
            return Err(phrase!("verify.page_format", page = number));
        }
        if page.drawn.len() > MOST_THINGS_ON_A_PAGE {
            return Err(phrase!("verify.page_addition", page = number));
        }
        let paper = Area { left: 0.0, bottom: 0.0, right: width, top: height };
        let placed: Vec<Option<PlacedText>> = page.drawn.iter().map(|drawn| self.text(drawn)).collect();
        let is_page_number =
            |text: &Option<PlacedText>| text.as_ref().is_some_and(|text| text.text.starts_with("Seite "));
        let last = placed.iter().rposition(is_page_number).filter(|_| self.ends_with_page_number);

        let mut read = ReadPage { texts: Vec::new(), added: Vec::new(), height };
        let mut grounds: Vec<&Drawn> = Vec::new();
        for (position, (drawn, text)) in page.drawn.iter().zip(placed).enumerate() {
            let is_own_kind = match &drawn.shape {
                Shape::Text { .. } => text.is_some(),
                // Every release draws the fills first.
                Shape::Area(parts) => parts == b"mlllh" && read.texts.is_empty(),
                Shape::Line(parts) => parts == b"ml",
                Shape::Picture(_) => true,
                Shape::Foreign => false,
            };
            if !is_own_kind || last.is_some_and(|last| position > last) {
                read.added.push(drawn);
                continue;
            }
            let area = text.as_ref().map_or(drawn.area, area_of);
            let inner = |text: &PlacedText| area_of(text).widened(-TOUCH_POINTS);
            if let Some(covered) = read.texts.iter().find(|earlier| inner(earlier).overlaps(&area)) {
                return Err(phrase!("verify.covered_text", page = number, text = covered.text.trim()));
            }
            match text {
                Some(text) if paper.contains(&area) && stands_out(drawn, inner(&text), &grounds) => {
                    read.texts.push(text)
                }
                Some(_) => {}
                None => grounds.push(drawn),
            }
        }
        Ok(read)
    }

    /// Returns `None` for anything but a legible, upright text in one of our fonts.
    fn text(&self, drawn: &Drawn) -> Option<PlacedText> {
        let (Shape::Text { font, glyphs }, &[size, b, c, d, left, baseline, ..]) = (&drawn.shape, &drawn.numbers[..])
        else {
            return None;
        };
        let &(face, characters) = self.own_fonts.get(font)?;
        let text: String = glyphs.chunks(2).map(|glyph| characters.get(glyph)).collect::<Option<_>>()?;
        let width = self.fonts.width(face, &text) * size;
        (are_close(&[b, c, d], &[0.0, 0.0, size]) && size >= SMALLEST_LEGIBLE_POINTS).then_some(PlacedText {
            text,
            left,
            baseline,
            width,
            size,
            face,
            fixed_part: None,
        })
    }
}

/// Whether the text differs enough from all that lies under it.
fn stands_out(text: &Drawn, area: Area, grounds: &[&Drawn]) -> bool {
    let brightness = |drawn: &Drawn| match drawn.numbers[..] {
        [.., red, green, blue] => {
            [(red, 0.3), (green, 0.6), (blue, 0.1)].iter().map(|(part, weight)| part.clamp(0.0, 1.0) * weight).sum()
        }
        _ => 0.0_f32,
    };
    let differs_from = |ground: f32| (brightness(text) - ground).abs() >= LEAST_CONTRAST;
    let under: Vec<&&Drawn> = grounds.iter().filter(|ground| ground.area.overlaps(&area)).collect();
    let is_on_paper = !under.iter().any(|ground| ground.area.contains(&area));
    (!is_on_paper || differs_from(1.0))
        && under.iter().all(|ground| matches!(ground.shape, Shape::Area(_)) && differs_from(brightness(ground)))
}
