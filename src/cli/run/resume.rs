//! Writes the journal while a run goes on, and takes an earlier run up from its journal.

use std::borrow::Cow;
use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use anyhow::{Context, anyhow, bail};

use super::earlier_runs::JOURNAL_FILE;
use super::same_run;
use super::store::Store;
use crate::driver::journal::{self, Entry, Head, Journal};
use crate::driver::secrets::Secrets;
use crate::report::test_report::RESULT_FILE;
use crate::result::resumption::Resumption;
use crate::result::standing::Standing;
use crate::result::{CaseResult, CaseVerdict, Product, RunResult};
use crate::run::CaseResults;
use crate::suite::case::Case;
use crate::support::text::counted;
use crate::support::{files, output};

/// A kill loses no finished case. A power cut loses those of this long, which spares a fast run the wait for the disk.
const SYNC_INTERVAL: Duration = Duration::from_secs(2);

/// The journal of this run, with what it held when this process started.
pub(super) struct JournalFile {
    path: PathBuf,
    head: Head,
    earlier: Option<Journal>,
    secrets: Secrets,
    /// It is `None` before `begin`, and after a write has failed.
    file: Option<File>,
    last_synced: Instant,
    written_cases: usize,
}

impl JournalFile {
    /// With `resumes`, this reads the journal in `folder` and checks that it has the options of `head`.
    pub(super) fn new(folder: &Path, head: Head, secrets: Secrets, resumes: bool) -> anyhow::Result<JournalFile> {
        let earlier = resumes.then(|| read(folder)).transpose()?;
        earlier.iter().try_for_each(|earlier| same_run::check_options(&earlier.head, &head))?;
        let path = folder.join(JOURNAL_FILE);
        Ok(JournalFile { path, head, earlier, secrets, file: None, last_synced: Instant::now(), written_cases: 0 })
    }

    pub(super) fn is_resumed(&self) -> bool {
        self.earlier.is_some()
    }

    /// Starts to write, unless other products began the run. Returns those of `cases` that have no verdict yet.
    pub(super) fn begin<'a>(
        &mut self,
        products: Vec<Product>,
        cases: &'a [Case],
        store: &mut Store,
    ) -> anyhow::Result<Cow<'a, [Case]>> {
        let Some(earlier) = &mut self.earlier else {
            self.head.products = products;
            self.open(0, &journal::to_line(&self.head));
            return Ok(Cow::Borrowed(cases));
        };
        same_run::check_products(&earlier.head.products, &products)?;
        store.clear_for_resuming()?;
        let open: Vec<Case> = cases.iter().filter(|case| !earlier.kept.contains_key(&case.id)).cloned().collect();
        let (kept_cases, broken_off) = (cases.len() - open.len(), std::mem::take(&mut earlier.broken_off));
        output::note(format_args!(
            "Resuming the run, with {} of {} still to do.",
            open.len(),
            counted(cases.len(), "case")
        ));
        let resumption = Resumption { date: self.head.date, kept_cases, broken_off };
        earlier.resumptions.push(resumption.clone());
        let whole_bytes = earlier.whole_bytes;
        self.open(whole_bytes, &journal::to_line(&Entry::Resumed(resumption)));
        Ok(Cow::Owned(open))
    }

    pub(super) fn last_standing(&self) -> Option<&Standing> {
        self.earlier.as_ref()?.last_standing.as_ref()
    }

    /// Writes those of `done` that it has not written yet.
    pub(super) fn keep_up(&mut self, done: &[CaseResult]) {
        for case in done[self.written_cases..].iter().filter(|case| case.was_reached()) {
            let line = journal::to_line(&Entry::Case(self.secrets.hidden_in(case)));
            self.append(&line);
        }
        self.written_cases = done.len();
    }

    /// The results of all `cases`, from those of the cases that `begin` gave and those that were kept.
    pub(super) fn complete(&mut self, played: CaseResults, cases: &[Case]) -> CaseResults {
        self.keep_up(&played.cases);
        let Some(earlier) = &mut self.earlier else { return played };
        let mut fresh = played.cases.into_iter();
        let cases = cases.iter().filter_map(|case| earlier.kept.remove(&case.id).or_else(|| fresh.next())).collect();
        CaseResults { cases, ..played }
    }

    /// Puts into `result` how often the run was resumed.
    pub(super) fn state_in(&self, result: &mut RunResult) {
        if let Some(earlier) = &self.earlier {
            result.first_date = Some(earlier.head.date).filter(|&first| first < result.date);
            result.resumptions = earlier.resumptions.clone();
        }
    }

    /// Deletes the journal if the run is `saved` and has nothing left to do. Otherwise this adds to the closing words,
    /// or to the error, that the run can be resumed.
    pub(super) fn close(self, result: &RunResult, saved: anyhow::Result<String>) -> anyhow::Result<String> {
        let is_kept_up = self.file.is_some();
        drop(self.file);
        match saved {
            Ok(words) if result.count(CaseVerdict::Error) == 0 => {
                // A journal that stays only offers a resumption that has nothing to do.
                let _ = fs::remove_file(&self.path);
                Ok(words)
            }
            Ok(words) if is_kept_up => Ok(words
                + "To play only the cases without a verdict, repeat the command as `run --resume`.
"),
            Err(error) if is_kept_up => {
                bail!(
                    "{error:#}
No case is lost: repeat the command as `run --resume` to write the files."
                )
            }
            saved => saved,
        }
    }

    /// Keeps the first `length` bytes of the file, and adds `line`.
    fn open(&mut self, length: usize, line: &[u8]) {
        let open = || {
            File::options().create(true).write(true).truncate(false).open(&self.path)?.set_len(length as u64)?;
            File::options().append(true).open(&self.path)
        };
        self.file = open().inspect_err(|error| self.warn(error)).ok();
        self.append(line);
    }

    fn append(&mut self, line: &[u8]) {
        let Some(file) = &mut self.file else { return };
        let mut written = file.write_all(line);
        if self.last_synced.elapsed() >= SYNC_INTERVAL {
            written = written.and_then(|()| file.sync_data());
            self.last_synced = Instant::now();
        }
        if let Err(error) = written {
            self.warn(&error);
            self.file = None;
        }
    }

    /// The run goes on, since there may be room again by the time of its reports.
    fn warn(&self, error: &io::Error) {
        let why = files::not_written(&self.path, error).english();
        output::warning(&format!("{why}\nThe run goes on, but --resume would repeat its cases from here."));
    }
}

fn read(folder: &Path) -> anyhow::Result<Journal> {
    let path = folder.join(JOURNAL_FILE);
    if !path.exists() {
        let why = if folder.join(RESULT_FILE).exists() {
            "its run has no case left to repeat, or never reached the product"
        } else {
            "no run was started there; check --out"
        };
        bail!("there is nothing to resume in {}: {why}\nLeave out --resume to start a new run.", folder.display());
    }
    let bytes = fs::read(&path).with_context(|| format!("cannot read {}", path.display()))?;
    Journal::parse(&bytes).map_err(|line| {
        anyhow!(
            "line {line} of {} is damaged, so the run cannot be resumed; leave out --resume to start anew",
            path.display()
        )
    })
}
