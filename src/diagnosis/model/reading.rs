//! How the model reads a message, as a decoder or as a receiver.

use super::Mistakes;
use crate::adapter::protocol::{Decoded, Status};
use crate::diagnosis::mistakes::Condition;
use crate::diagnosis::mistakes::misbehaviour::Misbehaviour::*;
use crate::standards::boskrypt::message::{Codec, IV_BYTES, Opened, length_without};
use crate::standards::boskrypt::{Decrypted, Key};

/// Whether a message meets a condition that is about its content.
pub(super) fn meets(condition: Condition, opened: Option<&Opened>) -> bool {
    opened.is_some_and(|opened| match condition {
        // One NUL may be no more than the spare bits of the last byte.
        Condition::WithPadding => opened.plaintext.padding > 1,
        Condition::WithLongText => opened.plaintext.codes.len() >= Condition::LONG_TEXT,
        _ => false,
    })
}

/// The key that the product really uses.
pub(super) fn used_key(mistakes: &Mistakes, key: &Key) -> Key {
    let is_spoilt =
        measured!(mistakes, KeyValueFails { patterns } => patterns.iter().any(|pattern| pattern.is_in(&key.0)));
    if is_spoilt == Some(true) { Key(key.0.map(|byte| !byte)) } else { *key }
}

/// The time that the product takes `time` for. How far off it is does not matter to a case.
pub(super) fn used_time(mistakes: &Mistakes, time: i64) -> i64 {
    const ERROR_SECONDS: i64 = 1_000_000;
    let is_wrong = measured!(mistakes, TimestampWrongFrom { time: from } if time >= *from => ())
        .or(measured!(mistakes, TimestampWrongOn { season, .. } if season.covers(time) => ()));
    if is_wrong.is_some() { time - ERROR_SECONDS } else { time }
}

/// The changes to a text that a product makes on its way in or out.
pub(super) fn changed_text(mistakes: &Mistakes, text: &str) -> String {
    let mut text = text.to_owned();
    for mistake in &mistakes.0 {
        match mistake {
            TextCut { length, .. } => text = text.chars().take(*length).collect(),
            TextInCapitals => text.make_ascii_uppercase(),
            BlanksDropped => text = text.trim_matches(' ').to_owned(),
            LineBreaksLost { replacement } => text = text.replace("\r\n", replacement),
            OnlyFirstLine => text.truncate(text.find('\r').unwrap_or(text.len())),
            BlanksMerged => text = text.split(' ').filter(|word| !word.is_empty()).collect::<Vec<_>>().join(" "),
            CharacterDropped { character } => text = text.replace(character, ""),
            CharactersChanged { from, to } => {
                let change = |character: String| {
                    from.iter().position(|one| *one == character).map_or(character, |at| to[at].clone())
                };
                text = text.chars().map(|character| change(character.into())).collect();
            }
            _ => {}
        }
    }
    text
}

/// `number` counts the messages that the product has handled, with this one.
pub(super) fn open(mistakes: &Mistakes, codec: &Codec, key: &Key, message: &str, number: usize) -> Option<Opened> {
    let mut opened = codec.open(&used_key(mistakes, key), readable_part(mistakes, codec, message)?)?;
    let length = opened.plaintext.codes.len() + opened.plaintext.padding;
    let is_refused = measured!(mistakes, LongTextRefused { length: most } if length > *most => ())
        .or(measured!(mistakes, FailsFromMessage { number: from, .. } if number >= *from => ()));
    if is_refused.is_some() {
        return None;
    }
    opened.iv.time = used_time(mistakes, opened.iv.time);
    find_end_of_text(mistakes, codec, &mut opened);
    check(mistakes, codec, key, message, &mut opened);
    if !(codec.marker.len() + length).is_multiple_of(8) {
        opened.plaintext.text += measured!(mistakes, PartialCodeRead { character } => character.as_str()).unwrap_or("");
    }
    Some(opened)
}

fn readable_part<'a>(mistakes: &Mistakes, codec: &Codec, message: &'a str) -> Option<&'a str> {
    let remainder = message.len() % 4;
    let has_spare_bits_set =
        || remainder > 1 && (codec.unarmor)(message).is_some_and(|bytes| !(codec.armor)(&bytes).starts_with(message));
    // A cut between two groups looks like a whole message, so a product that refuses it does so by the hash.
    let is_refused = measured!(mistakes, CutRefused { remainders } => remainder > 0 && remainders.contains(&remainder));
    if is_refused == Some(true) || (mistakes.has(SpareBitsRefused) && has_spare_bits_set()) {
        return None;
    }
    if mistakes.has(CutLosesGroup) { message.get(..message.len() - remainder) } else { Some(message) }
}

