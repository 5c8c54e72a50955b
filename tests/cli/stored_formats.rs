//! Files as users have stored them. They are never regenerated: each release must open them as they are.

use crate::support::{Folder, project_file};

fn with_stored_files() -> Folder {
    let folder = Folder::new();
    for name in ["result.json", "baseline.toml", "details.toml", "suite.toml", "bench.json"] {
        folder.write(name, std::fs::read(project_file("tests/data/format-1").join(name)).unwrap());
    }
    folder
}

#[test]
fn a_result_and_details_of_format_1_open_whole() {
    let folder = with_stored_files();
    for (options, place) in [("", "Prüfort Musterstadt"), ("--details details.toml", "Prüfort Beispieldorf")] {
        folder.run(&format!("report result.json {options}")).exits(0);
        let text = folder.pdf_text("pruefprotokoll.pdf");
        assert!(
            [place, "Das ß fehlt", "Gesamtergebnis: nicht bestanden"].iter().all(|words| text.contains(words)),
            "{text}"
        );
    }
    folder.run("matrix result.json").exits(0);
}

#[test]
fn a_suite_and_a_baseline_of_format_1_still_gate() {
    let gate = "run --suites suite.toml --filter acme/* --baseline baseline.toml";
    let folder = with_stored_files();
    folder.run(&format!("{gate} -- IOP adapter --fault expiry-never")).exits(0).says("1 known, 0 changed");
    folder.run(&format!("{gate} --reference")).exits(1).says("now passes");
}

#[test]
fn a_bench_run_of_format_1_resumes() {
    let folder = with_stored_files();
    folder.write("iop-results/bench.json", folder.bytes("bench.json"));
    folder
        .run_with_input("run --receiver manual --filter iop/0[12]", "y\ny\n\n\n\n\n\n")
        .exits(0)
        .says("Test 2 was interrupted");
    assert!(folder.protocol().contains("Bemerkung Anzeige gut lesbar"));
}

#[test]
fn a_newer_format_asks_for_an_update() {
    let folder = with_stored_files();
    folder.write("result.json", folder.read("result.json").replacen("\"format\": 1", "\"format\": 2", 1));
    folder.run("report result.json").exits(2).says("update boskrypt-iop");
}
