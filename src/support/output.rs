//! Writing to the terminal. Colours follow `NO_COLOR`, and a closed pipe is no error.

use std::fmt::Display;
use std::io::{self, IsTerminal, Write};

use anyhow::Context;
use clap::builder::styling::{AnsiColor, Style};

use crate::support::phrase::Phrase;
use crate::support::wording::Language;
use crate::support::{redact, text};

pub(crate) const BOLD: Style = Style::new().bold();
pub(crate) const GOOD: Style = AnsiColor::Green.on_default();
pub(crate) const BAD: Style = AnsiColor::Red.on_default().bold();
pub(crate) const DOUBTFUL: Style = AnsiColor::Yellow.on_default();

/// Writes to stdout. Returns false once nobody reads it any more.
pub(crate) fn print(text: impl Display) -> anyhow::Result<bool> {
    let mut stdout = anstream::stdout().lock();
    match stdout.write_all(text.to_string().as_bytes()).and_then(|()| stdout.flush()) {
        Err(error) if error.kind() == io::ErrorKind::BrokenPipe => Ok(false),
        written => written.map(|()| true).context("cannot write to stdout"),
    }
}

pub(crate) fn line(text: impl Display) -> anyhow::Result<bool> {
    print(format_args!("{text}\n"))
}

pub(crate) fn note(text: impl Display) {
    // There is nowhere left to report a broken stderr.
    let _ = writeln!(anstream::stderr(), "{text}");
}

pub(crate) fn warning(message: &str) {
    labelled(DOUBTFUL, phrase!("common.warning"), Language::English, message);
}

pub(crate) fn error(message: &str) {
    labelled(BAD, phrase!("common.error"), Language::English, message);
}

/// A warning of one line or more, for a reader of `language`.
pub(crate) fn warning_in(language: Language, lines: &[Phrase]) {
    labelled(DOUBTFUL, phrase!("common.warning"), language, &in_lines(lines, language));
}

pub(crate) fn error_in(language: Language, lines: &[Phrase]) {
    labelled(BAD, phrase!("common.error"), language, &in_lines(lines, language));
}

fn in_lines(lines: &[Phrase], language: Language) -> String {
    lines.iter().map(|line| line.in_words(language)).collect::<Vec<_>>().join("\n")
}

fn labelled(style: Style, label: Phrase, language: Language, message: &str) {
    note(format_args!("{style}{}:{style:#} {}", label.in_words(language), tamed(message)));
}

fn tamed(message: &str) -> String {
    redact::keys(message).lines().map(text::visible).collect::<Vec<_>>().join("\n")
}

/// One line on a terminal that is rewritten in place, and wiped when it is dropped.
pub(crate) struct Progress {
    is_shown: bool,
    width: usize,
}

impl Progress {
    pub(crate) fn new() -> Progress {
        Progress { is_shown: io::stderr().is_terminal(), width: 0 }
    }

    /// It is not if stderr goes into a file or a pipe.
    pub(crate) fn is_shown(&self) -> bool {
        self.is_shown
    }

    pub(crate) fn show(&mut self, line: &str) {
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
