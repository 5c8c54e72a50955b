//! A node that sends and receives AirLink frames. A caller may replace any of its rules.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use super::nonce::{self, LAST_COUNTER, TOKEN_BYTES, Token};
use super::{Key, frame, mant};

pub(crate) type Refusal = &'static str;
/// A frame that was sent, or the payload of one that was accepted.
pub(crate) type Outcome = Result<Vec<u8>, Refusal>;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum NonceMode {
    #[default]
    Token,
    Time,
}

/// Whose frames must be encrypted.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Policy {
    #[default]
    None,
    All,
    #[serde(untagged)]
    Sources(Vec<u16>),
}

#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Settings {
    pub(crate) address: u16,
    pub(crate) nonce: NonceMode,
    pub(crate) salt: u32,
    /// The last counter that this node has sent.
    pub(crate) counter: u32,
    pub(crate) require: Policy,
}

/// Splits a frame into its encrypted flag and its body.
pub(crate) type Splitter = fn(&[u8]) -> Result<(bool, &[u8]), Refusal>;

#[derive(Clone, Copy)]
pub(crate) struct Rules {
    pub(crate) first_block: fn(u64, u32) -> [u8; 16],
    pub(crate) keystream: fn(&Key, [u8; 16], &mut [u8]),
    pub(crate) join: fn(bool, &[u8]) -> Vec<u8>,
    pub(crate) split: Splitter,
    pub(crate) sources: fn(&[u8]) -> Option<Vec<u16>>,
    pub(crate) validation_byte: fn(&[u16]) -> u8,
    /// Given a frame's counter and its sender's last.
    pub(crate) is_fresh: fn(u32, u32) -> bool,
    pub(crate) allows_clear: fn(&Policy, &[u16]) -> bool,
    /// Given the time in quarter seconds, and a key's start in seconds.
    pub(crate) has_started: fn(u64, u64) -> bool,
    /// What the adapter calls in place of `Node::send` and `Node::receive`.
    pub(crate) send: fn(&mut Node, u64, &[u8], bool) -> Outcome,
    pub(crate) receive: fn(&mut Node, u64, &[u8]) -> Outcome,
}

impl Rules {
    pub(crate) const STANDARD: Rules = Rules {
        first_block: nonce::first_block,
        keystream: nonce::apply_keystream,
        join: frame::join,
        split: frame::split,
        sources: mant::sources,
        validation_byte: |sources| sources.first().map_or(0, |source| source.to_be_bytes()[1]),
        is_fresh: |counter, last| counter > last,
        allows_clear: |policy, sources| match policy {
            Policy::None => true,
            Policy::All => false,
            Policy::Sources(listed) => !sources.iter().any(|source| listed.contains(source)),
        },
        has_started: |quarter_seconds, from| quarter_seconds / 4 >= from,
        send: Node::send,
        receive: Node::receive,
    };

    /// An encrypted frame. With a token, that is the nonce; without, the time is.
    pub(crate) fn seal(&self, key: &Key, salt: u32, token: Option<Token>, time: u64, payload: &[u8]) -> Vec<u8> {
        let mut data = payload.to_vec();
        (self.keystream)(key, (self.first_block)(token.map_or(time, Token::nonce), salt), &mut data);
        (self.join)(true, &token.into_iter().flat_map(Token::to_bytes).chain(data).collect::<Vec<_>>())
    }
}

/// All that a node remembers. Nothing gives its keys back.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct State {
    pub(crate) settings: Settings,
    key: Option<Key>,
    /// A key, and the Unix second from which it applies.
    next_key: Option<(Key, u64)>,
    /// The last counter accepted from each sender.
    pub(crate) counters: BTreeMap<u16, u32>,
    last_time_nonce: Option<u64>,
    /// The latest time at which a frame was sent or accepted.
    now: u64,
}

#[derive(Clone)]
pub(crate) struct Node {
    rules: Rules,
    pub(crate) state: State,
}

impl Node {
    pub(crate) fn new(rules: Rules, settings: Settings) -> Node {
        Node { rules, state: State { settings, ..State::default() } }
    }

    pub(crate) fn set_key(&mut self, key: Key, from: Option<u64>) {
        match from {
            Some(from) => (self.state.key, self.state.next_key) = (self.key_at(self.state.now).ok(), Some((key, from))),
            None => (self.state.key, self.state.next_key) = (Some(key), None),
        }
    }

    fn key_at(&self, time: u64) -> Result<Key, Refusal> {
        let next = self.state.next_key.filter(|&(_, from)| (self.rules.has_started)(time, from));
        next.map(|(key, _)| key).or(self.state.key).ok_or("no key applies at this time")
    }

    /// `time` is in quarter seconds since 1970.
    pub(crate) fn send(&mut self, time: u64, payload: &[u8], encrypts: bool) -> Outcome {
        let Settings { address, nonce, salt, counter, .. } = self.state.settings;
        let sources = (self.rules.sources)(payload).ok_or("the payload is no sequence of MANT PDUs")?;
        let has_token = encrypts && nonce == NonceMode::Token;
        if payload.len() + if has_token { TOKEN_BYTES } else { 0 } > frame::MAX_LENGTH {
            return Err("the frame would be longer than its length field can say");
        }
        if !encrypts {
            return Ok((self.rules.join)(false, payload));
        }
        let key = self.key_at(time)?;
        let token = match nonce {
            NonceMode::Token if counter >= LAST_COUNTER => return Err("the counter is used up"),
            NonceMode::Time if self.state.last_time_nonce >= Some(time) => {
                return Err("this time may have served as a nonce already");
            }
            NonceMode::Token => {
                self.state.settings.counter += 1;
                Some(Token { address, validation: (self.rules.validation_byte)(&sources), counter: counter + 1 })
            }
            NonceMode::Time => {
                self.state.last_time_nonce = Some(time);
                None
            }
        };
        self.state.now = time;
        Ok(self.rules.seal(&key, salt, token, time, payload))
    }

    /// The payload of an accepted frame. A rejected one changes nothing.
    pub(crate) fn receive(&mut self, time: u64, frame: &[u8]) -> Outcome {
        const BAD_LENGTHS: Refusal = "the MANT lengths do not add up";
        let (settings, rules) = (&self.state.settings, &self.rules);
        let (is_encrypted, body) = (rules.split)(frame)?;
        if !is_encrypted {
            let is_allowed = (rules.allows_clear)(&settings.require, &(rules.sources)(body).ok_or(BAD_LENGTHS)?);
            return if is_allowed { Ok(body.to_vec()) } else { Err("this source must encrypt") };
        }
        let (token, data) = match settings.nonce {
            NonceMode::Time => (None, body),
            NonceMode::Token => {
                let (token, data) = body.split_first_chunk().ok_or("the frame is shorter than its token")?;
                (Some(Token::from_bytes(*token)), data)
            }
        };
        let mut payload = data.to_vec();
        (rules.keystream)(
            &self.key_at(time)?,
            (rules.first_block)(token.map_or(time, Token::nonce), settings.salt),
            &mut payload,
        );
        let sources = (rules.sources)(&payload).ok_or(BAD_LENGTHS)?;
        if let Some(token) = token {
            if token.validation != (rules.validation_byte)(&sources) {
                return Err("the validation byte is wrong");
            }
            if self.state.counters.get(&token.address).is_some_and(|&last| !(rules.is_fresh)(token.counter, last)) {
                return Err("the counter has not risen");
            }
            self.state.counters.insert(token.address, token.counter);
        }
        self.state.now = time;
        Ok(payload)
    }
}
