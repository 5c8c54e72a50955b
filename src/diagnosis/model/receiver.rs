//! The model as a pager or siren controller.

use super::copies::Memory;
use super::display::Display;
use super::key_store::KeyStore;
use super::{Mistakes, control, reading};
use crate::adapter::hello::Hello;
use crate::adapter::protocol::Receive;
use crate::diagnosis::mistakes::Condition;
use crate::diagnosis::mistakes::misbehaviour::Misbehaviour::*;
use crate::diagnosis::mistakes::misbehaviour::Signals;
use crate::standards::boskrypt::Key;
use crate::standards::boskrypt::control::LockCommand;
use crate::standards::boskrypt::message::{Checks, Codec, Opened};
use crate::standards::boskrypt::receiver::rules::repair_with;
use crate::standards::boskrypt::receiver::{Device, Mode, OnExpired, Reaction, Settings, Warning};

/// A message that the mode lets through.
pub(super) struct Incoming<'a> {
    pub(super) received: &'a Receive,
    /// The decrypted text, or the message itself.
    pub(super) text: String,
    /// The receiver's clock less the timestamp, if the text is a decrypted one.
    pub(super) age_seconds: Option<i64>,
    pub(super) checks: Checks,
}

struct Lock {
    /// The RIC that the command came on.
    ric: u32,
    /// The uptime at which it began.
    since_seconds: i64,
    silenced_messages: usize,
}

#[derive(Default)]
pub(super) struct Receiver {
    settings: Settings,
    pub(super) keys: KeyStore,
    /// What the clock shows if it keeps time.
    time: i64,
    uptime_seconds: i64,
    pending_change_seconds: Option<i64>,
    lock: Option<Lock>,
    memory: Memory,
    display: Display,
    messages: usize,
    locks: usize,
    telegrams: usize,
    was_switched_off: bool,
    was_unlocked: bool,
}

impl Receiver {
    pub(super) fn reset(&mut self, mistakes: &Mistakes, settings: &Settings) {
        let old = std::mem::take(self);
        if mistakes.has(ResetKeepsKeys) {
            self.keys = old.keys;
        }
        if mistakes.has(ResetKeepsTexts) {
            self.memory = old.memory;
        }
        if mistakes.has(ResetKeepsLock) {
            self.lock = old.lock;
        }
        self.keys.program(mistakes, &settings.keys);
        if measured!(mistakes, FailsFromMessage { survives_reset, .. } => *survives_reset) == Some(true) {
            self.messages = old.messages;
        }
        (self.settings, self.time) = (settings.clone(), settings.time);
        if mistakes.has(ResetKeepsMode) && old.settings.mode == Mode::CryptoOnly {
            self.settings.mode = Mode::CryptoOnly;
        }
    }

    pub(super) fn advance(&mut self, mistakes: &Mistakes, seconds: i64) {
        self.uptime_seconds += seconds;
        let is_crossed = |time: &i64| (self.time + 1..=self.time + seconds).contains(time);
        self.time +=
            measured!(mistakes, ClockJumps { off, times, .. } if times.iter().any(is_crossed) => *off).unwrap_or(0);
        let stands_still =
            mistakes.has(ClockStandsStill) || (self.lock.is_some() && mistakes.has(ClockStopsWhenLocked));
        if !stands_still {
            self.time += seconds;
        }
    }

    pub(super) fn power_cycle(&mut self, mistakes: &Mistakes, time: i64) {
        (self.time, self.uptime_seconds, self.pending_change_seconds) = (time, 0, None);
        (self.memory, self.was_switched_off) = (Memory::default(), true);
        if mistakes.has(PowerCycleLosesImport) {
            self.keys = KeyStore::default();
            self.keys.program(mistakes, &self.settings.keys);
        }
        if mistakes.has(PowerCycleUnlocks) {
            self.lock = None;
        }
    }

    pub(super) fn confirm(&mut self) {
        self.time += self.pending_change_seconds.take().unwrap_or(0);
    }

