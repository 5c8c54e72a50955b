//! Renders the pages of a test report again, and compares them with what the submitted PDF draws.

use super::submission::SubmittedPdf;
use super::{THIS_RELEASE, Verification};
use crate::report::pdf::PlacedText;
use crate::report::templates::Templates;
use crate::report::templates::submitted::Refusal;
use crate::report::test_report;
use crate::result::RunResult;
use crate::support::phrase::Phrase;
use crate::support::text;
use crate::verify::pdf_reader::PdfFile;
use crate::verify::pdf_reader::compare::{self, Difference};
use crate::verify::pdf_reader::pages::{Area, Overlay, Page};

/// A signature may lie over other text, but not over these words, which carry a verdict or its limits.
const VERDICT_WORDS: [&str; 7] =
    ["Gesamtergebnis", "bestanden", "unvollständig", "nicht erfüllt", "kein Produkt", "Abweichung", "Muss-Vorgabe"];
/// The label under each line on which a tester signs.
const SIGNATURE_LABEL: &str = "Unterschrift ";
/// The built-in template leaves 44 points above that line, and a handwritten name reaches a little further.
const SIGNATURE_ROOM_POINTS: f32 = 64.0;

pub(super) fn check(result: &RunResult, pdf: &SubmittedPdf, verification: &mut Verification) {
    if pdf.has_active_content {
        verification.contradictions.push(phrase!("verify.active_content"));
    }
    if !pdf.other_attachments.is_empty() {
        verification.not_judged.push(phrase!("verify.other_attachments", names = pdf.other_attachments.clone()));
    }
    if !pdf.templates.is_empty() {
        let names: Vec<&String> = pdf.templates.keys().collect();
        verification.not_judged.push(phrase!("verify.changed_templates", names));
    }
    if pdf.rendered_by != THIS_RELEASE {
        return verification.skip_step(phrase!("verify.pages_of_other_release", theirs = &pdf.rendered_by));
    }
    let compared = match pdf.templates() {
        Ok(templates) => compare_pages(result, pdf, &templates, verification),
        Err(Refusal::Unsafe(name)) => return verification.skip_step(phrase!("verify.unsafe_template", name)),
        Err(Refusal::Broken(error)) => Err(error),
    };
    if let Err(error) = compared {
        let why = text::shorten(&format!("{error:#}"), 300);
        verification.contradictions.push(phrase!("verify.not_renderable", why));
    }
}

fn compare_pages(
    result: &RunResult,
    pdf: &SubmittedPdf,
    templates: &Templates,
    verification: &mut Verification,
) -> anyhow::Result<()> {
    let layout = test_report::lay_out(result, &pdf.json, pdf.photos(), templates)?;
    let fresh = layout.draw()?.into_pdf(result.date, &[])?;
    let expected = PdfFile::open(&fresh).and_then(|file| file.pages());
    let expected = expected.map_err(|error| anyhow::anyhow!(Phrase::from(error).english()))?;
    if pdf.pages.len() != expected.len() {
        let (found, expected) = (pdf.pages.len(), expected.len());
        verification.contradictions.push(phrase!("verify.page_count", found, expected));
    }
    for (index, ((found, expected), texts)) in pdf.pages.iter().zip(&expected).zip(layout.texts()).enumerate() {
        let page = index + 1;
        verification.contradictions.extend(difference(page, found, expected, &texts));
        for overlay in &found.overlays {
            match objection_to(overlay, page, &texts) {
                Some(objection) => verification.contradictions.push(objection),
                None => verification.not_judged.push(phrase!("verify.signature", page)),
            }
        }
    }
    verification.not_judged.dedup();
    Ok(())
}

fn difference(page: usize, found: &Page, expected: &Page, texts: &[PlacedText]) -> Option<Phrase> {
    Some(match compare::first_difference(found, expected)? {
        Difference::Format => phrase!("verify.page_format", page),
        Difference::Font => phrase!("verify.page_font", page),
        Difference::Picture => phrase!("verify.page_picture", page),
        Difference::Addition => phrase!("verify.page_addition", page),
        Difference::Content { text_index } => {
            let text = texts.get(text_index).or(texts.last()).map_or("", |placed| placed.text.trim());
            phrase!("verify.page_content", page, text)
        }
    })
}

fn area_of(placed: &PlacedText) -> Area {
    // Capital letters reach about three quarters of the font size above the baseline.
    let top = placed.baseline + 0.75 * placed.size;
    Area { left: placed.left, bottom: placed.baseline, right: placed.left + placed.width, top }
}

/// Returns `None` for a digital signature that hides no verdict, and for an entry on a signature line.
fn objection_to(overlay: &Overlay, page: usize, texts: &[PlacedText]) -> Option<Phrase> {
    let mut covered = texts.iter().filter(|placed| area_of(placed).overlaps(&overlay.area));
    if let Some(verdict) = covered.find(|placed| VERDICT_WORDS.iter().any(|word| placed.text.contains(word))) {
        return Some(phrase!("verify.covered_verdict", page, text = verdict.text.trim()));
    }
    let is_on_signature_line = texts.iter().filter(|placed| placed.text.starts_with(SIGNATURE_LABEL)).any(|label| {
        overlay.area.bottom >= label.baseline - 2.0 * label.size
            && overlay.area.top <= label.baseline + SIGNATURE_ROOM_POINTS
    });
    if overlay.is_signature || is_on_signature_line { None } else { Some(phrase!("verify.page_overlay", page)) }
}
