//! Which messages a receiver takes for copies of one another (Part 1 B17).

use crate::diagnosis::lab::Lab;
use crate::diagnosis::lab::device::{Device, USUAL_PERIOD_SECONDS};
use crate::diagnosis::lab::message::{Message, new_text};
use crate::diagnosis::mistakes::Condition;
use crate::diagnosis::mistakes::misbehaviour::Misbehaviour;
use crate::diagnosis::mistakes::rule::Rule;
use crate::diagnosis::search::{bisect_count, first_where, require};
use crate::standards::boskrypt::receiver::{self, Mode, OnExpired, Settings};

/// An age beyond every limit that can be programmed.
const OLD_SECONDS: i64 = 30_000;

/// These mistakes silence the alarms of other probes, so they must be known before those run.
pub(super) fn examine_lost_alarms(lab: &mut Lab) {
    lab.probe(Rule::AdapterReset, old_texts);
    lab.probe(Rule::Duplicates, other_texts);
    lab.probe(Rule::Duplicates, same_iv);
    lab.probe(Rule::Expiry, older_timestamp);
}

pub(super) fn examine(lab: &mut Lab) {
    lab.probe_everywhere(Rule::Duplicates, copies);
    lab.probe(Rule::Duplicates, compared_length);
    lab.probe(Rule::Duplicates, |lab| alike(lab, "BRAND Halle 1", "Brand HALLE 1", Misbehaviour::CopiesIgnoreCase));
    lab.probe(Rule::Duplicates, |lab| alike(lab, "BRAND 1 23", "BRAND 123", Misbehaviour::CopiesIgnoreBlanks));
    lab.probe(Rule::Duplicates, |lab| alike(lab, "BRAND 14", "BRAND 52", Misbehaviour::CopiesIgnoreDigits));
    lab.probe(Rule::Duplicates, |lab| alike(lab, "BRAND GROSS", "BRAND", Misbehaviour::CopiesByPrefix));
    lab.probe(Rule::Duplicates, |lab| alike(lab, "BRAND\r\nWEG", "BRAND\r\nPLATZ", Misbehaviour::CopiesByFirstLine));
    lab.probe(Rule::Duplicates, same_crc);
    lab.probe(Rule::Duplicates, plain_copies);
    lab.probe(Rule::Duplicates, expired_copies);
    lab.probe(Rule::Duplicates, memory);
    lab.probe(Rule::Duplicates, discarded);
    lab.probe(Rule::Duplicates, hidden);
}

/// A receiver with the usual period, which a setup with a password would not have.
pub(super) fn with_period<'l, 'p>(lab: &'l mut Lab<'p>, change: fn(&mut Settings)) -> Option<Device<'l, 'p>> {
    let period = lab.hello.duplicate_period_for(USUAL_PERIOD_SECONDS);
    require(period > 0)?;
    Device::with(lab, |settings| {
        settings.duplicate_seconds = period;
        change(settings);
    })
}

/// Sends two messages that `make` derives from a new alarm. The first must ring.
fn suppresses(lab: &mut Lab, make: impl FnOnce(&Message) -> [Message; 2]) -> Option<bool> {
    let mut device = with_period(lab, |_| {})?;
    let [first, second] = make(&device.alarm());
    require(device.rings(&first)?)?;
    Some(!device.rings(&second)?)
}

/// The control of most probes.
pub(super) fn suppresses_copies(lab: &mut Lab) -> Option<()> {
    require(suppresses(lab, |alarm| [alarm.clone(), alarm.copy().aged(-1)])?)
}

fn old_texts(lab: &mut Lab) -> Option<Misbehaviour> {
    let mut device = with_period(lab, |_| {})?;
    let alarm = device.alarm();
    require(device.rings(&alarm)?)?;
    let mut device = with_period(lab, |_| {})?;
    require(!device.rings(&alarm)? && device.works()?)?;
    Some(Misbehaviour::ResetKeepsTexts)
}

