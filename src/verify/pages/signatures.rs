//! What may be put on a page after it was made: a signature, and nothing else.

use std::ops::RangeInclusive;

use crate::report::pdf::{Face, PlacedText};
use crate::report::stated;
use crate::result::RunResult;
use crate::support::phrase::Phrase;
use crate::support::text;
use crate::verify::Verification;
use crate::verify::pdf_reader::content::Drawn;
use crate::verify::pdf_reader::geometry::Area;
use crate::verify::pdf_reader::pages::Overlay;

/// Besides the parts that no template makes, these words carry a verdict or its limits.
const VERDICT_WORDS: [&str; 7] =
    ["Gesamtergebnis", "bestanden", "unvollständig", "nicht erfüllt", "kein Produkt", "Abweichung", "Muss-Vorgabe"];
/// The label under each line on which a tester signs.
const SIGNATURE_LABEL: &str = "Unterschrift ";
/// The built-in template leaves 44 points above that line, and a handwritten name reaches a little further.
const SIGNATURE_ROOM_POINTS: f32 = 64.0;

pub(super) struct Signatures {
    /// The names, makers and versions of the products.
    product_words: Vec<String>,
}

impl Signatures {
    pub(super) fn on_report_of(result: &RunResult) -> Signatures {
        let details = stated::completed(result, &result.details);
        let (sender, receiver) = (details.sender, details.receiver);
        let mut words =
            vec![sender.name, sender.vendor, sender.software, receiver.name, receiver.vendor, receiver.software];
        for hello in result.products.iter().filter_map(|product| product.hello.as_ref()) {
            words.extend([&hello.name, &hello.version].into_iter().flatten().cloned());
        }
        let words = words.iter().map(|word| text::composed(word.trim()));
        Signatures { product_words: words.filter(|word| !word.is_empty()).collect() }
    }

    /// Notes each signature on the page with this number, and objects to all else that was `added` or laid over it.
    pub(super) fn judge(
        &self,
        page: usize,
        texts: &[PlacedText],
        added: &[&Drawn],
        overlays: &[Overlay],
        verification: &mut Verification,
    ) {
        let rooms = rooms_for_signatures(texts);
        let is_on_a_line =
            |area: &Area| rooms.iter().any(|room| room.contains(&area.bottom) && room.contains(&area.top));
        let protected: Vec<&PlacedText> = texts.iter().filter(|placed| self.must_stay_visible(placed)).collect();
        let covering = |area: &Area| {
            let covered = protected.iter().find(|placed| area_of(placed).overlaps(area))?;
            Some(phrase!("verify.covered_text", page, text = covered.text.trim()))
        };
        let objection_to_drawing = |drawn: &&Drawn| {
            if is_on_a_line(&drawn.area) { covering(&drawn.area) } else { Some(phrase!("verify.page_addition", page)) }
        };
        let objection_to_overlay = |overlay: &Overlay| {
            let is_misplaced = !overlay.is_signature && !is_on_a_line(&overlay.area);
            covering(&overlay.area).or(is_misplaced.then(|| phrase!("verify.page_overlay", page)))
        };
        let objections: Vec<Phrase> = added
            .iter()
            .find_map(objection_to_drawing)
            .into_iter()
            .chain(overlays.iter().find_map(objection_to_overlay))
            .collect();
        if objections.is_empty() && added.len() + overlays.len() > 0 {
            verification.not_judged.push(phrase!("verify.signature", page));
        }
        verification.contradictions.extend(objections);
    }

    fn must_stay_visible(&self, placed: &PlacedText) -> bool {
        let shown = text::composed(placed.text.trim());
        // A long name is broken into lines, and each is a piece of it.
        let is_of_name = |word: &String| match placed.face {
            Face::Mono => word.contains(&shown),
            _ => *word == shown,
        };
        placed.fixed_part.is_some()
            || VERDICT_WORDS.iter().any(|word| shown.contains(word))
            || (!shown.is_empty() && self.product_words.iter().any(is_of_name))
    }
}

/// The heights between which a tester may sign. One signature may run across two lines that are close together.
fn rooms_for_signatures(texts: &[PlacedText]) -> Vec<RangeInclusive<f32>> {
    let mut rooms: Vec<RangeInclusive<f32>> = Vec::new();
    for label in texts.iter().filter(|placed| placed.text.starts_with(SIGNATURE_LABEL)) {
        let (bottom, mut top) = (label.baseline - 2.0 * label.size, label.baseline + SIGNATURE_ROOM_POINTS);
        if let Some(above) = rooms.pop_if(|above| above.contains(&top)) {
            top = *above.end();
        }
        rooms.push(bottom..=top);
    }
    rooms
}

pub(super) fn area_of(placed: &PlacedText) -> Area {
    // Capital letters reach about three quarters of the font size above the baseline.
    let top = placed.baseline + 0.75 * placed.size;
    Area { left: placed.left, bottom: placed.baseline, right: placed.left + placed.width, top }
}
