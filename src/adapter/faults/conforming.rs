//! Implementations that differ from the reference only where the standard or the protocol leaves a choice.

use rand::RngExt;

use super::hooks::{
    add_feature, after_decrypt, after_receive, before_encrypt, before_reset, change_display, choose_padding,
    drop_features, keep_roles, make_siren,
};
use super::{Variant, import_faults, limited, open_points, variant};
use crate::adapter::hello::{Feature, Role};
use crate::adapter::protocol::{RandomBits, Reply, Request};
use crate::adapter::reference::{Blueprint, Implementation};
use crate::standards::boskrypt::address::Sub;
use crate::standards::boskrypt::armor;
use crate::standards::boskrypt::control::{self, TIME_PREFIX};
use crate::standards::boskrypt::key_file::{self, Rule};
use crate::standards::boskrypt::key_store::KeyEntry;
use crate::standards::boskrypt::message::{self, MAX_TEXT, length_without};
use crate::standards::boskrypt::receiver::rules::{Rules, repair_with};
use crate::standards::boskrypt::receiver::{OnExpired, Reaction};

pub(crate) fn named(name: &str) -> Option<&'static Variant> {
    all().find(|variant| variant.name == name)
}

pub(crate) fn all() -> impl Iterator<Item = &'static Variant> {
    [CHOICES, open_points::ALL, limited::ALL, limited::OTHERS, import_faults::LENIENT].into_iter().flatten()
}

