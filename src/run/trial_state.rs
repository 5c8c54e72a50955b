//! The state of one trial: the time, the receiver's programming and the seeded randomness.
//! It turns steps into requests and expectations, and talks to no adapter.

use std::rc::Rc;

use rand::rngs::ChaCha8Rng;
use rand::{RngExt, SeedableRng};

use super::compose::{self, Composed};
use crate::adapter::hello::{Feature, Hello};
use crate::adapter::protocol::{Encrypt, RandomBits};
use crate::setup::{self, Setup};
use crate::standards::boskrypt::address::{Address, Sub};
use crate::standards::boskrypt::key_store::{KeyEntry, KeyStore};
use crate::standards::boskrypt::receiver::Settings;
use crate::standards::boskrypt::{Decrypted, Iv, Key, decrypt};
use crate::suite::key_steps::LookUp;
use crate::suite::step::{Encryption, Program, ProgrammedKey};
use crate::suite::transmission::{Source, Transmission};
use crate::suite::values;

/// 2026-01-15T11:22:33Z. Its timestamp has four different bytes, so a wrong byte order shows.
pub(crate) const START: i64 = 1_768_476_153;
/// Part 1 B7.
pub(crate) const EXPIRY_SECONDS: u32 = 30 * 60;
/// Part 3, test 5.
pub(crate) const DUPLICATE_SECONDS: u32 = 2 * 60;

#[derive(Clone)]
pub(crate) struct TrialState {
    /// The true time in Unix seconds, which a sender's clock shows.
    pub(crate) now: i64,
    /// Seconds by which the receiver's clock is ahead of `now`.
    pub(crate) skew_seconds: i64,
    pub(crate) settings: Settings,
    keys: KeyStore,
    /// With a setup, its keys take the place of the usual ones.
    setup: Option<Rc<Setup>>,
    /// Whether `keys` come from a key file.
    is_rekeyed: bool,
    /// For each key index, the slot whose key the receiver uses.
    slots: [u8; 256],
    pub(crate) text_seed: u64,
    rng: Draws,
}

/// The seeded randomness. A copy goes on with the same numbers.
struct Draws(ChaCha8Rng);

impl Clone for Draws {
    fn clone(&self) -> Draws {
        let mut rng = ChaCha8Rng::from_seed(self.0.get_seed());
        rng.set_word_pos(self.0.get_word_pos());
        Draws(rng)
    }
}

impl TrialState {
    pub(crate) fn new(now: i64, text_seed: u64, trial_seed: u64) -> TrialState {
        let rng = Draws(ChaCha8Rng::seed_from_u64(trial_seed));
        TrialState {
            now,
            skew_seconds: 0,
            settings: Settings::default(),
            keys: KeyStore::default(),
            setup: None,
            is_rekeyed: false,
            slots: std::array::from_fn(|index| index as u8),
            text_seed,
            rng,
        }
    }

    pub(crate) fn receiver_clock(&self) -> i64 {
        self.now.saturating_add(self.skew_seconds)
    }

    /// Takes the keys of the setup, and all of its settings if `receiver` holds it.
    pub(crate) fn hold(&mut self, setup: Rc<Setup>, receiver: Option<&Hello>) {
        self.keys = KeyStore::new(&setup.keys);
        if let Some(receiver) = receiver {
            self.slots = std::array::from_fn(|index| receiver.slot_of(index as u8));
            self.settings = setup.settings(receiver, self.now);
        }
        self.setup = Some(setup);
    }

    /// The address for a message that may go anywhere.
    pub(crate) fn first_address(&self) -> Address {
        self.setup.as_ref().map_or(Address::TEST, |setup| setup.first_address())
    }

    /// Takes a programming, and returns it in full for a `reset`.
    pub(crate) fn program(&mut self, program: &Program, receiver: &Hello) -> Settings {
        self.skew_seconds = program.time.map_or(0, |time| time.0 - self.now);
        self.slots = std::array::from_fn(|index| receiver.slot_of(index as u8));
        let listed = program.keys.as_deref().unwrap_or(&[ProgrammedKey::Usual(Address::TEST)]);
        let is_listed = |entry: &&KeyEntry| listed.iter().any(|key| key.address() == setup::address_of(entry));
        let keys: Vec<KeyEntry> = match &self.setup {
            Some(setup) => setup.keys.iter().filter(is_listed).copied().collect(),
            None => listed.iter().flat_map(|listed| key_entries(listed, receiver.index_keys())).collect(),
        };
        (self.keys, self.is_rekeyed) = (KeyStore::new(&keys), false);
        self.settings = Settings {
            time: self.receiver_clock(),
            mode: program.mode,
            expiry_seconds: (!program.expiry_off)
                .then_some(receiver.expiry_limit_for(program.expiry_seconds.unwrap_or(EXPIRY_SECONDS))),
            on_expired: program.on_expired.unwrap_or_else(|| receiver.usual_reaction_to_expiry()),
            duplicate_seconds: receiver.duplicate_period_for(program.duplicate_seconds.unwrap_or(DUPLICATE_SECONDS)),
            time_ric: program.time_ric,
            lock_word: program.lock_word.clone(),
            password: program.password.clone(),
            keys,
        };
        self.settings.clone()
    }

