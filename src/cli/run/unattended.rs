//! A run with nobody at the bench: its cases go into the journal, and its progress to the screen.

use super::progress::RunProgress;
use super::resume::JournalFile;
use super::store::Store;
use crate::cli::target;
use crate::driver::{self, RunRequest};
use crate::result::RunResult;
use crate::run::participants::{Participants, Party};
use crate::run::programmed::order;
use crate::run::{self, CaseResults};
use crate::suite::case::Case;
use crate::support::output;

/// Returns `None` if a run is to be resumed and its product does not answer. The folder is then as it was.
pub(super) fn test(
    mut participants: Participants,
    cases: &mut Vec<Case>,
    request: &RunRequest,
    journal: &mut JournalFile,
    store: &mut Store,
) -> anyhow::Result<Option<RunResult>> {
    let (mut shown_progress, mut refusal) = (None, None);
    let mut result = driver::test(&mut participants, cases, request, |participants, cases| {
        target::warn_of_declarations(participants);
        let open = match journal.begin(participants.parties.iter().map(Party::product).collect(), cases, store) {
            Ok(open) => open,
            Err(error) => {
                refusal = Some(error);
                return CaseResults::stop(Vec::new(), cases, phrase!("reason.interrupted"));
            }
        };
        if let Some(programming) = participants.programming.as_mut().filter(|_| journal.is_resumed()) {
            order::resume(&mut programming.standing, journal.last_standing(), &open);
        }
        // The line of progress stays on the screen until the diagnosis is done.
        let progress = shown_progress.insert(RunProgress::announce(participants, &open, request));
        let played = run::run_cases(participants, &open, request.options, |done, _| {
            journal.keep_up(done);
            progress.before_case(done.len(), &open);
        });
        progress.before_diagnosis();
        journal.complete(played, cases)
    });
    if let Some(error) = refusal {
        return Err(error);
    }
    if journal.is_resumed() && shown_progress.is_none() {
        let why = result.stopped.unwrap_or_default();
        output::error(&format!(
            "{why}
The run stays as it is, and can still be resumed."
        ));
        return Ok(None);
    }
    journal.state_in(&mut result);
    Ok(Some(result))
}
