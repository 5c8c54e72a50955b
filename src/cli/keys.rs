//! `keys`: checking, generating and extracting key files.

use std::collections::BTreeSet;
use std::ops::RangeInclusive;
use std::path::{Path, PathBuf};

use anyhow::{Context, anyhow, bail};
use serde_json::json;

use super::{Exit, Outcome};
use crate::standards::boskrypt::Key;
use crate::standards::boskrypt::address::{MAX_RIC, Sub};
use crate::standards::boskrypt::key_file::{self, Definition, Frame, Group, KeyFile, Keys, Violation};
use crate::support::files;
use crate::support::input::{self, FileError};
use crate::support::output;
use crate::support::output::{BAD, DOUBTFUL};
use crate::support::text::{self, counted, name_of, visible};

#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  boskrypt-iop keys generate --ric 1000-1999,3003 --fast-text 1008 --out network.xml
  boskrypt-iop keys check network.xml
  boskrypt-iop keys extract network.xml --ric 1008,1200-1249 --out musterdorf.xml")]
pub(super) struct Args {
    #[command(subcommand)]
    action: Action,
}

#[derive(clap::Subcommand)]
enum Action {
    /// Check a key file against every rule of Part 2; the exit code is 1 if it has errors
    #[command(after_help = "Example:\n  boskrypt-iop keys check network.xml --json")]
    Check {
        /// The key file to check
        file: PathBuf,
        /// Print the findings as JSON
        #[arg(long)]
        json: bool,
    },
    /// Write new random keys for the sub-addresses A to D of each RIC
    #[command(
        after_help = "Example:\n  boskrypt-iop keys generate --ric 1000-1999,3003 --fast-text 1008 --out network.xml"
    )]
    Generate {
        /// RICs and ranges, such as 1000-1999,3003; the option may be given several times
        #[arg(long, value_name = "LIST", required_unless_present = "fast_text")]
        ric: Vec<String>,
        /// The text RIC, which gets the 256 keys for fast text alarms instead of keys for A to D
        #[arg(long, value_name = "RIC", value_parser = clap::value_parser!(u32).range(1..=i64::from(MAX_RIC)))]
        fast_text: Option<u32>,
        #[command(flatten)]
        output: Output,
    },
    /// Copy the entries of some RICs, such as those of one municipality, into a new file
    #[command(
        after_help = "Example:\n  boskrypt-iop keys extract network.xml --ric 1008,1200-1249 --out musterdorf.xml"
    )]
    Extract {
        /// The key file to copy from
        file: PathBuf,
        /// RICs and ranges, such as 1008,1200-1249; the option may be given several times
        #[arg(long, value_name = "LIST", required = true)]
        ric: Vec<String>,
        #[command(flatten)]
        output: Output,
    },
}

#[derive(clap::Args)]
struct Output {
    /// The file to write; only its owner can read it
    #[arg(long, value_name = "FILE")]
    out: PathBuf,
    /// Replace the file if it exists
    #[arg(long)]
    force: bool,
    /// The root element's name [default: Keys; for extract, the name in the source file]
    #[arg(long, value_name = "NAME")]
    root: Option<String>,
    /// The namespace of that root element
    #[arg(long, value_name = "URI", requires = "root")]
    namespace: Option<String>,
    /// Take the root element from this key file
    #[arg(long, value_name = "FILE", conflicts_with = "root")]
    root_from: Option<PathBuf>,
}

pub(super) fn execute(args: &Args) -> Outcome {
    match &args.action {
        Action::Check { file, json } => check(file, *json),
        Action::Generate { ric, fast_text, output } => {
            output.write(Frame::default(), &generate(&ranges(ric, 1)?, *fast_text)?)
        }
        Action::Extract { file, ric, output } => {
            files::keep_apart(&output.out, file)?;
            let source = read(file)?;
            if let Some(error) = source.errors().next() {
                output::error(&format!(
                    "{}: {error}\nNothing is written; `boskrypt-iop keys check` lists all errors.",
                    file.display()
                ));
                return Ok(Exit::Fail);
            }
            output.write(source.frame, &extract(source.groups, &ranges(ric, 0)?)?)
        }
    }
}

pub(super) fn read(path: &Path) -> Result<KeyFile, FileError> {
    let xml = input::read_file_within(path, key_file::MAX_BYTES)?;
    key_file::check(&xml)
        .map_err(|error| FileError::new(format!("{}, line {}", path.display(), error.line), error.reason))
}

