//! Guards that are there on one address or under one setting, and missing elsewhere.

use crate::adapter::faults::hooks::{before_reset, make_siren};
use crate::adapter::faults::{Variant, variant};
use crate::adapter::protocol::{Reply, Request};
use crate::adapter::reference::Implementation;
use crate::standards::boskrypt::address::{Address, Sub};
use crate::standards::boskrypt::control;
use crate::standards::boskrypt::receiver::rules::Rules;
use crate::standards::boskrypt::receiver::{Mode, Settings};

pub(in crate::adapter::faults) static ALL: &[Variant] = &[
    variant("mode-not-on-text-ric", "the text RIC is always in mixed mode", |b| {
        b.serve = |p, r| for_one_message(p, r, |s, to| mixed_if(is_text_ric(s, to), s))
    }),
    variant("mode-not-on-sub-c", "sub-address C is always in mixed mode", |b| {
        b.serve = |p, r| for_one_message(p, r, |s, to| mixed_if(to.sub == Sub::C, s))
    }),
    variant("mode-needs-a-key", "an address without a key is always in mixed mode", |b| {
        b.serve = |p, r| for_one_message(p, r, |s, to| mixed_if(s.keys.iter().all(|entry| entry.ric != to.ric), s))
    }),
    variant("mode-needs-expiry", "without the expiry check there is no crypto-only mode", |b| {
        b.serve = |p, r| before_reset(p, r, |s| mixed_if(s.expiry_seconds.is_none(), s))
    }),
    variant("expiry-not-with-time-ric", "a receiver with a time RIC leaves the check until its first telegram", |b| {
        b.serve = |p, r| {
            p.memo |= i64::from(matches!(r, Request::Receive(received) if received.sub == Sub::D));
            let waits = |s: &mut Settings, _| s.expiry_seconds = s.expiry_seconds.filter(|_| s.time_ric.is_none());
            if p.memo == 0 { for_one_message(p, r, waits) } else { p.answer(r) }
        };
    }),
    variant("duplicates-need-expiry", "without the expiry check nothing is suppressed", |b| {
        b.serve = |p, r| before_reset(p, r, |s| s.duplicate_seconds *= u32::from(s.expiry_seconds.is_some()))
    }),
    variant("duplicates-one-timer", "each alarm restarts the period of all earlier ones", |b| {
        b.serve = |p, r| {
            let reply = p.answer(r);
            if matches!(&reply, Reply::Reaction(reaction) if reaction.alarm) {
                p.receiver.recent.iter_mut().for_each(|(_, age)| *age = 0);
            }
            reply
        };
    }),
    variant("lock-from-keyless-address", "where there is no key, an unencrypted command locks", |b| {
        b.serve = |p, r| {
            let settings = &p.receiver.settings;
            if let (Request::Receive(received), Some(word)) = (r, &settings.lock_word)
                && p.receiver.keys.select(received.address(), 0).is_none()
            {
                p.receiver.locked |= control::lock_command(&received.message, word).is_some();
            }
            p.answer(r)
        };
    }),
    variant("lock-stops-clock", "the clock stands still while the receiver is locked", |b| {
        b.serve = |p, r| match r {
            Request::Advance { .. } if p.receiver.locked => Reply::Done {},
            _ => p.answer(r),
        };
    }),
    variant("time-keeps-date", "a small correction sets hour and minute, but not the date", |b| {
        b.serve = |p, r| {
            let before = p.receiver.clock;
            let reply = p.answer(r);
            if matches!(r, Request::Receive(_)) && p.receiver.clock.abs_diff(before) <= 1800 {
                p.receiver.clock = before - before % 86_400 + p.receiver.clock % 86_400;
            }
            reply
        };
    }),
    variant("password-on-sub-a-only", "on B to D any text drives the siren", |b| {
        make_siren(b);
        b.rules.accepts_password = |i, word| i.address.sub != Sub::A || (Rules::STANDARD.accepts_password)(i, word);
    }),
    variant("password-or-lock", "a siren controller with a password cannot be locked", |b| {
        make_siren(b);
        b.serve = |p, r| before_reset(p, r, |s| s.lock_word = s.lock_word.take().filter(|_| s.password.is_none()));
    }),
];

/// Handles a message under settings that depend on its address.
fn for_one_message(product: &mut Implementation, request: &Request, change: fn(&mut Settings, Address)) -> Reply {
    let Request::Receive(received) = request else {
        return product.answer(request);
    };
    let programmed = product.receiver.settings.clone();
    change(&mut product.receiver.settings, received.address());
    let reply = product.answer(request);
    product.receiver.settings = programmed;
    reply
}

fn mixed_if(holds: bool, settings: &mut Settings) {
    if holds {
        settings.mode = Mode::Mixed;
    }
}

fn is_text_ric(settings: &Settings, to: Address) -> bool {
    settings.keys.iter().any(|entry| entry.ric == to.ric && entry.sub == Sub::E)
}
