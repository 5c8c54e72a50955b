use rstest::rstest;
use serde_json::{Value, json};

use crate::support::{Folder, items};

#[rstest]
fn several_mistakes_are_named_at_once(
    #[values("sender", "decoder", "receiver")] role: &str,
    #[values(
        "charset-latin-1,hash-over-utf-8,timestamp-big-endian",
        "packing-msb-first,crc-maxim,counter-big-endian,base64-url"
    )]
    faults: &str,
) {
    let folder = Folder::new();
    folder.run(&format!("run --filter {role}/text/* -- IOP adapter --variant {role}-only --fault {faults}")).exits(1);
    let result = folder.result();
    let named: Vec<_> =
        items(&result["diagnoses"]).iter().map(|diagnosis| diagnosis["fault"].as_str().unwrap_or("unknown")).collect();
    assert_eq!(named.join(","), faults);
}

#[test]
fn a_wrong_hash_is_named_although_the_receiver_hides_damaged_messages() {
    let folder = Folder::new();
    let adapter = "IOP adapter --variant receiver-only --fault mixed-hides-damaged,hash-with-terminator";
    let ran = folder.run(&format!("run --filter iop/* -- {adapter}")).exits(1);
    assert!(ran.stdout.contains("[hash-with-terminator]") && !ran.stdout.contains("SPERR has no"), "{}", ran.stdout);
}

/// The English text of each diagnosis, with its name.
fn diagnoses(folder: &Folder) -> Vec<String> {
    let said = |diagnosis: &Value| {
        format!("{} [{}]", diagnosis["mistake"].as_str().unwrap(), diagnosis["fault"].as_str().unwrap_or(""))
    };
    let mut all: Vec<String> = items(&folder.result()["diagnoses"]).iter().map(said).collect();
    all.dedup();
    all
}

#[test]
fn each_mistake_is_said_once_at_the_top_and_claims_only_its_own_cases() {
    let folder = Folder::new();
    let ran = folder.run("run --filter iop/* -- IOP adapter --fault charset-no-sharp-s,expiry-never").exits(1);
    assert!(
        ran.stdout.lines().nth(2).unwrap().starts_with("MISTAKE in the sender and receiver: ß is missing"),
        "{}",
        ran.stdout
    );
    assert_eq!(ran.stdout.matches("MISTAKE").count(), 2);
    let result = folder.result();
    let cases: Vec<_> = items(&result["diagnoses"]).iter().map(|diagnosis| &diagnosis["cases"]).collect();
    assert_eq!(cases, [&json!(["iop/02"]), &json!(["iop/02"]), &json!(["iop/05"])]);
}

#[rstest]
#[case("zone-winter-time")]
#[case("base64-url")]
#[case("duplicates-by-ciphertext")]
fn one_mistake_fits_on_one_screen_and_every_failed_case_agrees_with_it(#[case] fault: &str) {
    let folder = Folder::new();
    let ran = folder.run(&format!("run -- IOP adapter --fault {fault}")).exits(1);
    assert!(ran.stdout.lines().count() <= 60, "{}", ran.stdout);
    assert_eq!((ran.stdout.matches("MISTAKE").count(), diagnoses(&folder).len()), (1, 1), "{}", ran.stdout);
    let result = folder.result();
    let mistake = result["diagnoses"][0]["mistake"].as_str().unwrap();
    for case in items(&result["cases"]).iter().filter(|case| case["verdict"] == "fail") {
        assert!(case["diagnosis"].as_str().is_some_and(|own| own.contains(mistake)), "{}", case["id"]);
    }
}

#[test]
fn a_case_with_two_causes_is_listed_apart_and_gets_no_computed_example() {
    let folder = Folder::new();
    let ran =
        folder.run("run --filter iop/0[15] -- IOP adapter --variant receiver-only --fault crc-maxim,expiry-never");
    let ran = ran.exits(1).says("example:   iop/01").says("1 case that it does not explain alone");
    assert_eq!(ran.stdout.matches("got:").count(), 1, "{}", ran.stdout);
    let result = folder.result();
    let lists = |at: usize| json!([result["diagnoses"][at]["cases"], result["diagnoses"][at]["shared_cases"]]);
    assert_eq!([lists(0), lists(1)], [json!([["iop/01"], ["iop/05"]]), json!([[], ["iop/05"]])]);
}

/// The reference behind a filter that changes its requests or its replies, so that it has a fault of no list.
#[cfg(target_os = "linux")]
fn run_behind(folder: &Folder, filters: &str, requests: &str, replies: &str) -> crate::support::Ran {
    folder.write("adapter.sh", format!("sed -u -E '{requests}' | \"$1\" adapter | sed -u -E '{replies}'"));
    folder.run(&format!("run {filters} -- sh adapter.sh IOP"))
}

