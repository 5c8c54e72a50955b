//! What a run left untested. Without it, a product that declares nothing would read like one that passed everything.

use std::collections::BTreeSet;

use super::stated::test_id;
use crate::adapter::hello::{self, Feature, Observable};
use crate::result::{CaseResult, CaseVerdict, Depth, IOP_TESTS, Note, ReasonKind, Role, RunResult};
use crate::standards::boskrypt::receiver::Device;
use crate::support::phrase::Phrase;
use crate::support::text;

/// The features that bring tests of their own. The others only change what a test expects.
const TESTED_FEATURES: [Feature; 8] = {
    use Feature::*;
    [Lock, FastText, CryptoOnly, Password, KeyFile, PowerCycle, SetTime, FixedIv]
};

/// A run with a setup leaves cases out for these reasons too. Another setup would not help, so each is stated.
const NOT_THE_SETUP: [&str; 4] = [
    "programmed.after_misread_alarm",
    "programmed.stayed_locked",
    "programmed.needs_new_programming",
    "programmed.too_slow_for_quick",
];

/// All of it, for the first page and for `verify`.
pub(crate) fn of(result: &RunResult) -> Vec<Phrase> {
    let with_reason = |(why, numbers): (Phrase, Vec<u8>)| phrase!("report.gap_because", gap = tests(numbers), why);
    let mut gaps: Vec<Phrase> = left_out_tests(result).into_iter().map(with_reason).collect();
    for role in [Role::Sender, Role::Receiver] {
        let features: Vec<Phrase> = undeclared_features(result, role).into_iter().map(words_for).collect();
        if !features.is_empty() {
            gaps.push(phrase!("report.gap_features", role = role.phrase(), features));
        }
    }
    if !result.filters.is_empty() {
        gaps.push(phrase!("report.gap_filter", filters = text::shorten(&result.filters.join(", "), 80)));
    }
    gaps.extend(left_out_waits(result));
    let further = || result.cases.iter().filter(|case| case.class.is_none() && case.is_boskrypt());
    let with_reason =
        |kind| further().filter(|case| case.reason.as_ref().is_some_and(|reason| reason.kind == kind)).count();
    let (other_setup, unobserved) = (with_reason(ReasonKind::Setup), with_reason(ReasonKind::NotObserved));
    gaps.extend(unobserved_parts(result));
    gaps.extend((unobserved > 0).then(|| phrase!("programmed.gap_unobserved", count = unobserved)));
    let mut by_the_setup = other_setup;
    for why in NOT_THE_SETUP.map(Phrase::new) {
        let has_this_reason = |case: &&CaseResult| {
            case.reason.as_ref().is_some_and(|it| it.kind == ReasonKind::Setup && it.data.as_ref() == Some(&why))
        };
        let count = further().filter(has_this_reason).count();
        by_the_setup -= count;
        let gap = phrase!("programmed.gap_further", count);
        gaps.extend((count > 0).then(|| phrase!("report.gap_because", gap, why)));
    }
    gaps.extend((by_the_setup > 0).then(|| phrase!("programmed.gap_other_setup", count = by_the_setup)));
    let count = further().filter(|case| case.notes.contains(&Note::InputsLeftOut) && case.reason.is_none()).count();
    gaps.extend((count > 0).then(|| phrase!("programmed.gap_inputs", count)));
    let count = further()
        .filter(|case| case.verdict == CaseVerdict::NotApplicable)
        .count()
        .saturating_sub(other_setup + unobserved);
    if count > 0 {
        gaps.push(phrase!("report.gap_not_applicable", count, all = further().count()));
    }
    let count = further().filter(|case| case.verdict == CaseVerdict::Error).count();
    if count > 0 {
        gaps.push(phrase!("report.gap_unfinished", count, all = further().count()));
    }
    if result.is_from_bench() {
        gaps.push(phrase!("report.gap_bench"));
    } else if result.depth == Depth::Quick {
        gaps.push(phrase!("report.gap_quick"));
    }
    gaps
}

