//! Starting, serving and ending other programs, on Unix and on Windows.
//!
//! [`command`] finds a program as the system's shell would. A [`ProcessGroup`] is a child with all that it starts, and
//! dropping it ends them. A [`ProcessTree`] adds the pipes with deadlines through which an adapter is served.

use std::ffi::{OsStr, OsString};
use std::path::Path;
use std::process::{ChildStderr, ChildStdin, ChildStdout, Command};

#[cfg(any(windows, test))]
mod threaded_pipes;
#[cfg(unix)]
mod unix;
#[cfg(windows)]
mod windows;

#[cfg(unix)]
pub(crate) use unix::{ProcessGroup, ProcessTree, kill_orphans, may_have_input};
#[cfg(windows)]
pub(crate) use windows::{ProcessGroup, ProcessTree, kill_orphans, may_have_input};

/// What one look at a child's stdout found.
#[derive(Debug, PartialEq, Eq)]
pub(crate) enum Output {
    Data,
    Nothing,
    Closed,
}

/// Our ends of those streams of a child that its command asked to be piped.
pub(crate) struct Pipes {
    pub(crate) stdin: Option<ChildStdin>,
    pub(crate) stdout: Option<ChildStdout>,
    pub(crate) stderr: Option<ChildStderr>,
}

/// The command that starts a user's program.
pub(crate) fn command(program: &OsStr) -> Command {
    #[cfg(windows)]
    if let Some(script) = windows::batch_file(program) {
        return Command::new(script);
    }
    Command::new(program)
}

/// Splits a command into words, honouring quotes. `None` if it is empty or a quote is left open.
pub(crate) fn split_command(command: &str) -> Option<Vec<OsString>> {
    if Path::new(command).is_file() {
        return Some(vec![command.into()]);
    }
    split_words(command, cfg!(windows)).map(|words| words.into_iter().map(OsString::from).collect())
}

fn split_words(command: &str, backslash_is_literal: bool) -> Option<Vec<String>> {
    // No command line can hold a NUL, so it can carry the backslashes past the splitter.
    let command = if backslash_is_literal { command.replace('\\', "\0") } else { command.to_owned() };
    let words = shlex::split(&command).filter(|words| !words.is_empty())?;
    Some(words.iter().map(|word| word.replace('\0', "\\")).collect())
}

/// Quotes one word for this platform's shell, where it needs that.
pub(crate) fn quote_word(word: &str) -> String {
    let is_plain = |c: char| c.is_alphanumeric() || "-_./:=+".contains(c) || (cfg!(windows) && c == '\\');
    if !word.is_empty() && word.chars().all(is_plain) {
        word.to_owned()
    } else if cfg!(windows) {
        format!("\"{}\"", word.replace('"', "\\\""))
    } else {
        format!("'{}'", word.replace('\'', "'\\''"))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn windows_paths_keep_their_backslashes() {
        let words = split_words(r#""C:\Program Files\a.exe" \\server\x 'D:\y z'"#, true);
        assert_eq!(words.unwrap(), [r"C:\Program Files\a.exe", r"\\server\x", r"D:\y z"]);
    }

    #[test]
    fn empty_and_unclosed_commands_are_refused() {
        assert_eq!(split_words(" ", false), None);
        assert_eq!(split_words("a 'b", false), None);
    }
}
