//! Cutting a monitor's output into pages, some of which take several lines.

use std::io::{self, Read};

use super::layout::{self, Alphabet, Layout, Page};
use super::lines::{LineReader, MAX_LINE_BYTES, TooLong};
use super::{LINE_BREAK, controls, guess};
use crate::standards::boskrypt::armor;

/// One page of a log, or a line that cannot be one.
pub(crate) struct Record {
    /// The line on which it starts, counted from 1.
    pub(crate) line: u64,
    pub(crate) page: Result<Page, TooLong>,
}

/// The pages of a log of any length and encoding. Empty lines and multimon-ng's banner are skipped.
pub(crate) struct Log<'a> {
    lines: LineReader<'a>,
    is_live: bool,
    lines_read: u64,
    /// The last page and its printed text, while the next line may still continue it.
    held: Option<(Record, String)>,
}

impl<'a> Log<'a> {
    /// Reads a finished log.
    pub(crate) fn of_file(input: impl Read + 'a) -> io::Result<Log<'a>> {
        Ok(Log { lines: LineReader::new(input)?, is_live: false, lines_read: 0, held: None })
    }

    /// Reads a running monitor. A page is given out at once, without waiting to see whether a line continues it.
    pub(crate) fn live(input: impl Read + 'a) -> io::Result<Log<'a>> {
        Ok(Log { is_live: true, ..Log::of_file(input)? })
    }

    /// Whether the next page may have to be waited for, so that it is time to show what there is.
    pub(crate) fn may_wait(&self) -> bool {
        self.is_live && self.held.is_none()
    }

    /// The next page, or `None` at the end of the input.
    pub(crate) fn next_record(&mut self) -> io::Result<Option<Record>> {
        loop {
            if self.is_live && self.held.is_some() && self.lines.is_drained() {
                return Ok(self.release());
            }
            let Some(line) = self.lines.next_line()? else {
                return Ok(self.release());
            };
            self.lines_read += 1;
            let finished = match line {
                Ok(line) => self.take_line(line),
                Err(TooLong) => self.hold(Err(TooLong), String::new()),
            };
            if finished.is_some() {
                return Ok(finished);
            }
        }
    }

    /// Returns the page before this line, if the line shows that it is complete.
    fn take_line(&mut self, line: String) -> Option<Record> {
        // DOS editors end a file with Ctrl-Z.
        if line.chars().all(|c| controls::is_blank(c) || c == '\u{1A}') || layout::is_banner(&line) {
            return self.release();
        }
        let page = Page::parse(&line);
        if !page.has_known_layout()
            && let Some((Record { page: Ok(held), .. }, printed)) = &mut self.held
            && printed.len() < MAX_LINE_BYTES
            && continues(held, &line)
        {
            printed.push(LINE_BREAK);
            printed.push_str(if held.layout == Layout::Pdw { line.trim_start() } else { &line });
            *held = Page::parse(printed);
            return None;
        }
        self.hold(Ok(page), line)
    }

    fn hold(&mut self, page: Result<Page, TooLong>, printed: String) -> Option<Record> {
        let finished = self.release();
        self.held = Some((Record { line: self.lines_read, page }, printed));
        finished
    }

    fn release(&mut self) -> Option<Record> {
        self.held.take().map(|(record, _)| record)
    }
}

/// Whether `line`, which has no known layout, belongs to the page before it.
fn continues(page: &Page, line: &str) -> bool {
    if page.layout == Layout::Pdw && (line.starts_with("  ") || line.starts_with('\t')) {
        return true;
    }
    // A terminal or a mail program may have wrapped a long line inside its message.
    let is_base64 = |text: &str| text.chars().all(|c| armor::is_base64(c) || c == '=' || c == LINE_BREAK);
    let (rest, _) = controls::split_ending(line.trim_start());
    let is_open = page.alphabet == Alphabet::Alpha && is_base64(&page.text) && !page.text.ends_with("==");
    let is_own_message = guess::iv_holds(rest) && !page.text.is_empty();
    page.has_known_layout() && is_open && is_base64(rest) && !is_own_message
}
