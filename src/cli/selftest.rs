//! `selftest`: do the suites catch every known fault and pass every conforming variant, and does the diagnosis name
//! the faults?

use std::sync::Mutex;

use anyhow::{anyhow, bail};

use super::{Exit, Outcome};
use crate::adapter::faults::{Fault, conforming};
use crate::selftest::naming::{Naming, has_an_answer};
use crate::selftest::{self, Catch, Extent, pairs};
use crate::suite::{self, Filter};
use crate::support::output;
use crate::support::output::{BAD, DOUBTFUL, GOOD};
use crate::support::parallel;

/// How many of the catching cases a line names without `--verbose`.
const CASES_SHOWN: usize = 2;
/// Of all faults that have a name, and of all pairs, at least so many in a hundred must be named rightly.
const LEAST_PERCENT_NAMED: usize = 90;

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
    /// Run every case against every fault, and name all that catch it. This takes much longer
    #[arg(long)]
    verbose: bool,
    /// Only count the faults that this depth catches
    #[arg(long, value_enum, conflicts_with_all = ["list", "limited"])]
    depth: Option<crate::suite::depth::Depth>,
    /// Only put the faults on top of each product with declared limits
    #[arg(long, conflicts_with = "list")]
    limited: bool,
    /// Try the faults and variants as products that are programmed once and keep their own clock
    #[arg(long, conflicts_with_all = ["list", "limited"])]
    setup: bool,
    /// Decides the generated texts and IVs
    #[arg(long, value_name = "N", default_value_t = 1)]
    seed: u64,
}

pub(super) fn execute(args: &Args) -> Outcome {
    let names = Filter::new(&args.names).map_err(|why| anyhow!(why))?;
    if args.setup {
        return super::selftest_programmed::execute(args.depth.unwrap_or_default(), &names, &args.filter, args.seed);
    }
    if let Some(depth) = args.depth {
        return super::selftest_coverage::at_depth(depth, &names, &args.filter, args.seed);
    }
    if args.limited {
        return super::selftest_coverage::on_limited_products(&names, &args.filter, args.seed);
    }
    let faults: Vec<Fault> = Fault::all().filter(|fault| names.admits(fault.name())).collect();
    let variants: Vec<_> = conforming::all().filter(|variant| names.admits(variant.name)).collect();
    if faults.is_empty() && variants.is_empty() {
        bail!(super::adapter::unknown(&args.names.join(" "), Fault::all().map(Fault::name)));
    }
    if args.list {
        let faults = faults.iter().map(|fault| ("--fault", fault.name(), fault.description().english()));
        for (option, name, description) in
            faults.chain(variants.iter().map(|variant| ("--variant", variant.name, variant.description.to_owned())))
        {
            output::line(format_args!("{option:9} {name:34} {description}"))?;
        }
        return Ok(Exit::Pass);
    }

    let cases = suite::load_selected(&[], &args.filter)?;
    let progress = Mutex::new(output::Progress::new());
    let show = |name: &str| progress.lock().iter_mut().for_each(|progress| progress.show(name));
    let extent = if args.verbose { Extent::AllCases } else { Extent::UntilCaught };
    let catches = parallel::map(faults, |fault| {
        show(fault.name());
        selftest::try_fault(fault, &cases, args.seed, extent)
    });
    let pairs = parallel::map(pairs::choose(&catches), |pair| {
        let name = format!("{},{}", pair[0].fault.name(), pair[1].fault.name());
        show(&name);
        (name, pairs::try_pair(pair, &cases, args.seed))
    });
    let variants = parallel::map(variants, |variant| {
        show(variant.name);
        (variant.name, selftest::try_conforming(variant, &cases, args.seed, args.filter.is_empty()))
    });
    drop(progress);

    // A share means something only for all faults and all cases.
    let is_whole = args.names.is_empty() && args.filter.is_empty();
    print_lines(&catches, &pairs, &variants, args.verbose)?;
    let caught = catches.iter().filter(|catch| !catch.caught_by.is_empty()).count();
    let by_iop = catches.iter().filter(|catch| catch.is_caught_by_iop()).count();
    output::line(format_args!("\nFaults caught:           {caught} of {}", catches.len()))?;
    output::line(format_args!("By the IOP tests alone:  {by_iop}"))?;
    let is_counted = |catch: &&Catch| has_an_answer(catch.fault) || catch.naming != Naming::RuleOnly;
    let namings: Vec<&Naming> = catches.iter().filter(is_counted).map(|catch| &catch.naming).collect();
    output::line(format_args!("Faults that have no name: {}", catches.len() - namings.len()))?;
    let are_faults_named = print_naming("Faults", namings, is_whole)?;
    let are_pairs_named = print_naming("Pairs", pairs.iter().map(|(_, naming)| naming).collect(), is_whole)?;
    let passing = variants.iter().filter(|(_, failed)| failed.is_empty()).count();
    output::line(format_args!("Conforming variants passed: {passing} of {}", variants.len()))?;
    let is_sound = caught == catches.len() && are_faults_named && are_pairs_named && passing == variants.len();
    Ok(if is_sound { Exit::Pass } else { Exit::Fail })
}

