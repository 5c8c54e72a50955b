//! What a decoder or receiver makes of right messages, and of those that are cut short.

use crate::adapter::hello::Role;
use crate::adapter::protocol::Status;
use crate::diagnosis::lab::Lab;
use crate::diagnosis::lab::message::Message;
use crate::diagnosis::lab::reading::{read, read_at, reads_right_message};
use crate::diagnosis::mistakes::key_patterns::KeyPattern;
use crate::diagnosis::mistakes::misbehaviour::Misbehaviour;
use crate::diagnosis::mistakes::rule::Rule;
use crate::diagnosis::mistakes::season::Season;
use crate::diagnosis::search::{all_where, bisect, bisect_count, require};
use crate::run::trial_state::START;
use crate::standards::boskrypt::message::HEADER_BITS;
use crate::standards::boskrypt::{Key, charset, iv};

pub(super) fn examine(lab: &mut Lab) {
    lab.probe(Rule::ExactText, last_septet);
    lab.probe(Rule::TextLength, longest_text);
    lab.probe(Rule::ExactText, capitals);
    lab.probe(Rule::ExactText, |lab| {
        changed_characters(|text| {
            let message = Message::of(lab, text);
            read(lab, &message).filter(|reading| reading.status == Some(Status::Ok)).map(|reading| reading.text)
        })
    });
    lab.probe(Rule::ExactText, |lab| {
        let message = Message::of(lab, "ZUG   1");
        (read(lab, &message)?.text == "ZUG 1").then_some(Misbehaviour::BlanksMerged)
    });
    lab.probe(Rule::ExactText, blanks);
    lab.probe(Rule::WholeKey, |lab| {
        let patterns = KeyPattern::failing(|bytes| {
            let message = Message { key: Some(Key(bytes)), ..Message::new(lab) };
            Some(read(lab, &message)?.reveals(&message))
        })?;
        Some(Misbehaviour::KeyValueFails { patterns })
    });
    lab.probe(Rule::Timestamp, |lab| {
        wrong_times(|time| {
            let message = Message::new(lab);
            let reading = read_at(lab, &message, time)?;
            Some(reading.reveals(&message) && reading.is_on_time)
        })
    });
    lab.probe(Rule::IvFields, signed_index);
}

/// The end of the text depends on the checks, so it is probed after them.
pub(super) fn examine_ends(lab: &mut Lab) {
    lab.probe(Rule::PaddingRemoval, padding);
    lab.probe(Rule::CutMessages, refused_cuts);
    lab.probe(Rule::CutMessages, spare_bits);
    lab.probe(Rule::CutMessages, lost_group);
}

fn longest_text(lab: &mut Lab) -> Option<Misbehaviour> {
    reads_right_message(lab)?;
    let most = lab.hello.max_text();
    let message = Message::of_length(lab, most);
    let reading = read(lab, &message)?;
    if reading.reveals(&message) {
        // A display may mark the place where it has cut the text.
        let shown = reading.text.strip_suffix("...").or(reading.text.strip_suffix('…')).unwrap_or(&reading.text);
        require(shown.len() < most && message.text.starts_with(shown))?;
        return Some(Misbehaviour::TextCut {
            length: shown.len(),
            breaks_hash: reading.status == Some(Status::Damaged),
        });
    }
    let length = bisect_count(10, most, |length| {
        let message = Message::of_length(lab, length);
        Some(read(lab, &message)?.reveals(&message))
    })?;
    Some(Misbehaviour::LongTextRefused { length })
}

fn capitals(lab: &mut Lab) -> Option<Misbehaviour> {
    let message = Message::of(lab, "Brand in Halle");
    require(read(lab, &message)?.text == "BRAND IN HALLE")?;
    Some(Misbehaviour::TextInCapitals)
}

/// `carry` gives what becomes of a text.
pub(super) fn changed_characters(mut carry: impl FnMut(&str) -> Option<String>) -> Option<Misbehaviour> {
    let mut becomes = |part: &str| {
        let got = carry(&format!("X{part}X"))?.replace('@', "§");
        Some(got.strip_prefix('X')?.strip_suffix('X')?.to_owned())
    };
    require(becomes("")?.is_empty())?;
    let (mut from, mut to) = (Vec::new(), Vec::new());
    // The pieces are short, so that a display that cuts or wraps does not matter.
    for piece in charset::printable().collect::<Vec<_>>().chunks(12) {
        if becomes(&String::from_iter(piece)).is_some_and(|got| got.chars().eq(piece.iter().copied())) {
            continue;
        }
        for character in piece.iter().map(char::to_string) {
            let got = becomes(&character).filter(|got| got.len() <= 20)?;
            if got != character {
                from.push(character);
                to.push(got);
            }
        }
    }
    require(!from.is_empty())?;
    Some(Misbehaviour::CharactersChanged { from, to })
}

