use crate::support::{Folder, items};

#[test]
fn the_reference_passes_and_gets_no_iop_protocol() {
    let folder = Folder::new();
    folder.run("run --reference --filter iop/01").exits(0);
    folder.run("run --reference --filter alert2/** --strict").exits(0);
    let result = folder.result();
    assert!(
        items(&result["cases"]).len() >= 30 && items(&result["cases"]).iter().all(|case| case["verdict"] == "pass")
    );
    assert!(!folder.path("iop-results/pruefprotokoll.pdf").exists());
    folder.run("report iop-results").exits(2).says("no test report");
}

#[test]
fn an_alert2_adapter_gets_the_usual_reports_and_gate() {
    let folder = Folder::new();
    let adapter = "-- IOP adapter --variant alert2-only --fault alert2-forgery-moves-counter";
    let ran = folder
        .run(&format!("run {adapter}"))
        .exits(1)
        .says("example:   alert2/receiver/forgery-keeps-counter")
        .says("not the scheme");
    let reports = [ran.stdout, folder.read("iop-results/junit.xml"), folder.read("iop-results/summary.md")];
    assert!(reports.iter().all(|report| report.contains("forgery-keeps-counter")
        && !report.contains("IOP:")
        && !report.contains("iop/01")));
    folder.run(&format!("run --baseline b.toml --update-baseline {adapter}")).exits(0);
    folder.run(&format!("run --baseline b.toml {adapter}")).exits(0);
    folder.run("run --baseline b.toml -- IOP adapter --variant alert2-only").exits(1).says("now passes");
}

#[test]
fn a_boskrypt_adapter_sees_nothing_of_alert2() {
    let folder = Folder::new();
    let ran = folder.run("run -- IOP adapter --variant decoder-only").exits(0);
    let files = ["result.json", "junit.xml", "summary.md"].map(|file| folder.read(&format!("iop-results/{file}")));
    assert!(![ran.all(), files.concat(), folder.protocol()].concat().to_lowercase().contains("alert2"));
}
