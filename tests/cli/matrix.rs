use crate::support::Folder;

/// Saves a copy of the folder's result as if other products had given it.
fn save_as(folder: &Folder, file: &str, [sender, receiver, number, verdict]: [&str; 4]) {
    let mut result = serde_json::from_str::<serde_json::Value>(&folder.read("model.json")).unwrap();
    for (product, name) in [sender, receiver].into_iter().enumerate() {
        result["products"][product]["hello"]["name"] = name.into();
        result["products"][product]["hello"]["version"] = "1".into();
    }
    (result["details"]["number"], result["iop"], result["date"]) = (number.into(), verdict.into(), "2026-03-01".into());
    folder.write(file, result.to_string());
}

fn with_model() -> Folder {
    let folder = Folder::new();
    folder.run("run --filter iop/01 --sender 'IOP adapter' --receiver 'IOP adapter'").exits(0);
    folder.write("model.json", folder.read("iop-results/result.json"));
    folder
}

#[test]
fn senders_go_down_and_receivers_across_and_names_stay_text() {
    let folder = with_model();
    save_as(&folder, "a.json", ["=SUM(A1)", "Pager | <b>", "7", "pass"]);
    save_as(&folder, "b.json", ["Leitstelle", "Sirene\n\"2\"", "", "fail"]);
    folder.run("matrix a.json b.json a.json --out m").exits(0);
    insta::assert_snapshot!(folder.read("m/matrix.md") + &folder.read("m/matrix.csv").replace('\u{FEFF}', "\nBOM "));
    assert!(folder.pdf_text("m/matrix.pdf").contains("=SUM(A1) 1 bestanden 01.03.2026, Adapter Nr. 7"));
}

#[test]
fn twenty_by_twenty_keeps_every_cell_and_repeats_its_headings() {
    let folder = with_model();
    let files: Vec<_> = (0..400).map(|cell| format!("{cell}.json")).collect();
    for (cell, file) in files.iter().enumerate() {
        save_as(
            &folder,
            file,
            [&format!("Sender{:02}", cell / 20), &format!("Pager{:02}", cell % 20), &format!("<{cell}>"), "pass"],
        );
    }
    folder.run(&format!("matrix {} --out large.pdf", files.join(" "))).exits(0);
    let text = folder.pdf_text("large.pdf");
    assert!((0..400).all(|cell| text.contains(&format!("<{cell}>"))));
    assert_eq!((text.matches("Sender19").count(), text.matches("Pager19").count()), (4, 2));
}

#[test]
fn one_product_meets_the_reference_and_a_decoder_has_no_cell() {
    let folder = Folder::new();
    folder.run("run --filter iop/* --out sender -- IOP adapter --variant sender-only").exits(0);
    folder.run("run --filter vector/* --out decoder -- IOP adapter --variant decoder-only").exits(0);
    folder.run("matrix decoder").exits(2).says("no result has a cell");
    folder.run("matrix sender decoder").exits(0).says("has no cell");
    assert!(folder.read("matrix.md").contains("| Sender / Empfänger | boskrypt-iop reference 0"));
}
