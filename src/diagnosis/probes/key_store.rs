//! The keys that a sender or a receiver holds, as the probes of key files see them.

use super::sender::{ask, open};
use crate::adapter::hello::{Feature, Role};
use crate::adapter::protocol::{Reply, Request};
use crate::diagnosis::lab::Lab;
use crate::diagnosis::lab::device::{Device, keys_of};
use crate::diagnosis::mistakes::key_files::{FIRST, SECOND, definition, file, group};
use crate::diagnosis::search::require;
use crate::run::trial_state::START;
use crate::standards::boskrypt::Key;
use crate::standards::boskrypt::address::Address;
use crate::suite::values::{sample_key, usual_key};

/// The key store of the product.
pub(super) struct Store<'l, 'p> {
    pub(super) lab: &'l mut Lab<'p>,
}

impl<'l, 'p> Store<'l, 'p> {
    /// A receiver may import keys only for addresses that it has (Part 1 B5), so those get old keys.
    pub(super) fn for_addresses(lab: &'l mut Lab<'p>, addresses: &[Address]) -> Option<Self> {
        if lab.role == Role::Receiver {
            let mut keys: Vec<_> = addresses.iter().flat_map(|&to| keys_of(to, &lab.hello)).collect();
            for (number, entry) in keys.iter_mut().enumerate() {
                entry.key = sample_key(&format!("old {number}"));
            }
            Device::with(lab, |settings| settings.keys = keys)?;
        }
        Some(Store { lab })
    }

    /// Gives whether the file is accepted.
    pub(super) fn import(&mut self, xml: &str) -> Option<bool> {
        require(!xml.contains("SubRic=\"E\"") || self.lab.hello.has(Feature::FastText))?;
        Some(matches!(self.lab.call(&Request::ImportKeys { xml: xml.to_owned() })?, Reply::Done {}))
    }

    pub(super) fn uses(&mut self, to: Address, index: u8, key: Key) -> Option<bool> {
        if self.lab.role == Role::Receiver {
            let mut device = Device { lab: self.lab, settings: Default::default(), to, now: START };
            return device.opens(to, index, key);
        }
        let message = ask(self.lab, |request| {
            (request.ric, request.sub, request.key_index, request.key) = (to.ric, to.sub, index, None);
        })?;
        Some(message.is_some_and(|message| open(self.lab, key, &message).is_some()))
    }

    pub(super) fn has(&mut self, to: Address) -> Option<bool> {
        self.uses(to, 0, usual_key(to, 0))
    }
}

/// Whether the keys of `FIRST` and `SECOND` work after this file. `None` inside is a refusal.
pub(super) fn keys_after(lab: &mut Lab, xml: &str) -> Option<Option<[bool; 2]>> {
    let mut store = Store::for_addresses(lab, &[FIRST, SECOND])?;
    // A sender has no reset, so a file with other keys takes the place of what earlier probes have left.
    let others = [FIRST, SECOND].map(|to| group(to.ric, &definition(Address { ric: to.ric + 100, ..to }, 0)));
    if store.lab.role == Role::Sender {
        require(store.import(&file(&others))?)?;
    }
    if !store.import(xml)? {
        return Some(None);
    }
    Some(Some([store.has(FIRST)?, store.has(SECOND)?]))
}
