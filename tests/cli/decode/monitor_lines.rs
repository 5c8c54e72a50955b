//! The made-up sample logs in `tests/data/monitor-lines/`, which have the shapes that real monitors write.
//!
//! Unless a test says otherwise, the message was stamped 2026-08-05 10:00:00 UTC and heard one second later in Germany.

use rstest::rstest;
use serde_json::{Value, json};

use super::faults;
use crate::support::{Folder, Ran, SECRET_KEY, as_saved, assert_no_secret, items, project_text};

const TEXT: &str = "Probealarm Wache 1";
const MESSAGE: &str = "IK+vFwABAjtu20RVF8Ir5JBQtv7H2eGQbGcC3YVIHYg9";
/// From the public program PELplus, stamped 2025-08-07 10:30:45 with key index 1.
const NEWER_CIPHER: &str = "1fofAQHogSVqmjri+PJo0CTEfVKEZfdkYIZeI2KtKPYJy5HRIGxfaUoinIXe";

fn sample(name: &str) -> String {
    project_text(&format!("tests/data/monitor-lines/{name}.log"))
}

fn in_germany(folder: &Folder, arguments: &[&str]) -> Ran {
    let mut command = folder.command("decode --key test");
    command.args(arguments).env("TZ", "CET-1CEST,M3.5.0,M10.5.0/3").output().unwrap().into()
}

fn entries(ran: &Ran) -> Vec<Value> {
    ran.stdout.lines().map(|line| serde_json::from_str(line).unwrap()).collect()
}

fn decode_log(log: impl AsRef<[u8]>) -> Vec<Value> {
    let folder = Folder::new();
    folder.write("monitor.log", log);
    entries(&in_germany(&folder, &["--json", "--log", "monitor.log"]).exits(0))
}

fn notes(entry: &Value) -> String {
    items(&entry["notes"]).iter().map(|note| note["text"].as_str().unwrap()).collect::<Vec<_>>().join("\n")
}

/// Each entry is given as its status and a part of its notes. An empty part means that there is no note.
#[rstest]
#[case("numeric", &[("ok", "converted from numeric digits")])]
#[case("iso8601-json", &[("ok", "")])]
#[case("pdw-columns", &[("ok", ""), ("ok", "")])]
#[case("pdw-label", &[("ok", "\"- Wache 1 -\""), ("ok", "\"- Wache 1 -\""), ("plain", "")])]
#[case("pdw-dates", &[("ok", "month-day-year"), ("ok", "year-month-day")])]
#[case("endings", &[
    ("ok", "<EOT><FF>"), ("ok", "<EOT><CAN>"), ("ok", "<ETB>"), ("ok", "<EM>"), ("ok", "<CR><LF>"), ("ok", "<DEL><DEL>"),
])]
#[case("other-monitors", &[("ok", ""), ("ok", "")])]
#[case("one-bad-character", &[("undecodable", "character 31 (\"?\") is not Base64, but otherwise IV and marker hold")])]
#[case("time-telegram", &[("plain", "")])]
#[case("skyper-json", &[("undecodable", "-f alpha")])]
#[case("pdw-tone", &[("plain", "")])]
#[case("banner", &[("ok", "")])]
fn each_sample_has_its_right_value(#[case] name: &str, #[case] wanted: &[(&str, &str)]) {
    let decoded = decode_log(sample(name));
    assert_eq!(decoded.len(), wanted.len(), "{decoded:?}");
    for (entry, (status, note)) in decoded.iter().zip(wanted) {
        assert_eq!((&entry["status"], faults(entry)), (&json!(status), vec![]), "{entry}");
        assert!(notes(entry).contains(note) && notes(entry).is_empty() == note.is_empty(), "{entry}");
        assert_eq!(entry["address"], if name == "numeric" { "1234568-A" } else { "1234568-B" });
        if *status == "ok" {
            assert_eq!((&entry["text"], &entry["message"]), (&json!(TEXT), &json!(MESSAGE)));
        }
        if *status == "ok" && !["numeric", "endings", "banner"].contains(&name) {
            assert_eq!(entry["age_seconds"], 1, "{entry}");
        }
    }
    for saved in as_saved(&sample(name).replace('\r', "")) {
        assert_eq!(
            decode_log(saved).iter().map(notes).collect::<Vec<_>>(),
            decoded.iter().map(notes).collect::<Vec<_>>()
        );
    }
}

#[rstest]
fn a_line_reads_the_same_as_an_argument(
    #[values("numeric", "iso8601-json", "pdw-columns", "pdw-dates", "endings", "other-monitors")] name: &str,
) {
    for line in sample(name).lines() {
        // Without quotes, a shell hands over the words of the line one by one.
        for words in [vec![line], line.split_whitespace().collect()] {
            in_germany(&Folder::new(), &[&["--"], &words[..]].concat()).exits(0).says(TEXT);
        }
    }
}

