//! Named departures from the reference. Wrong ones serve diagnosis and `selftest`; lawful ones guard against false failures.

mod alert2_faults;
mod decoder_faults;
pub(crate) mod diagnosis;
mod hooks;
mod import_faults;
pub(crate) mod lawful;
pub(crate) mod misreadings;
mod receiver_faults;
pub(crate) mod selftest;
mod sender_faults;
pub(crate) mod stage;

use misreadings::Misreading;

use crate::adapter::reference::Blueprint;

/// A change to the reference's behaviour.
pub(crate) struct Variant {
    pub(crate) name: &'static str,
    pub(crate) description: &'static str,
    pub(crate) apply: fn(&mut Blueprint),
}

const fn variant(name: &'static str, description: &'static str, apply: fn(&mut Blueprint)) -> Variant {
    Variant { name, description, apply }
}

/// A way to be wrong.
#[derive(Clone, Copy)]
pub(crate) enum Fault {
    /// It changes one stage of the codec, and diagnosis can name it.
    Codec(&'static Misreading),
    Behaviour(&'static Variant),
}

impl Fault {
    pub(crate) fn all() -> impl Iterator<Item = Fault> {
        let behaviours = [
            sender_faults::ALL,
            decoder_faults::ALL,
            receiver_faults::ALERTING,
            receiver_faults::CONTROL,
            receiver_faults::PARTIAL,
            import_faults::ALL,
            alert2_faults::ALL,
        ];
        misreadings::ALL.iter().map(Fault::Codec).chain(behaviours.into_iter().flatten().map(Fault::Behaviour))
    }

    pub(crate) fn named(name: &str) -> Option<Fault> {
        Fault::all().find(|fault| fault.name() == name)
    }

    pub(crate) fn name(self) -> &'static str {
        match self {
            Fault::Codec(misreading) => misreading.name,
            Fault::Behaviour(variant) => variant.name,
        }
    }

    pub(crate) fn description(self) -> &'static str {
        match self {
            Fault::Codec(misreading) => misreading.mistake,
            Fault::Behaviour(variant) => variant.description,
        }
    }

    pub(crate) fn apply(self, blueprint: &mut Blueprint) {
        match self {
            Fault::Codec(misreading) => (misreading.apply)(&mut blueprint.codec),
            Fault::Behaviour(variant) => (variant.apply)(blueprint),
        }
    }
}
