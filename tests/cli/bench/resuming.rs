//! A resumed run belongs to the same product.

use serde_json::json;

use super::is_at;
use super::tester::Tester;
use crate::stored_formats::with_stored;
use crate::support::{Folder, case};

fn leave_in_test_2(screen: &str) -> Option<&'static str> {
    is_at(screen, 2, "").then_some("EOF")
}

#[test]
fn new_software_means_that_all_tests_are_repeated() {
    let folder = Folder::new();
    let options = "--receiver manual --filter iop/0[12]";
    Tester::new(&folder, "").operate(&folder, options, leave_in_test_2).exits(3).says("1 passed");

    let mut tester = Tester::new(&folder, "--fault counter-big-endian");
    tester.declarations = vec![("software", "y")];
    tester.operate(&folder, options, |_| None).exits(1).says("0 passed");
    let result = folder.result();
    let test_1 = case(&result, "iop/01");
    assert_eq!(
        [&test_1["earlier_attempts"], &test_1["tester"]["repeated_for_new_software"]],
        [&json!(["pass"]), &json!(true)]
    );
    folder.run("verify iop-results").exits(0);

    folder.write("iop-results/bench.json", folder.read("iop-results/bench-old-software.json"));
    folder.run_with_input(&format!("run {options}"), "n\n").exits(3).says("1 passed");
}

#[test]
fn a_repeat_after_a_failure_asks_for_the_software_and_the_cause() {
    let folder = Folder::new();
    let mut script = [
        (2, "Did it ring", "n"),
        (2, "repeated now", "y"),
        (2, "software", "y"),
        (2, "Why is", "Fehler im Zeichensatz"),
    ]
    .into_iter()
    .peekable();
    Tester::new(&folder, "")
        .operate(&folder, "--receiver manual --filter iop/0[12]", |screen| {
            script.next_if(|(test, words, _)| is_at(screen, *test, words)).map(|line| line.2)
        })
        .exits(0);
    let result = folder.result();
    assert_eq!(case(&result, "iop/01")["earlier_attempts"], json!(["pass"]));
    assert_eq!(case(&result, "iop/02")["tester"]["causes"], json!(["Fehler im Zeichensatz"]));
}

#[cfg(unix)]
#[rstest::rstest]
#[case("--sender 'sh adapter.sh' --receiver manual")]
#[case("--sender manual --receiver 'sh adapter.sh'")]
fn another_adapter_inherits_no_pass(#[case] sides: &str) {
    let folder = Folder::new();
    let options = format!("{sides} --filter iop/0[12]");
    let write_adapter =
        |options: &str| folder.write("adapter.sh", format!("exec '{}' adapter {options}", crate::support::BINARY));
    write_adapter("");
    let mut tester = Tester::new(&folder, "");
    tester.operate(&folder, &options, leave_in_test_2).exits(3).says("1 passed");

    write_adapter("--variant max-text-120");
    folder.run(&format!("run {options}")).exits(3).says("Repeat all tests?").says("0 passed");
    folder.run_with_input(&format!("run {options}"), "n\n").exits(3).says("only with the product").says("0 passed");
    write_adapter("");
    folder.run_with_input(&format!("run {options}"), "n\n").exits(3).says("1 passed");

    write_adapter("--variant max-text-120");
    Tester::new(&folder, "")
        .operate(&folder, &options, |screen| screen.ends_with("Repeat all tests? [y/n]\n  > ").then_some("y"))
        .exits(0);
    assert_eq!(case(&folder.result(), "iop/01")["earlier_attempts"], json!(["pass"]));
}

#[test]
fn a_receiver_behind_an_adapter_remembers_the_messages_from_before_a_resume() {
    let folder = Folder::new();
    let options = "--sender manual --receiver 'IOP adapter' --filter iop/04";
    let mut tester = Tester::new(&folder, "");
    tester.operate(&folder, options, |screen| (screen.matches("Paste the").count() == 3).then_some("EOF")).exits(3);
    tester.operate(&folder, options, |_| None).exits(0).says("1 passed");
    folder.run("verify iop-results").exits(0);
}

#[test]
fn a_second_process_leaves_a_running_bench_alone() {
    let folder = Folder::new();
    let options = "--receiver manual --filter iop/01";
    Tester::new(&folder, "")
        .operate(&folder, options, |screen| {
            if is_at(screen, 1, "Did it ring") {
                folder.run(&format!("run {options}")).exits(2).says("another process");
                folder.run("run --reference").exits(2).says("another process");
            }
            None
        })
        .exits(0);
}

#[test]
fn any_test_can_be_chosen_and_photos_can_be_added_at_the_end() {
    let folder = Folder::new();
    folder.write("photo.jpg", crate::support::phone_photo());
    let mut script =
        [(1, "Ready", ">6"), (1, "writes the test report", "p6"), (6, "photo", "photo.jpg")].into_iter().peekable();
    let mut tester = Tester::new(&folder, "");
    tester
        .operate(&folder, "--receiver manual --filter iop/0[16]", |screen| {
            script.next_if(|(test, words, _)| is_at(screen, *test, words)).map(|line| line.2)
        })
        .exits(0)
        .says("missing for test 1.");
    assert!(tester.screen.contains("missing for tests 1, 6.") && folder.protocol().contains("Foto zu Test 6"));
}

#[test]
fn a_run_that_0_2_0_saved_in_test_6_is_finished() {
    let folder = with_stored("release-0.2.0/bench-half-done.json", "iop-results/bench.json");
    let mut tester = Tester::new(&folder, "");
    // The pager is as that run has left it: programmed, and with the message of test 6 in its display.
    let key = "0123456789ABCDEF".repeat(4);
    tester.program(&folder, &format!("1234568-A with the key {key}\nAfter 30 min\nsuppressed for 2 min"));
    let has_seen_it =
        |screen: &str| (is_at(screen, 6, "Did it ring") || is_at(screen, 6, "exactly this")).then_some("y");
    tester.operate(&folder, "--receiver manual", has_seen_it).exits(0).says("12 passed");
    assert!(tester.screen.contains("Test 6 was interrupted") && !tester.screen.contains("Test 5 of"));
    folder.run("verify iop-results").exits(0);
}
