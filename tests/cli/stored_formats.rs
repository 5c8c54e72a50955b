//! Files as users have stored them. They are never regenerated: each release must open them as they are.

use rstest::rstest;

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

/// Each baseline covers the whole default run of release 0.1.0.
#[rstest]
#[case("baseline-passing.toml", "", "--fault lock-ignored")]
#[case("baseline-codec-fault.toml", "--fault counter-big-endian", "--fault counter-from-1")]
#[case(
    "baseline-receiver-fault.toml",
    "--fault duplicates-by-ciphertext",
    "--fault duplicates-by-ciphertext,expiry-never"
)]
fn a_baseline_of_format_1_lets_its_own_product_through_and_no_other(
    #[case] baseline: &str,
    #[case] same: &str,
    #[case] other: &str,
) {
    let folder = Folder::new();
    folder.write(baseline, std::fs::read(project_file("tests/data/format-1").join(baseline)).unwrap());
    folder.run(&format!("run --baseline {baseline} -- IOP adapter {same}")).exits(0).says(" 0 changed");
    folder.run(&format!("run --baseline {baseline} --filter iop/* -- IOP adapter {other}")).exits(1);
}

#[rstest]
fn a_fuzz_finding_of_format_1_still_finds_its_fault(
    #[values("fuzz-finding.toml", "fuzz-finding-receiver.toml")] name: &str,
) {
    let folder = Folder::new();
    folder.write(name, std::fs::read(project_file("tests/data/format-1").join(name)).unwrap());
    let replay = format!("run --suites {name} --filter fuzz/* -- IOP adapter");
    folder.run(&replay).exits(0);
    folder.run(&format!("{replay} --fault decoder-strips-31-nuls")).exits(1);
}

#[test]
fn a_bench_run_of_format_1_resumes() {
    let folder = with_stored_files();
    folder.write("iop-results/bench.json", folder.bytes("bench.json"));
    folder
        .run_with_input("run --receiver manual --filter iop/0[12]", "n\ny\ny\n\n\n\n\n\n")
        .exits(0)
        .says("Test 2 was interrupted");
    assert!(folder.protocol().contains("Bemerkung Anzeige gut lesbar"));
    folder.run("verify iop-results").exits(3).says("finished with release 0.1.0");
}

#[test]
fn a_newer_format_asks_for_an_update() {
    let folder = with_stored_files();
    folder.write("result.json", folder.read("result.json").replacen("\"format\": 1", "\"format\": 99", 1));
    folder.run("report result.json").exits(2).says("update boskrypt-iop");
}
