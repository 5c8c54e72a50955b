use std::io::Write;

use rstest::rstest;

use super::*;
use crate::adapter::faults::misreadings;
use crate::standards::boskrypt::message::Codec;
use crate::standards::boskrypt::{Iv, encrypt};

/// "Probealarm Wache 1" under the test key.
const MESSAGE: &str = "IK+vFwABAjtu20RVF8Ir5JBQtv7H2eGQbGcC3YVIHYg9";
/// The same page as multimon-ng 1.2.0 prints it without `-f alpha`.
const DIGITS: &str = "9 5]. ]6 U70581453-U]23894-.64 525]535.03.47U[-092U2[13.2]3]8783U .5398  ]937000";
const HEAD: &str = "POCSAG1200: Address: 1234568  Function: 0  ";
const IV: Iv = Iv { time: 1_785_924_000, key_index: 0, random: [1, 2] };

fn read(pasted: &str) -> Paste {
    Paste::read(pasted, &|_, _| Some(Key::TEST))
}

fn only(pasted: &str) -> Heard {
    let mut pages = read(pasted).pages;
    assert_eq!(pages.len(), 1, "{pasted}: {pages:?}");
    pages.remove(0)
}

fn wrapped(line: &str, width: usize) -> String {
    let characters: Vec<char> = line.chars().collect();
    characters.chunks(width).map(|part| String::from_iter(part).trim_end().to_owned() + "\r\n").collect()
}

#[rstest]
#[case("@", None)]
#[case("\"@\"", None)]
#[case("Meldung:@.", None)]
#[case("Text@", None)]
#[case("@Wache1", None)]
#[case("@ 1", None)]
#[case("\u{1b}[32m@\u{1b}[0m", None)]
#[case("12:00;1234568;a;@;Wache 1", None)]
#[case("<td>1234568</td><td>@&lt;NUL&gt;</td>", None)]
#[case(r#"{"ric":"1234568","msg":"IK\u002BvFwABAjtu20RVF8Ir5JBQtv7H2eGQbGcC3YVIHYg9\u0004"}"#, None)]
#[case("GET /alarm?msg=IK%2BvFwABAjtu20RVF8Ir5JBQtv7H2eGQbGcC3YVIHYg9&ric=1 HTTP/1.1", None)]
#[case("IK+v FwAB Ajtu 20RV F8Ir 5JBQ tv7H 2eGQ bGcC 3YVI HYg9", None)]
#[case("Hallo,\n> IK+vFwABAjtu20RVF8Ir\n> 5JBQtv7H2eGQbGcC3YVIHYg9\nViele Gruesse", None)]
#[case("POCSAG512: Address:    1008  Function: 3  Certainty:    42  Alpha:   @<EOT><LOST SYNC>", Some("1008-D"))]
#[case("$ multimon-ng -q\nPOCSAG1200: Address: 1008  Function: 1  Alpha:   @<NUL>\npi:~ $", Some("1008-B"))]
#[case("Aug 05 12:00:01 pi sh[7]: POCSAG1200: Address: 1008  Function: 1  Alpha: @", Some("1008-B"))]
#[case(r#"{"log":"POCSAG1200: Address: 1008  Function: 1  Alpha:   @\u003cNUL\u003e\n"}"#, Some("1008-B"))]
#[case("POCSAG1200: Address: 8  Function: 0  Skyper:  HJ*uEv@A@ist1/QUE7Hq4IAPsu6G1dFPaFbB2XUHGXf8<DEL>", Some("8-A"))]
#[case("0001008 POCSAG-4 @??", Some("1008-D"))]
#[case("0001008 12:00:01 ALPHA @ Wache", None)]
fn the_message_is_found_in_a_line_of_any_shape(#[case] shape: &str, #[case] address: Option<&str>) {
    let heard = only(&shape.replace('@', MESSAGE).replace(&format!("Ev{MESSAGE}A{MESSAGE}"), "Ev@A@"));
    assert_eq!((heard.message.as_str(), heard.content), (MESSAGE, Content::Verified));
    assert_eq!(heard.address.map(String::from).as_deref(), address);
    assert_eq!(heard.doubts(), []);
}

