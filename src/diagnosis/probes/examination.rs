//! Examining a product in one of its roles: its foundations, its codec, and then its behaviour.

use super::foundations::{self, Broken, Flaw, Footing};
use super::read_codec::Prober;
use super::{display, sent_codec, texts};
use crate::adapter::hello::{Observable, Role};
use crate::diagnosis::codec::rivals::{Suspects, with_rivals};
use crate::diagnosis::codec::sample::{self, Sample};
use crate::diagnosis::codec::{Check, Witness, explain};
use crate::diagnosis::lab::{Lab, OpenFailures, Pass};
use crate::diagnosis::mistakes::rule::Rule;
use crate::diagnosis::mistakes::{Cause, Mistake};
use crate::diagnosis::probes;
use crate::run::participants::Participants;
use crate::standards::boskrypt::message::Codec;

/// What is known of a product in one role.
#[derive(Clone)]
pub(crate) struct Examination {
    pub(crate) role: Role,
    pub(crate) mistakes: Vec<Mistake>,
    /// Whether right messages work in the product's own codec, so that its behaviour can be probed.
    pub(crate) is_sound: bool,
    pub(crate) broken: Option<Broken>,
}

impl Examination {
    /// For a sender that takes no probes. Its few messages may fit several misreadings, and then none of those is named.
    pub(crate) fn of_messages(mut samples: Vec<Sample>) -> Examination {
        let role = Role::Sender;
        let found = explain(&mut samples).misreadings;
        let sure = Suspects::of(&with_rivals(&mut samples, &found)).sure;
        let mistakes = sure.into_iter().map(|misreading| Mistake { role, cause: Cause::Codec(misreading) });
        Examination { role, mistakes: mistakes.collect(), is_sound: false, broken: None }
    }

    /// Runs the long probes and the other setups for the rules that are in doubt, and adds what they find.
    pub(crate) fn look_further(&mut self, participants: &mut Participants, at: usize, open_failures: OpenFailures) {
        let mut lab = Lab::new(participants, at, self.role, std::mem::take(&mut self.mistakes));
        lab.pass = Pass::Further(open_failures);
        probes::run(&mut lab);
        self.mistakes = lab.mistakes;
    }
}

/// Runs the short probes on the party at position `at`. It gets a new process first, and after each mistake.
pub(crate) fn examine(participants: &mut Participants, at: usize, role: Role) -> Examination {
    if !can_be_probed(participants, at, role) {
        return Examination { role, mistakes: Vec::new(), is_sound: false, broken: None };
    }
    let mut lab = Lab::new(participants, at, role, Vec::new());
    let mut footing = foundations::footing(&mut lab);
    if footing == Footing::Broken(Flaw::Expired)
        && let Some(broken) = foundations::wrong_clock(&mut lab)
    {
        return Examination { role, mistakes: Vec::new(), is_sound: false, broken: Some(broken) };
    }
    if footing != Footing::Broken(Flaw::NoAnswer) {
        find_codec(&mut lab, footing);
    }
    if !matches!(footing, Footing::Sound | Footing::Broken(Flaw::NoAnswer)) {
        lab.restart();
        // The lab can allow for these two, as it does for a misreading.
        if role != Role::Sender {
            lab.probe(Rule::ExactText, texts::partial_code);
        }
        if role == Role::Receiver {
            lab.probe(Rule::AdapterDisplay, display::own_words);
        }
        footing = foundations::footing(&mut lab);
    }
    let broken = match footing {
        Footing::Sound => {
            probes::run(&mut lab);
            foundations::broken_import(&mut lab)
        }
        Footing::Shaky => None,
        Footing::Broken(flaw) => foundations::describe(&mut lab, flaw),
    };
    Examination { role, mistakes: lab.mistakes, is_sound: footing == Footing::Sound, broken }
}

/// Nearly every probe of a receiver looks at its display.
fn can_be_probed(participants: &Participants, at: usize, role: Role) -> bool {
    role != Role::Receiver || participants.parties[at].hello.observes(Observable::Display)
}

/// Whether a misreading of the message format is the reason why a first alarm has not come through.
pub(crate) fn explains_first_alarm(participants: &mut Participants, at: usize, role: Role) -> bool {
    can_be_probed(participants, at, role) && {
        let mut lab = Lab::new(participants, at, role, Vec::new());
        find_codec(&mut lab, Footing::Broken(Flaw::NotDecrypted));
        !lab.mistakes.is_empty()
    }
}

fn find_codec(lab: &mut Lab, footing: Footing) {
    let explanation = match lab.role {
        Role::Sender => {
            // The foundations have used an address that the samples give another key.
            lab.restart();
            let mut samples = sent_codec::collect_samples(lab);
            if let Some(misbehaviour) = sample::take_off_framing(&mut samples) {
                lab.add(Cause::Behaviour { rule: Rule::AdapterMessage, misbehaviour, conditions: Vec::new() });
            }
            explain(&mut samples)
        }
        Role::Decoder | Role::Receiver => {
            let mut prober = Prober::new(lab);
            // If right messages are read, and those of the search are not, its setup is the cause and not the codec.
            if footing == Footing::Sound && !prober.holds(Check::FirstBlock, &Codec::STANDARD) {
                return;
            }
            explain(&mut prober)
        }
        Role::Alert2Sender | Role::Alert2Receiver => return,
    };
    for misreading in explanation.misreadings {
        lab.add(Cause::Codec(misreading));
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::adapter::faults::conforming;
    use crate::adapter::reference::Blueprint;
    use crate::run::participants::{Party, Side};

    /// The probes alone, without the rule that a mistake needs a failed case.
    #[test]
    fn no_probe_finds_anything_in_a_conforming_product() {
        let mut found = Vec::new();
        // A lenient importer conforms, but misses a "should", which the probes rightly find.
        for variant in conforming::all().filter(|variant| !variant.name.contains("import")) {
            let mut blueprint = Blueprint::reference();
            (variant.apply)(&mut blueprint);
            let mut participants = Participants::unattended(vec![Party::built_in(blueprint, Side::Both, 1)]);
            for role in participants.parties[0].tested_roles() {
                for mistake in examine(&mut participants, 0, role).mistakes {
                    found.push(format!("{}: {}", variant.name, mistake.phrase().english()));
                }
            }
        }
        assert_eq!(found, Vec::<String>::new());
    }
}
