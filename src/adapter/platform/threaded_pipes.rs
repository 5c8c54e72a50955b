//! Pipes with deadlines where there is no `poll`: a thread blocks on each end.

use std::io::{Read, Write};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError, Sender};
use std::thread;
use std::time::Duration;

use super::Output;

/// How many chunks of a flood are held before the child has to wait.
const CHUNKS_HELD: usize = 16;

pub(super) struct ThreadedPipes {
    to_stdin: Option<Sender<String>>,
    from_stdout: Receiver<Vec<u8>>,
}

impl ThreadedPipes {
    pub(super) fn new(mut stdin: impl Write + Send + 'static, mut stdout: impl Read + Send + 'static) -> ThreadedPipes {
        let (to_stdin, lines) = mpsc::channel::<String>();
        thread::spawn(move || lines.iter().try_for_each(|line| stdin.write_all(line.as_bytes())));
        let (chunks, from_stdout) = mpsc::sync_channel(CHUNKS_HELD);
        thread::spawn(move || {
            let mut chunk = vec![0; 1 << 16];
            while let Ok(count @ 1..) = stdout.read(&mut chunk) {
                if chunks.send(chunk[..count].to_vec()).is_err() {
                    return;
                }
            }
        });
        ThreadedPipes { to_stdin: Some(to_stdin), from_stdout }
    }

    pub(super) fn queue_line(&mut self, line: &str) {
        // If the child is gone, the reader reports it.
        let _ = self.to_stdin.as_ref().map(|lines| lines.send(format!("{line}\n")));
    }

    pub(super) fn pump(&mut self, wait: Duration, received: &mut Vec<u8>) -> Output {
        match self.from_stdout.recv_timeout(wait) {
            Ok(chunk) => {
                received.extend(chunk);
                Output::Data
            }
            Err(RecvTimeoutError::Timeout) => Output::Nothing,
            Err(RecvTimeoutError::Disconnected) => Output::Closed,
        }
    }

    pub(super) fn close_stdin(&mut self) {
        self.to_stdin = None;
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn more_than_a_pipe_holds_comes_back_without_deadlock() {
        let (reader, writer) = std::io::pipe().unwrap();
        let mut pipes = ThreadedPipes::new(writer, reader);
        let mut received = Vec::new();
        assert_eq!(pipes.pump(Duration::from_millis(1), &mut received), Output::Nothing);

        let line = "x".repeat(4 << 20);
        pipes.queue_line(&line);
        pipes.close_stdin();
        while pipes.pump(Duration::from_secs(1), &mut received) != Output::Closed {}
        assert_eq!(received, format!("{line}\n").as_bytes());
    }
}
