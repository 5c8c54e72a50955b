//! Writing to the terminal. Colours follow `NO_COLOR`, and a closed pipe is no error.

use std::fmt::Display;
use std::io::{self, IsTerminal, Write};

use anyhow::Context;

use crate::report::terminal::{BAD, DOUBTFUL};
use crate::{redact, text};

/// Writes to stdout. Returns false once nobody reads it any more.
pub(super) fn print(text: impl Display) -> anyhow::Result<bool> {
    let mut stdout = anstream::stdout().lock();
    match stdout.write_all(text.to_string().as_bytes()).and_then(|()| stdout.flush()) {
        Err(error) if error.kind() == io::ErrorKind::BrokenPipe => Ok(false),
        written => written.map(|()| true).context("cannot write to stdout"),
    }
}

pub(super) fn line(text: impl Display) -> anyhow::Result<bool> {
    print(format_args!("{text}\n"))
}

pub(super) fn note(text: impl Display) {
    // There is nowhere left to report a broken stderr.
    let _ = writeln!(anstream::stderr(), "{text}");
}

pub(super) fn warning(message: &str) {
    note(format_args!("{DOUBTFUL}warning:{DOUBTFUL:#} {}", tamed(message)));
}

pub(super) fn error(message: &str) {
    note(format_args!("{BAD}error:{BAD:#} {}", tamed(message)));
}

fn tamed(message: &str) -> String {
    redact::keys(message).lines().map(text::visible).collect::<Vec<_>>().join("\n")
}

/// One line on a terminal that is rewritten in place, and wiped when it is dropped.
pub(super) struct Progress {
    is_shown: bool,
    width: usize,
}

impl Progress {
    pub(super) fn new() -> Progress {
        Progress { is_shown: io::stderr().is_terminal(), width: 0 }
    }

    /// It is not if stderr goes into a file or a pipe.
    pub(super) fn is_shown(&self) -> bool {
        self.is_shown
    }

    pub(super) fn show(&mut self, line: &str) {
        if self.is_shown {
            let line = text::shorten(line, 76);
            let _ = write!(io::stderr(), "\r{line:<0$}\r", self.width);
            self.width = line.chars().count();
        }
    }
}

impl Drop for Progress {
    fn drop(&mut self) {
        self.show("");
    }
}
