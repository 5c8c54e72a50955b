//! The weight of a case, by which `selftest` and the diagnosis try the small ones first.

use super::case::Case;
use super::step::Step;

/// A generated key file takes about as long to make and to read as so many short requests.
const GENERATED_FILE_REQUESTS: usize = 1000;

impl Case {
    /// It counts steps as they are written, whatever the product. `run::estimate` tells how long a run takes.
    pub(crate) fn size(&self) -> usize {
        let size_of = |step: &Step| match step {
            Step::Burst(burst) => burst.count,
            Step::ImportKeys(import) if import.generated.is_some() => GENERATED_FILE_REQUESTS,
            Step::Sequences(sequences) => sequences.about_requests(sequences.tables.events.len()),
            _ => 1,
        };
        self.trials.iter().flat_map(|trial| &trial.steps).map(|planned| size_of(&planned.step)).sum()
    }
}
