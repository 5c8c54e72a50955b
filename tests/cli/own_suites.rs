use rstest::rstest;

use crate::support::{Folder, SECRET_KEY, as_saved, assert_no_secret, case};

fn suite(rest: &str) -> String {
    format!(
        "format = 1\n[[case]]\nid = \"acme/one\"\nrequirement = \"Tür <b>auf</b> | {{{{ 7 * 7 }}}}\"\nclauses = [\"Acme 1\"]\n{rest}\n"
    )
}

#[test]
fn a_vendor_s_sweep_runs_however_it_was_saved_and_reports_its_first_failures() {
    let folder = Folder::new();
    let steps = "for_each.n = { from = 70, to = 99 }\nsteps = [{ do = \"receive\", text = { length = \"${n}\", ending = \"ü\" }, expect = \"alarm\" }]";
    for saved in as_saved(&suite(steps)) {
        folder.write("own/deep/one.toml", saved);
        let ran = folder.run("run --suites own --filter acme/* -- IOP adapter --fault display-80-characters").exits(1);
        ran.says("Tür <b>auf</b>").says("n = 81");
        let story = folder.run("show acme/one").exits(0).says("19 of 30 checks failed");
        assert_eq!(story.stdout.matches("input:").count(), 5);
    }
    assert!(folder.read("iop-results/summary.md").contains(r"Tür &lt;b&gt;auf&lt;/b&gt; \| \{\{ 7 \* 7 \}\}"));
    assert!(roxmltree::Document::parse(&folder.read("iop-results/junit.xml")).is_ok());
}

#[test]
fn a_vendor_s_keys_reach_no_output() {
    let folder = Folder::new();
    let mistyped = format!("{}O{}", &SECRET_KEY[..40], &SECRET_KEY[41..]);
    folder.write(
        "own/one.toml",
        suite(&format!(
            r#"for_each.key = ["{SECRET_KEY}"]
        steps = [
          {{ do = "program", keys = [{{ to = "1234568-A", key = "${{key}}" }}] }},
          {{ do = "receive", text = "Brand", expect = "hidden" }},
          {{ do = "import_keys", role = "receiver", xml = "<K Key='{mistyped}'/>", expect = "accepted" }},
        ]"#
        )),
    );
    let ran = folder.run("run --suites own --filter acme/* --reference").exits(1);
    assert_eq!(case(&folder.result(), "acme/one")["failed_checks"], 2);
    let files = ["result.json", "junit.xml", "summary.md"].map(|file| folder.read(&format!("iop-results/{file}")));
    assert_no_secret(&[ran.all(), files.concat(), folder.protocol()].concat());

    folder.write(
        "own/one.toml",
        suite(&format!("steps = [{{ do = \"decrypt\", key = \"{mistyped}\", expect = \"ok\" }}]")),
    );
    assert_no_secret(&folder.run("list --suites own").exits(2).says("character 41 of the key").all());
}

#[rstest]
#[case(
    r#"steps = [{ do = "recieve", expect = "alarm" }]"#,
    "line 6: unknown variant `recieve`; did you mean `receive`?"
)]
#[case(r#"steps = [{ do = "receive", txet = "a", expect = "alarm" }]"#, "did you mean `text`?")]
#[case(r#"steps = [{ do = "receive", text = "€", expect = "alarm" }]"#, "not in the German POCSAG set")]
#[case(r#"steps = [{ do = "receive", text = "a", expect = "any" }]"#, "checks nothing")]
#[case(r#"steps = [{ do = "decrypt", flip = [900], expect = "ok" }]"#, "cannot flip bit 900")]
#[case(r#"steps = [{ do = "alert2_setup" }, { do = "decrypt", expect = "ok" }]"#, "cannot share a case")]
#[case("for_each.n = { from = 1, to = 9999999999 }\nsteps = []", "from 1 to 100000 inputs")]
fn a_wrong_suite_is_refused_with_its_line(#[case] rest: &str, #[case] message: &str) {
    let folder = Folder::new();
    folder.write("own/one.toml", suite(rest));
    folder.run("run --suites own --reference").exits(2).says("one.toml, line").says(message);
}

#[test]
fn ids_must_be_free_and_a_folder_must_hold_cases() {
    let folder = Folder::new();
    let valid = suite(r#"steps = [{ do = "decrypt", expect = "ok" }]"#);
    folder.write("own/notes.txt", "");
    folder.run("list --suites own").exits(2).says("holds no .toml file");
    folder.write("own/one.toml", valid.replace("acme/", "iop/"));
    folder.run("list --suites own").exits(2).says("reserved");
    folder.write("own/one.toml", &valid);
    folder.write("own/two.toml", &valid);
    folder.run("list --suites own").exits(2).says("is taken");
}
