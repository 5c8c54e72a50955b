//! The frames that an ALERT2 node sends or receives from one setup on.

use arbitrary::Result;

use super::Draw;
use super::edges::{JUMPS, WRAPS};
use crate::run::oracle::alert2::{NodeModel, usual_frame};
use crate::run::trial_state::START;
use crate::standards::alert2::node::{NonceMode, Policy};
use crate::standards::alert2::nonce::{LAST_COUNTER, TOKEN_BYTES};
use crate::standards::alert2::steps::{Frame, Pdu, Reception, Sending, Setup};
use crate::standards::alert2::{Bytes, Key, frame, mant};
use crate::suite::step::Step;
use crate::suite::values::Time;

/// A sequence lasts at most eight years, so that its quarter seconds fit into a step.
const MOST_QUARTER_SECONDS: i32 = 1_000_000_000;

/// A sequence that is being made. It holds only steps for which the oracle knows the right answer.
struct Sequence {
    setup: Setup,
    model: NodeModel,
    steps: Vec<Step>,
    start: Time,
    quarter_seconds: i32,
    /// All the keys that the node was given.
    keys: Vec<Key>,
    has_long_pauses: bool,
    has_key_changes: bool,
}

impl Sequence {
    fn add(&mut self, mut step: Step) -> bool {
        let is_decided = self.model.expect(&mut step, START).is_some();
        if is_decided {
            self.steps.push(step);
        }
        is_decided
    }
}

