//! The three checks of Part 1 B6.2.1: hash, CRC and marker.

use crate::adapter::hello::Role;
use crate::adapter::protocol::Status;
use crate::diagnosis::lab::Lab;
use crate::diagnosis::lab::device::Device;
use crate::diagnosis::lab::message::Message;
use crate::diagnosis::lab::reading::{read, reads_right_message};
use crate::diagnosis::mistakes::misbehaviour::Misbehaviour;
use crate::diagnosis::mistakes::rule::Rule;
use crate::diagnosis::search::{all_where, require};
use crate::standards::boskrypt::message::HASH_BYTES;
use crate::standards::boskrypt::receiver::{self, Mode};

pub(super) fn examine(lab: &mut Lab) {
    lab.probe(Rule::DamagedText, damaged_text);
    lab.probe_everywhere(Rule::HashCheck, whole_hash);
    lab.probe(Rule::HashCheck, hash_bits);
    lab.probe(Rule::HashCheck, hash_with_zero);
    lab.probe(Rule::HashCheck, blank_hash);
    lab.probe_everywhere(Rule::CrcCheck, whole_crc);
    lab.probe(Rule::CrcCheck, crc_bits);
    lab.probe_everywhere(Rule::MarkerCheck, whole_marker);
    lab.probe(Rule::MarkerCheck, marker_letters);
}

fn damaged_text(lab: &mut Lab) -> Option<Misbehaviour> {
    reads_right_message(lab)?;
    let message = Message::new(lab).damaged();
    let reading = read(lab, &message)?;
    match reading.status? {
        Status::Undecodable => Some(Misbehaviour::DamagedUnreadable),
        Status::Damaged if reading.text.is_empty() => Some(Misbehaviour::DamagedWithoutText),
        _ => None,
    }
}

fn is_siren(lab: &Lab) -> bool {
    lab.role == Role::Receiver && lab.hello.device() == receiver::Device::Siren
}

/// `None` for a product without that mode.
fn rings_in_crypto_only_mode(lab: &mut Lab, message: &Message) -> Option<bool> {
    let mut device = Device::with(lab, |settings| settings.mode = Mode::CryptoOnly)?;
    device.rings(&Message { to: device.to, ..message.clone() })
}

fn passes_as_intact(lab: &mut Lab, message: &Message) -> Option<bool> {
    if is_siren(lab) {
        // A siren need not warn of damage.
        return rings_in_crypto_only_mode(lab, message);
    }
    Some(read(lab, message)?.is_exactly(message))
}

fn whole_hash(lab: &mut Lab) -> Option<Misbehaviour> {
    reads_right_message(lab)?;
    let message = Message::new(lab).damaged();
    // On a siren this looks the same as a crypto-only mode that lets damage through, which another probe states.
    require(!is_siren(lab) && passes_as_intact(lab, &message)?)?;
    if lab.role == Role::Decoder || rings_in_crypto_only_mode(lab, &message) == Some(true) {
        Some(Misbehaviour::HashNotChecked)
    } else {
        Some(Misbehaviour::DamageNotShown)
    }
}

/// The control of the probes for a partial check.
fn checks_hash(lab: &mut Lab) -> Option<()> {
    let message = Message::new(lab);
    require(passes_as_intact(lab, &message)? && !passes_as_intact(lab, &message.damaged())?)
}

fn hash_of(lab: &Lab, message: &Message) -> [u8; HASH_BYTES] {
    lab.codec.hash(&lab.codec.plaintext(&message.text, message.padding))
}

/// A message whose hash has a zero in its second byte, or none at all.
fn message_with_zero(lab: &mut Lab, has_zero: bool) -> Option<Message> {
    for number in 0..10_000 {
        let message = Message::of(lab, &format!("{number:04}-PROBE"));
        let hash = hash_of(lab, &message);
        if (has_zero && hash[1] == 0) || (!has_zero && !hash.contains(&0)) {
            return Some(message);
        }
    }
    None
}

