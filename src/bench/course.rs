//! The course of a bench run: which question comes next, and what happens when a test ends or is given up.

use super::looking_ahead::{first_of_series, judged_clocks};
use super::questions::{counting, settings};
use super::replay::journal::Attempt;
use super::replay::manual_receiver::{ManualReceiver, ReceiverMemory};
use super::replay::manual_sender::ManualSender;
use super::replay::{OpenQuestion, Reach, Replay};
use super::saved::first_release::OldAnswers;
use super::{Bench, BenchError, Prompt, Question, Series};
use crate::adapter::declarations::entry::Stated;
use crate::adapter::hello::{Feature, Hello, Role};
use crate::driver;
use crate::result::{CaseResult, CaseVerdict, ErrorKind, Note, ProductKind};
use crate::run::participants::{Party, Side};
use crate::run::programmed::Programming;
use crate::run::{CaseResults, case_run};
use crate::setup::Setup;
use crate::suite::case::Case;
use crate::suite::step::Step;
use crate::support::phrase::Phrase;

/// A message that has waited longer for its sending is made again, so that its timestamp is right.
/// The smallest margin in Part 3 is the two minutes of test 5.
pub(super) const FRESH_SECONDS: i64 = 60;

impl Bench {
    /// Makes the parties for the real devices as they are declared now, and greets all parties.
    pub(super) fn greet(&mut self) {
        let may_turn_clock = self.may_turn_clock();
        let (run, parties) = (&self.state.run, &mut self.participants.parties);
        parties.retain(|party| party.kind != ProductKind::Manual);
        if run.arrangement.has_real_sender() {
            let mut hello = run.sender.clone().unwrap_or_else(|| Hello::stated(Role::Sender, &Stated::new()));
            if may_turn_clock {
                hello.features.retain(|name| name != Feature::SetTime.name());
                hello.features.extend((!run.has_fixed_clock).then(|| Feature::SetTime.name().into()));
            }
            parties.insert(0, Party::by_hand(ManualSender { replay: self.replay.clone(), hello }, Side::Sending));
        }
        if run.arrangement.has_real_receiver() {
            let hello = run.receiver.clone().unwrap_or_else(|| Hello::stated(Role::Receiver, &Stated::new()));
            let hello = Hello { programmed: run.has_setup.then_some(true), ..hello };
            parties.push(Party::by_hand(ManualReceiver { replay: self.replay.clone(), hello }, Side::Receiving));
        }
        let setup = self.setup();
        self.greet_with(setup.clone());
        // The default setup is fitted to what an adapter has declared just now.
        if self.setup() != setup {
            self.greet_with(self.setup());
        }
        if self.state.halted.is_none() && !self.state.run.has_tested() {
            self.state.run.adapter = self.adapters_hello().cloned();
        }
    }

    fn greet_with(&mut self, setup: Option<Setup>) {
        self.participants.programming = setup.map(Programming::new);
        // A run of no cases consists of the greeting alone.
        let no_results = CaseResults { cases: Vec::new(), stopped: None };
        self.state.halted =
            driver::test(&mut self.participants, &mut Vec::new(), &self.request, |_, _| no_results).stopped_data;
    }

    /// What the side that is a program has declared, if there is such a side.
    pub(crate) fn adapters_hello(&self) -> Option<&Hello> {
        let party = self.participants.parties.iter().find(|party| party.kind != ProductKind::Manual);
        party.map(|party| &party.hello)
    }

    /// How the adapter's `hello` differs from the one with which the saved tests were made.
    pub(super) fn declared_change(&self) -> Option<Phrase> {
        let (before, now) = (self.state.run.adapter.as_ref()?, self.adapters_hello()?);
        let in_order = |hello: &Hello| {
            let mut hello = hello.clone();
            hello.roles.sort();
            hello.features.sort();
            hello
        };
        if self.state.halted.is_some() || in_order(before) == in_order(now) {
            None
        } else if before.title() == now.title() {
            Some(phrase!("bench.other_declarations", name = now.title()))
        } else {
            Some(phrase!("bench.other_product", before = before.title(), now = now.title()))
        }
    }

    /// Runs the tests up to the next question, and makes that the prompt.
    pub(super) fn advance(&mut self) -> Result<(), BenchError> {
        (self.state.open, self.state.unconfirmed) = (None, None);
        let (test, question) = self.next_question()?;
        self.set_prompt(test.as_ref(), question);
        Ok(())
    }

    pub(super) fn set_prompt(&mut self, test: Option<&Case>, question: Question) {
        let test = test.map(|test| self.name_of(test));
        self.state.prompt = Prompt { id: self.state.prompt.id + 1, test, question };
        if let Some(listener) = &mut self.listener {
            listener.note_new_question();
        }
    }

