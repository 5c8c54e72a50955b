//! A question as the parts that a front end shows. The page gets it as JSON, and `page/types.js` has the same types.

use serde::Serialize;

use super::{Answer, Observing, words};
use crate::bench::Knob;
use crate::result::bench::Signal;
use crate::standards::boskrypt::receiver::Reaction;
use crate::support::phrase::Phrase;
use crate::support::wording::Language;

/// All its texts are in the tester's language, and hold no control characters unless they say so.
#[derive(Serialize)]
pub(crate) struct Step {
    pub(crate) heading: String,
    pub(crate) hints: Vec<String>,
    pub(crate) warnings: Vec<String>,
    pub(crate) settings: Vec<SettingRow>,
    pub(crate) facts: Vec<Fact>,
    /// Things to check, one after the other.
    pub(crate) checklist: Vec<String>,
    pub(crate) downloads: Vec<Download>,
    pub(crate) signal: Option<SignalForm>,
    pub(crate) pager: Option<Pager>,
    pub(crate) countdown: Option<Countdown>,
    pub(crate) choices: Vec<Choice>,
    pub(crate) entry: Option<Entry>,
    /// If it is set, the tester can describe a reaction, starting from this one.
    pub(crate) other_reaction: Option<Reaction>,
    #[serde(skip)]
    pub(crate) input: Input,
    /// What stands for the question in a list of answers, if the heading says too little.
    #[serde(skip)]
    pub(crate) in_brief: Option<String>,
    #[serde(skip)]
    language: Language,
}

/// How the answer is given. Each front end has its own means for each of these.
#[derive(Clone, PartialEq)]
pub(crate) enum Input {
    /// One of the choices.
    Choice,
    /// Yes or no to an answer that is read back. Going back means no.
    Confirmation,
    /// A line in the entry.
    Line,
    /// A line that may stay empty.
    Remark,
    /// The monitor's lines, unless the bench hears them itself.
    Paste,
    Reaction(Box<Observing>),
    /// The form that follows from the table of declarations.
    Devices,
    /// No test is open, so the tester picks one or ends the run.
    Overview,
    /// The run cannot go on.
    Nothing,
}

#[derive(Serialize)]
pub(crate) struct SettingRow {
    pub(crate) text: String,
    pub(crate) is_changed: bool,
    /// A key, which follows the text and can be copied.
    pub(crate) key: Option<String>,
}

#[derive(Serialize)]
pub(crate) struct Fact {
    pub(crate) label: String,
    pub(crate) shown: String,
    /// What the tester must enter somewhere. Unlike `shown`, it has its control characters.
    pub(crate) copy: Option<String>,
    /// Whether it holds a timestamp, so that the page must have it made afresh before it is copied.
    pub(crate) is_perishable: bool,
    /// Whether it belongs to the moment of sending. The terminal prints it then, and not with the question.
    #[serde(skip)]
    pub(crate) is_of_sending: bool,
}

#[derive(Serialize)]
pub(crate) struct Download {
    pub(crate) label: String,
    pub(crate) path: &'static str,
}

/// The settings of the bench's own signal.
#[derive(Serialize)]
pub(crate) struct SignalForm {
    /// All of them in one line.
    pub(crate) summary: String,
    /// Whether the question is about them. Otherwise they are only within reach.
    pub(crate) is_open: bool,
    pub(crate) fields: Vec<SignalField>,
}

#[derive(Serialize)]
pub(crate) struct SignalField {
    pub(crate) knob: Knob,
    pub(crate) label: String,
    pub(crate) value: u32,
    /// Each value that can be chosen, with its words.
    pub(crate) options: Vec<(u32, String)>,
}

/// A picture of what a right device does.
#[derive(Serialize)]
pub(crate) struct Pager {
    pub(crate) caption: String,
    #[serde(flatten)]
    pub(crate) reaction: Reaction,
    pub(crate) is_start_only: bool,
    pub(crate) is_siren: bool,
}

