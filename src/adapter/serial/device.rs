//! Passes requests to a device on a serial port, one at a time, and follows it through its restarts.

use std::path::Path;
use std::time::{Duration, Instant};

use serde::Deserialize;
use serde_json::json;

use super::checked::{CheckedLine, Outcome};
use super::connection::{Arrival, Connection};
use super::heard::Heard;
use super::{LineSettings, SerialError, plain};

/// The field of `hello` with which a firmware offers the checked line, as the glue writes it.
const OFFER: &[u8] = b"\"line_frames\":1";
/// A device that answers `power_cycle` first begins its restart within this time.
const RESTART_DELAY: Duration = Duration::from_millis(500);

/// The fields of a request that decide how to wait for its reply.
#[derive(Deserialize)]
struct Heading {
    id: u64,
    op: String,
    /// A device may really wait in `advance`.
    #[serde(default)]
    seconds: u32,
}

/// A device on an open port.
pub(crate) struct SerialDevice {
    connection: Connection,
    /// It is `None` until a firmware has agreed to it.
    checked: Option<CheckedLine>,
    /// Whether the device restarts after its reply to `power_cycle`. The first one shows that.
    restarts_after_reply: Option<bool>,
}

impl SerialDevice {
    /// `log` gets each line of the device that is neither a reply nor an echo, and notes about the port.
    pub(crate) fn open(path: &Path, settings: LineSettings, log: fn(&str)) -> Result<SerialDevice, SerialError> {
        Ok(SerialDevice {
            connection: Connection::open(path, settings, log)?,
            checked: None,
            restarts_after_reply: None,
        })
    }

    /// Sends one line of JSON and returns the reply.
    pub(crate) fn ask(&mut self, request: &str) -> Result<Vec<u8>, SerialError> {
        let heading: Heading = serde_json::from_str(request).map_err(|_| SerialError::NotARequest)?;
        self.connection.heard = Heard::default();
        match heading.op.as_str() {
            "hello" => self.greet(&heading, request),
            "power_cycle" => self.power_cycle(&heading, request),
            _ => self.exchange(&heading, request),
        }
    }

    fn exchange(&mut self, heading: &Heading, request: &str) -> Result<Vec<u8>, SerialError> {
        let (started, wait) = (Instant::now(), Duration::from_secs(heading.seconds.into()));
        let patience = self.connection.settings.timeout + wait;
        let outcome = match &mut self.checked {
            Some(line) => line.ask(&mut self.connection, request, patience)?,
            None if !wait.is_zero() => plain::ask_to_wait(&mut self.connection, heading.id, request, wait)?
                .map_or(Outcome::NoAnswer, Outcome::Answered),
            None => {
                let may_restart = heading.op == "power_cycle";
                match plain::ask(&mut self.connection, heading.id, request, patience, may_restart)? {
                    Some(reply) => Outcome::Answered(reply),
                    None if may_restart && self.connection.heard.was_port_gone => Outcome::Restarted,
                    None => Outcome::NoAnswer,
                }
            }
        };
        match outcome {
            Outcome::Answered(reply) => Ok(reply),
            Outcome::Restarted => {
                Err(SerialError::Restarted { port: self.connection.path.clone(), op: heading.op.clone() })
            }
            Outcome::NoAnswer => {
                let waited = Duration::from_secs(started.elapsed().as_secs()).max(self.connection.settings.timeout);
                Err(self.connection.no_reply(&heading.op, patience.min(waited)))
            }
        }
    }

    /// Agrees on the checked line if the firmware offers it. Otherwise the reply declares that the line is unchecked.
    fn greet(&mut self, heading: &Heading, request: &str) -> Result<Vec<u8>, SerialError> {
        /// A firmware may put something into its reply that changes each time.
        const MOST_REPLIES: usize = 4;
        let LineSettings { timeout, uses_checksum, .. } = self.connection.settings;
        self.checked = None;
        // Any reply may be damaged, in its offer too. So only one that has come twice is believed.
        let mut replies: Vec<Vec<u8>> = Vec::new();
        while replies.len() < MOST_REPLIES {
            let Some(reply) = plain::greet(&mut self.connection, heading.id, request, timeout)? else { break };
            if uses_checksum && reply.windows(OFFER.len()).any(|window| window == OFFER) {
                self.open_checked_line(&heading.op)?;
                return self.exchange(heading, request);
            }
            let has_come_twice = replies.contains(&reply);
            replies.push(reply);
            if has_come_twice {
                break;
            }
        }
        let reply = replies.pop().ok_or_else(|| self.connection.no_reply(&heading.op, timeout))?;
        Ok(declare_unchecked(reply, &self.connection.path))
    }

    fn open_checked_line(&mut self, op: &str) -> Result<(), SerialError> {
        let timeout = self.connection.settings.timeout;
        let line = CheckedLine::open(&mut self.connection, timeout)?;
        self.checked = Some(line.ok_or_else(|| self.connection.no_reply(op, timeout))?);
        Ok(())
    }

    /// Returns when the device listens again, so that the next request is not lost in its restart.
    fn power_cycle(&mut self, heading: &Heading, request: &str) -> Result<Vec<u8>, SerialError> {
        let reply = match self.exchange(heading, request) {
            // The restart was asked for, and has taken the reply with it.
            Err(SerialError::Restarted { .. }) => json!({"id": heading.id}).to_string().into_bytes(),
            replied => {
                let reply = replied?;
                self.await_late_restart()?;
                reply
            }
        };
        if self.checked.is_some() {
            self.open_checked_line(&heading.op)?;
        } else {
            let ((id, hello), timeout) = (plain::own_hello(heading.id), self.connection.settings.timeout);
            plain::greet(&mut self.connection, id, &hello, timeout)?
                .ok_or_else(|| self.connection.no_reply("hello", timeout))?;
        }
        Ok(reply)
    }

    fn await_late_restart(&mut self) -> Result<(), SerialError> {
        if self.restarts_after_reply == Some(false) {
            return Ok(());
        }
        self.connection.heard = Heard::default();
        let end = Instant::now() + RESTART_DELAY;
        while let Arrival::Line(line) = self.connection.receive(end)? {
            self.connection.skip(&line);
        }
        self.restarts_after_reply.get_or_insert(self.connection.heard.shows_a_restart());
        Ok(())
    }
}

/// Adds `unchecked_line` to a reply that declares a product. The harness must get every other byte as it came.
fn declare_unchecked(mut reply: Vec<u8>, port: &Path) -> Vec<u8> {
    const ROLES: &[u8] = b"\"roles\"";
    if reply.windows(ROLES.len()).any(|window| window == ROLES) {
        reply.pop();
        reply.extend(format!(",\"unchecked_line\":{}}}", json!(port.to_string_lossy())).bytes());
    }
    reply
}
