use rstest::rstest;

use super::*;
use crate::setup::Layout;
use crate::standards::boskrypt::Key;
use crate::support::wording::{self, Language};

/// It stands for a user's real key.
const SECRET: &str = "B5769FA0F1483F95A90D9DF2F130D60FCF04BD93F50AE69514DA8C659CE2B10C";

fn read(toml: &str, xml: &str) -> Result<Setup, Phrase> {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join(SETUP_FILE), toml).unwrap();
    std::fs::write(folder.path().join(KEY_FILE), xml).unwrap();
    Setup::read(&folder.path().join(SETUP_FILE))
}

#[track_caller]
fn assert_names(error: &Phrase, wanted: &str) {
    assert!(error.english().contains(wanted), "{}", error.english());
    for words in [error.english(), error.in_words(Language::German)] {
        assert!(!words.contains(&SECRET[8..16]) && !words.contains("setup_file."), "{words}");
    }
}

#[test]
fn a_setup_is_read_as_it_was_written() {
    let usual = Setup::sample(&Layout::default());
    let (lock_word, password) = (Some("\"ä' #3/dolamdS§ß".into()), Some("Sirene 1".into()));
    let other = Setup { expiry_seconds: None, time_ric: None, lock_word, password, ..usual.clone() };
    for setup in [usual, other] {
        assert_eq!(read(&setup.to_toml(), &setup.key_file_xml()), Ok(setup));
    }
}

#[rstest]
#[case("format = 1", "format = 2", "line 3: a later release")]
#[case("\"mixed\"", "mixed", "line 5: `mode` must be \"mixed\" or")]
#[case("\"mixed\"", "„mixed“", "straight quotes")]
#[case("mode = ", "mode\u{A0}= ", "no-break space")]
#[case("mode = ", "# mode = ", "`mode` is missing")]
#[case("mode = ", "mode = \"mixed\"\nmode = ", "line 6: `mode` is given twice")]
#[case("mode = ", "Modus gemischt\nmode = ", "line 5: expected a setting")]
#[case("1800", "30", "`expiry_seconds` must be")]
#[case("1800", "30 min", "`expiry_seconds` must be")]
#[case("120", "-1", "`duplicate_seconds` must be")]
#[case("time_ric", "timeric", "did you mean `time_ric`")]
#[case("time_ric", SECRET, "there is no setting")]
#[case("1000", "0001000", "`time_ric` must be")]
#[case("1000", "1001", "no key for 1001-D")]
#[case("1000", "1008", "1008 is the text RIC")]
#[case("mnop", "mno", "`lock_word` must be")]
#[case("mnop", "mno@", "`lock_word` must be")]
#[case("abcdefghijklmnop", SECRET, "`lock_word` must be")]
#[case("keys.xml", SECRET, "does not exist")]
#[case("keys.xml", "C:\\temp\\neu.xml", "`key_file` must be")]
#[case("keys.xml", "setup.toml", "is no XML")]
#[case("# What", "<Keys>", "another kind of file")]
fn a_slip_in_the_settings_is_named(#[case] right: &str, #[case] typed: &str, #[case] wanted: &str) {
    let setup = Setup::sample(&Layout::default());
    assert_names(&read(&setup.to_toml().replacen(right, typed, 1), &setup.key_file_xml()).unwrap_err(), wanted);
}

#[rstest]
#[case(&Key::TEST.to_hex(), &SECRET[1..], "the key of 1234568-A")]
#[case("1234568", "2007664", "POCSAG cannot carry the RIC 2007664")]
#[case("1234568", "2097152", "POCSAG cannot carry the RIC 2097152")]
#[case("1234568", "1000", "no key for ordinary alarms")]
#[case("SubRic=\"A\" Enabled=\"true\"", "SubRic=\"A\" Enabled=\"false\"", "no key for ordinary alarms")]
fn a_slip_in_the_key_file_is_named(#[case] right: &str, #[case] typed: &str, #[case] wanted: &str) {
    let setup = Setup::sample(&Layout { address_keys: 2, text_ric: None, ..Layout::default() });
    assert_names(&read(&setup.to_toml(), &setup.key_file_xml().replace(right, typed)).unwrap_err(), wanted);
}

#[test]
fn each_setting_has_words_for_its_form() {
    assert!(entries::NAMES.iter().all(|name| wording::knows(&entries::form_of(name).kind)));
}
