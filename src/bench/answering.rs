//! Taking an answer: checking that it fits, reading it back if it would fail a device, and acting on it.

use std::time::Duration;

use jiff::tz::TimeZone;

use super::questions::pasted::{self, Candidate};
use super::questions::settings;
use super::replay::journal::Attempt;
use super::replay::{OpenQuestion, Reach};
use super::{Alarm, Answer, Bench, BenchError, Concern, Question, Topic, now, typed};
use crate::result::CaseVerdict;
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
            (Question::Cause, Answer::Text(cause)) => self.change(|bench| {
                bench.attempt_mut()?.cause = Some(cause.trim().to_owned());
                Ok(())
            }),
            (Question::HowMet, Answer::Text(how)) => self.change(|bench| {
                let id = bench.state.run.awaits_how_met.take().ok_or_else(misfit)?;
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
            (Question::Send(_), Answer::Send) => self.send(),
            (Question::MissedInterval { .. }, Answer::Yes) => self.change(Bench::repeat_for_missed_interval),
            (Question::Trigger(alarm), Answer::Text(text)) => self.take_paste(&alarm, &text),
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
            // Any other answer that the question offers goes into the journal as it is.
            (question, answer) if self.describe(&question, Duration::ZERO, Language::English).offers(&answer) => {
                self.accept(answer)
            }
            _ => Err(misfit()),
        }
    }

    /// Answers an open [`Question::Trigger`] if its message has come from the monitor. Returns whether it did.
    ///
    /// If the monitor has ended, this fails once, and messages must be pasted from then on.
    pub(crate) fn poll_monitor(&mut self) -> Result<bool, BenchError> {
        let Some(listener) = &mut self.listener else {
            return Ok(false);
        };
        listener.collect();
        let Question::Trigger(alarm) = &self.state.prompt.question else {
            return Ok(false);
        };
        match listener.message_for(alarm) {
            Ok(None) => Ok(false),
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
        let mut candidate = pasted::read(text, alarm).map_err(BenchError::Refused)?;
        self.doubt_if_seen(&mut candidate);
        if !candidate.doubts.is_empty() && self.doubted.as_ref() != Some(&candidate.message) {
            self.doubted = Some(candidate.message);
            return Err(BenchError::Refused(phrase!("bench.paste_again", doubts = candidate.doubts)));
        }
        self.doubted = None;
        self.consider(Answer::Text(candidate.message), Vec::new())
    }

    fn doubt_if_seen(&self, candidate: &mut Candidate) {
        let run = &self.state.run;
        let attempts = run.attempts().chain(run.tests.values().filter_map(|test| test.attempt.as_ref()));
        if attempts.flat_map(|attempt| attempt.texts(Topic::Trigger)).any(|seen| *seen == candidate.message) {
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
            concerns.push(match after.failures.get(before.failures.len()).and_then(|failure| failure.data.clone()) {
                Some(data) => Concern::Fails { got: data.got, wanted: data.wanted },
                None => Concern::FailsAgain,
            });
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
                    let receiver = &mut bench.state.run.receiver_state;
                    receiver.settings = settings.iter().map(|line| line.setting.clone()).collect();
                    receiver.used_by = Some(id);
                }
                Question::Send(sending) => {
                    bench.note_message(&sending.text)?;
                    bench.state.last_sent = Some(sending.clone());
                }
                Question::Trigger(alarm) => bench.note_message(&alarm.text)?,
                _ => {}
            }
            bench.attempt_mut()?.fill(open.position, answer);
            let (run, today) = (&mut bench.state.run, jiff::ZonedDateTime::now().date());
            run.days = Some((run.days.map_or(today, |(first, _)| first), today));
            run.draft.clear();
            Ok(())
        })
    }

    /// With its first message, an attempt takes the place of the one before.
    fn note_message(&mut self, text: &str) -> Result<(), BenchError> {
        let attempt = self.attempt_mut()?;
        let is_first = !std::mem::replace(&mut attempt.has_sent, true);
        let (id, cause) = (attempt.id.clone(), attempt.cause.clone());
        let run = &mut self.state.run;
        if is_first {
            run.test_mut(&id).set_aside();
            run.test_mut(&id).add_cause(&cause.unwrap_or_default());
        }
        if run.receiver.is_some() {
            settings::forget_after_message(&mut run.receiver_state.settings);
            run.receiver_state.texts.insert(text.to_owned(), now());
            run.receiver_state.used_by = Some(id);
        }
        Ok(())
    }

    /// The sending is saved before it happens, so that not even a crash can make it happen twice.
    fn send(&mut self) -> Result<(), BenchError> {
        let open = self.open_question()?;
        if super::course::drop_stale_message(&mut self.attempt_mut()?.clone(), &open) {
            self.change(|_| Ok(()))?;
        }
        // If the sender has failed at the new message, the test has gone on to something else.
        let Question::Send(sending) = self.state.prompt.question.clone() else {
            return Ok(());
        };
        let before = self.state.clone();
        self.accept(Answer::Send)?;
        if let Err(why) = self.transmitter.send(sending.address, &sending.message, &self.folder.signal()) {
            self.state = before;
            self.folder.save(&self.state.run)?;
            return Err(BenchError::Failed(why));
        }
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

    fn keep_software(&mut self) -> Result<(), BenchError> {
        self.state.is_software_unknown = false;
        self.state.run.adapter = self.adapters_hello().cloned();
        if let Some(attempt) = &mut self.state.run.unfinished {
            attempt.is_same_software = true;
        }
        Ok(())
    }

    /// Part 3, "Verhalten im Fehlerfall": after a change of the software, all tests are repeated.
    fn start_over_for_new_software(&mut self) -> Result<(), BenchError> {
        self.folder.keep_run_of_old_software(&self.state.run)?;
        let run = &mut self.state.run;
        let attempts: Vec<Attempt> = run.unfinished.take().into_iter().chain(run.paused.drain(..)).collect();
        for attempt in attempts.iter().filter(|attempt| attempt.has_sent) {
            match self.tests.iter().find(|test| test.id == attempt.id).cloned() {
                Some(test) => self.record_as_given_up(&test, attempt),
                None => self.state.run.test_mut(&attempt.id).earlier_attempts.push(CaseVerdict::Error),
            }
        }
        let run = &mut self.state.run;
        for saved in run.tests.values_mut() {
            saved.set_aside();
            saved.photos.clear();
            saved.how_met.clear();
            saved.repeated_for_new_software = !saved.earlier_attempts.is_empty();
            // Only a failure has a cause that the tester must still give.
            if saved.last_verdict() != Some(CaseVerdict::Fail) {
                saved.add_cause("");
            }
            saved.is_software_newer = true;
        }
        run.awaits_how_met = None;
        run.draft.clear();
        run.receiver_state.settings.clear();
        self.keep_software()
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
