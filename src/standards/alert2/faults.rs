//! Faulty ALERT2 nodes.

use ctr::flavors::Ctr128LE;

use super::node::{Node, Outcome, Policy, Rules};
use super::nonce::{self, LAST_COUNTER, Token};
use super::{Key, frame, mant};
use crate::standards::boskrypt::cipher::{AesKey, apply_ctr};

const STANDARD: Rules = Rules::STANDARD;

/// A change to the rules of a node that makes it wrong.
pub(crate) struct NodeFault {
    pub(crate) name: &'static str,
    pub(crate) description: &'static str,
    pub(crate) apply: fn(&mut Rules),
}

const fn fault(name: &'static str, description: &'static str, apply: fn(&mut Rules)) -> NodeFault {
    NodeFault { name, description, apply }
}

pub(crate) static ALL: &[NodeFault] = &[
    fault("alert2-counter-little-endian", "the block counter raises the nonce's first byte", |rules| {
        rules.keystream = |key, block, data| apply_ctr::<Ctr128LE>(&AesKey::Bits128(key.0), block, data);
    }),
    fault("alert2-counter-from-1", "the block counter starts from 1", |rules| {
        rules.first_block = |nonce, salt| (u128::from_be_bytes(nonce::first_block(nonce, salt)) + 1).to_be_bytes();
    }),
    fault("alert2-keystream-256-bytes", "the keystream repeats after 256 bytes", |rules| {
        rules.keystream =
            |key, block, data| data.chunks_mut(256).for_each(|chunk| nonce::apply_keystream(key, block, chunk));
    }),
    fault("alert2-ignores-salt", "the salt is left out", |rules| {
        rules.first_block = |nonce, _| nonce::first_block(nonce, 0)
    }),
    fault("alert2-salt-little-endian", "the salt is little-endian", |rules| {
        rules.first_block = |nonce, salt| nonce::first_block(nonce, salt.swap_bytes())
    }),
    fault("alert2-32-bit-nonce", "time and token are cut to 32 bits", |rules| {
        rules.first_block = |nonce, salt| nonce::first_block(nonce & 0xFFFF_FFFF, salt)
    }),
    fault("alert2-whole-seconds", "the time is rounded to seconds", |rules| {
        rules.send = |node, time, payload, encrypts| node.send(time & !3, payload, encrypts);
        rules.receive = |node, time, frame| node.receive(time & !3, frame);
    }),
    fault("alert2-flag-not-set", "an encrypted frame lacks its flag", |rules| {
        rules.join = |_, body| frame::join(false, body)
    }),
    fault("alert2-8-bit-length", "the length has eight bits", |rules| {
        rules.join = |is_encrypted, body| [&frame::join(is_encrypted, &body[..body.len() % 256])[..2], body].concat();
    }),
    fault("alert2-ignores-trailing-bytes", "bytes beyond the header's length are ignored", |rules| {
        rules.split =
            |bytes| (0..=bytes.len()).rev().find_map(|end| frame::split(&bytes[..end]).ok()).ok_or("bad header");
    }),
    fault("alert2-checks-first-pdu-only", "only the first PDU's length is checked", |rules| {
        rules.sources = |payload| (0..=payload.len()).rev().find_map(|end| mant::sources(&payload[..end]));
    }),
    fault("alert2-validates-high-byte", "the validation byte is the source's high byte", |rules| {
        rules.validation_byte = |sources| sources[0].to_be_bytes()[0]
    }),
    fault("alert2-validates-last-source", "the validation byte comes from the last PDU", |rules| {
        rules.validation_byte = |sources| sources[sources.len() - 1] as u8
    }),
    fault("alert2-no-replay-check", "any counter is accepted", |rules| rules.is_fresh = |_, _| true),
    fault("alert2-accepts-same-counter", "the last counter is accepted again", |rules| {
        rules.is_fresh = |counter, last| counter >= last
    }),
    fault("alert2-accepts-older-counter", "only the last counter is rejected", |rules| {
        rules.is_fresh = |counter, last| counter != last
    }),
    fault("alert2-no-gaps", "the counter must rise by exactly 1", |rules| {
        rules.is_fresh = |counter, last| counter == last + 1
    }),
    fault("alert2-16-bit-counter", "only 16 bits of the counter are compared", |rules| {
        rules.is_fresh = |counter, last| counter as u16 > last as u16
    }),
    fault("alert2-one-counter-for-all", "all senders share one counter", |rules| {
        rules.receive = |node, time, frame| {
            let counters = &mut node.state.counters;
            if let (Some(token), Some(&highest)) = (token_of(frame), counters.values().max()) {
                counters.insert(token.address, highest);
            }
            node.receive(time, frame)
        };
    }),
    fault("alert2-last-sender-only", "only the last sender's counter is remembered", |rules| {
        rules.receive = |node, time, frame| {
            after_token(node, time, frame, |node, token| {
                node.state.counters.retain(|&address, _| address == token.address)
            })
        };
    }),
    fault("alert2-forgery-moves-counter", "the counter moves before the frame is validated", |rules| {
        rules.receive = |node, time, frame| {
            after_token(node, time, frame, |node, token| {
                let last = node.state.counters.entry(token.address).or_default();
                *last = token.counter.max(*last);
            })
        };
    }),
    fault("alert2-counter-wraps", "the sender's counter wraps", |rules| {
        rules.send = |node, time, payload, encrypts| {
            node.state.settings.counter %= LAST_COUNTER;
            node.send(time, payload, encrypts)
        };
    }),
    fault("alert2-policy-ignored", "clear frames are always accepted", |rules| rules.allows_clear = |_, _| true),
    fault("alert2-list-means-all", "a list of sources shuts out every clear frame", |rules| {
        rules.allows_clear = |policy, _| *policy == Policy::None
    }),
    fault("alert2-policy-first-pdu", "only the first PDU's source is held against the list", |rules| {
        rules.allows_clear = |policy, sources| (STANDARD.allows_clear)(policy, &sources[..1]);
    }),
    fault("alert2-key-at-once", "a key's start time is ignored", |rules| rules.has_started = |_, _| true),
    fault("alert2-key-late", "a key applies only after its start time", |rules| {
        rules.has_started = |quarter_seconds, from| quarter_seconds > 4 * from
    }),
    fault("alert2-remembers-64-senders", "the 65th sender takes the place of the first", |rules| {
        rules.receive = |node, time, frame| {
            after_token(node, time, frame, |node, _| {
                if node.state.counters.len() > 64 {
                    node.state.counters.pop_first();
                }
            })
        };
    }),
    fault("alert2-list-of-256", "only the first 256 sources of a list count", |rules| {
        rules.allows_clear = |policy, sources| match policy {
            Policy::Sources(listed) => !listed.iter().take(256).any(|source| sources.contains(source)),
            other => (STANDARD.allows_clear)(other, sources),
        };
    }),
    fault("alert2-key-start-in-32-bit-ms", "the time until a key starts is kept as 32 bits of milliseconds", |rules| {
        rules.has_started =
            |quarter_seconds, from| (from * 4).saturating_sub(quarter_seconds).wrapping_mul(250) as u32 as i32 <= 0;
    }),
    fault("alert2-key-start-ends-2038", "a key's start is kept in a signed 32-bit number", |rules| {
        rules.has_started = |quarter_seconds, from| (quarter_seconds / 4) as i64 >= i64::from(from as i32);
    }),
    fault("alert2-key-as-c-string", "a key ends at its first two zero bytes", |rules| {
        rules.keystream = |key, block, data| {
            let end = key.0.windows(2).position(|pair| pair == [0, 0]).unwrap_or(key.0.len());
            nonce::apply_keystream(&Key(std::array::from_fn(|at| if at < end { key.0[at] } else { 0 })), block, data);
        };
    }),
];

fn token_of(frame: &[u8]) -> Option<Token> {
    let (_, body) = frame::split(frame).ok().filter(|(is_encrypted, _)| *is_encrypted)?;
    Some(Token::from_bytes(*body.first_chunk()?))
}

/// Receives the frame, and then changes the node if the frame has a token.
fn after_token(node: &mut Node, time: u64, frame: &[u8], change: fn(&mut Node, Token)) -> Outcome {
    let outcome = node.receive(time, frame);
    if let Some(token) = token_of(frame) {
        change(node, token);
    }
    outcome
}
