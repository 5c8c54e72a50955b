//! The steps in which a sender works.

use std::time::Duration;

use super::TrialRunner;
use crate::adapter::AdapterError;
use crate::adapter::hello::{Feature, Role};
use crate::adapter::protocol::{Encrypt, Reply, Request};
use crate::result::{Aspect, Event, MessageEvent, Note};
use crate::run::compose::{self, Composed};
use crate::run::environment::Decision;
use crate::run::judge::sender::{self, OWN_CLOCK_TOLERANCE_SECONDS, Order};
use crate::run::judge::{Judgement, Mismatch, ivs};
use crate::run::tally::Blame;
use crate::standards::boskrypt::message::Codec;
use crate::standards::boskrypt::{Iv, Key};
use crate::suite::case::Condition;
use crate::suite::step::{Burst, Encryption, Novelty, Send, Step};
use crate::suite::transmission::{Damage, Transmission};
use crate::suite::values::{NamedKey, Text, Time};
use crate::support::phrase::Phrase;

/// The rarest of five lengths can have a chance of 1 in 15, and (14/15)^400 is about 1e-12.
const ATTEMPTS_FOR_LENGTHS: usize = 400;
/// Part 3 sends its duplicates at least a second apart, which alone changes the IV.
const ATTEMPTS_FOR_CIPHERTEXT: usize = 2;
/// Long enough for a clock that counts seconds to move on.
const OVER_A_SECOND: Duration = Duration::from_millis(1100);

/// A sender's answer, and what was wrong with it.
pub(super) struct Produced {
    pub(super) request: Encrypt,
    /// The latest time that the sender's clock should have shown, in Unix seconds.
    pub(super) time: i64,
    /// How long it has taken over the message.
    pub(super) elapsed_seconds: i64,
    pub(super) message: Option<String>,
    pub(super) blame: Option<Blame>,
}

/// Where a sender gets the key for a message.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum KeyFrom {
    Request,
    ImportedFile,
}

impl TrialRunner<'_, '_> {
    pub(super) fn encrypt(&mut self, step: &Encryption) -> Result<Produced, AdapterError> {
        self.encrypt_with(step, KeyFrom::Request)
    }

    pub(super) fn encrypt_with(&mut self, step: &Encryption, key_from: KeyFrom) -> Result<Produced, AdapterError> {
        let request = self.state.encrypt_request(step, self.parties.hello(Role::Sender));
        let sent = Encrypt { key: request.key.filter(|_| key_from == KeyFrom::Request), ..request.clone() };
        let conditions = self.parties.conditions(Role::Sender);
        let (reply, earliest, latest) = match request.time {
            Some(time) if !conditions.is_real_time() => (self.call(Role::Sender, &Request::Encrypt(sent))?, time, time),
            // The sender's clock runs on while it works.
            set_time => {
                let before = self.parties.participants.wall_clock();
                let reply = self.call(Role::Sender, &Request::Encrypt(sent))?;
                let elapsed_seconds = self.parties.participants.wall_clock() - before;
                let earliest = set_time.unwrap_or(before);
                (reply, earliest, earliest + elapsed_seconds)
            }
        };
        let tolerance_seconds = match request.time {
            Some(_) => conditions.clock_setting_tolerance_seconds,
            None => OWN_CLOCK_TOLERANCE_SECONDS,
        };
        let has_measured_clock = self.parties.has_setup() && (request.time.is_none() || conditions.is_real_time());
        let times = if has_measured_clock {
            self.times_on_its_clock(earliest..=latest, &reply)
        } else {
            earliest - tolerance_seconds..=latest + tolerance_seconds
        };
        let order = Order {
            request: &request,
            key: request.key.unwrap_or(Key::TEST),
            times,
            expect: step.expect,
            message: step.message.as_deref(),
        };
        let judgement = sender::judge(&order, &reply).map(|()| None);
        let blame = self.check_message(judgement, &request, key_from);
        let message = if let Reply::Message { message } = reply { Some(message) } else { None };
        if let Some(message) = message.as_ref().filter(|_| blame.is_none() && request.random.is_none()) {
            self.chosen_ivs.extend(Codec::STANDARD.peek_iv(message).map(|iv| (order.key, iv)));
        }
        Ok(Produced { request, time: latest, elapsed_seconds: latest - earliest, message, blame })
    }

