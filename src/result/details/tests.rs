use rstest::rstest;

use super::field::{Field, Section};
use super::*;

fn parse(source: &str) -> Result<Details, String> {
    Details::read(source).map_err(|slip| slip.in_words("details.toml", Language::English).to_string())
}

fn field(path: &str) -> Field {
    path.parse().unwrap()
}

/// The template with the first line of the field `name` replaced.
fn template_with(name: &str, typed: &str) -> String {
    let line = TEMPLATE.lines().find(|line| line.starts_with(&format!("{name} ="))).unwrap();
    TEMPLATE.replacen(&format!("\n{line}\n"), &format!("\n{typed}\n"), 1)
}

#[test]
fn the_template_states_nothing() {
    assert_eq!(parse(TEMPLATE), Ok(Details::default()));
}

#[rstest]
fn dates_read_alike(
    #[values(
        "2026-03-01",
        "\"2026-03-01\"",
        "01.03.2026",
        "\"1.3.2026\"",
        "01.03.26 # Sonntag",
        "1. März 2026",
        "'01. 03. 2026'"
    )]
    date: &str,
) {
    assert_eq!(parse(&format!("from = {date}")).unwrap().from, Some(Day(jiff::civil::date(2026, 3, 1))));
}

#[rstest]
#[case("place", "place = Musterstadt", "Musterstadt")]
#[case("place", "place = Bad Muster, Halle 3       # Prüfort", "Bad Muster, Halle 3")]
#[case("place", "place\u{A0}=\u{A0}\"x\"", "x")]
#[case("place", "Place: Musterstadt", "Musterstadt")]
#[case("place", "place =    # Prüfort", "")]
#[case("place", "place = \"\"Musterstadt   # Prüfort", "Musterstadt")]
#[case("place", "place = \"\" \"Musterstadt\"", "Musterstadt")]
#[case("place", "place = Musterstadt\"\"", "Musterstadt")]
#[case("place", "place = \"\"Musterstadt\"\"", "Musterstadt")]
#[case("place", "place = „Musterstadt“ # Prüfort", "Musterstadt")]
#[case("place", "place = \"Musterstadt       # Prüfort", "Musterstadt")]
#[case("place", "place = \"Musterstadt\";", "Musterstadt")]
#[case("place", "place = \"\"\nplace = \"Musterstadt\"", "Musterstadt")]
#[case("place", "place = \"Halle #3\" # \"Prüfort\"", "Halle #3")]
#[case("number", "number = 007", "007")]
#[case("frequency", "frequency = 173,140 MHz", "173,140 MHz")]
#[case("ric", "ric = 1234568", "1234568-A")]
#[case("mode", "mode = Mischbetrieb  # \"mixed\" or \"crypto_only\"", "mixed")]
#[case("mode", "mode = \"mixed    # \"mixed\" or \"crypto_only\"", "mixed")]
#[case("testers", "testers = [A. Muster, B. Beispiel]     # as [\"...\", \"...\"]", "A. Muster\nB. Beispiel")]
#[case("testers", "testers = \"Muster, A.\" „Beispiel, B.“", "Muster, A.\nBeispiel, B.")]
#[case("testers", "testers = Muster, A.\n  Beispiel, B.", "Muster, A.\nBeispiel, B.")]
#[case("testers", "testers = [\"A\"\n\"B\"\n]", "A\nB")]
#[case("testers", "testers = [\"A \"B\" C\", \"D\"", "A \"B\" C\nD")]
#[case("contact.company", "company = \"Firma \"Muster\" GmbH\"", "Firma \"Muster\" GmbH")]
#[case("contact.company", "company = \"Firma \"Muster\"\" # \"x\"", "Firma \"Muster\"")]
#[case("contact.company", "company = \"\"Muster\" GmbH\"", "\"Muster\" GmbH")]
#[case("contact.company", "company = Firma \"Muster\"", "Firma \"Muster\"")]
#[case("contact.company", "company = „Muster“ GmbH", "„Muster“ GmbH")]
#[case("contact.company", "company = 'Muster's Funk'", "Muster's Funk")]
#[case("contact.address", "address = \"Musterweg 1\n  00000 Musterstadt\"  # x", "Musterweg 1\n00000 Musterstadt")]
#[case("contact.address", "address = Musterweg 1\n00000 Musterstadt", "Musterweg 1\n00000 Musterstadt")]
#[case("contact.address", "address = \"Musterweg 1\"\n  \"00000 Musterstadt\"", "Musterweg 1\n00000 Musterstadt")]
#[case("contact.address", "address = \"Musterweg 1\", \"Musterstadt\"", "Musterweg 1\nMusterstadt")]
#[case("contact.address", "address =\nMusterweg 1\nMusterstadt", "Musterweg 1\nMusterstadt")]
#[case("contact.address", r"address = Musterweg 1\nMusterstadt", "Musterweg 1\nMusterstadt")]
#[case("contact.address", "address = \"Haus \"Eiche\"\nMusterstadt\"", "Haus \"Eiche\"\nMusterstadt")]
#[case("contact.phone", "phone = +49 (0) 000/0000", "+49 (0) 000/0000")]
#[case("sender.software", "software = 1.10", "1.10")]
#[case("sender.hardware", "hardware = \"19\" Rack\"", "19\" Rack")]
#[case("sender.encryption", "encryption = Bibliothek in C#", "Bibliothek in C#")]
#[case("sender.encryption", r#"encryption = "C:\new\bos.dll""#, r"C:\new\bos.dll")]
#[case("sender.encryption", r#"encryption = "C:\\new\\bos.dll""#, r"C:\new\bos.dll")]
#[case("sender.encryption", r"encryption = 'C:\new\bos.dll'", r"C:\new\bos.dll")]
#[case("tests.1.remark", "remark = \"\"\"\nphotos = 1\n\"\"\"", "photos = 1\n")]
#[case("tests.1.remark", "remark = \"Pegel:\n\nU = 3 V\"", "Pegel:\n\nU = 3 V")]
#[case("tests.1.remark", "remark = \"Zeigt \"A\", \"B\" und \"C\" an\"", "Zeigt \"A\", \"B\" und \"C\" an")]
#[case("tests.1.photos", "photos = [\"fotos\\test.jpg\",\n  \"neu\\\\b.png\"]", "fotos/test.jpg\nneu/b.png")]
#[case("tests.1.remark", "remark = A:\nneu", "A:\nneu")]
#[case("tests.1.photos", r"photos = fotos\test 1.jpg, b.png", "fotos/test 1.jpg\nb.png")]
fn what_leaves_no_doubt_is_read(#[case] path: &str, #[case] typed: &str, #[case] wanted: &str) {
    let source = template_with(field(path).name, typed);
    let details = parse(&source).unwrap();
    assert_eq!(details.get(field(path)), wanted);
    let others = details.fields().into_iter().filter(|other| *other != field(path));
    assert_eq!(others.map(|other| details.get(other)).collect::<String>(), "");

    let written = details.to_toml(&source);
    assert!(written.parse::<toml::Table>().is_ok(), "{written}");
    assert_eq!(parse(&written), Ok(details));
}

