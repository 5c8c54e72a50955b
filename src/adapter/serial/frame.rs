//! The frames of the checked line. `adapters/c/iop_line.c` is the other side, and `docs/firmware.md` has the format.

use crc::{CRC_32_ISO_HDLC, Crc};

const CRC: Crc<u32> = Crc::<u32>::new(&CRC_32_ISO_HDLC);
const START: u8 = b'@';
const END: u8 = b'*';
const NUMBER_DIGITS: usize = 8;
/// In a request, this stands before a byte whose bit 5 is inverted.
const ESCAPE: char = '~';

/// What a frame means. We send capital letters and the device small ones, so an echo is never taken for an answer.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(u8)]
pub(crate) enum Kind {
    /// The numbers go on from this one.
    Open = b'O',
    /// A part of a request, after which more follow.
    Part = b'P',
    LastPart = b'L',
    /// What became of the frame with this number?
    Query = b'Q',
    /// The device has used the frame. After `Open`, the content is how many bytes a part may have.
    Accepted = b'a',
    Reply = b'r',
    /// The device still waits for the frame with this number.
    Missing = b'm',
    /// The device knows nothing of this number, so it has restarted.
    Unknown = b'u',
}

impl Kind {
    const ALL: [Kind; 8] = {
        use Kind::*;
        [Open, Part, LastPart, Query, Accepted, Reply, Missing, Unknown]
    };

    pub(super) fn is_from_device(self) -> bool {
        (self as u8).is_ascii_lowercase()
    }
}

#[derive(Debug, PartialEq, Eq)]
pub(crate) struct Frame<'a> {
    pub(crate) kind: Kind,
    pub(crate) number: u32,
    pub(crate) content: &'a [u8],
}

impl Frame<'_> {
    /// The frame with its line feed.
    pub(crate) fn to_line(&self) -> Vec<u8> {
        let mut checked = format!("{}{:08x}", char::from(self.kind as u8), self.number).into_bytes();
        checked.extend(self.content);
        [&[START], checked.as_slice(), &[END], format!("{:08x}\n", CRC.checksum(&checked)).as_bytes()].concat()
    }

    /// The intact frame at the end of `line`. A prompt or noise may stand before it.
    pub(crate) fn find(line: &[u8]) -> Option<Frame<'_>> {
        /// Noise must not cost quadratic time.
        const MOST_STARTS: usize = 8;
        let (before, checksum) = split_off_checksum(line)?;
        starts(before)
            .take(MOST_STARTS)
            .find_map(|(at, frame)| (CRC.checksum(&before[at + 1..]) == checksum).then_some(frame))
    }
}

/// Whether `line` has the start or the end of a frame.
pub(super) fn has_remains(line: &[u8]) -> bool {
    split_off_checksum(line).is_some() || starts(line).next().is_some()
}

fn split_off_checksum(line: &[u8]) -> Option<(&[u8], u32)> {
    let end = line.iter().rposition(|&byte| byte == END)?;
    Some((&line[..end], split_off_number(&line[end + 1..])?.0))
}

/// Each place where a frame may start, with the frame that would reach from there to the end.
fn starts(bytes: &[u8]) -> impl Iterator<Item = (usize, Frame<'_>)> {
    (0..bytes.len()).filter_map(|at| {
        let [START, letter, rest @ ..] = &bytes[at..] else { return None };
        let kind = Kind::ALL.into_iter().find(|kind| *kind as u8 == *letter)?;
        let (number, content) = split_off_number(rest)?;
        Some((at, Frame { kind, number, content }))
    })
}

fn split_off_number(bytes: &[u8]) -> Option<(u32, &[u8])> {
    let (digits, rest) = bytes.split_at_checked(NUMBER_DIGITS)?;
    let mut number = [0; 4];
    hex::decode_to_slice(digits, &mut number).ok()?;
    Some((u32::from_be_bytes(number), rest))
}

/// Cuts a request into parts of at most `capacity` bytes.
///
/// No part holds `{` or `@`. So what is left of a damaged frame is never taken for a plain request or for a new frame.
pub(super) fn parts_of(request: &str, capacity: usize) -> Vec<String> {
    let (mut parts, mut part) = (Vec::new(), String::new());
    for character in request.chars() {
        let is_escaped = ['{', char::from(START), ESCAPE].contains(&character);
        if part.len() + character.len_utf8() + usize::from(is_escaped) > capacity {
            parts.push(std::mem::take(&mut part));
        }
        if is_escaped {
            part.extend([ESCAPE, char::from(character as u8 ^ 0x20)]);
        } else {
            part.push(character);
        }
    }
    parts.push(part);
    parts
}

#[cfg(test)]
mod tests {
    use super::*;

    const REPLY: Frame = Frame { kind: Kind::Reply, number: 42, content: br#"{"id":7,"display":"a@r00000001*b"}"# };

    /// The checksum is that of Python's `zlib.crc32`.
    #[test]
    fn a_frame_has_the_documented_form() {
        let frame = Frame { kind: Kind::LastPart, number: 42, content: br#"~["id":7,"op":"clock"}"# };
        assert_eq!(frame.to_line(), b"@L0000002a~[\"id\":7,\"op\":\"clock\"}*2c6b8171\n");
    }

    #[test]
    fn a_frame_is_found_between_a_prompt_and_a_colour_code() {
        let line = [b"root@a00000000> ", REPLY.to_line().trim_ascii_end(), b"\x1B[m"].concat();
        assert_eq!(Frame::find(&line), Some(REPLY));
    }

    #[test]
    fn no_lost_bytes_and_no_flipped_bit_give_another_frame() {
        let line = REPLY.to_line().trim_ascii_end().to_vec();
        for (at, size) in (0..line.len()).flat_map(|at| (0..8).map(move |size| (at, size))) {
            let shorter = [&line[..at], &line[line.len().min(at + size + 1)..]].concat();
            assert_eq!(Frame::find(&shorter), None);
            let mut flipped = line.clone();
            flipped[at] ^= 1 << size;
            // A digit of the checksum means the same as a capital.
            assert!(Frame::find(&flipped).is_none_or(|frame| frame == REPLY));
        }
    }

    #[test]
    fn neither_an_escape_nor_an_umlaut_is_cut_in_two() {
        assert_eq!(parts_of("abc{ü@~xü", 4), ["abc", "~[ü", "~`~^", "xü"]);
    }
}
