//! The tester's desk: questions and answers, journalled so that a test can be resumed and an answer taken back.

use std::cell::RefCell;
use std::path::{Path, PathBuf};
use std::rc::Rc;

use super::answers;
use super::saved::{Attempt, Entry, SavedRun};
use crate::adapter::protocol::{Reply, Request};
use crate::adapter::{Adapter, Breakdown, BreakdownKind};
use crate::boskrypt::address::Address;
use crate::run::lineup::Surroundings;

/// The terminal and the files. An error is a text for the tester.
pub(crate) trait Workplace {
    fn is_german(&self) -> bool;
    fn show(&mut self, text: &str);
    /// `None` at the end of input or after Ctrl-C.
    fn read_line(&mut self) -> Option<String>;
    fn save(&mut self, run: &SavedRun) -> Result<(), String>;
    /// Writes the signal and calls the transmit program, if any. Returns the WAV file and whether it did.
    fn put_on_air(&mut self, address: Address, message: &str) -> Result<(PathBuf, bool), String>;
    fn write_key_file(&mut self, xml: &str) -> Result<PathBuf, String>;
    /// Returns the copy's path within the output folder.
    fn keep_photo(&mut self, photo: &Path) -> Result<PathBuf, String>;
}

/// Why the questions of a test were left early.
#[derive(Clone, Debug, PartialEq)]
pub(super) enum Leaving {
    /// The test runs again, up to the answer that was taken back.
    Back,
    Quit(Option<String>),
}

struct State {
    workplace: Box<dyn Workplace>,
    run: SavedRun,
    /// How much of the journal has been replayed.
    position: usize,
    /// What was said since the last replayed answer; it is shown when the questions go live.
    held: String,
    leaving: Option<Leaving>,
    is_aside: bool,
    last_clock: i64,
    /// The message that a manual sender has just put on air.
    on_air: Option<String>,
}

impl State {
    fn attempt(&mut self) -> Option<&mut Attempt> {
        self.run.unfinished.as_mut().filter(|_| !self.is_aside)
    }
}

/// Shared by the manual adapters and the session.
#[derive(Clone)]
pub(crate) struct Desk(Rc<RefCell<State>>);

impl Desk {
    pub(crate) fn new(workplace: impl Workplace + 'static, run: SavedRun) -> Desk {
        let state = State {
            workplace: Box::new(workplace),
            run,
            position: 0,
            held: String::new(),
            leaving: None,
            is_aside: false,
            last_clock: 0,
            on_air: None,
        };
        Desk(Rc::new(RefCell::new(state)))
    }

    pub(super) fn is_german(&self) -> bool {
        self.0.borrow().workplace.is_german()
    }

    pub(crate) fn run<T>(&self, access: impl FnOnce(&mut SavedRun) -> T) -> T {
        access(&mut self.0.borrow_mut().run)
    }

    pub(super) fn workplace<T>(&self, access: impl FnOnce(&mut dyn Workplace) -> T) -> T {
        access(&mut *self.0.borrow_mut().workplace)
    }

    pub(super) fn last_clock(&self) -> i64 {
        self.0.borrow().last_clock
    }

    pub(super) fn swap_on_air(&self, message: Option<String>) -> Option<String> {
        std::mem::replace(&mut self.0.borrow_mut().on_air, message)
    }

    /// An error is a text for the tester.
    pub(super) fn save(&self) -> Result<(), String> {
        let state = &mut *self.0.borrow_mut();
        state.workplace.save(&state.run)
    }

    fn save_or_leave(&self) -> Result<(), Breakdown> {
        self.save().map_err(|why| self.leave(Leaving::Quit(Some(why))))
    }

    pub(super) fn leave(&self, leaving: Leaving) -> Breakdown {
        self.0.borrow_mut().leaving = Some(leaving);
        Breakdown::interrupted()
    }

    /// Runs `work` under the journal of `id`, and again whenever an answer is taken back.
    /// An error is why the run ends, if there is more to say than that the tester left.
    pub(super) fn attempt<T>(&self, id: &str, work: impl FnMut() -> Result<T, Breakdown>) -> Result<T, Option<String>> {
        self.run(|run| {
            run.unfinished.take_if(|attempt| attempt.id != id);
            run.unfinished.get_or_insert_with(|| Attempt { id: id.into(), ..Attempt::default() });
        });
        self.until_done(work)
    }