#[rstest]
#[case("[Receiver]\nserial = 1", "receiver.serial")]
#[case("[[receiver]\nserial = 1", "receiver.serial")]
#[case("receiver.serial = 1", "receiver.serial")]
#[case("receiver = { serial = \"1\" }", "receiver.serial")]
#[case("equipment = [\n{ name = \"x\" },\n{ name = \"1\" }]", "equipment.1.name")]
#[case("[equipment]\nname = x\n[equipment]\nname = 1", "equipment.1.name")]
#[case("[tests]\n5 = { remark = \"1\" }", "tests.5.remark")]
#[case("[tests.\"05\"]\nremark = \"\"\n[sender]\n[Test 5]\nremark = 1", "tests.5.remark")]
fn a_field_is_found_under_any_form_of_its_heading(#[case] source: &str, #[case] path: &str) {
    let details = parse(source).unwrap();
    assert_eq!(details.get(field(path)), "1");
    let written = details.to_toml(source);
    assert!(written.parse::<toml::Table>().is_ok(), "{written}");
    assert_eq!(parse(&written), Ok(details));
}

#[rstest]
#[case("[receiver]\nserail = A 1", r#"serial = "A 1""#)]
#[case("[contact]\naddress = Musterweg 1\nTelefon: 0000", r#"phone = "0000""#)]
#[case("[contact]\naddress = Musterweg 1\nphone 0000", r#"phone = "0000""#)]
#[case("[contact]\ncompany = \"Muster\" GmbH", r#"company = "\"Muster\" GmbH""#)]
#[case("[contact]\ncompany = \"Firma \"Muster\"", r#"company = "Firma \"Muster\"""#)]
#[case("\nplace = Musterstadt\"", r#"place = "Musterstadt""#)]
#[case("\nplace = Halle #3   # Prüfort", r#"place = "Halle #3""#)]
#[case("\nplace = \"A\", \"B\"", r#"place = "A, B""#)]
#[case("\nplace = Musterstadt\nHalle 3", r#"place = "Musterstadt Halle 3""#)]
#[case("\nfrom = 03/01/2026", r#"from = "18.12.2026""#)]
#[case("\nfrom = 30.02.2026", r#"from = "18.12.2026""#)]
#[case("\nric = 1008-E", r#"ric = "1234568-A""#)]
#[case("\n[tests.13]", "[tests.5]")]
#[case("\n[Empfänger]", "[receiver]")]
#[case("\nreceiver]", "[receiver]")]
#[case("\nBitte ausfüllen", "# Bitte ausfüllen")]
fn anything_else_is_shown_with_a_corrected_line_that_can_be_read(#[case] source: &str, #[case] corrected: &str) {
    let slip = Details::read(source).unwrap_err();
    let message = slip.in_words("details.toml", Language::English).to_string();
    let lines: Vec<&str> = source.lines().collect();
    assert!(message.contains(&format!("\n    {}\n", lines[lines.len() - 1])), "{message}");
    assert!(message.ends_with(&format!("\n    {corrected}")), "{message}");
    parse(&format!("{}\n{corrected}", lines[..slip.line - 1].join("\n"))).unwrap();
}

