//! Making a failing input as small as it gets.

use crate::adapter::protocol::RandomBits;
use crate::boskrypt::Key;
use crate::boskrypt::address::Address;
use crate::boskrypt::receiver::Mode;
use crate::run::scene::START;
use crate::suite::step::{Encryption, Program, Step, Transmission};
use crate::suite::values::{NamedKey, Text, Time};

/// Applies every simplification under which `still_fails` holds, until none is left.
pub(super) fn shrink(mut steps: Vec<Step>, mut still_fails: impl FnMut(&mut [Step]) -> bool) -> Vec<Step> {
    // After a success the search goes on from the same place, and it ends after one idle round.
    let mut start = 0;
    loop {
        let mut candidates = simpler(&steps);
        let count = candidates.len();
        let mut order = (0..count).map(|at| (start + at) % count);
        let Some(found) = order.find(|&at| is_valid(&candidates[at]) && still_fails(&mut candidates[at])) else {
            return steps;
        };
        (start, steps) = (found, candidates.swap_remove(found));
    }
}

fn is_valid(steps: &[Step]) -> bool {
    let mut programmed: Option<&Program> = None;
    let has_key = |step: &'_ Step, program: Option<&Program>| match step {
        Step::Receive(sent) => {
            program.is_some_and(|program| program.keys.iter().flatten().any(|key| key.address().ric == sent.to.ric))
        }
        Step::Wait { .. } | Step::Clock { .. } => program.is_some(),
        _ => true,
    };
    !steps.is_empty()
        && steps.iter().all(|step| {
            if let Step::Program(program) = step {
                programmed = Some(program);
            }
            step.validate().is_ok() && has_key(step, programmed)
        })
}

fn simpler(steps: &[Step]) -> Vec<Vec<Step>> {
    let mut candidates = without_chunks(steps);
    // A long history is first cut down, before its steps are worked on.
    for (at, step) in steps.iter().enumerate().filter(|_| steps.len() <= 30) {
        candidates
            .extend(simpler_steps(step).into_iter().map(|simple| [&steps[..at], &[simple], &steps[at + 1..]].concat()));
    }
    candidates
}

/// `items` without one half, without one quarter, and so on down to single items.
fn without_chunks<T: Clone>(items: &[T]) -> Vec<Vec<T>> {
    let sizes = std::iter::successors(Some(items.len()), |size| Some(size / 2)).take_while(|&size| size > 0);
    let cuts = sizes
        .flat_map(|size| (0..items.len()).step_by(size).map(move |start| (start, (start + size).min(items.len()))));
    cuts.take(400).map(|(start, end)| [&items[..start], &items[end..]].concat()).collect()
}

fn simpler_texts(text: &str) -> Vec<String> {
    let characters: Vec<char> = text.chars().collect();
    let shorter = without_chunks(&characters).into_iter().map(String::from_iter);
    let with_filler = |(start, end): (usize, usize)| {
        characters.iter().enumerate().map(|(at, &c)| if (start..end).contains(&at) { 'a' } else { c }).collect()
    };
    let places = [(0, characters.len())].into_iter().chain((0..characters.len()).map(|at| (at, at + 1)));
    shorter.chain(places.map(with_filler)).collect()
}

/// The results of those `edits` that change `value`.
fn edited<T: Clone + PartialEq>(value: &T, edits: &[&dyn Fn(&mut T)]) -> Vec<T> {
    let apply = |edit: &&dyn Fn(&mut T)| {
        let mut copy = value.clone();
        edit(&mut copy);
        copy
    };
    edits.iter().map(apply).filter(|copy| copy != value).collect()
}

fn simpler_steps(step: &Step) -> Vec<Step> {
    let mut steps: Vec<Step> = match step {
        Step::Encrypt(step) => simpler_encryptions(step).into_iter().map(Step::Encrypt).collect(),
        Step::Decrypt(step) => simpler_transmissions(step).into_iter().map(Step::Decrypt).collect(),
        Step::Receive(step) => simpler_transmissions(step).into_iter().map(Step::Receive).collect(),
        Step::Program(program) => simpler_programs(program).into_iter().map(Step::Program).collect(),
        _ => Vec::new(),
    };
    steps.retain(|simple| simple != step);
    steps
}

fn simpler_encryptions(step: &Encryption) -> Vec<Encryption> {
    let mut simpler = edited(
        step,
        &[
            &|s| (s.padding, s.pad) = (s.padding.map(|_| 0), false),
            &|s| s.index = 0,
            &|s| s.key = None,
            &|s| s.to = Address::TEST,
            &|s| s.time = None,
            &|s| s.random = s.random.map(|_| RandomBits([0; 2])),
            &|s| s.padding = s.padding.map(|count| count / 2),
            &|s| s.padding = s.padding.map(|count| count.saturating_sub(1)),
        ],
    );
    simpler.extend(
        simpler_texts(step.text.written())
            .into_iter()
            .map(|text| Encryption { text: Text::Literal(text), ..step.clone() }),
    );
    simpler
}

fn simpler_transmissions<Expect: Clone + PartialEq>(step: &Transmission<Expect>) -> Vec<Transmission<Expect>> {
    if let Some(raw) = &step.message {
        return simpler_texts(raw).into_iter().map(|raw| Transmission { message: Some(raw), ..step.clone() }).collect();
    }
    let mut simpler = edited(
        step,
        &[
            &|s| (s.flip, s.crc_xor) = (Vec::new(), 0),
            &|s| s.cut = 0,
            &|s| (s.replace, s.bad) = (None, Vec::new()),
            &|s| s.plain = false,
            &|s| s.padding = 0,
            &|s| s.offset = 0,
            &|s| s.index = None,
            &|s| s.key = None,
            &|s| s.time = None,
            &|s| s.random = Some(RandomBits([0; 2])),
            &|s| _ = s.flip.pop(),
            &|s| s.flip = s.flip.iter().skip(1).copied().collect(),
            &|s| s.padding /= 2,
            &|s| s.padding = s.padding.saturating_sub(1),
            &|s| s.cut = s.cut.saturating_sub(4),
            &|s| s.cut = s.cut.saturating_sub(1),
        ],
    );
    let texts = simpler_texts(step.text.written()).into_iter().filter(|text| !(text.is_empty() && step.plain));
    simpler.extend(texts.map(|text| Transmission { text: Text::Literal(text), ..step.clone() }));
    simpler
}

fn simpler_programs(program: &Program) -> Vec<Program> {
    edited(
        program,
        &[
            &|p| p.mode = Mode::Mixed,
            &|p| (p.expiry_seconds, p.expiry_off) = (None, false),
            &|p| p.on_expired = None,
            &|p| p.duplicate_seconds = None,
            &|p| p.lock_word = None,
            &|p| p.time = Some(Time(START)),
            &|p| p.keys.iter_mut().flatten().for_each(|listed| listed.set_key(NamedKey(Key::TEST))),
        ],
    )
}

/// The same steps with other keys and random bits. A fault that then vanishes needs exact bytes.
pub(super) fn with_other_bytes(steps: &[Step], round: u8) -> Vec<Step> {
    let (key, random) = (NamedKey(Key([round.wrapping_mul(37) | 1; 32])), RandomBits([round, !round]));
    let mut steps = steps.to_vec();
    for step in &mut steps {
        match step {
            Step::Encrypt(step) => (step.key, step.random) = (Some(key), step.random.and(Some(random))),
            Step::Decrypt(step) => (step.key, step.random) = (Some(key), Some(random)),
            Step::Receive(step) => step.random = Some(random),
            _ => {}
        }
    }
    steps
}
