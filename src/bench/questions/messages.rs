//! The descriptions of the questions about one message: sending it, triggering it on a real sender, and observing it.

use super::step::{Choice, Countdown, Input, Pager, Step};
use super::words::{self, time_of_day};
use super::{Alarm, Answer, Expected, ExpectedClock, Observing, Sending, Series, Turn};
use crate::bench::{Bench, Tested};
use crate::result::Purpose;
use crate::standards::boskrypt::address::{Address, Sub};
use crate::standards::boskrypt::receiver::{Reaction, Warning};
use crate::support::phrase::Phrase;

impl Step {
    pub(super) fn send(&mut self, sending: &Sending, bench: &Bench) {
        self.heading(phrase!("question.send_heading", message = sending.turn.name()));
        self.hints_of_test(bench);
        self.purpose_hint(sending.turn);
        if sending.accept_new_time {
            self.warning(phrase!("question.accept_time"));
        }
        self.timing(sending.suppressed_until, sending.latest);
        self.expected_display(&sending.expected);
        self.ways_to_send(sending.address, &sending.text, &sending.message, bench);
        self.signal_form(bench.signal(), false);
    }

    /// A message of the bench's own, with the buttons that send it.
    pub(super) fn ways_to_send(&mut self, address: Address, text: &str, message: &str, bench: &Bench) {
        self.fact(phrase!("question.address"), Phrase::verbatim(address.to_string()));
        self.fact_to_copy(phrase!("question.text"), text);
        let ciphertext = self.fact_to_copy(phrase!("question.ciphertext"), message);
        (ciphertext.is_of_sending, ciphertext.is_perishable) = (true, true);
        if bench.transmits() {
            self.usual_choice(phrase!("question.send_by_program"), Answer::Send);
        } else {
            self.usual_choice(phrase!("question.send_by_sound"), Answer::Send).plays_signal = true;
        }
        self.choice(phrase!("question.sent_by_hand"), Answer::Done);
    }

    fn hints_of_test(&mut self, bench: &Bench) {
        let test = bench.prompt().test.as_ref();
        if test.is_some_and(|test| test.locks_for_good) {
            self.warning(phrase!("question.locks_for_good"));
        }
        let Some(series) = test.and_then(|test| test.series) else {
            return;
        };
        if bench.tested().has_receiver() {
            let limit = match series {
                Series::Close => phrase!("question.series_close"),
                Series::WithinPeriod => phrase!("question.series_within_period"),
            };
            self.hint(phrase!("question.all_first", limit));
        } else if series == Series::Close {
            self.hint(phrase!("question.series_close"));
        }
        if bench.takes_lines_at_once() {
            self.hint(match series {
                Series::Close => phrase!("question.lines_at_once"),
                Series::WithinPeriod => phrase!("question.many_lines_at_once"),
            });
        }
        self.end_of_series(bench);
    }

    /// A tester who triggers many alarms may go on beyond the period, and a right receiver then rings again.
    fn end_of_series(&mut self, bench: &Bench) {
        let is_open_ended = bench.prompt().test.as_ref().is_some_and(|test| test.series == Some(Series::WithinPeriod));
        if let Some(setup) = bench.setup().filter(|_| is_open_ended && bench.tested() == Tested::Both) {
            self.warning(phrase!("question.series_ends", seconds = setup.duplicate_seconds));
        }
    }

    fn purpose_hint(&mut self, turn: Turn) {
        match turn {
            Turn::Step { .. } => {}
            Turn::ClockProbe { .. } => self.hint(phrase!("question.clock_probe_hint")),
            Turn::Extra { purpose: Purpose::Unlock, .. } => self.hint(phrase!("question.unlock_hint")),
            Turn::Extra { .. } => self.hint(phrase!("question.clock_back_hint")),
        }
    }