#[rstest]
#[case("format = 2", "line 1: the file has format 2, but this release reads up to 1")]
#[case("place = A\nplace = B", "line 2: the field `place` already has another value in line 1")]
#[case("[sender]\nplace = A", "line 2: the field `place` belongs at the top of the file")]
#[case("to = 1.1.2026\nfrom = 2.1.2026", "line 1: the period ends on 01.01.2026, before it starts on 02.01.2026")]
#[case("key = B5769FA0F1483F95A90D9DF2F130D60F", "key = <key>")]
fn a_slip_without_a_corrected_line_says_what_to_do(#[case] source: &str, #[case] wanted: &str) {
    let message = parse(source).unwrap_err();
    assert!(message.contains(wanted), "{message}");
}

#[test]
fn a_slip_is_explained_in_german() {
    let slip = Details::read("[contact]\nFirma = Muster GmbH").unwrap_err();
    let wanted = "details.toml, Zeile 2: Ein Feld \"Firma\" gibt es nicht. Meinen Sie \"company\"?
  In der Datei steht:
    Firma = Muster GmbH
  Wenn es so gemeint ist, schreiben Sie:
    company = \"Muster GmbH\"";
    assert_eq!(slip.in_words("details.toml", Language::German).to_string(), wanted);
}

#[rstest]
fn every_field_is_written_and_read_back(
    #[values("", "# Meine Notiz\nplace = Alt # bleibt\n[tests.2]\n")] earlier: &str,
) {
    let mut details = Details::default();
    details.set(field("equipment.2.name"), "x").unwrap();
    let mut typed = Vec::new();
    // These fields take no free text and are not stored, so they have tests of their own.
    let fields = |details: &Details| details.fields().into_iter().filter(|field| field.section != Section::Devices);
    for field in fields(&details) {
        let any_text = format!("{field} \"ä\" # 'b'\nC:/d");
        let text = field.example().map_or(any_text, str::to_owned);
        details.set(field.to_string().parse().unwrap(), &text).unwrap();
        typed.push(text);
    }
    let written = details.to_toml(earlier);
    let read = parse(&written).unwrap();
    assert_eq!(fields(&read).map(|field| read.get(field)).collect::<Vec<_>>(), typed);
    // The names of the fields are also those of the stored details.
    assert_eq!(toml::from_str::<Details>(&written).unwrap().to_toml(earlier), written);
    let comments =
        if earlier.is_empty() { ["# Prüfort", "# BOS Prüfnummer"] } else { ["# Meine Notiz\n", " # bleibt\n"] };
    assert!(comments.iter().all(|comment| written.contains(comment)), "{written}");
}

#[rstest]
#[case("Muster-1", "Muster-2")]
#[case("2026-009", "2026-010")]
#[case("17/2026", "18/2026")]
#[case("Nr. 99 (Süd)", "Nr. 100 (Süd)")]
#[case("IOP 2026", "IOP 2026-2")]
#[case("", "")]
fn the_next_run_has_the_next_number_and_no_period(#[case] number: &str, #[case] next: &str) {
    let mut details = parse(&format!("number = \"{number}\"\nfrom = 1.3.2026")).unwrap();
    details.turn_to_next_run();
    assert_eq!((details.number.as_str(), details.from), (next, None));
}

#[test]
fn a_photo_without_a_caption_keeps_its_place() {
    let details = parse("[tests.1]\ncaptions = [\"\", \"Anzeige, von nah\"]").unwrap();
    assert_eq!(details.test(1).captions, ["", "Anzeige, von nah"]);
    assert_eq!(parse(&details.to_toml("")), Ok(details));
}

#[test]
fn a_wrong_value_leaves_the_field_as_it_was() {
    let mut details = parse("from = 1.3.2026").unwrap();
    assert_eq!(details.set(field("from"), "gestern").unwrap_err().kind, "details.no_date");
    assert_eq!(details.get(field("from")), "01.03.2026");
}

#[test]
fn the_table_of_devices_is_read_as_typed_and_written_back() {
    let typed = "[devices]\nlock = Ja # laut Handbuch\nfast_text = false\nmax_text = 160\n";
    let details = Details::read(typed).ok().unwrap();
    assert_eq!(
        details.to_toml(typed),
        "[devices]\nlock = \"yes\" # laut Handbuch\nfast_text = \"no\"\nmax_text = \"160\"\n"
    );
}

#[rstest]
#[case("devices.max_text", "119", "details.no_number")]
#[case("devices.index_keys", "0", "details.no_number")]
#[case("devices.fixed_expiry_minutes", "9", "details.no_number")]
#[case("devices.lock", "vielleicht", "details.not_one_of")]
#[case("devices.index_mapping", "0 1 2", "details.no_index_mapping")]
fn a_wrong_value_for_a_device_is_refused(#[case] field: &str, #[case] typed: &str, #[case] kind: &str) {
    assert_eq!(Details::default().set(field.parse().unwrap(), typed).unwrap_err().kind, kind);
}
