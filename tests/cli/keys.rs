use rstest::rstest;
use serde_json::{Value, json};

use crate::support::{Folder, SECRET_KEY, TEST_KEY, as_saved, assert_no_secret, items, project_text};

const KEY_OF_3003_A: &str = "38B4E652E44DA7F2370D9E260E27136550A4A3A6D07F5C0C332F8B1224083FD2";
const KEY_OF_1234568_B: &str = "CCDAEBF990D19838B0D7EC0B3E97818ECB96C4DBADBE172296D5234A42B24C6B";
const FAST_TEXT_KEYS: [&str; 2] = [
    "29FB388C22E44CB637F01210C3707A90B405420FB169779EDFB5B9342405157F",
    "54B12EAE62D11E887EB0766D1877F8C6EFF26B5010AF3177D161E79587A766EC",
];

fn sample() -> String {
    project_text("tests/data/keys.xml")
}

fn check(xml: impl AsRef<[u8]>, code: i32) -> Value {
    let folder = Folder::new();
    folder.write("keys.xml", xml);
    assert_no_secret(&folder.run("keys check keys.xml").exits(code).all());
    let ran = folder.run("keys check keys.xml --json").exits(code);
    assert_no_secret(&ran.all());
    ran.json()
}

fn findings(report: &Value) -> Vec<String> {
    items(&report["findings"])
        .iter()
        .map(|f| format!("{} {} {}", f["line"], f["address"].as_str().unwrap_or("?"), f["rule"].as_str().unwrap()))
        .collect()
}

#[rstest]
#[case(SECRET_KEY, &SECRET_KEY.replacen('0', "O", 1), 1, "16 1234568-A key-digits")]
#[case(SECRET_KEY, &SECRET_KEY[1..], 1, "16 1234568-A key-length")]
#[case("SubRic=\"D\"", "SubRic=\"F\"", 1, "13 3003 bad-sub-address")]
#[case("SubRic=\"D\"", "SubRic=\"N\"", 1, "13 3003 bad-sub-address")]
#[case("SubRic=\"D\"", &format!("SubRic=\"{SECRET_KEY}\""), 1, "13 3003 bad-sub-address")]
#[case("\"1234568\"", "\"2097153\"", 1, "15 ? bad-ric")]
#[case("\"1008\"", "\"0\"", 1, "3 ? bad-ric")]
#[case("KeyIndex=\"3\"", "KeyIndex=\"256\"", 1, "7 1008-E bad-index")]
#[case("\"D\" Enabled=\"true\" KeyIndex=\"0\"", "\"D\" Enabled=\"true\" KeyIndex=\"1\"", 1, "13 3003-D bad-index")]
#[case("Enabled=\"true\"", "Enabled=\"ja\"", 1, "4 1008-E index 0 bad-enabled")]
#[case("SubRic=\"D\"", "SubRic=\"C\"", 1, "13 3003-C repeated-entry")]
#[case("KeyIndex=\"3\"", "KeyIndex=\"2\"", 1, "7 1008-E index 2 repeated-entry")]
#[case(KEY_OF_3003_A, &SECRET_KEY.to_lowercase(), 1, "16 1234568-A key-on-two-rics")]
#[case(FAST_TEXT_KEYS[1], FAST_TEXT_KEYS[0], 1, "5 1008-E index 1 repeated-fast-text-key")]
#[case("BOSKRYPT10", "BOS-Krypt", 1, "3 1008 imitated-provider")]
#[case("Cryptoprovider=\"BOSKRYPT10\"", "", 1, "3 1008 bad-provider")]
#[case("<KeyDefinition", "<KeyDefiniton", 1, "4 1008 structure")]
#[case(&sample(), "<Keys/>", 1, "1 ? no-keys")]
#[case("\"1008\"", "\"001008\"", 0, "3 1008 leading-zeros")]
#[case("\"1234568\"", "\"2097152\"", 0, "15 2097152 ric-beyond-pocsag")]
#[case("\"1234568\"", "\"2000\"", 0, "15 2000-A order")]
#[case("Enabled=\"true\"", "", 0, "4 1008-E index 0 enabled-missing")]
#[case(KEY_OF_1234568_B, SECRET_KEY, 0, "17 1234568-B key-on-several-sub-addresses")]
#[case(SECRET_KEY, TEST_KEY, 0, "16 1234568-A published-key")]
fn each_rule_has_its_failing_file(#[case] from: &str, #[case] to: &str, #[case] code: i32, #[case] finding: &str) {
    assert_eq!(findings(&check(sample().replacen(from, to, 1), code)), [finding]);
}

#[test]
fn all_findings_come_at_once() {
    let xml = sample().replace("SubRic=\"D\"", "SubRic=\"\"").replace("\"1008\"", "\"01008\"");
    assert_eq!(
        findings(&check(xml, 1)),
        ["3 1008 leading-zeros", "13 3003 bad-sub-address", "19 1234568 bad-sub-address"]
    );
}

#[test]
fn files_read_alike_however_they_were_saved() {
    let clean = json!({"format": 1, "keys": 12, "errors": 0, "warnings": 0, "findings": []});
    let foreign = r#"<RicCryptoInfo Address="0" Cryptoprovider="ACME1"><KeyDefinition SubRic="N" KeyIndex="900" Key="xyz"/></RicCryptoInfo></Keys>"#;
    let prefixed = sample()
        .replace("<Keys>", "<k:Root xmlns:k=\"urn:example\"><!-- Süd -->")
        .replace("</Keys>", "</k:Root>")
        .replace("<Key", "<k:Key");
    let reordered = sample().replace("SubRic=\"A\" Enabled=\"true\"", "Enabled='True'\nSubRic='A'");
    let rewritten = [sample().replace("</Keys>", foreign), prefixed, reordered].map(String::into_bytes);
    for saved in as_saved(&sample()).into_iter().chain(rewritten) {
        assert_eq!(check(saved, 0), clean);
    }
}

