//! Products that declare limits, and the depths of a run.

use rstest::rstest;
use serde_json::Value;

use crate::support::{Folder, case, items};

/// Runs the reference behind a script that adds `fields` to its `hello`.
#[cfg(unix)]
fn declaring(folder: &Folder, fields: &str, options: &str) -> crate::support::Ran {
    let script =
        format!(r#"read -r hello; echo "$hello" | "$1" adapter | sed 's/}}$/,{fields}}}/'; exec "$1" adapter"#);
    folder.write("adapter.sh", script);
    folder.run(&format!("run {options} -- sh adapter.sh IOP"))
}

#[cfg(unix)]
#[rstest]
fn the_quick_depth_has_all_twelve_tests_within_a_thousand_requests(#[values("", "--variant siren")] variant: &str) {
    let folder = Folder::new();
    // The cases of a result do not hold every request, so the requests are counted on their way to the adapter.
    let adapter = format!("sh -c 'tee -a requests | IOP adapter {variant}'");
    folder.run(&format!("run --depth quick -- {adapter}")).exits(0).says("IOP:      pass");
    assert_eq!(folder.result()["depth"], "quick");
    let requests = folder.read("requests").lines().count();
    assert!(requests <= 1000, "{requests}");
    folder.run("verify iop-results/pruefprotokoll.pdf").exits(0);
}

#[test]
fn a_baseline_serves_its_own_depth_only() {
    let folder = Folder::new();
    let gate = "run --filter iop/01 --baseline baseline.toml --reference";
    folder.run(&format!("{gate} --depth quick --update-baseline")).exits(0);
    folder.run(&format!("{gate} --depth quick")).exits(0);
    folder.run(gate).exits(2).says("is for --depth quick");
}

#[test]
fn a_filter_for_a_deeper_case_names_the_depth() {
    Folder::new().run("run --filter decoder/endurance --reference").exits(2).says("use --depth endurance");
}

#[test]
fn a_clock_without_a_readout_is_found_and_judged() {
    let folder = Folder::new();
    let run = |fault: &str| {
        folder.run(&format!("run --filter iop/09 --receiver 'IOP adapter --variant no-clock-readout {fault}'"))
    };
    run("").exits(0);
    assert!(!folder.read("iop-results/result.json").contains(r#""op":"clock""#));
    folder.run("verify iop-results").exits(0);
    run("--fault time-as-local").exits(1);
}

#[test]
fn a_makers_own_way_of_setting_the_time_gets_one_note_and_no_warning() {
    let folder = Folder::new();
    folder.run("run --filter iop/* --filter receiver/time/* -- IOP adapter --variant menu-without-telegrams").exits(0);
    let result = folder.result();
    let noted: Vec<&Value> = items(&result["cases"])
        .iter()
        .filter(|case| items(&case["notes"]).contains(&"no_time_telegrams".into()))
        .collect();
    assert_eq!(noted, [case(&result, "iop/09")]);
    assert!(items(&result["cases"]).iter().all(|case| case["verdict"] != "warn"));
    assert_eq!(result["iop"], "pass");
}

#[test]
fn an_importer_that_skips_a_bad_entry_gets_a_warning() {
    let folder = Folder::new();
    folder.run("run --filter key-file/*/key*/sender -- IOP adapter --fault import-skips-bad-digits").exits(0);
    assert_eq!(case(&folder.result(), "key-file/refuses/key-digits/sender")["verdict"], "warn");
    assert_eq!(case(&folder.result(), "key-file/malformed/key/sender")["verdict"], "pass");
}

#[test]
fn a_run_that_really_waits_says_so_and_names_what_it_leaves_out() {
    let folder = Folder::new();
    let run = "run --filter iop/* --filter receiver/time/long-run";
    folder
        .run(&format!("{run} -- IOP adapter --variant really-waits"))
        .exits(0)
        .says("about 10 minutes for its waits")
        .says("IOP:      pass");
    assert_eq!(case(&folder.result(), "receiver/time/long-run")["left_out_wait_seconds"], 172_800);
    folder.run("verify iop-results").exits(0);
    folder
        .run(&format!("{run} --max-wait 200000 -- IOP adapter --variant really-waits"))
        .exits(0)
        .says("`--depth quick`");
    folder.run(&format!("{run} --max-wait 10 -- IOP adapter --variant really-waits")).says("IOP:      incomplete");
}

#[test]
fn a_receiver_that_is_only_a_decoder_is_named_beside_the_verdict() {
    let run = "run --filter decoder/plain-text --receiver 'IOP adapter --variant decoder-only'";
    Folder::new().run(run).exits(0).says("no receiver was tested").says("--require receiver");
    Folder::new().run(&format!("{run} --require receiver")).exits(1);
}

#[cfg(unix)]
#[rstest]
#[case(r#""expiry_limits":[300,1800]"#, 1, "Part 1 B7")]
#[case(r#""duplicate_periods":[0]"#, 1, "Part 1 B17")]
#[case(r#""unlock":false"#, 1, "receiver/declared/without-unlock")]
#[case(r#""max_rics":"four""#, 3, "`max_rics` must be a whole number from 1 to 2097151")]
fn a_declaration_excuses_nothing(#[case] fields: &str, #[case] code: i32, #[case] message: &str) {
    declaring(&Folder::new(), fields, "--filter receiver/declared/*").exits(code).says(message);
}
