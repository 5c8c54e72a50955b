//! The messages that go to a receiver outside the steps of a case.

use std::rc::Rc;

use super::super::{TrialRunner, receive_request};
use crate::adapter::AdapterError;
use crate::adapter::hello::Role;
use crate::adapter::protocol::Reply;
use crate::result::{Event, ProbeEvent, Purpose};
use crate::run::compose::Composed;
use crate::standards::boskrypt::address::Address;
use crate::standards::boskrypt::iv::TIME_RANGE;
use crate::standards::boskrypt::receiver::{Reaction, Warning};
use crate::suite::step::Outcome;
use crate::suite::transmission::{Source, Transmission};
use crate::suite::values::{Text, Time};

pub(super) struct Probed {
    pub(super) sent: Composed,
    pub(super) reaction: Reaction,
}

impl Probed {
    pub(super) fn is_fresh(&self) -> bool {
        self.reaction.alarm && !self.reaction.warns(Warning::Expired)
    }
}

impl TrialRunner<'_, '_> {
    pub(super) fn next_serial(&mut self) -> u32 {
        let standing = self.standing();
        standing.serial = standing.serial.wrapping_add(1);
        standing.serial
    }

    /// Sends a new alarm to the first address. It is stamped so far ahead of the runner's time.
    pub(super) fn probe_alarm(&mut self, purpose: Purpose, offset_seconds: i64) -> Result<Probed, AdapterError> {
        let setup = Rc::clone(&self.held().setup);
        let text = match &setup.password {
            Some(password) => {
                self.await_forgetting(std::slice::from_ref(password))?;
                password.clone()
            }
            None if purpose == Purpose::Clock => format!("Uhrprobe {}", self.next_serial()),
            None => format!("Probealarm {}", self.next_serial()),
        };
        let probed = self.probe(purpose, setup.first_address(), text, Some(offset_seconds))?;
        self.remember(setup.password.as_slice());
        Ok(probed)
    }

    pub(in crate::run::play) fn is_alarm_fresh(&mut self, offset_seconds: i64) -> Result<bool, AdapterError> {
        Ok(self.probe_alarm(Purpose::Clock, offset_seconds)?.is_fresh())
    }

    /// Sends a lock command or a telegram, stamped by the receiver's clock.
    pub(super) fn command(&mut self, purpose: Purpose, to: Address, text: String) -> Result<(), AdapterError> {
        self.probe(purpose, to, text.clone(), Some(self.state.skew_seconds))?;
        self.remember(&[text]);
        Ok(())
    }

    /// Without an offset, the text goes unencrypted.
    pub(super) fn probe(
        &mut self,
        purpose: Purpose,
        to: Address,
        text: String,
        offset_seconds: Option<i64>,
    ) -> Result<Probed, AdapterError> {
        self.await_ready()?;
        let mut step = Transmission { to, ..Transmission::new(Text::Literal(text), Outcome::Any) };
        match offset_seconds.map(|seconds| self.state.now.saturating_add(seconds)) {
            Some(time) => {
                let time = Time(time.clamp(*TIME_RANGE.start(), *TIME_RANGE.end()));
                step.change_encoding(|encoding| encoding.time = Some(time));
            }
            None => step.source = Source::Plain,
        }
        let sent = self.state.compose(&step);
        self.await_delivery(to, Outcome::Any, &sent, Some(purpose))?;
        self.follow_real_time();
        self.note_message(&sent.text, Outcome::Any);
        let Reply::Reaction(reaction) = self.call(Role::Receiver, &receive_request(to, &sent))? else {
            return Err(AdapterError::reply_of_other_kind());
        };
        let (text, message) = (sent.text.clone(), sent.message.clone());
        let event = ProbeEvent { purpose, to, text, time: sent.time, message, reaction: reaction.clone().into() };
        self.tally.events.push(Event::Probe(event));
        // An alarm that asks is a reminder of an earlier change, which must not be confirmed in passing.
        if Some(to) == self.held().setup.time_address() {
            self.answer_question(&sent.text, &reaction, false)?;
        }
        Ok(Probed { sent, reaction })
    }
}
