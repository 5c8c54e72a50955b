//! The steps in which a sender works.

use std::collections::HashSet;
use std::time::Duration;

use super::Play;
use crate::adapter::Breakdown;
use crate::adapter::hello::{Feature, Role};
use crate::adapter::protocol::{Encrypt, Reply, Request};
use crate::boskrypt::Key;
use crate::boskrypt::message::Codec;
use crate::run::compose::{self, Composed};
use crate::run::judge::sender::{self, CLOCK_TOLERANCE, Order};
use crate::run::judge::{Aspect, Mismatch, Note};
use crate::run::result::{Event, MessageEvent};
use crate::suite::step::{Burst, Encryption, Novelty, Send, Transmission};
use crate::suite::values::{NamedKey, Text, Time};
use crate::text::{counted, quoted, utc};

/// The rarest of five lengths can have a chance of 1 in 15, and (14/15)^400 is about 1e-12.
const ATTEMPTS_FOR_LENGTHS: usize = 400;
/// Part 3 sends its duplicates at least a second apart, which alone changes the IV.
const ATTEMPTS_FOR_CIPHERTEXT: usize = 2;
const OVER_A_SECOND: Duration = Duration::from_millis(1100);
/// Clocks that people set are right to the minute only.
const BENCH_MARGIN_SECONDS: i64 = 60;

/// A sender's answer, and what was wrong with it.
pub(super) struct Produced {
    pub(super) request: Encrypt,
    /// The latest time that the sender's clock should have shown.
    pub(super) time: i64,
    pub(super) message: Option<String>,
    pub(super) fault: Option<(Role, Aspect)>,
}

impl Play<'_, '_> {
    pub(super) fn encrypt(&mut self, step: &Encryption) -> Result<Produced, Breakdown> {
        self.encrypt_with(step, true)
    }

    /// Unless it is given the key, the sender must find it in what it has imported.
    pub(super) fn encrypt_with(&mut self, step: &Encryption, is_given_key: bool) -> Result<Produced, Breakdown> {
        let request = self.scene.encrypt_request(step, self.cast.hello(Role::Sender));
        let exact_time = request.time.filter(|_| !self.cast.is_manual(Role::Sender));
        let wall_clock = |play: &mut Self| exact_time.unwrap_or_else(|| play.cast.lineup.surroundings.wall_clock());
        let before = wall_clock(self);
        let reply = self.call(
            Role::Sender,
            &Request::Encrypt(Encrypt { key: request.key.filter(|_| is_given_key), ..request.clone() }),
        )?;
        let elapsed = wall_clock(self) - before;
        let (asked, slack) = (request.time.unwrap_or(before), if exact_time.is_some() { 0 } else { CLOCK_TOLERANCE });

        let key = request.key.unwrap_or(Key::TEST);
        let times = asked - slack..=asked + elapsed + slack;
        let order = Order { request: &request, key, times, expect: step.expect, message: step.message.as_deref() };
        let fault = self.check(Role::Sender, sender::judge(&order, &reply).map(|()| None), || describe(&request));
        let message = if let Reply::Message { message } = reply { Some(message) } else { None };
        Ok(Produced { request, time: asked + elapsed, message, fault })
    }

    pub(super) fn burst(&mut self, burst: &Burst) -> Result<(), Breakdown> {
        let mut ivs = HashSet::new();
        let mut keys = burst.keys.iter().copied().cycle();
        for (text, to) in burst.texts.iter().cycle().zip(burst.to.iter().cycle()).take(burst.count) {
            let key = keys.next().unwrap_or(NamedKey(Key::TEST));
            let step = Encryption { to: *to, key: Some(key), pad: burst.pad, ..Encryption::new(text.clone()) };
            let Produced { message: Some(message), fault: None, .. } = self.encrypt(&step)? else {
                return Ok(());
            };
            ivs.extend(Codec::STANDARD.peek_iv(&message).map(|iv| (key.0, iv.time, iv.key_index, iv.random)));
        }
        let judgement = match burst.count - ivs.len() {
            repeats if repeats <= burst.repeats_allowed => Ok(None),
            repeats => {
                let wanted = format!("none; chance explains at most {}", burst.repeats_allowed);
                Err(Mismatch::new(Aspect::IvReuse, counted(repeats, "reused IV"), wanted))
            }
        };
        self.check(Role::Sender, judgement, || format!("{} messages in a row", burst.count));
        Ok(())
    }

