//! What the test report says of a run with a setup.

use crate::support::{BINARY, Folder};

const TESTS: &str = "run --setup setup.toml --filter iop/*";

fn with_setup(options: &str) -> Folder {
    let folder = Folder::new();
    folder.run(&format!("init --setup {options}")).exits(0);
    folder
}

#[track_caller]
fn assert_states(folder: &Folder, stated: &[&str], unstated: &[&str]) {
    let text = folder.protocol().replace(" ,", ",");
    for words in stated {
        assert!(text.contains(words), "{words} is missing in {text}");
    }
    for words in unstated {
        assert!(!text.contains(words), "{words} is in {text}");
    }
}

#[test]
fn the_programming_the_probes_and_the_real_offsets_are_printed() {
    let folder = with_setup("--ric 77-C --time-ric 88");
    folder.run(&format!("{TESTS} --receiver 'IOP adapter --variant no-clock-readout'")).exits(0);
    let stated = [
        "Test RIC 77-C",
        "Zeit-RIC 88",
        "mit Uhrproben bestimmt",
        "Uhrprobe, nicht bewertet",
        "zur gemessenen Empfängeruhr",
        "kein Alarm, Rückfrage zur Uhrzeit Der Adapter hat die neue Zeit bestätigt.",
        "58 Zeichen nach der Kürzung um 10",
    ];
    assert_states(
        &folder,
        &stated,
        &["1234568", "neu berechnet", "Schlüssel aus Teil 3 4B22", "Empfängeruhr gestellt"],
    );
}

#[cfg(unix)]
#[test]
fn what_an_adapter_does_not_observe_is_not_printed() {
    let folder = with_setup("");
    let declare = r#"s/"roles"/"observes":["display"],"wearer":false,"roles"/"#;
    folder.write(
        "rig.sh",
        format!(r#""$1" adapter | while read -r line; do printf '%s\n' "$line" | sed '{declare}'; done"#),
    );
    folder.run(&format!("{TESTS} --receiver \"sh rig.sh '{BINARY}'\"")).exits(0);
    let stated = ["Vom Adapter gemeldet Alarm, Anzeige.", "Die Warnungen des Empfängers. Sie sind nicht bewertet."];
    assert_states(&folder, &stated, &["Warnung „fehlerhaft“", "Warnung „verfristet“"]);
    folder.run("verify iop-results").exits(0);
}

#[test]
fn each_built_in_template_is_safe_for_verify_to_run() {
    let folder = with_setup("");
    folder.run("init --templates own").exits(0);
    for file in std::fs::read_dir(folder.path("own")).unwrap().map(|entry| entry.unwrap().path()) {
        if file.extension().is_some_and(|ending| ending == "xml") {
            std::fs::write(&file, format!("{{# ours #}}{}", std::fs::read_to_string(&file).unwrap())).unwrap();
        }
    }
    folder.run(&format!("{TESTS} --templates own --reference")).exits(0);
    folder.run("verify iop-results").exits(0).says("programming.xml");
}
