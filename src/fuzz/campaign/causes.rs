//! Tracing a failure to its cause, and getting one example for each cause.
//!
//! A cause is either a mistake that the diagnosis has measured, or the pattern of a shrunk input.

use std::rc::Rc;
use std::time::Instant;

use super::{Campaign, Input};
use crate::adapter::hello::Role;
use crate::adapter::{AdapterErrorKind, interrupt};
use crate::diagnosis::mistakes::Mistake;
use crate::diagnosis::shrink::traits::{self, Traits};
use crate::diagnosis::shrink::{self, LONG_STEPS};
use crate::fuzz::finding::{Finding, Replay, Symptom};
use crate::fuzz::known::{Dialect, Known};
use crate::fuzz::pipeline::{self, Flaw};
use crate::fuzz::schedule::Recipe;
use crate::run::oracle::alert2::usual_frame;
use crate::standards::alert2::steps::{Frame, Reception, Sending};
use crate::suite::step::{Outcome, Program, Step};
use crate::suite::transmission::Transmission;
use crate::suite::values::Text;

/// So often a known mistake is shrunk in search of an example that shows no other mistake.
const TRIES_FOR_A_CLEAN_EXAMPLE: usize = 4;
/// Once a finding has so many patterns, its cause is taken not to lie in the text.
const MOST_PATTERNS: usize = 5;
/// A failure that comes by chance gets at least so many requests to come again.
const FEWEST_REPEATED_REQUESTS: u64 = 1000;
/// A sender's step is saved so many times if it fails only with some random bits or some padding.
const ROUNDS_FOR_CHANCE: usize = 64;

/// How far the search for an example of a known mistake has come.
#[derive(Clone, Copy, Default)]
pub(super) struct Attempts {
    count: usize,
    is_clean: bool,
}

/// The failures that are taken to follow from one finding.
pub(super) struct Pattern {
    role: Role,
    symptom: Symptom,
    /// The kinds of step at which it was seen.
    kinds: Vec<String>,
    needs: Traits,
    finding: usize,
    hits: u64,
}

/// The failure that shrinking must keep.
struct Goal {
    role: Role,
    symptom: Symptom,
    dialect: Option<Dialect>,
    known: Option<Rc<Known>>,
    /// The patterns that the input does not fit. Shrinking must not slip into one of them.
    avoided: Vec<Traits>,
}

fn name_of_mistake(mistake: &Mistake) -> String {
    format!("{}-{}", mistake.role.name(), mistake.name())
}

impl Campaign {
    pub(super) fn lacks_an_example(&self, role: Role) -> bool {
        let mut mistakes = self.known.get(&role).into_iter().flat_map(|known| &known.mistakes);
        mistakes.any(|mistake| !self.attempts.contains_key(&name_of_mistake(mistake)))
    }

    /// A crash costs a new process and a hang a whole time-out, so inputs that are known to cause one are left out.
    pub(super) fn would_end_the_process(&self, input: &Input) -> bool {
        let is_fatal = |pattern: &&Pattern| matches!(pattern.symptom, Symptom::Error(_)) && pattern.needs.are_rare();
        let mut fatal = self.patterns.iter().filter(is_fatal).filter(|pattern| pattern.role == input.role);
        matches!(input.recipe, Recipe::Seeded(..))
            && input.steps.len() <= LONG_STEPS
            && fatal.any(|pattern| {
                let mut traits = Traits::default();
                (0..input.steps.len()).any(|at| pattern.needs.are_part_of(traits.advance_to(&input.steps, at)))
            })
    }

    pub(super) fn trace(&mut self, input: &Input, mut flaws: Vec<Flaw>) {
        let is_wrong = |flaw: &Flaw| matches!(flaw.symptom, Symptom::Wrong(_));
        if flaws.iter().any(is_wrong) && !self.known.contains_key(&input.role) {
            self.known.insert(input.role, Rc::new(self.product.examine(input.role)));
        }
        if let Some(known) = self.known.get(&input.role).cloned() {
            if input.dialect.is_none() {
                (0..known.mistakes.len()).for_each(|at| self.trace_to_mistake(input, &flaws, &known, at));
            }
            if known.dialect.is_some() && input.dialect.is_none() {
                // In the standard form, whatever else is wrong cannot be told from what is known.
                flaws.retain(|flaw| !is_wrong(flaw));
            }
            flaws = known.split(&known.mistakes, &input.exchanges, flaws, input.dialect.as_ref()).1;
        }
        let mut traits = Traits::default();
        for flaw in flaws {
            self.trace_to_pattern(input, flaw, traits.advance_to(&input.steps, flaw.step));
        }
    }

