//! Steps from raw bytes. They use only what a product declares; `oracle` says what each must yield.

use arbitrary::{Result, Unstructured};

use crate::adapter::hello::{Feature, Hello, Role};
use crate::adapter::protocol::RandomBits;
use crate::boskrypt::address::{Address, MAX_RIC, Sub};
use crate::boskrypt::iv::TIME_RANGE;
use crate::boskrypt::message::HEADER_BITS;
use crate::boskrypt::receiver::Mode;
use crate::boskrypt::{Key, charset, control};
use crate::suite::step::{
    ClockReading, Decoding, Encryption, Outcome, Program, ProgrammedKey, Replacement, Step, Transmission,
};
use crate::suite::values::{NamedKey, Text, Time};

const TIME_ADDRESS: Address = Address { ric: 1000, sub: Sub::D };
const TEXT_RIC: u32 = 1008;
/// Room at both ends of the timestamp's range for the waits and offsets of a trial.
const TIME_MARGIN: i64 = 30 * 86_400;
/// 2099-12-01, since a telegram has two digits for the year.
const LAST_TELEGRAM_TIME: i64 = 4_099_766_400;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Generator {
    DecodeRaw,
    DecodeDamaged,
    RoundTrip,
    Receiver,
    Control,
}

impl Generator {
    pub(crate) const ALL: [Generator; 5] =
        [Generator::DecodeRaw, Generator::DecodeDamaged, Generator::RoundTrip, Generator::Receiver, Generator::Control];

    /// The name of its cargo-fuzz target and corpus folder.
    pub(crate) fn name(self) -> &'static str {
        ["decode_raw", "decode_damaged", "round_trip", "receiver", "control"][self as usize]
    }

    pub(crate) fn role(self) -> Role {
        match self {
            Generator::DecodeRaw | Generator::DecodeDamaged => Role::Decoder,
            Generator::RoundTrip => Role::Sender,
            Generator::Receiver | Generator::Control => Role::Receiver,
        }
    }

    pub(crate) fn steps(self, data: &[u8], hello: &Hello) -> Vec<Step> {
        let mut source = Source { bytes: Unstructured::new(data), hello };
        let steps = match self {
            Generator::DecodeRaw => {
                let message = Some(raw_message(data));
                Ok(vec![Step::Decrypt(Transmission { message, ..Transmission::new(Text::default(), Decoding::Any) })])
            }
            Generator::DecodeDamaged => source.decryption().map(|step| vec![Step::Decrypt(step)]),
            Generator::RoundTrip => source.encryption().map(|step| vec![Step::Encrypt(step)]),
            Generator::Receiver => source.session(false),
            Generator::Control => source.session(true),
        };
        steps.unwrap_or_default()
    }
}

/// What POCSAG can deliver: 7-bit characters, without the NULs that fill a codeword.
pub(crate) fn raw_message(data: &[u8]) -> String {
    data.iter().take(400).map(|byte| byte & 0x7F).filter(|&code| code != 0).map(charset::to_char).collect()
}

struct Source<'a> {
    bytes: Unstructured<'a>,
    hello: &'a Hello,
}

