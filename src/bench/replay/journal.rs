//! One attempt at a test, with all that came into it from outside.

use std::collections::{BTreeMap, BTreeSet};

use serde::{Deserialize, Serialize};

use crate::bench::saved::first_release::OldEntry;
use crate::bench::{Answer, Topic};
use crate::result::ErrorKind;
use crate::result::bench::Route;
use crate::result::standing::Standing;
use crate::support::phrase::Phrase;

/// Running the test again with its journal brings it back to where it stopped.
#[derive(Clone, Default, Serialize, Deserialize)]
#[serde(default)]
pub(crate) struct Attempt {
    /// The test's case id.
    pub(crate) id: String,
    pub(crate) journal: Vec<Entry>,
    pub(crate) is_corrected: bool,
    /// From its first message on, the attempt counts, and the test report names it even if it is given up.
    pub(crate) has_sent: bool,
    /// Whether the tester has said that the software is the one that failed the last attempt.
    pub(crate) is_same_software: bool,
    /// Why the test is repeated, once the tester has been asked.
    pub(crate) cause: Option<String>,
    /// How each message went out, by the position of its question in the journal.
    pub(crate) routes: BTreeMap<usize, Route>,
    /// The positions of the messages that went out while the receiver could still take them for duplicates.
    pub(crate) sent_too_soon: BTreeSet<usize>,
    /// The journal as release 0.1.0 saved it, until the first replay has converted it.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub(crate) old_journal: Vec<OldEntry>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Entry {
    /// A reading of the real clock, in Unix seconds.
    Clock(i64),
    Question {
        topic: Topic,
        /// `None` while the question is open.
        answer: Option<Answer>,
        /// A later answer has a higher number. It can stand earlier in the journal.
        order: usize,
        /// What was sent. If a correction makes the test send something else here, the answer no longer holds.
        #[serde(default, skip_serializing_if = "Option::is_none")]
        about: Option<String>,
    },
    /// What earlier tests had left in the devices when this one began.
    Standing(Box<Standing>),
    /// The receiver was programmed as the test needs it, so nothing was asked.
    SettingsUnchanged,
    /// An adapter's reply, as a line of the adapter protocol.
    Reply(String),
    AdapterError {
        kind: ErrorKind,
        cause: Phrase,
    },
}

impl Entry {
    fn answered_topic(&self) -> Option<Topic> {
        if let Entry::Question { topic, answer: Some(_), .. } = self { Some(*topic) } else { None }
    }

    fn order(&self) -> Option<usize> {
        match self {
            Entry::Question { answer: Some(_), order, .. } => Some(*order),
            _ => None,
        }
    }
}

impl Attempt {
    pub(crate) fn new(id: &str) -> Attempt {
        Attempt { id: id.to_owned(), ..Attempt::default() }
    }

    /// Whether the tester has done or said anything in it.
    pub(crate) fn has_begun(&self) -> bool {
        self.has_sent || self.cause.is_some() || !self.old_journal.is_empty() || self.has_answer_from(0)
    }

    pub(crate) fn has_answer_from(&self, position: usize) -> bool {
        self.journal.iter().skip(position).any(|entry| entry.order().is_some())
    }

    /// Without an answer, a journal holds only what the devices were like when it began, which may be out of date.
    pub(crate) fn forget_unanswered_start(&mut self) {
        if !self.has_answer_from(0) {
            self.journal.clear();
        }
    }

    /// The position of the answer that was given last.
    pub(crate) fn last_answer(&self) -> Option<usize> {
        let orders = self.journal.iter().enumerate().filter_map(|(position, entry)| Some((entry.order()?, position)));
        orders.max().map(|(_, position)| position)
    }

    /// The texts that were given for one kind of question.
    pub(crate) fn texts(&self, wanted: Topic) -> impl Iterator<Item = &String> {
        self.journal.iter().filter_map(move |entry| match entry {
            Entry::Question { topic, answer: Some(Answer::Text(text)), .. } if *topic == wanted => Some(text),
            _ => None,
        })
    }

    /// The different routes of the messages that count. One that was taken back is no longer among them.
    pub(crate) fn routes_used(&self) -> Vec<Route> {
        let mut used = Vec::new();
        for (&position, route) in &self.routes {
            let topic = self.journal.get(position).and_then(Entry::answered_topic);
            if matches!(topic, Some(Topic::Send | Topic::Trigger)) && !used.contains(route) {
                used.push(*route);
            }
        }
        used
    }

    pub(crate) fn fill(&mut self, position: usize, given: Answer) {
        let next = self.journal.iter().filter_map(Entry::order).max().map_or(0, |last| last + 1);
        if let Some(Entry::Question { answer, order, .. }) = self.journal.get_mut(position) {
            (*answer, *order) = (Some(given), next);
        }
    }

    /// Opens an answered question again. Returns false if there is none at this position.
    pub(crate) fn reopen(&mut self, position: usize) -> bool {
        let has_later_answers = self.has_answer_from(position.saturating_add(1));
        let Some(Entry::Question { topic, answer: answer @ Some(_), .. }) = self.journal.get_mut(position) else {
            return false;
        };
        *answer = None;
        // What the tester has seen changes nothing that happened later. The last reading of a clock is made anew.
        let keeps_the_rest = *topic == Topic::Observe || (*topic == Topic::ReadClock && has_later_answers);
        if !keeps_the_rest {
            self.journal.truncate(position + 1);
        }
        self.forget_unanswered_start();
        self.is_corrected = true;
        true
    }
}
