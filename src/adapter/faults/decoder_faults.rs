//! Decoders that read a right message rightly, but are wrong about others.

use base64::Engine;
use base64::engine::general_purpose::{STANDARD, STANDARD_PAD_INDIFFERENT};

use super::hooks::after_decrypt;
use super::{Variant, variant};
use crate::adapter::protocol::{Reply, Request, Status};
use crate::adapter::reference::Implementation;
use crate::standards::boskrypt::message::{Checks, Opened, length_without};
use crate::standards::boskrypt::{Decrypted, armor, iv, septets};

pub(super) static ALL: &[Variant] = &[
    variant("decoder-ignores-hash", "the hash is never checked", |b| b.codec.hash_holds = |_, _, _| true),
    variant("decoder-checks-32-hash-bits", "the last hash byte is not checked", |b| {
        b.codec.hash_holds = |c, p, hash| c.hash(p)[..4] == hash[..4]
    }),
    variant("decoder-hash-as-c-string", "the hash comparison stops at a zero byte", |b| {
        b.codec.hash_holds =
            |c, p, hash| c.hash(p).split(|&byte| byte == 0).next() == hash.split(|&byte| byte == 0).next();
    }),
    variant("decoder-ignores-crc", "the CRC is never checked", |b| {
        b.serve = |p, r| with_checks(p, r, |o| Checks { crc: true, ..o.checks })
    }),
    variant("decoder-checks-7-crc-bits", "the CRC's top bit is not checked", |b| {
        b.serve = |p, r| {
            with_checks(p, r, |o| Checks { crc: (iv::crc8(&o.iv_bytes[..7]) ^ o.iv_bytes[7]) << 1 == 0, ..o.checks })
        };
    }),
    variant("decoder-hash-outvotes-crc", "a right hash excuses a wrong CRC", |b| {
        b.serve = |p, r| with_checks(p, r, |o| Checks { crc: o.checks.crc || o.checks.hash, ..o.checks });
    }),
    variant("decoder-ignores-marker", "the marker is never checked", |b| {
        b.serve = |p, r| with_checks(p, r, |o| Checks { marker: true, ..o.checks })
    }),
    variant("decoder-checks-3-marker-letters", "the R of ENCR is not checked", |b| {
        b.codec.unpack = |bytes| {
            septets::unpack(bytes).into_iter().enumerate().map(|(at, code)| if at == 3 { b'R' } else { code }).collect()
        };
    }),
    variant("decoder-drops-damaged", "a wrong hash makes a message undecodable", |b| {
        b.serve = |p, r| with_checks(p, r, |o| Checks { marker: o.checks.is_intact(), ..o.checks });
    }),
    variant("decoder-strict-base64", "a cut message is refused as bad Base64", |b| {
        b.codec.unarmor = |text| STANDARD.decode(text).ok()
    }),
    variant("decoder-strict-spare-bits", "stray bits in the last character are refused", |b| {
        b.codec.unarmor = |text| STANDARD_PAD_INDIFFERENT.decode(text).ok();
    }),
    variant("decoder-refuses-lone-character", "a lone last character spoils the message", |b| {
        b.codec.unarmor = |text| armor::decode(text).filter(|_| text.len() % 4 != 1);
    }),
    variant("decoder-drops-last-group", "an incomplete Base64 group is dropped", |b| {
        b.codec.unarmor = |text| armor::decode(text.get(..text.len() / 4 * 4)?)
    }),
    variant("decoder-keeps-padding", "the padding stays in the text", |b| {
        b.codec.text_length = |codes| codes.strip_suffix(&[0]).unwrap_or(codes).len()
    }),
    variant("decoder-strips-31-nuls", "at most 31 NULs are removed", |b| {
        b.codec.text_length = |codes| length_without(0, codes).max(codes.len().saturating_sub(31));
    }),
    variant("decoder-strips-blanks", "blanks at the end count as padding", |b| {
        b.codec.text_length = |codes| length_without(b' ', &codes[..length_without(0, codes)]);
    }),
    variant("decoder-loses-last-septet", "a character that ends on a byte boundary is lost", |b| {
        b.codec.unpack = |bytes| septets::unpack(bytes)[..(bytes.len() * 8).saturating_sub(1) / 7].to_vec();
    }),
    variant("decoder-buffer-160", "the text buffer holds 160 characters", |b| {
        b.codec.text_length = |codes| length_without(0, codes).min(160)
    }),
    variant("decoder-signed-timestamp", "the timestamp is read as signed", |b| {
        b.serve = |p, r| {
            after_decrypt(p, r, |d| d.time = d.time.map(|time| i64::from((time - iv::EPOCH) as i32) + iv::EPOCH))
        };
    }),
    variant("decoder-signed-index", "the key index is read as signed", |b| {
        b.serve = |p, r| after_decrypt(p, r, |d| d.key_index = d.key_index.map(|index| (index as i8).into()));
    }),
    variant("decoder-no-text-when-damaged", "a damaged message yields no text", |b| {
        b.serve = |p, r| after_decrypt(p, r, |d| d.text = d.text.take().filter(|_| d.status == Status::Ok));
    }),
];

fn with_checks(product: &mut Implementation, request: &Request, checks: fn(&Opened) -> Checks) -> Reply {
    let Request::Decrypt { key, message } = request else {
        return product.answer(request);
    };
    let opened = product.blueprint.codec.open(key, message).map(|opened| Opened { checks: checks(&opened), ..opened });
    Reply::Decoded(Decrypted::from(opened).into())
}
