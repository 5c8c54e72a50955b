//! Turning generated steps into requests that can be pipelined, each with its check.

use std::ops::RangeInclusive;

use super::alert2::NodeModel;
use super::receiver::ReceiverModel;
use crate::adapter::hello::Hello;
use crate::adapter::protocol::{Encrypt, Reply, Request};
use crate::result::Aspect;
use crate::run::compose::Composed;
use crate::run::conditions::Conditions;
use crate::run::judge::sender::{self, Order};
use crate::run::judge::{decoder, ivs, receiver};
use crate::run::oracle::{self, key_file};
use crate::run::play::receive_request;
use crate::run::trial_state::{DUPLICATE_SECONDS, EXPIRY_SECONDS, TrialState};
use crate::standards::alert2::Bytes;
use crate::standards::alert2::judge::{Answer, Subject};
use crate::standards::alert2::node::Settings as NodeSettings;
use crate::standards::alert2::steps::{Frame, Reception, Sending};
use crate::standards::boskrypt::Key;
use crate::standards::boskrypt::address::{Address, Sub};
use crate::standards::boskrypt::key_store::KeyStore;
use crate::standards::boskrypt::message::Codec;
use crate::standards::boskrypt::receiver::OnExpired;
use crate::suite::key_steps::{Holder, Import, Imported, LookUp};
use crate::suite::step::{Burst, ClockReading, Decoding, Encrypted, Encryption, Outcome, Program, Step};
use crate::suite::transmission::{Source, Transmission};
use crate::suite::values::{NamedKey, Text, Time};

/// One request, and how its reply is checked.
pub(crate) struct Exchange {
    /// The position of the step that it belongs to.
    pub(crate) step: usize,
    pub(crate) request: Request,
    pub(crate) check: Check,
}

pub(crate) enum Check {
    Nothing,
    /// `burst_count` is the size of the burst that this message ends.
    Sender {
        key: Key,
        expect: Encrypted,
        burst_count: Option<usize>,
    },
    /// A sender must refuse, because it has no key.
    NoKey,
    Decoder(Decoding, Composed),
    Receiver(Outcome, Composed, OnExpired),
    Clock(i64),
    /// A key file, or the setup of a node. A refusal that is allowed ends the input.
    Taken {
        may_refuse: bool,
    },
    NodeSends(Box<(Frame<Sending>, NodeSettings)>),
    NodeReceives(Box<Frame<Reception>>),
}

/// Makes the requests, and writes each step's `expect`, so that the steps can also be saved as a case.
/// It gives `None` for steps that make no sense together, as shrinking can leave them.
/// `start` is the time in Unix seconds for the steps that name none.
pub(crate) fn plan(steps: &mut [Step], hello: &Hello, start: i64) -> Option<Vec<Exchange>> {
    let mut planner = Planner {
        hello,
        state: TrialState::new(start, 0, 0),
        receiver: None,
        has_had_alarms: false,
        imported: None,
        node: NodeModel::default(),
        last_delivery: start,
        look_ups: 0,
        step: 0,
        exchanges: Vec::with_capacity(steps.len()),
    };
    for (at, step) in steps.iter_mut().enumerate() {
        planner.step = at;
        planner.add_step(step)?;
    }
    Some(planner.exchanges)
}

/// It follows the runner step by step, so that a saved case sends what was found.
struct Planner<'a> {
    hello: &'a Hello,
    state: TrialState,
    receiver: Option<ReceiverModel<'a>>,
    has_had_alarms: bool,
    /// The keys of the last file.
    imported: Option<KeyStore>,
    node: NodeModel,
    last_delivery: i64,
    look_ups: usize,
    step: usize,
    exchanges: Vec<Exchange>,
}

