//! Taking an answer: checking that it fits, reading it back if it would fail a device, and acting on it.

use std::time::Duration;

use jiff::tz::TimeZone;

use super::questions::pasted::{self, Candidate};
use super::questions::{explain, settings};
use super::replay::journal::Attempt;
use super::replay::{OpenQuestion, Reach};
use super::{Alarm, Answer, Bench, BenchError, Concern, Question, Topic, now, typed};
use crate::result::bench::{ChangeReason, Way};
use crate::run::programmed::TOLERATED_CLOCK_ERROR_SECONDS;
use crate::standards::boskrypt::receiver::Reaction;
use crate::suite::case::Case;
use crate::support::wording::Language;

fn misfit() -> BenchError {
    BenchError::Refused(phrase!("bench.misfit"))
}

impl Bench {
    /// Answers the prompt with this id.
    pub(crate) fn answer(&mut self, prompt_id: u64, answer: Answer) -> Result<(), BenchError> {
        if prompt_id != self.state.prompt.id {
            return Err(BenchError::Stale);
        }
        match (self.state.prompt.question.clone(), answer) {
            (Question::SoftwareChanged { .. }, Answer::Yes) => self.change(Bench::start_over_for_new_software),
            (Question::SoftwareChanged { declared: Some(_) }, Answer::No) => {
                Err(BenchError::Refused(phrase!("bench.not_the_same")))
            }
            (Question::SoftwareChanged { .. }, Answer::No) => self.change(Bench::keep_software),
            (Question::VersionChanged { role, now, .. }, answer @ (Answer::Yes | Answer::No)) => {
                let reason = if answer == Answer::Yes { ChangeReason::NewSoftware } else { ChangeReason::Typo };
                self.change(|bench| bench.take_version(role, &now, reason))
            }
            (Question::FailureCause, Answer::Text(cause)) => self.change(|bench| {
                let id = bench.current_test()?.id;
                bench.state.run.test_mut(&id).cause_of_failure = Some(cause.trim().to_owned());
                Ok(())
            }),
            (Question::RepeatNow, Answer::Yes) => self.start_test(self.current_test()?.number()),
            (Question::RepeatNow, Answer::No) => self.change(|bench| {
                bench.state.run.just_ended = None;
                Ok(())
            }),
            (Question::Cause, Answer::Text(cause)) => self.change(|bench| {
                bench.attempt_mut()?.cause = Some(cause.trim().to_owned());
                Ok(())
            }),
            (Question::HowMet, Answer::Text(how)) => self.change(|bench| {
                let id = bench.state.run.just_ended.take().ok_or_else(misfit)?;
                if !how.trim().is_empty() {
                    bench.state.run.test_mut(&id).how_met = how.trim().to_owned();
                }
                Ok(())
            }),
            (Question::Confirm { .. }, Answer::Yes) => self.accept(self.state.unconfirmed.clone().ok_or_else(misfit)?),
            (Question::Confirm { .. }, Answer::No) => self.change(|bench| {
                bench.state.run.draft.clear();
                Ok(())
            }),
            (Question::Program { settings }, Answer::Done) if self.state.open.is_none() => self.change(|bench| {
                bench.note_programming(&settings);
                Ok(())
            }),
            (Question::Send(_) | Question::CheckSend(_), Answer::Send) => self.send(),
            (Question::CheckTrigger(alarm), Answer::Text(text)) => {
                let candidate = pasted::read(&text, &alarm).map_err(BenchError::Refused)?;
                self.answer_check(Answer::Text(candidate.message))
            }
            (Question::MissedInterval { .. }, Answer::Yes) => self.change(Bench::repeat_for_missed_interval),
            (Question::Trigger(alarm), Answer::Text(text)) => self.take_paste(&alarm, &text),
            (Question::Observe(_), Answer::Several(answers)) => self.answer_in_turn(answers),
            (Question::Observe(observing), Answer::Reaction(reaction)) => {
                self.consider(Answer::Reaction(tidy(reaction, observing.expected.is_siren)), Vec::new())
            }
            (Question::ReadClock { .. }, Answer::Text(reading)) => {
                if typed::clock(&reading, &TimeZone::system(), typed::Clock::default()).is_none() {
                    return Err(BenchError::Refused(phrase!("question.clock_form")));
                }
                self.consider(Answer::Text(reading.trim().to_owned()), Vec::new())
            }
            (Question::Wait { until, .. }, Answer::Done) if now() < until => {
                self.consider(Answer::Yes, vec![Concern::WaitNotOver { seconds_left: until - now() }])
            }
            (Question::Trigger(_), answer @ Answer::NothingSent) | (Question::SendAgain, answer @ Answer::No) => {
                self.consider(answer, Vec::new())
            }
            // Any other answer that the question offers counts as it is. Outside a test, it belongs to the check.
            (question, answer) if self.describe(&question, Language::English).offers(&answer) => {
                if self.state.open.is_some() { self.accept(answer) } else { self.answer_check(answer) }
            }
            _ => Err(misfit()),
        }
    }