    fn next_question(&mut self) -> Result<(Option<Case>, Question), BenchError> {
        if let Some(reason) = self.state.halted.clone() {
            return Ok((None, Question::Halted { reason }));
        }
        if self.devices().is_none() {
            return Ok((None, Question::Devices));
        }
        if let Some(question) = self.version_question() {
            return Ok((None, question));
        }
        if self.state.is_software_unknown {
            return Ok((None, Question::SoftwareChanged { declared: self.declared_change() }));
        }
        loop {
            if let Some(test) = self.state.run.just_ended.as_deref().and_then(|id| self.test_with_id(id)) {
                let saved = self.state.run.test(&test.id);
                let question = match saved.cause_of_failure {
                    _ if saved.last_verdict() != Some(CaseVerdict::Fail) => Question::HowMet,
                    None => Question::FailureCause,
                    Some(_) => Question::RepeatNow,
                };
                return Ok((Some(test), question));
            }
            let Some((test, attempt)) = self.next_attempt() else {
                return Ok((None, Question::Overview));
            };
            let is_unplayed = !attempt.has_answer_from(0) && self.question_before_repeat(&test, &attempt).is_none();
            if is_unplayed && let Some(question) = self.programming_question(&test).or_else(|| self.checking_question())
            {
                self.state.run.switch_to(Attempt { journal: Vec::new(), ..attempt });
                return Ok((None, question));
            }
            if let Some(question) = self.go_on(&test, attempt)? {
                return Ok((Some(test), question));
            }
        }
    }

    fn test_with_id(&self, id: &str) -> Option<Case> {
        self.tests.iter().find(|test| test.id == id).cloned()
    }

    /// Takes out the attempt in progress, or else the last one that was left, or else starts the first open test.
    fn next_attempt(&mut self) -> Option<(Case, Attempt)> {
        let run = &self.state.run;
        let begun = run.unfinished.iter().chain(run.paused.iter().rev()).find_map(|begun| self.test_with_id(&begun.id));
        let is_open = |test: &&Case| run.tests.get(&test.id).is_none_or(|saved| saved.result.is_none());
        let test = begun
            .or_else(|| self.tests.iter().filter(is_open).min_by_key(|test| self.locks_for_good(test)).cloned())?;
        let attempt = self.state.run.take_attempt(&test.id).unwrap_or_else(|| Attempt::new(&test.id));
        Some((test, attempt))
    }

    /// Gives the attempt's next question, or `None` if it has ended.
    fn go_on(&mut self, test: &Case, mut attempt: Attempt) -> Result<Option<Question>, BenchError> {
        if let Some(question) = self.question_before_repeat(test, &attempt) {
            self.state.run.switch_to(attempt);
            return Ok(Some(question));
        }
        let (mut result, mut replay) = self.play_live(test, &mut attempt);
        if replay.stopped_at.as_ref().is_some_and(|open| drop_stale_message(&mut attempt, open)) {
            (result, replay) = self.play_live(test, &mut attempt);
        }
        let Some(mut open) = replay.stopped_at.or_else(|| first_of_series(replay.put_off)) else {
            if result.error() == Some(ErrorKind::Interrupted) {
                self.state.run.switch_to(attempt);
                return Ok(Some(Question::Halted { reason: phrase!("reason.bench_interrupted") }));
            }
            result.tester.clock_readings = judged_readings(&result, replay.clock_readings);
            self.finish(test, attempt, result);
            return Ok(None);
        };
        if self.is_disturbed(&attempt, &open) {
            self.give_up(test, attempt);
            return Ok(None);
        }
        self.add_expected_clock(test, &attempt, &mut open);
        if matches!(open.question, Question::Program { .. })
            && let Some(receiver) = replay.receiver.filter(|_| replay.setup.is_none())
            && let Some(xml) = settings::key_file(&receiver.settings)
        {
            self.folder.write_key_file(&xml)?;
        }
        self.state.run.switch_to(attempt);
        self.state.open = Some(open.clone());
        Ok(Some(open.question))
    }

    /// Part 3, "Verhalten im Fehlerfall": the cause is recorded, and new software means that all tests are repeated.
    fn question_before_repeat(&self, test: &Case, attempt: &Attempt) -> Option<Question> {
        let saved = self.state.run.test(&test.id);
        if attempt.has_sent || !saved.lacks_cause() {
            return None;
        }
        if saved.last_verdict() == Some(CaseVerdict::Fail) && !attempt.is_same_software && !saved.is_software_newer {
            return Some(Question::SoftwareChanged { declared: None });
        }
        let is_known = attempt.cause.is_some() || saved.cause_of_failure.is_some_and(|cause| !cause.is_empty());
        (self.name_of(test).is_binding() && !is_known).then_some(Question::Cause)
    }

