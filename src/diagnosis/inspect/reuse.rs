//! Noticing an IV that is used twice with one key (Part 1 B14).

use std::collections::HashMap;
use std::hash::{BuildHasher, Hash, RandomState};

use crate::standards::boskrypt::iv::IvBytes;

/// At least this many messages are remembered, and at most twice as many. An IV holds its
/// timestamp, so a reuse comes soon after the first use unless the sender's clock is wrong.
const REMEMBERED: usize = 200_000;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Reuse {
    pub(crate) line: u64,
    /// The same transmission again gives nothing away; another message under the same IV does.
    pub(crate) is_same_message: bool,
}

#[derive(Default)]
pub(crate) struct IvWatch {
    hasher: RandomState,
    /// The newer and the older generation: by IV and key, the first line and its message's hash.
    seen: [HashMap<(IvBytes, u64), (u64, u64)>; 2],
}

impl IvWatch {
    /// `owner` is the key, or the address where the key is not known.
    pub(crate) fn note(&mut self, owner: impl Hash, iv: IvBytes, message: &str, line: u64) -> Option<Reuse> {
        // A copy that is cut short is still the same message, and its start holds the hash.
        let (place, start) = ((iv, self.hasher.hash_one(owner)), self.hasher.hash_one(message.get(..20)));
        if let Some(&(line, first)) = self.seen.iter().find_map(|generation| generation.get(&place)) {
            return Some(Reuse { line, is_same_message: first == start });
        }
        if self.seen[0].len() == REMEMBERED {
            self.seen.swap(0, 1);
            self.seen[0].clear();
        }
        self.seen[0].insert(place, (line, start));
        None
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn remembers_recent_ivs_and_no_more() {
        let mut watch = IvWatch::default();
        let count = 3 * REMEMBERED as u64;
        assert!((0..count).all(|line| watch.note("key", line.to_le_bytes(), "", line).is_none()));
        assert!(watch.seen.iter().all(|generation| generation.len() <= REMEMBERED));
        let recent = count - REMEMBERED as u64;
        assert_eq!(
            watch.note("key", recent.to_le_bytes(), "", count),
            Some(Reuse { line: recent, is_same_message: true })
        );
        assert_eq!(watch.note("other key", recent.to_le_bytes(), "", count), None);
    }
}
