//! The one description of each question: its words, what it shows, and the answers that it offers.

use jiff::Timestamp;

use super::explain::Explanation;
use super::step::{Countdown, Input, Pager, Step};
use super::{Answer, Concern, ExpectedClock, Question, words};
use crate::bench::Bench;
use crate::result::Role;
use crate::standards::boskrypt::receiver::Reaction;
use crate::support::phrase::Phrase;
use crate::support::wording::Language;

impl Bench {
    pub(crate) fn describe(&self, question: &Question, language: Language) -> Step {
        let mut step = Step::new(language);
        step.describe(self, question);
        step
    }
}

impl Step {
    fn describe(&mut self, bench: &Bench, question: &Question) {
        match question {
            Question::Devices => {
                self.heading(phrase!("question.devices_heading"));
                self.input = Input::Devices;
            }
            Question::SoftwareChanged { declared } => self.software_changed(declared.clone()),
            Question::VersionChanged { role, before, now } => self.version_changed(*role, before, now),
            Question::FailureCause => {
                self.heading(phrase!("question.failure_cause_heading"));
                self.hint(phrase!("question.failure_cause_hint"));
                self.offer_sheet(bench);
                self.entry(Input::Remark, phrase!("question.cause"), phrase!("question.go_on"));
            }
            Question::RepeatNow => {
                self.heading(phrase!("question.repeat_now_heading"));
                self.hint(phrase!("question.repeat_now_hint"));
                self.usual_choice(phrase!("question.repeat"), Answer::Yes).restart = Some(phrase!("question.repeated"));
                self.choice(phrase!("question.go_on_failed"), Answer::No);
            }
            Question::Cause => {
                self.heading(phrase!("question.cause_heading"));
                self.hint(phrase!("question.cause_hint"));
                self.entry(Input::Remark, phrase!("question.cause"), phrase!("question.go_on"));
            }
            Question::HowMet => {
                self.heading(phrase!("question.how_met_heading"));
                self.hint(phrase!("question.how_met_hint"));
                self.entry(Input::Remark, phrase!("question.how_met"), phrase!("question.go_on"));
            }
            Question::Program { settings } => self.program(settings, bench),
            Question::CheckSend(message) => self.check_send(message, bench),
            Question::CheckTrigger(alarm) => self.check_trigger(alarm, bench),
            Question::CheckArrival { text, is_siren } => self.check_arrival(text, *is_siren),
            Question::CheckFailed { trouble } => self.check_failed(*trouble, bench),
            Question::Send(sending) => self.send(sending, bench),
            Question::Trigger(alarm) => self.trigger(alarm, bench),
            Question::Observe(observing) => self.observe(observing, bench),
            Question::SendAgain => {
                self.heading(phrase!("question.send_again_heading"));
                self.usual_choice(phrase!("question.send_again"), Answer::Yes);
                self.choice(phrase!("question.do_not_send_again"), Answer::No);
            }
            Question::ReadClock { accept_new_time, expected } => {
                self.read_clock(*accept_new_time, expected.map(ExpectedClock::readings).unwrap_or_default());
            }
            Question::SkipWaits { seconds } => {
                self.heading(phrase!("question.skip_heading"));
                self.hint(phrase!("question.skip_hint", minutes = seconds / 60));
                self.usual_choice(phrase!("question.skip"), Answer::Yes);
                self.choice(phrase!("question.do_not_skip"), Answer::No);
            }
            Question::Wait { seconds, until } => {
                self.heading(phrase!(
                    "question.wait_heading",
                    minutes = seconds.div_ceil(60),
                    until = words::time_of_day(*until)
                ));
                self.countdown = Some(Countdown { earliest: Some(*until), latest: None });
                if Timestamp::now().as_second() < *until {
                    self.choice(phrase!("question.cut_wait_short"), Answer::Done);
                } else {
                    self.usual_choice(phrase!("question.go_on"), Answer::Done);
                }
            }
            Question::MissedInterval { late_seconds } => {
                self.heading(phrase!("question.missed_heading", seconds = *late_seconds));
                self.warning(phrase!("question.missed_hint"));
                self.usual_choice(phrase!("question.repeat"), Answer::Yes).restart = Some(phrase!("question.repeated"));
                self.choice(phrase!("question.go_on_anyway"), Answer::No);
            }
            Question::Confirm { concerns } => self.confirm(concerns),
            Question::Overview => {
                self.heading(phrase!("question.overview_heading"));
                self.input = Input::Overview;
            }
            Question::Halted { reason } => {
                self.heading(phrase!("question.halted"));
                self.warning(reason.clone());
                self.input = Input::Nothing;
            }
        }
        if question.is_too_soon() {
            self.choices.iter_mut().for_each(|choice| choice.is_usual = false);
        }
    }

