//! What a decoded or displayed text must be.

use std::fmt;

use crate::text::quoted;

#[derive(Clone, Copy, Debug)]
pub(super) enum WantedText<'a> {
    Exactly(&'a str),
    /// This start and this end, with anything between them.
    Around(&'a str, &'a str),
    Without(&'a str),
    Nothing,
    Anything,
}

/// How a text met the expectation.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Fit {
    Exact,
    /// Only with `@` read as `§` (reading test-2-text).
    WithAtSign,
}

impl WantedText<'_> {
    /// `tidy` removes the differences that do not count.
    pub(super) fn fit(self, got: &str, tidy: fn(&str) -> String) -> Option<Fit> {
        let fits = |got: &str| match self {
            WantedText::Exactly(wanted) => got == wanted || tidy(got) == tidy(wanted),
            WantedText::Around(start, end) => {
                let got = tidy(got);
                got.starts_with(&tidy(start)) && got.ends_with(&tidy(end))
            }
            WantedText::Without(secret) => secret.is_empty() || !got.contains(secret),
            WantedText::Nothing => got.is_empty(),
            WantedText::Anything => true,
        };
        if fits(got) {
            return Some(Fit::Exact);
        }
        let is_positive = matches!(self, WantedText::Exactly(_) | WantedText::Around(..));
        (is_positive && fits(&got.replace('@', "§"))).then_some(Fit::WithAtSign)
    }
}

impl fmt::Display for WantedText<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match *self {
            WantedText::Exactly(text) => write!(f, "text {}", quoted(text)),
            WantedText::Around("", "") | WantedText::Anything => write!(f, "any text"),
            WantedText::Around(start, "") => write!(f, "a text that starts {}", quoted(start)),
            WantedText::Around("", end) => write!(f, "a text that ends {}", quoted(end)),
            WantedText::Around(start, end) => {
                write!(f, "a text that starts {} and ends {}", quoted(start), quoted(end))
            }
            WantedText::Without(text) => write!(f, "not the text {}", quoted(text)),
            WantedText::Nothing => write!(f, "no text"),
        }
    }
}
