//! The simpler forms of a whole sequence of steps.

use std::collections::HashMap;
use std::ops::Range;

use crate::standards::alert2::steps::Frame;
use crate::suite::step::{Encryption, Outcome, Step};
use crate::suite::transmission::{Encoding, Transmission};
use crate::suite::values::Text;

type Rewrite = fn(&[Step]) -> Vec<Step>;

/// Ways to make the steps of a long input alike without changing their number, from the boldest to the mildest.
/// Such steps are then saved as one step with a sweep.
pub(super) const UNIFORM_WAYS: [Rewrite; 4] = [
    |steps| all_alike(steps, steps.len()),
    |steps| all_alike(steps, steps.len() - 1),
    |steps| renumbered(steps, true),
    |steps| renumbered(steps, false),
];

/// The number of steps at the start that set the product up.
pub(super) fn head_length(steps: &[Step]) -> usize {
    match steps {
        [Step::Program(_), Step::ImportKeys(_), _, ..] | [Step::Alert2Setup(_), Step::Alert2Key { .. }, _, ..] => 2,
        [Step::Program(_) | Step::ImportKeys(_), _, ..] => 1,
        _ => 0,
    }
}

/// Puts one wait in the place of `range`, so that the uptime stays. `None` if no time passes there.
pub(super) fn with_one_wait(steps: &[Step], range: Range<usize>) -> Option<Vec<Step>> {
    let mut seconds: u32 = 0;
    for step in &steps[range.clone()] {
        if let Step::Wait { seconds: more, .. } = step {
            seconds = seconds.checked_add(*more)?;
        }
    }
    let wait = Step::Wait { seconds, optional: false };
    (seconds > 0).then(|| [&steps[..range.start], &[wait], &steps[range.end..]].concat())
}

/// Gives equal texts the same short text. One step at a time could not do that, because a copy would be none then.
pub(super) fn with_short_texts(steps: &[Step]) -> Vec<Step> {
    let mut steps = steps.to_vec();
    let mut numbers = Numbers::default();
    for step in &mut steps {
        if let Step::Receive(step) = step
            && is_ordinary(step)
        {
            step.text = Text::Literal("a".repeat(numbers.of(step.text.written())));
        }
    }
    steps
}

/// Gives each different thing the next number, from 1.
#[derive(Default)]
struct Numbers(HashMap<String, usize>);

impl Numbers {
    fn of(&mut self, thing: &str) -> usize {
        let next = self.0.len() + 1;
        *self.0.entry(thing.to_owned()).or_insert(next)
    }
}

fn is_ordinary(step: &Transmission<Outcome>) -> bool {
    !step.is_given() && !["SPERR", "ZEIT="].iter().any(|word| step.text.written().contains(word))
}

/// Replaces each of the first `count` steps by the simplest step of its sort. Each alarm gets a new text.
fn all_alike(steps: &[Step], count: usize) -> Vec<Step> {
    let program = steps.iter().rev().find(|step| matches!(step, Step::Program(_)));
    let to = steps.iter().rev().find_map(|step| if let Step::Receive(step) = step { Some(step.to) } else { None });
    let mut number = 0;
    let mut alike = steps.to_vec();
    for step in &mut alike[..count] {
        match step {
            Step::Program(_) => *step = program.unwrap_or(step).clone(),
            Step::Encrypt(step) => *step = Encryption::new(Text::Literal("a".into())),
            Step::Decrypt(step) => *step = Transmission::new(Text::Literal("a".into()), step.expect),
            Step::Receive(step) => {
                number += 1;
                let text = Text::Literal(format!("Alarm {number}"));
                *step = Transmission { to: to.unwrap_or(step.to), ..Transmission::new(text, step.expect) };
            }
            Step::Alert2Send(frame) => {
                number += 1;
                make_usual(frame, number);
            }
            Step::Alert2Receive(frame) => {
                number += 1;
                make_usual(frame, number);
                (frame.sender, frame.counter) = (None, Some(number as u32));
            }
            _ => {}
        }
    }
    alike
}

fn make_usual<Expect>(frame: &mut Frame<Expect>, quarter_seconds: i32) {
    (frame.pdus, frame.payload, frame.salt, frame.validation, frame.keep_bytes) = (None, None, None, None, None);
    frame.append.0.clear();
    frame.quarters = quarter_seconds;
}

/// Keeps which alarms are copies and which frames share a sender, and makes the rest of them plain.
fn renumbered(steps: &[Step], has_one_address: bool) -> Vec<Step> {
    let to = steps.iter().rev().find_map(|step| if let Step::Receive(step) = step { Some(step.to) } else { None });
    let mut numbers = Numbers::default();
    let mut steps = steps.to_vec();
    for step in &mut steps {
        match step {
            Step::Receive(step) if is_ordinary(step) => {
                step.text = Text::Literal(format!("Alarm {}", numbers.of(step.text.written())));
                if matches!(step.expect, Outcome::Alarm | Outcome::Duplicate | Outcome::Any) {
                    step.change_encoding(|encoding| *encoding = Encoding::default());
                }
                if has_one_address {
                    step.to = to.unwrap_or(step.to);
                }
            }
            Step::Alert2Receive(frame) => {
                make_usual(frame, 0);
                frame.sender = frame.sender.map(|sender| numbers.of(&sender.to_string()) as u16);
                frame.counter = frame.counter.map(|_| 1);
            }
            _ => {}
        }
    }
    steps
}
