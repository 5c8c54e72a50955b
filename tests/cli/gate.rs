use rstest::rstest;

use crate::support::{Folder, Ran, as_saved};

const CASES: &str = "--filter iop/* --filter receiver/expiry/*";

fn gate(folder: &Folder, options: &str, adapter: &str) -> Ran {
    folder.run(&format!("run {CASES} --baseline baseline.toml {options} -- IOP adapter {adapter}"))
}

fn with_known_failure() -> Folder {
    let folder = Folder::new();
    gate(&folder, "--update-baseline", "--fault expiry-past-only").exits(0);
    folder
}

fn junit_count(folder: &Folder, element: &str) -> usize {
    let xml = folder.read("iop-results/junit.xml");
    roxmltree::Document::parse(&xml).unwrap().descendants().filter(|node| node.has_tag_name(element)).count()
}

#[test]
fn listed_failures_get_through_but_change_neither_result_nor_protocol() {
    let folder = with_known_failure();
    gate(&folder, "", "--fault expiry-past-only").exits(0).says("IOP:      fail");
    assert_eq!(junit_count(&folder, "failure"), 0);
    folder.run(&format!("run {CASES} --out plain -- IOP adapter --fault expiry-past-only")).exits(1);
    for file in ["result.json", "pruefprotokoll.pdf"] {
        assert!(folder.bytes(&format!("iop-results/{file}")) == folder.bytes(&format!("plain/{file}")), "{file}");
    }
    insta::assert_snapshot!(folder.read("baseline.toml"));
}

#[rstest]
#[case("--fault expiry-past-only,lock-ignored", "iop/07 is a new failure")]
#[case("", "iop/05 is listed as failing, but now passes")]
#[case("--fault expiry-never", "iop/05 fails differently")]
#[case("--fault expiry-past-only --variant no-features", "iop/07 no longer runs")]
#[case("--variant sender-only", "receiver/expiry/expired no longer runs")]
fn any_change_fails_the_gate(#[case] adapter: &str, #[case] message: &str) {
    let folder = with_known_failure();
    gate(&folder, "", adapter).exits(1).says(message);
    assert!(junit_count(&folder, "failure") > 0);
    assert!(folder.read("iop-results/summary.md").contains(message));
}

#[test]
fn a_listed_case_that_no_longer_exists_fails_the_gate() {
    let folder = with_known_failure();
    folder.write("baseline.toml", folder.read("baseline.toml") + "\n[failing.\"iop/13\"]\nfailure = \"sender text\"\n");
    gate(&folder, "", "--fault expiry-past-only").exits(1).says("iop/13 no longer runs");
    assert_eq!(junit_count(&folder, "failure"), 1);
}

#[test]
fn an_update_keeps_what_its_filter_left_out_and_needs_a_whole_run() {
    let folder = with_known_failure();
    let before = folder.read("baseline.toml");
    folder
        .run("run --filter iop/01 --baseline baseline.toml --update-baseline --reference")
        .exits(0)
        .says("outside the filter");
    let unstarted = folder.run("run --baseline baseline.toml --update-baseline -- ./missing").exits(3);
    assert!(!unstarted.all().contains("no longer runs"));
    gate(&folder, "--update-baseline --require receiver", "--variant sender-only").exits(1).says("stays as it is");
    assert_eq!(folder.read("baseline.toml"), before);
}

#[test]
fn a_baseline_holds_under_another_seed_a_sender_s_own_randomness_and_any_editor() {
    let folder = Folder::new();
    let adapter = "--variant no-hooks --fault counter-big-endian";
    gate(&folder, "--update-baseline", adapter).exits(0);
    gate(&folder, "--seed 7", adapter).exits(0);
    for saved in as_saved(&folder.read("baseline.toml")) {
        folder.write("baseline.toml", saved);
        gate(&folder, "", adapter).exits(0);
    }
}

#[rstest]
#[case("--baseline missing.toml", "", 2, "add --update-baseline")]
#[case("--require lock,receiver", "", 0, "Verdict:  pass")]
#[case("--require lock", "--variant no-features", 1, "`lock` is required")]
#[case("--require lock", "--variant sender-only", 1, "`lock` is required")]
#[case("--require locks", "", 2, "no role or feature")]
#[case("", "--variant always-pads", 0, "1 warned")]
#[case("--strict", "--variant always-pads", 1, "1 failed")]
fn options_decide_the_exit_code(
    #[case] options: &str,
    #[case] adapter: &str,
    #[case] code: i32,
    #[case] message: &str,
) {
    Folder::new()
        .run(&format!("run --filter sender/padding/can-be-off {options} -- IOP adapter {adapter}"))
        .exits(code)
        .says(message);
}

#[rstest]
#[case(
    "--require sender",
    "--variant receiver-only",
    "--require asks for sender, which the product does not declare (it was tested as receiver"
)]
#[case("--baseline baseline.toml", "", "cases differ from the baseline.")]
#[case("--require receiver", "--fault expiry-never", "cases have failed.")]
#[case(
    "--strict --filter sender/padding/can-be-off",
    "--variant always-pads",
    "--strict counts a missed \"should\" in"
)]
#[case("--require sender --filter sender/padding/can-be-off", "--variant sender-only", "")]
fn the_last_line_says_why_the_gate_is_red(#[case] options: &str, #[case] adapter: &str, #[case] reason: &str) {
    let folder = with_known_failure();
    let ran =
        folder.run(&format!("run {CASES} {options} -- IOP adapter {adapter}")).exits(i32::from(!reason.is_empty()));
    let said = ran.stdout.lines().last().unwrap().strip_prefix("The gate is red: ");
    assert!(said.map_or(reason.is_empty(), |said| !reason.is_empty() && said.contains(reason)), "{}", ran.stdout);
}

#[test]
fn the_printed_command_repeats_just_that_failure() {
    let folder = Folder::new();
    let ran =
        folder.run("run --seed 5 --filter receiver/text/* -- IOP adapter --fault display-179-characters").exits(1);
    let command = ran.stdout.lines().find_map(|line| line.trim().strip_prefix("repeat:")).unwrap();
    let again = folder.run(&command[command.find(" run ").unwrap()..]).exits(1).says("0 passed, 1 failed");
    let input = |ran: &Ran| ran.stdout.lines().find(|line| line.contains("input:")).unwrap().to_owned();
    assert_eq!(input(&again), input(&ran));
}

#[test]
fn junit_and_markdown_carry_the_failure() {
    let folder = Folder::new();
    folder.run("run --filter iop/0[157] -- IOP adapter --variant no-features --fault expiry-never").exits(1);
    assert_eq!(["testcase", "failure", "skipped"].map(|element| junit_count(&folder, element)), [3, 1, 1]);
    for file in ["junit.xml", "summary.md"] {
        let report = folder.read(&format!("iop-results/{file}"));
        assert!(["Part 3 test 5", "wanted:", "--filter iop/05"].iter().all(|words| report.contains(words)), "{report}");
    }
}
