//! Senders whose codec is right, but whose choices are not.

use rand::RngExt;

use super::hooks::{before_encrypt, choose_padding, drop_features, with_own_clock};
use super::{Variant, variant};
use crate::adapter::hello::Feature;
use crate::adapter::protocol::{Encrypt, RandomBits, Reply, Request};
use crate::adapter::reference::Implementation;
use crate::standards::boskrypt::{Iv, Key, charset};

pub(super) static ALL: &[Variant] = &[
    variant("sender-constant-iv", "the IV never changes", |b| {
        b.serve =
            |p, r| before_encrypt(p, r, |e, _| (e.time, e.random) = (Some(1_768_476_153), Some(RandomBits([0; 2]))));
    }),
    variant("sender-constant-random", "the random bits are always zero", |b| {
        b.serve = |p, r| before_encrypt(p, r, |e, _| choose_random(e, 0))
    }),
    variant("sender-8-random-bits", "only one byte of the IV is random", |b| {
        b.serve = |p, r| before_encrypt(p, r, |e, p| choose_random(e, p.sender.rng.random_range(0..1 << 8)));
    }),
    variant("sender-12-random-bits", "only twelve bits of the IV are random", |b| {
        b.serve = |p, r| before_encrypt(p, r, |e, p| choose_random(e, p.sender.rng.random_range(0..1 << 12)));
    }),
    variant("sender-random-from-text", "the random bits come from the text", |b| {
        b.serve = |p, r| {
            before_encrypt(p, r, |e, _| {
                choose_random(e, e.text.bytes().fold(0, |sum: u16, byte| sum.wrapping_mul(31) ^ u16::from(byte)))
            })
        };
    }),
    variant("sender-random-off-when-padding", "with padding on, the random bits are zero", |b| {
        b.serve = |p, r| {
            before_encrypt(p, r, |e, _| {
                if e.pad {
                    choose_random(e, 0)
                }
            })
        };
    }),
    variant("sender-clock-read-once", "the clock is read for the first message only", |b| {
        with_own_clock(b);
        b.serve = |p, r| {
            before_encrypt(p, r, |e, p| {
                p.memo = if p.memo == 0 { p.now() | 1 } else { p.memo };
                e.time = Some(p.memo);
            })
        };
    }),
    variant("sender-never-pads", "there is never any padding", |b| {
        b.serve = |p, r| before_encrypt(p, r, |e, _| choose_padding(e, 0))
    }),
    variant("sender-fixed-padding", "the padding always has ten characters", |b| {
        b.serve = |p, r| before_encrypt(p, r, |e, _| choose_padding(e, if e.text.len() < 30 { 10 } else { 0 }));
    }),
    variant("sender-four-lengths", "the padding gives four lengths only", |b| {
        b.serve = |p, r| {
            before_encrypt(p, r, |e, p| {
                choose_padding(e, if e.text.len() < 30 { p.sender.rng.random_range(0..=11) } else { 0 })
            })
        };
    }),
    variant("sender-pads-past-180", "text and padding may exceed 180 characters", |b| {
        b.serve = |p, r| match r {
            Request::Encrypt(e) if e.pad && e.padding.is_none() && (30..=180).contains(&e.text.chars().count()) => {
                unchecked(p, e, 9)
            }
            _ => p.answer(r),
        };
    }),
    variant("sender-no-length-limit", "texts over 180 characters are sent whole", |b| {
        b.serve = |p, r| match r {
            Request::Encrypt(e) if e.text.chars().count() > 180 => unchecked(p, e, 0),
            _ => p.answer(r),
        };
    }),
    variant("sender-cuts-at-179", "a text of 180 characters loses its last", |b| {
        b.serve = |p, r| before_encrypt(p, r, |e, _| e.text = e.text.chars().take(179).collect());
    }),
    variant("sender-limit-in-bytes", "the limit of 180 counts UTF-8 bytes", |b| {
        b.serve = |p, r| match r {
            Request::Encrypt(e) if e.text.len() > 180 => Reply::Refused { refused: "text too long".into() },
            _ => p.answer(r),
        };
    }),
    variant("sender-trims-text", "blanks at the ends of the text are dropped", |b| {
        b.serve = |p, r| before_encrypt(p, r, |e, _| e.text = e.text.trim_matches(' ').to_owned());
    }),
    variant("sender-drops-cr", "CR is dropped from the text", |b| {
        b.serve = |p, r| before_encrypt(p, r, |e, _| e.text = e.text.replace('\r', ""))
    }),
    variant("sender-no-substitute", "a foreign character is hashed with its top bit, which packing drops", |b| {
        b.codec.encode_text = |text| text.chars().map(|c| charset::to_code(c).unwrap_or(c as u8)).collect();
    }),
    variant("sender-index-zero", "the key index is always 0", |b| {
        b.serve = |p, r| before_encrypt(p, r, |e, _| e.key_index = 0)
    }),
    variant("sender-index-7-bits", "the key index loses its top bit", |b| {
        b.serve = |p, r| before_encrypt(p, r, |e, _| e.key_index &= 0x7F)
    }),
    variant("sender-index-from-sub", "the key index holds the sub-address on an ordinary RIC", |b| {
        b.serve = |p, r| before_encrypt(p, r, |e, _| e.key_index |= e.sub as u8 % 4);
    }),
    variant("sender-time-in-minutes", "the timestamp is rounded to the minute", |b| {
        b.serve = |p, r| before_encrypt(p, r, |e, _| e.time = e.time.map(|time| time / 60 * 60));
    }),
    variant("sender-12-hour-clock", "the hours 13 to 23 are stamped as 1 to 11", |b| {
        b.serve = |p, r| {
            before_encrypt(p, r, |e, _| {
                e.time = e.time.map(|time| if time % 86_400 >= 13 * 3600 { time - 12 * 3600 } else { time })
            })
        };
    }),
    variant("sender-time-ends-2038", "the time stops in 2038", |b| {
        b.serve = |p, r| before_encrypt(p, r, |e, _| e.time = e.time.map(|time| time.min(i32::MAX.into())));
    }),
    variant("sender-own-clock-slow", "the sender's own clock is ten minutes slow", |b| {
        drop_features(&mut b.hello, &[Feature::SetTime, Feature::FixedIv]);
        b.serve = |p, r| before_encrypt(p, r, |e, p| e.time = Some(p.now() - 600));
    }),
];

fn choose_random(request: &mut Encrypt, bits: u16) {
    request.random.get_or_insert(RandomBits(bits.to_le_bytes()));
}

/// Encrypts without the reference's check of the length.
fn unchecked(product: &mut Implementation, request: &Encrypt, padding: usize) -> Reply {
    let time = request.time.unwrap_or_else(|| product.now());
    let iv = Iv { time, key_index: request.key_index, random: product.sender.rng.random() };
    let codec = &product.blueprint.codec;
    Reply::Message {
        message: codec.seal(&request.key.unwrap_or(Key::TEST), iv, &codec.plaintext(&request.text, padding)),
    }
}
