//! Reports of release 0.2.0, and files that only claim to be of some release.

use lopdf::{Document, Object};
use rstest::rstest;
use serde_json::{Value, json};

use super::{PDF, attachment, edit_a_reply, page_list, save_edited, set_attachment, with_failing_run};
use crate::stored_formats::with_stored;
use crate::support::Folder;

pub(super) fn with_old_report(name: &str) -> Folder {
    with_stored(&format!("release-0.2.0/{name}.pdf"), PDF)
}

fn attached_result(folder: &Folder) -> Value {
    serde_json::from_str(&attachment(folder, PDF, "result.json")).unwrap()
}

#[rstest]
#[case("standard-passing", "passed")]
#[case("standard-failing", "failed")]
#[case("quick-passing", "passed")]
#[case("quick-failing", "failed")]
#[case("pair", "passed")]
#[case("own-templates", "passed")]
#[case("bench-pager", "passed")]
#[case("bench-pair", "passed")]
#[case("bench-failing", "failed")]
fn an_honest_report_verifies(#[case] name: &str, #[case] verdict: &str) {
    let ran =
        with_old_report(name).run(&format!("verify {PDF}")).exits(0).says("Their layout and their other text were not");
    let line = ran.stdout.lines().find(|line| line.starts_with("IOP verdict")).unwrap();
    assert!(line.ends_with(verdict), "{line}");
}

fn pass_all_cases(result: &mut Value) {
    for case in result["cases"].as_array_mut().unwrap().iter_mut().filter(|case| case["failed_checks"] != 0) {
        let case = case.as_object_mut().unwrap();
        case.retain(|name, _| !["failures", "at_fault", "legs", "signature"].contains(&name.as_str()));
        case.extend([("verdict".into(), json!("pass")), ("failed_checks".into(), json!(0))]);
    }
    (result["verdict"], result["iop"], result["diagnoses"]) = (json!("pass"), json!("pass"), json!([]));
}

#[rstest]
#[case::verdicts("bench-failing", pass_all_cases, "its recorded replies give \"fail\"")]
#[case::reply("quick-passing", edit_a_reply, "\"iop/01\" is stated as \"pass\"")]
#[case::dropped_case("pair", |result: &mut Value| _ = result["cases"].as_array_mut().unwrap().pop(), "is missing")]
fn an_edited_record_does_not_verify(#[case] name: &str, #[case] edit: fn(&mut Value), #[case] contradiction: &str) {
    let folder = with_old_report(name);
    let mut result = attached_result(&folder);
    edit(&mut result);
    folder.write("result.json", result.to_string());
    folder.run("verify result.json").exits(1).says(contradiction);
}

#[test]
fn other_sentences_in_a_record_are_no_contradiction() {
    let folder = with_old_report("bench-failing");
    let mut result = attached_result(&folder);
    result["cases"][4]["requirement"] = "Said in other words.".into();
    result["cases"][4]["failures"][0]["wanted"] = "something else".into();
    folder.write("result.json", result.to_string());
    folder.run("verify result.json").exits(0);
}

/// Takes the characters in `cut` out of each text that has this font and as many characters as `text`.
fn cut_text(pdf: &mut Document, font: &str, text: &str, cut: std::ops::Range<usize>) {
    for page in pdf.get_pages().into_values() {
        let mut content = pdf.get_and_decode_page_content(page).unwrap();
        let mut is_in_font = false;
        for operation in &mut content.operations {
            let shown = match (operation.operator.as_str(), operation.operands.first_mut()) {
                ("Tf", Some(name)) => {
                    is_in_font = name.as_name().unwrap() == font.as_bytes();
                    continue;
                }
                ("TJ", Some(Object::Array(parts))) => parts.first_mut(),
                ("Tj", shown) => shown,
                _ => continue,
            };
            if let Some(Object::String(glyphs, _)) = shown
                && is_in_font
                && glyphs.len() == 2 * text.chars().count()
            {
                glyphs.drain(2 * cut.start..2 * cut.end);
            }
        }
        pdf.change_page_content(page, content.encode().unwrap()).unwrap();
    }
}

fn draw_on_first_page(pdf: &mut Document, operators: &str) {
    pdf.add_page_contents(pdf.get_pages()[&1], operators.into()).unwrap();
}

