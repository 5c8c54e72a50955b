//! Products with two faults from different areas.

use super::naming::{self, Naming};
use super::{Catch, Extent, diagnose, with_faults};
use crate::adapter::faults::Fault;
use crate::adapter::reference::Blueprint;
use crate::suite::case::Case;

/// Every fault takes part in at most one pair. This step through the list mixes the areas; it is a prime, so that
/// it fits no pattern in the list.
const STRIDE: usize = 37;

/// Two faults, with the cases that caught each of them alone.
pub(crate) type Pair<'a> = [&'a Catch; 2];

/// Pairs up those of the faults that are named rightly when they are alone.
pub(crate) fn choose(catches: &[Catch]) -> Vec<Pair<'_>> {
    // A fault that changes the declaration can take the other one's role or device away.
    let keeps_hello = |catch: &&Catch| with_faults(&[catch.fault]).hello == Blueprint::reference().hello;
    let mut free: Vec<&Catch> =
        catches.iter().filter(|catch| catch.naming == Naming::Right).filter(keeps_hello).collect();
    let mut pairs = Vec::new();
    while let Some(first) = free.pop() {
        let mut positions = (0..free.len()).map(|step| (STRIDE * pairs.len() + step) % free.len());
        if let Some(at) = positions.find(|&at| can_combine(first.fault, free[at].fault)) {
            pairs.push([first, free.remove(at)]);
        }
    }
    pairs
}

fn can_combine(one: Fault, other: Fault) -> bool {
    // A product has one place for a change to its requests, and the second fault would take it from the first.
    let changes_requests = |fault| !std::ptr::fn_addr_eq(with_faults(&[fault]).serve, Blueprint::reference().serve);
    area(one) != area(other) && !(changes_requests(one) && changes_requests(other))
}

/// Faults of one area may replace the same part of the reference.
fn area(fault: Fault) -> &'static str {
    match fault.name().split('-').next().unwrap_or_default() {
        _ if matches!(fault, Fault::Codec(_)) => "codec",
        "decoder" => "codec",
        "index" => "keys",
        "unlock" => "lock",
        "crypto" | "mixed" | "receiver" => "mode",
        "no" | "repairs" => "repair",
        first_word => first_word,
    }
}

/// Runs the cases that caught either fault, and judges the diagnosis.
pub(crate) fn try_pair(pair: Pair, cases: &[Case], seed: u64) -> Naming {
    let catching = cases.iter().filter(|case| pair.iter().any(|catch| catch.caught_by.contains(&case.id)));
    let faults = pair.map(|catch| catch.fault);
    naming::judge(&faults, &diagnose(with_faults(&faults), catching.collect(), seed, Extent::AllCases))
}
