//! Opens a serial port for this program alone, and says why that failed.

use std::path::Path;
use std::time::Duration;
use std::{fs, io, thread};

use serial2::{FlowControl, KeepSettings, SerialPort};

use crate::support::text;

/// A byte takes a start bit, eight data bits and a stop bit.
const BITS_PER_BYTE: f64 = 10.0;
/// An adapter that was just stopped may hold the port for a moment longer, so a busy port is tried for a second.
const OPEN_ATTEMPTS: u32 = 10;
const OPEN_INTERVAL: Duration = Duration::from_millis(100);

/// How the port is set up. It always has eight data bits, no parity and one stop bit.
#[derive(Clone, Copy)]
pub(crate) struct LineSettings {
    pub(crate) baud: u32,
    pub(crate) uses_rts_cts: bool,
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

/// Each read and write on the port waits for at most `timeout`.
pub(super) fn open(path: &Path, settings: LineSettings, timeout: Duration) -> Result<SerialPort, PortError> {
    let mut opened = open_alone(path);
    for _ in 1..OPEN_ATTEMPTS {
        if opened.as_ref().is_err_and(is_busy) {
            thread::sleep(OPEN_INTERVAL);
            opened = open_alone(path);
        }
    }
    let mut port = opened.map_err(|error| explain(path, &error))?;
    configure(&mut port, settings, timeout).map_err(|error| {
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

fn configure(port: &mut SerialPort, wanted: LineSettings, timeout: Duration) -> io::Result<()> {
    let mut settings = port.get_configuration()?;
    settings.set_raw();
    settings.set_baud_rate(wanted.baud)?;
    settings.set_flow_control(if wanted.uses_rts_cts { FlowControl::RtsCts } else { FlowControl::None });
    port.set_configuration(&settings)?;
    port.set_read_timeout(timeout)?;
    port.set_write_timeout(timeout)?;
    // Many USB devices send only while DTR and RTS are set. A pseudo-terminal has no such lines, which does no harm.
    let _ = port.set_dtr(true);
    if !wanted.uses_rts_cts {
        let _ = port.set_rts(true);
    }
    port.discard_input_buffer()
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
