//! Telling the user how long a slow run will take, and how to make it shorter.

use std::time::{Duration, Instant};

use crate::driver::RunRequest;
use crate::run::estimate::{Estimate, estimate};
use crate::run::participants::Participants;
use crate::suite::case::Case;
use crate::suite::depth::Depth;
use crate::support::output;
use crate::support::text::counted;

/// A run that takes longer than this is worth a hint at the quick depth.
const LONG_RUN: Duration = Duration::from_secs(600);
/// After so many requests, the start of the adapter no longer distorts the time of one.
const REQUESTS_TO_MEASURE: u64 = 20;

pub(super) struct Forecast {
    started: Instant,
    /// For each case, the requests and the waits that come before it. The last entry is the whole run.
    totals_before: Vec<(u64, Duration)>,
    /// This is cleared once the hint is given.
    may_suggest_quick: bool,
}

impl Forecast {
    /// Says at once how long a product that really waits will take.
    pub(super) fn announce(participants: &Participants, cases: &[Case], request: &RunRequest) -> Forecast {
        let per_case: Vec<Estimate> = cases.iter().map(|case| estimate(participants, case, request.options)).collect();
        let totals_before = running_totals(&per_case);
        let mut forecast =
            Forecast { started: Instant::now(), totals_before, may_suggest_quick: request.depth != Depth::Quick };
        if participants.parties.iter().any(|party| party.hello.waits_in_real_time()) {
            let (requests, waiting) = forecast.whole_run();
            output::note(format_args!(
                "The adapter really waits. This run will take about {} for its waits, plus the time for about {requests} requests.",
                in_words(waiting)
            ));
            let shortened = per_case.iter().filter(|case| case.leaves_out_waits).count();
            if let (1.., Some(limit)) = (shortened, request.options.longest_wait_seconds) {
                let cases = counted(shortened, "case");
                output::note(format_args!(
                    "Waits of more than {limit} s are left out of {cases}. --max-wait sets that limit."
                ));
            }
            forecast.suggest_quick_if_long(waiting);
        }
        forecast
    }

    /// Works out the whole time from the cases that are `done`.
    pub(super) fn update(&mut self, done: usize) {
        let (requests_done, waited) = self.totals_before[done];
        let working = self.started.elapsed().saturating_sub(waited);
        // A few seconds of work can be the start of a slow interpreter, or a test that waits for a clock.
        if requests_done >= REQUESTS_TO_MEASURE && working > Duration::from_secs(5) {
            let (requests, waiting) = self.whole_run();
            self.suggest_quick_if_long(waiting + working.mul_f64(requests as f64 / requests_done as f64));
        }
    }

    fn whole_run(&self) -> (u64, Duration) {
        self.totals_before.last().copied().unwrap_or_default()
    }

    fn suggest_quick_if_long(&mut self, whole: Duration) {
        if self.may_suggest_quick && whole > LONG_RUN {
            self.may_suggest_quick = false;
            output::note(format_args!(
                "At this speed the run takes about {}. `--depth quick` runs all twelve IOP tests in at most 1,000 requests.",
                in_words(whole)
            ));
        }
    }
}

fn running_totals(cases: &[Estimate]) -> Vec<(u64, Duration)> {
    let mut totals = vec![(0, Duration::ZERO)];
    for (at, case) in cases.iter().enumerate() {
        let (requests, waiting) = totals[at];
        totals.push((requests + case.requests, waiting + Duration::from_secs(case.waiting_seconds)));
    }
    totals
}

fn in_words(duration: Duration) -> String {
    match duration.as_secs().div_ceil(60) as usize {
        minutes @ ..120 => counted(minutes, "minute"),
        minutes @ ..2880 => counted(minutes.div_ceil(60), "hour"),
        minutes => counted(minutes.div_ceil(1440), "day"),
    }
}
