//! A receiver during one experiment. It is programmed only with what it declares.

use std::collections::BTreeSet;

use crate::adapter::hello::{Feature, Hello, Observable};
use crate::adapter::limits::StoreSize;
use crate::adapter::protocol::{Receive, Reply, Request};
use crate::diagnosis::lab::Lab;
use crate::diagnosis::lab::message::Message;
use crate::diagnosis::mistakes::Condition;
use crate::diagnosis::mistakes::misbehaviour::Misbehaviour;
use crate::diagnosis::search::require;
use crate::run::programmed::traffic::is_like_a_telegram;
use crate::run::trial_state::START;
use crate::standards::boskrypt::address::{Address, Sub};
use crate::standards::boskrypt::key_store::KeyEntry;
use crate::standards::boskrypt::receiver::{self, Mode, Reaction, Settings, Warning};
use crate::suite::values::usual_key;

pub(in crate::diagnosis) const TEXT_RIC: Address = Address { ric: 5000, sub: Sub::E };
pub(in crate::diagnosis) const TIME_RIC: Address = Address { ric: 1000, sub: Sub::D };
pub(in crate::diagnosis) const LOCK_WORD: &str = "Probe-Wort.16Zch";
/// It has the 20 characters that every product with a password must hold.
pub(in crate::diagnosis) const PASSWORD: &str = "Sirene-Probe.20Zeich";
/// The default of Part 1 B7.
pub(in crate::diagnosis) const USUAL_LIMIT_SECONDS: u32 = 1800;
/// The period of Part 3 test 5.
pub(in crate::diagnosis) const USUAL_PERIOD_SECONDS: u32 = 120;

pub(in crate::diagnosis) struct Device<'l, 'p> {
    pub(in crate::diagnosis) lab: &'l mut Lab<'p>,
    pub(in crate::diagnosis) settings: Settings,
    /// Where the messages of this setup go.
    pub(in crate::diagnosis) to: Address,
    /// What the clock should show, in Unix seconds.
    pub(in crate::diagnosis) now: i64,
}

impl<'l, 'p> Device<'l, 'p> {
    pub(in crate::diagnosis) fn new(lab: &'l mut Lab<'p>) -> Option<Self> {
        Device::with(lab, |_| {})
    }

    /// Programs the receiver for the lab's setup, with a change. `None` if the result is beyond what it declares.
    pub(in crate::diagnosis) fn with(lab: &'l mut Lab<'p>, change: impl FnOnce(&mut Settings)) -> Option<Self> {
        let (mut settings, to) = setup(&lab.hello, lab.condition);
        if let Some(held) = lab.setup.as_ref().filter(|_| lab.condition != Some(Condition::InCryptoOnlyMode)) {
            settings.mode = held.mode;
            settings.expiry_seconds = settings.expiry_seconds.and(held.expiry_seconds);
        }
        change(&mut settings);
        require(is_declared(&settings, &lab.hello) && lab.is_as_held(&settings))?;
        // The programming lies so far back that the clock shows the wanted time after the wait.
        let uptime_seconds = if let Some(Condition::AfterUptime(seconds)) = lab.condition { seconds } else { 0 };
        settings.time -= uptime_seconds;
        require(uptime_seconds == 0 || !lab.has_setup())?;
        let now = match lab.start_afresh(settings.time_ric.is_some())? {
            Some(clock) => clock,
            None => lab.call(&Request::Reset(settings.clone())).map(|_| settings.time)?,
        };
        let mut device = Device { now, lab, settings, to };
        device.wait(uptime_seconds)?;
        if device.lab.condition == Some(Condition::AfterPowerCycle) {
            device.power_cycle()?;
        }
        if device.lab.condition == Some(Condition::AfterUnlock) {
            for command in ["SPERR", "ENTSPERR"] {
                let message = device.message(&format!("{command}={LOCK_WORD}"));
                device.deliver(&message)?;
            }
        }
        Some(device)
    }

