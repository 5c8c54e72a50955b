//! The guided run with real devices. To the runner, a tester is one more adapter.
//!
//! Four ideas carry the module.
//!
//! **Nothing waits for a person.** A [`Bench`] always has one open [`Prompt`]. A front end shows it, and hands the reply
//! to [`Bench::answer`] (`answering`). `changing` has what a tester can do at any other time, such as correcting an
//! answer. Each change is on the disk before it returns (`saved`), so the run can stop anywhere, and `outcome` says how
//! it stands.
//!
//! **The next question is found by replay.** Each test has a journal of all that came from outside: answers, readings
//! of the clock and an adapter's replies. `course` lets the ordinary runner play the test again with that journal, until
//! an answer is missing (`replay`). Resuming and correcting are the same thing with an older or a changed journal, and
//! `looking_ahead` is the same with a made-up answer.
//!
//! **The devices are programmed once.** `programming` makes the setup from what they can do and from the tester's `rics`,
//! and `checking` tries the way to them with the bench's own `signal`. `standing` carries from test to test what the
//! runner has learnt of them, and `software` sees to it that all results belong to one version.
//!
//! **Everything is described once.** `questions` says what each question shows and which answers it offers. What the
//! devices can do comes from the table of declarations, and becomes a `hello` (`devices`). The two front ends,
//! `terminal` and `web`, only render these, and either can go on with a run that the other has begun.

mod answering;
mod changing;
mod checking;
mod course;
mod devices;
mod listener;
mod looking_ahead;
mod outcome;
mod programming;
mod questions;
mod replay;
mod rics;
pub(crate) mod saved;
mod signal;
mod software;
mod standing;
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
pub(crate) use rics::Rics;
use saved::SavedRun;
use saved::folder::{self, Folder};
pub(crate) use saved::folder::{KEY_FILE, PHOTOS, RUN_OF_OLD_SOFTWARE, SAVED_RUN};
pub(crate) use saved::{Arrangement, MANUAL, TypedLine};
pub(crate) use signal::Knob;
use signal::SavedSignal;

use crate::driver::RunRequest;
use crate::result::bench::{Signal, Software, Way};
use crate::run::participants::{Participants, Party};
use crate::setup::Setup;
use crate::standards::boskrypt::address::Address;
use crate::suite::case::Case;
use crate::support::phrase::Phrase;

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
    /// Without one, the bench takes the default setup.
    pub(crate) setup: Option<Setup>,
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
    given_setup: Option<Setup>,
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
    last_sent: Option<(Address, String)>,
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
    pub(crate) fn open(mut provisions: Provisions) -> Result<Bench, Phrase> {
        if let Some(setup) = &provisions.setup {
            let (arrangement, first) = (&mut provisions.arrangement, setup.first_address());
            if let Some(stated) = arrangement.ric.filter(|&stated| stated != first) {
                return Err(phrase!("preparing.other_ric", stated = stated.to_string(), first = first.to_string()));
            }
            arrangement.ric = Some(first).filter(|&first| first != Address::TEST);
            arrangement.setup = Some(programming::digest(setup));
        }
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
        run.rics.first = run.arrangement.ric;
        if let Some(address) = run.arrangement.ric.filter(|_| !run.has_setup) {
            provisions.tests.iter_mut().for_each(|test| test.readdress(address));
        }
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
            given_setup: provisions.setup,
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
    pub(crate) fn last_sent(&self) -> Option<&(Address, String)> {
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
        let SavedRun { ref sender, ref receiver, rics, has_fixed_clock, .. } = self.state.run;
        let devices = Devices { sender: sender.clone(), receiver: receiver.clone(), rics, has_fixed_clock };
        (sender.is_some() || receiver.is_some()).then_some(devices)
    }

    pub(crate) fn tested(&self) -> Tested {
        let arrangement = &self.state.run.arrangement;
        match (arrangement.has_real_sender(), arrangement.has_real_receiver()) {
            (true, true) => Tested::Both,
            (true, false) => Tested::Sender,
            (false, _) => Tested::Receiver,
        }
    }

    pub(crate) fn cases(&self) -> &[Case] {
        &self.tests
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
