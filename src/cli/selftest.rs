//! `selftest`: do the suites catch every known fault, and pass every lawful variant?

use anyhow::{anyhow, bail};

use super::{Exit, Outcome, output};
use crate::faults::selftest::{self, Catch};
use crate::faults::{Fault, lawful};
use crate::report::terminal::{BAD, GOOD};
use crate::suite::{self, Filter};
use crate::text::counted;

/// How many of the catching cases a line names without `--verbose`.
const CASES_SHOWN: usize = 2;

#[derive(clap::Args)]
#[command(after_help = "Examples:\n  boskrypt-iop selftest\n  boskrypt-iop selftest --verbose 'lock-*'")]
pub(super) struct Args {
    /// Only the faults and variants whose name matches
    #[arg(value_name = "GLOB")]
    names: Vec<String>,
    /// Use only the cases whose id matches; may be repeated
    #[arg(long, value_name = "GLOB")]
    filter: Vec<String>,
    /// Only list the names, with what each does
    #[arg(long)]
    list: bool,
    /// Name every case that catches a fault
    #[arg(long)]
    verbose: bool,
    /// Decides the generated texts and IVs
    #[arg(long, value_name = "N", default_value_t = 1)]
    seed: u64,
}

pub(super) fn execute(args: &Args) -> Outcome {
    let names = Filter::new(&args.names).map_err(|why| anyhow!(why))?;
    let faults: Vec<Fault> = Fault::all().filter(|fault| names.admits(fault.name())).collect();
    let variants: Vec<_> = lawful::ALL.iter().filter(|variant| names.admits(variant.name)).collect();
    if faults.is_empty() && variants.is_empty() {
        bail!(super::adapter::unknown(&args.names.join(" "), Fault::all().map(Fault::name)));
    }
    if args.list {
        let faults = faults.iter().map(|fault| ("--fault", fault.name(), fault.description()));
        for (option, name, description) in
            faults.chain(variants.iter().map(|variant| ("--variant", variant.name, variant.description)))
        {
            output::line(format_args!("{option:9} {name:34} {description}"))?;
        }
        return Ok(Exit::Pass);
    }

    let cases = suite::select(suite::load(&[])?, &args.filter).map_err(|why| anyhow!(why))?;
    let progress = std::sync::Mutex::new(output::Progress::new());
    let show = |name: &str| progress.lock().iter_mut().for_each(|progress| progress.show(name));
    let catches = selftest::in_parallel(faults, |fault| {
        show(fault.name());
        selftest::try_fault(fault, &cases, args.seed)
    });
    let wrongly_failed = selftest::in_parallel(variants.clone(), |variant| {
        show(variant.name);
        selftest::try_lawful(variant, &cases, args.seed, args.filter.is_empty())
    });
    drop(progress);

    for catch in &catches {
        output::line(describe(catch, args.verbose))?;
    }
    for (variant, failed) in variants.iter().zip(&wrongly_failed) {
        match failed.as_slice() {
            [] => output::line(format_args!("{GOOD}passes{GOOD:#}    {}", variant.name))?,
            _ => output::line(format_args!(
                "{BAD}FAILS{BAD:#}     {:34} is lawful, but fails {}",
                variant.name,
                failed.join(", ")
            ))?,
        };
    }
    let count = |holds: fn(&Catch) -> bool| catches.iter().filter(|catch| holds(catch)).count();
    let passing = wrongly_failed.iter().filter(|failed| failed.is_empty()).count();
    let is_codec = |catch: &Catch| matches!(catch.fault, Fault::Codec(_));
    output::line(format_args!(
        "\nFaults caught:           {} of {}",
        count(|catch| !catch.caught_by.is_empty()),
        catches.len()
    ))?;
    output::line(format_args!("By the IOP tests alone:  {}", count(Catch::is_caught_by_iop)))?;
    let named = catches.iter().filter(|catch| is_codec(catch) && catch.misnamed.is_empty()).count();
    output::line(format_args!("Codec faults named:      {named} of {}", count(is_codec)))?;
    output::line(format_args!("Lawful variants passed:  {passing} of {}", variants.len()))?;
    Ok(if catches.iter().all(Catch::is_sound) && passing == variants.len() { Exit::Pass } else { Exit::Fail })
}

fn describe(catch: &Catch, names_all: bool) -> String {
    let name = catch.fault.name();
    if catch.caught_by.is_empty() {
        return format!("{BAD}SURVIVES{BAD:#}  {name:34} {}", catch.fault.description());
    }
    if let Some((role, names)) = catch.misnamed.first() {
        return format!(
            "{BAD}MISNAMED{BAD:#}  {name:34} as {}, it is not caught or is taken for {names:?}",
            role.name()
        );
    }
    let (shown, rest) = catch.caught_by.split_at(if names_all {
        catch.caught_by.len()
    } else {
        catch.caught_by.len().min(CASES_SHOWN)
    });
    let more = if rest.is_empty() { String::new() } else { format!(" and {}", counted(rest.len(), "other")) };
    format!("{GOOD}caught{GOOD:#}    {name:34} {}{more}", shown.join(", "))
}
