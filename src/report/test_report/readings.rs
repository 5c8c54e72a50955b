//! Which readings of the standard the annex explains.

use std::collections::BTreeSet;

use crate::adapter::hello::Observable;
use crate::report::evidence::{self, is_by_hand};
use crate::report::pace::Pace;
use crate::report::stated::{test_id, tests_where};
use crate::result::{Event, Role, RunResult, Transcript};

/// The names of the readings in `wording.toml`. Where a run had other waits or tolerances, it gets another text.
pub(super) fn that_applied(result: &RunResult) -> BTreeSet<&str> {
    /// A device need not take a second correction within an hour (Part 1 C1).
    const SPACING_SECONDS: u32 = 61 * 60;
    let test_9 = result.case(&test_id(9)).into_iter().flat_map(|test| &test.transcripts);
    let mut waits = Vec::new();
    for event in test_9.flat_map(|transcript| &transcript.events) {
        if let Event::Waited { seconds, skipped, .. } = *event {
            waits.push(!skipped && seconds >= SPACING_SECONDS);
        }
    }
    let receiver = evidence::hello_of(result, Role::Receiver);
    let has_setup = result.setup.is_some();
    let is_device = |role| is_by_hand(result, role);
    let tests_with_printed_vectors = tests_where(result, |test| {
        test.transcripts.iter().flat_map(Transcript::messages).any(evidence::is_from_part_3)
    });

    let ran = result.cases.iter().filter(|case| case.checks > 0 && case.is_boskrypt());
    let mut names = BTreeSet::new();
    for name in ran.flat_map(|case| &case.readings) {
        names.insert(match name.as_str() {
            "test-9-spacing" if waits.is_empty() => continue,
            "test-9-spacing" if waits.contains(&false) => "test-9-spacing (verkürzt)",
            "test-9-spacing" if !is_device(Role::Receiver) && !Pace::of(result).is_real() => {
                "test-9-spacing (simuliert)"
            }
            "test-9-zone" if receiver.is_some_and(|hello| !hello.has_clock_readout()) => "test-9-zone (ohne Anzeige)",
            "test-9-zone" if has_setup && receiver.is_some() => "test-9-zone (eigene Uhr)",
            "test-9-zone" if is_device(Role::Receiver) => "test-9-zone (am Gerät)",
            "printed-vectors" if (has_setup || result.is_from_bench()) && tests_with_printed_vectors.is_empty() => {
                continue;
            }
            "cut-messages" if !evidence::was_observed(result, Observable::Display) => continue,
            "unlock-word" if has_setup && receiver.is_some() => "unlock-word (eine Programmierung)",
            "expiry-boundary" if has_setup => "expiry-boundary (eigene Uhr)",
            "expiry-boundary" if result.is_from_bench() => "expiry-boundary (am Gerät)",
            "expiry-boundary" if receiver.is_some_and(|hello| hello.expiry_limits.is_some()) => {
                "expiry-boundary (feste Fristen)"
            }
            "short-index" if receiver.is_some_and(|hello| hello.index_map.is_some()) => "short-index (laut Angabe)",
            "key-file-refusal" if result.format == 1 => "key-file-refusal (Version 0.1.0)",
            "test-11-lengths" if is_device(Role::Sender) => "test-11-lengths (am Gerät)",
            name => name,
        });
    }
    names
}
