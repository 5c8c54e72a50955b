//! What a decoder or receiver reads in a message.

use super::Lab;
use super::device::Device;
use super::message::Message;
use crate::adapter::hello::Role;
use crate::adapter::protocol::{Reply, Request, Status};
use crate::run::trial_state::START;
use crate::standards::boskrypt::receiver::{Reaction, Warning};

/// What a product makes of a message. A receiver's reaction is put in a decoder's terms.
pub(in crate::diagnosis) struct Reading {
    /// `None` if a receiver neither rings nor shows anything.
    pub(in crate::diagnosis) status: Option<Status>,
    pub(in crate::diagnosis) text: String,
    pub(in crate::diagnosis) key_index: Option<i64>,
    /// Whether the timestamp is read as it was meant, as far as the product tells.
    pub(in crate::diagnosis) is_on_time: bool,
}

impl Reading {
    pub(in crate::diagnosis) fn is_exactly(&self, message: &Message) -> bool {
        self.status == Some(Status::Ok) && self.text == message.text
    }

    /// Whether the text was decrypted, with or without a warning.
    pub(in crate::diagnosis) fn reveals(&self, message: &Message) -> bool {
        self.text.starts_with(&message.text.chars().take(8).collect::<String>())
    }
}

/// Gives a message to a decoder, or to a receiver that was just programmed.
pub(in crate::diagnosis) fn read(lab: &mut Lab, message: &Message) -> Option<Reading> {
    read_at(lab, message, START)
}

/// `now` is the time of the message and of the receiver's clock.
pub(in crate::diagnosis) fn read_at(lab: &mut Lab, message: &Message, now: i64) -> Option<Reading> {
    if lab.role == Role::Decoder {
        let request = Request::Decrypt { key: message.key(), message: message.on_air(&lab.codec, now) };
        let Reply::Decoded(decoded) = lab.call(&request)? else { return None };
        let text = decoded.text.as_deref().filter(|_| decoded.status != Status::Undecodable).unwrap_or_default();
        return Some(Reading {
            status: Some(decoded.status),
            text: lab.without_partial_code(text).to_owned(),
            key_index: decoded.key_index,
            is_on_time: decoded.time.is_none_or(|time| time == now),
        });
    }
    let mut device = Device::with(lab, |settings| {
        settings.time = now;
        for entry in &mut settings.keys {
            entry.key = message.key.unwrap_or(entry.key);
        }
    })?;
    let message = Message { to: device.to, ..message.clone() };
    device.read(&message)
}

impl Device<'_, '_> {
    pub(in crate::diagnosis) fn read(&mut self, message: &Message) -> Option<Reading> {
        let reaction = self.deliver(message)?;
        Some(self.reading_of(&reaction, message))
    }

    pub(in crate::diagnosis) fn reading_of(&self, reaction: &Reaction, message: &Message) -> Reading {
        let start: String = message.on_air(&self.lab.codec, self.now).chars().take(8).collect();
        let text = self.shown(reaction, message);
        let status = if !reaction.alarm && text.is_empty() {
            None
        } else if text.to_ascii_uppercase().starts_with(&start.to_ascii_uppercase()) {
            Some(Status::Undecodable)
        } else if reaction.warns(Warning::Damaged) {
            Some(Status::Damaged)
        } else {
            Some(Status::Ok)
        };
        Reading { status, text, key_index: None, is_on_time: reaction.alarm && !reaction.warns(Warning::Expired) }
    }
}

/// The control of most probes: a right message of the same setup is read exactly.
pub(in crate::diagnosis) fn reads_right_message(lab: &mut Lab) -> Option<()> {
    let message = Message::new(lab);
    read(lab, &message)?.is_exactly(&message).then_some(())
}
