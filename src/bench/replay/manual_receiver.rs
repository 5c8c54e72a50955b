//! A real pager or siren controller: the tester programs it, sends to it and says what it did.

use jiff::tz::TimeZone;

use super::journal::Entry;
use super::{Replay, SharedReplay};
use crate::adapter::hello::{Feature, Hello};
use crate::adapter::protocol::{Reply, Request};
use crate::adapter::{Adapter, AdapterError, AdapterErrorKind};
use crate::bench::questions::settings;
use crate::bench::{Answer, Expected, Observing, Question, Sending, SettingLine, Topic, Turn, typed};
use crate::result::Purpose;
use crate::result::standing::Lock;
use crate::run::environment::Delivery;
use crate::run::play::LONGEST_SHORT_GAP_SECONDS;
use crate::setup::Setup;
use crate::standards::boskrypt::receiver::{Device, OnExpired, Reaction, Settings, Warning};
use crate::suite::step::Outcome;

pub(crate) struct ManualReceiver {
    pub(crate) replay: SharedReplay,
    pub(crate) hello: Hello,
}

/// What one pass through a test has done with the real receiver so far.
#[derive(Default)]
pub(crate) struct ReceiverMemory {
    hello: Hello,
    pub(crate) settings: Settings,
    /// The messages that have gone to it.
    messages: Vec<Sending>,
    /// When the last one arrived, in Unix seconds.
    last_arrival: i64,
    /// When the one that is on its way has arrived, if its IV tells that.
    stamped_arrival: Option<i64>,
    /// The wait that the test asks for before the next message.
    pub(crate) wait_seconds: Option<u32>,
    /// Where the making of the next message starts in the journal.
    pub(crate) making_position: Option<usize>,
    /// The message that a real sender has just put on air, so that it needs no sending.
    pub(crate) on_air: Option<String>,
    must_accept_time: bool,
    pub(crate) clock: typed::Clock,
}

impl ReceiverMemory {
    pub(crate) fn new(hello: Hello, setup: Option<&Setup>) -> ReceiverMemory {
        let settings = setup.map(|setup| setup.settings(&hello, 0)).unwrap_or_default();
        ReceiverMemory { hello, settings, ..ReceiverMemory::default() }
    }

    /// When the last message arrived, if the next one must follow it closely.
    pub(crate) fn start_of_short_gap(&self) -> Option<i64> {
        self.wait_seconds.filter(|seconds| *seconds <= LONGEST_SHORT_GAP_SECONDS).map(|_| self.last_arrival)
    }

    fn turn(&self, delivery: &Delivery, count: usize) -> Turn {
        let steps = self.messages.iter().filter(|sent| matches!(sent.turn, Turn::Step { .. })).count();
        let probe = delivery.sent.text.strip_prefix("Uhrprobe ").and_then(|number| number.parse().ok());
        let extras = self.messages.iter().filter(|sent| matches!(sent.turn, Turn::Extra { .. })).count();
        match (probe, delivery.purpose) {
            (Some(number), _) => Turn::ClockProbe { number },
            (None, Some(purpose)) => Turn::Extra { number: extras + 1, purpose },
            (None, None) => Turn::Step { number: steps + 1, count },
        }
    }

