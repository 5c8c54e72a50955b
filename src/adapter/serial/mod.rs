//! The adapter protocol over a serial port, for a product that runs on its own hardware.

mod device;
mod port;

pub(crate) use device::{SerialDevice, SerialError};
pub(crate) use port::LineSettings;
