//! How the run stands: each test for the front ends, and the whole as a result.

use super::questions::{counting, explain, words};
use super::{Bench, Progress, Series, TestName, TestState};
use crate::adapter::hello::Feature;
use crate::adapter::interrupt;
use crate::driver;
use crate::report::evidence;
use crate::result::bench::Software;
use crate::result::details::Details;
use crate::result::{CaseResult, CaseVerdict, Class, Failure, RunResult};
use crate::run::participants::Participants;
use crate::run::{CaseResults, case_run};
use crate::standards::boskrypt::receiver::{Device, Mode};
use crate::suite::case::Case;
use crate::support::phrase::Value;

impl Bench {
    pub(crate) fn tests(&self) -> Vec<TestState> {
        self.tests.iter().map(|test| self.state_of(test)).collect()
    }

    pub(super) fn state_of(&self, test: &Case) -> TestState {
        let run = &self.state.run;
        let saved = run.test(&test.id);
        let progress = if run.attempt(&test.id).is_some_and(|attempt| attempt.has_begun()) {
            Progress::Started
        } else if saved.result.is_some() {
            Progress::Finished
        } else {
            Progress::Open
        };
        let verdict = saved.result.as_ref().map(|result| result.verdict);
        let has_display = run.receiver.as_ref().is_some_and(|hello| hello.device() == Device::Pager);
        let name = self.name_of(test);
        TestState {
            progress,
            lacks_photo: has_display
                && saved.photos.is_empty()
                && saved.result.as_ref().is_some_and(evidence::needs_photo),
            lacks_how_met: name.class == Class::B && verdict == Some(CaseVerdict::Pass) && saved.how_met.is_empty(),
            failures: saved
                .result
                .iter()
                .flat_map(|result| &result.failures)
                .map(|one| self.explain(test, one))
                .collect(),
            cause_of_failure: (name.is_binding() && verdict == Some(CaseVerdict::Fail))
                .then(|| saved.cause_of_failure.unwrap_or_default()),
            notes: saved.result.iter().flat_map(explain::notes).collect(),
            test: name,
            result: saved.result,
            earlier_attempts: saved.earlier_attempts,
            causes: saved.causes,
            remark: saved.remark,
            how_met: saved.how_met,
            photos: saved.photos,
        }
    }

    /// The failure with the message at which it happened.
    fn explain(&self, test: &Case, failure: &Failure) -> explain::Explanation {
        let mut explanation = explain::failure(test.number(), failure, self.state.run.has_setup);
        let step = failure.data.as_ref().and_then(|data| data.place.find("input.step")?.values.get("number"));
        if let Some(&Value::Number(step)) = step
            && let Some(turn) = counting::turn_of_step(test, &self.state.run.arrangement, step as usize)
        {
            explanation.what = phrase!("explain.at", message = turn.name(), what = explanation.what);
        }
        explanation
    }

    pub(super) fn name_of(&self, test: &Case) -> TestName {
        let has_time_menu = self.participants.parties.iter().any(|party| party.hello.has(Feature::TimeMenu));
        let class = match test.class {
            Some(class) if !(test.optional_with_time_menu && has_time_menu) => class.into(),
            _ => Class::C,
        };
        TestName {
            number: test.number(),
            name: words::test_name(test.number()),
            class,
            series: Series::of(test),
            locks_for_good: self.locks_for_good(test) && self.tested().has_receiver(),
        }
    }

    /// The result of the run as it stands. It asks the tester nothing.
    pub(crate) fn result(&mut self) -> RunResult {
        // Ctrl-C ends the questions, but the result still needs the greeting and the probes of a diagnosis.
        interrupt::clear();
        // A version that a report has stated is on record. If that cannot be saved, neither can the report.
        if self.devices().is_some() && self.tested_software() != self.state.run.facts.software {
            let stated = self.state.stated_software.clone();
            let _ = self.annotate(|run| run.adopt_versions(&stated));
        }
        let run = &self.state.run;
        // What another product has passed must not stand under this one's name.
        let is_other_product = self.declared_change().is_some();
        let mut cases = Vec::new();
        for test in &self.tests {
            cases.push(if is_other_product { case_run::not_run(test) } else { run.test(&test.id).case_result(test) });
        }
        let is_whole = cases.iter().all(CaseResult::was_reached);
        let results = CaseResults { cases, stopped: (!is_whole).then(|| phrase!("reason.bench_interrupted")) };
        let mut result = if self.devices().is_some() || self.state.halted.is_some() {
            driver::test(&mut self.participants, &mut self.tests.clone(), &self.request, |_, _| results)
        } else {
            driver::conclude(&Participants::unattended(Vec::new()), results, &self.request)
        };
        result.bench = result.is_from_bench().then(|| run.facts.clone());
        if let Some((first, last)) = run.days {
            (result.first_date, result.date) = (Some(first).filter(|&first| first != last), last);
        }
        result
    }

    /// Puts into the details what the run knows better than they do.
    pub(crate) fn complete(&self, details: &mut Details) {
        details.ric = self.state.run.arrangement.ric.or(details.ric);
        if self.is_crypto_only() {
            details.mode.get_or_insert(Mode::CryptoOnly);
        }
        let Software { sender, receiver } = self.tested_software();
        for (stated, tested) in [(&mut details.sender.software, sender), (&mut details.receiver.software, receiver)] {
            if !tested.is_empty() {
                *stated = tested;
            }
        }
    }
}
