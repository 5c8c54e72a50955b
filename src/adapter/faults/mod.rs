//! Named departures from the reference, with which `selftest` tests the suites and the diagnosis.
//!
//! The reference is built from a [`Blueprint`], and each departure replaces a part of it. A [`Fault`] is a wrong one,
//! which some case must catch. `misreadings` change one `stage` of the codec, and the diagnosis uses them too. The
//! files named after a role, `import_faults` and `firmware` change behaviour, mostly with the `hooks` that stand
//! between a request and the reference. `sequence_faults` need some earlier event, and `text_faults` a certain text.
//!
//! `conforming`, `open_points` and `limited` hold the right departures. They take another choice where the standard
//! leaves one, or declare a limit, and so they guard against a case that fails a right product.

pub(crate) mod conforming;
mod decoder_faults;
mod firmware;
mod hooks;
mod import_faults;
pub(crate) mod limited;
pub(crate) mod misreadings;
mod open_points;
mod receiver_faults;
mod sender_faults;
mod sequence_faults;
pub(crate) mod stage;
mod text_faults;

use misreadings::Misreading;

use crate::adapter::reference::Blueprint;
use crate::standards::alert2;
use crate::standards::alert2::faults::NodeFault;
use crate::support::phrase::Phrase;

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
    /// It changes one stage of the codec.
    Codec(&'static Misreading),
    Behaviour(&'static Variant),
    Alert2(&'static NodeFault),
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
            sequence_faults::ALL,
            text_faults::ALL,
        ];
        misreadings::ALL
            .iter()
            .map(Fault::Codec)
            .chain(behaviours.into_iter().chain(firmware::ALL).flatten().map(Fault::Behaviour))
            .chain(alert2::faults::ALL.iter().map(Fault::Alert2))
    }

    /// The faults that only the endurance depth can catch. They are not among `all`.
    pub(crate) fn of_endurance() -> impl Iterator<Item = Fault> {
        firmware::LATE.iter().map(Fault::Behaviour)
    }

    pub(crate) fn named(name: &str) -> Option<Fault> {
        // Release 0.1.0 counted the lenient importers as faulty, so `adapter --fault` still knows them.
        let lenient = import_faults::LENIENT.iter().map(Fault::Behaviour);
        Fault::all().chain(Fault::of_endurance()).chain(lenient).find(|fault| fault.name() == name)
    }

    pub(crate) fn is_of_sender_or_receiver(self) -> bool {
        !matches!(self, Fault::Alert2(_)) && !self.name().starts_with("decoder-")
    }

    pub(crate) fn name(self) -> &'static str {
        match self {
            Fault::Codec(misreading) => misreading.name,
            Fault::Behaviour(variant) => variant.name,
            Fault::Alert2(fault) => fault.name,
        }
    }

    pub(crate) fn description(self) -> Phrase {
        match self {
            Fault::Codec(misreading) => misreading.mistake(),
            Fault::Behaviour(variant) => Phrase::verbatim(variant.description),
            Fault::Alert2(fault) => Phrase::verbatim(fault.description),
        }
    }

    pub(crate) fn apply(self, blueprint: &mut Blueprint) {
        match self {
            Fault::Codec(misreading) => (misreading.apply)(&mut blueprint.codec),
            Fault::Behaviour(variant) => (variant.apply)(blueprint),
            Fault::Alert2(fault) => (fault.apply)(&mut blueprint.alert2),
        }
    }
}