fn blanks(lab: &mut Lab) -> Option<Misbehaviour> {
    reads_right_message(lab)?;
    let message = Message::of(lab, " BRAND 1  ");
    let reading = read(lab, &message)?;
    // Blanks at the end cannot be seen on a display, but losing them before the hash is checked shows as damage.
    let loses_end =
        if lab.role == Role::Decoder { !reading.text.ends_with("  ") } else { reading.status == Some(Status::Damaged) };
    require(reading.text.trim() == "BRAND 1" && (loses_end || !reading.text.starts_with(' ')))?;
    Some(Misbehaviour::BlanksDropped)
}

/// `is_right` tells whether the product handles a timestamp rightly.
pub(super) fn wrong_times(mut is_right: impl FnMut(i64) -> Option<bool>) -> Option<Misbehaviour> {
    // It is a January, as `START` is, in the last year that a timestamp can hold.
    const LATE: i64 = 5_681_000_000;
    const _: () = assert!(LATE < iv::EPOCH + u32::MAX as i64);
    require(is_right(START)?)?;
    if let Some((season, time)) = Season::failing(&mut is_right) {
        return Some(Misbehaviour::TimestampWrongOn { season, time });
    }
    require(!is_right(LATE)?)?;
    Some(Misbehaviour::TimestampWrongFrom { time: bisect(START, LATE, is_right)? + 1 })
}

fn signed_index(lab: &mut Lab) -> Option<Misbehaviour> {
    require(lab.role == Role::Decoder)?;
    let message = Message { index: 200, ..Message::new(lab) };
    require(read(lab, &message)?.key_index == Some(200 - 256))?;
    Some(Misbehaviour::IndexSigned)
}

fn padding(lab: &mut Lab) -> Option<Misbehaviour> {
    let most = lab.hello.max_text() - 10;
    let mut is_removed = |padding| {
        let message = Message { padding, ..Message::new(lab) };
        let reading = read(lab, &message)?;
        require(reading.reveals(&message))?;
        Some(reading.is_exactly(&message))
    };
    require(is_removed(0)? && !is_removed(most)?)?;
    match bisect_count(0, most, is_removed)? {
        // One NUL can hide in the spare bits of the last byte.
        0 | 1 => Some(Misbehaviour::PaddingKept),
        count => Some(Misbehaviour::PaddingPartlyRemoved { count }),
    }
}

fn last_septet(lab: &mut Lab) -> Option<Misbehaviour> {
    reads_right_message(lab)?;
    // With the marker, twelve characters fill fourteen bytes exactly.
    let message = Message::of_length(lab, 12);
    require(read(lab, &message)?.text == message.text[..11])?;
    Some(Misbehaviour::LastSeptetLost)
}

/// Bits are left over after the last character unless text and marker fill whole bytes, as twelve characters do.
pub(super) fn partial_code(lab: &mut Lab) -> Option<Misbehaviour> {
    let mut extra = |length| {
        let message = Message::of_length(lab, length);
        Some(read(lab, &message)?.text.strip_prefix(&message.text)?.to_owned())
    };
    let character = extra(10)?;
    require(character.chars().count() == 1 && extra(12)?.is_empty() && extra(14)? == character)?;
    Some(Misbehaviour::PartialCodeRead { character })
}

/// A message that is cut within its text. Two or three characters after a whole group have some spare bits.
fn cut_message(lab: &mut Lab, remainder: usize, has_spare_bits_set: bool) -> Option<Message> {
    // The bits follow from the time, and a product that holds a setup has its own.
    require(!lab.has_setup())?;
    // About one in sixteen has spare bits of zero.
    for _ in 0..500 {
        let message = Message { keep: 40 + remainder, ..Message::of_length(lab, 30) };
        let on_air = message.on_air(&lab.codec, START);
        let bytes = (lab.codec.unarmor)(&on_air)?;
        if remainder < 2 || (lab.codec.armor)(&bytes).starts_with(&on_air) != has_spare_bits_set {
            return Some(message);
        }
    }
    None
}

fn refused_cuts(lab: &mut Lab) -> Option<Misbehaviour> {
    // The control is a damaged message that is whole.
    let whole = Message::of_length(lab, 30).damaged();
    require(read(lab, &whole)?.reveals(&whole))?;
    let remainders = all_where(0..4, |remainder| is_cut_refused(lab, remainder, false))?;
    require(!remainders.is_empty())?;
    Some(Misbehaviour::CutRefused { remainders })
}

fn is_cut_refused(lab: &mut Lab, remainder: usize, has_spare_bits_set: bool) -> Option<bool> {
    let message = cut_message(lab, remainder, has_spare_bits_set)?;
    Some(!read(lab, &message)?.reveals(&message))
}

fn spare_bits(lab: &mut Lab) -> Option<Misbehaviour> {
    require(is_cut_refused(lab, 2, true)? && !is_cut_refused(lab, 2, false)?)?;
    Some(Misbehaviour::SpareBitsRefused)
}

fn lost_group(lab: &mut Lab) -> Option<Misbehaviour> {
    let message = cut_message(lab, 3, false)?;
    let characters_in = |kept: usize| (kept * 6 / 8 * 8 - HEADER_BITS) / 7;
    require(read(lab, &message)?.text == message.text[..characters_in(40)] && characters_in(43) > characters_in(40))?;
    Some(Misbehaviour::CutLosesGroup)
}
