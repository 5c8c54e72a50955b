mod first_release;
mod limits;
mod monitor;
mod programming;
mod resuming;
mod slips;
mod tester;

use rstest::rstest;
use serde_json::json;
use tester::Tester;

use crate::support::{Folder, Ran, case, phone_photo};

/// Whether the last prompt holds `words`, during the test of this number.
fn is_at(screen: &str, test: u8, words: &str) -> bool {
    let is_current = screen.rsplit_once("\nTest ").is_some_and(|(_, rest)| rest.starts_with(&format!("{test} of")));
    is_current && screen.lines().nth_back(1).is_some_and(|question| question.contains(words))
}

#[rstest]
fn a_tester_completes_the_twelve_tests(
    #[values(
        "--receiver manual",
        "--sender manual",
        "--sender manual --receiver manual",
        "--sender 'IOP adapter --variant no-hooks' --receiver manual"
    )]
    sides: &str,
) {
    let folder = Folder::new();
    Tester::new(&folder, "").operate(&folder, sides, |_| None).exits(0).says("12 passed").says("IOP:      pass");
    let text = folder.protocol();
    assert!(
        text.contains("ein reales Gerät")
            && text.contains("Von der prüfenden Person am Gerät beobachtet")
            && !text.contains("Die Prüfung lief über Software")
    );
    folder.run("verify iop-results").exits(0);
    assert_eq!(text.contains("Wartezeit 4 min, simuliert"), !sides.contains("--receiver manual"));
}

#[test]
fn a_run_is_interrupted_resumed_corrected_and_repeated_and_ends_with_photos() {
    let folder = Folder::new();
    folder.write("my photo.jpg", phone_photo());
    let mut tester = Tester::new(&folder, "");
    let mut script = [
        (1, "remark", "gut lesbar"),
        (1, "photo", "missing.jpg"),
        (1, "photo", "'my photo.jpg'"),
        (1, "caption", "Anzeige von nah"),
        (2, "remark", "<"),
        (3, "Did it ring", "n"),
        (3, "What is the cause", "Antenne war lose"),
        (3, "repeated now", "y"),
        (3, "How does the device meet", "drei Zeilen"),
        (4, "Any warning", "EOF"),
    ]
    .into_iter()
    .peekable();
    let ran = tester.operate(&folder, "--receiver manual", |screen| {
        script.next_if(|(test, words, _)| is_at(screen, *test, words)).map(|step| step.2)
    });
    ran.exits(3).says("the same command resumes it").says("3 passed");
    assert!(script.next().is_none() && tester.screen.contains("missing.jpg: cannot be read"));
    assert!(folder.protocol().contains("Gesamtergebnis: unvollständig"));
    // After the check and test 1, the message of test 2 went out once, though an answer about it was taken back.
    assert_eq!(tester.screen.split("\nTest 3 of").next().unwrap().matches("Or play").count(), 3);

    tester.screen.clear();
    std::fs::remove_file(folder.path("my photo.jpg")).unwrap();
    tester.operate(&folder, "--receiver manual", |_| None).exits(0).says("IOP:      pass");
    assert!(
        tester.screen.split("\n  > ").nth(2).unwrap().contains("Any warning") && !tester.screen.contains("Test 1 of")
    );
    let result = folder.result();
    assert_eq!(
        [&case(&result, "iop/02")["notes"], &case(&result, "iop/03")["earlier_attempts"]],
        [&json!(["answer_corrected"]), &json!(["fail"])]
    );
    assert_eq!(case(&result, "iop/03")["tester"]["causes"], json!(["Antenne war lose"]));
    assert_eq!(result["details"]["tests"]["1"]["captions"], json!(["Anzeige von nah"]));
    let text = folder.protocol();
    assert!(
        ["drei Zeilen", "gut lesbar", "Foto zu Test 1", "Gewertet ist Durchgang 2", "berichtigt", "übersprungen"]
            .iter()
            .all(|words| text.contains(words)),
        "{text}"
    );
    for words in [
        "Grund der Wiederholung: Antenne war lose",
        "abgelesen:",
        "von Hand abgelesen um zwei",
        "nicht jedes Mal abgewartet",
    ] {
        assert!(text.contains(words), "{words} in {text}");
    }
    assert!(!text.contains("liegen 61 Minuten") && !text.contains("auf die Minute verglichen"));
    folder.run("verify iop-results").exits(0).says("attempt 2 counts");
    assert!(folder.bytes("iop-results/bench-message.wav").starts_with(b"RIFF"));
    folder.run("run --sender manual").exits(2).says("another --sender");
}

