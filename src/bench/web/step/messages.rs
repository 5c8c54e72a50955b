//! The steps about one message: sending it, triggering it on a real sender, and saying what the receiver did.

use super::parts::{Builder, Pager};
use crate::bench::words::time_of_day;
use crate::bench::{Alarm, Answer, Expected, Observing, Sending};
use crate::standards::boskrypt::receiver::{Reaction, Warning};
use crate::support::phrase::Phrase;

impl Builder {
    pub(super) fn send(&mut self, sending: &Sending, has_transmit_program: bool) {
        self.heading(phrase!("web.send_heading", number = sending.number));
        if sending.accept_new_time {
            self.warning(phrase!("bench.accept_time"));
        }
        self.timing(sending.suppressed_until, sending.latest);
        self.fact(phrase!("web.address"), Phrase::verbatim(sending.address.to_string()));
        self.fact_to_copy(phrase!("web.text"), &sending.text);
        self.fact_to_copy(phrase!("web.ciphertext"), &sending.message);
        self.expected_display(&sending.expected);
        if has_transmit_program {
            self.usual_choice(phrase!("web.send_by_program"), Answer::Send);
        } else {
            self.usual_choice(phrase!("web.send_by_sound"), Answer::Send).plays_signal = true;
        }
        self.choice(phrase!("web.sent_by_hand"), Answer::Done);
    }

    pub(super) fn trigger(&mut self, alarm: &Alarm, has_monitor: bool) {
        self.heading(phrase!("web.trigger_heading"));
        if has_monitor {
            self.hint(phrase!("web.monitor_listens"));
        }
        self.timing(alarm.suppressed_until, alarm.latest);
        match alarm.clock_offset_minutes {
            0 => {}
            minutes @ ..0 => self.warning(phrase!("web.clock_back", minutes = -minutes)),
            minutes => self.warning(phrase!("web.clock_ahead", minutes)),
        }
        self.fact(phrase!("web.address"), Phrase::verbatim(alarm.address.to_string()));
        self.fact_to_copy(phrase!("web.text"), &alarm.text);
        self.fact_to_copy(phrase!("web.key"), &alarm.key);
        let mut settings = vec![phrase!("web.key_index", index = alarm.key_index)];
        settings.push(if alarm.pad { phrase!("web.padding_on") } else { phrase!("web.padding_off") });
        if alarm.clock_offset_minutes == 0 {
            settings.push(phrase!("web.right_time"));
        }
        self.fact(phrase!("web.settings"), Phrase::list(settings));
        self.entry(phrase!("web.paste"), phrase!("web.take")).has_lines = true;
        self.choice(phrase!("web.nothing_sent"), Answer::NothingSent);
    }

    fn timing(&mut self, suppressed_until: Option<i64>, latest: Option<i64>) {
        if let Some(until) = suppressed_until {
            self.warning(phrase!("bench.suppressed", until = time_of_day(until)));
        }
        self.countdown(suppressed_until, latest);
    }

    pub(super) fn observe(&mut self, observing: &Observing) {
        let Observing { expected, text, .. } = observing;
        self.fact(phrase!("web.address"), Phrase::verbatim(observing.address.to_string()));
        self.fact_to_copy(phrase!("web.text"), text);
        self.fact_to_copy(phrase!("web.ciphertext"), &observing.message);
        self.expected_display(expected);
        if observing.is_afterwards {
            self.hint(phrase!("web.afterwards"));
        }
        if expected.is_siren {
            for alarm in [expected.usual.alarm, !expected.usual.alarm] {
                let label = if alarm { phrase!("web.siren_driven") } else { phrase!("web.siren_silent") };
                let reaction = Reaction { alarm, ..Reaction::default() };
                self.choice(label, Answer::Reaction(reaction)).is_usual = alarm == expected.usual.alarm;
            }
            return;
        }
        self.hint(if expected.is_open { phrase!("web.any_reaction") } else { phrase!("web.compare") });
        self.usual_choice(label_of(expected), Answer::Reaction(expected.usual.clone()));
        // These two warnings are as usual as none, so they need no more clicks.
        let with = |warning| Answer::Reaction(Reaction { warnings: vec![warning], ..expected.usual.clone() });
        if expected.is_start_only {
            self.choice(phrase!("web.with_damaged"), with(Warning::Damaged));
        } else if expected.is_open && text.starts_with("#ZEIT") {
            self.choice(phrase!("web.asks_for_time"), with(Warning::ConfirmTime));
        }
        let display = expected.usual.display.clone().or_else(|| Some(text.clone()));
        self.step.other_reaction = Some(Reaction { display, ..expected.usual.clone() });
    }

    fn expected_display(&mut self, expected: &Expected) {
        self.step.pager = Some(Pager {
            caption: self.words(if expected.is_open { phrase!("web.usual") } else { phrase!("web.expected") }),
            reaction: expected.usual.clone(),
            is_start_only: expected.is_start_only,
            is_siren: expected.is_siren,
        });
    }

    pub(super) fn clock_display(&mut self, reading: &str) {
        let reaction = Reaction { display: Some(reading.into()), ..Reaction::default() };
        let caption = self.words(phrase!("web.expected"));
        self.step.pager = Some(Pager { caption, reaction, is_start_only: false, is_siren: false });
    }
}

/// The button says all that it records, so that a tester who clicks it has really said so.
fn label_of(expected: &Expected) -> Phrase {
    let usual = &expected.usual;
    let mut parts = vec![if usual.alarm { phrase!("web.alarm") } else { phrase!("web.no_alarm") }];
    parts.push(match usual.display {
        Some(_) if expected.is_start_only => phrase!("web.text_starts_so"),
        Some(_) => phrase!("web.this_text"),
        None => phrase!("bench.no_new_text"),
    });
    if !usual.warnings.is_empty() {
        parts.push(phrase!("web.with_warning"));
    }
    Phrase::list(parts)
}
