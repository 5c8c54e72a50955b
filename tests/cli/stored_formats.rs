//! Files as users have stored them. They are never regenerated: each release must open them as they are.

use rstest::rstest;

use crate::support::{Folder, project_file};

/// A folder that holds the file `stored` of `tests/data` as `name`.
pub(crate) fn with_stored(stored: &str, name: &str) -> Folder {
    let folder = Folder::new();
    folder.write(name, std::fs::read(project_file("tests/data").join(stored)).unwrap());
    folder
}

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

/// Each baseline covers a whole run of its release.
#[rstest]
#[case("format-1/baseline-passing.toml", "standard", "", "lock-ignored")]
#[case("format-1/baseline-codec-fault.toml", "standard", "--fault counter-big-endian", "counter-from-1")]
#[case(
    "format-1/baseline-receiver-fault.toml",
    "standard",
    "--fault duplicates-by-ciphertext",
    "duplicates-by-ciphertext,expiry-never"
)]
#[case("release-0.2.0/baseline-passing.toml", "standard", "", "lock-ignored")]
#[case("release-0.2.0/baseline-quick.toml", "quick", "", "lock-ignored")]
#[case("release-0.2.0/baseline-codec-fault.toml", "standard", "--fault counter-big-endian", "counter-from-1")]
#[case("release-0.2.0/baseline-receiver-fault.toml", "standard", "--fault expiry-past-only", "expiry-never")]
fn a_released_baseline_lets_its_own_product_through_and_no_other(
    #[case] baseline: &str,
    #[case] depth: &str,
    #[case] same: &str,
    #[case] other_faults: &str,
) {
    let folder = with_stored(baseline, "baseline.toml");
    let gate = format!("run --baseline baseline.toml --depth {depth}");
    folder.run(&format!("{gate} -- IOP adapter {same}")).exits(0).says(" 0 changed");
    folder.run(&format!("{gate} --filter iop/* -- IOP adapter --fault {other_faults}")).exits(1);
}

#[rstest]
#[case("format-1/fuzz-finding.toml", "decoder-strips-31-nuls")]
#[case("format-1/fuzz-finding-receiver.toml", "decoder-strips-31-nuls")]
#[case("release-0.2.0/fuzz-finding.toml", "expiry-past-only")]
fn a_released_fuzz_finding_still_finds_its_fault(#[case] finding: &str, #[case] fault: &str) {
    let folder = with_stored(finding, "finding.toml");
    let replay = "run --suites finding.toml --filter fuzz/* -- IOP adapter";
    folder.run(replay).exits(0);
    folder.run(&format!("{replay} --fault {fault}")).exits(1);
}

#[rstest]
#[case("standard-passing", "bestanden")]
#[case("standard-failing", "nicht bestanden")]
#[case("quick-passing", "bestanden")]
#[case("quick-failing", "nicht bestanden")]
#[case("pair", "bestanden")]
#[case("bench-pager", "bestanden")]
fn a_test_report_of_0_2_0_opens_whole(#[case] name: &str, #[case] verdict: &str) {
    let folder = with_stored(&format!("release-0.2.0/{name}.pdf"), "old.pdf");
    folder.run("show iop/05 old.pdf").exits(0).says("verfristete Meldung");
    folder.run("report old.pdf").exits(0);
    let text = folder.pdf_text("pruefprotokoll.pdf");
    assert!(text.contains(&format!("Gesamtergebnis: {verdict}")), "{text}");
    assert_eq!(text.contains("Foto zu Test 1"), name == "bench-pager");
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
