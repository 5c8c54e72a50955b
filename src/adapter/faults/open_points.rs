//! Conforming products that decide an open point of a sequence otherwise than the reference does.

use super::hooks::{after_receive, change_display};
use super::sequence_faults::text_of;
use super::{Variant, variant};
use crate::adapter::protocol::{Reply, Request};
use crate::adapter::reference::Implementation;
use crate::standards::boskrypt::control::{self, TIME_PREFIX};
use crate::standards::boskrypt::receiver::{Reaction, Warning};

pub(super) static ALL: &[Variant] = &[
    variant("refuses-blank-texts", "the sender refuses a text without a visible character", |b| {
        b.serve = |p, r| match r {
            Request::Encrypt(e) if e.text.trim().is_empty() => Reply::Refused { refused: "no text".into() },
            _ => p.answer(r),
        };
    }),
    variant("lone-line-end-as-blank", "the display has a blank for a CR or an LF that stands alone", |b| {
        b.serve = |p, r| {
            after_receive(p, r, |r, _| {
                change_display(r, |text| {
                    text.split("\r\n").map(|line| line.replace(['\r', '\n'], " ")).collect::<Vec<_>>().join("\n")
                })
            })
        };
    }),
    variant("drops-waiting-change", "any message or wait ends a change of the clock that waits", |b| {
        b.serve = |p, r| {
            if matches!(r, Request::Receive(_) | Request::Advance { .. } | Request::ImportKeys { .. }) {
                p.receiver.pending_change = None;
            }
            p.answer(r)
        };
    }),
    variant("applies-waiting-change", "a change of the clock that waits applies by itself when time passes", |b| {
        b.serve = |p, r| {
            if matches!(r, Request::Advance { .. }) {
                p.receiver.confirm();
            }
            p.answer(r)
        };
    }),
    variant("keeps-change-through-correction", "a small correction leaves a change that waits as it is", |b| {
        b.serve = |p, r| {
            let waiting = p.receiver.pending_change.filter(|_| matches!(r, Request::Receive(_)));
            let reply = p.answer(r);
            p.receiver.pending_change = p.receiver.pending_change.or(waiting);
            reply
        };
    }),
    variant("keeps-asking", "while a change waits, each alarm asks again, and other telegrams are ignored", |b| {
        b.serve = |p, r| match p.receiver.pending_change {
            Some(_) if is_telegram(p, r) => Reply::Reaction(Reaction::default()),
            Some(_) => after_receive(p, r, |r, _| r.warnings.extend(r.alarm.then_some(Warning::ConfirmTime))),
            None => p.answer(r),
        };
    }),
    variant(
        "confirms-every-correction",
        "each correction waits for the wearer, which only the Notes advise against",
        |b| b.rules.needs_confirmation = |_, _| true,
    ),
    variant("adds-corrections-up", "corrections that add up to over three minutes start the lock-out", |b| {
        b.serve = with_summed_lock_out
    }),
    variant("sets-clock-while-locked", "a locked receiver still obeys telegrams", |b| {
        b.serve = |p, r| {
            let is_locked = p.receiver.locked;
            if !is_telegram(p, r) {
                return p.answer(r);
            }
            p.receiver.locked = false;
            let mut reply = p.answer(r);
            p.receiver.locked = is_locked;
            if let Reply::Reaction(reaction @ Reaction { alarm: true, .. }) = &mut reply {
                reaction.alarm = !is_locked;
            }
            reply
        };
    }),
    variant("suppresses-copies-of-commands", "a command that comes again within the period is ignored", |b| {
        b.serve = |p, r| {
            let is_command = |text: &String| text.contains("SPERR=") || text.starts_with(TIME_PREFIX);
            let Some(command) = text_of(p, r).filter(is_command) else { return p.answer(r) };
            if p.receiver.recent.iter().any(|(text, _)| *text == command) {
                return Reply::Reaction(Reaction::default());
            }
            let reply = p.answer(r);
            p.receiver.recent.extend((p.receiver.settings.duplicate_seconds > 0).then_some((command, 0)));
            reply
        };
    }),
    variant(
        "restarts-for-an-import",
        "it takes no file while it is locked, and starts again after each other one",
        |b| {
            b.serve = |p, r| match r {
                Request::ImportKeys { .. } if p.receiver.locked => Reply::Refused { refused: "locked".into() },
                Request::ImportKeys { .. } => {
                    let reply = p.answer(r);
                    if matches!(reply, Reply::Done {}) {
                        p.receiver.power_cycle(p.receiver.clock);
                    }
                    reply
                }
                _ => p.answer(r),
            };
        },
    ),
    variant("empties-store-before-import", "a refused file leaves no keys, which gets a warning", |b| {
        b.serve = |p, r| {
            if matches!(r, Request::ImportKeys { .. }) {
                p.store_keys(Vec::new());
            }
            p.answer(r)
        };
    }),
];

fn is_telegram(product: &Implementation, request: &Request) -> bool {
    text_of(product, request).is_some_and(|text| control::parse_time(&text).is_some())
}

/// A positive `memo` holds the seconds of lock-out that are left, and a negative one the sum of the corrections.
fn with_summed_lock_out(product: &mut Implementation, request: &Request) -> Reply {
    if product.memo > 0 && is_telegram(product, request) {
        return Reply::Reaction(Reaction::default());
    }
    let before = product.receiver.clock;
    let reply = product.answer(request);
    match request {
        Request::Advance { seconds } if product.memo > 0 => product.memo = (product.memo - i64::from(*seconds)).max(0),
        Request::Receive(_) | Request::Confirm if product.memo <= 0 => {
            product.memo -= (product.receiver.clock - before).abs();
            if product.memo < -180 {
                product.memo = 3600;
            }
        }
        _ => {}
    }
    reply
}
