//! `run --resume`.

use std::process::Stdio;

use rstest::rstest;
use serde_json::{Value, json};

use crate::support::{Folder, SECRET_KEY, TEST_KEY, assert_no_secret, case, items};
use crate::verify::attachment;

/// Passes requests on to the built-in adapter, whose options are in the file `product`. At the request whose `id`
/// is in the file `trouble`, it does what that file says, and deletes it.
const ADAPTER: &str = r#"
while read -r request; do
    if [ -e trouble ] && read -r id what <trouble && [ -z "${request##'{"id":'$id,*}" ]; then
        rm trouble
        case $what in
            crash) exit ;;
            stall) touch stalled; cat >/dev/null; exit ;;
        esac
    fi
    printf '%s\n' "$request"
done | "$1" adapter $(cat product)
"#;
const COMMAND: &str = "--timeout 600 -- sh adapter.sh IOP";

fn folder_with(product: &str, trouble: &str) -> Folder {
    let folder = Folder::new();
    folder.write("adapter.sh", ADAPTER);
    folder.write("product", product);
    folder.write("trouble", format!("{trouble}\n"));
    folder
}

fn run_and_kill(folder: &Folder, options: &str) {
    let mut command = folder.command(&format!("run {options} {COMMAND}"));
    let mut run = command.stdout(Stdio::null()).stderr(Stdio::null()).spawn().unwrap();
    folder.await_file("stalled");
    run.kill().unwrap();
    run.wait().unwrap();
    std::fs::remove_file(folder.path("stalled")).unwrap();
}

fn verdicts(result: &Value) -> Vec<Value> {
    let of_cases = items(&result["cases"]).iter().map(|case| json!([case["id"], case["verdict"], case["diagnosis"]]));
    of_cases.chain([result["verdict"].clone(), result["iop"].clone()]).collect()
}

