use std::cell::RefCell;
use std::rc::Rc;

use tempfile::TempDir;

use super::replay::journal::Entry;
use super::*;
use crate::report::picture::Picture;
use crate::result::{CaseVerdict, Note, Verdict};
use crate::standards::boskrypt::message::Codec;
use crate::standards::boskrypt::receiver::Reaction;
use crate::suite;
use crate::support::wording::Language;

/// It keeps what has gone on air, and fails while `is_broken`.
#[derive(Clone, Default)]
pub(super) struct Air {
    sent: Rc<RefCell<Vec<String>>>,
    is_broken: Rc<RefCell<bool>>,
}

impl Transmitter for Air {
    fn send(&mut self, _: Address, message: &str, _: Signal, _: &Path) -> Result<(), Phrase> {
        if *self.is_broken.borrow() {
            return Err(Phrase::verbatim("broken"));
        }
        self.sent.borrow_mut().push(message.to_owned());
        Ok(())
    }

    fn way(&self) -> Way {
        Way::Program
    }
}

/// A front end for a real receiver.
struct Page {
    bench: Bench,
    air: Air,
    folder: TempDir,
}

pub(super) fn open(folder: &Path, air: &Air) -> Result<Bench, Phrase> {
    Bench::open(Provisions {
        folder: folder.to_owned(),
        arrangement: Arrangement { sender: None, receiver: Some(MANUAL.into()), seed: 1, ric: None, setup: None },
        adapters: Vec::new(),
        tests: suite::load_selected(&[], &["iop/*".into()]).unwrap(),
        setup: None,
        request: RunRequest::default(),
        transmitter: Box::new(air.clone()),
        signal: Signal { baud: 1200, inverted: false, level_percent: 50, lead_in_ms: 1500 },
        monitor: None,
    })
}

