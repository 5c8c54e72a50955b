//! A report that was signed as people do it. The content is made up in the shapes that ISO 32000-1 allows for it.

use lopdf::{Document, Object, Stream, dictionary};
use rstest::rstest;

use super::earlier_releases::with_old_report;
use super::{save_edited, with_failing_run};
use crate::support::Folder;

/// The number of the page that has `words`, and the height of the line that starts with them.
fn place_of(pdf: &Document, words: &str) -> (u32, f32) {
    for (number, page) in pdf.get_pages() {
        let text = pdf.extract_text(&[number]).unwrap();
        let Some(position) = text.lines().position(|line| line.starts_with(words)) else { continue };
        let operations = pdf.get_and_decode_page_content(page).unwrap().operations;
        let start = operations.iter().filter(|operation| operation.operator == "Td").nth(position).unwrap();
        return (number, start.operands[1].as_float().unwrap());
    }
    panic!("no line starts with {words}");
}

/// A pen stroke with round ends, and the place and date in another font.
const INK: &str =
    "q 0 0 0.6 RG 1 J 1 j 2 w 300 10 m 320 40 340 0 400 30 c S BT /Typed 11 Tf 60 14 Td (Musterstadt) Tj ET Q";

/// Draws `INK` from the height of `words` upwards, either straight on the page or within a form of the page's size.
fn sign(pdf: &mut Document, words: &str, is_in_form: bool) {
    let (number, height) = place_of(pdf, words);
    let page = pdf.get_pages()[&number];
    let font = dictionary! {"Type" => "Font", "Subtype" => "Type1", "BaseFont" => "Helvetica"};
    let (own, _) = pdf.get_page_resources(page).unwrap();
    let shared =
        || pdf.get_dictionary(pdf.get_dictionary(page).unwrap().get(b"Resources").unwrap().as_reference().unwrap());
    let mut resources = own.unwrap_or_else(|| shared().unwrap()).clone();
    let mut fonts = pdf.dereference(resources.get(b"Font").unwrap()).unwrap().1.as_dict().unwrap().clone();
    fonts.set("Typed", font);
    resources.set("Font", fonts);
    let mut drawing = format!("q 1 0 0 1 0 {height} cm {INK} Q");
    if is_in_form {
        let form = dictionary! {"Subtype" => "Form", "BBox" => [0, 0, 596, 842].map(Object::from).to_vec()};
        let listed = resources.get(b"XObject").and_then(|listed| pdf.dereference(listed)?.1.as_dict());
        let mut listed = listed.cloned().unwrap_or_default();
        listed.set("Fm0", pdf.add_object(Stream::new(form, drawing.into())));
        resources.set("XObject", listed);
        drawing = "/ADBE_FillSign BMC q /Fm0 Do Q EMC".into();
    }
    pdf.get_dictionary_mut(page).unwrap().set("Resources", resources);
    pdf.add_page_contents(page, drawing.into()).unwrap();
}

fn with_report(is_old: bool) -> Folder {
    if is_old { with_old_report("bench-failing") } else { with_failing_run() }
}

#[rstest]
fn drawing_is_allowed_on_the_signature_lines_and_nowhere_else(#[values(false, true)] is_old: bool) {
    let folder = with_report(is_old);
    for is_in_form in [false, true] {
        save_edited(&folder, |pdf| sign(pdf, "Unterschrift des verantwortlichen", is_in_form));
        folder.run("verify edited.pdf").exits(0).says("an entry on the signature line");
    }
    for words in ["Gesamtergebnis", "Kontaktdaten"] {
        save_edited(&folder, |pdf| sign(pdf, words, words == "Kontaktdaten"));
        folder.run("verify edited.pdf").exits(1).says("not on a signature line");
    }
}

#[test]
fn a_signature_field_may_not_cover_the_name_of_a_product() {
    let folder = with_failing_run();
    save_edited(&folder, |pdf| {
        let height = place_of(pdf, "Melder 7").1 as i32;
        super::annotate(pdf, "Widget", [190, height, 220, height + 5]);
    });
    folder.run("verify edited.pdf").exits(1).says("covers \"Melder 7\"");
}

#[test]
fn what_other_programs_leave_behind_is_told_from_a_script() {
    let folder = with_failing_run();
    folder.write("mailed.pdf", [&folder.bytes(super::PDF)[..], b"\r\n\r\n--=_end--\r\n"].concat());
    folder.run("verify mailed.pdf").exits(0);

    let verify_with_scripts = |names: &[&str]| {
        let script = |name: &&str| [Object::string_literal(*name), dictionary! {"S" => "JavaScript"}.into()];
        let tree = dictionary! {"Names" => names.iter().flat_map(script).collect::<Vec<_>>()};
        save_edited(&folder, |pdf| {
            pdf.catalog_mut().unwrap().get_mut(b"Names").unwrap().as_dict_mut().unwrap().set("JavaScript", tree);
        });
        folder.run("verify edited.pdf")
    };
    let of_acrobat = "ADBE::FileAttachmentsCompatibility\0";
    verify_with_scripts(&[]).exits(0);
    verify_with_scripts(&[of_acrobat]).exits(1).says("Adobe Acrobat");
    verify_with_scripts(&[of_acrobat, "other"]).exits(1).says("a script or a form");
}