    /// What `clock` answers.
    pub(super) fn readout(&self, mistakes: &Mistakes) -> i64 {
        self.clock(mistakes) + measured!(mistakes, ClockReadsWrong { seconds } => *seconds).unwrap_or(0)
    }

    fn clock(&self, mistakes: &Mistakes) -> i64 {
        // A counter wraps again and again, and a clock that drifts goes on drifting.
        let error =
            measured!(mistakes, ClockWrongAfter { uptime, off } => off.saturating_mul(self.uptime_seconds / uptime));
        self.time.saturating_add(error.unwrap_or(0))
    }

    pub(super) fn meets(&self, condition: Condition, codec: &Codec, hello: &Hello, received: &Receive) -> bool {
        let settings = &self.settings;
        match condition {
            Condition::OnSub(sub) => received.sub == sub,
            Condition::OnTextRic => self.keys.is_text_ric(received.ric),
            Condition::OnTimeRic => settings.time_ric == Some(received.ric),
            Condition::WithoutKey => {
                !self.keys.is_text_ric(received.ric) && self.keys.key_at(received.ric, received.sub).is_none()
            }
            Condition::WithTimeRic => settings.time_ric.is_some(),
            Condition::WithLockWord => settings.lock_word.is_some(),
            Condition::WithPassword => settings.password.is_some(),
            Condition::InCryptoOnlyMode => settings.mode == Mode::CryptoOnly,
            Condition::WithoutExpiry => settings.expiry_seconds.is_none(),
            Condition::AfterUnlock => self.was_unlocked,
            Condition::AfterPowerCycle => self.was_switched_off,
            Condition::AfterUptime(seconds) => self.uptime_seconds >= seconds,
            Condition::WithPadding | Condition::WithLongText => {
                reading::meets(condition, self.open(&Mistakes(Vec::new()), codec, hello, received).as_ref())
            }
        }
    }

    pub(super) fn receive(
        &mut self,
        mistakes: &Mistakes,
        codec: &Codec,
        hello: &Hello,
        received: &Receive,
    ) -> Reaction {
        self.messages += 1;
        let mut reaction = self.react(mistakes, codec, hello, received);
        if mistakes.has(DamageNotShown) {
            reaction.warnings.retain(|&warning| warning != Warning::Damaged);
        }
        reaction.display = self.display.show(mistakes, &reaction);
        reaction
    }

    fn react(&mut self, mistakes: &Mistakes, codec: &Codec, hello: &Hello, received: &Receive) -> Reaction {
        let opened =
            self.open(mistakes, codec, hello, received).filter(|_| !mistakes.has(AlarmLost { is_silent: false }));
        let checks = opened.as_ref().map(|opened| opened.checks).unwrap_or_default();
        let (text, age_seconds) = match opened.filter(|_| checks.is_readable()) {
            Some(opened) if self.memory.is_taken_for_replay(mistakes, opened.iv) => return Reaction::default(),
            Some(opened) => (opened.plaintext.text, Some(self.clock(mistakes).saturating_sub(opened.iv.time))),
            None => (received.message.clone(), None),
        };
        let incoming = Incoming { received, text, age_seconds, checks };
        if self.hides(mistakes, codec, &incoming) {
            if mistakes.has(HiddenCountsAsCopy) {
                self.is_copy(mistakes, &incoming);
            }
            return Reaction::default();
        }
        let word = self.settings.lock_word.as_deref();
        if let Some(command) = word.and_then(|word| control::lock_command(mistakes, &incoming, word)) {
            self.obey(mistakes, hello, command, received.ric);
            return Reaction::default();
        }
        if self.is_locked_for(mistakes, &incoming) {
            return Reaction::default();
        }
        if control::is_telegram(mistakes, &incoming, &self.settings) {
            return self.set_clock(mistakes, hello, &incoming);
        }
        self.signal(mistakes, hello, &incoming)
    }