    fn expected(&self, delivery: &Delivery, turn: Turn) -> Expected {
        let is_siren = self.hello.device() == Device::Siren;
        let sent = delivery.sent;
        let rings_with =
            |text: &str| Reaction { alarm: true, display: (!is_siren).then(|| text.to_owned()), warnings: Vec::new() };
        let warned = Reaction { warnings: vec![Warning::Expired], ..rings_with(&sent.text) };
        let expired = match self.settings.on_expired {
            _ if is_siren => Reaction::default(),
            OnExpired::Warn => warned,
            OnExpired::Silent => Reaction { alarm: false, ..warned },
            OnExpired::WarningOnly => Reaction { alarm: false, display: None, ..warned },
            OnExpired::Discard => Reaction::default(),
        };
        let (usual, as_likely) = match delivery.expect {
            _ if matches!(turn, Turn::ClockProbe { .. }) => (rings_with(&sent.text), Some(expired)),
            // This alarm finds out whether the receiver is locked.
            _ if delivery.purpose == Some(Purpose::Unlock) && !sent.text.starts_with("ENTSPERR=") => {
                (rings_with(&sent.text), Some(Reaction::default()))
            }
            // Nobody knows what a right device makes of a wrong message.
            _ if delivery.follows_senders_fault => (rings_with(&sent.text), Some(Reaction::default())),
            // Without its keys, the device shows the ciphertext.
            Outcome::Unlocked if self.hello.has(Feature::LockErasesKeys) => (rings_with(&sent.message), None),
            Outcome::Alarm | Outcome::Unlocked => (rings_with(&sent.text), None),
            Outcome::Start => (rings_with(&sent.spared_start), None),
            Outcome::Expired => (expired, None),
            _ => (Reaction::default(), None),
        };
        Expected {
            usual,
            as_likely,
            is_start_only: delivery.expect == Outcome::Start && !delivery.follows_senders_fault,
            is_siren,
            is_open: delivery.expect == Outcome::Any || delivery.follows_senders_fault,
        }
    }
}

impl Adapter for ManualReceiver {
    fn call(&mut self, request: &Request) -> Result<Reply, AdapterError> {
        let replay = &mut *self.replay.get();
        match request {
            Request::Hello { .. } => return Ok(Reply::Hello(self.hello.clone())),
            Request::Receive(received) => return replay.observe(&received.message).map(Reply::Reaction),
            Request::Clock => return replay.read_clock().map(|time| Reply::Clock { time }),
            Request::Reset(settings) => replay.program(settings)?,
            // The runner holds the next message back for as long as is needed.
            Request::Advance { seconds } => {
                replay.memory().wait_seconds = Some(*seconds);
                if let Some(old) = &mut replay.old_answers {
                    old.pass("wait");
                }
            }
            Request::Confirm => replay.memory().must_accept_time = true,
            other => {
                let cause = phrase!("adapter.not_by_hand", op = other.op());
                return Err(AdapterError::new(AdapterErrorKind::Declined, cause));
            }
        }
        Ok(Reply::Done {})
    }
}

impl Replay {
    fn memory(&mut self) -> &mut ReceiverMemory {
        self.receiver.get_or_insert_default()
    }

    fn program(&mut self, settings: &Settings) -> Result<(), AdapterError> {
        let memory = self.receiver.get_or_insert_default();
        memory.settings = settings.clone();
        memory.clock = typed::Clock::default();
        // With a setup, a test changes nothing but the mode.
        let wanted = match self.setup.as_deref() {
            Some(setup) => settings::of_setup(&Setup { mode: settings.mode, ..setup.clone() }, &memory.hello),
            None => settings::list(settings, &memory.hello, self.last_clock, &self.key_file_path),
        };
        let mut lines = Vec::new();
        for setting in wanted {
            lines.push(SettingLine { is_changed: !self.receiver_state.settings.contains(&setting), setting });
        }
        match self.journal.get(self.position) {
            Some(Entry::SettingsUnchanged) => self.position += 1,
            Some(Entry::Question { topic: Topic::Program, .. }) => {
                _ = self.ask(Question::Program { settings: lines })?
            }
            None if lines.iter().all(|line| !line.is_changed) => self.record(Entry::SettingsUnchanged),
            _ => _ = self.ask(Question::Program { settings: lines })?,
        }
        Ok(())
    }

    /// Until when the receiver may take `text` for a duplicate, unless that is what the test is about.
    pub(crate) fn suppressed_until(&self, text: &str) -> Option<i64> {
        let memory = self.receiver.as_ref()?;
        let is_meant = self.observes_afterwards && memory.messages.iter().any(|sent| sent.text == text);
        // Test 8 goes on from the lock of test 7, so its own command need not work.
        if is_meant || (text.starts_with("SPERR=") && self.standing.receiver.lock != Lock::Open) {
            return None;
        }
        let until = self.receiver_state.texts.get(text)?.saturating_add(memory.settings.duplicate_seconds.into());
        Some(until).filter(|until| *until > crate::bench::now())
    }

