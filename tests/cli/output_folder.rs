//! No result is lost, and none goes stale.

use rstest::rstest;

use crate::support::{Folder, SECRET_KEY, assert_no_secret, phone_photo, project_text};
use crate::verify::attachment;

const PASSING: &str = "run --filter iop/01 --reference";
const FILES: [&str; 4] = ["result.json", "junit.xml", "summary.md", "pruefprotokoll.pdf"];

fn files_in(folder: &Folder, subfolder: &str) -> [Vec<u8>; 4] {
    FILES.map(|name| folder.bytes(&format!("{subfolder}/{name}")))
}

#[test]
fn the_last_run_with_a_verdict_outlives_runs_without_one() {
    let folder = Folder::new();
    folder.write("photo.jpg", phone_photo());
    folder.write("details.toml", "[tests.1]\nphotos = 'photo.jpg'");
    folder.run(&format!("{PASSING} --details details.toml")).exits(0);
    let finished = files_in(&folder, "iop-results");

    folder.run("run --filter iop/01 -- ./typo").exits(3).says("kept in iop-results");
    folder.run("run --filter iop/01 -- ./typo").exits(3);
    assert_eq!(folder.result()["verdict"], "incomplete");
    assert!(files_in(&folder, "iop-results/previous") == finished);
    folder.run("report iop-results/previous").exits(0);
    assert!(folder.bytes("pruefprotokoll.pdf") == finished[3]);

    folder.run("run --filter iop/02 -- IOP adapter --fault charset-no-sharp-s").exits(1);
    assert!(files_in(&folder, "iop-results/previous") == finished);
    let failed = files_in(&folder, "iop-results");
    folder.run(PASSING).exits(0);
    assert!(files_in(&folder, "iop-results/previous") == failed);
    assert!(!folder.path("iop-results/previous/protocol-photos/test-01-1.jpg").exists());
}

#[rstest]
fn a_command_that_cannot_start_leaves_no_stale_report(
    #[values("--baseline missing.toml", "--details missing.toml", "--filter nothing")] slip: &str,
) {
    let folder = Folder::new();
    folder.run(PASSING).exits(0);
    let finished = files_in(&folder, "iop-results");
    folder.run(&format!("{PASSING} {slip}")).exits(2);
    assert!(FILES.iter().all(|name| !folder.path("iop-results").join(name).exists()));
    assert!(files_in(&folder, "iop-results/previous") == finished);
}

