//! Conforming products that declare a limit. The reference keeps to what it declares, so they need no more than that.

use super::hooks::make_siren;
use super::{Variant, variant};
use crate::standards::alert2::node::NonceMode;

pub(crate) static ALL: &[Variant] = &[
    variant("fixed-limit", "the expiry limit is 30 minutes, or off", |b| b.hello.expiry_limits = Some(vec![1800])),
    variant("fixed-period", "the duplicate period is always 2 minutes", |b| {
        b.hello.duplicate_periods = Some(vec![120])
    }),
    variant("four-rics", "it holds four RICs", |b| b.hello.max_rics = Some(4)),
    variant("index-in-blocks", "it holds 64 index keys, each for four indexes in a row", |b| {
        b.hello.index_keys = Some(64);
        b.hello.index_map = Some((0..=u8::MAX).map(|index| index / 4).collect());
    }),
    variant("lock-without-unlock", "only a new programming ends a lock", |b| b.hello.unlock = Some(false)),
    variant("short-password", "a siren controller whose password has at most 20 characters", |b| {
        make_siren(b);
        b.hello.max_password = Some(20);
    }),
    variant("no-clock-readout", "its clock cannot be read", |b| b.hello.clock_readout = Some(false)),
    variant("token-nonce-only", "the ALERT2 node has only the token", |b| {
        b.hello.alert2_nonces = Some(vec![NonceMode::Token])
    }),
    variant("time-nonce-only", "the ALERT2 node has only the time", |b| {
        b.hello.alert2_nonces = Some(vec![NonceMode::Time])
    }),
];

/// Further declarations. They only have to pass: `selftest` does not run the faults on top of them.
pub(crate) static OTHERS: &[Variant] = &[
    variant("short-limit", "the limit is 10 minutes", |b| b.hello.expiry_limits = Some(vec![600])),
    variant("short-limit-long-period", "the limit is 10 minutes, and the period 10 minutes", |b| {
        (b.hello.expiry_limits, b.hello.duplicate_periods) = (Some(vec![600]), Some(vec![600]))
    }),
    variant("long-limit-short-period", "the limit is 2 hours, and the period 30 seconds", |b| {
        (b.hello.expiry_limits, b.hello.duplicate_periods) = (Some(vec![7200]), Some(vec![30]))
    }),
    variant("large-store", "it holds 128 RICs with four keys each", |b| {
        (b.hello.max_rics, b.hello.max_keys) = (Some(128), Some(512))
    }),
    variant("really-waits", "it declares that `advance` really waits", |b| b.hello.real_time = Some(true)),
    variant("plainest-siren", "a siren controller with two RICs, two keys, and every other limit at once", |b| {
        for limited in ALL {
            (limited.apply)(b);
        }
        (b.hello.max_rics, b.hello.max_keys) = (Some(2), Some(2));
    }),
];
