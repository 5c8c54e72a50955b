//! POCSAG, as far as it is needed to make the signal for a test transmitter.
//!
//! `codewords` turns an address and a message into the bits on air, and `wav` turns those into a baseband signal.

pub(crate) mod codewords;
pub(crate) mod wav;
