//! The steps that start a product's process again.

use super::TrialRunner;
use crate::adapter::AdapterError;
use crate::adapter::hello::Role;
use crate::run::judge::ivs;
use crate::suite::step::Encryption;
use crate::suite::values::{Text, Time};

/// A sender that takes its seed from the clock repeats itself only if two starts fall into one second.
/// With three starts, that is all but certain for two of them.
const STARTS: usize = 3;
/// Two processes draw the same four values of 16 bits with a chance of 5e-20.
const MESSAGES_PER_START: i64 = 4;

impl TrialRunner<'_, '_> {
    pub(super) fn restart(&mut self, role: Role, zone: Option<&str>) {
        if let Some(at) = self.parties.position(role) {
            self.parties.participants.restart_in_zone(at, role, zone);
        }
        if !role.sends() {
            (self.is_programmed, self.node) = (false, None);
        }
    }

    pub(super) fn compare_starts(&mut self, counter_allowed: bool) -> Result<(), AdapterError> {
        let mut earlier: Option<Vec<[u8; 2]>> = None;
        for _ in 0..STARTS {
            self.restart(Role::Sender, None);
            let mut drawn = Vec::new();
            for second in 0..MESSAGES_PER_START {
                // Each has its own second, since a sender may draw once a second and count from there.
                let time = Some(Time(self.state.now + second));
                let Some(iv) =
                    self.iv_of_new_message(&Encryption { time, ..Encryption::new(Text::Literal("Brand 1".into())) })?
                else {
                    return Ok(());
                };
                drawn.push(iv.random);
            }
            if let Some(earlier) = &earlier {
                let judgement = ivs::judge_starts(earlier, &drawn, counter_allowed);
                if self.check(Role::Sender, judgement, || phrase!("input.starts", count = MESSAGES_PER_START)).is_some()
                {
                    return Ok(());
                }
            }
            earlier = Some(drawn);
        }
        Ok(())
    }
}
