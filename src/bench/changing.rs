//! What a tester can do at any time, whatever the open question is.

use std::path::{Path, PathBuf};

use super::replay::Reach;
use super::replay::journal::Attempt;
use super::saved::SavedRun;
use super::{Bench, BenchError, Devices, GivenAnswer, TypedLine};
use crate::report::picture::Picture;
use crate::result::CaseVerdict;
use crate::suite::case::Case;

impl Bench {
    /// Goes to a test. One that was left is continued, and one that is finished is repeated.
    pub(crate) fn start_test(&mut self, number: u8) -> Result<(), BenchError> {
        let test = self.test(number)?;
        self.change(|bench| {
            let run = &mut bench.state.run;
            if run.unfinished.as_ref().is_none_or(|attempt| attempt.id != test.id) {
                run.draft.clear();
            }
            let attempt = run.take_attempt(&test.id).unwrap_or_else(|| Attempt::new(&test.id));
            let is_repeat = !attempt.has_begun() && run.test(&test.id).lacks_cause();
            run.just_ended = None;
            run.switch_to(attempt);
            if is_repeat {
                bench.prepare_repeat();
            }
            Ok(())
        })
    }

    /// Gives up the attempt in progress, and starts the test anew.
    pub(crate) fn restart_test(&mut self, number: u8) -> Result<(), BenchError> {
        let test = self.test(number)?;
        self.change(|bench| {
            let attempt = bench.state.run.take_attempt(&test.id).unwrap_or_else(|| Attempt::new(&test.id));
            bench.state.run.just_ended = None;
            bench.give_up(&test, attempt);
            Ok(())
        })
    }

    /// The attempt whose answers can be corrected: the one in progress, or else the finished one.
    fn correctable(&self, test: &Case) -> Option<&Attempt> {
        let run = &self.state.run;
        let in_progress = run.attempt(&test.id).filter(|attempt| attempt.has_answer_from(0));
        in_progress.or_else(|| run.tests.get(&test.id)?.attempt.as_ref())
    }

    /// The answers in a test, in the order of its steps.
    pub(crate) fn answers(&mut self, number: u8) -> Vec<GivenAnswer> {
        let Ok(test) = self.test(number) else {
            return Vec::new();
        };
        match self.correctable(&test).cloned() {
            Some(attempt) => self.play(&test, &attempt, Reach::UpTo(usize::MAX)).1.given,
            None => Vec::new(),
        }
    }

    /// Asks a question again. The later answers stay if it is about an observation, and are dropped otherwise.
    pub(crate) fn correct(&mut self, number: u8, position: usize) -> Result<(), BenchError> {
        let test = self.test(number)?;
        let nothing_there = || BenchError::Refused(phrase!("bench.nothing_to_correct"));
        let mut attempt = self.correctable(&test).cloned().ok_or_else(nothing_there)?;
        if !attempt.reopen(position) {
            return Err(nothing_there());
        }
        self.change(|bench| {
            let run = &mut bench.state.run;
            run.take_attempt(&test.id);
            // A repeat that has sent nothing yet leaves the earlier result in force.
            if attempt.has_sent {
                let saved = run.test_mut(&test.id);
                (saved.result, saved.attempt, saved.cause_of_failure) = (None, None, None);
            }
            run.just_ended = None;
            run.draft.clear();
            run.switch_to(attempt);
            Ok(())
        })
    }

    /// Asks the test's last question again. Returns false if it has no answer yet.
    pub(crate) fn take_back(&mut self, number: u8) -> Result<bool, BenchError> {
        match self.correctable(&self.test(number)?).and_then(Attempt::last_answer) {
            Some(position) => self.correct(number, position).map(|()| true),
            None => Ok(false),
        }
    }

    /// Declares what the real devices can do. A test that would go another way with that must be made again.
    pub(crate) fn set_devices(&mut self, devices: Devices) -> Result<(), BenchError> {
        devices.check().map_err(BenchError::Refused)?;
        let Devices { sender, receiver, rics, has_fixed_clock } = devices;
        receiver.iter().try_for_each(|hello| self.check_given_setup(hello)).map_err(BenchError::Refused)?;
        let rics = if self.takes_rics() { rics } else { self.state.run.rics };
        let outcome = self.change(|bench| {
            let run = &bench.state.run;
            if (&run.sender, &run.receiver, run.rics, run.has_fixed_clock)
                == (&sender, &receiver, rics, has_fixed_clock)
            {
                return Ok(());
            }
            let courses_before: Vec<_> = bench.tests.clone().iter().map(|test| bench.course_of(test)).collect();
            let run = &mut bench.state.run;
            let is_only_renamed =
                run.is_same_but_for_names(&sender, &receiver) && run.has_fixed_clock == has_fixed_clock;
            run.has_fixed_clock = has_fixed_clock;
            (run.sender, run.receiver, run.rics, run.arrangement.ric) = (sender, receiver, rics, rics.first);
            run.draft.clear();
            bench.greet();
            if !is_only_renamed {
                bench.reopen_changed_tests(&courses_before);
            }
            Ok(())
        });
        if outcome.is_err() {
            self.greet();
        }
        outcome
    }

