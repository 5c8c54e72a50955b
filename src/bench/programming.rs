//! The one programming of a run: its setup, the sheet, and when the tester must be asked to program.
//!
//! A run that release 0.2.0 or an earlier one began has no setup. Each of its tests programs the receiver itself.

use std::collections::BTreeMap;

use sha2::{Digest, Sha256};

use super::questions::settings;
use super::{Bench, BenchError, Question, Setting, SettingLine};
use crate::adapter::hello::{Feature, Hello, Role};
use crate::report::sheet;
use crate::run::participants::Side;
use crate::setup::{Layout, Setup};
use crate::standards::boskrypt::receiver::Mode;
use crate::suite::case::Case;
use crate::support::phrase::Phrase;

/// What a saved run keeps of a user's setup, whose keys must not be stored.
pub(crate) fn digest(setup: &Setup) -> String {
    let keys = setup
        .keys
        .iter()
        .map(|entry| format!("{} {:?} {:?} {}", entry.ric, entry.sub, entry.index, entry.key.to_hex()));
    let digest = keys.fold(Sha256::new().chain_update(setup.to_toml()), Digest::chain_update).finalize();
    hex::encode(&digest[..12])
}

/// A key for each slot of the receiver. Part 2 D3 lets no two indexes share a key, so those beyond a short store are
/// there only if a sender needs them for test 12.
fn index_keys(receiver: &Hello, has_sender: bool) -> BTreeMap<u8, u8> {
    let slots = (0..=u8::MAX).take(receiver.index_keys()).map(|slot| (slot, slot));
    let of_test_12 = [receiver.index_beyond_store(77), u8::MAX].map(|index| (index, receiver.slot_of(index)));
    of_test_12.into_iter().filter(|_| has_sender).chain(slots).collect()
}

impl Bench {
    /// What the receiver declares, be it a real one or a program. `None` stands for the reference.
    pub(super) fn receivers_hello(&self) -> Option<&Hello> {
        let receiving = self.participants.parties.iter().filter(|party| party.side == Side::Receiving);
        self.state
            .run
            .receiver
            .as_ref()
            .or(receiving.map(|party| &party.hello).find(|hello| hello.plays(Role::Receiver)))
    }

    /// The setup of the command line, or else as much of the default one as the devices can use.
    pub(super) fn setup(&self) -> Option<Setup> {
        let run = &self.state.run;
        if self.given_setup.is_some() || !run.has_setup {
            return self.given_setup.clone();
        }
        let usual = self.receivers_hello().map(Layout::for_receiver).unwrap_or_default();
        let (first, [second, time, text]) = run.rics.resolved();
        let sends_fast_text = run.sender.as_ref().is_none_or(|hello| hello.has(Feature::FastText));
        let layout = Layout {
            first,
            second_ric: usual.second_ric.and(Some(second)),
            time_ric: usual.time_ric.and(Some(time)),
            text_ric: usual.text_ric.and(Some(text)).filter(|_| sends_fast_text),
            address_keys: usual.address_keys.min(run.rics.address_keys.unwrap_or(Layout::ADDRESS_KEYS)),
            index_keys: self
                .receivers_hello()
                .map_or(usual.index_keys, |hello| index_keys(hello, run.arrangement.sender.is_some())),
            ..usual
        };
        let Some(receiver) = self.receivers_hello() else {
            return Some(Setup::sample(&layout));
        };
        let mode = if self.is_crypto_only() { Mode::CryptoOnly } else { Mode::Mixed };
        Some(Setup { mode, ..Setup::sample_for(&layout, receiver) })
    }

    pub(super) fn is_crypto_only(&self) -> bool {
        self.state.run.receiver.as_ref().is_some_and(|hello| hello.has(Feature::CryptoOnly))
    }

    /// Whether a real receiver can hold the setup of the command line, and is operated in its mode.
    pub(super) fn check_given_setup(&self, receiver: &Hello) -> Result<(), Phrase> {
        let Some(setup) = &self.given_setup else {
            return Ok(());
        };
        if receiver.has(Feature::CryptoOnly) != (setup.mode == Mode::CryptoOnly) {
            return Err(phrase!("preparing.other_mode"));
        }
        setup.check(receiver)
    }

    /// Whether the tester may still choose the RICs.
    pub(crate) fn takes_rics(&self) -> bool {
        self.state.run.has_setup && self.given_setup.is_none() && !self.state.run.has_tested()
    }

    /// Whether it is the tester's choice to turn the sender's clock in test 5. In a pair, there is no other way.
    pub(super) fn may_turn_clock(&self) -> bool {
        let arrangement = &self.state.run.arrangement;
        let has_no_adapter = arrangement.receiver.is_none() || arrangement.has_real_receiver();
        self.state.run.has_setup && arrangement.has_real_sender() && has_no_adapter
    }

    pub(super) fn has_own_keys(&self) -> bool {
        self.given_setup.as_ref().is_some_and(Setup::has_own_keys)
    }

    /// Asks for the programming, unless the real devices are known to have it.
    pub(super) fn programming_question(&self, next: &Case) -> Option<Question> {
        let (setup, run) = (self.setup()?, &self.state.run);
        let wanted = match (&run.receiver, &run.sender) {
            (Some(receiver), _) => settings::of_setup(&setup, receiver),
            (None, sender) => {
                settings::of_setup(&setup, sender.as_ref()?).into_iter().filter(Setting::concerns_sender).collect()
            }
        };
        let holds = |setting: &Setting| run.receiver_state.settings.contains(setting) && !self.has_lost(setting, next);
        let line = |setting| SettingLine { is_changed: !holds(&setting), setting };
        let settings: Vec<SettingLine> = wanted.into_iter().map(line).collect();
        settings.iter().any(|line| line.is_changed).then_some(Question::Program { settings })
    }

    /// Writes the sheet and the public keys into the folder. That is slow, so it waits until a front end offers them.
    pub(crate) fn write_sheet(&self) -> Result<(), BenchError> {
        let Some(setup) = self.setup() else {
            return Ok(());
        };
        let device = self.state.run.receiver.clone().unwrap_or_default().device();
        let not_made = |error| BenchError::Failed(phrase!("web.failed", why = format!("{error:#}")));
        self.folder.write_sheet(&sheet::render(&setup, device).map_err(not_made)?)?;
        if setup.has_own_keys() { Ok(()) } else { self.folder.write_key_file(&setup.key_file_xml()) }
    }
}
