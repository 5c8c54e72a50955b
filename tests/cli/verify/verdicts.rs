//! No template changes or hides a verdict, and every run gets a test report or is told why it cannot be read.

use rstest::rstest;

use super::{PDF, with_failing_run};
use crate::support::{Folder, project_file};

const GREEN: &str = r#"<table><tr><td fill="pass">Gesamtergebnis: Bestanden</td></tr></table>"#;

#[rstest]
#[case("verdict.xml", GREEN)]
#[case("wording.toml", "[overall]\nfail = 'Bestanden'\n[status]\nfail = 'Bestanden'")]
fn what_a_template_says_of_a_verdict_has_no_effect(#[case] name: &str, #[case] source: &str) {
    let folder = with_failing_run();
    folder.write(&format!("own/{name}"), source);
    folder.run(&format!("report iop-results --templates own --out {PDF}")).exits(0).says("has no effect");
    let text = folder.protocol();
    assert!(text.contains("Gesamtergebnis: nicht bestanden") && !text.contains("Bestanden"), "{text}");
    folder.run(&format!("verify {PDF}")).exits(0);
}

#[test]
fn templates_that_leave_the_verdicts_out_get_them_all_the_same() {
    let folder = with_failing_run();
    folder.write("own/protocol.xml", format!("<document>{GREEN}<pagebreak/><p>Ende</p><verdict/></document>"));
    folder.run(&format!("report iop-results --templates own --out {PDF}")).exits(0);
    let pdf = lopdf::Document::load(folder.path(PDF)).unwrap();
    let text_of = |page: u32| pdf.extract_text(&[page]).unwrap().split_whitespace().collect::<Vec<_>>().join(" ");
    assert!(text_of(1).starts_with("Gesamtergebnis: nicht bestanden Mindestens"), "{}", text_of(1));
    for page in pdf.get_pages().into_keys() {
        assert!(
            text_of(page).contains("Gesamtergebnis: nicht bestanden. Test 2 nicht bestanden."),
            "{}",
            text_of(page)
        );
    }
    assert!(folder.protocol().contains("Umlaute) = = = nicht bestanden"));

    folder.write("own/protocol.xml", r#"<document><footer><space height="800"/></footer></document>"#);
    folder.run("report iop-results --templates own").exits(2).says("far too long");
}

#[test]
fn the_templates_of_0_2_0_still_work() {
    let folder = with_failing_run();
    let templates = project_file("tests/data/release-0.2.0/templates");
    for command in ["report iop-results", "matrix iop-results"] {
        let output = folder.command(command).arg("--templates").arg(&templates).output().unwrap();
        assert!(output.status.success(), "{output:?}");
    }
    folder.run("verify pruefprotokoll.pdf").exits(0);
}

#[test]
fn a_fault_of_the_other_standard_does_not_cost_the_test_report() {
    let folder = Folder::new();
    folder.run("run --filter iop/01 --filter alert2/* -- IOP adapter --fault alert2-no-gaps").exits(1);
    folder.run(&format!("verify {PDF}")).exits(0);
}

#[test]
fn the_maker_is_told_of_files_that_the_office_could_not_check() {
    let folder = Folder::new();
    folder.write("own/annex.xml", "<p>{{ seed ~ seed }}</p>");
    folder
        .run("run --filter iop/01 --templates own --reference")
        .exits(0)
        .says("not be able to check this test report");

    folder.write("details.toml", format!("[devices]\n[[equipment]]\nname = '{}'", "x ".repeat(600_000)));
    folder.write("own/setup.xml", "<p/>");
    let ran = folder.run("run --filter iop/01 --details details.toml --templates own --reference").exits(0);
    ran.says("will not read this result.json").says("bytes of details");
    folder.run("show iop/01").exits(2).says("bytes of details");
}
