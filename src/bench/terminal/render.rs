//! Printing the step that describes a question, and reading its answer. This file knows no kind of question.

use super::form::{self, Form};
use super::keyboard::{Console, Detour};
use super::{interview, messages, observation};
use crate::bench::step::{Download, Fact, Input, SettingRow, SignalField, SignalForm, Step};
use crate::bench::{Answer, Bench, words};
use crate::result::details::Details;
use crate::support::phrase::Phrase;

/// Gives `None` if there is nothing to hand in, as when the monitor has answered in the tester's place.
pub(super) fn ask(
    console: &mut Console,
    bench: &mut Bench,
    details: &Details,
    step: &Step,
) -> Result<Option<Answer>, Detour> {
    // An instruction has its heading on top, and a question has it as the prompt.
    let lists_something = !step.settings.is_empty() || !step.facts.is_empty();
    let is_instruction = lists_something && (step.input == Input::Paste || step.offers(&Answer::Done));
    let question = Phrase::verbatim(&step.heading);
    if is_instruction {
        console.print("\n");
        console.write(2, &format!("{}:", step.heading));
    }
    show(console, step);
    show_downloads(console, bench, step)?;

    let yes_or_no = |is_yes: bool| if is_yes { Answer::Yes } else { Answer::No };
    Ok(Some(match &step.input {
        Input::Choice if step.offers(&Answer::Send) => {
            console.await_enter(phrase!("prompt.ready")).map(|()| Answer::Send)?
        }
        Input::Choice if step.offers(&Answer::Done) => {
            console.await_enter(if is_instruction { phrase!("prompt.done") } else { question })?;
            Answer::Done
        }
        Input::Choice if step.offers(&Answer::Yes) => {
            let is_yes = console.confirm(question)?;
            if let Some(form) = step.signal.as_ref().filter(|_| is_yes) {
                change_signal(console, bench, form)?;
            }
            yes_or_no(is_yes)
        }
        Input::Choice => choose(console, step, question)?,
        Input::Confirmation => match console.confirm(question) {
            Err(Detour::Back) => Answer::No,
            answer => yes_or_no(answer?),
        },
        Input::Line => Answer::Text(console.ask_text(&question)?),
        Input::Remark => Answer::Text(console.ask_text(&phrase!("prompt.may_be_empty", question))?),
        Input::Paste => return messages::take_from_sender(console, bench),
        Input::Reaction(observing) => {
            Answer::Reaction(form::fill(console, bench, true, |form| observation::ask(form, &question, observing))?)
        }
        Input::Devices => {
            let ask = |form: &mut Form| interview::take_from_details_or_ask(form, details);
            let devices = form::fill(console, bench, true, ask)?;
            if let Err(error) = bench.set_devices(devices) {
                bench.set_draft(Vec::new())?;
                return Err(error.into());
            }
            return Ok(None);
        }
        Input::Overview | Input::Nothing => return Ok(None),
    }))
}

/// Choices that are neither Enter nor yes and no are picked by their numbers.
fn choose(console: &mut Console, step: &Step, question: Phrase) -> Result<Answer, Detour> {
    for (choice, number) in step.choices.iter().zip(1..) {
        console.say(4, &phrase!("prompt.choice", number, choice = &choice.label));
    }
    console.ask(&question, |line| {
        let choice = line.trim().parse().ok().and_then(|number: usize| step.choices.get(number.checked_sub(1)?));
        choice.map(|choice| choice.answer.clone()).ok_or(phrase!(
            "details.no_number",
            least = 1,
            most = step.choices.len()
        ))
    })
}

fn change_signal(console: &mut Console, bench: &mut Bench, form: &SignalForm) -> Result<(), Detour> {
    if !console.confirm(phrase!("preparing.change_signal"))? {
        return Ok(());
    }
    for SignalField { knob, label, value, options } in &form.fields {
        let choices = options.iter().map(|(_, words)| Phrase::verbatim(words)).collect::<Vec<_>>();
        let usual = options.iter().position(|(option, _)| option == value).unwrap_or(0);
        let ask = |form: &mut Form| interview::choose(form, label, Phrase::verbatim(label), choices.clone(), usual);
        let chosen = form::fill(console, bench, false, ask)?;
        bench.set_signal(*knob, options[chosen].0)?;
    }
    Ok(())
}

fn show_downloads(console: &Console, bench: &Bench, step: &Step) -> Result<(), Detour> {
    if !step.downloads.is_empty() {
        bench.write_sheet()?;
    }
    for Download { label, path } in &step.downloads {
        console.say(2, &phrase!("preparing.file", label, path = bench.folder().join(path).display().to_string()));
    }
    Ok(())
}

fn show(console: &Console, step: &Step) {
    for note in step.hints.iter().chain(&step.warnings) {
        console.write(2, note);
    }
    for item in &step.checklist {
        console.write(2, &format!("- {item}"));
    }
    if let Some(form) = step.signal.as_ref().filter(|form| form.is_open) {
        console.write(2, &form.summary);
    }
    show_settings(console, &step.settings);
    let facts: Vec<&Fact> = step.facts.iter().filter(|fact| !fact.is_of_sending).collect();
    let width = facts.iter().map(|fact| fact.label.chars().count() + 3).max().unwrap_or(0);
    for Fact { label, shown, copy, .. } in facts {
        console.write(4, &format!("{:width$}{shown}", format!("{label}:")));
        if copy.as_ref().is_some_and(|copy| copy.contains('\n')) {
            console.say(4 + width, &phrase!("prompt.line_breaks"));
        }
    }
    if let Some(latest) = step.countdown.as_ref().and_then(|countdown| countdown.latest) {
        console.say(2, &phrase!("prompt.send_by", latest = words::time_of_day(latest)));
    }
}

fn show_settings(console: &Console, settings: &[SettingRow]) {
    let changed = settings.iter().filter(|row| row.is_changed).count();
    // Nothing has changed if the tester has come back to this question, and wants to see it all.
    let is_whole = changed == 0 || changed == settings.len();
    if !is_whole {
        console.say(2, &phrase!("prompt.program_changes"));
    }
    for SettingRow { text, key, .. } in settings.iter().filter(|row| is_whole || row.is_changed) {
        console.write(4, &key.as_ref().map_or_else(|| text.clone(), |key| format!("{text} {key}")));
    }
}
