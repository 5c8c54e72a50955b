//! Judging whether a sender uses an IV twice (Part 1 B14).

use std::collections::{HashMap, HashSet};

use super::{Judgement, Mismatch};
use crate::result::Aspect;
use crate::standards::boskrypt::{Iv, Key};

/// An IV has 16 random bits.
const RANDOM_VALUES: f64 = 65_536.0;

/// Without `repeats_allowed`, as many IVs may repeat as chance explains for these timestamps.
pub(crate) fn judge_burst(ivs: &[(Key, Iv)], repeats_allowed: Option<usize>) -> Judgement {
    let different: HashSet<_> = ivs.iter().map(|(key, iv)| (key, iv.time, iv.key_index, iv.random)).collect();
    let repeats = ivs.len() - different.len();
    let allowed = repeats_allowed.unwrap_or_else(|| repeats_by_chance(ivs));
    if repeats > allowed {
        let (got, wanted) =
            (phrase!("seen.reused_ivs", count = repeats), phrase!("seen.no_reused_ivs", count = allowed));
        return Err(Mismatch::new(Aspect::IvReuse, got, wanted));
    }
    Ok(None)
}

/// The mean number of repeats among random draws, plus seven standard deviations and 12.
/// By Chernoff's bound, chance exceeds that less than once in a billion runs.
fn repeats_by_chance(ivs: &[(Key, Iv)]) -> usize {
    let mut draws: HashMap<_, f64> = HashMap::new();
    for (key, iv) in ivs {
        *draws.entry((key, iv.time, iv.key_index)).or_default() += 1.0;
    }
    let repeats_among = |count: &f64| count - RANDOM_VALUES * (1.0 - (1.0 - 1.0 / RANDOM_VALUES).powf(*count));
    let mean = draws.values().map(repeats_among).sum::<f64>().max(0.0);
    (mean + 7.0 * mean.sqrt()) as usize + 12
}

/// Compares the random bits of the first messages of two processes. If they are the same, so are the IVs of
/// any two starts within one second.
///
/// A counter keeps IVs apart by design for as long as it runs, and so it may be allowed (reading iv-restart).
pub(crate) fn judge_starts(first: &[[u8; 2]], second: &[[u8; 2]], counter_allowed: bool) -> Judgement {
    if first != second || (counter_allowed && is_counter(first)) {
        return Ok(None);
    }
    let bits: Vec<String> = first.iter().map(hex::encode_upper).collect();
    Err(Mismatch::new(Aspect::IvReuse, phrase!("seen.same_random_bits", bits), phrase!("seen.other_random_bits")))
}

/// Whether the values have a constant step in one of the two byte orders.
fn is_counter(values: &[[u8; 2]]) -> bool {
    [u16::from_le_bytes, u16::from_be_bytes].iter().any(|read| {
        let steps: HashSet<u16> = values.windows(2).map(|pair| read(pair[1]).wrapping_sub(read(pair[0]))).collect();
        steps.len() == 1
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    fn ivs(count: u32, time_and_random: impl Fn(u32) -> (u32, u32)) -> Vec<(Key, Iv)> {
        let iv =
            |(time, random): (u32, u32)| Iv { time: time.into(), key_index: 0, random: (random as u16).to_le_bytes() };
        (0..count).map(|number| (Key::TEST, iv(time_and_random(number)))).collect()
    }

    #[test]
    fn only_repeats_within_one_second_count_and_only_beyond_the_allowance() {
        assert!(judge_burst(&ivs(10, |number| (number, 0)), Some(0)).is_ok());
        assert!(judge_burst(&ivs(10, |number| (0, number % 7)), Some(3)).is_ok());
        assert_eq!(judge_burst(&ivs(10, |number| (0, number % 6)), Some(3)).unwrap_err().got.english(), "4 reused IVs");
    }

    /// 1000 draws have a mean of about 1000 * 999 / 2 / 65536 = 7.6 repeats.
    #[test]
    fn the_allowance_follows_the_number_of_messages_in_each_second() {
        assert_eq!(repeats_by_chance(&ivs(1000, |number| (number, 0))), 12);
        assert_eq!(repeats_by_chance(&ivs(1000, |_| (0, 0))), 38);
        assert_eq!(repeats_by_chance(&ivs(4000, |number| (number / 1000, 0))), 80);
    }

    #[test]
    fn two_starts_must_differ_unless_a_counter_is_allowed() {
        let (drawn, counted) = ([[7, 1], [3, 9], [200, 4]], [[0, 255], [1, 0], [1, 1]]);
        assert!(judge_starts(&drawn, &counted, false).is_ok());
        assert!(judge_starts(&drawn, &drawn, true).is_err());
        assert!(judge_starts(&counted, &counted, true).is_ok());
        assert!(judge_starts(&counted, &counted, false).is_err());
    }
}
