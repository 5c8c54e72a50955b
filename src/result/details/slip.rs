//! A line of a details file that cannot be read without guessing.

use crate::support::input::FileError;
use crate::support::phrase::Phrase;
use crate::support::redact;
use crate::support::wording::Language;

/// What is wrong with a details file. [`Slip::in_words`] shows the line and what to write instead.
#[derive(Debug)]
pub(crate) struct Slip {
    /// The line's number, counted from 1.
    pub(super) line: usize,
    /// The line as it was typed, and those that continue it.
    pub(super) typed: Vec<String>,
    pub(super) problem: Box<Phrase>,
    pub(super) advice: Advice,
}

/// What to write in the place of a line.
#[derive(Debug)]
pub(super) enum Advice {
    /// The line as it was probably meant.
    Corrected(String),
    /// A line of the right form, where we cannot know the value.
    Example(String),
    /// The problem itself says what to do.
    None,
}

impl Slip {
    /// The whole message, for the file of this name.
    pub(crate) fn in_words(&self, file: &str, language: Language) -> FileError {
        let (line, typed, problem) = (self.line, self.typed.clone(), *self.problem.clone());
        let cause = phrase!("details.with_line", problem, typed);
        let mut phrase = match &self.advice {
            Advice::Corrected(corrected) => phrase!("details.corrected", cause, corrected),
            Advice::Example(example) => phrase!("details.example", cause, example),
            Advice::None => cause,
        };
        // A key may have been pasted into the wrong window.
        phrase.change_texts(&redact::key_fragments);
        FileError::new(phrase!("details.place", file, line).in_words(language), phrase.in_words(language))
    }
}
