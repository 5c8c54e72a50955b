use rstest::rstest;

use crate::support::{Folder, SECRET_KEY, assert_no_secret};

#[rstest]
fn keys_work_as_they_are_copied(
    #[values(
        "4b220ba82db70c7065a2a9dbfa2388869e5f8f7fee56b35bd9920a31c8366621",
        "0x4B220BA82DB70C7065A2A9DBFA2388869E5F8F7FEE56B35BD9920A31C8366621",
        "0x4b220ba8, 0x2db70c70 65a2a9db fa238886\n9e5f8f7f ee56b35b d9920a31 c8366621 "
    )]
    key: &str,
) {
    let line = format!(
        "encode --key '{key}' --time 2018-04-01T00:00:00Z --index 191 --random 6d53 '3. Testsendung unvollständiger Empfang'"
    );
    assert_eq!(
        Folder::new().run(&line).exits(0).stdout,
        "gMb8B79tUxQ4nM1hukiL44HMH0np/Ali0JVwoKl6w8WDhLHEg6JrEUNub87SKJo7VPU=\n"
    );
}

#[test]
fn steps_show_each_stage() {
    let ran =
        Folder::new().run("encode --key test --time 1417444151 --random FE1A --steps 'Brand in der Küche'").exits(0);
    insta::assert_snapshot!(ran.says("B7 20 B9 01 00 FE 1A F8").stdout);
}

#[rstest]
#[case("--key test 'Brand 5 €'", "character 9, '€'")]
#[case(&format!("--key test {}", "x".repeat(181)), "181 characters")]
#[case(&format!("--key {} Brand", &SECRET_KEY[1..]), "63 hex digits")]
#[case(&format!("--key {}x Brand", &SECRET_KEY[1..]), "character 64 of the key")]
#[case(&format!("--key test Brand {SECRET_KEY}"), "unexpected argument")]
#[case(&format!("--key {} {} {} {} Brand", &SECRET_KEY[..16], &SECRET_KEY[16..32], &SECRET_KEY[32..40], &SECRET_KEY[40..]), "unexpected argument")]
#[case(&format!("--key-file {SECRET_KEY} Brand"), "cannot be read")]
#[case("Brand", "no key is given")]
#[case("--key test --bit-errors 2 Brand", "add --wav")]
#[case("--key test --wav a.wav --stop-after 99 Brand", "no codeword 99")]
#[case("--key test --wav a.wav --ric 2007664A Brand", "idle or sync word")]
fn bad_input_is_named_but_a_key_never_is(#[case] options: &str, #[case] message: &str) {
    assert_no_secret(&Folder::new().run(&format!("encode {options}")).exits(2).says(message).all());
}

#[cfg(unix)]
#[test]
fn the_transmit_program_gets_data_and_no_shell_sees_it() {
    let folder = Folder::new();
    folder.write("my radio.sh", "printf '%s\\n' \"$1\" \"$2\" \"$3\" > got; head -c 4 \"$4\" >> got");
    folder.run("encode --as-is --ric 0001008b --transmit 'sh \"my radio.sh\"' '$(touch x); `touch x`'").exits(0);
    assert_eq!(
        (folder.read("got").as_str(), folder.path("x").exists()),
        ("1008\nB\n$(touch x); `touch x`\nRIFF", false)
    );
    folder.run("encode --as-is --transmit false Brand").exits(2).says("may not have gone out");
}

#[test]
fn a_signal_replaces_a_signal_and_no_other_file() {
    let folder = Folder::new();
    folder.write("keys.xml", "<Keys/>");
    folder.run("encode --key test --wav keys.xml Brand").exits(2).says("is no .wav file");
    assert_eq!(folder.read("keys.xml"), "<Keys/>");
    for _ in 0..2 {
        folder.run("encode --key test --wav signal Brand").exits(0);
    }
}
