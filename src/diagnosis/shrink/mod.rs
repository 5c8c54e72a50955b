//! Making a failing input small, within a budget.
//!
//! A long input is first changed as a whole, because one such try can save thousands of small ones.

mod sequence;
mod step;
pub(crate) mod traits;

use std::collections::BTreeSet;

pub(super) use step::simpler_steps;
pub(crate) use step::with_other_bytes;

use crate::run::oracle::key_file::Parts;
use crate::suite::step::Step;

/// An input of more steps than this counts as long. Only its first and last steps are simplified one by one.
pub(crate) const LONG_STEPS: usize = 30;
/// All tries together may cost this many requests, and so many times the requests of the input itself.
const BASIC_REQUESTS: usize = 40_000;
const ROUNDS: usize = 25;
/// Beyond so many steps the waits stay. Without them, a product's list of recent texts would grow too slow.
const MOST_STEPS_WITHOUT_WAITS: usize = 7000;

/// About how many requests the steps are worth.
pub(crate) fn cost(steps: &[Step]) -> usize {
    /// Reading so much of a key file takes about as long as answering a request.
    const BYTES_PER_REQUEST: usize = 400;
    let of_step = |step: &Step| match step {
        Step::Burst(burst) => burst.count,
        Step::ImportKeys(import) => 1 + import.xml.as_ref().map_or(0, String::len) / BYTES_PER_REQUEST,
        _ => 1,
    };
    steps.iter().map(of_step).sum()
}

/// `failing_step` tries steps, and gives the position of the one that fails in the way that is looked for.
pub(crate) fn shrink(steps: Vec<Step>, failing_step: impl FnMut(&mut [Step]) -> Option<usize>) -> Vec<Step> {
    let mut shrinker = Shrinker { requests_left: BASIC_REQUESTS + ROUNDS * cost(&steps), steps, failing_step };
    loop {
        let before = shrinker.steps.clone();
        shrinker.keep_only_the_end();
        shrinker.drop_kinds();
        if shrinker.steps.len() > LONG_STEPS {
            sequence::UNIFORM_WAYS.iter().any(|make| shrinker.attempt(make(&shrinker.steps)));
            shrinker.drop_kinds();
        }
        shrinker.drop_chunks();
        shrinker.shrink_files();
        shrinker.simplify_steps();
        if shrinker.steps == before {
            return before;
        }
    }
}

struct Shrinker<F> {
    steps: Vec<Step>,
    failing_step: F,
    requests_left: usize,
}

impl<F: FnMut(&mut [Step]) -> Option<usize>> Shrinker<F> {
    /// Takes the candidate if it still fails, and says whether that changed anything.
    fn attempt(&mut self, mut candidate: Vec<Step>) -> bool {
        if self.requests_left == 0 || candidate.is_empty() || candidate == self.steps {
            return false;
        }
        self.requests_left = self.requests_left.saturating_sub(cost(&candidate));
        let Some(at) = (self.failing_step)(&mut candidate) else {
            return false;
        };
        candidate.truncate(at + 1);
        let has_changed = candidate != self.steps;
        self.steps = candidate;
        has_changed
    }

    /// Most failures in a long input need only its last few steps, and perhaps the time that has passed.
    fn keep_only_the_end(&mut self) {
        let (head, length) = (sequence::head_length(&self.steps), self.steps.len());
        for kept in [1, 2, 4, 8, 24, 100, 400].into_iter().filter(|kept| head + 2 * kept < length) {
            if self.drop_range(head..length - kept) {
                return;
            }
        }
    }

    fn drop_range(&mut self, range: std::ops::Range<usize>) -> bool {
        self.attempt([&self.steps[..range.start], &self.steps[range.end..]].concat())
            || sequence::with_one_wait(&self.steps, range).is_some_and(|steps| self.attempt(steps))
    }

