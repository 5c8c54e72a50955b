//! A long session of a receiver without a reset: many messages, long waits, power cycles and commands.
//!
//! Each session has a few habits, and leaves everything else out. A session with everything in it would never fill
//! a memory, because some wait or power cycle would always empty it first.

use arbitrary::Result;

use super::Draw;
use super::edges::{JUMPS, WRAPS};
use super::session::{LAST_TELEGRAM_TIME, TEXT_ADDRESS, TIME_ADDRESS, TIME_MARGIN_SECONDS};
use crate::adapter::hello::Feature;
use crate::adapter::limits::SHORTEST_PASSWORD;
use crate::run::oracle::clock::LOCK_OUT_SECONDS;
use crate::run::trial_state::START;
use crate::standards::boskrypt::address::{Address, Sub};
use crate::standards::boskrypt::control;
use crate::standards::boskrypt::iv::TIME_RANGE;
use crate::standards::boskrypt::receiver::Device;
use crate::suite::step::{Outcome, Program, ProgrammedKey, Step};
use crate::suite::transmission::Transmission;
use crate::suite::values::{self, Text, Time};

/// After so many messages a whole duplicate period passes. A product that searches a list would be slow with more.
const MOST_MESSAGES_IN_A_PERIOD: usize = 1200;
/// A session of more steps than this is there to count messages, so it has no power cycle that would end the count.
const MOST_STEPS_WITH_POWER_CYCLES: usize = 1000;
/// A session fills the key store with at most so many keys, which keeps its programming quick.
const MOST_KEYS: usize = 1100;
/// A session that starts before a jump of the calendar starts at most so long before it.
const JUMP_LEAD_SECONDS: i64 = 40;
/// A wait for the end of the period is longer by this much, to be sure of it.
const PAST_PERIOD_SECONDS: i64 = 10;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Event {
    NewText,
    /// One of the last three texts comes again.
    Copy,
    /// The last text comes again many times.
    Flood,
    /// A text from long ago comes again.
    OldText,
    OverLong,
    ShortWait,
    PeriodWait,
    /// The uptime goes to just before the wrap of a counter.
    NearWrap,
    /// A counter comes round once, and then the last message comes again.
    WholeRound,
    PowerCycle,
    LockCommand,
    Telegram,
    Clock,
}

struct Session<'a, 'b> {
    draw: &'a mut Draw<'b>,
    program: Program,
    steps: Vec<Step>,
    size: usize,
    has_any_texts: bool,
    /// Whether each new text is followed by a copy, which shows at once if it was not remembered.
    has_pairs: bool,
    has_offsets: bool,
    has_damage: bool,
    /// The receiver's clock in Unix seconds.
    clock: i64,
    uptime_seconds: i64,
    texts: Vec<String>,
    messages_in_period: usize,
    is_locked: bool,
    /// The clock must pass these times before the next lock command and the next telegram are certain to work.
    next_command_time: i64,
    next_telegram_time: i64,
}

