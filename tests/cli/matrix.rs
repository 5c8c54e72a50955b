use crate::stored_formats::with_stored;
use crate::support::{Folder, project_file};

/// Saves a copy of a result as if other products had given it.
fn save_as(folder: &Folder, file: &str, [sender, receiver, number, run]: [&str; 4]) {
    // With a newer release, the made-up names of the adapters are not compared with their recorded greeting.
    let json = folder.read(&format!("{run}/result.json")).replace(env!("CARGO_PKG_VERSION"), "99.0.0");
    let mut result: serde_json::Value =
        serde_json::from_str(&json.replace("boskrypt-iop reference", "Product")).unwrap();
    for (side, name) in [("sender", sender), ("receiver", receiver)] {
        (result["details"][side]["name"], result["details"][side]["software"]) = (name.into(), "1".into());
    }
    result["cases"].as_array_mut().unwrap().iter_mut().for_each(|case| case["exchanges"] = serde_json::json!([]));
    (result["details"]["number"], result["details"]["to"]) = (number.into(), "2026-04-01".into());
    (result["date"], result["filters"]) = ("2026-03-01".into(), serde_json::json!([]));
    folder.write(file, result.to_string());
}

/// A folder with a run of a pair in `pass`, and one with a faulty receiver in `fail`.
fn with_model() -> Folder {
    let folder = Folder::new();
    let pair = "--sender 'IOP adapter' --receiver";
    folder.run(&format!("run --filter iop/* --out pass {pair} 'IOP adapter'")).exits(0);
    folder.run(&format!("run --filter iop/02 --out fail {pair} 'IOP adapter --fault charset-no-sharp-s'")).exits(1);
    folder
}

#[test]
fn senders_go_down_and_receivers_across_and_names_stay_text() {
    let folder = with_model();
    save_as(&folder, "a.json", ["=SUM(A1)", "Pager | <b>", "7", "pass"]);
    save_as(&folder, "b.json", ["Leitstelle", "Sirene\n\"2\"", "", "fail"]);
    folder.run("matrix a.json b.json a.json --out m").exits(0);
    insta::assert_snapshot!(folder.read("m/matrix.md") + &folder.read("m/matrix.csv").replace('\u{FEFF}', "\nBOM "));
    assert!(folder.pdf_text("m/matrix.pdf").contains("=SUM(A1) 1 nicht nachgeprüft; laut Datei „bestanden“"));
}

#[test]
fn twenty_by_twenty_keeps_every_cell_and_repeats_its_headings() {
    let folder = with_model();
    let files: Vec<_> = (0..400).map(|cell| format!("{cell}.json")).collect();
    for (cell, file) in files.iter().enumerate() {
        save_as(
            &folder,
            file,
            [&format!("Sender{:02}", cell / 20), &format!("Pager{:02}", cell % 20), &format!("<{cell}>"), "fail"],
        );
    }
    folder.run(&format!("matrix {} --out large.pdf", files.join(" "))).exits(0);
    let text = folder.pdf_text("large.pdf");
    assert!((0..400).all(|cell| text.contains(&format!("<{cell}>"))));
    assert!(text.matches("Sender19").count() == 4 && text.matches("Pager19").count() > 1);
}

#[test]
fn one_product_meets_the_reference_and_a_decoder_has_no_cell() {
    let folder = Folder::new();
    folder.run("run --filter iop/* --out sender -- IOP adapter --variant sender-only").exits(0);
    folder.run("run --filter vector/* --out decoder -- IOP adapter --variant decoder-only").exits(0);
    folder.run("matrix decoder").exits(2).says("no result has a cell");
    folder.run("matrix sender decoder").exits(0).says("has no cell");
    assert!(folder.read("matrix.md").contains("| Sender / Empfänger | boskrypt-iop reference |"));
}

/// The cells of the product's sender and of its receiver, after a run with these options.
fn cells_of_both_sides(options: &str) -> [String; 2] {
    let folder = Folder::new();
    folder.write("details.toml", "[sender]\nname = 'A'\n[receiver]\nname = 'B'");
    folder.run(&format!("run --details details.toml --filter iop/* {options}")).exits(1);
    folder.run("matrix iop-results/pruefprotokoll.pdf --out matrix.md").exits(0);
    let table = folder.read("matrix.md");
    let cell =
        |row: usize, column: usize| table.lines().nth(row).unwrap().split('|').nth(column).unwrap().trim().to_owned();
    [cell(4, 3), cell(5, 2)]
}

