//! A child in its own process group, served by `poll` so that an exchange needs no second thread.

use std::collections::VecDeque;
use std::io::{self, ErrorKind, Write};
use std::os::unix::process::CommandExt;
use std::process::{Child, ChildStderr, ChildStdin, ChildStdout, Command, ExitStatus, Stdio};
use std::sync::OnceLock;
use std::time::{Duration, Instant};

use rustix::event::{PollFd, PollFlags, Timespec, poll};
use rustix::io::Errno;
use rustix::process::{Pid, Signal, WaitId, WaitIdOptions};

use super::{Output, Pipes};
use crate::support::output;

/// Waits so long for a line on our own stdin, or for its end. Nothing is read.
pub(crate) fn may_have_input(wait: Duration) -> bool {
    let stdin = io::stdin();
    poll(&mut [PollFd::new(&stdin, PollFlags::IN)], Timespec::try_from(wait).ok().as_ref()).is_ok_and(|ready| ready > 0)
}

/// A child and all that it starts. Dropping it kills them.
pub(crate) struct ProcessGroup {
    child: Child,
}

impl ProcessGroup {
    pub(crate) fn spawn(mut command: Command) -> io::Result<(ProcessGroup, Pipes)> {
        let mut child = command.process_group(0).spawn()?;
        let pipes = Pipes { stdin: child.stdin.take(), stdout: child.stdout.take(), stderr: child.stderr.take() };
        Ok((ProcessGroup { child }, pipes))
    }

    /// The system stops the whole group when one of its processes asks on the terminal, because the terminal is ours.
    /// If that happens, `react` is called in another thread, and the group is killed.
    pub(crate) fn when_asking(&self, react: impl FnOnce() + Send + 'static) {
        let pid = Pid::from_child(&self.child);
        let events = WaitIdOptions::STOPPED | WaitIdOptions::EXITED | WaitIdOptions::NOWAIT;
        std::thread::spawn(move || {
            let event = rustix::io::retry_on_intr(|| rustix::process::waitid(WaitId::Pid(pid), events));
            let signal = event.ok().flatten().and_then(|status| status.stopping_signal());
            if signal.is_some_and(|signal| [Signal::TTIN.as_raw(), Signal::TTOU.as_raw()].contains(&signal)) {
                react();
                let _ = rustix::process::kill_process_group(pid, Signal::KILL);
            }
        });
    }
}

impl Drop for ProcessGroup {
    fn drop(&mut self) {
        let _ = rustix::process::kill_process_group(Pid::from_child(&self.child), Signal::KILL);
        // We may not kill a child such as `sudo`, and would wait for it for ever.
        if self.child.kill().is_ok() {
            let _ = self.child.wait();
        }
    }
}

/// An adapter's processes, with its stdin and stdout.
pub(crate) struct ProcessTree {
    group: ProcessGroup,
    stdin: Option<ChildStdin>,
    stdout: ChildStdout,
    unsent: VecDeque<u8>,
    spinner: Spinner,
}

impl ProcessTree {
    pub(crate) fn spawn(mut command: Command) -> io::Result<(ProcessTree, ChildStderr)> {
        INHERITED.get_or_init(children);
        // A descendant that leaves the group then becomes our child, where `kill_orphans` finds it.
        #[cfg(target_os = "linux")]
        let _ = rustix::process::set_child_subreaper(Some(rustix::process::getpid()));

        // On a machine that runs in UTC, as CI does, a product that uses local time would look right.
        if std::env::var_os("TZ").is_none() && command.get_envs().all(|(name, _)| name != "TZ") {
            command.env("TZ", "Europe/Berlin");
        }
        command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
        let (group, pipes) = ProcessGroup::spawn(command)?;
        let Pipes { stdin: Some(stdin), stdout: Some(stdout), stderr: Some(stderr) } = pipes else {
            return Err(ErrorKind::BrokenPipe.into());
        };
        group.when_asking(|| output::warning(&phrase!("monitor.adapter_asks_on_terminal").english()));
        rustix::io::ioctl_fionbio(&stdin, true)?;
        Ok((
            ProcessTree { group, stdin: Some(stdin), stdout, unsent: VecDeque::new(), spinner: Spinner::default() },
            stderr,
        ))
    }

    pub(crate) fn queue_line(&mut self, line: &str) {
        self.unsent.extend(line.as_bytes());
        self.unsent.push_back(b'\n');
    }

