//! Comparing a reply with what a step expects.
//!
//! A judge is a pure function. It gets the expectation, what was sent and the reply, and returns a pass or the first
//! [`Mismatch`] as data. `sender`, `decoder` and `receiver` each judge one reply of that role, and the last two share
//! `wanted_text`, which says how closely a text must match. `ivs` looks at many messages together, and `declaration` at
//! the limits in `hello`.

pub(crate) mod declaration;
pub(crate) mod decoder;
pub(crate) mod ivs;
pub(crate) mod receiver;
pub(crate) mod sender;
mod wanted_text;

use crate::result::{Aspect, Note};
use crate::support::phrase::Phrase;

/// The first thing that is wrong with a reply.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Mismatch {
    pub(crate) aspect: Aspect,
    pub(crate) got: Phrase,
    pub(crate) wanted: Phrase,
}

impl Mismatch {
    pub(crate) fn new(aspect: Aspect, got: Phrase, wanted: Phrase) -> Mismatch {
        Mismatch { aspect, got, wanted }
    }
}

/// A pass, perhaps with a note, or else a mismatch.
pub(crate) type Judgement = Result<Option<Note>, Mismatch>;

/// What the tests of the judges share.
#[cfg(test)]
mod testing {
    use super::*;
    use crate::run::compose::Composed;
    use crate::run::trial_state::{START, TrialState};
    use crate::suite::transmission::Transmission;

    /// The step with these fields and the text "Brand in der Schule §1", and the message that it makes.
    pub(super) fn compose<Expect: serde::de::DeserializeOwned>(mut fields: serde_json::Value) -> (Expect, Composed) {
        fields.as_object_mut().unwrap().entry("text").or_insert(TEXT.into());
        let step: Transmission<Expect> = serde_json::from_value(fields).unwrap();
        let sent = TrialState::new(START, 0, 0).compose(&step);
        (step.expect, sent)
    }

    pub(super) const TEXT: &str = "Brand in der Schule §1";

    pub(super) fn aspect_or_note(judgement: Judgement) -> Result<Option<Note>, Aspect> {
        judgement.map_err(|mismatch| mismatch.aspect)
    }
}
