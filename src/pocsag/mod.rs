//! POCSAG, as far as bench work needs it: making a signal, and reading a monitor's log.

pub(crate) mod codewords;
pub(crate) mod log_line;
pub(crate) mod log_reader;
pub(crate) mod wav;
