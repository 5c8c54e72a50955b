//! `selftest --depth` and `selftest --limited`: are the faults caught at another depth, and within declared limits?

use super::{Exit, Outcome};
use crate::adapter::faults::{Fault, Variant, conforming, limited};
use crate::selftest::coverage;
use crate::suite::case::Case;
use crate::suite::depth::Depth;
use crate::suite::{self, Filter};
use crate::support::output;
use crate::support::parallel;

/// The quick depth must catch this share of the faults.
const QUICK_PERCENT: usize = 90;

/// Whether the products pass without a fault. `None` is the reference.
fn all_pass(products: Vec<Option<&Variant>>, cases: &[Case], seed: u64) -> anyhow::Result<bool> {
    let failures = parallel::map(products, |product| {
        let name = product.map_or("the reference", |product| product.name);
        coverage::false_failure(product, cases, seed).map(|case| format!("{name} is conforming, but fails {}", case.id))
    });
    for failure in failures.iter().flatten() {
        output::line(format_args!("FAILS     {failure}"))?;
    }
    Ok(failures.iter().all(Option::is_none))
}

/// Tries the faults whose names match with the cases of `depth`. The endurance depth is tried with its own faults only.
pub(super) fn at_depth(depth: Depth, names: &Filter, patterns: &[String], seed: u64) -> Outcome {
    let mut cases = suite::load_at_depth(depth, &[], patterns)?;
    let mut faults: Vec<Fault> = Fault::all().collect();
    if depth == Depth::Endurance {
        cases.retain(|case| case.depth == Depth::Endurance);
        faults = Fault::of_endurance().collect();
    }
    faults.retain(|fault| names.admits(fault.name()));
    let mut products = vec![None];
    if depth == Depth::Quick {
        // The quick cases leave steps out, which must not make any of them unfair.
        products.extend(conforming::all().map(Some));
    }
    if !all_pass(products, &cases, seed)? {
        return Ok(Exit::Fail);
    }
    let catches = parallel::map(faults.clone(), |fault| coverage::first_catch(fault, None, &cases, None, seed));
    for (fault, _) in faults.iter().zip(&catches).filter(|(_, catch)| catch.is_none()) {
        output::line(format_args!("survives  {:34} {}", fault.name(), fault.description().english()))?;
    }
    let caught = catches.iter().flatten().count();
    output::line(format_args!("Faults caught at this depth: {caught} of {}", faults.len()))?;
    let percent = if depth == Depth::Quick { QUICK_PERCENT } else { 100 };
    Ok(if caught > 0 && caught * 100 >= faults.len() * percent { Exit::Pass } else { Exit::Fail })
}

/// Puts each fault whose name matches on top of each limited product. A declaration must not switch a check off.
pub(super) fn on_limited_products(names: &Filter, patterns: &[String], seed: u64) -> Outcome {
    // Each quick case is a part of a standard one, and most faults are found there much sooner.
    let mut cases: Vec<Case> = suite::load_at_depth(Depth::Quick, &[], patterns).unwrap_or_default();
    cases.extend(suite::load_selected(&[], patterns)?);
    if !all_pass(limited::ALL.iter().map(Some).collect(), &cases, seed)? {
        return Ok(Exit::Fail);
    }
    let faults: Vec<Fault> = Fault::all().filter(|fault| names.admits(fault.name())).collect();
    let rows = parallel::map(faults.clone(), |fault| {
        let mut likely = None;
        let mut is_caught = Vec::new();
        for product in limited::ALL {
            let catch = coverage::first_catch(fault, Some(product), &cases, likely, seed);
            likely = catch.or(likely);
            is_caught.push(catch.is_some());
        }
        is_caught
    });
    let mut is_sound = !faults.is_empty();
    for (column, product) in limited::ALL.iter().enumerate() {
        let (mut caught, mut excused) = (0, 0);
        for (&fault, row) in faults.iter().zip(&rows) {
            let complaint = match (row[column], coverage::excuse(product, fault)) {
                (true, None) => {
                    caught += 1;
                    continue;
                }
                (false, Some(_)) => {
                    excused += 1;
                    continue;
                }
                (false, None) => "SURVIVES".to_owned(),
                (true, Some(why)) => format!("FAILS, although {why}:"),
            };
            is_sound = false;
            output::line(format_args!("{complaint} {} on top of {}", fault.name(), product.name))?;
        }
        let real = faults.len() - excused;
        output::line(format_args!(
            "{:20} {caught} of {real} faults caught; {excused} more are no faults within its limits",
            product.name
        ))?;
    }
    Ok(if is_sound { Exit::Pass } else { Exit::Fail })
}