impl Draw<'_> {
    pub(super) fn long_session(&mut self, size: usize) -> Result<Vec<Step>> {
        let program = self.long_program(size)?;
        let events = self.habits(&program, size)?;
        let clock = program.time.map_or(START, |time| time.0);
        let mut session = Session {
            has_any_texts: self.one_in(4)?,
            has_pairs: self.one_in(3)?,
            has_offsets: self.one_in(3)?,
            has_damage: self.one_in(4)?,
            draw: self,
            steps: vec![Step::Program(program.clone())],
            program,
            size,
            clock,
            uptime_seconds: 0,
            texts: Vec::new(),
            messages_in_period: 0,
            is_locked: false,
            next_command_time: clock,
            next_telegram_time: clock,
        };
        if let Some(jump) = JUMPS.iter().find(|jump| (1..=JUMP_LEAD_SECONDS).contains(&(*jump - clock))) {
            session.cross_edge(jump - clock)?;
            session.look_at_clock()?;
        }
        while session.steps.len() < size && !session.draw.bytes.is_empty() {
            let event = *session.draw.bytes.choose(&events)?;
            session.add(event)?;
        }
        Ok(session.steps)
    }

    fn long_program(&mut self, size: usize) -> Result<Program> {
        let has_commands = self.one_in(2)?;
        let mut program = self.program(has_commands)?;
        let time = if self.one_in(3)? {
            *self.bytes.choose(&JUMPS)? - self.bytes.int_in_range(1..=JUMP_LEAD_SECONDS)?
        } else {
            self.bytes.int_in_range(TIME_RANGE.start() + TIME_MARGIN_SECONDS..=START + (1 << 30))?
        };
        program.time = Some(Time(time));
        if self.hello.device() == Device::Siren && self.hello.has(Feature::Password) && self.one_in(2)? {
            let longest = self.hello.max_password();
            let length = self.bytes.int_in_range(SHORTEST_PASSWORD.min(longest)..=longest)?;
            program.password = Some(self.word(length)?);
        }
        let keys = program.keys.get_or_insert_default();
        if self.hello.has(Feature::FastText) && size >= 100 && self.one_in(4)? {
            self.add_key(keys, ProgrammedKey::Usual(TEXT_ADDRESS));
        }
        if self.one_in(4)? {
            for _ in 0..self.hello.filled_store().keys.min(size).min(MOST_KEYS) {
                let address = self.address()?;
                // A receiver that has no room for another RIC may still have room on one of its own.
                if !self.add_key(keys, ProgrammedKey::Usual(address)) {
                    let ric = self.bytes.choose(keys)?.address().ric;
                    if ric != TIME_ADDRESS.ric && ric != TEXT_ADDRESS.ric {
                        self.add_key(keys, ProgrammedKey::Usual(Address { ric, ..address }));
                    }
                }
            }
        }
        Ok(program)
    }

    /// The events of one session. An event that is listed more often happens more often.
    fn habits(&mut self, program: &Program, size: usize) -> Result<Vec<Event>> {
        let hello = self.hello;
        let can_wait = !hello.waits_in_real_time();
        let candidates = [
            (Event::Copy, true),
            (Event::Flood, size >= 300),
            (Event::OldText, true),
            (Event::OverLong, true),
            (Event::ShortWait, can_wait),
            (Event::PeriodWait, can_wait),
            (Event::NearWrap, can_wait),
            (Event::WholeRound, can_wait),
            (Event::PowerCycle, hello.has(Feature::PowerCycle) && size <= MOST_STEPS_WITH_POWER_CYCLES),
            (Event::LockCommand, program.lock_word.is_some()),
            (Event::Telegram, program.time_ric.is_some() && !hello.has(Feature::TimeMenu)),
            (Event::Clock, true),
        ];
        let mut events = vec![Event::NewText; 6];
        for (event, is_possible) in candidates {
            let counts: &[usize] = match event {
                Event::Copy => &[1, 3, 6, 6],
                Event::LockCommand | Event::Telegram => &[0, 1, 3],
                Event::Flood | Event::OverLong => &[0, 0, 0, 0, 0, 1],
                _ if size < 100 => &[0, 1, 2],
                _ => &[0, 0, 0, 1],
            };
            if is_possible {
                events.extend([event].repeat(*self.bytes.choose(counts)?));
            }
        }
        Ok(events)
    }
}

