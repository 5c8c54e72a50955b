//! The options that say which adapter to start, shared by the commands that start one.

use std::ffi::OsString;
use std::path::PathBuf;
use std::time::Duration;

use anyhow::{Context, anyhow, bail};

use crate::adapter::hello::Role;
use crate::adapter::process::ProcessAdapter;
use crate::adapter::{interrupt, platform};
use crate::result::ProductKind;
use crate::run::participants::{Participants, Party, Side};
use crate::run::programmed::{self, Programming};
use crate::setup::Setup;

pub(super) const DEFAULT_TIMEOUT: &str = "10";

#[derive(clap::Args)]
pub(super) struct Target {
    /// Test the built-in implementation, through a real pipe
    #[arg(long, conflicts_with = "command")]
    pub(super) reference: bool,
    /// Test the product with this one programming, on its own clock; `init --setup` writes such a file
    #[arg(long, value_name = "FILE")]
    pub(super) setup: Option<PathBuf>,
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

    pub(super) fn read_setup(&self) -> anyhow::Result<Option<Setup>> {
        self.setup.as_deref().map(Setup::read).transpose().map_err(|why| anyhow!(why.english()))
    }

    /// The one product, with the setup if there is one.
    pub(super) fn participants(&self) -> anyhow::Result<Participants> {
        Ok(with_setup(vec![self.party()?], self.read_setup()?))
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
        words.extend(self.setup.iter().flat_map(|path| ["--setup".into(), path.display().to_string()]));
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

pub(super) fn with_setup(parties: Vec<Party>, setup: Option<Setup>) -> Participants {
    let mut participants = Participants::unattended(parties);
    participants.programming = setup.map(Programming::new);
    participants
}

/// Warns of the names in `hello` that we do not know, and of the parts of the setup that the receiver has no use for.
pub(super) fn warn_of_declarations(participants: &Participants) {
    let mut warnings: Vec<_> = participants.parties.iter().flat_map(|party| party.hello.unknown_names()).collect();
    if let Some((programming, at)) = participants.programming.as_ref().zip(participants.find(Role::Receiver)) {
        warnings.extend(programming.setup.unused_by(&participants.parties[at].hello));
    }
    warnings.iter().for_each(|warning| super::output::warning(&warning.english()));
}

/// For the commands that greet a product themselves.
pub(super) fn check_declarations(participants: &Participants) -> anyhow::Result<()> {
    programmed::check_declarations(participants).map_err(|why| anyhow!(why.english()))?;
    warn_of_declarations(participants);
    Ok(())
}

/// Says how a product that holds a setup is left, if that is not as it was found.
pub(super) fn say_what_is_left(participants: &Participants) {
    let left = participants.programming.iter().flat_map(|programming| programming.left(interrupt::is_requested()));
    left.for_each(|line| super::output::note(line.english()));
}

/// From now on Ctrl-C ends the work in order, so that the adapter is stopped and results are written.
pub(super) fn catch_interrupts() {
    // Without the handler, Ctrl-C merely ends the program as usual.
    let _ = ctrlc::set_handler(interrupt::request);
}
