//! Asking the tester what the real devices can do. The table of declarations gives the questions.

use super::form::Form;
use super::keyboard::{self, Detour};
use crate::adapter::declarations::Kind;
use crate::adapter::declarations::entry::{self, Entry, IndexMapping, Input, Stated};
use crate::adapter::hello::{Hello, Role};
use crate::bench::{Devices, Rics};
use crate::result::details::field::Section;
use crate::result::details::{ADDRESS_KEYS, CLOCK_TURNS, CRYPTO_ONLY, Details, FIRST_ADDRESS, FURTHER_RICS};
use crate::setup::Layout;
use crate::support::phrase::Phrase;

/// Offers what the details file says about the devices, and asks only if that is not wanted.
pub(super) fn take_from_details_or_ask(form: &mut Form, details: &Details) -> Result<Devices, Detour> {
    if entry::ENTRIES.iter().any(|entry| details.devices.contains_key(entry.name.as_str())) {
        form.say(0, phrase!("prompt.stated_devices"));
        for entry in entry::ENTRIES.iter() {
            let Some(text) = details.devices.get(entry.name.as_str()) else { continue };
            let value = match entry.input() {
                Input::YesOrNo if text == "yes" => phrase!("bench.answer_yes"),
                Input::YesOrNo => phrase!("bench.answer_no"),
                Input::OneOf(_) => entry.declaration.words(text),
                _ => Phrase::verbatim(text),
            };
            form.say(4, phrase!("prompt.stated", label = entry.label(), value));
        }
        if usually(form, "stated_devices", phrase!("prompt.take_stated_devices"), true)? {
            return Ok(Devices::new(form.bench.tested(), &details.stated_devices()));
        }
    }
    ask(form, details)
}

pub(super) fn ask(form: &mut Form, details: &Details) -> Result<Devices, Detour> {
    // The test report prints the mode of the details, so that one is not asked for.
    let (tested, mut stated) = (form.bench.tested(), details.stated_devices());
    stated.retain(|name, _| [CRYPTO_ONLY, FIRST_ADDRESS, ADDRESS_KEYS].contains(name) || FURTHER_RICS.contains(name));
    let sides = [
        (tested.has_sender(), Role::Sender, phrase!("prompt.the_sender")),
        (tested.has_receiver(), Role::Receiver, phrase!("prompt.the_receiver")),
    ];
    for (_, role, heading) in sides.into_iter().filter(|(is_real, ..)| *is_real) {
        form.say(0, heading);
        for entry in Entry::all_of(role) {
            let so_far = Hello::stated(role, &stated);
            if entry.is_asked(&so_far) && !stated.contains_key(entry.name.as_str()) {
                stated.insert(&entry.name, ask_for(form, entry, &so_far)?);
            }
        }
    }
    if form.bench.may_turn_clock() {
        let turns = usually(form, CLOCK_TURNS, phrase!("preparing.clock_turns_question"), true)?;
        stated.insert(CLOCK_TURNS, entry::yes_or_no(turns));
    }
    if form.bench.takes_rics() {
        ask_for_rics(form, &mut stated)?;
    }
    form.ask("start", phrase!("prompt.enter", question = phrase!("prompt.start")), |_| Ok(()))?;
    Ok(Devices::new(tested, &stated))
}

fn ask_for_rics(form: &mut Form, stated: &mut Stated) -> Result<(), Detour> {
    let (first, further @ [second, time, text]) = Rics::new(stated).resolved();
    let question = phrase!("preparing.usual_rics", first = first.to_string(), second, time, text);
    if usually(form, "usual_rics", question, true)? {
        return Ok(());
    }
    let further = FURTHER_RICS.into_iter().zip(further).map(|(name, ric)| (Section::Devices, name, ric.to_string()));
    let keys = (Section::Devices, ADDRESS_KEYS, Layout::ADDRESS_KEYS.to_string());
    for (section, name, usual) in
        [(Section::Top, FIRST_ADDRESS, first.to_string())].into_iter().chain(further).chain([keys])
    {
        // One that the details state stays as it is.
        let Some(field) = section.field(name).filter(|_| !stated.contains_key(name)) else { continue };
        let prompt = phrase!("prompt.usual_number", question = Phrase::new(format!("form.{name}")), usual);
        let checked = form.ask(name, prompt, |line| {
            let mut details = Details::default();
            details.set(field, line)?;
            let with_it = stated.clone().into_iter().chain([(name, details.get(field))]).collect();
            Rics::new(&with_it).check().map(|()| details.get(field))
        })?;
        stated.insert(name, checked);
    }
    Ok(())
}

