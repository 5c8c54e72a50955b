//! The flag that Ctrl-C sets, so that a run can stop and still write its result.

use std::sync::atomic::{AtomicBool, Ordering};

static REQUESTED: AtomicBool = AtomicBool::new(false);

pub(crate) fn request() {
    REQUESTED.store(true, Ordering::Relaxed);
}

/// Lets the work go on that must be done after Ctrl-C.
pub(crate) fn clear() {
    REQUESTED.store(false, Ordering::Relaxed);
}

pub(crate) fn is_requested() -> bool {
    REQUESTED.load(Ordering::Relaxed)
}
