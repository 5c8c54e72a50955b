use rstest::rstest;

use crate::support::{Folder, SECRET_KEY, as_saved, assert_no_secret, phone_photo, project_file, project_text};
use crate::verify::attachment;

const PDF: &str = "iop-results/pruefprotokoll.pdf";

fn with_result(options: &str) -> Folder {
    let folder = Folder::new();
    folder.write("details.toml", project_text("docs/sample/details.toml"));
    assert_ne!(folder.run(&format!("run --details details.toml {options}")).code, Some(2));
    folder
}

/// Renders the result as if a product had given it, on a fixed day and with a fixed release.
fn stable_text(folder: &Folder) -> String {
    let mut result = folder.result();
    result["date"] = "2026-01-15".into();
    result["cases"].as_array_mut().unwrap().iter_mut().for_each(|case| case["repeat"] = "".into());
    result["products"].as_array_mut().unwrap().iter_mut().for_each(|product| product["kind"] = "adapter".into());
    let json = result.to_string().replace(env!("CARGO_PKG_VERSION"), "99.0.0");
    folder.write("stable.json", json.replace("boskrypt-iop reference", "Sample product"));
    folder.run("report stable.json --out stable.pdf").exits(0);
    // The digest changes with every new field of the result.
    let digest = hex::encode(<sha2::Sha256 as sha2::Digest>::digest(attachment(folder, "stable.pdf", "result.json")));
    folder
        .pdf_lines("stable.pdf")
        .replace(&digest, "(digest)")
        .lines()
        .map(str::trim_end)
        .filter(|line| !line.is_empty())
        .collect::<Vec<_>>()
        .join("\n")
}

#[rstest]
#[case(
    "passing",
    "--filter iop/* --filter vector/* --sender 'IOP adapter' --receiver 'IOP adapter --variant short-key-store'"
)]
#[case(
    "failing",
    "--filter iop/0[259] --receiver 'IOP adapter --fault charset-no-sharp-s,expiry-past-only,time-single-copy'"
)]
#[case("incomplete", "--filter iop/0[137] --receiver 'IOP adapter --variant no-features,siren'")]
fn the_text_is_as_reviewed(#[case] name: &str, #[case] options: &str) {
    insta::assert_snapshot!(name, stable_text(&with_result(options)));
}

#[test]
fn report_gives_the_run_s_bytes_with_bookmarks_and_the_result_s_digest() {
    let folder = with_result("--filter iop/01 --reference");
    folder.run("report iop-results --out again.pdf").exits(0);
    assert!(folder.bytes("again.pdf") == folder.bytes(PDF));
    let digest = hex::encode(<sha2::Sha256 as sha2::Digest>::digest(folder.bytes("iop-results/result.json")));
    assert!(folder.protocol().contains(&digest) && !folder.bytes(PDF).windows(4).any(|bytes| bytes == b"PDFX"));
    let bookmarks = lopdf::Document::load(folder.path(PDF)).unwrap().get_toc().unwrap().toc;
    assert!(
        ["Test 12: Schnelle Textalarmierung mit Index", "Zusammenfassung"]
            .iter()
            .all(|title| bookmarks.iter().any(|mark| mark.title == *title))
    );
}

#[test]
fn missing_fields_are_listed_and_nothing_is_invented() {
    let folder = Folder::new();
    folder.run("init").exits(0);
    folder.run("init").exits(2).says("stays as it is");
    folder.run("run --filter iop/01 --details details.toml --reference").exits(0).says("receiver.serial").says("place");
    let text = folder.protocol();
    assert!(
        ["Prüfort nicht angegeben", "Produktname boskrypt-iop reference", "Selbsttest", "nicht ausgewählt"]
            .iter()
            .all(|words| text.contains(words)),
        "{text}"
    );
}

#[test]
fn the_first_page_owns_up_to_failures_outside_the_iop() {
    let text =
        with_result("--filter iop/* --filter receiver/lock/* -- IOP adapter --fault lock-from-plain,index-7-bits")
            .protocol();
    let first_page = text.split("Seite 1 von").next().unwrap();
    assert!(
        ["Gesamtergebnis: bestanden", "Gesamtergebnis: Test 12", "ist einer nicht bestanden"]
            .iter()
            .all(|words| first_page.contains(words)),
        "{first_page}"
    );
}

