//! What the bench asks, and what a tester can answer. Every time is in Unix seconds.
//!
//! A [`Question`] is data. `describe` turns it into a [`step::Step`], which holds its words and the answers that it
//! offers, and the front ends show only that. `settings` splits a programming into the lines that a tester sets,
//! `counting` numbers the messages, and `explain` says why a test has failed. `typed` and `pasted` read what comes back
//! as text.

pub(super) mod counting;
mod describe;
pub(crate) mod explain;
mod messages;
pub(super) mod pasted;
mod preparing;
pub(super) mod settings;
pub(crate) mod step;
pub(crate) mod typed;
pub(crate) mod words;

use std::path::PathBuf;

pub(crate) use counting::{Series, Turn};
use explain::Explanation;
use serde::{Deserialize, Serialize};

use crate::bench::SettingLine;
use crate::result::{CaseResult, CaseVerdict, Class, Role};
use crate::standards::boskrypt::address::Address;
use crate::standards::boskrypt::receiver::Reaction;
use crate::support::phrase::Phrase;

/// The open question.
#[derive(Clone, Debug, PartialEq, Serialize)]
pub(crate) struct Prompt {
    /// An answer must name it, so that it cannot land on a later question.
    pub(crate) id: u64,
    pub(crate) test: Option<TestName>,
    pub(crate) question: Question,
}

#[derive(Clone, Debug, PartialEq, Serialize)]
pub(crate) struct TestName {
    pub(crate) number: u8,
    pub(crate) name: Phrase,
    pub(crate) class: Class,
    /// All messages of a series are sent before the tester is asked about the first.
    pub(crate) series: Option<Series>,
    /// Whether the real receiver must be programmed again after it.
    pub(crate) locks_for_good: bool,
}

impl TestName {
    /// Whether a device must pass it.
    pub(crate) fn is_binding(&self) -> bool {
        matches!(self.class, Class::A | Class::B)
    }
}

/// Each comment ends with the answers that fit.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[serde(tag = "kind", rename_all = "snake_case")]
pub(crate) enum Question {
    /// What can the real devices do? [`super::Bench::set_devices`] answers this.
    Devices,
    /// Has the software changed? `declared` says how an adapter's `hello` differs, and then only `Yes` is taken.
    /// `Yes` or `No`.
    SoftwareChanged { declared: Option<Phrase> },
    /// The details state another version than the tests were made with. Is it new software? `Yes`, or `No` for a typo.
    VersionChanged { role: Role, before: String, now: String },
    /// Why has this test of class A or B failed? `Text`, which may be empty.
    FailureCause,
    /// Shall the failed test be repeated before the next? `Yes` or `No`.
    RepeatNow,
    /// Why is this test of class A or B repeated? `Text`, which may be empty.
    Cause,
    /// Program the real devices. `Done`.
    Program { settings: Vec<SettingLine> },
    /// Send a message that only checks the set-up. `Send` or `Done`.
    CheckSend(CheckMessage),
    /// The same for a real sender. `Text` or `NothingSent`.
    CheckTrigger(Alarm),
    /// Has the real receiver signalled that message? `Yes` or `No`.
    CheckArrival { text: String, is_siren: bool },
    /// Shall the check be tried again? `Yes` or `No`.
    CheckFailed { trouble: Trouble },
    /// Send a message to the real receiver. `Send`, or `Done` if the tester has sent this very ciphertext.
    Send(Sending),
    /// Trigger an alarm on the real sender. `Text` with the monitor's output, or `NothingSent`.
    Trigger(Alarm),
    /// A message of this length was seen already. Shall the sender try once more? `Yes` or `No`.
    SendAgain,
    /// What did the receiver do? `Reaction`, or `Several` for a whole series, or with the reading of the clock.
    Observe(Observing),
    /// What does the receiver's clock show? `Text`.
    ReadClock {
        /// The device has asked whether to take the new time, and the tester must agree first.
        accept_new_time: bool,
        /// What it should show, if the test demands anything.
        expected: Option<ExpectedClock>,
    },
    /// Shall the waits be left out that only some devices need? `Yes` or `No`.
    SkipWaits { seconds: u32 },
    /// Let time pass. `Done`.
    Wait { seconds: u32, until: i64 },
    /// The last message came too late. Shall the test start again? `Yes` or `No`.
    MissedInterval { late_seconds: i64 },
    /// Does the last answer stand, in spite of these concerns? `Yes` or `No`.
    Confirm { concerns: Vec<Concern> },
    /// How does the device meet this test of class B? `Text`, which may be empty.
    HowMet,
    /// No test is open.
    Overview,
    /// The run cannot go on.
    Halted { reason: Phrase },
}

