//! The first page, `verify` and the matrix say what a run left untested.

use rstest::rstest;

use crate::support::{Folder, project_text};

/// The text of the first page, the answer of `verify` in German, and the matrix.
fn all_outputs(folder: &Folder) -> [String; 3] {
    folder.run("matrix iop-results --out matrix.md").exits(0);
    let first_page = folder.protocol().split("Seite 1 von").next().unwrap().to_owned();
    [first_page, folder.run("verify --language de iop-results").exits(0).stdout, folder.read("matrix.md")]
}

#[rstest]
#[case("--variant siren", "Test 3 (")]
#[case("--variant no-features", "Tests 7, 8, 12")]
#[case("--variant no-features", "Sperre, schnelle Textalarmierung, reiner Kryptobetrieb")]
fn products_that_passed_less_get_another_answer(#[case] variant: &str, #[case] words: &str) {
    for (variant, is_said) in [(variant, true), ("", false)] {
        let folder = Folder::new();
        folder.run(&format!("run --filter iop/* -- IOP adapter {variant}")).exits(0);
        for output in all_outputs(&folder) {
            assert_eq!(output.contains(words), is_said, "{output}");
        }
    }
}

#[test]
fn a_filtered_run_is_not_called_whole() {
    let folder = Folder::new();
    folder.run("run --filter iop/0? --reference").exits(0);
    for output in all_outputs(&folder) {
        assert!(output.contains("Tests 10, 11, 12") && output.contains("ausgewählte"));
        assert!(!output.contains("Standard") && !output.contains("aller Prüffälle"), "{output}");
    }
}

#[cfg(unix)]
#[test]
fn an_adapter_that_only_declares_real_time_is_not_said_to_run_in_it() {
    let folder = Folder::new();
    let script =
        r#""$1" adapter | while read -r line; do printf '%s\n' "$line" | sed 's/"roles"/"real_time":true,&/'; done"#;
    folder.write("adapter.sh", script);
    folder.run("run --filter iop/0[45] --receiver 'sh adapter.sh IOP '").exits(0).says("remove `real_time`");
    for output in all_outputs(&folder) {
        assert!(output.contains("ohne die vom Adapter angegebenen echten Wartezeiten"), "{output}");
    }
    assert!(!folder.protocol().contains("in Echtzeit"), "{}", folder.protocol());
}

#[test]
fn verify_lists_what_part_3_demands_and_the_report_lacks() {
    let folder = Folder::new();
    folder.write("details.toml", "from = 01.01.2020\nto = 02.01.2020");
    folder.run("run --filter iop/0[13] --details details.toml --reference").exits(0);
    let ran = folder.run("verify --language de iop-results").exits(0).says("Prüfer/Prüferin").says("Seriennummer");
    ran.says("Fotos der Anzeige zu den Tests 1, 3").says("Erfüllung zu Test 3").says("bis zum 02.01.2020 schließt");

    folder.write("photo.jpg", crate::support::phone_photo());
    let whole = project_text("docs/sample/details.toml").replace("from = ", "# ").replace("to = ", "# ");
    folder.write("details.toml", whole + "\n[tests.1]\nphotos = 'photo.jpg'");
    folder.run("run --filter iop/01 --details details.toml --reference").exits(0);
    let answer = folder.run("verify iop-results").exits(0).stdout;
    assert!(!answer.contains("Lacking") && !answer.contains("stated period"), "{answer}");
}
