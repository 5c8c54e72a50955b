//! `bench`: the guided run with real devices, in a browser.

use std::path::{Path, PathBuf};
use std::time::Duration;

use anyhow::bail;

use super::run::DEFAULT_SEED;
use super::run::bench::{self as bench_run, DETAILS_FILE, MonitorArgs, Options};
use super::{Exit, Outcome, air, report, target};
use crate::bench::web::{self, Server, Workplace};
use crate::bench::{self, Arrangement, Bench, MANUAL, Tested};
use crate::driver::RunRequest;
use crate::report::templates::Templates;
use crate::result::RunResult;
use crate::result::bench::Way;
use crate::run::RunOptions;
use crate::setup::Setup;
use crate::standards::boskrypt::address::Address;
use crate::suite;
use crate::support::files;
use crate::support::output;
use crate::support::wording::Language;

#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  boskrypt-iop bench                          the page asks what you test, or continues the saved run
  boskrypt-iop bench --out pager-2            keeps this run in a folder of its own
  boskrypt-iop bench --transmit ./send-page   sends with your program, and not through the sound card

Connect the transmitter by cable, or work in a shielded set-up.")]
pub(super) struct Args {
    /// The folder for the answers, the photos and the test report. A run that is saved there is continued
    #[arg(long, value_name = "DIR", default_value = "iop-results")]
    out: PathBuf,
    /// The port on 127.0.0.1 [default: any free one]
    #[arg(long, value_name = "N")]
    port: Option<u16>,
    /// Print the page's address, but do not open a browser
    #[arg(long)]
    no_open: bool,
    /// The sending product's adapter as one quoted command, or `manual` for a real device
    #[arg(long, value_name = "CMD")]
    sender: Option<String>,
    /// The receiving product's adapter as one quoted command, or `manual` for a real device
    #[arg(long, value_name = "CMD")]
    receiver: Option<String>,
    /// The file that the forms read and write [default: details.toml in the run's folder, or in the current one]
    #[arg(long, value_name = "FILE")]
    details: Option<PathBuf>,
    /// The programming that the devices have or get, as `init --setup` writes it [default: one with sample keys]
    #[arg(long, value_name = "FILE")]
    setup: Option<PathBuf>,
    /// Your own wording and logo for the test report
    #[arg(long, value_name = "DIR")]
    templates: Option<PathBuf>,
    /// Decides the generated texts and IVs [default: that of the saved run, or 1]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u64).range(..1 << 53))]
    seed: Option<u64>,
    /// How long to wait for each reply of an adapter
    #[arg(long, value_name = "SECONDS", default_value = target::DEFAULT_TIMEOUT, value_parser = target::seconds)]
    timeout: Duration,
    #[command(flatten)]
    air: air::Args,
    #[command(flatten)]
    monitor: MonitorArgs,
}

pub(super) fn execute(args: &Args) -> Outcome {
    let setup = args.setup.as_deref().map(Setup::read).transpose().map_err(bench_run::in_users_words)?;
    let workplace =
        CommandLine { args, setup, can_be_tested: args.can_be_tested()?, details_file: args.details_file() };
    // A slip in an option must show now, and not after hours of testing.
    Templates::load(args.templates.as_deref())?;
    files::prepare_folder(&args.out)?;
    let server = Server::bind(args.port.unwrap_or(0))?;
    target::catch_interrupts();
    web::serve(server, &workplace, |address| {
        let language = Language::of_user();
        let [before, after] = [phrase!("web.open_this"), phrase!("web.keep_open")].map(|line| line.in_words(language));
        output::print(format_args!("{before}\n{address}\n{after}\n"))?;
        if !args.no_open && open::that_detached(address).is_err() {
            output::note(phrase!("web.no_browser").in_words(language));
        }
        Ok(())
    })?;
    Ok(Exit::Pass)
}

fn adapter(side: &Option<String>) -> Option<&str> {
    side.as_deref().filter(|&command| command != MANUAL)
}

impl Args {
    /// What the options leave to choose from. The first is the most likely.
    fn can_be_tested(&self) -> anyhow::Result<Vec<Tested>> {
        for command in [&self.sender, &self.receiver].into_iter().filter_map(adapter) {
            target::split(command)?;
        }
        let is_manual = |side: &Option<String>| side.as_deref().map(|command| command == MANUAL);
        let mut choices = match (is_manual(&self.sender), is_manual(&self.receiver)) {
            (None, None) => vec![Tested::Receiver, Tested::Sender, Tested::Both],
            (Some(true), Some(true)) => vec![Tested::Both],
            (Some(false), Some(false)) => bail!("`bench` needs a real device; to test two adapters, use `run`"),
            (Some(true), _) | (_, Some(false)) => vec![Tested::Sender],
            (_, Some(true)) | (Some(false), _) => vec![Tested::Receiver],
        };
        if self.air.transmits() {
            choices.retain(|tested| tested.has_receiver());
        }
        if self.monitor.is_given() {
            choices.retain(|tested| tested.has_sender());
        }
        if choices.is_empty() {
            bail!("--transmit needs a real receiver, and a monitor needs a real sender; check --sender and --receiver");
        }
        Ok(choices)
    }

