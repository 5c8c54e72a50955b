//! Whole runs over a line that damages messages, and over a port that comes and goes.

use rstest::rstest;

use super::firmware::{Firmware, Restart};
use crate::support::Folder;

/// The time-outs allow for a busy machine.
const ON_THE_PORT: &str = "--timeout 200 -- IOP serial port --timeout 60 --port-wait 60";

#[rstest]
#[case("", 0)]
#[case("--fault charset-no-sharp-s", 1)]
fn with_frames_a_bad_line_changes_no_verdict_and_nothing_acts_twice(#[case] product: &'static str, #[case] code: i32) {
    let (folder, mut count) = (Folder::new(), 0);
    let damage = Box::new(move |line: &mut Vec<u8>| {
        count += 1;
        let middle = line.len() / 2;
        match count % 69 {
            1 => drop(line.drain(middle..line.len().min(middle + 4))),
            24 => line.iter_mut().skip(middle).take(1).for_each(|byte| *byte ^= 1),
            47 => line.clear(),
            _ => {}
        }
    });
    let acted_on = Firmware { product, damage, ..Firmware::new(true) }.plug_into(&folder);
    folder.run(&format!("run --filter iop/0[1-5] {ON_THE_PORT}")).exits(code);
    assert!(!folder.read("iop-results/result.json").contains("breakdown"));
    let acted_on = acted_on.lock().unwrap();
    let ids: Vec<_> =
        acted_on.iter().filter(|request| request["op"] != "hello").map(|request| request["id"].as_u64()).collect();
    assert!(ids.len() > 30 && ids.is_sorted_by(|a, b| a < b), "{ids:?}");
}

#[rstest]
fn a_port_may_be_gone_at_the_start_and_at_a_power_cycle(
    #[values(true, false)] knows_frames: bool,
    #[values(Restart::BeforeReplyTo("power_cycle"), Restart::AfterReplyTo("power_cycle"))] restart: Restart,
) {
    let folder = Folder::new();
    let suite = r#"
        format = 1
        [[case]]
        id = "acme/power"
        requirement = "The keys outlast a loss of power."
        clauses = ["Part 1 B18"]
        steps = [{ do = "program" }, { do = "power_cycle" }, { do = "receive", text = "Probe", expect = "alarm" }]"#;
    folder.write("suite.toml", suite);
    let acted_on = Firmware { restart, ..Firmware::new(knows_frames) }.plug_into(&folder);
    folder.run(&format!("run --suites suite.toml --filter acme/* {ON_THE_PORT}")).exits(0);
    assert_eq!(acted_on.lock().unwrap().iter().filter(|request| request["op"] == "power_cycle").count(), 1);
}

#[test]
fn a_request_at_which_the_device_restarts_is_not_sent_again() {
    let folder = Folder::new();
    let acted_on = Firmware { restart: Restart::BeforeReplyTo("receive"), ..Firmware::new(true) }.plug_into(&folder);
    folder.run(&format!("run --filter iop/01 {ON_THE_PORT}")).exits(3).says("restarted before it answered `receive`");
    assert_eq!(acted_on.lock().unwrap().iter().filter(|request| request["op"] == "receive").count(), 1);
}

/// The line drops four bytes from the messages of the `receive` requests with these numbers.
fn drops_bytes_in(requests: &'static [usize]) -> super::firmware::Damage {
    let mut count = 0;
    Box::new(move |line| {
        if String::from_utf8_lossy(line).contains(r#""op":"receive""#) {
            count += 1;
            if requests.contains(&count) {
                line.drain(line.len() - 12..line.len() - 8);
            }
        }
    })
}

#[rstest]
fn without_frames_a_failure_that_does_not_repeat_is_no_verdict(#[values(&[1], &[1, 2])] damaged: &'static [usize]) {
    let folder = Folder::new();
    Firmware { damage: drops_bytes_in(damaged), ..Firmware::new(false) }.plug_into(&folder);
    folder.run(&format!("run --filter iop/01 {ON_THE_PORT}")).exits(3).says("The serial line on port has no checksum");
    assert_eq!(folder.result()["cases"][0]["reason"]["breakdown"], "line");
    folder.run("verify iop-results").exits(0);
    folder.run(&format!("run --filter iop/01 --resume {ON_THE_PORT}")).exits(0);
    folder.run("verify iop-results").exits(0);
}

#[test]
fn without_frames_a_request_that_arrives_unreadable_names_the_line() {
    let folder = Folder::new();
    let damage = Box::new(|line: &mut Vec<u8>| {
        *line = String::from_utf8_lossy(line).replace(r#""op":"receive""#, r#""op":"rece""#).into_bytes();
    });
    Firmware { damage, ..Firmware::new(false) }.plug_into(&folder);
    folder.run(&format!("run --filter iop/01 {ON_THE_PORT}")).exits(3).says("The serial line on port has no checksum");
    folder.run("verify iop-results").exits(0);
}

#[test]
fn without_frames_a_faulty_product_still_fails() {
    let folder = Folder::new();
    let product = "--fault charset-no-sharp-s";
    Firmware { product, damage: drops_bytes_in(&[1]), ..Firmware::new(false) }.plug_into(&folder);
    folder.run(&format!("run --filter iop/02 {ON_THE_PORT}")).exits(1).says("[charset-no-sharp-s]");
    folder.run("verify iop-results").exits(0);
}
