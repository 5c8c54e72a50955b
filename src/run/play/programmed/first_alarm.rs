//! The first alarm, which shows that programming, key, clock and cable are in order.
//!
//! If it does not come through, every case would fail for a reason that is most often not in the product. So the run
//! stops, unless the diagnosis can name a mistake of the product. At the bench, the tester makes this check.

use std::rc::Rc;

use super::super::TrialRunner;
use super::probe::Probed;
use crate::adapter::hello::{Observable, Role};
use crate::adapter::protocol::{Reply, Request};
use crate::adapter::{AdapterError, AdapterErrorKind};
use crate::result::Purpose;
use crate::result::standing::{ClockMethod, ClockOffset, FirstAlarm};
use crate::run::judge::sender::Order;
use crate::run::judge::{Mismatch, receiver, sender};
use crate::standards::boskrypt::iv::TIME_RANGE;
use crate::standards::boskrypt::message::Codec;
use crate::standards::boskrypt::receiver::{Mode, OnExpired, Warning};
use crate::suite::step::{Encrypted, Encryption, Outcome};
use crate::suite::values::Text;
use crate::support::phrase::Phrase;

/// One message may be lost on air.
const TRIES: usize = 2;
/// A display that has so many characters of the message shows it as it was received.
const TELLING_CHARACTERS: usize = 8;

/// Why the alarm did not come through.
struct Trouble {
    /// What to check.
    advice: Phrase,
    /// What is wrong with the reply, if a mistake of the product could be the cause.
    mismatch: Option<Mismatch>,
}

impl TrialRunner<'_, '_> {
    pub(super) fn meet_sender(&mut self) -> Result<(), AdapterError> {
        if self.parties.programming().standing.sender.first_alarm != FirstAlarm::NotSent {
            return Ok(());
        }
        let trouble = if self.parties.is_real_time(Role::Sender) { Ok(None) } else { self.trigger_first_alarm() };
        self.parties.programming().standing.sender.first_alarm = self.settle(Role::Sender, trouble)?;
        Ok(())
    }

    fn trigger_first_alarm(&mut self) -> Result<Option<Trouble>, AdapterError> {
        let setup = Rc::clone(&self.parties.programming().setup);
        let mut trouble = None;
        for number in 1..=TRIES {
            let step = Encryption {
                to: setup.first_address(),
                ..Encryption::new(Text::Literal(format!("Probealarm {number}")))
            };
            let request = self.state.encrypt_request(&step, self.parties.hello(Role::Sender));
            let key = self.state.key_for(step.to, 0);
            let before = self.parties.participants.wall_clock();
            let reply = self.call(Role::Sender, &Request::Encrypt(request.clone()))?;
            let after = self.parties.participants.wall_clock();
            let Reply::Message { message } = &reply else {
                trouble = Some(Trouble {
                    advice: phrase!("programmed.no_message", address = step.to.to_string()),
                    mismatch: None,
                });
                continue;
            };
            if let Some(opened) = Codec::STANDARD.open(&key, message).filter(|opened| opened.checks.marker) {
                if opened.checks.crc && request.time.is_none() {
                    let seconds = opened.iv.time - opened.iv.time.clamp(before, after.max(before));
                    self.take_senders_clock(seconds, after - before);
                }
                return Ok(None);
            }
            let order = Order { request: &request, key, times: TIME_RANGE, expect: Encrypted::Message, message: None };
            let advice = phrase!("programmed.unreadable_message", address = step.to.to_string());
            trouble = Some(Trouble { advice, mismatch: sender::judge(&order, &reply).err() });
        }
        Ok(trouble)
    }

    pub(super) fn take_senders_clock(&mut self, seconds: i64, margin_seconds: i64) {
        self.parties.programming().standing.sender.offset_seconds = Some(seconds);
        self.note_measurement(
            Role::Sender,
            ClockOffset { seconds, margin_seconds, method: ClockMethod::Iv, measured_at: 0 },
        );
    }

    pub(super) fn meet_receiver(&mut self) -> Result<(), AdapterError> {
        if self.standing().first_alarm != FirstAlarm::NotSent {
            return self.reset_if_needed();
        }
        if self.is_by_hand() {
            self.standing().first_alarm = FirstAlarm::CameThrough;
            return Ok(());
        }
        let trouble = self.reset_if_needed().and_then(|()| self.page_first_alarm());
        // The diagnosis sends its messages as if the alarm had come through.
        self.standing().first_alarm = FirstAlarm::Misread;
        let settled = self.settle(Role::Receiver, trouble);
        self.standing().first_alarm = settled.clone().unwrap_or_default();
        settled.map(drop)
    }