/// Gives the entry's checked text.
fn ask_for(form: &mut Form, entry: &Entry, so_far: &Hello) -> Result<String, Detour> {
    let (declaration, input) = (entry.declaration, entry.input());
    let question = declaration.words("question");
    // Saved runs hold the lines of an unfinished interview under these topics.
    let topic = match entry.name.trim_start_matches("sender_") {
        "fixed_expiry_minutes" => "fixed_expiry",
        "fixed_duplicate_minutes" => "fixed_duplicates",
        name => name,
    };
    match input {
        Input::Text => form.ask(topic, question, |line| input.checked(line)),
        Input::YesOrNo => match declaration.kind {
            Kind::Flag { default } => usually(form, topic, question, default),
            _ if topic == CRYPTO_ONLY => usually(form, topic, question, false),
            _ => form.confirm(topic, question),
        }
        .map(entry::yes_or_no),
        Input::Number(_) => {
            form.ask(topic, phrase!("prompt.usual_number", question, usual = entry.text(so_far)), |line| {
                input.checked(line)
            })
        }
        Input::Minutes(_) => form.ask(topic, phrase!("prompt.or_programmable", question), |line| {
            let is_none = keyboard::yes_or_no(line) == Ok(false);
            let line = line.to_lowercase();
            let number = line.split_once("min").map(|(number, _)| number).filter(|number| !number.trim().is_empty());
            input.checked(if is_none { "" } else { number.unwrap_or(&line) })
        }),
        Input::OneOf(names) => {
            let choices = names.iter().map(|name| declaration.words(name)).collect();
            Ok(names[choose(form, topic, question, choices, 0)?].into())
        }
        Input::IndexMapping => index_mapping(form, topic, question, so_far.index_keys()).map(IndexMapping::into_text),
    }
}

fn index_mapping(form: &mut Form, topic: &str, question: Phrase, keys: usize) -> Result<IndexMapping, Detour> {
    let choices = vec![phrase!("prompt.modulo", keys), phrase!("prompt.blocks"), phrase!("prompt.listed")];
    match choose(form, topic, question, choices, 0)? {
        0 => Ok(IndexMapping::Modulo),
        1 => Ok(IndexMapping::Blocks),
        _ => form.ask("index_map", phrase!("prompt.index_map"), |line| {
            let mapping = IndexMapping::parse(line).filter(|mapping| mapping.fits(keys));
            mapping.ok_or_else(|| phrase!("bench.bad_index_map", last = keys - 1))
        }),
    }
}

/// A question that most devices answer alike, so that Enter is enough.
fn usually(form: &mut Form, topic: &str, question: Phrase, usual: bool) -> Result<bool, Detour> {
    let prompt = if usual { phrase!("prompt.usually_yes", question) } else { phrase!("prompt.usually_no", question) };
    form.ask(topic, prompt, |line| if line.trim().is_empty() { Ok(usual) } else { keyboard::yes_or_no(line) })
}

/// Gives the position of the choice, counted from 0 as `usual` is.
pub(super) fn choose(
    form: &mut Form,
    topic: &str,
    question: Phrase,
    choices: Vec<Phrase>,
    usual: usize,
) -> Result<usize, Detour> {
    let input = Input::Number(1..=choices.len());
    for (choice, number) in choices.into_iter().zip(1..) {
        form.say(4, phrase!("prompt.choice", number, choice));
    }
    let typed =
        form.ask(topic, phrase!("prompt.usual_number", question, usual = usual + 1), |line| input.checked(line))?;
    Ok(typed.parse().map_or(usual, |number: usize| number - 1))
}
