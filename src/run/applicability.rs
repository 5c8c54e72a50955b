//! Whether a trial is covered by what the products declare. Its steps say what it needs.

use super::result::{Reason, ReasonKind};
use crate::adapter::hello::{ALL_INDEX_KEYS, Feature, Hello, Role};
use crate::boskrypt::address::{Address, Sub};
use crate::boskrypt::receiver::{Device, Mode};
use crate::suite::case::{Case, Need, Trial};
use crate::suite::key_steps::Holder;
use crate::suite::step::{Encrypted, Program, Step};
use crate::text::name_of;

type Covered = Result<(), Reason>;

pub(crate) fn missing_role(role: Role) -> Reason {
    Reason::new(ReasonKind::Role, format!("needs the role {}", role.name()))
}

pub(crate) fn check(case: &Case, trial: &Trial, sender: &Hello, receiver: &Hello) -> Covered {
    case.needs.iter().try_for_each(|need| check_need(*need, receiver))?;
    trial.steps.iter().try_for_each(|planned| check_step(&planned.step, sender, receiver))
}

fn check_need(need: Need, receiver: &Hello) -> Covered {
    match need {
        Need::Pager => require(receiver.device() == Device::Pager, ReasonKind::Device, || "is for pagers only".into()),
        Need::Siren => {
            require(receiver.device() == Device::Siren, ReasonKind::Device, || "is for siren controllers only".into())
        }
        Need::KeysKeptWhenLocked => require(!receiver.has(Feature::LockErasesKeys), ReasonKind::Feature, || {
            "needs a lock that keeps the keys".into()
        }),
        Need::AllIndexKeys => {
            require(receiver.index_keys() == ALL_INDEX_KEYS, ReasonKind::Feature, || "needs 256 index keys".into())
        }
    }
}

fn check_step(step: &Step, sender: &Hello, receiver: &Hello) -> Covered {
    let is_fast = |to: &Address| to.sub == Sub::E;
    let holder = |role: Holder| if role == Holder::Sender { sender } else { receiver };
    match step {
        Step::ImportKeys(step) => {
            feature_if(true, Feature::KeyFile, holder(step.role))?;
            feature_if(step.xml.contains("SubRic=\"E\""), Feature::FastText, holder(step.role))
        }
        Step::LookUp(step) => {
            feature_if(true, Feature::KeyFile, holder(step.role))?;
            feature_if(is_fast(&step.to), Feature::FastText, holder(step.role))?;
            let is_held = step.role == Holder::Sender || usize::from(step.index) < receiver.index_keys();
            require(is_held, ReasonKind::Feature, || format!("needs more than {} index keys", step.index))
        }
        Step::Program(program) => check_program(program, receiver),
        Step::Send(send) => feature_if(is_fast(&send.to), Feature::FastText, sender),
        Step::Receive(step) => length(step.text.length() + step.padding, receiver),
        Step::Decrypt(step) if step.from_sender => {
            length(step.text.length(), sender).and(length(step.text.length(), receiver))
        }
        Step::Decrypt(step) => length(step.text.length() + step.padding, receiver),
        Step::Encrypt(step) => {
            feature_if(step.time.is_some(), Feature::SetTime, sender)?;
            feature_if(step.random.is_some() || step.padding.is_some(), Feature::FixedIv, sender)?;
            feature_if(step.index != 0 || is_fast(&step.to), Feature::FastText, sender)?;
            match step.expect {
                Encrypted::RefusedOrShortened => Ok(()),
                _ => length(step.text.length().saturating_add(step.padding.unwrap_or(0)), sender),
            }
        }
        Step::Burst(burst) => feature_if(burst.to.iter().any(is_fast), Feature::FastText, sender),
        Step::Wait { .. } | Step::Clock { .. } | Step::Tick {} => Ok(()),
        Step::Alert2Setup(_) | Step::Alert2Key { .. } | Step::Alert2Send(_) | Step::Alert2Receive(_) => Ok(()),
    }
}

fn check_program(program: &Program, receiver: &Hello) -> Covered {
    feature_if(program.mode == Mode::CryptoOnly, Feature::CryptoOnly, receiver)?;
    feature_if(program.lock_word.is_some(), Feature::Lock, receiver)?;
    feature_if(program.password.is_some(), Feature::Password, receiver)?;
    feature_if(program.keys.iter().flatten().any(|key| key.address().sub == Sub::E), Feature::FastText, receiver)?;
    let is_declared = program.on_expired.is_none_or(|reaction| receiver.reactions_to_expiry().contains(&reaction));
    require(is_declared, ReasonKind::Feature, || format!("needs {} in `on_expired`", name_of(&program.on_expired)))
}

fn feature_if(is_needed: bool, feature: Feature, hello: &Hello) -> Covered {
    require(!is_needed || hello.has(feature), ReasonKind::Feature, || format!("needs the feature {}", feature.name()))
}

fn length(length: usize, hello: &Hello) -> Covered {
    require(length <= hello.max_text(), ReasonKind::Feature, || format!("needs a `max_text` of {length}"))
}

fn require(holds: bool, kind: ReasonKind, text: impl FnOnce() -> String) -> Covered {
    if holds { Ok(()) } else { Err(Reason::new(kind, text())) }
}
