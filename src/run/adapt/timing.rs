//! Fitting a trial to the expiry limits and duplicate periods that a receiver has.

use crate::adapter::hello::Hello;
use crate::result::Reason;
use crate::run::applicability::undeclared;
use crate::run::trial_state::{DUPLICATE_SECONDS, EXPIRY_SECONDS};
use crate::standards::boskrypt::iv::TIME_RANGE;
use crate::suite::case::Trial;
use crate::suite::step::{Send, Step};
use crate::suite::values::Text;

/// An age this near to the limit is there to test the limit, so it keeps its distance from it.
const NEAR_LIMIT_SECONDS: i64 = 300;
/// The same holds for a wait this near to the end of the period.
const NEAR_PERIOD_SECONDS: i64 = 10;

/// A setting as the case has it, and as the receiver gets it.
#[derive(Clone, Copy, Default)]
struct Change {
    written: i64,
    programmed: i64,
}

impl Change {
    /// An age or a time ahead, on the same side of the programmed limit as `offset` is of the written one.
    fn offset(self, offset: i64) -> i64 {
        let distance = offset.saturating_abs() - self.written;
        let age = match distance {
            _ if self.written == self.programmed => return offset,
            _ if distance.abs() <= NEAR_LIMIT_SECONDS => self.programmed + distance,
            1.. => offset.saturating_abs().max(self.programmed + NEAR_LIMIT_SECONDS),
            _ => offset.abs().min(self.programmed - NEAR_LIMIT_SECONDS),
        };
        offset.signum() * age.max(0)
    }

    /// No message can be stamped before 2014, so a clock near that start moves on as far as the limit has grown.
    fn clock(self, time: i64) -> i64 {
        let room = time.saturating_sub(*TIME_RANGE.start()) - NEAR_LIMIT_SECONDS;
        if (self.written..self.programmed).contains(&room) { time + self.programmed - self.written } else { time }
    }

    /// Waits inside the period are scaled, so that their sums stay on the same side of its end too.
    fn wait(self, seconds: u32) -> u32 {
        let (wait, distance) = (i64::from(seconds), i64::from(seconds) - self.written);
        let fitted = match distance {
            _ if self.written == self.programmed || self.written == 0 => wait,
            _ if distance.abs() <= NEAR_PERIOD_SECONDS => self.programmed + distance,
            1.. => wait.max(self.programmed + NEAR_PERIOD_SECONDS),
            _ => wait * self.programmed / self.written,
        };
        u32::try_from(fitted).unwrap_or(0)
    }
}

/// Returns whether the time offsets of an IOP test had to depart from Part 3.
///
/// An IOP test keeps its printed waits, and also its offsets as long as they are beyond the limit.
pub(crate) fn fit(trial: &mut Trial, receiver: &Hello, is_iop_test: bool) -> Result<bool, Reason> {
    let fits_waits = !is_iop_test && repeats_a_text(trial);
    let (mut limit, mut period) = (Change::default(), Change::default());
    let mut has_departed = false;
    for planned in &mut trial.steps {
        match &mut planned.step {
            Step::Program(program) => {
                let written = program.expiry_seconds.unwrap_or(EXPIRY_SECONDS);
                let programmed = receiver.expiry_limit_for(written);
                program.expiry_seconds = Some(programmed);
                limit = if program.expiry_off {
                    Change::default()
                } else {
                    Change { written: written.into(), programmed: programmed.into() }
                };
                if let Some(time) = &mut program.time {
                    time.0 = limit.clock(time.0);
                }

                let written = program.duplicate_seconds.unwrap_or(DUPLICATE_SECONDS);
                let programmed = receiver.duplicate_period_for(written);
                if written == 0 && programmed > 0 {
                    return undeclared(phrase!("reason.period_of_zero"));
                }
                program.duplicate_seconds = Some(programmed);
                period = Change { written: written.into(), programmed: programmed.into() };
            }
            Step::Wait { seconds, .. } if fits_waits => *seconds = period.wait(*seconds),
            Step::Receive(step) => {
                step.change_encoding(|encoding| encoding.offset_seconds = limit.offset(encoding.offset_seconds))
            }
            Step::Send(send) if send.offset_seconds != 0 && (!is_iop_test || limit.programmed > limit.written) => {
                move_offset(send, limit);
                has_departed = is_iop_test;
            }
            _ => {}
        }
    }
    Ok(has_departed)
}

/// Test 5 ends each text with its offset in minutes, so the text must follow.
fn move_offset(send: &mut Send, limit: Change) {
    let moved = i32::try_from(limit.offset(send.offset_seconds.into())).unwrap_or(send.offset_seconds);
    if let Some(start) = send.text.written().strip_suffix(&format!("{:+}", send.offset_seconds / 60)) {
        send.text = Text::Literal(format!("{start}{:+}", moved / 60));
    }
    send.offset_seconds = moved;
}

/// In any other trial the duplicate period plays no part.
fn repeats_a_text(trial: &Trial) -> bool {
    let mut seen = std::collections::HashSet::new();
    trial.steps.iter().any(|planned| match &planned.step {
        Step::Receive(step) => !seen.insert((step.text.written(), step.text.length())),
        Step::Send(send) => !seen.insert((send.text.written(), send.text.length())),
        _ => false,
    })
}

/// The position and the seconds of each step that lets time pass.
pub(crate) fn waits(trial: &Trial, receiver: &Hello) -> Vec<(usize, u32)> {
    let mut limit_seconds = receiver.expiry_limit_for(EXPIRY_SECONDS);
    let mut waits = Vec::new();
    for (at, planned) in trial.steps.iter().enumerate() {
        match &planned.step {
            Step::Program(program) => limit_seconds = program.expiry_seconds.unwrap_or(limit_seconds),
            Step::Wait { seconds, .. } | Step::Send(Send { late_seconds: seconds @ 1.., .. }) => {
                waits.push((at, *seconds))
            }
            Step::WaitPastExpiry {} => waits.push((at, limit_seconds + 60)),
            _ => {}
        }
    }
    waits
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_offset_stays_on_its_side_of_the_limit() {
        let fitted =
            |programmed, offsets: [i64; 6]| offsets.map(|offset| Change { written: 1800, programmed }.offset(offset));
        let written = [0, -900, 1740, -1860, 3600, -86_400];
        assert_eq!(fitted(1800, written), written);
        assert_eq!(fitted(600, written), [0, -300, 540, -660, 3600, -86_400]);
        assert_eq!(fitted(7200, written), [0, -900, 7140, -7260, 7500, -86_400]);
    }

    #[test]
    fn a_wait_stays_on_its_side_of_the_period() {
        let fitted =
            |programmed, waits: [u32; 5]| waits.map(|seconds| Change { written: 120, programmed }.wait(seconds));
        let written = [100, 115, 125, 300, 65_540];
        assert_eq!(fitted(60, written), [50, 55, 65, 300, 65_540]);
        assert_eq!(fitted(600, written), [500, 595, 605, 610, 65_540]);
    }
}
