//! What earlier cases have left behind in a product that is programmed once.
//!
//! Each case records the standing that it starts from, so it can be played back, resumed or repeated alone.
//! The *run time* is the real time plus `lived_seconds`. The *certain time* is the same if the receiver lives in real
//! time, and else `lived_seconds` alone.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use super::is_default;

#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
pub(crate) struct Standing {
    #[serde(skip_serializing_if = "is_default")]
    pub(crate) sender: SenderStanding,
    #[serde(skip_serializing_if = "is_default")]
    pub(crate) receiver: ReceiverStanding,
    /// Whether test 7 may leave its lock for test 8 to end. A resumed run may have only one of them to play.
    #[serde(skip_serializing_if = "is_default")]
    pub(crate) has_unlock_test: bool,
}

impl Standing {
    /// A stored standing may be forged. This one has no number that would overflow the runner's arithmetic.
    pub(crate) fn within_reason(&self) -> Standing {
        let mut standing = self.clone();
        let ReceiverStanding {
            lived_seconds,
            clock,
            found_clock,
            home_seconds,
            locked_out_until,
            remembers_until,
            heard,
            ..
        } = &mut standing.receiver;
        let of_clocks = [clock, found_clock].into_iter().flatten();
        let numbers =
            of_clocks.flat_map(|clock| [&mut clock.seconds, &mut clock.margin_seconds, &mut clock.measured_at]);
        let numbers = numbers.chain([lived_seconds, locked_out_until, remembers_until]).chain(heard.values_mut());
        numbers
            .chain(home_seconds)
            .chain(&mut standing.sender.offset_seconds)
            .chain(standing.sender.last_stamp.as_mut().map(|last| &mut last.first_seen_at))
            .for_each(|number| *number = (*number).clamp(-(1 << 40), 1 << 40));
        standing
    }
}

#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
pub(crate) struct SenderStanding {
    pub(crate) first_alarm: FirstAlarm,
    /// How far its clock is ahead of the real time, as its IVs show.
    pub(crate) offset_seconds: Option<i64>,
    /// It is kept at the bench, where no case looks whether the clock runs.
    #[serde(skip_serializing_if = "is_default")]
    pub(crate) last_stamp: Option<LastStamp>,
}

/// The timestamp of a sender's last message, and the real time when a message first had it. Both are Unix seconds.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct LastStamp {
    pub(crate) time: i64,
    pub(crate) first_seen_at: i64,
}

#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
pub(crate) struct ReceiverStanding {
    pub(crate) first_alarm: FirstAlarm,
    /// Whether an adapter that is not programmed has got the setup.
    #[serde(skip_serializing_if = "is_default")]
    pub(crate) was_reset: bool,
    /// The time that has passed for the receiver alone, because its adapter did not really wait.
    #[serde(skip_serializing_if = "is_default")]
    pub(crate) lived_seconds: i64,
    pub(crate) clock: Option<ClockOffset>,
    /// The clock as it was found. It is set back to that.
    pub(crate) found_clock: Option<ClockOffset>,
    /// The offset that it had before a trial took it to another date.
    #[serde(skip_serializing_if = "is_default")]
    pub(crate) home_seconds: Option<i64>,
    #[serde(skip_serializing_if = "is_default")]
    pub(crate) lock: Lock,
    /// Whether it obeys a lock command that it has just had. `None` until that is tried.
    #[serde(skip_serializing_if = "is_default")]
    pub(crate) obeys_copies: Option<bool>,
    /// Whether a case has seen its clock move.
    #[serde(skip_serializing_if = "is_default")]
    pub(crate) has_clock_moved: bool,
    /// Whether it was seen to obey a time telegram that it had just had.
    #[serde(skip_serializing_if = "is_default")]
    pub(crate) obeys_copied_telegrams: bool,
    #[serde(skip_serializing_if = "is_default")]
    pub(crate) lock_out: LockOut,
    /// Until this certain time it may ignore telegrams (Notes 20).
    pub(crate) locked_out_until: i64,
    /// Until this certain time it may take any text for a copy of one from before the run.
    pub(crate) remembers_until: i64,
    /// The digests of the texts that could not be made new, each with the certain time until which it may be a copy.
    #[serde(skip_serializing_if = "is_default")]
    pub(crate) heard: BTreeMap<String, i64>,
    /// It counts up, and makes texts differ.
    pub(crate) serial: u32,
}

/// What became of the alarm that checks programming, key, clock and cable.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum FirstAlarm {
    #[default]
    NotSent,
    CameThrough,
    /// It did not come through, and the cause is a known mistake of the product.
    Misread,
}

/// How far a receiver's clock is ahead of the run time.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct ClockOffset {
    pub(crate) seconds: i64,
    /// The truth may be so far off, either way.
    pub(crate) margin_seconds: i64,
    pub(crate) method: ClockMethod,
    /// The real time of the measurement, in Unix seconds.
    pub(crate) measured_at: i64,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum ClockMethod {
    Readout,
    /// It follows from the timestamps that expire.
    Expiry,
    /// It is the timestamp of a sender's message.
    Iv,
    /// Nothing shows the clock. The offset is only one with which alarms were seen to come through.
    Unseen,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Lock {
    #[default]
    Open,
    /// It has had a text with SPERR, and no alarm has rung since.
    Possible,
    /// ENTSPERR did not end the lock, and no case has failed for that.
    Stuck,
    /// Only a new programming helps: as the product declares, or as a case has shown by failing.
    Final,
}

impl Lock {
    pub(crate) fn needs_programming(self) -> bool {
        matches!(self, Lock::Stuck | Lock::Final)
    }
}

/// Whether a receiver ignores telegrams for an hour after a correction (Notes 20).
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum LockOut {
    #[default]
    Untried,
    Absent,
    Present,
    /// It ignored the first telegram. A correction before the run may be the cause, or it may ignore them all.
    Unclear,
}