fn copies(lab: &mut Lab) -> Option<Misbehaviour> {
    if !suppresses(lab, |alarm| [alarm.clone(), alarm.clone()])? {
        return Some(Misbehaviour::CopiesRing);
    }
    // An address without a key shows each ciphertext as it is.
    require(lab.condition != Some(Condition::WithoutKey))?;
    if !suppresses(lab, |alarm| [alarm.clone(), alarm.copy()])? {
        return Some(Misbehaviour::CopiesByCiphertext);
    }
    if !suppresses(lab, |alarm| [alarm.clone(), alarm.copy().aged(-1)])? {
        return Some(Misbehaviour::CopiesWithTimestamp);
    }
    let padded = |alarm: &Message| Message {
        padding: if alarm.text.len() < 50 { alarm.padding + 9 } else { 0 },
        ..alarm.copy()
    };
    require(!suppresses(lab, |alarm| [alarm.clone(), padded(alarm)])?)?;
    Some(Misbehaviour::CopiesWithPadding)
}

/// Whether the second text is taken for a copy of the first, although it rings when it comes alone.
fn are_taken_as_one(lab: &mut Lab, one: &str, other: &str) -> Option<bool> {
    // The start keeps the texts apart from those of earlier probes.
    let start = new_text(lab, 4);
    let texts = [one, other].map(|text| format!("{start}{text}"));
    suppresses(lab, |alarm| texts.each_ref().map(|text| alarm.with_text(text)))
}

fn alike(lab: &mut Lab, one: &str, other: &str, mistake: Misbehaviour) -> Option<Misbehaviour> {
    require(are_taken_as_one(lab, one, other)? && !are_taken_as_one(lab, "FEUER 1", "UNFALL 2 PKW")?)?;
    Some(mistake)
}

fn same_crc(lab: &mut Lab) -> Option<Misbehaviour> {
    // A sum that ignores the order of the characters may agree for these texts too, and is named already.
    require(lab.misbehaviours().all(|mistake| *mistake != Misbehaviour::CopiesByChecksum))?;
    // They have the same CRC with the polynomials 07, 31, 1021 and 8005, after any common start.
    let (one, other) = ("ljpkwvwtnkwhtuhvpokrhhh", "nornwtrtnlrjqwmsuhirhhm");
    require(!are_taken_as_one(lab, one, &other.replace('m', "x"))?)?;
    alike(lab, one, other, Misbehaviour::CopiesByCrc)
}

fn other_texts(lab: &mut Lab) -> Option<Misbehaviour> {
    if are_taken_as_one(lab, "FEUER 1", "UNFALL 2 PKW")? {
        // The control is that the second text rings when nothing is suppressed.
        let mut device = with_period(lab, |_| {})?;
        let second = device.message("UNFALL 2 PKW");
        return device.rings(&second)?.then_some(Misbehaviour::CopiesByAddress);
    }
    if are_taken_as_one(lab, "FEUER 1", "UNFALL2")? {
        return Some(Misbehaviour::CopiesByLength);
    }
    require(are_taken_as_one(lab, "AB FEUER", "BA FEUER")? && !are_taken_as_one(lab, "AB FEUER", "AC FEUER")?)?;
    Some(Misbehaviour::CopiesByChecksum)
}

/// Whether a second text is lost if `change` is made to it, although it rings without the change.
fn loses_second_text(lab: &mut Lab, change: fn(Message, &Message) -> Message) -> Option<()> {
    let other = |alarm: &Message| alarm.with_text("UNFALL 2 PKW");
    require(suppresses(lab, |alarm| [alarm.clone(), change(other(alarm), alarm)])?)?;
    require(!suppresses(lab, |alarm| [alarm.clone(), other(alarm)])?)
}

fn same_iv(lab: &mut Lab) -> Option<Misbehaviour> {
    loses_second_text(lab, |second, first| Message { random: first.random, ..second })
        .map(|()| Misbehaviour::RepeatedIvDropped)
}

