//! Parsing the JSON files that this tool writes.

use serde::Deserialize;
use serde::de::DeserializeOwned;

use crate::support::input::FileError;
use crate::support::input::toml_file;

/// Parses `json`, whose `format` must be one that this release knows. `kind` says what it should be.
pub(crate) fn parse<T: DeserializeOwned>(
    name: &str,
    json: &str,
    newest_format: u32,
    kind: &str,
) -> Result<T, FileError> {
    #[derive(Deserialize)]
    struct Version {
        format: u32,
    }
    let unreadable = |error: serde_json::Error| {
        FileError::new(
            name,
            format!("is not {kind} ({}); `boskrypt-iop run` writes one", toml_file::explain(&error.to_string())),
        )
    };
    toml_file::check_format(name, serde_json::from_str::<Version>(json).map_err(unreadable)?.format, newest_format)?;
    serde_json::from_str(json).map_err(unreadable)
}