#[cfg(unix)]
#[test]
fn an_unfinished_run_outlives_a_slip_a_mistyped_command_and_the_next_run() {
    let folder = Folder::new();
    folder.run(r#"run --filter iop/01 -- sh -c 'IOP adapter | sed -u s/\"alarm\"/\"error\"/'"#).exits(3);
    let unfinished = files_in(&folder, "iop-results");
    folder.run(&format!("{PASSING} --details nosuch.toml")).exits(2).says("nosuch.toml");
    assert!(files_in(&folder, "iop-results") == unfinished);
    folder.run("run --filter iop/01 -- ./typo").exits(3).says("kept in iop-results/unfinished");
    folder.run(PASSING).exits(0);
    assert!(files_in(&folder, "iop-results/unfinished") == unfinished);
}

#[cfg(unix)]
#[test]
fn a_second_run_leaves_the_folder_to_the_first() {
    let folder = Folder::new();
    let waits = "touch started; until [ -e go ]; do sleep 0.05; done; exec IOP adapter";
    let mut first = folder.command(&format!("run --filter iop/01 --timeout 600 -- sh -c '{waits}'"));
    let first = first.stdout(std::process::Stdio::piped()).spawn().unwrap();
    folder.await_file("started");
    let second = folder.run("run --filter iop/02 --reference");
    folder.write("go", "");
    second.exits(2).says("another process is working in the folder iop-results");
    assert!(first.wait_with_output().unwrap().status.success());
    assert_eq!(folder.result()["filters"][0], "iop/01");
}

#[cfg(target_os = "linux")]
#[test]
fn a_full_disk_is_named() {
    let folder = Folder::new();
    folder.run(PASSING).exits(0);
    let ran = folder.run("report iop-results --out /dev/full").exits(2).says("the disk is full");
    assert!(!ran.all().contains("viewer"));
}

#[cfg(unix)]
#[rstest]
#[case::display(r#"s/"display":"/&Key KEY /"#)]
#[case::refused(r#"s/"message":"[^"]*"/"refused":"no slot for KEY"/"#)]
fn a_key_in_a_reply_appears_nowhere(#[case] change: &str) {
    let folder = Folder::new();
    folder.write("change.sed", change.replace("KEY", SECRET_KEY));
    let ran = folder.run("run --filter iop/01 -- sh -c 'IOP adapter | sed -u -f change.sed'").exits(1).says("<key>");
    let texts = ["result.json", "junit.xml", "summary.md"].map(|name| folder.read(&format!("iop-results/{name}")));
    let attached = attachment(&folder, "iop-results/pruefprotokoll.pdf", "result.json");
    for output in texts.into_iter().chain([ran.all(), attached, folder.protocol().replace(' ', "")]) {
        assert_no_secret(&output);
    }
    folder.run("verify iop-results").exits(0);
    assert_no_secret(&folder.run("smoke -- sh -c 'IOP adapter | sed -u -f change.sed'").says("<key>").all());
}

#[test]
fn an_alarm_text_that_looks_like_a_key_is_judged_as_it_was_shown() {
    let folder = Folder::new();
    let suite = r#"
        format = 1
        [[case]]
        id = "acme/incident-number"
        requirement = "The number is shown."
        clauses = ["Part 1 B18"]
        steps = [{ do = "program" }, { do = "receive", text = "Nr. 7c9e6679742540de944be07fc1f90ae7", expect = "alarm" }]"#;
    folder.write("suite.toml", suite);
    folder.run("run --suites suite.toml --filter acme/* --filter */as-dispatched* --reference").exits(0);
}

#[test]
fn a_baseline_that_cannot_be_written_costs_no_result() {
    let folder = Folder::new();
    folder.run(PASSING).exits(0);
    folder.write("file", "");
    let options = "--filter iop/02 --baseline file/baseline.toml --update-baseline";
    folder.run(&format!("run {options} -- IOP adapter --fault charset-no-sharp-s")).exits(2).says("was not updated");
    assert_eq!(folder.result()["verdict"], "fail");
    assert!(folder.read("iop-results/junit.xml").contains("<failure"));
}

#[test]
fn a_bench_run_is_never_overwritten() {
    let folder = Folder::new();
    let stored = project_text("tests/data/format-1/result.json");
    let bench_result = stored.replace("\"kind\": \"adapter\"", "\"kind\": \"manual\"");
    assert_ne!(bench_result, stored);
    folder.write("iop-results/result.json", &bench_result);
    folder.write("iop-results/bench.json", "answers");
    let day = folder.result()["date"].as_str().unwrap().to_owned();
    for _ in 0..3 {
        folder.run(PASSING).exits(0);
    }
    assert_eq!(folder.read(&format!("iop-results/bench-{day}/result.json")), bench_result);
    assert_eq!(folder.read("iop-results/bench.json"), "answers");
}

#[rstest]
fn a_file_of_somebody_else_stays(#[values("result.json", "junit.xml", "summary.md", "pruefprotokoll.pdf")] name: &str) {
    let folder = Folder::new();
    folder.write(name, "%PDF-1.4 my own work");
    folder.run(&format!("{PASSING} --out .")).exits(2).says("stays as it is");
    assert_eq!(folder.read(name), "%PDF-1.4 my own work");
}

#[test]
fn report_and_matrix_replace_only_their_own_kind_of_file() {
    let folder = Folder::new();
    folder.run(PASSING).exits(0);
    for _ in 0..2 {
        folder.run("matrix iop-results").exits(0);
        folder.run("report iop-results").exits(0);
    }
    let mut signed = lopdf::Document::load(folder.path("pruefprotokoll.pdf")).unwrap();
    signed.add_object(lopdf::dictionary! {"Type" => "Sig", "ByteRange" => vec![0.into()]});
    signed.save(folder.path("signed.pdf")).unwrap();
    folder.write("README.md", "# My project");
    for (command, file) in [("report", "signed.pdf"), ("matrix", "README.md"), ("matrix", "pruefprotokoll.pdf")] {
        let before = folder.bytes(file);
        folder.run(&format!("{command} iop-results --out {file}")).exits(2).says("stays as it is");
        assert!(folder.bytes(file) == before);
    }
}

#[cfg(unix)]
#[test]
fn a_replaced_file_keeps_its_permissions() {
    use std::os::unix::fs::PermissionsExt;

    let folder = Folder::new();
    let command = format!("{PASSING} --baseline baseline.toml --update-baseline");
    let paths = ["iop-results/result.json", "baseline.toml"].map(|name| folder.path(name));
    folder.run(&command).exits(0);
    paths.iter().for_each(|path| std::fs::set_permissions(path, PermissionsExt::from_mode(0o640)).unwrap());
    folder.run(&command).exits(0);
    assert_eq!(paths.map(|path| path.metadata().unwrap().permissions().mode() & 0o777), [0o640; 2]);
}

#[test]
fn the_password_and_lock_word_of_an_own_case_appear_nowhere() {
    let folder = Folder::new();
    let suite = r#"
        format = 1
        [[case]]
        id = "acme/secrets"
        requirement = "It fails, so that all is printed."
        clauses = ["Part 1 C2.1"]
        steps = [
          { do = "program", password = "Wache \"Nord\" Zisterne 0815", lock_word = "Quittenbrot-2026", keys = [{ to = "1234568-A", key = "KEY" }] },
          { do = "receive", text = "Wache \"Nord\" Zisterne 0815", expect = "no_alarm" },
          { do = "receive", text = "Wache \"Nord\" Zisterne 0816", expect = "alarm" },
          { do = "receive", text = "SPERR=Quittenbrot-2026", expect = "alarm" },
        ]"#;
    folder.write("suite.toml", suite.replace("KEY", SECRET_KEY));
    let ran = folder.run("run --suites suite.toml --filter acme/* -- IOP adapter --variant siren").exits(1);
    let texts = ["result.json", "junit.xml", "summary.md"].map(|name| folder.read(&format!("iop-results/{name}")));
    let attached = attachment(&folder, "iop-results/pruefprotokoll.pdf", "result.json");
    for output in texts.into_iter().chain([ran.all(), attached]) {
        assert!(output.contains("secret") && !output.contains("Zisterne") && !output.contains("Quitten"), "{output}");
        assert_no_secret(&output);
    }
    folder.run("verify iop-results").exits(0);
}
