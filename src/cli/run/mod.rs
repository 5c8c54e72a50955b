//! `run`: the main job.
//!
//! The inputs are read first, and the output folder gets its `lock`. Only then are the `earlier_runs` moved away. The
//! cases are played at the `bench` or `unattended`, where `resume` keeps a journal of them, and `same_run` decides
//! whether an earlier journal may go on. In the end the `gate` compares the result, and `store` writes the files.

pub(super) mod bench;
mod earlier_runs;
mod gate;
pub(super) mod lock;
mod progress;
mod repeat;
mod resume;
mod same_run;
pub(super) mod shown_keys;
pub(super) mod store;
mod unattended;

use std::path::PathBuf;

use anyhow::bail;
use gate::GateFile;
use lock::FolderLock;
use resume::JournalFile;
use store::{Store, StoreOptions};

use super::target::{self, Target};
use super::{Exit, Outcome, air};
use crate::adapter::hello;
use crate::bench::MANUAL;
use crate::bench::terminal;
use crate::driver::RunRequest;
use crate::driver::secrets::Secrets;
use crate::report::terminal::Summary;
use crate::result::Role;
use crate::result::bench::Way;
use crate::result::setup::SetupRecord;
use crate::result::verdict::{self, RunStatus};
use crate::run::participants::{Party, Side};
use crate::run::{RunOptions, programmed};
use crate::setup::Setup;
use crate::standards::boskrypt::address::Address;
use crate::suite::depth::Depth;
use crate::suite::{self, case::Case};
use crate::support::output;
use crate::support::wording::Language;
use crate::support::{parallel, text};

/// This is enough for the four minutes of IOP test 5, and for a duplicate period of two minutes.
pub(super) const DEFAULT_MAX_WAIT_SECONDS: u32 = 300;
pub(super) const DEFAULT_SEED: u64 = 1;

#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  boskrypt-iop run -- ./adapter                         one product against the reference
  boskrypt-iop run --sender ./els --receiver ./pager    two products against each other
  boskrypt-iop run --receiver manual                    a real pager, with a tester at the bench
  boskrypt-iop run --setup setup.toml -- ./rig          a finished product, programmed once
  boskrypt-iop run --resume -- ./adapter                go on after a time-out or a kill
  boskrypt-iop run --baseline baseline.toml -- ./adapter
  boskrypt-iop run --filter 'iop/*' --details details.toml -- ./adapter")]
pub(super) struct Args {
    /// The sending product's adapter as one quoted command, or `manual` for a real device
    #[arg(long, value_name = "CMD", conflicts_with_all = ["reference", "command"])]
    sender: Option<String>,
    /// The receiving product's adapter as one quoted command, or `manual` for a real device
    #[arg(long, value_name = "CMD", conflicts_with_all = ["reference", "command"])]
    receiver: Option<String>,
    /// Where result.json, junit.xml, summary.md and pruefprotokoll.pdf go
    #[arg(long, value_name = "DIR", default_value = "iop-results")]
    out: PathBuf,
    /// Go on with the unfinished run in --out, and play only its cases without a verdict. Give the same options as then
    #[arg(long)]
    resume: bool,
    /// Run only the cases whose id matches; may be repeated
    #[arg(long, value_name = "GLOB")]
    filter: Vec<String>,
    /// How thorough the run is
    #[arg(long, value_enum, default_value_t)]
    depth: Depth,
    /// For an adapter that declares `real_time`, leave out each wait that is longer than this
    #[arg(long, value_name = "SECONDS", default_value_t = DEFAULT_MAX_WAIT_SECONDS)]
    max_wait: u32,
    /// Decides the generated texts and IVs
    #[arg(long, value_name = "N", default_value_t = DEFAULT_SEED, value_parser = clap::value_parser!(u64).range(..1 << 53))]
    seed: u64,
    /// The details for the test report (Prüfprotokoll); `init` writes such a file
    #[arg(long, value_name = "FILE")]
    details: Option<PathBuf>,
    /// Your own wording and logo for the test report
    #[arg(long, value_name = "DIR")]
    templates: Option<PathBuf>,
    /// Let the failures in this file through, and fail on any change
    #[arg(long, value_name = "FILE")]
    baseline: Option<PathBuf>,
    /// Write this run's outcomes into the baseline
    #[arg(long, requires = "baseline")]
    update_baseline: bool,
    /// Fail unless this role or feature is declared; may be repeated
    #[arg(long, value_name = "ROLE|FEATURE", value_delimiter = ',')]
    require: Vec<String>,
    /// Fail on a missed "should" too
    #[arg(long)]
    strict: bool,
    /// Add your own cases from this folder or file; may be repeated
    #[arg(long, value_name = "DIR")]
    suites: Vec<PathBuf>,
    #[command(flatten)]
    target: Target,
    #[command(flatten)]
    air: air::Args,
    #[command(flatten)]
    monitor: bench::MonitorArgs,
}