fn hash_bits(lab: &mut Lab) -> Option<Misbehaviour> {
    checks_hash(lab)?;
    let message = message_with_zero(lab, false)?;
    let mut is_ignored = |bit: u32| passes_as_intact(lab, &Message { hash_xor: 1 << bit, ..message.clone() });
    // The outer bits of each byte show whether all forty are worth a try.
    require(!all_where([0, 7, 8, 15, 16, 23, 24, 31, 32, 39], &mut is_ignored)?.is_empty())?;
    let bits = all_where(0..40, is_ignored)?;
    Some(Misbehaviour::HashPartlyChecked {
        count: 40 - bits.len() as u32,
        ignored: bits.iter().map(|bit| 1 << bit).sum(),
    })
}

fn hash_with_zero(lab: &mut Lab) -> Option<Misbehaviour> {
    checks_hash(lab)?;
    let after_zero = Message { hash_xor: 0xFF_FFFF_0000, ..message_with_zero(lab, true)? };
    passes_as_intact(lab, &after_zero)?.then_some(Misbehaviour::HashEndsAtZero)
}

fn blank_hash(lab: &mut Lab) -> Option<Misbehaviour> {
    checks_hash(lab)?;
    let message = message_with_zero(lab, false)?;
    let hash = hash_of(lab, &message).iter().rev().fold(0, |sum, &byte| sum << 8 | u64::from(byte));
    let blanks = all_where([hash, !hash], |hash_xor| passes_as_intact(lab, &Message { hash_xor, ..message.clone() }))?;
    require(!blanks.is_empty())?;
    Some(Misbehaviour::BlankHashAccepted)
}

fn is_decrypted(lab: &mut Lab, message: &Message) -> Option<bool> {
    Some(read(lab, message)?.reveals(message))
}

/// Tells a check that is missing from one that a right hash overrules.
fn missing_check(
    lab: &mut Lab,
    message: &Message,
    missing: Misbehaviour,
    overruled: Misbehaviour,
) -> Option<Misbehaviour> {
    reads_right_message(lab)?;
    require(is_decrypted(lab, message)?)?;
    let only_damaged = Message::new(lab).damaged();
    let is_overruled = is_decrypted(lab, &only_damaged)? && !is_decrypted(lab, &message.damaged())?;
    Some(if is_overruled { overruled } else { missing })
}

fn whole_crc(lab: &mut Lab) -> Option<Misbehaviour> {
    let message = Message { crc_xor: 0xFF, ..Message::new(lab) };
    missing_check(lab, &message, Misbehaviour::CrcNotChecked, Misbehaviour::HashExcusesCrc)
}

fn crc_bits(lab: &mut Lab) -> Option<Misbehaviour> {
    let message = Message::new(lab);
    let bits = all_where(0..8, |bit: u32| is_decrypted(lab, &Message { crc_xor: 1 << bit, ..message.clone() }))?;
    require((1..8).contains(&bits.len()))?;
    Some(Misbehaviour::CrcPartlyChecked {
        count: 8 - bits.len() as u32,
        ignored: bits.iter().map(|bit| 1 << bit).sum(),
    })
}

fn whole_marker(lab: &mut Lab) -> Option<Misbehaviour> {
    require(!lab.codec.marker.is_empty())?;
    let message = Message { marker: Some(b"WXYZ"), ..Message::new(lab) };
    missing_check(lab, &message, Misbehaviour::MarkerNotChecked, Misbehaviour::HashExcusesMarker)
}

fn marker_letters(lab: &mut Lab) -> Option<Misbehaviour> {
    const WRONG: [(char, &[u8]); 4] = [('E', b"XNCR"), ('N', b"EXCR"), ('C', b"ENXR"), ('R', b"ENCX")];
    require(lab.codec.marker == b"ENCR")?;
    let message = Message::new(lab);
    let ignored =
        all_where(WRONG, |(_, marker)| is_decrypted(lab, &Message { marker: Some(marker), ..message.clone() }))?;
    require((1..4).contains(&ignored.len()))?;
    Some(Misbehaviour::MarkerPartlyChecked { letters: ignored.iter().map(|(letter, _)| letter).collect() })
}
