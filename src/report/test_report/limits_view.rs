//! What the templates get to see of the limits that a product declares.

use serde_json::{Value, json};

use crate::adapter::hello::{Feature, Hello};
use crate::result::{Product, Role, RunResult};

/// A mapping with more runs than this is easier to read as a plain list.
const MOST_RUNS_LISTED: usize = 32;

/// A size counts as tried only if the case that tries it has run.
fn has_run(result: &RunResult, id: &str) -> bool {
    result.case(id).is_some_and(|case| case.checks > 0 && case.reason.is_none())
}

/// A limit that the product may declare, and the size that was tried.
fn size(declared: Option<usize>, tried: usize, was_tried: bool) -> Value {
    json!({"declared": declared, "tried": if was_tried { Some(tried) } else { None }})
}

pub(super) fn of_sender(result: &RunResult) -> Option<Value> {
    let hello = result.product(Role::Sender)?.hello.as_ref()?;
    Some(json!({
        "max_text": size(hello.max_text, hello.max_text(), has_run(result, "sender/text/every-length")),
        "real_time": hello.real_time,
        "alert2_nonces": hello.alert2_nonces,
    }))
}

pub(super) fn of_receiver(result: &RunResult, product: Option<&Product>) -> Option<Value> {
    let hello = product?.hello.as_ref()?;
    let is_whole_receiver = result.product(Role::Receiver).is_some();
    let length_case = if is_whole_receiver { "receiver/text/every-length" } else { "decoder/text/every-length" };
    let (store, was_filled) = (hello.filled_store(), has_run(result, "receiver/capacity/full-store"));
    Some(json!({
        "max_text": size(hello.max_text, hello.max_text(), has_run(result, length_case)),
        "max_rics": size(hello.max_rics, store.rics, was_filled),
        "max_keys": size(hello.max_keys, store.keys, was_filled),
        "max_password": size(hello.max_password, hello.max_password(), has_run(result, "receiver/siren/longest-password")),
        "has_password": hello.has(Feature::Password),
        "has_lock": hello.has(Feature::Lock),
        "can_unlock": hello.can_unlock(),
        "expiry_limits": hello.expiry_limits,
        "duplicate_periods": hello.duplicate_periods,
        "on_expired": hello.on_expired,
        "has_clock_readout": hello.has_clock_readout(),
        "real_time": hello.real_time,
        "alert2_nonces": hello.alert2_nonces,
    }))
}

/// The declared mapping from key indexes to slots, such as `0–127 → 0, 128–255 → 1`.
pub(super) fn index_map(hello: &Hello) -> Option<String> {
    let map = hello.index_map.as_ref()?;
    let (mut runs, mut first) = (Vec::new(), 0);
    for run in map.chunk_by(|a, b| a == b) {
        let last = first + run.len() - 1;
        runs.push(if first == last {
            format!("{first} → {}", run[0])
        } else {
            format!("{first}–{last} → {}", run[0])
        });
        first = last + 1;
    }
    if runs.len() > MOST_RUNS_LISTED {
        let slots: Vec<String> = map.iter().map(u8::to_string).collect();
        return Some(format!("0, 1, 2 … → {}", slots.join(", ")));
    }
    Some(runs.join(", "))
}
