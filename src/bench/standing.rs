//! What the tests so far have left in the devices, and what follows from that for the next test.
//!
//! The runner works this out as a `Standing`. The bench keeps it between the tests, which a tester may take in any order.

use super::replay::journal::Attempt;
use super::{Bench, Setting, SettingLine};
use crate::adapter::hello::Feature;
use crate::result::standing::{Lock, Standing};
use crate::run::programmed::TOLERATED_CLOCK_ERROR_SECONDS;
use crate::run::programmed::order::{LOCK_TEST, UNLOCK_TEST, is_lock_final};
use crate::suite::case::Case;

impl Bench {
    /// What a new attempt starts from.
    pub(super) fn standing_at_start(&self) -> Standing {
        let mut standing = self.state.run.standing.within_reason();
        // The process of an adapter may be a new one at any time.
        standing.receiver.was_reset = false;
        standing
    }

    /// Keeps what the pass that has just ended has left, unless it only corrects a test from before the last message.
    pub(super) fn keep_standing(&mut self, attempt: &Attempt) {
        let run = &mut self.state.run;
        let is_latest = attempt.has_sent && run.standing_of.as_ref() == Some(&attempt.id);
        if let Some(programming) = self.participants.programming.as_ref().filter(|_| is_latest) {
            run.standing = programming.standing.clone();
        }
    }

    /// A wrong setting may be the reason for a repeat, and the tester may have set the clock since.
    pub(super) fn prepare_repeat(&mut self) {
        let run = &mut self.state.run;
        if !run.has_setup {
            run.receiver_state.settings.clear();
        } else if run.standing.receiver.clock.is_some() {
            (run.standing.receiver.found_clock, run.standing_of) = (None, None);
        }
    }

    pub(super) fn is_senders_clock_turned(&self) -> bool {
        self.state.run.is_senders_clock_turned
    }

    /// Whether the test leaves a lock that only a new programming ends. Such a test comes after all others.
    pub(super) fn locks_for_good(&self, test: &Case) -> bool {
        let is_final = self.state.run.has_setup && self.receivers_hello().is_some_and(is_lock_final);
        is_final && [LOCK_TEST, UNLOCK_TEST].contains(&test.number())
    }

    /// Whether a test has undone this setting in a way that no message mends, and `next` needs it.
    pub(super) fn has_lost(&self, setting: &Setting, next: &Case) -> bool {
        let run = &self.state.run;
        let (Some(hello), standing) = (&run.receiver, &run.standing.receiver) else {
            return false;
        };
        let is_locked =
            standing.lock.needs_programming() && (standing.lock, next.number()) != (Lock::Final, UNLOCK_TEST);
        match setting {
            Setting::Unlocked => is_locked,
            Setting::Key { .. } | Setting::OwnKey { .. } | Setting::TextKeys { .. } => {
                is_locked && hello.has(Feature::LockErasesKeys)
            }
            // The bench stamps its own messages by the receiver's clock, which a real sender cannot do.
            Setting::RightTime => {
                let is_far_off =
                    standing.clock.is_some_and(|clock| clock.seconds.abs() > TOLERATED_CLOCK_ERROR_SECONDS);
                is_far_off && run.sender.is_some()
            }
            _ => false,
        }
    }

    /// The tester has made these settings.
    pub(super) fn note_programming(&mut self, settings: &[SettingLine]) {
        let run = &mut self.state.run;
        run.receiver_state.settings = settings.iter().map(|line| line.setting.clone()).collect();
        run.facts.programmings += usize::from(run.has_setup);
        run.standing_of = None;
        let receiver = &mut run.standing.receiver;
        for line in settings.iter().filter(|line| line.is_changed) {
            match line.setting {
                Setting::Unlocked => receiver.lock = Lock::Open,
                Setting::RightTime => (receiver.clock, receiver.found_clock) = (None, None),
                _ => {}
            }
        }
    }
}
