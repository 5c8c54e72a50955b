//! Passes requests to a device on a serial port, one at a time, and finds its replies among whatever else it prints.

use std::io;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::mpsc::{self, Receiver, RecvTimeoutError, Sender};
use std::thread;
use std::time::{Duration, Instant};

use serde::Deserialize;
use serde::de::IgnoredAny;
use serial2::SerialPort;

use super::port::{self, LineSettings, PortError};
use crate::support::{redact, text};

/// The adapter protocol allows no longer reply, so the rest of a longer line is dropped.
const MAX_LINE_BYTES: usize = 1 << 20;
/// Many boards restart when their port is opened, and miss what is sent while they boot. So `hello` is repeated.
/// No other request is, because it could then take effect twice.
const HELLO_INTERVAL: Duration = Duration::from_secs(1);
/// How many of the device's last lines an error shows. The harness shows the last eight lines of an adapter's stderr.
const SHOWN_LINES: usize = 3;

/// Why a request got no reply.
#[derive(Debug, thiserror::Error)]
pub(crate) enum SerialError {
    #[error("the input is not a request of the adapter protocol; start this command through `run` or `smoke`")]
    NotARequest,
    #[error("lost the connection to {}: {cause}\nCheck the cable and the device's power.", port.display())]
    Lost { port: PathBuf, cause: io::Error },
    #[error("the device on {} takes no more data\nCheck that it runs, and the RTS and CTS lines if they are in use.", .0.display())]
    Blocked(PathBuf),
    #[error("{0}")]
    NoReply(String),
}

/// The fields of a request that decide how to wait for its reply.
#[derive(Deserialize)]
struct Request {
    id: u64,
    op: String,
    /// A device may really wait in `advance`.
    #[serde(default)]
    seconds: u32,
}

/// What a line from the device is to the current request.
#[derive(Debug, PartialEq, Eq)]
enum Line<'a> {
    /// The reply, without a prompt or other text around it.
    Reply(&'a [u8]),
    Echo,
    Other,
}

fn classify(line: &[u8], id: u64) -> Line<'_> {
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

/// What the device sent in place of a reply.
#[derive(Default)]
struct Heard {
    has_echo: bool,
    last_lines: Vec<String>,
}

impl Heard {
    fn keep(&mut self, line: &[u8]) {
        if self.last_lines.len() == SHOWN_LINES {
            self.last_lines.remove(0);
        }
        self.last_lines.push(printable(line));
    }
}

/// A device's log may hold keys, and noise may hold codes that steer a terminal.
fn printable(line: &[u8]) -> String {
    text::visible(&text::shorten(&redact::keys(&String::from_utf8_lossy(line)), 160))
}

/// A device on an open port.
pub(crate) struct SerialDevice {
    path: PathBuf,
    settings: LineSettings,
    /// How long the device may take for a reply, once the request has reached it.
    timeout: Duration,
    port: Arc<SerialPort>,
    chunks: Receiver<io::Result<Vec<u8>>>,
    /// Bytes that were received, but not yet taken as a line.
    pending: Vec<u8>,
}

impl SerialDevice {
    pub(crate) fn open(path: &Path, settings: LineSettings, timeout: Duration) -> Result<SerialDevice, PortError> {
        let port = Arc::new(port::open(path, settings, timeout)?);
        // A device that echoes would block on a long request if nobody read at the same time.
        let (sender, chunks) = mpsc::channel();
        let reader = Arc::clone(&port);
        thread::spawn(move || read_chunks(&reader, &sender));
        Ok(SerialDevice { path: path.to_owned(), settings, timeout, port, chunks, pending: Vec::new() })
    }