    pub(super) fn trigger(&mut self, alarm: &Alarm, bench: &Bench) {
        self.heading(match alarm.turn {
            Turn::Step { number, count: count @ 2.. } => phrase!("question.trigger_one_of", number, count),
            _ => phrase!("question.trigger_heading"),
        });
        self.in_brief =
            Some(self.words(phrase!("question.trigger_in_brief", text = words::named_line_ends(&alarm.text))));
        self.hints_of_test(bench);
        self.timing(alarm.suppressed_until, alarm.latest);
        let time = words::date_and_time(crate::bench::now() + 60 * alarm.clock_offset_minutes);
        match alarm.clock_offset_minutes {
            0 if bench.is_senders_clock_turned() => self.warning(phrase!("question.clock_right_again")),
            0 => {}
            minutes @ ..0 => self.warning(phrase!("question.clock_back", minutes = -minutes, time)),
            minutes => self.warning(phrase!("question.clock_ahead", minutes, time)),
        }
        let mut address = match alarm.address.sub {
            Sub::E => phrase!("question.text_ric", ric = alarm.address.ric),
            _ => Phrase::verbatim(alarm.address.to_string()),
        };
        if alarm.address.sub == Sub::E || alarm.key_index != 0 {
            address = phrase!("question.address_with_index", address, index = alarm.key_index);
        }
        self.fact(phrase!("question.address"), address);
        self.fact_to_copy(phrase!("question.text"), &alarm.text);
        if !bench.has_own_keys() {
            self.fact_to_copy(phrase!("question.key"), &alarm.key);
        }
        // With one programming, padding stays on. No other test is hurt by that.
        if alarm.pad || bench.setup().is_none() {
            let state = if alarm.pad { phrase!("question.on") } else { phrase!("question.off") };
            self.fact(phrase!("question.padding"), state);
        }
        let clock = match alarm.clock_offset_minutes {
            0 => phrase!("question.right_time"),
            minutes => phrase!("question.clock_offset", minutes = format!("{minutes:+}")),
        };
        self.fact(phrase!("question.senders_clock"), clock);
        self.entry(Input::Paste, phrase!("question.paste"), phrase!("question.take"));
        self.choice(phrase!("question.nothing_sent"), Answer::NothingSent);
    }

    fn timing(&mut self, suppressed_until: Option<i64>, latest: Option<i64>) {
        if let Some(until) = suppressed_until {
            self.warning(phrase!("question.suppressed", until = time_of_day(until)));
        }
        self.countdown = suppressed_until.or(latest).map(|_| Countdown { earliest: suppressed_until, latest });
    }

    pub(super) fn observe(&mut self, observing: &Observing, bench: &Bench) {
        let Observing { expected, text, .. } = observing;
        self.heading(phrase!("question.observe_heading", message = observing.turn.name()));
        self.input = Input::Reaction(Box::new(observing.clone()));
        // Nothing here can be copied, since a message that is sent again must be made again.
        self.fact(phrase!("question.address"), Phrase::verbatim(observing.address.to_string()));
        self.fact(phrase!("question.text"), Phrase::verbatim(words::named_line_ends(text)));
        self.fact(phrase!("question.ciphertext"), Phrase::verbatim(&observing.message));
        self.facts.iter_mut().for_each(|fact| fact.is_of_sending = true);
        self.expected_display(expected);
        self.purpose_hint(observing.turn);
        if observing.is_afterwards {
            self.hint(phrase!("question.afterwards"));
            self.end_of_series(bench);
        }
        self.reactions(expected, text);
        if !observing.usual_for_the_rest.is_empty() {
            self.whole_series(observing);
        }
        if let Some([reading]) = observing.clock_afterwards.map(ExpectedClock::readings).as_deref() {
            self.with_clock(expected, reading);
        }
    }

