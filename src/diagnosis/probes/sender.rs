//! What a sender makes of a text, a time and a key index.

use std::time::Duration;

use super::texts::{changed_characters, wrong_times};
use crate::adapter::hello::Feature;
use crate::adapter::protocol::{Encrypt, Reply, Request};
use crate::diagnosis::lab::Lab;
use crate::diagnosis::lab::message::new_text;
use crate::diagnosis::mistakes::Condition;
use crate::diagnosis::mistakes::key_patterns::KeyPattern;
use crate::diagnosis::mistakes::misbehaviour::Misbehaviour;
use crate::diagnosis::mistakes::rule::Rule;
use crate::diagnosis::search::{bisect_count, first_where, require};
use crate::run::judge::sender::OWN_CLOCK_TOLERANCE_SECONDS;
use crate::run::trial_state::START;
use crate::standards::boskrypt::Key;
use crate::standards::boskrypt::address::Sub;
use crate::standards::boskrypt::message::{MAX_TEXT, Opened};
use crate::suite::values::sample_key;

/// German time as POSIX `TZ` rules.
const WINTER_ALL_YEAR: &str = "CET-1";
const SUMMER_ALL_YEAR: &str = "CET-1CEST,0/0,J365/25";

pub(super) fn examine(lab: &mut Lab) {
    lab.probe(Rule::KeyPerAddress, old_key);
    lab.probe(Rule::WholeKey, |lab| {
        let patterns =
            KeyPattern::failing(|bytes| Some(send(lab, |request| request.key = Some(Key(bytes)))?.is_some()))?;
        Some(Misbehaviour::KeyValueFails { patterns })
    });
    lab.probe(Rule::Timestamp, timestamp);
    lab.probe_at_length(Rule::Timestamp, own_clock_stands_still);
    lab.probe_at_length(Rule::Timestamp, summer_time);
    lab.probe(Rule::Timestamp, |lab| {
        require(lab.hello.has(Feature::SetTime))?;
        wrong_times(|time| {
            Some(send(lab, |request| request.time = Some(time))?.is_some_and(|sent| sent.iv.time == time))
        })
    });
    lab.probe(Rule::TextLength, longest_text);
    lab.probe(Rule::TextLength, too_long_text);
    lab.probe(Rule::TextLength, limit_in_bytes);
    lab.probe(Rule::ExactText, |lab| becomes(lab, "Brand in Halle", &["BRAND IN HALLE"], Misbehaviour::TextInCapitals));
    lab.probe(Rule::ExactText, |lab| changed_characters(|text| sent_text(lab, text)));
    lab.probe(Rule::ExactText, |lab| becomes(lab, "ZUG   1", &["ZUG 1"], Misbehaviour::BlanksMerged));
    lab.probe(Rule::ExactText, |lab| {
        becomes(lab, " BRAND ", &["BRAND", " BRAND", "BRAND "], Misbehaviour::BlanksDropped)
    });
    lab.probe(Rule::ExactText, line_breaks);
    lab.probe(Rule::ForeignCharacters, foreign_character);
    lab.probe(Rule::KeyIndex, index);
    lab.probe(Rule::KeyIndex, index_on_ordinary_alarm);
}

/// Asks for a message in the lab's setup, with a change. `None` inside is a refusal.
pub(super) fn ask(lab: &mut Lab, change: impl FnOnce(&mut Encrypt)) -> Option<Option<String>> {
    Some(ask_with_key(lab, change)?.map(|(_, message)| message))
}

/// The message comes with the key that it should have.
fn ask_with_key(lab: &mut Lab, change: impl FnOnce(&mut Encrypt)) -> Option<Option<(Key, String)>> {
    let mut request = Encrypt {
        time: lab.hello.has(Feature::SetTime).then_some(START),
        pad: lab.condition == Some(Condition::WithPadding),
        ..Encrypt::new(Key::TEST, "BRAND 1")
    };
    if lab.condition == Some(Condition::OnTextRic) {
        (request.sub, request.key_index) = (Sub::E, 77);
    }
    change(&mut request);
    lab.fit_request(&mut request)?;
    let key = request.key.unwrap_or(Key::TEST);
    let Reply::Message { mut message } = lab.call(&Request::Encrypt(request))? else { return Some(None) };
    for mistake in lab.misbehaviours() {
        if let Misbehaviour::FramingInMessage { before, after } = mistake {
            let inside = message.chars().count().saturating_sub(before.chars().count() + after.chars().count());
            message = message.chars().skip(before.chars().count()).take(inside).collect();
        }
    }
    Some(Some((key, message)))
}

