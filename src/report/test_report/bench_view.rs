//! What the templates get to see of the set-up at the bench, and of changes of a software version.

use serde_json::{Value, json};

use crate::report::stated::{self, test_id};
use crate::result::bench::{ChangeReason, Route};
use crate::result::{IOP_TESTS, Role, RunResult};
use crate::support::phrase::Phrase;

/// Each way by which messages were put on the air, and the tests in which that happened.
pub(super) fn routes(result: &RunResult) -> Vec<Value> {
    let mut tests_by_route: Vec<(Route, Vec<u8>)> = Vec::new();
    for number in 1..=IOP_TESTS as u8 {
        for route in result.case(&test_id(number)).into_iter().flat_map(|test| &test.tester.routes) {
            match tests_by_route.iter_mut().find(|(known, _)| known == route) {
                Some((_, tests)) => tests.push(number),
                None => tests_by_route.push((*route, vec![number])),
            }
        }
    }
    tests_by_route.into_iter().map(|(route, tests)| json!({"route": route_view(route), "tests": tests})).collect()
}

fn route_view(route: Route) -> Value {
    json!({"way": route.way, "signal": route.signal})
}

/// `None` for a run that has no such record.
pub(super) fn facts(result: &RunResult) -> Option<Value> {
    let facts = result.bench.as_ref()?;
    let checks = facts
        .checks
        .iter()
        .map(|check| json!({"route": route_view(check.route), "messages": check.messages, "arrived": check.arrived}));
    Some(json!({"programmings": facts.programmings, "checks": checks.collect::<Vec<_>>()}))
}

/// Each change of a version that the tester has explained, and one that was made in the details afterwards.
pub(super) fn software_changes(result: &RunResult) -> Vec<Phrase> {
    let Some(facts) = &result.bench else {
        return Vec::new();
    };
    let mut changes = Vec::new();
    for change in &facts.software_changes {
        let (role, before, after) = (change.role.phrase(), &change.before, &change.after);
        changes.push(match change.reason {
            ChangeReason::Typo => phrase!("evidence.version_corrected", role, before, after),
            ChangeReason::NewSoftware => phrase!("evidence.new_version", role, before, after),
        });
    }
    let details = stated::completed(result, &result.details);
    for (role, tested, stated) in [
        (Role::Sender, &facts.software.sender, &details.sender.software),
        (Role::Receiver, &facts.software.receiver, &details.receiver.software),
    ] {
        if !tested.is_empty() && tested.trim() != stated.trim() {
            changes.push(phrase!("evidence.version_changed_later", role = role.phrase(), tested));
        }
    }
    changes
}