#[cfg(target_os = "linux")]
#[rstest]
#[case::limit(
    "iop/05",
    r#"s/"expiry_seconds":1800/"expiry_seconds":1980/"#,
    "",
    "messages expire after 33 minutes, not 30 minutes [wrong-limit]"
)]
#[case::period(
    "receiver/duplicates/period",
    r#"s/"duplicate_seconds":120/"duplicate_seconds":45/"#,
    "",
    "copies are suppressed for 45 seconds, not 2 minutes [wrong-period]"
)]
#[case::cut("iop/06", "", r#"s/("display":"[^"\]{77})[^"]*/\1/"#, "texts are cut at 77 characters [text-cut]")]
#[case::framing("iop/01", "", r#"s/"message":"([^"]*)"/"message":"1234568A:\1<EOT>"/"#, r#"the adapter leaves framing in `message`: "1234568A:" before the Base64 and "<EOT>" after it [framing-in-message]"#)]
#[case::own_words("iop/01", "", r#"s/"display":"/&ALARM: /"#, r#"the adapter leaves the device's own words in `display`: "ALARM: " before the text and "" after it [own-words-in-display]"#)]
fn a_fault_of_no_list_is_measured(
    #[case] filter: &str,
    #[case] requests: &str,
    #[case] replies: &str,
    #[case] wanted: &str,
) {
    let folder = Folder::new();
    run_behind(&folder, &format!("--filter {filter}"), requests, replies).exits(1);
    assert_eq!(diagnoses(&folder), [wanted]);
    folder.run("verify iop-results").exits(0);
}

#[cfg(target_os = "linux")]
#[test]
fn a_case_that_passes_in_a_new_process_is_not_blamed_on_its_subject() {
    let folder = Folder::new();
    // After its first lock word, this adapter drops the keys of every programming without one.
    folder.write("adapter.sh", r#"sed -u -E '/lock_word/h; G; /"op":"reset".*\n.*lock_word/{/lock_word.*\n/!s/"keys":\[[^]]*\]/"keys":[]/}; s/\n.*//' | "$1" adapter"#);
    let ran = folder.run("run --filter iop/07 --filter iop/11 -- sh adapter.sh IOP").exits(1);
    ran.says("these cases fail after the earlier ones, and pass in a new process");
    assert_eq!(diagnoses(&folder).len(), 1);
    assert_eq!(folder.result()["diagnoses"][0]["cases"], json!(["iop/11"]));
    folder.run("verify iop-results").exits(0);
}

#[cfg(target_os = "linux")]
#[test]
fn where_no_probe_finds_the_cause_the_shortest_sequence_is_shown_and_played_back() {
    let folder = Folder::new();
    let ran = run_behind(&folder, "--filter iop/04", "", r#"s/"display":"Dies ist eine doppelte/&r/"#).exits(1);
    ran.says(
        r#"FAILURE in the receiver: an alarm with a text that begins with "Dies ist eine doppelte" gives a wrong text"#,
    )
    .says("made from iop/04")
    .says(r#"passes:    with the text "Xies ist eine doppelte""#)
    .says(&format!("{}^", " ".repeat(17)));
    let text = folder.protocol();
    assert!(text.contains("am Anfang des Textes ergibt einen falschen Text. Die Gegenprobe besteht mit"), "{text}");
    folder.run("show iop/04").exits(0).says("Xies ist eine doppelte");
    folder.run("verify iop-results").exits(0);
    assert_eq!(folder.result()["diagnoses"][0]["fault"], Value::Null);
}

#[test]
fn the_test_report_gives_a_measured_mistake_in_german() {
    let folder = Folder::new();
    folder.run("run --filter iop/06 -- IOP adapter --fault display-80-characters").exits(1);
    let text = folder.protocol();
    assert!(text.contains("Texte werden nach 80 Zeichen abgeschnitten. Richtig nach Teil 1 B18"), "{text}");
}

#[cfg(unix)]
#[test]
fn an_unknown_mistake_shows_the_first_stage_that_differs() {
    let folder = Folder::new();
    // The adapter encrypts with a key that is wrong in one digit.
    let script = r#"while read -r line; do echo "$line" | sed 's/"key":"[0-7]/"key":"Z/; s/"key":"[89A-F]/"key":"0/; s/"key":"Z/"key":"F/'; done | "$1" adapter --variant sender-only"#;
    folder.write("adapter.sh", script);
    let ran = folder.run("run --filter iop/01 -- sh adapter.sh IOP").exits(1);
    ran.says("FAILURE in the sender: a text to send gives a message that does not decrypt to the marker ENCR");
}

#[test]
fn every_conforming_variant_passes() {
    let folder = Folder::new();
    let listed = folder.run("selftest --list").stdout;
    let names: Vec<_> =
        listed.lines().filter_map(|line| line.strip_prefix("--variant")?.split_whitespace().next()).collect();
    folder
        .run(&format!("selftest {}", names.join(" ")))
        .exits(0)
        .says(&format!("Conforming variants passed: {0} of {0}", names.len()));
    assert!(listed.lines().count() - names.len() >= 80);
}

#[test]
fn selftest_fails_when_a_fault_survives() {
    let folder = Folder::new();
    folder
        .run("selftest --verbose lock-from-plain")
        .exits(0)
        .says("receiver/lock/unauthenticated")
        .says("By the IOP tests alone:  0");
    folder.run("selftest expiry-never import-merges").exits(0).says("Pairs named rightly:     1 of 1");
    folder.run("selftest lock-from-plain --filter iop/*").exits(1).says("SURVIVES");
}

#[test]
fn a_mistake_of_several_roles_is_said_once() {
    let ran =
        Folder::new().run("run --filter vector/* -- IOP adapter --fault counter-big-endian,hash-over-utf-8").exits(1);
    assert_eq!(ran.stdout.matches("MISTAKE in the sender, decoder and receiver:").count(), 2, "{}", ran.stdout);
}
