//! Parsing the TOML files that users edit, with errors that name the line and the likely fix.

use serde::Deserialize;
use serde::de::DeserializeOwned;

use crate::support::input::{FileError, spelling};
use crate::support::{redact, text};

/// Parses `source`, whose optional `format` must be one that this release knows.
pub(crate) fn parse<T: DeserializeOwned>(name: &str, source: &str, newest_format: u32) -> Result<T, FileError> {
    #[derive(Deserialize)]
    struct Version {
        format: Option<u32>,
    }
    let located = |error: toml::de::Error| locate(name, source, &error);
    if let Version { format: Some(format) } = toml::from_str(source).map_err(located)? {
        check_format(name, format, newest_format)?;
    }
    toml::from_str(source).map_err(located)
}

/// Also serves the JSON formats, which count their versions in the same way.
pub(crate) fn check_format(name: &str, format: u32, newest: u32) -> Result<(), FileError> {
    if (1..=newest).contains(&format) {
        return Ok(());
    }
    Err(FileError::new(
        name,
        format!("has format {format}, but this release reads up to {newest}; update boskrypt-iop"),
    ))
}

/// The line, counted from 1, that holds the byte at `offset`.
pub(crate) fn line_at(source: &str, offset: usize) -> usize {
    source.bytes().take(offset).filter(|&byte| byte == b'\n').count() + 1
}

// The error's own rendering quotes the line, which may hold a key.
fn locate(name: &str, source: &str, error: &toml::de::Error) -> FileError {
    let Some(span) = error.span() else {
        return FileError::new(name, explain(error.message()));
    };
    let number = line_at(source, span.start);
    let line = source.lines().nth(number - 1).unwrap_or_default();
    let hint = match error.message() {
        message if message.contains("escape") || message.contains("unicode") => {
            "; write a Windows path in 'single quotes' or with /"
        }
        _ if line.contains('\u{A0}') && !error.message().starts_with("unknown") => {
            "; retype the line, which holds a no-break space"
        }
        _ if line.contains(['„', '“', '”']) => "; use straight quotes (\") around a text",
        message if message.contains("expected a sequence") && line.trim_start().starts_with('[') => {
            "; write this heading in [[double brackets]]"
        }
        message if message.contains("expected a string") => "; put the value in \"quotes\"",
        _ => "",
    };
    FileError::new(format!("{name}, line {number}"), explain(error.message()) + hint)
}

/// Adds the likely name to serde's "unknown field `x`, expected one of `y`, `z`".
pub(crate) fn explain(message: &str) -> String {
    let mut names = message.split('`').skip(1).step_by(2);
    let typed = names.next().filter(|_| message.starts_with("unknown"));
    let explained = match typed.and_then(|typed| spelling::closest(typed, names)) {
        Some(likely) => format!("{}; did you mean `{likely}`?", message.split(", expected").next().unwrap_or(message)),
        None => message.to_owned(),
    };
    text::visible(&redact::key_fragments(&explained))
}
