//! The end of a test in the terminal: its result, a remark, photos, and the offer to repeat it.

use super::keyboard::{Console, Detour};
use crate::bench::explain::{self, Explanation};
use crate::bench::{Bench, TestState, typed, words};
use crate::report::picture::Picture;
use crate::support::phrase::Phrase;
use crate::support::wording::Language;

/// The failures of a test, or the reason why it has no verdict, as indented lines.
pub(super) fn particulars(state: &TestState, language: Language) -> String {
    let mut lines = Vec::new();
    for Explanation { what, comparison, advice } in state.failures.iter().cloned() {
        lines.push(what.in_words(language));
        lines.extend(comparison.map(|(got, wanted)| phrase!("prompt.comparison", got, wanted).in_words(language)));
        lines.push(format!("  {}", advice.in_words(language)));
    }
    lines.extend(state.result.iter().flat_map(|result| &result.reason).map(|why| explain::reason(why, language)));
    lines.extend(state.notes.iter().map(|note| note.in_words(language)));
    lines.join("\n").lines().map(|line| format!("    {}\n", crate::support::text::visible(line))).collect()
}

pub(super) fn show_result(console: &Console, state: &TestState) {
    let verdict = words::verdict(state.result.as_ref().map(|result| result.verdict));
    console.print("\n");
    console.say(2, &phrase!("prompt.result", verdict));
    console.print(&particulars(state, console.language));
}

/// The questions after a test, in their order.
#[derive(Clone, Copy)]
enum Part {
    Remark,
    Photo,
    Next,
}

/// Returns whether the tester wants to repeat the test. After a failure that `must_decide` that, Enter is no answer.
pub(super) fn ask(
    console: &mut Console,
    bench: &mut Bench,
    state: &TestState,
    must_decide: bool,
) -> Result<bool, Detour> {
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
                    let photo = photos.push_mut(bench.add_photo(number, &picture)?).clone();
                    let caption = console.ask_text(&phrase!("prompt.caption"));
                    caption.and_then(|caption| Ok(bench.set_caption(photo, &caption)?)).map(|()| Part::Photo)
                }
                other => other.map(|_| Part::Next),
            },
            Part::Next => match ask_for_repeat(console, must_decide) {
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

fn ask_for_repeat(console: &mut Console, must_decide: bool) -> Result<bool, Detour> {
    if !must_decide {
        return console.ask(&phrase!("prompt.next"), wants_repeat);
    }
    console.say(2, &phrase!("question.repeat_now_hint"));
    console.confirm(phrase!("question.repeat_now_heading"))
}

fn wants_repeat(line: &str) -> Result<bool, Phrase> {
    match line.trim().to_lowercase().as_str() {
        "" | "weiter" => Ok(false),
        "r" | "w" | "repeat" | "wiederholen" => Ok(true),
        _ => Err(phrase!("prompt.type_next")),
    }
}