    /// A programmed sender takes its key from its own store, so its failure names none.
    pub(super) fn check_message(
        &mut self,
        judgement: Judgement,
        request: &Encrypt,
        key_from: KeyFrom,
    ) -> Option<Blame> {
        let key = request.key.filter(|_| !self.parties.hello(Role::Sender).is_programmed());
        self.check(Role::Sender, judgement, || describe(&Encrypt { key, ..request.clone() }, key_from))
    }

    pub(super) fn burst(&mut self, burst: &Burst) -> Result<(), AdapterError> {
        let mut ivs = Vec::with_capacity(burst.count);
        let mut keys = burst.keys.iter().copied().cycle();
        for (text, to) in burst.texts.iter().cycle().zip(burst.to.iter().cycle()).take(burst.count) {
            let key = keys.next().unwrap_or(NamedKey(Key::TEST));
            let step = Encryption { to: *to, key: Some(key), pad: burst.pad, ..Encryption::new(text.clone()) };
            let Some(iv) = self.iv_of_new_message(&step)? else {
                return Ok(());
            };
            ivs.push((key.0, iv));
            if burst.per_second.is_some_and(|count| ivs.len().is_multiple_of(count.get())) {
                self.state.now += 1;
            }
        }
        self.check(Role::Sender, ivs::judge_burst(&ivs, burst.repeats_allowed), || {
            phrase!("input.burst", count = burst.count)
        });
        Ok(())
    }

    pub(super) fn compare_ivs(&mut self, repeats_allowed: usize) {
        let (judgement, count) = (ivs::judge_burst(&self.chosen_ivs, Some(repeats_allowed)), self.chosen_ivs.len());
        self.check(Role::Sender, judgement, || phrase!("input.earlier_messages", count));
    }

    /// Checks that the sender's clock moves. The tolerance for its own clock would hide that it stands still.
    pub(super) fn tick(&mut self) -> Result<(), AdapterError> {
        let step = Encryption { to: self.state.first_address(), ..Encryption::new(Text::Literal("Brand 1".into())) };
        let Some(first) = self.iv_of_new_message(&step)? else {
            return Ok(());
        };
        // A clock on a whole minute may be one that counts whole minutes, and then it gets a minute to move.
        let rounds = if first.time % 60 == 0 { 61 } else { 1 };
        let mut latest = first;
        for _ in 0..rounds {
            self.state.now += 1;
            if self.sender_has_own_clock() {
                self.parties.participants.sleep(OVER_A_SECOND);
            }
            let Some(iv) = self.iv_of_new_message(&step)? else {
                return Ok(());
            };
            latest = iv;
            if latest.time != first.time {
                break;
            }
        }
        let judgement = if latest.time > first.time {
            Ok(None)
        } else {
            Err(Mismatch::new(Aspect::Timestamp, phrase!("seen.no_later_time"), phrase!("seen.later_time")))
        };
        self.check(Role::Sender, judgement, || phrase!("input.tick", seconds = rounds));
        Ok(())
    }

    /// `None` if the message is wrong, which is then counted as a failure.
    pub(super) fn iv_of_new_message(&mut self, step: &Encryption) -> Result<Option<Iv>, AdapterError> {
        let produced = self.encrypt(step)?;
        let message = produced.message.filter(|_| produced.blame.is_none());
        Ok(message.and_then(|message| Codec::STANDARD.peek_iv(&message)))
    }

    pub(super) fn sender_has_own_clock(&self) -> bool {
        !self.parties.hello(Role::Sender).has(Feature::SetTime)
    }

