//! State that is lost at a restart, or that starts the same each time.

use rand::SeedableRng;
use rand::rngs::ChaCha8Rng;

use crate::adapter::faults::hooks::before_encrypt;
use crate::adapter::faults::{Variant, variant};
use crate::adapter::protocol::{RandomBits, Reply, Request};
use crate::adapter::reference::Implementation;
use crate::standards::boskrypt::key_store::KeyStore;
use crate::standards::boskrypt::receiver::{Mode, Receiver};
use crate::standards::boskrypt::sender::Sender;

pub(super) const ALL: &[Variant] = &[
    variant("power-cycle-unlocks", "a loss of power ends a lock", |b| {
        b.serve = |p, r| after_power_cycle(p, r, |d| d.locked = false)
    }),
    variant("power-cycle-forgets-mode", "a loss of power brings mixed mode back", |b| {
        b.serve = |p, r| after_power_cycle(p, r, |d| d.settings.mode = Mode::Mixed)
    }),
    variant("power-cycle-forgets-import", "a loss of power brings the programmed keys back after an import", |b| {
        b.serve = |p, r| after_power_cycle(p, r, |d| d.keys = KeyStore::new(&d.settings.keys))
    }),
    variant("power-cycle-forgets-limit", "a loss of power brings the limit of 30 minutes back", |b| {
        b.serve =
            |p, r| after_power_cycle(p, r, |d| d.settings.expiry_seconds = d.settings.expiry_seconds.and(Some(1800)))
    }),
    variant("sender-import-resets-ivs", "the random bits start again after each import", |b| {
        b.serve = |p, r| {
            if matches!(r, Request::ImportKeys { .. }) {
                p.sender = Sender::new(ChaCha8Rng::seed_from_u64(0));
            }
            p.answer(r)
        };
    }),
    variant("sender-fixed-seed", "each process draws the same random bits", |b| {
        b.serve = |p, r| {
            before_encrypt(p, r, |e, p| {
                // These triangular numbers repeat nothing among 65,536 messages, and have no constant step.
                let bits = (p.messages * (p.messages + 1) / 2).wrapping_mul(40_503) as u16;
                e.random.get_or_insert(RandomBits(bits.to_le_bytes()));
            })
        };
    }),
];

fn after_power_cycle(product: &mut Implementation, request: &Request, change: fn(&mut Receiver)) -> Reply {
    let reply = product.answer(request);
    if matches!(request, Request::PowerCycle { .. }) {
        change(&mut product.receiver);
    }
    reply
}
