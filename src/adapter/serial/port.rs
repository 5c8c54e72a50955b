//! Opens a serial port for this program alone, and says why that failed.

use std::path::Path;
use std::time::{Duration, Instant};
use std::{fs, io, thread};

use serial2::{FlowControl, KeepSettings, SerialPort};

use crate::support::text;

/// A byte takes a start bit, eight data bits and a stop bit.
const BITS_PER_BYTE: f64 = 10.0;
const OPEN_INTERVAL: Duration = Duration::from_millis(100);

/// How the line is set up. It always has eight data bits, no parity and one stop bit.
#[derive(Clone, Copy)]
pub(crate) struct LineSettings {
    pub(crate) baud: u32,
    pub(crate) uses_rts_cts: bool,
    pub(crate) sets_dtr: bool,
    /// With `uses_rts_cts`, the driver decides.
    pub(crate) sets_rts: bool,
    /// Whether the checked line is used with a firmware that offers it.
    pub(crate) uses_checksum: bool,
    /// How long the device may take for a reply, once the request has reached it.
    pub(crate) timeout: Duration,
    /// How long the port may be gone.
    pub(crate) port_wait: Duration,
}

impl LineSettings {
    pub(crate) fn time_to_send(self, bytes: usize) -> Duration {
        Duration::from_secs_f64(bytes as f64 * BITS_PER_BYTE / f64::from(self.baud))
    }
}

/// Why a port cannot be used: the cause, then the next step.
#[derive(Debug, thiserror::Error)]
#[error("{0}")]
pub(crate) struct PortError(String);

/// Tries for `port_wait`, whatever the error is. A USB port that returns is missing at first, then has the wrong
/// group, and may then be busy while the system looks at it. An adapter that was just stopped may still hold it too.
pub(super) fn open(path: &Path, settings: LineSettings) -> Result<SerialPort, PortError> {
    let started = Instant::now();
    loop {
        let opened = open_now(path, settings);
        if opened.is_ok() || started.elapsed() >= settings.port_wait || (cfg!(unix) && path.is_file()) {
            return opened;
        }
        thread::sleep(OPEN_INTERVAL);
    }
}

fn open_now(path: &Path, settings: LineSettings) -> Result<SerialPort, PortError> {
    let mut port = open_alone(path).map_err(|error| explain(path, &error))?;
    configure(&mut port, settings).map_err(|error| {
        let (port, baud) = (path.display(), settings.baud);
        PortError(format!(
            "cannot set {port} to {baud} baud: {error}\nCheck that it is a serial port, and that it can do this speed."
        ))
    })?;
    Ok(port)
}

/// The settings stay as they are until the port is ours, so that another program's connection is not disturbed.
fn open_alone(path: &Path) -> io::Result<SerialPort> {
    let port = SerialPort::open(path, KeepSettings)?;
    // Windows never shares a port. On Unix, terminal programs agree on this lock.
    #[cfg(unix)]
    rustix::fs::flock(&port, rustix::fs::FlockOperation::NonBlockingLockExclusive)?;
    Ok(port)
}

fn configure(port: &mut SerialPort, wanted: LineSettings) -> io::Result<()> {
    let mut settings = port.get_configuration()?;
    settings.set_raw();
    settings.set_baud_rate(wanted.baud)?;
    settings.set_flow_control(if wanted.uses_rts_cts { FlowControl::RtsCts } else { FlowControl::None });
    #[cfg(windows)]
    if wanted.uses_rts_cts {
        let flags = &mut settings.as_raw_dbc_mut()._bitfield;
        *flags = with_rts_handshake(*flags);
    }
    port.set_configuration(&settings)?;
    // The reading thread looks up so often, and lets go of a port that is no longer in use.
    port.set_read_timeout(OPEN_INTERVAL)?;
    port.set_write_timeout(wanted.timeout)?;
    // Many boards are in reset while RTS is set and DTR is not, so DTR is set before RTS and cleared after it.
    // A pseudo-terminal has no such lines, which does no harm.
    if wanted.sets_dtr {
        let _ = port.set_dtr(true);
    }
    if !wanted.uses_rts_cts {
        let _ = port.set_rts(wanted.sets_rts);
    }
    if !wanted.sets_dtr {
        let _ = port.set_dtr(false);
    }
    Ok(())
}

/// `serial2` chooses `RTS_CONTROL_TOGGLE`, which sets RTS only while we send. A device that obeys it could never reply.
#[cfg(any(windows, test))]
fn with_rts_handshake(dcb_flags: u32) -> u32 {
    /// `fRtsControl` is the bits 12 and 13 of a `DCB`.
    const SHIFT: u32 = 12;
    const RTS_CONTROL_HANDSHAKE: u32 = 2;
    dcb_flags & !(0b11 << SHIFT) | RTS_CONTROL_HANDSHAKE << SHIFT
}

fn is_busy(error: &io::Error) -> bool {
    match error.kind() {
        io::ErrorKind::ResourceBusy | io::ErrorKind::WouldBlock => true,
        io::ErrorKind::PermissionDenied => cfg!(windows),
        _ => false,
    }
}

fn explain(path: &Path, error: &io::Error) -> PortError {
    let port = path.display();
    PortError(if is_busy(error) {
        let user = other_users(path).unwrap_or_else(|| "another program".into());
        format!("the port {port} is busy: it is open in {user}\nClose that program, such as a terminal or another run.")
    } else if error.kind() == io::ErrorKind::NotFound {
        format!("there is no port {port}\n{}", list_ports())
    } else if error.kind() == io::ErrorKind::PermissionDenied {
        format!("you may not open the port {port}\nJoin the group that owns it, often `dialout`, and log in again.")
    } else {
        format!("cannot open {port} as a serial port: {error}\n{}", list_ports())
    })
}

fn list_ports() -> String {
    let ports = SerialPort::available_ports().unwrap_or_default();
    let names: Vec<_> = ports.iter().map(|port| port.display().to_string()).collect();
    if names.is_empty() {
        "Check the name, and that the device is plugged in.".into()
    } else {
        format!("Check that the device is plugged in. This computer has: {}", names.join(", "))
    }
}

/// Names the other processes that have the port open. Only Linux tells, and only about the user's own.
pub(super) fn other_users(path: &Path) -> Option<String> {
    let port = fs::canonicalize(path).ok()?;
    let mut users = Vec::new();
    for process in fs::read_dir("/proc").ok()?.flatten() {
        let Ok(id) = process.file_name().to_string_lossy().parse::<u32>() else {
            continue;
        };
        let mut files = fs::read_dir(process.path().join("fd")).into_iter().flatten().flatten();
        if id != std::process::id() && files.any(|file| fs::read_link(file.path()).is_ok_and(|file| file == port)) {
            let name = fs::read_to_string(process.path().join("comm")).unwrap_or_default();
            users.push(format!("{} (process {id})", text::visible(name.trim())));
        }
    }
    if users.is_empty() { None } else { Some(users.join(", ")) }
}

#[cfg(test)]
mod tests {
    /// The other bits are `fBinary`, `fOutxCtsFlow` and `fAbortOnError`.
    #[test]
    fn the_handshake_replaces_the_toggle_and_nothing_else() {
        assert_eq!(super::with_rts_handshake(0x7005), 0x6005);
    }
}