/// `None` inside if the sender refuses, or if its message cannot be read with the key of the request.
pub(super) fn send(lab: &mut Lab, change: impl FnOnce(&mut Encrypt)) -> Option<Option<Opened>> {
    Some(ask_with_key(lab, change)?.and_then(|(key, message)| open(lab, key, &message)))
}

pub(super) fn open(lab: &Lab, key: Key, message: &str) -> Option<Opened> {
    // A codec without a marker has only the hash to show that the key is right.
    let is_read = |opened: &Opened| if lab.codec.marker.is_empty() { opened.checks.hash } else { opened.checks.marker };
    lab.codec.open(&key, message).filter(is_read)
}

fn sent_text(lab: &mut Lab, text: &str) -> Option<String> {
    Some(send(lab, |request| request.text = text.into())??.plaintext.text)
}

fn becomes(lab: &mut Lab, text: &str, wrong: &[&str], mistake: Misbehaviour) -> Option<Misbehaviour> {
    wrong.contains(&sent_text(lab, text)?.as_str()).then_some(mistake)
}

fn old_key(lab: &mut Lab) -> Option<Misbehaviour> {
    let [old, new] = ["old", "new"].map(sample_key);
    // Each try has an address of its own, for which the sender has seen no key yet.
    let ric = 10_000 + u32::from(lab.next_serial());
    send(lab, |request| (request.ric, request.key) = (ric, Some(old)))??;
    let message = ask(lab, |request| (request.ric, request.key) = (ric, Some(new)))??;
    open(lab, old, &message).map(|_| Misbehaviour::OldKeyUsed)
}

fn timestamp(lab: &mut Lab) -> Option<Misbehaviour> {
    if !lab.hello.has(Feature::SetTime) {
        let now = lab.senders_time();
        let error = send(lab, |_| {})??.iv.time - now;
        require(error.abs() > OWN_CLOCK_TOLERANCE_SECONDS)?;
        // The request takes a moment, so the seconds say nothing.
        return Some(Misbehaviour::TimestampOff { seconds: (error + 30).div_euclid(60) * 60 });
    }
    let mut stamps = Vec::new();
    for time in [START, START + 100_001] {
        stamps.push((time, send(lab, |request| request.time = Some(time))??.iv.time));
    }
    let errors: Vec<i64> = stamps.iter().map(|(time, stamp)| stamp - time).collect();
    if errors == [0, 0] {
        None
    } else if stamps[0].1 == stamps[1].1 {
        Some(Misbehaviour::TimestampStandsStill)
    } else if errors[0] == errors[1] {
        Some(Misbehaviour::TimestampOff { seconds: errors[0] })
    } else {
        let fits = |unit: &i64| stamps.iter().all(|(time, stamp)| stamp % unit == 0 && (stamp - time).abs() < *unit);
        [3600, 60, 10, 2].into_iter().find(fits).map(|seconds| Misbehaviour::TimestampRounded { seconds })
    }
}

fn own_clock_stands_still(lab: &mut Lab) -> Option<Misbehaviour> {
    require(!lab.hello.has(Feature::SetTime) && !lab.hello.waits_in_real_time())?;
    let first = send(lab, |_| {})??.iv.time;
    // A clock that counts whole minutes need not move within a second.
    require(first % 60 != 0)?;
    lab.sleep(Duration::from_millis(1100));
    require(send(lab, |_| {})??.iv.time == first)?;
    Some(Misbehaviour::TimestampStandsStill)
}

fn summer_time(lab: &mut Lab) -> Option<Misbehaviour> {
    // A sender that uses local time in winter too is named for that already.
    require(lab.codec.zone_offset == 0)?;
    let mut stamp_in = |zone: &str| {
        lab.restart_in_zone(Some(zone));
        send(lab, |_| {}).flatten().map(|sent| sent.iv.time)
    };
    let stamps = stamp_in(WINTER_ALL_YEAR).zip(stamp_in(SUMMER_ALL_YEAR));
    lab.restart();
    // The start of a process takes a moment, so the difference is rounded to half an hour.
    let seconds = stamps.map(|(winter, summer)| (summer - winter + 900).div_euclid(1800) * 1800)?;
    (seconds != 0).then_some(Misbehaviour::TimestampFollowsSummerTime { seconds })
}