    /// Whether there is time to shrink an input. The first finding of a role is worth some overtime.
    fn has_time_for(&self, role: Role) -> bool {
        let is_first = self.findings.iter().all(|finding| finding.role != role);
        !interrupt::is_requested() && (is_first || !pipeline::is_past(self.deadline))
    }

    /// Counts the input for the known mistake at position `at` if it follows from it, and gets an example from it.
    fn trace_to_mistake(&mut self, input: &Input, flaws: &[Flaw], known: &Known, at: usize) {
        let (own, others) = (&known.mistakes[at..=at], known.others(at));
        let caused = known.split(own, &input.exchanges, flaws.to_vec(), None).0;
        let Some(&first) = caused.first() else {
            return;
        };
        let name = name_of_mistake(&own[0]);
        let position = self.findings.iter().position(|finding| finding.name == name);
        let hits = position.map_or(0, |at| self.findings[at].hits) + caused.len() as u64;
        position.inspect(|&at| self.findings[at].hits = hits);
        let attempts = self.attempts.get(&name).copied().unwrap_or_default();
        let is_late = position.is_some() && !self.has_time_for(input.role);
        if attempts.is_clean || attempts.count >= TRIES_FOR_A_CLEAN_EXAMPLE || is_late {
            return;
        }
        let clean_flaw = known.split(&others, &input.exchanges, caused, None).1.first().copied();
        if position.is_some() && clean_flaw.is_none() {
            return;
        }

        // The model with only this mistake must fail too, so that the example outlives the fix of the others.
        let deadline = self.shrink_time.map(|time| Instant::now() + time);
        let product = &mut self.product;
        let start = input.steps[..=clean_flaw.unwrap_or(first).step].to_vec();
        let mut steps = shrink::shrink(start, |steps| {
            let exchanges = product.plan(steps, input.role, None).filter(|_| !pipeline::is_past(deadline))?;
            let mut caused = known.split(own, &exchanges, product.flaws(&exchanges, None), None).0;
            if clean_flaw.is_some() {
                caused = known.split(&others, &exchanges, caused, None).1;
            }
            caused.first().map(|flaw| flaw.step)
        });
        let exchanges = self.product.plan(&mut steps, input.role, None).unwrap_or_default();
        let all_flaws = self.product.flaws(&exchanges, None);
        let is_clean = known.split(&others, &exchanges, all_flaws, None).0.is_empty();

        let finding = Finding { mistake: Some(own[0].clone()), hits, ..self.example(name.clone(), input.role, steps) };
        let finding = Finding { replay: self.product.replay(&finding), meets_other_mistake: !is_clean, ..finding };
        self.attempts.insert(name, Attempts { count: attempts.count + 1, is_clean: is_clean && finding.recurs() });
        match position {
            None => self.findings.push(finding),
            Some(at) if finding.recurs() => self.findings[at] = finding,
            Some(_) => {}
        }
    }

    fn trace_to_pattern(&mut self, input: &Input, flaw: Flaw, traits: &Traits) {
        let (role, kind) = (input.role, traits::kind(&input.steps[flaw.step]));
        let is_hang = flaw.symptom == Symptom::Error(AdapterErrorKind::Timeout);
        let has_time = self.has_time_for(role);
        let fits = |pattern: &&mut Pattern| {
            (pattern.role, pattern.symptom) == (role, flaw.symptom)
                && (is_hang || (pattern.kinds.contains(&kind) && pattern.needs.are_part_of(traits)))
        };
        if let Some(pattern) = self.patterns.iter_mut().find(fits) {
            pattern.hits += 1;
            // A frequent failure is shrunk again now and then, in case a second cause hides behind it.
            let is_due = pattern.hits >= 8 && pattern.hits.is_power_of_two() && pattern.hits.trailing_zeros() % 3 == 0;
            if !is_due || !has_time || is_hang || shrink::cost(&input.steps[..=flaw.step]) > LONG_STEPS {
                self.findings[pattern.finding].hits += 1;
                return;
            }
        } else {
            // Where shrinking leads to no pattern that fits, it is tried ever more rarely.
            let seen = self.sightings.entry((role, flaw.symptom, kind.clone())).or_default();
            *seen += 1;
            if !has_time || (*seen > MOST_PATTERNS as u64 && !seen.is_power_of_two()) {
                return;
            }
        }
        let is_avoided = |pattern: &&Pattern| {
            (pattern.role, pattern.symptom) == (role, flaw.symptom) && !pattern.needs.are_part_of(traits)
        };
        let goal = Goal {
            role,
            symptom: flaw.symptom,
            dialect: input.dialect,
            known: self.known.get(&role).cloned(),
            avoided: self.patterns.iter().filter(is_avoided).map(|pattern| pattern.needs.clone()).collect(),
        };
        let steps = input.steps[..=flaw.step].to_vec();
        // A failure at the nth request of a process can hit any input, and that input then passes alone.
        let counts_requests = |pattern: &&Pattern| {
            (pattern.role, pattern.symptom) == (role, flaw.symptom) && pattern.needs.are_of_long_input()
        };
        if let Some(finding) = self.patterns.iter().find(counts_requests).map(|pattern| pattern.finding)
            && self.failing_step(&mut steps.clone(), &goal, true).is_none()
        {
            self.findings[finding].hits += 1;
            return;
        }
        let shrunk = self.isolate(&steps, &goal);
        self.file(shrunk.is_some(), shrunk.unwrap_or(steps), &goal, kind);
    }

