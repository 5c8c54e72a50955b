//! Making the message of a step, and working out which of its characters the damage spares.

use crate::standards::boskrypt::message::{Codec, HEADER_BITS, IV_BYTES};
use crate::standards::boskrypt::receiver::rules::repair_with;
use crate::standards::boskrypt::{Decrypted, Iv, Key, charset, decrypt, septets};
use crate::suite::transmission::{Damage, Encoding, Transmission};

/// A message on its way, and what is known of it without decrypting it.
#[derive(Clone, Debug)]
pub(crate) struct Composed {
    pub(crate) message: String,
    pub(crate) bad: Vec<usize>,
    pub(crate) key: Key,
    pub(crate) text: String,
    pub(crate) time: Option<i64>,
    pub(crate) key_index: Option<u8>,
    /// The start and the end of the text that no damage touches.
    pub(crate) spared_start: String,
    pub(crate) spared_end: String,
    pub(crate) extent: Extent,
    pub(crate) is_plain: bool,
    /// Whether text and padding arrive as they were sent.
    pub(crate) is_untouched: bool,
    /// Whether a repair, or filling up after a cut, may restore the text by luck.
    pub(crate) may_heal: bool,
}

/// How much of a message is left after a cut.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Extent {
    Whole,
    /// Only padding or `=` is lost.
    WholeText,
    PartOfText,
    /// The cut is near the end of the marker, where a decoder's way of filling up bits decides.
    HeaderOnly,
    PartOfHeader,
}

/// The message before anything happens to it on air.
pub(crate) fn encrypt(encoding: &Encoding, key: &Key, iv: Iv, text: &str) -> String {
    let codec = Codec::STANDARD;
    let mut iv_bytes = codec.iv_bytes(iv);
    iv_bytes[IV_BYTES - 1] ^= encoding.crc_xor;
    let mut bytes = codec.seal_bytes(key, &iv_bytes, &codec.plaintext(text, encoding.padding));

    // In CTR mode, changing the ciphertext changes the same bits of the plaintext.
    let marker_at = (HEADER_BITS - 7 * codec.marker.len()) / 8;
    let other_marker = charset::encode(encoding.marker.as_deref().unwrap_or_default());
    let difference: Vec<u8> = codec.marker.iter().zip(other_marker).map(|(right, wrong)| right ^ wrong).collect();
    for (byte, change) in bytes[marker_at..].iter_mut().zip(septets::pack(&difference)) {
        *byte ^= change;
    }
    for bit in &encoding.flip {
        if let Some(byte) = bytes.get_mut(bit / 8) {
            *byte ^= 1 << (bit % 8);
        }
    }
    (codec.armor)(&bytes)
}

/// Applies the step's replacements and cut to `message`, which holds `text`.
pub(crate) fn transmit<Expect>(step: &Transmission<Expect>, key: Key, text: String, message: &str) -> Composed {
    let Damage { replace, bad, cut_characters, keep_characters } = &step.damage;
    let replaced = replace.as_ref().map(|replacement| replacement.at.as_slice()).unwrap_or_default();
    let full_length = message.chars().count();
    let kept = keep_characters.unwrap_or(full_length).min(full_length.saturating_sub(*cut_characters));
    let on_air =
        |(at, c)| replace.as_ref().filter(|_| replaced.contains(&at)).map_or(c, |replacement| replacement.with);
    let arrived: String = message.chars().take(kept).enumerate().map(on_air).collect();

    let characters: Vec<char> = text.chars().collect();
    let arrived_bits = arrived.trim_end_matches('=').chars().count() * 6 / 8 * 8;
    let surviving = if step.is_plain() { kept } else { arrived_bits.saturating_sub(HEADER_BITS) / 7 };
    let extent = match kept {
        _ if kept == full_length => Extent::Whole,
        _ if kept < (HEADER_BITS - 7) / 6 + 1 => Extent::PartOfHeader,
        _ if surviving == 0 => Extent::HeaderOnly,
        _ if surviving < characters.len() => Extent::PartOfText,
        _ => Extent::WholeText,
    };

    let touched_bits = step.flipped_bits().iter().copied().chain(replaced.iter().flat_map(|&at| bits_of_character(at)));
    let touched: Vec<usize> = if step.is_plain() {
        [replaced, bad].concat()
    } else {
        touched_bits.filter_map(|bit| Some(bit.checked_sub(HEADER_BITS)? / 7)).collect()
    };
    let is_cut = extent != Extent::Whole;
    let first_lost = touched.iter().copied().chain(is_cut.then_some(surviving)).min().unwrap_or(characters.len());
    let spared_end = match touched.iter().max() {
        Some(last) if !is_cut && stays_printable(&key, &arrived, replaced) => {
            characters.iter().skip(last + 1).collect()
        }
        _ => String::new(),
    };
    Composed {
        bad: bad.iter().copied().filter(|&at| at < kept).collect(),
        message: arrived,
        key,
        time: None,
        key_index: None,
        spared_start: step.starts_with.clone().unwrap_or_else(|| characters.iter().take(first_lost).collect()),
        spared_end,
        extent,
        is_plain: step.is_plain(),
        is_untouched: !is_cut && touched.is_empty(),
        may_heal: is_cut || !replaced.is_empty(),
        text,
    }
}

/// The bits that the Base64 character at `at` carries, numbered as in `flip`.
fn bits_of_character(at: usize) -> impl Iterator<Item = usize> {
    (0..6).map(move |bit| at.saturating_mul(6).saturating_add(bit) ^ 7)
}

/// A display may end at a control character, so what follows one is not asserted.
fn stays_printable(key: &Key, message: &str, replaced: &[usize]) -> bool {
    ['+', 'A', '/'].iter().all(|&stand_in| match decrypt(key, &repair_with(stand_in, message, replaced)) {
        Decrypted::Intact { text, .. } | Decrypted::Damaged { text, .. } => !text.contains(char::is_control),
        Decrypted::Undecodable => false,
    })
}
