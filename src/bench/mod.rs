//! The guided run with real devices. To the runner, a tester is one more adapter.
//!
//! Three ideas carry the module.
//!
//! **Nothing waits for a person.** A [`Bench`] always has one open [`Prompt`]. A front end shows it, and hands the reply
//! to [`Bench::answer`] (`answering`). `changing` has what a tester can do at any other time, such as correcting an
//! answer. Each change is on the disk before it returns (`saved`), so the run can stop anywhere.
//!
//! **The next question is found by replay.** Each test has a journal of all that came from outside: answers, readings
//! of the clock and an adapter's replies. `course` lets the ordinary runner play the test again with that journal, until
//! an answer is missing (`replay`). Resuming and correcting are the same thing with an older or a changed journal.
//!
//! **Everything is described once.** `questions` says what each question shows and which answers it offers. What the
//! devices can do comes from the table of declarations, and becomes a `hello` (`devices`). The two front ends,
//! `terminal` and `web`, only render these, and either can go on with a run that the other has begun.

mod answering;
mod changing;
mod course;
mod devices;
mod listener;
mod questions;
mod replay;
pub(crate) mod saved;
mod signal;
mod software;
pub(crate) mod terminal;
#[cfg(test)]
mod tests;
pub(crate) mod web;

use std::path::{Path, PathBuf};

pub(crate) use devices::{Devices, Tested};
use listener::Listener;
pub(crate) use listener::MonitorSource;
pub(crate) use questions::settings::{Setting, SettingLine};
pub(crate) use questions::*;
use replay::journalled::Journalled;
use replay::{OpenQuestion, SharedReplay};
use saved::SavedRun;
use saved::folder::{self, Folder};
pub(crate) use saved::folder::{KEY_FILE, PHOTOS, RUN_OF_OLD_SOFTWARE, SAVED_RUN};
pub(crate) use saved::{Arrangement, MANUAL, TypedLine};
pub(crate) use signal::Knob;
use signal::SavedSignal;

use crate::adapter::hello::Feature;
use crate::adapter::interrupt;
use crate::driver::{self, RunRequest};
use crate::result::bench::{Signal, Software, Way};
use crate::result::details::Details;
use crate::result::{CaseResult, CaseVerdict, Class, Failure, RunResult};
use crate::run::participants::{Participants, Party};
use crate::run::{CaseResults, case_run};
use crate::standards::boskrypt::address::Address;
use crate::standards::boskrypt::receiver::{Device, Mode};
use crate::suite::case::Case;
use crate::support::phrase::{Phrase, Value};

/// The way onto the air.
pub(crate) trait Transmitter {
    /// Writes the signal to `wav`, and runs the user's transmit program if there is one.
    fn send(&mut self, address: Address, message: &str, signal: Signal, wav: &Path) -> Result<(), Phrase>;
    /// How a signal gets onto the air from there.
    fn way(&self) -> Way;
}

/// All that a bench run needs besides the tester.
pub(crate) struct Provisions {
    /// The output folder. A run that is saved there is resumed.
    pub(crate) folder: PathBuf,
    pub(crate) arrangement: Arrangement,
    /// The side that is a program, if there is one.
    pub(crate) adapters: Vec<Party>,
    pub(crate) tests: Vec<Case>,
    pub(crate) request: RunRequest,
    pub(crate) transmitter: Box<dyn Transmitter>,
    pub(crate) signal: Signal,
    pub(crate) monitor: Option<MonitorSource>,
}

/// Why a call has changed nothing.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum BenchError {
    /// The answer is for an earlier prompt, as after a double click.
    Stale,
    /// The tester should read this and try again.
    Refused(Phrase),
    /// A file could not be written, or a program has failed.
    Failed(Phrase),
}

impl BenchError {
    pub(crate) fn phrase(&self) -> Phrase {
        match self {
            BenchError::Stale => phrase!("bench.stale"),
            BenchError::Refused(why) | BenchError::Failed(why) => why.clone(),
        }
    }
}

/// A bench run. Each method that changes it has saved it when it returns.
pub(crate) struct Bench {
    state: State,
    folder: Folder,
    tests: Vec<Case>,
    request: RunRequest,
    participants: Participants,
    replay: SharedReplay,
    transmitter: Box<dyn Transmitter>,
    listener: Option<Listener>,
    /// The message of the last paste that was refused as doubtful. Pasting it once more confirms it.
    doubted: Option<String>,
}

/// All that a change must put back if it fails.
#[derive(Clone)]
struct State {
    run: SavedRun,
    prompt: Prompt,
    /// The question of the journal that `prompt` asks or reads back.
    open: Option<OpenQuestion>,
    /// An answer that waits for its confirmation. It is not saved, because it may be other traffic on the channel.
    unconfirmed: Option<Answer>,
    /// Whether the run was resumed, and the tester has not yet said that the software is the same.
    is_software_unknown: bool,
    /// The versions in the details, as the front end has last seen them.
    stated_software: Software,
    /// The tests that have ended since the front end last asked.
    finished: Vec<u8>,
    last_sent: Option<Sending>,
    /// Why the run cannot go on.
    halted: Option<Phrase>,
}