    /// A new alarm to the address of this setup.
    pub(in crate::diagnosis) fn alarm(&mut self) -> Message {
        match self.settings.password.clone() {
            Some(password) => self.message(&password),
            None => {
                let text = Message::new(self.lab).text;
                self.message(&text)
            }
        }
    }

    pub(in crate::diagnosis) fn message(&mut self, text: &str) -> Message {
        // An index of 0 would not tell a fast text alarm from an ordinary one.
        let index = if self.to == TEXT_RIC { 77 } else { 0 };
        let key = (index != 0).then(|| usual_key(TEXT_RIC, self.lab.hello.slot_of(index)));
        Message { to: self.to, index, key, ..Message::of(self.lab, text) }
    }

    pub(in crate::diagnosis) fn deliver(&mut self, message: &Message) -> Option<Reaction> {
        // Where the request for a confirmation cannot be seen or answered, a telegram would seem to be ignored.
        let hello = &self.lab.hello;
        let can_answer =
            hello.can_confirm() && (hello.observes(Observable::Warnings) || hello.device() == receiver::Device::Siren);
        require(can_answer || !is_like_a_telegram(&message.text))?;
        let message = self.lab.as_held(message, &self.settings)?;
        let Address { ric, sub } = message.to.on_air();
        let on_air = message.on_air(&self.lab.codec, self.now);
        let request = Request::Receive(Receive { ric, sub, message: on_air, bad: message.bad.clone() });
        let Reply::Reaction(reaction) = self.lab.call(&request)? else { return None };
        if reaction.warns(Warning::ConfirmTime) {
            self.lab.call(&Request::Confirm)?;
        }
        Some(reaction)
    }

    pub(in crate::diagnosis) fn rings(&mut self, message: &Message) -> Option<bool> {
        Some(self.deliver(message)?.alarm)
    }

    /// Whether a new, right alarm to the test address rings. That address has a key in every setup.
    pub(in crate::diagnosis) fn works(&mut self) -> Option<bool> {
        let alarm = self.alarm().to_test_address();
        self.rings(&alarm)
    }

    /// The text on the display, without the device's own words that were found earlier.
    pub(in crate::diagnosis) fn shown(&self, reaction: &Reaction, message: &Message) -> String {
        let mut text = reaction.display.as_deref().unwrap_or_default();
        for mistake in self.lab.misbehaviours() {
            let (before, after) = match mistake {
                Misbehaviour::OwnWordsInDisplay { before, after } => (before, after),
                Misbehaviour::WarningInDisplay { before, after } if !reaction.warnings.is_empty() => (before, after),
                Misbehaviour::DisplayWithoutMessage { text: idle } if text == idle => return String::new(),
                _ => continue,
            };
            // The words may hold the time or the address, so they are found by their place and not by their letters.
            let starts = [message.text.clone(), message.on_air(&self.lab.codec, self.now)]
                .map(|whole| whole.chars().take(4).collect::<String>());
            if let Some(at) = starts.iter().find_map(|start| text.find(start)).filter(|_| !before.is_empty()) {
                text = &text[at..];
            }
            let end = text.char_indices().rev().take(after.chars().count()).last();
            text = &text[..end.map_or(text.len(), |(at, _)| at)];
        }
        let is_wrapped = self.lab.misbehaviours().any(|mistake| matches!(mistake, Misbehaviour::LinesWrapped { .. }));
        let text = self.lab.without_partial_code(text).trim_end_matches([' ', '\r', '\n']);
        if is_wrapped && !message.text.contains('\n') { text.replace(['\r', '\n'], "") } else { text.to_owned() }
    }

    /// `None` for an adapter that would really wait.
    pub(in crate::diagnosis) fn wait(&mut self, seconds: i64) -> Option<()> {
        if seconds > 0 {
            require(!self.lab.hello.waits_in_real_time())?;
            if self.lab.wait_as_held(seconds.try_into().ok()?)?.is_none() {
                self.lab.call(&Request::Advance { seconds: seconds.try_into().ok()? })?;
            }
            self.now += seconds;
        }
        Some(())
    }

