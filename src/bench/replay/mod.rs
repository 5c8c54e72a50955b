//! One pass through a test with its journal. It ends at the first question that has no answer yet.
//!
//! The runner plays the test as it would with adapters. `manual_sender` and `manual_receiver` stand in for the real
//! devices, and turn each request into a question. `journalled` wraps an adapter on the other side. All of them, and the
//! runner's clock, take what came from outside from one [`Replay`] of the `journal`, so each pass goes the same way.

pub(super) mod journal;
pub(super) mod journalled;
pub(super) mod manual_receiver;
pub(super) mod manual_sender;

use std::cell::{RefCell, RefMut};
use std::collections::BTreeSet;
use std::path::PathBuf;
use std::rc::Rc;
use std::time::Duration;

use crate::adapter::AdapterError;
use crate::bench::saved::ReceiverState;
use crate::bench::saved::first_release::OldAnswers;
use crate::bench::{Answer, GivenAnswer, Question, Topic};
use crate::result::standing::Standing;
use crate::run::environment::{Decision, Delivery, Environment};
use crate::setup::Setup;
use crate::standards::boskrypt::message::Codec;
use journal::Entry;
use manual_receiver::ReceiverMemory;

/// The manual parties, the journalled adapter and the runner's environment all work on one replay.
#[derive(Clone, Default)]
pub(super) struct SharedReplay(Rc<RefCell<Replay>>);

impl SharedReplay {
    pub(super) fn get(&self) -> RefMut<'_, Replay> {
        self.0.borrow_mut()
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) enum Reach {
    /// No test is running. The requests of a greeting or a diagnosis are not journalled.
    #[default]
    Idle,
    /// The pass goes on beyond the journal, up to the next question.
    Live,
    /// The pass only judges the journal up to and including this position, and calls no adapter.
    UpTo(usize),
}

/// A question of the journal that has no answer.
#[derive(Clone, Debug)]
pub(super) struct OpenQuestion {
    pub(super) position: usize,
    pub(super) question: Question,
    /// The answer must not count before this time, in Unix seconds.
    pub(super) earliest: Option<i64>,
    /// Where the making of the question's message starts in the journal, and when that was.
    /// It is `None` if the message must not be made again.
    pub(super) making: Option<(usize, i64)>,
}

#[derive(Default)]
pub(super) struct Replay {
    pub(super) reach: Reach,
    pub(super) journal: Vec<Entry>,
    pub(super) sent_too_soon: BTreeSet<usize>,
    pub(super) old_answers: Option<OldAnswers>,
    /// Whether the tester is asked about the messages only after the last one has gone out.
    pub(super) observes_afterwards: bool,
    /// How many messages the test plans for a receiver, and how many of them come from a sender.
    pub(super) planned_messages: usize,
    pub(super) planned_alarms: usize,
    pub(super) receiver_state: ReceiverState,
    pub(super) key_file_path: PathBuf,
    /// It is `None` in a run without a setup.
    pub(super) setup: Option<Rc<Setup>>,
    /// What the test starts from, unless its journal says otherwise.
    pub(super) standing: Standing,
    /// `None` if the receiver is a program.
    pub(super) receiver: Option<ReceiverMemory>,

    /// The position of the next entry.
    pub(super) position: usize,
    pub(super) last_clock: i64,
    pub(super) skips_waits: Option<bool>,
    /// What a real sender has sent for each planned alarm so far. `None` stands for nothing.
    pub(super) triggered: Vec<Option<String>>,
    /// Each reading of the receiver's clock as it was typed, with its time in Unix seconds.
    pub(super) clock_readings: Vec<(String, i64)>,
    pub(super) given: Vec<GivenAnswer>,
    /// The question at which the pass has ended.
    pub(super) stopped_at: Option<OpenQuestion>,
    /// The observations that were put off.
    pub(super) put_off: Vec<OpenQuestion>,
}

impl Replay {
    /// The next entry, if `read` takes it. Otherwise the rest of the journal is of no use, and is dropped.
    pub(super) fn next<T>(&mut self, read: impl FnOnce(&Entry) -> Option<T>) -> Option<T> {
        let value = self.journal.get(self.position).and_then(read);
        match value {
            Some(_) => self.position += 1,
            None => self.journal.truncate(self.position),
        }
        value
    }

    pub(super) fn record(&mut self, entry: Entry) {
        self.journal.push(entry);
        self.position += 1;
    }

    /// Ends the pass if the next entry lies beyond its reach.
    pub(super) fn check_reach(&self) -> Result<(), AdapterError> {
        match self.reach {
            Reach::UpTo(last) if self.position > last => Err(AdapterError::interrupted()),
            _ => Ok(()),
        }
    }

    /// The journal's answer. If there is none, the pass ends here.
    pub(super) fn ask(&mut self, question: Question) -> Result<Answer, AdapterError> {
        self.look_up(question)?.map_err(|open| {
            self.stopped_at = Some(*open);
            AdapterError::interrupted()
        })
    }

    /// Whether the last answer was that to a message which went out too soon.
    pub(super) fn was_last_too_soon(&self) -> bool {
        self.given.last().is_some_and(|given| self.sent_too_soon.contains(&given.position))
    }

