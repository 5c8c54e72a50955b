mod earlier_releases;
mod not_tested;
mod signing;
mod verdicts;

use lopdf::{Document, Object, ObjectId, Stream, dictionary};
use rstest::rstest;
use serde_json::{Value, json};

use crate::support::{Folder, SECRET_KEY, assert_no_secret, items, phone_photo, project_file, project_text};

const PDF: &str = "iop-results/pruefprotokoll.pdf";

/// A run in which test 2 fails, with a photo.
fn with_failing_run() -> Folder {
    let folder = Folder::new();
    folder.write("photo.jpg", phone_photo());
    folder.write("details.toml", "[receiver]\nname = 'Melder 7'\nsoftware = '2.1'\n[tests.1]\nphotos = 'photo.jpg'");
    folder.run("run --filter iop/0[12] --details details.toml -- IOP adapter --fault charset-no-sharp-s").exits(1);
    folder
}

/// Saves the folder's test report as `edited.pdf`, after `edit`.
fn save_edited(folder: &Folder, edit: impl FnOnce(&mut Document)) {
    let mut pdf = Document::load(folder.path(PDF)).unwrap();
    edit(&mut pdf);
    pdf.save(folder.path("edited.pdf")).unwrap();
}

fn attachment_id(pdf: &Document, name: &str) -> ObjectId {
    let mut files = pdf.objects.values().filter_map(|object| object.as_dict().ok());
    let file = files.find(|file| file.get(b"UF").and_then(Object::as_str).is_ok_and(|own| own == name.as_bytes()));
    file.unwrap().get(b"EF").unwrap().as_dict().unwrap().get(b"F").unwrap().as_reference().unwrap()
}

pub(crate) fn attachment(folder: &Folder, file: &str, name: &str) -> String {
    let pdf = Document::load(folder.path(file)).unwrap();
    let stream = pdf.get_object(attachment_id(&pdf, name)).unwrap().as_stream().unwrap();
    String::from_utf8(stream.decompressed_content().unwrap()).unwrap()
}

fn set_attachment(pdf: &mut Document, name: &str, content: Vec<u8>) {
    let mut stream = Stream::new(dictionary! {}, content);
    stream.compress().unwrap();
    pdf.set_object(attachment_id(pdf, name), stream);
}

fn page_list(pdf: &mut Document) -> &mut lopdf::Dictionary {
    let id = pdf.catalog().unwrap().get(b"Pages").unwrap().as_reference().unwrap();
    pdf.get_dictionary_mut(id).unwrap()
}

fn annotate(pdf: &mut Document, subtype: &str, corners: [i32; 4]) {
    let annotation = dictionary! {"Subtype" => subtype, "FT" => "Sig", "Rect" => corners.map(Object::from).to_vec()};
    pdf.get_dictionary_mut(pdf.get_pages()[&1]).unwrap().set("Annots", vec![annotation.into()]);
}

#[test]
fn an_honest_failure_verifies_from_the_pdf_alone_in_both_languages() {
    let (run, office) = (with_failing_run(), Folder::new());
    run.run("verify iop-results").exits(0);
    run.run("verify iop-results/result.json").exits(0);
    office.write("a.pdf", run.bytes(PDF));
    let english = office.run("verify a.pdf").exits(0).says("Melder 7, version 2.1").says("cannot prove which device");
    english.says("its adapter calls itself boskrypt-iop reference").says("through software adapters").says("failed\n");
    let german = office.run("verify --language de a.pdf").exits(0);
    german.says("Stimmig").says("nicht bestanden\n").says("Prüftiefe").says("nicht beweisen, welches Gerät");

    office.run("report a.pdf --out b.pdf").exits(0);
    assert!(office.bytes("b.pdf") == office.bytes("a.pdf"));
    office.write("result.json", attachment(&office, "a.pdf", "result.json"));
    office.run("verify result.json").exits(0);
    office.run("matrix a.pdf result.json").exits(0);
    std::fs::remove_file(office.path("result.json")).unwrap();
    office.run("matrix .").exits(0).says("matrix.pdf is skipped");
}

#[test]
fn a_whole_run_gives_a_small_pdf_whose_attachment_is_a_result() {
    let folder = Folder::new();
    folder.run("run --reference").exits(0);
    assert!(folder.bytes(PDF).len() < 1_500_000);
    folder.write("extracted.json", attachment(&folder, PDF, "result.json"));
    folder.run("verify extracted.json").exits(0);
}

fn pass_every_verdict(result: &mut Value) {
    let case = result["cases"][1].as_object_mut().unwrap();
    case.retain(|name, _| !["failures", "at_fault", "legs", "signature"].contains(&name.as_str()));
    case.extend([("verdict".into(), json!("pass")), ("failed_checks".into(), json!(0))]);
    (result["verdict"], result["iop"]) = (json!("pass"), json!("incomplete"));
}

