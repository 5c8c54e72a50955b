use super::*;
use crate::standards::boskrypt::Iv;
use crate::standards::monitor::Paste;

const NOW: i64 = 1_768_476_153;
const TEXTS: [&str; 3] = ["Brand", "Tür auf, Musterweg 5", "Übung: Brand in der Lagerhalle, Zufahrt über die Straße"];

fn message(mistakes: &[&Misreading], text: &str, time: i64, random: u16) -> String {
    let codec = misreadings::codec_with(mistakes);
    let padding = usize::from(random % 3);
    codec.seal(&Key::TEST, Iv { time, key_index: 0, random: random.to_le_bytes() }, &codec.plaintext(text, padding))
}

fn inspect(inspector: &mut Inspector, message: &str, arrival: Arrival) -> Suspects {
    let paste = Paste::read(message, &|_, _| Some(Key::TEST));
    inspector.inspect(&paste.pages[0], arrival).suspects
}

fn names(misreadings: &[&Misreading]) -> Vec<&'static str> {
    misreadings.iter().map(|misreading| misreading.name).collect()
}

fn named(name: &str) -> &'static Misreading {
    misreadings::ALL.iter().find(|misreading| misreading.name == name).unwrap()
}

#[test]
fn no_message_is_blamed_on_a_misreading_that_its_sender_does_not_have() {
    let mut wrong = std::collections::BTreeSet::new();
    let (mut all, mut named_surely) = (0, 0);
    for planted in misreadings::ALL {
        let is_by_chance = matches!(planted.stage, Stage::Crc | Stage::ByteOrder | Stage::Epoch);
        for number in 0..if is_by_chance { 300 } else { 9 } {
            let (text, sent_at) = (TEXTS[usize::from(number / 3) % 3], NOW - 86_413 * i64::from(number));
            let message = message(&[planted], text, sent_at, number);
            for arrival in [Arrival::At(sent_at), Arrival::Before(NOW)] {
                let Suspects { sure, possible } = inspect(&mut Inspector::new(), &message, arrival);
                all += 1;
                named_surely += usize::from(sure == [planted]);
                if sure.iter().any(|&one| one != planted) || !(possible.is_empty() || possible.contains(&planted)) {
                    wrong.insert(format!("{}: {:?} {:?}", planted.name, names(&sure), names(&possible)));
                }
            }
        }
    }
    assert!(wrong.is_empty(), "{wrong:#?}");
    assert!(named_surely * 4 > all * 3, "{named_surely} of {all}");
}

#[test]
fn a_crc_that_fits_two_misreadings_leaves_both_possible_until_another_message_decides() {
    let with = |name, random| message(&[named(name)], TEXTS[1], NOW, random);
    let alike = (0..=u16::MAX).find(|&random| with("crc-maxim", random) == with("crc-final-xor-55", random)).unwrap();
    let mut inspector = Inspector::new();
    let first = inspect(&mut inspector, &with("crc-maxim", alike), Arrival::At(NOW));
    assert!(first.sure.is_empty() && names(&first.possible).starts_with(&["crc-final-xor-55", "crc-maxim"]));
    let second = inspect(&mut inspector, &with("crc-maxim", alike + 1), Arrival::At(NOW));
    assert_eq!((names(&second.sure), names(&second.possible)), (vec!["crc-maxim"], vec![]));
}

#[test]
fn a_clock_that_is_only_ahead_is_no_mistake_of_the_byte_order() {
    for seconds in 1200..1800 {
        let suspects = inspect(&mut Inspector::new(), &message(&[], TEXTS[0], NOW + seconds, 0), Arrival::Before(NOW));
        assert!(suspects.is_empty(), "{seconds}: {:?}", names(&suspects.sure));
    }
}