    /// What the runner makes of a test's journal with the present declarations, in a form that can be compared.
    fn course_of(&mut self, test: &Case) -> Option<String> {
        let attempt = self.correctable(test)?.clone();
        let (result, _) = self.play(test, &attempt, Reach::UpTo(usize::MAX));
        // With a setup, the result does not show the settings under which the receiver has earned it.
        let setup = self.setup().filter(|_| self.tested().has_receiver());
        let settings = setup.map(|it| (it.mode, it.expiry_seconds, it.on_expired, it.duplicate_seconds));
        serde_json::to_string(&(result, settings)).ok()
    }

    fn reopen_changed_tests(&mut self, courses_before: &[Option<String>]) {
        // The tests outside `--filter` cannot be compared, so none of them stays.
        let mut unchanged = Vec::new();
        for (test, before) in self.tests.clone().iter().zip(courses_before) {
            if before.is_some() && self.course_of(test) == *before {
                unchanged.push(test.id.clone());
            }
        }
        let run = &mut self.state.run;
        let begun: Vec<String> = run.attempts().map(|attempt| attempt.id.clone()).collect();
        for id in begun.iter().filter(|id| !unchanged.contains(id)) {
            if run.take_attempt(id).is_some_and(|attempt| attempt.has_sent) {
                run.test_mut(id).earlier_attempts.push(CaseVerdict::Error);
            }
        }
        for (_, saved) in run.tests.iter_mut().filter(|(id, _)| !unchanged.contains(id)) {
            saved.set_aside();
        }
        run.just_ended.take_if(|id| !unchanged.contains(id));
    }

    pub(crate) fn set_remark(&mut self, number: u8, remark: &str) -> Result<(), BenchError> {
        let id = self.test(number)?.id;
        self.annotate(|run| run.test_mut(&id).remark = remark.trim().to_owned())
    }

    /// Records how a test of class B is met.
    pub(crate) fn set_how_met(&mut self, number: u8, how: &str) -> Result<(), BenchError> {
        let id = self.test(number)?.id;
        self.annotate(|run| run.test_mut(&id).how_met = how.trim().to_owned())
    }

    /// Corrects why an earlier attempt was repeated. Attempts are counted from 0.
    pub(crate) fn set_cause(&mut self, number: u8, attempt: usize, cause: &str) -> Result<(), BenchError> {
        let id = self.test(number)?.id;
        if attempt >= self.state.run.test(&id).causes.len() {
            return Err(BenchError::Refused(phrase!("bench.nothing_to_correct")));
        }
        self.annotate(|run| run.test_mut(&id).causes[attempt] = cause.trim().to_owned())
    }

    pub(crate) fn set_cause_of_failure(&mut self, number: u8, cause: &str) -> Result<(), BenchError> {
        let test = self.test(number)?;
        if self.state_of(&test).cause_of_failure.is_none() {
            return Err(BenchError::Refused(phrase!("bench.nothing_to_correct")));
        }
        self.annotate(|run| run.test_mut(&test.id).cause_of_failure = Some(cause.trim().to_owned()))
    }

    /// A caption stays with its photo, whichever test that is moved to.
    pub(crate) fn set_caption(&mut self, photo: PathBuf, caption: &str) -> Result<(), BenchError> {
        self.annotate(|run| _ = run.captions.insert(photo, caption.trim().to_owned()))
    }

    pub(crate) fn caption(&self, photo: &Path) -> &str {
        self.state.run.captions.get(photo).map_or("", String::as_str)
    }

    /// Copies the picture into the output folder, and returns its path there.
    pub(crate) fn add_photo(&mut self, number: u8, picture: &Picture) -> Result<PathBuf, BenchError> {
        let id = self.test(number)?.id;
        let path = self.folder.keep_photo(&picture.jpeg)?;
        if !self.state.run.test(&id).photos.contains(&path) {
            self.annotate(|run| run.test_mut(&id).photos.push(path.clone()))?;
        }
        Ok(path)
    }

    /// Gives a test these photos, each of which must belong to a test already.
    pub(crate) fn set_photos(&mut self, number: u8, photos: Vec<PathBuf>) -> Result<(), BenchError> {
        let id = self.test(number)?.id;
        let is_known = |photo: &PathBuf| self.state.run.tests.values().any(|test| test.photos.contains(photo));
        if !photos.iter().all(is_known) {
            return Err(BenchError::Refused(phrase!("bench.no_such_photo")));
        }
        self.annotate(|run| run.test_mut(&id).photos = photos)
    }

    /// Saves the parts of an answer that are typed so far. They are dropped when the question is over.
    pub(crate) fn set_draft(&mut self, draft: Vec<TypedLine>) -> Result<(), BenchError> {
        self.annotate(|run| run.draft = draft)
    }

    /// Saves a change that leaves the open question as it is.
    pub(super) fn annotate(&mut self, change: impl FnOnce(&mut SavedRun)) -> Result<(), BenchError> {
        let mut run = self.state.run.clone();
        change(&mut run);
        self.folder.save(&run)?;
        self.state.run = run;
        Ok(())
    }
}
