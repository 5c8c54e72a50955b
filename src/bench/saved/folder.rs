//! The files of a bench run in the output folder.

use std::fs::{self, File, TryLockError};
use std::io;
use std::path::{Path, PathBuf};

use sha2::{Digest, Sha256};

use super::SavedRun;
use crate::bench::BenchError;
use crate::report::sheet::SHEET_FILE;
use crate::support::files;
use crate::support::input::{self, FileError};
use crate::support::phrase::Phrase;

pub(crate) const RUN_OF_OLD_SOFTWARE: &str = "bench-old-software.json";
pub(crate) const SAVED_RUN: &str = "bench.json";
const LOCK: &str = "bench.lock";
const SIGNAL: &str = "bench-message.wav";
pub(crate) const KEY_FILE: &str = "bench-keys.xml";
pub(crate) const PHOTOS: &str = "bench-photos";

/// An output folder that no other process can use for a bench run.
pub(crate) struct Folder {
    path: PathBuf,
    /// The system lifts the lock when the process ends, even if it is killed.
    _lock: File,
}

/// The run that is saved in `folder`, if there is one.
pub(crate) fn load(folder: &Path) -> Result<Option<SavedRun>, Phrase> {
    let path = folder.join(SAVED_RUN);
    if !path.exists() {
        return Ok(None);
    }
    let run = input::read_file(&path).and_then(|json| SavedRun::parse(&path.display().to_string(), &json));
    run.map(Some).map_err(|error: FileError| phrase!("bench.unreadable_run", why = error.to_string()))
}

pub(crate) fn has_lock_file(folder: &Path) -> bool {
    folder.join(LOCK).exists()
}

fn unwritable(path: &Path, error: &io::Error) -> Phrase {
    phrase!("bench.unwritable", file = path.display().to_string(), why = error.to_string())
}

impl Folder {
    pub(crate) fn lock(path: PathBuf) -> Result<Folder, Phrase> {
        let lock_path = path.join(LOCK);
        let open = || {
            fs::create_dir_all(&path)?;
            File::options().create(true).write(true).truncate(false).open(&lock_path)
        };
        let lock = open().map_err(|error| unwritable(&lock_path, &error))?;
        // Some network drives know no locks. Working without one is better than not working there at all.
        if let Err(TryLockError::WouldBlock) = lock.try_lock() {
            return Err(phrase!("bench.in_use", folder = path.display().to_string()));
        }
        Ok(Folder { path, _lock: lock })
    }

    pub(crate) fn path(&self) -> &Path {
        &self.path
    }

    pub(crate) fn saved_run(&self) -> PathBuf {
        self.path.join(SAVED_RUN)
    }

    pub(crate) fn signal(&self) -> PathBuf {
        self.path.join(SIGNAL)
    }

    pub(crate) fn key_file(&self) -> PathBuf {
        self.path.join(KEY_FILE)
    }

    pub(crate) fn save(&self, run: &SavedRun) -> Result<(), BenchError> {
        write_run(&self.saved_run(), run)
    }

    /// A wrong "yes" to the question about the software must not cost hours of work.
    pub(crate) fn keep_run_of_old_software(&self, run: &SavedRun) -> Result<(), BenchError> {
        write_run(&self.path.join(RUN_OF_OLD_SOFTWARE), run)
    }

    pub(crate) fn write_key_file(&self, xml: &str) -> Result<(), BenchError> {
        replace(&self.key_file(), xml.as_bytes())
    }

    pub(crate) fn write_sheet(&self, pdf: &[u8]) -> Result<(), BenchError> {
        replace(&self.path.join(SHEET_FILE), pdf)
    }

    /// Returns the path within the folder. It is named by its content, so that no photo replaces another.
    pub(crate) fn keep_photo(&self, jpeg: &[u8]) -> Result<PathBuf, BenchError> {
        let copy = PathBuf::from(format!("{PHOTOS}/{}.jpg", hex::encode(&Sha256::digest(jpeg)[..8])));
        replace(&self.path.join(&copy), jpeg).map(|()| copy)
    }
}

fn write_run(path: &Path, run: &SavedRun) -> Result<(), BenchError> {
    let json = serde_json::to_string_pretty(run).expect("a saved run is plain data") + "\n";
    replace(path, json.as_bytes())
}

fn replace(path: &Path, content: &[u8]) -> Result<(), BenchError> {
    files::write_atomically(path, content, None).map_err(|error| BenchError::Failed(unwritable(path, &error)))
}