static CHOICES: &[Variant] = &[
    variant("siren", "a siren controller", make_siren),
    variant("sender-only", "it only sends", |b| keep_roles(&mut b.hello, &[Role::Sender])),
    variant("decoder-only", "it only decodes", |b| keep_roles(&mut b.hello, &[Role::Decoder])),
    variant("receiver-only", "it only receives", |b| keep_roles(&mut b.hello, &[Role::Receiver])),
    variant("alert2-only", "it has the two ALERT2 roles only", |b| {
        keep_roles(&mut b.hello, &[Role::Alert2Sender, Role::Alert2Receiver])
    }),
    variant("no-features", "it has no optional feature and one reaction to expiry", |b| {
        (b.hello.features, b.hello.on_expired) = (Vec::new(), None)
    }),
    variant("no-hooks", "the sender has its own clock and 16 truly random bits", |b| {
        without_hooks(b);
        b.serve = |p, r| before_encrypt(p, r, |e, p| e.random = Some(RandomBits(p.sender.rng.random())));
    }),
    variant("sender-in-minutes", "the sender's own clock counts whole minutes", |b| {
        without_hooks(b);
        b.serve = |p, r| before_encrypt(p, r, |e, p| e.time = Some(p.now() / 60 * 60));
    }),
    variant("counted-ivs", "the random bits count up from 0", |b| {
        drop_features(&mut b.hello, &[Feature::FixedIv]);
        keep_roles(&mut b.hello, &[Role::Sender]);
        b.serve = |p, r| {
            p.memo += 1;
            before_encrypt(p, r, |e, p| e.random = Some(RandomBits((p.memo as u16).to_be_bytes())))
        };
    }),
    variant("always-pads", "every text is padded, as far as it fits", |b| {
        b.serve = |p, r| {
            before_encrypt(p, r, |e, p| {
                e.pad = true;
                choose_padding(
                    e,
                    p.sender.rng.random_range(5..=30).min(MAX_TEXT.saturating_sub(e.text.chars().count())),
                );
            })
        };
    }),
    variant("narrow-padding", "the padding has 4 to 18 characters, so that one of five lengths is rare", |b| {
        b.serve = |p, r| {
            before_encrypt(p, r, |e, p| {
                choose_padding(e, if e.text.len() < 30 { p.sender.rng.random_range(4..=18) } else { 0 })
            })
        };
    }),
    variant("wide-padding", "the padding may fill the whole message", |b| {
        b.serve = |p, r| {
            before_encrypt(p, r, |e, p| {
                choose_padding(e, p.sender.rng.random_range(0..=MAX_TEXT.saturating_sub(e.text.chars().count())))
            })
        };
    }),
    variant("shortens-long-texts", "a text over 180 characters is cut, not refused", |b| {
        b.serve = |p, r| before_encrypt(p, r, |e, _| e.text = e.text.chars().take(MAX_TEXT).collect());
    }),
    variant("refuses-foreign-characters", "a text with a character outside the set is refused", |b| {
        b.serve = |p, r| match r {
            Request::Encrypt(e) if message::check_characters(&e.text).is_err() => {
                Reply::Refused { refused: "not in the set".into() }
            }
            _ => p.answer(r),
        };
    }),
    variant("max-text-120", "it handles 120 characters and no more", |b| {
        b.hello.max_text = Some(120);
        b.codec.text_length = |codes| length_without(0, codes).min(120);
        b.serve = |p, r| match r {
            Request::Encrypt(e) if e.text.chars().count() > 120 => Reply::Refused { refused: "too long".into() },
            _ => after_receive(p, r, |r, _| change_display(r, |text| text.chars().take(120).collect())),
        };
    }),
    variant("stray-characters", "missing Base64 is filled up, which leaves stray characters after a cut", |b| {
        b.codec.unarmor = |text| {
            let digits = if text.len() % 4 == 0 { text } else { text.trim_end_matches('=') };
            armor::decode(&(digits.to_owned() + &"A".repeat(digits.len().next_multiple_of(4) - digits.len())))
        };
    }),
    variant("terse-decoder", "the decoder reports neither time nor key index", |b| {
        b.serve = |p, r| after_decrypt(p, r, |d| (d.time, d.key_index) = (None, None))
    }),
    variant("at-sign", "code 40 is shown as @", |b| {
        b.serve = |p, r| match r {
            Request::Decrypt { .. } => {
                after_decrypt(p, r, |d| d.text = d.text.take().map(|text| text.replace('§', "@")))
            }
            _ => after_receive(p, r, |r, _| change_display(r, |text| text.replace('§', "@"))),
        }
    }),
    variant("line-feeds", "the display has LF for CR LF, and nothing blank at its end", |b| {
        b.serve = |p, r| {
            after_receive(p, r, |r, _| {
                change_display(r, |text| text.replace("\r\n", "\n").trim_end_matches([' ', '\n']).to_owned())
            })
        };
    }),
    variant("drops-last-line-end", "the sender leaves out a CR LF at the very end of a text", |b| {
        b.serve =
            |p, r| before_encrypt(p, r, |e, _| e.text.truncate(e.text.strip_suffix("\r\n").unwrap_or(&e.text).len()))
    }),
    variant("age-in-minutes", "the age is compared in whole minutes", |b| {
        b.rules.is_expired = |age, limit| age.unsigned_abs() / 60 > u64::from(limit / 60)
    }),
    variant("repairs-with-a", "a bad character becomes A", |b| {
        b.rules.repair = |message, bad| repair_with('A', message, bad)
    }),
    variant("repairs-unflagged", "characters with a good POCSAG checksum are replaced too", |b| {
        b.rules.repair = |message, _| repair_with('+', message, &(0..message.len()).collect::<Vec<_>>());
    }),
    variant("duplicates-in-minutes", "the duplicate period is rounded up to whole minutes", |b| {
        b.serve = |p, r| before_reset(p, r, |s| s.duplicate_seconds = s.duplicate_seconds.next_multiple_of(60))
    }),
    variant("refuses-leading-zeros", "a key file whose RIC has leading zeros is refused", |b| {
        b.import = |xml| match key_file::check(xml) {
            Ok(file) if file.violations.iter().any(|found| found.rule == Rule::LeadingZeros) => {
                Err("leading zeros".into())
            }
            _ => key_file::import(xml),
        };
    }),
    variant("imports-own-rics", "a receiver imports the keys of its programmed RICs only", |b| {
        keep_roles(&mut b.hello, &[Role::Receiver]);
        b.serve = |p, r| {
            let reply = p.answer(r);
            if let (Request::ImportKeys { .. }, Reply::Done {}) = (r, &reply) {
                let is_own = |entry: &&KeyEntry| p.receiver.settings.keys.iter().any(|own| own.ric == entry.ric);
                p.store_keys(p.imported.iter().filter(is_own).copied().collect());
            }
            reply
        };
    }),
    variant("one-index-key", "it holds a single index key", |b| {
        b.hello.index_keys = Some(1);
        b.rules.select_key = |keys, to, _| keys.select(to, 0);
    }),
    variant("expires-at-the-limit", "a message is expired at the limit, not after it", |b| {
        b.rules.is_expired = |age, limit| age.unsigned_abs() >= limit.into()
    }),
    variant("silent-expiry", "an expired message can only be shown silently", |b| {
        b.hello.on_expired = Some(vec![OnExpired::Silent])
    }),
    variant("duplicates-per-address", "duplicates are found for each address apart", |b| {
        b.rules.identity = |i| format!("{} {}", i.address, i.text)
    }),
    variant("short-key-store", "it holds 48 index keys", |b| {
        b.hello.index_keys = Some(48);
        b.rules.select_key = |keys, to, index| keys.select(to, index % 48);
    }),
    variant("half-key-store", "it holds 128 index keys", |b| {
        b.hello.index_keys = Some(128);
        b.rules.select_key = |keys, to, index| keys.select(to, index % 128);
    }),
    variant("time-lock-out", "after a correction of over three minutes, telegrams are ignored for an hour", |b| {
        b.serve = with_lock_out
    }),
    variant("confirms-from-3-minutes", "a correction of over three minutes waits for the wearer", |b| {
        b.rules.needs_confirmation = |_, change| change > 180
    }),
    variant("never-confirms", "every correction applies at once", |b| b.rules.needs_confirmation = |_, _| false),
    variant("plain-time-on-a", "an unencrypted telegram on sub-address A sets the clock", |b| {
        b.rules.is_time_telegram = |i, s| {
            let is_plain_on_a =
                i.address.sub == Sub::A && Some(i.address.ric) == s.time_ric && i.message.starts_with(TIME_PREFIX);
            is_plain_on_a || (Rules::STANDARD.is_time_telegram)(i, s)
        };
    }),
    variant("clock-in-minutes", "the clock reports whole minutes", |b| {
        b.serve = |p, r| match p.answer(r) {
            Reply::Clock { time } => Reply::Clock { time: time / 60 * 60 },
            other => other,
        };
    }),
    variant("menu-without-telegrams", "the clock is set in a menu, and ZEIT is an ordinary text", |b| {
        add_feature(&mut b.hello, Feature::TimeMenu);
        b.rules.is_time_telegram = |_, _| false;
    }),
    variant("lock-ignores-case", "the lock word may be in either case", |b| {
        b.rules.lock_command = |i, word| {
            control::lock_command(&i.text.to_ascii_uppercase(), &word.to_ascii_uppercase())
                .filter(|_| i.checks.is_intact())
        };
    }),
    variant("lock-erases-keys", "after a lock, messages are no longer decrypted", |b| {
        add_feature(&mut b.hello, Feature::LockErasesKeys);
        b.serve = |p, r| {
            let mut reply = p.answer(r);
            p.memo |= i64::from(p.receiver.locked);
            if let (Request::Receive(received), Reply::Reaction(reaction @ Reaction { alarm: true, .. }), 1) =
                (r, &mut reply, p.memo)
            {
                reaction.display = Some(received.message.clone());
            }
            reply
        };
    }),
];

fn without_hooks(blueprint: &mut Blueprint) {
    drop_features(&mut blueprint.hello, &[Feature::SetTime, Feature::FixedIv]);
}

/// `memo` holds the seconds of lock-out that are left (Notes 20).
fn with_lock_out(product: &mut Implementation, request: &Request) -> Reply {
    let before = product.receiver.clock;
    let reply = product.answer(request);
    match request {
        Request::Advance { seconds } => product.memo -= i64::from(*seconds),
        Request::Reset(_) | Request::PowerCycle { .. } => {}
        _ if product.memo > 0 => product.receiver.clock = before,
        _ if product.receiver.clock.abs_diff(before) > 180 => product.memo = 3600,
        _ => {}
    }
    reply
}
