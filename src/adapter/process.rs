//! An adapter in a child process. Every wait has a deadline and every buffer a limit.

use std::collections::VecDeque;
use std::ffi::OsString;
use std::io::{self, Read};
use std::process::ExitStatus;
use std::sync::{Arc, Mutex};
use std::thread::{self, JoinHandle};
use std::time::{Duration, Instant};

use super::platform::{self, Output, ProcessTree};
use super::protocol::{Reply, Request};
use super::{Adapter, AdapterError, AdapterErrorKind, interrupt, wire};

const MAX_LINE_BYTES: usize = 1 << 20;
/// A long request gets one more time-out for so many bytes. A serial line at 115200 baud carries them in 7 s, if
/// it waits 16 ms for the answer to each frame, as USB converters do.
const BYTES_PER_TIMEOUT: usize = 50_000;
/// An adapter may really wait in `advance`. Nobody waits longer than this, so a hang must not get that much time.
const LONGEST_REAL_WAIT_SECONDS: u32 = 3 * 86_400;
const STDERR_TAIL_BYTES: usize = 4096;
const STDERR_TAIL_LINES: usize = 8;
/// How often a wait looks for Ctrl-C and for the adapter's exit.
const TICK: Duration = Duration::from_millis(50);
/// How long an adapter may take to exit once its stdin or stdout is closed.
const EXIT_GRACE: Duration = Duration::from_secs(1);

/// Starts its command on the first request, and again after a crash, a time-out or an invalid reply.
pub(crate) struct ProcessAdapter {
    command: Vec<OsString>,
    timeout: Duration,
    running: Option<Running>,
    /// The `TZ` rule for the next process only.
    next_zone: Option<String>,
    next_id: u64,
    last_request: String,
    last_reply: String,
}

impl ProcessAdapter {
    /// `command` is the program and its arguments.
    pub(crate) fn new(command: Vec<OsString>, timeout: Duration) -> ProcessAdapter {
        ProcessAdapter {
            command,
            timeout,
            running: None,
            next_zone: None,
            next_id: 1,
            last_request: String::new(),
            last_reply: String::new(),
        }
    }

    /// Starts the process if need be. A new one hears `hello` before anything else.
    fn ensure_running(&mut self, first: &Request) -> Result<(), AdapterError> {
        if self.running.is_none() {
            self.running = Some(Running::start(&self.command, self.next_zone.take())?);
            if *first != Request::HELLO {
                self.call(&Request::HELLO)?;
            }
        }
        Ok(())
    }

    /// Gives the process a moment to save its state and exit, before it is killed.
    fn stop(&mut self) {
        if let Some(mut running) = self.running.take() {
            running.tree.close_stdin();
            running.await_exit();
        }
    }

    fn queue(&mut self, request: &Request) -> (u64, String) {
        let id = self.next_id;
        self.next_id += 1;
        let line = wire::to_line(id, request);
        if let Some(running) = &mut self.running {
            running.tree.queue_line(&line);
        }
        (id, line)
    }

    fn await_reply(&mut self, request: &Request, (id, sent): (u64, String)) -> Result<Reply, AdapterError> {
        self.last_request = sent;
        self.last_reply.clear();
        let running = self.running.as_mut().ok_or_else(AdapterError::interrupted)?;
        let real_wait = match request {
            Request::Advance { seconds } if *seconds <= LONGEST_REAL_WAIT_SECONDS => *seconds,
            _ => 0,
        };
        let timeouts = u32::try_from(1 + self.last_request.len() / BYTES_PER_TIMEOUT).unwrap_or(u32::MAX);
        let timeout = self.timeout.saturating_mul(timeouts) + Duration::from_secs(real_wait.into());
        let reply = running.read_line(request.op(), timeout, &mut self.last_reply).and_then(|()| {
            if self.last_reply == self.last_request {
                return Err(wire::invalid_reply(
                    phrase!("adapter.echo"),
                    &self.last_reply,
                    phrase!("adapter.do_not_echo"),
                ));
            }
            wire::parse_reply(id, request, &self.last_reply)
        });
        reply.map_err(|error| match error.kind {
            AdapterErrorKind::Declined => error,
            _ => self.abandon(error),
        })
    }

    /// Kills the process, whose stream can no longer be trusted, and adds the end of its stderr to the error.
    fn abandon(&mut self, mut error: AdapterError) -> AdapterError {
        let tail = self.running.take().map(Running::kill_and_read_stderr).unwrap_or_default();
        if !tail.is_empty() && error.kind != AdapterErrorKind::Interrupted {
            error.cause = phrase!("adapter.with_stderr", cause = error.cause, lines = tail);
        }
        error
    }
}

impl Adapter for ProcessAdapter {
    fn call(&mut self, request: &Request) -> Result<Reply, AdapterError> {
        self.last_request.clear();
        self.ensure_running(request)?;
        let sent = self.queue(request);
        self.await_reply(request, sent)
    }

    fn call_all(&mut self, requests: &[&Request]) -> Vec<Result<Reply, AdapterError>> {
        if let Some(Err(error)) = requests.first().map(|first| self.ensure_running(first)) {
            return vec![Err(error)];
        }
        let sent: Vec<_> = requests.iter().map(|request| self.queue(request)).collect();
        let mut replies = Vec::with_capacity(requests.len());
        for (request, sent) in requests.iter().zip(sent) {
            replies.push(self.await_reply(request, sent));
            if self.running.is_none() {
                break;
            }
        }
        replies
    }

    fn restart(&mut self, zone: Option<&str>) {
        self.stop();
        self.next_zone = zone.map(str::to_owned);
    }

    fn last_lines(&self) -> Option<(&str, &str)> {
        Some((self.last_request.as_str(), self.last_reply.as_str())).filter(|(request, _)| !request.is_empty())
    }
}

