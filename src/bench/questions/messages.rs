//! The descriptions of the questions about one message: sending it, triggering it on a real sender, and observing it.

use super::step::{Countdown, Input, Pager, Step};
use super::words::time_of_day;
use super::{Alarm, Answer, Expected, Observing, Sending};
use crate::standards::boskrypt::address::Sub;
use crate::standards::boskrypt::receiver::{Reaction, Warning};
use crate::support::phrase::Phrase;

impl Step {
    pub(super) fn send(&mut self, sending: &Sending, has_transmit_program: bool) {
        self.heading(phrase!("question.send_heading", number = sending.number));
        if sending.accept_new_time {
            self.warning(phrase!("question.accept_time"));
        }
        self.timing(sending.suppressed_until, sending.latest);
        self.fact(phrase!("question.address"), Phrase::verbatim(sending.address.to_string()));
        self.fact_to_copy(phrase!("question.text"), &sending.text);
        self.fact_to_copy(phrase!("question.ciphertext"), &sending.message).is_of_sending = true;
        self.expected_display(&sending.expected);
        if has_transmit_program {
            self.usual_choice(phrase!("question.send_by_program"), Answer::Send);
        } else {
            self.usual_choice(phrase!("question.send_by_sound"), Answer::Send).plays_signal = true;
        }
        self.choice(phrase!("question.sent_by_hand"), Answer::Done);
    }

    pub(super) fn trigger(&mut self, alarm: &Alarm) {
        self.heading(phrase!("question.trigger_heading"));
        self.in_brief = Some(self.words(phrase!("question.trigger_in_brief", text = &alarm.text)));
        self.timing(alarm.suppressed_until, alarm.latest);
        match alarm.clock_offset_minutes {
            0 => {}
            minutes @ ..0 => self.warning(phrase!("question.clock_back", minutes = -minutes)),
            minutes => self.warning(phrase!("question.clock_ahead", minutes)),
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
        self.fact_to_copy(phrase!("question.key"), &alarm.key);
        self.fact(
            phrase!("question.padding"),
            if alarm.pad { phrase!("question.on") } else { phrase!("question.off") },
        );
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

    pub(super) fn observe(&mut self, observing: &Observing) {
        let Observing { expected, text, .. } = observing;
        self.heading(phrase!("question.observe_heading", number = observing.number));
        self.input = Input::Reaction(Box::new(observing.clone()));
        self.fact(phrase!("question.address"), Phrase::verbatim(observing.address.to_string()));
        self.fact_to_copy(phrase!("question.text"), text);
        self.fact_to_copy(phrase!("question.ciphertext"), &observing.message);
        self.facts.iter_mut().for_each(|fact| fact.is_of_sending = true);
        self.expected_display(expected);
        if observing.is_afterwards {
            self.hint(phrase!("question.afterwards"));
        }
        if expected.is_siren {
            for alarm in [expected.usual.alarm, !expected.usual.alarm] {
                let label = if alarm { phrase!("question.siren_driven") } else { phrase!("question.siren_silent") };
                let reaction = Reaction { alarm, ..Reaction::default() };
                self.choice(label, Answer::Reaction(reaction)).is_usual = alarm == expected.usual.alarm;
            }
            return;
        }
        if expected.is_open {
            self.hint(phrase!("question.any_reaction"));
        }
        self.usual_choice(label_of(expected), Answer::Reaction(expected.usual.clone()));
        // These two warnings are as usual as none, so they need no more clicks.
        let with = |warning| Answer::Reaction(Reaction { warnings: vec![warning], ..expected.usual.clone() });
        if expected.is_start_only {
            self.choice(phrase!("question.with_damaged"), with(Warning::Damaged));
        } else if expected.is_open && text.starts_with("#ZEIT") {
            self.choice(phrase!("question.asks_for_time"), with(Warning::ConfirmTime));
        }
        let display = expected.usual.display.clone().or_else(|| Some(text.clone()));
        self.other_reaction = Some(Reaction { display, ..expected.usual.clone() });
    }

    fn expected_display(&mut self, expected: &Expected) {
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
fn label_of(expected: &Expected) -> Phrase {
    let usual = &expected.usual;
    let mut parts = vec![if usual.alarm { phrase!("question.alarm") } else { phrase!("question.no_alarm") }];
    parts.push(match usual.display {
        Some(_) if expected.is_start_only => phrase!("question.text_starts_so"),
        Some(_) => phrase!("question.this_text"),
        None => phrase!("bench.no_new_text"),
    });
    if !usual.warnings.is_empty() {
        parts.push(phrase!("question.with_warning"));
    }
    Phrase::list(parts)
}