    pub(in crate::diagnosis) fn power_cycle(&mut self) -> Option<()> {
        require(self.lab.hello.has(Feature::PowerCycle))?;
        self.lab.call(&Request::PowerCycle { time: self.now }).map(drop)
    }

    pub(in crate::diagnosis) fn clock(&mut self) -> Option<i64> {
        require(self.lab.hello.has_clock_readout())?;
        let Reply::Clock { time } = self.lab.call(&Request::Clock)? else { return None };
        // No sum with it may overflow, whatever the adapter says.
        Some(time.clamp(-(1 << 40), 1 << 40))
    }
}

/// The usual keys of an address. The text RIC has one for each slot.
pub(in crate::diagnosis) fn keys_of(to: Address, hello: &Hello) -> Vec<KeyEntry> {
    let entry =
        |index: Option<u8>| KeyEntry { ric: to.ric, sub: to.sub, index, key: usual_key(to, index.unwrap_or(0)) };
    if to.sub == Sub::E {
        (0..=u8::MAX).take(hello.index_keys()).map(|slot| entry(Some(slot))).collect()
    } else {
        vec![entry(None)]
    }
}

/// The programming for a condition, and the address that its messages go to.
fn setup(hello: &Hello, condition: Option<Condition>) -> (Settings, Address) {
    let mut settings = Settings {
        time: START,
        expiry_seconds: Some(hello.expiry_limit_for(USUAL_LIMIT_SECONDS)),
        on_expired: hello.usual_reaction_to_expiry(),
        duplicate_seconds: hello.duplicate_period_for(USUAL_PERIOD_SECONDS),
        keys: keys_of(Address::TEST, hello),
        ..Settings::default()
    };
    let to = match condition {
        Some(Condition::OnSub(sub)) => Address { sub, ..Address::TEST },
        Some(Condition::OnTextRic) => TEXT_RIC,
        Some(Condition::OnTimeRic) => TIME_RIC,
        Some(Condition::WithoutKey) => Address { ric: 7000, sub: Sub::A },
        _ => Address::TEST,
    };
    if to != Address::TEST && condition != Some(Condition::WithoutKey) {
        settings.keys.extend(keys_of(to, hello));
    }
    match condition {
        Some(Condition::OnTimeRic | Condition::WithTimeRic) => settings.time_ric = Some(TIME_RIC.ric),
        Some(Condition::WithLockWord | Condition::AfterUnlock) => settings.lock_word = Some(LOCK_WORD.into()),
        Some(Condition::WithPassword) => {
            // Every alarm has the same text then, and must not count as a copy.
            settings.password = Some(PASSWORD.into());
            settings.duplicate_seconds = hello.duplicate_period_for(0);
        }
        Some(Condition::InCryptoOnlyMode) => settings.mode = Mode::CryptoOnly,
        Some(Condition::WithoutExpiry) => settings.expiry_seconds = None,
        _ => {}
    }
    (settings, to)
}

fn is_declared(settings: &Settings, hello: &Hello) -> bool {
    let rics: BTreeSet<u32> = settings.keys.iter().map(|entry| entry.ric).chain(settings.time_ric).collect();
    let address_keys = settings.keys.iter().filter(|entry| entry.sub != Sub::E).count();
    let needs = [
        (settings.mode == Mode::CryptoOnly, Feature::CryptoOnly),
        (settings.lock_word.is_some(), Feature::Lock),
        (settings.password.is_some(), Feature::Password),
        (address_keys < settings.keys.len(), Feature::FastText),
    ];
    needs.iter().all(|&(is_needed, feature)| !is_needed || hello.has(feature))
        && hello.holds(StoreSize { rics: rics.len(), keys: address_keys })
        && hello.reactions_to_expiry().contains(&settings.on_expired)
        && settings.expiry_seconds.is_none_or(|limit| hello.expiry_limit_for(limit) == limit)
        && hello.duplicate_period_for(settings.duplicate_seconds) == settings.duplicate_seconds
        && settings.password.as_ref().is_none_or(|password| password.len() <= hello.max_password())
}
