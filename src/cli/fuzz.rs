//! `fuzz`: generated inputs against an adapter.

use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use anyhow::bail;
use rand::rngs::ChaCha8Rng;
use rand::{Rng, SeedableRng};
use sha2::{Digest, Sha256};

use super::target::{self, Target};
use super::{Exit, Outcome, files, output};
use crate::adapter::{Breakdown, BreakdownKind, interrupt};
use crate::fuzz::campaign::Campaign;
use crate::fuzz::finding::Finding;
use crate::fuzz::generate::Generator;
use crate::report::terminal::{BAD, BOLD, GOOD};
use crate::text::{self, FileError, counted, visible};

const DEFAULT_SECONDS: Duration = Duration::from_secs(60);
/// Batches grow to this many trials while they stay quick, so that a slow adapter still ends on time.
const LARGEST_BATCH: usize = 256;
const QUICK_BATCH: Duration = Duration::from_millis(100);
/// Enough for the longest trial.
const BYTES_PER_TRIAL: usize = 1536;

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
    /// How long to generate inputs [default: 60, or none with --corpus]
    #[arg(long, value_name = "N", value_parser = target::seconds)]
    seconds: Option<Duration>,
    /// Decides the inputs
    #[arg(long, value_name = "N", default_value_t = 1)]
    seed: u64,
    /// Where each finding is saved as a suite file
    #[arg(long, value_name = "DIR", default_value = "fuzz-findings")]
    out: PathBuf,
    /// First replay a cargo-fuzz corpus: one target's folder, or the folder that holds them
    #[arg(long, value_name = "DIR")]
    corpus: Option<PathBuf>,
    #[command(flatten)]
    target: Target,
}

pub(super) fn execute(args: &Args) -> Outcome {
    let mut party = args.target.party()?;
    let mut corpus = args.corpus.as_deref().map(corpus_files).transpose()?.unwrap_or_default();
    files::prepare_folder(&args.out)?;
    target::catch_interrupts();
    if let Err(breakdown) = party.greet() {
        output::error(&breakdown.message);
        return Ok(Exit::NoVerdict);
    }
    let mut campaign = Campaign::new(party);
    let generators = campaign.generators();
    corpus.retain(|(generator, _)| generators.contains(generator));
    if generators.is_empty() {
        bail!("the adapter is no BOSKRYPT sender, decoder or receiver, so there is nothing to fuzz; use `run`");
    }
    if args.corpus.is_some() && corpus.is_empty() {
        bail!("the corpus holds no input for the adapter's roles; check the path given with --corpus");
    }

    let mut counter = Counter { started: Instant::now(), shown: Instant::now(), progress: output::Progress::new() };
    let duration = args.seconds.unwrap_or(if args.corpus.is_some() { Duration::ZERO } else { DEFAULT_SECONDS });
    let outcome = replay(&mut campaign, &corpus, &mut counter)?
        .and_then(|()| generate(&mut campaign, args.seed, duration, &mut counter));
    let totals = counter.totals(&campaign);
    drop(counter);

    campaign.findings.iter().try_for_each(|finding| save(finding, args))?;
    let style = if campaign.findings.is_empty() { GOOD } else { BAD };
    output::line(format_args!("{style}{totals}{style:#} (seed {})", args.seed))?;
    let breakdown = outcome.err().filter(|breakdown| breakdown.kind != BreakdownKind::Interrupted);
    breakdown.iter().for_each(|breakdown| output::error(&breakdown.message));
    Ok(match campaign.findings.len() {
        1.. => Exit::Fail,
        0 if breakdown.is_some() || interrupt::is_requested() || campaign.inputs == 0 => Exit::NoVerdict,
        0 => Exit::Pass,
    })
}

fn replay(
    campaign: &mut Campaign,
    corpus: &[(Generator, PathBuf)],
    counter: &mut Counter,
) -> anyhow::Result<Result<(), Breakdown>> {
    for batch in corpus.chunks(LARGEST_BATCH) {
        let read =
            |(_, path): &(Generator, PathBuf)| std::fs::read(path).map_err(|error| FileError::unreadable(path, &error));
        let contents: Vec<Vec<u8>> = batch.iter().map(read).collect::<Result<_, _>>()?;
        if let Err(breakdown) =
            campaign.try_batch(batch.iter().zip(&contents).map(|((generator, _), data)| (*generator, data.as_slice())))
        {
            return Ok(Err(breakdown));
        }
        counter.show(campaign);
    }
    Ok(Ok(()))
}