    /// The position of the first step that fails as the goal has it.
    fn failing_step(&mut self, steps: &mut [Step], goal: &Goal, in_new_process: bool) -> Option<usize> {
        let exchanges = self.product.plan(steps, goal.role, goal.dialect.as_ref())?;
        if in_new_process {
            self.product.restart();
        }
        let mut flaws = self.product.flaws(&exchanges, goal.dialect.as_ref());
        flaws.retain(|flaw| flaw.symptom == goal.symptom);
        if let Some(known) = &goal.known {
            flaws = known.split(&known.mistakes, &exchanges, flaws, goal.dialect.as_ref()).1;
        }
        let mut traits = Traits::default();
        flaws.into_iter().map(|flaw| flaw.step).find(|&at| {
            let traits = traits.advance_to(steps, at);
            !goal.avoided.iter().any(|needs| needs.are_part_of(traits))
        })
    }

    /// The smallest steps that fail in a new process, if there are any.
    fn isolate(&mut self, steps: &[Step], goal: &Goal) -> Option<Vec<Step>> {
        if self.failing_step(&mut steps.to_vec(), goal, true).is_some() {
            // Starting a process can be slow, so the tries share one unless that misleads.
            let shrunk = self.shrink(steps.to_vec(), goal, false).or_else(|| self.shrink(steps.to_vec(), goal, true));
            if shrunk.is_some() {
                return shrunk;
            }
        }
        // The cause may be the number of requests that the process has got, or chance.
        if shrink::cost(steps) <= LONG_STEPS {
            let rounds = (self.history_requests + FEWEST_REPEATED_REQUESTS) as usize / shrink::cost(steps);
            let mut repeated: Vec<Step> = steps.iter().cycle().take(rounds * steps.len()).cloned().collect();
            if let Some(at) = self.failing_step(&mut repeated, goal, true) {
                if self.failing_step(&mut repeated[..=at], goal, true) == Some(at) {
                    return self.shrink(repeated[..=at].to_vec(), goal, true);
                }
                // It comes by chance, so the case must try far more often than it took this time.
                repeated.truncate((20 * (at + 1)).max(FEWEST_REPEATED_REQUESTS as usize).next_multiple_of(steps.len()));
                return Some(repeated);
            }
        }
        // The cause may be what earlier inputs have left behind.
        let earlier = self.history.iter().filter(|recipe| recipe.generator().role() == goal.role);
        let mut all: Vec<Step> = earlier.flat_map(|recipe| recipe.steps(self.hello())).chain(steps.to_vec()).collect();
        let at = self.failing_step(&mut all, goal, true)?;
        all.truncate(at + 1);
        self.shrink(all, goal, true)
    }

    fn shrink(&mut self, steps: Vec<Step>, goal: &Goal, in_new_processes: bool) -> Option<Vec<Step>> {
        let deadline = self.shrink_time.map(|time| Instant::now() + time);
        let mut steps = shrink::shrink(steps, |steps| {
            if pipeline::is_past(deadline) || interrupt::is_requested() {
                return None;
            }
            self.failing_step(steps, goal, in_new_processes)
        });
        self.failing_step(&mut steps, goal, true).map(|_| steps)
    }

