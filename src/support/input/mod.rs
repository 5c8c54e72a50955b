//! Reading the files that users give us, with errors that name the place and the next step.

pub(crate) mod encoding;
pub(crate) mod json_file;
pub(crate) mod spelling;
pub(crate) mod toml_file;

use std::io::Read;
use std::path::{Path, PathBuf};

/// A file that cannot be used, with the place and the reason.
#[derive(Debug, thiserror::Error)]
#[error("{place}: {reason}")]
pub(crate) struct FileError {
    pub(crate) place: String,
    pub(crate) reason: String,
}

impl FileError {
    pub(crate) fn new(place: impl ToString, reason: impl ToString) -> FileError {
        FileError { place: place.to_string(), reason: reason.to_string() }
    }

    pub(crate) fn unreadable(path: &Path, error: &std::io::Error) -> FileError {
        FileError::new(path.display(), format!("cannot be read: {error}; check the path"))
    }
}

pub(crate) fn read_file(path: &Path) -> Result<String, FileError> {
    read_file_within(path, 1 << 30)
}

/// Refuses a file of more than `limit` bytes, and an endless stream.
pub(crate) fn read_file_within(path: &Path, limit: usize) -> Result<String, FileError> {
    let unreadable = |error| FileError::unreadable(path, &error);
    let file = std::fs::File::open(path).map_err(unreadable)?;
    let size = file.metadata().map_err(unreadable)?.len();
    let mut bytes = Vec::new();
    if size <= limit as u64 {
        bytes.reserve(size as usize + 1);
        file.take(limit as u64 + 1).read_to_end(&mut bytes).map_err(unreadable)?;
    }
    if size.max(bytes.len() as u64) > limit as u64 {
        return Err(FileError::new(
            path.display(),
            format!("is larger than the limit of {} MiB; check that it is the right file", limit >> 20),
        ));
    }
    Ok(encoding::decode(bytes))
}

/// The entries of a folder in order, without the hidden ones that editors and macOS leave there.
pub(crate) fn folder_entries(folder: &Path) -> Result<Vec<PathBuf>, FileError> {
    let entries = std::fs::read_dir(folder).and_then(Iterator::collect::<Result<Vec<_>, _>>);
    let entries = entries.map_err(|error| FileError::unreadable(folder, &error))?;
    let shown = entries.iter().filter(|entry| !entry.file_name().to_string_lossy().starts_with('.'));
    let mut paths: Vec<PathBuf> = shown.map(std::fs::DirEntry::path).collect();
    paths.sort();
    Ok(paths)
}
