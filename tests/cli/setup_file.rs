//! `init --setup` and `init --sheet`.

use rstest::rstest;

use crate::support::{Folder, SECRET_KEY, TEST_KEY, as_saved, assert_no_secret};

#[test]
fn the_sheet_names_all_that_the_setup_holds_and_nothing_is_overwritten() {
    let folder = Folder::new();
    folder.run("init --setup").exits(0);
    folder.run("keys check keys.xml").exits(0);
    let sheet = folder.pdf_text("programmierblatt.pdf");
    for wanted in ["1234568-A Test-RIC", "1000-D Zeit-RIC", "1008 Text-RIC 256", "30 min", "2 min", "abcdefghijklmnop"]
    {
        assert!(sheet.contains(wanted), "{wanted} in {sheet}");
    }
    let xml = folder.read("keys.xml");
    let address_keys =
        xml.lines().filter(|line| !line.contains("\"E\"")).filter_map(|line| line.split(" Key=\"").nth(1));
    assert_eq!(address_keys.filter(|key| sheet.replace(' ', "").contains(&key[..64])).count(), 10);

    folder.write("own/keys.xml", "mine");
    folder.run("init --setup --out own").exits(2).says("keys.xml exists and stays as it is");
    assert!(folder.read("own/keys.xml") == "mine" && !folder.path("own/setup.toml").exists());
}

#[test]
fn options_choose_other_rics_fewer_keys_and_a_siren() {
    let folder = Folder::new();
    folder.run("init --setup --siren --ric 77-C --time-ric 88 --text-ric 99 --keys 2 --index-keys 4").exits(0);
    assert_eq!(folder.run("keys check keys.xml --json").exits(0).json()["keys"], 6);
    let sheet = folder.pdf_text("programmierblatt.pdf");
    for wanted in ["77-C Test-RIC 01234567 89ABCDEF", "88-D Zeit-RIC", "99 Text-RIC 4", "die Sirene bleibt still"] {
        assert!(sheet.contains(wanted), "{wanted} in {sheet}");
    }
    assert!(folder.read("setup.toml").contains("on_expired = \"discard\""));
}

#[rstest]
#[case("--setup --ric 1000", "--ric and --time-ric would both be 1000")]
#[case("--setup --keys 1 --time-ric 5", "no key for --time-ric")]
#[case("--setup --ric 5-E", "from A to D")]
#[case("--setup --text-ric 2007664", "POCSAG cannot carry")]
#[case("--keys 2", "--setup")]
#[case("--siren", "--setup")]
fn options_that_contradict_each_other_write_nothing(#[case] options: &str, #[case] wanted: &str) {
    let folder = Folder::new();
    folder.run(&format!("init {options}")).exits(2).says(wanted);
    assert_eq!(std::fs::read_dir(folder.path("")).unwrap().count(), 0);
}

#[test]
fn the_sheet_of_an_edited_setup_has_its_values_however_it_was_saved() {
    let folder = Folder::new();
    folder.run("init --setup").exits(0);
    let edited = folder.read("setup.toml").replace("1800", "600").replace("abcdefg", "<b>&ä((");
    for (bytes, number) in as_saved(&edited).iter().zip(1..) {
        folder.write("setup.toml", bytes);
        folder.run(&format!("init --sheet setup.toml --out {number}.pdf")).exits(0);
        let sheet = folder.pdf_text(&format!("{number}.pdf"));
        assert!(sheet.contains("10 min") && sheet.contains("<b>&ä((hijklmnop"), "{sheet}");
    }
}

#[test]
fn the_sheet_has_neither_a_user_s_own_key_nor_the_lock_word_that_goes_with_it() {
    let folder = Folder::new();
    folder.run("init --setup --out own").exits(0);
    folder.write("own/keys.xml", folder.read("own/keys.xml").replace(TEST_KEY, SECRET_KEY));
    folder.run("init --sheet own/setup.toml").exits(0);
    let sheet = folder.pdf_text("programmierblatt.pdf");
    assert!(sheet.contains("Ihr eigener Schlüssel") && !sheet.contains("abcdefghijklmnop"), "{sheet}");
    assert_no_secret(&sheet.replace(' ', ""));
}