impl Planner<'_> {
    fn add(&mut self, request: Request, check: Check) {
        self.exchanges.push(Exchange { step: self.step, request, check });
    }

    fn add_step(&mut self, step: &mut Step) -> Option<()> {
        if let Step::Encrypt(step) = step {
            step.expect = oracle::encrypted(step.text.written(), self.hello.max_text())?;
        }
        step.validate().ok()?;
        match step {
            Step::Encrypt(step) => self.encrypt(step, None),
            Step::Burst(burst) => self.burst(burst),
            Step::Decrypt(step) => self.decrypt(step),
            Step::Program(program) => self.program(program),
            Step::Wait { seconds, .. } => {
                self.receiver.as_mut()?.wait(*seconds);
                self.state.now += i64::from(*seconds);
                self.add(Request::Advance { seconds: *seconds }, Check::Nothing);
            }
            Step::PowerCycle { off_seconds } => {
                self.state.now += i64::from(*off_seconds);
                let time = self.state.receiver_clock();
                self.receiver.as_mut()?.power_cycle(time);
                self.add(Request::PowerCycle { time }, Check::Nothing);
            }
            Step::Receive(step) => self.receive(step)?,
            Step::Clock { expect } => *expect = self.read_clock()?,
            Step::ImportKeys(step) => self.import(step)?,
            Step::LookUp(step) => self.look_up(step)?,
            _ => self.add_node_step(step)?,
        }
        Some(())
    }

    fn encrypt(&mut self, step: &Encryption, burst_count: Option<usize>) {
        let request = self.state.encrypt_request(step, self.hello);
        let check = Check::Sender { key: request.key.unwrap_or(Key::TEST), expect: step.expect, burst_count };
        self.add(Request::Encrypt(request), check);
    }

    /// A generated burst has one address and at most one key.
    fn burst(&mut self, burst: &Burst) {
        let key = Some(burst.keys.first().copied().unwrap_or(NamedKey(Key::TEST)));
        for (text, number) in burst.texts.iter().cycle().zip(1..=burst.count) {
            let step = Encryption { to: burst.to[0], key, pad: burst.pad, ..Encryption::new(text.clone()) };
            self.encrypt(&step, (number == burst.count).then_some(number));
            if burst.per_second.is_some_and(|count| number.is_multiple_of(count.get())) {
                self.state.now += 1;
            }
        }
    }

    fn decrypt(&mut self, step: &mut Transmission<Decoding>) {
        if let Source::Given { message, .. } = step.source.clone() {
            oracle::describe_raw(step, &message, self.hello.max_text());
        }
        let sent = self.state.compose(step);
        if !step.is_given() {
            step.expect = oracle::decoding(step, &sent);
        }
        self.add(Request::Decrypt { key: sent.key, message: sent.message.clone() }, Check::Decoder(step.expect, sent));
    }

    fn program(&mut self, program: &mut Program) {
        // With the declared values written out, a run has no reason to fit the saved case to the product.
        if self.hello.expiry_limits.is_some() {
            program.expiry_seconds =
                Some(self.hello.expiry_limit_for(program.expiry_seconds.unwrap_or(EXPIRY_SECONDS)));
        }
        if self.hello.duplicate_periods.is_some() {
            let seconds = program.duplicate_seconds.unwrap_or(DUPLICATE_SECONDS);
            program.duplicate_seconds = Some(self.hello.duplicate_period_for(seconds));
        }
        let settings = self.state.program(program, self.hello);
        self.receiver = Some(ReceiverModel::new(self.hello, &settings));
        (self.imported, self.has_had_alarms) = (None, false);
        self.add(Request::Reset(settings), Check::Nothing);
    }

    fn is_programmed(&self, to: Address) -> bool {
        self.state.settings.keys.iter().any(|own| own.ric == to.ric && (own.sub == to.sub || own.sub == Sub::E))
    }

    fn receive(&mut self, step: &mut Transmission<Outcome>) -> Option<()> {
        if !self.is_programmed(step.to) || self.imported.is_some() {
            return None;
        }
        // The runner learns of a corrected clock only when it reads it. Until then, the step must give the time.
        let model = self.receiver.as_mut()?;
        let time = (model.clock != self.state.receiver_clock()).then_some(Time(model.clock));
        step.change_encoding(|encoding| encoding.time = time);
        let sent = self.state.compose(step);
        let has_right_key = sent.key == self.state.key_for(step.to, step.index().unwrap_or(0));
        step.expect = model.outcome(step, &sent, has_right_key);
        (self.last_delivery, self.has_had_alarms) = (self.state.now, true);
        self.add(receive_request(step.to, &sent), Check::Receiver(step.expect, sent, self.state.settings.on_expired));
        Some(())
    }

    fn read_clock(&mut self) -> Option<ClockReading> {
        let model = self.receiver.as_mut()?;
        let wanted = model.read_clock();
        let reading = match wanted {
            None => ClockReading::Any,
            Some(time) if time == self.state.receiver_clock() => ClockReading::Unchanged,
            Some(time) => ClockReading::SetTo(Time(time - (self.state.now - self.last_delivery))),
        };
        self.state.skew_seconds = model.clock - self.state.now;
        self.add(Request::Clock, wanted.map_or(Check::Nothing, Check::Clock));
        Some(reading)
    }

    fn import(&mut self, step: &mut Import) -> Option<()> {
        if step.role == Holder::Receiver && (self.receiver.is_none() || self.has_had_alarms) {
            return None;
        }
        let xml = step.filled_xml();
        let (expect, keys) = key_file::import(&xml, step.role, self.hello, &self.state.settings)?;
        (step.expect, self.imported) = (expect, Some(keys));
        self.add(Request::ImportKeys { xml }, Check::Taken { may_refuse: expect == Imported::Optional });
        Some(())
    }

    fn look_up(&mut self, step: &mut LookUp) -> Option<()> {
        let (in_file, key) = (self.imported.as_ref()?.get(step.to, step.index), step.key?);
        step.held = in_file == Some(key.0);
        self.look_ups += 1;
        let text = Text::Literal(format!("Probealarm {}", self.look_ups));
        if step.role == Holder::Receiver {
            if !self.is_programmed(step.to) || self.state.settings.password.is_some() {
                return None;
            }
            let expect = if step.held { Outcome::Alarm } else { Outcome::NotDecrypted };
            let mut alarm = Transmission { to: step.to, key: Some(key), ..Transmission::new(text, expect) };
            alarm.change_encoding(|encoding| encoding.index = Some(step.index));
            let sent = self.state.compose(&alarm);
            self.add(receive_request(step.to, &sent), Check::Receiver(expect, sent, self.state.settings.on_expired));
            return Some(());
        }
        let check = match in_file {
            None => Check::NoKey,
            Some(_) if step.held => Check::Sender { key: key.0, expect: Encrypted::Message, burst_count: None },
            Some(_) => return None,
        };
        let order = Encryption { to: step.to, index: step.index, key: Some(key), ..Encryption::new(text) };
        let request = Encrypt { key: None, ..self.state.encrypt_request(&order, self.hello) };
        self.add(Request::Encrypt(request), check);
        Some(())
    }

    fn add_node_step(&mut self, step: &mut Step) -> Option<()> {
        self.node.expect(step, self.state.now)?;
        let (settings, now) = (self.node.settings()?, self.state.now);
        let (request, check) = match step {
            Step::Alert2Setup(setup) => {
                (Request::Alert2Reset(settings.clone()), Check::Taken { may_refuse: setup.listed_sources.is_some() })
            }
            Step::Alert2Key { key, from } => {
                (Request::Alert2SetKey { key: *key, from: from.map(|time| time.0.unsigned_abs()) }, Check::Nothing)
            }
            Step::Alert2Send(frame) => {
                let (quarter_seconds, payload) = (frame.quarter_seconds(now), Bytes(frame.payload()));
                let check = Check::NodeSends(Box::new((frame.clone(), settings.clone())));
                (Request::Alert2Send { quarter_seconds, payload, encrypt: !frame.clear }, check)
            }
            Step::Alert2Receive(frame) => {
                let quarter_seconds = frame.quarter_seconds(now);
                let on_air = Bytes(frame.on_air(settings, quarter_seconds));
                (
                    Request::Alert2Receive { quarter_seconds, frame: on_air },
                    Check::NodeReceives(Box::new(frame.clone())),
                )
            }
            _ => return None,
        };
        self.add(request, check);
        Some(())
    }
}