    fn until_done<T>(&self, mut work: impl FnMut() -> Result<T, Breakdown>) -> Result<T, Option<String>> {
        loop {
            {
                let state = &mut *self.0.borrow_mut();
                (state.position, state.leaving, state.on_air) = (0, None, None);
                state.held.clear();
            }
            let outcome = work();
            match (self.0.borrow_mut().leaving.take(), outcome) {
                (Some(Leaving::Back), _) => {}
                (Some(Leaving::Quit(why)), _) => return Err(why),
                (None, outcome) => return outcome.map_err(|_| None),
            }
        }
    }

    /// Asks something that belongs to no test, and leaves the journal alone.
    pub(super) fn aside<T>(&self, work: impl Fn() -> Result<T, Breakdown>) -> Result<T, Option<String>> {
        self.0.borrow_mut().is_aside = true;
        let outcome = self.until_done(work);
        self.0.borrow_mut().is_aside = false;
        outcome
    }

    /// The next entry of the journal, if it is of the expected kind. If not, the rest is of no use.
    fn replay<T>(&self, read: impl FnOnce(&Entry) -> Option<T>) -> Option<T> {
        let state = &mut *self.0.borrow_mut();
        let position = state.position;
        let journal = &mut state.attempt()?.journal;
        let value = journal.get(position).and_then(read);
        match value {
            Some(_) => state.position += 1,
            None => journal.truncate(position),
        }
        value
    }

    fn record(&self, entry: Entry) {
        let state = &mut *self.0.borrow_mut();
        if let Some(attempt) = state.attempt() {
            attempt.journal.push(entry);
            state.position += 1;
        }
    }

    /// Does something that must not happen again when the journal is replayed.
    pub(super) fn once(&self, action: impl FnOnce() -> Result<(), Breakdown>) -> Result<(), Breakdown> {
        if self.replay(|entry| (*entry == Entry::Transmitted).then_some(())).is_none() {
            action()?;
            self.record(Entry::Transmitted);
        }
        Ok(())
    }

    pub(super) fn say(&self, text: &str) {
        self.0.borrow_mut().held.extend([text, "\n"]);
    }

    pub(super) fn flush(&self) {
        let state = &mut *self.0.borrow_mut();
        state.workplace.show(&std::mem::take(&mut state.held));
    }

    /// Asks until `parse` accepts the answer. Its error is a hint.
    pub(super) fn ask<T>(
        &self,
        question: &str,
        prompt: &str,
        parse: impl Fn(&str) -> Result<T, String>,
    ) -> Result<T, Breakdown> {
        self.ask_lines(question, prompt, false, parse)
    }

    /// With `is_pasted`, the answer runs up to an empty line.
    pub(super) fn ask_lines<T>(
        &self,
        question: &str,
        prompt: &str,
        is_pasted: bool,
        parse: impl Fn(&str) -> Result<T, String>,
    ) -> Result<T, Breakdown> {
        let earlier = self.replay(|entry| match entry {
            Entry::Answer { question: asked, answer } if asked == question => Some(answer.clone()),
            _ => None,
        });
        if let Some(answer) = earlier {
            if let Ok(value) = parse(&answer) {
                self.0.borrow_mut().held.clear();
                return Ok(value);
            }
            let position = self.0.borrow().position;
            self.take_back(position - 1);
        }
        loop {
            self.0.borrow_mut().held.extend(["  ", prompt, "\n  > "]);
            self.flush();
            let answer = self.read_answer(is_pasted)?;
            match parse(&answer) {
                Ok(value) => {
                    self.record(Entry::Answer { question: question.into(), answer });
                    let today = jiff::ZonedDateTime::now().date();
                    self.run(|run| run.days = Some((run.days.map_or(today, |(first, _)| first), today)));
                    return self.save_or_leave().map(|()| value);
                }
                Err(hint) => self.say(&format!("  {hint}")),
            }
        }
    }