impl Question {
    /// Whether it is for a message that the receiver could take for a duplicate if it went out now.
    pub(crate) fn is_too_soon(&self) -> bool {
        matches!(
            self,
            Question::Send(Sending { suppressed_until: Some(until), .. })
            | Question::Trigger(Alarm { suppressed_until: Some(until), .. }) if super::now() < *until
        )
    }
}

/// The kinds of question that a journal holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Topic {
    Program,
    Send,
    Trigger,
    SendAgain,
    Observe,
    ReadClock,
    SkipWaits,
    Wait,
    MissedInterval,
}

impl Topic {
    /// `None` for a question that is asked outside the steps of a test.
    pub(crate) fn of(question: &Question) -> Option<Topic> {
        Some(match question {
            Question::Program { .. } => Topic::Program,
            Question::Send(_) => Topic::Send,
            Question::Trigger(_) => Topic::Trigger,
            Question::SendAgain => Topic::SendAgain,
            Question::Observe(_) => Topic::Observe,
            Question::ReadClock { .. } => Topic::ReadClock,
            Question::SkipWaits { .. } => Topic::SkipWaits,
            Question::Wait { .. } => Topic::Wait,
            Question::MissedInterval { .. } => Topic::MissedInterval,
            _ => return None,
        })
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(tag = "kind", content = "value", rename_all = "snake_case")]
pub(crate) enum Answer {
    Done,
    Yes,
    No,
    /// The bench writes the signal and runs the transmit program. A replay never does that again.
    Send,
    NothingSent,
    Text(String),
    /// Its `display` is `None` if the device shows no new text.
    Reaction(Reaction),
    /// The answers to this question and the next ones. A journal holds them one by one.
    Several(Vec<Answer>),
}

/// What a right clock shows.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
pub(crate) struct ExpectedClock {
    pub(crate) time: i64,
    /// When it shows that. It is `None` if an earlier reading is corrected, for which the clock does not run on.
    pub(crate) at: Option<i64>,
    /// The reading before, which decides how this one is understood.
    #[serde(skip)]
    pub(crate) last: typed::Clock,
}

impl ExpectedClock {
    /// The ways in which a right device may show it now.
    pub(crate) fn readings(self) -> Vec<String> {
        let time = self.time + self.at.map_or(0, |at| super::now() - at);
        self.last.ways_to_show(time, &jiff::tz::TimeZone::system())
    }
}

/// A message for the real receiver.
#[derive(Clone, Debug, PartialEq, Serialize)]
pub(crate) struct Sending {
    pub(crate) turn: Turn,
    pub(crate) address: Address,
    pub(crate) text: String,
    /// The ciphertext.
    pub(crate) message: String,
    pub(crate) expected: Expected,
    /// The device has asked whether to take the new time, and the tester must agree before this is sent.
    pub(crate) accept_new_time: bool,
    /// The period in which the test needs it to be sent.
    pub(crate) earliest: Option<i64>,
    pub(crate) latest: Option<i64>,
    /// An earlier attempt has just sent the same text, so a right device may ignore it until then.
    pub(crate) suppressed_until: Option<i64>,
}

/// The bench's own message in the check of the set-up.
#[derive(Clone, Debug, PartialEq, Serialize)]
pub(crate) struct CheckMessage {
    pub(crate) address: Address,
    pub(crate) text: String,
    pub(crate) message: String,
    pub(crate) made: i64,
}

/// Where a message of that check got lost.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Trouble {
    /// The receiver has missed the bench's signal.
    Signal,
    /// It has missed a ciphertext that the tester put into an encoder.
    Encoder,
    /// The monitor has not heard the real sender.
    NotHeard,
    NotDecrypted,
    /// The sender's clock is so wrong that every test would fail.
    SendersClock {
        ahead_seconds: i64,
    },
    /// The monitor has heard a right message, and the receiver has missed it.
    BetweenDevices,
}