    /// Gives the answers to the open question and those that follow, for as long as they fit and none is read back.
    fn answer_in_turn(&mut self, answers: Vec<Answer>) -> Result<(), BenchError> {
        let test = self.state.prompt.test.clone();
        for answer in answers {
            if self.state.prompt.question == Question::SendAgain {
                self.accept(Answer::Yes)?;
            }
            match (&self.state.prompt.question, answer) {
                _ if self.state.prompt.test != test => break,
                (Question::Observe(_), answer @ Answer::Reaction(_))
                | (Question::ReadClock { .. }, answer @ Answer::Text(_)) => {
                    self.answer(self.state.prompt.id, answer)?
                }
                (Question::Trigger(_), answer @ Answer::Text(_)) => self.consider(answer, Vec::new())?,
                _ => break,
            }
        }
        Ok(())
    }

    /// Answers an open [`Question::Wait`] that is over.
    pub(crate) fn end_wait(&mut self) -> Result<(), BenchError> {
        match self.state.prompt.question {
            Question::Wait { until, .. } if now() >= until => self.accept(Answer::Done),
            _ => Ok(()),
        }
    }

    /// Whether the open question shows a message whose timestamp is too old for it to be sent now.
    pub(crate) fn has_stale_message(&self) -> bool {
        if let Question::CheckSend(message) = &self.state.prompt.question {
            return now() - message.made > super::course::FRESH_SECONDS;
        }
        let asked = self.state.run.unfinished.clone().zip(self.state.open.as_ref());
        asked.is_some_and(|(mut attempt, open)| super::course::drop_stale_message(&mut attempt, open))
    }

    /// Makes such a message again. That waits for a click, because the tester may be sending the old one by hand.
    pub(crate) fn freshen_message(&mut self) -> Result<(), BenchError> {
        if self.has_stale_message() { self.change(|_| Ok(())) } else { Ok(()) }
    }

    /// Whether the lines of a whole series may stand in one paste.
    pub(super) fn takes_lines_at_once(&self) -> bool {
        let is_series = self.state.prompt.test.as_ref().is_some_and(|test| test.series.is_some());
        // Without a setup, the tests of a pair go by the time of each paste.
        is_series && self.tested().has_sender() && (self.state.run.has_setup || !self.tested().has_receiver())
    }

    /// Answers an open [`Question::Trigger`] if its message has come from the monitor. Returns whether it did.
    ///
    /// If the monitor has ended, this fails once, and messages must be pasted from then on.
    pub(crate) fn poll_monitor(&mut self) -> Result<bool, BenchError> {
        let Some(listener) = &mut self.listener else {
            return Ok(false);
        };
        listener.collect();
        let (Question::Trigger(alarm) | Question::CheckTrigger(alarm)) = &self.state.prompt.question else {
            return Ok(false);
        };
        match listener.message_for(alarm) {
            Ok(None) => Ok(false),
            Ok(Some(candidate)) if self.state.open.is_none() => {
                self.answer_check(Answer::Text(candidate.message)).map(|()| true)
            }
            Ok(Some(mut candidate)) => {
                self.doubt_if_seen(&mut candidate);
                let concerns = candidate.doubts.into_iter().map(|why| Concern::Doubtful { why }).collect();
                self.consider(Answer::Text(candidate.message), concerns).map(|()| true)
            }
            Err(why) => {
                self.listener = None;
                Err(BenchError::Failed(why))
            }
        }
    }