impl Draw<'_> {
    pub(super) fn frames_to_send(&mut self, count: usize) -> Result<Vec<Step>> {
        let mut setup = self.setup()?;
        let near = *self.bytes.choose(&[0, 0xFF, 0xFFFF, 0x7F_FFFF, LAST_COUNTER])?;
        setup.counter = near.saturating_sub(self.bytes.int_in_range(0..=count as u32)?);
        // What a key change does to the counter is open.
        let has_key_changes = setup.nonce == NonceMode::Time && self.one_in(2)?;
        let mut sequence = self.sequence(setup, has_key_changes)?;
        for number in 1..=count {
            self.let_time_pass(&mut sequence)?;
            let mut frame = self.frame(&sequence, Sending::Frame)?;
            // Whether a refusal uses up a counter is open, so a frame that is too long comes last.
            if number == count && self.one_in(4)? {
                let length = longest_data(&sequence.setup, frame.clear) + self.bytes.int_in_range(1..=3)?;
                frame.pdus = Some(vec![Pdu { source: 734, length }]);
            }
            sequence.add(Step::Alert2Send(frame));
        }
        Ok(sequence.steps)
    }

    pub(super) fn frames_to_receive(&mut self, count: usize) -> Result<Vec<Step>> {
        let mut setup = self.setup()?;
        match self.bytes.int_in_range(0..=4)? {
            1 => setup.require = Policy::All,
            2 => setup.require = Policy::Sources(vec![self.bytes.int_in_range(1..=20)?, 734]),
            3 => setup.listed_sources = Some(*self.bytes.choose(&[10, 40, 300, 1100])?),
            _ => {}
        }
        let has_key_changes = self.one_in(3)?;
        let mut sequence = self.sequence(setup, has_key_changes)?;
        let senders = *self.bytes.choose(&[1, 2, 2, count.div_ceil(2).min(4000)])?;
        let stride = *self.bytes.choose(&[1, 1, 16, 256])?;
        let first_sender: usize = self.bytes.int_in_range(0..=65_000)?;
        let has_forgeries = self.one_in(2)?;
        let mut counters = vec![0; senders];
        for number in 0..count {
            self.let_time_pass(&mut sequence)?;
            let mut frame = self.frame(&sequence, Reception::Any)?;
            // Each sender is heard once before any of them is heard again.
            let at = if number < senders { number } else { self.bytes.choose_index(senders)? };
            let counter = self.next_counter(counters[at], count)?;
            if sequence.setup.nonce == NonceMode::Token && !frame.clear {
                frame.sender = Some(1 + ((first_sender + at * stride) % 65_533) as u16);
                frame.counter = Some(counter);
            }
            let is_forged = has_forgeries && self.one_in(4)?;
            if is_forged {
                self.forge(&mut frame, &sequence)?;
            }
            let moves_counter = !is_forged && !frame.clear;
            if sequence.add(Step::Alert2Receive(frame)) && moves_counter {
                counters[at] = counters[at].max(counter);
            }
        }
        Ok(sequence.steps)
    }

    fn setup(&mut self) -> Result<Setup> {
        let mut nonces = vec![NonceMode::Token, NonceMode::Token, NonceMode::Time];
        nonces.retain(|&nonce| self.hello.has_nonce(nonce));
        Ok(Setup {
            address: Some(self.bytes.int_in_range(1..=u16::MAX)?),
            nonce: *self.bytes.choose(&nonces)?,
            salt: self.bytes.arbitrary()?,
            keyless: true,
            ..Setup::default()
        })
    }

    fn sequence(&mut self, setup: Setup, has_key_changes: bool) -> Result<Sequence> {
        let start = if self.one_in(3)? {
            *self.bytes.choose(&JUMPS)? - self.bytes.int_in_range(0..=10)?
        } else {
            self.bytes.int_in_range(START..=START + 3_000_000_000)?
        };
        let key = self.short_key()?;
        let mut sequence = Sequence {
            setup: setup.clone(),
            model: NodeModel::default(),
            steps: Vec::new(),
            start: Time(start),
            quarter_seconds: 0,
            keys: vec![key],
            has_long_pauses: self.one_in(3)?,
            has_key_changes,
        };
        sequence.add(Step::Alert2Setup(setup));
        sequence.add(Step::Alert2Key { key, from: None });
        Ok(sequence)
    }

    fn short_key(&mut self) -> Result<Key> {
        let mut bytes: [u8; 16] = self.bytes.arbitrary()?;
        // A node may take a key of all zeros or all ones for an empty slot.
        bytes[3] = bytes[3].clamp(1, 0xFE);
        if self.one_in(8)? {
            let at = *self.bytes.choose(&[0, 7, 14])?;
            bytes[at..at + 2].fill(0);
        }
        Ok(Key(bytes))
    }

    fn let_time_pass(&mut self, sequence: &mut Sequence) -> Result<()> {
        let mut quarter_seconds = *self.bytes.choose(&[1, 1, 1, 2, 4, 40])?;
        if sequence.has_long_pauses && sequence.quarter_seconds < MOST_QUARTER_SECONDS / 2 && self.one_in(6)? {
            quarter_seconds += 4 * *self.bytes.choose(&WRAPS)? as i32;
        }
        sequence.quarter_seconds += quarter_seconds;
        if sequence.has_key_changes && self.one_in(8)? {
            let wrap_seconds = *self.bytes.choose(&WRAPS)?;
            let delay_seconds = *self.bytes.choose(&[None, Some(1), Some(1), Some(3), Some(wrap_seconds + 2)])?;
            let now = sequence.start.0 + i64::from(sequence.quarter_seconds / 4);
            let key = self.short_key()?;
            if sequence.add(Step::Alert2Key { key, from: delay_seconds.map(|seconds| Time(now + seconds)) }) {
                sequence.keys.push(key);
            }
        }
        Ok(())
    }

    /// A right frame at the present time of the sequence.
    fn frame<Expect>(&mut self, sequence: &Sequence, expect: Expect) -> Result<Frame<Expect>> {
        let clear = self.one_in(6)?;
        let mut pdus = Vec::new();
        for _ in 0..*self.bytes.choose(&[1, 1, 1, 1, 2, 3, 4])? {
            let listed = sequence.setup.listed_sources.unwrap_or(20);
            let highest = *self.bytes.choose(&[listed + 2, listed + 2, u16::MAX])?;
            pdus.push(Pdu { source: self.bytes.int_in_range(1..=highest)?, length: self.bytes.int_in_range(0..=40)? });
        }
        if self.one_in(40)? {
            let longest = longest_data(&sequence.setup, clear);
            let shorter_by = *self.bytes.choose(&[2, longest])?;
            pdus = vec![Pdu { length: longest - self.bytes.int_in_range(0..=shorter_by)?, ..pdus[0] }];
        }
        let mut frame = Frame {
            time: Some(sequence.start),
            quarters: sequence.quarter_seconds,
            pdus: Some(pdus),
            clear,
            ..usual_frame(expect)
        };
        if !clear {
            frame.key = sequence.model.key_at(frame.quarter_seconds(START));
        }
        Ok(frame)
    }

    /// Most counters rise, some by a leap, and the others are replays.
    fn next_counter(&mut self, last: u32, frames: usize) -> Result<u32> {
        let widest_gap = 4 * LAST_COUNTER / frames.max(4) as u32;
        Ok(match self.bytes.int_in_range(0..=9)? {
            0..=5 => last + 1,
            6 => last + self.bytes.int_in_range(1..=widest_gap)?,
            7 | 8 => last,
            _ => self.bytes.int_in_range(0..=last)?,
        }
        .clamp(1, LAST_COUNTER))
    }

    fn forge(&mut self, frame: &mut Frame<Reception>, sequence: &Sequence) -> Result<()> {
        match self.bytes.int_in_range(0..=6)? {
            0 => frame.key = Some(self.short_key()?),
            1 => frame.key = Some(*self.bytes.choose(&sequence.keys[sequence.keys.len().saturating_sub(2)..])?),
            2 => frame.salt = Some(sequence.setup.salt ^ (1 << self.bytes.int_in_range(0..=31)?)),
            3 => frame.validation = Some(self.bytes.arbitrary()?),
            4 => frame.keep_bytes = Some(self.bytes.int_in_range(0..=frame.payload().len())?),
            5 => frame.append = Bytes(vec![self.bytes.arbitrary()?]),
            _ => {
                // The last PDU is then shorter than it says.
                let mut payload = frame.payload();
                payload.pop();
                (frame.pdus, frame.payload) = (None, Some(Bytes(payload)));
            }
        }
        Ok(())
    }
}

/// The most bytes of data that fit into a frame with one PDU.
fn longest_data(setup: &Setup, is_clear: bool) -> u16 {
    let token_bytes = if setup.nonce == NonceMode::Token && !is_clear { TOKEN_BYTES } else { 0 };
    (frame::MAX_LENGTH - mant::HEADER_BYTES - token_bytes) as u16
}
