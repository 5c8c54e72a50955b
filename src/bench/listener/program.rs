//! The monitor program of `--monitor`, and what happens when it asks on the terminal.

use std::ffi::OsString;
use std::io::{self, ErrorKind, IsTerminal};
use std::process::{ChildStdout, Stdio};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, mpsc};
use std::time::Duration;

use crate::adapter::platform::{self, ProcessGroup};
use crate::support::output;
use crate::support::phrase::Phrase;
use crate::support::wording::Language;

/// The first question waits so long, in which a script has usually come to its `sudo`.
const TIME_TO_ASK: Duration = Duration::from_secs(1);

/// There is one terminal, whichever run the monitor belongs to.
static MAY_TYPE_PASSWORD: AtomicBool = AtomicBool::new(false);

/// Whether a monitor has asked on the terminal since the last call, so that the next typed line may be a password.
pub(in crate::bench) fn take_password_alert() -> bool {
    MAY_TYPE_PASSWORD.swap(false, Ordering::SeqCst)
}

/// A running monitor. It is often a script with a pipeline, and dropping this ends all of that.
pub(super) struct Program {
    _group: ProcessGroup,
    has_asked: Arc<AtomicBool>,
}

impl Program {
    /// Fails if the program asks on the terminal at once. If it asks later, a warning is printed at that moment.
    pub(super) fn start(words: &[OsString]) -> Result<(Program, ChildStdout), Phrase> {
        let name = words.first().cloned().unwrap_or_default();
        let program = name.display().to_string();
        let not_started =
            |why: io::Error| phrase!("bench.monitor_not_started", program = &program, why = why.to_string());
        let mut command = platform::command(&name);
        command.args(words.iter().skip(1)).stdin(Stdio::null()).stdout(Stdio::piped());
        let (group, pipes) = ProcessGroup::spawn(command).map_err(not_started)?;
        let stdout = pipes.stdout.ok_or_else(|| not_started(ErrorKind::BrokenPipe.into()))?;

        let has_asked = Arc::new(AtomicBool::new(false));
        let (refuse_start, refusal) = mpsc::sync_channel(0);
        let (flag, why) = (Arc::clone(&has_asked), phrase!("monitor.asks_on_terminal", program = &program));
        group.when_asking(move || {
            flag.store(true, Ordering::SeqCst);
            MAY_TYPE_PASSWORD.store(true, Ordering::SeqCst);
            // The monitor's own prompt has left its line open.
            output::note("");
            if let Err(mpsc::SendError(why)) = refuse_start.send(why) {
                output::warning_in(Language::of_user(), &[why]);
            }
        });
        let patience = if io::stdin().is_terminal() { TIME_TO_ASK } else { Duration::ZERO };
        match refusal.recv_timeout(patience) {
            Ok(why) => Err(why),
            Err(_) => Ok((Program { _group: group, has_asked }, stdout)),
        }
    }

    /// A monitor that has asked prints nothing more, even if it could not be ended.
    pub(super) fn has_asked(&self) -> bool {
        self.has_asked.load(Ordering::SeqCst)
    }
}
