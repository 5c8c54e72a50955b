//! The steps in which a receiver or a decoder works.

use std::ops::RangeInclusive;

use super::sending::{Produced, composed_from};
use super::{Play, wrong_kind_of_reply};
use crate::adapter::hello::Role;
use crate::adapter::protocol::{Receive, Reply, Request};
use crate::adapter::{Breakdown, BreakdownKind};
use crate::boskrypt::Key;
use crate::boskrypt::address::Address;
use crate::boskrypt::receiver::{Reaction, Settings, Warning};
use crate::run::compose::{Composed, Extent};
use crate::run::judge::{Aspect, Note, decoder, receiver};
use crate::run::result::{Event, MessageEvent};
use crate::suite::step::{ClockReading, Decoding, Encryption, Outcome, Program, Transmission};
use crate::text::{quoted, utc};

/// Clocks are compared to the minute, and to two where a person reads them.
pub(crate) const CLOCK_TOLERANCE: u64 = 59;
const BENCH_CLOCK_TOLERANCE: u64 = 120;

/// Part 3 test 4 sends its messages 1 to 30 seconds apart.
pub(crate) const LONGEST_SHORT_GAP: u32 = 30;

/// A wait at the bench, which the next message ends.
pub(super) struct Gap {
    since: i64,
    allowed: RangeInclusive<u32>,
}

impl Play<'_, '_> {
    pub(super) fn program(&mut self, program: &Program) -> Result<(), Breakdown> {
        self.follow_real_time();
        let settings = self.scene.program(program, self.cast.hello(Role::Receiver));
        self.reset(settings)
    }

    /// For a sender whose clock cannot be set.
    pub(super) fn shift_receiver_clock(&mut self, time: i64) -> Result<(), Breakdown> {
        self.follow_real_time();
        self.tally.notes.insert(Note::ReceiverClockShifted);
        self.scene.skew = time - self.scene.now;
        self.reset(Settings { time, ..self.scene.settings.clone() })
    }

    fn reset(&mut self, settings: Settings) -> Result<(), Breakdown> {
        let Settings { time, mode, expiry_seconds, on_expired, duplicate_seconds, .. } = settings;
        let lock_word = settings.lock_word.clone();
        self.call(Role::Receiver, &Request::Reset(settings))?;
        self.tally.events.push(Event::Programmed {
            time,
            mode,
            expiry_seconds,
            on_expired,
            duplicate_seconds,
            lock_word,
        });
        (self.is_programmed, self.was_misled, self.deliveries) = (true, false, None);
        Ok(())
    }

    pub(super) fn wait(&mut self, seconds: u32, optional: bool) -> Result<(), Breakdown> {
        let skipped =
            optional && self.cast.is_manual(Role::Receiver) && self.cast.lineup.surroundings.skips_wait(seconds)?;
        self.follow_real_time();
        let since = self.deliveries.map_or(self.scene.now, |(_, last)| last);
        if !skipped {
            self.advance(seconds)?;
        }
        if !skipped && self.cast.is_manual(Role::Receiver) {
            let allowed = match seconds {
                _ if optional => 0..=u32::MAX,
                ..=LONGEST_SHORT_GAP => 1..=LONGEST_SHORT_GAP,
                _ => self.hold_until(since + i64::from(seconds)).map(|()| seconds..=u32::MAX)?,
            };
            self.open_gap = Some(Gap { since, allowed });
        } else {
            self.tally.events.push(Event::Waited { seconds, skipped });
        }
        Ok(())
    }

    /// Keeps a tester waiting who does not choose to deviate from Part 3.
    fn hold_until(&mut self, end: i64) -> Result<(), Breakdown> {
        loop {
            self.follow_real_time();
            if self.scene.now >= end || self.cast.lineup.surroundings.cuts_wait_short(end - self.scene.now)? {
                return Ok(());
            }
        }
    }

    /// At the bench the protocol states the time that really passed between two messages.
    fn close_gap(&mut self) {
        if let Some(Gap { since, allowed }) = self.open_gap.take() {
            let seconds = u32::try_from(self.scene.now - since).unwrap_or(0);
            self.tally.events.push(Event::Waited { seconds, skipped: false });
            self.tally.notes.extend((!allowed.contains(&seconds)).then_some(Note::TimingDeviated));
        }
    }

