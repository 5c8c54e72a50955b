//! A slip of the tester or the monitor must not fail a right device, and must not save a wrong one.

use rstest::rstest;
use serde_json::json;

use super::is_at;
use super::tester::Tester;
use crate::support::{Folder, Ran, case};

/// The number of the test, some words of the question, and the answer.
type Line = (u8, &'static str, &'static str);

/// Runs with a tester who types these lines at their questions, and otherwise says what the device does.
fn run_with(folder: &Folder, tester: &mut Tester, options: &str, script: &[Line]) -> Ran {
    let mut script = script.iter().peekable();
    let ran = tester.operate(folder, options, |screen| {
        script.next_if(|(test, words, _)| is_at(screen, *test, words)).map(|line| line.2)
    });
    assert_eq!(script.next(), None, "{}", tester.screen);
    ran
}

const NOT_SO: &str = "really what happened";

#[rstest]
#[case::wrong_key(1, "counter-big-endian", &[(1, "Did it ring", "n"), (1, NOT_SO, "n")])]
#[case::no_for_the_display(2, "charset-ascii", &[(2, "show exactly", "n"), (2, "What does it show", "-"), (2, NOT_SO, "n")])]
#[case::typo(2, "charset-ascii", &[(2, "show exactly", "!\"#$%&"), (2, NOT_SO, "<")])]
#[case::warning(5, "expiry-past-only", &[(5, "Any warning", "d"), (5, NOT_SO, "n")])]
#[case::duplicate(4, "duplicates-by-ciphertext", &[(4, "a new text", "<"), (4, "Did it ring", "y"), (4, NOT_SO, "n")])]
#[case::clock(9, "", &[(9, "local time", "gestern"), (9, "local time", "1.2.2025 10:00"), (9, NOT_SO, "n"), (9, "local time", "TRUTH"), (9, "local time", "1.1.14 0:00"), (9, "local time", "04.03.16 01:02"), (9, NOT_SO, "n")])]
fn a_slip_at_the_receiver_is_read_back(#[case] test: u8, #[case] fault: &str, #[case] script: &[Line]) {
    let options = format!("--receiver manual --filter iop/{test:02}");
    let folder = Folder::new();
    run_with(&folder, &mut Tester::new(&folder, ""), &options, script).exits(0).says("1 passed");
    folder.run("verify iop-results").exits(0);
    if !fault.is_empty() {
        // With the duplicate fault the pager rings each time, so it gets no question about a new text.
        let script = if test == 4 { &[] } else { script };
        let folder = Folder::new();
        run_with(&folder, &mut Tester::new(&folder, &format!("--fault {fault}")), &options, script).exits(1);
    }
}

const PASTE: &str = "Paste the monitor";

#[rstest]
#[case::same_line_twice(&[(4, PASTE, "LINE\n"), (4, PASTE, "LAST\n"), (4, PASTE, "LINE\n")], "same message as for an earlier alarm")]
#[case::cut(&[(4, PASTE, "gMb8B79tUxQ4nM1hukiL44HMH0np/Ali0JVwoKl6w8WDhL\n"), (4, PASTE, "LINE\n")], "cut short")]
#[case::plain(&[(4, PASTE, "Dies ist eine doppelte Meldung\n"), (4, PASTE, "LINE\n")], "not encrypted")]
#[case::other_address(&[(4, PASTE, "POCSAG1200: Address:  777777  Function: 3  Alpha:   Musterweg 5\n")], "is for 777777-D")]
#[case::other_alarm(&[(4, PASTE, "gMb8B79tUxQ4nM1hukiL44HMH0np/Ali0JVwoKl6w8WDhLHEg6JrEUNub87SKJo7VPU=\n"), (4, NOT_SO, "n")], "fails the test")]
#[case::nothing(&[(4, PASTE, ""), (4, PASTE, "-\n"), (4, NOT_SO, "n")], "holds no message")]
fn a_slip_at_the_sender_is_asked_for_again(#[case] script: &[Line], #[case] hint: &str) {
    for (device, exit) in [("", 0), ("--fault zone-winter-time", 1)] {
        let folder = Folder::new();
        let mut tester = Tester::new(&folder, device);
        run_with(&folder, &mut tester, "--sender manual --filter iop/04", script).exits(exit);
        assert!(tester.screen.contains(hint), "{}", tester.screen);
        assert!(!folder.read("iop-results/bench.json").contains("Musterweg"));
    }
}

