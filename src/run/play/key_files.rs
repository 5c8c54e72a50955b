//! The steps that import a key file and look for its keys.

use std::collections::BTreeSet;

use super::Play;
use crate::adapter::Breakdown;
use crate::adapter::hello::Role;
use crate::adapter::protocol::{Encrypt, Reply, Request};
use crate::boskrypt::address::Address;
use crate::run::judge::{Aspect, Mismatch};
use crate::suite::case::Trial;
use crate::suite::key_steps::{Import, Imported, LookUp};
use crate::suite::step::{Encryption, Outcome, Program, ProgrammedKey, Step, Transmission};
use crate::suite::values::{self, NamedKey, Text};
use crate::text::{counted, quoted};

/// The default programming. B5 lets a receiver import keys only for addresses that it has, so those get old keys.
pub(super) fn programming_for(trial: &Trial) -> Program {
    let looked_up = trial.steps.iter().filter_map(|planned| match &planned.step {
        Step::LookUp(step) => Some(step.to),
        _ => None,
    });
    let old_key = |to: Address| ProgrammedKey::Named { to, key: NamedKey(values::sample_key(&format!("old {to}"))) };
    let keys: Vec<_> = looked_up.collect::<BTreeSet<_>>().into_iter().map(old_key).collect();
    Program { keys: Some(keys).filter(|keys| !keys.is_empty()), ..Program::default() }
}

impl Play<'_, '_> {
    pub(super) fn import_keys(&mut self, step: &Import) -> Result<(), Breakdown> {
        let role = step.role.into();
        let judgement = match (self.call(role, &Request::ImportKeys { xml: step.filled_xml() })?, step.expect) {
            (Reply::Refused { refused }, Imported::Accepted) => {
                Err(Mismatch::new(Aspect::Import, format!("a refusal: {}", quoted(&refused)), "the file accepted"))
            }
            (Reply::Done {}, Imported::Refused) => Err(Mismatch::new(Aspect::Import, "the file accepted", "a refusal")),
            (Reply::Refused { .. }, Imported::Optional) => {
                self.is_over = true;
                Ok(None)
            }
            _ => Ok(None),
        };
        self.check(role, judgement, || {
            format!("import a key file of {}; result.json holds it", counted(step.xml.lines().count(), "line"))
        });
        Ok(())
    }

    pub(super) fn look_up(&mut self, step: &LookUp) -> Result<(), Breakdown> {
        let key = step.key.unwrap_or(NamedKey(values::usual_key(step.to, step.index)));
        // A text of its own keeps each look-up from being a duplicate.
        self.attempts += 1;
        let text = Text::Literal(format!("Probealarm {}", self.attempts));
        if Role::from(step.role) == Role::Receiver {
            let expect = if step.held { Outcome::Alarm } else { Outcome::NotDecrypted };
            return self.receive(&Transmission {
                to: step.to,
                key: Some(key),
                index: Some(step.index),
                ..Transmission::new(text, expect)
            });
        }
        let order = Encryption { to: step.to, index: step.index, key: Some(key), ..Encryption::new(text) };
        if step.held {
            return self.encrypt_with(&order, false).map(drop);
        }
        let request = Encrypt { key: None, ..self.scene.encrypt_request(&order, self.cast.hello(Role::Sender)) };
        let judgement = match self.call(Role::Sender, &Request::Encrypt(request))? {
            Reply::Message { message } => Err(Mismatch::new(
                Aspect::Import,
                format!("the message {}", quoted(&message)),
                "a refusal, for want of a key",
            )),
            _ => Ok(None),
        };
        self.check(Role::Sender, judgement, || format!("encrypt without a key for {}, index {}", step.to, step.index));
        Ok(())
    }
}