#[rstest]
#[case("--receiver manual", "expiry-past-only", "iop/05  B  fail")]
#[case("--sender manual", "counter-big-endian", "[counter-big-endian]")]
#[case("--sender manual", "zone-winter-time", "[zone-winter-time]")]
fn a_wrong_device_fails_at_the_bench(#[case] side: &str, #[case] fault: &str, #[case] message: &str) {
    let folder = Folder::new();
    Tester::new(&folder, &format!("--fault {fault}"))
        .operate(&folder, &format!("{side} --filter iop/0[15]"), |_| None)
        .exits(1)
        .says(message);
}

#[test]
fn a_wait_that_part_3_asks_for_is_left_early_only_on_record() {
    let folder = Folder::new();
    let mut tester = Tester::new(&folder, "");
    let mut refusals = ["n", "n"].into_iter();
    let options = "--receiver manual --filter iop/05";
    tester
        .operate(&folder, options, |screen| is_at(screen, 5, "go on early").then(|| refusals.next()).flatten())
        .exits(0);
    assert_eq!(tester.screen.matches("go on early").count(), 3);
    assert!(folder.protocol().split("Seite 1 von").next().unwrap().contains("weicht von Teil 3 ab in Test 5"));
}

#[test]
fn a_wait_that_has_passed_is_no_deviation() {
    let folder = Folder::new();
    let mut tester = Tester::new(&folder, "");
    let options = "--receiver manual --filter iop/05";
    // A reading of the clock would not move into the past with the journal.
    tester.declarations = vec![("read its date", "n")];
    tester.operate(&folder, options, |screen| is_at(screen, 5, "Wait 4 min").then_some("EOF"));
    // Five minutes pass, as the journal sees it.
    let mut saved: serde_json::Value = serde_json::from_str(&folder.read("iop-results/bench.json")).unwrap();
    let journal = saved["unfinished"]["journal"].as_array_mut().unwrap();
    for time in journal.iter_mut().filter_map(|entry| entry.get_mut("clock")) {
        *time = (time.as_i64().unwrap() - 300).into();
    }
    folder.write("iop-results/bench.json", saved.to_string());
    tester.operate(&folder, options, |_| None).exits(0);
    // Part 3 has no wait before the third alarm.
    assert!(!tester.screen.contains("go on early") && !folder.protocol().contains("weicht von Teil 3 ab"));
}

#[test]
fn the_last_answer_about_a_device_can_be_taken_back() {
    let folder = Folder::new();
    folder
        .run_with_input("run --receiver manual", "<\nP\n\nn\nn\nn\ny\n<\nn\n2\n\n\n\n\n\n\n")
        .exits(3)
        .says("nothing to take back");
    assert_eq!(folder.result()["products"][0]["hello"]["on_expired"], json!(["silent"]));
    folder.write("details.toml", "ric = 1234568");
    folder.run("run --receiver manual --details details.toml").exits(3);
    folder.run("run --receiver manual --seed 2").exits(2).says("another --seed");
}

#[test]
fn prompts_follow_the_locale_and_no_answer_is_no_pass() {
    let folder = Folder::new();
    Ran::from(folder.command("run --receiver manual").env("LC_ALL", "de_DE.UTF-8").output().unwrap())
        .exits(3)
        .says("Produktname");
    folder.run_with_input("run --receiver manual", "\n".repeat(500)).exits(3).says("Type y or n").says("0 passed");
}