#[test]
fn details_read_alike_however_they_were_saved() {
    let folder = with_result("--filter iop/01 --reference");
    for saved in as_saved(&folder.read("details.toml")) {
        folder.write("saved.toml", saved);
        folder.run("report iop-results --details saved.toml --out saved.pdf").exits(0);
        assert!(folder.bytes("saved.pdf") == folder.bytes(PDF));
    }
}

#[test]
fn foreign_text_stays_text_and_long_text_is_all_there() {
    let folder = with_result("--filter iop/01 --reference");
    let (long_word, many_lines) = ("Ω".repeat(3000), "Zeile\\n".repeat(200));
    let details = format!(
        "place = \"{{{{ 7*7 }}}} </e><b> & \\u001b 火\"\nnumber = \"{long_word}\"\n[tests.1]\nremark = \"{SECRET_KEY} {many_lines}Ende\""
    );
    folder.write("odd.toml", details);
    folder.run("report iop-results --details odd.toml --out odd.pdf").exits(0);
    let text = folder.pdf_text("odd.pdf");
    assert!(text.contains(r"{{ 7*7 }} </e><b> & \u{1b} □") && text.contains("Ende"), "{text}");
    assert!(text.matches('Ω').count() >= 3000 && text.matches("Zeile ").count() >= 200);
    assert_no_secret(&text);
}

#[test]
fn photos_are_upright_small_and_without_location() {
    let folder = Folder::new();
    folder.write("in/fotos/test 1.JPG", phone_photo());
    image::RgbaImage::new(40, 30).save(folder.path("in/fotos/clear.png")).unwrap();
    folder.write("in/details.toml", "[tests.1]\nphotos = [\"fotos\\test 1.JPG\", \"fotos/clear.png\"]");
    folder.run("run --filter iop/01 --details in/details.toml --reference").exits(0);

    let pdf = lopdf::Document::load(folder.path(PDF)).unwrap();
    let jpegs = pdf
        .objects
        .values()
        .filter_map(|object| object.as_stream().ok())
        .filter(|stream| stream.content.starts_with(&[0xFF, 0xD8]));
    let photos: Vec<_> = jpegs.map(|stream| image::load_from_memory(&stream.content).unwrap().into_rgb8()).collect();
    assert_eq!(photos.iter().map(|photo| photo.dimensions()).collect::<Vec<_>>(), [(175, 1400), (40, 30)]);
    assert!(photos[0][(80, 10)][0] > 200 && photos[0][(80, 1390)][2] > 200 && photos[1][(0, 0)].0 == [255; 3]);
    assert!(!folder.bytes(PDF).windows(4).any(|bytes| bytes == b"GPS " || bytes == b"Exif"));

    std::fs::remove_dir_all(folder.path("in")).unwrap();
    folder.run("report iop-results --out again.pdf").exits(0);
    assert!(folder.bytes("again.pdf") == folder.bytes(PDF));
}

#[rstest]
#[case("plcae = \"x\"", "line 1: unknown field `plcae`; did you mean `place`?")]
#[case("[tests.1]\nphotos = \"heic.jpg\"", "export it as JPEG")]
#[case("[tests.1]\nphotos = \"details.toml\"", "not a readable JPEG or PNG")]
#[case("[tests.1]\nphotos = \"cut.jpg\"", "cut short")]
#[case("[tests.1]\nphotos = \"missing.jpg\"", "missing.jpg: cannot be read")]
fn bad_details_stop_the_run_before_it_starts(#[case] details: &str, #[case] message: &str) {
    let folder = Folder::new();
    folder.write("details.toml", details);
    folder.write("cut.jpg", &phone_photo()[..2000]);
    folder.write("heic.jpg", b"\0\0\0\x18ftypheic\0\0\0\0");
    folder.run("run --details details.toml --reference").exits(2).says(message);
    assert!(!folder.path("iop-results").exists());
}

