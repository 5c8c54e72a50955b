//! One question of the bench that the terminal asks in several lines. Each line is saved as it is typed.

use super::keyboard::{self, Console, Detour};
use crate::bench::{Bench, TypedLine};
use crate::support::phrase::Phrase;

pub(super) struct Form<'a> {
    console: &'a mut Console,
    pub(super) bench: &'a mut Bench,
    is_saved: bool,
    /// The lines that were typed before, and have not been used in this pass.
    earlier: Vec<TypedLine>,
    given: Vec<TypedLine>,
    /// What is shown before the next line that must really be typed.
    held: Vec<(usize, Phrase)>,
}

/// Runs `questions`, and again whenever the tester takes one of their lines back.
///
/// Only a form that `is_saved` is kept as the bench's draft. Any other must leave that to the open question.
pub(super) fn fill<T>(
    console: &mut Console,
    bench: &mut Bench,
    is_saved: bool,
    questions: impl Fn(&mut Form) -> Result<T, Detour>,
) -> Result<T, Detour> {
    let mut earlier = if is_saved { bench.draft().to_vec() } else { Vec::new() };
    loop {
        let mut form = Form { console, bench, is_saved, earlier, given: Vec::new(), held: Vec::new() };
        match questions(&mut form) {
            Err(Detour::Back) if form.given.pop().is_some() => {
                form.earlier.clear();
                form.save()?;
                earlier = form.given;
            }
            outcome => return outcome,
        }
    }
}

impl Form<'_> {
    pub(super) fn say(&mut self, indent: usize, phrase: Phrase) {
        self.held.push((indent, phrase));
    }

    /// Asks until `parse` takes the line. Its error is a hint.
    pub(super) fn ask<T>(
        &mut self,
        topic: &str,
        prompt: Phrase,
        parse: impl Fn(&str) -> Result<T, Phrase>,
    ) -> Result<T, Detour> {
        let held = std::mem::take(&mut self.held);
        if let Some(position) = self.earlier.iter().position(|line| line.topic == topic) {
            let line = self.earlier.remove(position);
            if let Ok(value) = parse(&line.text) {
                self.given.push(line);
                return Ok(value);
            }
        }
        for (indent, phrase) in &held {
            self.console.say(*indent, phrase);
        }
        let (value, text) = self.console.ask(&prompt, |line| parse(line).map(|value| (value, line.to_owned())))?;
        self.given.push(TypedLine { topic: topic.to_owned(), text });
        self.save().map(|()| value)
    }

    pub(super) fn confirm(&mut self, topic: &str, question: Phrase) -> Result<bool, Detour> {
        self.ask(topic, phrase!("prompt.yes_or_no", question), keyboard::yes_or_no)
    }

    fn save(&mut self) -> Result<(), Detour> {
        if self.is_saved {
            self.bench.set_draft([self.given.as_slice(), &self.earlier].concat())?;
        }
        Ok(())
    }
}
