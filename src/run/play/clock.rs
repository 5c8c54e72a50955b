//! Looking at a receiver's clock: by its readout, or else by which messages it takes for expired.

use super::{TrialRunner, receive_request};
use crate::adapter::AdapterError;
use crate::adapter::hello::Role;
use crate::adapter::protocol::{Reply, Request};
use crate::result::standing::ClockMethod;
use crate::result::{Aspect, Event};
use crate::run::judge::{Mismatch, receiver};
use crate::standards::boskrypt::address::{Address, Sub};
use crate::standards::boskrypt::control;
use crate::standards::boskrypt::iv::TIME_RANGE;
use crate::standards::boskrypt::receiver::Warning;
use crate::suite::step::{ClockReading, Outcome};
use crate::suite::transmission::Transmission;
use crate::suite::values::{Text, Time};
use crate::support::phrase::Phrase;

/// What a trial remembers in order to find a clock that cannot be read. A time is kept as its distance in seconds
/// from the true time, so that it stays right while time passes.
#[derive(Default)]
pub(super) struct Search {
    /// Where the last telegram would have set the clock.
    telegram_skew_seconds: Option<i64>,
    /// The same for an earlier telegram, if nobody has looked for the clock since.
    unchecked_skew_seconds: Option<i64>,
    /// Whether a message has been seen to expire. Without that, a fresh one would prove nothing.
    has_seen_expiry: bool,
    probes: usize,
}

impl Search {
    pub(super) fn note_message(&mut self, text: &str, now: i64) {
        if let Some(time) = control::parse_time(text) {
            self.telegram_skew_seconds = Some(time - now);
        }
    }
}

impl TrialRunner<'_, '_> {
    pub(super) fn read_clock(&mut self, expect: ClockReading) -> Result<(), AdapterError> {
        if !self.parties.hello(Role::Receiver).has_clock_readout() {
            return self.find_clock(expect);
        }
        let Reply::Clock { time: got } = self.call(Role::Receiver, &Request::Clock)? else {
            return Err(AdapterError::reply_of_other_kind());
        };
        self.follow_real_time();
        let tolerance_seconds = self.clock_tolerance_seconds();
        let wanted = self.wanted_time(expect);
        let mut passed = true;
        if let Some(wanted) = wanted {
            let input = self.describe_clock_reading();
            passed =
                self.check(Role::Receiver, receiver::judge_clock(got, wanted, tolerance_seconds), || input).is_none();
        }
        self.note_clock(got.abs_diff(self.state.receiver_clock()) > tolerance_seconds);
        // One wrong setting of the clock should fail one step, and not all that follow.
        self.state.skew_seconds = got.saturating_sub(self.state.now);
        self.tally.events.push(Event::Clock { wanted, got, unchanged: expect == ClockReading::Unchanged, passed });
        Ok(())
    }

    /// The clock of the reference, which stands in as a sender's counterpart, says nothing about the product.
    fn note_clock(&mut self, has_moved: bool) {
        self.tally.has_clock_moved |= has_moved && self.parties.position(Role::Receiver).is_some();
    }

    fn wanted_time(&self, expect: ClockReading) -> Option<i64> {
        let seconds_since_message = self.deliveries.map_or(0, |deliveries| self.state.now - deliveries.last);
        match expect {
            _ if self.was_misled => None,
            ClockReading::Any => None,
            ClockReading::Unchanged => Some(self.state.receiver_clock()),
            ClockReading::SetTo(time) => Some(time.0 + seconds_since_message),
        }
    }