    /// Drops all steps of one kind at once, such as all power cycles or all expired messages.
    fn drop_kinds(&mut self) {
        for kind in self.steps.iter().map(traits::kind).collect::<BTreeSet<_>>() {
            let length = self.steps.len();
            if length <= 8 || (kind == "wait" && length > MOST_STEPS_WITHOUT_WAITS) {
                continue;
            }
            let middle = sequence::head_length(&self.steps)..length - 1;
            let kept =
                self.steps.iter().enumerate().filter(|(at, step)| !middle.contains(at) || traits::kind(step) != kind);
            self.attempt(kept.map(|(_, step)| step.clone()).collect());
        }
    }

    /// Drops halves, then quarters, and so on. Where a count of steps matters, nothing can go, so it gives up early.
    fn drop_chunks(&mut self) {
        let (mut size, mut idle_sizes) = (self.steps.len() / 2, 0);
        while size > 0 && (idle_sizes < 3 || self.steps.len() <= 4 * LONG_STEPS) && self.requests_left > 0 {
            idle_sizes += 1;
            let mut end = self.steps.len() - 1;
            while end > 0 && self.requests_left > 0 {
                // A long input cannot do without its programming.
                let head = if size > 1 { sequence::head_length(&self.steps) } else { 0 };
                let start = end.saturating_sub(size);
                if start.max(head) < end && self.drop_range(start.max(head)..end) {
                    idle_sizes = 0;
                }
                end = start.min(self.steps.len() - 1);
            }
            size /= 2;
        }
    }

    fn simplify_steps(&mut self) {
        let mut at = 0;
        while at < self.steps.len() {
            let is_in_the_middle = self.steps.len() > LONG_STEPS && (1..self.steps.len() - 1).contains(&at);
            if !is_in_the_middle {
                self.simplify_step(at);
            }
            at += 1;
        }
        if self.steps.len() <= LONG_STEPS {
            self.attempt(sequence::with_short_texts(&self.steps));
        }
    }

    /// After a success, the search goes on from the same place in the new list of simpler forms.
    fn simplify_step(&mut self, at: usize) {
        // The text of a long input would take hundreds of long tries, so only the first forms are tried there.
        let most_forms = if self.steps.len() > LONG_STEPS { 12 } else { usize::MAX };
        let mut forms = step::simpler_steps(&self.steps[at]);
        let mut next = 0;
        while next < forms.len().min(most_forms) && self.requests_left > 0 {
            if self.attempt(self.with_step(at, forms[next].clone())) {
                let Some(step) = self.steps.get(at) else { return };
                forms = step::simpler_steps(step);
            } else {
                next += 1;
            }
        }
    }

    fn with_step(&self, at: usize, step: Step) -> Vec<Step> {
        [&self.steps[..at], &[step], &self.steps[at + 1..]].concat()
    }

    fn shrink_files(&mut self) {
        for at in (0..self.steps.len().min(LONG_STEPS)).rev() {
            self.shrink_file(at, |xml| {
                let parts = Parts::of(xml);
                [vec![parts.head], parts.entries, vec![parts.tail]].concat()
            });
            self.shrink_file(at, |xml| xml.split_inclusive('\n').collect());
        }
    }

    /// Drops ever smaller runs of the pieces that `split` makes, except for the first and the last.
    fn shrink_file(&mut self, at: usize, split: fn(&str) -> Vec<&str>) {
        let Some(Step::ImportKeys(import)) = self.steps.get(at).cloned() else {
            return;
        };
        let mut pieces = split(import.xml.as_deref().unwrap_or_default());
        let (mut size, mut idle_sizes) = (pieces.len() / 2, 0);
        while size > 0 && (idle_sizes < 3 || pieces.len() <= LONG_STEPS) {
            idle_sizes += 1;
            let mut end = pieces.len() - 1;
            while end > 1 && self.requests_left > 0 && at < self.steps.len() {
                let start = end.saturating_sub(size).max(1);
                let fewer = [&pieces[..start], &pieces[end..]].concat();
                let mut smaller = import.clone();
                smaller.xml = Some(fewer.concat());
                if self.attempt(self.with_step(at, Step::ImportKeys(smaller))) {
                    (pieces, idle_sizes) = (fewer, 0);
                }
                end = start;
            }
            size /= 2;
        }
    }
}