#[test]
fn a_line_may_be_wrapped_at_any_width() {
    let padded = encrypt(&Key::TEST, IV, "Test", 60).unwrap();
    let lines = [
        (format!("{HEAD}Alpha:   {MESSAGE}<NUL>"), MESSAGE),
        (format!("{HEAD}Alpha:   {padded}<EOT><NUL>"), &padded),
        (format!("{HEAD}Numeric: {DIGITS}"), MESSAGE),
        (format!("1234568 12:00:01 05-08-26 POCSAG-1  ALPHA  1200  {MESSAGE} - Wache 1 -"), MESSAGE),
        (format!(r#"{{"demod_name":"POCSAG1200","address":1234568,"function":0,"alpha":"{MESSAGE}<NUL>"}}"#), MESSAGE),
    ];
    for (line, message) in &lines {
        for width in 52..line.len() {
            let paste = read(&wrapped(line, width));
            let (heard, doubts) = paste.message_for(Address::TEST);
            assert_eq!((heard.unwrap().message.as_str(), doubts), (*message, vec![]), "{width}: {line}");
        }
    }
}

#[rstest]
#[case::blanks_collapsed(format!("{HEAD}Numeric: {}", DIGITS.replace("  ", " ")))]
#[case::digits_alone(DIGITS.into())]
#[case::unknown_layout(format!("12:00:01;1234568;{DIGITS};x"))]
#[case::pdw(format!("1234568 POCSAG-1 NUMERIC 1200  {}", DIGITS.replace('.', "*")))]
fn digits_are_converted(#[case] line: String) {
    let heard = only(&line);
    assert_eq!((heard.message.as_str(), &heard.remarks[0]), (MESSAGE, &Remark::FromDigits));
}

#[test]
fn a_wrong_sender_s_message_comes_through_whole() {
    let long = "Brand in der Lagerhalle, Musterweg 5, Zufahrt über die Nordseite, Tür 3";
    for misreading in misreadings::ALL.iter().filter(|misreading| misreading.name != "base64-line-end") {
        let codec = misreadings::codec_with(&[misreading]);
        for random in 0..20 {
            let (text, padding) = if random % 2 == 0 { (long, 0) } else { ("Test", 3 * usize::from(random)) };
            let message = codec.seal(&Key::TEST, Iv { random: [random, 7], ..IV }, &codec.plaintext(text, padding));
            let line = format!("{HEAD}Alpha:   {}<NUL>", message.replace("\r\n", "<CR><LF>"));
            let heard = only(&line);
            assert_eq!((&heard.message, heard.is_encrypted()), (&message, true), "{}", misreading.name);
            if misreading.name != "base64-unpadded" {
                assert_eq!(heard.doubts(), [], "{}: {line}", misreading.name);
            }
            // Wrapped, it is still whole, or else the tester is asked.
            let paste = read(&wrapped(&line, 80));
            let (heard, doubts) = paste.message_for(Address::TEST);
            assert!(heard.unwrap().message == message || !doubts.is_empty(), "{}: {line}", misreading.name);
        }
    }
}

#[test]
fn a_bad_character_is_named_wherever_it_stands() {
    let padded = encrypt(&Key::TEST, IV, "Test", 20).unwrap();
    for message in [MESSAGE, &padded] {
        for at in 0..message.trim_end_matches('=').len() {
            let garbled = format!("{}?{}", &message[..at], &message[at + 1..]);
            let heard = only(&format!("1234568 POCSAG-1 ALPHA 1200 {garbled}"));
            assert_eq!((&heard.message, heard.doubts()), (&garbled, vec![Doubt::BadCharacter(at + 1, '?')]));
        }
    }
}

#[test]
fn a_short_word_after_the_message_is_not_taken_for_padding() {
    for random in 0..=255 {
        let message = encrypt(&Key::TEST, Iv { random: [random, 0], ..IV }, "Probealarm Wache 1", 0).unwrap();
        assert_eq!(only(&format!("{message}\t12:00")).message, message);
    }
}

#[test]
fn a_signal_that_broke_off_gives_the_part_that_was_heard() {
    for length in 12..MESSAGE.len() {
        let heard = only(&format!("{HEAD}Alpha:   {}|{}{{o", &MESSAGE[..length], "<DEL>".repeat(30)));
        assert_eq!((heard.message.as_str(), &heard.doubts()[0]), (&MESSAGE[..length], &Doubt::Incomplete));
        assert_eq!(heard.content == Content::Verified, length >= 23);
    }
}

#[rstest]
fn plain_texts_stay_plain(
    #[values(
        "Feuerwehrgeraetehauszufahrt",
        "FEUERWEHRGERAETEHAUSZUFAHRT",
        "Probealarm/Wache1/Feuerwehr/Musterstadt",
        "+++TIME=1200050826+++TIME=1200050826",
        "#ZEIT=1200050826#ZEIT=1200050826",
        "B3 A7 RTW1 NEF2 HLF20 DLK23 ELW1 TLF3000",
        "Karte https://example.org/e/aB3xK9qLm2Zt7RwP0vYc5NdE",
        "Address: Musterweg  5",
        "<STX>B3<FS>Musterweg 5<FS>RTW<HT>1",
        "123456789012345678901234567890"
    )]
    text: &str,
) {
    for line in [format!("{HEAD}Alpha:   {text}<NUL>"), format!("1234568 12:00:01 POCSAG-1 ALPHA 1200 {text}")] {
        let heard = only(&line);
        assert_eq!((heard.content, heard.message.as_str(), heard.remarks), (Content::Plain, text, vec![]));
    }
}

