//! The options that say which adapter to start, shared by the commands that start one.

use std::ffi::OsString;
use std::time::Duration;

use anyhow::{Context, bail};

use crate::adapter::process::ProcessAdapter;
use crate::adapter::{interrupt, platform};
use crate::result::ProductKind;
use crate::run::participants::{Participants, Party, Side};

pub(super) const DEFAULT_TIMEOUT: &str = "10";

#[derive(clap::Args)]
pub(super) struct Target {
    /// Test the built-in implementation, through a real pipe
    #[arg(long, conflicts_with = "command")]
    pub(super) reference: bool,
    /// How long to wait for each reply
    #[arg(long, value_name = "SECONDS", default_value = DEFAULT_TIMEOUT, value_parser = seconds)]
    pub(super) timeout: Duration,
    /// The adapter and its arguments
    #[arg(last = true, value_name = "ADAPTER")]
    pub(super) command: Vec<OsString>,
}

pub(super) fn seconds(text: &str) -> Result<Duration, &'static str> {
    let number = text.parse().ok().filter(|number| (0.001..=1e7).contains(number));
    number.map(Duration::from_secs_f64).ok_or("expected a number of seconds above 0, such as 2.5")
}

impl Target {
    pub(super) fn party(&self) -> anyhow::Result<Party> {
        if self.reference {
            let this_program = std::env::current_exe().context("cannot find this program's own path")?;
            return Ok(self.start(vec![this_program.into(), "adapter".into()], ProductKind::Reference, Side::Both));
        }
        if self.command.first().is_none_or(|program| program.is_empty()) {
            bail!("no adapter is named; put its command after `--`, or use --reference");
        }
        Ok(self.start(self.command.clone(), ProductKind::Adapter, Side::Both))
    }

    /// For a command given as one text, as `--sender` and `--receiver` take it.
    pub(super) fn party_from(&self, command: &str, side: Side) -> anyhow::Result<Party> {
        Ok(self.start(split(command)?, ProductKind::Adapter, side))
    }

    fn start(&self, command: Vec<OsString>, kind: ProductKind, side: Side) -> Party {
        Party::new(ProcessAdapter::new(command, self.timeout), kind, side)
    }

    /// These options as words of a command line. They come last in it.
    pub(super) fn words(&self) -> Vec<String> {
        let mut words = Vec::new();
        if Ok(self.timeout) != seconds(DEFAULT_TIMEOUT) {
            words.extend(["--timeout".into(), self.timeout.as_secs_f64().to_string()]);
        }
        words.extend(self.reference.then(|| "--reference".into()));
        words.extend((!self.command.is_empty()).then(|| "--".into()));
        words.extend(self.command.iter().map(|word| word.to_string_lossy().into_owned()));
        words
    }
}

pub(super) fn split(command: &str) -> anyhow::Result<Vec<OsString>> {
    platform::split_command(command)
        .context("a command is empty or has an open quote; write it as in 'python3 \"my adapter.py\"'")
}

/// A command line that calls this program as it was called now.
pub(super) fn own_command(words: impl IntoIterator<Item = String>) -> String {
    let program =
        std::env::args_os().next().map_or("boskrypt-iop".into(), |program| program.to_string_lossy().into_owned());
    let quoted: Vec<_> = [program].into_iter().chain(words).map(|word| platform::quote_word(&word)).collect();
    crate::support::redact::keys(&quoted.join(" ")).into_owned()
}

pub(super) fn warn_of_unknown_names(participants: &Participants) {
    for warning in participants.parties.iter().flat_map(|party| party.hello.unknown_names()) {
        super::output::warning(&warning.english());
    }
}

/// From now on Ctrl-C ends the work in order, so that the adapter is stopped and results are written.
pub(super) fn catch_interrupts() {
    // Without the handler, Ctrl-C merely ends the program as usual.
    let _ = ctrlc::set_handler(interrupt::request);
}