fn check(path: &Path, as_json: bool) -> Outcome {
    let file = read(path)?;
    let (keys, errors) = (file.definitions().count(), file.errors().count());
    let warnings = file.violations.len() - errors;
    let severity =
        |violation: &Violation| if violation.rule.is_error() { (BAD, "error") } else { (DOUBTFUL, "warning") };
    if as_json {
        let describe = |violation: &Violation| {
            let (Violation { line, place, rule, other_line }, (clause, message)) =
                (violation, violation.rule.describe());
            let address = place.ric.map(|_| place.to_string());
            json!({"line": line, "address": address, "severity": severity(violation).1, "rule": rule, "clause": clause, "message": message, "other_line": other_line})
        };
        // The JSON is written piece by piece, because a bad file can have a million violations.
        output::print(format_args!(
            r#"{{"format":1,"keys":{keys},"errors":{errors},"warnings":{warnings},"findings":["#
        ))?;
        for (at, violation) in file.violations.iter().enumerate() {
            output::print(format_args!("{}\n{}", if at == 0 { "" } else { "," }, describe(violation)))?;
        }
        output::line("]}")?;
    } else {
        for violation in &file.violations {
            let (style, word) = severity(violation);
            output::line(format_args!("{style}{word}{style:#} {}: {violation}", name_of(&violation.rule)))?;
        }
        let name = visible(&path.display().to_string());
        output::line(format_args!(
            "{name}: {}, {}, {}",
            counted(keys, "BOSKRYPT key"),
            counted(errors, "error"),
            counted(warnings, "warning")
        ))?;
    }
    Ok(if errors == 0 { Exit::Pass } else { Exit::Fail })
}

/// Reads the lists of `--ric`. A RIC below `lowest` is refused.
fn ranges(lists: &[String], lowest: u32) -> anyhow::Result<Vec<RangeInclusive<u32>>> {
    let range = |item: &str| {
        let (first, last) = item.split_once(['-', '–']).unwrap_or((item, item));
        let range = first
            .trim()
            .parse()
            .ok()
            .zip(last.trim().parse().ok())
            .filter(|&(first, last)| lowest <= first && first <= last && last <= MAX_RIC);
        let shown = || text::quoted(&crate::support::redact::key_fragments(item));
        range.map(|(first, last)| first..=last).with_context(|| {
            format!("--ric {} is no RIC from 1 to {MAX_RIC} and no rising range such as 1000-1999", shown())
        })
    };
    let items =
        lists.iter().flat_map(|list| list.split([',', ';', '\n'])).map(str::trim).filter(|item| !item.is_empty());
    items.map(range).collect()
}

fn generate(ranges: &[RangeInclusive<u32>], text_ric: Option<u32>) -> anyhow::Result<Vec<Group>> {
    // Each RIC takes five elements, and some room is left for the text RIC's 256 keys.
    const MOST_RICS: usize = key_file::MAX_ELEMENTS / 5 - 1000;
    let rics: BTreeSet<u32> = ranges.iter().cloned().flatten().chain(text_ric).collect();
    if !(1..=MOST_RICS).contains(&rics.len()) {
        bail!("--ric names {} RICs, but a key file holds from 1 to {MOST_RICS}; check the list", rics.len());
    }
    let definition = |(sub, index)| {
        let mut key = Key([0; 32]);
        getrandom::fill(&mut key.0).map_err(|error| anyhow!("the system's random source failed: {error}"))?;
        Ok(Definition { sub, index, enabled: true, key })
    };
    let group = |ric| {
        let places: Vec<_> = if Some(ric) == text_ric {
            (0..=u8::MAX).map(|index| (Sub::E, index)).collect()
        } else {
            Sub::ON_AIR.map(|sub| (sub, 0)).into()
        };
        Ok(Group {
            ric,
            remark: None,
            keys: Keys::Boskrypt(places.into_iter().map(definition).collect::<anyhow::Result<_>>()?),
        })
    };
    rics.into_iter().map(group).collect()
}

fn extract(mut groups: Vec<Group>, ranges: &[RangeInclusive<u32>]) -> anyhow::Result<Vec<Group>> {
    let present: BTreeSet<u32> = groups.iter().filter(|group| group.key_count() > 0).map(|group| group.ric).collect();
    let mut wanted = BTreeSet::new();
    for range in ranges {
        if present.range(range.clone()).next().is_none() {
            let name = if range.start() == range.end() {
                range.start().to_string()
            } else {
                format!("{}-{}", range.start(), range.end())
            };
            bail!("the file has no key for RIC {name}, so nothing is written; check --ric");
        }
        wanted.extend(present.range(range.clone()).copied());
    }
    if wanted.is_empty() {
        bail!("--ric names no RIC; give a list such as 1008,1200-1249");
    }
    groups.retain(|group| wanted.contains(&group.ric));
    groups.sort_by_key(|group| group.ric);
    for group in &mut groups {
        if let Keys::Boskrypt(definitions) = &mut group.keys {
            definitions.sort_by_key(|definition| (definition.sub, definition.index));
        }
    }
    Ok(groups)
}

impl Output {
    fn write(&self, usual: Frame, groups: &[Group]) -> Outcome {
        let frame = match (&self.root, &self.root_from) {
            (Some(root), _) => Frame::named(root, self.namespace.as_deref())
                .context("--root must be a plain XML name, such as Keys")?,
            (_, Some(model)) => read(model)?.frame,
            _ => usual,
        };
        files::write_secret(&self.out, key_file::write(&frame, groups).as_bytes(), self.force)?;
        let rics = groups.iter().map(|group| group.ric).collect::<BTreeSet<_>>().len();
        let keys = counted(groups.iter().map(Group::key_count).sum(), "key");
        output::line(format_args!(
            "Written: {}, with {keys} for {}. Keep it secret (Notes 23.3).",
            self.out.display(),
            counted(rics, "RIC")
        ))?;
        Ok(Exit::Pass)
    }
}