/// A receiver with these features.
fn receiver(features: &[&'static str]) -> Devices {
    Devices::new(Tested::Receiver, &features.iter().map(|&name| (name, "yes".into())).collect())
}

pub(super) fn pager() -> Devices {
    receiver(&["fast_text", "lock"])
}

fn reading(time: i64) -> Answer {
    Answer::Text(jiff::Timestamp::from_second(time).unwrap().strftime("%d.%m.%Y %H:%M UTC").to_string())
}

impl Page {
    /// It stands at the first message of test 1.
    fn new(devices: Devices) -> Page {
        let (folder, air) = (TempDir::new().unwrap(), Air::default());
        let mut page = Page { bench: open(folder.path(), &air).unwrap(), air, folder };
        page.bench.set_devices(devices).unwrap();
        page.go_to_test(1);
        page.air.sent.take();
        page
    }

    fn restarted(self) -> Page {
        let Page { bench, air, folder } = self;
        drop(bench);
        Page { bench: open(folder.path(), &air).unwrap(), air, folder }
    }

    fn question(&self) -> Question {
        self.bench.prompt().question.clone()
    }

    #[track_caller]
    fn answer(&mut self, answer: Answer) {
        self.bench.answer(self.bench.prompt().id, answer).unwrap();
    }

    /// Moves the journal of the test in progress into the past.
    fn let_pass(&mut self, seconds: i64) {
        for entry in &mut self.bench.state.run.unfinished.as_mut().unwrap().journal {
            match entry {
                Entry::Clock(time) => *time -= seconds,
                Entry::Question { topic: Topic::ReadClock, answer: Some(answer), .. } => {
                    *answer = reading(now() - seconds)
                }
                _ => {}
            }
        }
        self.bench.advance().unwrap();
    }

    /// The open question stays on the screen for so long.
    fn take_a_break(&mut self, seconds: i64) {
        let mut attempt = self.bench.state.run.unfinished.clone().unwrap();
        for entry in &mut attempt.journal {
            if let Entry::Clock(time) = entry {
                *time -= seconds;
            }
        }
        let open =
            self.bench.play(&self.bench.test(1).unwrap(), &attempt, replay::Reach::UpTo(usize::MAX)).1.stopped_at;
        self.bench.state.prompt.question = open.clone().unwrap().question;
        (self.bench.state.run.unfinished, self.bench.state.open) = (Some(attempt), open);
        assert!(self.bench.has_stale_message());
    }

    /// The answers that the open question suggests, the first one last.
    fn green_answers(&self) -> Vec<Answer> {
        let choices = self.bench.describe(&self.question(), Language::German).choices;
        choices.into_iter().filter(|choice| choice.is_usual).map(|choice| choice.answer).rev().collect()
    }

    /// Gives the usual answers until `is_there` holds, and returns how many that took.
    fn go_on_until(&mut self, is_there: impl Fn(&Prompt) -> bool) -> usize {
        let mut count = 0;
        while !is_there(self.bench.prompt()) {
            let answer = match self.question() {
                Question::Send(_) | Question::CheckSend(_) => Answer::Send,
                Question::Observe(observing) => {
                    self.green_answers().pop().unwrap_or(Answer::Reaction(observing.expected.usual))
                }
                Question::ReadClock { .. } => self.green_answers().pop().unwrap_or(reading(now())),
                Question::Wait { seconds, .. } => {
                    self.let_pass(seconds.into());
                    Answer::Done
                }
                Question::SkipWaits { .. } | Question::CheckArrival { .. } => Answer::Yes,
                Question::HowMet | Question::Cause => Answer::Text("Muster".into()),
                Question::Program { .. } => Answer::Done,
                other => panic!("a clean run does not ask {other:?}"),
            };
            self.answer(answer);
            count += 1;
        }
        count
    }

    fn go_to_test(&mut self, number: u8) {
        self.go_on_until(|prompt| prompt.test.as_ref().is_some_and(|test| test.number == number));
    }

    fn go_to_observation(&mut self) {
        self.go_on_until(|prompt| matches!(prompt.question, Question::Observe(_)));
    }

    fn fail_observation(&mut self) {
        let Question::Observe(observing) = self.question() else { panic!("{:?}", self.question()) };
        self.answer(Answer::Reaction(Reaction { alarm: !observing.expected.usual.alarm, ..Reaction::default() }));
        self.answer(Answer::Yes);
    }

    fn state(&self, number: u8) -> TestState {
        self.bench.tests().swap_remove(usize::from(number) - 1)
    }

    fn verdict(&self, number: u8) -> Option<CaseVerdict> {
        self.state(number).result.map(|result| result.verdict)
    }

    fn messages_sent(&self) -> usize {
        self.air.sent.borrow().len()
    }
}

#[test]
fn a_pager_that_is_programmed_once_passes_with_the_suggested_answers() {
    let mut page = Page::new(pager());
    let count = page.go_on_until(|prompt| prompt.question == Question::Overview);
    // The forms, the programming, the check and the PDF take ten more, and the aim is 90.
    assert!(count <= 80, "{count}");
    let result = page.bench.result();
    // One telegram beyond the 36 messages of the tests sets the clock back.
    assert_eq!((result.iop, result.count(CaseVerdict::Pass), page.messages_sent()), (Verdict::Pass, 12, 37));
    assert!(result.cases.iter().all(|case| case.notes.is_empty()));
    assert_eq!(result.bench.unwrap().programmings, 1);
    // The readings that measure the clock are not among those of the test.
    assert_eq!([4, 8].map(|at| result.cases[at].tester.clock_readings.len()), [0, 7]);
}

#[rstest::rstest]
fn no_reaction_to_a_clock_probe_is_suggested(#[values("yes", "no")] is_siren: &str) {
    let stated = [("siren", is_siren.into()), ("clock_readout", "no".into())].into();
    let mut page = Page::new(Devices::new(Tested::Receiver, &stated));
    page.bench.start_test(9).unwrap();
    page.go_to_observation();
    let step = page.bench.describe(&page.question(), Language::German);
    assert!(step.heading.contains("Uhrprobe") && step.hints[0].contains("Eine Uhrprobe ist"));
    assert_eq!((step.choices.len(), page.green_answers(), step.pager.is_none()), (2, vec![], true));
}

#[test]
fn a_corrected_measurement_drops_the_messages_that_were_stamped_by_it() {
    let mut page = Page::new(pager());
    page.bench.start_test(5).unwrap();
    page.go_on_until(|prompt| matches!(prompt.question, Question::Wait { .. }));
    let measurement = page.bench.answers(5)[0].position;
    page.bench.correct(5, measurement).unwrap();
    page.answer(reading(now() - 300));
    assert!(matches!(page.question(), Question::Send(Sending { turn: Turn::Step { number: 1, .. }, .. })));
}

#[test]
fn neither_a_double_click_nor_a_restart_sends_twice() {
    let mut page = Page::new(pager());
    let id = page.bench.prompt().id;
    assert_eq!([(); 2].map(|()| page.bench.answer(id, Answer::Send)), [Ok(()), Err(BenchError::Stale)]);
    let asked = page.question();
    let mut page = page.restarted();
    assert_eq!(page.question(), Question::SoftwareChanged { declared: None });
    page.answer(Answer::No);
    assert_eq!((page.question(), page.messages_sent()), (asked, 1));
}

#[test]
fn a_message_that_the_transmitter_failed_at_is_not_on_record() {
    let mut page = Page::new(pager());
    page.air.is_broken.replace(true);
    assert!(matches!(page.bench.answer(page.bench.prompt().id, Answer::Send), Err(BenchError::Failed(_))));
    assert!(matches!(page.restarted().question(), Question::Send(_)));
}

#[test]
fn a_message_that_has_waited_too_long_gets_a_new_timestamp() {
    let mut page = Page::new(pager());
    let age = |message: &str| now() - Codec::STANDARD.peek_iv(message).unwrap().time;
    page.take_a_break(3600);
    page.bench.freshen_message().unwrap();
    let Question::Send(to_copy) = page.question() else { panic!("{:?}", page.question()) };
    assert!(age(&to_copy.message) < 1800 && !page.bench.has_stale_message());
    page.take_a_break(3600);
    page.answer(Answer::Send);
    assert!(age(&page.air.sent.borrow()[0]) < 1800);
}

#[test]
fn an_observation_in_a_finished_test_is_corrected_without_sending_again() {
    let mut page = Page::new(pager());
    page.bench.start_test(7).unwrap();
    page.go_to_observation();
    page.fail_observation();
    page.go_to_test(1);
    // Test 1 begins by ending the lock.
    page.go_on_until(|prompt| matches!(prompt.question, Question::Send(_)));
    assert!(matches!(page.question(), Question::Send(sending) if sending.text.starts_with("ENTSPERR=")));
    page.go_to_observation();
    assert_eq!((page.verdict(7), page.messages_sent()), (Some(CaseVerdict::Fail), 4));

    let answers = page.bench.answers(7);
    let slip = answers.iter().find(|given| matches!(given.answer, Answer::Reaction(_))).unwrap();
    page.bench.correct(7, slip.position).unwrap();
    assert_eq!(page.verdict(7), None);
    page.go_to_test(1);
    assert_eq!((page.verdict(7), page.messages_sent()), (Some(CaseVerdict::Pass), 4));
    assert_eq!(page.state(7).result.unwrap().notes, [Note::AnswerCorrected]);
    assert!(matches!(page.question(), Question::Observe(_)));
}

#[test]
fn a_test_that_was_left_for_another_starts_anew_and_keeps_its_failure_on_record() {
    let mut page = Page::new(pager());
    page.bench.start_test(7).unwrap();
    page.go_to_observation();
    page.fail_observation();
    page.bench.start_test(2).unwrap();
    page.go_to_test(7);
    assert_eq!(page.state(7).earlier_attempts, [CaseVerdict::Fail]);
    assert_eq!(page.question(), Question::SoftwareChanged { declared: None });
}

#[test]
fn a_clock_that_another_test_has_set_back_is_not_read_for_test_9() {
    let mut page = Page::new(pager());
    page.bench.start_test(9).unwrap();
    page.go_on_until(|prompt| matches!(prompt.question, Question::ReadClock { expected: Some(_), .. }));
    page.bench.start_test(2).unwrap();
    page.go_to_test(9);
    assert_eq!((page.question(), page.state(9).earlier_attempts), (Question::Cause, vec![CaseVerdict::Error]));
}

#[test]
fn a_repeat_leaves_the_result_in_force_until_it_sends_and_warns_of_the_duplicate() {
    let mut page = Page::new(pager());
    page.go_to_test(2);
    page.bench.start_test(1).unwrap();
    assert_eq!(page.question(), Question::Cause);
    page.go_on_until(|prompt| matches!(prompt.question, Question::Send(_)));
    assert!(matches!(page.question(), Question::Send(Sending { suppressed_until: Some(_), .. })));
    assert_eq!(page.verdict(1), Some(CaseVerdict::Pass));
    page.answer(Answer::Send);
    let case = page.bench.result().cases.swap_remove(0);
    assert!(!case.was_reached());
    assert_eq!((case.earlier_attempts, case.tester.causes), (vec![CaseVerdict::Pass], vec!["Muster".to_owned()]));
    // The text went out in spite of the warning, so silence is neither suggested against nor held against the device.
    assert_eq!(page.green_answers(), []);
    page.answer(Answer::Reaction(Reaction::default()));
    assert_eq!(page.verdict(1), Some(CaseVerdict::Error));
}

#[test]
fn a_missed_interval_is_said_at_once_and_the_test_can_start_again() {
    for repeats in [true, false] {
        let mut page = Page::new(pager());
        page.bench.start_test(4).unwrap();
        page.go_on_until(|prompt| {
            matches!(prompt.question, Question::Send(Sending { turn: Turn::Step { number: 2, .. }, .. }))
        });
        page.let_pass(40);
        page.answer(Answer::Send);
        assert!(matches!(page.question(), Question::MissedInterval { late_seconds: 10.. }));
        page.answer(if repeats { Answer::Yes } else { Answer::No });
        page.go_to_observation();
        assert_eq!(page.messages_sent(), if repeats { 6 } else { 4 });
        page.go_to_test(1);
        assert_eq!(page.state(4).result.unwrap().notes.contains(&Note::TimingDeviated), !repeats);
    }
}

#[test]
fn a_lock_that_erases_the_keys_comes_last_and_a_repeat_after_it_asks_for_them() {
    let mut page = Page::new(receiver(&["lock", "lock_erases_keys"]));
    page.go_to_test(7);
    assert_eq!(page.verdict(11), Some(CaseVerdict::Pass));
    page.go_on_until(|prompt| prompt.question == Question::Overview);
    assert_eq!((page.verdict(8), page.bench.state.run.facts.programmings), (Some(CaseVerdict::Pass), 1));

    page.bench.start_test(1).unwrap();
    page.answer(Answer::Text("Muster".into()));
    let Question::Program { settings } = page.question() else { panic!("{:?}", page.question()) };
    let is_lost = |setting: &Setting| matches!(setting, Setting::Unlocked | Setting::Key { .. });
    assert!(settings.iter().all(|line| line.is_changed == is_lost(&line.setting)));
    page.answer(Answer::Done);
    assert!(matches!(page.question(), Question::Send(sending) if sending.text.starts_with("abc")));
}

#[test]
fn corrected_abilities_reopen_only_the_tests_that_they_change() {
    let mut page = Page::new(receiver(&[]));
    page.go_to_test(2);
    page.bench.start_test(7).unwrap();
    assert_eq!(page.verdict(7), Some(CaseVerdict::NotApplicable));
    page.bench.set_devices(pager()).unwrap();
    assert_eq!([page.verdict(1), page.verdict(7)], [Some(CaseVerdict::Pass), None]);
    page.bench.set_devices(receiver(&["fast_text", "lock", "crypto_only"])).unwrap();
    assert_eq!((page.verdict(1), page.state(1).earlier_attempts), (None, vec![CaseVerdict::Pass]));
}

#[test]
fn photos_move_between_tests_and_no_other_file_becomes_one() {
    let mut page = Page::new(pager());
    page.go_to_test(3);
    let id = page.bench.prompt().id;
    let photo = page.bench.add_photo(1, &Picture { jpeg: vec![1].into(), width: 1, height: 1 }).unwrap();
    page.bench.set_photos(2, vec![photo]).unwrap();
    page.bench.set_photos(1, Vec::new()).unwrap();
    assert!(page.bench.set_photos(1, vec!["bench.json".into()]).is_err());
    assert_eq!(page.bench.prompt().id, id);
    let page = page.restarted();
    assert_eq!([1, 2, 3].map(|number| page.state(number).lacks_photo), [true, false, false]);
}

#[test]
fn a_folder_has_one_bench_at_a_time() {
    let page = Page::new(pager());
    assert_eq!(open(page.folder.path(), &page.air).err().unwrap().kind, "bench.in_use");
}
