//! The screen and the keyboard of a bench run, and the commands that work at every question.

use std::io::{BufRead, IsTerminal};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError, Sender};
use std::time::Duration;

use crate::adapter::{interrupt, platform};
use crate::bench::{BenchError, listener, typed};
use crate::support::input::encoding;
use crate::support::output;
use crate::support::phrase::Phrase;
use crate::support::wording::Language;

/// So often Ctrl-C and the monitor are looked at while a question is open.
pub(super) const POLL_INTERVAL: Duration = Duration::from_millis(50);

/// Why a question has ended without an answer.
#[derive(Debug, PartialEq)]
pub(super) enum Detour {
    /// The tester has typed `<`.
    Back,
    /// The tester has typed `>` and the number of a test.
    GoToTest(u8),
    /// The tester wants to correct what was said about the devices.
    Devices,
    /// The input has ended, or the tester has pressed Ctrl-C.
    Quit,
    NotTaken(BenchError),
}

impl From<BenchError> for Detour {
    fn from(error: BenchError) -> Detour {
        Detour::NotTaken(error)
    }
}

/// What the keyboard has to offer just now.
pub(super) enum Waiting<'a> {
    Line(&'a str),
    Nothing,
    Closed,
}

pub(super) struct Console {
    pub(super) language: Language,
    /// Asks the reading thread for one more line.
    requests: Sender<()>,
    is_reading: bool,
    lines: Receiver<Vec<u8>>,
    /// A line that has been looked at, but not taken.
    next: Option<String>,
    /// False if the lines come from a pipe or a file, where they may stand long before their questions.
    pub(super) is_typed_live: bool,
}

impl Console {
    pub(super) fn new(language: Language) -> Console {
        // A thread reads, so that Ctrl-C is noticed while a question is open.
        let ((requests, requested), (typed, lines)) = (mpsc::channel(), mpsc::channel());
        std::thread::spawn(move || {
            let input = std::io::stdin().lock().split(b'\n').map_while(Result::ok);
            requested.into_iter().zip(input).try_for_each(|((), line)| typed.send(line))
        });
        let is_typed_live = std::io::stdin().is_terminal();
        Console { language, requests, is_reading: false, lines, next: None, is_typed_live }
    }

    pub(super) fn words(&self, phrase: &Phrase) -> String {
        phrase.in_words(self.language)
    }

    pub(super) fn print(&self, text: &str) {
        // Without a screen the tester will end the run, and all is saved.
        let _ = output::print(text);
    }

    /// Prints the phrase with so many blanks before each of its lines.
    pub(super) fn say(&self, indent: usize, phrase: &Phrase) {
        self.write(indent, &self.words(phrase));
    }

    pub(super) fn write(&self, indent: usize, words: &str) {
        for line in words.lines() {
            self.print(&format!("{:indent$}{line}\n", ""));
        }
    }

    pub(super) fn show_prompt(&self, prompt: &Phrase) {
        self.print(&format!("  {}\n  > ", self.words(prompt)));
    }

    /// Waits for a line for one poll interval, and leaves it to be taken.
    pub(super) fn peek(&mut self) -> Result<Waiting<'_>, Detour> {
        if interrupt::is_requested() {
            return Err(Detour::Quit);
        }
        if self.next.is_none() {
            match self.await_line() {
                Ok(_) if self.is_typed_live && listener::take_password_alert() => {
                    self.show_prompt(&phrase!("monitor.line_dropped"));
                }
                Ok(line) => {
                    let line = encoding::decode_bytes(&line);
                    self.next = Some(line.trim_start_matches('\u{FEFF}').trim_end_matches('\r').to_owned());
                }
                Err(RecvTimeoutError::Timeout) => {}
                Err(RecvTimeoutError::Disconnected) => return Ok(Waiting::Closed),
            }
        }
        Ok(self.next.as_deref().map_or(Waiting::Nothing, Waiting::Line))
    }

    /// No read stays open between the questions, where it would take the password that `--transmit` asks for.
    fn await_line(&mut self) -> Result<Vec<u8>, RecvTimeoutError> {
        if !self.is_reading {
            if self.is_typed_live && !platform::may_have_input(POLL_INTERVAL) {
                return Err(RecvTimeoutError::Timeout);
            }
            self.requests.send(()).map_err(|_| RecvTimeoutError::Disconnected)?;
        }
        let line = self.lines.recv_timeout(POLL_INTERVAL);
        self.is_reading = line.is_err();
        line
    }

    pub(super) fn read_raw_line(&mut self) -> Result<String, Detour> {
        loop {
            if let Waiting::Closed = self.peek()? {
                return Err(Detour::Quit);
            }
            if let Some(line) = self.next.take() {
                return Ok(line);
            }
        }
    }

    pub(super) fn read_line(&mut self) -> Result<String, Detour> {
        let line = self.read_raw_line()?;
        command(&line).map_or(Ok(line), Err)
    }

    /// Asks until `parse` takes the line. Its error is a hint.
    pub(super) fn ask<T>(&mut self, prompt: &Phrase, parse: impl Fn(&str) -> Result<T, Phrase>) -> Result<T, Detour> {
        loop {
            self.show_prompt(prompt);
            match parse(&self.read_line()?) {
                Ok(value) => return Ok(value),
                Err(hint) => self.say(2, &hint),
            }
        }
    }

    pub(super) fn ask_text(&mut self, prompt: &Phrase) -> Result<String, Detour> {
        self.ask(prompt, |line| Ok(line.trim().to_owned()))
    }

    pub(super) fn confirm(&mut self, question: Phrase) -> Result<bool, Detour> {
        self.ask(&phrase!("prompt.yes_or_no", question), yes_or_no)
    }

    pub(super) fn await_enter(&mut self, question: Phrase) -> Result<(), Detour> {
        self.ask_text(&phrase!("prompt.enter", question)).map(drop)
    }
}

/// There is no default, because a pass must be something that the tester has said.
pub(super) fn yes_or_no(line: &str) -> Result<bool, Phrase> {
    typed::yes_or_no(line).ok_or_else(|| phrase!("prompt.type_yes_or_no"))
}

pub(super) fn command(line: &str) -> Option<Detour> {
    let line = line.trim();
    if line == "<" {
        return Some(Detour::Back);
    }
    match line.strip_prefix('>')?.trim().to_lowercase().as_str() {
        "d" | "g" => Some(Detour::Devices),
        number => number.parse().ok().map(Detour::GoToTest),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_a_whole_line_is_a_command() {
        assert_eq!([" < ", "> 5", ">G"].map(command), [Detour::Back, Detour::GoToTest(5), Detour::Devices].map(Some));
        assert_eq!(["<NUL>", "> POCSAG1200: Address: 5", ":;<=>?"].map(command), [None, None, None]);
    }
}
