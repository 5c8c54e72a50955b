//! Faults that show at a few values only.

use crate::adapter::faults::hooks::{before_reset, make_siren};
use crate::adapter::faults::{Variant, variant};
use crate::adapter::protocol::Request;
use crate::standards::boskrypt::receiver::rules::Rules;
use crate::standards::boskrypt::receiver::{OnExpired, Reaction};
use crate::standards::boskrypt::{Key, key_file};

/// German summer time began at this moment in 2026, in Unix seconds.
const SUMMER_TIME_BEGINS: i64 = 1_774_746_000;

pub(super) const ALL: &[Variant] = &[
    variant("keys-trimmed", "bytes at the end of a programmed key are lost if they look like blanks", |b| {
        b.serve = |p, r| {
            before_reset(p, r, |s| s.keys.iter_mut().for_each(|entry| entry.key = filled(entry.key.0.trim_ascii_end())))
        }
    }),
    variant("import-key-as-number", "zero bytes at the start of an imported key are lost", |b| {
        b.import = |xml| {
            let mut entries = key_file::import(xml)?;
            for entry in &mut entries {
                // A single zero byte starts one key in 256, which would not need an edge value to show.
                entry.key = filled(entry.key.0.strip_prefix(&[0, 0]).unwrap_or(&entry.key.0));
            }
            Ok(entries)
        }
    }),
    variant("clock-follows-summer-time", "the clock jumps by an hour when summer time begins", |b| {
        b.serve = |p, r| {
            let before = p.receiver.clock;
            let reply = p.answer(r);
            // A long wait is spared, so that only the hours around the change show the fault.
            if matches!(r, Request::Advance { seconds: ..3600 })
                && (before..p.receiver.clock).contains(&SUMMER_TIME_BEGINS)
            {
                p.receiver.clock += 3600;
            }
            reply
        };
    }),
    variant("expiry-warning-shows-most", "\"warning only\" shows the text less its last character", |b| {
        b.rules.react_to_expired = |on, r| {
            let most = r.display.clone().filter(|_| on == OnExpired::WarningOnly).map(|mut text| {
                text.pop();
                text
            });
            let right = (Rules::STANDARD.react_to_expired)(on, r);
            Reaction { display: most.or(right.display.clone()), ..right }
        };
    }),
    variant("password-ignores-case", "the password is compared without regard to case", |b| {
        make_siren(b);
        b.rules.accepts_password = |i, password| i.checks.is_intact() && i.text.eq_ignore_ascii_case(password);
    }),
    variant("declares-a-limit-of-5-minutes", "an expiry limit of 5 minutes can be programmed", |b| {
        b.hello.expiry_limits.get_or_insert(vec![1800]).push(300)
    }),
    variant("declares-a-short-password", "a password may have only 16 characters", |b| {
        make_siren(b);
        b.hello.max_password = Some(16);
    }),
];

/// A key that starts with these bytes, and has zeros after them.
fn filled(bytes: &[u8]) -> Key {
    Key(std::array::from_fn(|at| bytes.get(at).copied().unwrap_or(0)))
}
