//! Right rules that go wrong after some other event, or in some state.

use super::hooks::after_receive;
use super::{Variant, variant};
use crate::adapter::protocol::{Reply, Request};
use crate::adapter::reference::Implementation;
use crate::standards::boskrypt::address::Sub;
use crate::standards::boskrypt::receiver::rules::Rules;
use crate::standards::boskrypt::receiver::{Reaction, Warning};
use crate::standards::boskrypt::{Decrypted, control, decrypt};

pub(super) static ALL: &[Variant] = &[
    variant("waiting-change-hides-damaged", "while a change of the clock waits, a damaged alarm does not ring", |b| {
        b.serve = |p, r| {
            after_receive(p, r, |reaction, p| {
                reaction.alarm &= p.receiver.pending_change.is_none() || !reaction.warns(Warning::Damaged)
            })
        };
    }),
    variant("malformed-telegram-locks-out", "after a malformed telegram, good ones are ignored for an hour", |b| {
        b.serve = |p, r| {
            match (r, text_of(p, r).filter(|text| text.starts_with(control::TIME_PREFIX))) {
                (Request::Advance { seconds }, _) => p.memo -= i64::from(*seconds),
                (_, Some(telegram)) if control::parse_time(&telegram).is_none() => p.memo = 3600,
                (_, Some(_)) if p.memo > 0 => return Reply::Reaction(Reaction::default()),
                _ => {}
            }
            p.answer(r)
        };
    }),
    variant("import-keeps-text-ric", "the text RIC stays so after an import that makes it an ordinary one", |b| {
        b.serve = |p, r| {
            let reply = p.answer(r);
            if let (Request::ImportKeys { .. }, Reply::Done {}) = (r, &reply)
                && let Some(old) = p.receiver.settings.keys.iter().find(|entry| entry.sub == Sub::E)
                && p.imported.iter().any(|entry| entry.ric == old.ric && entry.sub != Sub::E)
            {
                p.store_keys([&p.imported[..], &[*old]].concat());
            }
            reply
        };
    }),
    variant("import-unlocks", "an import ends a lock", |b| {
        b.serve = |p, r| {
            p.receiver.locked &= !matches!(r, Request::ImportKeys { .. });
            p.answer(r)
        };
    }),
    variant("expiry-hides-damage", "an expired and damaged alarm has only the warning of expiry", |b| {
        b.rules.react_to_expired =
            |on, r| (Rules::STANDARD.react_to_expired)(on, Reaction { warnings: Vec::new(), ..r });
    }),
    variant("power-cycle-ignores-time", "after a loss of power, the clock goes on from where it stood", |b| {
        b.serve = |p, r| match r {
            Request::PowerCycle { .. } => p.answer(&Request::PowerCycle { time: p.receiver.clock }),
            _ => p.answer(r),
        };
    }),
    variant("sender-breaks-at-first-refusal", "if a process begins with a refused file, its next text is lost", |b| {
        b.serve = |p, r| {
            let reply = p.answer(r);
            match (r, &reply) {
                (Request::ImportKeys { .. }, Reply::Refused { .. }) if p.messages == 0 && p.imported.is_empty() => {
                    p.memo = 1
                }
                (Request::Encrypt(_), _) if std::mem::take(&mut p.memo) == 1 => {
                    return Reply::Refused { refused: "the key store is not open".into() };
                }
                _ => {}
            }
            reply
        };
    }),
];

/// The text of a message to a receiver, if it arrives intact.
pub(super) fn text_of(product: &Implementation, request: &Request) -> Option<String> {
    let Request::Receive(received) = request else { return None };
    match decrypt(&product.receiver.keys.select(received.address(), 0)?, &received.message) {
        Decrypted::Intact { text, .. } => Some(text),
        _ => None,
    }
}