/// The options with which the run in `folder` was started.
pub(crate) fn saved_arrangement(folder: &Path) -> Option<Arrangement> {
    Some(folder::load(folder).ok()??.arrangement)
}

/// Fails if another process works on a bench run in `folder`.
pub(crate) fn check_is_free(folder: &Path) -> Result<(), Phrase> {
    if folder::has_lock_file(folder) { Folder::lock(folder.to_owned()).map(drop) } else { Ok(()) }
}

impl Bench {
    /// Starts a run, or resumes the one that is saved in the folder.
    pub(crate) fn open(provisions: Provisions) -> Result<Bench, Phrase> {
        let folder = Folder::lock(provisions.folder)?;
        let mut run = folder::load(folder.path())?.unwrap_or_else(|| SavedRun::new(provisions.arrangement.clone()));
        if let Some(option) = run.arrangement.difference_from(&provisions.arrangement) {
            return Err(phrase!("bench.other_arrangement", file = folder.saved_run().display().to_string(), option));
        }
        // Until its first message, a journal holds only old readings of the clock and an adapter's old replies.
        for attempt in run.unfinished.iter_mut().chain(&mut run.paused).filter(|attempt| !attempt.has_sent) {
            attempt.journal.clear();
        }
        run.unfinished.take_if(|attempt| !attempt.has_begun());
        run.signal = Some(SavedSignal::at_start(run.signal, provisions.signal));

        let replay = SharedReplay::default();
        let mut parties = Vec::new();
        for party in provisions.adapters {
            parties.push(Party { adapter: Box::new(Journalled::new(party.adapter, replay.clone())), ..party });
        }
        // Prompts are numbered from a random start, so that a page from before a restart cannot answer one.
        let first_id = getrandom::u32().unwrap_or_default().into();
        let mut bench = Bench {
            state: State {
                is_software_unknown: run.has_tested(),
                stated_software: run.facts.software.clone(),
                run,
                prompt: Prompt { id: first_id, test: None, question: Question::Overview },
                open: None,
                unconfirmed: None,
                finished: Vec::new(),
                last_sent: None,
                halted: None,
            },
            folder,
            tests: provisions.tests,
            request: provisions.request,
            participants: Participants::new(parties, replay.clone()),
            replay,
            transmitter: provisions.transmitter,
            listener: provisions.monitor.map(Listener::start).transpose()?,
            doubted: None,
        };
        bench.greet();
        // A run without answers is not saved, so that the folder stays free for other options.
        bench.advance().map_err(|error| error.phrase())?;
        Ok(bench)
    }

    /// The open question.
    pub(crate) fn prompt(&self) -> &Prompt {
        &self.state.prompt
    }

    pub(crate) fn has_monitor(&self) -> bool {
        self.listener.is_some()
    }

    pub(crate) fn transmits(&self) -> bool {
        self.transmitter.way() == Way::Program
    }

    pub(crate) fn folder(&self) -> &Path {
        self.folder.path()
    }

    /// The signal of the last message that was sent with [`Answer::Send`].
    pub(crate) fn signal_file(&self) -> PathBuf {
        self.folder.signal()
    }

    /// The test in progress, if it has sent a message.
    pub(crate) fn interrupted_test(&self) -> Option<u8> {
        let attempt = self.state.run.unfinished.as_ref().filter(|attempt| attempt.has_sent)?;
        self.tests.iter().find(|test| test.id == attempt.id).map(Case::number)
    }

    /// The last message that went out. It differs from the question's if that had to be made afresh.
    pub(crate) fn last_sent(&self) -> Option<&Sending> {
        self.state.last_sent.as_ref()
    }

    /// The numbers of the tests that have ended since the last call.
    pub(crate) fn take_finished(&mut self) -> Vec<u8> {
        std::mem::take(&mut self.state.finished)
    }

    /// What has been typed so far for the open question, by a front end that asks it in several parts.
    pub(crate) fn draft(&self) -> &[TypedLine] {
        &self.state.run.draft
    }

    pub(crate) fn devices(&self) -> Option<Devices> {
        let SavedRun { sender, receiver, .. } = &self.state.run;
        (sender.is_some() || receiver.is_some()).then(|| Devices { sender: sender.clone(), receiver: receiver.clone() })
    }

    pub(crate) fn tested(&self) -> Tested {
        let arrangement = &self.state.run.arrangement;
        match (arrangement.has_real_sender(), arrangement.has_real_receiver()) {
            (true, true) => Tested::Both,
            (true, false) => Tested::Sender,
            (false, _) => Tested::Receiver,
        }
    }

    /// Puts into the details what the run knows better than they do.
    pub(crate) fn complete(&self, details: &mut Details) {
        if self.state.run.receiver.as_ref().is_some_and(|hello| hello.has(Feature::CryptoOnly)) {
            details.mode.get_or_insert(Mode::CryptoOnly);
        }
        let Software { sender, receiver } = self.tested_software();
        for (stated, tested) in [(&mut details.sender.software, sender), (&mut details.receiver.software, receiver)] {
            if !tested.is_empty() {
                *stated = tested;
            }
        }
    }

