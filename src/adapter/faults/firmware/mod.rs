//! The faults of real firmware, which no single message shows.
//!
//! They need a store that is full (`capacity`), a counter that wraps (`clocks`), a long row of messages (`repetition`),
//! a loss of power or a new process (`restarts`), or one of a few values (`edges`).

mod capacity;
mod clocks;
mod edges;
mod repetition;
mod restarts;

use super::Variant;

pub(super) const ALL: [&[Variant]; 5] = [capacity::ALL, clocks::ALL, edges::ALL, repetition::ALL, restarts::ALL];
pub(super) use repetition::LATE;