    /// Sends one line of JSON and returns the reply. Each line that is neither the reply nor an echo goes to `log`.
    pub(crate) fn ask(&mut self, line: &str, mut log: impl FnMut(&str)) -> Result<Vec<u8>, SerialError> {
        let request: Request = serde_json::from_str(line).map_err(|_| SerialError::NotARequest)?;
        let is_hello = request.op == "hello";
        // The first line feed ends whatever an earlier, interrupted run has left in the device's buffer.
        let bytes = if is_hello { format!("\n{line}\n") } else { format!("{line}\n") };

        // A write returns while the last bytes are still in the driver's buffer.
        let on_the_wire_until = Instant::now() + self.settings.time_to_send(bytes.len());
        self.send(&bytes)?;
        let patience = self.timeout + Duration::from_secs(request.seconds.into());
        let deadline = on_the_wire_until.max(Instant::now()) + patience;
        let mut repeat_at = if is_hello { on_the_wire_until + HELLO_INTERVAL } else { deadline };

        let mut heard = Heard::default();
        loop {
            while let Some(received) = self.take_line() {
                match classify(&received, request.id) {
                    Line::Reply(reply) => return Ok(reply.to_vec()),
                    Line::Echo => heard.has_echo = true,
                    Line::Other if received.trim_ascii().is_empty() => {}
                    Line::Other => {
                        log(&printable(&received));
                        heard.keep(&received);
                    }
                }
            }
            if Instant::now() >= deadline {
                return Err(SerialError::NoReply(self.explain_missing_reply(&request, patience, heard)));
            }
            if is_hello && Instant::now() >= repeat_at {
                self.send(&bytes)?;
                repeat_at += HELLO_INTERVAL + self.settings.time_to_send(bytes.len());
            }
            self.receive_until(deadline.min(repeat_at))?;
        }
    }

    fn send(&self, bytes: &str) -> Result<(), SerialError> {
        self.port.write_all(bytes.as_bytes()).map_err(|cause| match cause.kind() {
            io::ErrorKind::TimedOut => SerialError::Blocked(self.path.clone()),
            _ => self.lost(cause),
        })
    }

    fn lost(&self, cause: io::Error) -> SerialError {
        SerialError::Lost { port: self.path.clone(), cause }
    }

    fn receive_until(&mut self, end: Instant) -> Result<(), SerialError> {
        match self.chunks.recv_timeout(end.saturating_duration_since(Instant::now())) {
            Ok(Ok(chunk)) => {
                if self.pending.len() < MAX_LINE_BYTES || chunk.iter().any(is_line_end) {
                    self.pending.extend(chunk);
                }
                Ok(())
            }
            Ok(Err(cause)) => Err(self.lost(cause)),
            Err(RecvTimeoutError::Timeout) => Ok(()),
            Err(RecvTimeoutError::Disconnected) => Err(self.lost(io::ErrorKind::UnexpectedEof.into())),
        }
    }

    fn take_line(&mut self) -> Option<Vec<u8>> {
        let end = self.pending.iter().position(is_line_end)?;
        let mut line: Vec<u8> = self.pending.drain(..=end).collect();
        line.pop();
        Some(line)
    }

    fn explain_missing_reply(&self, request: &Request, waited: Duration, mut heard: Heard) -> String {
        let has_unended_reply = matches!(classify(&self.pending, request.id), Line::Reply(_));
        if !self.pending.trim_ascii().is_empty() {
            heard.keep(&self.pending);
        }
        let (port, baud) = (self.path.display(), self.settings.baud);
        let missing = format!("no reply to `{}` within {} s", request.op, waited.as_secs_f64());
        let mut message = if !heard.last_lines.is_empty() {
            format!("the device on {port} sent {missing}. Its last lines were:\n  {}", heard.last_lines.join("\n  "))
        } else if heard.has_echo {
            format!("the device on {port} only echoed the request, and sent {missing}")
        } else {
            format!("the device on {port} is silent: {missing}")
        };
        message += &if has_unended_reply {
            "\nThe firmware must end each reply with a line feed.".to_owned()
        } else if request.op == "hello" {
            format!(
                "\nCheck the cable, that the firmware with the adapter runs, and that its UART has {baud} baud (--baud)."
            )
        } else {
            "\nIt may have crashed or lost bytes. If it is only slow, raise --timeout of both `serial` and `run`."
                .to_owned()
        };
        if let Some(others) = port::other_users(&self.path) {
            message += &format!("\nThe port is also open in {others}, which may take the replies away.");
        }
        message
    }
}

/// Devices end their lines with CR, LF or both.
fn is_line_end(byte: &u8) -> bool {
    matches!(byte, b'\r' | b'\n')
}

/// Runs until the port fails or the device is dropped.
fn read_chunks(port: &Arc<SerialPort>, chunks: &Sender<io::Result<Vec<u8>>>) {
    let mut buffer = [0; 4096];
    while Arc::strong_count(port) > 1 {
        let chunk = match port.read(&mut buffer) {
            Ok(0) => Err(io::ErrorKind::UnexpectedEof.into()),
            Ok(count) => Ok(buffer[..count].to_vec()),
            Err(error) if matches!(error.kind(), io::ErrorKind::TimedOut | io::ErrorKind::Interrupted) => continue,
            Err(error) => Err(error),
        };
        let has_failed = chunk.is_err();
        if chunks.send(chunk).is_err() || has_failed {
            return;
        }
    }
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
