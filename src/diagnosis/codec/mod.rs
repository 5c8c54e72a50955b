//! Finding the misreadings of the codec that explain what an implementation does.
//!
//! A [`Witness`] offers a row of checks, each of which only a few stages can affect. The first check that fails is
//! retried with one, two and three misreadings of those stages, until it and all earlier ones hold. The witness of a
//! sender is a `sample` of its messages. A decoder or receiver must be asked, so its witness is among the probes.

pub(super) mod rivals;
pub(super) mod sample;

use crate::adapter::faults::misreadings::{self, Misreading};
use crate::adapter::faults::stage::Stage;
use crate::standards::boskrypt::message::Codec;

const MOST_AT_ONCE: usize = 3;
pub(in crate::diagnosis) const HASH_STAGES: [Stage; 3] = [Stage::HashInput, Stage::Digest, Stage::HashSlice];

/// One thing that a hypothesis must account for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Check {
    Base64,
    Crc,
    Timestamp,
    KeyIndex,
    FirstBlock,
    LaterBlocks,
    Charset,
    Padding,
    Hash,
}

impl Check {
    /// Whether the later checks mean nothing without it.
    fn is_basic(self) -> bool {
        matches!(self, Check::Base64 | Check::FirstBlock | Check::LaterBlocks)
    }
}

/// Evidence about an implementation.
pub(crate) trait Witness {
    /// The checks in order, each with the stages that can affect it.
    fn checks(&self) -> &'static [(Check, &'static [Stage])];

    /// Whether the implementation acts like `codec` in this respect.
    fn holds(&mut self, check: Check, codec: &Codec) -> bool;

    /// Whether the search may try this combination.
    fn admits(&self, _hypothesis: &[&Misreading]) -> bool {
        true
    }
}

#[derive(Default)]
pub(crate) struct Explanation {
    pub(crate) misreadings: Vec<&'static Misreading>,
    /// The first check that no known misreading explains.
    pub(crate) unexplained: Option<Check>,
}

#[cfg(test)]
impl Explanation {
    pub(crate) fn names(&self) -> Vec<&'static str> {
        self.misreadings.iter().map(|misreading| misreading.name).collect()
    }
}

pub(crate) fn explain(witness: &mut dyn Witness) -> Explanation {
    let mut explanation = Explanation::default();
    let mut holding: Vec<Check> = Vec::new();
    for &(check, stages) in witness.checks() {
        let candidates = misreadings_of(stages);
        let mut fits = |hypothesis: &[&Misreading]| {
            let codec = misreadings::codec_with(hypothesis);
            witness.admits(hypothesis) && [check].iter().chain(&holding).all(|&check| witness.holds(check, &codec))
        };
        let so_far = &explanation.misreadings;
        let mut found = (0..=MOST_AT_ONCE).find_map(|count| search(so_far, &candidates, count, &mut fits));
        if found.is_none() && check == Check::FirstBlock {
            // A product that hides each message with a wrong hash shows no block at all until the hash fits.
            found = search(so_far, &misreadings_of(&HASH_STAGES), 1, &mut fits);
        }
        match found {
            Some(found) => {
                explanation.misreadings = found;
                holding.push(check);
            }
            None => {
                explanation.unexplained.get_or_insert(check);
                if check.is_basic() {
                    break;
                }
            }
        }
    }
    if !holding.contains(&Check::Hash) {
        // That a product shows a message under another hash proves nothing if it then takes it for damaged.
        explanation.misreadings.retain(|misreading| !HASH_STAGES.contains(&misreading.stage));
    }
    explanation.misreadings.sort_by_key(|misreading| misreading.stage);
    explanation
}

fn misreadings_of(stages: &[Stage]) -> Vec<&'static Misreading> {
    misreadings::ALL.iter().filter(|misreading| stages.contains(&misreading.stage)).collect()
}

/// The first hypothesis that fits with `count` more of `candidates`. One may displace an earlier guess for its stage.
fn search(
    so_far: &[&'static Misreading],
    candidates: &[&'static Misreading],
    count: usize,
    fits: &mut dyn FnMut(&[&Misreading]) -> bool,
) -> Option<Vec<&'static Misreading>> {
    if count == 0 {
        return fits(so_far).then(|| so_far.to_vec());
    }
    candidates.iter().enumerate().find_map(|(at, &candidate)| {
        let is_other_stage = |misreading: &&Misreading| misreading.stage != candidate.stage;
        let hypothesis: Vec<_> = so_far.iter().copied().filter(is_other_stage).chain([candidate]).collect();
        let rest: Vec<_> =
            candidates[at + 1..].iter().copied().filter(|next| count > 1 && is_other_stage(next)).collect();
        search(&hypothesis, &rest, count - 1, fits)
    })
}
