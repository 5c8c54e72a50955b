//! The terminal as a front end of the bench.
//!
//! A terminal can only ask one line after the other, so this module leads the tester through the run. It prints the
//! heading of each test, lets `render` ask the open question, and closes a finished test with its result, a remark and
//! photos (`review`). At the end it lists the tests, and `summary` has the closing words.
//!
//! Some answers take several lines, such as what the devices can do (`interview`) and what a receiver did
//! (`observation`). These are a `form`, which saves each line and lets it be taken back. At any prompt the tester may
//! type a command in place of an answer. `keyboard` returns that as a [`Detour`], which passes up as an error until
//! [`converse`] follows it.

mod form;
mod interview;
mod keyboard;
mod messages;
mod observation;
mod render;
mod review;
mod summary;

use std::collections::VecDeque;

use keyboard::{Console, Detour};
pub(crate) use summary::{closing_words, missing_photos};

use crate::bench::step::{Input, Step};
use crate::bench::{Answer, Bench, BenchError, Progress, Question, TestName, TestState, words};
use crate::result::details::Details;
use crate::result::{CaseVerdict, IOP_TESTS};
use crate::support::wording::Language;

/// After so many failures in a row of the disk or the transmit program, trying again is of no use.
const MOST_FAILURES: usize = 3;

struct Terminal<'a> {
    console: Console,
    bench: &'a mut Bench,
    details: &'a Details,
    /// The tests that have ended, and whose results and closing questions are still to come.
    finished: VecDeque<u8>,
    is_result_shown: bool,
    /// The test whose heading was printed last.
    heading: Option<u8>,
    /// The test whose closing questions were the last thing that the tester has answered.
    just_reviewed: Option<u8>,
    /// The test that was in progress when the run was stopped.
    interrupted: Option<u8>,
}

/// Asks the bench's questions until the tester asks for the test report or leaves.
pub(crate) fn converse(bench: &mut Bench, details: &Details) {
    let console = Console::new(Language::of_user());
    console.say(0, &phrase!("prompt.welcome"));
    if let Err(error) = bench.note_details(details) {
        console.say(2, &error.phrase());
    }
    let interrupted = bench.interrupted_test();
    let mut terminal = Terminal {
        console,
        bench,
        details,
        finished: VecDeque::new(),
        is_result_shown: false,
        heading: None,
        just_reviewed: None,
        interrupted,
    };
    let mut failures = 0;
    while failures < MOST_FAILURES {
        match terminal.ask_next().or_else(|detour| terminal.follow(detour).map(|()| Next::GoOn)) {
            Ok(Next::GoOn) => failures = 0,
            Ok(Next::End) => return,
            Err(Detour::NotTaken(error)) => {
                terminal.console.say(2, &error.phrase());
                failures += usize::from(matches!(error, BenchError::Failed(_)));
            }
            Err(Detour::Quit) => break,
            // The tester has left the questions about the devices, so the open question comes again.
            Err(_) => {}
        }
    }
    terminal.console.print("\n\n");
    terminal.console.say(0, &phrase!("prompt.all_saved"));
}

enum Next {
    GoOn,
    End,
}

