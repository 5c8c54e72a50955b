//! The mistakes that the diagnosis has measured in a product, and how a campaign allows for them.
//!
//! A model with just these mistakes gets the same requests as the product. A step that the model fails too is
//! nothing new. A model with only one of them shows which inputs follow from that one.

use std::ops::RangeInclusive;

use super::finding::Symptom;
use super::pipeline::{self, Flaw, Replies};
use crate::adapter::faults::misreadings;
use crate::adapter::hello::{Hello, Role};
use crate::adapter::protocol::{Reply, Request};
use crate::diagnosis::mistakes::Mistake;
use crate::diagnosis::model::Model;
use crate::result::Aspect;
use crate::run::oracle::plan::{self, Check, Exchange};
use crate::run::trial_state::START;
use crate::standards::boskrypt::Iv;
use crate::standards::boskrypt::message::Codec;
use crate::suite::step::{Encryption, Step};
use crate::suite::values::Text;

/// Whether a sender fails can depend on its random bits, so its model gets so many tries to fail the same way.
const TRIES_FOR_A_SENDER: u64 = 16;

/// What is known of a product in one role.
pub(super) struct Known {
    hello: Hello,
    role: Role,
    pub(super) mistakes: Vec<Mistake>,
    /// This is there if a mistake spoils so many messages that others could hide behind it.
    pub(super) dialect: Option<Dialect>,
}

impl Known {
    pub(super) fn new(hello: &Hello, role: Role, mistakes: Vec<Mistake>) -> Known {
        let wrong_stages: Vec<_> = mistakes.iter().filter_map(Mistake::misreading).collect();
        let mut dialect = Dialect { codec: misreadings::codec_with(&wrong_stages), has_wrong_time: false };
        let mut known = Known { hello: hello.clone(), role, mistakes, dialect: None };
        if role == Role::Sender {
            let mut steps = [Step::Encrypt(Encryption::new(Text::Literal("Brand 1".into())))];
            let exchanges = plan::plan(&mut steps, hello, START).unwrap_or_default();
            let flaws = known.model_flaws(&known.mistakes, &exchanges, Some(&dialect), 0);
            dialect.has_wrong_time = flaws.iter().any(|flaw| flaw.symptom == Symptom::Wrong(Aspect::Timestamp));
        }
        known.dialect = Some(dialect).filter(|dialect| dialect.has_wrong_time || !wrong_stages.is_empty());
        known
    }

    fn model_flaws(
        &self,
        mistakes: &[Mistake],
        exchanges: &[Exchange],
        dialect: Option<&Dialect>,
        seed: u64,
    ) -> Vec<Flaw> {
        let mut model = Model::new(self.hello.clone(), mistakes.to_vec(), seed);
        let mut replies = pipeline::send(&mut model, &exchanges.iter().collect::<Vec<_>>(), None);
        let own_clock = pipeline::own_clock(START, START);
        if let Some(dialect) = dialect {
            dialect.translate_replies(exchanges, &mut replies, &own_clock);
        }
        pipeline::flaws(exchanges, &replies, &self.hello, &own_clock)
    }

    /// Splits `flaws` into those that a product with just `mistakes` has too, and the others.
    pub(super) fn split(
        &self,
        mistakes: &[Mistake],
        exchanges: &[Exchange],
        mut flaws: Vec<Flaw>,
        dialect: Option<&Dialect>,
    ) -> (Vec<Flaw>, Vec<Flaw>) {
        let mut explained = Vec::new();
        let is_sender = self.role == Role::Sender;
        // A sender's reply shows only its first wrong stage, so there the symptom must agree too.
        let compares_symptoms = is_sender && mistakes.len() == self.mistakes.len();
        let tries = if is_sender && exchanges.len() < 100 { TRIES_FOR_A_SENDER } else { 1 };
        for seed in 0..tries {
            if mistakes.is_empty() || flaws.is_empty() {
                break;
            }
            let modelled = self.model_flaws(mistakes, exchanges, dialect, seed);
            let is_modelled = |flaw: &mut Flaw| {
                let same_step = modelled.binary_search_by_key(&flaw.step, |other| other.step);
                matches!(flaw.symptom, Symptom::Wrong(_))
                    && same_step.is_ok_and(|at| !compares_symptoms || modelled[at].symptom == flaw.symptom)
            };
            explained.extend(flaws.extract_if(.., is_modelled));
        }
        explained.sort_by_key(|flaw| flaw.step);
        (explained, flaws)
    }

    /// All mistakes but the one at position `at`.
    pub(super) fn others(&self, at: usize) -> Vec<Mistake> {
        [&self.mistakes[..at], &self.mistakes[at + 1..]].concat()
    }
}

/// A product's own wrong form of a message. Speaking it shows what else is wrong with the product.
#[derive(Clone, Copy)]
pub(super) struct Dialect {
    codec: Codec,
    has_wrong_time: bool,
}

impl Dialect {
    /// Encrypts each intact message again in the product's way. A damaged one cannot be translated, and is not judged.
    pub(super) fn translate_requests(&self, exchanges: &mut [Exchange]) {
        for Exchange { request, check, .. } in exchanges {
            let (message, sent) = match (request, &mut *check) {
                (Request::Decrypt { message, .. }, Check::Decoder(_, sent)) => (message, sent),
                (Request::Receive(receive), Check::Receiver(_, sent, _)) if sent.time.is_some() => {
                    (&mut receive.message, sent)
                }
                _ => continue,
            };
            match Codec::STANDARD.open(&sent.key, message) {
                Some(opened) if opened.checks.is_intact() && sent.is_untouched => {
                    let plaintext = self.codec.plaintext(&opened.plaintext.text, opened.plaintext.padding);
                    *message = self.codec.seal(&sent.key, opened.iv, &plaintext);
                    sent.message.clone_from(message);
                }
                _ => *check = Check::Nothing,
            }
        }
    }

    /// Turns each of a sender's messages into the one that it would have sent without its known mistakes.
    pub(super) fn translate_replies(
        &self,
        exchanges: &[Exchange],
        replies: &mut Replies,
        own_clock: &RangeInclusive<i64>,
    ) {
        for (exchange, reply) in exchanges.iter().zip(replies) {
            if let (Check::Sender { key, .. }, Request::Encrypt(request), Ok(Reply::Message { message })) =
                (&exchange.check, &exchange.request, reply)
                && let Some(opened) = self.codec.open(key, message).filter(|opened| opened.checks.is_intact())
            {
                let right_time = request.time.unwrap_or(*own_clock.start());
                let iv = if self.has_wrong_time { Iv { time: right_time, ..opened.iv } } else { opened.iv };
                let plaintext = Codec::STANDARD.plaintext(&opened.plaintext.text, opened.plaintext.padding);
                *message = Codec::STANDARD.seal(key, iv, &plaintext);
            }
        }
    }
}
