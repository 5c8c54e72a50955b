//! A receiver's programming, and a short session after it.

use arbitrary::Result;

use super::Draw;
use crate::adapter::hello::Feature;
use crate::adapter::limits::StoreSize;
use crate::standards::boskrypt::address::{Address, Sub};
use crate::standards::boskrypt::control;
use crate::standards::boskrypt::iv::TIME_RANGE;
use crate::standards::boskrypt::receiver::Mode;
use crate::suite::step::{ClockReading, Outcome, Program, ProgrammedKey, Step};
use crate::suite::transmission::Transmission;
use crate::suite::values::Time;

pub(super) const TIME_ADDRESS: Address = Address { ric: 1000, sub: Sub::D };
pub(super) const TEXT_ADDRESS: Address = Address { ric: 1008, sub: Sub::E };
/// This leaves room at both ends of the timestamp's range for the waits and offsets of a session.
pub(super) const TIME_MARGIN_SECONDS: i64 = 30 * 86_400;
/// This is 2099-12-01, because a telegram has two digits for the year.
pub(super) const LAST_TELEGRAM_TIME: i64 = 4_099_766_400;

impl Draw<'_> {
    /// A programming, and then messages and waits.
    pub(super) fn session(&mut self, has_commands: bool) -> Result<Vec<Step>> {
        let program = self.program(has_commands)?;
        let mut clock = program.time.map_or(0, |time| time.0);
        let mut steps = vec![Step::Program(program.clone())];
        let mut texts = vec![self.text()?];
        for _ in 0..self.bytes.int_in_range(1..=10)? {
            if self.one_in(4)? && !self.hello.waits_in_real_time() {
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
        if program.time_ric.is_some() {
            steps.push(Step::Receive(self.time_telegram(clock)?));
        }
        steps.extend(self.look_at_clock(&program, clock)?);
        Ok(steps)
    }

    pub(super) fn program(&mut self, has_commands: bool) -> Result<Program> {
        let last = if has_commands { LAST_TELEGRAM_TIME } else { TIME_RANGE.end() - TIME_MARGIN_SECONDS };
        let (first, mut second) = (self.address()?, self.address()?);
        if first.sub != second.sub && self.one_in(2)? {
            second.ric = first.ric;
        }
        let mut keys = vec![ProgrammedKey::Named { to: first, key: self.key()? }];
        let has_time_ric = has_commands && self.add_key(&mut keys, ProgrammedKey::Usual(TIME_ADDRESS));
        let key = self.key()?;
        self.add_key(&mut keys, ProgrammedKey::Named { to: second, key });
        // The 256 keys of the text RIC make a long request, so it is rare.
        if self.one_in(100)? && self.hello.has(Feature::FastText) {
            self.add_key(&mut keys, ProgrammedKey::Usual(TEXT_ADDRESS));
        }
        let hello = self.hello;
        Ok(Program {
            time: Some(Time(self.time()?.0.clamp(TIME_RANGE.start() + TIME_MARGIN_SECONDS, last))),
            mode: if self.one_in(3)? && hello.has(Feature::CryptoOnly) { Mode::CryptoOnly } else { Mode::Mixed },
            expiry_seconds: Some(self.setting(&hello.expiry_limits, 10..=240)?),
            expiry_off: self.one_in(8)?,
            on_expired: Some(*self.bytes.choose(hello.reactions_to_expiry())?),
            duplicate_seconds: Some(self.setting(&hello.duplicate_periods, 0..=10)?),
            time_ric: has_time_ric.then_some(TIME_ADDRESS.ric),
            lock_word: if has_commands && hello.has(Feature::Lock) { Some(self.word(16)?) } else { None },
            password: None,
            keys: Some(keys),
        })
    }

    /// Gives one of the declared values in seconds, or else whole minutes as the adapter protocol promises them.
    fn setting(&mut self, declared: &Option<Vec<u32>>, minutes: std::ops::RangeInclusive<u32>) -> Result<u32> {
        match declared {
            Some(seconds) => self.bytes.choose(seconds).copied(),
            None => Ok(60 * self.bytes.int_in_range(minutes)?),
        }
    }

    /// A lock word or a password. It has no blank, which a display may trim, and no `§`, which may stand for `@`.
    pub(super) fn word(&mut self, length: usize) -> Result<String> {
        Ok(self.printable(length)?.replace([' ', '§'], "x"))
    }

    /// Adds the key if its address is new and the receiver has room for it, and says whether it did.
    pub(super) fn add_key(&self, keys: &mut Vec<ProgrammedKey>, new: ProgrammedKey) -> bool {
        let addresses = || keys.iter().map(ProgrammedKey::address);
        let size = StoreSize::of(addresses().chain([new.address()]).map(|to| (to.ric, to.sub)), None);
        let fits = self.hello.holds(size)
            && size.keys <= self.hello.filled_store().keys
            && addresses().all(|to| to != new.address());
        if fits {
            keys.push(new);
        }
        fits
    }

    pub(super) fn destination(&mut self, program: &Program) -> Result<Address> {
        let programmed = program.keys.as_deref().unwrap_or_default();
        let address = match self.bytes.choose(programmed)?.address() {
            TIME_ADDRESS => programmed[0].address(),
            other => other,
        };
        Ok(if address.sub == Sub::E { Address { sub: *self.bytes.choose(&Sub::ON_AIR)?, ..address } } else { address })
    }

    /// An intact and fresh message to one of the programmed addresses.
    pub(super) fn message(&mut self, text: String, program: &Program) -> Result<Transmission<Outcome>> {
        Ok(Transmission { to: self.destination(program)?, ..self.transmission(text, Outcome::Any)? })
    }

    /// A message that may also be old, damaged or forged.
    pub(super) fn alarm(&mut self, text: String, program: &Program) -> Result<Transmission<Outcome>> {
        let mut step = self.message(text, program)?;
        self.misdate(&mut step, program)?;
        self.spoil(&mut step)?;
        Ok(step)
    }

    /// Moves the timestamp of three messages in five, into the past or the future.
    pub(super) fn misdate(&mut self, step: &mut Transmission<Outcome>, program: &Program) -> Result<()> {
        let limit = i64::from(program.expiry_seconds.unwrap_or(0));
        let reach = *self.bytes.choose(&[0, 0, limit, limit + 600, TIME_MARGIN_SECONDS / 2])?;
        let offset_seconds = self.bytes.int_in_range(-reach..=reach)?;
        step.change_encoding(|encoding| encoding.offset_seconds = offset_seconds);
        Ok(())
    }

    /// Reads the clock. Without a readout, two alarms that are just fresh enough show where it stands.
    pub(super) fn look_at_clock(&mut self, program: &Program, number: i64) -> Result<Vec<Step>> {
        /// This is the widest margin that the oracle leaves around the limit in simulated time.
        const INSIDE_SECONDS: i64 = 120;
        if self.hello.has_clock_readout() {
            return Ok(vec![Step::Clock { expect: ClockReading::Unchanged }]);
        }
        let inside_seconds = i64::from(program.expiry_seconds.unwrap_or(0)) - INSIDE_SECONDS;
        let mut steps = Vec::new();
        for offset_seconds in [-inside_seconds, inside_seconds] {
            let text = program.password.clone().unwrap_or_else(|| format!("Uhr {number} {offset_seconds}"));
            let mut step = self.message(text, program)?;
            step.change_encoding(|encoding| encoding.offset_seconds = offset_seconds);
            steps.push(Step::Receive(step));
        }
        Ok(steps)
    }

    fn lock_command(&mut self, program: &Program) -> Result<Transmission<Outcome>> {
        let word = program.lock_word.as_deref().unwrap_or("abcdefghijklmnop");
        let command = format!("{}={word}", self.bytes.choose(&["SPERR", "ENTSPERR"])?);
        let text = self.near_miss(command)?;
        let mut step = self.message(text, program)?;
        self.spoil(&mut step)?;
        Ok(step)
    }

    fn time_telegram(&mut self, clock: i64) -> Result<Transmission<Outcome>> {
        let time = if self.one_in(16)? {
            self.time()?.0.min(LAST_TELEGRAM_TIME)
        } else {
            clock + 60 * *self.bytes.choose(&[-2, 2, 3, -20, 25])?
        };
        let text = self.near_miss(control::time_telegram(time))?;
        let mut step = Transmission { to: TIME_ADDRESS, ..self.transmission(text, Outcome::Any)? };
        self.spoil(&mut step)?;
        Ok(step)
    }
}
