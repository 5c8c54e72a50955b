//! `--setup` with the commands that start an adapter. The library's tests have the products that are `programmed`.

use serde_json::Value;

use crate::support::{Folder, SECRET_KEY, TEST_KEY, assert_no_secret, case, items};

const RUN: &str = "run --setup setup.toml --filter iop/*";

fn with_setup() -> Folder {
    let folder = Folder::new();
    folder.run("init --setup").exits(0);
    folder
}

fn requests_to_the_product(result: &Value) -> impl Iterator<Item = &Value> {
    let exchanges = items(&result["cases"]).iter().flat_map(|case| items(&case["exchanges"]));
    exchanges.filter(|exchange| exchange["party"] != "reference").map(|exchange| &exchange["request"])
}

#[test]
fn an_adapter_that_is_not_programmed_gets_one_reset_and_its_report_verifies() {
    let folder = with_setup();
    folder.run(&format!("{RUN} -- IOP adapter")).exits(0).says("Tested with one programming");
    let result = folder.result();
    assert_eq!(result["iop"], "pass");
    assert_eq!(requests_to_the_product(&result).filter(|request| request["op"] == "reset").count(), 1);
    crate::schemas::assert_is_result(&result);
    folder.run("verify iop-results/pruefprotokoll.pdf").exits(0);
}

#[test]
fn a_pair_with_a_sender_on_its_own_clock_passes_and_verifies() {
    let folder = with_setup();
    folder.run(&format!("{RUN} --sender 'IOP adapter --variant no-hooks' --receiver 'IOP adapter'")).exits(0);
    let result = folder.result();
    assert_eq!((&result["iop"], &case(&result, "iop/05")["notes"][0]), (&"pass".into(), &"restamped".into()));
    folder.run("verify iop-results/pruefprotokoll.pdf").exits(0);
}

#[test]
fn a_baseline_lets_a_known_mistake_through_although_texts_and_times_differ() {
    let folder = with_setup();
    let run = |options: &str, fault: &str| {
        folder.run(&format!(
            "{RUN} --filter receiver/expiry/* --baseline b.toml {options} -- IOP adapter --fault {fault}"
        ))
    };
    run("--update-baseline", "expiry-past-only").says("[only-past-expires]");
    run("", "expiry-past-only").exits(0);
    run("", "expiry-never").exits(1);
}

#[test]
fn a_setup_that_contradicts_hello_is_named_before_anything_is_sent() {
    let folder = with_setup();
    for command in [RUN, "smoke --setup setup.toml", "fuzz --setup setup.toml"] {
        folder
            .run(&format!("{command} -- IOP adapter --variant short-limit"))
            .exits(2)
            .says("`expiry_seconds` is 1800");
    }
    assert_eq!(requests_to_the_product(&folder.result()).count(), 0);
}

#[cfg(unix)]
#[test]
fn a_programmed_product_without_a_setup_is_told_what_to_do() {
    let folder = Folder::new();
    folder.write("rig.sh", r#"read line; echo '{"id":1,"roles":["receiver"],"programmed":true}'; cat >/dev/null"#);
    for command in ["run --filter iop/01", "smoke", "fuzz"] {
        folder.run(&format!("{command} -- sh rig.sh")).exits(2).says("init --setup");
    }
}

#[test]
fn own_keys_reach_no_output_and_verify_says_what_it_could_not_do() {
    let folder = with_setup();
    folder.write("keys.xml", folder.read("keys.xml").replace(TEST_KEY, SECRET_KEY));
    let ran = folder.run(&format!("{RUN} -- IOP adapter --fault crc-inverted")).exits(1);
    for text in [ran.all(), folder.protocol(), folder.run("show iop/01").all()] {
        assert_no_secret(&text);
    }
    for name in ["result.json", "junit.xml", "summary.md"] {
        assert_no_secret(&folder.read(&format!("iop-results/{name}")));
    }
    folder.run("verify iop-results/pruefprotokoll.pdf").exits(3).says("no case was played back");
}

#[test]
fn smoke_sends_the_first_alarms() {
    with_setup()
        .run("smoke --setup setup.toml -- IOP adapter")
        .exits(0)
        .says("Probealarm")
        .says("run --setup setup.toml");
}

#[cfg(unix)]
#[test]
fn a_finding_quotes_no_key_of_the_product() {
    let folder = with_setup();
    folder.write("receiver/input", Vec::from_iter((0..1500u32).map(|at| (at * at / 7) as u8)));
    folder.write("change.sed", format!(r#"1,4!s/"display":"/&{SECRET_KEY} /"#));
    let ran = folder.run("fuzz --setup setup.toml --corpus receiver -- sh -c 'IOP adapter | sed -u -f change.sed'");
    assert_no_secret(&ran.exits(1).says("<key>").all());
}

#[test]
fn fuzz_finds_a_fault_in_a_corpus_and_the_saved_case_fails_with_the_setup() {
    let folder = with_setup();
    for number in 0..40u8 {
        folder.write(
            &format!("receiver/{number}"),
            Vec::from_iter((0..1500u32).map(|at| (at * at / 7 + u32::from(number) * at) as u8)),
        );
    }
    let fuzz =
        |options: &str| folder.run(&format!("fuzz --setup setup.toml --corpus receiver -- IOP adapter {options}"));
    fuzz("").exits(0);
    fuzz("--fault expiry-never").exits(1).says("FINDING");
    let replay = |options: &str| {
        folder.run(&format!("run --setup setup.toml --suites fuzz-findings --filter fuzz/* -- IOP adapter {options}"))
    };
    replay("--fault expiry-never").exits(1);
    replay("").exits(0);
}

#[cfg(unix)]
#[test]
fn one_damaged_reading_is_not_taken_for_the_clock() {
    let folder = with_setup();
    folder.write(
        "line.sed",
        "1s/{/{\"unchecked_line\":\"COM9\",/\n0,/\"time\":/s/\\(\"time\":[0-9]*\\)[0-9]\\{4\\}/\\1/\n",
    );
    let rig = "--receiver \"sh -c 'IOP adapter | sed -u -f line.sed'\"";
    folder.run(&format!("run --setup setup.toml --filter iop/09 {rig}")).exits(0);
    let result = folder.result();
    let exchanges = items(&case(&result, "receiver/setup/first-alarm")["exchanges"]);
    assert!(exchanges.iter().any(|it| it["reply"]["time"].as_i64().is_some_and(|time| time < 1_000_000)));
    assert_eq!(case(&result, "receiver/setup/clock")["verdict"], "pass");
}
