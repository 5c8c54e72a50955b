//! The experiments that measure what a product does, with one file for each group of rules.
//!
//! An `examination` of a role starts with the `foundations`, and with the codec in `sent_codec` or `read_codec`. All
//! later probes speak the product's own codec, so that a misreading does not hide other mistakes. Their order matters:
//! a probe that shows the effect of an earlier mistake is void, so the wider mistake comes first.

mod alert2_cipher;
mod alert2_rules;
mod checks;
mod display;
mod duplicates;
pub(crate) mod examination;
mod expiry;
mod foundations;
mod import;
mod import_defects;
mod key_store;
mod keys;
mod lock;
mod modes;
mod password;
mod period;
mod random;
mod read_codec;
mod rows;
mod sender;
mod sent_codec;
mod telegrams;
mod texts;

use crate::adapter::hello::Role;
use crate::diagnosis::lab::Lab;
use crate::diagnosis::mistakes::rule::Rule;

/// Runs the probes of the lab's role and pass.
pub(super) fn run(lab: &mut Lab) {
    match lab.role {
        Role::Sender => {
            sender::examine(lab);
            rows::examine(lab);
            random::examine(lab);
            import::examine(lab);
        }
        Role::Decoder => {
            texts::examine(lab);
            checks::examine(lab);
            texts::examine_ends(lab);
            rows::examine(lab);
        }
        Role::Receiver => {
            lab.probe(Rule::AdapterReset, modes::old_mode);
            duplicates::examine_lost_alarms(lab);
            display::examine(lab);
            texts::examine(lab);
            keys::examine(lab);
            checks::examine(lab);
            modes::examine(lab);
            texts::examine_ends(lab);
            duplicates::examine(lab);
            expiry::examine(lab);
            period::examine(lab);
            telegrams::examine(lab);
            password::examine(lab);
            import::examine(lab);
            rows::examine(lab);
            // A lock that no reset clears would silence every probe after it.
            lock::examine(lab);
        }
        Role::Alert2Sender | Role::Alert2Receiver => {
            alert2_cipher::examine(lab);
            alert2_rules::examine(lab);
        }
    }
}

#[cfg(test)]
mod tests;
