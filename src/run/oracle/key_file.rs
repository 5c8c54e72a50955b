//! What a product must make of a generated key file.

use crate::adapter::hello::Hello;
use crate::adapter::limits::StoreSize;
use crate::standards::boskrypt::address::Sub;
use crate::standards::boskrypt::key_file;
use crate::standards::boskrypt::key_store::KeyStore;
use crate::standards::boskrypt::receiver::Settings;
use crate::suite::key_steps::{Holder, Imported};

/// A generated file in its parts.
pub(crate) struct Parts<'a> {
    pub(crate) head: &'a str,
    /// Each is the entry of one RIC, or a comment.
    pub(crate) entries: Vec<&'a str>,
    pub(crate) tail: &'a str,
}

impl<'a> Parts<'a> {
    pub(crate) fn of(xml: &'a str) -> Parts<'a> {
        let mut starts = Vec::new();
        for (at, _) in xml.match_indices("\n  <") {
            if !xml[at..].starts_with("\n  </") {
                starts.push(at + 1);
            }
        }
        starts.push(xml.rfind("</").unwrap_or(xml.len()));
        Parts {
            head: &xml[..starts[0]],
            entries: starts.windows(2).map(|pair| &xml[pair[0]..pair[1]]).collect(),
            tail: &xml[starts[starts.len() - 1]..],
        }
    }

    /// The file with these entries in place of its own.
    pub(crate) fn with(&self, entries: &[&str]) -> String {
        [self.head, &entries.concat(), self.tail].concat()
    }
}

/// Whether the file is no well-formed XML.
pub(crate) fn is_broken(xml: &str) -> bool {
    key_file::check(xml).is_err()
}

/// Whether the file may be refused, and the keys that a product must hold if it takes it.
/// `None` if the file has no usable key. `programmed` matters for a receiver only.
pub(crate) fn import(xml: &str, role: Holder, hello: &Hello, programmed: &Settings) -> Option<(Imported, KeyStore)> {
    let mut may_refuse = false;
    let mut file = key_file::check(xml).ok()?;
    if file.errors().next().is_some() {
        // An importer may refuse a file with a bad entry, or skip that entry.
        let parts = Parts::of(xml);
        let mut good = parts.entries.clone();
        good.retain(|entry| entry.starts_with("  <!--") || key_file::import(&parts.with(&[entry])).is_ok());
        (file, may_refuse) = (key_file::check(&parts.with(&good)).ok()?, true);
    }
    let keys = file.import().ok().filter(|keys| !keys.is_empty())?;
    if role == Holder::Receiver {
        // A receiver need not have room for more than its own addresses.
        let is_own = |ric, sub: Sub| programmed.keys.iter().any(|own| (own.ric, own.sub) == (ric, sub));
        may_refuse |= !file.definitions().all(|(to, _)| is_own(to.ric, to.sub))
            || file.definitions().any(|(_, key)| usize::from(key.index) >= hello.index_keys())
            || !hello.holds(StoreSize::of(file.definitions().map(|(to, _)| (to.ric, to.sub)), None));
    }
    Some((if may_refuse { Imported::Optional } else { Imported::Accepted }, KeyStore::new(&keys)))
}
