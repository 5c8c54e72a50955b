//! Faults in keys, checksum cases, display, expiry and duplicates.

use crate::adapter::faults::hooks::{after_receive, before_reset, change_display, make_siren};
use crate::adapter::faults::{Variant, variant};
use crate::adapter::protocol::{Reply, Request};
use crate::standards::boskrypt::address::{Address, Sub};
use crate::standards::boskrypt::message::Checks;
use crate::standards::boskrypt::receiver::rules::{Handling, Rules, repair_with};
use crate::standards::boskrypt::receiver::{Mode, OnExpired, Reaction, Settings, Warning};

const STANDARD: Rules = Rules::STANDARD;

pub(in crate::adapter::faults) static ALL: &[Variant] = &[
    variant("keys-by-ric-only", "all sub-addresses use the key of A", |b| {
        b.rules.select_key =
            |keys, to, index| keys.select(Address { sub: Sub::A, ..to }, index).or_else(|| keys.select(to, index));
    }),
    variant("keys-16-bit-ric", "only 16 bits of the RIC are compared", |b| {
        b.rules.select_key = |keys, to, index| {
            keys.select(Address { ric: to.ric & 0xFFFF, ..to }, index).or_else(|| keys.select(to, index))
        };
    }),
    variant("keys-survive-reset", "a new programming keeps the old keys", |b| {
        b.serve = |p, r| match r {
            Request::Reset(settings) => {
                let old = p.receiver.settings.keys.iter().rev().take(8).copied();
                let keys = old.chain(settings.keys.iter().copied()).collect();
                p.answer(&Request::Reset(Settings { keys, ..settings.clone() }))
            }
            _ => p.answer(r),
        };
    }),
    variant("index-on-every-ric", "a key index other than 0 spoils a message on an ordinary RIC", |b| {
        b.rules.select_key = |keys, to, index| {
            if index == 0 { keys.select(to, 0) } else { keys.get(Address { sub: Sub::E, ..to }, index) }
        };
    }),
    variant("index-ignored", "the text RIC always uses key 0", |b| {
        b.rules.select_key = |keys, to, _| keys.select(to, 0)
    }),
    variant("index-7-bits", "the key index loses its top bit", |b| {
        b.rules.select_key = |keys, to, index| keys.select(to, index & 0x7F)
    }),
    variant("index-on-sub-a-only", "the key index works on sub-address A only", |b| {
        b.rules.select_key = |keys, to, index| if to.sub == Sub::A { keys.select(to, index) } else { keys.get(to, 0) };
    }),
    variant("mode-ignored", "crypto-only mode acts like mixed mode", |b| {
        b.rules.handling = |_, checks| (STANDARD.handling)(Mode::Mixed, checks)
    }),
    variant("crypto-only-shows-damaged", "crypto-only mode shows case 5", |b| {
        b.rules.handling =
            |mode, checks| (STANDARD.handling)(mode, Checks { hash: checks.hash || checks.is_readable(), ..checks });
    }),
    variant("mixed-hides-plain", "mixed mode hides what it cannot decrypt", |b| {
        b.rules.handling = |_, checks| if checks.is_readable() { Handling::Decrypted } else { Handling::Hidden };
    }),
    variant("mixed-hides-damaged", "mixed mode hides case 5", |b| {
        b.rules.handling =
            |mode, checks| if checks.case() == 5 { Handling::Hidden } else { (STANDARD.handling)(mode, checks) };
    }),
    variant("receiver-ignores-crc", "the CRC is never checked", |b| {
        b.rules.handling = |mode, checks| (STANDARD.handling)(mode, Checks { crc: true, ..checks })
    }),
    variant("receiver-trusts-hash", "a right hash excuses a wrong marker", |b| {
        b.rules.handling =
            |mode, checks| (STANDARD.handling)(mode, Checks { marker: checks.marker || checks.hash, ..checks });
    }),
    variant("damage-not-shown", "a damaged text comes without a warning", |b| {
        b.serve =
            |p, r| after_receive(p, r, |reaction, _| reaction.warnings.retain(|&warning| warning != Warning::Damaged));
    }),
    variant("no-repair", "bad characters are not repaired", |b| b.rules.repair = |message, _| message.to_owned()),
    variant("repairs-first-only", "only the first bad character is repaired", |b| {
        b.rules.repair = |message, bad| repair_with('+', message, &bad[..bad.len().min(1)])
    }),
    variant("repair-drops-characters", "bad characters are dropped, which shifts the rest", |b| {
        b.rules.repair = |message, bad| repair_with('\0', message, bad).replace('\0', "");
    }),
    variant("display-capitals", "the display has capitals only", |b| {
        b.serve = |p, r| after_receive(p, r, |r, _| change_display(r, str::to_ascii_uppercase))
    }),
    variant("display-one-line", "CR and LF become blanks", |b| {
        b.serve = |p, r| after_receive(p, r, |r, _| change_display(r, |text| text.replace("\r\n", " ")));
    }),
    variant("display-80-characters", "the display ends after 80 characters", |b| {
        b.serve = |p, r| after_receive(p, r, |r, _| change_display(r, |text| text.chars().take(80).collect()));
    }),
    variant("display-179-characters", "the display ends after 179 characters", |b| {
        b.serve = |p, r| after_receive(p, r, |r, _| change_display(r, |text| text.chars().take(179).collect()));
    }),
    variant("expiry-never", "no message expires", |b| b.rules.is_expired = |_, _| false),
    variant("expiry-past-only", "a timestamp in the future never expires", |b| {
        b.rules.is_expired = |age, limit| age > limit.into()
    }),
    variant("expiry-future-always", "any timestamp in the future is expired", |b| {
        b.rules.is_expired = |age, limit| age < 0 || age > limit.into()
    }),
    variant("expiry-half-window", "the limit counts as the whole window", |b| {
        b.rules.is_expired = |age, limit| (STANDARD.is_expired)(age, limit / 2)
    }),
    variant("expiry-fixed-limit", "the limit is always 30 minutes", |b| {
        b.rules.is_expired = |age, _| (STANDARD.is_expired)(age, 1800)
    }),
    variant("expiry-16-bit-age", "the age is kept in 16 bits", |b| {
        b.rules.is_expired = |age, limit| (STANDARD.is_expired)((age as i16).into(), limit)
    }),
    variant("expiry-time-of-day", "only the time of day is compared", |b| {
        b.rules.is_expired = |age, limit| (STANDARD.is_expired)(age % 86_400, limit)
    }),
    variant("expiry-cannot-be-off", "the check cannot be switched off", |b| {
        b.serve = |p, r| before_reset(p, r, |s| _ = s.expiry_seconds.get_or_insert(1800))
    }),
    variant("expiry-always-warns", "the programmed reaction is ignored", |b| {
        b.rules.react_to_expired = |_, r| (STANDARD.react_to_expired)(OnExpired::Warn, r)
    }),
    variant("expiry-always-discards", "a pager can only discard an expired message", |b| {
        b.hello.on_expired = Some(vec![OnExpired::Discard])
    }),
    variant("expiry-silent-without-hint", "a silent display lacks the warning", |b| {
        b.rules.react_to_expired = |on, r| {
            if on == OnExpired::Silent { Reaction { alarm: false, ..r } } else { (STANDARD.react_to_expired)(on, r) }
        };
    }),
    variant("expiry-warning-shows-text", "\"warning only\" shows the text too", |b| {
        b.rules.react_to_expired =
            |on, r| (STANDARD.react_to_expired)(if on == OnExpired::WarningOnly { OnExpired::Silent } else { on }, r);
    }),
    variant("expiry-skips-damaged", "a damaged message never expires", |b| {
        b.rules.react_to_expired =
            |on, r| if r.warns(Warning::Damaged) { r } else { (STANDARD.react_to_expired)(on, r) };
    }),
    variant("siren-sounds-when-expired", "a siren sounds on an expired alarm", |b| {
        make_siren(b);
        b.rules.react_to_expired = |_, reaction| reaction;
    }),
    variant("duplicates-never", "duplicates always ring", |b| {
        b.serve = |p, r| before_reset(p, r, |s| s.duplicate_seconds = 0)
    }),
    variant("duplicates-by-ciphertext", "duplicates are found on the ciphertext", |b| {
        b.rules.identity = |incoming| incoming.message.to_owned()
    }),
    variant("duplicates-with-padding", "the padding takes part in the comparison", |b| {
        b.rules.identity = |i| format!("{} {}", i.message.len(), i.text)
    }),
    variant("duplicates-by-start", "only the first 40 characters are compared", |b| {
        b.rules.identity = |i| i.text.chars().take(40).collect()
    }),
    variant("duplicates-by-first-line", "only the first line is compared", |b| {
        b.rules.identity = |i| i.text.lines().next().unwrap_or_default().to_owned()
    }),
    variant("duplicates-by-crc", "only a CRC-16 of the text is compared", |b| {
        b.rules.identity = |i| crc::Crc::<u16>::new(&crc::CRC_16_MODBUS).checksum(i.text.as_bytes()).to_string()
    }),
    variant("duplicates-flushed-hourly", "all texts are forgotten after each hour of uptime", |b| {
        b.serve = |p, r| {
            let hours = p.uptime_seconds / 3600;
            let reply = p.answer(r);
            if p.uptime_seconds / 3600 > hours {
                p.receiver.recent.clear();
            }
            reply
        };
    }),
    variant("duplicates-ignore-case", "the comparison ignores case", |b| b.rules.identity = |i| i.text.to_lowercase()),
    variant("duplicates-by-address", "any second message to an address is a duplicate", |b| {
        b.rules.identity = |i| i.address.to_string()
    }),
    variant("duplicates-forever", "a text never rings again", |b| {
        b.serve = |p, r| before_reset(p, r, |s| s.duplicate_seconds = u32::MAX)
    }),
    variant("duplicates-fixed-period", "the period is always two minutes", |b| {
        b.serve = |p, r| before_reset(p, r, |s| s.duplicate_seconds = 120)
    }),
    variant("duplicates-skip-expired", "an expired text rings each time", |b| {
        b.serve = |p, r| {
            after_receive(p, r, |reaction, p| {
                drop(p.receiver.recent.pop_if(|_| reaction.alarm && reaction.warns(Warning::Expired)))
            })
        };
    }),
    variant("duplicates-last-only", "only the last message is remembered", |b| {
        b.serve = |p, r| after_receive(p, r, |_, p| p.receiver.recent = p.receiver.recent.pop().into_iter().collect());
    }),
    variant("duplicates-count-discarded", "a discarded replay suppresses the real alarm", |b| {
        b.serve = |p, r| {
            let mut without_expiry = p.receiver.clone();
            let reply = p.answer(r);
            if let (Request::Receive(received), Reply::Reaction(_)) = (r, &reply) {
                without_expiry.settings.expiry_seconds = None;
                without_expiry.receive(received.address(), &received.message, &received.bad);
                p.receiver.recent = without_expiry.recent;
            }
            reply
        };
    }),
];
