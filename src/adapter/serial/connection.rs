//! Lines to and from a port that may be gone for a moment, as a USB port is while its device restarts.

use std::io;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::mpsc::{self, Receiver, RecvTimeoutError, Sender};
use std::thread;
use std::time::{Duration, Instant};

use serial2::SerialPort;

use super::heard::Heard;
use super::{LineSettings, SerialError, port};

/// The adapter protocol allows no longer reply, so the rest of a longer line is dropped.
const MAX_LINE_BYTES: usize = 1 << 20;

pub(super) struct Connection {
    pub(super) path: PathBuf,
    pub(super) settings: LineSettings,
    pub(super) heard: Heard,
    log: fn(&str),
    /// It is `None` once the port has stayed away.
    open: Option<OpenPort>,
    /// Bytes that were received, but not yet taken as a line.
    pending: Vec<u8>,
}

/// A device that echoes would block on a long request if nobody read at the same time, so a thread does.
struct OpenPort {
    port: Arc<SerialPort>,
    chunks: Receiver<io::Result<Vec<u8>>>,
}

impl OpenPort {
    fn new(port: SerialPort) -> OpenPort {
        let (port, (sender, chunks)) = (Arc::new(port), mpsc::channel());
        let reader = Arc::clone(&port);
        thread::spawn(move || read_chunks(&reader, &sender));
        OpenPort { port, chunks }
    }
}

/// What ended a wait on the line.
pub(super) enum Arrival {
    /// A line that is not blank, without its line end.
    Line(Vec<u8>),
    /// The port was gone for so long, and is open again.
    PortReturned(Duration),
    Nothing,
}

impl Connection {
    /// `log` gets what the user may want to know, such as the device's own lines.
    pub(super) fn open(path: &Path, settings: LineSettings, log: fn(&str)) -> Result<Connection, SerialError> {
        let port = port::open(path, settings)?;
        // What waits there belongs to an earlier run. Should this fail, it is skipped as the reply to another request.
        let _ = port.discard_input_buffer();
        let open = Some(OpenPort::new(port));
        Ok(Connection { path: path.to_owned(), settings, heard: Heard::default(), log, open, pending: Vec::new() })
    }

    /// Returns the moment at which the last byte will have reached the device.
    ///
    /// If the port is lost before the first byte, the bytes go to the port that returns. Later they are lost with it.
    pub(super) fn send(&mut self, bytes: &[u8]) -> Result<Instant, SerialError> {
        let (mut started, mut rest, mut has_reopened) = (Instant::now(), bytes, false);
        while !rest.is_empty() {
            match self.open.as_ref().map_or(Ok(0), |open| open.port.write(rest)) {
                Ok(count @ 1..) => rest = &rest[count..],
                Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
                Err(error) if error.kind() == io::ErrorKind::TimedOut => {
                    return Err(SerialError::Blocked(self.path.clone()));
                }
                failed => {
                    self.reopen(failed.err().unwrap_or_else(|| io::ErrorKind::WriteZero.into()))?;
                    if has_reopened || rest.len() < bytes.len() {
                        break;
                    }
                    (started, has_reopened) = (Instant::now(), true);
                }
            }
        }
        // A write returns while the last bytes are still in the driver's buffer.
        Ok(Instant::now().max(started + self.settings.time_to_send(bytes.len())))
    }

    /// Waits until `end` at most.
    pub(super) fn receive(&mut self, end: Instant) -> Result<Arrival, SerialError> {
        loop {
            if let Some(line) = self.take_line() {
                return Ok(Arrival::Line(line));
            }
            // A device that never stops sending must not keep us here.
            let Some((open, left)) = self.open.as_ref().zip(end.checked_duration_since(Instant::now())) else {
                return Ok(Arrival::Nothing);
            };
            match open.chunks.recv_timeout(left) {
                Ok(Ok(chunk)) if self.pending.len() < MAX_LINE_BYTES || chunk.iter().any(is_line_end) => {
                    self.pending.extend(chunk);
                }
                Ok(Ok(_)) => {}
                Ok(Err(cause)) => return self.reopen(cause).map(Arrival::PortReturned),
                Err(RecvTimeoutError::Timeout) => return Ok(Arrival::Nothing),
                Err(RecvTimeoutError::Disconnected) => {
                    return self.reopen(io::ErrorKind::UnexpectedEof.into()).map(Arrival::PortReturned);
                }
            }
        }
    }

    /// The start of a line whose end has not come yet.
    pub(super) fn unended_line(&self) -> &[u8] {
        &self.pending
    }

    /// Logs a line that is neither a reply nor an echo.
    pub(super) fn skip(&mut self, line: &[u8]) {
        (self.log)(&format!("device: {}", self.heard.keep(line)));
    }

    /// The error for a request that has had no reply within `waited`.
    pub(super) fn no_reply(&mut self, op: &str, waited: Duration) -> SerialError {
        if !self.pending.trim_ascii().is_empty() {
            self.heard.keep(&self.pending);
        }
        self.heard.no_reply(op, waited, &self.path, self.settings)
    }

    /// Returns how long that took.
    fn reopen(&mut self, cause: io::Error) -> Result<Duration, SerialError> {
        let started = Instant::now();
        // While the old port is open, the system would give the returning device another name.
        self.open = None;
        self.pending.clear();
        self.heard.was_port_gone = true;
        (self.log)(&format!("The port {} is gone. Waiting for it.", self.path.display()));
        let lost = |reopening| SerialError::Lost { port: self.path.clone(), cause, reopening };
        self.open = Some(OpenPort::new(port::open(&self.path, self.settings).map_err(lost)?));
        Ok(started.elapsed())
    }

    fn take_line(&mut self) -> Option<Vec<u8>> {
        loop {
            let end = self.pending.iter().position(is_line_end)?;
            let mut line: Vec<u8> = self.pending.drain(..=end).collect();
            line.pop();
            if !line.trim_ascii().is_empty() {
                return Some(line);
            }
        }
    }
}

/// Devices end their lines with CR, LF or both.
fn is_line_end(byte: &u8) -> bool {
    matches!(byte, b'\r' | b'\n')
}

/// Runs until the port fails or is dropped.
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
