//! The real devices of a run. What a tester states about each becomes a `hello`, as an adapter would give it.

use serde::Serialize;

use super::Rics;
use crate::adapter::declarations::entry::{Entry, IndexMapping, Stated, yes_or_no};
use crate::adapter::hello::{Feature, Hello, Role};
use crate::result::details::CLOCK_TURNS;
use crate::support::phrase::Phrase;

/// Which of the two sides are real devices that the tester works.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Tested {
    Receiver,
    Sender,
    Both,
}

impl Tested {
    pub(crate) fn has_sender(self) -> bool {
        self != Tested::Receiver
    }

    pub(crate) fn has_receiver(self) -> bool {
        self != Tested::Sender
    }
}

/// A side that is not a real device is `None`.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Devices {
    pub(crate) sender: Option<Hello>,
    pub(crate) receiver: Option<Hello>,
    pub(crate) rics: Rics,
    /// Whether the sender's clock cannot be turned. The bench then gives test 5 its offsets.
    pub(crate) has_fixed_clock: bool,
}

impl Devices {
    pub(crate) fn new(tested: Tested, stated: &Stated) -> Devices {
        let receiver = tested.has_receiver().then(|| Hello::stated(Role::Receiver, stated));
        let mut sender = tested.has_sender().then(|| Hello::stated(Role::Sender, stated));
        // In a pair without a setup, only the sender's clock can give test 5 its offsets.
        if let (Some(sender), Some(_)) = (&mut sender, &receiver) {
            sender.features.push(Feature::SetTime.name().into());
        }
        let has_fixed_clock = stated.get(CLOCK_TURNS) == Some(&yes_or_no(false));
        Devices { sender, receiver, rics: Rics::new(stated), has_fixed_clock }
    }

    /// The text of every entry. Those of a side that is no real device show the defaults.
    pub(crate) fn stated(&self) -> Stated {
        let mut stated = self.rics.stated();
        stated.insert(CLOCK_TURNS, yes_or_no(!self.has_fixed_clock));
        for (role, hello) in [(Role::Sender, &self.sender), (Role::Receiver, &self.receiver)] {
            let hello = hello.clone().unwrap_or_default();
            stated.extend(Entry::all_of(role).map(|entry| (entry.name.as_str(), entry.text(&hello))));
        }
        stated
    }

    /// Each entry was checked when it was typed, so this looks at what concerns several of them.
    pub(super) fn check(&self) -> Result<(), Phrase> {
        for hello in self.sender.iter().chain(&self.receiver) {
            if !IndexMapping::of(hello).fits(hello.index_keys()) {
                return Err(phrase!("bench.bad_index_map", last = hello.index_keys() - 1));
            }
            hello.validate()?;
        }
        self.rics.check()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::result::details::Details;

    fn devices(tested: Tested, toml: &str) -> Devices {
        Devices::new(tested, &Details::read(toml).unwrap().stated_devices())
    }

    /// The replies are those that release 0.2.0 saved for these files.
    #[rstest::rstest]
    #[case("", r#"{"roles":["receiver"],"features":[],"max_text":180,"on_expired":["warn"]}"#)]
    #[case(
        "[devices]\nsiren = ja\non_expired = silent\nunlock = no\nlock_erases_keys = yes\nindex_keys = 4",
        r#"{"roles":["receiver"],"features":[],"device":"dse","max_text":180}"#
    )]
    #[case(
        "mode = crypto_only\n[devices]\nmax_text = 160\nfast_text = ja\nindex_keys = 64\nlock = ja\nunlock = no\n\
         lock_erases_keys = ja\ntime_menu = ja\nclock_readout = no\non_expired = warning_only\n\
         fixed_expiry_minutes = 30\nfixed_duplicate_minutes = 2",
        concat!(
            r#"{"roles":["receiver"],"features":["fast_text","lock","lock_erases_keys","time_menu","crypto_only"],"#,
            r#""max_text":160,"index_keys":64,"on_expired":["warning_only"],"expiry_limits":[1800],"#,
            r#""duplicate_periods":[120],"unlock":false,"clock_readout":false}"#
        )
    )]
    fn entries_become_a_hello_and_survive_the_file(#[case] toml: &str, #[case] hello: &str) {
        let declared = devices(Tested::Both, toml);
        assert_eq!(serde_json::to_string(&declared.receiver).unwrap(), hello);
        let mut details = Details::default();
        details.fill_in_devices(declared.stated());
        assert_eq!(devices(Tested::Both, &details.to_toml("")), declared);
    }

    #[test]
    fn a_mapping_names_only_keys_that_the_store_has() {
        let with = |mapping: &str| {
            devices(Tested::Receiver, &format!("[devices]\nfast_text = ja\nindex_keys = 64\nindex_mapping = {mapping}"))
        };
        assert_eq!([3, 4, 255].map(|index| with("blocks").receiver.unwrap().slot_of(index)), [0, 1, 63]);
        assert_eq!(with(&"63 ".repeat(256)).check(), Ok(()));
        assert_eq!(with(&"64 ".repeat(256)).check().unwrap_err().kind, "bench.bad_index_map");
    }
}
