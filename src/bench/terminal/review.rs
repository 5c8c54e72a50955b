//! The end of a test in the terminal: its result, a remark, photos, and the offer to repeat it.

use super::keyboard::{Console, Detour};
use crate::bench::{Bench, TestState, typed, words};
use crate::report::picture::Picture;
use crate::result::{Aspect, CaseResult, Failure};
use crate::support::phrase::Phrase;
use crate::support::wording::Language;

/// The failures of a test, or the reason why it has no verdict, as indented lines.
pub(super) fn particulars(result: &CaseResult, language: Language) -> String {
    let mut text = String::new();
    for failure in &result.failures {
        let Failure { got, wanted, .. } = failure.translated(language);
        let particulars = phrase!("prompt.failure", what = deviation(failure), got, wanted);
        text += &(particulars.in_words(language) + "\n");
    }
    if let Some(reason) = &result.reason {
        text += &reason.in_words(language);
    }
    text.lines().map(|line| format!("    {}\n", crate::support::text::visible(line))).collect()
}

/// Whose fault a failure is, and in what.
fn deviation(failure: &Failure) -> Phrase {
    match failure.aspect {
        _ if failure.role.sends() => phrase!("prompt.wrong_message"),
        Aspect::Alarm => phrase!("prompt.wrong_alarm"),
        Aspect::Warning => phrase!("prompt.wrong_warning"),
        Aspect::Clock => phrase!("prompt.wrong_clock"),
        _ => phrase!("prompt.wrong_display"),
    }
}

pub(super) fn show_result(console: &Console, state: &TestState) {
    let verdict = words::verdict(state.result.as_ref().map(|result| result.verdict));
    console.print("\n");
    console.say(2, &phrase!("prompt.result", verdict));
    if let Some(result) = &state.result {
        console.print(&particulars(result, console.language));
    }
}

/// The questions after a test, in their order.
#[derive(Clone, Copy)]
enum Part {
    Remark,
    Photo,
    Next,
}

/// Returns whether the tester wants to repeat the test.
pub(super) fn ask(console: &mut Console, bench: &mut Bench, state: &TestState) -> Result<bool, Detour> {
    let number = state.test.number;
    let mut photos = state.photos.clone();
    // Release 0.1.0 kept the paths of the photos as they were typed, until the tester went on to the next test.
    for line in bench.draft().to_vec().iter().filter(|line| line.topic == "photo") {
        if let Ok(picture) = Picture::load(&typed::path(&line.text)) {
            photos.push(bench.add_photo(number, &picture)?);
        }
    }
    let mut part = Part::Remark;
    loop {
        let next = match part {
            Part::Remark => {
                let remark = console.ask_text(&phrase!("prompt.remark"))?;
                bench.set_remark(number, &format!("{}\n{remark}", state.remark))?;
                Ok(Part::Photo)
            }
            Part::Photo => match console.ask(&phrase!("prompt.photo"), load_photo) {
                Ok(Some(picture)) => {
                    photos.push(bench.add_photo(number, &picture)?);
                    Ok(Part::Photo)
                }
                other => other.map(|_| Part::Next),
            },
            Part::Next => match console.ask(&phrase!("prompt.next"), wants_repeat) {
                Ok(repeats) => return Ok(repeats),
                Err(detour) => Err(detour),
            },
        };
        part = match (next, part) {
            (Ok(next), _) => next,
            (Err(Detour::Back), Part::Next) => Part::Photo,
            (Err(Detour::Back), _) if photos.len() > state.photos.len() => {
                photos.pop();
                bench.set_photos(number, photos.clone())?;
                console.say(2, &phrase!("prompt.photo_removed"));
                Part::Photo
            }
            (Err(Detour::Back), _) => {
                bench.set_remark(number, &state.remark)?;
                Part::Remark
            }
            (Err(detour), _) => return Err(detour),
        };
    }
}

fn load_photo(line: &str) -> Result<Option<Picture>, Phrase> {
    if line.trim().is_empty() || typed::yes_or_no(line) == Some(false) {
        return Ok(None);
    }
    let path = typed::path(line);
    let file = path.display().to_string();
    match Picture::load(&path) {
        Ok(picture) => Ok(Some(picture)),
        Err(_) if path.is_file() => Err(phrase!("prompt.no_picture", file)),
        Err(_) => Err(phrase!("prompt.no_file", file)),
    }
}

fn wants_repeat(line: &str) -> Result<bool, Phrase> {
    match line.trim().to_lowercase().as_str() {
        "" | "weiter" => Ok(false),
        "r" | "w" | "repeat" | "wiederholen" => Ok(true),
        _ => Err(phrase!("prompt.type_next")),
    }
}
