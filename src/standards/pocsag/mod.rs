//! POCSAG, as far as it is needed to make the signal for a test transmitter.

pub(crate) mod codewords;
pub(crate) mod wav;
