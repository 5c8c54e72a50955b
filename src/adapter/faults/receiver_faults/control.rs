//! Faults in ZEIT, SPERR, ENTSPERR and the siren password.

use crate::adapter::faults::hooks::{add_feature, after_receive, before_reset, make_siren};
use crate::adapter::faults::{Variant, variant};
use crate::adapter::hello::Feature;
use crate::adapter::protocol::{Reply, Request};
use crate::standards::boskrypt::address::Sub;
use crate::standards::boskrypt::control::{self, LockCommand, TIME_PREFIX};
use crate::standards::boskrypt::receiver::rules::{Incoming, Rules};
use crate::standards::boskrypt::receiver::{Reaction, Settings};

const STANDARD: Rules = Rules::STANDARD;

pub(in crate::adapter::faults) static ALL: &[Variant] = &[
    variant("time-ignored", "ZEIT telegrams are ignored, though there is no clock menu", |b| {
        b.rules.parse_time = |_| None
    }),
    variant("time-from-plain", "an unencrypted telegram on D sets the clock", |b| {
        b.rules.is_time_telegram =
            |i, s| is_on_time_ric(i, s) && i.address.sub == Sub::D && (i.checks.is_intact() || i.sent_at.is_none());
    }),
    variant("time-from-damaged", "a telegram with a wrong hash sets the clock", |b| {
        b.rules.is_time_telegram = |i, s| is_on_time_ric(i, s) && i.address.sub == Sub::D && i.sent_at.is_some();
    }),
    variant("time-on-any-ric", "a telegram on any RIC sets the clock", |b| {
        b.rules.is_time_telegram =
            |i, s| (STANDARD.is_time_telegram)(i, &Settings { time_ric: Some(i.address.ric), ..s.clone() });
    }),
    variant("time-on-any-sub", "a telegram on any sub-address sets the clock", |b| {
        b.rules.is_time_telegram = |i, s| is_on_time_ric(i, s) && i.checks.is_intact()
    }),
    variant("time-ric-fixed", "the time RIC is always 1000", |b| {
        b.serve = |p, r| before_reset(p, r, |s| s.time_ric = Some(1000))
    }),
    variant("time-first-copy", "the second copy is not compared", |b| {
        b.rules.parse_time = |text| control::parse_stamp(control::time_copies(text)?.0)
    }),
    variant("time-compares-date-only", "hour and minute of the copies are not compared", |b| {
        b.rules.parse_time = |text| {
            control::time_copies(text)
                .filter(|(a, b)| a.get(4..) == b.get(4..))
                .and_then(|(a, _)| control::parse_stamp(a))
        };
    }),
    variant("time-single-copy", "one copy is enough", |b| {
        b.rules.parse_time =
            |text| control::parse_time(text).or_else(|| control::parse_stamp(text.strip_prefix(TIME_PREFIX)?));
    }),
    variant("time-day-overflows", "day 31 of a short month runs into the next", |b| {
        b.rules.parse_time = |text| match fields(text)? {
            [hour, minute, 31, month, year] => Some(control::unix_time([hour, minute, 30, month, year])? + 86_400),
            other => control::unix_time(other),
        };
    }),
    variant("time-hour-24", "hour 24 is accepted", |b| {
        b.rules.parse_time = |text| match fields(text)? {
            [24, minute, day, month, year] => Some(control::unix_time([23, minute, day, month, year])? + 3600),
            other => control::unix_time(other),
        };
    }),
    variant("time-no-leap-day", "29 February is always refused", |b| {
        b.rules.parse_time = |text| control::unix_time(fields(text).filter(|f| f[2..4] != [29, 2])?)
    }),
    variant("time-day-month-swapped", "day and month are swapped", |b| {
        b.rules.parse_time = |text| {
            fields(text)
                .and_then(|[hour, minute, day, month, year]| control::unix_time([hour, minute, month, day, year]))
        };
    }),
    variant("time-as-local", "the telegram is read as winter time", |b| {
        b.rules.parse_time = |text| Some(control::parse_time(text)? - 3600)
    }),
    variant("time-ends-2038", "years after 2037 are refused", |b| {
        b.rules.parse_time = |text| control::parse_time(text).filter(|&time| time <= i32::MAX.into())
    }),
    variant(
        "time-menu-first-copy",
        "a pager with a clock menu follows telegrams, but does not compare the copies",
        |b| {
            add_feature(&mut b.hello, Feature::TimeMenu);
            b.rules.parse_time = |text| control::parse_stamp(control::time_copies(text)?.0);
        },
    ),
    variant("siren-asks-confirmation", "a siren waits for a confirmation that nobody can give", |b| {
        make_siren(b);
        b.rules.needs_confirmation = |_, change| change > 1800;
    }),
    variant("lock-ignored", "SPERR does nothing", |b| b.rules.lock_command = |_, _| None),
    variant("unlock-ignored", "ENTSPERR does nothing", |b| {
        b.rules.lock_command = |i, word| (STANDARD.lock_command)(i, word).filter(|&c| c == LockCommand::Lock)
    }),
    variant("lock-from-plain", "an unencrypted command is obeyed", |b| {
        b.rules.lock_command =
            |i, word| control::lock_command(&i.text, word).filter(|_| i.checks.is_intact() || i.sent_at.is_none());
    }),
    variant("unlock-from-plain", "an unencrypted ENTSPERR is obeyed", |b| {
        b.rules.lock_command = |i, word| {
            control::lock_command(&i.text, word)
                .filter(|&c| i.checks.is_intact() || (c == LockCommand::Unlock && i.sent_at.is_none()))
        };
    }),
    variant("lock-from-damaged", "a command with a wrong hash is obeyed", |b| {
        b.rules.lock_command = |i, word| i.sent_at.and(control::lock_command(&i.text, word))
    }),
    variant("lock-any-word", "any word locks", |b| {
        b.rules.lock_command = |i, _| (STANDARD.lock_command)(i, i.text.split_once('=')?.1)
    }),
    variant("lock-checks-15-characters", "the word's last character is not compared", |b| {
        b.rules.lock_command = |i, word| {
            let given = i.text.split_once('=')?.1;
            (STANDARD.lock_command)(i, given).filter(|_| given.len() == word.len() && given.get(..15) == word.get(..15))
        };
    }),
    variant("lock-word-prefix", "the start of the word is enough", |b| {
        b.rules.lock_command = |i, word| {
            (STANDARD.lock_command)(
                i,
                i.text.split_once('=').map(|(_, given)| given).filter(|given| word.starts_with(given))?,
            )
        };
    }),
    variant("lock-anywhere-in-text", "a command inside a longer text is obeyed", |b| {
        b.rules.lock_command = |i, word| {
            (STANDARD.lock_command)(i, word)
                .or((i.checks.is_intact() && i.text.contains(&format!("SPERR={word}"))).then_some(LockCommand::Lock))
        };
    }),
    variant("lock-on-sub-a-only", "commands work on sub-address A only", |b| {
        b.rules.lock_command = |i, word| (STANDARD.lock_command)(i, word).filter(|_| i.address.sub == Sub::A);
    }),
    variant("lock-wears-off", "the lock ends after a day", |b| {
        b.serve = |p, r| {
            p.receiver.locked &= !matches!(r, Request::Advance { seconds: 86_400.. });
            p.answer(r)
        };
    }),
    variant("lock-lets-plain-through", "a locked pager still rings for plain texts", |b| {
        b.serve = |p, r| match r {
            Request::Receive(plain) if p.receiver.locked && plain.message.contains(' ') => {
                Reply::Reaction(Reaction { alarm: true, display: Some(plain.message.clone()), warnings: Vec::new() })
            }
            _ => p.answer(r),
        };
    }),
    variant("lock-for-one-alarm", "the lock holds for one message only", |b| {
        b.serve = |p, r| {
            after_receive(p, r, |_, p| {
                p.memo = if p.receiver.locked { p.memo + 1 } else { 0 };
                p.receiver.locked &= p.memo < 2;
            })
        };
    }),
    variant("password-ignored", "a siren sounds whatever the text", |b| {
        make_siren(b);
        b.rules.accepts_password = |_, _| true;
    }),
    variant("password-from-plain", "a siren accepts its password unencrypted", |b| {
        make_siren(b);
        b.rules.accepts_password = |incoming, password| incoming.text == password;
    }),
    variant("password-20-characters", "only 20 characters of the password are compared", |b| {
        make_siren(b);
        b.rules.accepts_password =
            |i, password| i.checks.is_intact() && i.text.chars().take(20).eq(password.chars().take(20));
    }),
];

fn is_on_time_ric(incoming: &Incoming, settings: &Settings) -> bool {
    Some(incoming.address.ric) == settings.time_ric && incoming.text.starts_with(TIME_PREFIX)
}

fn fields(telegram: &str) -> Option<[i8; 5]> {
    control::time_copies(telegram)
        .filter(|(first, second)| first == second)
        .and_then(|(first, _)| control::stamp_fields(first))
}
