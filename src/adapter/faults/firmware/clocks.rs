//! Counters of uptime that wrap, and clocks that are set or read wrongly.

use crate::adapter::faults::hooks::{add_feature, before_encrypt, with_own_clock};
use crate::adapter::faults::{Variant, variant};
use crate::adapter::hello::Feature;
use crate::adapter::protocol::{Reply, Request};
use crate::adapter::reference::Implementation;
use crate::standards::boskrypt::receiver::Reaction;

/// 2^32 milliseconds, which are 49.7 days.
const MILLISECOND_WRAP_SECONDS: u64 = 4_294_967;
/// 2^31 ticks at 100 Hz, which are 248.6 days.
const TICK_WRAP_SECONDS: u64 = 21_474_836;

pub(super) const ALL: &[Variant] = &[
    variant("duplicates-lost-at-wrap", "the memory of texts is lost when 32 bits of milliseconds wrap", |b| {
        b.serve = |p, r| at_wrap(p, r, MILLISECOND_WRAP_SECONDS, |p| p.receiver.recent.clear())
    }),
    variant("duplicates-stuck-at-wrap", "a period never ends if 31 bits of ticks at 100 Hz wrap in it", |b| {
        b.serve = |p, r| {
            at_wrap(p, r, TICK_WRAP_SECONDS, |p| {
                if !p.receiver.recent.is_empty() {
                    p.receiver.settings.duplicate_seconds = u32::MAX;
                }
            })
        }
    }),
    variant("duplicates-return-after-wrap", "a text counts as recent again after 2^32 milliseconds", |b| {
        b.serve = |p, r| {
            let earlier = p.receiver.recent.clone();
            let reply = p.answer(r);
            if let Request::Advance { seconds } = r
                && u64::from(*seconds) % MILLISECOND_WRAP_SECONDS < p.receiver.settings.duplicate_seconds.into()
                && u64::from(*seconds) >= MILLISECOND_WRAP_SECONDS
            {
                p.receiver.recent = earlier;
            }
            reply
        };
    }),
    variant("clock-wraps-with-uptime", "the clock falls back when 32 bits of milliseconds wrap", |b| {
        b.serve =
            |p, r| at_wrap(p, r, MILLISECOND_WRAP_SECONDS, |p| p.receiver.clock -= MILLISECOND_WRAP_SECONDS as i64)
    }),
    variant("lock-ends-at-wrap", "a lock ends when 32 bits of milliseconds wrap", |b| {
        b.serve = |p, r| at_wrap(p, r, MILLISECOND_WRAP_SECONDS, |p| p.receiver.locked = false)
    }),
    variant("time-ignored-after-wrap", "telegrams are ignored once 32 bits of milliseconds have wrapped", |b| {
        b.serve = |p, r| at_wrap(p, r, MILLISECOND_WRAP_SECONDS, |p| p.receiver.settings.time_ric = None)
    }),
    variant("time-ignores-small-corrections", "a correction of under two minutes is ignored", |b| {
        b.serve = |p, r| correcting_if(p, r, |change_seconds| change_seconds.abs() >= 120)
    }),
    variant("time-menu-backward-only", "a pager with a clock menu follows only the telegrams that set it back", |b| {
        add_feature(&mut b.hello, Feature::TimeMenu);
        b.serve = |p, r| correcting_if(p, r, |change_seconds| change_seconds < 0);
    }),
    variant("sender-clock-stands-on-a-minute", "the sender's own clock stands still on a whole minute", |b| {
        with_own_clock(b);
        b.serve = |p, r| {
            if p.memo == 0 {
                p.memo = p.now() / 60 * 60;
            }
            before_encrypt(p, r, |e, p| e.time = Some(p.memo))
        };
    }),
    variant("sender-local-time-less-an-hour", "UTC is taken to be local time less one hour, in summer too", |b| {
        with_own_clock(b);
        b.serve = |p, r| {
            before_encrypt(p, r, |e, p| {
                let offset = p.zone.to_offset(jiff::Timestamp::from_second(p.now()).unwrap_or_default());
                e.time = Some(p.now() + i64::from(offset.seconds()) - 3600);
            })
        };
    }),
];

/// Answers, and then makes the change if the uptime has just passed a multiple of `wrap_seconds`.
fn at_wrap(
    product: &mut Implementation,
    request: &Request,
    wrap_seconds: u64,
    change: fn(&mut Implementation),
) -> Reply {
    let rounds_before = product.uptime_seconds / wrap_seconds;
    let reply = product.answer(request);
    if product.uptime_seconds / wrap_seconds > rounds_before {
        change(product);
    }
    reply
}

/// Takes back each correction of the clock, also one that waits for the wearer, that `is_followed` refuses.
fn correcting_if(product: &mut Implementation, request: &Request, is_followed: fn(i64) -> bool) -> Reply {
    let before = (product.receiver.clock, product.receiver.pending_change);
    let reply = product.answer(request);
    let after = (product.receiver.clock, product.receiver.pending_change);
    if matches!(request, Request::Receive(_)) && after != before && !is_followed(after.1.unwrap_or(after.0 - before.0))
    {
        (product.receiver.clock, product.receiver.pending_change) = before;
        return Reply::Reaction(Reaction::default());
    }
    reply
}