    /// The two minutes that a sender's own clock may be off would hide that it stands still.
    pub(super) fn tick(&mut self) -> Result<(), Breakdown> {
        let first = self.stamp()?;
        self.scene.now += 1;
        if !self.cast.hello(Role::Sender).has(Feature::SetTime) {
            std::thread::sleep(OVER_A_SECOND);
        }
        if let Some((first, second)) = first.zip(self.stamp()?) {
            // A clock that counts whole minutes need not have moved yet.
            let judgement = match second > first || (second == first && first % 60 == 0) {
                true => Ok(None),
                false => Err(Mismatch::new(Aspect::Timestamp, "no later time in the second", "a later time")),
            };
            self.check(Role::Sender, judgement, || "two messages, a second apart".into());
        }
        Ok(())
    }

    /// The timestamp of a new message, if that is right.
    fn stamp(&mut self) -> Result<Option<i64>, Breakdown> {
        let produced = self.encrypt(&Encryption::new(Text::Literal("Brand 1".into())))?;
        let message = produced.message.filter(|_| produced.fault.is_none());
        Ok(message.and_then(|message| Codec::STANDARD.peek_iv(&message)).map(|iv| iv.time))
    }

    pub(super) fn send(&mut self, send: &Send) -> Result<(), Breakdown> {
        // The step that used up the attempts has failed, and the later ones could only repeat that.
        if send.new == Some(Novelty::Length) && self.was_misled && self.attempts >= ATTEMPTS_FOR_LENGTHS {
            return Ok(());
        }
        self.await_ready()?;
        let is_at_bench = self.cast.is_manual(Role::Receiver);
        let offset = i64::from(send.offset) - if is_at_bench && send.late > 0 { BENCH_MARGIN_SECONDS } else { 0 };
        let index = self.index_of(send);
        let text = Text::Literal(self.text_within_limits(&send.text));
        let step = Encryption {
            to: send.to,
            index,
            time: Some(Time(self.scene.now + offset)),
            pad: send.pad,
            ..Encryption::new(text)
        };

        let attempts_before = self.attempts;
        let produced = self.produce(&step, send.new)?;
        let mut event = MessageEvent {
            text: produced.request.text.clone(),
            to: send.to,
            key_index: index,
            offset,
            time: Some(produced.time),
            message: produced.message.clone(),
            given: false,
            cut: send.cut,
            attempts: self.attempts - attempts_before,
            expect: send.expect,
            starts_with: send.starts_with.clone(),
            reaction: None,
            fault: produced.fault,
        };
        if let Some(message) = &produced.message {
            let on_air = Transmission {
                to: send.to,
                cut: send.cut,
                starts_with: send.starts_with.clone(),
                ..Transmission::new(step.text, send.expect)
            };
            let sent = composed_from(&produced.request, message, &on_air);
            if let Some(stamp) =
                sent.time.filter(|_| offset != 0 && produced.fault.is_none() && produced.request.time.is_none())
            {
                self.shift_receiver_clock(stamp - offset)?;
            }
            if send.late > 0 && !is_at_bench {
                self.advance(send.late)?;
            }
            // A wrong message still goes out, but what the receiver makes of it is not held against it.
            let (reaction, fault) = self.deliver(&on_air, &sent, produced.fault.is_none())?;
            (event.reaction, event.fault) = (Some(reaction), produced.fault.or(fault));
        }
        self.was_misled |= produced.fault.is_some();
        self.tally.events.push(Event::Message(event));
        Ok(())
    }

