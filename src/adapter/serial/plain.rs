//! Requests as plain lines of JSON, whose replies are found among whatever else the device prints.
//!
//! Nothing shows whether a request has arrived. So only `hello` is ever repeated, since any other could act twice.

use std::time::{Duration, Instant};

use serde::Deserialize;
use serde::de::IgnoredAny;

use super::SerialError;
use super::connection::{Arrival, Connection};
use crate::adapter::protocol::Request;
use crate::adapter::wire;

/// Many boards restart when their port is opened, and miss what is sent while they boot.
const HELLO_INTERVAL: Duration = Duration::from_secs(1);

/// What a line from the device is to the current request.
#[derive(Debug, PartialEq, Eq)]
pub(crate) enum Line<'a> {
    /// The reply, without a prompt or other text around it.
    Reply(&'a [u8]),
    Echo,
    Other,
}

pub(crate) fn classify(line: &[u8], id: u64) -> Line<'_> {
    #[derive(Deserialize)]
    struct Envelope {
        /// Some JSON libraries know floating-point numbers only.
        id: f64,
        op: Option<IgnoredAny>,
    }
    for start in (0..line.len()).filter(|&at| line[at] == b'{') {
        let mut objects = serde_json::Deserializer::from_slice(&line[start..]).into_iter::<Envelope>();
        match objects.next() {
            Some(Ok(Envelope { op: Some(_), .. })) => {}
            Some(Ok(envelope)) if envelope.id == id as f64 => {
                return Line::Reply(&line[start..start + objects.byte_offset()]);
            }
            _ => {}
        }
    }
    if line.windows(5).any(|window| window == b"\"op\":") { Line::Echo } else { Line::Other }
}

/// Sends `request` once. Returns `None` if no reply has come within `patience`, or, with `ends_with_the_port`, as
/// soon as the port has been gone.
pub(super) fn ask(
    connection: &mut Connection,
    id: u64,
    request: &str,
    patience: Duration,
    ends_with_the_port: bool,
) -> Result<Option<Vec<u8>>, SerialError> {
    let mut deadline = connection.send(format!("{request}\n").as_bytes())? + patience;
    loop {
        match connection.receive(deadline)? {
            Arrival::Line(line) => match classify(&line, id) {
                Line::Reply(reply) => return Ok(Some(reply.to_vec())),
                Line::Echo => connection.heard.has_echo = true,
                Line::Other => connection.skip(&line),
            },
            Arrival::PortReturned(_) if ends_with_the_port => return Ok(None),
            Arrival::PortReturned(gone) => deadline += gone,
            Arrival::Nothing => {
                connection.heard.has_unended_reply = matches!(classify(connection.unended_line(), id), Line::Reply(_));
                return Ok(None);
            }
        }
    }
}

/// Like `ask`, for a request at which the device may really wait for so long, which can be days.
///
/// A device answers in order. So if it answers a later `hello` first, the request or its reply is lost.
pub(super) fn ask_to_wait(
    connection: &mut Connection,
    id: u64,
    request: &str,
    wait: Duration,
) -> Result<Option<Vec<u8>>, SerialError> {
    /// They pile up in the buffer of a device that waits.
    const MOST_HELLOS: usize = 3;
    let timeout = connection.settings.timeout;
    if let Some(reply) = ask(connection, id, request, timeout, false)? {
        return Ok(Some(reply));
    }
    let (deadline, (own_id, hello)) = (Instant::now() + wait, own_hello(id));
    for count in 1..=MOST_HELLOS {
        let arrived = connection.send(format!("\n{hello}\n").as_bytes())?;
        let end = if count < MOST_HELLOS { deadline.min(arrived + HELLO_INTERVAL) } else { deadline };
        while let Arrival::Line(line) = connection.receive(end)? {
            match (classify(&line, id), classify(&line, own_id)) {
                // The line feed ends what an overflow may have left of a `hello`.
                (Line::Reply(reply), _) => return connection.send(b"\n").map(|_| Some(reply.to_vec())),
                (_, Line::Reply(_)) => return Ok(None),
                (Line::Echo, _) => {}
                (Line::Other, _) => connection.skip(&line),
            }
        }
    }
    Ok(None)
}

/// A `hello` of our own after the request with this `id`, with an `id` that no request of a run reaches.
pub(super) fn own_hello(id: u64) -> (u64, String) {
    let own_id = id.saturating_add(1_000_000_000);
    (own_id, wire::to_line(own_id, &Request::HELLO))
}

/// Sends `hello` until it is answered. Returns `None` if that takes longer than `patience`.
pub(super) fn greet(
    connection: &mut Connection,
    id: u64,
    hello: &str,
    patience: Duration,
) -> Result<Option<Vec<u8>>, SerialError> {
    let deadline = Instant::now() + patience;
    // The first line feed ends whatever an earlier, interrupted run has left in the device's buffer.
    let hello = format!("\n{hello}");
    while let Some(left) = deadline.checked_duration_since(Instant::now()) {
        if let Some(reply) = ask(connection, id, &hello, left.min(HELLO_INTERVAL), true)? {
            return Ok(Some(reply));
        }
    }
    Ok(None)
}

#[cfg(test)]
mod tests {
    use rstest::rstest;

    use super::*;

    #[rstest]
    #[case(br#"{"id":7,"time":5}"#, br#"{"id":7,"time":5}"#)]
    #[case(br#"{"time":5,"id":7.0}"#, br#"{"time":5,"id":7.0}"#)]
    #[case(b"\xFF\0uart:~$ {x} {\"id\":7}\x1B[m> ", br#"{"id":7}"#)]
    #[case(br#"{"id":7,"op":"confirm"}{"id":7}"#, br#"{"id":7}"#)]
    // The harness explains a reply that is not UTF-8, so it must get it unchanged.
    #[case(b"{\"id\":7,\"text\":\"T\xFCr\"}", b"{\"id\":7,\"text\":\"T\xFCr\"}")]
    fn finds_the_reply_in_a_line(#[case] line: &[u8], #[case] reply: &[u8]) {
        assert_eq!(classify(line, 7), Line::Reply(reply));
    }

    #[rstest]
    #[case(r#"> {"id":7,"op":"clock"}"#, Line::Echo)]
    #[case(r#"{"id":7,"op":"decrypt","message":"{\"id\":7}"}"#, Line::Echo)]
    #[case(r#"{"id":7,"op":"reset","keys":[{"ric":1},{"ri"#, Line::Echo)]
    #[case(r#"{"id":6,"time":5}"#, Line::Other)]
    #[case(r#"{"id":7,"time":"#, Line::Other)]
    #[case(r#"{"level":"info","message":"booting"}"#, Line::Other)]
    fn nothing_else_counts_as_the_reply(#[case] line: &str, #[case] wanted: Line) {
        assert_eq!(classify(line.as_bytes(), 7), wanted);
    }
}
