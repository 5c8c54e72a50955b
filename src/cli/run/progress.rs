//! Telling the user how far a run has come, how long it will still take, and how to make it shorter.

use std::time::{Duration, Instant};

use crate::driver::RunRequest;
use crate::run::estimate::{Estimate, estimate};
use crate::run::participants::Participants;
use crate::run::programmed::order;
use crate::suite::case::Case;
use crate::suite::depth::Depth;
use crate::support::output;
use crate::support::text::counted;

/// Before this, the time left would be a guess, and a quick run is over anyway.
const FIRST_ESTIMATE: Duration = Duration::from_secs(2);
/// A log, which cannot be rewritten in place, gets a line so often.
const LOG_INTERVAL: Duration = Duration::from_secs(15);
/// A run that takes longer than this is worth a hint at the quick depth.
const LONG_RUN: Duration = Duration::from_secs(600);
/// After so many requests and so much time, the start of a slow interpreter no longer distorts the pace.
const SETTLED: (u64, Duration) = (20, Duration::from_secs(5));

pub(super) struct RunProgress {
    line: output::Progress,
    started: Instant,
    last_logged: Duration,
    /// For each case, the work that comes before it. The last entry is the whole run.
    work_before: Vec<Estimate>,
    /// This is cleared once the hint is given.
    may_suggest_quick: bool,
}

impl RunProgress {
    /// Says at once how long a product that really waits will take.
    pub(super) fn announce(participants: &Participants, cases: &[Case], request: &RunRequest) -> RunProgress {
        let mut work_before = vec![Estimate::default()];
        for (at, case) in cases.iter().enumerate() {
            work_before.push(work_before[at] + estimate(participants, case, request.options));
        }
        let whole = work_before[cases.len()];
        let mut progress = RunProgress {
            line: output::Progress::new(),
            started: Instant::now(),
            last_logged: Duration::ZERO,
            work_before,
            may_suggest_quick: request.depth != Depth::Quick,
        };
        if order::ends_with_final_lock(participants, cases) {
            output::warning(&phrase!("programmed.final_lock_ahead").english());
        }
        if participants.parties.iter().any(|party| party.hello.waits_in_real_time()) {
            output::note(format_args!(
                "The adapter really waits. This run will take about {} for its waits, plus the time for about {} requests.",
                in_words(whole.waiting),
                whole.requests
            ));
            if let (1.., Some(limit)) = (whole.shortened_cases, request.options.longest_wait_seconds) {
                let cases = counted(whole.shortened_cases, "case");
                output::note(format_args!(
                    "Waits of more than {limit} s are left out of {cases}. --max-wait sets that limit."
                ));
            }
            progress.suggest_quick_if_long(whole.waiting);
        }
        progress
    }

    /// `done` of the `cases` are finished.
    pub(super) fn before_case(&mut self, done: usize, cases: &[Case]) {
        let (elapsed, work_done) = (self.started.elapsed(), self.work_before[done]);
        let mut line = format!("[{done}/{}] ", cases.len());
        if let Some(left) = self.work_before[cases.len()].time_left(work_done, elapsed) {
            if elapsed >= FIRST_ESTIMATE {
                line += &format!("about {} left: ", in_short(left));
            }
            if work_done.requests >= SETTLED.0 && elapsed > work_done.waiting + SETTLED.1 {
                self.suggest_quick_if_long(elapsed + left);
            }
        }
        line += &cases[done].id;
        if self.line.is_shown() {
            self.line.show(&line);
        } else if elapsed >= self.last_logged + LOG_INTERVAL {
            self.last_logged = elapsed;
            output::note(line);
        }
    }

    pub(super) fn before_diagnosis(&mut self) {
        self.line.show("Looking for the causes of failures");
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

fn in_short(duration: Duration) -> String {
    match duration.as_millis().div_ceil(1000) {
        seconds @ ..90 => format!("{seconds} s"),
        seconds @ 90..5400 => format!("{} min", seconds.div_ceil(60)),
        seconds => format!("{} h {} min", seconds / 3600, seconds % 3600 / 60),
    }
}

fn in_words(duration: Duration) -> String {
    match duration.as_secs().div_ceil(60) as usize {
        minutes @ ..120 => counted(minutes, "minute"),
        minutes @ ..2880 => counted(minutes.div_ceil(60), "hour"),
        minutes => counted(minutes.div_ceil(1440), "day"),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_time_left_follows_from_the_pace_so_far_and_the_waits_to_come() {
        let work = |requests, waiting| Estimate { requests, waiting: Duration::from_secs(waiting), shortened_cases: 0 };
        let left = |done, whole: Estimate| whole.time_left(done, Duration::from_secs(10)).map(in_short);
        assert_eq!(left(work(100, 0), work(400, 0)).as_deref(), Some("30 s"));
        assert_eq!(left(work(100, 0), work(3100, 0)).as_deref(), Some("5 min"));
        assert_eq!(left(work(10, 0), work(7510, 0)).as_deref(), Some("2 h 5 min"));
        assert_eq!(left(work(100, 8), work(400, 68)).as_deref(), Some("66 s"));
        assert_eq!(left(work(0, 0), work(300, 0)), None);
    }
}
