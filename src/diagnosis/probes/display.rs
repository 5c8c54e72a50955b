//! What an adapter leaves in `display` besides the text, and how a display lays the text out.

use crate::diagnosis::lab::Lab;
use crate::diagnosis::lab::device::Device;
use crate::diagnosis::lab::message::Message;
use crate::diagnosis::lab::reading::{read, reads_right_message};
use crate::diagnosis::mistakes::misbehaviour::Misbehaviour;
use crate::diagnosis::mistakes::rule::Rule;
use crate::diagnosis::search::require;
use crate::standards::boskrypt::receiver::{Mode, OnExpired, Warning};
use crate::support::text::shorten;

/// So much of a device's own words is enough to recognise them.
const LONGEST_QUOTE: usize = 60;

pub(super) fn examine(lab: &mut Lab) {
    lab.probe(Rule::AdapterDisplay, warning_in_display);
    lab.probe(Rule::AdapterDisplay, display_without_message);
    lab.probe(Rule::AdapterDisplay, wrapped_lines);
    lab.probe(Rule::LineBreaks, line_breaks);
    lab.probe(Rule::ExactText, earlier_text);
}

/// What stands before and after `text` on the display, unless that is only blanks at the end.
fn around(text: &str, shown: &str) -> Option<(String, String)> {
    let (before, after) = shown.split_once(text)?;
    require(!before.is_empty() || !after.is_empty())?;
    require(before.len().max(after.len()) <= LONGEST_QUOTE)?;
    Some((before.to_owned(), after.to_owned()))
}

pub(super) fn own_words(lab: &mut Lab) -> Option<Misbehaviour> {
    let mut device = Device::new(lab)?;
    let alarm = device.alarm();
    let reaction = device.deliver(&alarm)?;
    let (before, after) = around(&alarm.text, &device.shown(&reaction, &alarm))?;
    // The marker and the padding belong to the message, so they are no words of the device.
    let is_marker = before.ends_with("ENCR") || (!before.is_empty() && "ENCR".ends_with(&before));
    require(!is_marker && !after.starts_with('\0'))?;
    // What spoils the hash is in the decrypted text too.
    require(!reaction.warns(Warning::Damaged))?;
    Some(Misbehaviour::OwnWordsInDisplay { before, after })
}

fn warning_in_display(lab: &mut Lab) -> Option<Misbehaviour> {
    reads_right_message(lab)?;
    let mut device = Device::new(lab)?;
    for message in [device.alarm().aged(86_400 + 43_000), device.alarm().damaged()] {
        let reaction = device.deliver(&message)?;
        let is_warned = reaction.warns(Warning::Expired) || reaction.warns(Warning::Damaged);
        if let Some((before, after)) = around(&message.text, &device.shown(&reaction, &message)).filter(|_| is_warned) {
            return Some(Misbehaviour::WarningInDisplay { before, after });
        }
    }
    None
}

fn display_without_message(lab: &mut Lab) -> Option<Misbehaviour> {
    let can_discard = lab.hello.reactions_to_expiry().contains(&OnExpired::Discard);
    let mut device = Device::with(lab, |settings| {
        if can_discard {
            settings.on_expired = OnExpired::Discard;
        } else {
            settings.mode = Mode::CryptoOnly;
        }
    })?;
    let earlier = device.message("BRAND 1");
    require(device.rings(&earlier)?)?;
    let hidden = if can_discard { device.alarm().aged(86_400 + 43_000) } else { device.alarm().plain() };
    let reaction = device.deliver(&hidden)?;
    let text = reaction.display.filter(|text| !text.is_empty() && !text.contains(&hidden.text[..4]))?;
    require(!reaction.alarm)?;
    Some(Misbehaviour::DisplayWithoutMessage { text: shorten(&text, LONGEST_QUOTE) })
}

fn line_breaks(lab: &mut Lab) -> Option<Misbehaviour> {
    let message = Message::of(lab, "ZEILE1\r\nZEILE2");
    let text = read(lab, &message)?.text;
    if text == "ZEILE1" {
        return reads_right_message(lab).map(|()| Misbehaviour::OnlyFirstLine);
    }
    let replacement = text.strip_prefix("ZEILE1")?.strip_suffix("ZEILE2")?;
    require(!["\r\n", "\n", "\r"].contains(&replacement) && replacement.len() <= LONGEST_QUOTE)?;
    Some(Misbehaviour::LineBreaksLost { replacement: replacement.to_owned() })
}

fn wrapped_lines(lab: &mut Lab) -> Option<Misbehaviour> {
    let message = Message::of_length(lab, 100);
    let text = read(lab, &message)?.text;
    let width = text.find(['\r', '\n'])?;
    require(width > 0 && message.text.starts_with(&text.replace(['\r', '\n'], "")))?;
    Some(Misbehaviour::LinesWrapped { width })
}

fn earlier_text(lab: &mut Lab) -> Option<Misbehaviour> {
    let (long, short) = (Message::of_length(lab, 16), Message::new(lab));
    let mut device = Device::new(lab)?;
    require(device.read(&long)?.is_exactly(&long))?;
    require(device.read(&short)?.text == short.text.clone() + &long.text[short.text.len()..])?;
    Some(Misbehaviour::EarlierTextRemains)
}
