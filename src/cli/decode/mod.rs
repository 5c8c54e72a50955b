//! `decode`: one message, or a monitor's log.

mod entry;
mod notes;

use std::collections::BTreeMap;
use std::io::IsTerminal;
use std::path::{Path, PathBuf};

use anyhow::{Context, bail};
use entry::Entry;
use jiff::tz::TimeZone;
use notes::Note;
use serde_json::json;

use super::key_source::{self, KeySource};
use super::{Exit, Outcome, encode};
use crate::diagnosis::inspect::reuse::IvWatch;
use crate::diagnosis::inspect::steps::Stages;
use crate::diagnosis::inspect::{Arrival, Inspector, Status};
use crate::standards::boskrypt::address::Address;
use crate::standards::boskrypt::message::IV_BYTES;
use crate::standards::boskrypt::{Key, armor};
use crate::standards::monitor::lines::TooLong;
use crate::standards::monitor::{Heard, Log, Paste, Record};
use crate::support::input::FileError;
use crate::support::output;
use crate::support::parallel;
use crate::support::text::{counted, name_of};

/// So many lines of a log are printed while the next ones are decoded.
const BATCH_LINES: usize = 512;

#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  boskrypt-iop decode --key test --steps 'gMb8BwC/bQ…'
  boskrypt-iop decode --key-file keys.xml --log monitor.log
  multimon-ng -q -c -a POCSAG1200 -f alpha -t raw - | boskrypt-iop decode --key-file keys.xml

For a message given as an argument, the exit code is 1 unless it is intact and shows no known mistake.")]
pub(super) struct Args {
    /// A message, a monitor's line, or the name of a log file. Without it, a log is read from standard input
    message: Vec<String>,
    #[command(flatten)]
    key: key_source::Args,
    /// The address by which --key-file finds the key when a line has none
    #[arg(long, value_name = "RIC")]
    ric: Option<Address>,
    /// Read this log of a monitor, such as multimon-ng or PDW
    #[arg(long, value_name = "FILE", conflicts_with = "message")]
    log: Option<PathBuf>,
    /// The time at which the message arrived; with it, a sender's wrong time zone can be found
    #[arg(long, value_name = "TIME", value_parser = encode::parse_time)]
    received: Option<i64>,
    /// Show the value after each stage
    #[arg(long)]
    steps: bool,
    /// Print one line of JSON for each message
    #[arg(long)]
    json: bool,
}

pub(super) fn execute(args: &Args) -> Outcome {
    let mut decoder = Decoder {
        args,
        keys: args.key.open()?,
        zone: TimeZone::system(),
        inspector: Inspector::new(),
        ivs: IvWatch::default(),
    };
    let pasted = args.message.join(" ");
    if let Some(path) = args.log.as_deref().or(Some(Path::new(&pasted)).filter(|path| names_a_log(path))) {
        let unreadable = |error| FileError::unreadable(path, &error);
        let file = std::fs::File::open(path).map_err(unreadable)?;
        // The path may name a pipe that a running monitor writes to.
        let log = if path.is_file() || path.is_dir() { Log::of_file(file) } else { Ok(Log::live(file)) };
        return decoder.stream(log.map_err(unreadable)?);
    }
    if args.message.is_empty() || pasted == "-" {
        if std::io::stdin().is_terminal() {
            output::note("Reading log lines from the terminal; end with Ctrl-D, or Ctrl-Z on Windows.");
        }
        return decoder.stream(Log::live(std::io::stdin()));
    }
    decoder.single(&pasted)
}

/// A mistyped file name must not be decoded as a plain alarm.
fn names_a_log(path: &Path) -> bool {
    let ending = path.extension().unwrap_or_default();
    path.is_file() || ["log", "txt", "json", "jsonl"].iter().any(|usual| ending.eq_ignore_ascii_case(usual))
}

struct Decoder<'a> {
    args: &'a Args,
    keys: KeySource,
    zone: TimeZone,
    inspector: Inspector,
    ivs: IvWatch,
}