    pub(super) fn advance(&mut self, seconds: u32) -> Result<(), Breakdown> {
        self.call(Role::Receiver, &Request::Advance { seconds })?;
        self.scene.now += i64::from(seconds);
        Ok(())
    }

    /// A real device's clock moves whether or not a step waits.
    fn follow_real_time(&mut self) {
        if self.cast.is_manual(Role::Receiver) {
            self.scene.now = self.cast.lineup.surroundings.wall_clock();
        }
    }

    pub(super) fn await_ready(&mut self) -> Result<(), Breakdown> {
        // A manual sender's own prompt is the tester's cue.
        if self.cast.is_manual(Role::Receiver) && !self.cast.is_manual(Role::Sender) {
            self.cast.lineup.surroundings.await_ready()?;
        }
        self.follow_real_time();
        Ok(())
    }

    pub(super) fn receive(&mut self, step: &Transmission<Outcome>) -> Result<(), Breakdown> {
        self.await_ready()?;
        let sent = self.scene.compose(step);
        let (reaction, fault) = self.deliver(step, &sent, true)?;
        self.tally.events.push(Event::Message(MessageEvent {
            message: Some(step.message.clone().unwrap_or(sent.message)),
            text: sent.text,
            to: step.to,
            key_index: sent.key_index.unwrap_or(0),
            offset: step.offset,
            time: sent.time,
            given: true,
            cut: step.cut,
            attempts: 1,
            expect: step.expect,
            starts_with: step.starts_with.clone(),
            reaction: Some(reaction),
            fault,
        }));
        Ok(())
    }

    /// Hands a message to the receiver, and returns its reaction and what was wrong with it.
    pub(super) fn deliver(
        &mut self,
        step: &Transmission<Outcome>,
        sent: &Composed,
        is_judged: bool,
    ) -> Result<(Reaction, Option<(Role, Aspect)>), Breakdown> {
        self.follow_real_time();
        self.close_gap();
        let now = self.scene.now;
        self.deliveries = Some((self.deliveries.map_or(now, |(first, _)| first), now));
        let Reply::Reaction(reaction) = self.call(Role::Receiver, &receive_request(step.to, sent))? else {
            return Err(wrong_kind_of_reply());
        };
        if reaction.warns(Warning::ConfirmTime) && !step.unconfirmed {
            self.call(Role::Receiver, &Request::Confirm)?;
        }
        // After a wrong message the receiver is in a state that no step expects.
        self.was_misled |= !is_judged;
        if self.was_misled {
            return Ok((reaction, None));
        }
        let hello = self.cast.hello(Role::Receiver);
        let judgement = receiver::judge(step.expect, sent, hello, self.scene.settings.on_expired, &reaction);
        if judgement.is_err() {
            self.rule_out_slow_tester(step.expect, sent)?;
        }
        let clock = self.scene.receiver_clock();
        let fault = self.check(Role::Receiver, judgement, || {
            format!("receive on {} at {}: {}", step.to.on_air(), utc(clock), describe(step, sent))
        });
        Ok((reaction, fault))
    }

    /// At the bench, a pause can take a step outside the period that it means to test.
    fn rule_out_slow_tester(&self, expect: Outcome, sent: &Composed) -> Result<(), Breakdown> {
        let Settings { expiry_seconds, duplicate_seconds, .. } = self.scene.settings;
        let is_expired = sent
            .time
            .zip(expiry_seconds)
            .map(|(stamp, limit)| stamp.abs_diff(self.scene.receiver_clock()) > limit.into());
        let is_mistimed = match expect {
            Outcome::Duplicate => self.deliveries.is_some_and(|(first, last)| last - first >= duplicate_seconds.into()),
            Outcome::Expired => is_expired == Some(false),
            _ => is_expired == Some(true),
        };
        if is_mistimed && (self.cast.is_manual(Role::Sender) || self.cast.is_manual(Role::Receiver)) {
            return Err(Breakdown::new(
                BreakdownKind::Declined,
                "the message missed the period that the test needs; repeat the test without a pause",
            ));
        }
        Ok(())
    }

