//! Judging a sender's message stage by stage. It needs no test hook: IV and padding come from the message.

use std::ops::RangeInclusive;

use super::{Aspect, Mismatch};
use crate::adapter::protocol::{Encrypt, Reply};
use crate::boskrypt::message::{Codec, HEADER_BITS, MAX_TEXT, MIN_TEXT, Opened};
use crate::boskrypt::{Key, armor, charset, iv};
use crate::suite::step::Encrypted;
use crate::text::{quoted, utc};

/// How far a sender's own clock may be from ours.
pub(crate) const CLOCK_TOLERANCE: i64 = 120;

/// What a sender was asked, and what it may answer.
pub(crate) struct Order<'a> {
    pub(crate) request: &'a Encrypt,
    pub(crate) key: Key,
    pub(crate) times: RangeInclusive<i64>,
    pub(crate) expect: Encrypted,
    /// The exact message, where an independent source gives it.
    pub(crate) message: Option<&'a str>,
}

pub(crate) fn judge(order: &Order, reply: &Reply) -> Result<(), Mismatch> {
    let may_refuse = matches!(order.expect, Encrypted::RefusedOrShortened | Encrypted::RefusedOrSubstituted);
    let message = match reply {
        Reply::Message { message } => message,
        Reply::Refused { refused } if !may_refuse => {
            return Err(Mismatch::new(Aspect::Refusal, format!("a refusal: {}", quoted(refused)), "a message"));
        }
        _ => return Ok(()),
    };
    if armor::decode(message).is_none_or(|bytes| armor::encode(&bytes) != *message) {
        return Err(Mismatch::new(
            Aspect::Base64,
            quoted(message),
            "Base64 by RFC 4648, with + and /, closed by =, on one line",
        ));
    }
    let Some(opened) = Codec::STANDARD.open(&order.key, message) else {
        return Err(Mismatch::new(Aspect::Length, quoted(message), "IV, hash and marker: at least 24 characters"));
    };
    judge_iv(order, &opened)?;
    judge_content(order, &opened)?;
    judge_padding(order, &opened)?;

    let sealed = Codec::STANDARD.seal(&order.key, opened.iv, &opened.plaintext);
    match order.message.unwrap_or(&sealed) {
        wanted if wanted == message => Ok(()),
        wanted => {
            Err(Mismatch::new(Aspect::Padding, quoted(message), format!("{}, whose spare bits are 0", quoted(wanted))))
        }
    }
}

fn judge_iv(order: &Order, opened: &Opened) -> Result<(), Mismatch> {
    let (iv, request) = (opened.iv, order.request);
    let within = |what: String| format!("{what} in the IV {}", hex::encode_upper(opened.iv_bytes));
    if !opened.checks.crc {
        let (got, wanted) = (opened.iv_bytes[7], iv::crc8(&opened.iv_bytes[..7]));
        return Err(Mismatch::new(Aspect::Crc, within(format!("CRC {got:02X}")), format!("CRC {wanted:02X}")));
    }
    if !order.times.contains(&iv.time) {
        let (first, last) = (*order.times.start(), *order.times.end());
        let wanted = if first == last { utc(first) } else { format!("{} to {}", utc(first), utc(last)) };
        return Err(Mismatch::new(Aspect::Timestamp, within(utc(iv.time)), wanted));
    }
    if iv.key_index != request.key_index {
        return Err(Mismatch::new(
            Aspect::KeyIndex,
            within(format!("key index {}", iv.key_index)),
            format!("key index {}", request.key_index),
        ));
    }
    match request.random {
        Some(fixed) if fixed.0 != iv.random => {
            Err(Mismatch::new(Aspect::RandomBits, within(hex::encode_upper(iv.random)), hex::encode_upper(fixed.0)))
        }
        _ => Ok(()),
    }
}

fn judge_content(order: &Order, opened: &Opened) -> Result<(), Mismatch> {
    if !opened.checks.marker {
        return Err(Mismatch::new(
            Aspect::Cipher,
            "a body that does not decrypt to the marker",
            "\"ENCR\" after the five hash bytes",
        ));
    }
    let (got, asked) = (opened.plaintext.text.as_str(), order.request.text.as_str());
    let (is_right, wanted) = match order.expect {
        Encrypted::Message | Encrypted::Unpadded => (got == asked, "text"),
        Encrypted::RefusedOrShortened => {
            let is_allowed = (MIN_TEXT..=MAX_TEXT).contains(&opened.plaintext.codes.len());
            (is_allowed && asked.starts_with(got), "a refusal, or at most the first 180 characters of")
        }
        Encrypted::Substituted | Encrypted::RefusedOrSubstituted => {
            let mut around = asked.split(|c| charset::to_code(c).is_none());
            let (start, end) = (around.next().unwrap_or_default(), around.next_back().unwrap_or_default());
            let substitute = got.strip_prefix(start).and_then(|rest| rest.strip_suffix(end));
            (
                substitute.is_some_and(|substitute| !substitute.is_empty() || order.expect != Encrypted::Substituted),
                "a substitute for each foreign character in",
            )
        }
    };
    if !is_right {
        return Err(Mismatch::new(
            Aspect::Text,
            format!("text {}", quoted(got)),
            format!("{wanted} {}", quoted(asked)),
        ));
    }
    if !opened.checks.hash {
        let show = |hash| format!("hash {}", hex::encode_upper(hash));
        return Err(Mismatch::new(Aspect::Hash, show(opened.hash), show(Codec::STANDARD.hash(&opened.plaintext))));
    }
    Ok(())
}

fn judge_padding(order: &Order, opened: &Opened) -> Result<(), Mismatch> {
    let (length, most) = (opened.plaintext.codes.len(), opened.plaintext.padding);
    // Seven spare bits and one NUL are the same on the wire.
    let ends_on_a_byte = (HEADER_BITS + 7 * (length + most)).is_multiple_of(8);
    let least = most.saturating_sub(ends_on_a_byte.into());
    let wanted = order.request.padding.or((order.expect == Encrypted::Unpadded).then_some(0));
    let got = || format!("{length} characters and {least} of padding");
    match wanted {
        Some(count) if !(least..=most).contains(&count) => {
            Err(Mismatch::new(Aspect::Padding, got(), format!("{count} of padding")))
        }
        _ if length + least > MAX_TEXT => {
            Err(Mismatch::new(Aspect::Length, got(), format!("at most {MAX_TEXT} together")))
        }
        _ => Ok(()),
    }
}
