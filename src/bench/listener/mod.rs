//! Listening to a running monitor for the messages of a real sender. What it hears stays in memory.
//!
//! The monitor's output comes from a `program` that we start, or from a `growing_file`. A thread cuts it into pages,
//! and the [`Listener`] picks the page that belongs to the alarm which the bench has asked for.

mod growing_file;
mod program;

use std::collections::VecDeque;
use std::ffi::OsString;
use std::io::Read;
use std::path::PathBuf;
use std::sync::Arc;
use std::sync::mpsc::{self, Receiver, SyncSender, TryRecvError};
use std::time::{Duration, Instant};

use growing_file::GrowingFile;
use program::Program;
pub(super) use program::take_password_alert;

use super::Alarm;
use super::questions::pasted::{self, Candidate};
use crate::standards::monitor::{Content, Heard, Log, Record};
use crate::support::phrase::Phrase;

/// A busy channel carries a few pages a second, so this is several minutes of it.
const MOST_PAGES: usize = 2000;
/// multimon-ng can print one page three times in a row. After this pause, all of them have come in.
const SETTLING_TIME: Duration = Duration::from_millis(150);
/// A tester who knows the test may trigger an alarm so long before the bench asks for it.
const HEAD_START: Duration = Duration::from_secs(60);

/// Where the monitor's output comes from.
pub(crate) enum MonitorSource {
    /// A program and its arguments. No shell is involved.
    Command(Vec<OsString>),
    /// A file that the monitor appends to. What it holds at the start is left out.
    Log(PathBuf),
}

pub(super) struct Listener {
    incoming: Receiver<(Instant, Record)>,
    pages: VecDeque<(Instant, Record)>,
    has_ended: bool,
    asked_at: Instant,
    /// The reader of a log stops when this is dropped.
    _alive: Arc<()>,
    program: Option<Program>,
}

impl Listener {
    pub(super) fn start(source: MonitorSource) -> Result<Listener, Phrase> {
        let (outgoing, incoming) = mpsc::sync_channel(MOST_PAGES);
        let (alive, asked_at) = (Arc::new(()), Instant::now());
        let mut program = None;
        match source {
            MonitorSource::Command(words) => {
                let (started, output) = Program::start(&words)?;
                program = Some(started);
                std::thread::spawn(move || read_pages(output, &outgoing));
            }
            MonitorSource::Log(path) => {
                let first = GrowingFile::open_at_end(path, Arc::downgrade(&alive))?;
                let logs = std::iter::successors(Some(first), GrowingFile::successor);
                std::thread::spawn(move || logs.for_each(|log| read_pages(log, &outgoing)));
            }
        }
        Ok(Listener { incoming, pages: VecDeque::new(), has_ended: false, asked_at, _alive: alive, program })
    }

    pub(super) fn note_new_question(&mut self) {
        self.asked_at = Instant::now();
    }

    /// Takes in what the monitor has printed since the last call.
    pub(super) fn collect(&mut self) {
        // Half of the room at a time, so that a burst of other traffic cannot push out a page before it is looked at.
        for _ in 0..MOST_PAGES / 2 {
            match self.incoming.try_recv() {
                Ok(page) => self.pages.push_back(page),
                Err(why) => {
                    self.has_ended = why == TryRecvError::Disconnected;
                    break;
                }
            }
        }
        let is_too_old = |(heard_at, _): &(Instant, Record)| *heard_at + HEAD_START < self.asked_at;
        while self.pages.len() > MOST_PAGES || self.pages.front().is_some_and(is_too_old) {
            self.pages.pop_front();
        }
    }

    /// The first page that seems to be this alarm. An error says that the monitor has ended without one.
    pub(super) fn message_for(&mut self, alarm: &Alarm) -> Result<Option<Candidate>, Phrase> {
        let key = pasted::key_of(alarm);
        let hear = |record: &Record| record.page.as_ref().ok().map(|page| page.hear(&|_, _| key));
        let mut fitting = Vec::new();
        for (heard_at, record) in &self.pages {
            if let Some(heard) = hear(record).filter(|heard| may_be(alarm, heard, *heard_at >= self.asked_at)) {
                fitting.push((*heard_at, heard));
            }
        }
        // Other traffic may go to the same address, so a page with the right text comes first.
        let Some((heard_at, heard)) = fitting.iter().find(|(_, heard)| has_text(alarm, heard)).or(fitting.first())
        else {
            let has_ended = self.has_ended || self.program.as_ref().is_some_and(Program::has_asked);
            return if has_ended { Err(phrase!("bench.monitor_ended")) } else { Ok(None) };
        };
        if heard_at.elapsed() < SETTLING_TIME {
            return Ok(None);
        }
        self.pages.retain(|(_, record)| hear(record).is_none_or(|other| other.message != heard.message));
        Ok(Some(Candidate::new(heard, &heard.doubts())))
    }
}

fn has_text(alarm: &Alarm, heard: &Heard) -> bool {
    heard.content == Content::Verified
        && heard.opened.as_ref().is_some_and(|opened| opened.plaintext.text == alarm.text)
}

/// A wrong sender's message opens with no key, so a page counts by its address once the alarm has been asked for.
fn may_be(alarm: &Alarm, heard: &Heard, came_after_question: bool) -> bool {
    let is_attributable = match heard.content {
        Content::Verified => true,
        Content::Ciphertext => heard.ric.is_some(),
        Content::Plain => heard.message.trim() == alarm.text.trim(),
        Content::ToneOnly => false,
    };
    heard.may_be_for(alarm.address) && is_attributable && (came_after_question || has_text(alarm, heard))
}

fn read_pages(input: impl Read + Send + 'static, outgoing: &SyncSender<(Instant, Record)>) {
    let mut log = Log::live(input);
    while let Ok(Some(record)) = log.next_record() {
        if outgoing.send((Instant::now(), record)).is_err() {
            return;
        }
    }
}