    /// `declared` says how an adapter's `hello` has changed, and then it cannot be the same software.
    fn software_changed(&mut self, declared: Option<Phrase>) {
        if let Some(change) = declared {
            self.heading(phrase!("question.declared_change_heading"));
            self.warning(phrase!("question.declared_change", change));
        } else {
            self.heading(phrase!("question.software_heading"));
            self.hint(phrase!("question.software_hint"));
            self.usual_choice(phrase!("question.software_same"), Answer::No);
        }
        self.start_over_choice(phrase!("question.software_changed"), phrase!("question.software_consequence"));
    }

    /// Neither answer is suggested, because the convenient one would keep results that do not hold.
    fn version_changed(&mut self, role: Role, before: &str, now: &str) {
        let side = words::side(role);
        self.heading(phrase!("question.version_heading"));
        self.warning(phrase!("question.version_changed", side, before, now));
        self.hint(phrase!("question.version_hint"));
        self.choice(phrase!("question.version_typo"), Answer::No);
        self.start_over_choice(phrase!("question.version_new"), phrase!("question.version_consequence"));
    }

    fn start_over_choice(&mut self, label: Phrase, consequence: Phrase) {
        let consequence = self.words(consequence);
        let changed = self.choice(label, Answer::Yes);
        (changed.consequence, changed.restart) = (Some(consequence), Some(phrase!("question.started_over")));
    }

    /// `readings` are the ways in which a right clock may show its time now.
    fn read_clock(&mut self, must_accept_time: bool, readings: Vec<String>) {
        self.heading(phrase!("question.clock_heading"));
        if must_accept_time {
            self.warning(phrase!("question.accept_time"));
        }
        self.hint(phrase!("question.clock_form"));
        if readings.is_empty() {
            self.hint(phrase!("question.clock_unjudged"));
            return self.entry(Input::Line, phrase!("question.clock"), phrase!("question.go_on"));
        }
        if readings.len() > 1 {
            self.hint(phrase!("question.winter_or_summer"));
        }
        self.clock_display(self.words(phrase!("common.one_of", items = readings.clone())));
        for reading in readings {
            self.usual_choice(phrase!("question.clock_shows", reading = &reading), Answer::Text(reading));
        }
        self.entry(Input::Line, phrase!("question.clock_other"), phrase!("question.take"));
    }

    pub(super) fn clock_display(&mut self, shown: String) {
        let reaction = Reaction { display: Some(shown), ..Reaction::default() };
        let caption = self.words(phrase!("question.expected_clock"));
        self.pager = Some(Pager { caption, reaction, is_start_only: false, is_siren: false });
    }

    /// The safe answer comes first, where the button of the question before stood.
    fn confirm(&mut self, concerns: &[Concern]) {
        self.input = Input::Confirmation;
        for concern in concerns.iter().cloned() {
            let warning = match concern {
                Concern::Fails(Explanation { what, comparison, advice }) => {
                    if let Some((got, wanted)) = comparison {
                        self.fact(phrase!("question.got"), got);
                        self.fact(phrase!("question.wanted"), wanted);
                    }
                    self.hint(advice);
                    phrase!("question.would_fail", what)
                }
                Concern::FailsAgain => phrase!("question.would_fail_again"),
                Concern::Doubtful { why } => phrase!("question.doubtful", why),
                Concern::OddClock { ahead_seconds } => {
                    phrase!("question.odd_clock", clock = words::wrong_clock(Role::Receiver, ahead_seconds))
                }
                Concern::WaitNotOver { seconds_left } => phrase!("question.wait_not_over", seconds = seconds_left),
            };
            self.warning(warning);
        }
        if matches!(concerns, [Concern::WaitNotOver { .. }]) {
            self.heading(phrase!("question.early_heading"));
            self.usual_choice(phrase!("question.keep_waiting"), Answer::No);
            self.choice(phrase!("question.go_on_early"), Answer::Yes);
        } else {
            self.heading(phrase!("question.confirm_heading"));
            self.usual_choice(phrase!("question.ask_again"), Answer::No);
            self.choice(phrase!("question.confirmed"), Answer::Yes);
        }
    }
}
