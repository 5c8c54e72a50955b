//! What a sender draws by chance: the random bits (Part 1 B14) and the padding (B19).

use std::collections::BTreeSet;
use std::time::Duration;

use super::sender::send;
use crate::adapter::hello::Feature;
use crate::diagnosis::lab::Lab;
use crate::diagnosis::lab::message::new_text;
use crate::diagnosis::mistakes::misbehaviour::Misbehaviour;
use crate::diagnosis::mistakes::rule::Rule;
use crate::diagnosis::search::require;
use crate::run::trial_state::START;
use crate::standards::boskrypt::message::MAX_TEXT;

/// Among so many draws, 16 random bits repeat about once, and 12 bits about 19 times.
const DRAWS: usize = 400;
/// 16 random bits reach so many repeats once in 25,000 tries, and a mistake needs two such tries in a row.
const SUSPECT_REPEATS: usize = 8;
/// After so many repeats, further draws tell nothing new.
const ENOUGH_REPEATS: usize = 40;
/// Part 3 test 11 needs so many lengths on air.
const LENGTHS: usize = 5;

pub(super) fn examine(lab: &mut Lab) {
    lab.probe(Rule::RandomPadding, padding);
    lab.probe(Rule::TextLength, padding_past_limit);
    lab.probe_at_length(Rule::UniqueIv, repeats);
    if lab.misbehaviours().all(|mistake| !is_about_random_bits(mistake)) {
        lab.probe_elsewhere(Rule::UniqueIv, repeats);
        lab.probe_at_length(Rule::UniqueIv, after_restart);
    }
}

fn is_about_random_bits(mistake: &Misbehaviour) -> bool {
    use Misbehaviour::*;
    matches!(mistake, RandomConstant | RandomFromText | FewRandomBits { .. } | RandomCycle { .. } | IvsRepeat { .. })
}

/// The timestamp and the random bits of a new message.
fn draw(lab: &mut Lab, text: &str) -> Option<(i64, u16)> {
    let iv = send(lab, |request| request.text = text.into())??.iv;
    Some((iv.time, u16::from_le_bytes(iv.random)))
}

/// The random bits of messages at later times.
fn later_draws(lab: &mut Lab) -> Option<Vec<u16>> {
    if !lab.hello.has(Feature::SetTime) {
        lab.sleep(Duration::from_millis(1100));
        return Some(vec![draw(lab, "BRAND 1")?.1]);
    }
    let draw_at = |seconds: i64| Some(send(lab, |request| request.time = Some(START + seconds))??.iv.random);
    [1, 2, 61, 3601, 40_001].into_iter().map(draw_at).map(|bits| bits.map(u16::from_le_bytes)).collect()
}

fn repeats(lab: &mut Lab) -> Option<Misbehaviour> {
    let (mut ivs, mut values) = (BTreeSet::new(), Vec::new());
    while values.len() < DRAWS && values.len() - ivs.len() < ENOUGH_REPEATS {
        let iv = draw(lab, "BRAND 1")?;
        ivs.insert(iv);
        values.push(iv.1);
    }
    let (count, repeats) = (values.len(), values.len() - ivs.len());
    require(repeats >= SUSPECT_REPEATS)?;
    // Bits that stand still within one second may change with the next.
    let later = later_draws(lab)?;
    let varying = values.iter().chain(&later).fold(0, |bits, value| bits | (value ^ values[0]));
    if values.iter().all(|value| *value == values[0]) && varying != 0 {
        return Some(Misbehaviour::IvsRepeat { repeats, count });
    }
    if varying == 0 {
        let others = [draw(lab, "UNFALL 2")?.1, draw(lab, "HILFE 345")?.1];
        return Some(if others == [values[0]; 2] {
            Misbehaviour::RandomConstant
        } else {
            Misbehaviour::RandomFromText
        });
    }
    let is_cycle = |length: &usize| values.iter().zip(&values[*length..]).all(|(earlier, later)| earlier == later);
    Some(match (2..=count - SUSPECT_REPEATS).find(is_cycle) {
        Some(count) => Misbehaviour::RandomCycle { count },
        None if varying.count_ones() < 16 => Misbehaviour::FewRandomBits { bits: varying.count_ones() },
        None => Misbehaviour::IvsRepeat { repeats, count },
    })
}

fn after_restart(lab: &mut Lab) -> Option<Misbehaviour> {
    let mut first_draws = || {
        lab.restart();
        (0..4).map(|_| Some(draw(lab, "BRAND 1")?.1)).collect::<Option<Vec<u16>>>()
    };
    let draws = first_draws()?;
    require(first_draws()? == draws)?;
    let rises_evenly =
        |draws: Vec<u16>| draws.windows(3).all(|next| next[1].wrapping_sub(next[0]) == next[2].wrapping_sub(next[1]));
    let is_counted = rises_evenly(draws.iter().map(|draw| draw.swap_bytes()).collect()) || rises_evenly(draws);
    Some(Misbehaviour::RandomRepeatsAfterRestart { is_counted })
}

fn padding(lab: &mut Lab) -> Option<Misbehaviour> {
    /// The rarest of five lengths has a chance of at least 1 in 15. Test 11 tries as often.
    const MESSAGES: usize = 400;
    /// So many equal counts in a row are no chance.
    const ENOUGH_ALIKE: usize = 40;
    let (mut counts, mut lengths) = (BTreeSet::new(), BTreeSet::new());
    for number in 1..=MESSAGES {
        let mut plaintext = send(lab, |request| (request.text, request.pad) = ("Test".into(), true))??.plaintext;
        require(plaintext.text == "Test")?;
        // The count is uncertain by one if the message ends on a byte, so the smaller is taken.
        plaintext.padding -= usize::from(plaintext.padding > 0 && (8 + plaintext.padding).is_multiple_of(8));
        counts.insert(plaintext.padding);
        lengths.insert((13 + lab.codec.packed(&plaintext).len()).div_ceil(3));
        require(lengths.len() < LENGTHS)?;
        if number == ENOUGH_ALIKE && counts.len() == 1 {
            return Some(match plaintext.padding {
                0 => Misbehaviour::NeverPads,
                count => Misbehaviour::FixedPadding { count },
            });
        }
    }
    Some(Misbehaviour::FewLengths { count: lengths.len(), messages: MESSAGES })
}

fn padding_past_limit(lab: &mut Lab) -> Option<Misbehaviour> {
    let text = new_text(lab, lab.hello.max_text());
    let mut longest = 0;
    for _ in 0..8 {
        let plaintext = send(lab, |request| (request.text, request.pad) = (text.clone(), true))??.plaintext;
        longest = longest.max(plaintext.codes.len() + plaintext.padding);
    }
    // Seven spare bits read as one more NUL.
    require(longest > MAX_TEXT + 1)?;
    Some(Misbehaviour::PadsPastLimit { length: longest })
}
