//! The journal of a run, from which it can be resumed even after a kill.
//!
//! It has one line of JSON for its head, and one more for each case that comes to an end and each time that the run is
//! resumed. Lines are only ever added, so a kill or a full disk can spoil only the last one.

use std::borrow::Cow;
use std::collections::{BTreeMap, HashSet};

use jiff::civil::Date;
use serde::{Deserialize, Serialize};

use super::withdrawal;
use crate::result::recording::Occurrence;
use crate::result::resumption::{BrokenAttempt, Resumption};
use crate::result::standing::Standing;
use crate::result::{Build, CaseResult, CaseVerdict, ErrorKind, Product, verdict};

pub(crate) const FORMAT: u32 = 1;

/// What must be the same when the run goes on.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Head {
    /// It comes first, and so tells a journal from the files of others.
    #[serde(rename = "boskrypt_iop_journal")]
    pub(crate) format: u32,
    pub(crate) tool_version: String,
    pub(crate) build: Build,
    pub(crate) date: Date,
    pub(crate) strict: bool,
    /// The command line without keys, to remind the user of it.
    pub(crate) command: String,
    /// A digest of each option that decides what is tested, by the words that name it to the user.
    pub(crate) options: BTreeMap<String, String>,
    pub(crate) products: Vec<Product>,
}

/// A line after the head.
#[derive(Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[allow(clippy::large_enum_variant, reason = "nearly every entry is a case")]
pub(crate) enum Entry<'a> {
    Case(Cow<'a, CaseResult>),
    Resumed(Resumption),
}

/// What a journal says of its run.
pub(crate) struct Journal {
    pub(crate) head: Head,
    /// The cases that have a verdict, by their ids. A failure is one, even if the adapter broke down after it.
    pub(crate) kept: BTreeMap<String, CaseResult>,
    /// What the last case of a run with a setup started from.
    pub(crate) last_standing: Option<Standing>,
    pub(crate) resumptions: Vec<Resumption>,
    /// The attempts without a verdict since the last resumption.
    pub(crate) broken_off: Vec<BrokenAttempt>,
    /// The length of its whole lines. What follows them was being written when the run ended.
    pub(crate) whole_bytes: usize,
}

impl Journal {
    /// The error is the number of a line that cannot be read. Skipping it might lose a failure.
    pub(crate) fn parse(bytes: &[u8]) -> Result<Journal, usize> {
        let whole_bytes = bytes.iter().rposition(|&byte| byte == b'\n').map_or(0, |at| at + 1);
        let mut lines = bytes[..whole_bytes].split_inclusive(|&byte| byte == b'\n');
        let head = lines.next().and_then(|line| serde_json::from_slice::<Head>(line).ok());
        let head = head.filter(|head| head.format == FORMAT).ok_or(1_usize)?;
        let mut journal = Journal {
            head,
            kept: BTreeMap::new(),
            last_standing: None,
            resumptions: Vec::new(),
            broken_off: Vec::new(),
            whole_bytes,
        };
        for (line, number) in lines.zip(2_usize..) {
            journal.add(serde_json::from_slice(line).map_err(|_| number)?);
        }
        Ok(journal)
    }

    fn add(&mut self, entry: Entry) {
        match entry {
            Entry::Case(case) => self.add_case(case.into_owned()),
            Entry::Resumed(resumption) => {
                self.broken_off.clear();
                self.resumptions.push(resumption);
            }
        }
    }

    fn add_case(&mut self, case: CaseResult) {
        if let Some(Occurrence::Standing(standing)) = case.environment.first() {
            self.last_standing = Some(standing.within_reason());
        }
        let withdrawn = HashSet::from_iter(withdrawal::withdrawn_in(&case));
        if !withdrawn.is_empty() {
            self.drop_cases_that_sent(&withdrawn);
        }
        if !withdrawn.is_empty() || verdict::of_case(&case, self.head.strict) == CaseVerdict::Error {
            self.broken_off.extend(case.error().map(|error| BrokenAttempt { id: case.id.clone(), error }));
        } else {
            self.kept.entry(case.id.clone()).or_insert(case);
        }
    }

    fn drop_cases_that_sent(&mut self, messages: &HashSet<String>) {
        self.kept.retain(|id, case| {
            let is_void = withdrawal::has_sent_any(case, messages);
            self.broken_off.extend(is_void.then(|| BrokenAttempt { id: id.clone(), error: ErrorKind::Declined }));
            !is_void
        });
    }
}

/// The head or an entry, with its line feed.
pub(crate) fn to_line(entry: &impl Serialize) -> Vec<u8> {
    let mut line = serde_json::to_vec(entry).expect("a journal is plain data");
    line.push(b'\n');
    line
}