    pub(crate) fn cases(&self) -> &[Case] {
        &self.tests
    }

    pub(crate) fn tests(&self) -> Vec<TestState> {
        self.tests.iter().map(|test| self.state_of(test)).collect()
    }

    fn state_of(&self, test: &Case) -> TestState {
        let run = &self.state.run;
        let saved = run.test(&test.id);
        let progress = if run.attempt(&test.id).is_some_and(|attempt| attempt.has_begun()) {
            Progress::Started
        } else if saved.result.is_some() {
            Progress::Finished
        } else {
            Progress::Open
        };
        let verdict = saved.result.as_ref().map(|result| result.verdict);
        let has_display = run.receiver.as_ref().is_some_and(|hello| hello.device() == Device::Pager);
        let name = self.name_of(test);
        TestState {
            progress,
            // Part 3 wants a photo of each display ("Allgemeine Testparameter").
            lacks_photo: has_display
                && saved.photos.is_empty()
                && verdict.is_some_and(|verdict| verdict != CaseVerdict::NotApplicable),
            lacks_how_met: name.class == Class::B && verdict == Some(CaseVerdict::Pass) && saved.how_met.is_empty(),
            failures: saved
                .result
                .iter()
                .flat_map(|result| &result.failures)
                .map(|one| self.explain(test, one))
                .collect(),
            cause_of_failure: (name.is_binding() && verdict == Some(CaseVerdict::Fail))
                .then(|| saved.cause_of_failure.unwrap_or_default()),
            test: name,
            result: saved.result,
            earlier_attempts: saved.earlier_attempts,
            causes: saved.causes,
            remark: saved.remark,
            how_met: saved.how_met,
            photos: saved.photos,
        }
    }

    /// The failure with the message at which it happened.
    fn explain(&self, test: &Case, failure: &Failure) -> explain::Explanation {
        let mut explanation = explain::failure(test.number(), failure);
        let step = failure.data.as_ref().and_then(|data| data.place.find("input.step")?.values.get("number"));
        if let Some(&Value::Number(step)) = step
            && let Some(turn) = counting::turn_of_step(test, &self.state.run.arrangement, step as usize)
        {
            explanation.what = phrase!("explain.at", message = turn.name(), what = explanation.what);
        }
        explanation
    }

    fn name_of(&self, test: &Case) -> TestName {
        let has_time_menu = self.participants.parties.iter().any(|party| party.hello.has(Feature::TimeMenu));
        let class = match test.class {
            Some(class) if !(test.optional_with_time_menu && has_time_menu) => class.into(),
            _ => Class::C,
        };
        TestName { number: test.number(), name: words::test_name(test.number()), class, series: Series::of(test) }
    }

    /// The result of the run as it stands. It asks the tester nothing.
    pub(crate) fn result(&mut self) -> RunResult {
        // Ctrl-C ends the questions, but the result still needs the greeting and the probes of a diagnosis.
        interrupt::clear();
        // A version that a report has stated is on record. If that cannot be saved, neither can the report.
        if self.devices().is_some() && self.tested_software() != self.state.run.facts.software {
            let stated = self.state.stated_software.clone();
            let _ = self.annotate(|run| run.adopt_versions(&stated));
        }
        let run = &self.state.run;
        // What another product has passed must not stand under this one's name.
        let is_other_product = self.declared_change().is_some();
        let mut cases = Vec::new();
        for test in &self.tests {
            cases.push(if is_other_product { case_run::not_run(test) } else { run.test(&test.id).case_result(test) });
        }
        let is_whole = cases.iter().all(CaseResult::was_reached);
        let results = CaseResults { cases, stopped: (!is_whole).then(|| phrase!("reason.bench_interrupted")) };
        let mut result = if self.devices().is_some() || self.state.halted.is_some() {
            driver::test(&mut self.participants, &mut self.tests.clone(), &self.request, |_, _| results)
        } else {
            driver::conclude(&Participants::unattended(Vec::new()), results, &self.request)
        };
        result.bench = result.is_from_bench().then(|| run.facts.clone());
        if let Some((first, last)) = run.days {
            (result.first_date, result.date) = (Some(first).filter(|&first| first != last), last);
        }
        result
    }

    /// Does `work`, finds the next question and saves the run. If any of that fails, nothing has changed.
    fn change<T>(&mut self, work: impl FnOnce(&mut Bench) -> Result<T, BenchError>) -> Result<T, BenchError> {
        let before = self.state.clone();
        self.state.run.adopt_versions(&before.stated_software);
        let outcome = work(self).and_then(|value| {
            self.advance()?;
            self.folder.save(&self.state.run)?;
            Ok(value)
        });
        if outcome.is_err() {
            self.state = before;
        }
        outcome
    }

    fn test(&self, number: u8) -> Result<Case, BenchError> {
        let test = self.tests.iter().find(|test| test.number() == number);
        test.cloned().ok_or_else(|| BenchError::Refused(phrase!("bench.no_such_test")))
    }
}

fn now() -> i64 {
    jiff::Timestamp::now().as_second()
}