    /// The text of a message, and how far its timestamp is from the present.
    fn what_is_sent(&self, question: &Question) -> Option<String> {
        match question {
            Question::Send(sending) if self.setup.is_some() => {
                let stamp = Codec::STANDARD.peek_iv(&sending.message).map_or(0, |iv| iv.time - self.last_clock);
                Some(format!("{} {stamp:+} s", sending.text))
            }
            Question::Trigger(alarm) if self.setup.is_some() => {
                Some(format!("{} {:+} min", alarm.text, alarm.clock_offset_minutes))
            }
            _ => None,
        }
    }

    /// The journal's answer, or else the open question.
    pub(super) fn look_up(&mut self, question: Question) -> Result<Result<Answer, Box<OpenQuestion>>, AdapterError> {
        self.check_reach()?;
        let asked = Topic::of(&question).ok_or_else(AdapterError::reply_of_other_kind)?;
        let position = self.position;
        let sent = self.what_is_sent(&question);
        let journalled = self.next(|entry| match entry {
            Entry::Question { topic, answer, about, .. } if *topic == asked && (about.is_none() || *about == sent) => {
                Some(answer.clone())
            }
            _ => None,
        });
        let answer = journalled.unwrap_or_else(|| {
            let answer = self.old_answers.as_mut().and_then(|old| old.answer(&question));
            self.record(Entry::Question { topic: asked, answer: answer.clone(), order: position, about: sent });
            answer
        });
        let Some(answer) = answer else {
            return Ok(Err(Box::new(OpenQuestion { position, question, earliest: None, making: None })));
        };
        self.given.push(GivenAnswer { position, question, answer: answer.clone() });
        Ok(Ok(answer))
    }
}

impl Environment for SharedReplay {
    fn wall_clock(&mut self) -> i64 {
        let replay = &mut *self.get();
        if replay.reach == Reach::Idle {
            return super::now();
        }
        // A reading that no clock can have given would overflow the runner's arithmetic.
        let journalled = replay.next(|entry| match entry {
            Entry::Clock(time) => Some((*time).clamp(0, u32::MAX.into())),
            _ => None,
        });
        replay.last_clock = journalled.unwrap_or_else(|| {
            let time = replay.old_answers.as_ref().and_then(OldAnswers::time).unwrap_or_else(super::now);
            replay.record(Entry::Clock(time));
            time
        });
        replay.last_clock
    }

    fn standing(&mut self) -> Option<Standing> {
        let replay = &mut *self.get();
        if replay.reach == Reach::Idle {
            return None;
        }
        match replay.next(|entry| if let Entry::Standing(start) = entry { Some(start.within_reason()) } else { None }) {
            Some(start) => replay.standing = start,
            None => replay.record(Entry::Standing(Box::new(replay.standing.clone()))),
        }
        Some(replay.standing.clone())
    }

    fn sleep(&mut self, duration: Duration) {
        let replay = self.get();
        let is_replayed = replay.position < replay.journal.len() || matches!(replay.reach, Reach::UpTo(_));
        if !is_replayed {
            std::thread::sleep(duration);
        }
    }

    fn await_ready(&mut self) -> Result<(), AdapterError> {
        let replay = &mut *self.get();
        if let Some(old) = &mut replay.old_answers {
            old.pass("ready");
        }
        if let Some(receiver) = &mut replay.receiver {
            // The making of a time telegram begins with its text.
            receiver.making_position.get_or_insert(replay.position);
        }
        Ok(())
    }

    fn await_delivery(&mut self, delivery: &Delivery) -> Result<(), AdapterError> {
        self.get().deliver(delivery)
    }

    fn decide(&mut self, decision: Decision) -> Result<bool, AdapterError> {
        let replay = &mut *self.get();
        match decision {
            Decision::TryAgain => {
                let tries_again = replay.ask(Question::SendAgain)? == Answer::Yes;
                replay.triggered.pop_if(|_| tries_again);
                Ok(tries_again)
            }
            Decision::SkipWait { seconds } => {
                // One answer holds for all waits of the test, but release 0.1.0 asked for each.
                let is_asked_again = match replay.journal.get(replay.position) {
                    Some(entry) => matches!(entry, Entry::Question { topic: Topic::SkipWaits, .. }),
                    None => replay.old_answers.as_ref().is_some_and(|old| old.has("skip")),
                };
                if replay.skips_waits.is_none() || is_asked_again {
                    replay.skips_waits = Some(replay.ask(Question::SkipWaits { seconds })? == Answer::Yes);
                }
                Ok(replay.skips_waits == Some(true))
            }
            Decision::CutWaitShort { seconds_left } => {
                let seconds = replay.receiver.as_ref().and_then(|receiver| receiver.wait_seconds).unwrap_or_default();
                let until = replay.last_clock + seconds_left;
                // The journal holds `Yes` for a wait that the tester has cut short, and `Done` for one that is over.
                Ok(replay.ask(Question::Wait { seconds, until })? == Answer::Yes)
            }
        }
    }
}
