//! What the model's adapter gives as `display`.

use super::{Mistakes, reading};
use crate::diagnosis::mistakes::misbehaviour::Misbehaviour::*;
use crate::standards::boskrypt::receiver::Reaction;

#[derive(Default)]
pub(super) struct Display {
    last_text: String,
}

impl Display {
    /// `reaction` holds the text that should be shown.
    pub(super) fn show(&mut self, mistakes: &Mistakes, reaction: &Reaction) -> Option<String> {
        let Some(text) = &reaction.display else {
            return measured!(mistakes, DisplayWithoutMessage { text } => text.clone());
        };
        let mut text = reading::changed_text(mistakes, text);
        for mistake in &mistakes.0 {
            match mistake {
                EarlierTextRemains => {
                    text.extend(self.last_text.chars().skip(text.chars().count()));
                    self.last_text = text.clone();
                }
                LinesWrapped { width } => {
                    let characters: Vec<char> = text.chars().collect();
                    text = characters.chunks(*width).map(String::from_iter).collect::<Vec<_>>().join("\n");
                }
                _ => {}
            }
        }
        let own_words = measured!(mistakes, OwnWordsInDisplay { before, after } => (before, after));
        let warning = measured!(mistakes, WarningInDisplay { before, after } => (before, after));
        for (before, after) in warning.filter(|_| !reaction.warnings.is_empty()).into_iter().chain(own_words) {
            text = format!("{before}{text}{after}");
        }
        Some(text)
    }
}
