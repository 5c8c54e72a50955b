//! A message that the harness gives to a receiver or a decoder.

use serde::{Deserialize, Serialize};

use super::step::{is_default, is_test_address, test_address, validate_text};
use super::values::{NamedKey, Text, Time};
use crate::adapter::protocol::RandomBits;
use crate::standards::boskrypt::address::Address;
use crate::standards::boskrypt::message::HEADER_BITS;

/// A message, what happens to it on air, and what must come of it.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(try_from = "Written<Expect>", into = "Written<Expect>", bound(serialize = "Expect: Clone + Serialize"))]
pub(crate) struct Transmission<Expect> {
    pub(crate) text: Text,
    pub(crate) to: Address,
    /// Without one, the key that the receiver holds for the address is used.
    pub(crate) key: Option<NamedKey>,
    pub(crate) source: Source,
    pub(crate) damage: Damage,
    pub(crate) expect: Expect,
    /// The start of the text that must be shown, if it is not just the part that the damage spares.
    pub(crate) starts_with: Option<String>,
    /// Another text that the display may show in place of `text`.
    pub(crate) or_shown_as: Option<String>,
    /// The wearer leaves a request for confirmation unanswered.
    pub(crate) unconfirmed: bool,
}

/// Where a message comes from.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Source {
    /// The harness encrypts the text.
    Encrypted(Encoding),
    /// The text goes on air unencrypted.
    Plain,
    /// This message goes on air. The step's text and the other fields say what it holds.
    Given { message: String, time: Option<Time>, index: Option<u8>, padding: usize },
    /// The sender under test encrypts the text.
    FromSender,
}

/// How the harness encrypts a text, rightly or wrongly.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Encoding {
    pub(crate) index: Option<u8>,
    /// Without one, the receiver's time is used.
    pub(crate) time: Option<Time>,
    /// The timestamp is so far ahead of `time`.
    pub(crate) offset_seconds: i64,
    pub(crate) random: Option<RandomBits>,
    /// The number of NUL characters after the text.
    pub(crate) padding: usize,
    /// Changes the CRC before encryption, so that everything else still holds.
    pub(crate) crc_xor: u8,
    /// Takes the place of `ENCR`.
    pub(crate) marker: Option<String>,
    /// Bits to invert before Base64, counted from the lowest bit of the first byte.
    pub(crate) flip: Vec<usize>,
}

/// What happens to the characters of a message on air.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Damage {
    pub(crate) replace: Option<Replacement>,
    /// The positions of the characters whose POCSAG checksum fails.
    pub(crate) bad: Vec<usize>,
    /// So many are dropped from the end.
    pub(crate) cut_characters: usize,
    /// At most so many are kept from the start.
    pub(crate) keep_characters: Option<usize>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Replacement {
    pub(crate) at: Vec<usize>,
    pub(crate) with: char,
}

impl<Expect> Transmission<Expect> {
    /// An encrypted and undamaged message to the test address.
    pub(crate) fn new(text: Text, expect: Expect) -> Transmission<Expect> {
        Transmission {
            text,
            to: Address::TEST,
            key: None,
            source: Source::Encrypted(Encoding::default()),
            damage: Damage::default(),
            expect,
            starts_with: None,
            or_shown_as: None,
            unconfirmed: false,
        }
    }

    pub(crate) fn is_plain(&self) -> bool {
        self.source == Source::Plain
    }

    pub(crate) fn is_given(&self) -> bool {
        matches!(self.source, Source::Given { .. })
    }

    /// `None` unless the harness encrypts the text.
    pub(crate) fn encoding(&self) -> Option<&Encoding> {
        if let Source::Encrypted(encoding) = &self.source { Some(encoding) } else { None }
    }

    /// Changes how the harness encrypts the text. A message from another source stays as it is.
    pub(crate) fn change_encoding(&mut self, change: impl FnOnce(&mut Encoding)) {
        if let Source::Encrypted(encoding) = &mut self.source {
            change(encoding);
        }
    }

    pub(crate) fn index(&self) -> Option<u8> {
        match self.source {
            Source::Encrypted(Encoding { index, .. }) | Source::Given { index, .. } => index,
            Source::Plain | Source::FromSender => None,
        }
    }

    /// The number of characters in the text and its padding.
    pub(crate) fn padded_length(&self) -> usize {
        self.text.length().saturating_add(self.padding())
    }

    pub(crate) fn padding(&self) -> usize {
        match self.source {
            Source::Encrypted(Encoding { padding, .. }) | Source::Given { padding, .. } => padding,
            Source::Plain | Source::FromSender => 0,
        }
    }