    pub(super) fn send(&mut self, send: &Send) -> Result<(), AdapterError> {
        if send.new == Some(Novelty::Length) && self.was_misled && self.attempts >= ATTEMPTS_FOR_LENGTHS {
            // The step that used up the attempts has failed, and this one could only repeat that.
            return Ok(());
        }
        if send.offset_seconds != 0 && self.cannot_shift_stamps() {
            return self.send_in_senders_place(send);
        }
        self.await_ready()?;
        let mut offset_seconds = i64::from(send.offset_seconds);
        let mut seconds_on_air = send.late_seconds;
        if seconds_on_air > 0 && self.parties.is_real_time(Role::Receiver) {
            // A tester cannot hold a message back, so it is stamped that much earlier.
            offset_seconds -= i64::from(seconds_on_air);
            seconds_on_air = 0;
        }
        let offset_seconds = self.clear_of_the_limit(offset_seconds, send.expect);
        let receiver = self.parties.hello(Role::Receiver);
        let step = Encryption {
            to: send.to,
            index: if send.beyond_store { receiver.index_beyond_store(send.index) } else { send.index },
            time: Some(Time(self.time_to_stamp(offset_seconds)?)),
            pad: send.pad,
            ..Encryption::new(Text::Literal(self.text_within_limits(&send.text)))
        };
        let attempts_before = self.attempts;
        let mut produced = self.produce(&step, send.new)?;
        if offset_seconds == 0 {
            produced.blame = self.follow_senders_clock(&produced, send.expect).or(produced.blame);
        }
        let mut event = MessageEvent {
            text: produced.request.text.clone(),
            to: send.to,
            key_index: step.index,
            offset_seconds,
            stamp_offset: None,
            time: Some(produced.time),
            message: produced.message.clone(),
            given: false,
            cut_characters: send.cut_characters,
            attempts: self.attempts - attempts_before,
            expect: send.expect.into(),
            starts_with: send.starts_with.clone(),
            reaction: None,
            fault: produced.blame,
        };
        // A wrong message still goes out, but what the receiver makes of it is not held against the receiver.
        self.was_misled |= produced.blame.is_some();
        if let Some(message) = &produced.message {
            let on_air = Transmission {
                to: send.to,
                damage: Damage { cut_characters: send.cut_characters, ..Damage::default() },
                starts_with: send.starts_with.clone(),
                ..Transmission::new(step.text, send.expect)
            };
            let mut sent = composed_from(&produced.request, message, &on_air);
            match sent.time.filter(|_| produced.blame.is_none()) {
                Some(_)
                    if self.sender_has_own_clock()
                        && self.held.is_some()
                        && self.parties.meets(Condition::SenderIntercepted) =>
                {
                    if let Some(message) = self.restamped(sent.key, message, offset_seconds) {
                        sent = composed_from(&produced.request, &message, &on_air);
                        event.message = Some(message);
                    }
                }
                Some(stamp) if offset_seconds != 0 && self.sender_has_own_clock() && self.held.is_none() => {
                    self.shift_receiver_clock(stamp - offset_seconds)?
                }
                _ => {}
            }
            if seconds_on_air > 0 {
                self.advance(seconds_on_air)?;
            }
            let (reaction, blame) = self.deliver(&on_air, &sent)?;
            (event.reaction, event.stamp_offset) = (Some(reaction.into()), self.stamp_offset(&sent));
            event.fault = produced.blame.or(blame);
        }
        self.tally.events.push(Event::Message(event));
        Ok(())
    }

    fn send_in_senders_place(&mut self, send: &Send) -> Result<(), AdapterError> {
        self.tally.notes.insert(Note::SentByHarness);
        let text = Text::Literal(self.text_within_limits(&send.text));
        let mut step = Transmission { to: send.to, ..Transmission::new(text, send.expect) };
        step.change_encoding(|encoding| encoding.offset_seconds = send.offset_seconds.into());
        self.receive(&step)
    }

    /// Asks the sender until its message is new in the way that the step wants.
    fn produce(&mut self, step: &Encryption, novelty: Option<Novelty>) -> Result<Produced, AdapterError> {
        let first_attempt = self.attempts;
        loop {
            let mut produced = self.encrypt(step)?;
            self.attempts += 1;
            let Some(message) = produced.message.clone().filter(|_| produced.blame.is_none()) else {
                return Ok(produced);
            };
            let mismatch = match novelty {
                Some(Novelty::Ciphertext) if self.sent.contains(&message) => {
                    if self.sender_has_own_clock() && self.attempts - first_attempt < ATTEMPTS_FOR_CIPHERTEXT {
                        self.parties.participants.sleep(OVER_A_SECOND);
                        continue;
                    }
                    Mismatch::new(
                        Aspect::IvReuse,
                        phrase!("seen.message_again", message),
                        phrase!("seen.other_ciphertext"),
                    )
                }
                Some(Novelty::Length) if self.sent.iter().any(|earlier| earlier.len() == message.len()) => {
                    if self.attempts < ATTEMPTS_FOR_LENGTHS && self.tries_again()? {
                        continue;
                    }
                    let lengths: Vec<usize> = self.sent.iter().map(String::len).collect();
                    let got = phrase!("seen.lengths", count = lengths.len(), messages = self.attempts, lengths);
                    Mismatch::new(Aspect::Padding, got, phrase!("seen.lengths_needed", count = self.lengths_needed()))
                }
                _ => {
                    self.sent.push(message);
                    return Ok(produced);
                }
            };
            produced.blame = self.check_message(Err(mismatch), &produced.request, KeyFrom::Request);
            return Ok(produced);
        }
    }

