//! One programming, the check of the set-up, and clocks that are a few minutes off.

use rstest::rstest;
use serde_json::{Value, json};

use super::tester::Tester;
use crate::support::{Folder, case};

const PAIR: &str = "--sender manual --receiver manual";

/// Whether the last prompt holds `words`.
fn asks(screen: &str, words: &str) -> bool {
    screen.lines().nth_back(1).is_some_and(|question| question.contains(words))
}

#[rstest]
#[case("--receiver manual", -75, 0, "")]
#[case("--receiver manual", 290, 0, "")]
#[case("--receiver manual", -290, 0, "n")]
#[case("--sender manual", 0, -200, "")]
#[case(PAIR, -290, 290, "")]
#[case(PAIR, 290, -290, "n")]
fn a_right_device_with_a_wrong_clock_is_programmed_once_and_passes(
    #[case] sides: &str,
    #[case] receivers_error: i64,
    #[case] senders_error: i64,
    #[case] can_be_read: &'static str,
) {
    let folder = Folder::new();
    let mut tester = Tester::new(&folder, "");
    (tester.receivers_error, tester.senders_error) = (receivers_error, senders_error);
    tester.declarations = vec![("read its date", can_be_read)];
    tester.operate(&folder, sides, |_| None).exits(0).says("12 passed");
    assert_eq!(tester.screen.matches("Program the").count(), 1);
    assert!(senders_error != -200 || tester.screen.contains("The clock of the sender is 3 minutes slow."));
    assert!(!tester.screen.contains("\\n") && !tester.screen.contains("\\r"));
    folder.run("verify iop-results").exits(0);
}

#[rstest]
#[case("", json!(null))]
#[case("n", json!(["receiver_clock_shifted"]))]
fn a_sender_alone_departs_from_test_5_only_if_its_clock_is_fixed(#[case] turns: &'static str, #[case] notes: Value) {
    let folder = Folder::new();
    let mut tester = Tester::new(&folder, "");
    (tester.declarations, tester.senders_error) = (vec![("clock be turned", turns)], 280);
    tester.operate(&folder, "--sender manual --filter iop/0[56]", |_| None).exits(0).says("2 passed");
    assert_eq!(tester.screen.contains("to the right time again"), turns.is_empty());
    assert_eq!(case(&folder.result(), "iop/05")["notes"], notes);
    folder.run("verify iop-results").exits(0);
}

#[test]
fn the_bench_sends_the_expired_alarms_of_a_pair_whose_clock_is_fixed() {
    let folder = Folder::new();
    let mut tester = Tester::new(&folder, "");
    (tester.declarations, tester.senders_error) = (vec![("clock be turned", "n")], -200);
    tester.operate(&folder, &format!("{PAIR} --filter iop/05"), |_| None).exits(0).says("1 passed");
    assert!(case(&folder.result(), "iop/05")["notes"].to_string().contains("sent_by_harness"));
    assert_eq!(folder.protocol().matches("vom Prüfprogramm erzeugt").count(), 2);
    folder.run("verify iop-results").exits(0);
}

#[test]
fn the_ten_minutes_of_a_sender_count_from_the_right_time() {
    let folder = Folder::new();
    let mut tester = Tester::new(&folder, "");
    let options = "--sender manual --filter iop/0[12]";
    tester.senders_error = -400;
    tester.operate(&folder, options, |screen| screen.contains("Test 2 of").then_some("EOF")).exits(3);
    tester.senders_error = -900;
    tester.operate(&folder, options, |_| None).exits(1);
    assert_eq!(["iop/01", "iop/02"].map(|id| case(&folder.result(), id)["verdict"].clone()), ["pass", "fail"]);
    assert!(folder.protocol().contains("Uhr des Senders: geht nach, -15 min"));
}

#[test]
fn a_copy_that_is_pasted_late_does_not_make_a_slow_sender_fail() {
    let folder = Folder::new();
    let mut tester = Tester::new(&folder, "");
    // The later alarms of a series look older by the time that their paste has taken.
    (tester.senders_error, tester.seconds_between_alarms) = (-450, -60);
    tester.operate(&folder, "--sender manual --filter iop/04", |_| None).exits(0);
}

#[test]
fn the_gaps_of_a_sender_alone_come_from_its_timestamps() {
    let folder = Folder::new();
    let mut tester = Tester::new(&folder, "");
    tester.seconds_between_alarms = 100;
    tester.operate(&folder, "--sender manual --filter iop/04", |_| None).exits(0);
    let result = folder.result();
    let events = crate::support::items(&case(&result, "iop/04")["legs"][0]["events"]);
    let gaps = Vec::from_iter(events.iter().filter_map(|event| event["seconds"].as_u64()));
    assert!(gaps.len() == 3 && gaps.iter().all(|&seconds| seconds >= 100), "{gaps:?}");
    assert_eq!(case(&result, "iop/04")["notes"], json!(["timing_deviated"]));
    folder.run("verify iop-results").exits(0);
}

#[rstest]
fn probes_state_no_clock_if_the_limit_is_not_that_of_the_sheet(#[values(300, 2400)] expiry_seconds: u32) {
    let folder = Folder::new();
    let mut tester = Tester::new(&folder, "");
    (tester.declarations, tester.real_expiry_seconds) = (vec![("read its date", "n")], Some(expiry_seconds));
    tester.operate(&folder, "--receiver manual --filter iop/09 --filter iop/10", |_| None);
    let verdicts = ["iop/09", "iop/10"].map(|id| case(&folder.result(), id)["verdict"].clone());
    assert_eq!(verdicts, ["not_applicable", "pass"]);
    assert!(folder.protocol().contains("ließ sich nicht bestimmen"));
    folder.run("verify iop-results").exits(0);
}