impl Drop for ProcessAdapter {
    fn drop(&mut self) {
        self.stop();
    }
}

struct Running {
    tree: ProcessTree,
    /// Bytes from stdout; those before `consumed` are done with.
    received: Vec<u8>,
    consumed: usize,
    stderr_tail: Arc<Mutex<VecDeque<u8>>>,
    stderr_reader: JoinHandle<()>,
}

impl Running {
    fn start(command: &[OsString], zone: Option<String>) -> Result<Running, AdapterError> {
        let program = command.first().cloned().unwrap_or_default();
        let mut process = platform::command(&program);
        process.args(command.iter().skip(1));
        if let Some(zone) = zone {
            process.env("TZ", zone);
        }
        let (tree, stderr) = ProcessTree::spawn(process).map_err(|error| {
            let hint = match error.kind() {
                io::ErrorKind::NotFound => phrase!("adapter.check_path"),
                _ => phrase!("adapter.make_executable"),
            };
            let cause =
                phrase!("adapter.not_started", program = &*program.to_string_lossy(), error = error.to_string());
            AdapterError::new(AdapterErrorKind::NotStarted, cause.with_hint(hint))
        })?;
        let stderr_tail = Arc::default();
        let tail = Arc::clone(&stderr_tail);
        let stderr_reader = thread::spawn(move || keep_tail(stderr, &tail));
        Ok(Running { tree, received: Vec::new(), consumed: 0, stderr_tail, stderr_reader })
    }

    /// Puts the next line that is not blank into `line`.
    fn read_line(&mut self, op: &str, timeout: Duration, line: &mut String) -> Result<(), AdapterError> {
        let started = Instant::now();
        let mut has_exited = false;
        loop {
            if self.take_line(line)? {
                return Ok(());
            }
            if interrupt::is_requested() {
                return Err(AdapterError::interrupted());
            }
            let Some(left) = timeout.checked_sub(started.elapsed()) else {
                return Err(self.silence(op, timeout));
            };
            match self.tree.pump(left.min(TICK), &mut self.received) {
                Output::Data => {}
                // A grandchild may hold the pipe open. One more look finds a reply written just before the exit.
                Output::Nothing if !has_exited => has_exited = self.tree.exit_status().is_some(),
                Output::Nothing | Output::Closed => return Err(self.crash(op)),
            }
        }
    }

    fn take_line(&mut self, line: &mut String) -> Result<bool, AdapterError> {
        loop {
            let pending = &self.received[self.consumed..];
            let end = pending.iter().position(|&byte| byte == b'\n');
            if end.unwrap_or(pending.len()) > MAX_LINE_BYTES {
                let start = String::from_utf8_lossy(&pending[..1024]);
                return Err(wire::invalid_reply(phrase!("adapter.long_line"), &start, phrase!("adapter.end_line")));
            }
            let Some(end) = end else {
                self.received.drain(..std::mem::take(&mut self.consumed));
                return Ok(false);
            };
            self.consumed += end + 1;
            if let Some(text) = wire::line_text(&pending[..end])? {
                line.push_str(text);
                return Ok(true);
            }
        }
    }

    fn silence(&self, op: &str, timeout: Duration) -> AdapterError {
        let has_begun_a_line = !self.received.trim_ascii().is_empty();
        let hint = if has_begun_a_line { phrase!("adapter.finish_line") } else { phrase!("adapter.flush") };
        let cause = phrase!("adapter.timed_out", op, seconds = timeout.as_secs_f64().to_string());
        AdapterError::new(AdapterErrorKind::Timeout, cause.with_hint(hint))
    }

    fn crash(&mut self, op: &str) -> AdapterError {
        let cause = match self.await_exit() {
            Some(status) => phrase!("adapter.exited", status = status.to_string(), op),
            None => phrase!("adapter.closed_stdout", op),
        };
        AdapterError::new(AdapterErrorKind::Crash, cause.with_hint(phrase!("adapter.keep_answering")))
    }

    fn await_exit(&mut self) -> Option<ExitStatus> {
        wait_until(EXIT_GRACE, || self.tree.exit_status().is_some());
        self.tree.exit_status()
    }

    fn kill_and_read_stderr(self) -> Vec<String> {
        drop(self.tree);
        wait_until(TICK * 4, || self.stderr_reader.is_finished());
        let bytes: Vec<u8> = self.stderr_tail.lock().map(|tail| tail.iter().copied().collect()).unwrap_or_default();
        let mut tail = &*String::from_utf8_lossy(&bytes);
        if bytes.len() == STDERR_TAIL_BYTES {
            // The cut may have gone through a key.
            tail = tail.trim_start_matches(|c: char| c.is_ascii_hexdigit());
        }
        let lines: Vec<_> = tail.lines().filter(|line| !line.trim().is_empty()).collect();
        lines[lines.len().saturating_sub(STDERR_TAIL_LINES)..].iter().map(|line| wire::excerpt(line)).collect()
    }
}

fn wait_until(limit: Duration, mut is_done: impl FnMut() -> bool) {
    let started = Instant::now();
    while !is_done() && started.elapsed() < limit {
        thread::sleep(Duration::from_millis(1));
    }
}

fn keep_tail(mut stderr: impl Read, tail: &Mutex<VecDeque<u8>>) {
    let mut chunk = vec![0; 1 << 16];
    while let (Ok(count @ 1..), Ok(mut tail)) = (stderr.read(&mut chunk), tail.lock()) {
        tail.extend(&chunk[count.saturating_sub(STDERR_TAIL_BYTES)..count]);
        let excess = tail.len().saturating_sub(STDERR_TAIL_BYTES);
        tail.drain(..excess);
    }
}