/// What tells one product from another, in the few words that a cell of the matrix has room for.
pub(crate) fn in_brief(result: &RunResult, roles: &[Role]) -> Vec<Phrase> {
    let (of_siren, others): (Vec<_>, Vec<_>) =
        left_out_tests(result).into_iter().partition(|(why, _)| *why == phrase!("report.why_siren"));
    let mut gaps = Vec::new();
    gaps.extend(
        of_siren
            .into_iter()
            .map(|(_, numbers)| phrase!("report.gap_because", gap = tests(numbers), why = phrase!("report.siren"))),
    );
    let numbers: BTreeSet<u8> = others.into_iter().flat_map(|(_, numbers)| numbers).collect();
    if !numbers.is_empty() {
        gaps.push(tests(numbers.into_iter().collect()));
    }
    let undeclared: Vec<Feature> = roles.iter().flat_map(|&role| undeclared_features(result, role)).collect();
    // These two only help the tests, and mean nothing to one who buys the product.
    let is_named =
        |feature: &Feature| undeclared.contains(feature) && !matches!(feature, Feature::SetTime | Feature::FixedIv);
    let features: Vec<Phrase> = TESTED_FEATURES.into_iter().filter(is_named).map(words_for).collect();
    if !features.is_empty() {
        gaps.push(Phrase::list(features));
    }
    gaps.extend(unobserved_parts(result).into_iter().filter(|_| roles.contains(&Role::Receiver)));
    gaps.extend(left_out_waits(result).filter(|_| roles.contains(&Role::Receiver)));
    gaps
}

/// What the rig declares that it cannot see or do.
pub(crate) fn unobserved_parts(result: &RunResult) -> Vec<Phrase> {
    let Some(hello) = result.product(Role::Receiver).and_then(|product| product.hello.as_ref()) else {
        return Vec::new();
    };
    let parts = [
        (hello.observes(Observable::Display), phrase!("programmed.gap_display")),
        (hello.observes(Observable::Warnings), phrase!("programmed.gap_warnings")),
        (hello.can_confirm(), phrase!("programmed.gap_wearer")),
    ];
    // A siren controller has none of them.
    parts.into_iter().filter(|(is_there, _)| !is_there && hello.device() == Device::Pager).map(|(_, gap)| gap).collect()
}

fn tests(numbers: Vec<u8>) -> Phrase {
    phrase!("report.gap_tests", count = numbers.len(), numbers)
}

fn left_out_waits(result: &RunResult) -> Option<Phrase> {
    let count = result.cases.iter().filter(|case| case.left_out_wait_seconds.is_some()).count();
    result.longest_wait_seconds.filter(|_| count > 0).map(|seconds| phrase!("report.gap_waits", seconds, count))
}

/// The IOP tests that have no result, grouped by why.
fn left_out_tests(result: &RunResult) -> Vec<(Phrase, Vec<u8>)> {
    let mut groups: Vec<(Phrase, Vec<u8>)> = Vec::new();
    for number in (1..=IOP_TESTS as u8).filter(|_| result.concerns_boskrypt()) {
        let Some(why) = why_left_out(result.case(&test_id(number))) else { continue };
        match groups.iter_mut().find(|(known, _)| *known == why) {
            Some((_, numbers)) => numbers.push(number),
            None => groups.push((why, vec![number])),
        }
    }
    groups
}

fn why_left_out(test: Option<&CaseResult>) -> Option<Phrase> {
    let Some(test) = test else {
        return Some(phrase!("report.why_filtered"));
    };
    if !matches!(test.verdict, CaseVerdict::NotApplicable | CaseVerdict::Error) {
        return None;
    }
    Some(match test.reason.as_ref().map(|reason| reason.kind) {
        _ if test.notes.contains(&Note::NoTimeTelegrams) => phrase!("report.why_time_menu"),
        Some(ReasonKind::Device) => phrase!("report.why_siren"),
        Some(ReasonKind::Setup | ReasonKind::NotObserved) => test.reason.as_ref()?.data.clone()?,
        Some(ReasonKind::Role) => phrase!("report.why_role"),
        Some(ReasonKind::Feature) | None => phrase!("report.why_feature"),
        Some(ReasonKind::AdapterError) => phrase!("verdict.aborted"),
        Some(ReasonKind::NotRun) => phrase!("report.why_not_run"),
    })
}

fn undeclared_features(result: &RunResult, role: Role) -> Vec<Feature> {
    // At the bench only the twelve tests are asked about.
    let product = result.product(role).filter(|_| !result.is_from_bench());
    let Some(hello) = product.and_then(|product| product.hello.as_ref()) else {
        return Vec::new();
    };
    let declaring_role = if role.sends() { hello::Role::Sender } else { hello::Role::Receiver };
    let could_have = |feature: Feature| {
        feature.concerns(declaring_role)
            && !hello.is_barred(feature)
            && (feature != Feature::Password || hello.device() == Device::Siren)
    };
    TESTED_FEATURES.into_iter().filter(|&feature| could_have(feature) && !hello.has(feature)).collect()
}

fn words_for(feature: Feature) -> Phrase {
    Phrase::new(format!("report.feature_{}", feature.name()))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_tested_feature_has_words() {
        for feature in TESTED_FEATURES {
            assert!(crate::support::wording::knows(&words_for(feature).kind), "{feature:?}");
        }
    }
}
