//! `selftest --setup`: the faults and variants as products that are programmed once.

use super::{Exit, Outcome};
use crate::adapter::faults::{Fault, conforming};
use crate::adapter::hello::{Observable, Role};
use crate::adapter::reference::Blueprint;
use crate::run::RunOptions;
use crate::selftest::naming::Naming;
use crate::selftest::programmed::{self, Fate, Finished, Rig};
use crate::suite::case::Case;
use crate::suite::depth::Depth;
use crate::suite::{self, Filter};
use crate::support::output::{self, BAD, DOUBTFUL, GOOD};
use crate::support::parallel;

const CLOCK_ERROR_SECONDS: i64 = 240;

pub(super) fn execute(depth: Depth, names: &Filter, filters: &[String], seed: u64) -> Outcome {
    let options = RunOptions { seed, is_quick: depth == Depth::Quick, verdict_only: true, ..RunOptions::default() };
    let cases = suite::load_at_depth(depth, &[], filters)?;
    let quick = suite::load_at_depth(Depth::Quick, &[], filters).unwrap_or_default();
    let are_faults_sound = try_faults(names, &cases, options)?;
    let do_variants_pass = try_variants(names, &cases, &quick, options)?;
    for role in [Role::Sender, Role::Receiver] {
        let mut blueprint = Blueprint::reference();
        blueprint.hello.roles = vec![role.name().into()];
        let product = Finished::new(blueprint, Rig { is_on_air: true, ..Rig::default() }, seed);
        product.run(&quick, RunOptions { is_quick: true, ..options }, usize::MAX);
        let minutes = product.elapsed().as_secs_f64() / 60.0;
        output::line(format_args!("The quick depth on air, for a {}: {minutes:.1} minutes", role.name()))?;
    }
    Ok(if are_faults_sound && do_variants_pass { Exit::Pass } else { Exit::Fail })
}

/// Gives whether nothing untrue was said of any fault.
fn try_faults(names: &Filter, cases: &[Case], options: RunOptions) -> anyhow::Result<bool> {
    let faults = Fault::all().filter(|fault| fault.is_of_sender_or_receiver() && names.admits(fault.name()));
    let fates = parallel::map(faults.collect(), |fault| match programmed::try_fault(fault, cases, options, false) {
        Fate::Passes => (fault, Fate::Passes, Some(programmed::try_fault(fault, cases, options, true))),
        fate => (fault, fate, None),
    });
    let (mut caught, mut caught_later, mut misnamed) = (0usize, 0, 0);
    for (fault, first, second) in &fates {
        let name = fault.name();
        let with = if second.is_some() { " with a second setup" } else { "" };
        match second.as_ref().unwrap_or(first) {
            Fate::Caught(id, naming) => {
                *(if second.is_some() { &mut caught_later } else { &mut caught }) += 1;
                misnamed += usize::from(matches!(naming, Naming::Wrong(_)));
                match naming {
                    Naming::Wrong(statements) => {
                        output::line(format_args!("{BAD}MISNAMED{BAD:#}  {name:34} {}", statements.join("; ")))
                    }
                    _ => output::line(format_args!("{GOOD}caught{GOOD:#}    {name:34} {id}{with}")),
                }
            }
            Fate::NoVerdict => output::line(format_args!("{DOUBTFUL}stops{DOUBTFUL:#}     {name:34} no verdict{with}")),
            Fate::Passes => output::line(format_args!(
                "{DOUBTFUL}missed{DOUBTFUL:#}    {name:34} {}",
                fault.description().english()
            )),
        }?;
    }
    let percent = (100 * caught).checked_div(fates.len()).unwrap_or(0);
    output::line(format_args!("\nFaults of senders and receivers caught: {caught} of {} ({percent}%)", fates.len()))?;
    output::line(format_args!("  more with a second setup: {caught_later}\n  named wrongly: {misnamed}"))?;
    Ok(misnamed == 0)
}

fn try_variants(names: &Filter, cases: &[Case], quick: &[Case], options: RunOptions) -> anyhow::Result<bool> {
    let (slow, fast) = (-CLOCK_ERROR_SECONDS, CLOCK_ERROR_SECONDS);
    let on_air = |clock_offset_seconds| Rig { is_on_air: true, clock_offset_seconds, ..Rig::default() };
    let rigs = [
        ("a slow clock", Rig { clock_offset_seconds: slow, ..Rig::default() }, cases),
        ("a fast clock", Rig { clock_offset_seconds: fast, ..Rig::default() }, quick),
        ("a second setup", Rig { has_second_setup: true, ..Rig::default() }, cases),
        ("a slow clock on air", on_air(slow), quick),
        ("a fast clock on air", on_air(fast), quick),
        ("no warnings", Rig { observes: Some(vec![Observable::Display]), ..on_air(fast) }, quick),
        ("a relay contact", Rig { observes: Some(Vec::new()), wearer: Some(false), ..on_air(slow) }, quick),
    ];
    let outcomes = parallel::map(conforming::all().filter(|variant| names.admits(variant.name)).collect(), |variant| {
        let mut failures = Vec::new();
        for (name, rig, cases) in &rigs {
            let options = RunOptions { is_quick: options.is_quick || std::ptr::eq(*cases, quick), ..options };
            let failed = programmed::try_conforming(variant, rig, cases, options)?;
            failures.extend((!failed.is_empty()).then(|| format!("{} with {name}", failed.join(", "))));
        }
        Some((variant.name, failures))
    });
    let outcomes: Vec<_> = outcomes.into_iter().flatten().collect();
    for (name, failures) in outcomes.iter().filter(|(_, failures)| !failures.is_empty()) {
        output::line(format_args!("{BAD}FAILS{BAD:#}     {name:34} is conforming, but fails {}", failures.join("; ")))?;
    }
    let passing = outcomes.iter().filter(|(_, failures)| failures.is_empty()).count();
    output::line(format_args!("Conforming variants passed twice on each rig: {passing} of {}", outcomes.len()))?;
    Ok(passing == outcomes.len())
}
