//! Cutting a monitor's output into pages, some of which take several lines.

use std::borrow::Cow;
use std::io::{self, Read};
use std::time::Duration;

use super::layout::{self, Alphabet, Layout, Page};
use super::lines::{Line, LineReader, LiveLines, MAX_LINE_BYTES, TooLong};
use super::{LINE_BREAK, batches, colours, controls, guess};
use crate::standards::boskrypt::armor;

/// A running monitor prints the lines of one page within this time, unless they follow the batches on air.
const PAUSE_WITHIN_PAGE: Duration = Duration::from_millis(20);

/// One page of a log, or a line that cannot be one.
pub(crate) struct Record {
    /// The line on which it starts, counted from 1.
    pub(crate) line: u64,
    pub(crate) page: Result<Page, TooLong>,
}

/// The pages of a log of any length and encoding. Empty lines, banners and colour codes are skipped.
pub(crate) struct Log<'a> {
    source: Source<'a>,
    lines_read: u64,
    /// The last page and its printed text, while the next line may still continue it.
    held: Option<(Record, String)>,
}

enum Source<'a> {
    File(LineReader<'a>),
    Live(LiveLines),
}

impl<'a> Log<'a> {
    /// Reads a finished log.
    pub(crate) fn of_file(input: impl Read + 'a) -> io::Result<Log<'a>> {
        Ok(Log { source: Source::File(LineReader::new(input)?), lines_read: 0, held: None })
    }

    /// Reads a running monitor. A page is given out as soon as it is too late for a line that continues it.
    pub(crate) fn live(input: impl Read + Send + 'static) -> Log<'a> {
        Log { source: Source::Live(LiveLines::new(input)), lines_read: 0, held: None }
    }

    /// Whether the next page may have to be waited for, so that it is time to show what there is.
    pub(crate) fn may_wait(&self) -> bool {
        matches!(self.source, Source::Live(_)) && self.held.is_none()
    }

    /// The next page, or `None` at the end of the input.
    pub(crate) fn next_record(&mut self) -> io::Result<Option<Record>> {
        while let Some(line) = self.next_line()? {
            self.lines_read += 1;
            let finished = match line {
                Ok(line) => self.take_line(line),
                Err(TooLong) => self.hold(Err(TooLong), String::new()),
            };
            if finished.is_some() {
                return Ok(finished);
            }
        }
        Ok(self.release())
    }

    /// Gives `None` at the end of the input, and when the held page has waited long enough.
    fn next_line(&mut self) -> io::Result<Option<Line>> {
        match &mut self.source {
            Source::File(lines) => lines.next_line(),
            Source::Live(lines) => lines.next_line(|| match &self.held {
                None => Duration::MAX,
                Some((held, _)) if held.page.as_ref().is_ok_and(Page::may_go_on) => batches::LONGEST_PAUSE,
                Some(_) => PAUSE_WITHIN_PAGE,
            }),
        }
    }

    /// Returns the page before this line, if the line shows that it is complete.
    fn take_line(&mut self, mut line: String) -> Option<Record> {
        if let Cow::Owned(plain) = colours::strip(&line) {
            line = plain;
        }
        // DOS editors end a file with Ctrl-Z.
        if line.chars().all(|c| controls::is_blank(c) || c == '\u{1A}') {
            return self.release();
        }
        if layout::is_banner(&line) {
            return None;
        }
        let page = Page::parse(&line);
        if let Some((Record { page: Ok(held), .. }, printed)) = &mut self.held
            && printed.len() < MAX_LINE_BYTES
        {
            if let Some(rest) = held.rest_in(&page) {
                printed.push_str(rest);
            } else if !page.has_known_layout() && continues(held, printed, &line) {
                printed.push(LINE_BREAK);
                printed.push_str(if held.layout == Layout::Pdw { line.trim_start() } else { &line });
            } else {
                return self.hold(Ok(page), line);
            }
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
fn continues(page: &Page, printed: &str, line: &str) -> bool {
    let is_indented = page.layout == Layout::Pdw && (line.starts_with("  ") || line.starts_with('\t'));
    let is_in_quotes = page.layout == Layout::Sdrangel && printed.matches('"').count() == 1;
    if is_indented || is_in_quotes {
        return true;
    }
    // A terminal or a mail program may have wrapped a long line inside its message.
    let is_base64 = |text: &str| text.chars().all(|c| armor::is_base64(c) || c == '=' || c == LINE_BREAK);
    let (rest, _) = controls::split_ending(line.trim_start());
    let is_open = page.alphabet == Alphabet::Alpha && is_base64(&page.text) && !page.text.ends_with("==");
    let is_own_message = guess::iv_holds(rest) && !page.text.is_empty();
    page.has_known_layout() && is_open && is_base64(rest) && !is_own_message
}