#[test]
fn the_details_ric_is_the_one_that_is_tested() {
    let folder = Folder::new();
    folder.write("details.toml", "ric = \"4711-C\"");
    folder.run("run --filter iop/* --details details.toml --reference").exits(0);
    assert!(
        folder.read("iop-results/result.json").contains(r#""ric":4711,"sub":"C""#)
            && !folder.protocol().contains("1234568")
    );
    folder.write("other.toml", "ric = \"3003-C\"");
    folder.run("report iop-results --details other.toml").exits(2).says("the run used 4711-C");
    folder.write("silent.toml", "");
    folder.run("report iop-results --details silent.toml").exits(0);
    assert!(folder.pdf_text("pruefprotokoll.pdf").contains("Test RIC 4711-C"));
}

#[test]
fn a_commit_is_printed_and_what_else_is_amiss_in_the_details_is_said() {
    let (folder, commit) = (Folder::new(), "3f786850e387550fdab836ed7e6dc881de23001b");
    folder.write(
        "details.toml",
        format!("from = 01.01.2999\n[receiver]\nsoftware = '{commit}'\nserial = '{SECRET_KEY}'"),
    );
    let ran = folder.run("run --filter iop/01 --details details.toml --reference").exits(0);
    ran.says("hex digits in: receiver.serial\n").says("outside the stated period");
    let text = folder.protocol();
    assert!(text.contains(commit) && text.contains("Prüfzeitraum 01.01.2999 Prüfort"), "{text}");
    assert_no_secret(&text);
}

#[test]
fn one_product_on_both_sides_is_not_called_two() {
    let folder = Folder::new();
    folder.run("run --filter iop/01 --sender 'IOP adapter' --receiver 'IOP adapter'").exits(0);
    assert!(stable_text(&folder).contains("ein Produkt gegen sich selbst"));
}

#[test]
fn a_vendor_can_change_wording_and_logo_and_a_broken_template_loses_nothing() {
    let folder = with_result("--filter iop/01 --reference");
    folder.run("init --templates own").exits(0);
    folder.run("report iop-results --templates own --out own.pdf").exits(0);
    assert!(folder.bytes("own.pdf") == folder.bytes(PDF));

    folder.write("own/wording.toml", "[tests.1]\naim = \"Unser Prüfziel.\"");
    folder.write("own/logo.jpg", phone_photo());
    folder.run("report iop-results --templates own --out own.pdf").exits(0);
    let good = folder.bytes("own.pdf");
    assert!(
        folder.pdf_text("own.pdf").contains("Unser Prüfziel.") && good.windows(9).any(|bytes| bytes == b"DCTDecode")
    );

    folder.write("typo/wording.toml", "[tests.1]\ntitel = \"x\"");
    folder.run("report iop-results --templates typo").exits(2).says("did you mean `title`?");

    for (template, message) in [
        ("{% if", "annex.xml"),
        ("<p>{{ nothing }}</p>", "nothing"),
        ("<p>A & B</p>", "write & as &amp;"),
        ("<div/>", "<div>"),
    ] {
        folder.write("own/annex.xml", template);
        folder.run("report iop-results --templates own --out own.pdf").exits(2).says(message);
        assert!(folder.bytes("own.pdf") == good);
    }
    folder.run("report iop-results --out iop-results/result.json").exits(2).says("stays as it is");
}

#[test]
fn the_summary_can_be_read_alone() {
    let folder = with_result("--filter iop/* --filter receiver/lock/* -- IOP adapter --fault lock-from-plain");
    let text = stable_text(&folder).replace('\n', " ");
    let summary = text.split("Zusammenfassung").nth(1).unwrap().split("Anhang Weitere").next().unwrap();
    let details: toml::Table = project_text("docs/sample/details.toml").parse().unwrap();
    let stated = ["name", "vendor", "software"].map(|field| details["receiver"][field].as_str().unwrap());
    let derived = [
        "Adapter laut eigener Angabe",
        "Gegenstelle Referenzimplementierung",
        "über Software-Adapter",
        "Test 10: Die ersten beiden Geheimtexte",
        "Nur ein fehlerfreies, verschlüsseltes Kommando sperrt den Empfänger.",
    ];
    for words in stated.into_iter().chain(derived) {
        assert!(summary.contains(words), "{words} in {summary}");
    }
    assert!(!text.contains("receiver/lock/unauthenticated") && !text.contains("kein Produkt"));
    assert_eq!(text.matches("(in der vorliegenden Fassung von Teil 3 fehlerhaft)").count(), 2);
}

#[test]
fn each_declared_limit_is_printed_and_no_size_is_claimed_that_was_not_tried() {
    let folder = with_result("--filter iop/01 --filter receiver/text/every-length --reference");
    let mut result = folder.result();
    let index_map: Vec<usize> = (0..256).map(|index| index / 128).collect();
    let limits = serde_json::json!({
        "expiry_limits": [1800], "duplicate_periods": [90, 120], "max_rics": 4, "index_keys": 2, "index_map": index_map,
        "unlock": false, "clock_readout": false, "real_time": true, "alert2_nonces": ["token"], "max_text": null,
    });
    result["products"][0]["hello"].as_object_mut().unwrap().extend(limits.as_object().unwrap().clone());
    folder.write("iop-results/result.json", result.to_string());
    let text = stable_text(&folder).replace('\n', " ").replace(" ,", ",");
    for words in [
        "Größte Textlänge in Zeichen nicht angegeben, geprüft mit 180 Anzahl der RICs 4, nicht geprüft",
        "Anzahl der Adressschlüssel nicht angegeben, nicht geprüft",
        "0–127 → 0, 128–255 → 1",
        "Einstellbare Fristen 30 min Einstellbare Unterdrückungszeiten 90 s, 2 min",
        "nur durch Neuprogrammierung",
        "nicht ablesbar Zeit läuft in Echtzeit",
        "ALERT2 token",
    ] {
        assert!(text.contains(words), "{words} in {text}");
    }
    assert!(!text.contains("simulierter Zeit"));
}

/// The second form is that of a starter from release 0.1.0.
#[cfg(unix)]
#[rstest]
fn sample_code_is_marked_on_every_page_and_in_the_matrix_whatever_the_templates_say(
    #[values(r#""Acme","sample":true"#, r#""Sample implementation (C)""#)] name: &str,
) {
    let folder = Folder::new();
    folder.write("details.toml", project_text("docs/sample/details.toml"));
    folder.write("adapter.sh", format!(r#""$1" adapter | while read -r line; do printf '%s\n' "$line" | sed 's/"boskrypt-iop reference"/{name}/'; done"#));
    let old_templates = project_file("tests/data/format-1/templates");
    let command = folder
        .command("run --filter iop/01 --details details.toml")
        .arg("--templates")
        .arg(old_templates)
        .args(["--", "sh", "adapter.sh", crate::support::BINARY])
        .output();
    assert!(command.unwrap().status.success());
    let text = folder.protocol();
    assert_eq!(
        text.matches("Beispielcode aus einer Adaptervorlage").count(),
        text.matches("Eigenerklärung des Herstellers Seite").count()
    );
    folder.run("verify iop-results").exits(0).says("the sample code of a starter adapter");
    folder.run("matrix iop-results").exits(0);
    assert!(folder.pdf_text("matrix.pdf").contains("Beispielcode, kein Produkt"));
}

#[test]
fn the_templates_of_the_first_release_still_work() {
    let folder = with_result("--filter iop/* --filter receiver/lock/* -- IOP adapter --fault counter-big-endian");
    let templates = project_file("tests/data/format-1/templates");
    for command in ["report iop-results", "matrix iop-results"] {
        let output = folder.command(command).arg("--templates").arg(&templates).output().unwrap();
        assert!(output.status.success(), "{output:?}");
    }
    assert!(folder.pdf_text("pruefprotokoll.pdf").contains("SHA-256 von result.json"));
    folder.run("verify pruefprotokoll.pdf").exits(0).says("These templates were changed");
}

#[test]
#[ignore = "needs qpdf"]
fn qpdf_finds_nothing_wrong() {
    let folder = Folder::new();
    folder.write("photo.jpg", phone_photo());
    folder.write("details.toml", "[tests.1]\nphotos = \"photo.jpg\"");
    folder.run("run --filter iop/* --details details.toml -- IOP adapter --fault counter-big-endian").exits(1);
    folder.run("matrix iop-results").exits(0);
    for file in [PDF, "matrix.pdf"] {
        let checked = std::process::Command::new("qpdf").arg("--check").arg(folder.path(file)).output().unwrap();
        assert!(checked.status.success(), "{checked:?}");
    }
}
