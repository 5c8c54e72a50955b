//! Replies that a rig takes back.
//!
//! A rig says "no alarm" when its window is over, and may hear the reaction later. By then the case has passed or failed
//! by a silence that there never was. So it loses its verdict, as does the case that was running at that moment.

use std::collections::HashSet;

use serde::Deserialize;

use crate::adapter::wire::WITHDRAWS;
use crate::adapter::{AdapterError, AdapterErrorKind};
use crate::result::recording::Exchange;
use crate::result::{CaseResult, CaseVerdict, Reason};
use crate::support::phrase::Value;

/// The messages whose replies were taken back during `case`.
pub(super) fn withdrawn_in(case: &CaseResult) -> Vec<String> {
    let candidates = case.exchanges.iter().filter(|exchange| exchange.get().contains(WITHDRAWS));
    let errors = candidates.filter_map(|exchange| Exchange::parse(exchange)?.error);
    let mut messages = Vec::new();
    for mut error in errors {
        let Some(Value::List(list)) = error.cause.values.remove(WITHDRAWS) else { continue };
        messages.extend(list.into_iter().filter_map(|it| if let Value::Text(text) = it { Some(text) } else { None }));
    }
    messages
}

pub(super) fn has_sent_any(case: &CaseResult, messages: &HashSet<String>) -> bool {
    #[derive(Deserialize)]
    struct Page {
        message: String,
    }
    let requests = case.exchanges.iter().filter_map(|exchange| Exchange::parse(exchange)?.request);
    let mut pages = requests.filter_map(|request| serde_json::from_str::<Page>(request.get()).ok());
    pages.any(|page| messages.contains(&page.message))
}

/// Takes the verdict from each case that is concerned.
pub(super) fn apply(cases: &mut [CaseResult]) {
    let messages: HashSet<String> = cases.iter().flat_map(withdrawn_in).collect();
    if messages.is_empty() {
        return;
    }
    for case in cases.iter_mut().filter(|case| case.verdict != CaseVerdict::Error) {
        if has_sent_any(case, &messages) || !withdrawn_in(case).is_empty() {
            let error = AdapterError::new(AdapterErrorKind::Declined, phrase!("adapter.withdrawn"));
            case.lose_verdict(Reason::of_error(error));
        }
    }
}
