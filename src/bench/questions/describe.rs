//! The one description of each question: its words, what it shows, and the answers that it offers.

use jiff::Timestamp;
use jiff::tz::TimeZone;

use super::explain::Explanation;
use super::step::{Countdown, Download, Input, Pager, SettingRow, Step};
use super::{Answer, Concern, Question, words};
use crate::bench::{Bench, KEY_FILE, Setting, SettingLine};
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
            Question::Program { settings } => self.program(settings),
            Question::Send(sending) => self.send(sending, bench),
            Question::Trigger(alarm) => self.trigger(alarm, bench),
            Question::Observe(observing) => self.observe(observing),
            Question::SendAgain => {
                self.heading(phrase!("question.send_again_heading"));
                self.usual_choice(phrase!("question.send_again"), Answer::Yes);
                self.choice(phrase!("question.do_not_send_again"), Answer::No);
            }
            Question::ReadClock { accept_new_time, expected, last } => {
                let readings = expected.map(|clock| last.ways_to_show(clock.time(), &TimeZone::system()));
                self.read_clock(*accept_new_time, readings.unwrap_or_default());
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
        let side = if role.sends() { phrase!("question.of_sender") } else { phrase!("question.of_receiver") };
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

    fn program(&mut self, settings: &[SettingLine]) {
        self.heading(phrase!("question.program"));
        for SettingLine { setting, is_changed } in settings {
            if let Setting::TextKeys { .. } = setting {
                self.download = Some(Download { label: self.words(phrase!("question.key_file")), path: KEY_FILE });
            }
            let key = if let Setting::Key { key, .. } = setting { Some(key.clone()) } else { None };
            self.settings.push(SettingRow { text: self.words(setting.phrase()), is_changed: *is_changed, key });
        }
        self.usual_choice(phrase!("question.programmed"), Answer::Done);
    }

    /// `readings` are the ways in which a right clock may show its time now.
    fn read_clock(&mut self, must_accept_time: bool, readings: Vec<String>) {
        self.heading(phrase!("question.clock_heading"));
        if must_accept_time {
            self.warning(phrase!("question.accept_time"));
        }
        self.hint(phrase!("question.clock_form"));
        if readings.is_empty() {
            return self.entry(Input::Line, phrase!("question.clock"), phrase!("question.go_on"));
        }
        if readings.len() > 1 {
            self.hint(phrase!("question.winter_or_summer"));
        }
        let either = phrase!("common.one_of", items = readings.clone());
        let reaction = Reaction { display: Some(self.words(either)), ..Reaction::default() };
        let caption = self.words(phrase!("question.expected"));
        self.pager = Some(Pager { caption, reaction, is_start_only: false, is_siren: false });
        for reading in readings {
            self.usual_choice(phrase!("question.clock_shows", reading = &reading), Answer::Text(reading));
        }
        self.entry(Input::Line, phrase!("question.clock_other"), phrase!("question.take"));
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
