//! A model of the product: an implementation that is right, except for the mistakes that were found.
//!
//! It answers two questions without the product. Would a probe show its mistake anyway, because of the mistakes
//! that are known already? And would a case pass if one of the mistakes were fixed?

/// The value in the first mistake that fits a pattern: `measured!(mistakes, TextCut { length } => *length)`.
macro_rules! measured {
    ($mistakes:expr, $pattern:pat $(if $guard:expr)? => $value:expr) => {
        $mistakes.0.iter().find_map(|mistake| match mistake {
            $pattern $(if $guard)? => Some($value),
            _ => None,
        })
    };
}

mod alert2;
mod control;
mod copies;
mod display;
mod import;
mod key_store;
mod reading;
mod receiver;
mod sender;

use std::cell::Cell;
use std::rc::Rc;
use std::time::{Duration, Instant};

pub(super) use alert2::apply_cipher as apply_alert2_cipher;

use crate::adapter::hello::{Hello, Role};
use crate::adapter::protocol::{Reply, Request};
use crate::adapter::{Adapter, AdapterError};
use crate::diagnosis::mistakes::misbehaviour::Misbehaviour;
use crate::diagnosis::mistakes::{self, Cause, Condition, Mistake};
use crate::run::environment::Environment;
use crate::run::trial_state::START;

/// The mistakes that apply to one request.
pub(super) struct Mistakes<'a>(pub(super) Vec<&'a Misbehaviour>);

impl<'a> Mistakes<'a> {
    fn of(known: &'a [Mistake], roles: &[Role], holds: impl Fn(Condition) -> bool) -> Mistakes<'a> {
        let mut applying = Vec::new();
        for mistake in known.iter().filter(|mistake| roles.contains(&mistake.role)) {
            if let Cause::Behaviour { misbehaviour, conditions, .. } = &mistake.cause
                && (conditions.is_empty() || conditions.iter().any(|&condition| holds(condition)))
            {
                applying.push(misbehaviour);
            }
        }
        Mistakes(applying)
    }

    fn has(&self, mistake: Misbehaviour) -> bool {
        self.0.contains(&&mistake)
    }
}

/// The time of the model's world. It moves only when somebody sleeps, so no result depends on the real clock.
#[derive(Clone, Default)]
pub(super) struct WallClock(Rc<Cell<i64>>);

impl WallClock {
    pub(super) fn get(&self) -> i64 {
        START + self.0.get()
    }

    pub(super) fn pass(&self, duration: Duration) {
        self.0.set(self.0.get() + duration.as_secs_f64().ceil() as i64);
    }
}

impl Environment for WallClock {
    fn wall_clock(&mut self) -> i64 {
        self.get()
    }

    fn is_past(&mut self, _: Instant) -> bool {
        false
    }

    fn sleep(&mut self, duration: Duration) {
        self.pass(duration);
    }
}

pub(crate) struct Model {
    hello: Hello,
    known: Vec<Mistake>,
    pub(super) wall_clock: WallClock,
    seed: u64,
    sender: sender::Sender,
    receiver: receiver::Receiver,
    decoded_messages: usize,
    node: alert2::Node,
}

impl Model {
    /// `seed` decides the sender's random bits and padding.
    pub(crate) fn new(hello: Hello, known: Vec<Mistake>, seed: u64) -> Model {
        Model {
            hello,
            known,
            wall_clock: WallClock::default(),
            seed,
            sender: sender::Sender::new(seed),
            receiver: receiver::Receiver::default(),
            decoded_messages: 0,
            node: alert2::Node::default(),
        }
    }

    pub(super) fn answer(&mut self, request: &Request) -> Reply {
        let Model { hello, known, receiver, node, .. } = self;
        let always = |roles: &[Role]| Mistakes::of(known, roles, |_| false);
        match request {
            Request::Hello { .. } => return Reply::Hello(hello.clone()),
            Request::Encrypt(encrypt) => {
                let mistakes = Mistakes::of(known, &[Role::Sender], |condition| sender::meets(condition, encrypt));
                let codec = mistakes::codec_of(known, Role::Sender);
                return self.sender.encrypt(&mistakes, &codec, hello, encrypt, self.wall_clock.get());
            }
            Request::Decrypt { key, message } => {
                let codec = mistakes::codec_of(known, Role::Decoder);
                let meets = |condition| reading::meets(condition, codec.open(key, message).as_ref());
                let mistakes = Mistakes::of(known, &[Role::Decoder], meets);
                self.decoded_messages += 1;
                return Reply::Decoded(reading::decode(&mistakes, &codec, key, message, self.decoded_messages));
            }
            Request::Receive(received) => {
                let codec = mistakes::codec_of(known, Role::Receiver);
                let meets = |condition| receiver.meets(condition, &codec, hello, received);
                let mistakes = Mistakes::of(known, &[Role::Receiver], meets);
                return Reply::Reaction(receiver.receive(&mistakes, &codec, hello, received));
            }
            Request::Reset(settings) => receiver.reset(&always(&[Role::Receiver]), settings),
            Request::Advance { seconds } => receiver.advance(&always(&[Role::Receiver]), (*seconds).into()),
            Request::PowerCycle { time } => receiver.power_cycle(&always(&[Role::Receiver]), *time),
            Request::Confirm => receiver.confirm(),
            Request::Clock => return Reply::Clock { time: receiver.readout(&always(&[Role::Receiver])) },
            Request::ImportKeys { xml } => {
                // The request does not say which role it is for.
                let mistakes = always(&[Role::Sender, Role::Receiver]);
                return import::import(&mistakes, xml, [&mut self.sender.keys, &mut receiver.keys.entries]);
            }
            Request::Alert2Reset(settings) => *node = alert2::Node::new(settings.clone()),
            Request::Alert2SetKey { key, from } => node.set_key(*key, *from),
            Request::Alert2Send { quarter_seconds, payload, encrypt } => {
                return node.send(&always(&[Role::Alert2Sender]), *quarter_seconds, &payload.0, *encrypt);
            }
            Request::Alert2Receive { quarter_seconds, frame } => {
                return node.receive(&always(&[Role::Alert2Receiver]), *quarter_seconds, &frame.0);
            }
        }
        Reply::Done {}
    }
}

impl Adapter for Model {
    fn call(&mut self, request: &Request) -> Result<Reply, AdapterError> {
        Ok(self.answer(request))
    }

    fn restart(&mut self, zone: Option<&str>) {
        let mistakes = Mistakes::of(&self.known, &[Role::Sender], |_| false);
        let repeats = measured!(mistakes, Misbehaviour::RandomRepeatsAfterRestart { .. } => ()).is_some();
        let seed = if repeats { self.seed } else { self.seed.wrapping_add(1000) };
        let new = Model::new(self.hello.clone(), std::mem::take(&mut self.known), seed);
        *self = Model { wall_clock: self.wall_clock.clone(), ..new };
        // A rule with a comma has dates on which summer time begins and ends.
        self.sender.has_summer_time = zone.is_some_and(|rule| rule.contains(','));
    }
}

#[cfg(test)]
mod tests;