#[rstest]
#[case("", 0)]
#[case("--fault charset-no-sharp-s", 1)]
fn a_run_that_is_killed_twice_ends_like_a_whole_one(#[case] product: &str, #[case] code: i32) {
    let folder = folder_with(product, "40 stall");
    run_and_kill(&folder, "--filter iop/*");
    // The kill may come in the middle of a line.
    folder.write("iop-results/journal.jsonl", folder.read("iop-results/journal.jsonl") + r#"{"case":{"id":"#);
    folder.write("trouble", "30 stall\n");
    run_and_kill(&folder, "--filter iop/* --resume");
    folder.run(&format!("run --filter iop/* --resume {COMMAND}")).exits(code);
    let resumed = folder.result();
    let kept: Vec<_> = items(&resumed["resumptions"]).iter().map(|one| one["kept_cases"].as_u64().unwrap()).collect();
    assert!(matches!(kept[..], [first, second] if 2 <= first && first < second), "{kept:?}");
    assert!(folder.protocol().contains("fortgesetzt"));
    folder.run("verify iop-results/pruefprotokoll.pdf").exits(0).says("was resumed");
    folder.run(&format!("run --filter iop/* --resume {COMMAND}")).exits(2).says("nothing to resume");

    folder.run(&format!("run --filter iop/* {COMMAND}")).exits(code);
    assert_eq!(verdicts(&resumed), verdicts(&folder.result()));
}

#[test]
fn only_the_case_without_a_verdict_is_played_again_and_the_report_names_it() {
    let folder = folder_with("", "3 crash");
    folder.run(&format!("run --filter iop/* {COMMAND}")).exits(3).says("--resume");
    let first = folder.result();
    folder.run(&format!("run --filter iop/* --resume {COMMAND}")).exits(0).says("1 of 12 cases");
    let resumed = folder.result();
    assert_eq!(resumed["iop"], "pass");
    assert_eq!(items(&resumed["cases"])[1..], items(&first["cases"])[1..]);
    assert_eq!(resumed["resumptions"][0]["broken_off"], json!([{"id": "iop/01", "breakdown": "crash"}]));
    crate::schemas::assert_is_result(&resumed);
    assert!(folder.protocol().contains("Ein früherer Durchgang von iop/01 endete ohne Ergebnis"));
    assert!(folder.read("iop-results/unfinished/junit.xml").contains("<error"));
    folder.run("verify iop-results").exits(0);
}

#[test]
fn a_failure_stays_although_the_product_would_pass_now() {
    let folder = folder_with("", "40 crash");
    folder.write("adapter.sh", format!("{} | sed -u -f change.sed", ADAPTER.trim_end()));
    folder.write("change.sed", r#"1,8s/"alarm":true/"alarm":false/"#);
    folder.run(&format!("run --filter iop/* {COMMAND}")).exits(1);
    folder.write("change.sed", "");
    folder.run(&format!("run --filter iop/* --resume {COMMAND}")).exits(1);
    assert_eq!(case(&folder.result(), "iop/01")["verdict"], "fail");
    assert!(items(&folder.result()["cases"]).iter().all(|case| case["verdict"] != "error"));
    folder.run("verify iop-results").exits(0);
}

#[test]
fn other_options_another_product_or_none_leave_the_run_as_it_is() {
    let folder = folder_with("", "3 crash");
    folder.run(&format!("run --filter iop/01 {COMMAND}")).exits(3);
    let files = || ["result.json", "journal.jsonl"].map(|name| folder.read(&format!("iop-results/{name}")));
    let before = files();
    let resume = |options: &str| folder.run(&format!("run --resume --filter iop/01 {options}"));
    resume(&format!("--seed 2 --strict {COMMAND}")).exits(2).says("--seed, --strict");
    resume("--reference").exits(2).says("the adapter's command");
    folder.write("product", "--variant siren");
    resume(COMMAND).exits(2).says("Connect the same product");
    folder.write("adapter.sh", "exit 1");
    resume(COMMAND).exits(3).says("can still be resumed");
    assert!(files() == before);
    folder.write("adapter.sh", ADAPTER);
    folder.write("product", "");
    resume(&COMMAND.replace("600", "700")).exits(0);
}

#[test]
fn the_journal_holds_no_secret_of_an_own_case() {
    let folder = folder_with("", "4 stall");
    let case = |id| {
        format!(
            r#"[[case]]
            id = "acme/{id}"
            requirement = "It rings."
            clauses = ["Part 1 C2.1"]
            steps = [
              {{ do = "program", lock_word = "Quittenbrot-2026", keys = [{{ to = "1234568-A", key = "{SECRET_KEY}" }}] }},
              {{ do = "receive", text = "Probe", expect = "alarm" }},
            ]
            "#
        )
    };
    folder.write("suite.toml", format!("format = 1\n{}{}", case("first"), case("second")));
    run_and_kill(&folder, "--suites suite.toml --filter acme/*");
    let journal = folder.read("iop-results/journal.jsonl");
    assert!(journal.contains("acme/first") && !journal.contains("Quitten"));
    assert_no_secret(&journal);
    folder.run(&format!("run --resume --suites suite.toml --filter acme/* {COMMAND}")).exits(0);
}

/// Test 7 has left the pager locked at one of these places.
#[rstest]
fn a_run_with_a_setup_is_resumed_and_verifies(#[values(12, 45, 70)] request: u32) {
    let folder = folder_with("", &format!("{request} stall"));
    folder.run("init --setup").exits(0);
    run_and_kill(&folder, "--setup setup.toml --filter iop/*");
    let resume = format!("run --resume --setup setup.toml --filter iop/* {COMMAND}");
    let setup = folder.read("setup.toml");
    folder.write("setup.toml", setup.replace("duplicate_seconds = 120", "duplicate_seconds = 180"));
    folder.run(&resume).exits(2).says("differs from its start: --setup");
    folder.write("setup.toml", setup);
    folder.run(&resume).exits(0);
    assert_eq!(folder.result()["iop"], "pass");
    folder.run("verify iop-results/pruefprotokoll.pdf").exits(0);
}

#[test]
fn no_file_holds_a_key_or_the_lock_word_of_an_own_setup() {
    let folder = folder_with("--fault lock-ignored", "70 crash");
    folder.run("init --setup").exits(0);
    folder.write("keys.xml", folder.read("keys.xml").replace(TEST_KEY, SECRET_KEY));
    folder.write("setup.toml", folder.read("setup.toml").replace("abcdefghijklmnop", "Quittenbrot-2026"));
    let command = format!("--setup setup.toml --filter iop/* --filter receiver/lock/* {COMMAND}");
    let mut outputs = vec![folder.run(&format!("run {command}")).all(), folder.read("iop-results/journal.jsonl")];
    outputs.push(folder.run(&format!("run --resume {command}")).exits(1).all());
    outputs.extend(["result.json", "junit.xml", "summary.md"].map(|name| folder.read(&format!("iop-results/{name}"))));
    outputs.extend([folder.protocol(), attachment(&folder, "iop-results/pruefprotokoll.pdf", "result.json")]);
    for output in outputs {
        assert!(!output.contains("Quitten") && !output.contains("brot-2"), "{output}");
        assert_no_secret(&output);
    }
    assert!(folder.protocol().contains("SPERR=<secret>"));
}

/// A rig that takes back its reply to the first page when it gets the second, once.
const LATE_RIG: &str = r#"
while read -r request; do
    if [ -e trouble ] && [ -z "${request##*'"op":"receive"'*}" ]; then
        if [ -n "$first" ]; then
            rm trouble
            echo "${request%%,*},\"error\":\"late\",\"withdraws\":[\"$first\"]}" >&3
            continue
        fi
        first=${request##*'"message":"'} && first=${first%%'"'*}
    fi
    printf '%s\n' "$request"
done 3>&4 | "$1" adapter $(cat product)
"#;

#[rstest]
#[case::a_pass("", 0)]
#[case::a_failure("--fault counter-big-endian", 1)]
fn a_reply_that_is_withdrawn_leaves_no_verdict(#[case] product: &str, #[case] code: i32) {
    let folder = folder_with(product, "");
    folder.write("adapter.sh", format!("exec 4>&1{LATE_RIG}"));
    let command = format!("--filter iop/0[12] {COMMAND}");
    folder.run(&format!("run {command}")).exits(3).says("taken back a reply");
    assert_eq!(["iop/01", "iop/02"].map(|id| case(&folder.result(), id)["verdict"].clone()), ["error", "error"]);
    folder.run("verify iop-results").exits(0);
    folder.run(&format!("run --resume {command}")).exits(code).says("2 of 2 cases still to do");
    folder.run("verify iop-results").exits(0);
}
