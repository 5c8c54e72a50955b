//! Keeps a second run out of an output folder.

use std::fs::{File, TryLockError};
use std::path::Path;

use anyhow::bail;

use crate::support::files;
use crate::support::wording::Language;

/// The system lifts the lock when this is dropped or the process ends, even if it is killed.
pub(in crate::cli) struct FolderLock {
    _file: Option<File>,
}

impl FolderLock {
    /// Creates the folder if need be, and fails if it cannot be written or another process has it.
    pub(in crate::cli) fn take(folder: &Path) -> anyhow::Result<FolderLock> {
        files::prepare_folder(folder)?;
        // Windows cannot lock a folder, so a file in it stands in.
        let file = if cfg!(windows) {
            File::options().create(true).write(true).truncate(false).open(folder.join("run.lock")).ok()
        } else {
            File::open(folder).ok()
        };
        // Some network drives know no locks. Working without one is better than not working there at all.
        if let Some(Err(TryLockError::WouldBlock)) = file.as_ref().map(File::try_lock) {
            bail!(phrase!("folder.in_use", folder = folder.display().to_string()).in_words(Language::of_user()));
        }
        Ok(FolderLock { _file: file })
    }
}
