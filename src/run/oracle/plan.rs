//! Leading steps through the models, which gives each step its expectation and its requests.

use super::alert2::NodeModel;
pub(crate) use super::exchange::{Check, Exchange};
use super::receiver::{KeyFit, ReceiverModel};
use crate::adapter::hello::Hello;
use crate::adapter::protocol::{Encrypt, Request};
use crate::run::oracle::{self, key_file};
use crate::run::play::receive_request;
use crate::run::trial_state::{DUPLICATE_SECONDS, EXPIRY_SECONDS, TrialState};
use crate::standards::alert2::Bytes;
use crate::standards::boskrypt::Key;
use crate::standards::boskrypt::address::{Address, Sub};
use crate::standards::boskrypt::key_store::KeyStore;
use crate::standards::boskrypt::receiver::Settings;
use crate::suite::key_steps::{Holder, Import, Imported, LookUp};
use crate::suite::step::{Burst, ClockReading, Decoding, Encrypted, Encryption, Outcome, Program, Step};
use crate::suite::transmission::{Source, Transmission};
use crate::suite::values::{NamedKey, Text, Time};

/// Makes the requests, and writes each step's `expect`, so that the steps can also be saved as a case.
/// It gives `None` for steps that make no sense together, as shrinking can leave them.
/// `start` is the time in Unix seconds for the steps that name none.
pub(crate) fn plan(steps: &mut [Step], hello: &Hello, start: i64) -> Option<Vec<Exchange>> {
    let mut planner = Planner::new(hello, start);
    for (at, step) in steps.iter_mut().enumerate() {
        planner.step = at;
        planner.add_step(step)?;
    }
    Some(planner.exchanges)
}

/// It follows the runner step by step, so that a saved case sends what was found.
#[derive(Clone)]
pub(crate) struct Planner<'a> {
    hello: &'a Hello,
    state: TrialState,
    receiver: Option<ReceiverModel<'a>>,
    has_had_alarms: bool,
    /// The keys of the last file.
    imported: Option<KeyStore>,
    /// Whether the steps use the keys of that file by default.
    is_rekeyed: bool,
    node: NodeModel,
    last_delivery: i64,
    look_ups: usize,
    step: usize,
    exchanges: Vec<Exchange>,
}