    fn details_file(&self) -> PathBuf {
        let (of_run, of_init) = (self.out.join(DETAILS_FILE), Path::new(DETAILS_FILE));
        match &self.details {
            Some(named) => named.clone(),
            None if !of_run.exists() && of_init.exists() => of_init.to_owned(),
            None => of_run,
        }
    }
}

struct CommandLine<'a> {
    args: &'a Args,
    setup: Option<Setup>,
    can_be_tested: Vec<Tested>,
    details_file: PathBuf,
}

impl CommandLine<'_> {
    fn open(&self, tested: Tested, ric: Option<Address>, seed: u64) -> anyhow::Result<Bench> {
        let args = self.args;
        let tests = suite::load_selected(&[], &["iop/*".into()])?;
        let options = Options {
            out: &args.out,
            sender: if tested.has_sender() { Some(MANUAL) } else { adapter(&args.sender) },
            receiver: if tested.has_receiver() { Some(MANUAL) } else { adapter(&args.receiver) },
            request: RunRequest { options: RunOptions { seed, ..RunOptions::default() }, ..RunRequest::default() },
            ric,
            setup: self.setup.clone(),
            timeout: args.timeout,
            air: &args.air,
            monitor: &args.monitor,
        };
        // The bench has a lock of its own, so this only keeps it out of the folder of a `run`.
        let _lock = super::run::lock::FolderLock::take(&args.out)?;
        bench_run::open(&options, tests, Way::SoundCard)
    }

    fn existing_details(&self) -> Option<&Path> {
        Some(self.details_file.as_path()).filter(|path| path.exists())
    }

    fn stated_ric(&self) -> anyhow::Result<Option<Address>> {
        let details = self.existing_details().map(report::read_details).transpose()?;
        Ok(details.and_then(|details| details.ric))
    }
}

impl Workplace for CommandLine<'_> {
    fn folder(&self) -> &Path {
        &self.args.out
    }

    fn details_file(&self) -> &Path {
        &self.details_file
    }

    fn has_setup(&self) -> bool {
        self.setup.is_some()
    }

    fn can_be_tested(&self) -> Vec<Tested> {
        self.can_be_tested.clone()
    }

    /// Only `manual` is taken from the saved run. A command in it must be given again, because anybody may have
    /// written the file.
    fn resume(&self) -> anyhow::Result<Option<Bench>> {
        if !self.args.out.join(bench::SAVED_RUN).exists() {
            return Ok(None);
        }
        // If the saved run cannot be read or does not fit the options, opening it says so.
        let saved = bench::saved_arrangement(&self.args.out);
        let fits = |tested: &&Tested| {
            let sides = |saved: &Arrangement| (saved.has_real_sender(), saved.has_real_receiver());
            saved.as_ref().map(sides) == Some((tested.has_sender(), tested.has_receiver()))
        };
        let tested = *self.can_be_tested.iter().find(fits).unwrap_or(&self.can_be_tested[0]);
        let seed = self.args.seed.or(saved.map(|saved| saved.seed)).unwrap_or(DEFAULT_SEED);
        // The page shows a RIC in the details that is not the run's, so that need not keep the run from opening.
        self.open(tested, None, seed).map(Some)
    }

    fn begin(&self, tested: Tested, ric: Option<Address>) -> anyhow::Result<Bench> {
        self.open(tested, ric, self.args.seed.unwrap_or(DEFAULT_SEED))
    }

    fn write_details(&self, toml: &str) -> anyhow::Result<()> {
        files::replace(&self.details_file, toml)
    }

    fn write_reports(&self, bench: &mut Bench) -> anyhow::Result<RunResult> {
        let stated = self.stated_ric()?;
        if let Some(saved) = bench::saved_arrangement(&self.args.out)
            && let used = saved.ric.unwrap_or(Address::TEST)
            && stated.is_some_and(|stated| stated != used)
        {
            let file = self.details_file.display();
            bail!("the tests used the RIC {used}; correct `ric` in {file}");
        }
        bench_run::write_reports(bench, self.existing_details(), self.args.templates.as_deref())
    }

    fn put_away(&self) -> anyhow::Result<()> {
        bench_run::put_away(&self.args.out, self.existing_details())
    }
}
