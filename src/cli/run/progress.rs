//! Telling the user how far a run has come, and how long it will still take.

use std::time::{Duration, Instant};

use crate::suite::case::Case;
use crate::support::output;

/// Before this, the time left would be a guess, and a quick run is over anyway.
const FIRST_ESTIMATE: Duration = Duration::from_secs(2);
/// A log, which cannot be rewritten in place, gets a line so often.
const LOG_INTERVAL: Duration = Duration::from_secs(15);

pub(super) struct RunProgress {
    line: output::Progress,
    started: Instant,
    last_logged: Duration,
    /// For each case, the work that comes before it. The last entry is the whole work.
    work_before: Vec<usize>,
}

impl RunProgress {
    pub(super) fn new(cases: &[Case]) -> RunProgress {
        let mut work_before = vec![0];
        for (at, case) in cases.iter().enumerate() {
            work_before.push(work_before[at] + case.size());
        }
        RunProgress { line: output::Progress::new(), started: Instant::now(), last_logged: Duration::ZERO, work_before }
    }

    /// `done` of the `cases` are finished.
    pub(super) fn before_case(&mut self, done: usize, cases: &[Case]) {
        let elapsed = self.started.elapsed();
        let mut line = format!("[{done}/{}] ", cases.len());
        if elapsed >= FIRST_ESTIMATE {
            let work_done = self.work_before[done];
            line += &time_left(elapsed, work_done, self.work_before[cases.len()] - work_done)
                .map(|left| format!("about {left} left: "))
                .unwrap_or_default();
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
}

/// The work is counted in requests, because one case can have a thousand times as many as another.
fn time_left(elapsed: Duration, work_done: usize, work_left: usize) -> Option<String> {
    let seconds = (elapsed.as_millis() * work_left as u128).checked_div(work_done as u128)?.div_ceil(1000);
    Some(match seconds {
        ..90 => format!("{seconds} s"),
        90..5400 => format!("{} min", seconds.div_ceil(60)),
        _ => format!("{} h {} min", seconds / 3600, seconds % 3600 / 60),
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_time_left_follows_from_the_pace_so_far() {
        let left = |work_done, work_left| time_left(Duration::from_secs(10), work_done, work_left);
        assert_eq!(left(100, 300).as_deref(), Some("30 s"));
        assert_eq!(left(100, 3000).as_deref(), Some("5 min"));
        assert_eq!(left(10, 7500).as_deref(), Some("2 h 5 min"));
        assert_eq!(left(0, 300), None);
    }
}