#[test]
fn the_report_lists_the_telegrams_that_a_pager_with_a_menu_has_ignored() {
    let folder = Folder::new();
    let mut tester = Tester::new(&folder, "--fault time-ignored");
    tester.declarations = vec![("menu", "y")];
    tester.operate(&folder, "--receiver manual --filter iop/0[19]", |_| None).exits(0);
    assert!(folder.protocol().contains("#ZEIT=1234010716") && !folder.protocol().contains("Abweichung:"));
    folder.run("verify iop-results").exits(0);
}

#[test]
fn the_tester_chooses_the_rics() {
    let folder = Folder::new();
    let mut tester = Tester::new(&folder, "");
    tester.declarations =
        vec![("stay so", "n"), ("Test RIC", "4711-C"), ("Time RIC", "24"), ("Text RIC", "32"), ("address keys", "2")];
    tester.operate(&folder, &format!("{PAIR} --filter iop/09 --filter iop/1[02]"), |_| None).exits(0).says("3 passed");
    assert_eq!(tester.screen.matches(" with the key ").count(), 2);
    let result = folder.result();
    let address = |id| {
        let events = crate::support::items(&case(&result, id)["legs"][0]["events"]);
        events.iter().find(|event| event["event"] == "message").unwrap()["to"].clone()
    };
    assert_eq!(json!(["iop/09", "iop/10", "iop/12"].map(address)), json!(["24-D", "4711-C", "32-E"]));
    assert!(folder.pdf_text("iop-results/programmierblatt.pdf").contains("4711"));
    folder.run("verify iop-results").exits(0);
}

#[test]
fn the_keys_of_a_users_setup_appear_nowhere() {
    let folder = Folder::new();
    folder.run("init --setup --out setup").exits(0);
    let (public, own) = ("0123456789ABCDEF".repeat(4), "B5769FA0F1483F95A90D9DF2F130D60F".repeat(2));
    folder.write("setup/keys.xml", folder.read("setup/keys.xml").replace(&public, &own));
    let mut tester = Tester::new(&folder, "");
    tester.declarations = vec![("fast text", "n")];
    let options = "--receiver manual --filter iop/01";
    // This tester cannot type a key that nobody shows, so the pager fails, and the failure must not show it either.
    let ran = tester.operate(&folder, &format!("{options} --setup setup/setup.toml"), |_| None).exits(1);
    assert!(
        tester.screen.contains("with its key from your key file")
            && !folder.path("iop-results/bench-keys.xml").exists()
    );
    let files = ["bench.json", "result.json"].map(|name| folder.read(&format!("iop-results/{name}"))).concat();
    let all = [files, ran.all(), tester.screen.clone(), folder.pdf_text("iop-results/programmierblatt.pdf")].concat();
    assert!(!all.to_uppercase().contains(&own[..8]));
    folder.run(&format!("run {options}")).exits(2).says("another --setup");
}

#[test]
fn a_check_that_fails_gives_advice_and_costs_the_device_nothing() {
    let folder = Folder::new();
    let mut tester = Tester::new(&folder, "");
    let mut script = [("receiver signalled", "n"), ("Try it again", "y"), ("Polarity", "2")].into_iter().peekable();
    let interfere = |screen: &str| script.next_if(|(words, _)| asks(screen, words)).map(|line| line.1);
    tester.operate(&folder, "--receiver manual --filter iop/01 --baud 512", interfere).exits(0);
    assert!(tester.screen.contains("try the other polarity"));
    let signal = json!({"baud": 512, "inverted": true, "level_percent": 50, "lead_in_ms": 1500});
    let (route, result) = (json!({"way": "file", "signal": signal}), folder.result());
    assert_eq!(result["bench"]["checks"], json!([{"route": route, "messages": 2, "arrived": true}]));
    assert_eq!(case(&result, "iop/01")["tester"], json!({"routes": [route]}));
}

#[test]
fn a_sender_that_is_an_hour_off_is_told_so_before_and_after_the_test() {
    let folder = Folder::new();
    let mut tester = Tester::new(&folder, "");
    tester.senders_error = 3600;
    tester.declarations = vec![("What is the cause", "Ortszeit statt UTC")];
    tester.operate(&folder, "--sender manual --filter iop/01", |_| None).exits(1);
    let (check, test) = tester.screen.split_once("\nTest 1 of").unwrap();
    assert!([check, test].iter().all(|part| part.contains("The clock of the sender is 1 hour fast.")));
    assert_eq!(case(&folder.result(), "iop/01")["tester"]["cause_of_failure"], "Ortszeit statt UTC");
    assert!(folder.protocol().contains("Die Meldung kam nicht wie erwartet an."));
}

#[rstest]
#[case("IOP adapter", 0)]
#[case("IOP adapter --fault expiry-never", 1)]
fn a_real_sender_meets_a_receiver_behind_an_adapter(#[case] adapter: &str, #[case] exit: i32) {
    let folder = Folder::new();
    let options = format!("--sender manual --receiver '{adapter}' --filter iop/0[5789]");
    Tester::new(&folder, "").operate(&folder, &options, |_| None).exits(exit);
    folder.run("verify iop-results").exits(0);
}