    fn page_first_alarm(&mut self) -> Result<Option<Trouble>, AdapterError> {
        let setup = Rc::clone(&self.held().setup);
        // Another run starts at another number.
        self.standing().serial = (self.held().wall_clock % 100_000 * 1000) as u32;
        if self.parties.hello(Role::Receiver).has_clock_readout() {
            let clock = self.read_out()?;
            self.take_clock(clock);
        }
        let remembers_until = self.certain_time() + i64::from(self.forgetting_seconds());
        let has_a_past = !self.standing().was_reset;
        if has_a_past {
            self.note_correction();
            self.standing().remembers_until = remembers_until;
        }

        let mut probed = self.probe_alarm(Purpose::FirstAlarm, 0)?;
        if !self.came_through(&probed) {
            // A run that was cut short may have left it locked.
            if let Some(word) = self.state.settings.lock_word.clone().filter(|_| !probed.reaction.alarm) {
                self.command(Purpose::Unlock, setup.first_address(), format!("ENTSPERR={word}"))?;
            }
            probed = self.probe_alarm(Purpose::FirstAlarm, 0)?;
        }
        let is_expired = probed.reaction.warns(Warning::Expired);
        let may_be_expired =
            is_expired || (!probed.reaction.alarm && self.state.settings.on_expired != OnExpired::Warn);
        if let Some(limit) = setup.expiry_seconds.filter(|_| may_be_expired && self.standing().clock.is_none()) {
            let text = format!("Probealarm {}", self.next_serial());
            // These two ignore an unencrypted alarm, so its silence would tell nothing.
            let is_alive = is_expired
                || setup.mode == Mode::CryptoOnly
                || setup.password.is_some()
                || self.probe(Purpose::FirstAlarm, setup.first_address(), text, None)?.reaction.alarm;
            if let Some(offset) = self.search_fresh_offset(limit.into(), is_alive)? {
                let clock = self.clock_between(offset, offset, ClockMethod::Unseen);
                self.take_clock(clock);
                probed = self.probe_alarm(Purpose::FirstAlarm, 0)?;
            }
        }
        self.standing().lock = Default::default();
        if self.came_through(&probed) {
            return Ok(None);
        }
        let address = setup.first_address().to_string();
        let advice = match (is_expired, probed.reaction.alarm) {
            (true, _) => phrase!("programmed.expired_alarm", address),
            (_, true) => phrase!("programmed.undecrypted_alarm", address),
            (_, false) => phrase!("programmed.silent_alarm", address),
        };
        let hello = self.parties.hello(Role::Receiver);
        let judgement = receiver::judge(Outcome::Alarm, &probed.sent, hello, setup.on_expired, &probed.reaction);
        // In mixed mode, a receiver that misreads a message still rings. Silence is not worth a search.
        let may_be_misread = probed.reaction.alarm || setup.mode == Mode::CryptoOnly;
        Ok(Some(Trouble { advice, mismatch: judgement.err().filter(|_| may_be_misread) }))
    }

    /// A wrong text has come through too. The cases will show what is wrong with it.
    fn came_through(&self, probed: &Probed) -> bool {
        let start = probed.sent.message.chars().take(TELLING_CHARACTERS).collect::<String>().to_uppercase();
        let display = probed
            .reaction
            .display
            .as_ref()
            .filter(|_| self.parties.hello(Role::Receiver).observes(Observable::Display));
        probed.is_fresh() && display.is_none_or(|display| !display.to_uppercase().contains(&start))
    }

    /// Stops the run if there was trouble that no mistake of the product explains.
    fn settle(
        &mut self,
        role: Role,
        trouble: Result<Option<Trouble>, AdapterError>,
    ) -> Result<FirstAlarm, AdapterError> {
        let mut error = match trouble {
            Ok(None) => return Ok(FirstAlarm::CameThrough),
            Err(error) if error.kind == AdapterErrorKind::Interrupted => return Err(error),
            Err(error) => AdapterError { cause: error.cause.with_hint(phrase!("programmed.check_the_rig")), ..error },
            Ok(Some(Trouble { advice, mismatch })) => {
                let explainer = self.parties.programming().explainer.zip(self.parties.position(role));
                let is_explained = |_: &Mismatch| {
                    explainer.is_some_and(|(explains, at)| explains(self.parties.participants, at, role))
                };
                if let Some(mismatch) = mismatch.filter(is_explained) {
                    self.check(role, Err(mismatch), || phrase!("programmed.first_alarm"));
                    return Ok(FirstAlarm::Misread);
                }
                AdapterError::new(AdapterErrorKind::Declined, advice)
            }
        };
        let cause = std::mem::replace(&mut error.cause, phrase!("programmed.no_first_alarm"));
        self.parties.programming().stopped = Some(phrase!("programmed.stopped_at_first_alarm", cause));
        Err(error)
    }
}
