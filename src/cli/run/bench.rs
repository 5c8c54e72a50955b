//! A bench run on the command line: opening it, and writing its reports.

use std::path::{Path, PathBuf};
use std::time::Duration;

use anyhow::{Context, anyhow};

use super::earlier_runs;
use super::store::{Store, StoreOptions};
use crate::adapter::process::ProcessAdapter;
use crate::bench::{self, Arrangement, Bench, MANUAL, MonitorSource, Provisions, Transmitter};
use crate::cli::{air, target};
use crate::driver::RunRequest;
use crate::result::bench::{Signal, Way};
use crate::result::{ProductKind, RunResult};
use crate::run::participants::{Party, Side};
use crate::setup::Setup;
use crate::standards::boskrypt::address::Address;
use crate::standards::pocsag::codewords::Impairment;
use crate::suite::case::Case;
use crate::support::files;
use crate::support::output;
use crate::support::phrase::Phrase;
use crate::support::wording::Language;

/// The forms of the page write this file into the output folder. A run in the terminal reads it too.
pub(in crate::cli) const DETAILS_FILE: &str = "details.toml";

#[derive(Clone, clap::Args)]
#[group(id = "monitor_source", multiple = false)]
#[command(next_help_heading = "Real sender")]
pub(in crate::cli) struct MonitorArgs {
    /// Start this monitor program and take the sender's messages from its output. No shell is involved
    #[arg(long, value_name = "CMD")]
    monitor: Option<String>,
    /// Take the sender's messages from the lines that a running monitor appends to this file
    #[arg(long, value_name = "FILE")]
    monitor_log: Option<PathBuf>,
}

impl MonitorArgs {
    pub(in crate::cli) fn is_given(&self) -> bool {
        self.monitor.is_some() || self.monitor_log.is_some()
    }

    fn source(&self) -> anyhow::Result<Option<MonitorSource>> {
        match &self.monitor {
            Some(command) => Ok(Some(MonitorSource::Command(target::split(command)?))),
            None => Ok(self.monitor_log.clone().map(MonitorSource::Log)),
        }
    }
}

/// What the command line says about a bench run.
pub(in crate::cli) struct Options<'a> {
    pub(in crate::cli) out: &'a Path,
    /// Each side is `manual`, or an adapter's command, or left to the reference.
    pub(in crate::cli) sender: Option<&'a str>,
    pub(in crate::cli) receiver: Option<&'a str>,
    pub(in crate::cli) request: RunRequest,
    pub(in crate::cli) ric: Option<Address>,
    pub(in crate::cli) setup: Option<Setup>,
    /// How long to wait for an adapter's reply.
    pub(in crate::cli) timeout: Duration,
    pub(in crate::cli) air: &'a air::Args,
    pub(in crate::cli) monitor: &'a MonitorArgs,
}

/// The options for the air, and how a signal gets there without a transmit program.
struct Air(air::Args, Way);

impl Transmitter for Air {
    fn send(&mut self, address: Address, message: &str, signal: Signal, wav: &Path) -> Result<(), Phrase> {
        let sent = self.0.with(signal).send(address, message, &Impairment::default(), wav);
        sent.map_err(|error| phrase!("bench.not_sent", why = format!("{error:#}")))
    }

    fn way(&self) -> Way {
        if self.0.transmits() { Way::Program } else { self.1 }
    }
}

pub(in crate::cli) fn in_users_words(why: Phrase) -> anyhow::Error {
    anyhow!(why.in_words(Language::of_user()))
}

/// Fails if a bench run in another process works in this folder.
pub(super) fn refuse_folder_in_use(folder: &Path) -> anyhow::Result<()> {
    bench::check_is_free(folder).map_err(in_users_words)
}

/// Starts or resumes the run in the output folder, and moves an earlier run's reports out of the way.
///
/// `way` is what the front end does with a signal.
pub(in crate::cli) fn open(options: &Options, tests: Vec<Case>, way: Way) -> anyhow::Result<Bench> {
    let mut adapters = Vec::new();
    for (command, side) in [(options.sender, Side::Sending), (options.receiver, Side::Receiving)] {
        if let Some(command) = command.filter(|&command| command != MANUAL) {
            let adapter = ProcessAdapter::new(target::split(command)?, options.timeout);
            adapters.push(Party::new(adapter, ProductKind::Adapter, side));
        }
    }
    let is_resumed = bench::saved_arrangement(options.out).is_some();
    let bench = Bench::open(Provisions {
        folder: options.out.to_owned(),
        arrangement: Arrangement {
            sender: options.sender.map(str::to_owned),
            receiver: options.receiver.map(str::to_owned),
            seed: options.request.options.seed,
            ric: options.ric.filter(|&address| address != Address::TEST),
            setup: None,
        },
        adapters: super::shown_keys::hide_in_replies(adapters, &tests),
        tests,
        setup: options.setup.clone(),
        request: options.request.clone(),
        transmitter: Box::new(Air(options.air.clone(), way)),
        signal: options.air.signal(),
        monitor: options.monitor.source()?,
    })
    .map_err(in_users_words)?;
    earlier_runs::clear(options.out, is_resumed)?;
    for warning in bench.adapters_hello().iter().flat_map(|hello| hello.unknown_names()) {
        output::warning(&warning.in_words(Language::of_user()));
    }
    Ok(bench)
}

/// Writes the result and the reports of the run as it stands, in place of those that it has written before.
pub(in crate::cli) fn write_reports(
    bench: &mut Bench,
    details: Option<&Path>,
    templates: Option<&Path>,
) -> anyhow::Result<RunResult> {
    let mut result = bench.result();
    let mut store = Store::load(&StoreOptions { folder: bench.folder(), details, templates, is_at_bench: true })?;
    store.add_observations(bench)?;
    store.save(&mut result, bench.cases(), None)?;
    Ok(result)
}

/// Moves the saved run and its reports into a subfolder, with a copy of the details, so that a new run can begin.
pub(in crate::cli) fn put_away(folder: &Path, details: Option<&Path>) -> anyhow::Result<()> {
    let kept = earlier_runs::clear(folder, false)?.kept_in;
    let kept = kept.unwrap_or_else(|| earlier_runs::unused_folder(folder, "bench"));
    files::prepare_folder(&kept)?;
    if let Some(details) = details {
        files::replace(&kept.join(DETAILS_FILE), std::fs::read(details)?)?;
    }
    // The photos are copied first. If the program is killed in between, the run is still whole where it was.
    for photo in crate::support::input::folder_entries(&folder.join(bench::PHOTOS)).unwrap_or_default() {
        files::replace(&kept.join(bench::PHOTOS).join(photo.file_name().unwrap_or_default()), std::fs::read(&photo)?)?;
    }
    for name in [bench::RUN_OF_OLD_SOFTWARE, bench::SAVED_RUN].into_iter().filter(|name| folder.join(name).exists()) {
        std::fs::rename(folder.join(name), kept.join(name))
            .with_context(|| format!("cannot move {name} into {}", kept.display()))?;
    }
    let _ = std::fs::remove_dir_all(folder.join(bench::PHOTOS));
    Ok(())
}
