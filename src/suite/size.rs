//! How much work a case is.

use super::case::Case;
use super::step::Step;

/// A generated key file takes about as long to make and to read as so many short requests.
const GENERATED_FILE_REQUESTS: usize = 1000;

impl Case {
    /// About how many requests the case takes.
    pub(crate) fn size(&self) -> usize {
        let size_of = |step: &Step| match step {
            Step::Burst(burst) => burst.count,
            Step::ImportKeys(import) if import.generated.is_some() => GENERATED_FILE_REQUESTS,
            _ => 1,
        };
        self.trials.iter().flat_map(|trial| &trial.steps).map(|planned| size_of(&planned.step)).sum()
    }
}
