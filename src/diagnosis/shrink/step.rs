//! The simpler forms of a single step.

use crate::adapter::protocol::RandomBits;
use crate::run::trial_state::{START, TrialState};
use crate::standards::alert2::node::Policy;
use crate::standards::alert2::steps::{Frame, Setup};
use crate::standards::boskrypt::Key;
use crate::standards::boskrypt::address::Address;
use crate::standards::boskrypt::receiver::Mode;
use crate::suite::step::{Burst, Encryption, Program, Step};
use crate::suite::transmission::{Source, Transmission};
use crate::suite::values::{NamedKey, Text};

/// Gives `items` without one half, without one quarter, and so on down to single items.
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

pub(in crate::diagnosis) fn simpler_steps(step: &Step) -> Vec<Step> {
    let mut steps: Vec<Step> = match step {
        Step::Encrypt(step) => simpler_encryptions(step).into_iter().map(Step::Encrypt).collect(),
        Step::Decrypt(step) => simpler_transmissions(step).into_iter().map(Step::Decrypt).collect(),
        Step::Receive(step) => simpler_transmissions(step).into_iter().map(Step::Receive).collect(),
        Step::Program(program) => simpler_programs(program).into_iter().map(Step::Program).collect(),
        Step::Wait { seconds, .. } => {
            let shorter =
                [1, seconds / 2, seconds - seconds / 16].into_iter().filter(|less| (1..*seconds).contains(less));
            shorter.map(|seconds| Step::Wait { seconds, optional: false }).collect()
        }
        Step::PowerCycle { .. } => vec![Step::PowerCycle { off_seconds: 0 }],
        Step::Burst(burst) => simpler_bursts(burst).into_iter().map(Step::Burst).collect(),
        Step::Alert2Setup(setup) => simpler_setups(setup).into_iter().map(Step::Alert2Setup).collect(),
        Step::Alert2Send(frame) => simpler_frames(frame).into_iter().map(Step::Alert2Send).collect(),
        Step::Alert2Receive(frame) => simpler_frames(frame).into_iter().map(Step::Alert2Receive).collect(),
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
    if let Source::Given { message, .. } = &step.source {
        let given = |message| Source::Given { message, time: None, index: None, padding: 0 };
        return simpler_texts(message)
            .into_iter()
            .map(|raw| Transmission { source: given(raw), ..step.clone() })
            .collect();
    }
    let mut simpler = edited(
        step,
        &[
            &|s| s.change_encoding(|e| (e.flip, e.crc_xor) = (Vec::new(), 0)),
            &|s| (s.damage.cut_characters, s.damage.keep_characters) = (0, None),
            &|s| s.change_encoding(|e| e.marker = None),
            &|s| s.unconfirmed = false,
            &apply_cut,
            &|s| (s.damage.replace, s.damage.bad) = (None, Vec::new()),
            &|s| s.source = Source::Encrypted(s.encoding().cloned().unwrap_or_default()),
            &|s| s.change_encoding(|e| e.padding = 0),
            &|s| s.change_encoding(|e| e.offset_seconds = 0),
            &|s| s.change_encoding(|e| e.index = None),
            &|s| s.key = None,
            &|s| s.change_encoding(|e| e.time = None),
            &|s| s.change_encoding(|e| e.random = Some(RandomBits([0; 2]))),
            &|s| s.change_encoding(|e| _ = e.flip.pop()),
            &|s| s.change_encoding(|e| e.flip = e.flip.iter().skip(1).copied().collect()),
            &|s| s.change_encoding(|e| e.padding /= 2),
            &|s| s.change_encoding(|e| e.padding = e.padding.saturating_sub(1)),
            &|s| s.damage.cut_characters = s.damage.cut_characters.saturating_sub(4),
            &|s| s.damage.cut_characters = s.damage.cut_characters.saturating_sub(1),
        ],
    );
    let texts = simpler_texts(step.text.written()).into_iter().filter(|text| !(text.is_empty() && step.is_plain()));
    simpler.extend(texts.map(|text| Transmission { text: Text::Literal(text), ..step.clone() }));
    simpler
}

/// Sends only the part of the text that a cut leaves, in case that part is the cause and not the cut.
fn apply_cut<Expect>(step: &mut Transmission<Expect>) {
    if step.damage.cut_characters > 0 {
        step.text = Text::Literal(TrialState::new(START, 0, 0).compose(step).spared_start);
        step.damage.cut_characters = 0;
    }
}

fn simpler_programs(program: &Program) -> Vec<Program> {
    let mut simpler = edited(
        program,
        &[
            &|p| p.mode = Mode::Mixed,
            &|p| p.expiry_off = false,
            &|p| p.expiry_seconds = None,
            &|p| p.on_expired = None,
            &|p| p.duplicate_seconds = None,
            &|p| p.lock_word = None,
            &|p| p.password = None,
            &|p| p.time_ric = None,
            &|p| p.time = None,
            &|p| p.keys.iter_mut().flatten().for_each(|listed| listed.set_key(NamedKey(Key::TEST))),
        ],
    );
    for keys in without_chunks(program.keys.as_deref().unwrap_or_default()) {
        if !keys.is_empty() {
            simpler.push(Program { keys: Some(keys), ..program.clone() });
        }
    }
    simpler
}

fn simpler_bursts(burst: &Burst) -> Vec<Burst> {
    edited(
        burst,
        &[
            &|b| b.count /= 16,
            &|b| b.count /= 2,
            &|b| b.pad = false,
            &|b| b.keys.clear(),
            &|b| b.to = vec![Address::TEST],
            &|b| b.texts = vec![Text::Literal("a".into())],
        ],
    )
}

fn simpler_setups(setup: &Setup) -> Vec<Setup> {
    edited(
        setup,
        &[&|s| s.address = None, &|s| s.salt = 0, &|s| s.counter = 0, &|s| {
            (s.require, s.listed_sources) = (Policy::None, None)
        }],
    )
}

fn simpler_frames<Expect: Clone + PartialEq>(frame: &Frame<Expect>) -> Vec<Frame<Expect>> {
    edited(
        frame,
        &[
            &|f| f.pdus = None,
            &|f| f.payload = None,
            &|f| f.pdus = f.pdus.as_ref().map(|pdus| pdus[pdus.len() / 2..].to_vec()),
            &|f| f.pdus = f.pdus.as_ref().map(|pdus| pdus[..pdus.len().div_ceil(2)].to_vec()),
            &|f| f.pdus.iter_mut().flatten().for_each(|pdu| pdu.length /= 2),
            &|f| (f.salt, f.validation) = (None, None),
            &|f| (f.keep_bytes, f.append) = (None, Default::default()),
            &|f| f.clear = false,
            &|f| f.quarters = 0,
        ],
    )
}

/// The same steps with other keys and random bits. If a fault then vanishes, it needs those exact bytes.
pub(crate) fn with_other_bytes(steps: &[Step], round: u8) -> Vec<Step> {
    let (key, random) = (NamedKey(Key([round.wrapping_mul(37) | 1; 32])), RandomBits([round, !round]));
    let mut steps = steps.to_vec();
    for step in &mut steps {
        match step {
            Step::Encrypt(step) => (step.key, step.random) = (Some(key), step.random.and(Some(random))),
            Step::Decrypt(step) => {
                step.key = Some(key);
                step.change_encoding(|encoding| encoding.random = Some(random));
            }
            Step::Receive(step) => step.change_encoding(|encoding| encoding.random = Some(random)),
            _ => {}
        }
    }
    steps
}
