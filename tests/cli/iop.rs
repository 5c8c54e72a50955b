use rstest::rstest;
use serde_json::json;

use crate::support::{Folder, case, items};

#[test]
fn the_reference_passes_everything_even_strictly_and_twice_alike() {
    let folder = Folder::new();
    folder.run("run --reference --strict").exits(0).says("IOP:      pass");
    let result = folder.result();
    assert_eq!([&result["format"], &result["verdict"], &result["iop"]], [&json!(3), &json!("pass"), &json!("pass")]);
    for (number, class) in (1..).zip("AABABACCAABD".chars()) {
        let test = case(&result, &format!("iop/{number:02}"));
        assert_eq!([&test["verdict"], &test["class"]], [&json!("pass"), &json!(class)]);
    }
    folder.run("run --reference --strict --out again").exits(0);
    for file in ["result.json", "junit.xml", "summary.md", "pruefprotokoll.pdf"] {
        assert!(folder.bytes(&format!("iop-results/{file}")) == folder.bytes(&format!("again/{file}")), "{file}");
    }
}

#[rstest]
#[case(1, "display-capitals", "fail")]
#[case(2, "charset-no-sharp-s", "fail")]
#[case(3, "display-one-line", "fail")]
#[case(4, "duplicates-by-ciphertext", "fail")]
#[case(5, "expiry-past-only", "fail")]
#[case(6, "display-80-characters", "fail")]
#[case(7, "lock-ignored", "pass")]
#[case(8, "unlock-ignored", "pass")]
#[case(9, "time-first-copy", "fail")]
#[case(10, "decoder-drops-last-group", "fail")]
#[case(11, "sender-four-lengths", "fail")]
#[case(12, "index-7-bits", "pass")]
fn each_test_fails_a_wrong_product_but_only_classes_a_and_b_count(
    #[case] number: u8,
    #[case] fault: &str,
    #[case] iop: &str,
) {
    let folder = Folder::new();
    folder.run(&format!("run --filter iop/* -- IOP adapter --fault {fault}")).exits(1);
    let result = folder.result();
    assert_eq!(case(&result, &format!("iop/{number:02}"))["verdict"], "fail");
    assert_eq!([&result["verdict"], &result["iop"]], ["fail", iop]);
}

#[test]
fn a_failure_shows_clause_input_got_and_wanted() {
    let ran = Folder::new().run("run --filter iop/05 -- IOP adapter --fault expiry-past-only").exits(1);
    let shown: Vec<_> = ran
        .stdout
        .lines()
        .filter(|line| !line.contains("repeat:") && !line.contains("show CASE"))
        .take_while(|line| !line.starts_with("Written"))
        .collect();
    insta::assert_snapshot!(shown.join("\n").replace(env!("CARGO_PKG_VERSION"), "VERSION"));
}

#[test]
fn in_a_pair_the_receiver_gets_what_a_sender_without_hooks_produced() {
    let folder = Folder::new();
    folder
        .run("run --filter iop/* --sender 'IOP adapter --variant no-hooks' --receiver 'IOP adapter --variant siren'")
        .exits(0);
    let result = folder.result();
    assert_eq!(result["iop"], "pass");
    let exchanges = items(&case(&result, "iop/04")["exchanges"]);
    let messages = |party: &str, side: &str| {
        exchanges.iter().filter(|e| e["party"] == party).filter_map(|e| e[side]["message"].as_str()).collect::<Vec<_>>()
    };
    assert_eq!(messages("receiver", "request").len(), 4);
    assert!(messages("receiver", "request").iter().all(|message| messages("sender", "reply").contains(message)));
    assert!(exchanges.iter().filter(|e| e["party"] == "sender").all(|e| e["request"].get("time").is_none()));
}

#[rstest]
#[case("--fault counter-big-endian", "", "sender")]
#[case("", "--fault counter-big-endian", "receiver")]
// They understand each other, and neither is right.
#[case("--fault counter-big-endian", "--fault counter-big-endian", "sender")]
fn a_pair_s_failure_names_the_side(#[case] sender: &str, #[case] receiver: &str, #[case] at_fault: &str) {
    let folder = Folder::new();
    folder
        .run(&format!("run --filter iop/01 --sender 'IOP adapter {sender}' --receiver 'IOP adapter {receiver}'"))
        .exits(1);
    assert_eq!(case(&folder.result(), "iop/01")["at_fault"], json!([at_fault]));
}

#[rstest]
#[case::one_test_left_out("--filter iop/0* --filter iop/1[01] --reference")]
#[case::a_decoder("--filter iop/* --filter vector/* -- IOP adapter --variant decoder-only")]
#[case::a_sender_with_a_decoder(
    "--filter iop/* --filter decoder/from-sender --sender 'IOP adapter' --receiver 'IOP adapter --variant decoder-only'"
)]
fn less_than_the_whole_iop_is_no_iop_pass(#[case] options: &str) {
    let folder = Folder::new();
    folder.run(&format!("run {options}")).exits(0);
    assert_eq!([&folder.result()["verdict"], &folder.result()["iop"]], ["pass", "incomplete"]);
}

#[test]
fn a_product_that_can_send_a_lock_command_but_has_no_lock_does_not_pass_test_7() {
    let folder = Folder::new();
    folder.run("run --filter iop/* -- IOP adapter --variant no-features").exits(0);
    assert_eq!([&case(&folder.result(), "iop/07")["verdict"], &folder.result()["iop"]], ["not_applicable", "pass"]);
}

#[test]
fn a_clock_menu_makes_test_9_class_c() {
    let folder = Folder::new();
    folder.run("run --filter iop/* -- IOP adapter --variant menu-without-telegrams").exits(0);
    let result = folder.result();
    assert_eq!(
        [&case(&result, "iop/09")["class"], &case(&result, "iop/09")["verdict"], &result["iop"]],
        ["C", "not_applicable", "pass"]
    );
}

#[test]
fn a_store_of_128_keys_is_tried_with_index_145() {
    let folder = Folder::new();
    folder.run("run --filter iop/12 --receiver 'IOP adapter --variant half-key-store'").exits(0);
    let result = folder.result();
    let indexes: Vec<_> = items(&case(&result, "iop/12")["exchanges"])
        .iter()
        .filter_map(|e| e["request"]["key_index"].as_u64())
        .collect();
    assert_eq!(indexes, [0, 145, 255]);
}

#[rstest]
#[case("run", "no adapter is named")]
#[case("run -- ''", "no adapter is named")]
#[case("run --sender '' --receiver x", "a command is empty")]
#[case("run --reference --filter iop/13", "matches no case")]
#[case("run --reference --filter iop/* --filter nothing", "matches no case")]
#[case("run --filter receiver/* -- IOP adapter --variant sender-only", "no selected case applies")]
fn a_run_that_would_test_nothing_is_a_usage_error(#[case] line: &str, #[case] message: &str) {
    Folder::new().run(line).exits(2).says(message);
}
