//! `decode`: one message, or a monitor's log.

mod entry;

use std::collections::BTreeMap;
use std::fmt::Write;
use std::io::{IsTerminal, Read};
use std::path::{Path, PathBuf};

use anyhow::{Context, bail};
use entry::Entry;
use jiff::tz::TimeZone;
use serde_json::json;

use super::key_source::{self, KeySource};
use super::{Exit, Outcome, encode, output};
use crate::boskrypt::address::Address;
use crate::boskrypt::armor;
use crate::inspect::reuse::IvWatch;
use crate::inspect::steps::Stages;
use crate::inspect::{Arrival, Inspector, Status};
use crate::pocsag::log_line::{self, Page};
use crate::pocsag::log_reader::{LogReader, TooLong};
use crate::text::{FileError, counted, name_of};

#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  boskrypt-iop decode --key test --steps 'gMb8BwC/bQ…'
  boskrypt-iop decode --key-file keys.xml --log monitor.log
  multimon-ng -q -c -a POCSAG1200 -f alpha -t raw - | boskrypt-iop decode --key-file keys.xml

A single message gives exit code 1 unless it is intact and shows no known mistake.")]
pub(super) struct Args {
    /// A message, a monitor's line, or the name of a log file. Without it, a log is read from stdin
    message: Vec<String>,
    #[command(flatten)]
    key: key_source::Args,
    /// The address of messages that come without one, for --key-file
    #[arg(long, value_name = "RIC")]
    ric: Option<Address>,
    /// Read this multimon-ng or PDW log
    #[arg(long, value_name = "FILE", conflicts_with = "message")]
    log: Option<PathBuf>,
    /// When the message arrived, which lets a wrong time zone be found
    #[arg(long, value_name = "TIME", value_parser = encode::parse_time)]
    received: Option<i64>,
    /// Show the value after each stage
    #[arg(long)]
    steps: bool,
    /// Print one JSON object a line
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
        return decoder.stream(std::fs::File::open(path).map_err(|error| FileError::unreadable(path, &error))?);
    }
    if args.message.is_empty() || pasted == "-" {
        if std::io::stdin().is_terminal() {
            output::note("Reading log lines from the terminal; end with Ctrl-D, or Ctrl-Z on Windows.");
        }
        return decoder.stream(std::io::stdin().lock());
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
    fn read(&mut self, page: Page, line: Option<u64>) -> Entry {
        let address = page.address.or(self.args.ric);
        let iv = armor::decode(&page.text).and_then(|bytes| bytes.first_chunk::<8>().copied());
        let key = self.keys.get(address, iv.map_or(0, |iv| iv[4]));
        let logged = page.time.and_then(|time| self.zone.to_timestamp(time).ok()).map(jiff::Timestamp::as_second);
        let arrival = self
            .args
            .received
            .or(logged)
            .map_or_else(|| Arrival::Before(jiff::Timestamp::now().as_second()), Arrival::At);
        let inspection = self.inspector.inspect(key.as_ref(), &page.text, arrival);

        let is_message = inspection.status != Status::Plain;
        // With one key for a whole log, what it does not open may well have another.
        let owner = key.filter(|_| inspection.text.is_some() || inspection.meant.is_some()).ok_or(address);
        let reuse =
            iv.zip(line).filter(|_| is_message).and_then(|(iv, line)| self.ivs.note(owner, iv, &page.text, line));
        let stages = key.filter(|_| self.args.steps && is_message).and_then(|key| Stages::of(&key, &page.text));
        Entry { line, address, logged: page.time, message: page.text, arrival, inspection, reuse, stages }
    }

    fn single(&mut self, pasted: &str) -> Outcome {
        let page = log_line::parse(&pasted.replace(['\r', '\n'], " "))
            .unwrap_or(Page { text: log_line::without_fill(pasted).into(), ..Page::default() });
        if matches!(self.keys, KeySource::File(_)) && page.address.or(self.args.ric).is_none() {
            bail!("a key file needs the message's address; add --ric, such as --ric 1234568-A");
        }
        // Blanks in ciphertext come from copying. In a plain text they are its own.
        let joined = self.read(Page { text: log_line::without_blanks(&page.text), ..page.clone() }, None);
        let is_words = page.text.split_whitespace().all(|word| word.chars().skip(1).all(|c| !c.is_uppercase()));
        let is_plain = joined.inspection.status == Status::Plain
            || (is_words && joined.inspection.text.is_none() && joined.inspection.meant.is_none());
        let entry = if is_plain { self.read(page, None) } else { joined };
        if entry.inspection.status == Status::NoKey {
            bail!(
                "the key file has no enabled key for {}; check --ric",
                entry.address.map(String::from).unwrap_or_default()
            );
        }
        output::print(if self.args.json { format!("{}\n", entry.to_json()) } else { entry.in_full() })?;
        Ok(if entry.inspection.status == Status::Ok && entry.inspection.misreadings.is_empty() {
            Exit::Pass
        } else {
            Exit::Fail
        })
    }

    fn stream(&mut self, input: impl Read) -> Outcome {
        let mut reader = LogReader::new(input).context("cannot read the log")?;
        let (mut counts, mut unreadable, mut reused) = (BTreeMap::<Status, usize>::new(), 0, 0);
        let mut shown = String::new();
        for number in 1.. {
            if (reader.is_drained() || shown.len() > 1 << 16) && !output::print(std::mem::take(&mut shown))? {
                return Ok(Exit::Pass);
            }
            let page = match reader.next_line().context("cannot read the log")? {
                None => break,
                Some(Ok(line)) if line.trim_matches(|c: char| c.is_whitespace() || c == '\u{1A}').is_empty() => {
                    continue;
                }
                Some(Ok(line)) => log_line::parse(&line).ok_or("it is no multimon-ng or PDW line, and no message"),
                Some(Err(TooLong)) => Err("it is longer than 16 KiB"),
            };
            unreadable += usize::from(page.is_err());
            match page {
                Ok(page) => {
                    let entry = self.read(page, Some(number));
                    *counts.entry(entry.inspection.status).or_default() += 1;
                    reused += usize::from(entry.reuse.is_some_and(|reuse| !reuse.is_same_message));
                    shown += &if self.args.json { format!("{}\n", entry.to_json()) } else { entry.in_brief() };
                }
                Err(why) if self.args.json => {
                    writeln!(shown, "{}", json!({"format": 1, "line": number, "status": "unreadable", "reason": why}))?
                }
                Err(why) => writeln!(shown, "line {number} cannot be read: {why}")?,
            }
        }
        output::print(shown)?;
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
