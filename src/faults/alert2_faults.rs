//! Faulty ALERT2 nodes.

use ctr::flavors::Ctr128LE;

use super::{Variant, variant};
use crate::adapter::protocol::{Reply, Request};
use crate::adapter::reference::Implementation;
use crate::alert2::node::{Policy, Rules};
use crate::alert2::nonce::{self, LAST_COUNTER, Token};
use crate::alert2::{frame, mant};
use crate::boskrypt::cipher::{AesKey, apply_ctr};

const STANDARD: Rules = Rules::STANDARD;

pub(super) static ALL: &[Variant] = &[
    variant("alert2-counter-little-endian", "the block counter raises the nonce's first byte", |b| {
        b.alert2.keystream = |key, block, data| apply_ctr::<Ctr128LE>(&AesKey::Bits128(key.0), block, data);
    }),
    variant("alert2-counter-from-1", "the block counter starts from 1", |b| {
        b.alert2.first_block = |nonce, salt| (u128::from_be_bytes(nonce::first_block(nonce, salt)) + 1).to_be_bytes();
    }),
    variant("alert2-keystream-256-bytes", "the keystream repeats after 256 bytes", |b| {
        b.alert2.keystream =
            |key, block, data| data.chunks_mut(256).for_each(|chunk| nonce::apply_keystream(key, block, chunk));
    }),
    variant("alert2-ignores-salt", "the salt is left out", |b| {
        b.alert2.first_block = |nonce, _| nonce::first_block(nonce, 0)
    }),
    variant("alert2-salt-little-endian", "the salt is little-endian", |b| {
        b.alert2.first_block = |nonce, salt| nonce::first_block(nonce, salt.swap_bytes())
    }),
    variant("alert2-32-bit-nonce", "time and token are cut to 32 bits", |b| {
        b.alert2.first_block = |nonce, salt| nonce::first_block(nonce & 0xFFFF_FFFF, salt)
    }),
    variant("alert2-whole-seconds", "the time is rounded to seconds", |b| {
        b.serve = |p, r| {
            let mut request = r.clone();
            if let Request::Alert2Send { quarter_seconds, .. } | Request::Alert2Receive { quarter_seconds, .. } =
                &mut request
            {
                *quarter_seconds &= !3;
            }
            p.answer(&request)
        };
    }),
    variant("alert2-flag-not-set", "an encrypted frame lacks its flag", |b| {
        b.alert2.join = |_, body| frame::join(false, body)
    }),
    variant("alert2-8-bit-length", "the length has eight bits", |b| {
        b.alert2.join =
            |is_encrypted, body| [&frame::join(is_encrypted, &body[..body.len() % 256])[..2], body].concat();
    }),
    variant("alert2-ignores-trailing-bytes", "bytes beyond the header's length are ignored", |b| {
        b.alert2.split =
            |bytes| (0..=bytes.len()).rev().find_map(|end| frame::split(&bytes[..end]).ok()).ok_or("bad header");
    }),
    variant("alert2-checks-first-pdu-only", "only the first PDU's length is checked", |b| {
        b.alert2.sources = |payload| (0..=payload.len()).rev().find_map(|end| mant::sources(&payload[..end]));
    }),
    variant("alert2-validates-high-byte", "the validation byte is the source's high byte", |b| {
        b.alert2.validation_byte = |sources| sources[0].to_be_bytes()[0]
    }),
    variant("alert2-validates-last-source", "the validation byte comes from the last PDU", |b| {
        b.alert2.validation_byte = |sources| sources[sources.len() - 1] as u8
    }),
    variant("alert2-no-replay-check", "any counter is accepted", |b| b.alert2.is_fresh = |_, _| true),
    variant("alert2-accepts-same-counter", "the last counter is accepted again", |b| {
        b.alert2.is_fresh = |counter, last| counter >= last
    }),
    variant("alert2-accepts-older-counter", "only the last counter is rejected", |b| {
        b.alert2.is_fresh = |counter, last| counter != last
    }),
    variant("alert2-no-gaps", "the counter must rise by exactly 1", |b| {
        b.alert2.is_fresh = |counter, last| counter == last + 1
    }),
    variant("alert2-16-bit-counter", "only 16 bits of the counter are compared", |b| {
        b.alert2.is_fresh = |counter, last| counter as u16 > last as u16
    }),
    variant("alert2-one-counter-for-all", "all senders share one counter", |b| {
        b.serve = |p, r| {
            let counters = &mut p.node.state.counters;
            if let (Some(token), Some(&highest)) = (token_of(r), counters.values().max()) {
                counters.insert(token.address, highest);
            }
            p.answer(r)
        };
    }),
    variant("alert2-last-sender-only", "only the last sender's counter is remembered", |b| {
        b.serve =
            |p, r| after_token(p, r, |p, token| p.node.state.counters.retain(|&address, _| address == token.address));
    }),
    variant("alert2-forgery-moves-counter", "the counter moves before the frame is validated", |b| {
        b.serve = |p, r| {
            after_token(p, r, |p, token| {
                let last = p.node.state.counters.entry(token.address).or_default();
                *last = token.counter.max(*last);
            })
        };
    }),
    variant("alert2-counter-wraps", "the sender's counter wraps", |b| {
        b.serve = |p, r| {
            p.node.state.settings.counter %= LAST_COUNTER;
            p.answer(r)
        };
    }),
    variant("alert2-policy-ignored", "clear frames are always accepted", |b| b.alert2.allows_clear = |_, _| true),
    variant("alert2-list-means-all", "a list of sources shuts out every clear frame", |b| {
        b.alert2.allows_clear = |policy, _| *policy == Policy::None
    }),
    variant("alert2-policy-first-pdu", "only the first PDU's source is held against the list", |b| {
        b.alert2.allows_clear = |policy, sources| (STANDARD.allows_clear)(policy, &sources[..1]);
    }),
    variant("alert2-key-at-once", "a key's start time is ignored", |b| b.alert2.has_started = |_, _| true),
    variant("alert2-key-late", "a key applies only after its start time", |b| {
        b.alert2.has_started = |quarter_seconds, from| quarter_seconds > 4 * from
    }),
];

fn token_of(request: &Request) -> Option<Token> {
    let Request::Alert2Receive { frame, .. } = request else {
        return None;
    };
    let (_, body) = frame::split(&frame.0).ok().filter(|(is_encrypted, _)| *is_encrypted)?;
    Some(Token::from_bytes(*body.first_chunk()?))
}

fn after_token(product: &mut Implementation, request: &Request, change: fn(&mut Implementation, Token)) -> Reply {
    let reply = product.answer(request);
    token_of(request).into_iter().for_each(|token| change(product, token));
    reply
}
