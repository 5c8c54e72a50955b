//! What a device sent in place of a reply, and what that says about the cause.

use std::path::Path;
use std::time::Duration;

use super::{LineSettings, SerialError, port};
use crate::support::{redact, text};

/// How many of the device's last lines an error shows. The harness shows the last eight lines of an adapter's stderr.
const SHOWN_LINES: usize = 3;

/// What has happened on the line since the current request began.
#[derive(Default)]
pub(super) struct Heard {
    pub(super) has_echo: bool,
    pub(super) has_unended_reply: bool,
    pub(super) was_port_gone: bool,
    /// The frames that were damaged or lost, in either direction.
    pub(super) bad_frames: usize,
    last_lines: Vec<String>,
}

impl Heard {
    /// Keeps a line that is neither a reply nor an echo, and gives it in the form in which it may be printed.
    pub(super) fn keep(&mut self, line: &[u8]) -> &str {
        if self.last_lines.len() == SHOWN_LINES {
            self.last_lines.remove(0);
        }
        // A device's log may hold keys, and noise may hold codes that steer a terminal.
        self.last_lines.push(text::visible(&text::shorten(&redact::keys(&String::from_utf8_lossy(line)), 160)));
        &self.last_lines[self.last_lines.len() - 1]
    }

    /// A device that restarts takes its USB port with it, or prints a boot message.
    pub(super) fn shows_a_restart(&self) -> bool {
        self.was_port_gone || !self.last_lines.is_empty()
    }

    pub(super) fn no_reply(&self, op: &str, waited: Duration, path: &Path, settings: LineSettings) -> SerialError {
        let (port, baud) = (path.display(), settings.baud);
        let missing = format!("no reply to `{op}` within {} s", waited.as_secs_f64());
        let mut message = if !self.last_lines.is_empty() {
            format!("the device on {port} sent {missing}. Its last lines were:\n  {}", self.last_lines.join("\n  "))
        } else if self.bad_frames > 0 {
            format!("the line on {port} damaged {}: {missing}", text::counted(self.bad_frames, "frame"))
        } else if self.has_echo {
            format!("the device on {port} only echoed the request, and sent {missing}")
        } else {
            format!("the device on {port} is silent: {missing}")
        };
        message += &if self.has_unended_reply {
            "\nThe firmware must end each reply with a line feed.".to_owned()
        } else if self.was_port_gone {
            "\nThe port was gone for a moment. Check the cable and the device's power.".to_owned()
        } else if self.bad_frames > 0 {
            "\nCheck the cable and the size of the UART's buffer, or lower --baud.".to_owned()
        } else if op == "hello" {
            format!(
                "\nCheck the cable, that the firmware with the adapter runs, and that its UART has {baud} baud (--baud).\n\
                 If the board stays in reset, try --dtr off or --rts off."
            )
        } else {
            "\nIt may have crashed or lost bytes. If it is only slow, raise --timeout of both `serial` and `run`."
                .to_owned()
        };
        if let Some(others) = port::other_users(path) {
            message += &format!("\nThe port is also open in {others}, which may take the replies away.");
        }
        SerialError::NoReply(message)
    }
}
