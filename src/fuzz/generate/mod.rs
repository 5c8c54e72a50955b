//! Making steps from raw bytes.
//!
//! A [`Generator`] names a kind of input, and a `Draw` takes each of its choices from the bytes. So the same bytes give
//! the same steps, whether they come from a seed or from cargo-fuzz. The steps keep to what the product declares. They
//! expect nothing yet, because that is the job of the oracle.
//!
//! `messages` draws texts, keys and single messages, and the other files build sequences from them: `reuse` for a
//! sender or a decoder, `session` and `long_session` for a receiver, and `key_files` and `alert2` for their own steps.
//! `edges` gives them the edge values that the suites use too. `events`
//! draws on the tables from which the built-in sequences are generated.

mod alert2;
mod edges;
mod events;
mod key_files;
mod long_session;
mod messages;
mod reuse;
mod session;

use arbitrary::{Result, Unstructured};

use crate::adapter::hello::{Feature, Hello, Role};
use crate::standards::boskrypt::charset;
use crate::suite::key_steps::Holder;
use crate::suite::step::{Decoding, Step};
use crate::suite::transmission::{Source, Transmission};
use crate::suite::values::Text;

/// A kind of input. A number is the size of the input.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Generator {
    DecodeRaw,
    DecodeDamaged,
    DecodeOverLong,
    /// So many messages that share a few keys and texts.
    DecoderSession(usize),
    RoundTrip,
    /// So many texts for addresses and keys that come again, while the time runs on.
    SenderSession(usize),
    /// A text that is too long for a sender, or that has a character outside the set.
    UnfitText,
    /// So many messages from one sender.
    Burst(usize),
    /// A few alarms and short waits.
    Receiver,
    /// The same, with lock commands and a time telegram.
    Control,
    /// So many steps without a reset, with long waits, power cycles, commands and passwords.
    LongSession(usize),
    /// So many events from the tables of the built-in sequences.
    Events(Role, usize),
    /// Key files with up to so many keys.
    KeyFile(Holder, usize),
    /// So many frames from one ALERT2 node.
    Alert2Send(usize),
    /// So many frames to one ALERT2 node.
    Alert2Receive(usize),
}

impl Generator {
    /// The generators that have a cargo-fuzz target, each with the name of that target and of its corpus folder.
    pub(crate) const TARGETS: [(&str, Generator); 5] = [
        ("decode_raw", Generator::DecodeRaw),
        ("decode_damaged", Generator::DecodeDamaged),
        ("round_trip", Generator::RoundTrip),
        ("receiver", Generator::Receiver),
        ("control", Generator::Control),
    ];

    pub(crate) fn role(self) -> Role {
        match self {
            Generator::DecodeRaw | Generator::DecodeDamaged | Generator::DecodeOverLong => Role::Decoder,
            Generator::RoundTrip | Generator::UnfitText | Generator::Burst(_) => Role::Sender,
            Generator::Receiver | Generator::Control | Generator::LongSession(_) => Role::Receiver,
            Generator::DecoderSession(_) => Role::Decoder,
            Generator::SenderSession(_) => Role::Sender,
            Generator::Events(role, _) => role,
            Generator::KeyFile(holder, _) => holder.into(),
            Generator::Alert2Send(_) => Role::Alert2Sender,
            Generator::Alert2Receive(_) => Role::Alert2Receiver,
        }
    }

    /// Whether a product with this declaration may get such inputs.
    pub(crate) fn suits(self, hello: &Hello) -> bool {
        hello.plays(self.role())
            && match self {
                Generator::KeyFile(..) => hello.has(Feature::KeyFile),
                // In real time, the clock of the receiver becomes less certain with each step.
                Generator::LongSession(steps) | Generator::Events(Role::Receiver, steps) => {
                    steps <= 100 || !hello.waits_in_real_time()
                }
                _ => true,
            }
    }

    /// How many raw bytes are enough for one input.
    pub(super) fn bytes_needed(self) -> usize {
        match self {
            Generator::DecodeRaw | Generator::DecodeDamaged | Generator::RoundTrip | Generator::Burst(_) => 384,
            Generator::DecodeOverLong | Generator::UnfitText | Generator::Receiver | Generator::Control => 1536,
            Generator::DecoderSession(size) | Generator::SenderSession(size) => 384 * size,
            Generator::Events(_, size) => 16 + size,
            Generator::LongSession(size) => 2048 + 100 * size,
            Generator::KeyFile(_, size) | Generator::Alert2Send(size) | Generator::Alert2Receive(size) => {
                1024 + 48 * size
            }
        }
    }

    pub(crate) fn steps(self, data: &[u8], hello: &Hello) -> Vec<Step> {
        let mut draw = Draw { bytes: Unstructured::new(data), hello };
        let steps = match self {
            Generator::DecodeRaw => {
                let source = Source::Given { message: raw_message(data), time: None, index: None, padding: 0 };
                Ok(vec![Step::Decrypt(Transmission { source, ..Transmission::new(Text::default(), Decoding::Any) })])
            }
            Generator::DecodeDamaged => draw.decryption().map(|step| vec![Step::Decrypt(step)]),
            Generator::DecodeOverLong => draw.over_long_decryption(),
            Generator::RoundTrip => draw.encryption().map(|step| vec![Step::Encrypt(step)]),
            Generator::DecoderSession(count) => draw.decoder_session(count),
            Generator::SenderSession(count) => draw.sender_session(count),
            Generator::UnfitText => draw.unfit_text(),
            Generator::Burst(count) => draw.burst(count).map(|burst| vec![Step::Burst(burst)]),
            Generator::Receiver => draw.session(false),
            Generator::Control => draw.session(true),
            Generator::LongSession(steps) => draw.long_session(steps),
            Generator::Events(role, count) => draw.events(role, count),
            Generator::KeyFile(holder, keys) => draw.key_files(holder, keys),
            Generator::Alert2Send(frames) => draw.frames_to_send(frames),
            Generator::Alert2Receive(frames) => draw.frames_to_receive(frames),
        };
        steps.unwrap_or_default()
    }
}

/// What POCSAG can deliver: 7-bit characters, without the NULs that fill a codeword.
pub(crate) fn raw_message(data: &[u8]) -> String {
    data.iter().take(400).map(|byte| byte & 0x7F).filter(|&code| code != 0).map(charset::to_char).collect()
}

/// Draws the parts of a step from the raw bytes.
struct Draw<'a> {
    bytes: Unstructured<'a>,
    hello: &'a Hello,
}

impl Draw<'_> {
    /// This is false once the bytes run out, so that a short input is a simple one.
    fn one_in(&mut self, count: u8) -> Result<bool> {
        Ok(self.bytes.int_in_range(1..=count)? == count)
    }
}
