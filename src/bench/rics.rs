//! The RICs that the tester has chosen for the programming, and how many keys they get.

use serde::{Deserialize, Serialize};

use crate::adapter::declarations::entry::Stated;
use crate::result::details::{ADDRESS_KEYS, FIRST_ADDRESS, FURTHER_RICS};
use crate::setup::Layout;
use crate::standards::boskrypt::address::{Address, Sub};
use crate::standards::pocsag::codewords::{self, Impairment};
use crate::support::phrase::Phrase;

/// One that is `None` has its usual value.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct Rics {
    pub(crate) first: Option<Address>,
    /// The second RIC, the time RIC and the text RIC.
    further: [Option<u32>; 3],
    pub(super) address_keys: Option<usize>,
}

impl Rics {
    pub(crate) fn new(stated: &Stated) -> Rics {
        let first = stated.get(FIRST_ADDRESS).and_then(|text| text.parse().ok());
        Rics {
            first: first.filter(|&first| first != Address::TEST),
            further: FURTHER_RICS.map(|name| stated.get(name)?.parse().ok()),
            address_keys: stated.get(ADDRESS_KEYS).and_then(|text| text.parse().ok()),
        }
    }

    pub(super) fn stated(self) -> Stated {
        let further =
            FURTHER_RICS.into_iter().zip(self.further).filter_map(|(name, ric)| Some((name, ric?.to_string())));
        let first = self.first.map(|first| (FIRST_ADDRESS, first.to_string()));
        further.chain(first).chain(self.address_keys.map(|count| (ADDRESS_KEYS, count.to_string()))).collect()
    }

    /// All four. A usual RIC that the tester has given another job makes way.
    pub(crate) fn resolved(self) -> (Address, [u32; 3]) {
        let first = self.first.unwrap_or(Address::TEST);
        let mut further = self.further;
        for (at, usual) in [Layout::SECOND_RIC, Layout::TIME_RIC, Layout::TEXT_RIC].into_iter().enumerate() {
            let is_free = |ric: &u32| *ric != first.ric && !further.contains(&Some(*ric));
            further[at] = further[at].or_else(|| (usual..).step_by(16).find(is_free));
        }
        (first, further.map(Option::unwrap_or_default))
    }

    pub(crate) fn check(self) -> Result<(), Phrase> {
        let (first, [second, time, text]) = self.resolved();
        let all = [first.ric, second, time, text];
        for (at, ric) in all.into_iter().enumerate() {
            if all[..at].contains(&ric) {
                return Err(phrase!("preparing.ric_twice", ric));
            }
            let goes_on_air = |sub| codewords::transmission(Address { ric, sub }, &[], &Impairment::default()).is_ok();
            if !Sub::ON_AIR.into_iter().all(goes_on_air) {
                return Err(phrase!("preparing.ric_reserved", ric));
            }
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn rics(stated: &[(&'static str, &str)]) -> Rics {
        Rics::new(&stated.iter().map(|&(name, text)| (name, text.to_owned())).collect())
    }

    #[test]
    fn a_usual_ric_makes_way_but_a_chosen_one_has_one_job() {
        assert_eq!(rics(&[("ric", "1000-B"), ("second_ric", "1008")]).resolved().1, [1008, 1016, 1024]);
        assert_eq!(rics(&[("ric", "77-A"), ("time_ric", "77")]).check().unwrap_err().kind, "preparing.ric_twice");
        assert_eq!(rics(&[("text_ric", "2007665")]).check().unwrap_err().kind, "preparing.ric_reserved");
    }
}
