//! Checks that the pages of a PDF are those of its result.
//!
//! Pages of this build are rendered again and compared, to the last line. Those of an earlier release cannot be
//! rendered again, so `reading` finds the text that they show and `statements` compares it with the result. In both
//! ways, `signatures` decides on whatever was put on a page afterwards.

mod reading;
mod signatures;
mod statements;

use signatures::Signatures;

use super::Verification;
use super::origin::Origin;
use super::pdf_reader::PdfFile;
use super::pdf_reader::compare::{self, Difference};
use super::pdf_reader::pages::Script;
use super::submission::SubmittedPdf;
use crate::report::pdf::PlacedText;
use crate::report::templates::Templates;
use crate::report::templates::submitted::Refusal;
use crate::report::test_report;
use crate::result::RunResult;
use crate::support::phrase::Phrase;
use crate::support::text;

pub(super) fn check(result: &RunResult, pdf: &SubmittedPdf, verification: &mut Verification) {
    verification.contradictions.extend(pdf.script.map(|script| match script {
        Script::ForAttachments => phrase!("verify.acrobat_script"),
        Script::Other => phrase!("verify.active_content"),
    }));
    if !pdf.other_attachments.is_empty() {
        verification.not_judged.push(phrase!("verify.other_attachments", names = pdf.other_attachments.clone()));
    }
    if !pdf.templates.is_empty() {
        let names: Vec<&String> = pdf.templates.keys().collect();
        verification.not_judged.push(phrase!("verify.changed_templates", names));
    }
    let theirs = &pdf.manifest.rendered_by;
    match Origin::of_pages(&pdf.manifest, result) {
        Origin::ThisBuild => match pdf.templates() {
            Ok(templates) => compare_with_fresh_pages(result, pdf, &templates, verification),
            Err(Refusal::Unsafe(name)) => verification.skip_step(phrase!("verify.unsafe_template", name)),
            Err(Refusal::Broken(error)) => verification.contradictions.push(not_renderable(&error)),
        },
        Origin::Earlier(_) => {
            verification.not_judged.push(phrase!("verify.layout_not_compared", theirs));
            check_statements(result, pdf, verification);
        }
        Origin::Unknown(_) => verification.skip_step(phrase!("verify.pages_of_other_build", theirs)),
        Origin::Impossible(why) => verification.contradictions.push(why),
    }
    verification.not_judged.dedup();
}

fn not_renderable(error: &anyhow::Error) -> Phrase {
    phrase!("verify.not_renderable", why = text::shorten(&format!("{error:#}"), 300))
}

fn compare_with_fresh_pages(
    result: &RunResult,
    pdf: &SubmittedPdf,
    templates: &Templates,
    verification: &mut Verification,
) {
    let render = || {
        let layout = test_report::lay_out(result, &pdf.json, pdf.photos(), templates)?;
        let fresh = layout.draw()?.into_pdf(result.date, &[])?;
        let pages = PdfFile::open(&fresh).and_then(|file| file.pages());
        anyhow::Ok((pages.map_err(|error| anyhow::anyhow!(Phrase::from(error).english()))?, layout.texts()))
    };
    let (expected, texts) = match render() {
        Ok(rendered) => rendered,
        Err(error) => return verification.contradictions.push(not_renderable(&error)),
    };
    if pdf.pages.len() != expected.len() {
        let (found, expected) = (pdf.pages.len(), expected.len());
        verification.contradictions.push(phrase!("verify.page_count", found, expected));
    }
    let signatures = Signatures::on_report_of(result);
    for (((found, expected), texts), page) in pdf.pages.iter().zip(&expected).zip(&texts).zip(1..) {
        match compare::additions(found, expected) {
            Ok(added) => signatures.judge(page, texts, &added, &found.overlays, verification),
            Err(difference) => verification.contradictions.push(describe(difference, page, texts)),
        }
    }
}

fn describe(difference: Difference, page: usize, texts: &[PlacedText]) -> Phrase {
    match difference {
        Difference::Format => phrase!("verify.page_format", page),
        Difference::Font => phrase!("verify.page_font", page),
        Difference::Picture => phrase!("verify.page_picture", page),
        Difference::Content { text_index } => {
            let text = texts.get(text_index).or(texts.last()).map_or("", |placed| placed.text.trim());
            phrase!("verify.page_content", page, text)
        }
    }
}

pub(super) fn check_statements(result: &RunResult, pdf: &SubmittedPdf, verification: &mut Verification) {
    let read = match reading::read(pdf) {
        Ok(read) => read,
        Err(contradiction) => return verification.contradictions.push(contradiction),
    };
    let signatures = Signatures::on_report_of(result);
    for ((read, found), page) in read.iter().zip(&pdf.pages).zip(1..) {
        signatures.judge(page, &read.texts, &read.added, &found.overlays, verification);
    }
    statements::check(result, pdf, &read, verification);
}