    fn open(&self, mistakes: &Mistakes, codec: &Codec, hello: &Hello, received: &Receive) -> Option<Opened> {
        let most = measured!(mistakes, NoRepair => 0).or(measured!(mistakes, RepairsFew { count } => *count));
        let bad = &received.bad[..received.bad.len().min(most.unwrap_or(usize::MAX))];
        let message = if mistakes.has(RepairDropsCharacters) {
            repair_with('\0', &received.message, bad).replace('\0', "")
        } else {
            repair_with('+', &received.message, bad)
        };
        let open_with = |key: &Key| reading::open(mistakes, codec, key, &message, self.messages);
        if mistakes.has(AnyKeyOpens) {
            return self.keys.entries.values().filter_map(open_with).find(|opened| opened.checks.is_readable());
        }
        open_with(&self.keys.key_for(mistakes, hello, received, codec.peek_iv(&message)?.key_index)?)
    }

    fn hides(&self, mistakes: &Mistakes, codec: &Codec, incoming: &Incoming) -> bool {
        let message = &incoming.received.message;
        // So many characters hold the IV, the hash and the marker.
        let is_plain = || message.len() < 22 || (codec.unarmor)(message).is_none();
        let is_crypto_only = self.settings.mode == Mode::CryptoOnly && !mistakes.has(CryptoOnlyIgnored);
        let (shown_wrongly, hidden_wrongly) = if incoming.checks.is_intact() {
            return mistakes.has(AlarmLost { is_silent: true });
        } else if incoming.checks.is_readable() {
            (CryptoOnlyShowsDamaged, MixedHidesDamaged)
        } else if !is_crypto_only && mistakes.has(MixedHidesUndecrypted) {
            return true;
        } else if measured!(mistakes, CryptoOnlyShowsShortPlain { length } => message.chars().count() <= *length)
            == Some(true)
            && is_crypto_only
        {
            return false;
        } else if is_plain() {
            (CryptoOnlyShowsPlain, MixedHidesPlain)
        } else {
            (CryptoOnlyShowsUnreadable, MixedHidesUnreadable)
        };
        if is_crypto_only { !mistakes.has(shown_wrongly) } else { mistakes.has(hidden_wrongly) }
    }

    fn obey(&mut self, mistakes: &Mistakes, hello: &Hello, command: LockCommand, ric: u32) {
        let is_other_ric = self.lock.as_ref().is_some_and(|lock| lock.ric != ric);
        self.locks += usize::from(command == LockCommand::Lock);
        match command {
            _ if measured!(mistakes, LaterLockFails { number } => self.locks >= *number) == Some(true) => {}
            LockCommand::Lock => {
                self.lock = Some(Lock { ric, since_seconds: self.uptime_seconds, silenced_messages: 0 })
            }
            LockCommand::Unlock if is_other_ric && mistakes.has(UnlockNeedsLockingRic) => {}
            LockCommand::Unlock if hello.can_unlock() => (self.lock, self.was_unlocked) = (None, true),
            LockCommand::Unlock => {}
        }
    }

    fn is_locked_for(&mut self, mistakes: &Mistakes, incoming: &Incoming) -> bool {
        let Some(lock) = &mut self.lock else { return false };
        let seconds_locked = self.uptime_seconds - lock.since_seconds;
        let has_ended = measured!(mistakes, LockWearsOff { seconds } if seconds_locked >= *seconds => ())
            .or(measured!(mistakes, LockForFewMessages { count } if lock.silenced_messages >= *count => ()));
        lock.silenced_messages += 1;
        if has_ended.is_some() {
            self.lock = None;
            return false;
        }
        !mistakes.has(LockLetsAlarmsThrough) && (incoming.age_seconds.is_some() || !mistakes.has(LockLetsPlainThrough))
    }

