//! Examining a product in one of its roles: first its codec, and then its behaviour.

use crate::adapter::hello::Role;
use crate::diagnosis::codec::{Check, Explanation, explain, sample};
use crate::diagnosis::lab::{Lab, OpenFailures, Pass};
use crate::diagnosis::mistakes::rule::Rule;
use crate::diagnosis::mistakes::{Cause, Mistake};
use crate::diagnosis::probes;
use crate::diagnosis::probes::read_codec::Prober;
use crate::run::participants::Participants;

/// What is known of a product in one role.
#[derive(Clone)]
pub(crate) struct Examination {
    pub(crate) role: Role,
    pub(crate) mistakes: Vec<Mistake>,
    /// The first check of the codec that no known misreading explains. A mistake of behaviour may be behind it.
    pub(crate) unexplained: Option<Check>,
}

impl Examination {
    /// For a party that takes no probes.
    pub(crate) fn of_codec(role: Role, explanation: Explanation) -> Examination {
        let mistakes = explanation.misreadings.into_iter().map(|found| Mistake { role, cause: Cause::Codec(found) });
        Examination { role, mistakes: mistakes.collect(), unexplained: explanation.unexplained }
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
    let mut lab = Lab::new(participants, at, role, Vec::new());
    let explanation = match role {
        Role::Sender => {
            let mut samples = super::sent_codec::collect_samples(&mut lab);
            if let Some(misbehaviour) = sample::take_off_framing(&mut samples) {
                lab.add(Cause::Behaviour { rule: Rule::AdapterMessage, misbehaviour, conditions: Vec::new() });
            }
            explain(&mut samples)
        }
        Role::Decoder | Role::Receiver => explain(&mut Prober::new(&mut lab)),
        Role::Alert2Sender | Role::Alert2Receiver => Explanation::default(),
    };
    // A search that was cut short proves nothing about the rest.
    let unexplained = explanation.unexplained.filter(|_| !lab.gave_up());
    for misreading in explanation.misreadings {
        lab.add(Cause::Codec(misreading));
    }
    probes::run(&mut lab);
    Examination { role, mistakes: lab.mistakes, unexplained }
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
        for variant in conforming::all().filter(|variant| !variant.name.starts_with("import-")) {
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
