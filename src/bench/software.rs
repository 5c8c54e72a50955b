//! The versions of the software under test. Results hold only for the software that earned them, so a version that
//! changes in the details is either a typo or the end of all results so far (Part 3, "Verhalten im Fehlerfall").

use super::replay::journal::Attempt;
use super::saved::SavedRun;
use super::{Bench, BenchError, Question};
use crate::result::bench::{ChangeReason, Software, SoftwareChange};
use crate::result::details::Details;
use crate::result::{CaseVerdict, Role};
use crate::support::redact;

const SIDES: [Role; 2] = [Role::Sender, Role::Receiver];

fn version(software: &Software, role: Role) -> &str {
    if role == Role::Sender { &software.sender } else { &software.receiver }
}

impl SavedRun {
    /// Takes the stated versions that need no question: those before the first test, a first entry, and the first
    /// change after the tester has said that the software is new.
    pub(super) fn adopt_versions(&mut self, stated: &Software) {
        let is_announced = self.awaits_new_version;
        for role in SIDES {
            let (tested, now) = (version(&self.facts.software, role), version(stated, role));
            if is_announced && !tested.is_empty() {
                if !now.is_empty() && now != tested {
                    self.record_version(role, now, Some(ChangeReason::NewSoftware));
                    self.awaits_new_version = false;
                }
            } else if tested.is_empty() || !self.has_tested() {
                self.record_version(role, now, None);
            }
        }
    }

    fn record_version(&mut self, role: Role, after: &str, reason: Option<ChangeReason>) {
        let software = &mut self.facts.software;
        let slot = if role == Role::Sender { &mut software.sender } else { &mut software.receiver };
        let before = std::mem::replace(slot, after.to_owned());
        let change = reason.map(|reason| SoftwareChange { role, before, after: after.to_owned(), reason });
        self.facts.software_changes.extend(change);
    }
}

impl Bench {
    /// Tells the bench what the details say now. Nothing is recorded yet, since a version may be half typed.
    pub(crate) fn note_details(&mut self, details: &Details) -> Result<(), BenchError> {
        let [sender, receiver] = [&details.sender.software, &details.receiver.software]
            .map(|version| redact::keys_in_details(version.trim()).into_owned());
        let stated = Software { sender, receiver };
        if stated == self.state.stated_software {
            return Ok(());
        }
        let asked = self.version_question();
        self.state.stated_software = stated;
        if self.version_question() == asked { Ok(()) } else { self.advance() }
    }

    /// The versions with which the tests were made.
    pub(super) fn tested_software(&self) -> Software {
        let mut run = self.state.run.clone();
        run.adopt_versions(&self.state.stated_software);
        run.facts.software
    }

    pub(super) fn version_question(&self) -> Option<Question> {
        let (tested, stated) = (self.tested_software(), &self.state.stated_software);
        SIDES.into_iter().find_map(|role| {
            let (before, now) = (version(&tested, role).to_owned(), version(stated, role).to_owned());
            (!now.is_empty() && now != before).then_some(Question::VersionChanged { role, before, now })
        })
    }

    pub(super) fn take_version(&mut self, role: Role, now: &str, reason: ChangeReason) -> Result<(), BenchError> {
        if reason == ChangeReason::NewSoftware {
            self.start_over()?;
        }
        self.state.run.record_version(role, now, Some(reason));
        Ok(())
    }

    pub(super) fn keep_software(&mut self) -> Result<(), BenchError> {
        self.state.is_software_unknown = false;
        self.state.run.adapter = self.adapters_hello().cloned();
        if let Some(attempt) = &mut self.state.run.unfinished {
            attempt.is_same_software = true;
        }
        Ok(())
    }

    /// The tester says that the software has changed, and has not yet entered its version.
    pub(super) fn start_over_for_new_software(&mut self) -> Result<(), BenchError> {
        self.start_over()?;
        self.state.run.awaits_new_version = self.state.run.facts.software != Software::default();
        Ok(())
    }

    fn start_over(&mut self) -> Result<(), BenchError> {
        self.folder.keep_run_of_old_software(&self.state.run)?;
        let run = &mut self.state.run;
        let attempts: Vec<Attempt> = run.unfinished.take().into_iter().chain(run.paused.drain(..)).collect();
        for attempt in attempts.iter().filter(|attempt| attempt.has_sent) {
            match self.tests.iter().find(|test| test.id == attempt.id).cloned() {
                Some(test) => self.record_as_given_up(&test, attempt),
                None => self.state.run.test_mut(&attempt.id).earlier_attempts.push(CaseVerdict::Error),
            }
        }
        let run = &mut self.state.run;
        for saved in run.tests.values_mut() {
            saved.set_aside();
            saved.photos.clear();
            saved.how_met.clear();
            saved.repeated_for_new_software = !saved.earlier_attempts.is_empty();
            // Only a failure has a cause that the tester must still give.
            if saved.last_verdict() != Some(CaseVerdict::Fail) {
                saved.add_cause("");
            }
            saved.is_software_newer = true;
        }
        run.just_ended = None;
        run.draft.clear();
        run.receiver_state.settings.clear();
        self.keep_software()
    }
}
