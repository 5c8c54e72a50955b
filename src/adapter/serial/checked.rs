//! Requests in numbered frames with a checksum.
//!
//! One frame is on its way at a time. The device uses each number once, and answers a number that it has used with the
//! same answer as before. So whatever was damaged can be sent again, and nothing acts twice. A device that has
//! restarted no longer knows the numbers, and says so in place of acting.

use std::time::{Duration, Instant};

use super::SerialError;
use super::connection::{Arrival, Connection};
use super::frame::{self, Frame, Kind};

/// After so much silence, the device is asked what became of a frame. A slow device is asked less and less often.
const FIRST_QUERY: Duration = Duration::from_millis(250);
/// A key file has thousands of parts, and the device has little to do for each.
const FIRST_QUERY_FOR_A_PART: Duration = Duration::from_millis(60);
/// A device may not claim less room than this, or a character might not fit.
const SMALLEST_PART_BYTES: usize = 16;

/// A device that has agreed on the numbers.
pub(super) struct CheckedLine {
    /// That of the last frame.
    number: u32,
    part_bytes: usize,
}

/// What became of a frame, or of a whole request.
pub(super) enum Outcome {
    /// The content of the device's answer.
    Answered(Vec<u8>),
    Restarted,
    NoAnswer,
}

impl CheckedLine {
    /// Returns `None` if the device has not agreed within `patience`.
    pub(super) fn open(connection: &mut Connection, patience: Duration) -> Result<Option<CheckedLine>, SerialError> {
        // With a random start, no late answer to an earlier process fits one of our frames.
        let number = getrandom::u32().unwrap_or_else(|_| std::process::id());
        let Outcome::Answered(room) = deliver(connection, &Frame { kind: Kind::Open, number, content: &[] }, patience)?
        else {
            return Ok(None);
        };
        let part_bytes = String::from_utf8_lossy(&room).parse().unwrap_or(0).max(SMALLEST_PART_BYTES);
        Ok(Some(CheckedLine { number, part_bytes }))
    }

    /// The device may take `patience` for each part of the request.
    pub(super) fn ask(
        &mut self,
        connection: &mut Connection,
        request: &str,
        patience: Duration,
    ) -> Result<Outcome, SerialError> {
        let mut parts = frame::parts_of(request, self.part_bytes).into_iter().peekable();
        let mut outcome = Outcome::Answered(Vec::new());
        while let (Outcome::Answered(_), Some(part)) = (&outcome, parts.next()) {
            let kind = if parts.peek().is_some() { Kind::Part } else { Kind::LastPart };
            self.number = self.number.wrapping_add(1);
            outcome = deliver(connection, &Frame { kind, number: self.number, content: part.as_bytes() }, patience)?;
        }
        Ok(outcome)
    }
}

fn deliver(connection: &mut Connection, frame: &Frame, patience: Duration) -> Result<Outcome, SerialError> {
    let whole = frame.to_line();
    // A query is short, so it does not fill the buffer of a device that is only busy.
    let query = if frame.kind == Kind::Open {
        whole.clone()
    } else {
        Frame { kind: Kind::Query, content: &[], ..*frame }.to_line()
    };
    let shortest = if frame.kind == Kind::Part { FIRST_QUERY_FOR_A_PART } else { FIRST_QUERY };
    let arrived = connection.send(&whole)?;
    let (mut deadline, mut interval) = (arrived + patience, shortest);
    let (mut query_at, mut unended_bytes) = (arrived + interval, 0);
    while Instant::now() < deadline {
        match connection.receive(query_at.min(deadline))? {
            Arrival::Line(line) => match answer_to(frame, &line, connection) {
                Some(Frame { kind: Kind::Accepted | Kind::Reply, content, .. }) => {
                    return Ok(Outcome::Answered(content.to_vec()));
                }
                Some(Frame { kind: Kind::Missing, .. }) => {
                    connection.heard.bad_frames += 1;
                    interval = shortest;
                    query_at = connection.send(&whole)? + interval;
                }
                Some(_) => return Ok(Outcome::Restarted),
                None => {}
            },
            Arrival::PortReturned(gone) => (deadline, query_at) = (deadline + gone, Instant::now()),
            Arrival::Nothing => {
                // On a slow line, a long answer may still be arriving.
                let unended = connection.unended_line();
                let has_grown = std::mem::replace(&mut unended_bytes, unended.len()) < unended.len();
                if has_grown && frame::has_remains(unended) {
                    query_at = Instant::now() + shortest;
                } else {
                    // Several queries must still fit into the time that is left.
                    let left = deadline.saturating_duration_since(Instant::now());
                    interval = (interval * 2).min(left / 4).max(shortest);
                    query_at = connection.send(&query)? + interval;
                }
            }
        }
    }
    Ok(Outcome::NoAnswer)
}

/// The device's answer to `sent`, if `line` is one. Any other line is noted as what it is.
fn answer_to<'a>(sent: &Frame, line: &'a [u8], connection: &mut Connection) -> Option<Frame<'a>> {
    match Frame::find(line) {
        Some(frame) if frame.kind.is_from_device() => return Some(frame).filter(|frame| frame.number == sent.number),
        Some(_) => connection.heard.has_echo = true,
        // It is not logged, since a key in a damaged echo could not be recognised.
        None if frame::has_remains(line) => connection.heard.bad_frames += 1,
        None => connection.skip(line),
    }
    None
}
