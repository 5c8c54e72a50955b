//! Adapters that break in every way. Each is a shell script, which gets the binary as `$1`.

use std::process::{Command, Stdio};
use std::time::Duration;

use rstest::rstest;

use crate::support::{Folder, Ran, case, items};

const GREETS: &str = r#"read -r line; echo "$line" | sed 's/,.*/,"roles":["sender","decoder","receiver"]}/'"#;

fn run_script(folder: &Folder, options: &str, script: &str) -> Ran {
    folder.write("adapter.sh", script);
    folder.run(&format!("run {options} -- sh adapter.sh IOP"))
}

fn wait_for(folder: &Folder, name: &str) {
    let appears = (0..6000).any(|_| {
        std::thread::sleep(Duration::from_millis(10));
        folder.path(name).exists()
    });
    assert!(appears, "{name}");
}

/// Whether a process of those in the file `pids` still runs.
fn any_alive(folder: &Folder) -> bool {
    let pids = folder.read("pids");
    assert!(!pids.trim().is_empty());
    pids.split_whitespace().any(|pid| {
        Command::new("sh").args(["-c", &format!("kill -0 {pid}")]).stderr(Stdio::null()).status().unwrap().success()
    })
}

#[rstest]
#[case::exit("exit 0", "exited (exit status: 0)")]
#[case::crash("echo 'stack trace' >&2; kill -SEGV $$", "stack trace")]
#[case::closed_stdout("exec >&-; sleep 60", "closed its stdout")]
#[case::silence("sleep 60", "Flush stdout")]
#[case::no_newline("printf '{\"id\":1'; sleep 60", "end each reply with a newline")]
#[case::echo("cat", "do not echo")]
#[case::wrong_id("while read -r line; do echo '{\"id\":999}'; done", "without the expected id")]
#[case::banner("echo 'Pager simulator 2.0'; sleep 60", "log to stderr")]
#[case::invalid_utf8("printf '{\"text\":\"\\374\"}\\n'; sleep 60", "not UTF-8")]
#[case::endless_line("yes | tr -d '\\n'", "more than 1 MiB")]
#[case::blank_lines("yes ''", "timed out")]
#[case::stderr_flood("yes 'still here' >&2", "still here")]
#[case::grandchild_holds_the_pipe("sleep 60 & exit 7", "exited (exit status: 7)")]
fn a_breakdown_is_named_and_is_no_verdict(
    #[case] script: &str,
    #[case] message: &str,
    #[values("", GREETS)] before: &str,
) {
    let folder = Folder::new();
    let timeout =
        if message.contains("out") || message.contains("newline") || message == "still here" { 1.5 } else { 20.0 };
    let ran = run_script(&folder, &format!("--filter iop/01 --timeout {timeout}"), &format!("{before}\n{script}"))
        .exits(3)
        .says(message);
    assert!(ran.all().len() < 10_000);
    let result = folder.result();
    assert_eq!(
        [&result["verdict"], &result["iop"], &case(&result, "iop/01")["verdict"]],
        ["incomplete", "incomplete", "error"]
    );
    let text = folder.protocol();
    assert!(text.contains("Gesamtergebnis: unvollständig"));
    assert_eq!(text.contains("Ursache"), !before.is_empty());
}

#[rstest]
#[case("./no-such-program", "Check the path")]
#[case("./not-executable", "Make it executable")]
fn a_program_that_cannot_start_is_no_verdict(#[case] program: &str, #[case] hint: &str) {
    let folder = Folder::new();
    folder.write("not-executable", "");
    folder.run(&format!("run -- {program}")).exits(3).says(hint);
    assert!(items(&folder.result()["cases"]).iter().all(|case| case["reason"]["kind"] == "not_run"));
}