#[test]
fn what_is_no_message_is_named_for_what_it_is() {
    let folder = Folder::new();
    let shown = |name| folder.run_with_input("decode --key test", sample(name)).exits(0);
    shown("pdw-tone").says("1234568-B  tone only");
    shown("skyper-json").says("1234568-B  undecodable");
    shown("one-bad-character").says("undecodable (case 8)");
    shown("time-telegram").says("plain  +++TIME=1200050826+++TIME=1200050826\n");
    shown("pdw-label").says("plain  Probealarm\\nFeuerwehrgeraetehauszufahrt\n");
}

#[test]
fn a_sender_two_hours_ahead_is_diagnosed_only_by_a_sure_time() {
    let line = sample("iso8601-text");
    assert_eq!(faults(&decode_log(&line)[0]), ["zone-summer-time"]);
    let message = line.split_whitespace().last().unwrap();
    let local = format!("2026-08-05 12:00:01: POCSAG1200: Address: 8  Function: 1  Alpha: {message}");
    assert_eq!(faults(&decode_log(local)[0]), ["zone-summer-time"]);
    for unsure in ["[2026-08-05 09:00:01] ", "0000008 12:00:01 05-07-26 POCSAG-2 "] {
        let entry = &decode_log(format!("{unsure}{message}"))[0];
        assert_eq!((faults(entry), &entry["implausible_time"]), (vec![], &json!(false)));
        assert!(notes(entry).contains("is not certain"), "{entry}");
    }
}

#[test]
fn the_newer_cipher_is_named_and_the_key_is_not_blamed() {
    let folder = Folder::new();
    folder.write("keys.xml", project_text("tests/data/keys.xml"));
    for key in ["--key test", "--key-file keys.xml"] {
        let ran = folder.run(&format!("decode {key} {NEWER_CIPHER}")).exits(1);
        let ran = ran.says("probably not BOSKRYPT").says("Anhang E (stamped 2025-08-07 10:30:45 UTC, key index 1)");
        assert!(!ran.all().contains("check the key"));
    }
    let entry = &decode_log(format!("POCSAG1200: Address: 8  Function: 1  Alpha:   {NEWER_CIPHER}<NUL>"))[0];
    assert_eq!(entry["notes"][0]["kind"], "newer_cipher");
}

#[test]
fn a_key_file_serves_a_line_of_unknown_layout_and_no_key_is_shown() {
    let folder = Folder::new();
    folder.write("keys.xml", project_text("tests/data/keys.xml"));
    let message = folder.run("encode --key-file keys.xml --ric 3003-B Brand").exits(0).stdout;
    let log = format!("key={SECRET_KEY};ric=3003;text={message}key={SECRET_KEY}\n");
    let ran = folder.run_with_input("decode --key-file keys.xml", log).says("ok (case 1)  Brand").says("ric=3003");
    assert_no_secret(&ran.all());
}

/// These samples hold a message to 1234568-B that was stamped 2026-12-19 11:00:00 UTC.
#[rstest]
#[case("sdrangel-german", json!("1234568-B"), &["4711-D"])]
#[case("pagermon-colours", Value::Null, &[])]
#[case("mayhem-batches", json!("1234568-B"), &[])]
fn other_monitors_give_the_ric_and_the_time(#[case] name: &str, #[case] address: Value, #[case] plain_to: &[&str]) {
    let decoded = decode_log(sample(name));
    let wanted = [json!("ok"), address, json!(1_234_568), json!(1), json!([])];
    assert_eq!(["status", "address", "ric", "age_seconds", "notes"].map(|field| decoded[0][field].clone()), wanted);
    assert!(decoded[1..].iter().all(|entry| entry["status"] == "plain"));
    assert_eq!(Vec::from_iter(decoded[1..].iter().map(|entry| entry["address"].clone())), plain_to);
}

#[test]
fn a_key_file_serves_a_coloured_line_that_has_only_the_ric() {
    let folder = Folder::new();
    folder.run("keys generate --ric 3003 --out keys.xml").exits(0);
    let message = folder.run("encode --key-file keys.xml --ric 3003-B Brand").exits(0).stdout;
    let line = format!("\u{1b}[31m2026-12-19 12:00:01: \u{1b}[33m0003003: \u{1b}[37m{message}");
    folder.run_with_input("decode --key-file keys.xml", line).says("3003-?  ok (case 1)  Brand");
}

#[test]
fn a_maker_s_own_cipher_is_not_passed_off_as_a_text() {
    assert!(notes(&decode_log(sample("other-cipher"))[0]).contains("looks like another cipher"));
}
