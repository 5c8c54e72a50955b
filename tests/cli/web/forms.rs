//! The forms and details.toml.

use serde_json::json;

use super::client::Page;
use crate::support::{Folder, as_saved};

#[test]
fn the_forms_read_and_write_the_file_that_run_takes() {
    for file in as_saved("# Für die Prüfung\nplace = Mühlheim\n") {
        let folder = Folder::new();
        folder.write("details.toml", file);
        let page = Page::open(&folder, "");
        assert_eq!(page.state()["details"]["place"], "Mühlheim");
        page.post("details", json!({ "contact.company": "\"Muster\" <GmbH>", "devices.lock": "no" })).json();
        assert!(folder.read("details.toml").starts_with("# Für die Prüfung\n"));
        folder.run("run --reference --filter iop/01 --details details.toml").exits(0);
        assert_eq!(folder.result()["details"]["contact"]["company"], "\"Muster\" <GmbH>");
    }
}

#[test]
fn a_wrong_entry_is_explained_and_not_saved() {
    let folder = Folder::new();
    let page = Page::open(&folder, "--details new.toml");
    page.post("details", json!({ "from": "2.3.2026" })).json();
    let saved = folder.read("new.toml");
    page.post("details", json!({ "to": "30.02.2026" })).is_refused(422, "must be a date");
    page.post("details", json!({ "to": "1.3.2026" })).is_refused(422, "before it starts");
    page.post("details", json!({ "devices.max_text": "80" })).is_refused(422, "from 120");
    assert_eq!(folder.read("new.toml"), saved);

    page.post("details", json!({ "devices.time_ric": "1234568" })).json();
    page.post("begin", json!({})).is_refused(422, "given twice");
}

#[test]
fn the_rics_can_be_changed_until_a_test_has_used_them() {
    let folder = Folder::new();
    let page = Page::at_first_message(&folder, "");
    page.post("details", json!({ "ric": "4711-A" })).json();
    assert_eq!(page.post("begin", json!({})).json()["run"]["step"]["kind"], "program");
    page.prepare();
    assert_eq!(page.step()["facts"][0]["shown"], "4711-A");
    page.choose_first();
    page.post("details", json!({ "ric": "4712-A" })).is_refused(422, "cannot be changed");
}

#[test]
fn a_file_with_a_slip_is_shown_and_never_written_over() {
    let folder = Folder::new();
    let typed = "[receiver]\nserail = \"1\"\n";
    folder.write("details.toml", typed);
    let page = Page::open(&folder, "");
    assert!(page.state()["details_error"].as_str().unwrap().contains("serial = \"1\""));
    page.post("details", json!({ "place": "Musterstadt" })).is_refused(422, "cannot be read");
    assert_eq!(folder.read("details.toml"), typed);
}

#[test]
fn the_devices_in_the_file_decide_what_is_asked() {
    let folder = Folder::new();
    folder.write("details.toml", "[devices]\ntested = sender\n");
    let page = Page::open(&folder, "");
    assert_eq!(page.post("begin", json!({})).json()["run"]["step"]["heading"], "Program the sender");

    let changed = page.post("details", json!({ "devices.sender_max_text": "130" })).json();
    assert_eq!(changed["run"]["has_other_devices"], true);
    assert_eq!(page.post("begin", json!({})).json()["run"]["has_other_devices"], false);
    assert!(folder.read("iop-results/bench.json").contains("\"max_text\": 130"));
}

#[test]
fn a_siren_is_only_asked_whether_it_was_driven() {
    let folder = Folder::new();
    folder.write("details.toml", "[devices]\nsiren = ja\n");
    let page = Page::at_first_message(&folder, "");
    page.choose_first();
    let step = page.step();
    assert_eq!(step["choices"][1]["label"], "The siren was not driven");
    assert!(step["other_reaction"].is_null());
}

#[test]
fn the_report_never_states_a_mode_or_ric_that_was_not_tested() {
    let folder = Folder::new();
    let page = Page::at_first_message(&folder, "");
    page.post("details", json!({ "mode": "crypto_only" })).json();
    page.post("report", json!({})).is_refused(422, "another operating mode");
    folder.write("iop-results/details.toml", "ric = 4711-A");
    page.get("pruefprotokoll.pdf").is_refused(500, "the tests used the RIC 1234568-A");
}
