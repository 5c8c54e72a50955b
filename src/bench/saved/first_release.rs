//! Reading a run that release 0.1.0 saved (format 1).
//!
//! Its journal holds the lines that the tester typed. The first replay takes its answers from those lines, and so
//! writes the journal of today.

use std::collections::{BTreeMap, VecDeque};

use jiff::civil::Date;
use serde::{Deserialize, Serialize};

use super::{SavedRun, SavedTest};
use crate::adapter::hello::Hello;
use crate::adapter::protocol::Reply;
use crate::bench::questions::pasted;
use crate::bench::replay::journal::Attempt;
use crate::bench::{Answer, Arrangement, Observing, Question, TypedLine, typed};
use crate::standards::boskrypt::receiver::Reaction;

#[derive(Deserialize)]
pub(crate) struct OldRun {
    arrangement: Arrangement,
    days: Option<(Date, Date)>,
    sender: Option<Hello>,
    receiver: Option<Hello>,
    tests: BTreeMap<String, SavedTest>,
    unfinished: Option<OldAttempt>,
}

#[derive(Deserialize)]
struct OldAttempt {
    /// A case id, or `devices` during the questions about the devices.
    id: String,
    journal: Vec<OldEntry>,
    is_corrected: bool,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum OldEntry {
    Clock(i64),
    Answer {
        question: String,
        answer: String,
    },
    /// The message of a sender behind an adapter, or its refusal.
    Produced(Result<String, String>),
    Transmitted,
}

pub(crate) fn convert(old: OldRun) -> SavedRun {
    let mut run = SavedRun { has_setup: false, ..SavedRun::new(old.arrangement) };
    (run.days, run.sender, run.receiver, run.tests) = (old.days, old.sender, old.receiver, old.tests);
    for test in run.tests.values_mut() {
        // The causes of these repeats were never asked for.
        if let Some(result) = &mut test.result {
            result.tester.from_first_release = true;
            test.add_cause("");
        }
    }
    let Some(OldAttempt { id, journal, is_corrected }) = old.unfinished else {
        return run;
    };
    let Some(answers) = OldAnswers::of(&journal) else {
        return run;
    };
    if id == "devices" {
        run.draft = answers.into_draft();
        return run;
    }
    let has_sent = answers.messages_sent > 0 || answers.has("message");
    let test = run.test_mut(&id);
    if has_sent {
        test.set_aside();
        test.add_cause("");
    }
    for line in answers.lines.iter().filter(|line| line.typed.topic == "remark") {
        test.remark = [test.remark.as_str(), line.typed.text.trim()].join("\n").trim().to_owned();
    }
    run.unfinished = Some(Attempt { is_corrected, has_sent, old_journal: journal, ..Attempt::new(&id) });
    run
}

struct OldLine {
    typed: TypedLine,
    /// The first reading of the clock after it, in Unix seconds.
    time: Option<i64>,
}

/// What is left of an old journal during its replay.
pub(crate) struct OldAnswers {
    lines: Vec<OldLine>,
    senders_replies: VecDeque<Reply>,
    messages_sent: usize,
    /// The time that the replay has reached. It is `None` once the replay is in the present.
    time: Option<i64>,
}

impl OldAnswers {
    pub(crate) fn of(journal: &[OldEntry]) -> Option<OldAnswers> {
        let next_time = |from: usize| {
            journal[from..].iter().find_map(|entry| if let OldEntry::Clock(time) = entry { Some(*time) } else { None })
        };
        let mut old =
            OldAnswers { lines: Vec::new(), senders_replies: VecDeque::new(), messages_sent: 0, time: next_time(0) };
        let mut last_time = None;
        for (position, entry) in journal.iter().enumerate() {
            match entry.clone() {
                OldEntry::Clock(time) => last_time = Some(time),
                OldEntry::Answer { question, answer } => {
                    // The journal was saved after each answer, so the last one has no reading after it.
                    let time = next_time(position).or(last_time.filter(|_| ["clock", "message"].contains(&&*question)));
                    old.lines.push(OldLine { typed: TypedLine { topic: question, text: answer }, time });
                }
                OldEntry::Produced(Ok(message)) => old.senders_replies.push_back(Reply::Message { message }),
                OldEntry::Produced(Err(refused)) => old.senders_replies.push_back(Reply::Refused { refused }),
                OldEntry::Transmitted => old.messages_sent += 1,
            }
        }
        (!journal.is_empty()).then_some(old)
    }

