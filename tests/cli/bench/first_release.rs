//! Runs that release 0.1.0 saved in the middle of a test. The files are never regenerated.

use rstest::rstest;
use serde_json::{Value, json};

use crate::support::{BINARY, Folder, project_json};

fn with_saved_run(name: &str, change: impl FnOnce(&mut Value)) -> Folder {
    let mut saved = project_json(&format!("tests/data/format-1/bench-{name}.json"));
    change(&mut saved);
    let folder = Folder::new();
    folder.write("iop-results/bench.json", saved.to_string());
    folder
}

/// The ciphertexts are the last ones that 0.1.0 printed for these runs.
#[rstest]
#[case(
    "test-4",
    "--receiver manual --filter iop/04",
    "n\ny\nn\n\n",
    "tHhiGACuUtlApiwfHxpYN9zNLpxKeparYvvDvsp2LL/YMmm63/iJS16ZeQ=="
)]
#[case("test-9", "--receiver manual --filter iop/09", "n\n", "tHhiGADoNsfazUnwH69+bdt//2pL1EkVabd8ena20w==")]
#[case(
    "sender",
    "--sender manual --filter iop/04",
    "n\n",
    "tXhiGAB8aj4k/UjGO2s34WNe1LddUSNpszzqtwb6B/iQ7hqMwlnL4odg+w=="
)]
fn a_test_goes_on_where_it_stopped(
    #[case] name: &str,
    #[case] options: &str,
    #[case] typed: &str,
    #[case] message: &str,
) {
    let folder = with_saved_run(name, |_| {});
    let screen = folder.run_with_input(&format!("run {options}"), typed).exits(0).says("1 passed").all();
    assert!(!screen.contains("Send this") && !screen.contains("Trigger this"), "{screen}");
    assert!(folder.read("iop-results/result.json").contains(message));
    assert_eq!(folder.protocol().matches("Uhr folgt sofort").count(), usize::from(name == "test-9"));
    folder.run("verify iop-results").exits(0);
    folder.run_with_input(&format!("run {options}"), "n\n\n").exits(0).says("1 passed");
}

#[test]
fn the_messages_of_a_sender_behind_an_adapter_are_kept() {
    let sender = format!("{} adapter --variant no-hooks", shlex::try_quote(BINARY).unwrap());
    let folder = with_saved_run("test-5", |saved| saved["arrangement"]["sender"] = sender.into());
    let run = "run --sender 'IOP adapter --variant no-hooks' --receiver manual --filter iop/05";
    folder.run_with_input(run, "n\ny\ny\ne\n").exits(0).says("1 passed");
    let last = "xHliGADmMhOUVl/8vx+2IQgubXOepkSexVrc82jxpQgyGP/aI/T4vqlcNBd1PicuDw==";
    assert!(folder.read("iop-results/result.json").contains(last));
}

#[test]
fn the_questions_about_the_devices_go_on() {
    let folder = with_saved_run("devices", |_| {});
    folder.run_with_input("run --receiver manual", "\nn\nn\nn\n\n\n\n\n\n\n").exits(3).says("Test 1 of 12");
    let hello = &folder.result()["products"][0]["hello"];
    assert_eq!(json!([hello["name"], hello["max_text"], hello["index_keys"]]), json!(["Muster-Melder", 120, 64]));
}