    pub(super) fn read_clock(&mut self, expect: ClockReading) -> Result<(), Breakdown> {
        let Reply::Clock { time: got } = self.call(Role::Receiver, &Request::Clock)? else {
            return Err(wrong_kind_of_reply());
        };
        self.follow_real_time();
        let wanted = match expect {
            ClockReading::Any => None,
            ClockReading::Unchanged => Some(self.scene.receiver_clock()),
            ClockReading::SetTo(time) => Some(time.0 + self.deliveries.map_or(0, |(_, last)| self.scene.now - last)),
        };
        let tolerance = if self.cast.is_manual(Role::Receiver) { BENCH_CLOCK_TOLERANCE } else { CLOCK_TOLERANCE };
        let wanted = wanted.filter(|_| !self.was_misled);
        let last_text = self.last_text();
        let fault = wanted.and_then(|wanted| {
            self.check(Role::Receiver, receiver::judge_clock(got, wanted, tolerance), || {
                format!("read the clock after {}", quoted(&last_text))
            })
        });
        // One wrong setting should fail one step, not all that follow.
        self.scene.skew = got.saturating_sub(self.scene.now);
        self.tally.events.push(Event::Clock {
            wanted,
            got,
            unchanged: expect == ClockReading::Unchanged,
            passed: fault.is_none(),
        });
        Ok(())
    }

    fn last_text(&self) -> String {
        let since_programming =
            self.tally.events.iter().rev().take_while(|event| !matches!(event, Event::Programmed { .. }));
        let mut texts = since_programming
            .filter_map(|event| if let Event::Message(sent) = event { Some(&sent.text) } else { None });
        texts.next().map_or("the programming", String::as_str).to_owned()
    }

    pub(super) fn decrypt(&mut self, step: &Transmission<Decoding>) -> Result<(), Breakdown> {
        let sent = if step.from_sender {
            let order = Encryption { to: step.to, key: step.key, ..Encryption::new(step.text.clone()) };
            let Produced { request, message: Some(message), fault: None, .. } = self.encrypt(&order)? else {
                return Ok(());
            };
            composed_from(&request, &message, step)
        } else {
            self.scene.compose(step)
        };
        let Reply::Decoded(got) =
            self.call(Role::Decoder, &Request::Decrypt { key: sent.key, message: sent.message.clone() })?
        else {
            return Err(wrong_kind_of_reply());
        };
        self.check(Role::Decoder, decoder::judge(step.expect, &sent, &got), || {
            format!("decrypt {}", describe(step, &sent))
        });
        Ok(())
    }
}

pub(crate) fn receive_request(to: Address, sent: &Composed) -> Request {
    let Address { ric, sub } = to.on_air();
    Request::Receive(Receive { ric, sub, message: sent.message.clone(), bad: sent.bad.clone() })
}

/// The message, and how it was made.
fn describe<Expect>(step: &Transmission<Expect>, sent: &Composed) -> String {
    let mut parts = vec![match step.message {
        _ if step.plain => "not encrypted".into(),
        Some(_) if sent.text.is_empty() => "a given message".into(),
        _ => format!("text {}", quoted(&sent.text)),
    }];
    parts.extend((sent.key != Key::TEST && !step.plain).then(|| format!("key {}", sent.key.to_hex())));
    parts.extend(sent.time.map(|time| format!("stamped {}", utc(time))));
    parts.extend(sent.key_index.filter(|&index| index != 0).map(|index| format!("key index {index}")));
    parts.extend((step.padding != 0).then(|| format!("padding {}", step.padding)));
    parts.extend((step.crc_xor != 0).then(|| "wrong CRC".into()));
    parts.extend(step.marker.as_ref().map(|marker| format!("marker {}", quoted(marker))));
    parts.extend((!step.flip.is_empty()).then(|| format!("bits {:?} flipped", step.flip)));
    parts.extend((!sent.bad.is_empty()).then(|| format!("characters {:?} flagged as bad", sent.bad)));
    parts.extend((sent.extent != Extent::Whole).then(|| "cut short".into()));
    format!("{} ({})", quoted(&sent.message), parts.join(", "))
}