impl<'a> Planner<'a> {
    pub(crate) fn new(hello: &'a Hello, start: i64) -> Planner<'a> {
        Planner {
            hello,
            state: TrialState::new(start, 0, 0),
            receiver: None,
            has_had_alarms: false,
            imported: None,
            is_rekeyed: false,
            node: NodeModel::default(),
            last_delivery: start,
            look_ups: 0,
            step: 0,
            exchanges: Vec::new(),
        }
    }

    /// Writes the expectation into the next step, and keeps no request. After `None`, the planner is of no more use.
    pub(crate) fn expect(&mut self, step: &mut Step) -> Option<()> {
        self.add_step(step)?;
        self.exchanges.clear();
        Some(())
    }

    pub(crate) fn settings(&self) -> &Settings {
        &self.state.settings
    }

    pub(crate) fn node(&self) -> &NodeModel {
        &self.node
    }

    /// The middle of the times that the receiver's clock may show, and how far from it the clock may be.
    pub(crate) fn clock(&self) -> (i64, i64) {
        self.receiver.as_ref().map_or((self.state.now, 0), |model| (model.clock.middle(), model.clock.doubt_seconds()))
    }

    pub(crate) fn knows_the_time(&self) -> bool {
        self.receiver.as_ref().is_some_and(ReceiverModel::knows_the_time)
    }

    /// Whether nothing more can be expected of the receiver.
    pub(crate) fn is_lost(&self) -> bool {
        self.receiver.as_ref().is_some_and(|model| model.is_lost)
    }

    fn add(&mut self, request: Request, check: Check) {
        self.exchanges.push(Exchange { step: self.step, request, check, is_unconfirmed: false });
    }

    fn add_step(&mut self, step: &mut Step) -> Option<()> {
        if let Step::Encrypt(step) = step {
            step.expect = oracle::encrypted(&step.text.resolve(0), self.hello.max_text())?;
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
            Step::Confirm {} => {
                self.receiver.as_mut()?.confirm()?;
                self.add(Request::Confirm, Check::Nothing);
            }
            // A new process may or may not have the keys of the last one.
            Step::Restart { .. } => (self.receiver, self.imported) = (None, None),
            Step::CompareIvs { .. } => {}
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
        (self.imported, self.is_rekeyed, self.has_had_alarms) = (None, false, false);
        self.add(Request::Reset(settings), Check::Nothing);
    }

    fn is_programmed(&self, to: Address) -> bool {
        self.state.settings.keys.iter().any(|own| own.ric == to.ric && (own.sub == to.sub || own.sub == Sub::E))
    }

    fn key_fit(&self, step: &Transmission<Outcome>, key: Key) -> KeyFit {
        let index = step.index().unwrap_or(0);
        let is_text_ric = self.state.settings.keys.iter().any(|own| own.ric == step.to.ric && own.sub == Sub::E);
        let held = match &self.imported {
            None => self.is_programmed(step.to).then(|| self.state.key_for(step.to, index)),
            // Where a key from a file goes is open if its index is not the number of its slot.
            Some(_) if is_text_ric && self.hello.slot_of(index) != index => return KeyFit::Open,
            Some(keys) => match keys.select(step.to, index) {
                Some(_) if !self.is_programmed(step.to) => return KeyFit::Open,
                held => held,
            },
        };
        held.map_or(KeyFit::Missing, |held| if held == key { KeyFit::Right } else { KeyFit::Wrong })
    }

    fn receive(&mut self, step: &mut Transmission<Outcome>) -> Option<()> {
        if self.imported.is_some() && !self.is_rekeyed {
            return None;
        }
        // The runner learns of a corrected clock only when it reads it. Until then, the step must give the time.
        let model = self.receiver.as_ref()?;
        let time = Some(Time(model.clock.middle())).filter(|time| time.0 != self.state.receiver_clock());
        step.change_encoding(|encoding| encoding.time = time);
        step.unconfirmed |= model.must_not_confirm(step);
        let sent = self.state.compose(step);
        let key_fit = self.key_fit(step, sent.key);
        step.expect = self.receiver.as_mut()?.outcome(step, &sent, key_fit);
        (self.last_delivery, self.has_had_alarms) = (self.state.now, true);
        self.add(receive_request(step.to, &sent), Check::Receiver(step.expect, sent, self.state.settings.on_expired));
        self.exchanges.last_mut()?.is_unconfirmed = step.unconfirmed;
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
        self.state.skew_seconds = model.clock.middle() - self.state.now;
        self.add(Request::Clock, wanted.map_or(Check::Nothing, Check::Clock));
        Some(reading)
    }

    fn import(&mut self, step: &mut Import) -> Option<()> {
        let xml = step.filled_xml();
        // A product that does lose its keys over a broken file gets no such step; see `Need::KeysKeptAfterRefusal`.
        let is_broken = step.expect == Imported::Any && key_file::is_broken(&xml);
        let mut is_locked = false;
        if step.role == Holder::Receiver {
            let model = self.receiver.as_mut().filter(|_| step.rekeys || is_broken || !self.has_had_alarms)?;
            model.import(!is_broken);
            is_locked = model.is_locked;
        }
        if is_broken {
            self.add(Request::ImportKeys { xml }, Check::Nothing);
            return Some(());
        }
        let (expect, keys) = key_file::import(&xml, step.role, self.hello, &self.state.settings)?;
        // What else a locked receiver refuses is left to its maker (Notes 21.1).
        step.expect = if is_locked { Imported::Optional } else { expect };
        if step.rekeys {
            self.state.rekey(keys.clone());
        }
        (self.imported, self.is_rekeyed) = (Some(keys), step.rekeys);
        self.add(Request::ImportKeys { xml }, Check::Taken { may_refuse: step.expect == Imported::Optional });
        Some(())
    }

    fn look_up(&mut self, step: &mut LookUp) -> Option<()> {
        let in_file = self.imported.as_ref()?.get(step.to, step.index);
        let key = step.key.or(self.is_rekeyed.then(|| NamedKey(self.state.key_to_look_up(step))))?;
        step.held = in_file == Some(key.0);
        self.look_ups += 1;
        let text = Text::Literal(format!("Probealarm {}", self.look_ups));
        if step.role == Holder::Receiver {
            if !self.is_programmed(step.to) || self.state.settings.password.is_some() || self.has_had_alarms {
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
