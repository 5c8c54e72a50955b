//! What a sender chooses for itself: the random bits (Part 1 B14) and the padding (B19).

use std::collections::HashMap;

use rand::RngExt;
use rand::rngs::ChaCha8Rng;

use super::EncryptError;

/// B19 suggests padding only texts under this length, with at most this many characters.
const PADDING_LIMIT: usize = 30;

/// Hands out random bits that never repeat within a second, even if the clock goes back.
pub(crate) struct Sender {
    pub(crate) rng: ChaCha8Rng,
    /// For each second, the random value that it started with and how many values it has used.
    used: HashMap<i64, (u16, u32)>,
}

impl Sender {
    pub(crate) fn new(rng: ChaCha8Rng) -> Sender {
        Sender { rng, used: HashMap::new() }
    }

    /// The random bytes for a message stamped `time`. They count up from a random start, so they cannot repeat.
    pub(crate) fn fresh_random(&mut self, time: i64) -> Result<[u8; 2], EncryptError> {
        let (first, count) = self.used.entry(time).or_insert_with(|| (self.rng.random(), 0));
        let step = u16::try_from(*count).map_err(|_| EncryptError::IvsUsedUp)?;
        *count += 1;
        Ok(first.wrapping_add(step).to_le_bytes())
    }

    /// How many NULs to add to a text of this many characters.
    pub(crate) fn random_padding(&mut self, text_length: usize) -> usize {
        if text_length < PADDING_LIMIT { self.rng.random_range(0..=PADDING_LIMIT) } else { 0 }
    }
}

#[cfg(test)]
mod tests {
    use std::collections::HashSet;

    use rand::SeedableRng;

    use super::*;

    #[test]
    fn uses_each_iv_of_a_second_once_and_then_refuses() {
        let mut sender = Sender::new(ChaCha8Rng::seed_from_u64(1));
        let mut seen = HashSet::new();
        for other_second in 1..=65_536 {
            assert!(seen.insert(sender.fresh_random(0).unwrap()));
            sender.fresh_random(other_second).unwrap();
        }
        assert_eq!(sender.fresh_random(0), Err(EncryptError::IvsUsedUp));
    }
}
