//! The model as an ALERT2 node.

use ctr::flavors::Ctr128LE;

use super::Mistakes;
use crate::adapter::protocol::Reply;
use crate::diagnosis::mistakes::misbehaviour::Misbehaviour::*;
use crate::standards::alert2::node::{NonceMode, Policy, Settings};
use crate::standards::alert2::nonce::{self, LAST_COUNTER, TOKEN_BYTES, Token};
use crate::standards::alert2::{Bytes, Key, frame, mant};
use crate::standards::boskrypt::cipher::{AesKey, apply_ctr};

/// Encrypts or decrypts `data`. With a token, that is the nonce; without, the time in quarter seconds is.
pub(in crate::diagnosis) fn apply_cipher(
    mistakes: &Mistakes,
    key: &Key,
    token: Option<Token>,
    mut time: u64,
    mut salt: u32,
    data: &mut [u8],
) {
    if mistakes.has(Alert2WholeSeconds) {
        time -= time % 4;
    }
    if mistakes.has(Alert2TimeInSeconds) {
        time /= 4;
    }
    let mut nonce = token.map_or(time, Token::nonce);
    if let Some(bits) = measured!(mistakes, Alert2NonceCut { bits } => *bits) {
        nonce %= 1 << bits;
    }
    if mistakes.has(Alert2NonceLittleEndian) {
        nonce = nonce.swap_bytes();
    }
    if mistakes.has(Alert2SaltIgnored) {
        salt = 0;
    }
    if mistakes.has(Alert2SaltLittleEndian) {
        salt = salt.swap_bytes();
    }
    if measured!(mistakes, Alert2KeyValueFails { patterns } => patterns.iter().any(|pattern| pattern.is_in(&key.0)))
        == Some(true)
    {
        // Any other keystream spoils the frame as well as the product's does.
        salt = !salt;
    }
    let mut block = nonce::first_block(nonce, salt);
    block[15] = mistakes.has(Alert2BlocksFromOne).into();
    let period = measured!(mistakes, Alert2KeystreamRepeats { bytes } => *bytes).unwrap_or(usize::MAX);
    for chunk in data.chunks_mut(period) {
        if mistakes.has(Alert2BlocksLittleEndian) {
            apply_ctr::<Ctr128LE>(&AesKey::Bits128(key.0), block, chunk);
        } else {
            nonce::apply_keystream(key, block, chunk);
        }
    }
}

#[derive(Default)]
pub(super) struct Node {
    settings: Settings,
    key: Option<Key>,
    /// A key, and the Unix second from which it applies.
    next_key: Option<(Key, u64)>,
    /// Each sender with its last counter. The sender that was heard last comes last.
    counters: Vec<(u16, u32)>,
    last_time_nonce: Option<u64>,
    /// The latest time at which a frame was sent or accepted, in quarter seconds.
    now: u64,
}

impl Node {
    pub(super) fn new(settings: Settings) -> Node {
        Node { settings, ..Node::default() }
    }

    pub(super) fn set_key(&mut self, key: Key, from: Option<u64>) {
        (self.key, self.next_key) = match from {
            Some(from) => (self.key_at(&Mistakes(Vec::new()), self.now), Some((key, from))),
            None => (Some(key), None),
        };
    }

    fn key_at(&self, mistakes: &Mistakes, time: u64) -> Option<Key> {
        let delay = measured!(mistakes, Alert2KeyLate { quarter_seconds } => *quarter_seconds).unwrap_or(0);
        let is_early = |from: i64| {
            let ahead_seconds = from - (time / 4) as i64;
            mistakes.has(Alert2KeyAtOnce)
                || measured!(mistakes, Alert2KeyAtOnceFrom { time } => from >= *time) == Some(true)
                || measured!(mistakes, Alert2DistantKeyAtOnce { seconds } => ahead_seconds >= *seconds) == Some(true)
        };
        let has_started = |from: u64| is_early(from as i64) || time >= from.saturating_mul(4).saturating_add(delay);
        self.next_key.filter(|&(_, from)| has_started(from)).map(|(key, _)| key).or(self.key)
    }

    pub(super) fn send(&mut self, mistakes: &Mistakes, time: u64, payload: &[u8], encrypts: bool) -> Reply {
        let body = if encrypts { self.encrypt(mistakes, time, payload) } else { Some(payload.to_vec()) };
        let Some(body) = body.filter(|body| body.len() <= frame::MAX_LENGTH && mant::sources(payload).is_some()) else {
            return Reply::Refused { refused: "refused by the model".into() };
        };
        let stated = measured!(mistakes, Alert2LengthCut { bits } => body.len() % (1 << bits)).unwrap_or(body.len());
        let mut bytes = frame::join(encrypts && !mistakes.has(Alert2FlagMissing), &body[..stated]);
        bytes.extend(&body[stated..]);
        Reply::Frame { frame: Bytes(bytes) }
    }

    fn encrypt(&mut self, mistakes: &Mistakes, time: u64, payload: &[u8]) -> Option<Vec<u8>> {
        let (key, sources) = (self.key_at(mistakes, time)?, mant::sources(payload)?);
        let Settings { address, nonce, salt, counter, .. } = self.settings;
        let token = match nonce {
            NonceMode::Token if payload.len() + TOKEN_BYTES > frame::MAX_LENGTH => return None,
            NonceMode::Token if counter >= LAST_COUNTER && !mistakes.has(Alert2CounterWraps) => return None,
            NonceMode::Time if self.last_time_nonce >= Some(time) && !mistakes.has(Alert2TimeNonceReused) => {
                return None;
            }
            NonceMode::Token => {
                self.settings.counter += u32::from(!mistakes.has(Alert2CounterStandsStill));
                Some(Token { address, validation: validation_byte(mistakes, &sources), counter: counter + 1 })
            }
            NonceMode::Time => {
                self.last_time_nonce = Some(time);
                None
            }
        };
        self.now = time;
        let mut data = payload.to_vec();
        apply_cipher(mistakes, &key, token, time, salt, &mut data);
        Some(token.into_iter().flat_map(Token::to_bytes).chain(data).collect())
    }

