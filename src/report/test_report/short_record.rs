//! Keeps the test report small. Requests take most of the room in a record, and playback makes them again.

use serde::{Deserialize, Serialize};
use serde_json::value::{RawValue, to_raw_value};

use crate::result::recording::Exchange;
use crate::result::{CaseResult, RunResult};
use crate::suite;
use crate::support::parallel;

/// A record deflates to a fifth of its size. With the pages, this much stays under 1.5 MB.
const LONGEST_WHOLE_RECORD_BYTES: usize = 5_500_000;

/// What is left of a request.
#[derive(Serialize, Deserialize)]
struct ShortRequest {
    id: u64,
    op: String,
}

pub(super) fn is_needed_for(result: &RunResult) -> bool {
    let exchanges = result.cases.iter().flat_map(|case| &case.exchanges).chain(&result.probes.exchanges);
    exchanges.map(|exchange| exchange.get().len()).sum::<usize>() > LONGEST_WHOLE_RECORD_BYTES
}

/// The IOP tests stay whole for their readers, and a user's own cases because nothing can make them again.
pub(crate) fn may_shorten(case: &CaseResult) -> bool {
    case.class.is_none() && suite::is_built_in_id(&case.id)
}

/// Cuts the requests down to their `id` and `op`. Every reply stays whole.
pub(crate) fn shorten(result: &mut RunResult) {
    parallel::map(result.cases.iter_mut().filter(|case| may_shorten(case)).collect(), |case| {
        for exchange in &mut case.exchanges {
            if let Some(short) = shortened(exchange) {
                *exchange = short;
            }
        }
    });
}

/// Returns `None` for an exchange without a request.
pub(crate) fn shortened(stored: &RawValue) -> Option<Box<RawValue>> {
    let exchange: Exchange<ShortRequest> = serde_json::from_str(stored.get()).ok()?;
    exchange.request.as_ref()?;
    to_raw_value(&exchange).ok()
}