fn print_lines(
    catches: &[Catch],
    pairs: &[(String, Naming)],
    variants: &[(&str, Vec<String>)],
    is_verbose: bool,
) -> anyhow::Result<()> {
    for catch in catches {
        let name = catch.fault.name();
        let shown = if is_verbose { catch.caught_by.len() } else { catch.caught_by.len().min(CASES_SHOWN) };
        match &catch.caught_by[..shown] {
            [] => {
                output::line(format_args!("{BAD}SURVIVES{BAD:#}  {name:34} {}", catch.fault.description().english()))?
            }
            ids => output::line(describe(name, &catch.naming, &ids.join(", ")))?,
        };
    }
    for (name, naming) in pairs.iter().filter(|(_, naming)| is_verbose || *naming != Naming::Right) {
        output::line(describe(name, naming, "as a pair"))?;
    }
    for (name, failed) in variants {
        match failed.join(", ").as_str() {
            "" => output::line(format_args!("{GOOD}passes{GOOD:#}    {name}"))?,
            ids => output::line(format_args!("{BAD}FAILS{BAD:#}     {name:34} is conforming, but fails {ids}"))?,
        };
    }
    Ok(())
}

fn describe(name: &str, naming: &Naming, caught_by: &str) -> String {
    match naming {
        Naming::Right => format!("{GOOD}named{GOOD:#}     {name:34} {caught_by}"),
        Naming::RuleOnly => format!("{DOUBTFUL}rule only{DOUBTFUL:#} {name:34} {caught_by}"),
        Naming::Wrong(statements) => format!("{BAD}MISNAMED{BAD:#}  {name:34} {}", statements.join("; ")),
    }
}

/// Prints the counts, and gives whether they are good enough.
fn print_naming(subject: &str, namings: Vec<&Naming>, is_whole: bool) -> anyhow::Result<bool> {
    let count = |wanted: Naming| namings.iter().filter(|&&naming| *naming == wanted).count();
    let (right, rule_only, all) = (count(Naming::Right), count(Naming::RuleOnly), namings.len());
    let wrong = all - right - rule_only;
    let percent = (100 * right).checked_div(all).unwrap_or(100);
    output::line(format_args!("{:<24} {right} of {all} ({percent}%)", format!("{subject} named rightly:")))?;
    output::line(format_args!("  only by their rule:    {rule_only}\n  wrongly:               {wrong}"))?;
    let is_too_few = is_whole && percent < LEAST_PERCENT_NAMED;
    if is_too_few {
        output::line(format_args!("{BAD}At least {LEAST_PERCENT_NAMED}% must be named rightly.{BAD:#}"))?;
    }
    Ok(wrong == 0 && !is_too_few)
}
