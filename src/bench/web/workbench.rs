//! The one owner of the run. Requests reach it as jobs, so no two of them change the run at once.

use std::panic::{self, AssertUnwindSafe};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError, Sender};
use std::time::Duration;

use hyper::StatusCode;
use serde::Deserialize;

use super::Workplace;
use super::http::Refusal;
use super::report::Written;
use crate::bench::{Answer, Bench, BenchError, Tested};
use crate::support::phrase::Phrase;
use crate::support::wording::Language;

/// How often the monitor is asked for a message.
const MONITOR_POLL: Duration = Duration::from_millis(200);

type Job = Box<dyn FnOnce(&mut Workbench) + Send>;

/// Lets the server's threads have work done on the workbench.
pub(super) struct Remote(Sender<Job>);

impl Remote {
    pub(super) fn new() -> (Remote, Receiver<Job>) {
        let (sender, jobs) = mpsc::channel();
        (Remote(sender), jobs)
    }

    pub(super) fn call<T: Send + 'static>(
        &self,
        job: impl FnOnce(&mut Workbench) -> Result<T, Refusal> + Send + 'static,
    ) -> Result<T, Refusal> {
        let (reply, replied) = mpsc::channel();
        // If the workbench is gone or the job panics, the job is dropped, and the wait below ends at once.
        let _ = self.0.send(Box::new(move |workbench| drop(reply.send(job(workbench)))));
        replied
            .recv()
            .unwrap_or_else(|_| Err(Refusal(StatusCode::INTERNAL_SERVER_ERROR, phrase!("web.internal_error"))))
    }
}

pub(super) struct Workbench<'a> {
    pub(super) workplace: &'a dyn Workplace,
    /// There is none until the tester has filled in the forms.
    pub(super) bench: Option<Bench>,
    pub(super) monitor_error: Option<Phrase>,
    pub(super) written: Option<Written>,
}

/// A change of where the run goes on.
#[derive(Deserialize)]
#[serde(rename_all = "snake_case")]
pub(super) enum Move {
    Start,
    Restart,
    TakeBack,
    /// Reopens the answer at this position.
    Correct(usize),
}

impl From<BenchError> for Refusal {
    fn from(error: BenchError) -> Refusal {
        match error {
            BenchError::Stale => Refusal(StatusCode::CONFLICT, phrase!("web.stale")),
            BenchError::Refused(why) => why.into(),
            BenchError::Failed(why) => Refusal(StatusCode::INTERNAL_SERVER_ERROR, why),
        }
    }
}

impl From<anyhow::Error> for Refusal {
    fn from(error: anyhow::Error) -> Refusal {
        Refusal(StatusCode::INTERNAL_SERVER_ERROR, phrase!("web.failed", why = format!("{error:#}")))
    }
}

impl<'a> Workbench<'a> {
    pub(super) fn open(workplace: &'a dyn Workplace) -> anyhow::Result<Workbench<'a>> {
        let bench = workplace.resume()?;
        let mut workbench = Workbench { workplace, bench, monitor_error: None, written: None };
        workbench.show_details_to_bench();
        Ok(workbench)
    }

    /// Carries out jobs, listens to the monitor and ends waits, until the server has ended.
    pub(super) fn work(mut self, jobs: &Receiver<Job>) -> anyhow::Result<()> {
        loop {
            match jobs.recv_timeout(MONITOR_POLL) {
                Ok(job) => self.carry_out(job)?,
                Err(RecvTimeoutError::Timeout) => {}
                Err(RecvTimeoutError::Disconnected) => break,
            }
            if let Some(Err(error)) = self.bench.as_mut().map(Bench::poll_monitor) {
                self.monitor_error = Some(error.phrase());
            }
            // If that cannot be saved, the tester's own click will say why.
            let _ = self.bench.as_mut().map(Bench::end_wait);
        }
        // As in the terminal, the folder then holds a test report that shows the run as it stands.
        if self.bench.is_some() {
            self.write_report().map_err(|Refusal(_, why)| anyhow::anyhow!(why.in_words(Language::of_user())))?;
        }
        Ok(())
    }

    /// A panic may leave the run half changed, so it is opened again as it was last saved.
    fn carry_out(&mut self, job: Job) -> anyhow::Result<()> {
        if panic::catch_unwind(AssertUnwindSafe(|| job(self))).is_err() {
            // The old run must give up the folder's lock first.
            self.bench = None;
            *self = Workbench::open(self.workplace)?;
        }
        Ok(())
    }

    /// What the tester can still choose. Once a run has begun, that is only what it tests.
    pub(super) fn can_be_tested(&self) -> Vec<Tested> {
        let mut choices = self.workplace.can_be_tested();
        choices.retain(|&tested| self.bench.as_ref().is_none_or(|bench| bench.tested() == tested));
        choices
    }

    pub(super) fn bench(&mut self) -> Result<&mut Bench, Refusal> {
        self.bench.as_mut().ok_or(Refusal(StatusCode::CONFLICT, phrase!("web.no_run")))
    }

    /// The run, if `prompt` is still its open question. If not, the request comes twice or from a tab that is behind.
    pub(super) fn bench_at(&mut self, prompt: u64) -> Result<&mut Bench, Refusal> {
        let bench = self.bench()?;
        if bench.prompt().id == prompt { Ok(bench) } else { Err(BenchError::Stale.into()) }
    }

    pub(super) fn answer(&mut self, prompt: u64, answer: Answer) -> Result<(), Refusal> {
        Ok(self.bench()?.answer(prompt, answer)?)
    }

    pub(super) fn move_to(&mut self, prompt: u64, test: u8, step: Move) -> Result<(), Refusal> {
        let bench = self.bench_at(prompt)?;
        match step {
            Move::Start => bench.start_test(test)?,
            Move::Restart => bench.restart_test(test)?,
            Move::Correct(position) => bench.correct(test, position)?,
            Move::TakeBack => {
                if !bench.take_back(test)? {
                    return Err(phrase!("web.nothing_to_take_back").into());
                }
            }
        }
        Ok(())
    }

    /// Makes room for a new run. The old one is kept with a test report that shows how far it got.
    pub(super) fn put_away(&mut self, prompt: u64) -> Result<(), Refusal> {
        self.bench_at(prompt)?;
        self.write_report()?;
        let moved = self.workplace.put_away();
        (self.bench, self.written, self.monitor_error) = (None, None, None);
        if moved.is_err() {
            self.bench = self.workplace.resume()?;
        }
        moved?;
        self.turn_forms_to_next_run()
    }
}