#[test]
fn only_the_side_at_fault_is_blamed() {
    let [sender, receiver] = cells_of_both_sides("-- IOP adapter --fault expiry-never");
    assert!(sender.starts_with("bestanden") && receiver.starts_with("nicht bestanden"), "{sender} | {receiver}");
    let [sender, receiver] = cells_of_both_sides("-- IOP adapter --fault sender-drops-cr");
    assert!(sender.starts_with("nicht bestanden") && receiver.starts_with("bestanden"), "{sender} | {receiver}");
}

#[test]
fn a_pass_with_other_failed_musts_says_so() {
    let [sender, receiver] = cells_of_both_sides("--filter receiver/lock/* -- IOP adapter --fault lock-from-plain");
    assert!(receiver.starts_with("bestanden (per Adapter), aber 1 weitere Muss-Vorgabe nicht erfüllt"), "{receiver}");
    assert!(!sender.contains("Muss"), "{sender}");
}

/// Whether any cell of the matrix has the colour of a pass.
fn has_green(folder: &Folder) -> bool {
    let pdf = lopdf::Document::load(folder.path("matrix.pdf")).unwrap();
    let operations = pdf.page_iter().flat_map(|page| pdf.get_and_decode_page_content(page).unwrap().operations);
    operations.filter(|operation| operation.operator == "rg").any(|colour| {
        let [red, green] = [0, 1].map(|part| colour.operands[part].as_float().unwrap());
        green > red
    })
}

#[test]
fn what_could_not_be_checked_is_never_green() {
    let folder = with_model();
    folder.run("matrix pass").exits(0);
    assert!(has_green(&folder));

    save_as(&folder, "newer.json", ["A", "B", "7", "pass"]);
    folder.run("matrix newer.json").exits(0).says("newer.json could not be checked in full");
    assert!(!has_green(&folder) && folder.read("matrix.csv").contains("\"nicht nachgeprüft; laut Datei"));
    let old_templates = project_file("tests/data/release-0.2.0/templates");
    assert!(folder.command("matrix newer.json --templates").arg(old_templates).output().unwrap().status.success());
    assert!(!has_green(&folder));
}

#[test]
fn a_folder_is_read_with_its_subfolders_and_no_file_is_passed_over_in_silence() {
    let folder = with_stored("release-0.2.0/own-templates.pdf", "office/2026/old.PDF");
    folder.write("details.toml", "number = 'MUSTER-006'\n[receiver]\nname = 'Neu'");
    folder.run("run --filter iop/01 --details details.toml --out office --receiver 'IOP adapter'").exits(0);
    folder.write("office/2026/notes.json", "{}");
    let ran = folder.run("matrix office --language de").exits(0).says("Geschrieben: ./matrix.pdf");
    for file in ["junit.xml", "summary.md", "notes.json", "result.json"] {
        assert!(ran.stderr.contains(&format!("{file} wird übergangen")), "{}", ran.stderr);
    }
    ran.says("Protokollnummer \"MUSTER-006\" ist für verschiedene Prüfläufe vergeben");
    let table = folder.read("matrix.md");
    assert!(table.contains("Muster-Melder") && table.contains("Neu") && table.contains("Nummer mehrfach vergeben"));
    assert_eq!(table.matches("\n| boskrypt-iop reference").count(), 1, "{table}");

    folder.write("office/a/cut.pdf", &folder.bytes("office/pruefprotokoll.pdf")[..9000]);
    folder.write("office/b/result.json", folder.read("office/result.json").replace("\"incomplete\"", "\"pass\""));
    let ran = folder.run("matrix office --language de --out new").exits(2).says("Fehler: Es wird keine Matrix");
    ran.says("cut.pdf: das PDF ist abgeschnitten").says("result.json: Das Feld `iop`");
    assert!(!folder.path("new").exists());
}

#[test]
fn both_spellings_of_an_umlaut_are_one_name() {
    let folder = with_model();
    save_as(&folder, "a.json", ["M\u{FC}ller", "A", "1", "pass"]);
    save_as(&folder, "b.json", ["Mu\u{308}ller", "B", "2", "pass"]);
    folder.run("matrix a.json b.json").exits(0);
    assert_eq!(folder.read("matrix.md").matches("ller").count(), 1);
    folder.run("matrix b.json").exits(0);
    folder.run("report b.json").exits(0);
    for file in ["matrix.pdf", "pruefprotokoll.pdf"] {
        assert!(folder.pdf_text(file).contains("M\u{FC}ller"), "{file}");
    }
}
