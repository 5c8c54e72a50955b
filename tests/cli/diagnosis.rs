use rstest::rstest;

use crate::support::{Folder, case, items};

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
fn a_mistake_is_said_once_at_the_top_and_claims_only_its_own_cases() {
    let folder = Folder::new();
    let ran = folder.run("run --filter iop/* -- IOP adapter --fault charset-no-sharp-s,expiry-never").exits(1);
    assert!(
        ran.stdout.lines().nth(2).unwrap().starts_with("MISTAKE in the sender and receiver: ß is missing"),
        "{}",
        ran.stdout
    );
    assert_eq!(ran.stdout.matches("MISTAKE").count(), 1);
    let result = folder.result();
    assert!(items(&result["diagnoses"]).iter().all(|diagnosis| items(&diagnosis["cases"]) == ["iop/02"]));
    assert!(case(&result, "iop/05")["diagnosis"].as_str().unwrap().contains("no known misreading"));
}

#[cfg(unix)]
#[test]
fn an_unknown_mistake_shows_the_first_stage_that_differs() {
    let folder = Folder::new();
    // The adapter encrypts with a key that is wrong in one digit.
    let script = r#"while read -r line; do echo "$line" | sed 's/"key":"[0-7]/"key":"Z/; s/"key":"[89A-F]/"key":"0/; s/"key":"Z/"key":"F/'; done | "$1" adapter --variant sender-only"#;
    folder.write("adapter.sh", script);
    let ran = folder.run("run --filter iop/01 -- sh adapter.sh IOP").exits(1);
    ran.says("no known misreading explains it; the first stage that differs is the first cipher block");
}

#[test]
fn every_lawful_variant_passes() {
    let folder = Folder::new();
    let listed = folder.run("selftest --list").stdout;
    let names: Vec<_> =
        listed.lines().filter_map(|line| line.strip_prefix("--variant")?.split_whitespace().next()).collect();
    folder
        .run(&format!("selftest {}", names.join(" ")))
        .exits(0)
        .says(&format!("Lawful variants passed:  {0} of {0}", names.len()));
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
    folder.run("selftest lock-from-plain --filter iop/*").exits(1).says("SURVIVES");
}

#[test]
fn several_mistakes_all_stand_before_the_first_case() {
    let ran =
        Folder::new().run("run --filter vector/* -- IOP adapter --fault counter-big-endian,hash-over-utf-8").exits(1);
    let top = ran.stdout.split("\nFAIL ").next().unwrap();
    assert_eq!(top.matches("MISTAKE in the sender, decoder and receiver:").count(), 2, "{top}");
}
