//! The one reader for what a POCSAG monitor prints. `decode` and the bench both use it.
//!
//! Reading has two steps. [`Log`] cuts a stream into pages by the layout of its lines, and `Page::hear` finds the
//! message in a page. [`Paste`] does both for text that a person has copied.

mod batches;
mod colours;
mod controls;
mod date;
mod escapes;
mod guess;
mod hear;
mod layout;
pub(crate) mod lines;
mod log;
mod newer_cipher;
mod numeric;
mod paste;
mod search;
#[cfg(test)]
mod tests;
pub(crate) mod time;

pub(crate) use log::{Log, Record};
pub(crate) use newer_cipher::NewerCipher;
pub(crate) use paste::{Doubt, Paste};

use crate::standards::boskrypt::Key;
use crate::standards::boskrypt::address::{Address, Sub};
use crate::standards::boskrypt::message::Opened;
use time::LogTime;

/// Gives the key for an address, if the line has one, and for the key index in a message's IV.
pub(crate) type Keys<'a> = &'a dyn Fn(Option<Address>, u8) -> Option<Key>;

/// Stands in a page's text where a monitor, a terminal or a mail program has broken the line.
/// A CR or LF in the text, in contrast, was on air.
const LINE_BREAK: char = '\u{2028}';

/// What a page holds.
#[derive(Clone, Debug)]
pub(crate) struct Heard {
    /// The address, if the line gives both the RIC and the sub-address.
    pub(crate) address: Option<Address>,
    /// The RIC, which some lines give without a sub-address.
    pub(crate) ric: Option<u32>,
    pub(crate) time: Option<LogTime>,
    pub(crate) content: Content,
    /// The ciphertext alone, or the plain text. A wrong or garbled character is never corrected.
    pub(crate) message: String,
    /// The key that was tried on the message.
    pub(crate) key: Option<Key>,
    /// The message as the standard reads it with that key, whether or not its checks hold.
    pub(crate) opened: Option<Opened>,
    pub(crate) remarks: Vec<Remark>,
}

/// The kind of text in a page.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Content {
    /// The CRC of the IV and the marker hold under the key, so this is a BOSKRYPT message.
    Verified,
    /// It looks encrypted, but the key is another one, the sender is wrong, or a character is garbled.
    Ciphertext,
    Plain,
    ToneOnly,
}

/// Something that the reader did to find the message, or saw beside it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Remark {
    /// This text stood before the message.
    Before(String),
    /// This text stood after the message.
    After(String),
    /// The text around the message seems to have been on air too. This is the page's whole text.
    WholePage(String),
    /// The page ended with these control characters or markers, other than the usual NUL, EOT and ETX.
    Ending(String),
    /// The monitor read silence after the message, so the signal broke off.
    Silence,
    /// Blanks or line breaks were taken out of the message.
    Joined,
    /// The monitor printed the page as numeric digits, and they were converted.
    FromDigits,
    /// The page was printed as numeric digits, but it also reads as this plain text.
    DigitsAsText(String),
    /// The monitor printed the page in Skyper's shifted alphabet.
    Skyper,
    /// These characters are not Base64. IV and marker hold once they are replaced. Positions count from 1.
    BadCharacters(Vec<(usize, char)>),
    /// The message is probably not BOSKRYPT at all.
    NewerCipher(NewerCipher),
    /// The page is no Base64, and has far more control characters than any text. It may be in a maker's own cipher.
    OtherCipher,
}

impl Heard {
    pub(crate) fn is_encrypted(&self) -> bool {
        matches!(self.content, Content::Verified | Content::Ciphertext)
    }

    /// Whether the CRC, the marker and the hash all hold.
    pub(crate) fn is_intact(&self) -> bool {
        self.opened.as_ref().is_some_and(|opened| opened.checks.is_intact())
    }

    /// Whether the line allows that the page went to `wanted`. A fast text alarm may use any sub-address.
    pub(crate) fn may_be_for(&self, wanted: Address) -> bool {
        let is_other_ric = self.ric.is_some_and(|ric| ric != wanted.ric);
        let is_other_sub = wanted.sub != Sub::E && self.address.is_some_and(|address| address.sub != wanted.sub);
        !is_other_ric && !is_other_sub
    }

    pub(crate) fn is_garbled(&self) -> bool {
        self.remarks.iter().any(|remark| matches!(remark, Remark::BadCharacters(_)))
    }

    pub(crate) fn is_newer_cipher(&self) -> bool {
        self.remarks.iter().any(|remark| matches!(remark, Remark::NewerCipher(_)))
    }
}
