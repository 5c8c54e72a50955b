mod monitor_lines;

use rstest::rstest;
use serde_json::{Value, json};

use crate::support::{Folder, SECRET_KEY, TEST_KEY, as_saved, assert_no_secret, items, project_text};

const KEY: &str = "4b220ba82db70c7065a2a9dbfa2388869e5f8f7fee56b35bd9920a31c8366621";

/// A fixed time gives a fixed IV, so no CRC fits by chance in only some runs of a test.
const SENT_AT: i64 = 1_768_476_153;

fn sent_with(fault: &str, text: &str) -> Value {
    let request =
        json!({"id": 1, "op": "encrypt", "ric": 1, "sub": "A", "key": TEST_KEY, "text": text, "time": SENT_AT});
    Folder::new().run_with_input(&format!("adapter --fault {fault}"), format!("{request}\n")).json()["message"].take()
}

fn faults(decoded: &Value) -> Vec<&str> {
    items(&decoded["diagnosis"]).iter().map(|mistake| mistake["fault"].as_str().unwrap()).collect()
}

#[rstest]
fn a_pasted_message_just_works(
    #[values(
        "'gMb8B79tUxQ4nM1hukiL44HMH0np/Ali0JVwoKl6w8WDhLHEg6JrEUNub87\r\nSKJo7VPU='",
        "gMb8B79tUxQ4nM1hukiL44HMH0np /Ali0JVwoKl6w8WDhLHEg6JrEUNub87 SKJo7VPU=",
        "'POCSAG1200: Address: 3003  Function: 1  Alpha:   gMb8B79tUxQ4nM1hukiL44HMH0np/Ali0JVwoKl6w8WDhLHEg6JrEUNub87\nSKJo7VPU=<NUL>'"
    )]
    pasted: &str,
) {
    let ran = Folder::new().run(&format!("decode --key {KEY} {pasted}")).exits(0);
    ran.says("ok, case 1 of Part 1 B6.2.1")
        .says("3. Testsendung unvollständiger Empfang")
        .says("2018-04-01 00:00:00 UTC")
        .says("years old");
}

#[test]
fn a_plain_text_stays_plain_and_a_wrong_key_is_no_diagnosis() {
    let folder = Folder::new();
    folder
        .run("decode --key test Brand in der Lagerhalle am Musterweg")
        .exits(1)
        .says("not encrypted")
        .says("Brand in der Lagerhalle am Musterweg");
    folder
        .run("decode --key test gMb8B79tUxQ4nM1hukiL44HMH0np/Ali0JVwoKl6w8WDhLHE")
        .exits(1)
        .says("case 6")
        .says("check the key");
}

#[test]
fn the_real_sender_s_timestamp_is_diagnosed_though_its_message_is_intact() {
    let line: Value =
        serde_json::from_str(project_text("tests/data/faulty-sender.jsonl").lines().next().unwrap()).unwrap();
    for received in [String::new(), format!("--received {}", line["sent_at"])] {
        let decoded =
            Folder::new().run(&format!("decode --json --key test {received} {}", line["message"])).exits(1).json();
        assert_eq!(
            (&decoded["case"], faults(&decoded), &decoded["meant"]["time"]),
            (&json!(1), vec!["timestamp-big-endian"], &line["sent_at"])
        );
    }
}

#[rstest]
fn a_misreading_is_named_from_one_message(
    #[values(
        "counter-big-endian",
        "crc-maxim",
        "hash-over-utf-8",
        "packing-msb-first",
        "zone-summer-time",
        "epoch-1970"
    )]
    fault: &str,
) {
    let (folder, text) = (Folder::new(), "Tür auf, Musterweg 5");
    let message = sent_with(fault, text);
    let decoded = folder.run(&format!("decode --json --key test --received {SENT_AT} {message}")).exits(1).json();
    assert_eq!((faults(&decoded), &decoded["meant"]["text"]), (vec![fault], &json!(text)));
}