    /// Whether the attempt needs the real receiver as it left it, although another test has used it since.
    fn is_disturbed(&self, attempt: &Attempt, next: &OpenQuestion) -> bool {
        let is_from_memory = match next.question {
            Question::Observe(_) => true,
            Question::ReadClock { .. } => attempt.has_answer_from(next.position),
            _ => false,
        };
        attempt.has_answer_from(0) && !is_from_memory && self.has_other_test_come_between(attempt)
    }

    pub(super) fn has_other_test_come_between(&self, attempt: &Attempt) -> bool {
        self.state.run.receiver_state.used_by.as_ref().is_some_and(|id| *id != attempt.id)
    }

    fn play_live(&mut self, test: &Case, attempt: &mut Attempt) -> (CaseResult, Replay) {
        let (result, mut replay) = self.play(test, attempt, Reach::Live);
        attempt.journal = std::mem::take(&mut replay.journal);
        attempt.old_journal.clear();
        self.keep_standing(attempt);
        if let Some(old) = replay.old_answers.take() {
            self.state.run.draft = old.into_draft();
        }
        (result, replay)
    }

    /// Runs the test with the attempt's journal, which stays as it is.
    pub(super) fn play(&mut self, test: &Case, attempt: &Attempt, reach: Reach) -> (CaseResult, Replay) {
        let run = &self.state.run;
        let messages = counting::messages(test, &run.arrangement);
        let setup = self.participants.programming.as_ref().map(|programming| programming.setup.clone());
        *self.replay.get() = Replay {
            reach,
            journal: attempt.journal.clone(),
            sent_too_soon: attempt.sent_too_soon.clone(),
            old_answers: OldAnswers::of(&attempt.old_journal),
            observes_afterwards: Series::of(test).is_some(),
            planned_messages: messages.len(),
            planned_alarms: messages.iter().filter(|planned| matches!(planned.step, Step::Send(_))).count(),
            receiver_state: run.receiver_state.clone(),
            key_file_path: self.folder.key_file(),
            receiver: run.receiver.clone().map(|hello| ReceiverMemory::new(hello, setup.as_deref())),
            setup,
            standing: self.standing_at_start(),
            ..Replay::default()
        };
        let result = case_run::run_case(&mut self.participants, test, self.request.options);
        (result, std::mem::take(&mut *self.replay.get()))
    }

    fn finish(&mut self, test: &Case, attempt: Attempt, mut result: CaseResult) {
        if attempt.is_corrected {
            result.notes.push(Note::AnswerCorrected);
        }
        result.tester.routes = attempt.routes_used();
        let saved = self.state.run.test_mut(&test.id);
        // An adapter's error can end an attempt before its first message.
        saved.set_aside();
        saved.add_cause(attempt.cause.as_deref().unwrap_or_default());
        (saved.result, saved.attempt) = (Some(result), Some(attempt));
        let state = self.state_of(test);
        if state.lacks_how_met || state.cause_of_failure.is_some() {
            self.state.run.just_ended = Some(test.id.clone());
        }
        self.state.finished.push(test.number());
    }

    /// Ends an attempt without a result, and starts the test anew.
    pub(super) fn give_up(&mut self, test: &Case, attempt: Attempt) {
        let mut next = Attempt::new(&test.id);
        if attempt.has_sent {
            self.record_as_given_up(test, &attempt);
        } else {
            (next.cause, next.is_same_software) = (attempt.cause, attempt.is_same_software);
        }
        self.prepare_repeat();
        self.state.run.draft.clear();
        self.state.run.switch_to(next);
    }

    /// Giving up must not hide a failure that the tester has confirmed.
    pub(super) fn record_as_given_up(&mut self, test: &Case, attempt: &Attempt) {
        let (so_far, _) = self.play(test, attempt, Reach::UpTo(usize::MAX));
        let verdict = if so_far.failed_checks > 0 { CaseVerdict::Fail } else { CaseVerdict::Error };
        self.state.run.test_mut(&test.id).earlier_attempts.push(verdict);
    }
}

/// The readings as they were typed, but for those that only measured the clock.
fn judged_readings(result: &CaseResult, typed: Vec<(String, i64)>) -> Vec<String> {
    let mut typed = typed.into_iter();
    judged_clocks(result).filter_map(|(_, got)| Some(typed.find(|(_, time)| *time == got)?.0)).collect()
}

/// Takes the making of the question's message out of the journal if that was too long ago. Returns whether it did.
pub(super) fn drop_stale_message(attempt: &mut Attempt, open: &OpenQuestion) -> bool {
    let Some((position, made)) = open.making else {
        return false;
    };
    let is_stale = super::now() - made > FRESH_SECONDS && !attempt.has_answer_from(position);
    if is_stale {
        attempt.journal.truncate(position);
    }
    is_stale
}