    /// A doubtful paste is asked for again. If the tester gives the same message once more, it is the sender's.
    fn take_paste(&mut self, alarm: &Alarm, text: &str) -> Result<(), BenchError> {
        if let Some(mut messages) = pasted::read_series(text, alarm).filter(|_| self.takes_lines_at_once()) {
            let is_several = messages.len() > 1;
            messages.retain(|message| !self.has_seen(message));
            if is_several && !messages.is_empty() {
                return self.answer_in_turn(messages.into_iter().map(Answer::Text).collect());
            }
        }
        let mut candidate = pasted::read(text, alarm).map_err(BenchError::Refused)?;
        self.doubt_if_seen(&mut candidate);
        if !candidate.doubts.is_empty() && self.doubted.as_ref() != Some(&candidate.message) {
            self.doubted = Some(candidate.message);
            return Err(BenchError::Refused(phrase!("bench.paste_again", doubts = candidate.doubts)));
        }
        self.doubted = None;
        self.consider(Answer::Text(candidate.message), Vec::new())
    }

    fn has_seen(&self, message: &str) -> bool {
        let run = &self.state.run;
        let attempts = run.attempts().chain(run.tests.values().filter_map(|test| test.attempt.as_ref()));
        attempts.flat_map(|attempt| attempt.texts(Topic::Trigger)).any(|seen| seen == message)
    }

    fn doubt_if_seen(&self, candidate: &mut Candidate) {
        if self.has_seen(&candidate.message) {
            candidate.doubts.push(phrase!("bench.seen_before"));
        }
    }

    /// Accepts the answer, unless there is a reason to read it back first.
    fn consider(&mut self, answer: Answer, mut concerns: Vec<Concern>) -> Result<(), BenchError> {
        let (test, position) = (self.current_test()?, self.open_question()?.position);
        let mut attempt = self.attempt_mut()?.clone();
        let (before, _) = self.play(&test, &attempt, Reach::UpTo(position));
        attempt.fill(position, answer.clone());
        let (after, _) = self.play(&test, &attempt, Reach::UpTo(position));
        if after.failed_checks > before.failed_checks {
            concerns.push(match after.failures.get(before.failures.len()) {
                Some(failure) => Concern::Fails(explain::failure(test.number(), failure, self.state.run.has_setup)),
                None => Concern::FailsAgain,
            });
        }
        if let Some((_, ahead_seconds, _)) =
            explain::measured_clocks(&after).nth(explain::measured_clocks(&before).count())
            && matches!(self.state.prompt.question, Question::ReadClock { .. })
            && self.state.run.standing.receiver.found_clock.is_none()
            && ahead_seconds.abs() > TOLERATED_CLOCK_ERROR_SECONDS
        {
            concerns.push(Concern::OddClock { ahead_seconds });
        }
        if concerns.is_empty() {
            return self.accept(answer);
        }
        self.state.unconfirmed = Some(answer);
        self.set_prompt(Some(&test), Question::Confirm { concerns });
        Ok(())
    }