impl Terminal<'_> {
    fn ask_next(&mut self) -> Result<Next, Detour> {
        self.finished.extend(self.bench.take_finished());
        if let Some(state) = self.finished.front().and_then(|&number| self.state_of(number)) {
            return self.close_test(&state).map(|()| Next::GoOn);
        }
        let prompt = self.bench.prompt().clone();
        if let Some(test) = &prompt.test {
            if self.interrupted == Some(test.number) {
                return self.offer_to_resume(test.number).map(|()| Next::GoOn);
            }
            self.show_heading(test);
        }
        match self.open_step().input {
            Input::Overview => self.offer_repeats(),
            Input::Nothing => Ok(Next::End),
            _ => self.ask_open_question().map(|()| Next::GoOn),
        }
    }

    fn open_step(&self) -> Step {
        self.bench.describe(&self.bench.prompt().question, self.console.language)
    }

    /// Does what the tester has typed in place of an answer.
    fn follow(&mut self, detour: Detour) -> Result<(), Detour> {
        match detour {
            Detour::Back => self.go_back(),
            Detour::GoToTest(number) => self.start_test(number),
            Detour::Devices => self.correct_devices(),
            other => Err(other),
        }
    }

    fn go_back(&mut self) -> Result<(), Detour> {
        if let Some(number) = self.just_reviewed.take() {
            self.finished.push_front(number);
            self.is_result_shown = false;
            return Ok(());
        }
        let current = self.bench.prompt().test.as_ref().map(|test| test.number);
        if let Some(number) = self.finished.front().copied().or(current)
            && self.bench.take_back(number)?
        {
            self.end_review(number);
            return Ok(());
        }
        let is_at_start = self.bench.tests().iter().all(|state| state.progress == Progress::Open);
        if is_at_start && self.bench.devices().is_some() {
            return self.correct_devices();
        }
        self.console.say(2, &phrase!("prompt.nothing_to_take_back"));
        Ok(())
    }

    fn start_test(&mut self, number: u8) -> Result<(), Detour> {
        self.bench.start_test(number)?;
        self.finished.clear();
        (self.is_result_shown, self.heading, self.just_reviewed, self.interrupted) = (false, None, None, None);
        Ok(())
    }

    fn correct_devices(&mut self) -> Result<(), Detour> {
        if self.bench.devices().is_none() {
            return Ok(());
        }
        let devices = form::fill(&mut self.console, self.bench, false, |form| interview::ask(form, self.details))?;
        self.bench.set_devices(devices)?;
        self.finished.clear();
        (self.is_result_shown, self.heading, self.just_reviewed, self.interrupted) = (false, None, None, None);
        Ok(())
    }

    fn state_of(&self, number: u8) -> Option<TestState> {
        self.bench.tests().into_iter().find(|state| state.test.number == number)
    }

    fn show_heading(&mut self, test: &TestName) {
        if self.heading.replace(test.number) != Some(test.number) {
            let (number, name, class) = (test.number, test.name.clone(), format!("{:?}", test.class));
            self.console.print("\n");
            self.console.say(0, &phrase!("prompt.heading", number, count = IOP_TESTS, name, class));
        }
    }

    fn offer_to_resume(&mut self, number: u8) -> Result<(), Detour> {
        // After new software, the test starts anew anyway.
        let is_started = self.state_of(number).is_some_and(|state| state.progress == Progress::Started);
        if is_started && !self.console.confirm(phrase!("prompt.resume", number))? {
            self.bench.restart_test(number)?;
        }
        self.interrupted = None;
        Ok(())
    }

    fn close_test(&mut self, state: &TestState) -> Result<(), Detour> {
        let number = state.test.number;
        self.just_reviewed = None;
        self.interrupted.take_if(|interrupted| *interrupted == number);
        if !std::mem::replace(&mut self.is_result_shown, true) {
            self.show_heading(&state.test);
            review::show_result(&self.console, state);
        }
        let prompt = self.bench.prompt().clone();
        let closing_question = Some(prompt.question).filter(|_| prompt.test.as_ref() == Some(&state.test));
        if matches!(closing_question, Some(Question::HowMet | Question::FailureCause)) {
            return self.ask_open_question();
        }
        let applies = state.result.as_ref().is_some_and(|result| result.verdict != CaseVerdict::NotApplicable);
        let must_decide = closing_question == Some(Question::RepeatNow);
        if applies && review::ask(&mut self.console, self.bench, state, must_decide)? {
            return self.start_test(number);
        }
        if must_decide {
            self.bench.answer(prompt.id, Answer::No)?;
        }
        self.end_review(number);
        self.just_reviewed = Some(number).filter(|_| applies);
        Ok(())
    }

    fn end_review(&mut self, number: u8) {
        self.finished.retain(|&finished| finished != number);
        self.is_result_shown = false;
    }

    fn offer_repeats(&mut self) -> Result<Next, Detour> {
        self.console.print("\n");
        let tests = self.bench.tests();
        for state in &tests {
            let verdict = words::verdict(state.result.as_ref().map(|result| result.verdict));
            let (number, name) = (format!("{:>2}", state.test.number), state.test.name.clone());
            self.console.say(2, &phrase!("prompt.row", number, verdict, name));
        }
        if let Some(missing) = summary::photos_to_add(self.bench, self.details) {
            self.console.say(2, &phrase!("prompt.add_photos", missing));
        }
        let find = |number: &str| tests.iter().find(|state| number.trim().parse() == Ok(state.test.number));
        let choice = self.console.ask(&phrase!("prompt.repeat"), |line| {
            let line = line.trim().to_lowercase();
            match (line.strip_prefix(['p', 'f']).and_then(find), find(&line)) {
                (Some(state), _) => Ok(Choice::Annotate(state.test.number)),
                (_, Some(state)) => Ok(Choice::Repeat(state.test.number)),
                _ if line.is_empty() => Ok(Choice::Finish),
                _ => Err(phrase!("bench.no_such_test")),
            }
        })?;
        match choice {
            Choice::Finish => return Ok(Next::End),
            Choice::Repeat(number) => self.start_test(number)?,
            Choice::Annotate(number) => {
                self.heading = None;
                self.finished.push_back(number);
            }
        }
        Ok(Next::GoOn)
    }

    fn ask_open_question(&mut self) -> Result<(), Detour> {
        let (id, step) = (self.bench.prompt().id, self.open_step());
        let answer = if self.is_how_met_in_details() {
            Some(Answer::Text(String::new()))
        } else {
            render::ask(&mut self.console, self.bench, self.details, &step)?
        };
        if let Some(answer) = answer {
            self.hand_in(id, &step, answer)?;
        }
        self.just_reviewed = None;
        Ok(())
    }

    fn hand_in(&mut self, id: u64, step: &Step, answer: Answer) -> Result<(), Detour> {
        if let Err(error) = self.bench.answer(id, answer.clone()) {
            if matches!(error, BenchError::Refused(_)) && !self.bench.draft().is_empty() {
                self.bench.set_draft(Vec::new())?;
            }
            // The tester has declined the only way on.
            if answer == Answer::No && !step.offers(&answer) {
                self.console.say(2, &error.phrase());
                return Err(Detour::Quit);
            }
            return Err(error.into());
        }
        if answer == Answer::Send {
            messages::show_sent(&self.console, self.bench);
        }
        if let Some(news) =
            step.choices.iter().find(|choice| choice.answer == answer).and_then(|choice| choice.restart.as_ref())
        {
            self.console.say(2, news);
            self.heading = None;
        }
        Ok(())
    }

    fn is_how_met_in_details(&self) -> bool {
        let prompt = self.bench.prompt();
        prompt.question == Question::HowMet
            && prompt.test.as_ref().is_some_and(|test| !self.details.test(test.number).how_met.is_empty())
    }
}

/// What the tester picks from the list at the end.
enum Choice {
    Finish,
    Repeat(u8),
    /// Add a remark or photos to this test.
    Annotate(u8),
}
