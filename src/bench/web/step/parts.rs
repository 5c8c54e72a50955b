//! The parts that the page can draw for a question. `page/types.js` has the same types.

use serde::Serialize;

use crate::bench::Answer;
use crate::standards::boskrypt::receiver::Reaction;
use crate::support::phrase::Phrase;
use crate::support::text;
use crate::support::wording::Language;

#[derive(Default, Serialize)]
pub(in crate::bench::web) struct Step {
    pub(super) id: u64,
    pub(super) kind: String,
    pub(super) test: Option<u8>,
    pub(super) heading: String,
    pub(super) hints: Vec<String>,
    pub(super) warnings: Vec<String>,
    pub(super) settings: Vec<SettingRow>,
    pub(super) facts: Vec<Fact>,
    pub(super) download: Option<Download>,
    pub(super) pager: Option<Pager>,
    pub(super) countdown: Option<Countdown>,
    pub(super) choices: Vec<Choice>,
    pub(super) entry: Option<Entry>,
    /// If it is set, the tester can describe a reaction, starting from this one.
    pub(super) other_reaction: Option<Reaction>,
}

#[derive(Serialize)]
pub(super) struct SettingRow {
    pub(super) text: String,
    pub(super) is_changed: bool,
    /// A key, which has a line of its own and a button to copy it.
    pub(super) key: Option<String>,
}

#[derive(Serialize)]
pub(super) struct Fact {
    label: String,
    shown: String,
    /// What the copy button gives. Unlike `shown`, it has its control characters.
    copy: Option<String>,
}

#[derive(Serialize)]
pub(super) struct Download {
    pub(super) label: String,
    pub(super) path: &'static str,
}

#[derive(Serialize)]
pub(super) struct Pager {
    pub(super) caption: String,
    #[serde(flatten)]
    pub(super) reaction: Reaction,
    pub(super) is_start_only: bool,
    pub(super) is_siren: bool,
}

/// Both are Unix seconds.
#[derive(Serialize)]
pub(super) struct Countdown {
    earliest: Option<i64>,
    latest: Option<i64>,
}

#[derive(Serialize)]
pub(super) struct Choice {
    label: String,
    answer: Answer,
    pub(super) is_usual: bool,
    pub(super) plays_signal: bool,
    /// If it is set, the tester must read it and confirm first.
    pub(super) consequence: Option<String>,
}

/// A field for an [`Answer::Text`].
#[derive(Serialize)]
pub(super) struct Entry {
    label: String,
    button: String,
    pub(super) has_lines: bool,
}

/// Puts a step together in one language.
pub(super) struct Builder {
    pub(super) step: Step,
    pub(super) language: Language,
}

impl Builder {
    pub(super) fn words(&self, phrase: Phrase) -> String {
        phrase.in_words(self.language)
    }

    pub(super) fn heading(&mut self, heading: Phrase) {
        self.step.heading = self.words(heading);
    }

    pub(super) fn hint(&mut self, hint: Phrase) {
        self.step.hints.push(self.words(hint));
    }

    pub(super) fn warning(&mut self, warning: Phrase) {
        self.step.warnings.push(self.words(warning));
    }

    pub(super) fn fact(&mut self, label: Phrase, value: Phrase) {
        self.step.facts.push(Fact { label: self.words(label), shown: self.words(value), copy: None });
    }

    pub(super) fn fact_to_copy(&mut self, label: Phrase, value: &str) {
        let lines: Vec<String> = value.split(['\r', '\n']).map(text::visible).collect();
        // A real sender must get each CR and LF, so they are named.
        let ends = value.matches(['\r', '\n']).map(|end| if end == "\r" { "<CR>" } else { "<LF>" }).chain([""]);
        let shown = lines.iter().zip(ends).map(|(line, end)| format!("{line}{end}")).collect();
        self.step.facts.push(Fact { label: self.words(label), shown, copy: Some(value.to_owned()) });
    }

    pub(super) fn countdown(&mut self, earliest: Option<i64>, latest: Option<i64>) {
        if earliest.is_some() || latest.is_some() {
            self.step.countdown = Some(Countdown { earliest, latest });
        }
    }

    pub(super) fn choice(&mut self, label: Phrase, answer: Answer) -> &mut Choice {
        let label = self.words(label);
        self.step.choices.push_mut(Choice { label, answer, is_usual: false, plays_signal: false, consequence: None })
    }

    pub(super) fn usual_choice(&mut self, label: Phrase, answer: Answer) -> &mut Choice {
        let choice = self.choice(label, answer);
        choice.is_usual = true;
        choice
    }

    pub(super) fn entry(&mut self, label: Phrase, button: Phrase) -> &mut Entry {
        let entry = Entry { label: self.words(label), button: self.words(button), has_lines: false };
        self.step.entry.insert(entry)
    }
}