    /// Puts the answer into the journal.
    fn accept(&mut self, answer: Answer) -> Result<(), BenchError> {
        let open = self.open_question()?;
        // Test 4 wants a second between two messages. That is too short to ask a person to wait.
        if open.earliest.is_some_and(|earliest| now() < earliest) {
            let into_second = Duration::from_nanos(jiff::Timestamp::now().subsec_nanosecond().unsigned_abs().into());
            std::thread::sleep(Duration::from_secs(1).saturating_sub(into_second));
        }
        self.change(|bench| {
            let id = bench.attempt_mut()?.id.clone();
            match &open.question {
                Question::Program { settings } => {
                    bench.note_programming(settings);
                    bench.state.run.receiver_state.used_by = Some(id);
                }
                Question::Send(sending) => {
                    let way = if answer == Answer::Send { bench.transmitter.way() } else { Way::ByHand };
                    bench.note_message(&sending.text, open.position, way)?;
                }
                Question::Trigger(alarm) => {
                    bench.note_message(&alarm.text, open.position, Way::Sender)?;
                    bench.state.run.is_senders_clock_turned = alarm.clock_offset_minutes != 0;
                }
                // A test may begin by measuring the clock.
                Question::ReadClock { .. } if !bench.attempt_mut()?.has_sent => {
                    bench.state.run.receiver_state.used_by = Some(id);
                }
                _ => {}
            }
            let attempt = bench.attempt_mut()?;
            attempt.sent_too_soon.retain(|&position| position != open.position);
            attempt.sent_too_soon.extend(open.question.is_too_soon().then_some(open.position));
            attempt.fill(open.position, answer);
            let (run, today) = (&mut bench.state.run, jiff::ZonedDateTime::now().date());
            run.days = Some((run.days.map_or(today, |(first, _)| first), today));
            run.draft.clear();
            Ok(())
        })
    }

    /// With its first message, an attempt takes the place of the one before.
    fn note_message(&mut self, text: &str, position: usize, way: Way) -> Result<(), BenchError> {
        let route = self.route(way);
        let attempt = self.attempt_mut()?;
        attempt.routes.insert(position, route);
        let is_first = !std::mem::replace(&mut attempt.has_sent, true);
        let (id, cause) = (attempt.id.clone(), attempt.cause.clone());
        let run = &mut self.state.run;
        if is_first {
            run.test_mut(&id).set_aside();
            run.test_mut(&id).add_cause(&cause.unwrap_or_default());
        }
        run.standing_of = Some(id.clone());
        if run.receiver.is_some() {
            if !run.has_setup {
                settings::forget_after_message(&mut run.receiver_state.settings);
            }
            run.receiver_state.texts.insert(text.to_owned(), now());
            run.receiver_state.used_by = Some(id);
        }
        Ok(())
    }

    /// The sending is saved before it happens, so that not even a crash can make it happen twice.
    fn send(&mut self) -> Result<(), BenchError> {
        self.freshen_message()?;
        let before = self.state.clone();
        let (address, message) = match before.prompt.question.clone() {
            Question::Send(sent) => self.accept(Answer::Send).map(|()| (sent.address, sent.message))?,
            Question::CheckSend(sent) => self.answer_check(Answer::Send).map(|()| (sent.address, sent.message))?,
            // The sender has failed at the new message, and the test has gone on to something else.
            _ => return Ok(()),
        };
        let (signal, wav) = (self.signal(), self.folder.signal());
        if let Err(why) = self.transmitter.send(address, &message, signal, &wav) {
            self.state = before;
            self.folder.save(&self.state.run)?;
            return Err(BenchError::Failed(why));
        }
        self.state.last_sent = Some((address, message));
        Ok(())
    }

    fn repeat_for_missed_interval(&mut self) -> Result<(), BenchError> {
        let test = self.current_test()?;
        let attempt = self.state.run.take_attempt(&test.id).ok_or_else(misfit)?;
        self.give_up(&test, attempt);
        // The test report is in German.
        self.attempt_mut()?.cause = Some(phrase!("bench.cause_missed_interval").in_words(Language::German));
        Ok(())
    }

    fn open_question(&self) -> Result<OpenQuestion, BenchError> {
        self.state.open.clone().ok_or_else(misfit)
    }

    fn attempt_mut(&mut self) -> Result<&mut Attempt, BenchError> {
        self.state.run.unfinished.as_mut().ok_or_else(misfit)
    }

    fn current_test(&self) -> Result<Case, BenchError> {
        self.test(self.state.prompt.test.as_ref().ok_or_else(misfit)?.number)
    }
}

/// A form may hand in an empty text, or fields that a siren does not have.
fn tidy(reaction: Reaction, is_siren: bool) -> Reaction {
    if is_siren {
        return Reaction { alarm: reaction.alarm, ..Reaction::default() };
    }
    Reaction { display: reaction.display.filter(|text| !text.trim().is_empty()), ..reaction }
}
