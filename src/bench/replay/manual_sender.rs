//! A real sender: the tester triggers the alarm, and a monitor shows what went on air.

use super::SharedReplay;
use crate::adapter::hello::Hello;
use crate::adapter::protocol::{Encrypt, Reply, Request};
use crate::adapter::{Adapter, AdapterError, AdapterErrorKind};
use crate::bench::{Alarm, Answer, Question, Turn};
use crate::run::play::LONGEST_SHORT_GAP_SECONDS;
use crate::standards::boskrypt::Key;

pub(crate) struct ManualSender {
    pub(crate) replay: SharedReplay,
    pub(crate) hello: Hello,
}

impl Adapter for ManualSender {
    fn call(&mut self, request: &Request) -> Result<Reply, AdapterError> {
        match request {
            Request::Hello { .. } => Ok(Reply::Hello(self.hello.clone())),
            Request::Encrypt(request) => self.trigger(request),
            other => {
                Err(AdapterError::new(AdapterErrorKind::Declined, phrase!("adapter.not_by_hand", op = other.op())))
            }
        }
    }
}

impl ManualSender {
    fn trigger(&self, request: &Encrypt) -> Result<Reply, AdapterError> {
        let replay = &mut *self.replay.get();
        // With a setup, the IVs give the times, so the paste is in no hurry.
        let timed = replay.receiver.as_ref().filter(|_| replay.setup.is_none());
        let gap_start = timed.and_then(|receiver| receiver.start_of_short_gap());
        let count = replay.planned_alarms;
        let alarm = Alarm {
            turn: Turn::Step { number: count.min(replay.triggered.len() + 1), count },
            address: request.address(),
            key: request.key.unwrap_or(Key::TEST).to_hex(),
            key_index: request.key_index,
            text: request.text.clone(),
            pad: request.pad,
            // This rounds to the nearest minute.
            clock_offset_minutes: request.time.map_or(0, |time| (time - replay.last_clock + 30).div_euclid(60)),
            latest: gap_start.map(|start| start + i64::from(LONGEST_SHORT_GAP_SECONDS)),
            suppressed_until: replay.suppressed_until(&request.text),
        };
        let answer = replay.ask(Question::Trigger(alarm));
        if let Some(open) = &mut replay.stopped_at {
            open.earliest = gap_start.map(|start| start + 1);
        }
        let Answer::Text(message) = answer? else {
            replay.triggered.push(None);
            return Ok(Reply::Refused { refused: String::new() });
        };
        // The runner asks once more for a message that it has had before.
        if !replay.triggered.contains(&Some(message.clone())) {
            replay.triggered.push(Some(message.clone()));
        }
        if let Some(receiver) = &mut replay.receiver {
            receiver.making_position = None;
            receiver.on_air = Some(message.clone());
        }
        Ok(Reply::Message { message })
    }
}