impl Session<'_, '_> {
    fn add(&mut self, event: Event) -> Result<()> {
        match event {
            Event::NewText => self.new_text()?,
            Event::Copy => {
                let back = self.draw.bytes.int_in_range(0..=2)?;
                self.repeat(self.texts.len().saturating_sub(1 + back))?;
            }
            Event::Flood => {
                let count = *self.draw.bytes.choose(&[20, 20, 70, 300])?;
                for _ in 0..count {
                    self.repeat(self.texts.len().saturating_sub(1))?;
                }
            }
            Event::OldText => {
                let at = self.draw.bytes.int_in_range(0..=self.texts.len())?;
                self.repeat(at)?;
            }
            Event::OverLong => self.over_long()?,
            Event::ShortWait => {
                let seconds = self.draw.bytes.int_in_range(1..=40)?;
                self.wait(seconds);
            }
            Event::PeriodWait => {
                let seconds = self.period_seconds() + self.draw.bytes.int_in_range(-20..=60)?;
                self.wait(seconds);
            }
            Event::NearWrap => self.cross_wrap()?,
            Event::WholeRound => {
                let seconds = self.draw.bytes.choose(&WRAPS)? + self.draw.bytes.int_in_range(0..=30)?;
                self.wait(seconds);
                self.repeat(self.texts.len().saturating_sub(1))?;
            }
            Event::PowerCycle => {
                let off_seconds = *self.draw.bytes.choose(&[0, 10, 10, 4000, 86_400])?;
                if self.clock < LAST_TELEGRAM_TIME {
                    self.steps.push(Step::PowerCycle { off_seconds });
                    // A period or a lock-out may stand still while the power is off.
                    for time in [&mut self.clock, &mut self.next_command_time, &mut self.next_telegram_time] {
                        *time += i64::from(off_seconds);
                    }
                    self.uptime_seconds = 0;
                }
            }
            Event::LockCommand => self.lock_command()?,
            Event::Telegram => self.telegram()?,
            Event::Clock => self.look_at_clock()?,
        }
        Ok(())
    }

    fn period_seconds(&self) -> i64 {
        self.program.duplicate_seconds.map_or(0, i64::from)
    }

    /// Leaves the wait out if the product would really wait, or if the clock would run past what a telegram can say.
    fn wait(&mut self, seconds: i64) {
        let seconds = seconds.max(1);
        let last_time = if seconds > 86_400 { LAST_TELEGRAM_TIME - 365 * 86_400 } else { LAST_TELEGRAM_TIME };
        if self.draw.hello.waits_in_real_time() || self.clock + seconds > last_time {
            return;
        }
        self.steps.push(Step::Wait { seconds: seconds as u32, optional: false });
        self.clock += seconds;
        self.uptime_seconds += seconds;
        if seconds > self.period_seconds() {
            self.messages_in_period = 0;
        }
    }

    /// Says whether the clock has reached `time`.
    fn wait_until(&mut self, time: i64) -> bool {
        if self.clock < time {
            self.wait(time - self.clock);
        }
        self.clock >= time
    }

    fn cross_wrap(&mut self) -> Result<()> {
        let wrap_seconds = *self.draw.bytes.choose(&WRAPS)?;
        let lead_seconds = self.draw.bytes.int_in_range(2..=25)?;
        self.wait(wrap_seconds - self.uptime_seconds % wrap_seconds - lead_seconds);
        self.cross_edge(lead_seconds)
    }

    /// Sends a text so long before an edge, and sends it again after the edge.
    fn cross_edge(&mut self, lead_seconds: i64) -> Result<()> {
        self.new_text()?;
        let beyond_seconds = *self.draw.bytes.choose(&[3, 3, 20, self.period_seconds() + PAST_PERIOD_SECONDS])?;
        self.wait(lead_seconds + beyond_seconds);
        self.repeat(self.texts.len() - 1)
    }

    fn new_text(&mut self) -> Result<()> {
        let text = match self.program.password.clone() {
            Some(password) if self.draw.one_in(8)? => password.to_ascii_uppercase(),
            Some(password) if !self.draw.one_in(4)? => self.draw.near_miss(password)?,
            _ if self.has_any_texts => self.draw.text()?,
            _ => format!("Alarm {}", self.texts.len() + 1),
        };
        self.texts.push(text);
        if self.has_pairs {
            self.repeat(self.texts.len() - 1)?;
        }
        self.repeat(self.texts.len() - 1)
    }

