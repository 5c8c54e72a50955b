//! Writing files so that a reader sees the old content or the new, never a part.

use std::fs::{self, File, Permissions};
use std::io::{self, Read, Write};
use std::path::Path;

use anyhow::{anyhow, bail};
use tempfile::NamedTempFile;

use crate::support::phrase::Phrase;

/// The folder that holds `path`.
pub(crate) fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

/// Creates `folder` and makes sure that files can be written there.
pub(crate) fn prepare_folder(folder: &Path) -> anyhow::Result<()> {
    draft_in(folder).map(drop).map_err(|error| {
        let advice = if is_disk_full(&error) { advice(&error).english() } else { "choose another with --out".into() };
        anyhow!("cannot write into the folder {}: {error}; {advice}", folder.display())
    })
}

/// Says that `path` could not be written, why, and what helps against that cause.
pub(crate) fn not_written(path: &Path, error: &io::Error) -> Phrase {
    phrase!("folder.not_written", file = path.display().to_string(), why = error.to_string(), advice = advice(error))
}

/// The next step after a file could not be written or moved.
pub(crate) fn advice(error: &io::Error) -> Phrase {
    /// Only Windows keeps a file from changing while a program has it open. Which code it gives depends on the program.
    const ACCESS_DENIED_OR_IN_USE: [i32; 4] = [5, 32, 33, 1224];
    match error.kind() {
        _ if is_disk_full(error) => phrase!("folder.make_room"),
        _ if cfg!(windows) && error.raw_os_error().is_some_and(|code| ACCESS_DENIED_OR_IN_USE.contains(&code)) => {
            phrase!("folder.close_viewer")
        }
        io::ErrorKind::ResourceBusy => phrase!("folder.close_viewer"),
        io::ErrorKind::PermissionDenied | io::ErrorKind::ReadOnlyFilesystem => phrase!("folder.check_rights"),
        _ => phrase!("folder.check_path"),
    }
}

fn is_disk_full(error: &io::Error) -> bool {
    matches!(error.kind(), io::ErrorKind::StorageFull | io::ErrorKind::QuotaExceeded)
}

fn draft_in(folder: &Path) -> io::Result<NamedTempFile> {
    fs::create_dir_all(folder)?;
    // Unlike a plain temporary file, this one gets the usual permissions.
    tempfile::Builder::new().make_in(folder, |path| File::create_new(path))
}

/// Writes `path`, whether it exists or not. A file that exists keeps its permissions.
pub(crate) fn replace(path: &Path, content: impl AsRef<[u8]>) -> anyhow::Result<()> {
    replace_with(path, content.as_ref(), None)
}

/// Like `replace`. A new file gets `permissions`, which are those of a file that was moved away.
pub(crate) fn replace_with(path: &Path, content: &[u8], permissions: Option<Permissions>) -> anyhow::Result<()> {
    write_atomically(path, content, permissions).map_err(|error| anyhow!(not_written(path, &error).english()))
}

/// After a crash or a power cut, the file has its old content or the new one.
pub(crate) fn write_atomically(path: &Path, content: &[u8], permissions: Option<Permissions>) -> io::Result<()> {
    // A link is followed, and a device such as /dev/stdout is written to.
    let target = fs::canonicalize(path).unwrap_or_else(|_| path.to_owned());
    let existing = fs::metadata(path).ok();
    if existing.as_ref().is_some_and(|metadata| !metadata.is_file()) {
        return fs::write(path, content);
    }
    let mut draft = draft_in(folder_of(&target))?;
    if let Some(permissions) = existing.map(|metadata| metadata.permissions()).or(permissions) {
        draft.as_file().set_permissions(permissions)?;
    }
    draft.write_all(content)?;
    // Without this, a power cut after the rename can leave an empty file in place of the old one.
    draft.as_file().sync_all()?;
    draft.persist(&target).map_err(|failure| failure.error)?;
    sync_folder(folder_of(&target));
    Ok(())
}

/// Makes the renames in `folder` last. Windows and some file systems cannot do that, which is no reason to stop.
pub(crate) fn sync_folder(folder: &Path) {
    let _ = File::open(folder).and_then(|folder| folder.sync_all());
}

/// Like `replace`, for a path that the user typed: a slip must not cost a key file or other work.
pub(crate) fn replace_own_kind(path: &Path, ending: &str, content: &[u8]) -> anyhow::Result<()> {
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
pub(crate) fn write_secret(path: &Path, content: &[u8], may_replace: bool) -> anyhow::Result<()> {
    let write = || {
        let mut draft = NamedTempFile::new_in(folder_of(path))?;
        restrict_to_owner(draft.path())?;
        draft.write_all(content)?;
        draft.as_file().sync_all()?;
        let renamed = if may_replace { draft.persist(path) } else { draft.persist_noclobber(path) };
        renamed.map_err(|failure| failure.error)?;
        sync_folder(folder_of(path));
        io::Result::Ok(())
    };
    match write() {
        Err(error) if error.kind() == io::ErrorKind::AlreadyExists => {
            bail!("{} exists and stays as it is; choose another name, or add --force to lose its keys", path.display())
        }
        written => written.map_err(|error| anyhow!(not_written(path, &error).english())),
    }
}

#[cfg(unix)]
fn restrict_to_owner(path: &Path) -> io::Result<()> {
    fs::set_permissions(path, std::os::unix::fs::PermissionsExt::from_mode(0o600))
}

/// Replaces the inherited permissions with one for the file's owner, whose well-known SID is S-1-3-4.
#[cfg(windows)]
fn restrict_to_owner(path: &Path) -> io::Result<()> {
    let output =
        std::process::Command::new("icacls").arg(path).args(["/inheritance:r", "/grant:r", "*S-1-3-4:F"]).output()?;
    if output.status.success() { Ok(()) } else { Err(io::Error::other("icacls could not restrict it to its owner")) }
}

/// Writes all of `files` into `folder`, or none if one of them exists.
pub(crate) fn create_all(folder: &Path, files: &[(&str, &[u8])]) -> anyhow::Result<()> {
    if let Some(taken) = files.iter().map(|(name, _)| folder.join(name)).find(|path| path.exists()) {
        bail!("{} exists and stays as it is; move it away, or choose another place", taken.display());
    }
    files.iter().try_for_each(|(name, content)| replace(&folder.join(name), content))
}

/// Refuses to write an output over one of the inputs.
pub(crate) fn keep_apart(output: &Path, input: &Path) -> anyhow::Result<()> {
    if fs::canonicalize(output).is_ok_and(|output| fs::canonicalize(input).is_ok_and(|input| input == output)) {
        bail!("{} is an input; choose another path for --out", output.display());
    }
    Ok(())
}
