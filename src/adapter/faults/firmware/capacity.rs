//! Stores and memories that hold too little.

use crate::adapter::faults::hooks::after_receive;
use crate::adapter::faults::{Variant, variant};
use crate::adapter::protocol::{Reply, Request};
use crate::standards::boskrypt::address::Sub;
use crate::standards::boskrypt::key_file;
use crate::standards::boskrypt::receiver::{Reaction, Settings};

pub(super) const ALL: &[Variant] = &[
    variant("import-holds-8-keys", "only the first 8 keys of a file are kept", |b| {
        b.import = |xml| Ok(key_file::import(xml)?.into_iter().take(8).collect())
    }),
    variant("import-holds-1024-keys", "only the first 1,024 keys of a file are kept", |b| {
        b.import = |xml| Ok(key_file::import(xml)?.into_iter().take(1024).collect())
    }),
    variant("import-holds-last-8192-keys", "later keys overwrite the first ones after 8,192", |b| {
        b.import = |xml| Ok(key_file::import(xml)?.into_iter().rev().take(8192).rev().collect())
    }),
    variant("import-holds-255-index-keys", "the last fast-text key of a full set is lost", |b| {
        b.import = |xml| {
            let entries = key_file::import(xml)?.into_iter().enumerate();
            Ok(entries.filter(|(at, entry)| *at != 255 || entry.sub != Sub::E).map(|(_, entry)| entry).collect())
        }
    }),
    variant("store-one-key-short", "the last key of a full store is lost", |b| {
        b.serve = |p, r| match r {
            Request::Reset(settings) => {
                let mut room = p.blueprint.hello.filled_store().keys - 1;
                let mut keys = settings.keys.clone();
                keys.retain(|entry| entry.sub == Sub::E || room.checked_sub(1).map(|left| room = left).is_some());
                p.answer(&Request::Reset(Settings { keys, ..settings.clone() }))
            }
            _ => p.answer(r),
        };
    }),
    variant("store-one-ric-short", "the last RIC of a full store is lost", |b| {
        b.serve = |p, r| match r {
            Request::Reset(settings) => {
                let mut rics: Vec<u32> = settings.keys.iter().map(|entry| entry.ric).collect();
                rics.dedup();
                rics.truncate(p.blueprint.hello.filled_store().rics - 1);
                let keys = settings.keys.iter().filter(|entry| rics.contains(&entry.ric)).copied().collect();
                p.answer(&Request::Reset(Settings { keys, ..settings.clone() }))
            }
            _ => p.answer(r),
        };
    }),
    variant("duplicates-memory-stays-full", "with 32 texts in the memory, no further one is remembered", |b| {
        b.serve = |p, r| after_receive(p, r, |_, p| p.receiver.recent.truncate(32))
    }),
    variant("duplicates-full-memory-drops-alarms", "with 64 texts in the memory, no further one rings", |b| {
        b.serve = |p, r| match r {
            Request::Receive(_) if p.receiver.recent.len() >= 64 => Reply::Reaction(Reaction::default()),
            _ => p.answer(r),
        };
    }),
];
