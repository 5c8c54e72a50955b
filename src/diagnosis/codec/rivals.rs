//! Telling a misreading that the messages show from one that merely fits them.
//!
//! A CRC has only eight bits, and a short text hides how the counter goes on. So a few messages may fit several
//! misreadings equally well. None of those may be named as the mistake.

use super::{Check, Witness};
use crate::adapter::faults::misreadings::{self, Misreading};

/// Misreadings that together would explain what was seen.
pub(crate) type Hypothesis = Vec<&'static Misreading>;

/// `found`, and each hypothesis that fits as well with another misreading in place of one.
pub(crate) fn with_rivals(witness: &mut dyn Witness, found: &Hypothesis) -> Vec<Hypothesis> {
    let codec = misreadings::codec_with(found);
    let checks = witness.checks().iter().map(|&(check, _)| check);
    let holding: Vec<Check> = checks.filter(|&check| witness.holds(check, &codec)).collect();
    let mut hypotheses = vec![found.clone()];
    for (at, replaced) in found.iter().enumerate() {
        let is_stage_free = |other: &&Misreading| {
            other.stage == replaced.stage || found.iter().all(|misreading| misreading.stage != other.stage)
        };
        for other in misreadings::ALL.iter().filter(|&other| other != *replaced).filter(is_stage_free) {
            let mut rival = found.clone();
            rival[at] = other;
            let codec = misreadings::codec_with(&rival);
            if holding.iter().all(|&check| witness.holds(check, &codec)) {
                hypotheses.push(rival);
            }
        }
    }
    hypotheses
}

/// What hypotheses that fit equally well say together.
#[derive(Default)]
pub(crate) struct Suspects {
    /// Each hypothesis has these.
    pub(crate) sure: Vec<&'static Misreading>,
    /// Only some hypotheses have these.
    pub(crate) possible: Vec<&'static Misreading>,
}

impl Suspects {
    pub(crate) fn of(hypotheses: &[Hypothesis]) -> Suspects {
        let mut suspects = Suspects::default();
        for &misreading in hypotheses.iter().flatten() {
            let is_sure = hypotheses.iter().all(|hypothesis| hypothesis.contains(&misreading));
            let list = if is_sure { &mut suspects.sure } else { &mut suspects.possible };
            if !list.contains(&misreading) {
                list.push(misreading);
            }
        }
        suspects
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.sure.is_empty() && self.possible.is_empty()
    }
}
