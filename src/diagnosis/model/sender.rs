//! The model as a sender.

use rand::rngs::ChaCha8Rng;
use rand::{RngExt, SeedableRng};

use super::key_store::Keys;
use super::{Mistakes, reading};
use crate::adapter::hello::Hello;
use crate::adapter::protocol::{Encrypt, Reply};
use crate::diagnosis::mistakes::Condition;
use crate::diagnosis::mistakes::misbehaviour::Misbehaviour::*;
use crate::run::trial_state::START;
use crate::standards::boskrypt::address::Sub;
use crate::standards::boskrypt::message::{Codec, MAX_TEXT};
use crate::standards::boskrypt::{Iv, Key, charset};

/// Part 1 B19 suggests padding only texts under this length, with at most this many characters.
const PADDING_LIMIT: usize = 30;

pub(super) fn meets(condition: Condition, request: &Encrypt) -> bool {
    match condition {
        Condition::WithPadding => request.pad,
        Condition::OnTextRic => request.sub == Sub::E,
        _ => false,
    }
}

pub(super) struct Sender {
    /// The keys of the last key file.
    pub(super) keys: Keys,
    /// The first key that each address was given in a request.
    first_keys: Keys,
    rng: ChaCha8Rng,
    last_random: u16,
    messages: usize,
    pub(super) has_summer_time: bool,
}

impl Sender {
    pub(super) fn new(seed: u64) -> Sender {
        let mut rng = ChaCha8Rng::seed_from_u64(seed);
        Sender {
            keys: Keys::new(),
            first_keys: Keys::new(),
            last_random: rng.random(),
            rng,
            messages: 0,
            has_summer_time: false,
        }
    }

    pub(super) fn encrypt(
        &mut self,
        mistakes: &Mistakes,
        codec: &Codec,
        hello: &Hello,
        request: &Encrypt,
        now: i64,
    ) -> Reply {
        self.messages += 1;
        let mut text = reading::changed_text(mistakes, &request.text);
        while mistakes.has(LimitInBytes { cuts: true }) && text.len() > hello.max_text() {
            text.pop();
        }
        let length = if mistakes.has(LimitInBytes { cuts: false }) { text.len() } else { text.chars().count() };
        let most = measured!(mistakes, NoLengthLimit => usize::MAX)
            .or(measured!(mistakes, LongTextRefused { length } => *length))
            .unwrap_or(hello.max_text());
        let has_stopped =
            measured!(mistakes, FailsFromMessage { number, .. } => self.messages >= *number) == Some(true);
        let Some(key) = self.key(mistakes, request).filter(|_| length <= most && !has_stopped) else {
            return Reply::Refused { refused: "refused by the model".into() };
        };
        let summer_seconds =
            measured!(mistakes, TimestampFollowsSummerTime { seconds } if self.has_summer_time => *seconds);
        let iv = Iv {
            time: timestamp(mistakes, request.time.unwrap_or(now)) + summer_seconds.unwrap_or(0),
            key_index: key_index(mistakes, request),
            random: request.random.map_or_else(|| self.random(mistakes, &text).to_le_bytes(), |fixed| fixed.0),
        };
        let mut plaintext = codec.plaintext(&text, request.padding.unwrap_or_else(|| self.padding(mistakes, request)));
        if mistakes.has(ForeignCharacterSpoils) {
            // The top bit goes into the hash, and is lost in packing.
            for (code, character) in plaintext.codes.iter_mut().zip(text.chars()) {
                *code |= if charset::to_code(character).is_none() { 0x80 } else { 0 };
            }
        }
        let message = codec.seal(&key, iv, &plaintext);
        let framed = measured!(mistakes, FramingInMessage { before, after } => format!("{before}{message}{after}"));
        Reply::Message { message: framed.unwrap_or(message) }
    }

    fn key(&mut self, mistakes: &Mistakes, request: &Encrypt) -> Option<Key> {
        let place = (request.ric, request.sub, if request.sub == Sub::E { request.key_index } else { 0 });
        let key = match request.key {
            Some(key) if mistakes.has(OldKeyUsed) => *self.first_keys.entry(place).or_insert(key),
            Some(key) => key,
            None => *self.keys.get(&place)?,
        };
        Some(reading::used_key(mistakes, &key))
    }

    fn random(&mut self, mistakes: &Mistakes, text: &str) -> u16 {
        for mistake in &mistakes.0 {
            match mistake {
                RandomConstant => return 0,
                RandomFromText => return text.bytes().fold(0, |sum, byte| sum.wrapping_mul(31) ^ u16::from(byte)),
                FewRandomBits { bits } => return self.rng.random::<u16>() >> (16 - bits),
                RandomCycle { count } => return (self.messages % count) as u16,
                // So many values give about as many repeats as were counted.
                IvsRepeat { repeats, count } => {
                    return (self.rng.random_range(0..=count * count / 3 / repeats) as u16).wrapping_mul(40_503);
                }
                RandomRepeatsAfterRestart { is_counted: true } => return self.messages as u16,
                _ => {}
            }
        }
        // This sequence takes all 65,536 values before it repeats one.
        self.last_random = self.last_random.wrapping_mul(25_173).wrapping_add(13_849);
        self.last_random
    }

    fn padding(&mut self, mistakes: &Mistakes, request: &Encrypt) -> usize {
        let length = request.text.chars().count();
        if !request.pad || mistakes.has(NeverPads) {
            return 0;
        }
        if length >= PADDING_LIMIT {
            return measured!(mistakes, PadsPastLimit { length } => length - MAX_TEXT).unwrap_or(0);
        }
        // Three bytes more give one more length on air, and they hold a little over three characters.
        let most = measured!(mistakes, FewLengths { count, .. } => 3 * (count - 1)).unwrap_or(PADDING_LIMIT);
        measured!(mistakes, FixedPadding { count } => *count).unwrap_or_else(|| self.rng.random_range(0..=most))
    }
}

fn timestamp(mistakes: &Mistakes, time: i64) -> i64 {
    measured!(mistakes, TimestampStandsStill => START)
        .or(measured!(mistakes, TimestampOff { seconds } => time + seconds))
        .or(measured!(mistakes, TimestampRounded { seconds } => time - time % seconds))
        .unwrap_or(reading::used_time(mistakes, time))
}

fn key_index(mistakes: &Mistakes, request: &Encrypt) -> u8 {
    if request.sub != Sub::E {
        return request.key_index | u8::from(mistakes.has(IndexOnOrdinaryAlarm) && request.sub != Sub::A);
    }
    let mask =
        measured!(mistakes, IndexNotSent => 0).or(measured!(mistakes, IndexPartlySent { bits } => (1 << bits) - 1));
    request.key_index & mask.unwrap_or(u8::MAX)
}
