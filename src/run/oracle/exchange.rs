//! One planned request, and the check of its reply.

use std::ops::RangeInclusive;

use crate::adapter::hello::Hello;
use crate::adapter::protocol::{Reply, Request};
use crate::result::Aspect;
use crate::run::compose::Composed;
use crate::run::conditions::Conditions;
use crate::run::judge::sender::{self, Order};
use crate::run::judge::{decoder, ivs, receiver};
use crate::standards::alert2::judge::{Answer, Subject};
use crate::standards::alert2::node::Settings as NodeSettings;
use crate::standards::alert2::steps::{Frame, Reception, Sending};
use crate::standards::boskrypt::Key;
use crate::standards::boskrypt::message::Codec;
use crate::standards::boskrypt::receiver::OnExpired;
use crate::suite::step::{Decoding, Encrypted, Outcome};

/// One request, and how its reply is checked.
#[derive(Clone)]
pub(crate) struct Exchange {
    /// The position of the step that it belongs to.
    pub(crate) step: usize,
    pub(crate) request: Request,
    pub(crate) check: Check,
    /// The wearer does not answer if this message makes the receiver ask for a confirmation.
    pub(crate) is_unconfirmed: bool,
}

#[derive(Clone)]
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