impl Source<'_> {
    /// False once the bytes run out, so that a short input is a simple one.
    fn one_in(&mut self, count: u8) -> Result<bool> {
        Ok(self.bytes.int_in_range(1..=count)? == count)
    }

    fn printable(&mut self, length: usize) -> Result<String> {
        (0..length).map(|_| Ok(charset::to_char(self.bytes.int_in_range(0x20..=0x7E)?))).collect()
    }

    fn text(&mut self) -> Result<String> {
        let longest = self.hello.max_text();
        let length = match self.bytes.int_in_range(0..=7)? {
            0..=3 => self.bytes.int_in_range(0..=40)?,
            4..=6 => self.bytes.int_in_range(0..=longest)?,
            _ => longest - self.bytes.int_in_range(0..=2)?,
        };
        let mut text = self.printable(length)?;
        if self.one_in(6)? {
            let piece = *self.bytes.choose(&["\r\n", "ENCR", "  ", "ääää", "%s", "====", "0000", "§§"])?;
            let at = self.bytes.int_in_range(0..=length)?;
            text = text.chars().take(at).chain(piece.chars()).chain(text.chars().skip(at)).take(longest).collect();
        }
        Ok(text)
    }

    fn padding(&mut self, text: &str) -> Result<usize> {
        let room = self.hello.max_text() - text.chars().count();
        let most = *self.bytes.choose(&[0, 0, 30, room])?;
        self.bytes.int_in_range(0..=most.min(room))
    }

    /// A device may take a key of all zeros or all ones for an empty slot.
    fn key(&mut self) -> Result<NamedKey> {
        let bytes: [u8; 32] = self.bytes.arbitrary()?;
        Ok(NamedKey(if bytes == [0; 32] || bytes == [0xFF; 32] { Key::TEST } else { Key(bytes) }))
    }

    fn time(&mut self) -> Result<Time> {
        let (first, last) = TIME_RANGE.into_inner();
        let near = if self.one_in(8)? {
            *self.bytes.choose(&[first, 1 << 31, first + (1 << 31), 1 << 32, last])?
        } else {
            self.bytes.int_in_range(first..=last)?
        };
        Ok(Time((near + self.bytes.int_in_range(-1..=1)?).clamp(first, last)))
    }

    fn address(&mut self) -> Result<Address> {
        Ok(Address { ric: self.bytes.int_in_range(2000..=MAX_RIC)?, sub: *self.bytes.choose(&Sub::ON_AIR)? })
    }

    fn encryption(&mut self) -> Result<Encryption> {
        let text = self.text()?;
        let is_fixed = self.hello.has(Feature::FixedIv);
        let leaves_padding = self.one_in(4)?;
        Ok(Encryption {
            to: self.address()?,
            key: Some(self.key()?),
            index: if self.one_in(2)? && self.hello.has(Feature::FastText) { self.bytes.arbitrary()? } else { 0 },
            time: Some(self.time()?).filter(|_| self.hello.has(Feature::SetTime)),
            random: Some(RandomBits(self.bytes.arbitrary()?)).filter(|_| is_fixed),
            padding: Some(self.padding(&text)?).filter(|_| is_fixed && !leaves_padding),
            pad: leaves_padding,
            ..Encryption::new(Text::Literal(text))
        })
    }

    fn decryption(&mut self) -> Result<Transmission<Decoding>> {
        let text = self.text()?;
        let mut step = self.transmission(text, Decoding::Any)?;
        (step.key, step.time) = (Some(self.key()?), Some(self.time()?));
        if self.one_in(2)? {
            self.damage(&mut step)?;
        }
        Ok(step)
    }

    fn transmission<Expect>(&mut self, text: String, expect: Expect) -> Result<Transmission<Expect>> {
        Ok(Transmission {
            index: if self.one_in(2)? { Some(self.bytes.arbitrary()?) } else { None },
            random: Some(RandomBits(self.bytes.arbitrary()?)),
            padding: self.padding(&text)?,
            ..Transmission::new(Text::Literal(text), expect)
        })
    }

    fn damage<Expect>(&mut self, step: &mut Transmission<Expect>) -> Result<()> {
        let bits = HEADER_BITS + 7 * (step.text.length() + step.padding);
        let kind = self.bytes.int_in_range(0..=7)?;
        if matches!(kind, 0..=3) {
            step.cut = self.bytes.int_in_range(1..=if kind == 0 { 4 } else { bits / 6 })?;
        }
        if matches!(kind, 3..=6) {
            let flips = (0..self.bytes.int_in_range(1..=3)?).map(|_| self.bytes.int_in_range(0..=bits - 1));
            step.flip = flips.collect::<Result<std::collections::BTreeSet<_>>>()?.into_iter().collect();
        }
        if kind == 7 {
            step.crc_xor = self.bytes.int_in_range(1..=255)?;
        }
        Ok(())
    }

    /// A programming, then messages and waits.
    fn session(&mut self, has_commands: bool) -> Result<Vec<Step>> {
        let program = self.program(has_commands)?;
        let mut clock = program.time.map_or(0, |time| time.0);
        let mut steps = vec![Step::Program(program.clone())];
        let mut texts = vec![self.text()?];
        for _ in 0..self.bytes.int_in_range(1..=10)? {
            if self.one_in(4)? {
                let near = *self.bytes.choose(&[0, program.duplicate_seconds.unwrap_or(0), 4000])?;
                let seconds = (near + self.bytes.int_in_range(1..=40)?).saturating_sub(20).max(1);
                clock += i64::from(seconds);
                steps.push(Step::Wait { seconds, optional: false });
            }
            if has_commands && self.one_in(2)? {
                steps.push(Step::Receive(self.lock_command(&program)?));
            }
            if self.one_in(2)? {
                texts.push(self.text()?);
            }
            let text = self.bytes.choose(&texts)?.clone();
            steps.push(Step::Receive(self.alarm(text, &program)?));
        }
        // A telegram comes last, because what follows it would depend on the reply.
        if has_commands {
            steps.push(Step::Receive(self.time_telegram(clock)?));
        }
        steps.push(Step::Clock { expect: ClockReading::Unchanged });
        Ok(steps)
    }

    fn program(&mut self, has_commands: bool) -> Result<Program> {
        let last = if has_commands { LAST_TELEGRAM_TIME } else { TIME_RANGE.end() - TIME_MARGIN };
        let (first, mut second) = (self.address()?, self.address()?);
        second.ric = if first.sub != second.sub && self.one_in(2)? { first.ric } else { second.ric };
        let mut keys = vec![ProgrammedKey::Named { to: first, key: self.key()? }];
        if second != first {
            keys.push(ProgrammedKey::Named { to: second, key: self.key()? });
        }
        // Its 256 keys make a long request, so it is rare.
        if self.one_in(100)? && self.hello.has(Feature::FastText) {
            keys.push(ProgrammedKey::Usual(Address { ric: TEXT_RIC, sub: Sub::E }));
        }
        keys.extend(has_commands.then_some(ProgrammedKey::Usual(TIME_ADDRESS)));
        Ok(Program {
            time: Some(Time(self.time()?.0.clamp(TIME_RANGE.start() + TIME_MARGIN, last))),
            mode: if self.one_in(3)? && self.hello.has(Feature::CryptoOnly) { Mode::CryptoOnly } else { Mode::Mixed },
            expiry_seconds: Some(60 * self.bytes.int_in_range(10..=120)?),
            expiry_off: self.one_in(8)?,
            on_expired: Some(*self.bytes.choose(self.hello.reactions_to_expiry())?),
            duplicate_seconds: Some(60 * self.bytes.int_in_range(0..=10)?),
            time_ric: has_commands.then_some(TIME_ADDRESS.ric),
            lock_word: if has_commands && self.hello.has(Feature::Lock) {
                Some(self.printable(16)?.replace([' ', '§'], "x"))
            } else {
                None
            },
            password: None,
            keys: Some(keys),
        })
    }

    fn destination(&mut self, program: &Program) -> Result<Address> {
        let programmed =
            program.keys.iter().flatten().map(ProgrammedKey::address).filter(|&address| address != TIME_ADDRESS);
        let address = self.bytes.choose_iter(programmed.collect::<Vec<_>>())?;
        Ok(if address.sub == Sub::E { Address { sub: *self.bytes.choose(&Sub::ON_AIR)?, ..address } } else { address })
    }

    fn alarm(&mut self, text: String, program: &Program) -> Result<Transmission<Outcome>> {
        let mut step = Transmission { to: self.destination(program)?, ..self.transmission(text, Outcome::Any)? };
        let limit = i64::from(program.expiry_seconds.unwrap_or(0));
        let reach = *self.bytes.choose(&[0, 0, limit, limit + 600, TIME_MARGIN / 2])?;
        step.offset = self.bytes.int_in_range(-reach..=reach)?;
        self.spoil(&mut step)?;
        Ok(step)
    }

    /// Leaves most messages intact.
    fn spoil(&mut self, step: &mut Transmission<Outcome>) -> Result<()> {
        match self.bytes.int_in_range(0..=11)? {
            7 | 8 => self.damage(step)?,
            9 => step.key = Some(self.key()?),
            10 if step.text.length() > 0 => (step.plain, step.padding) = (true, 0),
            11 if step.text.length() > 4 => {
                let at = vec![self.bytes.int_in_range(23..=21 + step.text.length() * 7 / 6)?];
                (step.bad, step.replace) =
                    (at.clone(), Some(Replacement { at, with: *self.bytes.choose(&['!', 'ä', ' ', '.'])? }));
            }
            _ => {}
        }
        Ok(())
    }

    /// Changes, drops or adds one character, in one of four texts.
    fn near_miss(&mut self, text: String) -> Result<String> {
        if !self.one_in(4)? {
            return Ok(text);
        }
        let mut characters: Vec<char> = text.chars().collect();
        let at = self.bytes.choose_index(characters.len())?;
        let digit = char::from(self.bytes.int_in_range(b'0'..=b'9')?);
        match self.bytes.int_in_range(0..=2)? {
            0 => characters[at] = digit,
            1 => _ = characters.remove(at),
            _ => characters.insert(at.max(1), digit),
        }
        Ok(characters.into_iter().collect())
    }

    fn lock_command(&mut self, program: &Program) -> Result<Transmission<Outcome>> {
        let word = program.lock_word.as_deref().unwrap_or("abcdefghijklmnop");
        let command = format!("{}={word}", self.bytes.choose(&["SPERR", "ENTSPERR"])?);
        let text = self.near_miss(command)?;
        let mut step = Transmission { to: self.destination(program)?, ..self.transmission(text, Outcome::Any)? };
        self.spoil(&mut step)?;
        Ok(step)
    }

    fn time_telegram(&mut self, clock: i64) -> Result<Transmission<Outcome>> {
        // A large change needs a confirmation, which cannot be pipelined.
        let time = if self.one_in(16)? {
            self.time()?.0.min(LAST_TELEGRAM_TIME)
        } else {
            clock + 60 * *self.bytes.choose(&[-2, 3, -20, 25])?
        };
        let text = self.near_miss(control::time_telegram(time))?;
        let mut step = Transmission { to: TIME_ADDRESS, ..self.transmission(text, Outcome::Any)? };
        self.spoil(&mut step)?;
        Ok(step)
    }
}
