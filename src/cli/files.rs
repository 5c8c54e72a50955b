//! Writing files so that a reader sees the old content or the new, never a part.

use std::fs::{self, File};
use std::io::{self, Read, Write};
use std::path::Path;

use anyhow::{Context, bail};
use tempfile::NamedTempFile;

use crate::adapter::platform;

/// The folder that holds `path`.
pub(super) fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

/// Creates `folder` and makes sure that files can be written there.
pub(super) fn prepare_folder(folder: &Path) -> anyhow::Result<()> {
    draft_in(folder)
        .map(drop)
        .with_context(|| format!("cannot write into the folder {}; choose another with --out", folder.display()))
}

fn draft_in(folder: &Path) -> io::Result<NamedTempFile> {
    fs::create_dir_all(folder)?;
    // Unlike a plain temporary file, this one gets the usual permissions.
    tempfile::Builder::new().make_in(folder, |path| File::create_new(path))
}

pub(super) fn replace(path: &Path, content: impl AsRef<[u8]>) -> anyhow::Result<()> {
    let write = || {
        // A link is followed, and a device such as /dev/stdout is written to.
        let target = fs::canonicalize(path).unwrap_or_else(|_| path.to_owned());
        if fs::metadata(path).is_ok_and(|metadata| !metadata.is_file()) {
            return fs::write(path, content);
        }
        let mut draft = draft_in(folder_of(&target))?;
        draft.write_all(content.as_ref())?;
        draft.persist(target).map(drop).map_err(|failure| failure.error)
    };
    write().with_context(|| {
        format!("cannot write {}; close it if a viewer has it open, or choose another path", path.display())
    })
}

/// Like `replace`, for a path that the user typed: a slip must not cost a key file or other work.
pub(super) fn replace_own_kind(path: &Path, ending: &str, content: &[u8]) -> anyhow::Result<()> {
    let mut start = Vec::new();
    if path.is_file() && !path.extension().is_some_and(|own| own.eq_ignore_ascii_case(ending)) {
        let read = File::open(path).and_then(|file| file.take(4).read_to_end(&mut start));
        if read.is_err() || !content.starts_with(&start) {
            bail!("{} exists and is no .{ending} file, so it stays as it is; choose another path", path.display());
        }
    }
    replace(path, content)
}

/// Writes a file that only its owner can read, from its first byte on.
pub(super) fn write_secret(path: &Path, content: &[u8], may_replace: bool) -> anyhow::Result<()> {
    let write = || {
        let mut draft = NamedTempFile::new_in(folder_of(path))?;
        platform::restrict_to_owner(draft.path())?;
        draft.write_all(content)?;
        draft.as_file().sync_all()?;
        if may_replace { draft.persist(path) } else { draft.persist_noclobber(path) }
            .map(drop)
            .map_err(|failure| failure.error)
    };
    match write() {
        Err(error) if error.kind() == io::ErrorKind::AlreadyExists => {
            bail!("{} exists and stays as it is; choose another name, or add --force to lose its keys", path.display())
        }
        written => written.with_context(|| format!("cannot write {}; check its folder", path.display())),
    }
}

/// Writes all of `files` into `folder`, or none if one of them exists.
pub(super) fn create_all(folder: &Path, files: &[(&str, &[u8])]) -> anyhow::Result<()> {
    if let Some(taken) = files.iter().map(|(name, _)| folder.join(name)).find(|path| path.exists()) {
        bail!("{} exists and stays as it is; move it away, or choose another place", taken.display());
    }
    files.iter().try_for_each(|(name, content)| replace(&folder.join(name), content))
}

/// Refuses to write an output over one of the inputs.
pub(super) fn keep_apart(output: &Path, input: &Path) -> anyhow::Result<()> {
    if fs::canonicalize(output).is_ok_and(|output| fs::canonicalize(input).is_ok_and(|input| input == output)) {
        bail!("{} is an input; choose another path for --out", output.display());
    }
    Ok(())
}
