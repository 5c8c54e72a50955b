//! What a decoded or displayed text must be.

use crate::result::Note;
use crate::support::phrase::Phrase;

#[derive(Clone, Copy, Debug)]
pub(super) enum WantedText<'a> {
    Exactly(&'a str),
    /// This start and this end, with anything between them.
    Around(&'a str, &'a str),
    /// Anything that does not give away this text, or most of it.
    Without(&'a str),
    /// Nothing, this text, or a start of it.
    AtMost(&'a str),
    Nothing,
    Anything,
}

/// How a text met the expectation.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Fit {
    Exact,
    /// It fits only if `@` is read as `§` (reading test-2-text).
    WithAtSign,
}

impl Fit {
    pub(super) fn note(self) -> Option<Note> {
        match self {
            Fit::Exact => None,
            Fit::WithAtSign => Some(Note::AtSign),
        }
    }
}

impl WantedText<'_> {
    /// `None` if `got` does not fit. `tidy` removes the differences that do not count.
    pub(super) fn fit(self, got: &str, tidy: fn(&str) -> String) -> Option<Fit> {
        let names_a_text = matches!(self, WantedText::Exactly(_) | WantedText::Around(..));
        if self.accepts(got, tidy) {
            Some(Fit::Exact)
        } else if names_a_text && self.accepts(&got.replace('@', "§"), tidy) {
            Some(Fit::WithAtSign)
        } else {
            None
        }
    }

    fn accepts(self, got: &str, tidy: fn(&str) -> String) -> bool {
        match self {
            WantedText::Exactly(wanted) => got == wanted || tidy(got) == tidy(wanted),
            WantedText::Around(start, end) => {
                let got = tidy(got);
                got.starts_with(&tidy(start)) && got.ends_with(&tidy(end))
            }
            WantedText::Without(secret) => (secret.is_empty() || !got.contains(secret)) && !gives_away(got, secret),
            WantedText::AtMost(text) => tidy(text).starts_with(&tidy(got)),
            WantedText::Nothing => got.is_empty(),
            WantedText::Anything => true,
        }
    }

    pub(super) fn phrase(self) -> Phrase {
        match self {
            WantedText::Exactly(text) => phrase!("seen.text", text),
            WantedText::Around("", "") | WantedText::Anything => phrase!("seen.any_text"),
            WantedText::Around(start, "") => phrase!("seen.text_starting", start),
            WantedText::Around("", end) => phrase!("seen.text_ending", end),
            WantedText::Around(start, end) => phrase!("seen.text_around", start, end),
            WantedText::Without(text) => phrase!("seen.not_text", text),
            WantedText::AtMost(text) => phrase!("seen.nothing_or", text),
            WantedText::Nothing => phrase!("seen.no_text"),
        }
    }
}

/// Whether `shown` is the start of `secret` or shares most of it, in any case of its letters.
fn gives_away(shown: &str, secret: &str) -> bool {
    // Ciphertext holds any five given characters with a chance below 1e-6.
    const SHORTEST_RUN: usize = 5;
    // A device's own word for an expired message may well share less than this with a test text.
    const MOST: f64 = 0.6;
    let (shown, secret) = (shown.trim().to_lowercase(), secret.to_lowercase());
    let characters: Vec<char> = secret.chars().collect();
    let run = ((characters.len() as f64 * MOST).ceil() as usize).max(SHORTEST_RUN);
    let is_preview = shown.chars().count() >= 3 && secret.starts_with(&shown);
    let has_long_run = characters.windows(run).any(|window| shown.contains(&String::from_iter(window)));
    !secret.is_empty() && (is_preview || has_long_run || strsim::normalized_levenshtein(&shown, &secret) > MOST)
}

#[cfg(test)]
mod tests {
    use rstest::rstest;

    use super::*;

    #[rstest]
    #[case(WantedText::Exactly("a§"), "a§", Some(Fit::Exact))]
    #[case(WantedText::Exactly("a§"), "a@", Some(Fit::WithAtSign))]
    #[case(WantedText::Exactly("a§"), "a§b", None)]
    #[case(WantedText::Around("ab", "yz"), "ab-yz", Some(Fit::Exact))]
    #[case(WantedText::Around("ab", "yz"), "a-yz", None)]
    #[case(WantedText::Around("ab", "yz"), "ab-z", None)]
    #[case(WantedText::Without("Brand"), "Ein Brand!", None)]
    #[case(WantedText::Without("Brand"), "gMb8BwCt", Some(Fit::Exact))]
    #[case(WantedText::Without("Brand 1"), "Brand ", None)]
    #[case(WantedText::Without("Brand 1"), "BRAND 1 (alt)", None)]
    #[case(WantedText::Without("Brand 1"), "Brad 1", None)]
    #[case(WantedText::Without("Brand"), "Bxaxd", Some(Fit::Exact))]
    #[case(WantedText::Without("Brand 1"), "Bra", None)]
    #[case(WantedText::Without("Brand 1"), "Br", Some(Fit::Exact))]
    #[case(WantedText::Without("Brand 1"), "xxBranxxxx", Some(Fit::Exact))]
    #[case(WantedText::Without("Brand 1"), "", Some(Fit::Exact))]
    #[case(WantedText::Without("Ja"), "Oh, Ja doch", None)]
    #[case(WantedText::Without(""), "", Some(Fit::Exact))]
    #[case(WantedText::Without("Dies ist eine verfristete Meldung -30"), "Meldung verfristet", Some(Fit::Exact))]
    #[case(WantedText::AtMost("gMb8"), "", Some(Fit::Exact))]
    #[case(WantedText::AtMost("gMb8"), "gMb8", Some(Fit::Exact))]
    #[case(WantedText::AtMost("gMb8"), "Brand", None)]
    #[case(WantedText::Nothing, "", Some(Fit::Exact))]
    #[case(WantedText::Nothing, " ", None)]
    fn texts_fit_or_do_not(#[case] wanted: WantedText, #[case] got: &str, #[case] fit: Option<Fit>) {
        assert_eq!(wanted.fit(got, str::to_owned), fit);
    }
}
