//! Which input comes next. The order depends on the seed and the declaration only, and not on the adapter's speed.

use rand::rngs::ChaCha8Rng;
use rand::{Rng, SeedableRng};

use super::generate::Generator::{self, *};
use crate::adapter::hello::{Hello, Role};
use crate::suite::key_steps::Holder;
use crate::suite::step::Step;

/// Each generator with its share of the requests, in parts of about 170.
/// The sizes lie just beyond the usual sizes of tables and counters, such as 256, 1,024, 4,096 and 65,536.
const SHARES: [(Generator, u64); 39] = [
    (DecodeDamaged, 12),
    (DecoderSession(12), 2),
    (DecoderSession(700), 1),
    (DecodeRaw, 2),
    (DecodeOverLong, 1),
    (RoundTrip, 8),
    (SenderSession(12), 2),
    (SenderSession(700), 2),
    (UnfitText, 2),
    (Burst(1000), 2),
    (Burst(70_000), 3),
    (Receiver, 6),
    (Control, 8),
    (LongSession(30), 14),
    (LongSession(100), 8),
    (LongSession(700), 10),
    (LongSession(1500), 10),
    (LongSession(6000), 6),
    (LongSession(80_000), 10),
    (Events(Role::Receiver, 30), 10),
    (Events(Role::Receiver, 300), 6),
    (Events(Role::Sender, 30), 2),
    (Events(Role::Decoder, 30), 1),
    (Events(Role::Alert2Sender, 30), 1),
    (Events(Role::Alert2Receiver, 30), 2),
    (KeyFile(Holder::Sender, 20), 2),
    (KeyFile(Holder::Sender, 300), 2),
    (KeyFile(Holder::Sender, 1400), 2),
    (KeyFile(Holder::Sender, 12_000), 3),
    (KeyFile(Holder::Receiver, 8), 2),
    (KeyFile(Holder::Receiver, 300), 1),
    (KeyFile(Holder::Receiver, 5000), 1),
    (Alert2Send(20), 3),
    (Alert2Send(1200), 2),
    (Alert2Send(70_000), 2),
    (Alert2Receive(20), 5),
    (Alert2Receive(600), 3),
    (Alert2Receive(2500), 2),
    (Alert2Receive(90_000), 2),
];

/// All that it takes to make an input again.
#[derive(Clone)]
pub(crate) enum Recipe {
    Seeded(Generator, u64),
    /// The bytes come from a corpus.
    Given(Generator, Vec<u8>),
}

impl Recipe {
    pub(super) fn generator(&self) -> Generator {
        match self {
            Recipe::Seeded(generator, _) | Recipe::Given(generator, _) => *generator,
        }
    }

    pub(super) fn steps(&self, hello: &Hello) -> Vec<Step> {
        match self {
            Recipe::Given(generator, bytes) => generator.steps(bytes, hello),
            Recipe::Seeded(generator, seed) => {
                let mut bytes = vec![0; generator.bytes_needed()];
                ChaCha8Rng::seed_from_u64(*seed).fill_bytes(&mut bytes);
                // Raw text is as long as its input, so the bytes are cut to a random length.
                let used = if *generator == DecodeRaw { &bytes[1..=usize::from(bytes[0])] } else { &bytes };
                generator.steps(used, hello)
            }
        }
    }
}

/// About how many requests an input of this generator is worth.
pub(super) fn cost(generator: Generator) -> u64 {
    let requests = match generator {
        DecodeRaw | DecodeDamaged | RoundTrip => 1,
        DecodeOverLong | UnfitText => 2,
        Receiver | Control => 10,
        // Reading three keys takes about as long as answering a request, and up to 300 keys are looked up.
        KeyFile(_, keys) => keys / 3 + 2 * keys.min(300),
        SenderSession(size) | DecoderSession(size) | Events(_, size) => size,
        Burst(size) | LongSession(size) | Alert2Send(size) | Alert2Receive(size) => size,
    };
    requests as u64
}

struct Lane {
    generator: Generator,
    share: u64,
    inputs: u64,
}

impl Lane {
    /// An input is due when the lane has earned a third of its cost. So a long one comes only after enough short
    /// ones, and a slow adapter is not held up by it.
    fn due(&self) -> u64 {
        (3 * self.inputs + 1) * cost(self.generator) * 1000 / self.share
    }
}

pub(crate) struct Schedule {
    /// Each lane has the time at which it is due.
    lanes: Vec<(u64, Lane)>,
    rng: ChaCha8Rng,
}

impl Schedule {
    #[cfg(test)]
    pub(crate) fn new(hello: &Hello, seed: u64) -> Schedule {
        Schedule::of(|generator| generator.suits(hello), seed)
    }

    pub(crate) fn of(is_wanted: impl Fn(Generator) -> bool, seed: u64) -> Schedule {
        let wanted = SHARES.into_iter().filter(|(generator, _)| is_wanted(*generator));
        let lanes = wanted.map(|(generator, share)| Lane { generator, share, inputs: 0 });
        Schedule { lanes: lanes.map(|lane| (lane.due(), lane)).collect(), rng: ChaCha8Rng::seed_from_u64(seed) }
    }

    /// The next inputs, which together are worth at least so many requests.
    pub(crate) fn batch(&mut self, requests: u64) -> Vec<Recipe> {
        let (mut batch, mut total) = (Vec::new(), 0);
        while total < requests
            && let Some((due, lane)) = self.lanes.iter_mut().min_by_key(|(due, _)| *due)
        {
            lane.inputs += 1;
            *due = lane.due();
            total += cost(lane.generator);
            batch.push(Recipe::Seeded(lane.generator, self.rng.next_u64()));
        }
        batch
    }
}