fn find_end_of_text(mistakes: &Mistakes, codec: &Codec, opened: &mut Opened) {
    let plaintext = &mut opened.plaintext;
    let before = plaintext.codes.len();
    let ends_on_a_byte = (codec.marker.len() + before).is_multiple_of(8);
    if mistakes.has(LastSeptetLost) && plaintext.padding == 0 && ends_on_a_byte {
        plaintext.codes.pop();
    }
    if let Some(length) = measured!(mistakes, TextCut { length, breaks_hash: true } => *length) {
        plaintext.codes.truncate(length);
    }
    if mistakes.has(BlanksDropped) {
        plaintext.codes.truncate(length_without(b' ', &plaintext.codes));
    }
    let removed =
        measured!(mistakes, PaddingKept => 1).or(measured!(mistakes, PaddingPartlyRemoved { count } => *count));
    let kept = plaintext.padding.saturating_sub(removed.unwrap_or(usize::MAX));
    plaintext.codes.extend(vec![codec.fill; kept]);
    if plaintext.codes.len() != before {
        plaintext.text = (codec.decode_text)(&plaintext.codes);
        opened.checks.hash = (codec.hash_holds)(codec, plaintext, &opened.hash);
    }
}

/// Lets the checks hold that the product does not make.
fn check(mistakes: &Mistakes, codec: &Codec, key: &Key, message: &str, opened: &mut Opened) {
    let (due, sent) = (codec.hash(&opened.plaintext), opened.hash);
    let wrong_hash_bits = due.iter().zip(sent).rev().fold(0, |bits, (due, sent)| bits << 8 | u64::from(due ^ sent));
    let wrong_crc_bits = (codec.crc)(&opened.iv_bytes[..IV_BYTES - 1]) ^ opened.iv_bytes[IV_BYTES - 1];
    let is_hash_right = opened.checks.hash;
    let checks = &mut opened.checks;
    for mistake in &mistakes.0 {
        match mistake {
            HashNotChecked => checks.hash = true,
            HashPartlyChecked { ignored, .. } => checks.hash |= wrong_hash_bits & !ignored == 0,
            HashEndsAtZero => {
                checks.hash |= due.split(|&byte| byte == 0).next() == sent.split(|&byte| byte == 0).next()
            }
            BlankHashAccepted => checks.hash |= sent == [0; 5] || sent == [0xFF; 5],
            CrcNotChecked => checks.crc = true,
            CrcPartlyChecked { ignored, .. } => checks.crc |= wrong_crc_bits & !ignored == 0,
            HashExcusesCrc => checks.crc |= is_hash_right,
            MarkerNotChecked => checks.marker = true,
            HashExcusesMarker => checks.marker |= is_hash_right,
            MarkerPartlyChecked { letters } => {
                // Read without a marker, the text starts with whatever stands in its place.
                let start = Codec { marker: b"", ..*codec }.open(key, message).map(|all| all.plaintext.codes);
                let fits = |(due, got): (&u8, &u8)| due == got || letters.contains(char::from(*due));
                checks.marker |=
                    start.is_some_and(|start| start.len() > 2 && codec.marker.iter().zip(&start).all(fits));
            }
            _ => {}
        }
    }
    if mistakes.has(DamagedUnreadable) {
        checks.marker &= checks.hash;
    }
    if mistakes.has(DamagedWithoutText) && !checks.hash {
        opened.plaintext.text.clear();
    }
}

pub(super) fn decode(mistakes: &Mistakes, codec: &Codec, key: &Key, message: &str, number: usize) -> Decoded {
    let mut decoded = Decoded::from(Decrypted::from(open(mistakes, codec, key, message, number)));
    decoded.text = decoded.text.map(|text| changed_text(mistakes, &text));
    if mistakes.has(IndexSigned) && decoded.status != Status::Undecodable {
        decoded.key_index = decoded.key_index.map(|index| i64::from(index as i8));
    }
    decoded
}
