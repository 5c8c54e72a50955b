//! Asking what a receiver has done with a message: the alarm, the display and the warnings.

use super::form::Form;
use super::keyboard::Detour;
use crate::bench::{Observing, typed};
use crate::standards::boskrypt::receiver::Reaction;
use crate::support::phrase::Phrase;

/// What a tester may type for a display that has nothing new.
const NOTHING: [&str; 7] = ["-", "nothing", "none", "no text", "nichts", "keinen", "kein text"];

pub(super) fn ask(form: &mut Form, heading: &Phrase, observing: &Observing) -> Result<Reaction, Detour> {
    if observing.is_afterwards {
        form.say(2, heading.clone());
    }
    if observing.expected.is_siren {
        return Ok(Reaction { alarm: form.confirm("alarm", phrase!("prompt.driven"))?, ..Reaction::default() });
    }
    let alarm = form.confirm("alarm", phrase!("prompt.rang"))?;
    // A pager that stays silent still shows its last message.
    let has_new_text = alarm || form.confirm("new_text", phrase!("prompt.new_text"))?;
    let display = if has_new_text { read_display(form, observing)? } else { None };
    let warnings = form.ask("warnings", phrase!("prompt.warnings"), |line| {
        typed::warnings(line).ok_or_else(|| phrase!("prompt.type_warnings"))
    })?;
    Ok(Reaction { alarm, display, warnings })
}

fn read_display(form: &mut Form, observing: &Observing) -> Result<Option<String>, Detour> {
    let offered = observing.expected.usual.display.as_ref().unwrap_or(&observing.text);
    for line in offered.lines() {
        form.say(4, Phrase::verbatim(format!("| {line}")));
    }
    let prompt =
        if observing.expected.is_start_only { phrase!("prompt.begins_so") } else { phrase!("prompt.shows_so") };
    let shown = form.ask("display", prompt, |line| match typed::yes_or_no(line) {
        Some(true) => Ok(Some(Some(offered.clone()))),
        Some(false) => Ok(None),
        None => typed_display(line).map(Some),
    })?;
    if let Some(shown) = shown {
        return Ok(shown);
    }
    form.ask("other_display", phrase!("prompt.what_it_shows"), |line| match typed::yes_or_no(line) {
        Some(_) => Err(phrase!("prompt.type_display")),
        None => typed_display(line),
    })
}

fn typed_display(line: &str) -> Result<Option<String>, Phrase> {
    match line.trim().to_lowercase().as_str() {
        "" => Err(phrase!("prompt.needs_answer")),
        word if NOTHING.contains(&word) => Ok(None),
        _ => Ok(Some(["<LF>", "<lf>", "\\n"].iter().fold(line.to_owned(), |text, end| text.replace(end, "\n")))),
    }
}
