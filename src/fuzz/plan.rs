//! Turning generated steps into requests that can be pipelined, each with its check.

use std::ops::RangeInclusive;

use super::oracle::{self, ReceiverModel};
use crate::adapter::hello::Hello;
use crate::adapter::protocol::{Reply, Request};
use crate::boskrypt::Key;
use crate::boskrypt::receiver::{OnExpired, Warning};
use crate::run::compose::Composed;
use crate::run::judge::sender::{self, Order};
use crate::run::judge::{Mismatch, decoder, receiver};
use crate::run::play::{CLOCK_TOLERANCE, receive_request};
use crate::run::scene::{START, Scene};
use crate::suite::step::{ClockReading, Decoding, Encrypted, Outcome, Step};

pub(super) struct Exchange {
    pub(super) request: Request,
    check: Check,
}

enum Check {
    Nothing,
    Sender,
    Decoder(Decoding, Composed),
    Receiver(Outcome, Composed, OnExpired),
    Clock(i64),
}

/// One exchange for each step. It also writes each step's `expect`, so the steps can be run or saved as a case.
pub(super) fn plan(steps: &mut [Step], hello: &Hello) -> Vec<Exchange> {
    let mut scene = Scene::new(START, 0, 0);
    let mut model = ReceiverModel::default();
    let mut last_delivery = START;
    let plan_step = |step: &mut Step| {
        let (request, check) = match step {
            Step::Encrypt(step) => (Request::Encrypt(scene.encrypt_request(step, hello)), Check::Sender),
            Step::Decrypt(step) => {
                if let Some(raw) = step.message.take() {
                    oracle::describe_raw(step, &raw, hello.max_text());
                }
                let sent = scene.compose(step);
                if step.message.is_none() {
                    step.expect = oracle::decoding(step, &sent);
                }
                (Request::Decrypt { key: sent.key, message: sent.message.clone() }, Check::Decoder(step.expect, sent))
            }
            Step::Program(program) => {
                model = ReceiverModel::default();
                (Request::Reset(scene.program(program, hello)), Check::Nothing)
            }
            Step::Wait { seconds, .. } => {
                scene.now += i64::from(*seconds);
                (Request::Advance { seconds: *seconds }, Check::Nothing)
            }
            Step::Receive(step) => {
                let sent = scene.compose(step);
                let has_right_key = sent.key == scene.key_for(step.to, step.index.unwrap_or(0));
                step.expect = model.outcome(step, &sent, has_right_key, &scene.settings, hello, scene.now);
                last_delivery = scene.now;
                (receive_request(step.to, &sent), Check::Receiver(step.expect, sent, scene.settings.on_expired))
            }
            Step::Clock { expect } => {
                *expect = model.clock();
                let check = match *expect {
                    ClockReading::Any => Check::Nothing,
                    ClockReading::Unchanged => Check::Clock(scene.receiver_clock()),
                    ClockReading::SetTo(time) => Check::Clock(time.0 + scene.now - last_delivery),
                };
                (Request::Clock, check)
            }
            _ => unreachable!("no generator makes this step"),
        };
        Exchange { request, check }
    };
    steps.iter_mut().map(plan_step).collect()
}

impl Exchange {
    /// Whether it carries a text or a message, and so counts as an input.
    pub(super) fn is_input(&self) -> bool {
        matches!(self.check, Check::Sender | Check::Decoder(..) | Check::Receiver(..))
    }

    /// `wall_clock` holds the timestamps that a sender without `set_time` may use.
    pub(super) fn judge(&self, reply: &Reply, hello: &Hello, wall_clock: &RangeInclusive<i64>) -> Result<(), Mismatch> {
        match (&self.check, &self.request, reply) {
            (Check::Sender, Request::Encrypt(request), _) => {
                let times = request.time.map_or(wall_clock.clone(), |time| time..=time);
                let key = request.key.unwrap_or(Key::TEST);
                sender::judge(&Order { request, key, times, expect: Encrypted::Message, message: None }, reply)
            }
            (Check::Decoder(expect, sent), _, Reply::Decoded(got)) => decoder::judge(*expect, sent, got).map(drop),
            (Check::Receiver(expect, sent, on_expired), _, Reply::Reaction(got)) => {
                receiver::judge(*expect, sent, hello, *on_expired, got).map(drop)
            }
            (Check::Clock(wanted), _, Reply::Clock { time }) => {
                receiver::judge_clock(*time, *wanted, CLOCK_TOLERANCE).map(drop)
            }
            _ => Ok(()),
        }
    }
}

/// The rest of such a trial must wait for a `confirm`, which was not pipelined.
pub(super) fn awaits_confirmation(reply: &Reply) -> bool {
    matches!(reply, Reply::Reaction(reaction) if reaction.warns(Warning::ConfirmTime))
}