fn is_sent(lab: &mut Lab, text: &str) -> Option<bool> {
    Some(ask(lab, |request| request.text = text.into())?.is_some())
}

fn longest_text(lab: &mut Lab) -> Option<Misbehaviour> {
    let most = lab.hello.max_text();
    let text = new_text(lab, most);
    require(sent_text(lab, &text[..10])? == text[..10])?;
    if !is_sent(lab, &text)? {
        let length = bisect_count(10, most, |length| is_sent(lab, &text[..length]))?;
        // Random padding can make the edge a matter of chance.
        require(
            (0..4)
                .all(|_| is_sent(lab, &text[..length]) == Some(true) && is_sent(lab, &text[..=length]) == Some(false)),
        )?;
        return Some(Misbehaviour::LongTextRefused { length });
    }
    let sent = sent_text(lab, &text)?;
    require(sent.len() < most && text.starts_with(&sent))?;
    Some(Misbehaviour::TextCut { length: sent.len(), breaks_hash: false })
}

fn too_long_text(lab: &mut Lab) -> Option<Misbehaviour> {
    let text = new_text(lab, MAX_TEXT + 1);
    require(sent_text(lab, &text)? == text)?;
    Some(Misbehaviour::NoLengthLimit)
}

fn limit_in_bytes(lab: &mut Lab) -> Option<Misbehaviour> {
    let most = lab.hello.max_text();
    let mut is_whole = |text: String| {
        Some(send(lab, |request| request.text = text.clone())?.is_some_and(|sent| sent.plaintext.text == text))
    };
    // In UTF-8 each umlaut takes two bytes.
    require(!is_whole("ü".repeat(most))? && is_whole("ü".repeat(most / 2))? && is_whole("U".repeat(most))?)?;
    Some(Misbehaviour::LimitInBytes { cuts: is_sent(lab, &"ü".repeat(most))? })
}

fn line_breaks(lab: &mut Lab) -> Option<Misbehaviour> {
    let sent = sent_text(lab, "ZEILE1\r\nZEILE2")?;
    match sent.strip_prefix("ZEILE1")?.strip_suffix("ZEILE2")? {
        "\r\n" => None,
        "\n" => Some(Misbehaviour::CharacterDropped { character: "\r".into() }),
        "\r" => Some(Misbehaviour::CharacterDropped { character: "\n".into() }),
        replacement => Some(Misbehaviour::LineBreaksLost { replacement: replacement.chars().take(20).collect() }),
    }
}

fn foreign_character(lab: &mut Lab) -> Option<Misbehaviour> {
    let mut is_intact = |text: &str| Some(send(lab, |request| request.text = text.into())??.checks.hash);
    require(is_intact("Cafe 1")? && !is_intact("Café 1")?)?;
    Some(Misbehaviour::ForeignCharacterSpoils)
}

fn index(lab: &mut Lab) -> Option<Misbehaviour> {
    require(lab.hello.has(Feature::FastText))?;
    let mut sent_for =
        |index: u8| Some(send(lab, |request| (request.sub, request.key_index) = (Sub::E, index))??.iv.key_index);
    let mask = sent_for(255)?;
    require(mask != 255 && sent_for(77)? == 77 & mask && mask.count_ones() == mask.trailing_ones())?;
    Some(if mask == 0 { Misbehaviour::IndexNotSent } else { Misbehaviour::IndexPartlySent { bits: mask.count_ones() } })
}

fn index_on_ordinary_alarm(lab: &mut Lab) -> Option<Misbehaviour> {
    if lab.hello.has(Feature::FastText) {
        // An index may be left over from the alarm before.
        send(lab, |request| (request.sub, request.key_index) = (Sub::E, 77))??;
    }
    first_where(Sub::ON_AIR, |sub| Some(send(lab, |request| request.sub = sub)??.iv.key_index != 0))?;
    Some(Misbehaviour::IndexOnOrdinaryAlarm)
}

pub(super) fn sends_right_message(lab: &mut Lab) -> Option<bool> {
    let is_right = |sent: Opened| sent.checks.is_intact() && sent.plaintext.text == "BRAND 1" && sent.iv.key_index == 0;
    Some(send(lab, |_| {})?.is_some_and(is_right))
}
