//! Fitting the cases to a product that is programmed once. `docs/as-programmed.md` explains this to users.
//!
//! No case is written twice. Before a case starts, `fit` rewrites each of its trials for the setup, or says which
//! setting is in the way. It lets `settings` compare the programming, `addresses` map the RICs and keys, and
//! `words` the lock word and the password. `tables` does the same for the generated sequences. When a trial is about to
//! be played, `fresh` moves its times to the product's clock, and makes its texts new. `order` adds the checks of the
//! first alarm and of the clock, and puts the cases that lock or set the clock last.
//!
//! All of this only computes. What talks to the product between the trials is in `play::programmed`, and what is known
//! of the product at any moment is a [`Standing`].

mod addresses;
pub(crate) mod fit;
pub(crate) mod fresh;
pub(crate) mod order;
mod settings;
pub(crate) mod tables;
pub(crate) mod traffic;
pub(crate) mod words;

use std::rc::Rc;

use super::RunOptions;
use super::participants::Participants;
use crate::adapter::hello::{Hello, Role};
use crate::result::standing::{ClockMethod, Lock, Standing};
use crate::result::{Reason, ReasonKind};
use crate::setup::Setup;
use crate::support::phrase::Phrase;

/// Part 1 B7 keeps every expiry limit at ten minutes or more, to allow for wrong clocks.
pub(crate) const TOLERATED_CLOCK_ERROR_SECONDS: i64 = 600;
/// A clock that is set back by a telegram, and then read, can be so far from where it was.
pub(super) const SAME_CLOCK_SECONDS: i64 = 150;

/// Says whether the party at a position has a known mistake in a role. The diagnosis provides it.
pub(crate) type Explainer = fn(&mut Participants, usize, Role) -> bool;

/// The setup that the products of a run hold, and what is known of them.
pub(crate) struct Programming {
    pub(crate) setup: Rc<Setup>,
    pub(crate) standing: Standing,
    pub(crate) has_own_keys: bool,
    /// It is asked when a first alarm does not come through.
    pub(crate) explainer: Option<Explainer>,
    /// Those of the last case. They hold for the probes after it too.
    pub(super) options: RunOptions,
    /// Why no further case can be run.
    pub(super) stopped: Option<Phrase>,
}

impl Programming {
    pub(crate) fn new(mut setup: Setup) -> Programming {
        // A playback gets the keys in this order, and must send the same `reset`.
        setup.keys.sort_by_key(|entry| (entry.ric, entry.sub, entry.index));
        Programming {
            has_own_keys: setup.has_own_keys(),
            setup: Rc::new(setup),
            standing: Standing::default(),
            explainer: None,
            options: RunOptions::default(),
            stopped: None,
        }
    }

    /// How the receiver now differs from how it was found. `is_cut_short` says that the last case was not undone.
    pub(crate) fn left(&self, is_cut_short: bool) -> Vec<Phrase> {
        let receiver = &self.standing.receiver;
        let mut left = Vec::from_iter(match receiver.lock {
            Lock::Open => None,
            Lock::Possible => Some(phrase!("programmed.left_perhaps_locked")),
            Lock::Stuck | Lock::Final => Some(phrase!("programmed.left_locked")),
        });
        match (receiver.found_clock, receiver.clock) {
            (Some(_), None) => left.push(phrase!("programmed.left_clock_unknown")),
            (Some(found), Some(now)) if (now.seconds - found.seconds).abs() > SAME_CLOCK_SECONDS => {
                left.push(match now.method {
                    ClockMethod::Unseen => phrase!("programmed.left_clock_unknown"),
                    _ => phrase!("programmed.left_clock_off", seconds = whole_minutes(now.seconds)),
                });
            }
            _ => {}
        }
        if left.is_empty() && is_cut_short && receiver.found_clock.is_some() {
            left.push(phrase!("programmed.left_as_found"));
        }
        left
    }
}

/// Refuses a run in which a product and the setup, or its absence, do not go together.
pub(crate) fn check_declarations(participants: &Participants) -> Result<(), Phrase> {
    let Some(programming) = &participants.programming else {
        let is_programmed = participants.parties.iter().any(|party| party.hello.is_programmed());
        return if is_programmed { Err(phrase!("programmed.needs_setup")) } else { Ok(()) };
    };
    let receiver = participants.find(Role::Receiver).map(|at| &participants.parties[at].hello);
    let checked = receiver.map_or(Ok(()), |hello| programming.setup.check(hello));
    checked.map_err(|why| phrase!("programmed.contradiction", why))
}

/// Whether the run has stopped over what `check_declarations` found, which is the user's input.
pub(crate) fn is_bad_input(stopped: &Phrase) -> bool {
    ["programmed.needs_setup", "programmed.contradiction"].contains(&stopped.kind.as_ref())
}

/// Whether the rig can tell an expired message from a fresh one.
pub(crate) fn shows_expiry(setup: &Setup, receiver: &Hello) -> bool {
    setup.expiry_seconds.is_some() && receiver.shows_expiry(setup.on_expired)
}

/// Seconds, rounded to the nearest minute.
pub(crate) fn whole_minutes(seconds: i64) -> i64 {
    seconds.saturating_add(30).div_euclid(60) * 60
}

/// A trial is left out, because this programming does not allow it.
pub(super) fn other_setup<T>(why: Phrase) -> Result<T, Reason> {
    Err(Reason::new(ReasonKind::Setup, why))
}
