//! Asking the tester what an adapter would declare in `hello`.

use std::ops::RangeInclusive;

use super::desk::Desk;
use super::wording;
use crate::adapter::Breakdown;
use crate::adapter::hello::{ALL_INDEX_KEYS, Feature, Hello, Role};
use crate::boskrypt::message::{MAX_TEXT, MIN_TEXT};
use crate::boskrypt::receiver::{Device, OnExpired};

/// With a real receiver too, only the sender's clock can give test 5 its offsets.
pub(super) fn about_sender(desk: &Desk, sets_its_clock: bool) -> Result<Hello, Breakdown> {
    desk.say(&tr!(desk, "\nThe sender", "\nDer Sender"));
    let mut hello = about_any_device(desk, Role::Sender)?;
    hello.features.extend(sets_its_clock.then(|| Feature::SetTime.name().into()));
    Ok(hello)
}

pub(super) fn about_receiver(desk: &Desk) -> Result<Hello, Breakdown> {
    desk.say(&tr!(desk, "\nThe receiver", "\nDer Empfänger"));
    let mut hello = about_any_device(desk, Role::Receiver)?;
    if hello.has(Feature::FastText) {
        let prompt = tr!(desk, "How many keys does it hold for that?", "Wie viele Schlüssel speichert er dafür?");
        hello.index_keys = Some(number(desk, "index_keys", &prompt, 1..=ALL_INDEX_KEYS, ALL_INDEX_KEYS)?);
    }
    if feature(
        desk,
        &mut hello,
        Feature::Lock,
        &tr!(desk, "Can it be locked by radio?", "Lässt er sich über Funk sperren?"),
    )? {
        feature(
            desk,
            &mut hello,
            Feature::LockErasesKeys,
            &tr!(desk, "Does a lock erase its keys?", "Löscht die Sperrung seine Schlüssel?"),
        )?;
    }
    feature(
        desk,
        &mut hello,
        Feature::TimeMenu,
        &tr!(desk, "Can its clock be set in a menu?", "Lässt sich seine Uhr über ein Menü stellen?"),
    )?;
    if desk
        .confirm("siren", &tr!(desk, "Is it a siren controller (DSE)?", "Ist er ein Sirenensteuerempfänger (DSE)?"))?
    {
        return Ok(Hello { device: Some(Device::Siren), ..hello });
    }
    let reactions = [OnExpired::Warn, OnExpired::Silent, OnExpired::WarningOnly, OnExpired::Discard];
    for (reaction, number) in reactions.into_iter().zip(1..) {
        desk.say(&format!("    {number}  {}", wording::on_expired(desk, reaction)));
    }
    let prompt = tr!(desk, "What will it do with an expired message?", "Was tut er bei einer verfristeten Meldung?");
    Ok(Hello { on_expired: Some(vec![reactions[number(desk, "on_expired", &prompt, 1..=4, 1)? - 1]]), ..hello })
}

fn about_any_device(desk: &Desk, role: Role) -> Result<Hello, Breakdown> {
    let name = desk.ask("name", &tr!(desk, "Product name (optional):", "Produktname (optional):"), |typed| {
        Ok(typed.trim().to_owned())
    })?;
    let max_text = number(
        desk,
        "max_text",
        &tr!(desk, "Its longest text, in characters?", "Sein längster Text, in Zeichen?"),
        MIN_TEXT..=MAX_TEXT,
        MAX_TEXT,
    )?;
    let mut hello = Hello {
        name: Some(name).filter(|name| !name.is_empty()),
        roles: vec![role.name().into()],
        max_text: Some(max_text),
        ..Hello::default()
    };
    feature(
        desk,
        &mut hello,
        Feature::FastText,
        &tr!(
            desk,
            "Does it have fast text alarms with a key index?",
            "Kann er die schnelle Textalarmierung mit Index?"
        ),
    )?;
    Ok(hello)
}

fn feature(desk: &Desk, hello: &mut Hello, feature: Feature, prompt: &str) -> Result<bool, Breakdown> {
    let has_it = desk.confirm(feature.name(), prompt)?;
    hello.features.extend(has_it.then(|| feature.name().into()));
    Ok(has_it)
}

fn number(
    desk: &Desk,
    question: &str,
    prompt: &str,
    range: RangeInclusive<usize>,
    usual: usize,
) -> Result<usize, Breakdown> {
    let (first, last) = (range.start(), range.end());
    desk.ask(question, &format!("{prompt} [Enter = {usual}]"), |typed| {
        let number = if typed.trim().is_empty() { Some(usual) } else { typed.trim().parse().ok() };
        number.filter(|number| range.contains(number)).ok_or_else(|| {
            tr!(desk, "Type a number from {first} to {last}.", "Bitte eine Zahl von {first} bis {last} eingeben.")
        })
    })
}