#[rstest]
#[case(r#"{"id":1}"#, "missing field `roles`")]
#[case(r#"{"id":1,"roles":[]}"#, "needs a known role")]
#[case(r#"{"id":1,"roles":["sender"],"protocol":2}"#, "speaks adapter protocol 2")]
#[case(r#"{"id":1,"roles":["sender"],"max_text":80}"#, "at least 120")]
#[case(r#"{"id":1,"roles":["sender"],"features":["fixed_iv"]}"#, "needs `set_time`")]
#[case(r#"{"id":1,"roles":["sender"],"features":["fasttext"]}"#, "did you mean `fast_text`")]
fn a_bad_hello_says_what_is_wrong(#[case] hello: &str, #[case] message: &str) {
    run_script(&Folder::new(), "--filter iop/01", &format!("read -r line; echo '{hello}'")).exits(3).says(message);
}

#[test]
fn an_error_is_no_rejection() {
    let folder = Folder::new();
    let script =
        format!(r#"{GREETS}; while read -r line; do echo "$line" | sed 's/,.*/,"error":"bad Base64"}}/'; done"#);
    run_script(&folder, "--filter decoder/plain-text", &script).exits(3).says("bad Base64");
}

#[test]
fn an_adapter_that_never_reads_cannot_block_a_large_request() {
    let folder = Folder::new();
    let xml = "x".repeat(1 << 20);
    folder.write("own/big.toml", format!("format = 1\n[[case]]\nid = 'own/big'\nrequirement = ''\nclauses = []\nsteps = [{{ do = 'import_keys', role = 'sender', xml = '{xml}', expect = 'any' }}]"));
    let script = r#"echo '{"id":1,"roles":["sender"],"features":["key_file"]}'; sleep 60"#;
    run_script(&folder, "--suites own --filter own/* --timeout 1.5", script).exits(3).says("no reply to `import_keys`");
}

#[test]
fn one_crashing_input_costs_one_case_and_one_restart() {
    let folder = Folder::new();
    let script = r#"echo started >> starts; while read -r line; do case "$line" in *"Zeile 1"*) exit;; esac; printf '%s\n' "$line"; done | "$1" adapter"#;
    run_script(&folder, "--filter iop/*", script).exits(3);
    let result = folder.result();
    let others: Vec<_> =
        items(&result["cases"]).iter().filter(|case| case["verdict"] != "pass").map(|case| &case["id"]).collect();
    assert_eq!(others, ["iop/03"]);
    assert_eq!((folder.read("starts").lines().count(), &result["iop"]), (2, &"incomplete".into()));
}

#[test]
fn after_four_breakdowns_in_a_row_the_rest_is_not_run() {
    let folder = Folder::new();
    run_script(&folder, "", &format!("echo started >> starts; {GREETS}"))
        .exits(3)
        .says("gave up after 4 cases in a row");
    assert_eq!(folder.read("starts").lines().count(), 4);
    assert_eq!(case(&folder.result(), "iop/05")["reason"]["kind"], "not_run");
}

#[test]
fn a_failure_outweighs_a_breakdown() {
    let script = r#"while read -r line; do case "$line" in *"Zeile 1"*) exit;; esac; printf '%s\n' "$line"; done | "$1" adapter --fault expiry-never"#;
    run_script(&Folder::new(), "--filter iop/*", script).exits(1);
}

#[test]
fn bom_crlf_and_blank_lines_are_accepted() {
    let script = r#"printf '\357\273\277'; "$1" adapter | while read -r line; do printf '%s\r\n\r\n' "$line"; done"#;
    run_script(&Folder::new(), "--filter iop/*", script).exits(0);
}

#[cfg(target_os = "linux")]
#[test]
fn no_process_is_left_though_it_ignores_eof_or_leaves_its_group() {
    let folder = Folder::new();
    let script = r#"trap '' TERM HUP; sleep 600 & echo $! $$ >> pids; setsid sleep 600 & echo $! >> pids; "$1" adapter; exec sleep 600"#;
    run_script(&folder, "--filter iop/01", script).exits(0);
    assert!(!any_alive(&folder));
}

#[rstest]
fn an_interrupt_writes_the_partial_result(#[values("INT", "TERM")] signal: &str) {
    let folder = Folder::new();
    let script = r#"echo $$ > pids; while read -r line; do case "$line" in *"Zeile 1"*) touch stuck; sleep 600;; esac; printf '%s\n' "$line"; done | "$1" adapter"#;
    folder.write("adapter.sh", script);
    let child = folder
        .command("run --timeout 600 -- sh adapter.sh IOP")
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()
        .unwrap();
    wait_for(&folder, "stuck");
    assert!(Command::new("sh").args(["-c", &format!("kill -{signal} {}", child.id())]).status().unwrap().success());
    Ran::from(child.wait_with_output().unwrap()).exits(3).says("interrupted");
    let result = folder.result();
    assert_eq!(
        ["iop/02", "iop/03", "iop/04"].map(|id| case(&result, id)["verdict"].clone()),
        ["pass", "error", "error"]
    );
    assert!(!any_alive(&folder));
}

#[test]
fn an_adapter_runs_in_german_time_unless_a_zone_is_set() {
    let folder = Folder::new();
    run_script(&folder, "--filter iop/01", "echo $TZ >> zones; exec \"$1\" adapter").exits(0);
    Ran::from(folder.command("run --filter iop/01 -- sh adapter.sh IOP").env_remove("TZ").output().unwrap()).exits(0);
    assert_eq!(folder.read("zones"), "UTC0\nEurope/Berlin\n");
}

#[test]
fn quoted_commands_and_paths_with_spaces_work() {
    let folder = Folder::new();
    folder.write("my tools/it's here.sh", "exec \"$1\" adapter");
    let command = shlex::try_join(["sh", "my tools/it's here.sh", crate::support::BINARY]).unwrap();
    Ran::from(
        folder
            .command("run --filter iop/01 --out 'my results'")
            .args(["--sender", &command, "--receiver", &command])
            .output()
            .unwrap(),
    )
    .exits(0);
    assert!(folder.path("my results/result.json").exists());
}

#[rstest]
#[case("exec \"$1\" adapter", 0, "The adapter works as")]
#[case("exec \"$1\" adapter --fault counter-big-endian", 1, "the implementation is wrong")]
#[case("exec \"$1\" adapter --fault charset-ascii", 1, "as UTF-8")]
#[case("echo starting; exec \"$1\" adapter", 3, "< starting")]
#[case("\"$1\" adapter | cat > /dev/null", 3, "Flush stdout")]
fn smoke_tells_a_broken_adapter_from_a_wrong_implementation(
    #[case] script: &str,
    #[case] code: i32,
    #[case] message: &str,
) {
    let folder = Folder::new();
    folder.write("adapter.sh", script);
    folder
        .run("smoke --timeout 3 -- sh adapter.sh IOP")
        .exits(code)
        .says(message)
        .says(r#"> {"id":1,"op":"hello","protocol":1}"#);
}

#[rstest]
#[case::crash("exit", "decoder-crash")]
#[case::hang("sleep 60", "decoder-hang")]
fn fuzz_reports_a_breakdown_and_goes_on(#[case] breakdown: &str, #[case] name: &str) {
    let folder = Folder::new();
    let script = format!(
        r#"while read -r line; do case "$line" in *'"message":"x'*) {breakdown};; esac; printf '%s\n' "$line"; done | "$1" adapter --variant decoder-only"#
    );
    folder.write("adapter.sh", script);
    folder.write("corpus/decode_raw/1", "xyz");
    folder.write("corpus/decode_raw/2", "Brand 1");
    folder
        .run("fuzz --timeout 1.5 --corpus corpus -- sh adapter.sh IOP")
        .exits(1)
        .says(name)
        .says("1 input in")
        .says("1 finding");
    folder.run("run --timeout 1.5 --suites fuzz-findings --filter fuzz/* -- sh adapter.sh IOP").exits(3);
}
