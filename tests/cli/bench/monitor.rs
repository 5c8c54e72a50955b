//! A real sender's messages come straight from the monitor.

use rstest::rstest;

use super::tester::Tester;
use crate::support::Folder;

fn listen(sides: &str, monitor: &str, device: &str, exit: i32) {
    let folder = Folder::new();
    folder.write("monitor.log", "");
    let mut tester = Tester::new(&folder, device);
    tester.monitor_log = Some("monitor.log");
    let ran = tester.operate(&folder, &format!("{sides} {monitor}"), |_| None).exits(exit);
    assert!(!tester.screen.contains("Paste"), "{}", tester.screen);
    let stored = ["bench.json", "result.json"].map(|name| folder.read(&format!("iop-results/{name}"))).concat();
    assert!(![stored, ran.all(), tester.screen.clone()].concat().contains("Musterweg"));
    folder.run("verify iop-results").exits(0);
}

#[rstest]
#[case("--sender manual", "", 0)]
#[case("--sender manual --receiver manual --filter iop/0[14]", "", 0)]
#[case("--sender manual --filter iop/01", "--fault counter-big-endian", 1)]
fn a_log_is_followed_and_other_traffic_is_never_stored(#[case] sides: &str, #[case] device: &str, #[case] exit: i32) {
    listen(sides, "--monitor-log monitor.log", device, exit);
}

#[cfg(unix)]
#[test]
fn a_program_is_started_and_ended() {
    listen("--sender manual --filter iop/0[14]", "--monitor 'tail -n +1 -f monitor.log'", "", 0);
}

#[cfg(unix)]
#[test]
fn no_shell_is_involved_and_a_monitor_that_ends_leaves_pasting() {
    let folder = Folder::new();
    let mut tester = Tester::new(&folder, "");
    folder.write("monitor.log", "");
    tester.monitor_log = Some("monitor.log");
    tester.operate(&folder, "--sender manual --filter iop/01 --monitor 'echo a > made'", |_| None).exits(0);
    assert!(tester.screen.contains("The monitor has ended") && !folder.path("made").exists());
}

#[test]
fn a_piped_script_waits_for_the_monitor() {
    let folder = Folder::new();
    let text = "abcdefghijklmnopqrstuvwxyz0123456789ABCDEFGHIJKLMNOPQRSTUVWXYZ";
    let run = format!("run --sender manual --filter iop/01 --monitor 'IOP encode --key test {text}'");
    // This monitor hears one message only, so the check of the set-up is given up before it starts.
    folder.run_with_input("run --sender manual --filter iop/01", "\n\nn\n\n\n\n\n-\n\nn\n").exits(3);
    folder.run_with_input(&run, "über Funk\n\n\n\n").exits(0).says("1 passed");
    assert!(folder.protocol().contains("Bemerkung über Funk"));
}

#[rstest]
#[case("--receiver manual --monitor-log a.log", "add --sender manual")]
#[case("--sender manual --monitor-log a.log", "start the monitor first")]
#[case("--sender manual --monitor-log .", "no plain file")]
#[case("--sender manual --monitor ./nothing", "check its path")]
#[case("--sender manual --monitor a --monitor-log b", "cannot be used with")]
fn a_monitor_that_cannot_work_is_refused(#[case] options: &str, #[case] advice: &str) {
    Folder::new().run(&format!("run {options}")).exits(2).says(advice);
}