fn generate(campaign: &mut Campaign, seed: u64, duration: Duration, counter: &mut Counter) -> Result<(), Breakdown> {
    // One receiver trial holds several messages, and raw text rarely gets past the CRC.
    let weight = |generator| match generator {
        Generator::DecodeDamaged => 8,
        Generator::RoundTrip => 5,
        _ => 1,
    };
    let mix: Vec<Generator> =
        campaign.generators().into_iter().flat_map(|generator| [generator].repeat(weight(generator))).collect();
    let mut generators = mix.iter().copied().cycle();
    let (mut rng, mut bytes, mut size) = (ChaCha8Rng::seed_from_u64(seed), Vec::new(), 1);
    let started = Instant::now();
    while started.elapsed() < duration && !interrupt::is_requested() {
        bytes.resize(size * BYTES_PER_TRIAL, 0);
        rng.fill_bytes(&mut bytes);
        let batch_started = Instant::now();
        let batch = bytes.chunks(BYTES_PER_TRIAL).zip(&mut generators);
        campaign.try_batch(batch.map(|(data, generator)| {
            (generator, if generator == Generator::DecodeRaw { raw_text(data) } else { data })
        }))?;
        size = if batch_started.elapsed() < QUICK_BATCH { size * 2 } else { size / 2 }.clamp(1, LARGEST_BATCH);
        counter.show(campaign);
    }
    Ok(())
}

/// Raw text takes its length from the input's, so random bytes are cut to a random length.
fn raw_text(data: &[u8]) -> &[u8] {
    &data[1..=usize::from(data[0])]
}

/// A folder's name says which generator its files are for. Under any other name, each file is tried with all.
fn corpus_files(folder: &Path) -> Result<Vec<(Generator, PathBuf)>, FileError> {
    let named = |path: &Path| {
        Generator::ALL.into_iter().find(|generator| path.file_name().is_some_and(|name| name == generator.name()))
    };
    let mut found = Vec::new();
    for path in text::folder_entries(folder)? {
        if path.is_file() {
            let generators =
                Generator::ALL.into_iter().filter(|&generator| named(folder).is_none_or(|own| own == generator));
            found.extend(generators.map(|generator| (generator, path.clone())));
        } else if named(&path).is_some() {
            found.extend(corpus_files(&path)?);
        }
    }
    Ok(found)
}

fn save(finding: &Finding, args: &Args) -> anyhow::Result<()> {
    // Named by content, so that no earlier finding is overwritten.
    let tag = hex::encode(&Sha256::digest(finding.to_suite(""))[..3]);
    let path = args.out.join(format!("{}-{tag}.toml", finding.name));
    files::replace(&path, finding.to_suite(&tag))?;

    let mut lines: Vec<(&str, String)> = finding.mistake.iter().map(|mistake| ("mistake", mistake.clone())).collect();
    if let Some(failure) = &finding.observation.failure {
        lines.extend(
            [("input", &failure.input), ("got", &failure.got), ("wanted", &failure.wanted)]
                .map(|(label, text)| (label, text.clone())),
        );
    }
    lines.extend(
        finding.observation.breakdown.iter().flat_map(|message| message.lines()).map(|line| ("error", line.to_owned())),
    );
    lines.extend(
        (!finding.recurs).then(|| ("note", "it did not happen again in a new process, so it is not shrunk".into())),
    );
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
    fn totals(&self, campaign: &Campaign) -> String {
        let seconds = self.started.elapsed().as_secs_f64();
        let (inputs, findings) =
            (counted(campaign.inputs as usize, "input"), counted(campaign.findings.len(), "finding"));
        format!("{inputs} in {seconds:.1} s, {:.0} a second, {findings}", campaign.inputs as f64 / seconds)
    }

    fn show(&mut self, campaign: &Campaign) {
        if self.shown.elapsed() > Duration::from_millis(200) {
            self.shown = Instant::now();
            self.progress.show(&self.totals(campaign));
        }
    }
}