impl Decoder<'_> {
    fn key(&self, address: Option<Address>, index: u8) -> Option<Key> {
        self.keys.get(address.or(self.args.ric), index)
    }

    fn entry(&mut self, heard: Heard, line: Option<u64>) -> Entry {
        let address = heard.address.or(self.args.ric);
        let stamp = heard.opened.as_ref().map(|opened| opened.iv.time);
        let log_time = heard.time.as_ref().map(|time| time.settle(&self.zone, stamp));
        let sure_time = log_time.and_then(Result::ok);
        let arrival = match self.args.received.or(sure_time.map(|time| time.unix_seconds)) {
            Some(unix_seconds) => Arrival::At(unix_seconds),
            None => Arrival::Before(jiff::Timestamp::now().as_second()),
        };
        let inspection = self.inspector.inspect(&heard, arrival);
        let is_opened = heard.is_encrypted() && (inspection.text.is_some() || inspection.meant.is_some());

        let mut notes: Vec<Note> = heard.remarks.iter().filter_map(Note::of_remark).collect();
        if let Some(time) = log_time.filter(|_| is_opened && self.args.received.is_none()) {
            notes.extend(Note::of_time(time, inspection.is_time_implausible));
        }
        let mut reuse = None;
        if let Some((iv, line)) = iv_of(&heard).zip(line) {
            // With one key for a whole log, a message that it does not open may well have another key.
            let owner = heard.key.filter(|_| is_opened).ok_or(address);
            reuse = self.ivs.note(owner, iv, &heard.message, line);
        }
        let stages = heard.key.filter(|_| self.args.steps).and_then(|key| Stages::of(&key, &heard.message));
        let logged = sure_time.map(|time| time.clock).or_else(|| heard.time.as_ref()?.clock());
        Entry { line, address, logged, heard, notes, arrival, inspection, reuse, stages }
    }

    fn single(&mut self, pasted: &str) -> Outcome {
        let paste = Paste::read(pasted, &|address, index| self.key(address, index));
        if paste.pages.is_empty() {
            bail!("the argument holds no message; give a message, a monitor's line or the name of a log file");
        }
        let entries: Vec<Entry> = paste.pages.into_iter().map(|heard| self.entry(heard, None)).collect();
        if let [entry] = &entries[..]
            && entry.inspection.status == Status::NoKey
            && !entry.heard.is_newer_cipher()
        {
            match entry.address {
                Some(address) => bail!("the key file has no enabled key for {address}; check --ric"),
                None => bail!("a key file needs the message's address; add --ric, such as --ric 1234568-A"),
            }
        }
        let show = |entry: &Entry| if self.args.json { entry.to_json().to_string() } else { entry.in_full() };
        output::line(entries.iter().map(show).collect::<Vec<_>>().join("\n").trim_end_matches('\n'))?;
        let is_right = |entry: &Entry| entry.inspection.status == Status::Ok && entry.inspection.suspects.is_empty();
        Ok(if entries.iter().all(is_right) { Exit::Pass } else { Exit::Fail })
    }

    /// What a record of a log holds, or why it cannot be read.
    fn hear(&self, record: Record) -> Result<Heard, &'static str> {
        let page = record.page.map_err(|TooLong| "it is longer than 16 KiB")?;
        let heard = page.hear(&|address, index| self.key(address, index));
        if page.has_known_layout() || heard.is_encrypted() {
            Ok(heard)
        } else {
            Err("it is no multimon-ng or PDW line, and no message")
        }
    }

    /// The next lines of the log. There are none only at its end.
    fn read_batch(&mut self, log: &mut Log) -> anyhow::Result<Vec<Line>> {
        let mut batch = Vec::new();
        while let Some(record) = log.next_record().context("cannot read the log")? {
            let number = record.line;
            batch.push(self.hear(record).map(|heard| self.entry(heard, Some(number))).map_err(|why| (number, why)));
            if log.may_wait() || batch.len() == BATCH_LINES {
                break;
            }
        }
        Ok(batch)
    }

    fn stream(&mut self, mut log: Log) -> Outcome {
        let (mut counts, mut unreadable, mut reused) = (BTreeMap::<Status, usize>::new(), 0, 0);
        let as_json = self.args.json;
        let mut batch = self.read_batch(&mut log)?;
        while !batch.is_empty() {
            for entry in batch.iter().flatten() {
                *counts.entry(entry.inspection.status).or_default() += 1;
                reused += usize::from(entry.reuse.is_some_and(|reuse| !reuse.is_same_message));
            }
            unreadable += batch.iter().filter(|line| line.is_err()).count();
            let print = || output::print(batch.iter().map(|line| describe(line, as_json)).collect::<String>());
            let (is_still_read, next) = parallel::join(print, || self.read_batch(&mut log));
            if !is_still_read? {
                return Ok(Exit::Pass);
            }
            batch = next?;
        }
        let parts = counts.iter().map(|(status, count)| format!("{count} {}", name_of(status).replace('_', " ")));
        let parts: Vec<_> =
            parts.chain([counted(reused, "reused IV"), counted(unreadable, "unreadable line")]).collect();
        output::note(format_args!("{}: {}", counted(counts.values().sum(), "message"), parts.join(", ")));
        if counts.is_empty() && unreadable > 0 {
            bail!("no line could be read; start multimon-ng with `-f alpha`, or give a single message as an argument");
        }
        Ok(Exit::Pass)
    }
}

/// A line of a log: its message, or else its number and why it cannot be read.
type Line = Result<Entry, (u64, &'static str)>;

fn describe(line: &Line, as_json: bool) -> String {
    match line {
        Ok(entry) if as_json => format!("{}\n", entry.to_json()),
        Ok(entry) => entry.in_brief(),
        Err((number, why)) if as_json => {
            format!("{}\n", json!({"format": 1, "line": number, "status": "unreadable", "reason": why}))
        }
        Err((number, why)) => format!("line {number} cannot be read: {why}\n"),
    }
}

/// The IV of a BOSKRYPT message, which can be read without its key.
fn iv_of(heard: &Heard) -> Option<[u8; IV_BYTES]> {
    if !heard.is_encrypted() || heard.is_newer_cipher() {
        return None;
    }
    match &heard.opened {
        Some(opened) => Some(opened.iv_bytes),
        None => armor::decode(&heard.message)?.first_chunk().copied(),
    }
}