    /// Tries the wanted time, then the time that the clock had, and then that of the last telegram.
    fn find_clock(&mut self, expect: ClockReading) -> Result<(), AdapterError> {
        let Some(limit_seconds) = self.state.settings.expiry_seconds else {
            // With the check switched off, nothing shows the clock.
            return Ok(());
        };
        let is_other_limit = self.first_clock_method() == Some(ClockMethod::Unseen);
        if is_other_limit || !self.parties.hello(Role::Receiver).shows_expiry(self.state.settings.on_expired) {
            self.tally.leave_unobserved(phrase!("programmed.receiver_clock_unseen"));
            return Ok(());
        }
        if expect == ClockReading::Any && self.held.is_some() && self.is_at_bench() {
            // A tester is spared the probes that nothing depends on.
            self.clock_search.unchecked_skew_seconds = self.clock_search.telegram_skew_seconds;
            return Ok(());
        }
        self.follow_real_time();
        let wanted = self.wanted_time(expect);
        let (asked_at, old_skew) = (self.state.now, self.state.skew_seconds);
        let wanted_skew = wanted.map(|time| time - asked_at);
        let mut candidates: Vec<i64> = Vec::new();
        let unchecked_skew = self.clock_search.unchecked_skew_seconds.take();
        for skew in
            [wanted_skew, unchecked_skew, Some(old_skew), self.clock_search.telegram_skew_seconds].into_iter().flatten()
        {
            if !candidates.contains(&skew) {
                candidates.push(skew);
            }
        }
        let mut found_skew = None;
        for skew in candidates {
            if self.clock_is_off_by(skew, limit_seconds.into())? {
                found_skew = Some(skew);
                break;
            }
        }
        let found = found_skew.map(|skew| asked_at + skew);
        let passed = wanted.is_none() || found == wanted;
        if let Some(wanted) = wanted {
            let got = found.map_or(phrase!("seen.clock_not_found"), |time| phrase!("seen.clock_found", time));
            let mismatch = Mismatch::new(Aspect::Clock, got, phrase!("seen.time_to_the_minute", time = wanted));
            let input = self.describe_clock_reading();
            self.check(Role::Receiver, if passed { Ok(None) } else { Err(mismatch) }, || input);
        }
        self.note_clock(found_skew != Some(old_skew));
        self.state.skew_seconds = found_skew.unwrap_or(old_skew);
        self.tally.events.push(Event::ClockProbed {
            wanted,
            found,
            unchanged: expect == ClockReading::Unchanged,
            passed,
        });
        Ok(())
    }

    /// Only a clock near that time takes a message for fresh both just after and just before its limit allows.
    pub(super) fn clock_is_off_by(&mut self, skew_seconds: i64, limit_seconds: i64) -> Result<bool, AdapterError> {
        let margin_seconds = self.clock_tolerance_seconds() as i64 + 1;
        let inside_seconds = limit_seconds - margin_seconds;
        if !self.is_fresh(skew_seconds - inside_seconds)? || !self.is_fresh(skew_seconds + inside_seconds)? {
            return Ok(false);
        }
        self.clock_search.has_seen_expiry |=
            self.is_at_bench() && self.first_clock_method() == Some(ClockMethod::Expiry);
        if !self.clock_search.has_seen_expiry {
            self.clock_search.has_seen_expiry = !self.is_fresh(skew_seconds + limit_seconds + 2 * margin_seconds)?;
        }
        Ok(self.clock_search.has_seen_expiry)
    }

    /// Whether an alarm rings without a warning of expiry if it is stamped so far from the true time.
    fn is_fresh(&mut self, offset_seconds: i64) -> Result<bool, AdapterError> {
        if self.held.is_some() {
            return self.is_alarm_fresh(offset_seconds);
        }
        self.clock_search.probes += 1;
        let settings = &self.state.settings;
        let ordinary = settings.keys.iter().find(|entry| entry.sub != Sub::E && Some(entry.ric) != settings.time_ric);
        let to = ordinary.map_or(Address::TEST, |entry| Address { ric: entry.ric, sub: entry.sub });
        let text = match settings.password.clone() {
            Some(password) => {
                // Only this one text drives the siren, so each probe must wait until it is no copy any more.
                self.advance(settings.duplicate_seconds.saturating_add(5))?;
                password
            }
            None => format!("Uhrprobe {}", self.clock_search.probes),
        };
        self.await_ready()?;
        let time = self.state.now.saturating_add(offset_seconds).clamp(*TIME_RANGE.start(), *TIME_RANGE.end());
        let mut step = Transmission { to, ..Transmission::new(Text::Literal(text), Outcome::Any) };
        step.change_encoding(|encoding| encoding.time = Some(Time(time)));
        let sent = self.state.compose(&step);
        self.await_delivery(to, Outcome::Any, &sent, None)?;
        match self.call(Role::Receiver, &receive_request(to, &sent))? {
            Reply::Reaction(reaction) => Ok(reaction.alarm && !reaction.warns(Warning::Expired)),
            _ => Err(AdapterError::reply_of_other_kind()),
        }
    }

    fn describe_clock_reading(&self) -> Phrase {
        for event in self.tally.events.iter().rev() {
            match event {
                Event::Message(sent) => return phrase!("input.clock_after", text = &sent.text),
                Event::Programmed { .. } => break,
                _ => {}
            }
        }
        phrase!("input.clock_after_programming")
    }
}