    /// Has the tester send the message, unless a real sender has done so.
    pub(crate) fn deliver(&mut self, delivery: &Delivery) -> Result<(), AdapterError> {
        let suppressed_until = self.suppressed_until(&delivery.sent.text);
        let Some(memory) = &mut self.receiver else {
            return Ok(());
        };
        let turn = memory.turn(delivery, self.planned_messages);
        let sending = Sending {
            turn,
            address: delivery.to.on_air(),
            text: delivery.sent.text.clone(),
            message: delivery.sent.message.clone(),
            expected: memory.expected(delivery, turn),
            accept_new_time: std::mem::take(&mut memory.must_accept_time),
            earliest: delivery.earliest,
            latest: delivery.latest,
            suppressed_until,
        };
        memory.messages.push(sending.clone());
        memory.stamped_arrival = delivery.arrived;
        // Making a wrong message again could hide the sender's fault.
        let making_position = memory.making_position.take().filter(|_| !delivery.follows_senders_fault);
        if memory.on_air.take().as_ref() == Some(&sending.message) {
            return Ok(());
        }
        let answer = self.ask(Question::Send(sending));
        if let Some(open) = &mut self.stopped_at {
            open.earliest = delivery.earliest;
            open.making = making_position.map(|position| (position, self.last_clock));
        }
        answer.map(drop)
    }

    fn observe(&mut self, received: &str) -> Result<Reaction, AdapterError> {
        let arrival = self.memory().stamped_arrival.unwrap_or(self.last_clock);
        let is_too_soon = self.was_last_too_soon();
        let memory = self.memory();
        (memory.last_arrival, memory.wait_seconds) = (arrival, None);
        // The tester must never be asked about a message that has not gone out.
        let sent = memory.messages.last().filter(|sent| sent.message == received).cloned();
        let not_sent = || AdapterError::new(AdapterErrorKind::Declined, phrase!("adapter.not_by_hand", op = "receive"));
        let Sending { turn, address, text, message, mut expected, latest, .. } = sent.ok_or_else(not_sent)?;
        if let Some(latest) = latest.filter(|latest| arrival > *latest) {
            self.ask(Question::MissedInterval { late_seconds: arrival - latest })?;
        }
        // A right device may ignore it, unless the tester has cleared its memory.
        let may_be_ignored = is_too_soon && !expected.is_open && expected.usual != Reaction::default();
        if may_be_ignored {
            expected.as_likely = Some(Reaction::default());
        }
        let usual = expected.usual.clone();
        let is_afterwards = self.observes_afterwards && matches!(turn, Turn::Step { .. });
        let observing = Observing {
            turn,
            is_afterwards,
            usual_for_the_rest: Vec::new(),
            clock_afterwards: None,
            address,
            text,
            message,
            expected,
        };
        match self.look_up(Question::Observe(observing))? {
            Ok(Answer::Reaction(reaction)) if may_be_ignored && !reaction.alarm && reaction != usual => {
                Err(AdapterError::new(AdapterErrorKind::Declined, phrase!("bench.sent_too_soon")))
            }
            Ok(Answer::Reaction(reaction)) => Ok(reaction),
            Ok(_) => Err(AdapterError::reply_of_other_kind()),
            // The usual reaction lets the pass go on to the next message. A pass with it never gives a result.
            Err(open) if is_afterwards => {
                self.put_off.push(*open);
                Ok(usual)
            }
            Err(open) => {
                self.stopped_at = Some(*open);
                Err(AdapterError::interrupted())
            }
        }
    }

    fn read_clock(&mut self) -> Result<i64, AdapterError> {
        let accept_new_time = std::mem::take(&mut self.memory().must_accept_time);
        let Answer::Text(reading) = self.ask(Question::ReadClock { accept_new_time, expected: None })? else {
            return Err(AdapterError::reply_of_other_kind());
        };
        let memory = self.memory();
        memory.clock =
            typed::clock(&reading, &TimeZone::system(), memory.clock).ok_or_else(AdapterError::reply_of_other_kind)?;
        let time = memory.clock.time;
        self.clock_readings.push((reading, time));
        Ok(time)
    }
}