fn older_timestamp(lab: &mut Lab) -> Option<Misbehaviour> {
    const AGE_SECONDS: i64 = 30;
    loses_second_text(lab, |second, _| second.aged(AGE_SECONDS))?;
    // The same message rings when it is the first.
    suppresses(lab, |alarm| [alarm.aged(AGE_SECONDS), alarm.clone()]).map(|_| Misbehaviour::OlderTimestampDropped)
}

fn compared_length(lab: &mut Lab) -> Option<Misbehaviour> {
    let most = lab.hello.max_text();
    // The two texts are alike in so many characters, and differ in the next, which is their last.
    let mut tells_apart = |alike: usize| {
        let start = new_text(lab, alike);
        Some(!suppresses(lab, |alarm| ["A", "B"].map(|end| alarm.with_text(&format!("{start}{end}"))))?)
    };
    require(!tells_apart(most - 1)? && tells_apart(4)?)?;
    Some(Misbehaviour::CopiesByStart { length: bisect_count(4, most - 1, tells_apart)? + 1 })
}

fn plain_copies(lab: &mut Lab) -> Option<Misbehaviour> {
    suppresses_copies(lab)?;
    let finds_both = suppresses(lab, |alarm| [alarm.plain(), alarm.plain()])?
        && suppresses(lab, |alarm| [alarm.clone(), alarm.plain()])?;
    require(!finds_both)?;
    Some(Misbehaviour::PlainCopiesRing)
}

fn expired_copies(lab: &mut Lab) -> Option<Misbehaviour> {
    suppresses_copies(lab)?;
    // Copies are found by their text. If an expired message loses it, that is the mistake.
    let mut device = with_period(lab, |_| {})?;
    let expired = device.alarm().aged(OLD_SECONDS);
    require(device.read(&expired)?.reveals(&expired))?;
    require(!suppresses(lab, |alarm| [alarm.aged(OLD_SECONDS), alarm.copy().aged(OLD_SECONDS)])?)?;
    // The control is a message that is older than the period, and not yet expired.
    require(suppresses(lab, |alarm| [alarm.aged(400), alarm.copy().aged(400)])?)?;
    Some(Misbehaviour::ExpiredCopiesRing)
}

fn memory(lab: &mut Lab) -> Option<Misbehaviour> {
    /// The suites ask for no more.
    const TEXTS: usize = 10;
    suppresses_copies(lab)?;
    let mut remembers = |count: usize| {
        let mut device = with_period(lab, |_| {})?;
        let alarms: Vec<Message> = (0..count).map(|_| device.alarm()).collect();
        for alarm in &alarms {
            require(device.rings(alarm)?)?;
        }
        // A memory that is full drops either the oldest text or the newest.
        Some(!device.rings(&alarms[count - 1].copy())? && !device.rings(&alarms[0].copy())?)
    };
    require(!remembers(TEXTS)?)?;
    Some(Misbehaviour::RemembersFewTexts { count: bisect_count(1, TEXTS, remembers)? })
}

/// Whether a message that does not ring keeps the right alarm with its text from ringing.
fn blocks_the_alarm(mut device: Device, spoil: fn(&Message) -> Message) -> Option<()> {
    let alarm = device.alarm();
    require(!device.rings(&spoil(&alarm))? && !device.rings(&alarm.copy())? && device.works()?)
}

fn discarded(lab: &mut Lab) -> Option<Misbehaviour> {
    let device = match lab.hello.device() {
        receiver::Device::Pager => with_period(lab, |settings| settings.on_expired = OnExpired::Discard)?,
        receiver::Device::Siren => with_period(lab, |_| {})?,
    };
    blocks_the_alarm(device, |alarm| alarm.aged(OLD_SECONDS)).map(|()| Misbehaviour::DiscardedCountsAsCopy)
}

fn hidden(lab: &mut Lab) -> Option<Misbehaviour> {
    let kinds: [fn(&Message) -> Message; 2] = [Message::plain, Message::damaged];
    first_where(kinds, |kind| {
        let device = with_period(lab, |settings| settings.mode = Mode::CryptoOnly)?;
        Some(blocks_the_alarm(device, kind).is_some())
    })?;
    Some(Misbehaviour::HiddenCountsAsCopy)
}