    /// Sends the text at position `at`, or a new one if there is none.
    fn repeat(&mut self, at: usize) -> Result<()> {
        let Some(text) = self.texts.get(at).cloned() else {
            return self.new_text();
        };
        if self.messages_in_period >= MOST_MESSAGES_IN_A_PERIOD {
            self.wait(self.period_seconds() + PAST_PERIOD_SECONDS);
        }
        self.messages_in_period += 1;
        let mut step = self.draw.message(text, &self.program)?;
        // Whether copies are found across addresses is open, so each text keeps to one address.
        let addresses = self.program.keys.as_deref().unwrap_or_default();
        let own_address = addresses[if self.program.password.is_some() { 0 } else { at % addresses.len() }].address();
        step.to = if own_address == TIME_ADDRESS { addresses[0].address() } else { own_address.on_air() };
        if self.has_offsets {
            self.draw.misdate(&mut step, &self.program)?;
        }
        if self.has_damage {
            self.draw.spoil(&mut step)?;
        }
        self.steps.push(Step::Receive(step));
        Ok(())
    }

    fn over_long(&mut self) -> Result<()> {
        let (to, key) = match self.program.keys.iter().flatten().next() {
            Some(ProgrammedKey::Named { to, key }) => (*to, key.0),
            Some(ProgrammedKey::Usual(to)) if to.sub != Sub::E => (*to, values::usual_key(*to, 0)),
            _ => return Ok(()),
        };
        let source = self.draw.over_long_message(&key, self.clock)?;
        self.steps.push(Step::Receive(Transmission { to, source, ..Transmission::new(Text::default(), Outcome::Any) }));
        Ok(())
    }

    fn lock_command(&mut self) -> Result<()> {
        let hello = self.draw.hello;
        let is_for_good = !hello.can_unlock() || hello.has(Feature::LockErasesKeys);
        // A lock that cannot be ended comes late, because little can be checked after it.
        let is_too_early = is_for_good && self.steps.len() < self.size * 3 / 4;
        let would_lose_keys = self.is_locked && hello.has(Feature::LockErasesKeys);
        if is_too_early || would_lose_keys || !self.wait_until(self.next_command_time) {
            return Ok(());
        }
        let command = if self.is_locked { "ENTSPERR" } else { "SPERR" };
        let text = format!("{command}={}", self.program.lock_word.as_deref().unwrap_or_default());
        let step = self.draw.message(text, &self.program)?;
        self.steps.push(Step::Receive(step));
        self.is_locked = !self.is_locked || !hello.can_unlock();
        self.next_command_time = self.clock + self.period_seconds() + PAST_PERIOD_SECONDS;
        self.new_text()
    }

    fn telegram(&mut self) -> Result<()> {
        if self.is_locked || !self.wait_until(self.next_telegram_time) {
            return Ok(());
        }
        let time = (self.clock / 60 + *self.draw.bytes.choose(&[-2, 2, 3, -20, 25])?) * 60;
        let telegram = self.draw.transmission(control::time_telegram(time), Outcome::Any)?;
        self.steps.push(Step::Receive(Transmission { to: TIME_ADDRESS, ..telegram }));
        // A period may run on the clock, so a correction backwards prolongs it.
        let (change_seconds, latest) = (time - self.clock, time.max(self.clock));
        self.next_command_time += change_seconds.max(0);
        self.next_telegram_time = latest + LOCK_OUT_SECONDS.max(self.period_seconds() + PAST_PERIOD_SECONDS);
        self.clock = time;
        self.look_at_clock()
    }

    fn look_at_clock(&mut self) -> Result<()> {
        let steps = self.draw.look_at_clock(&self.program, self.steps.len() as i64)?;
        self.steps.extend(steps);
        Ok(())
    }
}
