//! A pager or siren controller (Part 1 B6.2, B7, B11, B17 and C).
//!
//! [`Receiver`] holds the state and fixes the order of the decisions: it reads a message, obeys a command, sets the
//! clock, and else signals the alarm. Each decision is a function of its own in `rules`, so that a fault can replace
//! one. `settings` has the programming and the reaction, as the adapter protocol carries them.

pub(crate) mod rules;
mod settings;

use rules::{Handling, Incoming, Rules};
pub(crate) use settings::{Device, Mode, OnExpired, Reaction, Settings, Warning, null_as_empty};

use super::address::Address;
use super::control::LockCommand;
use super::key_store::KeyStore;
use super::message::Codec;

#[derive(Clone)]
pub(crate) struct Receiver {
    codec: Codec,
    rules: Rules,
    device: Device,
    pub(crate) settings: Settings,
    pub(crate) keys: KeyStore,
    pub(crate) clock: i64,
    pub(crate) locked: bool,
    /// ENTSPERR is optional (C3.1).
    pub(crate) can_unlock: bool,
    /// A clock change, in seconds, that waits for the wearer.
    pub(crate) pending_change: Option<i64>,
    /// The messages signalled within the duplicate period, each with the seconds since.
    pub(crate) recent: Vec<(String, u32)>,
}

impl Receiver {
    pub(crate) fn new(codec: Codec, rules: Rules, device: Device, settings: Settings) -> Receiver {
        let (keys, clock) = (KeyStore::new(&settings.keys), settings.time);
        Receiver {
            codec,
            rules,
            device,
            settings,
            keys,
            clock,
            locked: false,
            can_unlock: true,
            pending_change: None,
            recent: Vec::new(),
        }
    }

    /// Lets time pass. The duplicate period runs on this time, so a clock change does not touch it.
    pub(crate) fn advance(&mut self, seconds: u32) {
        self.clock = self.clock.saturating_add(seconds.into());
        self.recent.retain_mut(|(_, age)| {
            *age = age.saturating_add(seconds);
            *age < self.settings.duplicate_seconds
        });
    }

    /// Keys, settings and a lock survive (C2.1). Everything else is lost.
    pub(crate) fn power_cycle(&mut self, time: i64) {
        self.clock = time;
        self.pending_change = None;
        self.recent.clear();
    }

    pub(crate) fn confirm(&mut self) {
        self.clock = self.clock.saturating_add(self.pending_change.take().unwrap_or(0));
    }

    /// `bad` lists the characters whose POCSAG checksum failed.
    pub(crate) fn receive(&mut self, address: Address, message: &str, bad: &[usize]) -> Reaction {
        let Some(incoming) = self.read(address, message, bad) else {
            return Reaction::default();
        };
        let word = self.settings.lock_word.as_deref();
        if let Some(command) = word.and_then(|word| (self.rules.lock_command)(&incoming, word)) {
            self.locked = command == LockCommand::Lock || (self.locked && !self.can_unlock);
            return Reaction::default();
        }
        if self.locked {
            return Reaction::default();
        }
        if (self.rules.is_time_telegram)(&incoming, &self.settings) {
            return self.set_clock(&incoming.text);
        }
        self.signal(&incoming)
    }

    fn read<'a>(&self, address: Address, message: &'a str, bad: &[usize]) -> Option<Incoming<'a>> {
        let repaired = (self.rules.repair)(message, bad);
        let iv = self.codec.peek_iv(&repaired);
        let key = iv.and_then(|iv| (self.rules.select_key)(&self.keys, address, iv.key_index));
        let opened = key.and_then(|key| self.codec.open(&key, &repaired));
        let checks = opened.as_ref().map(|opened| opened.checks).unwrap_or_default();
        let (text, sent_at) = match ((self.rules.handling)(self.settings.mode, checks), opened) {
            (Handling::Hidden, _) => return None,
            (Handling::Decrypted, Some(opened)) => (opened.plaintext.text, Some(opened.iv.time)),
            _ => (message.to_owned(), None),
        };
        Some(Incoming { address, message, text, sent_at, checks })
    }

    fn set_clock(&mut self, telegram: &str) -> Reaction {
        let Some(time) = (self.rules.parse_time)(telegram) else {
            return Reaction::default();
        };
        let change = time.saturating_sub(self.clock);
        self.pending_change = Some(change);
        if (self.rules.needs_confirmation)(self.device, change.unsigned_abs()) {
            return Reaction { warnings: vec![Warning::ConfirmTime], ..Reaction::default() };
        }
        self.confirm();
        Reaction::default()
    }

    fn signal(&mut self, incoming: &Incoming) -> Reaction {
        let password = self.settings.password.as_deref().filter(|_| self.device == Device::Siren);
        if password.is_some_and(|password| !(self.rules.accepts_password)(incoming, password)) {
            return Reaction::default();
        }
        let mut reaction = Reaction { alarm: true, display: Some(incoming.text.clone()), warnings: Vec::new() };
        if incoming.sent_at.is_some() && !incoming.checks.hash {
            reaction.warnings.push(Warning::Damaged);
        }
        if let (Some(sent_at), Some(limit)) = (incoming.sent_at, self.settings.expiry_seconds)
            && (self.rules.is_expired)(self.clock.saturating_sub(sent_at), limit)
        {
            // Nobody stands by a siren to judge a stale alarm (Notes 9).
            let on_expired = if self.device == Device::Siren { OnExpired::Discard } else { self.settings.on_expired };
            reaction = (self.rules.react_to_expired)(on_expired, reaction);
        }
        if reaction.alarm && self.settings.duplicate_seconds > 0 {
            let identity = (self.rules.identity)(incoming);
            if self.recent.iter().any(|(seen, _)| *seen == identity) {
                return Reaction::default();
            }
            self.recent.push((identity, 0));
        }
        reaction
    }
}
