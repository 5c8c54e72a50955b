//! The log of `--monitor-log`, which a monitor appends to and which may be rotated at any time.

use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom};
use std::path::PathBuf;
use std::sync::Weak;
use std::time::Duration;

use crate::support::phrase::Phrase;

const POLL_INTERVAL: Duration = Duration::from_millis(50);
/// So many of the bytes that were read last must still stand in their place, or the file is another one. Its length
/// cannot show that, and neither can its identity, which stays when a log is emptied and changes when it is synced.
const COMPARED_BYTES: usize = 4096;

/// Reads what is appended to a file, and waits at its end. It ends when the file is emptied or replaced.
pub(super) struct GrowingFile {
    path: PathBuf,
    position: u64,
    /// The bytes just before `position`.
    last_bytes: Vec<u8>,
    listener: Weak<()>,
}

impl GrowingFile {
    /// The reading also ends when `listener` is gone.
    pub(super) fn open_at_end(path: PathBuf, listener: Weak<()>) -> Result<GrowingFile, Phrase> {
        let file = path.display().to_string();
        let unreadable = |why: io::Error| phrase!("bench.monitor_log_unreadable", file = &file, why = why.to_string());
        let metadata = path.metadata().map_err(unreadable)?;
        if !metadata.is_file() {
            return Err(phrase!("bench.monitor_log_no_file", file = &file));
        }
        let position = metadata.len();
        let last_bytes = File::open(&path).and_then(|mut log| bytes_before(&mut log, position)).map_err(unreadable)?;
        Ok(GrowingFile { path, position, last_bytes, listener })
    }

    /// The reader for the file that takes this one's place, from its first byte.
    pub(super) fn successor(&self) -> Option<GrowingFile> {
        let (path, listener) = (self.path.clone(), self.listener.clone());
        (listener.strong_count() > 0).then(|| GrowingFile { path, position: 0, last_bytes: Vec::new(), listener })
    }

    /// Gives `None` if the file is another one now. It is opened each time, so that the monitor is free to rename it.
    fn read_what_is_there(&mut self, buffer: &mut [u8]) -> io::Result<Option<usize>> {
        let mut file = File::open(&self.path)?;
        if bytes_before(&mut file, self.position)? != self.last_bytes {
            return Ok(None);
        }
        let count = file.read(buffer)?;
        self.position += count as u64;
        self.last_bytes.extend(&buffer[..count]);
        self.last_bytes.drain(..self.last_bytes.len().saturating_sub(COMPARED_BYTES));
        Ok(Some(count))
    }
}

/// Leaves the file at `position`, unless it is shorter.
fn bytes_before(file: &mut File, position: u64) -> io::Result<Vec<u8>> {
    let start = file.seek(SeekFrom::Start(position.saturating_sub(COMPARED_BYTES as u64)))?;
    let mut bytes = Vec::new();
    file.take(position - start).read_to_end(&mut bytes)?;
    Ok(bytes)
}

impl Read for GrowingFile {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        while self.listener.strong_count() > 0 && !buffer.is_empty() {
            match self.read_what_is_there(buffer) {
                Ok(Some(count @ 1..)) => return Ok(count),
                Ok(None) => break,
                // While the log is being replaced, it is missing or locked for a moment.
                Ok(Some(0)) | Err(_) => std::thread::sleep(POLL_INTERVAL),
            }
        }
        Ok(0)
    }
}

#[cfg(test)]
mod tests {
    use std::sync::Arc;

    use rstest::rstest;

    use super::*;

    fn next_text(log: &mut GrowingFile) -> String {
        let mut buffer = vec![0; 1 << 16];
        let count = log.read(&mut buffer).unwrap();
        String::from_utf8_lossy(&buffer[..count]).into_owned()
    }

    #[rstest]
    fn a_new_log_is_read_from_its_start(
        #[values(1, 2000, 3000)] new_lines: usize,
        #[values(true, false)] renames: bool,
    ) {
        let (folder, listener) = (tempfile::tempdir().unwrap(), Arc::new(()));
        let path = folder.path().join("monitor.log");
        std::fs::write(&path, "old\n".repeat(1999)).unwrap();
        let mut log = GrowingFile::open_at_end(path.clone(), Arc::downgrade(&listener)).unwrap();
        std::fs::write(&path, "old\n".repeat(1999) + "end\n").unwrap();
        assert_eq!(next_text(&mut log), "end\n");

        if renames {
            std::fs::rename(&path, folder.path().join("monitor.log.1")).unwrap();
        }
        std::fs::write(&path, "new\n".repeat(new_lines)).unwrap();
        assert_eq!(next_text(&mut log), "");
        assert_eq!(next_text(&mut log.successor().unwrap()), "new\n".repeat(new_lines));
        drop(listener);
        assert!(log.successor().is_none());
    }
}
