//! A child in a job object, which takes all its descendants down with it.

use std::io::{self, ErrorKind};
use std::process::{ChildStderr, Command, ExitStatus, Stdio};
use std::time::Duration;

use process_wrap::std::{ChildWrapper, CommandWrap, JobObject};

use super::Output;
use super::threaded_pipes::ThreadedPipes;

/// A child and all that it starts. Dropping it kills them.
pub(crate) struct ProcessTree {
    child: Box<dyn ChildWrapper>,
    pipes: ThreadedPipes,
}

impl ProcessTree {
    pub(crate) fn spawn(mut command: Command) -> io::Result<(ProcessTree, ChildStderr)> {
        command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
        let mut child = CommandWrap::from(command).wrap(JobObject).spawn()?;
        let (Some(stdin), Some(stdout), Some(stderr)) =
            (child.stdin().take(), child.stdout().take(), child.stderr().take())
        else {
            return Err(ErrorKind::BrokenPipe.into());
        };
        Ok((ProcessTree { child, pipes: ThreadedPipes::new(stdin, stdout) }, stderr))
    }

    pub(crate) fn queue_line(&mut self, line: &str) {
        self.pipes.queue_line(line);
    }

    /// Appends what the child prints within `wait` to `received`.
    pub(crate) fn pump(&mut self, wait: Duration, received: &mut Vec<u8>) -> Output {
        self.pipes.pump(wait, received)
    }

    pub(crate) fn close_stdin(&mut self) {
        self.pipes.close_stdin();
    }

    pub(crate) fn exit_status(&mut self) -> Option<ExitStatus> {
        self.child.try_wait().ok().flatten()
    }
}

impl Drop for ProcessTree {
    fn drop(&mut self) {
        let _ = self.child.start_kill();
    }
}

/// A process cannot leave its job, so there are no orphans to find.
pub(crate) fn kill_orphans() {}