/// An alarm for the real sender.
#[derive(Clone, Debug, PartialEq, Serialize)]
pub(crate) struct Alarm {
    pub(crate) turn: Turn,
    pub(crate) address: Address,
    /// In hex digits. It is shown only if it is a public one.
    pub(crate) key: String,
    pub(crate) key_index: u8,
    pub(crate) text: String,
    pub(crate) pad: bool,
    /// How far the sender's clock must be set from the right time.
    pub(crate) clock_offset_minutes: i64,
    /// These mean the same as in [`Sending`].
    pub(crate) latest: Option<i64>,
    pub(crate) suppressed_until: Option<i64>,
}

/// A message that has gone to the real receiver.
#[derive(Clone, Debug, PartialEq, Serialize)]
pub(crate) struct Observing {
    pub(crate) turn: Turn,
    /// Whether all messages of the test were sent before the first was asked about.
    pub(crate) is_afterwards: bool,
    /// At the first message of a series, what a right device does with the others.
    pub(crate) usual_for_the_rest: Vec<Reaction>,
    /// What the clock must show, if reading it is the next question.
    pub(crate) clock_afterwards: Option<ExpectedClock>,
    pub(crate) address: Address,
    pub(crate) text: String,
    pub(crate) message: String,
    pub(crate) expected: Expected,
}

/// What a right device does with a message.
#[derive(Clone, Debug, PartialEq, Serialize)]
pub(crate) struct Expected {
    /// The answer for the usual right device. Others may pass too.
    pub(crate) usual: Reaction,
    /// If it is set, a right device may just as well do this, so that neither is suggested.
    pub(crate) as_likely: Option<Reaction>,
    /// Further characters may follow the usual display.
    pub(crate) is_start_only: bool,
    /// There is no display, so only the alarm is asked for.
    pub(crate) is_siren: bool,
    /// No reaction fails the test by itself.
    pub(crate) is_open: bool,
}

/// A reason to read an answer back before it counts.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[serde(tag = "kind", rename_all = "snake_case")]
pub(crate) enum Concern {
    /// The device fails the test with this answer.
    Fails(Explanation),
    /// The same, for a test that has so many failures that this one has no particulars.
    FailsAgain,
    /// The monitor may have changed the message, or it may be another alarm's.
    Doubtful {
        why: Phrase,
    },
    /// The first reading puts the receiver's clock so far off that a slip or another time zone is more likely.
    OddClock {
        ahead_seconds: i64,
    },
    WaitNotOver {
        seconds_left: i64,
    },
}

/// An answer in a test, which [`super::Bench::correct`] finds by its position.
#[derive(Clone, Debug, PartialEq, Serialize)]
pub(crate) struct GivenAnswer {
    pub(crate) position: usize,
    pub(crate) question: Question,
    pub(crate) answer: Answer,
}

/// A row in the list of tests.
#[derive(Clone, Debug, Serialize)]
pub(crate) struct TestState {
    pub(crate) test: TestName,
    pub(crate) progress: Progress,
    pub(crate) result: Option<CaseResult>,
    /// The failures of that result.
    pub(crate) failures: Vec<Explanation>,
    /// What else the tester should know of it.
    pub(crate) notes: Vec<Phrase>,
    /// It is `None` unless the result is a failure of class A or B.
    pub(crate) cause_of_failure: Option<String>,
    pub(crate) earlier_attempts: Vec<CaseVerdict>,
    /// Why each earlier attempt was repeated, as far as that has been asked.
    pub(crate) causes: Vec<String>,
    pub(crate) remark: String,
    pub(crate) how_met: String,
    /// Relative to the output folder.
    pub(crate) photos: Vec<PathBuf>,
    pub(crate) lacks_photo: bool,
    pub(crate) lacks_how_met: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Progress {
    Open,
    Started,
    Finished,
}