    /// Makes a finding and a pattern of the steps. `first_kind` is the kind of the step that failed before shrinking.
    fn file(&mut self, recurs: bool, steps: Vec<Step>, goal: &Goal, first_kind: String) {
        let Some(last) = steps.last() else { return };
        let mut needs = Traits::of(&steps);
        let symptom = goal.symptom.name();
        let cause = if goal.symptom == Symptom::Error(AdapterErrorKind::Timeout) {
            symptom
        } else if !recurs {
            needs = Traits::default();
            format!("{symptom}-once")
        } else if self.needs_exact_bytes(&steps, goal) {
            needs = needs.without_step();
            if matches!(goal.symptom, Symptom::Wrong(_)) {
                "wrong-on-rare-bytes".into()
            } else {
                symptom + "-on-rare-bytes"
            }
        } else {
            // A name such as `wrong-clock-clock` would say the same word twice.
            let name = format!("{symptom}-{}", needs.name(last));
            let mut words: Vec<&str> = name.split('-').collect();
            words.dedup();
            words.join("-")
        };
        let kinds = vec![first_kind, traits::kind(last)];
        if steps.len() > LONG_STEPS {
            needs = needs.only_count();
        }

        let mut finding = self.example(format!("{}-{cause}", goal.role.name()), goal.role, steps);
        let position = self.findings.iter().position(|known| known.name == finding.name);
        if recurs && position.is_none_or(|at| !self.findings[at].examples.contains(&finding.examples[0])) {
            finding.replay = self.product.replay(&finding);
            finding.meets_other_mistake = goal.dialect.is_some();
        }
        let at = position.unwrap_or(self.findings.len());
        match position {
            Some(at) => self.findings[at].merge(finding),
            None => self.findings.push(finding),
        }
        self.findings[at].hits += 1;
        if self.patterns.iter().filter(|pattern| pattern.finding == at).count() >= MOST_PATTERNS {
            needs = needs.without_step();
        }
        let is_same =
            |pattern: &&mut Pattern| (pattern.finding, pattern.symptom, &pattern.needs) == (at, goal.symptom, &needs);
        match self.patterns.iter_mut().find(is_same) {
            Some(pattern) => pattern.kinds.extend(kinds),
            None => self.patterns.push(Pattern {
                role: goal.role,
                symptom: goal.symptom,
                kinds,
                needs,
                finding: at,
                hits: 1,
            }),
        }
    }

    fn needs_exact_bytes(&mut self, steps: &[Step], goal: &Goal) -> bool {
        if steps.len() > LONG_STEPS || matches!(steps, [Step::Decrypt(step)] if step.is_given()) {
            return false;
        }
        let variations = (1..=4).map(|round| shrink::with_other_bytes(steps, round)).filter(|other| other != steps);
        let outcomes: Vec<_> = variations.map(|mut other| self.failing_step(&mut other, goal, false)).collect();
        outcomes.iter().filter(|failing| failing.is_none()).count() > 2
    }

    /// A finding that has not been replayed yet, with steps that make a sound case.
    fn example(&mut self, name: String, role: Role, mut steps: Vec<Step>) -> Finding {
        if let [Step::Encrypt(step)] = &steps[..]
            && (step.random.is_none() || step.pad)
        {
            let mut repeated = vec![steps[0].clone(); ROUNDS_FOR_CHANCE];
            let exchanges = self.product.plan(&mut repeated, role, None).unwrap_or_default();
            if self
                .product
                .flaws(&exchanges, None)
                .iter()
                .filter(|flaw| matches!(flaw.symptom, Symptom::Wrong(_)))
                .count()
                % ROUNDS_FOR_CHANCE
                != 0
            {
                steps = repeated;
            }
        }
        // A crash can shrink to steps that check nothing, but a case must check something.
        if !steps.iter().any(Step::asserts) {
            match role {
                Role::Alert2Sender => {
                    steps.push(Step::Alert2Send(Frame { clear: true, ..usual_frame(Sending::Frame) }))
                }
                Role::Alert2Receiver => {
                    steps.push(Step::Alert2Receive(Frame { keep_bytes: Some(1), ..usual_frame(Reception::Rejected) }))
                }
                _ => steps.extend([
                    Step::Program(Program::default()),
                    Step::Receive(Transmission::new(Text::Literal("Brand 1".into()), Outcome::Alarm)),
                ]),
            }
        }
        Finding {
            name,
            role,
            mistake: None,
            replay: Replay::Passed,
            meets_other_mistake: false,
            examples: vec![steps],
            hits: 0,
        }
    }
}