#[test]
fn a_message_that_fits_two_misreadings_names_neither_as_the_mistake() {
    // Both counters start alike, and this text ends within the first block.
    let command = format!("decode --key test --received {SENT_AT} {}", sent_with("counter-before-iv", "Brand"));
    let folder = Folder::new();
    let decoded = folder.run(&format!("{command} --json")).exits(1).json();
    let possible: Vec<&Value> = items(&decoded["possible"]).iter().map(|mistake| &mistake["fault"]).collect();
    assert_eq!(possible, ["counter-before-iv", "counter-iv-right-aligned"]);
    assert_eq!((faults(&decoded), &decoded["meant"]), (vec![], &json!({"text": "Brand", "time": SENT_AT})));
    insta::assert_snapshot!(folder.run(&command).stdout);
}

#[test]
fn an_hour_old_message_is_no_zone_mistake() {
    let folder = Folder::new();
    let message =
        folder.run(&format!("encode --key test --time {} Brand", jiff::Timestamp::now().as_second() - 3600)).stdout;
    folder.run(&format!("decode --key test {message}")).exits(0).says("minutes old");
}

#[test]
fn a_log_is_read_line_by_line_with_keys_from_a_file() {
    let folder = Folder::new();
    folder.write("keys.xml", project_text("tests/data/keys.xml"));
    let encode = |options: &str| {
        folder
            .run(&format!("encode --key-file keys.xml --time 2026-08-19T14:17:50Z --random 0102 {options}"))
            .stdout
            .trim()
            .to_owned()
    };
    let log = [
        "Enabled demodulators: POCSAG1200".to_owned(),
        format!(
            "2026-08-19 14:17:56: POCSAG1200: Address: 1234568  Function: 0  Alpha:   {}<NUL>",
            encode("'Brand 1'")
        ),
        format!("2026-08-19 14:17:58: POCSAG1200: Address: 1234568  Function: 0  Alpha:   {}", encode("'Brand 1'")),
        format!(
            "2026-08-19 14:17:59: POCSAG1200: Address: 1234568  Function: 0  Alpha:   {}<EOT>",
            encode("'Brand 2'")
        ),
        format!(
            " 0001008   14:18:00 19-08-26 POCSAG-4  ALPHA   1200   {}",
            encode("--ric 1008-E --index 3 --cut 9 'Türöffnung Musterweg'")
        ),
        String::new(),
        "POCSAG1200: Address:    3003  Function: 1  Alpha:   Tür auf, T}r zu\x1b[2J".to_owned(),
        "POCSAG1200: Address:    3003  Function: 1".to_owned(),
        format!(r#"{{"demod_name":"POCSAG1200","address":99,"function":0,"alpha":"{}"}}"#, encode("Probe")),
        SECRET_KEY.replace('F', " "),
    ];
    let log = log.join("\n");
    let clean = folder.run_with_input("decode --key-file keys.xml", &log).exits(0).all();
    assert_no_secret(&clean);
    insta::assert_snapshot!(clean);
    for saved in as_saved(&log) {
        folder.write("monitor.log", saved);
        assert_eq!(folder.run("decode --key-file keys.xml monitor.log").all(), clean);
    }
    let lines = folder.run("decode --key-file keys.xml --json --log monitor.log").stdout;
    let statuses: Vec<Value> =
        lines.lines().map(|line| serde_json::from_str::<Value>(line).unwrap()["status"].take()).collect();
    assert_eq!(statuses, ["ok", "ok", "ok", "damaged", "plain", "plain", "no_key", "unreadable"]);
}

#[test]
fn a_log_without_one_readable_line_is_an_error() {
    Folder::new().run_with_input("decode --key test", "a;b\n").exits(2).says("no line could be read");
}

#[test]
fn a_mistyped_file_name_is_no_plain_alarm() {
    Folder::new().run("decode --key test monitr.log").exits(2).says("monitr.log: cannot be read");
}
