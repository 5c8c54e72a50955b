//! `run`: the main job.

mod gate;
mod store;
mod workplace;

use std::path::PathBuf;

use anyhow::{anyhow, bail};
use gate::GateFile;
use store::Store;

use super::target::{self, Target};
use super::{Exit, Outcome, air, output};
use crate::adapter::hello::{Feature, Profile, Role};
use crate::bench::desk::Desk;
use crate::bench::saved::Arrangement;
use crate::bench::session;
use crate::boskrypt::address::Address;
use crate::report::terminal::Summary;
use crate::run::baseline::Gate;
use crate::run::case_run::Manner;
use crate::run::lineup::{Lineup, Party, Side};
use crate::run::result::{CaseVerdict, RunResult};
use crate::run::{self, Course, explain};
use crate::suite::{self, case::Case};
use crate::text;

const DEFAULT_SEED: u64 = 1;
const MANUAL: &str = "manual";

#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  boskrypt-iop run -- ./adapter                         one product against the reference
  boskrypt-iop run --sender ./els --receiver ./pager    two products against each other
  boskrypt-iop run --receiver manual                    a real pager, with a tester at the bench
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
    /// Run only the cases whose id matches; may be repeated
    #[arg(long, value_name = "GLOB")]
    filter: Vec<String>,
    /// Decides the generated texts and IVs
    #[arg(long, value_name = "N", default_value_t = DEFAULT_SEED, value_parser = clap::value_parser!(u64).range(..1 << 53))]
    seed: u64,
    /// The details for the protocol; `init` writes such a file
    #[arg(long, value_name = "FILE")]
    details: Option<PathBuf>,
    /// Your own wording and logo for the protocol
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
}

pub(super) fn execute(args: &Args) -> Outcome {
    let parties = args.parties()?;
    check_requirement_names(&args.require)?;
    let mut cases = args.cases()?;
    let gate_file = GateFile::open(args)?;
    let mut store = Store::prepare(args)?;
    if let Some(address) = store.details.ric {
        cases.iter_mut().for_each(|case| case.readdress(address));
    }

    target::catch_interrupts();
    let mut result = if args.is_at_bench() {
        let arrangement = Arrangement {
            sender: args.sender.clone(),
            receiver: args.receiver.clone(),
            seed: args.seed,
            ric: store.details.ric.filter(|&address| address != Address::TEST),
        };
        let desk = workplace::open_desk(&args.out, arrangement, &args.air)?;
        let mut result = test_at_bench(&desk, parties, &mut cases, args);
        desk.run(|saved| store.add_observations(saved, &cases, &mut result))?;
        result
    } else {
        test(Lineup::unattended(parties), &mut cases, args, |lineup, cases, manner| {
            let mut progress = output::Progress::new();
            run::run_cases(lineup, cases, manner, |done, case| {
                progress.show(&format!("[{done}/{}] {}", cases.len(), case.id))
            })
        })
    };
    for case in
        result.cases.iter_mut().filter(|case| case.was_reached() && (case.failed_checks > 0 || case.is_unfinished()))
    {
        case.repeat = Some(args.repeat_command(&case.id));
    }
    result.filters = args.filter.clone();

    let gate = gate_file.map(|file| file.apply(&result)).transpose()?;
    let closing_words = store.save(&mut result, gate.as_ref());
    output::print(Summary(&result, gate.as_ref()))?;
    output::print(closing_words?)?;
    Ok(exit_code(&result, gate.as_ref()))
}

fn test_at_bench(desk: &Desk, others: Vec<Party>, tests: &mut Vec<Case>, args: &Args) -> RunResult {
    let [sender, receiver] = [&args.sender, &args.receiver].map(|command| command.as_deref() == Some(MANUAL));
    match session::line_up(desk, others, sender, receiver) {
        Ok(lineup) => test(lineup, tests, args, |lineup, tests, manner| session::run(desk, lineup, tests, manner)),
        Err(why) => run::conclude(
            &Lineup::unattended(Vec::new()),
            Course::stop(Vec::new(), tests, why),
            args.manner(),
            Vec::new(),
        ),
    }
}

/// Greets the parties, lets `conduct` run the cases, and looks for the causes of failures.
fn test(
    mut lineup: Lineup,
    cases: &mut Vec<Case>,
    args: &Args,
    conduct: impl FnOnce(&mut Lineup, &[Case], Manner) -> Course,
) -> RunResult {
    let greeting = greet(&mut lineup);
    keep_declared_profiles(cases, &lineup);
    if let Err(why) = greeting {
        return run::conclude(&lineup, Course::stop(Vec::new(), cases, why), args.manner(), Vec::new());
    }
    let course = conduct(&mut lineup, cases, args.manner());
    let mut result = run::conclude(&lineup, course, args.manner(), unmet_requirements(&args.require, &lineup));
    explain::add_diagnoses(&mut lineup, cases, &mut result);
    result
}

