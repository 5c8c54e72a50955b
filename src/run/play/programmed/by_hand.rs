//! What differs if a tester works a product that holds a setup. A paste comes some time after its alarm, and a sender's
//! clock is turned by hand.

use super::super::TrialRunner;
use super::super::sending::{KeyFrom, Produced};
use super::steps::COUNTING_SECONDS;
use crate::adapter::AdapterError;
use crate::adapter::hello::Role;
use crate::adapter::protocol::Request;
use crate::result::Aspect;
use crate::result::standing::LastStamp;
use crate::run::compose::Composed;
use crate::run::judge::Mismatch;
use crate::run::programmed::traffic::Message;
use crate::run::tally::Blame;
use crate::standards::boskrypt::message::Codec;
use crate::standards::boskrypt::receiver::Settings;
use crate::suite::step::Outcome;

/// A tester turns a sender's clock by whole minutes, and its error is known only to the time of a paste.
pub(super) const TURNING_SECONDS: i64 = 90;
/// Part 3 test 5 repeats its alarm after four minutes at the earliest.
const WAIT_OF_TEST_5_SECONDS: u32 = 240;

impl TrialRunner<'_, '_> {
    fn has_sender_by_hand(&self) -> bool {
        self.parties.is_real_time(Role::Sender) && self.parties.has_setup()
    }

    /// The reference only pretends to wait for such a sender.
    pub(in crate::run::play) fn has_lone_sender_by_hand(&self) -> bool {
        self.has_sender_by_hand() && self.parties.position(Role::Receiver).is_none()
    }

    /// Whether a real sender's messages go straight to a real receiver, and its clock cannot be turned.
    pub(in crate::run::play) fn cannot_shift_stamps(&self) -> bool {
        self.has_sender_by_hand() && self.is_by_hand() && self.sender_has_own_clock()
    }

    /// Holds the next message back, and gives the shortest gap that Part 3 allows.
    pub(in crate::run::play) fn hold_as_part_3_does(&mut self, since: i64, seconds: u32) -> Result<u32, AdapterError> {
        let mut later = self.trial.steps.iter().skip_while(|planned| !std::ptr::eq(*planned, self.planned));
        let offset_seconds = later.find_map(|planned| Message::of(&planned.step)).map_or(0, |next| next.offset_seconds);
        // Test 5 triggers its alarm from the future "innerhalb zwei Minuten".
        if offset_seconds <= 0 {
            self.hold_until(since + i64::from(seconds))?;
        }
        Ok(if offset_seconds < 0 { WAIT_OF_TEST_5_SECONDS } else { 0 })
    }

    /// The timestamps of a real sender's first message and of this copy of it, unless they go to an adapter.
    fn stamps_of_copy(&self, expect: Outcome, sent: &Composed) -> Option<(i64, i64)> {
        let has_real_gaps = self.has_lone_sender_by_hand() || (self.has_sender_by_hand() && self.is_by_hand());
        let is_pasted_copy = expect == Outcome::Duplicate && has_real_gaps;
        let first = Codec::STANDARD.peek_iv(self.sent.first().filter(|_| is_pasted_copy && !self.was_misled)?)?;
        Some((first.time, sent.time?))
    }

    /// When a copy has arrived, in the runner's time. The lines of a series may be pasted at once, so its IV must tell.
    pub(in crate::run::play) fn stamped_arrival(&self, expect: Outcome, sent: &Composed) -> Option<i64> {
        let (first, stamp) = self.stamps_of_copy(expect, sent)?;
        Some(self.deliveries?.first + stamp - first)
    }

    /// A sender that stamps whole minutes or sends wrong messages shows no gap of seconds, so none is stated or judged.
    pub(in crate::run::play) fn drop_untimed_gap(&mut self, expect: Outcome, sent: &Composed) {
        let is_untimed = match self.stamps_of_copy(expect, sent) {
            Some((first, stamp)) => first % 60 == 0 && stamp % 60 == 0,
            None => expect == Outcome::Duplicate && self.has_sender_by_hand() && self.was_misled,
        };
        if is_untimed {
            self.open_gap = None;
        }
    }

    /// The time that a sender is asked to stamp. A tester gets it on the true clock.
    pub(in crate::run::play) fn time_to_stamp(&mut self, offset_seconds: i64) -> Result<i64, AdapterError> {
        if !self.has_sender_by_hand() {
            return Ok(self.state.now + offset_seconds);
        }
        let wall_clock = self.parties.participants.wall_clock();
        if offset_seconds == 0 {
            return Ok(wall_clock);
        }
        let error_seconds = self.parties.programming().standing.sender.offset_seconds.unwrap_or(0);
        if self.has_lone_sender_by_hand() {
            let time = wall_clock + error_seconds;
            self.state.skew_seconds = time - self.state.now;
            self.call(Role::Receiver, &Request::Reset(Settings { time, ..self.state.settings.clone() }))?;
        }
        // The message must expire whether the tester turns the clock from the right time or from where it stands.
        let wanted = self.state.receiver_clock() + offset_seconds;
        Ok(if offset_seconds < 0 { wanted - error_seconds.max(0) } else { wanted - error_seconds.min(0) })
    }

    /// Each readable message with the present time shows the sender's clock anew. The alarm was triggered at some time
    /// between the question and the paste. A copy may have been triggered before it was asked for.
    pub(in crate::run::play) fn follow_senders_clock(&mut self, produced: &Produced, expect: Outcome) -> Option<Blame> {
        let is_readable = produced.blame.is_none_or(|(_, aspect)| aspect == Aspect::Timestamp);
        if !self.has_sender_by_hand() || expect == Outcome::Duplicate || !is_readable {
            return None;
        }
        let stamp = Codec::STANDARD.peek_iv(produced.message.as_ref()?)?.time;
        let (pasted_at, taken_seconds) = (produced.time, produced.elapsed_seconds);
        let standing = &mut self.parties.programming().standing.sender;
        let is_same = |last: &LastStamp| last.time == stamp;
        let last = standing.last_stamp.filter(is_same).unwrap_or(LastStamp { time: stamp, first_seen_at: pasted_at });
        standing.last_stamp = Some(last);
        let stood_seconds = pasted_at - taken_seconds - last.first_seen_at;
        if stood_seconds > COUNTING_SECONDS && produced.blame.is_none() {
            let mismatch = Mismatch::new(
                Aspect::Timestamp,
                phrase!("seen.same_time", seconds = stood_seconds),
                phrase!("seen.later_time"),
            );
            return self.check_message(Err(mismatch), &produced.request, KeyFrom::Request);
        }
        let least_seconds = stamp - pasted_at;
        let possible = least_seconds - COUNTING_SECONDS..=least_seconds + taken_seconds + TURNING_SECONDS;
        if standing.offset_seconds.is_none_or(|known| !possible.contains(&known)) {
            self.take_senders_clock(least_seconds, taken_seconds.max(COUNTING_SECONDS));
        }
        None
    }
}
