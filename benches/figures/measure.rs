//! Running the binary under a stopwatch.

use std::fmt;
use std::path::Path;
use std::process::{Command, Stdio};
use std::time::Instant;

use wait4::Wait4;

pub(crate) const BINARY: &str = env!("CARGO_BIN_EXE_boskrypt-iop");

pub(crate) struct Cost {
    pub(crate) seconds: f64,
    /// The peak resident memory.
    megabytes: f64,
}

impl fmt::Display for Cost {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:.2} s, {:.0} MB", self.seconds, self.megabytes)
    }
}

pub(crate) fn command(folder: &Path, line: &str) -> Command {
    let mut command = Command::new(BINARY);
    command.args(line.split(' ')).current_dir(folder);
    command
}

pub(crate) fn run(folder: &Path, line: &str, exit_code: i32) -> Cost {
    let started = Instant::now();
    let ended = command(folder, line)
        .stdout(Stdio::null())
        .stderr(Stdio::null())
        .spawn()
        .expect("it starts")
        .wait4()
        .expect("it ends");
    assert_eq!(ended.status.code(), Some(exit_code), "{line}");
    Cost { seconds: started.elapsed().as_secs_f64(), megabytes: ended.rusage.maxrss as f64 / 1e6 }
}

/// The median time and the highest memory of five runs.
pub(crate) fn median_run(folder: &Path, line: &str) -> Cost {
    let runs: Vec<Cost> = (0..5).map(|_| run(folder, line, 0)).collect();
    Cost {
        seconds: median(runs.iter().map(|run| run.seconds)),
        megabytes: runs.iter().map(|run| run.megabytes).fold(0.0, f64::max),
    }
}

pub(crate) fn median(values: impl Iterator<Item = f64>) -> f64 {
    let mut values: Vec<f64> = values.collect();
    values.sort_by(f64::total_cmp);
    values[values.len() / 2]
}
