use crate::support::Folder;

/// Saves a copy of a result as if other products had given it.
fn save_as(folder: &Folder, file: &str, [sender, receiver, number, run]: [&str; 4]) {
    // With another release, the made-up names of the adapters are not compared with their recorded greeting.
    let json = folder.read(&format!("{run}/result.json")).replace(env!("CARGO_PKG_VERSION"), "0.0.0");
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
            [&format!("Sender{:02}", cell / 20), &format!("Pager{:02}", cell % 20), &format!("<{cell}>"), "fail"],
        );
    }
    folder.run(&format!("matrix {} --out large.pdf", files.join(" "))).exits(0);
    let text = folder.pdf_text("large.pdf");
    assert!((0..400).all(|cell| text.contains(&format!("<{cell}>"))));
    assert_eq!((text.matches("Sender19").count(), text.matches("Pager19").count()), (4, 3));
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
