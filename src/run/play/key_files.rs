//! The steps that import a key file and look for its keys.

use std::collections::BTreeSet;

use super::TrialRunner;
use super::sending::KeyFrom;
use crate::adapter::AdapterError;
use crate::adapter::hello::Role;
use crate::adapter::protocol::{Encrypt, Reply, Request};
use crate::result::Aspect;
use crate::run::judge::Mismatch;
use crate::standards::boskrypt::address::Address;
use crate::standards::boskrypt::key_file;
use crate::standards::boskrypt::key_store::KeyStore;
use crate::suite::case::Trial;
use crate::suite::key_steps::{GeneratedFile, Import, Imported, LookUp};
use crate::suite::step::{Encryption, Outcome, Program, ProgrammedKey, Step};
use crate::suite::transmission::{Encoding, Source, Transmission};
use crate::suite::values::{self, NamedKey, Text};
use crate::support::phrase::Phrase;

/// The default programming. B5 lets a receiver import keys only for addresses that it has, so those get old keys.
pub(crate) fn programming_for(trial: &Trial) -> Program {
    let looked_up = trial.steps.iter().filter_map(|planned| match &planned.step {
        Step::LookUp(step) => Some(step.to),
        _ => None,
    });
    let old_key = |to: Address| ProgrammedKey::Named { to, key: NamedKey(values::sample_key(&format!("old {to}"))) };
    let keys: Vec<_> = looked_up.collect::<BTreeSet<_>>().into_iter().map(old_key).collect();
    Program { keys: Some(keys).filter(|keys| !keys.is_empty()), ..Program::default() }
}

fn describe_file(step: &Import) -> Phrase {
    match step.generated {
        Some(GeneratedFile::County) => phrase!("input.import_county"),
        Some(GeneratedFile::FastText) => phrase!("input.import_fast_text"),
        None => phrase!("input.import", lines = step.xml.as_deref().unwrap_or_default().lines().count()),
    }
}

impl TrialRunner<'_, '_> {
    pub(super) fn import_keys(&mut self, step: &Import) -> Result<(), AdapterError> {
        let role = step.role.into();
        let reply = self.call(role, &Request::ImportKeys { xml: step.filled_xml() })?;
        if step.rekeys
            && let (Reply::Done {}, Ok(entries)) = (&reply, key_file::import(&step.filled_xml()))
        {
            self.state.rekey(KeyStore::new(&entries));
        }
        let judgement = match (reply, step.expect) {
            (Reply::Refused { refused }, Imported::Accepted) => Err(Mismatch::new(
                Aspect::Import,
                phrase!("seen.refusal_because", why = refused),
                phrase!("seen.file_accepted"),
            )),
            (Reply::Done {}, Imported::Refused) => {
                Err(Mismatch::new(Aspect::Import, phrase!("seen.file_accepted"), phrase!("seen.refusal")))
            }
            (Reply::Refused { .. }, Imported::Optional) => {
                self.is_over = true;
                Ok(None)
            }
            _ => Ok(None),
        };
        self.check(role, judgement, || describe_file(step));
        Ok(())
    }

    pub(super) fn look_up(&mut self, step: &LookUp) -> Result<(), AdapterError> {
        let key = NamedKey(self.state.key_to_look_up(step));
        // A text of its own keeps each look-up from being a duplicate.
        self.attempts += 1;
        let text = Text::Literal(format!("Probealarm {}", self.attempts));
        if Role::from(step.role) == Role::Receiver {
            let expect = if step.held { Outcome::Alarm } else { Outcome::NotDecrypted };
            return self.receive(&Transmission {
                to: step.to,
                key: Some(key),
                source: Source::Encrypted(Encoding { index: Some(step.index), ..Encoding::default() }),
                ..Transmission::new(text, expect)
            });
        }
        let order = Encryption { to: step.to, index: step.index, key: Some(key), ..Encryption::new(text) };
        if step.held {
            return self.encrypt_with(&order, KeyFrom::ImportedFile).map(drop);
        }
        let request = Encrypt { key: None, ..self.state.encrypt_request(&order, self.parties.hello(Role::Sender)) };
        let judgement = match self.call(Role::Sender, &Request::Encrypt(request))? {
            Reply::Message { message } => Err(Mismatch::new(
                Aspect::Import,
                phrase!("seen.the_message", message),
                phrase!("seen.refusal_without_key"),
            )),
            _ => Ok(None),
        };
        self.check(Role::Sender, judgement, || {
            phrase!("input.encrypt_without_key", address = step.to.to_string(), index = step.index)
        });
        Ok(())
    }
}