    pub(crate) fn offset_seconds(&self) -> i64 {
        self.encoding().map_or(0, |encoding| encoding.offset_seconds)
    }

    pub(crate) fn has_wrong_crc(&self) -> bool {
        self.encoding().is_some_and(|encoding| encoding.crc_xor != 0)
    }

    pub(crate) fn flipped_bits(&self) -> &[usize] {
        self.encoding().map_or(&[], |encoding| &encoding.flip)
    }

    pub(super) fn validate(&self) -> Result<(), String> {
        validate_text(&self.text, self.padding())?;
        let bits = (HEADER_BITS + 7 * self.padded_length()).next_multiple_of(8);
        match self.flipped_bits().iter().find(|&&bit| bit >= bits) {
            Some(bit) => Err(format!("cannot flip bit {bit} of a message of {bits} bits")),
            None => Ok(()),
        }
    }
}

/// A transmission as a suite file has it, with all fields side by side.
#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct Written<Expect> {
    #[serde(default)]
    text: Text,
    #[serde(default = "test_address", skip_serializing_if = "is_test_address")]
    to: Address,
    key: Option<NamedKey>,
    index: Option<u8>,
    time: Option<Time>,
    #[serde(default, skip_serializing_if = "is_default")]
    offset: i64,
    random: Option<RandomBits>,
    #[serde(default, skip_serializing_if = "is_default")]
    padding: usize,
    #[serde(default, skip_serializing_if = "is_default")]
    plain: bool,
    message: Option<String>,
    #[serde(default, skip_serializing_if = "is_default")]
    from_sender: bool,
    #[serde(default, skip_serializing_if = "is_default")]
    crc_xor: u8,
    marker: Option<String>,
    #[serde(default, skip_serializing_if = "is_default")]
    flip: Vec<usize>,
    replace: Option<Replacement>,
    #[serde(default, skip_serializing_if = "is_default")]
    bad: Vec<usize>,
    #[serde(default, skip_serializing_if = "is_default")]
    cut: usize,
    keep: Option<usize>,
    expect: Expect,
    starts_with: Option<String>,
    or_shown_as: Option<String>,
    #[serde(default, skip_serializing_if = "is_default")]
    unconfirmed: bool,
}

impl<Expect> TryFrom<Written<Expect>> for Transmission<Expect> {
    type Error = &'static str;

    fn try_from(written: Written<Expect>) -> Result<Transmission<Expect>, &'static str> {
        let Written { index, time, offset, random, padding, crc_xor, marker, flip, .. } = written;
        let is_spoilt = crc_xor != 0 || marker.is_some() || !flip.is_empty();
        let source = match written.message {
            _ if written.from_sender => Source::FromSender,
            Some(message) => Source::Given { message, time, index, padding },
            None if written.plain => Source::Plain,
            None => Source::Encrypted(Encoding {
                index,
                time,
                offset_seconds: offset,
                random,
                padding,
                crc_xor,
                marker,
                flip,
            }),
        };
        if is_spoilt && !matches!(source, Source::Encrypted(_)) {
            return Err("`crc_xor`, `marker` and `flip` need a message that the harness encrypts");
        }
        let Written { text, to, key, replace, bad, cut, keep, expect, starts_with, or_shown_as, unconfirmed, .. } =
            written;
        let damage = Damage { replace, bad, cut_characters: cut, keep_characters: keep };
        Ok(Transmission { text, to, key, source, damage, expect, starts_with, or_shown_as, unconfirmed })
    }
}

impl<Expect> From<Transmission<Expect>> for Written<Expect> {
    fn from(step: Transmission<Expect>) -> Written<Expect> {
        let (plain, from_sender) = (step.source == Source::Plain, step.source == Source::FromSender);
        let (message, encoding) = match step.source {
            Source::Encrypted(encoding) => (None, encoding),
            Source::Given { message, time, index, padding } => {
                (Some(message), Encoding { time, index, padding, ..Encoding::default() })
            }
            Source::Plain | Source::FromSender => (None, Encoding::default()),
        };
        Written {
            text: step.text,
            to: step.to,
            key: step.key,
            index: encoding.index,
            time: encoding.time,
            offset: encoding.offset_seconds,
            random: encoding.random,
            padding: encoding.padding,
            plain,
            message,
            from_sender,
            crc_xor: encoding.crc_xor,
            marker: encoding.marker,
            flip: encoding.flip,
            replace: step.damage.replace,
            bad: step.damage.bad,
            cut: step.damage.cut_characters,
            keep: step.damage.keep_characters,
            expect: step.expect,
            starts_with: step.starts_with,
            or_shown_as: step.or_shown_as,
            unconfirmed: step.unconfirmed,
        }
    }
}