/// What the options name, read and checked.
struct Inputs<'a> {
    store: Store<'a>,
    parties: Vec<Party>,
    setup: Option<Setup>,
    cases: Vec<Case>,
    gate_file: Option<GateFile<'a>>,
}

impl Inputs<'_> {
    /// Nothing is written or moved yet, so a slip costs no earlier run.
    fn read(args: &Args) -> anyhow::Result<Inputs<'_>> {
        let details_of_page =
            Some(args.out.join(bench::DETAILS_FILE)).filter(|path| args.is_at_bench() && path.exists());
        let options = StoreOptions {
            folder: &args.out,
            details: args.details.as_deref().or(details_of_page.as_deref()),
            templates: args.templates.as_deref(),
            is_at_bench: args.is_at_bench(),
        };
        let (cases, store) = parallel::join(|| args.cases(), || Store::load(&options));
        let store = store?;
        let parties = args.parties()?;
        check_requirement_names(&args.require)?;
        let mut cases = cases?;
        let setup = args.target.read_setup()?;
        if let Some(address) = store.details.ric.filter(|_| setup.is_none() && !args.is_at_bench()) {
            cases.iter_mut().for_each(|case| case.readdress(address));
        }
        Ok(Inputs {
            store,
            parties: shown_keys::hide_in_replies(parties, &cases),
            setup,
            cases,
            gate_file: GateFile::open(args)?,
        })
    }
}

pub(super) fn execute(args: &Args) -> Outcome {
    bench::refuse_folder_in_use(&args.out)?;
    let inputs = Inputs::read(args).inspect_err(|_| {
        if !args.resume {
            earlier_runs::withdraw_finished_run(&args.out);
        }
    })?;
    let _lock = FolderLock::take(&args.out)?;
    let head = same_run::head(args, &inputs);
    let Inputs { mut store, parties, setup, mut cases, gate_file } = inputs;
    // A bench run has a saved run of its own, and always goes on from there.
    let resumes = args.resume && !args.is_at_bench();
    let secrets = Secrets::of(&cases, setup.as_ref().map(SetupRecord::of).as_ref());
    let mut journal = JournalFile::new(&args.out, head, secrets, resumes)?;
    if !resumes {
        store.clear_folder(args.is_at_bench() && args.out.join(crate::bench::SAVED_RUN).exists())?;
    }

    target::catch_interrupts();
    // The bench keeps its folder locked until the reports are written.
    let mut at_bench = None;
    let mut result = if args.is_at_bench() {
        let bench =
            at_bench.insert(bench::open(&args.bench_options(store.details.ric, setup), cases.clone(), Way::File)?);
        terminal::converse(bench, &store.details);
        store.add_observations(bench)?;
        bench.result()
    } else {
        match unattended::test(
            target::with_setup(parties, setup),
            &mut cases,
            &args.request(),
            &mut journal,
            &mut store,
        )? {
            Some(result) => result,
            None => return Ok(Exit::NoVerdict),
        }
    };
    for case in
        result.cases.iter_mut().filter(|case| case.was_reached() && (case.failed_checks > 0 || case.is_unfinished()))
    {
        case.repeat = Some(repeat::run_command(&case.id));
    }

    let (gate, baseline_update) = gate_file.map(|file| file.apply(&result)).unzip();
    let closing_words = store.save(&mut result, &cases, gate.as_ref());
    let closing_words = journal.close(&result, closing_words);
    let language = Language::of_user();
    match &at_bench {
        Some(bench) if language == Language::German && gate.is_none() && closing_words.is_ok() => {
            output::print(terminal::closing_words(bench, &result, &args.out, language))?;
            output::print(store.where_earlier_run_is(language))?;
        }
        _ => {
            // Only a tester is addressed in German. A developer's log reads the same on every machine.
            let language = if at_bench.is_some() { language } else { Language::English };
            let show_command = Some(repeat::show_command(&args.out));
            output::print(Summary { result: &result, gate: gate.as_ref(), language, show_command })?;
            let is_decoder_only = result.product(Role::Receiver).is_none() && result.product(Role::Decoder).is_some();
            if args.receiver.is_some() && is_decoder_only {
                output::line(phrase!("reason.decoder_only").in_words(language))?;
            }
            output::print(closing_words?)?;
        }
    }
    if let Some(bench) = &at_bench {
        output::print(terminal::missing_photos(bench, &result, language))?;
    }
    baseline_update.transpose()?;
    gate::say_why_red(&result, gate.as_ref())?;
    Ok(match verdict::status(&result, gate.as_ref()) {
        RunStatus::Passed => Exit::Pass,
        RunStatus::Failed => Exit::Fail,
        RunStatus::Unfinished if result.stopped_data.as_ref().is_some_and(programmed::is_bad_input) => Exit::Usage,
        RunStatus::Unfinished => Exit::NoVerdict,
        RunStatus::NothingTested => Exit::Usage,
    })
}

