//! Clears the top of the output folder for a new run, and keeps what an earlier run has left there.
//!
//! The last run that had a verdict goes to `previous/`, and the last one without a verdict to `unfinished/`. A bench
//! run took a tester hours, so each gets a folder of its own that nothing replaces.

use std::collections::BTreeMap;
use std::fs::{self, Permissions};
use std::path::{Path, PathBuf};

use anyhow::anyhow;
use jiff::civil::Date;
use serde::Deserialize;

use super::lock::FolderLock;
use crate::cli::own_files::{self, Kind};
use crate::report::test_report::{PDF_FILE, PHOTO_FOLDER, RESULT_FILE};
use crate::result::{ProductKind, Verdict};
use crate::support::files;
use crate::support::input;

pub(super) const JUNIT_FILE: &str = "junit.xml";
pub(super) const SUMMARY_FILE: &str = "summary.md";
pub(super) const JOURNAL_FILE: &str = "journal.jsonl";
const PREVIOUS_FOLDER: &str = "previous";
const UNFINISHED_FOLDER: &str = "unfinished";
/// The result moves last. If the program is killed in between, the next run still finds it and keeps it.
const FILES: [(&str, Kind); 5] = [
    (JOURNAL_FILE, Kind::Journal),
    (JUNIT_FILE, Kind::Junit),
    (SUMMARY_FILE, Kind::Summary),
    (PDF_FILE, Kind::TestReport),
    (RESULT_FILE, Kind::Result),
];

/// What `clear` did.
#[derive(Default)]
pub(super) struct Cleared {
    /// Where the earlier run is now.
    pub(super) kept_in: Option<PathBuf>,
    /// The permissions of its files, which the new ones get too.
    pub(super) permissions: BTreeMap<PathBuf, Permissions>,
}

/// The few fields of a result that decide whether it is kept.
#[derive(Deserialize)]
struct Outline {
    verdict: Verdict,
    date: Date,
    products: Vec<ProductOutline>,
    cases: Vec<CaseOutline>,
}

impl Outline {
    fn of_result_in(folder: &Path) -> Option<Outline> {
        serde_json::from_str(&input::read_file(&folder.join(RESULT_FILE)).ok()?).ok()
    }
}

#[derive(Deserialize)]
struct CaseOutline {
    checks: usize,
}

#[derive(Deserialize)]
struct ProductOutline {
    kind: ProductKind,
}

/// Takes our files out of `folder`, and fails if a file of somebody else has one of their names.
pub(super) fn clear(folder: &Path, resumes_bench_run: bool) -> anyhow::Result<Cleared> {
    let names = own_files_in(folder);
    let kept_in = destination(folder, &names, resumes_bench_run);
    move_away(folder, names, kept_in)
}

/// Takes away the reports of a run that goes on now. Its journal stays.
pub(super) fn clear_for_resuming(folder: &Path) -> anyhow::Result<Cleared> {
    let mut names = own_files_in(folder);
    names.retain(|name| name != Path::new(JOURNAL_FILE));
    let kept_in = (!names.is_empty()).then(|| folder.join(UNFINISHED_FOLDER));
    move_away(folder, names, kept_in)
}

/// For a command that cannot start: a CI job must not publish the reports of a finished run as its own.
/// An unfinished run claims no pass, and stays where it can be resumed.
pub(super) fn withdraw_finished_run(folder: &Path) {
    let is_finished = Outline::of_result_in(folder).is_some_and(|outline| outline.verdict != Verdict::Incomplete);
    if is_finished
        && !folder.join(JOURNAL_FILE).exists()
        && let Ok(_lock) = FolderLock::take(folder)
    {
        // The error that stopped the command is the one to report.
        let _ = clear(folder, false);
    }
}