    /// Asks the sender until its message is new in the way that the step wants.
    fn produce(&mut self, step: &Encryption, novelty: Option<Novelty>) -> Result<Produced, Breakdown> {
        let first_attempt = self.attempts;
        loop {
            let mut produced = self.encrypt(step)?;
            self.attempts += 1;
            let Some(message) = produced.message.clone().filter(|_| produced.fault.is_none()) else {
                return Ok(produced);
            };
            let has_own_clock = !self.cast.hello(Role::Sender).has(Feature::SetTime);
            let mismatch = match novelty {
                Some(Novelty::Ciphertext) if self.sent.contains(&message) => {
                    if has_own_clock && self.attempts - first_attempt < ATTEMPTS_FOR_CIPHERTEXT {
                        std::thread::sleep(OVER_A_SECOND);
                        continue;
                    }
                    Mismatch::new(Aspect::IvReuse, format!("{} again", quoted(&message)), "a different ciphertext")
                }
                Some(Novelty::Length) if self.sent.iter().any(|earlier| earlier.len() == message.len()) => {
                    if self.attempts < ATTEMPTS_FOR_LENGTHS
                        && (!self.cast.is_manual(Role::Sender) || self.cast.lineup.surroundings.tries_again()?)
                    {
                        continue;
                    }
                    self.attempts_exhausted()
                }
                _ => {
                    self.sent.push(message);
                    return Ok(produced);
                }
            };
            produced.fault = self.check(Role::Sender, Err(mismatch), || describe(&produced.request));
            return Ok(produced);
        }
    }

    fn attempts_exhausted(&self) -> Mismatch {
        let lengths: Vec<_> = self.sent.iter().map(|message| message.len().to_string()).collect();
        let got = format!("{} in {} messages: {}", counted(lengths.len(), "length"), self.attempts, lengths.join(", "));
        Mismatch::new(Aspect::Padding, got, "a further length, through random padding")
    }

    /// Test 12 wants one index outside a short store; its example takes 145 for 128 keys.
    fn index_of(&self, send: &Send) -> u8 {
        match u8::try_from(self.cast.hello(Role::Receiver).index_keys()) {
            Ok(held) if send.beyond_store && send.index < held => held.saturating_add(17),
            _ => send.index,
        }
    }

    fn text_within_limits(&mut self, text: &Text) -> String {
        let limit = self.cast.hello(Role::Sender).max_text().min(self.cast.hello(Role::Receiver).max_text());
        if text.length() > limit {
            self.tally.notes.insert(Note::ShortenedText);
        }
        text.resolve(self.scene.text_seed).chars().take(limit).collect()
    }
}

/// What arrives of a sender's `message`.
pub(super) fn composed_from<Expect>(request: &Encrypt, message: &str, on_air: &Transmission<Expect>) -> Composed {
    let iv = Codec::STANDARD.peek_iv(message);
    let arrived = compose::transmit(on_air, request.key.unwrap_or(Key::TEST), request.text.clone(), message);
    Composed { time: iv.map(|iv| iv.time), key_index: iv.map(|iv| iv.key_index), ..arrived }
}

fn describe(request: &Encrypt) -> String {
    let mut parts = vec![format!("encrypt {} for {}", quoted(&request.text), request.address())];
    parts.extend(request.key.filter(|key| *key != Key::TEST).map(|key| format!("key {}", key.to_hex())));
    parts.extend((request.key_index != 0).then(|| format!("key index {}", request.key_index)));
    parts.extend(request.time.map(|time| format!("at {}", utc(time))));
    parts.extend(request.random.map(|random| format!("random {}", hex::encode_upper(random.0))));
    parts.extend(request.padding.map(|count| format!("padding {count}")).or(request.pad.then(|| "padding on".into())));
    parts.join(", ")
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeMap;

    use super::*;
    use crate::boskrypt::{Iv, encrypt};
    use crate::suite::step::Step;

    const ONE_IN_A_BILLION: f64 = 1e-9;

    /// For each range of paddings that gives five lengths, the sum of the chances to miss each.
    #[test]
    fn no_even_padding_fails_test_11_by_chance() {
        let iv = Iv { time: crate::run::scene::START, key_index: 0, random: [0; 2] };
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
            chances[burst.repeats_allowed + 1..].iter().sum::<f64>()
        };
        let total: f64 = steps
            .filter_map(|planned| if let Step::Burst(burst) = &planned.step { Some(chance_of(burst)) } else { None })
            .sum();
        assert!(total > 0.0 && total < ONE_IN_A_BILLION / 10.0, "{total}");
    }
}
