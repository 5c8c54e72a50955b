//! What the messages of a trial can do to a receiver beyond ringing.

use super::addresses::program_of;
use super::fit::PRESENT_SECONDS;
use crate::run::trial_state::START;
use crate::standards::boskrypt::control::{self, LockCommand};
use crate::suite::case::Trial;
use crate::suite::step::{Outcome, Step};
use crate::suite::transmission::{Damage, Source};
use crate::suite::values::Text;

/// A message to a receiver, whoever encrypts it.
pub(crate) struct Message<'a> {
    pub(crate) text: &'a Text,
    pub(crate) expect: Outcome,
    /// Whether it arrives whole, and under the key of its address.
    pub(crate) is_intact: bool,
    pub(crate) offset_seconds: i64,
}

impl Message<'_> {
    pub(crate) fn of(step: &Step) -> Option<Message<'_>> {
        match step {
            Step::Send(send) => Some(Message {
                text: &send.text,
                expect: send.expect,
                is_intact: send.cut_characters == 0,
                offset_seconds: send.offset_seconds.into(),
            }),
            Step::Receive(step) => {
                let is_spoilt = step.has_wrong_crc() || !step.flipped_bits().is_empty() || step.key.is_some();
                let is_encrypted = matches!(&step.source, Source::Encrypted(encoding) if encoding.marker.is_none());
                Some(Message {
                    text: &step.text,
                    expect: step.expect,
                    is_intact: is_encrypted && !is_spoilt && step.damage == Damage::default(),
                    offset_seconds: step.offset_seconds(),
                })
            }
            _ => None,
        }
    }

    /// Whether it is a time telegram, right or wrong. An alarm that only mentions one is not.
    pub(crate) fn is_about_the_clock(&self) -> bool {
        self.expect != Outcome::Alarm && is_like_a_telegram(self.text.written())
    }

    /// The command that every receiver with this word must obey.
    pub(crate) fn lock_command(&self, word: &str) -> Option<LockCommand> {
        control::lock_command(self.text.written(), word).filter(|_| self.is_intact)
    }
}

pub(crate) fn messages(trial: &Trial) -> impl Iterator<Item = Message<'_>> {
    trial.steps.iter().filter_map(|planned| Message::of(&planned.step))
}

/// The text of a step that sends to a receiver, and the texts that its display is compared with.
pub(super) fn texts_of(step: &mut Step) -> Vec<&mut String> {
    let (text, others) = match step {
        Step::Send(send) => (&mut send.text, [send.starts_with.as_mut(), None]),
        Step::Receive(step) => (&mut step.text, [step.starts_with.as_mut(), step.or_shown_as.as_mut()]),
        _ => return Vec::new(),
    };
    let (Text::Literal(written) | Text::Filler { ending: written, .. }) = text;
    [written].into_iter().chain(others.into_iter().flatten()).collect()
}

pub(crate) fn is_like_a_telegram(text: &str) -> bool {
    text.contains("ZEIT=")
}

/// A faulty receiver may take any such text for a command.
pub(crate) fn is_like_a_lock_command(text: &str) -> bool {
    text.contains("SPERR")
}

pub(crate) fn sends_telegram(trial: &Trial) -> bool {
    messages(trial).any(|message| message.is_about_the_clock())
}

/// The date that a trial is about. A generated trial, or one near the usual start, can be played at any time.
pub(crate) fn date_of(trial: &Trial) -> Option<i64> {
    let time = program_of(&trial.steps.first()?.step)?.time?.0;
    (!trial.is_generated && (time - START).abs() > PRESENT_SECONDS).then_some(time)
}

pub(crate) fn moves_clock(trial: &Trial) -> bool {
    sends_telegram(trial) || date_of(trial).is_some()
}

/// Whether the trial locks a receiver that has this word.
pub(crate) fn locks(trial: &Trial, word: Option<&str>) -> bool {
    word.is_some_and(|word| messages(trial).any(|message| message.lock_command(word) == Some(LockCommand::Lock)))
}