#[test]
fn a_sender_that_really_repeats_its_ciphertext_fails() {
    let folder = Folder::new();
    let mut is_first = true;
    Tester::new(&folder, "")
        .operate(&folder, "--sender manual --filter iop/04", |screen| {
            (is_at(screen, 4, PASTE) && !std::mem::take(&mut is_first)).then_some("LAST\n")
        })
        .exits(1);
    assert_eq!(case(&folder.result(), "iop/04")["failures"][0]["aspect"], "iv_reuse");
}

#[test]
fn test_4_sends_all_four_messages_before_it_asks() {
    let folder = Folder::new();
    let mut tester = Tester::new(&folder, "");
    run_with(&folder, &mut tester, "--receiver manual --filter iop/04", &[]).exits(0);
    assert_eq!(tester.screen.split("Did it ring").next().unwrap().matches("Send this to").count(), 1 + 4);
    assert_eq!(tester.screen.matches("Does it show a new text?").count(), 3);
}

#[test]
fn test_10_allows_further_characters() {
    let folder = Folder::new();
    let mut tester = Tester::new(&folder, "--variant stray-characters");
    run_with(&folder, &mut tester, "--receiver manual --filter iop/10", &[]).exits(0);
    assert_eq!(tester.screen.matches("begin with this").count(), 2);
    assert!(!tester.screen.contains("What does it show"));
}

#[rstest]
#[case("", 0)]
#[case("--fault expiry-never", 1)]
fn a_siren_is_asked_only_whether_it_was_driven(#[case] fault: &str, #[case] exit: i32) {
    let folder = Folder::new();
    let mut tester = Tester::new(&folder, &format!("--variant siren {fault}"));
    tester.declarations = vec![("siren controller", "y")];
    run_with(&folder, &mut tester, "--receiver manual", &[]).exits(exit);
    assert!(!tester.screen.contains("exactly this") && !tester.screen.contains("Any warning"));
    assert_eq!(case(&folder.result(), "iop/01")["legs"][0]["events"][0]["reaction"]["display"], json!(null));
    folder.run("verify iop-results").exits(0);
}

#[test]
fn a_crypto_only_device_stays_in_its_mode_except_for_the_cut_messages() {
    let folder = Folder::new();
    let mut tester = Tester::new(&folder, "");
    tester.declarations = vec![("crypto-only", "y")];
    run_with(&folder, &mut tester, "--receiver manual", &[]).exits(0).says("12 passed");
    let test_10 = tester.screen.split("\nTest ").find(|part| part.starts_with("10 of")).unwrap();
    assert_eq!([tester.screen.as_str(), test_10].map(|text| text.matches("mixed mode").count()), [1, 1]);
    let result = folder.result();
    assert_eq!(case(&result, "iop/10")["legs"][0]["events"][0]["mode"], "mixed");
    // The mode is changed for test 10, and back after it.
    assert_eq!(json!([result["bench"]["programmings"], result["details"]["mode"]]), json!([3, "crypto_only"]));
    folder.run("verify iop-results").exits(0);
}

#[test]
fn a_german_run_is_german_to_its_last_line() {
    let folder = Folder::new();
    let devices = "Muster\n\nn\nn\nn\nn\n\n\n\n\n\n\n";
    folder.write("typed", format!("{devices}\n\n\nj\n\nj\nn\nabc\n\nj\n\n\nfehlt.jpg\n\nn\n\n"));
    let mut command = folder.command("run --receiver manual --filter iop/0[17]");
    command.env("LC_ALL", "de_DE.UTF-8").stdin(std::fs::File::open(folder.path("typed")).unwrap());
    let screen = Ran::from(command.output().unwrap())
        .exits(1)
        .says("Test 1 von 12: Zeichensatz")
        .says("beobachtet: Alarm, Text \"abc\"")
        .says("0 bestanden, 1 nicht bestanden, 1 entfallen")
        .says("Sie fehlen für Test 1.")
        .all();
    for word in screen.to_lowercase().split_whitespace() {
        assert!(!["the", "is", "and", "to", "no", "of", "with", "failed"].contains(&word), "{word} in {screen}");
    }
}