#[rstest]
#[case("<!DOCTYPE k [<!ENTITY e SYSTEM \"keys.xml\">]><k>&e;</k>".into(), "DOCTYPE")]
#[case("<a>".repeat(100_000), "32 deep")]
#[case(sample().replace("Süd", "Süd & Nord"), "line 9: an & starts no known entity")]
#[case(sample().replace(&format!("\"{SECRET_KEY}\""), SECRET_KEY), "line 16: a tag is malformed")]
#[case(sample().replace("</Keys>", &format!("</{SECRET_KEY}>")), "line 21: an end tag")]
#[case(sample().replace("</Keys>", ""), "cut short")]
#[case(format!("1234568;A;{SECRET_KEY}"), "check that this is XML")]
#[case(String::new(), "no XML element")]
fn what_is_no_key_file_is_refused_without_a_quote(#[case] xml: String, #[case] message: &str) {
    let folder = Folder::new();
    folder.write("keys.xml", xml);
    assert_no_secret(&folder.run("keys check keys.xml").exits(2).says(message).all());
}

#[test]
fn an_oversized_file_is_refused_unread() {
    let folder = Folder::new();
    std::fs::File::create(folder.path("keys.xml")).unwrap().set_len((256 << 20) + 1).unwrap();
    folder.run("keys check keys.xml").exits(2).says("limit of 256 MiB");
}

#[test]
fn generated_and_extracted_files_pass_and_work_through_the_import() {
    let folder = Folder::new();
    folder.run("keys generate --ric 1000-1009,3003 --ric 1005 --fast-text 1008 --root Netz --namespace urn:example --out all.xml").exits(0);
    folder.run("keys extract all.xml --ric 3003,1008 --out part.xml").exits(0);
    folder.run("keys generate --ric 5 --root-from part.xml --out other.xml").exits(0);
    for (file, keys) in [("all.xml", 296), ("part.xml", 260), ("other.xml", 4)] {
        folder.run(&format!("keys check {file}")).exits(0).says(&format!("{keys} BOSKRYPT keys, 0 errors, 0 warnings"));
        assert!(folder.read(file).contains("<Netz xmlns=\"urn:example\">"));
        #[cfg(unix)]
        assert_eq!(
            std::os::unix::fs::PermissionsExt::mode(&folder.path(file).metadata().unwrap().permissions()) & 0o777,
            0o600
        );
    }
    let message = |options: &str| {
        folder.run(&format!("encode --key-file all.xml {options} Probe")).exits(0).stdout.trim().to_owned()
    };
    let receive = |ric: u32, sub: &str, options: &str| json!({"id": 2, "op": "receive", "ric": ric, "sub": sub, "message": message(options)});
    let import = json!({"id": 1, "op": "import_keys", "xml": folder.read("part.xml")});
    let requests = [
        import,
        receive(3003, "C", "--ric 3003-C"),
        receive(1008, "B", "--ric 1008-E --index 200"),
        receive(1000, "A", "--ric 1000-A"),
    ];
    let replies = folder.run_with_input("adapter", requests.map(|request| format!("{request}\n")).concat()).stdout;
    assert_eq!(
        replies.lines().map(|reply| reply.contains(r#""display":"Probe""#)).collect::<Vec<_>>(),
        [false, true, true, false]
    );
}

#[test]
fn extract_keeps_remarks_disabled_keys_and_other_makers_entries() {
    let folder = Folder::new();
    let foreign = r#"<RicCryptoInfo Address="3003" Cryptoprovider="ACME1"><KeyDefinition SubRic="A" Key="00ff"/></RicCryptoInfo></Keys>"#;
    folder.write(
        "all.xml",
        sample().replace("</Keys>", foreign).replace("\"B\" Enabled=\"true\"", "\"B\" Enabled=\"false\""),
    );
    folder.run("keys extract all.xml --ric 3000-3999 --out part.xml").exits(0);
    let part = folder.read("part.xml");
    assert!(
        ["Löschzug Süd", "Enabled=\"false\"", "Key=\"00ff\"", KEY_OF_3003_A].iter().all(|kept| part.contains(kept))
    );
    assert_no_secret(&part);
}

#[rstest]
#[case("generate --ric 1 --out old.xml", "add --force")]
#[case("extract old.xml --ric 3003 --out old.xml --force", "is an input")]
#[case("extract old.xml --ric 3003,4000 --out new.xml", "no key for RIC 4000")]
#[case("generate --ric 9-1 --out new.xml", "no rising range")]
#[case("generate --ric 2097152 --out new.xml", "no RIC from 1 to 2097151")]
#[case("generate --ric 1-2097151 --out new.xml", "a key file holds")]
#[case("generate --ric 1 --root 'a b' --out new.xml", "plain XML name")]
fn a_refused_command_writes_nothing(#[case] line: &str, #[case] message: &str) {
    let folder = Folder::new();
    folder.write("old.xml", sample());
    folder.run(&format!("keys {line}")).exits(2).says(message);
    assert_eq!((folder.read("old.xml"), std::fs::read_dir(folder.path("")).unwrap().count()), (sample(), 1));
}