impl Exchange {
    /// Whether it carries a text, a message or a frame, and so counts as an input.
    pub(crate) fn is_input(&self) -> bool {
        !matches!(self.check, Check::Nothing | Check::Clock(_) | Check::Taken { .. })
    }

    /// Whether the reply leaves nothing to check in the rest of the input.
    pub(crate) fn is_ended_by(&self, reply: &Reply) -> bool {
        matches!((&self.check, reply), (Check::Taken { .. }, Reply::Refused { .. }))
    }

    /// Gives the aspect in which the reply is wrong.
    /// `own_clock` holds the timestamps that a sender without `set_time` may use.
    pub(crate) fn judge(&self, reply: &Reply, hello: &Hello, own_clock: &RangeInclusive<i64>) -> Option<Aspect> {
        let mismatch = match (&self.check, &self.request, reply) {
            (Check::Sender { key, expect, .. }, Request::Encrypt(request), _) => {
                let times = request.time.map_or(own_clock.clone(), |time| time..=time);
                sender::judge(&Order { request, key: *key, times, expect: *expect, message: None }, reply).err()
            }
            (Check::Decoder(expect, sent), _, Reply::Decoded(got)) => decoder::judge(*expect, sent, got).err(),
            (Check::Receiver(expect, sent, on_expired), _, Reply::Reaction(got)) => {
                receiver::judge(*expect, sent, hello, *on_expired, got).err()
            }
            (Check::Clock(wanted), _, Reply::Clock { time }) => {
                receiver::judge_clock(*time, *wanted, Conditions::AUTOMATED.clock_reading_tolerance_seconds).err()
            }
            (Check::NoKey, _, Reply::Message { .. }) => return Some(Aspect::Import),
            (Check::Taken { may_refuse: false }, _, Reply::Refused { .. }) => return Some(Aspect::Refusal),
            (Check::NodeSends(planned), Request::Alert2Send { quarter_seconds, .. }, _) => {
                let (frame, settings) = &**planned;
                return Some(aspect_of(frame.judge(settings, *quarter_seconds, answer_in(reply)).err()?.subject));
            }
            (Check::NodeReceives(frame), _, _) => return Some(aspect_of(frame.judge(answer_in(reply)).err()?.subject)),
            _ => None,
        };
        mismatch.map(|mismatch| mismatch.aspect)
    }

    /// If this message ends a burst, it says whether too many of the burst's IVs repeat.
    /// `replies` ends with the reply to this message.
    pub(crate) fn repeats_ivs<'a>(&self, replies: impl DoubleEndedIterator<Item = &'a Reply>) -> bool {
        let Check::Sender { key, burst_count: Some(count), .. } = self.check else {
            return false;
        };
        let mut used = Vec::with_capacity(count);
        for reply in replies.rev().take(count) {
            if let Reply::Message { message } = reply
                && let Some(iv) = Codec::STANDARD.peek_iv(message)
            {
                used.push((key, iv));
            }
        }
        ivs::judge_burst(&used, None).is_err()
    }
}

fn answer_in(reply: &Reply) -> Answer<'_> {
    match reply {
        Reply::Frame { frame: bytes } | Reply::Payload { payload: bytes } => Ok(&bytes.0),
        _ => Err("it was refused or rejected"),
    }
}

fn aspect_of(subject: Subject) -> Aspect {
    match subject {
        Subject::Frame => Aspect::Frame,
        Subject::Payload => Aspect::Payload,
        Subject::Refusal => Aspect::Refusal,
        Subject::Acceptance => Aspect::Status,
    }
}
