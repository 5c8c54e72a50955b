//! The descriptions of the questions before test 1: the programming, and the check of the set-up.

use super::step::{Download, Pager, SettingRow, Step};
use super::{Alarm, Answer, CheckMessage, Trouble, words};
use crate::bench::{Bench, KEY_FILE, Setting, SettingLine, Tested};
use crate::report::sheet::SHEET_FILE;
use crate::result::Role;
use crate::standards::boskrypt::receiver::Reaction;

impl Step {
    pub(super) fn program(&mut self, settings: &[SettingLine], bench: &Bench) {
        let has_setup = bench.setup().is_some();
        let is_first = has_setup && settings.iter().all(|line| line.is_changed);
        // Only the receiver is ever changed by a test.
        let (heading, done) = match bench.tested() {
            Tested::Sender => (phrase!("preparing.program_sender"), phrase!("preparing.sender_programmed")),
            Tested::Both if is_first => (phrase!("preparing.program_both"), phrase!("preparing.both_programmed")),
            _ => (phrase!("question.program"), phrase!("question.programmed")),
        };
        self.heading(heading);
        if is_first {
            self.hint(phrase!("preparing.once"));
        }
        if is_first && bench.tested() == Tested::Both {
            self.hint(phrase!("preparing.senders_part"));
        }
        self.offer_sheet(bench);
        let has_text_keys = settings.iter().any(|line| matches!(line.setting, Setting::TextKeys { .. }));
        if (has_setup || has_text_keys) && !bench.has_own_keys() {
            self.downloads.push(Download { label: self.words(phrase!("question.key_file")), path: KEY_FILE });
        }
        for SettingLine { setting, is_changed } in settings {
            let key = if let Setting::Key { key, .. } = setting { Some(key.clone()) } else { None };
            self.settings.push(SettingRow { text: self.words(setting.phrase()), is_changed: *is_changed, key });
        }
        self.usual_choice(done, Answer::Done);
    }

    pub(super) fn offer_sheet(&mut self, bench: &Bench) {
        if bench.setup().is_some() {
            self.downloads.push(Download { label: self.words(phrase!("preparing.sheet")), path: SHEET_FILE });
        }
    }

    pub(super) fn check_send(&mut self, CheckMessage { address, text, message, .. }: &CheckMessage, bench: &Bench) {
        self.heading(phrase!("preparing.send_heading"));
        self.hint(phrase!("preparing.counts_for_nothing"));
        if bench.tested() == Tested::Both {
            self.hint(phrase!("preparing.own_signal_in_pair"));
        }
        self.ways_to_send(*address, text, message, bench);
        self.signal_form(bench.signal(), true);
    }

    pub(super) fn check_trigger(&mut self, alarm: &Alarm, bench: &Bench) {
        self.hint(phrase!("preparing.counts_for_nothing"));
        self.trigger(alarm, bench);
        self.heading(phrase!("preparing.trigger_heading"));
    }

    pub(super) fn check_arrival(&mut self, text: &str, is_siren: bool) {
        self.heading(if is_siren { phrase!("prompt.driven") } else { phrase!("preparing.arrival_heading", text) });
        let reaction = Reaction { alarm: true, display: (!is_siren).then(|| text.to_owned()), warnings: Vec::new() };
        let caption = self.words(phrase!("question.expected"));
        self.pager = Some(Pager { caption, reaction, is_start_only: false, is_siren });
        self.hint(phrase!("preparing.arrival_hint"));
        self.usual_choice(phrase!("preparing.arrived"), Answer::Yes);
        self.choice(phrase!("preparing.not_arrived"), Answer::No);
    }

    pub(super) fn check_failed(&mut self, trouble: Trouble, bench: &Bench) {
        self.heading(phrase!("preparing.failed_heading"));
        let mut advice = match trouble {
            Trouble::Signal => {
                self.signal_form(bench.signal(), true);
                vec![
                    phrase!("preparing.check_cable"),
                    phrase!("preparing.check_form"),
                    phrase!("preparing.check_level"),
                ]
            }
            Trouble::Encoder => vec![phrase!("preparing.check_encoder")],
            Trouble::NotHeard => vec![phrase!("explain.check_sending")],
            Trouble::NotDecrypted => {
                self.warning(phrase!("explain.not_decrypted"));
                vec![phrase!("explain.check_senders_key"), phrase!("explain.check_encryption_is_on")]
            }
            Trouble::SendersClock { ahead_seconds } => {
                self.warning(words::wrong_clock(Role::Sender, ahead_seconds));
                vec![phrase!("explain.check_clock")]
            }
            Trouble::BetweenDevices => vec![phrase!("preparing.check_between_devices")],
        };
        if matches!(trouble, Trouble::Signal | Trouble::Encoder | Trouble::BetweenDevices) {
            advice.push(phrase!("preparing.check_receiver"));
        }
        self.checklist = advice.into_iter().map(|advice| self.words(advice)).collect();
        self.offer_sheet(bench);
        self.usual_choice(phrase!("preparing.try_again"), Answer::Yes);
        self.choice(phrase!("preparing.go_on_unchecked"), Answer::No);
    }
}
