use serde_json::Value;

use super::*;
use crate::adapter::faults::{Fault, conforming};
use crate::adapter::process::ProcessAdapter;
use crate::adapter::reference::Blueprint;
use crate::result::{CaseVerdict, ErrorKind, Verdict};
use crate::suite;

fn cases(filters: &[String]) -> Vec<Case> {
    suite::select(suite::load(&[]).unwrap(), filters).unwrap()
}

/// A live run, as it comes back from its file.
fn run_live(mut participants: Participants, filters: &[&str]) -> RunResult {
    let options = RunOptions { seed: 7, ..RunOptions::default() };
    let request =
        RunRequest { options, filters: filters.iter().map(|&filter| filter.into()).collect(), ..RunRequest::default() };
    let result =
        crate::driver::test(&mut participants, &mut cases(&request.filters), &request, |participants, cases| {
            run::run_cases(participants, cases, options, |_, _| {})
        });
    RunResult::parse("result.json", &serde_json::to_string_pretty(&result).unwrap()).unwrap()
}

fn as_json(result: &RunResult) -> Value {
    serde_json::from_str(&serde_json::to_string(result).unwrap()).unwrap()
}

#[track_caller]
fn assert_plays_back(stored: &RunResult) {
    assert!(as_json(&play_back(stored, cases(&stored.filters))) == as_json(stored));
}

fn alone(blueprint: Blueprint) -> Participants {
    Participants::unattended(vec![Party::new(blueprint.build(1), ProductKind::Adapter, Side::Both)])
}

#[test]
fn a_passing_run_of_a_sender_on_its_own_clock() {
    let mut blueprint = Blueprint::reference();
    (conforming::named("no-hooks").unwrap().apply)(&mut blueprint);
    let stored = run_live(alone(blueprint), &["iop/*", "sender/iv/*", "key-file/*", "alert2/*"]);
    assert_eq!((stored.verdict, stored.iop), (Verdict::Pass, Verdict::Pass));
    assert!(matches!(stored.cases[0].environment[..], [Occurrence::Clock(_), ..]));
    assert_plays_back(&stored);
}

#[test]
fn a_failing_run_with_its_diagnosis() {
    let mut blueprint = Blueprint::reference();
    Fault::named("counter-big-endian").unwrap().apply(&mut blueprint);
    let stored = run_live(alone(blueprint), &["iop/*", "decoder/*"]);
    assert_eq!((stored.verdict, stored.diagnoses[0].fault.as_deref()), (Verdict::Fail, Some("counter-big-endian")));
    assert_plays_back(&stored);
}

#[cfg(unix)]
#[test]
fn a_crashing_run_with_its_restarts() {
    // Each new process answers its greeting, and then dies.
    let script = r#"read -r line; id=${line#*:}; echo "{\"id\":${id%%,*},\"roles\":[\"receiver\"]}"; echo oops >&2; read -r line"#;
    let adapter = ProcessAdapter::new(["sh", "-c", script].map(Into::into).into(), Duration::from_secs(30));
    let stored =
        run_live(Participants::unattended(vec![Party::new(adapter, ProductKind::Adapter, Side::Both)]), &["iop/*"]);
    assert_eq!(stored.cases[1].error(), Some(ErrorKind::Crash));
    assert!(matches!(stored.cases[1].environment[..], [Occurrence::Restart { after_exchanges: 1, .. }]));
    assert!(stored.stopped.is_some());
    assert_plays_back(&stored);
}

#[test]
fn a_run_whose_adapter_never_started() {
    let adapter = ProcessAdapter::new(vec!["./no-such-program".into()], Duration::from_secs(30));
    let stored =
        run_live(Participants::unattended(vec![Party::new(adapter, ProductKind::Adapter, Side::Both)]), &["iop/*"]);
    assert_eq!(stored.verdict, Verdict::Incomplete);
    assert_plays_back(&stored);
}

/// A tester who needs seven seconds for everything, skips the optional waits and cuts the others short.
struct HastyTester(i64);

impl Environment for HastyTester {
    fn wall_clock(&mut self) -> i64 {
        self.0 += 7;
        self.0
    }

    fn decide(&mut self, _: Decision) -> Result<bool, AdapterError> {
        Ok(true)
    }
}

#[test]
fn a_bench_run_with_its_clock_readings_and_decisions() {
    let pager = Party::by_hand(Blueprint::reference().build(1), Side::Receiving);
    let stored = run_live(Participants::new(vec![pager], HastyTester(1_800_000_000)), &["iop/*"]);
    let test_5 = stored.case("iop/05").unwrap();
    assert!(test_5.notes.contains(&Note::TimingDeviated) && test_5.environment.contains(&Occurrence::Decision(true)));
    assert_plays_back(&stored);
}

#[test]
fn an_edited_reply_gives_another_verdict() {
    let stored = run_live(alone(Blueprint::reference()), &["iop/01"]);
    let edited = serde_json::to_string(&stored).unwrap().replace(r#""alarm":true"#, r#""alarm":false"#);
    let played = play_back(&RunResult::parse("result.json", &edited).unwrap(), cases(&stored.filters));
    assert_eq!((stored.cases[0].verdict, played.cases[0].verdict), (CaseVerdict::Pass, CaseVerdict::Fail));
}