#[rstest]
#[case::verdict(|pdf: &mut Document| cut_text(pdf, "FBold", "Gesamtergebnis: nicht bestanden", 16..22), "overall verdict")]
#[case::one_result(|pdf: &mut Document| cut_text(pdf, "FMono", "nicht bestanden", 0..6), "gives for: test ")]
#[case::product(|pdf: &mut Document| cut_text(pdf, "FMono", "Muster-Melder", 0..7), "the products")]
#[case::serial_number(|pdf: &mut Document| cut_text(pdf, "FMono", "E-0001", 2..3), "Seriennummer")]
#[case::painted_over(|pdf: &mut Document| draw_on_first_page(pdf, "1 g 0 400 595 200 re f"), "added to page 1")]
#[case::removed_page(|pdf: &mut Document| pdf.delete_pages(&[2]), "number and order")]
#[case::moved_page(
    |pdf: &mut Document| page_list(pdf).get_mut(b"Kids").unwrap().as_array_mut().unwrap().swap(1, 2),
    "number and order"
)]
fn an_edited_page_does_not_verify(#[case] edit: fn(&mut Document), #[case] contradiction: &str) {
    let folder = with_old_report("quick-failing");
    save_edited(&folder, edit);
    folder.run("verify edited.pdf").exits(1).says(contradiction);
}

#[test]
fn a_changed_template_excuses_only_what_it_prints() {
    let folder = with_old_report("own-templates");
    save_edited(&folder, |pdf| {
        cut_text(pdf, "FMono", "E-0001", 2..3);
        pdf.delete_pages(&[pdf.get_pages().len() as u32]);
    });
    folder.run("verify edited.pdf").exits(1).says("Seriennummer").says("number and order");
}

#[test]
fn passing_pages_do_not_go_with_another_record() {
    let (passing, failing) = (with_old_report("bench-pager"), with_old_report("bench-failing"));
    save_edited(&passing, |pdf| set_attachment(pdf, "result.json", attachment(&failing, PDF, "result.json").into()));
    passing.run("verify edited.pdf").exits(1).says("overall verdict").says("test 5").says("SHA-256");
}

#[test]
fn a_font_that_shows_other_letters_than_it_says_is_not_believed() {
    let folder = with_old_report("bench-failing");
    save_edited(&folder, |pdf| {
        let programs = pdf.objects.values().filter_map(|object| object.as_dict().ok()?.get(b"FontFile2").ok());
        let ids: Vec<_> = programs.map(|program| program.as_reference().unwrap()).collect();
        pdf.set_object(ids[0], pdf.get_object(ids[1]).unwrap().clone());
    });
    folder.run("verify edited.pdf").exits(1);
}

#[rstest]
#[case(json!({"tool_version": "0.2.1"}), 1, "never been such a release")]
#[case(json!({"tool_version": "0.0.0"}), 1, "never been such a release")]
#[case(json!({"tool_version": "nightly"}), 1, "never been such a release")]
#[case(json!({"tool_version": "0.1.0"}), 1, "no file of this form")]
#[case(json!({"tool_version": "0.1.0", "format": 1}), 1, "no file of this form")]
#[case(json!({"tool_version": "0.2.0"}), 1, "no file of this form")]
#[case(json!({"tool_version": "0.2.0", "format": 2, "build": null}), 1, "its recorded replies give")]
#[case(json!({"build": null}), 1, "no file of this form")]
#[case(json!({"tool_version": "99.0.0"}), 3, "newer than this release")]
#[case(json!({"build": {"cases": "0", "words": "0", "templates": "0"}}), 3, "another build")]
fn no_version_turns_an_edited_result_into_a_checked_pass(#[case] claim: Value, #[case] code: i32, #[case] words: &str) {
    let folder = with_failing_run();
    let mut result = folder.result();
    super::pass_every_verdict(&mut result);
    result.as_object_mut().unwrap().extend(claim.as_object().unwrap().clone());
    folder.write("edited.json", result.to_string());
    folder.run("verify edited.json").exits(code).says(words);
}

#[test]
fn new_pages_for_an_old_run_are_compared_in_full() {
    let folder = with_old_report("bench-pager");
    folder.run(&format!("report {PDF} --out new.pdf")).exits(0);
    let ran = folder.run("verify new.pdf").exits(0).says("boskrypt-iop 0.2.0");
    assert!(!ran.stdout.contains("layout"), "{}", ran.stdout);
}