fn check_requirement_names(names: &[String]) -> anyhow::Result<()> {
    let known = hello::role_and_feature_names();
    match names.iter().find(|name| !known.contains(&name.as_str())) {
        Some(name) => bail!("--require {} is no role or feature; choose from {}", text::quoted(name), known.join(", ")),
        None => Ok(()),
    }
}

impl Args {
    fn request(&self) -> RunRequest {
        let options = RunOptions {
            seed: self.seed,
            strict: self.strict,
            longest_wait_seconds: Some(self.max_wait),
            is_quick: self.depth == Depth::Quick && !self.is_at_bench(),
            ..RunOptions::default()
        };
        // A bench run has the twelve IOP tests only, which are the same at every depth.
        let depth = if self.is_at_bench() { Depth::Standard } else { self.depth };
        RunRequest { options, depth, filters: self.filter.clone(), required: self.require.clone() }
    }

    fn bench_options(&self, ric: Option<Address>, setup: Option<Setup>) -> bench::Options<'_> {
        bench::Options {
            out: &self.out,
            sender: self.sender.as_deref(),
            receiver: self.receiver.as_deref(),
            request: self.request(),
            ric,
            setup,
            timeout: self.target.timeout,
            air: &self.air,
            monitor: &self.monitor,
        }
    }

    fn is_at_bench(&self) -> bool {
        [&self.sender, &self.receiver].iter().any(|command| command.as_deref() == Some(MANUAL))
    }

    /// The parties behind adapters.
    fn parties(&self) -> anyhow::Result<Vec<Party>> {
        if self.air.transmits() && self.receiver.as_deref() != Some(MANUAL) {
            bail!("--transmit sends to a real device; add --receiver manual");
        }
        if self.monitor.is_given() && self.sender.as_deref() != Some(MANUAL) {
            bail!("--monitor and --monitor-log listen to a real sender; add --sender manual");
        }
        if self.sender.is_none() && self.receiver.is_none() {
            return Ok(vec![self.target.party()?]);
        }
        let sides = [(&self.sender, Side::Sending), (&self.receiver, Side::Receiving)].into_iter();
        sides
            .filter_map(|(command, side)| {
                Some(self.target.party_from(command.as_deref().filter(|&command| command != MANUAL)?, side))
            })
            .collect()
    }

    fn cases(&self) -> anyhow::Result<Vec<Case>> {
        let mut cases = suite::load_at_depth(self.request().depth, &self.suites, &self.filter)?;
        cases.retain(|case| case.class.is_some() || !self.is_at_bench());
        if cases.is_empty() {
            bail!("a bench run has the twelve IOP tests only; use a filter such as 'iop/0[1-6]'");
        }
        Ok(cases)
    }
}