    /// The first message of the trial has one length, and each step that wants a new one adds another.
    fn lengths_needed(&self) -> usize {
        let wants_length = |step: &Step| matches!(step, Step::Send(Send { new: Some(Novelty::Length), .. }));
        1 + self.trial.steps.iter().filter(|planned| wants_length(&planned.step)).count()
    }

    /// In real time each attempt takes long, so the tester may give up.
    fn tries_again(&mut self) -> Result<bool, AdapterError> {
        if self.parties.is_real_time(Role::Sender) {
            self.parties.participants.decide(Decision::TryAgain)
        } else {
            Ok(true)
        }
    }

    fn text_within_limits(&mut self, text: &Text) -> String {
        let limit = self.parties.hello(Role::Sender).max_text().min(self.parties.hello(Role::Receiver).max_text());
        if text.length() > limit {
            self.tally.notes.insert(Note::ShortenedText);
        }
        text.resolve(self.state.text_seed).chars().take(limit).collect()
    }
}

/// What arrives of a sender's `message`.
pub(super) fn composed_from<Expect>(request: &Encrypt, message: &str, on_air: &Transmission<Expect>) -> Composed {
    let iv = Codec::STANDARD.peek_iv(message);
    let arrived = compose::transmit(on_air, request.key.unwrap_or(Key::TEST), request.text.clone(), message);
    Composed { time: iv.map(|iv| iv.time), key_index: iv.map(|iv| iv.key_index), ..arrived }
}

fn describe(request: &Encrypt, key_from: KeyFrom) -> Phrase {
    let mut parts = vec![phrase!("input.encrypt", text = &request.text, address = request.address().to_string())];
    if key_from == KeyFrom::ImportedFile {
        parts.push(phrase!("input.imported_key"));
    } else if let Some(key) = request.key.filter(|key| *key != Key::TEST) {
        parts.push(phrase!("input.key", key = key.to_hex()));
    }
    if request.key_index != 0 {
        parts.push(phrase!("seen.key_index", index = request.key_index));
    }
    if let Some(time) = request.time {
        parts.push(phrase!("input.at", time));
    }
    if let Some(random) = request.random {
        parts.push(phrase!("input.random", bits = hex::encode_upper(random.0)));
    }
    if let Some(count) = request.padding {
        parts.push(phrase!("input.padding", count));
    } else if request.pad {
        parts.push(phrase!("input.padding_on"));
    }
    Phrase::list(parts)
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeMap;

    use super::*;
    use crate::standards::boskrypt::encrypt;

    const ONE_IN_A_BILLION: f64 = 1e-9;

    /// For each range of paddings that gives five lengths, the sum of the chances to miss each.
    #[test]
    fn no_even_padding_fails_test_11_by_chance() {
        let iv = Iv { time: crate::run::trial_state::START, key_index: 0, random: [0; 2] };
        let lengths: Vec<usize> =
            (0..=60).map(|padding| encrypt(&Key::TEST, iv, "Test", padding).unwrap().len()).collect();
        for window in (1..=20).flat_map(|width| lengths.windows(width)) {
            let mut counts = BTreeMap::new();
            window.iter().for_each(|length| *counts.entry(length).or_insert(0.0) += 1.0);
            let miss = |count: &f64| (1.0 - count / window.len() as f64).powi(ATTEMPTS_FOR_LENGTHS as i32);
            assert!(
                counts.len() != 5 || counts.values().map(miss).sum::<f64>() < ONE_IN_A_BILLION / 10.0,
                "{window:?}"
            );
        }
    }

    /// The exact distribution of repeats among draws of 16 bits, summed over all bursts.
    #[test]
    fn no_random_sender_fails_a_burst_by_chance() {
        let cases = crate::suite::load(&[]).unwrap();
        let steps = cases.iter().flat_map(|case| &case.trials).flat_map(|trial| &trial.steps);
        let chance_of = |burst: &Burst| {
            let mut chances = vec![0.0; burst.count + 1];
            chances[0] = 1.0;
            for drawn in 0..burst.count {
                for repeats in (0..=drawn).rev() {
                    let repeating = chances[repeats] * (drawn - repeats) as f64 / 65_536.0;
                    chances[repeats + 1] += repeating;
                    chances[repeats] -= repeating;
                }
            }
            chances[burst.repeats_allowed.unwrap() + 1..].iter().sum::<f64>()
        };
        let total: f64 = steps
            .filter_map(|planned| if let Step::Burst(burst) = &planned.step { Some(chance_of(burst)) } else { None })
            .sum();
        assert!(total > 0.0 && total < ONE_IN_A_BILLION / 10.0, "{total}");
    }
}