/// Both are Unix seconds.
#[derive(Serialize)]
pub(crate) struct Countdown {
    pub(crate) earliest: Option<i64>,
    pub(crate) latest: Option<i64>,
}

#[derive(Serialize)]
pub(crate) struct Choice {
    pub(crate) label: String,
    pub(crate) answer: Answer,
    pub(crate) is_usual: bool,
    pub(crate) plays_signal: bool,
    /// If it is set, the page has the tester read it and confirm first.
    pub(crate) consequence: Option<String>,
    /// If the choice starts a test again, what the terminal says then.
    #[serde(skip)]
    pub(crate) restart: Option<Phrase>,
}

/// A field for an [`Answer::Text`].
#[derive(Serialize)]
pub(crate) struct Entry {
    label: String,
    button: String,
    has_lines: bool,
}

impl Step {
    pub(super) fn new(language: Language) -> Step {
        Step {
            heading: String::new(),
            hints: Vec::new(),
            warnings: Vec::new(),
            settings: Vec::new(),
            facts: Vec::new(),
            checklist: Vec::new(),
            downloads: Vec::new(),
            signal: None,
            pager: None,
            countdown: None,
            choices: Vec::new(),
            entry: None,
            other_reaction: None,
            input: Input::Choice,
            in_brief: None,
            language,
        }
    }

    pub(crate) fn offers(&self, answer: &Answer) -> bool {
        let is_typed = self.entry.is_some() && matches!(answer, Answer::Text(_));
        is_typed || self.choices.iter().any(|choice| choice.answer == *answer)
    }

    pub(super) fn words(&self, phrase: Phrase) -> String {
        phrase.in_words(self.language)
    }

    pub(super) fn heading(&mut self, heading: Phrase) {
        self.heading = self.words(heading);
    }

    pub(crate) fn hint(&mut self, hint: Phrase) {
        self.hints.push(self.words(hint));
    }

    pub(crate) fn warning(&mut self, warning: Phrase) {
        self.warnings.push(self.words(warning));
    }

    pub(super) fn fact(&mut self, label: Phrase, value: Phrase) -> &mut Fact {
        let (label, shown) = (self.words(label), self.words(value));
        self.facts.push_mut(Fact { label, shown, copy: None, is_perishable: false, is_of_sending: false })
    }

    pub(super) fn fact_to_copy(&mut self, label: Phrase, value: &str) -> &mut Fact {
        let fact = self.fact(label, Phrase::verbatim(words::named_line_ends(value)));
        fact.copy = Some(value.to_owned());
        fact
    }

    pub(super) fn signal_form(&mut self, signal: Signal, is_open: bool) {
        let (mut settings, mut fields) = (Vec::new(), Vec::new());
        for knob in Knob::ALL {
            let value = knob.value_in(signal);
            settings.push(phrase!("preparing.setting", label = knob.label(), value = knob.words_for(value)));
            let options = knob.values(signal).into_iter().map(|value| (value, self.words(knob.words_for(value))));
            fields.push(SignalField { knob, label: self.words(knob.label()), value, options: options.collect() });
        }
        self.signal = Some(SignalForm { summary: self.words(phrase!("preparing.signal", settings)), is_open, fields });
    }

    pub(super) fn choice(&mut self, label: Phrase, answer: Answer) -> &mut Choice {
        let (label, consequence, restart) = (self.words(label), None, None);
        self.choices.push_mut(Choice { label, answer, is_usual: false, plays_signal: false, consequence, restart })
    }

    pub(super) fn usual_choice(&mut self, label: Phrase, answer: Answer) -> &mut Choice {
        let choice = self.choice(label, answer);
        choice.is_usual = true;
        choice
    }

    pub(super) fn entry(&mut self, input: Input, label: Phrase, button: Phrase) {
        self.entry =
            Some(Entry { label: self.words(label), button: self.words(button), has_lines: input == Input::Paste });
        self.input = input;
    }
}
