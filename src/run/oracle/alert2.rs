//! What an ALERT2 node must do with a frame. `docs/alert2.md` says what is open.

use std::collections::BTreeMap;

use crate::standards::alert2::node::{NonceMode, Policy, Settings};
use crate::standards::alert2::nonce::{self, LAST_COUNTER, TOKEN_BYTES, Token};
use crate::standards::alert2::steps::{Frame, Reception, Sending, USUAL_KEY};
use crate::standards::alert2::{Key, frame, mant};
use crate::suite::step::Step;

/// A node must have room for the counters of so many senders. It may turn further ones away.
const SENDERS_HELD: usize = 2;

/// A frame that leaves everything to the node's settings.
pub(crate) fn usual_frame<Expect>(expect: Expect) -> Frame<Expect> {
    Frame {
        time: None,
        quarters: 0,
        pdus: None,
        payload: None,
        clear: false,
        key: None,
        salt: None,
        sender: None,
        counter: None,
        frame: None,
        skew_quarter_seconds: 0,
        validation: None,
        flip: Vec::new(),
        keep_bytes: None,
        append: Default::default(),
        expect,
    }
}

/// The highest counter that a node has heard from one sender.
#[derive(Clone)]
struct Heard {
    counter: u32,
    key: Key,
    /// This is false if the node's table may have been full.
    is_held: bool,
}

/// What is certain about a node since its setup. Times are quarter seconds since 1970.
#[derive(Clone, Default)]
pub(crate) struct NodeModel {
    settings: Option<Settings>,
    key: Option<Key>,
    /// A key that waits for its start, and the time of that start.
    next_key: Option<(Key, u64)>,
    heard: BTreeMap<u16, Heard>,
    last_time: u64,
    last_encrypted_time: u64,
    /// The key of the last token that the node has sent.
    token_key: Option<Key>,
    has_refused: bool,
}

impl NodeModel {
    pub(crate) fn settings(&self) -> Option<&Settings> {
        self.settings.as_ref()
    }

    pub(crate) fn key_at(&self, time: u64) -> Option<Key> {
        self.next_key.filter(|(_, start)| time >= *start).map(|(key, _)| key).or(self.key)
    }

    /// Writes into the step what it must yield. If that is open, it gives `None` and the model stays as it is.
    /// `now` is the time in Unix seconds for a step that names none.
    pub(crate) fn expect(&mut self, step: &mut Step, now: i64) -> Option<()> {
        match step {
            Step::Alert2Setup(setup) => *self = NodeModel { settings: Some(setup.settings()), ..NodeModel::default() },
            Step::Alert2Key { key, from } => {
                // It is open what a new key does to one that is still waiting.
                if self.settings.is_none() || self.next_key.is_some() {
                    return None;
                }
                match from {
                    None => self.key = Some(*key),
                    Some(from) => self.next_key = Some((*key, 4 * from.0.unsigned_abs())),
                }
            }
            Step::Alert2Send(frame) => {
                let time = Some(frame.quarter_seconds(now)).filter(|&time| time >= self.last_time)?;
                frame.expect = self.send(frame, time)?;
                self.last_time = time;
            }
            Step::Alert2Receive(frame) => {
                let time = Some(frame.quarter_seconds(now)).filter(|&time| time >= self.last_time)?;
                frame.expect = self.receive(frame, time)?;
                self.last_time = time;
            }
            _ => return None,
        }
        Some(())
    }

    /// Once the node has used its next key, that is its present key.
    fn note_encryption(&mut self, time: u64) {
        self.key = self.key_at(time);
        self.next_key = self.next_key.filter(|(_, start)| time < *start);
        self.last_encrypted_time = time;
    }

    fn send(&mut self, step: &mut Frame<Sending>, time: u64) -> Option<Sending> {
        let Settings { nonce, counter, .. } = *self.settings.as_ref()?;
        let has_token = nonce == NonceMode::Token && !step.clear;
        (step.key, step.counter) = (None, None);
        if step.payload().len() + if has_token { TOKEN_BYTES } else { 0 } > frame::MAX_LENGTH {
            self.has_refused = true;
            return Some(Sending::Refused);
        }
        if step.clear {
            return Some(Sending::Frame);
        }
        let key = self.key_at(time)?;
        if has_token {
            if self.has_refused || self.token_key.is_some_and(|earlier| earlier != key) {
                return None;
            }
            if counter == LAST_COUNTER {
                return Some(Sending::Refused);
            }
            self.settings.as_mut()?.counter += 1;
            (self.token_key, step.counter) = (Some(key), Some(counter + 1));
        } else if time == self.last_encrypted_time {
            return None;
        }
        step.key = Some(key);
        self.note_encryption(time);
        Some(Sending::Frame)
    }

    fn receive(&mut self, step: &Frame<Reception>, time: u64) -> Option<Reception> {
        let settings = self.settings.as_ref()?;
        let on_air = step.on_air(settings, time);
        if step.keep_bytes.is_some() || !step.append.0.is_empty() {
            return frame::split(&on_air).is_err().then_some(Reception::Rejected);
        }
        let sources = mant::sources(&step.payload());
        if step.clear {
            let is_allowed = match &settings.require {
                Policy::None => sources.is_some(),
                Policy::All => false,
                Policy::Sources(listed) => sources.as_ref()?.iter().all(|source| !listed.contains(source)),
            };
            sources?;
            return Some(if is_allowed { Reception::Accepted } else { Reception::Rejected });
        }
        let key = self.key_at(time)?;
        let is_readable = step.key.unwrap_or(USUAL_KEY) == key && step.salt.is_none_or(|salt| salt == settings.salt);
        if settings.nonce == NonceMode::Time {
            // A node may try the neighbouring times too, and under one of them a forgery can pass by chance.
            if !is_readable || sources.is_none() || time == self.last_encrypted_time {
                return None;
            }
            self.note_encryption(time);
            return Some(Reception::Accepted);
        }
        let (token, data) = on_air.get(frame::HEADER_BYTES..)?.split_first_chunk()?;
        let token = Token::from_bytes(*token);
        if !is_readable {
            let mut garbled = data.to_vec();
            nonce::apply_keystream(&key, nonce::first_block(token.nonce(), settings.salt), &mut garbled);
            // One forgery in 256 has the right validation byte by chance.
            return (garbled.get(5) != Some(&token.validation)).then_some(Reception::Rejected);
        }
        if sources.is_none_or(|sources| sources[0].to_be_bytes()[1] != token.validation) {
            return Some(Reception::Rejected);
        }
        if token.address == settings.address {
            return None;
        }
        let is_held = match self.heard.get(&token.address) {
            Some(last) if token.counter <= last.counter => return (last.key == key).then_some(Reception::Rejected),
            Some(last) => last.is_held,
            None => self.heard.len() < SENDERS_HELD,
        };
        self.heard.insert(token.address, Heard { counter: token.counter, key, is_held });
        if !is_held {
            return Some(Reception::Any);
        }
        self.note_encryption(time);
        Some(Reception::Accepted)
    }
}