    pub(crate) fn time(&self) -> Option<i64> {
        self.time.map(|time| time.clamp(0, u32::MAX.into()))
    }

    pub(crate) fn has(&self, topic: &str) -> bool {
        self.peek(topic).is_some()
    }

    fn peek(&self, topic: &str) -> Option<&str> {
        self.lines.iter().find(|line| line.typed.topic == topic).map(|line| line.typed.text.as_str())
    }

    /// Takes the next line for this topic, and moves on to its time.
    fn take(&mut self, topic: &str) -> Option<String> {
        let line = self.lines.iter().position(|line| line.typed.topic == topic).map(|at| self.lines.remove(at));
        self.time = line.as_ref().and_then(|line| line.time);
        line.map(|line| line.typed.text)
    }

    /// Passes a question that is no longer asked.
    pub(crate) fn pass(&mut self, topic: &str) {
        self.take(topic);
    }

    pub(crate) fn senders_reply(&mut self) -> Option<Reply> {
        self.senders_replies.pop_front()
    }

    pub(crate) fn answer(&mut self, question: &Question) -> Option<Answer> {
        let yes_or_no = |line: String| typed::yes_or_no(&line).map(|yes| if yes { Answer::Yes } else { Answer::No });
        match question {
            Question::Program { .. } => self.take("programmed").map(|_| Answer::Done),
            Question::Send(_) => {
                self.messages_sent = self.messages_sent.checked_sub(1)?;
                Some(Answer::Send)
            }
            Question::Trigger(alarm) => match self.take("message")? {
                line if line.trim() == "-" => Some(Answer::NothingSent),
                line => pasted::read(&line, alarm).ok().map(|candidate| Answer::Text(candidate.message)),
            },
            Question::Observe(observing) => self.reaction(observing).map(Answer::Reaction),
            Question::ReadClock { .. } => self.take("clock").map(Answer::Text),
            Question::SendAgain => self.take("again").and_then(yes_or_no),
            Question::SkipWaits { .. } => self.take("skip").and_then(yes_or_no),
            // The tester could leave the optional waits of test 9 at any time, without being asked.
            Question::Wait { .. } if !self.has("early") && self.has("ready") => Some(Answer::Yes),
            Question::Wait { .. } => match self.take("early").and_then(yes_or_no)? {
                Answer::Yes => Some(Answer::Yes),
                _ => Some(Answer::Done),
            },
            _ => None,
        }
    }

    /// An observation that lacks a part stays in the lines, and becomes the draft.
    fn reaction(&mut self, observing: &Observing) -> Option<Reaction> {
        let alarm = typed::yes_or_no(self.peek("alarm")?)?;
        if observing.expected.is_siren {
            self.take("alarm");
            return Some(Reaction { alarm, ..Reaction::default() });
        }
        let (shown, warnings) = (self.peek("display")?, typed::warnings(self.peek("warnings")?)?);
        let display = match typed::yes_or_no(shown) {
            Some(true) => observing.expected.usual.display.clone().or_else(|| Some(observing.text.clone())),
            Some(false) => None,
            None => Some(shown.replace("\\n", "\n")),
        };
        for topic in ["alarm", "display", "warnings"] {
            self.take(topic);
        }
        Some(Reaction { alarm, display, warnings })
    }

    pub(crate) fn into_draft(self) -> Vec<TypedLine> {
        self.lines.into_iter().map(|line| line.typed).collect()
    }
}