fn move_away(folder: &Path, names: Vec<PathBuf>, kept_in: Option<PathBuf>) -> anyhow::Result<Cleared> {
    let mut cleared = Cleared { kept_in, ..Cleared::default() };
    if let Some(destination) = &cleared.kept_in {
        refuse_foreign_files(destination)?;
        for name in own_files_in(destination) {
            take_away(&destination.join(name), None)?;
        }
    }
    for name in names {
        let path = folder.join(&name);
        cleared.permissions.extend(path.metadata().map(|metadata| (name.clone(), metadata.permissions())));
        take_away(&path, cleared.kept_in.as_ref().map(|destination| destination.join(&name)))?;
    }
    // This succeeds only if the folder is empty.
    let _ = fs::remove_dir(folder.join(PHOTO_FOLDER));
    cleared.kept_in.iter().for_each(|destination| files::sync_folder(destination));
    refuse_foreign_files(folder)?;
    Ok(cleared)
}

fn refuse_foreign_files(folder: &Path) -> anyhow::Result<()> {
    FILES.iter().try_for_each(|(name, kind)| own_files::refuse_foreign(&folder.join(name), *kind))
}

/// The paths of a run's files, from `folder`.
fn own_files_in(folder: &Path) -> Vec<PathBuf> {
    let mut names = Vec::new();
    for photo in input::folder_entries(&folder.join(PHOTO_FOLDER)).unwrap_or_default() {
        let name = photo.file_name().unwrap_or_default().to_string_lossy();
        let numbers = name.strip_prefix("test-").and_then(|name| name.strip_suffix(".jpg")?.split_once('-'));
        if numbers.is_some_and(|(test, position)| test.parse::<u8>().is_ok() && position.parse::<usize>().is_ok()) {
            names.push(Path::new(PHOTO_FOLDER).join(&*name));
        }
    }
    for (name, kind) in FILES {
        let path = folder.join(name);
        let has_content = path.metadata().is_ok_and(|metadata| metadata.is_file() && metadata.len() > 0);
        if has_content && !own_files::is_foreign(&path, kind) {
            names.push(name.into());
        }
    }
    names
}

/// The folder in which the files with these `names` are kept, or `None` if they are not worth keeping.
fn destination(folder: &Path, names: &[PathBuf], resumes_bench_run: bool) -> Option<PathBuf> {
    let has = |wanted: &str| names.iter().any(|name| name == Path::new(wanted));
    let unfinished = folder.join(UNFINISHED_FOLDER);
    if !has(RESULT_FILE) && !has(PDF_FILE) {
        return has(JOURNAL_FILE).then_some(unfinished);
    }
    let Some(Outline { verdict, date, products, cases }) = Outline::of_result_in(folder) else {
        // It may be anything, so it must not be lost and must not displace another run.
        return Some(unused_folder(folder, "kept"));
    };
    let is_bench_run = products.iter().any(|product| product.kind == ProductKind::Manual);
    match verdict {
        // The saved bench run holds all of it, and is about to go on.
        Verdict::Incomplete if is_bench_run && resumes_bench_run => None,
        _ if is_bench_run => Some(unused_folder(folder, &format!("bench-{date}"))),
        // A run that checked nothing, such as one with a mistyped command, displaces no other.
        Verdict::Incomplete if cases.iter().all(|case| case.checks == 0) && !own_files_in(&unfinished).is_empty() => {
            None
        }
        Verdict::Incomplete => Some(unfinished),
        Verdict::Pass | Verdict::Fail => Some(folder.join(PREVIOUS_FOLDER)),
    }
}

pub(super) fn unused_folder(parent: &Path, name: &str) -> PathBuf {
    let (mut path, mut number) = (parent.join(name), 1);
    while path.symlink_metadata().is_ok() {
        number += 1;
        path = parent.join(format!("{name}-{number}"));
    }
    path
}

/// Moves the file to `destination`, or deletes it if there is none.
fn take_away(path: &Path, destination: Option<PathBuf>) -> anyhow::Result<()> {
    let explain =
        |error| anyhow!("cannot move {} out of the way: {error}; {}", path.display(), files::advice(&error).english());
    // A link stays, so that the new file goes where the user wants it. Only its content is taken.
    if path.is_symlink() {
        if let Some(destination) = destination {
            files::replace(&destination, fs::read(path).map_err(explain)?)?;
        }
        return files::replace(path, "");
    }
    match destination {
        Some(destination) => {
            fs::create_dir_all(files::folder_of(&destination)).and_then(|()| fs::rename(path, destination))
        }
        None => fs::remove_file(path),
    }
    .map_err(explain)
}
