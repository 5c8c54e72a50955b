//! The faults of real firmware: stores that are too small, counters that wrap, and state that is lost.

mod capacity;
mod clocks;
mod edges;
mod repetition;
mod restarts;

use super::Variant;

pub(super) const ALL: [&[Variant]; 5] = [capacity::ALL, clocks::ALL, edges::ALL, repetition::ALL, restarts::ALL];
pub(super) use repetition::LATE;
