//! Where `encode` and `decode` get their key.

use std::path::PathBuf;

use anyhow::{Context, bail};

use super::keys;
use crate::standards::boskrypt::Key;
use crate::standards::boskrypt::address::Address;
use crate::standards::boskrypt::key_store::{KeyEntry, KeyStore};
use crate::support::output;
use crate::support::text::counted;

#[derive(clap::Args)]
#[group(id = "key_source", multiple = false)]
pub(super) struct Args {
    /// The key as 64 hex digits, or `test` for that of Part 3
    // A text, since clap would repeat a mistyped key in its error.
    #[arg(long, value_name = "HEX")]
    key: Option<String>,
    /// A key file of Part 2, which keeps the key out of the command line and the shell's history
    #[arg(long, value_name = "FILE")]
    key_file: Option<PathBuf>,
}

pub(super) enum KeySource {
    One(Key),
    File(KeyStore),
}

impl Args {
    pub(super) fn open(&self) -> anyhow::Result<KeySource> {
        let Some(path) = &self.key_file else {
            let typed = self.key.as_deref().context("no key is given; add --key HEX or --key-file FILE")?;
            return Ok(KeySource::One(parse_key(typed)?));
        };
        let file = keys::read(path)?;
        let entries: Vec<KeyEntry> = match file.import() {
            Ok(entries) => entries,
            Err(first) => bail!("{}: {first}; `boskrypt-iop keys check` lists all errors", path.display()),
        };
        if !file.violations.is_empty() {
            output::warning(&format!(
                "{} has {}; see `boskrypt-iop keys check`",
                path.display(),
                counted(file.violations.len(), "warning")
            ));
        }
        Ok(KeySource::File(KeyStore::new(&entries)))
    }
}

impl KeySource {
    pub(super) fn get(&self, address: Option<Address>, index: u8) -> Option<Key> {
        match self {
            KeySource::One(key) => Some(*key),
            KeySource::File(store) => store.select(address?, index),
        }
    }
}

/// Also reads a key as it is copied from a document or from C source: in groups, with `0x`.
fn parse_key(typed: &str) -> anyhow::Result<Key> {
    if typed == "test" {
        return Ok(Key::TEST);
    }
    let groups = typed.split(|c: char| c.is_whitespace() || ",:-{}".contains(c));
    let digits: String =
        groups.map(|group| group.strip_prefix("0x").or(group.strip_prefix("0X")).unwrap_or(group)).collect();
    digits.parse().map_err(|why| anyhow::anyhow!("--key: {why}; check it, and put it in quotes if it has blanks"))
}
