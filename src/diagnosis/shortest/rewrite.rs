//! Changes that concern several steps at once, such as all uses of one text or of one address.

use std::collections::BTreeSet;

use crate::diagnosis::shrink::LONG_STEPS;
use crate::standards::boskrypt::address::{Address, Sub};
use crate::suite::step::{ProgrammedKey, Step};
use crate::suite::transmission::{Encoding, Source, Transmission};
use crate::suite::values::Text;

const NEUTRAL_WORD: &str = "Brand ";

/// A text stands as "Brand 1" where another text fails too.
pub(super) fn is_neutral(text: &str) -> bool {
    text.strip_prefix(NEUTRAL_WORD).is_some_and(|number| number.parse::<u16>().is_ok())
}

pub(super) fn text_of(step: &mut Step) -> Option<&mut Text> {
    match step {
        Step::Encrypt(step) => Some(&mut step.text),
        Step::Decrypt(step) => Some(&mut step.text),
        Step::Receive(step) => Some(&mut step.text),
        _ => None,
    }
}

pub(super) fn written_text(step: &Step) -> Option<String> {
    text_of(&mut step.clone()).map(|text| text.written().to_owned())
}

/// Equal texts change together, so that a copy stays a copy.
pub(super) fn with_text(steps: &[Step], old: &str, new: &str) -> Vec<Step> {
    let mut steps = steps.to_vec();
    for text in steps.iter_mut().filter_map(text_of).filter(|text| text.written() == old) {
        *text = Text::Literal(new.to_owned());
    }
    steps
}

/// One form for each text, in which that text is a neutral one.
pub(super) fn with_neutral_texts(steps: &[Step]) -> Vec<Vec<Step>> {
    let texts: Vec<String> = steps.iter().filter_map(written_text).collect();
    let unused = (1..).map(|number| format!("{NEUTRAL_WORD}{number}")).find(|text| !texts.contains(text));
    let others = texts.iter().filter(|text| !is_neutral(text) && steps.len() <= LONG_STEPS);
    others.filter_map(|text| Some(with_text(steps, text, unused.as_ref()?))).collect()
}

/// The form in which the harness makes the messages that a vector gives, since only then can their texts shrink, and
/// the one in which a sender also chooses its own random bits and padding.
pub(super) fn with_own_messages(steps: &[Step]) -> Vec<Vec<Step>> {
    fn encrypt<Expect>(step: &mut Transmission<Expect>) {
        if let Source::Given { time, index, padding, .. } = step.source {
            step.source = Source::Encrypted(Encoding { time, index, padding, ..Encoding::default() });
        }
    }
    let mut steps = steps.to_vec();
    for step in &mut steps {
        match step {
            Step::Encrypt(step) => step.message = None,
            Step::Decrypt(step) => encrypt(step),
            Step::Receive(step) => encrypt(step),
            _ => {}
        }
    }
    let mut unfixed = steps.clone();
    for step in &mut unfixed {
        if let Step::Encrypt(step) = step {
            (step.random, step.padding) = (None, None);
        }
    }
    vec![steps, unfixed]
}

fn addresses_in(step: &mut Step) -> Vec<&mut Address> {
    match step {
        Step::Program(program) => {
            let keys = program.keys.iter_mut().flatten();
            keys.map(|(ProgrammedKey::Usual(to) | ProgrammedKey::Named { to, .. })| to).collect()
        }
        Step::Encrypt(step) => vec![&mut step.to],
        Step::Decrypt(step) => vec![&mut step.to],
        Step::Receive(step) => vec![&mut step.to],
        _ => Vec::new(),
    }
}

pub(super) fn addresses(steps: &[Step]) -> BTreeSet<Address> {
    steps.to_vec().iter_mut().flat_map(addresses_in).map(|address| *address).collect()
}

/// The time RIC moves with its address.
pub(super) fn with_address(steps: &[Step], old: Address, new: Address) -> Vec<Step> {
    let mut steps = steps.to_vec();
    for step in &mut steps {
        addresses_in(step).into_iter().filter(|address| **address == old).for_each(|address| *address = new);
        if let Step::Program(program) = step
            && program.time_ric == Some(old.ric)
        {
            program.time_ric = Some(new.ric);
        }
    }
    steps
}

/// The forms in which one address, or a whole text RIC, has become the address of the basic setup.
pub(super) fn with_test_address(steps: &[Step]) -> Vec<Vec<Step>> {
    let all = addresses(steps);
    let moved = |&old: &Address| {
        let mut steps = with_address(steps, old, Address::TEST);
        if old.sub == Sub::E {
            for sub in Sub::ON_AIR {
                steps = with_address(&steps, Address { sub, ..old }, Address::TEST);
            }
        }
        steps
    };
    if all.contains(&Address::TEST) || all.len() > 4 { Vec::new() } else { all.iter().map(moved).collect() }
}