    fn set_clock(&mut self, mistakes: &Mistakes, hello: &Hello, incoming: &Incoming) -> Reaction {
        /// A pager asks its wearer before a larger change (Part 1 C1.3).
        const UNASKED_SECONDS: i64 = 30 * 60;
        self.telegrams += 1;
        let is_too_late =
            measured!(mistakes, LaterTelegramIgnored { number } => self.telegrams >= *number) == Some(true);
        if is_too_late || (mistakes.has(TelegramExpires) && self.is_expired(mistakes, incoming)) {
            return Reaction::default();
        }
        let Some(change) = control::clock_change(mistakes, &incoming.text, self.time) else {
            return Reaction::default();
        };
        self.pending_change_seconds = Some(change);
        let asks = hello.device() == Device::Pager || mistakes.has(SirenAsksConfirmation);
        if asks && change.abs() > UNASKED_SECONDS {
            return Reaction { warnings: vec![Warning::ConfirmTime], ..Reaction::default() };
        }
        self.confirm();
        Reaction::default()
    }

    fn is_expired(&self, mistakes: &Mistakes, incoming: &Incoming) -> bool {
        let always = measured!(mistakes, ExpiryAlwaysOn { measured } => *measured);
        let Some(programmed) = self.settings.expiry_seconds.map(i64::from).or(always) else { return false };
        let Some(mut age) = incoming.age_seconds else { return mistakes.has(PlainExpires) };
        if let Some(wrap) = measured!(mistakes, AgeWraps { seconds } => *seconds) {
            age = age.saturating_add(wrap / 2).rem_euclid(wrap) - wrap / 2;
        }
        let is_future = age < 0;
        let is_spared = mistakes.has(NeverExpires)
            || mistakes.has(if is_future { OnlyPastExpires } else { OnlyFutureExpires })
            || (mistakes.has(DamagedNeverExpires) && !incoming.checks.hash);
        let limit = measured!(mistakes, WrongFutureLimit { measured, .. } if is_future => *measured)
            .or(measured!(mistakes, FixedLimit { measured } => *measured))
            .or(measured!(mistakes, WrongLimit { scale, is_past_only, .. } if !(is_future && *is_past_only) => scale.at(programmed)));
        !is_spared && age.saturating_abs() > limit.unwrap_or(programmed)
    }

    fn is_copy(&mut self, mistakes: &Mistakes, incoming: &Incoming) -> bool {
        self.memory.is_copy(mistakes, incoming, self.settings.duplicate_seconds.into(), self.uptime_seconds, self.time)
    }

    fn signal(&mut self, mistakes: &Mistakes, hello: &Hello, incoming: &Incoming) -> Reaction {
        let is_siren = hello.device() == Device::Siren;
        let password = self.settings.password.as_deref().filter(|_| is_siren);
        if password.is_some_and(|password| !control::accepts_password(mistakes, incoming, password)) {
            return Reaction::default();
        }
        let mut reaction = Reaction { alarm: true, display: Some(incoming.text.clone()), warnings: Vec::new() };
        if incoming.age_seconds.is_some() && !incoming.checks.hash {
            reaction.warnings.push(Warning::Damaged);
        }
        let is_expired = self.is_expired(mistakes, incoming);
        if is_expired {
            let programmed = if is_siren { OnExpired::Discard } else { self.settings.on_expired };
            let wrong = measured!(mistakes, WrongReaction { reactions, .. } => reactions.iter().find(|pair| pair.0 == programmed));
            let signals = wrong.flatten().map_or(Signals::due(programmed), |pair| pair.1);
            reaction.alarm &= signals.alarm;
            reaction.display = reaction.display.filter(|_| signals.text);
            if signals.warning {
                reaction.warnings.push(Warning::Expired);
            } else if !signals.alarm && !signals.text {
                reaction.warnings.clear();
            }
        } else if mistakes.has(AlarmSetsClock) {
            self.time -= incoming.age_seconds.unwrap_or(0);
        }
        let is_compared = if reaction.alarm {
            !(is_expired && mistakes.has(ExpiredCopiesRing))
        } else {
            mistakes.has(DiscardedCountsAsCopy)
        };
        if is_compared && self.is_copy(mistakes, incoming) && reaction.alarm {
            return Reaction::default();
        }
        reaction
    }
}
