//! Faults that show only at the nth message.

use crate::adapter::faults::hooks::{after_receive, before_encrypt};
use crate::adapter::faults::{Variant, variant};
use crate::adapter::protocol::RandomBits;
use crate::adapter::protocol::{Reply, Request};
use crate::adapter::reference::Implementation;
use crate::standards::boskrypt::receiver::Reaction;

pub(super) const ALL: &[Variant] = &[
    variant("receiver-loses-1024th", "the 1,024th message after a programming is lost", |b| {
        b.serve = |p, r| losing(p, r, 1024)
    }),
    variant("duplicates-ring-wraps", "every 256th text is not remembered", |b| {
        b.serve = |p, r| {
            after_receive(p, r, |reaction, p| {
                p.memo += i64::from(reaction.alarm);
                if reaction.alarm && p.memo % 256 == 0 {
                    p.receiver.recent.pop();
                }
            })
        };
    }),
    variant("duplicates-count-wraps", "the 256th copy rings", |b| {
        b.serve = |p, r| {
            after_receive(p, r, |reaction, p| {
                p.memo = if reaction.alarm { 0 } else { p.memo + 1 };
                if p.memo == 255 {
                    p.receiver.recent.clear();
                }
            })
        };
    }),
    variant("lock-wears-out", "after 16 locks, no further one holds", |b| {
        b.serve = |p, r| {
            let was_locked = p.receiver.locked;
            let reply = p.answer(r);
            p.memo += i64::from(p.receiver.locked && !was_locked);
            p.receiver.locked &= p.memo <= 16;
            reply
        };
    }),
];

/// Only the endurance depth sends enough messages for these.
pub(in crate::adapter::faults) const LATE: &[Variant] = &[
    variant("receiver-loses-65536th", "the 65,536th message after a programming is lost", |b| {
        b.serve = |p, r| losing(p, r, 65_536)
    }),
    variant("sender-random-stops-at-65536", "from the 65,536th message on, the random bits stay the same", |b| {
        b.serve = |p, r| {
            before_encrypt(p, r, |e, p| {
                if p.messages >= 65_535 {
                    e.random.get_or_insert(RandomBits([0xFF; 2]));
                }
            })
        };
    }),
];

fn losing(product: &mut Implementation, request: &Request, nth: u64) -> Reply {
    let reply = product.answer(request);
    if matches!(request, Request::Receive(_)) && product.messages == nth {
        Reply::Reaction(Reaction::default())
    } else {
        reply
    }
}
