use rstest::rstest;

use crate::support::{Folder, project_file};

fn without_repeat(output: &str) -> String {
    output.lines().filter(|line| !line.starts_with("repeat:")).collect::<Vec<_>>().join("\n")
}

#[test]
fn a_case_is_told_from_its_programming_to_the_step_that_fails() {
    let folder = Folder::new();
    folder.run("run --filter iop/05 -- IOP adapter --variant receiver-only --fault expiry-past-only").exits(1);
    insta::assert_snapshot!(without_repeat(&folder.run("show iop/05").exits(0).stdout));
}

#[rstest]
#[case::cut_text("iop/06", "display-80-characters", "differs:   got     …")]
#[case::replayed_frame("alert2/receiver/replayed", "alert2-no-replay-check", "   4.  The alert2_receiver receives")]
#[case::key_file("key-file/hex-case/sender", "import-capitals-only", "The sender imports a key file of")]
#[case::clock("iop/09", "time-as-local", "The receiver is asked for its clock")]
#[case::decoder("decoder/padding/every-count", "decoder-strips-31-nuls", "The decoder decrypts")]
#[case::sender("sender/text/too-long", "sender-no-length-limit", "The sender encrypts")]
fn the_failing_step_is_found_for_each_kind_of_request(#[case] id: &str, #[case] fault: &str, #[case] wanted: &str) {
    let folder = Folder::new();
    folder.run(&format!("run --filter {id} -- IOP adapter --fault {fault}")).exits(1);
    folder.run(&format!("show {id}")).exits(0).says("This fails").says(wanted);
}

#[test]
fn the_command_that_repeats_a_case_has_the_options_of_the_run() {
    let folder = Folder::new();
    folder.write("details.toml", std::fs::read(project_file("tests/data/format-1/details.toml")).unwrap());
    let options = "--details details.toml --seed 7 --require lock --timeout 9";
    let ran =
        folder.run(&format!("run --out first {options} --filter iop/0[12] -- IOP adapter --fault charset-no-sharp-s"));
    ran.exits(1).says("show CASE first");
    for id in ["iop/01", "iop/02"] {
        folder.run(&format!("show {id} first")).says(&format!("run --filter {id} --out iop-repeat {options} -- "));
    }
    folder.run("show 2 first/pruefprotokoll.pdf").exits(0).says("FAIL iop/02");
}

#[test]
fn a_result_of_format_1_is_shown() {
    let folder = Folder::new();
    folder.write("result.json", std::fs::read(project_file("tests/data/format-1/result.json")).unwrap());
    folder.run("show iop/02 result.json").exits(0).says("ß is missing").says("This fails").says("differs:");
}

#[test]
fn a_wrong_id_or_a_missing_result_gets_the_next_step() {
    let folder = Folder::new();
    folder.run("show iop/01").exits(2).says("run the tests first");
    folder.run("run --reference --filter receiver/duplicates/period").exits(0);
    folder.run("show receiver/duplicates/perod").exits(2).says("did you mean receiver/duplicates/period?");
    folder.run("show iop/01").exits(2).says("--filter receiver/duplicates/period");
}
