//! The adapter protocol over a serial port, for a product that runs on its own hardware.
//!
//! The `device` passes on one request at a time. It greets the firmware in `plain` lines of JSON, and goes on in them
//! unless the firmware offers the `checked` line, on which each `frame` has a checksum and may be sent again. Both run
//! over a `connection`, which cuts the bytes into lines and opens the `port` again when it has been gone. If no reply
//! comes, `heard` says what came instead.

mod checked;
mod connection;
mod device;
pub(crate) mod frame;
mod heard;
pub(crate) mod plain;
mod port;

use std::io;
use std::path::PathBuf;

pub(crate) use device::SerialDevice;
pub(crate) use port::LineSettings;

/// Why a request got no reply.
#[derive(Debug, thiserror::Error)]
pub(crate) enum SerialError {
    #[error("the input is not a request of the adapter protocol; start this command through `run` or `smoke`")]
    NotARequest,
    #[error(transparent)]
    Port(#[from] port::PortError),
    #[error("lost the connection to {}: {cause}\nCheck the cable and the device's power, or raise --port-wait.\n{reopening}", port.display())]
    Lost { port: PathBuf, cause: io::Error, reopening: port::PortError },
    #[error("the device on {} takes no more data\nCheck that it runs, and the RTS and CTS lines if they are in use.", .0.display())]
    Blocked(PathBuf),
    #[error("the device on {} restarted before it answered `{op}`\nIt may have crashed or lost power.", port.display())]
    Restarted { port: PathBuf, op: String },
    #[error("{0}")]
    NoReply(String),
}
