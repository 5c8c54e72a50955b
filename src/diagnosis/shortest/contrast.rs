//! The smallest change that makes a shortest sequence pass.

use super::telling::{self, Told};
use super::{Search, rewrite};
use crate::diagnosis::shrink::{self, LONG_STEPS};
use crate::standards::boskrypt::address::{Address, Sub};
use crate::suite::step::Step;
use crate::support::phrase::Phrase;

/// Other steps, and how they differ.
type Change = (Vec<Step>, Phrase);
type Changes = fn(&[Step]) -> Vec<Change>;

/// The most telling kinds of change come first.
const CHANGES: [Changes; 6] =
    [other_random_bits, other_last_text, one_step_less, other_address, one_simpler_step, one_line_less];

pub(super) fn find(search: &mut Search, steps: &[Step]) -> Option<Phrase> {
    let kinds = if steps.len() > LONG_STEPS { &[one_step_less as Changes][..] } else { &CHANGES };
    let mut changes = kinds.iter().flat_map(|changes| changes(steps)).filter(|(changed, _)| changed != steps);
    changes.find(|(changed, _)| search.passes(changed.clone(), steps)).map(|(_, how)| how)
}

/// Tries the text of the last step with a letter before it and after it, and says where it may stand.
pub(super) fn widen_text(search: &mut Search, steps: &[Step], told: &mut [Told]) {
    let mut properties = told.last_mut().into_iter().flat_map(|last| &mut last.properties);
    let property = properties.find(|property| property.kind == "sequence.with-text");
    let Some((property, text)) = property.zip(steps.last().and_then(rewrite::written_text)) else { return };
    let mut fails_as = |wider: String| {
        search.miss_in(&mut rewrite::with_text(steps, &text, &wider)).is_some_and(|miss| miss.at + 1 == steps.len())
    };
    match (fails_as(format!("X {text}")), fails_as(format!("{text}X 1"))) {
        (true, true) => *property = phrase!("sequence.text-contains", text),
        (false, true) => *property = phrase!("sequence.text-begins", text),
        (true, false) => *property = phrase!("sequence.text-ends", text),
        (false, false) => {}
    }
}

fn other_random_bits(steps: &[Step]) -> Vec<Change> {
    let with_bits = |round| {
        let mut changed = steps.to_vec();
        let bits = Some(crate::adapter::protocol::RandomBits([round, round ^ 0x5A]));
        match changed.last_mut() {
            Some(Step::Encrypt(step)) => step.random = step.random.and(bits),
            Some(Step::Decrypt(step)) => step.change_encoding(|encoding| encoding.random = bits),
            Some(Step::Receive(step)) => step.change_encoding(|encoding| encoding.random = bits),
            _ => {}
        }
        (changed, phrase!("sequence.other-bits"))
    };
    [0x11, 0x47, 0x9C, 0xE3].map(with_bits).into()
}

fn other_last_text(steps: &[Step]) -> Vec<Change> {
    let Some(text) = steps.last().and_then(rewrite::written_text).filter(|text| !rewrite::is_neutral(text)) else {
        return Vec::new();
    };
    let characters: Vec<char> = text.chars().collect();
    let mut changes = Vec::new();
    for at in (0..characters.len()).filter(|&at| characters[at] != telling::FILLER) {
        let other = String::from_iter([&characters[..at], &['X'], &characters[at + 1..]].concat());
        changes.push((rewrite::with_text(steps, &text, &other), phrase!("sequence.with-text", text = other)));
    }
    for length in [characters.len().saturating_sub(1), characters.len() + 1] {
        let other: String = characters.iter().chain(&[telling::FILLER]).take(length).collect();
        changes.push((rewrite::with_text(steps, &text, &other), telling::text_property(&other)));
    }
    changes
}

fn other_address(steps: &[Step]) -> Vec<Change> {
    let all = rewrite::addresses(steps);
    let far_ric = [2000, 5000, 70_000].into_iter().find(|&ric: &u32| all.iter().all(|to| to.ric.abs_diff(ric) > 100));
    let mut changes = Vec::new();
    for &old in all.iter().rev().filter(|&&old| old != Address::TEST).take(4) {
        let others = far_ric.map(|ric| Address { ric, ..old }).into_iter().chain([Address { sub: Sub::A, ..old }]);
        for new in others.filter(|new| !all.contains(new)) {
            let how = phrase!("sequence.in-place-of", new = new.to_string(), old = old.to_string());
            changes.push((rewrite::with_address(steps, old, new), how));
        }
    }
    changes
}

fn one_step_less(steps: &[Step]) -> Vec<Change> {
    let told = telling::tell(steps);
    let without = |at: usize| {
        (
            [&steps[..at], &steps[at + 1..]].concat(),
            phrase!("sequence.without", number = at + 1, step = told[at].phrase()),
        )
    };
    (0..steps.len() - 1).rev().take(LONG_STEPS).map(without).collect()
}

fn one_simpler_step(steps: &[Step]) -> Vec<Change> {
    let told = telling::tell(steps);
    let mut changes = Vec::new();
    for (at, step) in steps.iter().enumerate().rev() {
        let has_same_text = |other: &Step| rewrite::written_text(other) == rewrite::written_text(step);
        for other in shrink::simpler_steps(step).into_iter().filter(has_same_text).chain(with_other_ages(step)) {
            let changed = [&steps[..at], &[other], &steps[at + 1..]].concat();
            let new = telling::tell(&changed).swap_remove(at);
            // A change that the words do not show would tell nothing.
            if new.phrase() != told[at].phrase() {
                let is_bare = new.properties.is_empty() && !told[at].properties.is_empty();
                let step = if is_bare { phrase!("sequence.bare", step = new.phrase()) } else { new.phrase() };
                changes.push((changed, phrase!("sequence.as-step", number = at + 1, step)));
            }
        }
    }
    changes
}

fn with_other_ages(step: &Step) -> Vec<Step> {
    let with_offset = |change: fn(i64) -> i64| {
        let mut step = step.clone();
        match &mut step {
            Step::Receive(step) => step.change_encoding(|sent| sent.offset_seconds = change(sent.offset_seconds)),
            Step::Wait { seconds, .. } => *seconds = change((*seconds).into()).try_into().unwrap_or(*seconds),
            _ => {}
        }
        step
    };
    vec![
        with_offset(|seconds| -seconds),
        with_offset(|seconds| seconds / 2),
        with_offset(|seconds| seconds.saturating_mul(2)),
    ]
}

fn one_line_less(steps: &[Step]) -> Vec<Change> {
    let mut changes = Vec::new();
    for (at, step) in steps.iter().enumerate() {
        let Step::ImportKeys(import) = step else { continue };
        let lines: Vec<&str> = import.xml.iter().flat_map(|xml| xml.split_inclusive('\n')).collect();
        for dropped in (0..lines.len().min(LONG_STEPS)).rev() {
            let mut smaller = import.clone();
            smaller.xml = Some([&lines[..dropped], &lines[dropped + 1..]].concat().concat());
            let changed = [&steps[..at], &[Step::ImportKeys(smaller)], &steps[at + 1..]].concat();
            changes.push((changed, phrase!("sequence.without-line", line = lines[dropped].trim().replace('"', "'"))));
        }
    }
    changes
}
