//! Asking the tester what the real devices can do.

use std::ops::RangeInclusive;

use super::form::Form;
use super::keyboard::{self, Detour};
use crate::adapter::hello::ALL_INDEX_KEYS;
use crate::bench::{Abilities, Devices, IndexMapping, stated_devices, words};
use crate::result::details::Details;
use crate::standards::boskrypt::message::{MAX_TEXT, MIN_TEXT};
use crate::standards::boskrypt::receiver::{Mode, OnExpired};
use crate::support::phrase::Phrase;

/// Which sides are real devices, and the receiver's mode if the details give it.
#[derive(Clone, Copy)]
pub(super) struct Subject {
    pub(super) sender: bool,
    pub(super) receiver: bool,
    pub(super) mode: Option<Mode>,
}

/// Offers what the details file says about the devices, and asks only if that is not wanted.
pub(super) fn take_from_details_or_ask(
    form: &mut Form,
    subject: Subject,
    details: &Details,
) -> Result<Devices, Detour> {
    if !details.devices.is_empty() {
        form.say(0, phrase!("prompt.stated_devices"));
        for (name, value) in &details.devices {
            form.say(4, Phrase::verbatim(format!("{name} = {value}")));
        }
        if usually(form, "stated_devices", phrase!("prompt.take_stated_devices"), true)? {
            return Ok(stated_devices::read(details, subject.sender, subject.receiver, None));
        }
    }
    ask(form, subject)
}

pub(super) fn ask(form: &mut Form, subject: Subject) -> Result<Devices, Detour> {
    let mut devices = Devices::default();
    if subject.sender {
        form.say(0, phrase!("prompt.the_sender"));
        devices.sender = Some(about_any_device(form)?);
    }
    if subject.receiver {
        form.say(0, phrase!("prompt.the_receiver"));
        devices.receiver = Some(about_receiver(form, subject.mode)?);
    }
    form.ask("start", phrase!("prompt.enter", question = phrase!("prompt.start")), |_| Ok(()))?;
    Ok(devices)
}

fn about_any_device(form: &mut Form) -> Result<Abilities, Detour> {
    Ok(Abilities {
        name: form.ask("name", phrase!("prompt.name"), |line| Ok(line.trim().to_owned()))?,
        max_text: number(form, "max_text", phrase!("prompt.max_text"), MIN_TEXT..=MAX_TEXT, MAX_TEXT)?,
        fast_text: form.confirm("fast_text", phrase!("prompt.fast_text"))?,
        ..Abilities::default()
    })
}

fn about_receiver(form: &mut Form, mode: Option<Mode>) -> Result<Abilities, Detour> {
    let mut device = about_any_device(form)?;
    if device.fast_text {
        device.index_keys =
            number(form, "index_keys", phrase!("prompt.index_keys"), 1..=ALL_INDEX_KEYS, ALL_INDEX_KEYS)?;
        if device.index_keys < ALL_INDEX_KEYS {
            device.index_mapping = index_mapping(form, device.index_keys)?;
        }
    }
    device.lock = form.confirm("lock", phrase!("prompt.lock"))?;
    if device.lock {
        device.lock_erases_keys = form.confirm("lock_erases_keys", phrase!("prompt.lock_erases_keys"))?;
        device.unlock = usually(form, "unlock", phrase!("prompt.unlock"), true)?;
    }
    device.time_menu = form.confirm("time_menu", phrase!("prompt.time_menu"))?;
    device.siren = form.confirm("siren", phrase!("prompt.siren"))?;
    if !device.siren {
        let reactions = [OnExpired::Warn, OnExpired::Silent, OnExpired::WarningOnly, OnExpired::Discard];
        let choices = reactions.map(words::on_expired).into();
        device.on_expired = reactions[choose(form, "on_expired", phrase!("prompt.on_expired"), choices)?];
    }
    device.crypto_only = match mode {
        Some(mode) => mode == Mode::CryptoOnly,
        None => usually(form, "crypto_only", phrase!("prompt.crypto_only"), false)?,
    };
    device.clock_readout = usually(form, "clock_readout", phrase!("prompt.clock_readout"), true)?;
    device.fixed_expiry_minutes =
        fixed_minutes(form, "fixed_expiry", phrase!("prompt.fixed_expiry"), Abilities::SHORTEST_EXPIRY_MINUTES)?;
    device.fixed_duplicate_minutes = fixed_minutes(form, "fixed_duplicates", phrase!("prompt.fixed_duplicates"), 1)?;
    Ok(device)
}

fn index_mapping(form: &mut Form, keys: usize) -> Result<IndexMapping, Detour> {
    let choices = vec![phrase!("prompt.modulo", keys), phrase!("prompt.blocks"), phrase!("prompt.listed")];
    match choose(form, "index_mapping", phrase!("prompt.index_mapping"), choices)? {
        0 => Ok(IndexMapping::Modulo),
        1 => Ok(IndexMapping::Blocks),
        _ => form.ask("index_map", phrase!("prompt.index_map"), |line| {
            let numbers = line.split([' ', ',', ';', '\t', '[', ']']).filter(|word| !word.is_empty()).map(str::parse);
            let mapping = IndexMapping::Listed(numbers.collect::<Result<_, _>>().unwrap_or_default());
            mapping.check(keys).map(|()| mapping)
        }),
    }
}

/// A question that most devices answer alike, so that Enter is enough.
fn usually(form: &mut Form, topic: &str, question: Phrase, usual: bool) -> Result<bool, Detour> {
    let prompt = if usual { phrase!("prompt.usually_yes", question) } else { phrase!("prompt.usually_no", question) };
    form.ask(topic, prompt, |line| if line.trim().is_empty() { Ok(usual) } else { keyboard::yes_or_no(line) })
}

/// Gives the position of the choice, counted from 0. The first is the usual one.
fn choose(form: &mut Form, topic: &str, question: Phrase, choices: Vec<Phrase>) -> Result<usize, Detour> {
    let count = choices.len();
    for (choice, number) in choices.into_iter().zip(1..) {
        form.say(4, phrase!("prompt.choice", number, choice));
    }
    Ok(number(form, topic, question, 1..=count, 1)? - 1)
}

fn number(
    form: &mut Form,
    topic: &str,
    question: Phrase,
    range: RangeInclusive<usize>,
    usual: usize,
) -> Result<usize, Detour> {
    form.ask(topic, phrase!("prompt.usual_number", question, usual), |line| {
        let number = if line.trim().is_empty() { Some(usual) } else { line.trim().parse().ok() };
        let hint = || phrase!("prompt.type_number", first = *range.start(), last = *range.end());
        number.filter(|number| range.contains(number)).ok_or_else(hint)
    })
}

fn fixed_minutes(form: &mut Form, topic: &str, prompt: Phrase, least: u32) -> Result<Option<u32>, Detour> {
    form.ask(topic, prompt, |line| {
        if line.trim().is_empty() || keyboard::yes_or_no(line) == Ok(false) {
            return Ok(None);
        }
        let lower = line.to_lowercase();
        let number = lower.split("min").next().unwrap_or_default().trim();
        match number.parse() {
            Ok(minutes) if (least..=Abilities::LONGEST_FIXED_MINUTES).contains(&minutes) => Ok(Some(minutes)),
            _ => Err(phrase!("prompt.type_number", first = least, last = Abilities::LONGEST_FIXED_MINUTES)),
        }
    })
}