    /// Writes what the child will take, and appends what it prints within `wait` to `received`.
    pub(crate) fn pump(&mut self, wait: Duration, received: &mut Vec<u8>) -> Output {
        self.write_some();
        let mut watched = vec![PollFd::new(&self.stdout, PollFlags::IN)];
        if let Some(stdin) = self.stdin.as_ref().filter(|_| !self.unsent.is_empty()) {
            watched.push(PollFd::new(stdin, PollFlags::OUT));
        }
        let mut look =
            |wait: Duration| poll(&mut watched, Timespec::try_from(wait).ok().as_ref()).is_ok_and(|ready| ready > 0);
        if !(self.spinner.spin(|| look(Duration::ZERO)) || look(wait)) || watched[0].revents().is_empty() {
            return Output::Nothing;
        }
        received.reserve(1 << 16);
        match rustix::io::read(&self.stdout, rustix::buffer::spare_capacity(received)) {
            Ok(1..) => Output::Data,
            Err(Errno::INTR | Errno::AGAIN) => Output::Nothing,
            _ => Output::Closed,
        }
    }

    fn write_some(&mut self) {
        let Some(stdin) = self.stdin.as_mut().filter(|_| !self.unsent.is_empty()) else {
            return;
        };
        match stdin.write(self.unsent.make_contiguous()) {
            Ok(count) => drop(self.unsent.drain(..count)),
            Err(error) if matches!(error.kind(), ErrorKind::WouldBlock | ErrorKind::Interrupted) => {}
            // The reader reports the exit or the silence that follows.
            Err(_) => self.close_stdin(),
        }
    }

    pub(crate) fn close_stdin(&mut self) {
        self.stdin = None;
    }

    pub(crate) fn exit_status(&mut self) -> Option<ExitStatus> {
        self.group.child.try_wait().ok().flatten()
    }
}

/// A quick process on another core answers in less time than it takes to sleep and be woken.
/// Yielding instead of spinning would cost a whole time slice for each exchange on a busy machine.
#[derive(Default)]
struct Spinner {
    /// How many waits go straight to sleep, because the last spin was in vain.
    rest: u8,
    /// It doubles with each spin in vain, so a slow process or a busy machine costs little spinning.
    next_rest: u8,
}

impl Spinner {
    /// Long enough for the other process to wake up on a virtual machine. Else the two would keep falling asleep.
    const LIMIT: Duration = Duration::from_micros(200);

    /// Whether `is_ready` came true within the limit.
    fn spin(&mut self, mut is_ready: impl FnMut() -> bool) -> bool {
        if self.rest > 0 {
            self.rest -= 1;
            return false;
        }
        let started = Instant::now();
        while started.elapsed() < Spinner::LIMIT {
            if is_ready() {
                self.next_rest = 0;
                return true;
            }
        }
        (self.rest, self.next_rest) = (self.next_rest, self.next_rest.saturating_mul(2).max(1));
        false
    }
}

/// The children that this process had before its first adapter, such as the `tee` of a shell's `exec`.
static INHERITED: OnceLock<Vec<Pid>> = OnceLock::new();

/// Kills the descendants that left their process group. Call it when no adapter runs any more.
pub(crate) fn kill_orphans() {
    const GENERATIONS: usize = 100;
    let Some(inherited) = INHERITED.get() else {
        return;
    };
    for _ in 0..GENERATIONS {
        let orphans: Vec<Pid> = children().into_iter().filter(|pid| !inherited.contains(pid)).collect();
        if orphans.is_empty() {
            return;
        }
        for pid in orphans {
            if rustix::process::kill_process(pid, Signal::KILL).is_ok() {
                let _ = rustix::process::waitpid(Some(pid), rustix::process::WaitOptions::empty());
            }
        }
    }
}

/// Empty except on Linux, which alone lists them and hands orphans to us.
fn children() -> Vec<Pid> {
    let list = std::fs::read_to_string(format!("/proc/self/task/{}/children", std::process::id()));
    list.unwrap_or_default().split_whitespace().filter_map(|pid| Pid::from_raw(pid.parse().ok()?)).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn spinning_in_vain_becomes_rare_and_a_success_brings_it_back() {
        let mut spinner = Spinner::default();
        let mut spins_among = |waits: usize, is_ready: bool| {
            let has_spun = |_: &usize| {
                let is_resting = spinner.rest > 0;
                spinner.spin(|| is_ready);
                !is_resting
            };
            (0..waits).filter(has_spun).count()
        };
        assert!(spins_among(1000, false) < 15);
        spins_among(256, true);
        assert!(spins_among(100, true) > 90);
    }
}
