//! Which texts a receiver must remember for the duplicate check, and which it may remember (Part 1 B17).

use std::collections::BTreeMap;

use crate::standards::boskrypt::address::Address;

/// Within so many seconds of the end of the period, either answer is right.
const MARGIN_SECONDS: i64 = 5;
/// A receiver must remember so many texts.
const TEXTS_HELD: usize = 3;

/// A message as the duplicate check may see it.
pub(super) struct Heard {
    pub(super) to: Address,
    /// The text, or as much of its start as is certain.
    pub(super) start: String,
    pub(super) is_whole: bool,
}

#[derive(Clone)]
struct Rung {
    to: Address,
    text: String,
    age_seconds: i64,
    /// How many other messages have come since.
    others: usize,
}

#[derive(Clone, Default)]
pub(super) struct Memory {
    period_seconds: i64,
    /// The least time that has passed by any way of counting. A clock that is set back takes it back too.
    now: i64,
    /// When each whole text, and each start of a text, was last heard.
    texts: BTreeMap<String, i64>,
    starts: BTreeMap<String, i64>,
    rung: Vec<Rung>,
}

impl Memory {
    pub(super) fn new(period_seconds: u32) -> Memory {
        Memory { period_seconds: period_seconds.into(), ..Memory::default() }
    }

    /// Lets at least `least_seconds` and at most `most_seconds` pass.
    pub(super) fn pass(&mut self, least_seconds: i64, most_seconds: i64) {
        self.now += least_seconds;
        self.rung.iter_mut().for_each(|rung| rung.age_seconds += most_seconds);
        if least_seconds > 0 {
            // A receiver that counts by its clock may recall a text when the clock is set back, so an hour more is kept.
            let oldest = self.now - self.period_seconds - MARGIN_SECONDS - 3600;
            self.texts.retain(|_, at| *at > oldest);
            self.starts.retain(|_, at| *at > oldest);
        }
    }

    /// After a change of the clock, a power cycle or the like, no text is certain to be remembered.
    pub(super) fn change_clock(&mut self, change_seconds: i64) {
        self.now += change_seconds.min(0);
        self.rung.clear();
    }

    /// Whether some conforming receiver could take the message for a copy.
    pub(super) fn may_hold(&self, new: &Heard) -> bool {
        let is_recent = |at: &i64| self.now - at < self.period_seconds + MARGIN_SECONDS;
        let text = new.start.trim();
        let continues_it = |known: &BTreeMap<String, i64>| {
            let from_here = known.range(text.to_owned()..);
            from_here.take_while(|(other, _)| other.starts_with(text)).any(|(_, at)| is_recent(at))
        };
        let mut own_starts = text.char_indices().map(|(end, _)| &text[..end]).chain([text]);
        self.texts.get(text).is_some_and(is_recent)
            || (!self.starts.is_empty() && own_starts.any(|start| self.starts.get(start).is_some_and(is_recent)))
            || (!new.is_whole && (continues_it(&self.texts) || continues_it(&self.starts)))
    }

    /// Whether every conforming receiver must take the message for a copy.
    pub(super) fn must_hold(&self, new: &Heard) -> bool {
        let is_same = |rung: &Rung| (rung.to, &rung.text) == (new.to, &new.start);
        let is_in_period = |rung: &Rung| rung.age_seconds <= self.period_seconds - MARGIN_SECONDS;
        new.is_whole && !new.start.is_empty() && self.rung.iter().any(|rung| is_same(rung) && is_in_period(rung))
    }

    pub(super) fn add(&mut self, new: Heard, has_rung: bool) {
        for rung in &mut self.rung {
            if !new.is_whole || (rung.to, &rung.text) != (new.to, &new.start) {
                rung.others += 1;
            }
        }
        self.rung.retain(|rung| rung.others < TEXTS_HELD);
        let known = if new.is_whole { &mut self.texts } else { &mut self.starts };
        let at = known.entry(new.start.trim().to_owned()).or_insert(self.now);
        *at = self.now.max(*at);
        if has_rung {
            self.rung.push(Rung { to: new.to, text: new.start, age_seconds: 0, others: 0 });
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn whole(text: &str) -> Heard {
        Heard { to: Address::TEST, start: text.into(), is_whole: true }
    }

    fn may_and_must(memory: &Memory, text: &str) -> (bool, bool) {
        (memory.may_hold(&whole(text)), memory.must_hold(&whole(text)))
    }

    #[test]
    fn only_three_texts_must_be_held_and_copies_do_not_count() {
        let mut memory = Memory::new(120);
        ["a", "b", "c"].into_iter().for_each(|text| memory.add(whole(text), true));
        assert_eq!(may_and_must(&memory, "a"), (true, true));
        (0..300).for_each(|_| memory.add(whole("c"), false));
        assert_eq!(
            ["a", "c", "d"].map(|text| may_and_must(&memory, text)),
            [(true, false), (true, true), (false, false)]
        );
    }

    #[test]
    fn a_clock_that_is_set_back_may_prolong_the_period() {
        let mut memory = Memory::new(120);
        memory.add(whole("a"), true);
        memory.change_clock(-600);
        memory.pass(700, 700);
        assert_eq!(may_and_must(&memory, "a"), (true, false));
        memory.pass(30, 30);
        assert_eq!(may_and_must(&memory, "a"), (false, false));
    }
}