fn greet(lineup: &mut Lineup) -> Result<(), String> {
    for party in &mut lineup.parties {
        let option = match party.side {
            Side::Both => "",
            Side::Sending => "--sender: ",
            Side::Receiving => "--receiver: ",
        };
        party.greet().map_err(|breakdown| format!("{option}{}", breakdown.message))?;
        party.hello.unknown_names().iter().for_each(|unknown| output::warning(unknown));
        if party.product().tested_as.is_empty() {
            return Err(format!(
                "{option}the adapter declares no role for this side, only {:?}; are the two swapped?",
                party.hello.roles
            ));
        }
    }
    Ok(())
}

/// A product's reports show nothing of a standard that it does not implement, unless only such cases were asked for.
fn keep_declared_profiles(cases: &mut Vec<Case>, lineup: &Lineup) {
    let mut profiles: Vec<Profile> =
        Role::ALL.into_iter().filter(|&role| lineup.find(role).is_some()).map(Role::profile).collect();
    if profiles.is_empty() {
        profiles.push(Profile::Boskrypt);
    }
    if cases.iter().any(|case| profiles.contains(&case.profile())) {
        cases.retain(|case| profiles.contains(&case.profile()));
    }
}

fn check_requirement_names(names: &[String]) -> anyhow::Result<()> {
    let known = [Role::ALL.map(Role::name).as_slice(), &Feature::ALL.map(Feature::name)].concat();
    match names.iter().find(|name| !known.contains(&name.as_str())) {
        Some(name) => bail!("--require {} is no role or feature; choose from {}", text::quoted(name), known.join(", ")),
        None => Ok(()),
    }
}

/// A feature counts only where a role under test can show it, and in a pair on each such side.
fn unmet_requirements(names: &[String], lineup: &Lineup) -> Vec<String> {
    let is_met = |name: &String| match Feature::ALL.into_iter().find(|feature| feature.name() == name) {
        Some(feature) => {
            let can_show =
                |party: &&Party| Role::ALL.into_iter().any(|role| feature.concerns(role) && party.is_tested_as(role));
            let mut concerned = lineup.parties.iter().filter(can_show).peekable();
            concerned.peek().is_some() && concerned.all(|party| party.hello.has(feature))
        }
        None => Role::ALL.into_iter().any(|role| role.name() == name && lineup.find(role).is_some()),
    };
    names.iter().filter(|name| !is_met(name)).cloned().collect()
}

fn exit_code(result: &RunResult, gate: Option<&Gate>) -> Exit {
    let has_failed = match gate {
        Some(gate) => !gate.changes.is_empty(),
        None => result.count(CaseVerdict::Fail) > 0,
    };
    if has_failed || !result.unmet_requirements.is_empty() {
        Exit::Fail
    } else if !result.is_whole() {
        Exit::NoVerdict
    } else if result.tested_nothing() {
        Exit::Usage
    } else {
        Exit::Pass
    }
}

impl Args {
    fn manner(&self) -> Manner {
        Manner { seed: self.seed, strict: self.strict, verdict_only: false }
    }

    fn is_at_bench(&self) -> bool {
        [&self.sender, &self.receiver].iter().any(|command| command.as_deref() == Some(MANUAL))
    }

    /// The parties behind adapters.
    fn parties(&self) -> anyhow::Result<Vec<Party>> {
        if self.air.transmits() && self.receiver.as_deref() != Some(MANUAL) {
            bail!("--transmit sends to a real device; add --receiver manual");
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
        let mut cases = suite::select(suite::load(&self.suites)?, &self.filter).map_err(|why| anyhow!(why))?;
        cases.retain(|case| case.class.is_some() || !self.is_at_bench());
        if cases.is_empty() {
            bail!("a bench run has the twelve IOP tests only; use a filter such as 'iop/0[1-6]'");
        }
        Ok(cases)
    }

    fn repeat_command(&self, id: &str) -> String {
        // Its own folder keeps the one-case result from replacing the whole one.
        let mut words: Vec<String> = ["run", "--filter", id, "--out", "iop-repeat"].map(String::from).into();
        let mut add = |option: &str, value: Option<String>| {
            words.extend(value.into_iter().flat_map(|value| [option.to_owned(), value]))
        };
        add("--seed", (self.seed != DEFAULT_SEED).then(|| self.seed.to_string()));
        self.suites.iter().for_each(|folder| add("--suites", Some(folder.display().to_string())));
        add("--sender", self.sender.clone());
        add("--receiver", self.receiver.clone());
        words.extend(self.strict.then(|| "--strict".into()));
        target::own_command(words.into_iter().chain(self.target.words()))
    }
}
