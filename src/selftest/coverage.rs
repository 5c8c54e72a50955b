//! Whether the faults are still caught at another depth, and on top of each product with declared limits.

use crate::adapter::faults::{Fault, Variant};
use crate::adapter::reference::Blueprint;
use crate::result::CaseVerdict;
use crate::run::RunOptions;
use crate::run::case_run::run_case;
use crate::run::participants::{Participants, Party, Side};
use crate::suite::case::Case;

/// The position of the first of `cases` that fails the fault, which is put on top of `product` if there is one.
/// The case at `likely` is tried before the others.
pub(crate) fn first_catch(
    fault: Fault,
    product: Option<&Variant>,
    cases: &[Case],
    likely: Option<usize>,
    seed: u64,
) -> Option<usize> {
    let mut blueprint = blueprint_of(product);
    fault.apply(&mut blueprint);
    first_failure(blueprint, cases, likely, seed)
}

/// The first of `cases` that fails this conforming product. Such a case would seem to catch every fault.
pub(crate) fn false_failure<'a>(product: Option<&Variant>, cases: &'a [Case], seed: u64) -> Option<&'a Case> {
    first_failure(blueprint_of(product), cases, None, seed).map(|at| &cases[at])
}

fn blueprint_of(product: Option<&Variant>) -> Blueprint {
    let mut blueprint = Blueprint::reference();
    if let Some(product) = product {
        (product.apply)(&mut blueprint);
    }
    blueprint
}

fn first_failure(blueprint: Blueprint, cases: &[Case], likely: Option<usize>, seed: u64) -> Option<usize> {
    let mut participants = Participants::unattended(vec![Party::built_in(blueprint, Side::Both, seed)]);
    let options = RunOptions { seed, verdict_only: true, ..RunOptions::default() };
    likely
        .into_iter()
        .chain(0..cases.len())
        .find(|&at| run_case(&mut participants, &cases[at], options).verdict == CaseVerdict::Fail)
}

/// For each limited product, the faults that change nothing within its limits, and why that is so.
const NO_FAULTS: &[(&str, &[&str], &str)] = &[
    ("fixed-limit", &["expiry-fixed-limit", "power-cycle-forgets-limit"], "that is what it declares"),
    ("fixed-period", &["duplicates-fixed-period"], "that is what it declares"),
    ("lock-without-unlock", &["unlock-ignored", "unlock-from-plain"], "no ENTSPERR unlocks it"),
    ("lock-without-unlock", &["lock-wears-out"], "it is locked only once, and stays so"),
    ("short-password", &["damage-not-shown", "expiry-silent-without-hint"], "a siren has nobody to warn"),
    ("short-password", &["expiry-warning-shows-text", "expiry-warning-shows-most"], "a siren has no display"),
    ("short-password", &["expiry-always-discards", "duplicates-skip-expired"], "no expired message drives a siren"),
    ("short-password", &["expiry-hides-damage"], "a siren ignores an expired message"),
    ("short-password", &["waiting-change-hides-damaged"], "a siren asks nobody for a confirmation"),
    ("token-nonce-only", &["alert2-whole-seconds"], "a token holds no time"),
    (
        "time-nonce-only",
        &["alert2-validates-high-byte", "alert2-validates-last-source"],
        "the validation byte is in the token",
    ),
    (
        "time-nonce-only",
        &[
            "alert2-no-replay-check",
            "alert2-accepts-same-counter",
            "alert2-accepts-older-counter",
            "alert2-no-gaps",
            "alert2-16-bit-counter",
            "alert2-one-counter-for-all",
            "alert2-last-sender-only",
            "alert2-forgery-moves-counter",
            "alert2-counter-wraps",
            "alert2-remembers-64-senders",
        ],
        "the counter is in the token",
    ),
];

/// Why the fault is none on top of this product, if that is so.
pub(crate) fn excuse(product: &Variant, fault: Fault) -> Option<&'static str> {
    let row = NO_FAULTS.iter().find(|(name, faults, _)| *name == product.name && faults.contains(&fault.name()));
    row.map(|(_, _, why)| *why)
}