    fn read_answer(&self, is_pasted: bool) -> Result<String, Breakdown> {
        let read_line =
            || self.workplace(|workplace| workplace.read_line()).ok_or_else(|| self.leave(Leaving::Quit(None)));
        let mut answer = read_line()?;
        if answer.trim() == "<" {
            let is_answer = |entry: &Entry| matches!(entry, Entry::Answer { .. });
            let last = self.0.borrow_mut().attempt().and_then(|attempt| {
                let last = attempt.journal.iter().rposition(is_answer)?;
                attempt.is_corrected = true;
                Some(last)
            });
            let Some(last) = last else {
                self.say(&tr!(
                    self,
                    "  There is nothing to take back here. A finished test can be repeated at the end; other devices need another --out.",
                    "  Hier ist nichts zurückzunehmen. Ein fertiger Test lässt sich am Ende wiederholen; andere Geräte brauchen ein anderes --out.",
                ));
                self.flush();
                return Err(self.leave(Leaving::Back));
            };
            self.take_back(last);
            self.save_or_leave()?;
            return Err(self.leave(Leaving::Back));
        }
        let mut goes_on = is_pasted && !answer.trim().is_empty();
        while goes_on {
            let line = read_line()?;
            goes_on = !line.trim().is_empty();
            answer.extend([" ", &line]);
        }
        Ok(answer)
    }

    fn take_back(&self, from: usize) {
        let state = &mut *self.0.borrow_mut();
        state.attempt().into_iter().for_each(|attempt| attempt.journal.truncate(from));
        state.position = from;
    }

    pub(super) fn confirm(&self, question: &str, prompt: &str) -> Result<bool, Breakdown> {
        let prompt = tr!(self, "{prompt} [y/n]", "{prompt} [j/n]");
        self.ask(question, &prompt, |typed| {
            answers::yes_or_no(typed).ok_or_else(|| tr!(self, "Type y or n.", "Bitte j oder n eingeben."))
        })
    }

    pub(super) fn await_enter(&self, question: &str, prompt: &str) -> Result<(), Breakdown> {
        self.ask(question, &format!("{prompt} [Enter]"), |_| Ok(()))
    }
}

impl Surroundings for Desk {
    fn wall_clock(&mut self) -> i64 {
        let time =
            self.replay(|entry| if let Entry::Clock(time) = entry { Some(*time) } else { None }).unwrap_or_else(|| {
                let time = jiff::Timestamp::now().as_second();
                self.record(Entry::Clock(time));
                time
            });
        self.0.borrow_mut().last_clock = time;
        time
    }

    fn await_ready(&mut self) -> Result<(), Breakdown> {
        self.await_enter("ready", &tr!(self, "Ready for the next message?", "Bereit für die nächste Meldung?"))
    }

    fn tries_again(&mut self) -> Result<bool, Breakdown> {
        self.confirm(
            "again",
            &tr!(
                self,
                "A message of this length was seen already. Send it again?",
                "Diese Länge gab es schon. Noch einmal senden?"
            ),
        )
    }

    fn skips_wait(&mut self, seconds: u32) -> Result<bool, Breakdown> {
        let minutes = seconds / 60;
        self.confirm("skip", &tr!(
            self,
            "A device may ignore telegrams for an hour after a correction. If this one does not, skip the wait of {minutes} min?",
            "Ein Gerät darf nach einer Korrektur eine Stunde lang Telegramme übergehen. Falls dieses das nicht tut: {minutes} min Wartezeit überspringen?",
        ))
    }

    fn cuts_wait_short(&mut self, seconds_left: i64) -> Result<bool, Breakdown> {
        self.confirm("early", &tr!(
            self,
            "Part 3 asks for {seconds_left} s more; wait, then type n. Or go on early? The protocol's first page will say so.",
            "Teil 3 verlangt noch {seconds_left} s; warten, dann n eingeben. Oder vorzeitig weiter? Das steht dann auf Seite 1 des Protokolls.",
        ))
    }
}

/// A sender behind an adapter, whose messages are journalled because it would not make them again.
pub(crate) struct Journalled {
    pub(crate) desk: Desk,
    pub(crate) sender: Box<dyn Adapter>,
}

impl Adapter for Journalled {
    fn call(&mut self, request: &Request) -> Result<Reply, Breakdown> {
        if !matches!(request, Request::Encrypt(_)) {
            return self.sender.call(request);
        }
        let produced = match self
            .desk
            .replay(|entry| if let Entry::Produced(produced) = entry { Some(produced.clone()) } else { None })
        {
            Some(produced) => produced,
            None => {
                let produced = match self.sender.call(request)? {
                    Reply::Message { message } => Ok(message),
                    Reply::Refused { refused } => Err(refused),
                    _ => return Err(Breakdown::new(BreakdownKind::Nonsense, "the sender gave no message")),
                };
                self.desk.record(Entry::Produced(produced.clone()));
                produced
            }
        };
        Ok(produced.map_or_else(|refused| Reply::Refused { refused }, |message| Reply::Message { message }))
    }
}
