//! Whether the declarations of the products cover a trial. Its steps say what it needs.

use super::programmed::traffic::Message;
use crate::adapter::hello::{Feature, Hello, Role};
use crate::result::{Reason, ReasonKind};
use crate::standards::boskrypt::address::{Address, Sub};
use crate::standards::boskrypt::receiver::{Device, Mode};
use crate::suite::case::{Case, Need, Trial};
use crate::suite::key_steps::Holder;
use crate::suite::step::{DeclaredLimit, Encrypted, Program, Step};
use crate::suite::transmission::Source;
use crate::support::phrase::Phrase;
use crate::support::text::name_of;

/// An error says why the trial is left out.
type Covered = Result<(), Reason>;

pub(crate) fn missing_role(role: Role) -> Reason {
    Reason::new(ReasonKind::Role, phrase!("reason.role", role = role.name()))
}

pub(crate) fn check(case: &Case, trial: &Trial, sender: &Hello, receiver: &Hello) -> Covered {
    for need in &case.needs {
        check_need(*need, receiver)?;
    }
    for planned in &trial.steps {
        check_step(&planned.step, sender, receiver)?;
    }
    Ok(())
}

pub(super) fn check_need(need: Need, receiver: &Hello) -> Covered {
    match need {
        Need::Pager if receiver.device() != Device::Pager => {
            Err(Reason::new(ReasonKind::Device, phrase!("reason.pagers_only")))
        }
        Need::Siren if receiver.device() != Device::Siren => {
            Err(Reason::new(ReasonKind::Device, phrase!("reason.sirens_only")))
        }
        Need::KeysKeptWhenLocked if receiver.has(Feature::LockErasesKeys) => undeclared(phrase!("reason.keys_kept")),
        Need::AllIndexKeys if (0..=u8::MAX).any(|index| receiver.slot_of(index) != index) => {
            undeclared(phrase!("reason.all_index_keys"))
        }
        Need::Unlock if !receiver.can_unlock() => undeclared(phrase!("reason.unlock")),
        Need::NoUnlock if receiver.can_unlock() => undeclared(phrase!("reason.no_unlock")),
        _ => Ok(()),
    }
}

pub(super) fn check_step(step: &Step, sender: &Hello, receiver: &Hello) -> Covered {
    let is_fast_text = |to: &Address| to.sub == Sub::E;
    let holder = |role: Holder| if role == Holder::Sender { sender } else { receiver };
    // A pager may ask before it sets its clock, and nothing would then show what it makes of the telegram.
    if !receiver.can_confirm() && Message::of(step).is_some_and(|message| message.is_about_the_clock()) {
        return Err(Reason::new(ReasonKind::NotObserved, phrase!("programmed.no_wearer")));
    }
    match step {
        Step::ImportKeys(step) => {
            feature(Feature::KeyFile, holder(step.role))?;
            feature_if(step.has_fast_text_keys(), Feature::FastText, holder(step.role))
        }
        Step::LookUp(step) => {
            feature(Feature::KeyFile, holder(step.role))?;
            feature_if(is_fast_text(&step.to), Feature::FastText, holder(step.role))?;
            // Where a key from a file goes is open if its index is not the number of its slot.
            if step.role == Holder::Receiver && is_fast_text(&step.to) && receiver.slot_of(step.index) != step.index {
                return undeclared(phrase!("reason.more_index_keys", count = step.index));
            }
            Ok(())
        }
        Step::Program(program) => check_program(program, receiver),
        Step::Send(send) => feature_if(is_fast_text(&send.to), Feature::FastText, sender),
        Step::Receive(step) => text_length(step.padded_length(), receiver),
        Step::Decrypt(step) => {
            if step.source == Source::FromSender {
                text_length(step.padded_length(), sender)?;
            }
            text_length(step.padded_length(), receiver)
        }
        Step::Encrypt(step) => {
            feature_if(step.time.is_some(), Feature::SetTime, sender)?;
            feature_if(step.random.is_some() || step.padding.is_some(), Feature::FixedIv, sender)?;
            feature_if(step.index != 0 || is_fast_text(&step.to), Feature::FastText, sender)?;
            match step.expect {
                Encrypted::RefusedOrShortened => Ok(()),
                _ => text_length(step.text.length().saturating_add(step.padding.unwrap_or(0)), sender),
            }
        }
        Step::Burst(burst) => feature_if(burst.to.iter().any(is_fast_text), Feature::FastText, sender),
        Step::PowerCycle { .. } => feature(Feature::PowerCycle, receiver),
        Step::Declaration { of } => {
            let is_declared = match of {
                DeclaredLimit::ExpiryLimits => receiver.expiry_limits.is_some(),
                DeclaredLimit::DuplicatePeriods => receiver.duplicate_periods.is_some(),
                DeclaredLimit::MaxPassword => receiver.max_password.is_some(),
            };
            if is_declared { Ok(()) } else { undeclared(phrase!("reason.field", field = name_of(of))) }
        }
        Step::Restart { .. } | Step::CompareStarts { .. } | Step::FillKeys { .. } => Ok(()),
        Step::WaitPastExpiry {} | Step::SkippedWait { .. } | Step::Confirm {} | Step::Sequences(_) => Ok(()),
        Step::Wait { .. } | Step::Clock { .. } | Step::Tick {} | Step::CompareIvs { .. } => Ok(()),
        Step::Alert2Setup(_) | Step::Alert2Key { .. } | Step::Alert2Send(_) | Step::Alert2Receive(_) => Ok(()),
    }
}

fn check_program(program: &Program, receiver: &Hello) -> Covered {
    feature_if(program.mode == Mode::CryptoOnly, Feature::CryptoOnly, receiver)?;
    feature_if(program.lock_word.is_some(), Feature::Lock, receiver)?;
    feature_if(program.password.is_some(), Feature::Password, receiver)?;
    feature_if(program.keys.iter().flatten().any(|key| key.address().sub == Sub::E), Feature::FastText, receiver)?;
    match program.on_expired {
        Some(reaction) if !receiver.reactions_to_expiry().contains(&reaction) => {
            undeclared(phrase!("reason.on_expired", reaction = name_of(&reaction)))
        }
        _ => Ok(()),
    }
}

pub(super) fn feature(feature: Feature, hello: &Hello) -> Covered {
    match hello.has(feature) {
        true => Ok(()),
        false if hello.is_barred(feature) => {
            Err(Reason::new(ReasonKind::Setup, phrase!("programmed.barred_feature", feature = feature.name())))
        }
        false => undeclared(phrase!("reason.feature", feature = feature.name())),
    }
}

fn feature_if(is_needed: bool, needed: Feature, hello: &Hello) -> Covered {
    if is_needed { feature(needed, hello) } else { Ok(()) }
}

fn text_length(length: usize, hello: &Hello) -> Covered {
    if length <= hello.max_text() { Ok(()) } else { undeclared(phrase!("reason.max_text", length)) }
}

pub(super) fn undeclared<T>(why: Phrase) -> Result<T, Reason> {
    Err(Reason::new(ReasonKind::Feature, why))
}