fn edit_a_reply(result: &mut Value) {
    let mut exchanges = result["cases"][0]["exchanges"].as_array_mut().unwrap().iter_mut();
    let shown = exchanges.find(|exchange| exchange["party"] == "receiver" && exchange["reply"]["alarm"] == true);
    shown.unwrap()["reply"]["alarm"] = false.into();
}

fn drop_the_failed_case(result: &mut Value) {
    result["cases"].as_array_mut().unwrap().pop();
    (result["verdict"], result["iop"], result["diagnoses"]) = (json!("pass"), json!("incomplete"), json!([]));
}

#[rstest]
#[case::verdict(|result: &mut Value| result["iop"] = "pass".into(), "`iop` states \"pass\"")]
#[case::all_verdicts(pass_every_verdict, "its recorded replies give \"fail\"")]
#[case::reply(edit_a_reply, "\"iop/01\" is stated as \"pass\"")]
#[case::dropped_case(drop_the_failed_case, "\"iop/02\" belongs to this run, but is missing")]
#[case::softer_case(|result: &mut Value| result["cases"][0]["checks"] = 1.into(), "the field `checks`")]
fn an_edited_result_is_refused_by_all_commands(#[case] edit: fn(&mut Value), #[case] finding: &str) {
    let folder = with_failing_run();
    let mut result = folder.result();
    edit(&mut result);
    folder.write("iop-results/result.json", result.to_string());
    save_edited(&folder, |pdf| set_attachment(pdf, "result.json", result.to_string().into()));
    for file in ["iop-results", "edited.pdf"] {
        folder.run(&format!("verify {file}")).exits(1).says(finding);
    }
    folder.run("report iop-results/result.json").exits(2).says("contradicts itself").says(finding);
    folder.run("matrix edited.pdf").exits(2).says(finding);
    assert!(!folder.path("pruefprotokoll.pdf").exists() && !folder.path("matrix.md").exists());
}

#[test]
fn changed_pages_are_noticed_and_a_signature_is_not() {
    let folder = with_failing_run();
    let verify_after = |edit: &dyn Fn(&mut Document)| {
        save_edited(&folder, edit);
        folder.run("verify edited.pdf")
    };
    verify_after(&|pdf| pdf.decompress()).exits(0);
    verify_after(&|pdf| annotate(pdf, "Widget", [300, 60, 500, 140])).exits(0).says("Page 1 has a signature field");
    verify_after(&|pdf| annotate(pdf, "Widget", [0, 300, 595, 700])).exits(1).says("on page 1 covers");
    verify_after(&|pdf| annotate(pdf, "FreeText", [5, 5, 50, 20])).exits(1).says("was put on page 1");
    verify_after(&|pdf| page_list(pdf).get_mut(b"Kids").unwrap().as_array_mut().unwrap().swap(0, 1))
        .exits(1)
        .says("Page 1 is not the page");
    verify_after(&|pdf| pdf.delete_pages(&[pdf.get_pages().len() as u32])).exits(1).says("pages, but its result gives");
    verify_after(&|pdf| pdf.add_page_contents(pdf.get_pages()[&2], b"1 g 0 0 595 400 re f".into()).unwrap())
        .exits(1)
        .says("added to page 2");
    let change_picture = |pdf: &mut Document| {
        let mut streams = pdf.objects.values_mut().filter_map(|object| object.as_stream_mut().ok());
        streams.find(|stream| stream.content.starts_with(&[0xFF, 0xD8])).unwrap().content[700] ^= 1;
    };
    verify_after(&change_picture).exits(1).says("was replaced or moved");
}

#[test]
fn changed_templates_and_own_cases_are_attached_and_named() {
    let folder = Folder::new();
    folder.write("own/wording.toml", format!("# /home/vendor/notes {SECRET_KEY}\nmissing = 'keine Angabe'"));
    folder.write("own/keys.xml", "<keys/>");
    folder.write("own/logo.jpg", phone_photo());
    folder.write("own/annex.xml", "{% for test in tests %}<p>Anhang {{ test.number }}</p>{% endfor %}");
    folder.write("suite.toml", project_text("tests/data/format-1/suite.toml"));
    let options = "--filter iop/01 --filter acme/* --suites suite.toml --templates own";
    folder.run(&format!("run {options} -- IOP adapter --fault expiry-never")).exits(1);
    folder.run(&format!("verify {PDF}")).exits(0).says("changed: annex.xml, wording.toml.").says("\"acme/");
    assert_eq!(attachment(&folder, PDF, "wording.toml"), "# <path> <key>\nmissing = 'keine Angabe'");
    folder.run(&format!("report {PDF} --out again.pdf")).exits(0);
    assert!(folder.bytes("again.pdf") == folder.bytes(PDF));

    save_edited(&folder, |pdf| set_attachment(pdf, "annex.xml", "<p>Anders</p>".into()));
    folder.run("verify edited.pdf").exits(1).says("is not the page");
    save_edited(&folder, |pdf| set_attachment(pdf, "annex.xml", "{% set a = seed ~ seed %}".into()));
    folder.run("verify edited.pdf").exits(3).says("the pages were not compared");
    save_edited(&folder, |pdf| set_attachment(pdf, "annex.xml", "<together>".repeat(20_000).into()));
    folder.run("verify edited.pdf").exits(1).says("more than 32 deep");
}

