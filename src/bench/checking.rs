//! The check of the set-up before test 1. Its messages count for nothing, so a loose cable fails no device.
//!
//! Each way that the tests use gets one message, and more for as long as none arrives and the tester wants to try.

use serde::{Deserialize, Serialize};

use super::questions::pasted;
use super::{Alarm, Answer, Bench, BenchError, CheckMessage, Question, Trouble, Turn, now};
use crate::result::bench::{LinkCheck, Way};
use crate::run::programmed::TOLERATED_CLOCK_ERROR_SECONDS;
use crate::setup::Setup;
use crate::standards::boskrypt::message::Codec;
use crate::standards::boskrypt::receiver::Device;
use crate::standards::boskrypt::{Iv, Key};

/// How far the check has come. The facts of the run hold what it has shown.
#[derive(Clone, Copy, Default, Serialize, Deserialize)]
pub(super) struct Checking {
    /// How many of the ways are checked, or given up.
    ways_done: usize,
    stage: Stage,
}

#[derive(Clone, Copy, Default, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
enum Stage {
    #[default]
    ToSend,
    /// The message is on the air. This is the trouble if the receiver does not signal it.
    Sent(Trouble),
    Missed(Trouble),
}

/// The text differs each time, or a receiver would take the second message for a duplicate.
fn text(setup: &Setup, number: usize) -> String {
    setup.password.clone().unwrap_or_else(|| format!("Verbindungsprobe {number}"))
}

impl Bench {
    pub(super) fn checking_question(&self) -> Option<Question> {
        let (setup, run) = (self.setup()?, &self.state.run);
        // In a pair, test 10 needs the bench's own signal too.
        let ways = [(run.sender.is_some(), true), (run.receiver.is_some(), false)];
        let (_, is_of_sender) = ways.into_iter().filter(|(is_used, _)| *is_used).nth(run.checking.ways_done)?;
        let sent: usize = run.facts.checks.iter().map(|check| check.messages).sum();
        let address = setup.first_address();
        let key = setup.key(address, 0).unwrap_or(Key::TEST);
        Some(match run.checking.stage {
            Stage::ToSend if is_of_sender => Question::CheckTrigger(Alarm {
                turn: Turn::Step { number: 1, count: 1 },
                address,
                key: key.to_hex(),
                key_index: 0,
                text: text(&setup, sent + 1),
                pad: false,
                clock_offset_minutes: 0,
                latest: None,
                suppressed_until: None,
            }),
            Stage::ToSend => {
                let (text, made) = (text(&setup, sent + 1), now());
                let random = (getrandom::u32().unwrap_or_default() as u16).to_le_bytes();
                let plaintext = Codec::STANDARD.plaintext(&text, 0);
                let message = Codec::STANDARD.seal(&key, Iv { time: made, key_index: 0, random }, &plaintext);
                Question::CheckSend(CheckMessage { address, text, message, made })
            }
            Stage::Sent(_) => Question::CheckArrival {
                text: text(&setup, sent),
                is_siren: run.receiver.as_ref().is_some_and(|hello| hello.device() == Device::Siren),
            },
            Stage::Missed(trouble) => Question::CheckFailed { trouble },
        })
    }

    /// Takes an answer that the open question of the check offers.
    pub(super) fn answer_check(&mut self, answer: Answer) -> Result<(), BenchError> {
        let (question, stage) = (self.state.prompt.question.clone(), self.state.run.checking.stage);
        let (way, next) = match (question, answer, stage) {
            (Question::CheckSend(_), Answer::Send, _) => {
                (Some(self.transmitter.way()), Some(Stage::Sent(Trouble::Signal)))
            }
            (Question::CheckSend(_), ..) => (Some(Way::ByHand), Some(Stage::Sent(Trouble::Encoder))),
            (Question::CheckTrigger(alarm), Answer::Text(message), _) => {
                (Some(Way::Sender), self.after_hearing(&alarm, &message))
            }
            (Question::CheckTrigger(_), ..) => (Some(Way::Sender), Some(Stage::Missed(Trouble::NotHeard))),
            (_, Answer::No, Stage::Sent(trouble)) => (None, Some(Stage::Missed(trouble))),
            (_, Answer::Yes, Stage::Missed(_)) => (None, Some(Stage::ToSend)),
            _ => (None, None),
        };
        let route = way.map(|way| self.route(way));
        self.change(|bench| {
            let run = &mut bench.state.run;
            let (checks, ways_done) = (&mut run.facts.checks, run.checking.ways_done);
            if let Some(route) = route {
                let messages = checks.get(ways_done).map_or(0, |check| check.messages) + 1;
                checks.truncate(ways_done);
                checks.push(LinkCheck { route, messages, arrived: false });
            }
            if let Some(check) = checks.get_mut(ways_done) {
                check.arrived = next.is_none() && !matches!(stage, Stage::Missed(_));
            }
            run.checking =
                Checking { ways_done: ways_done + usize::from(next.is_none()), stage: next.unwrap_or_default() };
            Ok(())
        })
    }

    /// What follows a real sender's message. `None` means that this way works.
    fn after_hearing(&self, alarm: &Alarm, message: &str) -> Option<Stage> {
        let opened = pasted::key_of(alarm).and_then(|key| Codec::STANDARD.open(&key, message));
        let Some(opened) = opened.filter(|opened| opened.checks.marker) else {
            return Some(Stage::Missed(Trouble::NotDecrypted));
        };
        let ahead_seconds = opened.iv.time - now();
        if ahead_seconds.abs() >= TOLERATED_CLOCK_ERROR_SECONDS {
            return Some(Stage::Missed(Trouble::SendersClock { ahead_seconds }));
        }
        self.tested().has_receiver().then_some(Stage::Sent(Trouble::BetweenDevices))
    }
}
