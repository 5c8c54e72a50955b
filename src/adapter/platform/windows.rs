//! A child in a job object, which takes all its descendants down with it.

use std::ffi::OsStr;
use std::io::{self, ErrorKind};
use std::os::windows::io::AsRawHandle;
use std::path::PathBuf;
use std::process::{Child, ChildStderr, Command, ExitStatus, Stdio};
use std::time::Duration;

use process_wrap::std::{ChildWrapper, CommandWrap, CommandWrapper, JobObject};
use win32job::{ExtendedLimitInfo, Job};

use super::threaded_pipes::ThreadedPipes;
use super::{Output, Pipes};

/// The `.bat` or `.cmd` file that `program` names, as `gradle` and `mvn` do. Rust itself adds only `.exe` to a name.
pub(super) fn batch_file(program: &OsStr) -> Option<PathBuf> {
    let path = which::which(program).ok()?;
    let extension = path.extension()?;
    (extension.eq_ignore_ascii_case("bat") || extension.eq_ignore_ascii_case("cmd")).then_some(path)
}

/// A console cannot be asked whether a whole line is there, so only a read will tell.
pub(crate) fn may_have_input(_: Duration) -> bool {
    true
}

/// A child and all that it starts. Dropping it kills them, and so does the end of this process, however it comes.
pub(crate) struct ProcessGroup {
    child: Box<dyn ChildWrapper>,
    /// It holds the job of [`EndsWithUs`] open.
    _command: CommandWrap,
}

/// A job whose processes Windows kills when its handle is closed. The job of [`JobObject`] would let them run on.
#[derive(Debug)]
struct EndsWithUs(Job);

impl CommandWrapper for EndsWithUs {
    // `JobObject` keeps the child suspended until after this call, so it has no descendants yet.
    fn post_spawn(&mut self, _: &mut Command, child: &mut Child, _: &CommandWrap) -> io::Result<()> {
        Ok(self.0.assign_process(child.as_raw_handle() as isize).inspect_err(|_| drop(child.kill()))?)
    }
}

impl ProcessGroup {
    pub(crate) fn spawn(command: Command) -> io::Result<(ProcessGroup, Pipes)> {
        let job = Job::create_with_limit_info(ExtendedLimitInfo::new().limit_kill_on_job_close())?;
        let mut command = CommandWrap::from(command);
        let mut child = command.wrap(JobObject).wrap(EndsWithUs(job)).spawn()?;
        let pipes = Pipes { stdin: child.stdin().take(), stdout: child.stdout().take(), stderr: child.stderr().take() };
        Ok((ProcessGroup { child, _command: command }, pipes))
    }

    /// Windows does not stop a process that asks on the console, so `react` is never called.
    pub(crate) fn when_asking(&self, _react: impl FnOnce() + Send + 'static) {}
}

impl Drop for ProcessGroup {
    fn drop(&mut self) {
        let _ = self.child.start_kill();
    }
}

/// An adapter's processes, with its stdin and stdout.
pub(crate) struct ProcessTree {
    group: ProcessGroup,
    pipes: ThreadedPipes,
}

impl ProcessTree {
    pub(crate) fn spawn(mut command: Command) -> io::Result<(ProcessTree, ChildStderr)> {
        command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
        let (group, pipes) = ProcessGroup::spawn(command)?;
        let Pipes { stdin: Some(stdin), stdout: Some(stdout), stderr: Some(stderr) } = pipes else {
            return Err(ErrorKind::BrokenPipe.into());
        };
        Ok((ProcessTree { group, pipes: ThreadedPipes::new(stdin, stdout) }, stderr))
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
        self.group.child.try_wait().ok().flatten()
    }
}

/// A process cannot leave its job, so there are no orphans to find.
pub(crate) fn kill_orphans() {}