    pub(super) fn receive(&mut self, mistakes: &Mistakes, time: u64, bytes: &[u8]) -> Reply {
        match self.read(mistakes, time, bytes) {
            Some(payload) => Reply::Payload { payload: Bytes(payload) },
            None => Reply::Rejected { rejected: "rejected by the model".into() },
        }
    }

    fn read(&mut self, mistakes: &Mistakes, time: u64, bytes: &[u8]) -> Option<Vec<u8>> {
        let (is_encrypted, body) = split(mistakes, bytes)?;
        if !is_encrypted {
            return self.allows_clear(mistakes, &sources(mistakes, &body)?).then_some(body);
        }
        let (token, mut payload) = match self.settings.nonce {
            NonceMode::Time => (None, body),
            NonceMode::Token => (Some(Token::from_bytes(*body.first_chunk()?)), body[TOKEN_BYTES..].to_vec()),
        };
        let is_fresh = token.is_none_or(|token| self.is_fresh(mistakes, token));
        if let Some(token) = token.filter(|_| is_fresh && mistakes.has(Alert2ForgeryMovesCounter)) {
            self.remember(mistakes, token);
        }
        apply_cipher(mistakes, &self.key_at(mistakes, time)?, token, time, self.settings.salt, &mut payload);
        let sources = sources(mistakes, &payload)?;
        if let Some(token) = token {
            let is_valid = token.validation == validation_byte(mistakes, &sources);
            if !is_fresh || !(is_valid || mistakes.has(Alert2ValidationNotChecked)) {
                return None;
            }
            self.remember(mistakes, token);
        }
        self.now = time;
        Some(payload)
    }

    fn is_fresh(&self, mistakes: &Mistakes, token: Token) -> bool {
        let is_same_sender = |address: u16| address == token.address || mistakes.has(Alert2SharedCounter);
        let Some(&(_, last)) = self.counters.iter().rev().find(|(address, _)| is_same_sender(*address)) else {
            return true;
        };
        let range = measured!(mistakes, Alert2CounterCut { bits } => 1 << bits).unwrap_or(u32::MAX);
        let longest_step = measured!(mistakes, Alert2GapLimited { step } => *step).unwrap_or(u32::MAX);
        let (counter, last) = (token.counter % range, last % range);
        (counter > last && counter - last <= longest_step)
            || mistakes.has(Alert2ReplayAccepted)
            || (counter == last && mistakes.has(Alert2SameCounterAccepted))
            || (counter < last && mistakes.has(Alert2OlderCounterAccepted))
    }

    fn remember(&mut self, mistakes: &Mistakes, token: Token) {
        self.counters.retain(|(address, _)| *address != token.address);
        self.counters.push((token.address, token.counter));
        if measured!(mistakes, Alert2RemembersFewSenders { count } => self.counters.len() > *count) == Some(true) {
            self.counters.remove(0);
        }
    }

    fn allows_clear(&self, mistakes: &Mistakes, sources: &[u16]) -> bool {
        let sources = if mistakes.has(Alert2ListFirstPduOnly) { &sources[..1] } else { sources };
        let room = measured!(mistakes, Alert2ListLimited { count } => *count).unwrap_or(usize::MAX);
        match &self.settings.require {
            _ if mistakes.has(Alert2ClearAccepted) => true,
            Policy::None => true,
            Policy::All => false,
            Policy::Sources(_) if mistakes.has(Alert2ListMeansAll) => false,
            Policy::Sources(listed) => !listed.iter().take(room).any(|source| sources.contains(source)),
        }
    }
}

fn split(mistakes: &Mistakes, bytes: &[u8]) -> Option<(bool, Vec<u8>)> {
    let mut bytes = bytes.to_vec();
    let mut header = u16::from_be_bytes(*bytes.first_chunk()?);
    if mistakes.has(Alert2ReservedBitsIgnored) {
        header &= frame::ENCRYPTED | frame::MAX_LENGTH as u16;
        bytes[..frame::HEADER_BYTES].copy_from_slice(&header.to_be_bytes());
    }
    if mistakes.has(Alert2LengthNotChecked) {
        bytes.truncate(frame::HEADER_BYTES + (usize::from(header) & frame::MAX_LENGTH));
    }
    frame::split(&bytes).ok().map(|(is_encrypted, body)| (is_encrypted, body.to_vec()))
}

fn sources(mistakes: &Mistakes, payload: &[u8]) -> Option<Vec<u16>> {
    let shortest = if mistakes.has(Alert2FirstPduOnly) { 0 } else { payload.len() };
    (shortest..=payload.len()).rev().find_map(|end| mant::sources(&payload[..end]))
}

fn validation_byte(mistakes: &Mistakes, sources: &[u16]) -> u8 {
    let source = if mistakes.has(Alert2ValidationLastSource) { sources.last() } else { sources.first() };
    let [high, low] = source.copied().unwrap_or(0).to_be_bytes();
    if mistakes.has(Alert2ValidationHighByte) { high } else { low }
}