    /// After a time telegram, one click says both what the receiver did and that its clock is right.
    fn with_clock(&mut self, expected: &Expected, reading: &str) {
        let asks = Reaction { warnings: vec![Warning::ConfirmTime], ..Reaction::default() };
        let quiet = if expected.is_siren { phrase!("question.siren_quiet") } else { phrase!("question.quiet") };
        let reactions = [(quiet, Reaction::default()), (phrase!("question.asked_and_confirmed"), asks)];
        let reactions = &reactions[..if expected.is_siren { 1 } else { 2 }];
        self.choices.retain(|choice| reactions.iter().all(|(_, it)| choice.answer != Answer::Reaction(it.clone())));
        let others = std::mem::take(&mut self.choices);
        for (label, reaction) in reactions.iter().cloned() {
            let both = Answer::Several(vec![Answer::Reaction(reaction), Answer::Text(reading.to_owned())]);
            self.usual_choice(phrase!("question.and_clock_shows", label, reading), both);
        }
        for (label, reaction) in reactions.iter().cloned() {
            self.choice(phrase!("question.and_other_time", label), Answer::Reaction(reaction));
        }
        self.choices.extend(others);
        self.clock_display(reading.to_owned());
    }

    /// One button for what Part 3 expects of the whole series. The others then concern its first message only.
    fn whole_series(&mut self, Observing { expected, usual_for_the_rest, .. }: &Observing) {
        for mut choice in std::mem::take(&mut self.choices) {
            choice.label = self.words(phrase!("question.one_by_one", answer = choice.label));
            self.choices.push(Choice { is_usual: false, ..choice });
        }
        let reactions = std::iter::once(&expected.usual).chain(usual_for_the_rest).cloned();
        let label = if expected.is_siren { phrase!("question.siren_once") } else { phrase!("question.alarm_once") };
        self.usual_choice(label, Answer::Several(reactions.map(Answer::Reaction).collect()));
        self.choices.rotate_right(1);
    }

    fn reactions(&mut self, expected: &Expected, text: &str) {
        if expected.is_siren {
            for alarm in [expected.usual.alarm, !expected.usual.alarm] {
                let label = if alarm { phrase!("question.siren_driven") } else { phrase!("question.siren_silent") };
                let is_usual = alarm == expected.usual.alarm && expected.as_likely.is_none();
                self.choice(label, Answer::Reaction(Reaction { alarm, ..Reaction::default() })).is_usual = is_usual;
            }
            return;
        }
        let display = expected.usual.display.clone().or_else(|| Some(text.to_owned()));
        self.other_reaction = Some(Reaction { display, ..expected.usual.clone() });
        if let Some(other) = &expected.as_likely {
            for reaction in [&expected.usual, other] {
                self.choice(label_of(reaction, expected.is_start_only), Answer::Reaction(reaction.clone()));
            }
            return;
        }
        if text.starts_with("#ZEIT") {
            self.hint(phrase!("question.confirm_if_asked"));
        } else if expected.is_open {
            self.hint(phrase!("question.any_reaction"));
        }
        self.usual_choice(label_of(&expected.usual, expected.is_start_only), Answer::Reaction(expected.usual.clone()));
        // These two warnings are as usual as none, so they need no more clicks.
        let with = |warning| Answer::Reaction(Reaction { warnings: vec![warning], ..expected.usual.clone() });
        if expected.is_start_only {
            self.choice(phrase!("question.with_damaged"), with(Warning::Damaged));
        } else if expected.is_open && text.starts_with("#ZEIT") {
            self.usual_choice(phrase!("question.asks_for_time"), with(Warning::ConfirmTime));
        }
    }

    fn expected_display(&mut self, expected: &Expected) {
        if expected.as_likely.is_some() {
            return;
        }
        self.pager = Some(Pager {
            caption: self.words(if expected.is_open {
                phrase!("question.usual")
            } else {
                phrase!("question.expected")
            }),
            reaction: expected.usual.clone(),
            is_start_only: expected.is_start_only,
            is_siren: expected.is_siren,
        });
    }
}

/// The button says all that it records, so that a tester who clicks it has really said so.
fn label_of(reaction: &Reaction, is_start_only: bool) -> Phrase {
    let mut parts = vec![if reaction.alarm { phrase!("question.alarm") } else { phrase!("question.no_alarm") }];
    parts.push(match reaction.display {
        Some(_) if is_start_only => phrase!("question.text_starts_so"),
        Some(_) => phrase!("question.this_text"),
        None => phrase!("bench.no_new_text"),
    });
    if !reaction.warnings.is_empty() {
        parts.push(phrase!("question.with_warning"));
    }
    Phrase::list(parts)
}
