//! The `fuzz` command, which tries generated inputs on an adapter.

use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use anyhow::bail;
use sha2::{Digest, Sha256};

use super::run::DEFAULT_MAX_WAIT_SECONDS;
use super::target::{self, Target};
use super::{Exit, Outcome};
use crate::adapter::{AdapterError, AdapterErrorKind, interrupt};
use crate::fuzz::campaign::Campaign;
use crate::fuzz::finding::{Finding, Replay};
use crate::fuzz::generate::Generator;
use crate::fuzz::programmed;
use crate::fuzz::schedule::{Recipe, Schedule};
use crate::run::RunOptions;
use crate::run::participants::Participants;
use crate::support::files;
use crate::support::input::{self, FileError};
use crate::support::output;
use crate::support::output::{BAD, BOLD, GOOD};
use crate::support::text::{counted, visible};

const DEFAULT_SECONDS: Duration = Duration::from_secs(60);
/// A batch grows to this many requests while it stays quick, so that a slow adapter still shows progress.
const LARGEST_BATCH: u64 = 1024;
const QUICK_BATCH: Duration = Duration::from_millis(100);
const CORPUS_FILES_IN_A_BATCH: usize = 256;
/// The longest that one input is shrunk. Each try at a hang costs a whole time-out.
const SHRINK_TIME: Duration = Duration::from_secs(4);

#[derive(clap::Args)]
#[command(
    // A hang is tried several times while it is shrunk.
    mut_arg("timeout", |timeout| timeout.default_value("3")),
    after_help = "\
Examples:
  boskrypt-iop fuzz --seconds 30 -- ./adapter
  boskrypt-iop fuzz --corpus fuzz/corpus -- ./adapter
  boskrypt-iop run --suites fuzz-findings --filter 'fuzz/*' -- ./adapter"
)]
pub(super) struct Args {
    /// For how many seconds inputs are generated [default: 60, or 0 with --corpus]
    #[arg(long, value_name = "N", value_parser = target::seconds)]
    seconds: Option<Duration>,
    /// The same seed gives the same inputs
    #[arg(long, value_name = "N", default_value_t = 1)]
    seed: u64,
    /// The folder in which each finding is saved as a suite file
    #[arg(long, value_name = "DIR", default_value = "fuzz-findings")]
    out: PathBuf,
    /// First try a cargo-fuzz corpus. Give one target's folder, or the folder that holds them all
    #[arg(long, value_name = "DIR")]
    corpus: Option<PathBuf>,
    #[command(flatten)]
    target: Target,
}

pub(super) fn execute(args: &Args) -> Outcome {
    let mut participants = args.target.participants()?;
    let mut corpus = args.corpus.as_deref().map(corpus_files).transpose()?.unwrap_or_default();
    files::prepare_folder(&args.out)?;
    target::catch_interrupts();
    if let Err(error) = participants.greet(0) {
        output::error(&error.cause.english());
        return Ok(Exit::NoVerdict);
    }
    target::check_declarations(&participants)?;
    let has_setup = participants.programming.is_some();
    let suits = |generator: Generator| {
        generator.suits(&participants.parties[0].hello) && (!has_setup || programmed::can_get(generator))
    };
    corpus.retain(|(generator, _)| suits(*generator));
    if args.corpus.is_some() && corpus.is_empty() {
        bail!("the corpus holds no input for the adapter's roles; check the path given with --corpus");
    }
    let schedule = Schedule::of(suits, args.seed);
    let duration = args.seconds.unwrap_or(if args.corpus.is_some() { Duration::ZERO } else { DEFAULT_SECONDS });
    let mut counter = Counter { started: Instant::now(), shown: Instant::now(), progress: output::Progress::new() };
    let Found { inputs, findings, outcome } = if has_setup {
        with_setup(participants, &corpus, schedule, duration, &mut counter)?
    } else {
        let mut campaign = Campaign::new(participants);
        campaign.shrink_time = Some(SHRINK_TIME);
        let outcome = replay(&mut campaign, &corpus, &mut counter)?
            .and_then(|()| generate(&mut campaign, schedule, duration, &mut counter));
        Found { inputs: campaign.inputs, findings: campaign.findings, outcome }
    };
    let totals = counter.totals(inputs, &findings);
    drop(counter);

    findings.iter().try_for_each(|finding| save(finding, args))?;
    let style = if findings.is_empty() { GOOD } else { BAD };
    output::line(format_args!("{style}{totals}{style:#} (seed {})", args.seed))?;
    let error = outcome.err().filter(|error| error.kind != AdapterErrorKind::Interrupted);
    error.iter().for_each(|error| output::error(&error.cause.english()));
    Ok(match findings.len() {
        1.. => Exit::Fail,
        0 if error.is_some() || interrupt::is_requested() || inputs == 0 => Exit::NoVerdict,
        0 => Exit::Pass,
    })
}

/// What a campaign has tried and found, and the error that ended it if there was one.
struct Found {
    inputs: u64,
    findings: Vec<Finding>,
    outcome: Result<(), AdapterError>,
}

fn with_setup(
    participants: Participants,
    corpus: &[(Generator, PathBuf)],
    mut schedule: Schedule,
    duration: Duration,
    counter: &mut Counter,
) -> anyhow::Result<Found> {
    let mut recipes = corpus.iter().map(recipe_of).collect::<Result<Vec<_>, _>>()?;
    let options = RunOptions { longest_wait_seconds: Some(DEFAULT_MAX_WAIT_SECONDS), ..RunOptions::default() };
    let mut campaign = match programmed::Campaign::new(participants, options) {
        Ok(campaign) => campaign,
        Err(error) => return Ok(Found { inputs: 0, findings: Vec::new(), outcome: Err(error) }),
    };
    let (mut outcome, mut started) = (Ok(()), None);
    loop {
        outcome = outcome.and_then(|()| recipes.iter().try_for_each(|recipe| campaign.try_input(recipe)));
        counter.show(campaign.inputs, &campaign.findings);
        if outcome.is_err() || started.get_or_insert_with(Instant::now).elapsed() >= duration {
            break;
        }
        recipes = schedule.batch(1);
    }
    target::say_what_is_left(campaign.participants());
    Ok(Found { inputs: campaign.inputs, findings: campaign.findings, outcome })
}

