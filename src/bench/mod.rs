//! The guided run with real devices. The tester is one more adapter; the runner is the usual one.

/// The text in the desk's language. Both are format strings.
macro_rules! tr {
    ($desk:expr, $english:literal, $german:literal $(, $argument:expr)* $(,)?) => {
        if $desk.is_german() { format!($german $(, $argument)*) } else { format!($english $(, $argument)*) }
    };
}

pub(crate) mod answers;
pub(crate) mod desk;
mod interview;
mod manual_receiver;
mod manual_sender;
pub(crate) mod saved;
pub(crate) mod session;
mod wording;
