//! A software version that is changed after a test.

use rstest::rstest;
use serde_json::json;

use super::client::Page;
use crate::support::{Folder, case};

#[rstest]
#[case("no", "typo", "pass")]
#[case("yes", "new_software", "error")]
fn it_is_a_typo_or_the_end_of_all_results(#[case] answer: &str, #[case] reason: &str, #[case] verdict: &str) {
    let folder = Folder::new();
    let page = Page::at_first_message(&folder, "");
    page.choose_first();
    page.choose_first();
    let type_in = |version: &str| page.post("details", json!({ "receiver.software": version })).json();
    let reported = || {
        page.post("report", json!({})).json();
        folder.result()
    };
    // A first entry is no change, however many keys it takes.
    assert_eq!(["1", "1.0"].map(|typed| type_in(typed)["run"]["step"]["kind"].clone()), ["send", "send"]);
    reported();
    type_in("");
    assert_eq!(type_in("1.1")["run"]["step"]["kind"], "version_changed");
    assert_eq!(reported()["details"]["receiver"]["software"], "1.0");
    folder.run("report iop-results --details iop-results/details.toml").exits(2).says("the bench tested \"1.0\"");

    page.answer(json!({ "kind": answer })).json();
    let result = reported();
    let change = json!({"role": "receiver", "before": "1.0", "after": "1.1", "reason": reason});
    assert_eq!(
        json!([
            result["bench"]["software_changes"],
            result["details"]["receiver"]["software"],
            case(&result, "iop/01")["verdict"]
        ]),
        json!([[change], "1.1", verdict])
    );
    folder.run("verify iop-results").exits(0);
}
