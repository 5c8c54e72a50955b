//! Nothing is lost, and nothing happens twice.

use serde_json::{Value, json};

use super::client::Page;
use crate::support::{Folder, items, phone_photo};

/// Says that the software is the same, which a resumed run asks first.
fn resume(folder: &Folder, options: &str) -> Page {
    let page = Page::open(folder, options);
    let step = page.step();
    assert_eq!(step["kind"], "software_changed");
    page.post("answer", json!({ "prompt": step["id"], "answer": { "kind": "no" } })).json();
    page
}

#[cfg(unix)]
const LOGGING_TRANSMITTER: &str = r#"--transmit 'sh -c "echo sent >> sent.log"'"#;

#[cfg(unix)]
#[test]
fn of_two_clicks_at_once_one_sends() {
    let folder = Folder::new();
    let page = Page::at_first_message(&folder, LOGGING_TRANSMITTER);
    let step = page.step();
    let mut statuses = std::thread::scope(|scope| {
        [(); 2].map(|()| scope.spawn(|| page.press_first(&step).status)).map(|click| click.join().unwrap())
    });
    statuses.sort();
    assert_eq!((statuses, folder.read("sent.log").as_str()), ([200, 409], "sent\n"));
}

#[cfg(unix)]
#[test]
fn a_killed_server_goes_on_at_the_same_question_and_sends_nothing_again() {
    let folder = Folder::new();
    let page = Page::at_first_message(&folder, LOGGING_TRANSMITTER);
    page.choose_first();
    page.upload("photos/1", &phone_photo()).json();
    let before = page.post("note", json!({ "test": 1, "note": "remark", "text": "<b>Muster</b>" })).json();
    drop(page);

    let after = resume(&folder, LOGGING_TRANSMITTER).state();
    for part in ["kind", "heading", "pager", "facts"] {
        assert_eq!(after["run"]["step"][part], before["run"]["step"][part]);
    }
    assert_eq!(after["run"]["tests"], before["run"]["tests"]);
    assert_eq!(folder.read("sent.log"), "sent\n");
}

#[test]
fn a_tab_that_is_behind_changes_nothing() {
    let folder = Folder::new();
    let page = Page::at_first_message(&folder, "");
    let behind = page.step();
    page.choose_first();
    let saved = folder.read("iop-results/bench.json");
    page.press_first(&behind).is_refused(409, "already");
    page.post("move", json!({ "prompt": behind["id"], "test": 1, "move": "take_back" })).is_refused(409, "already");
    page.post("put-away", json!({ "prompt": behind["id"] })).is_refused(409, "already");
    page.post("begin", json!({})).json();
    assert_eq!(folder.read("iop-results/bench.json"), saved);
}

#[test]
fn a_run_moves_to_the_terminal_and_back_but_is_never_in_both() {
    let folder = Folder::new();
    let page = Page::open(&folder, "");
    page.post("details", json!({ "ric": "4711-B", "place": "Musterstadt" })).json();
    page.post("begin", json!({})).json();
    page.prepare();
    while page.step()["test"] == 1 {
        page.choose_first();
    }
    folder.run("bench --no-open").exits(2);
    folder.run("run --receiver manual").exits(2);
    drop(page);

    folder.run_with_input("run --receiver manual", "n\n").exits(3).says("Test 2");
    assert_eq!(crate::support::case(&folder.result(), "iop/01")["verdict"], "pass");
    assert!(folder.protocol().contains("Musterstadt"));
    assert_eq!(resume(&folder, "").step()["test"], 2);
}

#[test]
fn photos_are_added_ordered_moved_and_removed() {
    let folder = Folder::new();
    let page = Page::at_first_message(&folder, "");
    let photos = |state: Value, test: usize| items(&state["run"]["tests"][test - 1]["photos"]).to_vec();
    let mut png = std::io::Cursor::new(Vec::new());
    image::RgbImage::new(8, 8).write_to(&mut png, image::ImageFormat::Png).unwrap();
    page.upload("photos/1", &phone_photo()).json();
    page.upload("photos/1", png.get_ref()).json();
    let [first, second] = photos(page.upload("photos/1", png.get_ref()).json(), 1).try_into().unwrap();
    assert!(page.get(&format!("photo/{}", first.as_str().unwrap())).body.starts_with(b"\xFF\xD8"));

    let ordered = page.post("move-photo", json!({ "photo": second, "from": 1, "to": 1, "position": 0 })).json();
    assert_eq!(photos(ordered, 1), [second.clone(), first.clone()]);
    page.post("move-photo", json!({ "photo": first, "from": 1, "to": 6 })).json();
    let state = page.post("move-photo", json!({ "photo": second, "from": 1, "to": null })).json();
    assert_eq!((photos(state.clone(), 1), photos(state, 6)), (vec![], vec![first]));
}

#[test]
fn the_pdf_follows_each_change_and_a_new_run_keeps_the_old_one() {
    let folder = Folder::new();
    let page = Page::at_first_message(&folder, "");
    assert_eq!(page.post("report", json!({})).json()["verdict"], "incomplete");
    page.post("details", json!({ "place": "Musterstadt", "number": "Muster-7" })).json();
    let pdf = page.get("pruefprotokoll.pdf").body;
    folder.write("saved.pdf", &pdf);
    assert!(folder.pdf_text("saved.pdf").contains("Musterstadt"));
    assert_eq!(page.upload("verify", &pdf).json()["tone"], "pass");

    let saved = folder.read("iop-results/bench.json");
    assert!(page.post("put-away", json!({ "prompt": page.step()["id"] })).json()["run"].is_null());
    let mut entries = std::fs::read_dir(folder.path("iop-results")).unwrap().map(|entry| entry.unwrap().path());
    let kept = entries.find(|path| path.join("bench.json").exists()).unwrap();
    assert_eq!(std::fs::read_to_string(kept.join("bench.json")).unwrap(), saved);
    assert_eq!(std::fs::read(kept.join("pruefprotokoll.pdf")).unwrap(), pdf);
    let next = page.post("begin", json!({})).json();
    assert!(next["run"].is_object() && next["details"]["number"] == "Muster-8");
}

#[cfg(unix)]
#[test]
fn ctrl_c_leaves_a_report_of_the_run_as_it_stands() {
    let folder = Folder::new();
    let page = Page::at_first_message(&folder, "");
    page.choose_first();
    page.choose_first();
    assert_eq!(page.interrupt(), Some(0));
    assert_eq!(crate::support::case(&folder.result(), "iop/01")["verdict"], "pass");
    folder.run("verify iop-results").exits(0);
}

#[test]
fn a_mistyped_adapter_leaves_the_folder_free_for_the_right_one() {
    let folder = Folder::new();
    Page::open(&folder, "--sender ./no-such-adapter").post("begin", json!({})).is_refused(422, "no-such-adapter");
    Page::at_first_message(&folder, "--sender 'IOP adapter'");
}