#[test]
fn a_paste_gives_the_wanted_page_or_says_why_not() {
    let other = Codec::STANDARD.seal(&Key::TEST, IV, &Codec::STANDARD.plaintext("Brand 2", 0));
    let ours = format!("{HEAD}Alpha:   {MESSAGE}<NUL>\n");
    let foreign = format!("POCSAG1200: Address: 1008  Function: 1  Alpha:   {other}\n");
    let choose = |pasted: &str| {
        let paste = read(pasted);
        let (heard, doubts) = paste.message_for(Address::TEST);
        (heard.map(|heard| heard.message.clone()), doubts)
    };
    assert_eq!(choose(&format!("{foreign}{ours}{ours}{foreign}")), (Some(MESSAGE.into()), vec![]));
    assert_eq!(choose(&foreign), (None, vec![Doubt::OtherAddress(1008, "1008-B".parse().ok())]));
    assert_eq!(choose(&format!("{other}\n{MESSAGE}")), (Some(MESSAGE.into()), vec![Doubt::SeveralMessages(2)]));
    assert_eq!(choose(" \n"), (None, vec![Doubt::NoMessage]));
    assert_eq!(choose("Probealarm").1, [Doubt::Plain]);
    assert_eq!(choose(&MESSAGE[..42]).1, [Doubt::Incomplete]);
    assert_eq!(choose(&format!("{HEAD}Alpha:   ENC:{MESSAGE}")).1, [Doubt::MoreOnAir(format!("ENC:{MESSAGE}"))]);
}

#[test]
fn a_log_joins_a_wrapped_line_but_not_two_messages() {
    let log =
        format!("{HEAD}Alpha:   {}\n{}<NUL>\n{HEAD}Alpha:   {MESSAGE}\n{MESSAGE}\n", &MESSAGE[..9], &MESSAGE[9..]);
    let mut log = Log::of_file(log.as_bytes()).unwrap();
    for line in [1, 3, 4] {
        let record = log.next_record().unwrap().unwrap();
        assert_eq!((record.line, record.page.unwrap().hear(&|_, _| Some(Key::TEST)).message), (line, MESSAGE.into()));
    }
    assert!(log.next_record().unwrap().is_none());
}

#[test]
fn a_running_monitor_s_page_is_given_out_before_the_next_line_comes() {
    let (output, mut monitor) = std::io::pipe().unwrap();
    write!(monitor, "1234568 POCSAG-1 ALPHA 1200 {MESSAGE}\r\n").unwrap();
    assert_eq!(Log::live(output).next_record().unwrap().unwrap().line, 1);
}

/// The messages of a log, which must read the same as a paste.
fn messages(printed: &str) -> Vec<String> {
    let mut log = Log::of_file(printed.as_bytes()).unwrap();
    let records = std::iter::from_fn(|| log.next_record().unwrap());
    let messages = Vec::from_iter(records.map(|record| record.page.unwrap().hear(&|_, _| Some(Key::TEST)).message));
    assert_eq!(Vec::from_iter(read(printed).pages.into_iter().map(|heard| heard.message)), messages, "{printed}");
    messages
}

