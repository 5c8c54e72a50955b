//! The lines of a series, pasted at once.

use rstest::rstest;
use serde_json::json;

use super::client::Page;
use crate::support::{Folder, case, items};

/// The gaps between the four alarms, and those that the result must state.
#[rstest]
#[case([5, 30, 1], json!([5, 30, 1]), json!(null))]
#[case([5, 31, 5], json!([5, 31, 5]), json!(["timing_deviated"]))]
#[case([0, 60, 0], json!([]), json!(null))]
fn test_4_of_a_pair_is_timed_by_the_ivs(
    #[case] gaps: [i64; 3],
    #[case] stated: serde_json::Value,
    #[case] notes: serde_json::Value,
) {
    let folder = Folder::new();
    let page = Page::open(&folder, "--sender manual --receiver manual");
    page.post("begin", json!({})).json();
    page.prepare();
    page.post("move", json!({ "prompt": page.step()["id"], "test": 4, "move": "start" })).json();
    assert_eq!(page.step()["heading"], "Trigger this alarm on the sender (1 of 4)");

    let line = |time: i64, text: &str| {
        let message = folder.run(&format!("encode --key test --time {time} '{text}'")).stdout;
        format!("POCSAG1200: Address: 1234568  Function: 0  Alpha:   {message}")
    };
    // The last case is a sender whose clock counts whole minutes.
    let mut time = (jiff::Timestamp::now().as_second() - 180) / 60 * 60;
    let mut pasted = line(time - 20, "Ein früherer Test");
    for gap in [0].into_iter().chain(gaps) {
        time += gap;
        pasted += &line(time, "Dies ist eine doppelte Meldung");
    }
    page.answer(json!({ "kind": "text", "value": pasted })).json();
    if page.step()["kind"] == "missed_interval" {
        page.answer(json!({ "kind": "no" })).json();
        page.answer(json!({ "kind": "text", "value": pasted })).json();
    }
    page.choose_first();

    page.post("report", json!({})).json();
    let result = folder.result();
    let test = case(&result, "iop/04");
    let waits = items(&test["legs"][0]["events"]).iter().filter(|event| event["event"] == "waited");
    let waits: Vec<_> = waits.map(|event| &event["seconds"]).collect();
    assert_eq!(json!([test["verdict"], waits, test["notes"]]), json!(["pass", stated, notes]));
    folder.run("verify iop-results").exits(0);
}
