//! Describes the open question in the parts that the page can draw. A new kind of question needs only an arm here.

mod messages;
mod parts;

use std::time::Duration;

use jiff::Timestamp;
use jiff::tz::TimeZone;
pub(super) use parts::Step;
use parts::{Builder, Download, SettingRow};

use crate::bench::{Answer, Bench, Concern, KEY_FILE, Prompt, Question, Setting, SettingLine};
use crate::support::wording::Language;

/// `waiting` is how long the question has been open.
pub(super) fn of(bench: &Bench, waiting: Duration, language: Language) -> Step {
    let prompt = bench.prompt();
    let step = Step {
        id: prompt.id,
        kind: serde_json::json!(prompt.question)["kind"].as_str().unwrap_or_default().to_owned(),
        test: prompt.test.as_ref().map(|test| test.number),
        heading: prompt.question.phrase().in_words(language),
        ..Step::default()
    };
    let mut builder = Builder { step, language };
    builder.describe(bench, waiting);
    builder.step
}

impl Builder {
    fn describe(&mut self, bench: &Bench, waiting: Duration) {
        let Prompt { test, question, .. } = bench.prompt();
        if test.as_ref().is_some_and(|test| test.sends_all_first)
            && matches!(question, Question::Send(_) | Question::Trigger(_))
        {
            self.hint(phrase!("bench.all_first"));
        }
        match question {
            Question::Devices => self.hint(phrase!("web.devices_hint")),
            Question::SoftwareChanged { declared } => {
                self.heading(phrase!("web.software_heading"));
                if declared.is_none() {
                    self.hint(phrase!("web.software_hint"));
                    self.usual_choice(phrase!("web.software_same"), Answer::No);
                } else {
                    self.warning(question.phrase());
                }
                let consequence = self.words(phrase!("web.software_consequence"));
                self.choice(phrase!("web.software_changed"), Answer::Yes).consequence = Some(consequence);
            }
            Question::Cause => {
                self.heading(phrase!("web.cause_heading"));
                self.hint(phrase!("web.cause_hint"));
                self.entry(phrase!("web.cause"), phrase!("web.go_on"));
            }
            Question::HowMet => {
                self.heading(phrase!("web.how_met_heading"));
                self.hint(phrase!("web.how_met_hint"));
                self.entry(phrase!("web.how_met"), phrase!("web.go_on"));
            }
            Question::Program { settings } => self.program(settings),
            Question::Send(sending) => self.send(sending, bench.transmits()),
            Question::Trigger(alarm) => self.trigger(alarm, bench.has_monitor()),
            Question::Observe(observing) => self.observe(observing),
            Question::SendAgain => {
                self.usual_choice(phrase!("web.send_again"), Answer::Yes);
                self.choice(phrase!("web.do_not_send_again"), Answer::No);
            }
            Question::ReadClock { accept_new_time, expected } => {
                self.read_clock(*accept_new_time, expected.map(|time| time + waiting.as_secs() as i64));
            }
            Question::SkipWaits { seconds } => {
                self.heading(phrase!("web.skip_heading"));
                self.hint(phrase!("web.skip_hint", minutes = seconds / 60));
                self.usual_choice(phrase!("web.skip"), Answer::Yes);
                self.choice(phrase!("web.do_not_skip"), Answer::No);
            }
            Question::Wait { until, .. } => {
                self.countdown(Some(*until), None);
                if Timestamp::now().as_second() < *until {
                    self.choice(phrase!("web.cut_wait_short"), Answer::Done);
                } else {
                    self.usual_choice(phrase!("web.go_on"), Answer::Done);
                }
            }
            Question::MissedInterval { late_seconds } => {
                self.heading(phrase!("web.missed_heading", seconds = *late_seconds));
                self.warning(phrase!("web.missed_hint"));
                self.usual_choice(phrase!("web.repeat"), Answer::Yes);
                self.choice(phrase!("web.go_on_anyway"), Answer::No);
            }
            Question::Confirm { concerns } => self.confirm(concerns),
            Question::Overview => self.hint(phrase!("web.overview_hint")),
            Question::Halted { reason } => {
                self.heading(phrase!("web.halted"));
                self.warning(reason.clone());
            }
        }
    }

    fn program(&mut self, settings: &[SettingLine]) {
        self.heading(phrase!("web.program"));
        for SettingLine { setting, is_changed } in settings {
            let (text, key) = match setting {
                Setting::Key { address, key } => (phrase!("web.key_for", address = address.to_string()), Some(key)),
                Setting::TextKeys { ric, count, mapping, .. } => {
                    self.step.download = Some(Download { label: self.words(phrase!("web.key_file")), path: KEY_FILE });
                    let (ric, count, mapping) = (*ric, *count, mapping.clone());
                    (Setting::TextKeys { ric, count, file: KEY_FILE.into(), mapping }.phrase(), None)
                }
                other => (other.phrase(), None),
            };
            self.step.settings.push(SettingRow { text: self.words(text), is_changed: *is_changed, key: key.cloned() });
        }
        self.usual_choice(phrase!("web.programmed"), Answer::Done);
    }

    /// `expected` is what a right clock shows now, in Unix seconds.
    fn read_clock(&mut self, must_accept_time: bool, expected: Option<i64>) {
        self.heading(phrase!("web.clock_heading"));
        if must_accept_time {
            self.warning(phrase!("bench.accept_time"));
        }
        self.hint(phrase!("bench.clock_form"));
        if let Some(time) = expected.and_then(|time| Timestamp::from_second(time).ok()) {
            let reading = time.to_zoned_datetime(TimeZone::system()).strftime("%d.%m.%Y %H:%M").to_string();
            self.clock_display(&reading);
            self.usual_choice(phrase!("web.clock_shows", reading = &reading), Answer::Text(reading));
            self.entry(phrase!("web.clock_other"), phrase!("web.take"));
        } else {
            self.entry(phrase!("web.clock"), phrase!("web.go_on"));
        }
    }

    /// The safe answer comes first, where the button of the question before stood.
    fn confirm(&mut self, concerns: &[Concern]) {
        for concern in concerns {
            if let Concern::Fails { got, wanted } = concern {
                self.warning(phrase!("web.would_fail"));
                self.fact(phrase!("web.got"), got.clone());
                self.fact(phrase!("web.wanted"), wanted.clone());
            } else {
                self.warning(concern.phrase());
            }
        }
        if matches!(concerns, [Concern::WaitNotOver { .. }]) {
            self.usual_choice(phrase!("web.keep_waiting"), Answer::No);
            self.choice(phrase!("web.go_on_early"), Answer::Yes);
        } else {
            self.heading(phrase!("web.confirm_heading"));
            self.usual_choice(phrase!("web.ask_again"), Answer::No);
            self.choice(phrase!("web.confirmed"), Answer::Yes);
        }
    }
}