/// The lines for a page whose address stands in codeword `place` of its batch.
fn in_batches(place: usize, text: &str) -> String {
    let (mut lines, mut start) = (String::new(), 0);
    for batch in 0.. {
        let end = text.len().min((15 - place + 16 * batch) * 20 / 7);
        lines += &format!("2026080512000{batch} {} F1 {}\r\n", 1000 + place / 2, &text[start..end]);
        lines += &format!("2026080512000{batch} Raw: F:173000000Hz 1200 Codewords: 7A89C197\r\n");
        start = end;
        if end == text.len() {
            break;
        }
    }
    lines
}

#[test]
fn a_page_is_joined_wherever_the_batches_cut_it() {
    let plain = "Brand in der Lagerhalle, Musterweg 5, Zufahrt von der Nordseite, Tor 3, zwei Personen vermisst";
    for place in 0..16 {
        for length in 1..plain.len() {
            let first = encrypt(&Key::TEST, Iv { random: [length as u8, place as u8], ..IV }, &plain[..length], 0);
            let first = first.unwrap();
            assert_eq!(messages(&in_batches(place, &first)), [first.as_str()]);
            // The second message is known by its IV, for which its first line must be long enough.
            if place < 12 {
                let both = in_batches(place, &first) + &in_batches(place, MESSAGE);
                assert_eq!(messages(&both), [first.as_str(), MESSAGE]);
            }
        }
        assert_eq!(messages(&in_batches(place, plain)), [plain]);
        assert_eq!(messages(&(in_batches(place, "Test") + &in_batches(place, "Probe"))), ["Test", "Probe"]);
    }
}

#[rstest]
#[case::another_address("20260805120001 1008 F1")]
#[case::a_minute_later("20260805120101 1000 F1")]
fn the_batches_of_two_pages_stay_apart(#[case] second: &str) {
    let (start, rest) = MESSAGE.split_at(42);
    assert_eq!(messages(&format!("20260805120001 1000 F1 {start}\n{second} {rest}\n")), [start, rest]);
}

#[test]
fn a_running_monitor_s_next_batch_is_waited_for() {
    let (output, mut monitor) = std::io::pipe().unwrap();
    std::thread::spawn(move || {
        for line in in_batches(0, MESSAGE).lines().filter(|line| !line.contains("Raw")) {
            writeln!(monitor, "{line}").unwrap();
            std::thread::sleep(std::time::Duration::from_millis(100));
        }
    });
    let page = Log::live(output).next_record().unwrap().unwrap().page.unwrap();
    assert_eq!(page.hear(&|_, _| Some(Key::TEST)).message, MESSAGE);
}

#[rstest]
fn colour_codes_may_stand_anywhere(
    #[values("\u{1b}[1;38;5;9m", "\u{1b}(B\u{1b}[m", "\u{1b}[2K", "\u{1b}]0;title\u{7}", "^[[31m", "#033[0m")]
    code: &str,
) {
    for line in [format!("{HEAD}Alpha:   {MESSAGE}<NUL>"), format!("1234568 12:00:01 POCSAG-1 ALPHA 1200 {MESSAGE}")] {
        let coloured: String = line.chars().map(|character| format!("{code}{character}")).collect();
        assert_eq!((only(&coloured).address, only(&coloured).remarks), (Some(Address::TEST), vec![]));
        assert_eq!(messages(&coloured), [MESSAGE]);
    }
}

#[rstest]
#[case("Mi. Aug. 5 2026;12:00:01;1234568;0;@;123;0;0", MESSAGE)]
#[case("Wed Aug 5 2026,12:00:01,1234568,0,\"Brand 2\nMusterweg 5\",123,0,0", "Brand 2\nMusterweg 5")]
fn a_table_may_be_saved_again_or_hold_a_line_break(#[case] row: &str, #[case] wanted: &str) {
    let row = row.replace('@', MESSAGE);
    assert_eq!((messages(&row), only(&row).address), (vec![wanted.to_owned()], Some(Address::TEST)));
}