fn recipe_of((generator, path): &(Generator, PathBuf)) -> Result<Recipe, FileError> {
    Ok(Recipe::Given(*generator, std::fs::read(path).map_err(|error| FileError::unreadable(path, &error))?))
}

fn replay(
    campaign: &mut Campaign,
    corpus: &[(Generator, PathBuf)],
    counter: &mut Counter,
) -> anyhow::Result<Result<(), AdapterError>> {
    for files in corpus.chunks(CORPUS_FILES_IN_A_BATCH) {
        let batch = files.iter().map(recipe_of).collect::<Result<_, _>>()?;
        if let Err(error) = campaign.try_batch(batch) {
            return Ok(Err(error));
        }
        counter.show(campaign.inputs, &campaign.findings);
    }
    Ok(Ok(()))
}

fn generate(
    campaign: &mut Campaign,
    mut schedule: Schedule,
    duration: Duration,
    counter: &mut Counter,
) -> Result<(), AdapterError> {
    let (started, mut requests) = (Instant::now(), 1);
    campaign.deadline = started.checked_add(duration);
    while started.elapsed() < duration && !interrupt::is_requested() {
        let batch_started = Instant::now();
        campaign.try_batch(schedule.batch(requests))?;
        let is_quick = batch_started.elapsed() < QUICK_BATCH;
        requests = if is_quick { requests * 2 } else { requests / 2 }.clamp(1, LARGEST_BATCH);
        counter.show(campaign.inputs, &campaign.findings);
    }
    Ok(())
}

/// A folder's name says which generator its files are for. Under any other name, each file is tried with all.
fn corpus_files(folder: &Path) -> Result<Vec<(Generator, PathBuf)>, FileError> {
    let named = |path: &Path| {
        let is_its_name = |(name, _): &(&str, Generator)| path.file_name().is_some_and(|own| own == *name);
        Generator::TARGETS.into_iter().find(is_its_name).map(|(_, generator)| generator)
    };
    let mut found = Vec::new();
    for path in input::folder_entries(folder)? {
        if path.is_file() {
            let generators = Generator::TARGETS
                .into_iter()
                .map(|(_, generator)| generator)
                .filter(|&generator| named(folder).is_none_or(|own| own == generator));
            found.extend(generators.map(|generator| (generator, path.clone())));
        } else if named(&path).is_some() {
            found.extend(corpus_files(&path)?);
        }
    }
    Ok(found)
}

fn save(finding: &Finding, args: &Args) -> anyhow::Result<()> {
    // The name depends on the content, so that no earlier finding is overwritten.
    let tag = hex::encode(&Sha256::digest(finding.to_suite(""))[..3]);
    let path = args.out.join(format!("{}-{tag}.toml", finding.name));
    files::replace(&path, finding.to_suite(&tag))?;

    let mut lines: Vec<(&str, String)> = Vec::new();
    if let Some(mistake) = &finding.mistake {
        lines.push(("mistake", format!("{} ({})", mistake.phrase().english(), mistake.clause())));
    }
    if finding.examples[0].len() > 2 {
        lines.push(("steps", finding.examples[0].len().to_string()));
    }
    match &finding.replay {
        Replay::Failed(failure) => {
            lines.push(("input", failure.input.clone()));
            lines.push(("got", failure.got.clone()));
            lines.push(("wanted", failure.wanted.clone()));
        }
        Replay::Error(message) => lines.extend(message.lines().map(|line| ("error", line.to_owned()))),
        Replay::Passed => {
            lines.push(("note", "it did not happen again in a new process, so the saved case may pass".into()))
        }
    }
    if finding.meets_other_mistake {
        lines.push(("note", "another mistake shows in this case too; the case still fails once that is fixed".into()));
    }
    let replay =
        ["run", "--suites", &path.display().to_string(), "--filter", "fuzz/*", "--out", "iop-repeat"].map(String::from);
    lines.extend([
        ("saved", path.display().to_string()),
        ("repeat", target::own_command(replay.into_iter().chain(args.target.words()))),
    ]);

    output::line(format_args!(
        "{BAD}FINDING{BAD:#} {BOLD}{}{BOLD:#}, seen {}",
        finding.name,
        counted(finding.hits as usize, "time")
    ))?;
    for (label, text) in lines.iter().filter(|(_, text)| !text.is_empty()) {
        output::line(format_args!("  {:<8} {}", format!("{label}:"), visible(text)))?;
    }
    output::line("").map(drop)
}

struct Counter {
    started: Instant,
    shown: Instant,
    progress: output::Progress,
}

impl Counter {
    fn totals(&self, inputs: u64, findings: &[Finding]) -> String {
        let seconds = self.started.elapsed().as_secs_f64();
        let (counted_inputs, findings) = (counted(inputs as usize, "input"), counted(findings.len(), "finding"));
        format!("{counted_inputs} in {seconds:.1} s, {:.0} a second, {findings}", inputs as f64 / seconds)
    }

    fn show(&mut self, inputs: u64, findings: &[Finding]) {
        if self.shown.elapsed() > Duration::from_millis(200) {
            self.shown = Instant::now();
            self.progress.show(&self.totals(inputs, findings));
        }
    }
}