#[cfg(unix)]
#[test]
fn the_attachment_holds_no_path_and_no_key_and_still_verifies() {
    let folder = Folder::new();
    let spaced: Vec<_> = SECRET_KEY.as_bytes().chunks(2).map(String::from_utf8_lossy).collect();
    let (here, spaced) = (folder.path("").display().to_string(), spaced.join(" "));
    let script = format!(
        r#"while read -r line; do id=${{line#*:}}; id=${{id%%,*}}; case $line in
        *hello*) echo "{{\"id\":$id,\"roles\":[\"sender\"],\"name\":\"{here}adapter\"}}";;
        *abcdef*) echo "File \"{here}adapter.sh\", key {spaced}" >&2; exit 1;;
        *) echo "{{\"id\":$id,\"refused\":\"no {here}keys.xml for {spaced}\"}}";; esac; done"#
    );
    folder.write("adapter.sh", script);
    folder.write("details.toml", format!("place = '{}'", spaced.replace(' ', ":")));
    folder.run(&format!("run --filter iop/0[126] --details details.toml -- sh {here}adapter.sh")).exits(1);
    let verdicts: Vec<_> = items(&folder.result()["cases"]).iter().map(|case| case["verdict"].clone()).collect();
    assert_eq!(verdicts, ["error", "fail", "fail"]);

    let attached = attachment(&folder, PDF, "result.json") + &folder.protocol();
    assert!(attached.contains("<path>") && !attached.contains(&here), "{attached}");
    assert_no_secret(&attached.replace([' ', ':'], ""));
    folder.run("verify iop-results").exits(0);
    folder.run(&format!("verify {PDF}")).exits(0);
}

#[test]
fn a_result_of_the_first_release_opens_and_gives_3() {
    let folder = Folder::new();
    let stored = project_text("tests/data/format-1/result.json");
    folder.write("old/result.json", &stored);
    folder.write(
        "old/pruefprotokoll.pdf",
        std::fs::read(project_file("tests/data/format-1/pruefprotokoll.pdf")).unwrap(),
    );
    folder.run("verify old").exits(3).says("boskrypt-iop \"0.1.0\"");
    folder.run("verify old/pruefprotokoll.pdf").exits(2).says("holds no result");
    folder.run("report old --out iop-results/pruefprotokoll.pdf").exits(0);
    folder.run(&format!("verify {PDF}")).exits(3);
    save_edited(&folder, |pdf| pdf.delete_pages(&[1]));
    folder.run("verify edited.pdf").exits(1);

    folder.write("old/result.json", stored.replace("\"iop\": \"fail\"", "\"iop\": \"pass\""));
    folder.run("verify old").exits(1);
    folder.run("report old").exits(2).says("contradicts itself");
}

#[test]
fn a_file_that_is_no_test_report_is_refused() {
    let folder = with_failing_run();
    let whole = folder.bytes(PDF);
    folder.write("cut.pdf", &whole[..whole.len() / 2]);
    folder.write("empty.pdf", "");
    folder.write("other.json", "{\"format\": 1}");
    folder.run("matrix iop-results").exits(0);
    save_edited(&folder, |pdf| set_attachment(pdf, "result.json", vec![b' '; (64 << 20) + 1]));
    for (file, cause) in [
        ("cut.pdf", "is cut short"),
        ("empty.pdf", "neither a PDF nor"),
        ("photo.jpg", "neither a PDF nor"),
        ("other.json", "is not a result.json"),
        ("matrix.pdf", "holds no result"),
        ("missing.pdf", "cannot be read"),
        ("edited.pdf", "inflates past its limit of 64 MiB"),
    ] {
        folder.run(&format!("verify {file}")).exits(2).says(cause);
    }
}

#[rstest]
#[ignore = "needs qpdf"]
fn a_pdf_that_qpdf_saved_again_verifies(
    #[values(
        "--linearize --object-streams=generate",
        "--qdf",
        "--recompress-flate --coalesce-contents --remove-unreferenced-resources=yes"
    )]
    options: &str,
) {
    let folder = with_failing_run();
    let mut qpdf = std::process::Command::new("qpdf");
    assert!(
        qpdf.args(options.split(' ')).args([PDF, "saved.pdf"]).current_dir(folder.path("")).status().unwrap().success()
    );
    folder.run("verify saved.pdf").exits(0);
}

#[test]
fn the_depth_is_named_and_cannot_be_raised_afterwards() {
    let folder = Folder::new();
    folder.run("run --depth quick --reference").exits(0);
    assert!(folder.protocol().contains("Prüftiefe Kurzprüfung"));
    folder.run("verify iop-results").exits(0).says("quick");
    let mut result = folder.result();
    result["depth"] = "standard".into();
    folder.write("edited.json", result.to_string());
    folder.run("verify edited.json").exits(1);
}