    /// From now on, the steps that name no key use these.
    pub(crate) fn rekey(&mut self, keys: KeyStore) {
        (self.keys, self.is_rekeyed) = (keys, true);
    }

    pub(crate) fn key_to_look_up(&self, step: &LookUp) -> Key {
        let imported = self.keys.get(step.to, step.index).filter(|_| self.is_rekeyed);
        step.key.map(|named| named.0).or(imported).unwrap_or_else(|| values::usual_key(step.to, step.index))
    }

    /// The key that the receiver will use.
    pub(crate) fn key_for(&self, address: Address, index: u8) -> Key {
        self.keys.select(address, self.slots[usize::from(index)]).unwrap_or_else(|| values::usual_key(address, index))
    }

    pub(crate) fn key_of<Expect>(&self, step: &Transmission<Expect>) -> Key {
        step.key.map_or_else(|| self.key_for(step.to, step.index().unwrap_or(0)), |named| named.0)
    }

    pub(crate) fn compose<Expect>(&mut self, step: &Transmission<Expect>) -> Composed {
        let (key, text) = (self.key_of(step), step.text.resolve(self.text_seed));
        // Without the text of a given message, no check could notice that the text is shown.
        let text = match &step.source {
            Source::Given { message, .. } if text.is_empty() => match decrypt(&key, message) {
                Decrypted::Intact { text, .. } => text,
                _ => text,
            },
            _ => text,
        };
        let (message, time, key_index) = match &step.source {
            Source::Encrypted(encoding) => {
                let time =
                    encoding.time.map_or(self.receiver_clock(), |time| time.0).saturating_add(encoding.offset_seconds);
                let random = encoding.random.map_or_else(|| self.rng.0.random(), |fixed| fixed.0);
                let iv = Iv { time, key_index: encoding.index.unwrap_or(0), random };
                (compose::encrypt(encoding, &key, iv, &text), Some(time), Some(iv.key_index))
            }
            Source::Given { message, time, index, .. } => (message.clone(), time.map(|time| time.0), *index),
            // The runner asks the sender for its message, and does not come here with that source.
            Source::Plain | Source::FromSender => (text.clone(), None, None),
        };
        Composed { time, key_index, ..compose::transmit(step, key, text, &message) }
    }

    /// The request for a step, with only the test hooks that the sender has.
    pub(crate) fn encrypt_request(&mut self, step: &Encryption, sender: &Hello) -> Encrypt {
        let to = if step.index == 0 { step.to } else { Address { sub: Sub::E, ..step.to } };
        // A fixed count comes with fixed random bits, and those with a count unless the sender is to choose one.
        let is_fixed = step.random.is_some() || step.padding.is_some();
        Encrypt {
            ric: to.ric,
            sub: to.sub,
            key: Some(step.key.map_or_else(|| self.key_for(to, step.index), |named| named.0)),
            key_index: step.index,
            text: step.text.resolve(self.text_seed),
            pad: step.pad || step.padding.is_some_and(|count| count > 0),
            time: sender.has(Feature::SetTime).then_some(step.time.map_or(self.now, |time| time.0)),
            random: is_fixed.then(|| step.random.unwrap_or_else(|| RandomBits(self.rng.0.random()))),
            padding: step.padding.or((is_fixed && !step.pad).then_some(0)),
        }
    }
}

fn key_entries(listed: &ProgrammedKey, index_keys: usize) -> impl Iterator<Item = KeyEntry> {
    let address = listed.address();
    let is_text_ric = address.sub == Sub::E;
    (0..=u8::MAX).take(if is_text_ric { index_keys } else { 1 }).map(move |index| {
        let key = match listed {
            ProgrammedKey::Usual(_) => values::usual_key(address, index),
            ProgrammedKey::Named { key, .. } => key.0,
        };
        KeyEntry { ric: address.ric, sub: address.sub, index: is_text_ric.then_some(index), key }
    })
}
